"""The construction plan: a sketch as the text that builds it."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Collection
from contextlib import closing
from functools import cache
from math import prod
from typing import Any

from ..errors import InputError
from ..lisp.reader import Node, Symbol, each_node, read
from ..progress import Steps, reworded, steps_of, stepwise
from . import procedures
from .parts import CheckPart, Funicular
from .procedures.loads import MAX_PIECES, POINTS_PER_STRIP
from .regions import ARITY, BOOLEANS, Region
from .sketch import Dragging, Moved, Sketch

VERSION = 3
_Forms = dict[str, tuple[Callable[..., Any], str]]


def _load_case(sketch: Sketch, name: str, *changes: tuple[str, list[float]]) -> None:
    procedures.load_case(sketch, name, dict(changes))


@stepwise
def _move_straight(sketch: Sketch, point: str, to: list[float]) -> Steps[Moved]:
    dragging = yield from Dragging.preparing(sketch, point)
    with closing(dragging.motion):
        return (yield from steps_of(dragging.finish, to, straight=True))


@stepwise
def _place(sketch: Sketch, *pairs: tuple[str, list[float]]) -> Steps[None]:
    yield from steps_of(sketch.place, dict(pairs))


_FUNICULAR = "NAME SPOT SPOT XY LOAD... :posts :deck"
_TRUSS = "NAME SPOT SPOT PANELS DEPTH LOAD... :unloaded"
_CHECK_FLAGS = ":halves :projected :permanent"
#: Each form's function and arguments. `XY` is a position, `SPOT` a point or a position, and `A+B`
#: a list of two. Brackets mark what may be left out, and dots what may be repeated.
FORMS: _Forms = {
    "form-point": (Sketch.form_point, "NAME XY"),
    "force-point": (Sketch.force_point, "NAME XY"),
    "delete-point": (Sketch.delete_point, "POINT"),
    "move": (Sketch.move, "POINT XY"),
    "place": (_place, "POINT+XY..."),
    "merge-point": (Sketch.merge_point, "KEPT MERGED"),
    "region": (Sketch.define_region, "NAME REGION"),
    "delete-region": (Sketch.delete_region, "NAME"),
    "constrain": (Sketch.constrain, "POINT REGION"),
    "cancel-constraint": (Sketch.cancel_constraint, "POINT REGION"),
    "switch-dependencies": (Sketch.switch_dependencies, "POINT PARAMETER REGION"),
    "switch": (Sketch.switch, "ANCESTOR POINT"),
    "zero-force": (Sketch.zero_force, "NAME NODE FORCE-POINT"),
    "delete-zero-force": (Sketch.delete_zero_force, "FORCE"),
    "resolve-force": (Sketch.resolve_force, "FORCE SIDE SIDE VIA FIRST SECOND"),
    "split-force": (Sketch.split_force, "FORCE VIA FIRST SECOND"),
    "swap-force-cycle": (Sketch.swap_force_cycle, "FIRST SECOND"),
    "mark-force": (Sketch.mark_force, "FORCE KIND"),
    "rod": (Sketch.create_rod, "NAME FIRST SECOND"),
    "cancel-rod": (Sketch.cancel_rod, "ROD"),
    "join": (Sketch.join, "NAME FIRST SECOND [FOLLOWER]"),
    "remove": (Sketch.remove, "NAME"),
    "midpoint": (procedures.midpoint, "NAME POINT POINT"),
    "mirror": (procedures.mirror, "NAME POINT AXIS AXIS"),
    "distance-from-segment": (
        procedures.distance_from_segment,
        "POINT END END DISTANCE [RELATION]",
    ),
    "inside": (procedures.inside, "POINT CORNER..."),
    "point-load": (procedures.point_load, "NAME SPOT XY"),
    "distributed-load": (procedures.distributed_load, "NAME SPOT SPOT XY [STRIPS] [FACTOR]"),
    "line-load": (procedures.line_load, "NAME SPOT SPOT XY [STRIPS] [FACTOR]"),
    "refine": (procedures.refine, "LOAD [FACTOR]"),
    "pin": (procedures.pin, "NODE"),
    "roller": (procedures.roller, "NODE [XY]"),
    "funicular": (procedures.funicular, _FUNICULAR),
    "funicular-between": (procedures.funicular_between, _FUNICULAR),
    "funicular-through": (procedures.funicular_through, _FUNICULAR.replace("XY", "SPOT")),
    "warren": (procedures.warren, _TRUSS),
    "pratt": (procedures.pratt, _TRUSS),
    "howe": (procedures.howe, _TRUSS),
    "carry": (procedures.carry, "STRUCTURE LOAD..."),
    "join-structures": (procedures.join_structures, "NAME FORCE+FORCE..."),
    "buildable-area": (procedures.buildable_area, "NAME SPOT..."),
    "keep-inside": (procedures.keep_inside, "NAME AREA ROD..."),
    "keep-compression": (procedures.keep_compression, "NAME ROD..."),
    "keep-tension": (procedures.keep_tension, "NAME ROD..."),
    "cap-force": (procedures.cap_force, "NAME CAP ROD..."),
    "bending": (procedures.bending, "NAME SPOTS ROD..."),
    "set-load": (procedures.set_load, "LOAD XY"),
    "load-case": (_load_case, "NAME LOAD+XY..."),
    "use-case": (procedures.use_case, "CASE"),
    "least-load-path": (procedures.least_load_path, "POINT..."),
    "check-load": (procedures.check_load, f"NAME TEXT XY SPOTS... {_CHECK_FLAGS}"),
    "check-spread": (procedures.check_spread, f"NAME TEXT XY SPOTS [SHARE] [SHARE] {_CHECK_FLAGS}"),
    "check-members": (procedures.check_members, "NAME TEXT JOINT JOINT SPOTS... :ties"),
}
#: In version 1, a point that a descendant stopped did not slide along the boundary, and a point
#: in a loop did not look for the nearest place.
_VERSIONS = {1: FORMS | {"move": (_move_straight, "POINT XY")}, 2: FORMS, VERSION: FORMS}
_NUMBERS = "DISTANCE", "STRIPS", "FACTOR", "PANELS", "DEPTH", "CAP", "SHARE"
_DONE = Node(())


def dumps(sketch: Sketch) -> str:
    """The plan that replays to this very sketch, in the oldest version that can say it."""
    version = VERSION if _needs_version_3(sketch) else 2
    return "\n".join([f"(plan-version {version})", *sketch.steps, ""])


def _needs_version_3(sketch: Sketch) -> bool:
    """It adds line loads and their region, unloaded trusses, decks, sideways loads, and what
    only a check uses."""
    if sketch.parts_by_name(CheckPart):
        return True
    return any(
        step.word == "line-load" or "unloaded" in step.flags or "(stretching " in step.text
        for step in sketch.history
    ) or any(part.is_hinged or part.deck for part in sketch.parts_by_name(Funicular).values())


@stepwise
def loads(text: str) -> Steps[Sketch]:
    """The sketch that a plan builds."""
    sketch = Sketch()
    with sketch.disposable():
        yield from _run(sketch, text, _VERSIONS)
    return sketch


@stepwise
def run(sketch: Sketch, text: str) -> Steps[list[str]]:
    """Carry out a plan on a sketch, whole or not at all. Returns its moves' notes."""
    with sketch.atomic():
        return (yield from _run(sketch, text, _VERSIONS))


