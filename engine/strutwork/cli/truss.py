"""`strutwork truss`: the forces in a plane line drawing, and its force diagram."""

from __future__ import annotations

import argparse
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import norm
from ..errors import InputError, listed
from ..formats.export import Export
from ..formats.truss.drawing import read_truss
from ..formats.truss.files import truss_writers
from ..formats.truss.record import to_record
from ..truss import Edit, Holds, Solution, Truss, fit, furnished, reshape, solve
from ..truss.model import LOAD, UNMARKED, checked_pair
from ..workbenches import with_command
from .inputs import add_drawing_arguments, as_drawn
from .outputs import add_output_argument, check_outputs, write_outputs

HELP = "Find the forces in a plane line drawing, and draw its force diagram."
FORMATS = with_command("truss").formats
_HOLDS = ("supports", "deck", "verticals")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    many: dict[str, Any] = {"action": "append", "default": []}
    add = parser.add_argument
    add("drawing", type=Path, metavar="LINES.obj", help="bars, and dangling lines of action")
    add_output_argument(parser, FORMATS)
    add("--all-bars", action="store_true", help="read dangling lines as bars too")
    add_drawing_arguments(parser)

    add = parser.add_argument_group(
        "supports and loads", "A NODE is a number, or a place X,Y in the drawing's plane."
    ).add_argument
    add("--pin", metavar="NODE", help="hold a node both ways", **many)
    add("--roller", metavar="NODE[@ANGLE]", help="hold it along ANGLE degrees from x (90)", **many)
    add("--load", nargs=3, metavar=("NODE", "X", "Y"), help="a point load", **many)
    add("--reaction", metavar="LINE", help="a dangling line, such as F2, is a reaction", **many)
    add("--furnish", action="store_true", help="support a bare drawing's ends and load its top")

    add = parser.add_argument_group(
        "forces",
        "A NAME is a bar's number or a line such as F2. Tension is positive; a line's force is "
        "positive downwards, or to the right if it is level.",
    ).add_argument
    add("--loads", type=float, metavar="SIZE", help="the size of every load that has none")
    add("--force", nargs=2, metavar=("NAME", "VALUE"), help="set an independent force", **many)
    add("--fit", action="store_true", help="move the nodes until the loads can be carried")
    add("--reshape", nargs=2, metavar=("NAME", "VALUE"), help="move them for this force", **many)
    add("--free", choices=_HOLDS, help="what --fit and --reshape may move as well", **many)


def run(options: argparse.Namespace) -> int:
    check_outputs(options.output, FORMATS, [options.drawing])
    drawing = as_drawn(options.drawing, options).required()
    try:
        drawn = read_truss(drawing, options.merge, not options.all_bars, not options.no_symbols)
        edit = _reshaped(solve(_marked(drawn, options)), options)
        solution = edit.solution
        texts = truss_writers(solution, options.drawing.name)
    except InputError as error:
        raise InputError(f"{options.drawing}: {error}") from error
    faults = [solution.message, edit.message]
    if not solution.forces.any() and np.isnan(solution.truss.values).all():
        faults.append(
            "The drawing can hold no force as it is. Draw loads and reactions as dangling lines, "
            "give --pin, --roller and --load, or try --furnish."
        )
    warning = " ".join(filter(None, faults))
    export = Export(texts, options.drawing.name, warning, solution.frame, solution)
    write_outputs(options.output, export, lambda: to_record(solution.truss))
    wrote = f"Wrote {', '.join(map(str, options.output))}"
    print(*summary(solution, str(options.drawing)), *drawing.remarks, wrote, sep="\n")
    if warning:
        print(f"strutwork: {options.drawing}: {warning}", file=sys.stderr)
    return int(bool(warning))


def _number(word: str, option: str) -> float:
    try:
        return float(word)
    except ValueError:
        raise InputError(f"{option} needs a number such as -2.5, not {word[:40]!r}.") from None


def _node(truss: Truss, word: str, option: str) -> tuple[Truss, int]:
    """The node that a word names. The free end of a dangling line becomes one."""
    if word.isdecimal() and len(word) < 10:
        return truss, int(word)
    if word.count(",") != 1:
        raise InputError(f"{option} needs a node's number or a place X,Y, not {word[:40]!r}.")
    place = checked_pair([_number(part, option) for part in word.split(",")], "A place")
    tips, nearest = norm(truss.tips - place), norm(truss.nodes - place).min()
    tips[truss.roles != UNMARKED] = np.inf
    if tips.min(initial=np.inf) < min(nearest, 0.1 * truss.pitch):
        truss = truss.with_line_as_bar(f"F{tips.argmin()}")
    return truss, truss.node_at(place)


def _marked(truss: Truss, options: argparse.Namespace) -> Truss:
    if options.furnish:
        truss = furnished(truss, 1.0 if options.loads is None else options.loads)
    for word in options.pin:
        truss, node = _node(truss, word, "--pin")
        truss = truss.with_support(node, "pin")
    for word in options.roller:
        place, _, angle = word.partition("@")
        truss, node = _node(truss, place, "--roller")
        truss = truss.with_support(node, "roller", _number(angle or "90", "--roller"))
    loads: dict[int, Any] = {}
    for word, *parts in options.load:
        truss, node = _node(truss, word, "--load")
        loads[node] = loads.get(node, 0) + np.array([_number(part, "--load") for part in parts])
    for node, force in loads.items():
        truss = truss.with_load(node, force)
    for name in options.reaction:
        truss = truss.with_role(name, "reaction")
    if options.loads is not None:
        sized = solve(truss).truss.with_loads(options.loads)
        unset = np.isnan(truss.values) | truss.assumed
        truss = replace(sized, values=np.where(unset, sized.values, truss.values))
    for name, value in options.force:
        truss = truss.with_force(name, _number(value, "--force"))
    return truss


def _reshaped(solution: Solution, options: argparse.Namespace) -> Edit:
    holds = Holds(*(name not in options.free for name in _HOLDS))
    wanted = {name: _number(value, "--reshape") for name, value in options.reshape}
    edit = fit(solution, holds) if options.fit else Edit(solution)
    return reshape(edit.solution, wanted, holds) if wanted and edit.solution.solved else edit


def summary(solution: Solution, name: str) -> list[str]:
    """A few lines on what was found."""
    truss, forces = solution.truss, solution.shown[: len(solution.truss.bars)]
    rows = {
        "Nodes": f"{len(truss.nodes):,}",
        "Bars": f"{len(truss.bars):,}",
        "Independent forces": f"{solution.independent_forces:,}",
        "Mechanisms": f"{solution.mechanisms:,}",
    }
    for heading, lines in (("Loads", truss.roles == LOAD), ("Reactions", truss.roles != LOAD)):
        words = [f"F{line} at node {truss.at[line]}" for line in np.flatnonzero(lines)]
        more = f" and {len(words) - 4:,} more" * (len(words) > 4)
        rows[heading] = ", ".join(words[:4]) + more or "none"
    if solution.solved:
        rows["Most compression"] = f"{0.0 - forces.min(initial=0.0):.6g}"
        rows["Most tension"] = f"{forces.max(initial=0.0):.6g}"
        if forces.any() and not forces.all():
            rows["No force in"] = listed("bar", np.flatnonzero(forces == 0))
    rows["Residual"] = f"{solution.frame.residual:.3g}"
    verdict = "in equilibrium" if solution.solved else "NOT IN EQUILIBRIUM"
    return [f"{name}: {verdict}", *(f"  {k:20}{text}" for k, text in rows.items()), *solution.notes]
