"""Limits on rods. Each is a set of constraints, so it shows in the domains of the free points."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ...errors import InputError, require_positive
from ...progress import Steps, steps_of, stepwise
from ..diagrams import Diagrams
from ..model import FORCE, Model
from ..motion import NoRoomError
from ..optimisation import feasible_places, free_points, least_path
from ..parts import CompressionLimit, ForceCap, InsideLimit, TensionLimit
from ..regions import Region, disc_inside, polygon
from ..sketch import Sketch
from ..steps import Step
from .elements import constrained_point, empty_place, hidden_point, rods_of

#: Past this many constraints on a point, its exact domain would be slow to search.
_CROWDED = 24


def _impose(
    sketch: Sketch, step: Step, attach: Callable[[Sketch], Steps[list[str]]]
) -> Steps[None]:
    """Apply a limit. If the structure is past it, free points first move as little as will do.

    `attach` gives a sketch the limit's constraints, and returns the points that got any.
    """
    name = step.arguments[0]

    def apply(sketch: Sketch, settle: bool = True) -> Steps[None]:
        with sketch.step(step.function, *step.arguments, part=name):
            sketch.claim(name)
            points = yield from attach(sketch)
            if settle:
                yield from sketch.settling(points)

    try:
        yield from apply(sketch)
    except NoRoomError as error:
        yield from apply(beyond := sketch.copy(), settle=False)
        places = yield from steps_of(feasible_places, beyond)
        if places is None:
            raise InputError(
                f"{name} leaves no place for {sketch.label(error.point)}, and no move of the "
                "free points was found that does. Ease the limit, or drag the structure nearer."
            ) from None
        with sketch.atomic():
            yield from steps_of(sketch.place, places)
            yield from apply(sketch)


def _ranks(model: Model) -> Steps[dict[str, int]]:
    """Of some points, the one of highest rank can depend on the others without closing a loop."""
    depth: dict[str, int] = {}
    for stage in (yield from model.staging(model.points)):
        above = (
            depth[parent] for point in stage for parent in model.parents[point] if parent in depth
        )
        depth.update(dict.fromkeys(stage, 1 + max(above, default=0)))
        yield "finding what follows"
    # At one depth, a point that may move is the one to yield.
    free = set(free_points(model))
    return {p: at for at, p in enumerate(sorted(depth, key=lambda p: (depth[p], p in free)))}


def _attach_to_last(
    sketch: Sketch, ranks: dict[str, int], point: str, region: Region, among: Iterable[str]
) -> str:
    holder = max([point, *among], key=ranks.__getitem__)
    sketch.attach(holder, region if holder == point else region.symmetric(point, holder) or region)
    return holder


def _keep_sign(sketch: Sketch, name: str, rods: Sequence[str], is_tension: bool) -> Steps[str]:
    def attach(sketch: Sketch) -> Steps[list[str]]:
        ranks, holders = (yield from _ranks(sketch)), []
        for rod in rods_of(sketch, rods):
            yield "limiting the rods"
            force = sketch.forces[sketch.rods[rod][0]]
            ends = (force.at, sketch.far_end(force))[:: 1 if is_tension else -1]
            region = Region("ahead", (force.tail, *ends))
            holders.append(_attach_to_last(sketch, ranks, force.head, region, region.points))
        sketch.set_part(name, TensionLimit() if is_tension else CompressionLimit())
        return holders

    yield from _impose(
        sketch, Step(keep_tension if is_tension else keep_compression, (name, *rods)), attach
    )
    return name


@stepwise
def keep_compression(sketch: Sketch, name: str, *rods: str) -> Steps[str]:
    """Keep rods out of tension. A structure's name stands for its rods; no name, for all."""
    return (yield from _keep_sign(sketch, name, rods, is_tension=False))


@stepwise
def keep_tension(sketch: Sketch, name: str, *rods: str) -> Steps[str]:
    """Keep rods out of compression."""
    return (yield from _keep_sign(sketch, name, rods, is_tension=True))


