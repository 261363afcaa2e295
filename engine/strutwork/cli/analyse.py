"""`strutwork analyse`: a frame's forces, reactions, displacements and sections."""

from __future__ import annotations

import argparse
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import norm
from ..errors import InputError
from ..formats import frame_json
from ..formats.analysis.files import analysis_writers, loaded_faces, stored_sections
from ..formats.drawing_files import as_frame
from ..formats.export import Export
from ..formats.files import read_text
from ..frame import MATERIALS, Analysis, External, Frame, Loading, Sections, Sizing, Supports
from ..frame.analysis import analyse_in_steps, check_forces
from ..progress import finish
from ..workbenches import with_command
from .inputs import add_drawing_arguments, drawing_if_any
from .outputs import add_output_argument, check_outputs, write_outputs
from .ticker import Ticker

HELP = "Find a pin-jointed frame's forces, reactions and displacements, and size its members."
FORMATS = with_command("analyse").formats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    text = "the frame, with its supports and loads; or a drawing of its members (.obj, .dxf, .3dm)"
    add("frame", type=Path, metavar="FRAME.json", help=text)
    add_output_argument(parser, FORMATS)

    add = parser.add_argument_group("supports and loads, added to the file's").add_argument
    many: dict[str, Any] = {"action": "append", "default": []}
    text = "hold a node, as in: 4 xyz; or along a direction: 4 1,0,2"
    add("--support", nargs=2, metavar=("NODE", "AXES"), help=text, **many)
    add("--hold", metavar="AXES", default="", help="hold every node: z for a truss in plan")
    add("--load", nargs=4, metavar=("NODE", "X", "Y", "Z"), help="a point load", **many)
    add("--area-load", type=float, default=0, metavar="Q", help="downwards, per area of the faces")
    add("--plan-load", type=float, default=0, metavar="Q", help="downwards, per area in plan")
    add("--self-weight", action="store_true", help="the members' weight; it needs sections")
    add("--keep-forces", action="store_true", help="do not solve: size for the file's own forces")

    add = parser.add_argument_group("sections, in metres and kilonewtons").add_argument
    add("--size", choices=("tube", "bar"), help="choose each member's diameter")
    add("--diameter", type=float, metavar="D", help="one diameter for all; with --size, the least")
    add("--wall", type=float, metavar="T", help="with --diameter, a tube's wall (default: a bar)")
    add("--wall-ratio", type=float, metavar="R", help="wall over diameter of sized tubes (0.05)")
    add("--step", type=float, metavar="S", help="sized diameters are multiples of this (0.005)")
    add("--material", choices=list(MATERIALS), help="(steel)")
    add("--modulus", type=float, metavar="MPA", help="overrides the material's")
    add("--strength", type=float, metavar="MPA", help="overrides the material's")
    add("--density", type=float, metavar="KG_M3", help="overrides the material's")
    add("--safety", type=float, metavar="F", help="divides strength and buckling load (1.5)")
    add_drawing_arguments(parser)


def run(options: argparse.Namespace) -> int:
    name = str(options.frame)
    check_outputs(options.output, FORMATS, [options.frame])
    if (drawing := drawing_if_any(options.frame, options)) is None:
        frame, extras = frame_json.loads_with_extras(read_text(options.frame), name)
    else:
        frame, extras = as_frame(drawing)
    try:
        given, sections = _with_options(frame, options), _sections(options, stored_sections(extras))
        spread = options.area_load, options.plan_load
        loading = Loading(
            *spread, options.self_weight, loaded_faces(frame, extras) if any(spread) else None
        )
        if not options.keep_forces:
            with Ticker() as ticker:
                result = finish(analyse_in_steps(given, loading, sections), ticker)
        elif sections is None or any(spread) or options.self_weight or given is not frame:
            raise InputError("--keep-forces needs --size or --diameter, and no loads or supports.")
        else:
            result = check_forces(frame, sections)
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    texts = analysis_writers(result, extras)
    export = Export(texts, options.frame.name, result.message, result.frame, result)
    write_outputs(
        options.output, export, lambda: {"kind": "analysis.frame", "json": texts[".json"]()}
    )
    wrote = f"Wrote {', '.join(map(str, options.output))}"
    print(*summary(result, name), *(drawing.remarks if drawing else ()), wrote, sep="\n")
    if not result.solved:
        print(f"strutwork: {name}: {result.message}", file=sys.stderr)
    return 0 if result.solved else 1


