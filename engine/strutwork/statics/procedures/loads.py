"""Point loads and distributed loads."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from ...errors import InputError
from ..construction import coordinates
from ..model import FORCE, FORM, Part
from ..regions import Region
from ..sketch import Sketch
from .elements import (
    STRUCTURES,
    Spot,
    aid,
    aim,
    checked,
    clear_spot,
    form_spot,
    held,
    polygon_at,
    procedure,
    whole,
)
from .load_line import carry, pieces, station_of

MAX_PIECES = 2_000


def _ends(sketch: Sketch, name: str, total: Sequence[float]) -> tuple[str, str]:
    sketch._claim(name)
    way = complex(*coordinates(total))
    if not way:
        raise InputError("A new load cannot be zero. Give its x and y, such as (0 -10).")
    tail = clear_spot(sketch, abs(way))
    tail -= min(way.real, 0) if tail else 0
    ends = (("tail", tail), ("head", tail + way))
    tail_name, head_name = (sketch.force_point(f"{name}.{n}", (z.real, z.imag)) for n, z in ends)
    return tail_name, head_name


def _hold(sketch: Sketch, name: str, labels: Sequence[str]) -> None:
    for label, piece in zip(labels, pieces(sketch, name), strict=True):
        load, back = f"{name}.load{label}", f"{name}.back{label}"
        polygon_at(sketch, piece.node, [(load, piece.head), (back, piece.tail)])
        sketch.mark_force(back, "reaction")
        aim(sketch, load)
        aim(sketch, back)


def point_load(sketch: Sketch, name: str, at: Spot, force: Sequence[float]) -> str:
    """A load on one point. On a node of a funicular or a truss, that structure carries it."""
    with procedure(sketch, "point-load", name, checked(at), coordinates(force)):
        line = _ends(sketch, name, force)
        node = form_spot(sketch, at, f"{name}.n")
        sketch._put(sketch.parts, name, Part("point", (node,), line))
        _hold(sketch, name, [""])
        for structure, part in sketch.parts.items():
            if part.kind in STRUCTURES and station_of(sketch, part, node) is not None:
                carry(sketch, structure, name)
                break
    return name


def distributed_load(
    sketch: Sketch,
    name: str,
    start: Spot,
    end: Spot,
    total: Sequence[float],
    strips: int = 6,
    refinement: int = 1,
) -> str:
    """A `total` force spread evenly along a segment, as a force at the middle of each strip.

    Each strip is cut again into `refinement` parts. Names made for a coarser cut stay in use.
    """
    strips = whole(strips, "number of strips", 1, MAX_PIECES)
    cuts = whole(refinement, f"refinement of {strips:,} strips", 1, MAX_PIECES // strips)
    words = name, checked(start), checked(end), coordinates(total), strips, cuts
    with procedure(sketch, "distributed-load", *words):
        tail, head = _ends(sketch, name, total)
        a, b = form_spot(sketch, start, f"{name}.a"), form_spot(sketch, end, f"{name}.b")
        if sketch.coincide(a, b):
            raise InputError("A distributed load needs two ends that are apart.")
        labels = [
            f"{strip}-{Fraction(cut, cuts)}".removesuffix("-1")
            for strip in range(1, strips + 1)
            for cut in range(1, cuts + 1)
        ]
        ruler = aid(sketch, f"{name}.zero", 0), aid(sketch, f"{name}.all", len(labels))
        nodes, line = [], [tail]
        for at, label in enumerate(labels):
            mark = aid(sketch, f"{name}.middle{label}", at + 0.5)
            nodes.append(
                held(sketch, FORM, f"{name}.n{label}", Region("similar", (a, b, *ruler, mark)))
            )
            if at:
                mark = aid(sketch, f"{name}.border{label}", at)
                share = Region("similar", (tail, head, *ruler, mark))
                line.append(held(sketch, FORCE, f"{name}.q{labels[at - 1]}", share))
        part = Part("distributed", (*nodes, a, b), (*line, head), values=(strips, cuts))
        sketch._put(sketch.parts, name, part)
        _hold(sketch, name, labels)
    return name
