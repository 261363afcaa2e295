"""Procedures that only place points."""

from __future__ import annotations

from collections.abc import Sequence
from math import isfinite

from ...errors import InputError
from ..area import area
from ..parts import BuildableArea
from ..regions import Region, polygon
from ..sketch import Sketch
from ..steps import Choice
from .elements import PointOrPosition, checked, constrained_point, given_point, hidden_point


def _put_at(sketch: Sketch, name: str, region: Region) -> str:
    for point in region.points:
        sketch.require(point)
        sketch.require(point, sketch.diagram[region.points[0]])
    if name not in sketch.points:
        return constrained_point(sketch, sketch.diagram[region.points[0]], name, region)
    sketch.require(name, sketch.diagram[region.points[0]])
    if name in region.points:
        raise InputError(f"{name} cannot be placed by itself. Name another point.")
    sketch.constrain(name, region)
    return name


def midpoint(sketch: Sketch, name: str, a: str, b: str) -> str:
    """Keep a point, new or not, halfway between two others."""
    with sketch.step(midpoint, name, a, b):
        return _put_at(sketch, name, Region("midpoint", (a, b)))


def mirror(sketch: Sketch, name: str, point: str, a: str, b: str) -> str:
    """Keep a point, new or not, at the mirror image of `point` in the line through a and b."""
    with sketch.step(mirror, name, point, a, b):
        return _put_at(sketch, name, Region("mirror", (point, a, b)))


def distance_from_segment(
    sketch: Sketch, point: str, a: str, b: str, distance: float, relation: str = "at"
) -> None:
    """Keep a point `at` a distance from the segment ab, `within` it or `beyond` it."""
    with sketch.step(distance_from_segment, point, a, b, float(distance), Choice(relation)):
        if relation not in ("at", "within", "beyond"):
            raise InputError(f"The relation is at, within or beyond, not {relation}.")
        if not (isfinite(distance) and distance >= 0):
            raise InputError("A distance cannot be negative.")
        sketch.require(point)
        for end in (a, b):
            sketch.require(end, sketch.diagram[point])
        ruler = [
            hidden_point(sketch, sketch.fresh(f"{point}.ruler"), x, sketch.diagram[point])
            for x in (0, distance)
        ]
        within, beyond = (Region(kind, (a, b, *ruler)) for kind in ("within", "beyond"))
        sketch.constrain(point, {"within": within, "beyond": beyond}.get(relation, within & beyond))


def _outline(sketch: Sketch, corners: Sequence[str]) -> Region:
    region = polygon(*corners)
    for corner in corners:
        sketch.require(corner)
        sketch.require(corner, sketch.diagram[corners[0]])
    if area(tuple(sketch.points[corner] for corner in corners)) is None:
        raise InputError(
            "The outline crosses itself or encloses nothing. Give its corners in order."
        )
    return region


def inside(sketch: Sketch, point: str, *corners: str) -> None:
    """Keep a point on or inside a polygon, which need not be convex."""
    with sketch.step(inside, point, *corners):
        sketch.constrain(point, _outline(sketch, corners))


def buildable_area(sketch: Sketch, name: str, *corners: PointOrPosition) -> str:
    """A polygon of the form diagram, for `keep_inside`. New corners are `name.c1` and so on."""
    with sketch.step(buildable_area, name, *map(checked, corners), part=name):
        sketch.claim(name)
        points = [given_point(sketch, each, name, f"c{at}") for at, each in enumerate(corners, 1)]
        sketch.define_region(name, _outline(sketch, points))
        sketch.set_part(name, BuildableArea(tuple(points)))
    return name
