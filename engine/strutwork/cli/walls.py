"""`strutwork walls`: from a constrained sketch to its joints, solids and plan."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from ..errors import InputError, counted
from ..formats.export import Export
from ..formats.walls.drawing import DRAWN_AS, FloorPlan, PlanOptions, read_plan_in_steps
from ..formats.walls.files import building_writers, read_sketch, sketch_record
from ..lisp.infix import read_field
from ..progress import finish
from ..walls import Building, Draft, Sketch, build, solve
from ..walls.values import Program, Values
from ..workbenches import with_command
from .inputs import add_drawing_arguments, is_drawing, opened
from .outputs import BLENDER_FORMATS, add_output_argument, check_outputs, write_outputs
from .ticker import Ticker

HELP = "Solve a constrained wall sketch, and write its joints, solids or dimensioned plan."
FORMATS = with_command("walls").formats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    text = "joints, walls and constraints; or a floor plan (.obj, .dxf, .3dm)"
    add("sketch", type=Path, metavar="SKETCH.lisp", help=text)
    add_output_argument(parser, FORMATS)
    text = "override a variable, as in side=4 or side=90cm; may be repeated"
    add("--set", action="append", default=[], metavar="NAME=VALUE", help=text)
    text = "take the Nth other solution; 0 keeps the sketched sides (%(default)d)"
    add("--solution", type=int, default=0, metavar="N", help=text)
    add("--explain", action="store_true", help="list the rule that placed each joint")
    add = add_drawing_arguments(parser, symbols=False).add_argument
    text = "whether walls are drawn by their two faces or by their axes (default: from the drawing)"
    add("--drawn-as", type=str.lower, choices=DRAWN_AS, help=text)
    text = "a layer of doors and windows; may be repeated (default: by the layers' names)"
    add("--opening-layer", action="append", metavar="NAME", help=text)
    text = f"faces further apart are no wall, in metres ({PlanOptions.max_thickness:g})"
    add("--max-thickness", type=float, metavar="T", help=text)
    text = "give the sketch the right angles, parallels and lengths of the plan as constraints"
    add("--constrain", action="store_true", help=text)


def run(options: argparse.Namespace) -> int:
    check_outputs(options.output, FORMATS, [options.sketch])
    if options.solution < 0:
        raise InputError("--solution counts from 0.")
    plan = _plan_if_any(options)
    sketch = read_sketch(options.sketch) if plan is None else Sketch(plan.text)
    try:
        solution = solve(sketch, overrides(sketch, options.set))
        if options.solution and solution.solved:
            others = list(islice(solution.alternatives(), options.solution))
            if len(others) < options.solution:
                raise InputError(f"--solution can be {len(others)} at most for this sketch.")
            solution = others[-1]
        building = build(solution)
        if not building.members and {p.suffix.lower() for p in options.output} & {*BLENDER_FORMATS}:
            raise InputError("there is no wall to show. Add one: (wall a b).")
        lines = summary(building, str(options.sketch))
    except InputError as error:
        joiner = "," if str(error).startswith("line ") else ":"
        raise InputError(f"{options.sketch}{joiner} {error}") from error

    def solved_text() -> str:
        return Draft(solution, settle=solution.solved).text()

    texts = building_writers(building) | {".lisp": solved_text}
    faults = [solution.message] * (not solution.solved) + building.faults
    export = Export(texts, options.sketch.name, " ".join(faults), result=building)
    write_outputs(options.output, export, lambda: sketch_record(solved_text(), solution.joints))
    if plan is not None:
        lines[0] += f"; see the {counted(len(plan.warnings), 'warning')}" * bool(plan.warnings)
        lines += [*plan.notes, *(f"Warning: {warning}" for warning in plan.warnings)]
    if options.explain:
        lines += [f"  joint {name:14}{rule}" for name, rule in solution.placed_by.items()]
    print(*lines, f"Wrote {', '.join(map(str, options.output))}", sep="\n")
    for fault in faults:
        print(f"strutwork: {options.sketch}: {fault}", file=sys.stderr)
    return 1 if faults else 0


def _plan_if_any(options: argparse.Namespace) -> FloorPlan | None:
    own = "drawn_as", "opening_layer", "max_thickness", "constrain"
    if not is_drawing(options.sketch, options, "up", *own):
        return None
    thickest = options.max_thickness
    chosen = PlanOptions(
        options.units,
        options.layer,
        options.opening_layer,
        options.up,
        options.drawn_as or "auto",
        options.merge,
        PlanOptions.max_thickness if thickest is None else thickest,
        options.constrain,
    )
    drawing = opened(options.sketch, plan=True)
    with Ticker() as ticker:
        return finish(read_plan_in_steps(drawing, chosen), ticker)


def overrides(sketch: Sketch, settings: Sequence[str]) -> dict[str, float]:
    """The variables that `--set` gives."""
    found: dict[str, float] = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals:
            raise InputError(f"--set {setting}: write NAME=VALUE.")
        try:
            node = read_field(text, {*sketch.variables, *sketch.functions})
            value = node.value
            if not isinstance(value, float):
                value = Values(Program(sketch), found).evaluate(node)
        except InputError as error:
            raise InputError(f"--set {setting}: {error}") from error
        if type(value) is not float:
            raise InputError(f"--set {setting}: the value must be a number.")
        found[name.strip()] = value
    return found


def summary(building: Building, name: str) -> list[str]:
    """A few lines on what was found."""
    solution, sketch = building.solution, building.solution.sketch
    sizes = (sketch.joints, "joint"), (sketch.walls, "wall"), (sketch.constraints, "constraint")
    redundant = [str(sketch.constraints[at]) for at in solution.redundant]
    area = sum(room.area for room in building.rooms)
    fitting = sum(not opening.fault for opening in building.openings)
    rows = {
        "Sketch": ", ".join(counted(len(items), noun) for items, noun in sizes),
        "Freedoms": solution.freedoms,
        "Redundant": " ".join(redundant[:6]) + " and more" * (len(redundant) > 6) or "none",
        "Residual": f"{solution.residual:.3g}",
        "Openings": f"{fitting} of {len(building.openings)} fit",
        "Rooms": f"{len(building.rooms)}, with a net area of {area:.6g}",
    }
    verdict = "solved" if solution.solved else "NOT SOLVED; this is the closest result"
    verdict += ", but NOT ALL BUILT" * bool(solution.solved and building.faults)
    return [
        f"{name}: {verdict}",
        *(f"  {key:20}{text}" for key, text in rows.items()),
        *building.notes,
    ]