@stepwise
def reopen(text: str, start: Sketch | None = None) -> Steps[Sketch]:
    """The sketch that was saved as this plan, with every point where it was then.

    A saved plan has each search's result. Only 0.2.0 saved a `move` of a point in a loop, and
    meant by it the place where the loop's iteration ends. With a `start`, the text is only the
    steps that follow that sketch's own.
    """
    sketch = Sketch() if start is None else start.copy()
    with sketch.disposable():
        yield from _run(sketch, text, dict.fromkeys(_VERSIONS, _VERSIONS[1]))
    return sketch


def _run(sketch: Sketch, text: str, versions: dict[int, _Forms]) -> Steps[list[str]]:
    nodes, notes = [], []
    for node in each_node(text):
        nodes.append(node)
        yield "reading the plan"
    _check_size(sketch, nodes)
    forms, words = versions[VERSION], dict.fromkeys([*FORMS, "plan-version"])
    for number in range(1, len(nodes) + 1):
        # Freeing a long plan's nodes all at once would be a pause of its own.
        node, nodes[number - 1] = nodes[number - 1], _DONE
        word, arguments = _head(node, words, "operation")
        if word == "plan-version":
            if len(arguments) != 1 or arguments[0].value not in _VERSIONS:
                raise node.error(f"this Strutwork reads plans up to version {VERSION}. Update it.")
            forms = versions[arguments[0].value]  # type: ignore[index]
            continue
        function, usage = forms[word]
        values, flags = _arguments(sketch, node, word, arguments, usage)
        yield (place := f"step {number:,} of {len(nodes):,}")
        try:
            result = yield from reworded(steps_of(function, sketch, *values, **flags), place)
        except InputError as error:
            raise node.error(str(error)) from None
        if isinstance(result, Moved):
            notes += [f"line {node.line}: {note}" for note in result.notes]
    return notes


