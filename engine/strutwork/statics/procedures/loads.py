"""Point loads and distributed loads."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import dist

from ...errors import InputError
from ...progress import Steps, steps_of, stepwise
from ..construction import coordinates
from ..model import FORCE, FORM
from ..parts import DistributedLoad, Load, PointLoad, Structure
from ..rebuild import rebuild
from ..regions import Region
from ..shapes import XY
from ..sketch import Sketch
from .elements import (
    PointOrPosition,
    checked,
    constrained_point,
    draw_arrow,
    empty_place,
    given_point,
    hidden_point,
    part_of,
    polygon_at,
    whole,
)
from .load_line import carry, load_point_numbers

MAX_PIECES = 2_000
#: The points that each strip of a load has, whatever carries it.
POINTS_PER_STRIP = 4


def _ends(sketch: Sketch, name: str, total: Sequence[float]) -> tuple[str, str]:
    sketch.claim(name)
    way = complex(*coordinates(total))
    if not way:
        raise InputError("A new load cannot be zero. Give its x and y, such as (0 -10).")
    tail = empty_place(sketch, abs(way))
    tail -= min(way.real, 0) if tail else 0
    ends = (("tail", tail), ("head", tail + way))
    tail_name, head_name = (sketch.force_point(f"{name}.{n}", (z.real, z.imag)) for n, z in ends)
    return tail_name, head_name


def _add(sketch: Sketch, name: str, part: Load) -> Steps[None]:
    """Keep a new load, with each of its forces held by an opposite one."""
    sketch.set_part(name, part)
    for at, (load, back) in enumerate(zip(part.forces, part.balances, strict=True)):
        tail, head = part.load_line[at : at + 2]
        polygon_at(sketch, part.nodes[at], [(load, head), (back, tail)])
        sketch.mark_force(back, "reaction")
        draw_arrow(sketch, load)
        draw_arrow(sketch, back)
        yield f"force {at + 1:,} of {len(part.forces):,}"


@stepwise
def point_load(
    sketch: Sketch, name: str, at: PointOrPosition, force: Sequence[float]
) -> Steps[str]:
    """A load on one point. On a node of a funicular or a truss, that structure carries it."""
    with sketch.step(point_load, name, checked(at), coordinates(force), part=name):
        line = _ends(sketch, name, force)
        node = given_point(sketch, at, name, "n")
        forces, balances = (f"{name}.load",), (f"{name}.back",)
        part = PointLoad(nodes=(node,), load_line=line, forces=forces, balances=balances)
        yield from _add(sketch, name, part)
        for structure, carrier in sketch.parts_by_name(Structure).items():
            if node in load_point_numbers(sketch, carrier):
                yield from steps_of(carry, sketch, structure, name)
                break
    return name


@stepwise
def distributed_load(
    sketch: Sketch,
    name: str,
    start: PointOrPosition,
    end: PointOrPosition,
    total: Sequence[float],
    strips: int = 6,
    refinement: int = 1,
) -> Steps[str]:
    """A `total` force spread evenly along a segment, as a force at the middle of each strip.

    Each strip is cut again into `refinement` parts. Names made for a coarser cut stay in use.
    """
    return (
        yield from _spread(sketch, distributed_load, name, (start, end), total, strips, refinement)
    )


@stepwise
def line_load(
    sketch: Sketch,
    name: str,
    start: PointOrPosition,
    end: PointOrPosition,
    intensity: Sequence[float],
    strips: int = 6,
    refinement: int = 1,
) -> Steps[str]:
    """As `distributed_load`, but of a force per length, which it keeps when its ends move."""
    return (
        yield from _spread(sketch, line_load, name, (start, end), intensity, strips, refinement)
    )


def _spread(
    sketch: Sketch,
    function: Callable[..., str],
    name: str,
    ends: Sequence[PointOrPosition],
    force: Sequence[float],
    strips: int,
    refinement: int,
) -> Steps[str]:
    strips = whole(strips, "number of strips", 1, MAX_PIECES)
    cuts = whole(refinement, f"refinement of {strips:,} strips", 1, MAX_PIECES // strips)
    (start, end), force = map(checked, ends), coordinates(force)
    with sketch.step(function, name, start, end, force, strips, cuts, part=name):
        sketch.require_room(POINTS_PER_STRIP * strips * cuts)
        length = 1.0
        if function is line_load:
            length = dist(*(_position(sketch, each) for each in (start, end))) or 1.0
        tail, head = _ends(sketch, name, [length * each for each in force])
        a, b = given_point(sketch, start, name, "a"), given_point(sketch, end, name, "b")
        if sketch.coincide(a, b):
            raise InputError("A distributed load needs two ends that are apart.")
        if function is line_load:
            sketch.constrain(head, Region("stretching", (tail, a, b)))
        labels = [
            f"{strip}-{Fraction(cut, cuts)}".removesuffix("-1")
            for strip in range(1, strips + 1)
            for cut in range(1, cuts + 1)
        ]
        ruler = (
            hidden_point(sketch, f"{name}.zero", 0),
            hidden_point(sketch, f"{name}.all", len(labels)),
        )
        nodes, line = [], [tail]
        for at, label in enumerate(labels):
            yield f"strip {at + 1:,} of {len(labels):,}"
            mark = hidden_point(sketch, f"{name}.middle{label}", at + 0.5)
            nodes.append(
                constrained_point(
                    sketch, FORM, f"{name}.n{label}", Region("similar", (a, b, *ruler, mark))
                )
            )
            if at:
                mark = hidden_point(sketch, f"{name}.border{label}", at)
                share = Region("similar", (tail, head, *ruler, mark))
                line.append(constrained_point(sketch, FORCE, f"{name}.q{labels[at - 1]}", share))
        part = DistributedLoad(
            nodes=tuple(nodes),
            load_line=(*line, head),
            forces=tuple(f"{name}.load{label}" for label in labels),
            balances=tuple(f"{name}.back{label}" for label in labels),
            ends=(a, b),
            strips=strips,
            cuts=cuts,
            keeps_intensity=function is line_load,
        )
        yield from _add(sketch, name, part)
    return name


def _position(sketch: Sketch, point: str | XY) -> XY:
    if not isinstance(point, str):
        return point
    sketch.require(point, FORM)
    return sketch.points[point]


@stepwise
def refine(sketch: Sketch, load: str, factor: int = 2) -> Steps[None]:
    """Cut each strip of a distributed load into `factor`. What carries it is refined with it."""
    part = part_of(sketch, load, DistributedLoad, "distributed load")
    cuts = whole(factor, "factor", 2, 2_000) * part.cuts
    at, steps = sketch.origins[load].step, list(sketch.history)
    steps[at] = replace(steps[at], arguments=(*steps[at].arguments[:-1], cuts))
    yield from steps_of(rebuild, sketch, steps)