@stepwise
def cap_force(sketch: Sketch, name: str, most: float, *rods: str) -> Steps[str]:
    """Keep the size of each rod's force within `most`. Drag `name.gauge` to change it."""
    require_positive("cap", most)

    def attach(sketch: Sketch) -> Steps[list[str]]:
        holders: list[str] = []
        at, free = empty_place(sketch, 0), set(free_points(sketch))
        zero = hidden_point(sketch, f"{name}.zero", at, FORCE)
        gauge = sketch.force_point(f"{name}.gauge", (at.real, at.imag - most))
        for rod in rods_of(sketch, rods):
            yield "limiting the rods"
            force = sketch.forces[sketch.rods[rod][0]]
            ends = sorted(
                (force.tail, force.head), key=lambda p: (p not in free, not sketch.is_fixed(p))
            )
            holder, centre = ends[::-1] if ends[0] in sketch.ancestors(ends[1]) else ends
            if len(sketch.bounds[holder]) >= _CROWDED:
                copy = Region("translate", (zero, force.tail, force.head))
                holder, centre = (
                    constrained_point(sketch, FORCE, f"{name}.{len(holders)}", copy, hidden=True),
                    zero,
                )
            sketch.attach(holder, disc_inside(centre, zero, gauge))
            holders.append(holder)
        sketch.set_part(name, ForceCap(zero, gauge))
        return holders

    yield from _impose(sketch, Step(cap_force, (name, float(most), *rods)), attach)
    return name


@stepwise
def keep_inside(sketch: Sketch, name: str, area: str, *rods: str) -> Steps[str]:
    """Keep whole rods within a buildable area, or any named polygon, convex or not."""
    region = sketch.regions.get(area)
    if region is None or region.kind != "polygon":
        raise InputError(f"There is no buildable area {str(area)[:40]}.")

    def attach(sketch: Sketch) -> Steps[list[str]]:
        ends: dict[str, None] = {}
        ranks, corners, seen = (yield from _ranks(sketch)), region.points, set()
        # A node that is a corner, or that places one, is an eye and is never held.
        above = {*corners, *(point for corner in corners for point in sketch.ancestors(corner))}
        for rod in rods_of(sketch, rods):
            yield "limiting the rods"
            pair = (sketch.forces[force].at for force in sketch.rods[rod])
            eye, holder = sorted(pair, key=lambda node: (node not in above, ranks[node]))
            if holder in above:
                holder = constrained_point(
                    sketch,
                    "form",
                    sketch.fresh(f"{name}.end"),
                    Region("position", (holder,)),
                    hidden=True,
                )
            sketch.attach(holder, Region("sight", (eye, *corners)))
            seen.add(holder)
            ends |= {eye: None, holder: None}
        for node in ends:
            if node not in seen and node not in above:
                sketch.attach(node, polygon(*corners))
                yield "limiting the rods"
        sketch.set_part(name, InsideLimit())
        return list(ends)

    yield from _impose(sketch, Step(keep_inside, (name, area, *rods)), attach)
    return name


@stepwise
def least_load_path(sketch: Sketch, *points: str) -> Steps[float]:
    """Move points within their domains to a local least load path, and return it.

    With no `points`, the poles, crowns and unloaded nodes move.
    """
    return (yield from least_load_path_rounds(sketch, *points))


def least_load_path_rounds(sketch: Sketch, *points: str) -> Steps[float]:
    """`least_load_path`, a round at a time. The sketch changes only at the end."""
    rods_of(sketch, ())
    if np.abs(Diagrams.of(sketch).rod_forces).max() <= sketch.tolerances[FORCE]:
        raise InputError("No rod has a force, so there is no load path. Add a load first.")
    for point in points:
        sketch.require(point)
        if sketch.is_fixed(point):
            raise InputError(f"{point} is fixed by its constraints. Name a point that can move.")
    free = list(dict.fromkeys(points)) or free_points(sketch)
    if not free:
        raise InputError("No pole, crown or unloaded node is free. Name the points that may move.")
    if places := (yield from least_path(sketch, free)):
        yield from steps_of(sketch.place, places)
    return Diagrams.of(sketch).frame().load_path
