"""Places a funicular's pole, so that it passes through its supports and its crown."""

from __future__ import annotations

from ...errors import InputError
from ...progress import Steps
from ..model import FORCE
from ..parts import Funicular
from ..places import cross
from ..regions import Region, half_plane, straightedge, union
from ..shapes import XY, holds
from ..sketch import Sketch
from .elements import constrained_point, where

#: Lines and points that are closer than this share of the span count as one.
APART = 1e-6


def _locus(
    sketch: Sketch, stem: str, part: Funicular, kind: str, point: str, count: int = 0
) -> Steps[Region]:
    """The line of the poles whose funiculars, from the first support a, pass through a point.

    Moments about the point give (a - point) × (q - pole) + Σ (xᵢ - point) × Fᵢ = 0, where q - pole
    is the first rod's push, and Fᵢ at xᵢ are the loads between the two. If `count` is given, those
    are the loads before that load point.
    """
    points, line = part.load_points, part.load_line
    last = line[1]
    for at in range(1, count or part.end):
        region = Region(kind, (last, line[at + 1], line[at], points[at], point, points[0]))
        last = constrained_point(sketch, FORCE, f"{stem}{at}", region, hidden=True)
        yield "finding the pole"
    return straightedge(last, points[0], point)


def _hold_crown(sketch: Sketch, name: str, crown: str, between: Region) -> None:
    if not holds(sketch.shape([between]), *sketch.points[crown], sketch.tolerance(crown)):
        raise InputError(f"{crown} is not between the supports. Move it there.")
    if crown == f"{name}.crown":
        sketch.constrain(crown, between)


def pole_through(sketch: Sketch, name: str, part: Funicular) -> Steps[None]:
    # Beyond the supports, only the line of an end rod would pass through it.
    (a, b), down = part.supports, (part.load_line[1], part.load_line[-2])
    between = union(
        *(half_plane(a, *way) & half_plane(b, *way[::-1]) for way in (down, down[::-1]))
    )
    _hold_crown(sketch, name, part.crown, between)
    closing = yield from _locus(sketch, f"{name}.closing", part, "balance", b)
    rising = yield from _locus(sketch, f"{name}.rising", part, "balance-between", part.crown)
    constrained_point(sketch, FORCE, f"{name}.pole", closing, rising)


def hold_hinge(sketch: Sketch, name: str, part: Funicular) -> None:
    """The load line will depend on a crown that is a node, so it cannot be what bounds it."""
    a, b = part.supports
    between = Region("ahead", (a, a, b)) & Region("ahead", (b, b, a))
    _hold_crown(sketch, name, part.crown, between)
    span = where(sketch, b) - where(sketch, a)
    if abs(cross(span, where(sketch, part.crown) - where(sketch, a))) <= APART * abs(span) ** 2:
        raise InputError("There is no such funicular: its three points are on one line.")


def pole_by_hinge(sketch: Sketch, name: str, part: Funicular) -> Steps[None]:
    """The pole, when the crown is a node."""
    at, b = part.load_points.index(part.crown), part.supports[1]
    lines = [
        (yield from _locus(sketch, f"{name}.closing", part, "balance", b)),
        (yield from _locus(sketch, f"{name}.rising", part, "balance", part.crown, at)),
    ]
    if at == part.end - 1:
        lines.append(straightedge(part.load_line[-2], part.crown, b))
    constrained_point(sketch, FORCE, f"{name}.pole", *lines)


def pole_near(sketch: Sketch, name: str, part: Funicular, offset: XY, is_free: bool) -> Steps[None]:
    first, last = where(sketch, part.load_line[1]), where(sketch, part.load_line[-2])
    at = (first + last) / 2 + complex(*offset)
    if is_free:
        sketch.force_point(f"{name}.pole", (at.real, at.imag))
    else:
        closing = yield from _locus(
            sketch, f"{name}.closing", part, "balance", part.load_points[-1]
        )
        constrained_point(sketch, FORCE, f"{name}.pole", closing, near=at)
