"""`strutwork building`: from walls, columns and roofs to the loads on the ground."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from ..building import LoadPath
from ..building.load_path import take_down_in_steps
from ..errors import InputError, counted
from ..formats.building.files import building_export
from ..formats.building.record import building_record
from ..formats.building.specification import load
from ..progress import finish
from ..workbenches import with_command
from .outputs import BLENDER_FORMATS, add_output_argument, check_outputs, write_outputs
from .ticker import Ticker
from .walls import overrides

HELP = "Rest roofs on walls and columns, size them, and take their loads down to the ground."
FORMATS = with_command("building").formats
_MOST_ROWS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "building",
        type=Path,
        metavar="HOUSE.toml",
        help="the walls' sketch, and what rests on what",
    )
    add_output_argument(parser, FORMATS)
    text = "override a variable, as in width=12 or width=950cm; may be repeated"
    add("--set", action="append", default=[], metavar="NAME=VALUE", help=text)


def run(options: argparse.Namespace) -> int:
    path = options.building
    check_outputs(options.output, FORMATS, [path])
    specification = load(path)
    check_outputs(options.output, FORMATS, specification.inputs)
    try:
        scheme = specification.scheme(overrides(specification.sketch, options.set))
        if not scheme.roofs and {p.suffix.lower() for p in options.output} & {*BLENDER_FORMATS}:
            raise InputError("There is no roof to show. Add a [[roof]], or use `strutwork walls`.")
        with Ticker() as ticker:
            result = finish(take_down_in_steps(scheme), ticker)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    walls = scheme.walls
    assert walls is not None
    export = building_export(result, path.name)
    write_outputs(options.output, export, lambda: building_record(specification, walls.solution))
    print(*summary(result, str(path)), f"Wrote {', '.join(map(str, options.output))}", sep="\n")
    for name, verdict in [each for each in result.verdicts if not each[1].solved][:_MOST_ROWS]:
        print(f"strutwork: {path}: {name}: {verdict.message}", file=sys.stderr)
    return 0 if result.solved else 1


def summary(result: LoadPath, name: str) -> list[str]:
    """The verdict, and a line for each roof and for the weakest walls."""
    rows = []
    for roof, each in result.frames.items():
        words = [counted(len(each.structure.members), "member")]
        words += [] if each.mass is None else [f"{each.mass:,.0f} kg"]
        words += [] if each.verdict.use is None else [f"used to {each.verdict.use:.0%}"]
        rows.append((f'Roof "{roof}"', f"{each.verdict.heading}: {', '.join(words)}"))
    for wall in sorted(result.walls, key=lambda wall: (wall.stands, -wall.use))[:_MOST_ROWS]:
        foot = -(result.cases.usual @ wall.per_metre)[:, 2].min()
        words = [f"carries {0.0 - wall.load[2]:,.1f} kN", f"up to {foot:,.1f} kN/m at its foot"]
        rows.append(
            (
                f"Wall {wall.name}",
                f"{wall.verdict.heading}: {wall.title} {', '.join(words)}, used to {wall.use:.0%}",
            )
        )
    if len(result.walls) > _MOST_ROWS:
        rows.append(("", f"and {counted(len(result.walls) - _MOST_ROWS, 'more wall')}"))
    if loads := [-result.cases.usual @ e.forces[:, 2] for e in result.footings if e.is_column]:
        rows.append(("Columns", f"{len(loads)}, with up to {max(loads):,.1f} kN at a foot"))
    rows.append(("On the ground", f"{0.0 - result.ground_load[2]:,.1f} kN"))
    heading = "stands" if result.solved else f"DOES NOT STAND ({result.verdict.heading.lower()})"
    lines = [f"  {key:19} {text}" for key, text in rows]
    return [f"{name}: {heading}", *lines, result.verdict.message, *result.notes]
