"""Changes of load, and named sets of them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ...errors import InputError
from ...progress import Steps, steps_of, stepwise
from ..batch_motion import BatchMotion
from ..construction import coordinates
from ..model import Model
from ..motion import Motion, NoRoomError
from ..optimisation import feasible_places
from ..parts import DistributedLoad, Load, LoadCase
from ..shapes import NUDGE, XY
from ..sketch import Sketch
from ..steps import Step
from .elements import part_of, where


def load_ends(model: Model) -> dict[str, tuple[str, str]]:
    """The tail and head of each load that can be set: of procedures, then of loose forces."""
    loads = model.parts_by_name(Load)
    ends = {name: (load.load_line[0], load.load_line[-1]) for name, load in loads.items()}
    for name, force in model.forces.items():
        if not (force.rod or force.is_reaction or model.owner(name)):
            ends[name] = force.tail, force.head
    tails: dict[str, str] = {}
    found = {}
    for name, (tail, head) in ends.items():
        start = tail
        while start in tails:
            start = tails[start]
        # A force that closes a polygon of loads is their balance, and follows from them.
        if start != head and head not in tails and not model.is_fixed(head):
            tails[head], found[name] = tail, (tail, head)
    return found


def present_loads(model: Model) -> dict[str, XY]:
    ways = {name: where(model, b) - where(model, a) for name, (a, b) in load_ends(model).items()}
    return {name: (way.real, way.imag) for name, way in ways.items()}


def _span(model: Model, load: str) -> float:
    """The length of a load that keeps its intensity; 0 for any other."""
    part = model.parts.get(load)
    if isinstance(part, DistributedLoad) and part.keeps_intensity:
        return abs(where(model, part.ends[1]) - where(model, part.ends[0]))
    return 0.0


def case_loads(model: Model, name: str) -> dict[str, XY]:
    """Each load's total in a case. A line load has the case's intensity, over its present span."""
    case, found = part_of(model, name, LoadCase, "load case"), {}
    for load, (x, y), span in zip(case.loads, case.vectors, case.spans, strict=True):
        growth = _span(model, load) / span if span else 1.0
        found[load] = growth * x, growth * y
    return found


def _with(model: Model, changes: Mapping[str, Sequence[float]]) -> dict[str, XY]:
    loads = present_loads(model)
    for name in changes:
        if name not in loads:
            raise InputError(f"There is no load {str(name)[:40]} that can be set.")
    return loads | {name: coordinates(force) for name, force in changes.items()}


def _apply(sketch: Sketch, loads: Mapping[str, XY], step: Step, what: str) -> Steps[None]:
    """Move the loads' heads. If that passes a limit, the free points move as little as will do."""
    ends = load_ends(sketch)
    heads = [head for _, head in ends.values()]
    motion = yield from Motion.preparing(sketch, heads)
    batch = yield from BatchMotion.preparing(motion, heads, [tail for tail, _ in ends.values()])
    tails, ways = (
        [batch.rows[tail] for tail, _ in ends.values()],
        np.array([complex(*loads[n]) for n in ends]),
    )
    at = np.array([where(sketch, head) for head in heads])
    # One load may start where another ends.
    for _ in heads:
        before, at = at, batch(at[:, None]).xy[tails, 0] + ways
        if np.array_equal(at, before):
            break
    places = {head: (z.real, z.imag) for head, z in zip(heads, at.tolist(), strict=True)}

    def put(places: Mapping[str, XY]) -> Steps[None]:
        yield from steps_of(sketch.place, places)
        for name, (x, y) in present_loads(sketch).items():
            if abs(complex(x, y) - complex(*loads[name])) > NUDGE * sketch.tolerance(heads[0]):
                raise NoRoomError(ends[name][1])

    try:
        with sketch.step(step.function, *step.arguments):
            yield from put(places)
            for head in heads:
                sketch.widen_extent(head)
    except NoRoomError as error:
        found = yield from steps_of(feasible_places, sketch, places)
        if found is None:
            raise InputError(
                f"{what} leaves no place for {sketch.label(error.point)}, and no move of the free "
                "points was found that does. Ease a limit, or keep the load over the structure."
            ) from None
        with sketch.atomic():
            yield from put(found)


@stepwise
def set_load(sketch: Sketch, load: str, force: Sequence[float]) -> Steps[None]:
    """Change one load. The others stay as they are."""
    loads = _with(sketch, {load: force})
    yield from _apply(sketch, loads, Step(set_load, (load, loads[load])), f"That value of {load}")


def load_case(
    sketch: Sketch, name: str, changes: Mapping[str, Sequence[float]] | None = None
) -> str:
    """Name the present loads, with some `changes`. The sketch keeps the loads that it has."""
    loads = _with(sketch, changes or {})
    with sketch.step(load_case, name, loads, part=name):
        if not isinstance(sketch.parts.get(name), LoadCase):
            sketch.claim(name)
        if not loads:
            raise InputError("The sketch has no load yet. Add one first.")
        spans = tuple(_span(sketch, load) for load in loads)
        sketch.set_part(name, LoadCase(tuple(loads), tuple(loads.values()), spans))
    return name


@stepwise
def use_case(sketch: Sketch, name: str) -> Steps[None]:
    """Give the loads the values of a case. Loads that are newer than the case stay as they are."""
    loads = _with(sketch, case_loads(sketch, name))
    yield from _apply(sketch, loads, Step(use_case, (name,)), f"The load case {name}")