def _check_size(sketch: Sketch, nodes: list[Node]) -> None:
    """Refuse a plan whose loads alone would overfill the sketch, before any is made."""
    strips = 0.0
    for node in nodes:
        items = node.value if isinstance(node.value, tuple) else ()
        word = items[0].value.key if items and isinstance(items[0].value, Symbol) else ""
        if word in ("remove", "delete-point"):
            return
        if word in ("distributed-load", "line-load") and len(items) > 5:
            count = prod(item.value if isinstance(item.value, float) else 0 for item in items[5:])
            strips += count if 0 < count <= MAX_PIECES else 0
            try:
                sketch.require_room(POINTS_PER_STRIP * int(strips))
            except InputError as error:
                raise node.error(str(error)) from None


@cache
def _slots(usage: str) -> tuple[list[str], list[str], int, bool]:
    """A form's bare slots, its flags, how many arguments it needs, and whether the last repeats."""
    slots = [slot for slot in usage.split() if slot[0] != ":"]
    least = sum(slot[0] != "[" and slot[-1] != "." for slot in slots)
    bare = [slot.strip("[].") for slot in slots]
    return bare, usage.split()[len(slots) :], least, slots[-1][-1] == "."


def _arguments(
    sketch: Sketch, node: Node, word: str, items: tuple[Node, ...], usage: str
) -> tuple[list[Any], dict[str, bool]]:
    slots, known, least, repeats = _slots(usage)
    flags = [item for item in items if str(item).lower() in known] if known else []
    given = [item for item in items if item not in flags]
    if repeats:
        slots = slots + slots[-1:] * (len(given) - len(slots))
    if not least <= len(given) <= len(slots):
        raise node.error(f"write this as ({word} {_spelt(usage)}).")
    values = [_argument(sketch, item, slot) for item, slot in zip(given, slots, strict=False)]
    return values, {str(flag)[1:].lower(): True for flag in flags}


def read_spots(text: str) -> list[Any]:
    """Names and positions, such as `a (4 0) b`."""
    return [_argument(Sketch(), node, "SPOT") for node in read(text)]


def _spelt(usage: str) -> str:
    usage = re.sub(r"(\w+)\+(\w+)", r"(\1 \2)", usage).replace("SPOTS", "(SPOT...)")
    return re.sub(r":\w+", r"[\g<0>]", usage).replace("XY", "(X Y)").replace("SPOT", "POINT")


def _head(node: Node, known: Collection[str], what: str) -> tuple[str, tuple[Node, ...]]:
    items = node.value
    if not (isinstance(items, tuple) and items and isinstance(items[0].value, Symbol)):
        raise node.error(
            f"expected a list that starts with the {what}'s name, not {str(node)[:40]}."
        )
    if (word := items[0].value.key) not in known:
        words = list(known)
        close = difflib.get_close_matches(word[:40], words, 1)
        hint = f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(words)}."
        raise node.error(f"there is no {what} called {word[:40]}. {hint}")
    return word, items[1:]


def _argument(sketch: Sketch, node: Node, slot: str) -> Any:
    value = node.value

    def refuse(what: str) -> InputError:
        return node.error(f"expected {what}, not {str(node)[:40]}.")

    if slot == "REGION":
        return _region(sketch, node)
    if slot == "SPOTS" or "+" in slot:
        slots = slot.split("+")
        if not isinstance(value, tuple) or (len(slots) > 1 and len(value) != len(slots)):
            raise refuse(_spelt(slot))
        slots = ["SPOT"] * len(value) if slot == "SPOTS" else slots
        return tuple(_argument(sketch, *pair) for pair in zip(value, slots, strict=True))
    if slot == "XY" or (slot == "SPOT" and not isinstance(value, Symbol)):
        if isinstance(value, tuple) and [type(item.value) for item in value] == [float, float]:
            return [item.value for item in value]
        raise refuse("a position such as (4 0)")
    if slot in _NUMBERS:
        if not isinstance(value, float):
            raise refuse(f"a number for the {slot.lower()}")
        return value
    if slot == "TEXT" and isinstance(value, str):
        return value
    if not isinstance(value, Symbol):
        raise refuse("a name")
    return value.key if slot in ("KIND", "FOLLOWER", "RELATION", "JOINT") else value.name


def _region(sketch: Sketch, node: Node) -> Region:
    if isinstance(node.value, Symbol):
        if node.value.name not in sketch.regions:
            raise node.error(f"there is no region {node.value.name[:40]}. Define it first.")
        return sketch.regions[node.value.name]
    word, items = _head(node, [*ARITY, *BOOLEANS], "region")
    names = () if word in BOOLEANS else tuple(_argument(sketch, item, "POINT") for item in items)
    parts = tuple(_region(sketch, item) for item in items) if word in BOOLEANS else ()
    for item, name in zip(items, names, strict=False):
        if name not in sketch.points:
            raise item.error(f"there is no point {name[:40]}. Create it first.")
    try:
        return Region(word, names, parts)
    except InputError as error:
        raise node.error(str(error)) from None
