"""Changes what a procedure made, by rewriting its step and building the sketch again."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import dist

from ...errors import InputError
from ...lisp.reader import Node, Symbol, read
from ..construction import written
from ..optimum import free_points, with_room
from ..shapes import NUDGE
from ..sketch import Sketch
from .elements import part_of, whole

#: Steps that only move points. Their effect is restored at the end, so they may be lost.
_MOVES = ("move", "place", "set-load", "use-case")
#: Steps from whose lists a removed part is simply left out, and where those lists start.
_LISTS = {
    "place": 1,
    "load-case": 2,
    "carry": 2,
    **dict.fromkeys(("funicular", "funicular-between", "funicular-through"), 5),
    **dict.fromkeys(("warren", "pratt", "howe"), 6),
}
_MAKE_NOTHING = (*_MOVES, "carry")
#: Steps that go with the part that they are about.
_DROPPED = (*_MAKE_NOTHING, "form-point", "pin", "roller", "load-case")


def _items(step: str) -> list[Node]:
    items = read(step)[0].value
    assert isinstance(items, tuple)
    return list(items)


def _step_of(sketch: Sketch, name: str) -> int:
    """The step that made a part."""
    for at, step in enumerate(sketch.steps):
        word, _, rest = step[1:-1].partition(" ")
        if rest.partition(" ")[0] == name and word not in _MAKE_NOTHING:
            found = at
            if word != "load-case":
                break
    return found


def _rebuild(sketch: Sketch, steps: Iterable[str]) -> None:
    """Replay the steps, and put the free points where they are now."""
    from ..plan import run

    built = Sketch()
    for step in steps:
        try:
            run(built, step)
        except InputError as error:
            if step[1:].partition(" ")[0] not in _MOVES:
                why = str(error).partition(": ")[2]
                raise InputError(f"{why} That would break the step {step[:60]}.") from None
    # Other aids stand for numbers, which the new steps may have changed.
    ends = {point for part in built.parts.values() for point in part.line}
    places = {
        point: sketch.points[point]
        for point in built.points
        if point in sketch.points
        and (point in ends or point not in built.aids)
        and not (built.is_fixed(point) or built.aimed(point))
    }
    moved = [
        p for p, xy in places.items() if dist(built.points[p], xy) > NUDGE * built.tolerance(p)
    ]
    places = {p: places[p] for stage in built.stages(moved) for p in stage if p in places}
    if places:
        try:
            built.place(places)
        except InputError:
            shaping = set(free_points(built))
            found = with_room(built, {p: xy for p, xy in places.items() if p not in shaping})
            if found is None:
                raise InputError("After that the structure could not keep to its limits.") from None
            built.place(found)
    with sketch.atomic():
        sketch._adopt(built)


def support_before(sketch: Sketch, structure: str, supports: Sequence[Sequence[object]]) -> None:
    """Build the sketch again with a structure's two supports, each a form's word and its values."""
    at, steps = _step_of(sketch, structure), list(sketch.steps)
    items: list[object] = list(_items(steps[at]))
    ahead, slots = [], (2, 3 + (str(items[0]) == "funicular-through"))
    for end, slot, (word, *rest) in zip("ab", slots, supports, strict=True):
        if str(items[slot]).startswith("("):
            ahead.append(written("form-point", node := f"{structure}.{end}", items[slot]))
            items[slot] = node
        ahead.append(written(word, items[slot], *rest))
    steps[at : at + 1] = [*ahead, written(*items)]
    _rebuild(sketch, steps)


def refine(sketch: Sketch, load: str, factor: int = 2) -> None:
    """Cut each strip of a distributed load into `factor`. What carries it is refined with it."""
    part = part_of(sketch, load, ["distributed"], "distributed load")
    at, steps = _step_of(sketch, load), list(sketch.steps)
    cuts = whole(factor, "factor", 2, 2_000) * part.values[1]
    steps[at] = written(*_items(steps[at])[:-1], cuts)
    _rebuild(sketch, steps)


def remove_part(sketch: Sketch, name: str) -> None:
    """Build the sketch again without a part. Its loads wait; what relies on it prevents this."""
    part = sketch.parts[name]

    def mentions(node: Node) -> bool:
        if isinstance(node.value, tuple):
            return any(map(mentions, node.value))
        return isinstance(node.value, Symbol) and f"{node.value.name}.".startswith(f"{name}.")

    own = -1 if part.kind == "support" else _step_of(sketch, name)
    node, steps = name.removesuffix(".support"), []
    for at, step in enumerate(sketch.steps):
        items = _items(step)
        word = str(items[0])
        if at == own or (own < 0 and word in ("pin", "roller") and str(items[1]) == node):
            continue
        if any(map(mentions, items[1:])):
            start = _LISTS.get(word, len(items))
            kept = items[:start] + [item for item in items[start:] if not mentions(item)]
            is_own = any(map(mentions, kept[1:]))
            if word in _DROPPED and (is_own or len(kept) == start):
                continue
            if is_own or (word.startswith("funicular") and str(kept[-1])[0] in "(:"):
                raise InputError(f"The step {step[:60]} relies on {name}. Remove that first.")
            step = written(*kept)
        steps.append(step)
    _rebuild(sketch, steps)
