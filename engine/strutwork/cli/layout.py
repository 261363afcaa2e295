"""`strutwork layout`: from a space, supports and loads to the truss of least material."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from ..errors import counted
from . import site
from .site import add_site_arguments, deliver, overridden, read_site

if TYPE_CHECKING:
    from ..site import Layout

HELP = "Find the truss of least material inside a site's plane or solid space."
FORMATS = site.FORMATS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = add_site_arguments(parser)
    text = "the share of extra material to spend on fewer joints, such as 0.05"
    add("--simplify", type=float, metavar="S", help=text)
    add("--compression-only", action=argparse.BooleanOptionalAction, help="allow no tension")
    add("--tension", type=float, metavar="MPA", help="the stress allowed in tension")
    add("--compression", type=float, metavar="MPA", help="the stress allowed in compression")


def run(options: argparse.Namespace) -> int:
    from ..site.layouts.layout import find_layout_in_steps

    spec = read_site(options)
    names = "simplify", "compression_only", "tension", "compression"
    settings = overridden(spec.layout, options, *names)
    return deliver(find_layout_in_steps(spec.site, settings), summary, spec, options)


def summary(layout: Layout) -> tuple[str, dict[str, str]]:
    frame, cases = layout.structure, layout.cases
    forces = [float(force) for case in cases.values() for force in case.known_forces()] + [0.0]
    rows = {
        "Structure": f"{counted(len(frame.nodes), 'node')}, {counted(len(frame.members), 'member')}"
    }
    if len(cases) > 1:
        rows["Load cases"] = ", ".join(cases)
    rows |= {
        "Most compression": f"{0.0 - min(forces):.5g} kN",
        "Most tension": f"{max(forces):.5g} kN",
        "Load path": f"{layout.load_path:.6g} kN·m",
        "Volume": f"{layout.volume:.5g} m³, {layout.extra:.1%} over the lightest found",
        "Residual": f"{max(case.residual for case in cases.values()):.3g}",
    }
    sound = "in equilibrium, sized for strength alone"
    return sound if layout.solved else "DOES NOT CARRY ITS LOADS", rows
