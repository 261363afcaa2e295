"""How far inside a region many places are at once. Points are arrays of complex numbers.

A margin is a length: positive inside, negative outside, and zero on the boundary. It is smooth
along most of the boundary, so that a search can follow it. A line, a circle or a single place has
no inside, and its margin is `AMPLE` on it.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np

from .area import area
from .places import PLACES, cross
from .regions import Region
from .shapes import ABOVE, BELOW, ON, Curve, Shape

AMPLE = 1e30


def has_margin(region: Region) -> bool:
    """Conditions jump, so they have none."""
    return not region.kind.endswith("-condition") and all(map(has_margin, region.parts))


def margin(region: Region, at: Mapping[str, Any], p: Any, slack: float) -> Any:
    """`at` gives the parameters' positions. Places within `slack` of a curve are on it."""
    kind = region.kind
    if region.parts:
        parts = [margin(part, at, p, slack) for part in region.parts]
        if kind == "not":
            return -parts[0]
        return reduce(np.minimum if kind == "intersection" else np.maximum, parts)
    points = [at[name] for name in region.points]
    first, span = points[0], points[-1] - points[-2] if len(points) > 1 else 1.0

    def on(height: Any) -> Any:
        return np.where(abs(height) <= slack, AMPLE, -abs(height))

    def left(through: Any, way: Any, degenerate: float = AMPLE) -> Any:
        return np.where(way == 0, degenerate, cross(way, p - through) / abs(way))

    if kind in PLACES:
        return on(p - PLACES[kind](*points))
    if kind == "riding":
        return np.full(np.shape(p), AMPLE)
    if kind == "polygon":
        return _inside(points, p)
    if kind == "sight":
        return np.minimum(_inside(points[1:], p), _clear(points[1:], first, p, slack))
    if kind in ("within", "beyond"):
        return (abs(span) - _distance(first, points[1], p)) * (1 if kind == "within" else -1)
    if kind in ("disc-inside", "disc-outside"):
        return (abs(span) - abs(p - first)) * (1 if kind == "disc-inside" else -1)
    if kind in ("compass", "unit-compass"):
        return on(abs(span) - abs(p - first))
    if kind == "straightedge":
        return on(left(first, span, 0.0))
    if kind == "nearer":
        return left(first + span / 2, 1j * span)
    if kind == "half-plane":
        return left(first, span)
    return left(first, -1j * span, -AMPLE if kind == "facing" else AMPLE)


def _distance(a: Any, b: Any, p: Any) -> Any:
    span = b - a
    share = ((p - a) * np.conj(span)).real / np.maximum(abs(span) ** 2, 1e-300)
    return abs(p - a - np.clip(share, 0, 1) * span)


def _still(corners: list[Any]) -> tuple[list[Any], Any]:
    """The corners, anticlockwise, and the pockets; None for those if the corners differ by case."""
    if any(np.size(each) > 1 for each in corners):
        return corners, None
    found = area(tuple((z.real, z.imag) for z in (np.asarray(each).item() for each in corners)))
    return ([complex(*xy) for xy in found.corners], found.pockets) if found else (corners, None)


def _inside(corners: list[Any], p: Any) -> Any:
    corners, pockets = _still(corners)
    edges = list(zip(corners, corners[1:] + corners[:1], strict=True))
    if pockets == ():
        return reduce(np.minimum, (cross((b - a) / abs(b - a), p - a) for a, b in edges))
    odd = reduce(
        np.logical_xor,
        (
            ((a.imag > p.imag) != (b.imag > p.imag))
            & ((cross(b - a, p - a) > 0) == (b.imag > a.imag))
            for a, b in edges
        ),
    )
    return reduce(np.minimum, (_distance(a, b, p) for a, b in edges)) * np.where(odd, 1, -1)


def _clear(corners: list[Any], eye: Any, p: Any, slack: float) -> Any:
    """How far the segment from `eye` is from crossing an edge."""
    corners, pockets = _still(corners)
    if pockets == ():
        return AMPLE
    way = (p - eye) / np.maximum(abs(p - eye), 1e-300)
    # A chord from boundary to boundary crosses no edge, even if it runs outside.
    middle = _inside(corners, (eye + p) / 2)
    found = np.where(middle < -slack, middle, AMPLE)
    for at in range(len(corners)) if pockets is None else pockets:
        a, b = corners[at], corners[(at + 1) % len(corners)]
        along = (b - a) / np.maximum(abs(b - a), 1e-300)
        s, t = cross(along, eye - a), cross(along, p - a)
        u, v = cross(way, a - eye), cross(way, b - eye)
        apart = np.maximum(_same_side(s, t), _same_side(u, v))
        found = np.minimum(found, np.where(np.minimum(abs(s), abs(t)) <= slack, AMPLE, apart))
    return found


def _same_side(a: Any, b: Any) -> Any:
    return np.minimum(abs(a), abs(b)) * np.sign(a * b)


def covers(shape: Shape, p: Any, tolerance: float) -> Any:
    """`shapes.holds` for an array of places."""
    if isinstance(shape, bool):
        return np.full(np.shape(p), shape)
    if isinstance(shape, Curve):
        away = p - complex(shape.x, shape.y)
        height = (
            abs(away) - shape.u if shape.is_circle else away.real * shape.u + away.imag * shape.v
        )
        slack = tolerance + 4e-15 * (abs(p.real) + abs(p.imag))
        return (
            np.where(height > slack, ABOVE, np.where(height < -slack, BELOW, ON)) & shape.sides > 0
        )
    parts = (covers(part, p, tolerance) for part in shape.parts)
    return reduce(np.logical_and if shape.every else np.logical_or, parts)