def _axes(word: str) -> tuple[list[bool], list[float]]:
    """The `fixed` and the `along` of a support."""
    if word and not set(word.lower()) - set("xyz"):
        return [axis in word.lower() for axis in "xyz"], [0.0] * 3
    with suppress(ValueError):
        along = [float(part) for part in word.split(",")]
        if len(along) == 3 and any(along):
            return [False] * 3, along
    raise InputError(f"Axes are letters of xyz, or a direction X,Y,Z, not {word[:40]!r}.")


def _with_options(frame: Frame, options: argparse.Namespace) -> Frame:
    if not (options.support or options.hold or options.load):
        return frame
    try:
        held = [int(node) for node, _ in options.support]
        loaded = [int(node) for node, *_ in options.load]
        vectors = [[float(part) for part in parts] for _, *parts in options.load]
    except ValueError:
        raise InputError(
            "Write a support as `--support 4 xyz`, a load as `--load 4 0 0 -10`."
        ) from None
    ways = [_axes(axes) for _, axes in options.support]
    if options.hold:
        held += range(len(frame.nodes))
        ways += [_axes(options.hold)] * len(frame.nodes)
    old, supports = frame.external, frame.supports
    external = External(
        old.nodes.tolist() + loaded,
        old.vectors.tolist() + vectors,
        np.append(old.is_load, np.ones(len(loaded), bool)),
    )
    return replace(
        frame,
        external=external,
        supports=Supports(
            supports.nodes.tolist() + held,
            supports.fixed.tolist() + [fixed for fixed, _ in ways],
            supports.along.tolist() + [along for _, along in ways],
        ),
    )


def _given(options: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(options, name) for name in names if getattr(options, name) is not None}


def _sections(options: argparse.Namespace, stored: Sections | None) -> Sections | Sizing | None:
    base = (
        stored.material
        if stored and not options.material
        else MATERIALS[options.material or "steel"]
    )
    properties = _given(options, "modulus", "strength", "density")
    shared = {
        "material": replace(base, **properties),
        **({"safety": stored.safety} if stored else {}),
        **_given(options, "safety"),
    }
    if options.wall is not None and (options.size or options.diameter is None):
        raise InputError("--wall goes with --diameter alone. Sized tubes take --wall-ratio.")
    if (options.wall_ratio is not None and options.size != "tube") or (
        options.step is not None and not options.size
    ):
        raise InputError("--wall-ratio goes with `--size tube`, and --step with --size.")
    if options.size:
        ratio = {"wall_ratio": 0.5} if options.size == "bar" else _given(options, "wall_ratio")
        step = Sizing.step if options.step is None else options.step or None
        smallest = Sizing.smallest if options.diameter is None else options.diameter
        return Sizing(smallest=smallest, step=step, **ratio, **shared)
    if options.diameter is not None:
        return Sections(options.diameter, options.wall, **shared)
    if stored is None and (properties or _given(options, "material", "safety")):
        raise InputError("A material needs sections. Add `--size tube`, or a --diameter.")
    return None if stored is None else replace(stored, **shared)


def summary(result: Analysis, name: str) -> list[str]:
    """A few lines on what was found."""
    frame, sections, external = result.structure, result.sections, result.structure.external
    total = external.vectors[external.is_load].sum(axis=0) + 0.0
    rows = {
        "Nodes": f"{len(frame.nodes):,}",
        "Members": f"{len(frame.members):,}",
        "Total load": ", ".join(f"{part:.6g}" for part in total),
    }
    if frame.forces is not None:
        rows["Most compression"] = f"{0.0 - frame.forces.min(initial=0.0):.6g}"
        rows["Most tension"] = f"{frame.forces.max(initial=0.0):.6g}"
        rows["Residual"] = f"{frame.residual:.3g}"
    if result.displacements is not None:
        sizes = norm(result.displacements)
        rows["Most displacement"] = f"{sizes.max():.4g} at node {sizes.argmax()}"
    if sections is not None and result.utilization is not None:
        rows["Diameters"] = (
            f"{np.min(sections.diameters):.4g} to {np.max(sections.diameters):.4g} m"
        )
        rows["Utilization"] = f"up to {result.utilization.max():.3g}"
        rows["Mass"] = f"{result.mass:,.1f} kg"
    verdict = (
        "solved"
        if result.solved
        else "OVERLOADED"
        if result.mode is None
        else "A MECHANISM; it has no forces"
    )
    return [
        f"{name}: {verdict}",
        *(f"  {key:20}{text}" for key, text in rows.items()),
        *result.notes,
    ]
