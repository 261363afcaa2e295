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
from .places import MOUNTS, PLACES, cross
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
    if kind in MOUNTS:
        return np.full(np.shape(p), AMPLE)
    if kind == "polygon":
        return _inside(_edges(points, p)[0], p)
    if kind == "sight":
        edges, pockets = _edges(points[1:], p)
        return _sight(edges, pockets, first, p, slack)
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


def _edges(corners: list[Any], p: Any) -> tuple[Any, Any]:
    """(2, edges, ...) starts and ends, to go with `p`; and which edges a segment may cross."""
    if not any(map(np.ndim, corners)):
        found = area(tuple((z.real, z.imag) for z in np.ravel(corners).tolist()))
        if found is not None:
            ring = np.array(found.corners).view(np.complex128).reshape(-1, *[1] * np.ndim(p))
            return np.array([ring, np.concatenate([ring[1:], ring[:1]])]), list(found.pockets)
    ring = np.array([np.broadcast_to(each, np.shape(p)) for each in corners])
    return np.array([ring, np.roll(ring, -1, axis=0)]), list(range(len(ring)))


def _inside(edges: Any, p: Any) -> Any:
    a, b = edges
    lengths = abs(b - a)
    local = (p - a) * ((b - a).conj() / np.maximum(lengths, 1e-300))
    along, left = local.real, local.imag
    past = np.maximum(np.maximum(along - lengths, -along), 0)
    cuts = ((a.imag > p.imag) != (b.imag > p.imag)) & ((left > 0) == (b.imag > a.imag))
    away = np.sqrt((past * past + left * left).min(axis=0))
    return np.where(np.logical_xor.reduce(cuts, axis=0), away, -away)


def _sight(edges: Any, pockets: list[int], eye: Any, p: Any, slack: float) -> Any:
    """Inside the polygon, and the segment from `eye` clear of its edges."""
    found = _inside(edges, p)
    if not pockets:
        return found
    a, b = edges[:, pockets]
    along, way = ((z / np.maximum(abs(z), 1e-300)).conj() for z in (b - a, p - eye))
    s, t, u, v = (
        z.imag for z in ((eye - a) * along, (p - a) * along, (a - eye) * way, (b - eye) * way)
    )
    touches = np.minimum(abs(s), abs(t)) <= slack
    apart = np.where(touches, AMPLE, np.maximum(_same_side(s, t), _same_side(u, v)))
    if touches.any():
        # A chord from boundary to boundary crosses no edge, even if it runs outside.
        middle = _inside(edges, (eye + p) / 2)
        found = np.where(middle < -slack, np.minimum(found, middle), found)
    return np.minimum(found, apart.min(axis=0))


def _same_side(a: Any, b: Any) -> Any:
    return np.maximum(np.minimum(a, b), -np.maximum(a, b))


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
