"""`strutwork vault`: from an outline, supports and a height to a network in compression."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import counted
from . import site
from .site import add_site_arguments, deliver, overridden, read_site

if TYPE_CHECKING:
    from ..site import Vault

HELP = "Find a vault in compression only over a site's outline."
FORMATS = site.FORMATS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, switch = add_site_arguments(parser), argparse.BooleanOptionalAction
    text = "quads, triangles, ribs, or a pattern of the space frames such as 4.8.8"
    add("--pattern", type=str.lower, metavar="NAME", help=text)
    add("--sag", type=float, metavar="S", help="how far free edges curve in, over their span")
    add("--self-weight", type=float, metavar="W", help="kN/m² of the vault's own surface")
    add("--member-weight", type=float, metavar="W", help="kN/m of its members")
    add("--tie", action=switch, help="take the thrust by ties between the supports")
    add("--least-load-path", action=switch, help="choose the forces that need least material")
    add("--target", type=Path, metavar="MESH", help="come as near to this surface as can be")


def run(options: argparse.Namespace) -> int:
    from ..formats import read_faces
    from ..site.vaults.vault import find_vault_in_steps

    spec = read_site(options, [options.target] if options.target else [])
    names = "pattern", "sag", "self_weight", "member_weight", "tie", "least_load_path"
    settings = overridden(spec.vault, options, *names)
    if options.target:
        settings = replace(settings, target=read_faces(options.target))
    return deliver(find_vault_in_steps(spec.site, settings), summary, spec, options)


def summary(vault: Vault) -> tuple[str, dict[str, str]]:
    frame, report = vault.frame, vault.frame.report
    rows = {
        "Structure": f"{counted(len(frame.nodes), 'node')}, {counted(len(frame.members), 'member')}"
    }
    if frame.forces is None:
        return "NO VAULT", rows
    load = 0.0 - frame.external.vectors[frame.external.is_load, 2].sum()
    share = vault.covered_area / report["site_area"]
    rows |= {
        "Height": f"{report['height']:.6g}",
        "Covered area": f"{vault.covered_area:.5g} m², {share:.0%} of the site",
        "Load": f"{load:.5g} kN",
        "Most compression": f"{0.0 - frame.forces.min():.5g} kN",
    }
    if len(vault.ties):
        rows["Ties"] = f"{len(vault.ties):,}, with up to {frame.forces.max():.5g} kN"
    else:
        rows["Most thrust"] = f"{report['thrust']:.5g} kN on a support's node"
    if vault.misfit is not None:
        rows["Off the target"] = "{:.3g} m on average, at most {:.3g} m".format(*vault.misfit)
    rows |= {"Load path": f"{frame.load_path:.6g} kN·m", "Residual": f"{frame.residual:.3g}"}
    sound = "in equilibrium, in compression " + ("but for its ties" if len(vault.ties) else "only")
    return sound if vault.solved else "NOT THE VAULT THAT WAS ASKED FOR", rows
