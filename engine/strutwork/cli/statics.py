"""`strutwork statics`: replays a construction plan."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from ..errors import InputError, counted
from ..formats.export import Export
from ..formats.files import read_text
from ..formats.statics.files import sketch_writers
from ..statics import Diagrams, Sketch, plan, procedures
from ..statics.procedures.supports import supported_frame
from ..workbenches import with_command
from .outputs import add_output_argument, check_outputs, write_outputs

HELP = "Replay a construction plan of plane graphic statics."
FORMATS = with_command("statics").formats
_MAX_RESIDUAL = 1e-6


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN.lisp", help="the construction plan")
    add_output_argument(parser, FORMATS)
    parser.add_argument("--domain", metavar="POINT", help="shade this point's domain in the SVG")
    parser.add_argument("--case", metavar="NAME", help="finish with this load case")


def run(options: argparse.Namespace) -> int:
    check_outputs(options.output, FORMATS, [options.plan])
    text, sketch = read_text(options.plan), Sketch()
    try:
        notes = plan.run(sketch, text)
        if not sketch.points:
            raise InputError("the plan makes no point. Start with (form-point a (0 0)).")
        if options.case is not None:
            procedures.use_case(sketch, options.case)
        if options.domain is not None:
            sketch.require(options.domain)
    except InputError as error:
        raise InputError(f"{options.plan}: {error}") from error
    frame = Diagrams.of(sketch).frame()
    record = {"kind": "statics.sketch", "plan": plan.dumps(sketch)}
    sound, fault = frame.residual <= _MAX_RESIDUAL, ""
    if not sound:
        worst = frame.report["node_names"][(frame.imbalance**2).sum(axis=1).argmax()]
        fault = f"rounding unbalances {worst}. Lengthen its shortest rod."
    writers = sketch_writers(sketch, options.domain)
    export = Export(writers, options.plan.name, fault, supported_frame(sketch), sketch)
    write_outputs(options.output, export, lambda: record)
    points = [name for name in sketch.points if name not in sketch.aids]
    sizes = (points, "point"), (sketch.rods, "rod"), (frame.external.nodes, "external force")
    print(f"{options.plan}: {'in equilibrium' if sound else 'NOT IN EQUILIBRIUM'}")
    print(f"  {'Sketch':20}{', '.join(counted(len(each), noun) for each, noun in sizes)}")
    print(f"  {'Residual':20}{frame.residual:.3g}\n  {'Load path':20}{frame.load_path:.6g}")
    for name in sketch.parts_of("bending"):
        print(f"  {'Peak moment':20}{procedures.moments(sketch, name).peak:.6g} in {name}")
    print(*notes, f"Wrote {', '.join(map(str, options.output))}", sep="\n")
    if not sound:
        print(f"strutwork: {options.plan}: {fault}", file=sys.stderr)
    return 0 if sound else 1
