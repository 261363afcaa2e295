"""Changes what a procedure made, by changing its step and building the sketch again."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from math import dist

from ..errors import InputError
from ..progress import Steps, steps_of, stepwise
from .construction import Construction
from .optimisation import feasible_places, free_points
from .shapes import NUDGE
from .steps import Step, names_in

#: Steps that only move points. Their effect is restored at the end, so they may be lost.
_MOVES = ("move", "place", "set-load", "use-case")
#: Steps that go with the part that they are about.
_CHECKS = ("check-load", "check-spread", "check-members")
_DROPPED = (*_MOVES, *_CHECKS, "carry", "pin", "roller", "load-case")
_LIMITS = ("keep-inside", "keep-compression", "keep-tension", "cap-force")
_DEPENDENTS = (*_LIMITS, "bending", "join-structures")
_FUNICULARS = ("funicular", "funicular-between", "funicular-through")
_TRUSSES = ("warren", "pratt", "howe")
#: The argument at which a step's list of loads starts.
_LOADS_FROM = {"carry": 1, **dict.fromkeys(_FUNICULARS, 4), **dict.fromkeys(_TRUSSES, 5)}


@stepwise
def rebuild(sketch: Construction, steps: Iterable[Step]) -> Steps[None]:
    """Make the sketch the one that these steps build, with its free points where they are now."""
    built = type(sketch)()
    for step in steps:
        # A truss that had no load must not pick up loads that now wait.
        if step.word in _TRUSSES and len(step.arguments) == _LOADS_FROM[step.word]:
            step = replace(step, flags=("unloaded",))
        try:
            yield "building the sketch again"
            with built.disposable():
                yield from steps_of(step.run, built)
        except InputError as error:
            if step.word not in _MOVES:
                raise InputError(f"{error} That would break the step {step.text[:60]}.") from None
    # Other hidden points stand for numbers, which the new steps may have changed.
    ends = {point for part in built.parts.values() for point in part.line}
    places = {
        point: sketch.points[point]
        for point in built.points
        if point in sketch.points
        and (point in ends or point not in built.hidden)
        and not (built.is_fixed(point) or built.aimed(point))
    }
    moved = [
        p for p, xy in places.items() if dist(built.points[p], xy) > NUDGE * built.tolerance(p)
    ]
    places = {p: places[p] for stage in built.stages(moved) for p in stage if p in places}
    if places:
        try:
            yield from steps_of(built.place, places)
        except InputError:
            shaping = set(free_points(built))
            given = {p: xy for p, xy in places.items() if p not in shaping}
            found = yield from steps_of(feasible_places, built, given)
            if found is None:
                raise InputError("After that the structure could not keep to its limits.") from None
            yield from steps_of(built.place, found)
    sketch.become(built)


@stepwise
def remove_part(sketch: Construction, name: str, with_dependents: bool = False) -> Steps[None]:
    """Build the sketch again without a part. Its loads wait; what relies on it prevents this.

    `with_dependents`, the limits, joins and bending members that rely on it go too.
    """
    history = sketch.history
    gone = {number for number, step in enumerate(history) if step.part == name}
    gone |= {
        origin.step
        for origin in sketch.origins.values()
        if origin.owner == name and history[origin.step].word == "form-point"
    }
    steps = []
    for number, step in enumerate(history):
        if number in gone:
            continue
        lost = {each for each, source in step.sources.items() if source in gone}
        # A crowd may run between supports that outlast the deck.
        is_on_it = step.word in _CHECKS and _lies_on(sketch, step.part, name)
        if with_dependents and step.word in _LIMITS:
            # One that names no rod is on all that there were.
            rods = (rod for rod in sketch.rods if sketch.origins[rod].step < number)
            is_on_it = {sketch.owner(rod) for rod in rods} == {name}
        if not is_on_it and (kept := _without(step, lost) if lost else step) is not None:
            steps.append(kept)
        elif step.word in _DROPPED or (with_dependents and step.word in _DEPENDENTS):
            gone.add(number)
        else:
            raise InputError(f"The step {step.text[:60]} relies on {name}. Remove that first.")
    yield from steps_of(rebuild, sketch, steps)


@stepwise
def remove_point(sketch: Construction, point: str) -> Steps[None]:
    """Build the sketch again without a point made by hand, or any step that needs it."""
    sketch.require(point)
    gone, steps = {sketch.origins[point].step}, []
    for number, step in enumerate(sketch.history):
        lost = {each for each, source in step.sources.items() if source in gone}
        kept = None if number in gone else _without(step, lost) if lost else step
        if kept is None:
            gone.add(number)
        else:
            steps.append(kept)
    try:
        yield from steps_of(rebuild, sketch, steps)
    except InputError as error:
        raise InputError(f"The rest of the sketch cannot do without {point}. {error}") from None


def _lies_on(sketch: Construction, part: str, structure: str) -> bool:
    """Whether the part names a node that no rods but the structure's reach."""
    for point in sketch.parts[part].points:
        rods = {sketch.forces[force].rod for force in sketch.uses[point]} - {""}
        if {sketch.owner(rod) for rod in rods} == {structure}:
            return True
    return False


def _without(step: Step, lost: set[str]) -> Step | None:
    """The step with some names left out of its list; None if it cannot do without them."""
    rest: tuple[object, ...]
    if isinstance(step.arguments[-1], dict):
        fixed, pairs = step.arguments[:-1], step.arguments[-1].items()
        left = {name: xy for name, xy in pairs if name not in lost}
        rest = (left,) if left else ()
    else:
        start = _LOADS_FROM.get(step.word, len(step.arguments))
        fixed = step.arguments[:start]
        rest = tuple(load for load in step.arguments[start:] if load not in lost)
    if not lost.isdisjoint(names_in(fixed)) or not (rest or step.word in _TRUSSES):
        return None
    return replace(step, arguments=fixed + rest)
