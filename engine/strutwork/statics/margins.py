"""How far inside a region many places are at once. Points are arrays of complex numbers.

A margin is a length: positive inside, negative outside, and zero on the boundary. It is smooth
along most of the boundary, so that a search can follow it. A line, a circle or a single place has
no inside, and its margin is `AMPLE` on it.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np

from .area import Ring, area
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
        return _Outline(points, p).inside(p)[0]
    if kind == "sight":
        return _Outline(points[1:], p).sight(first, p, slack)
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


class _Outline:
    """A polygon's edges, as (edges, ...) arrays to go with places `p`.

    `pockets` are the edges that a segment between two places inside may cross.
    """

    def __init__(self, corners: list[Any], p: Any) -> None:
        found = None
        if not any(isinstance(each, np.ndarray) and each.ndim for each in corners):
            found = _still_edges(tuple([(z.real, z.imag) for z in corners]), np.ndim(p))
        if found is None:
            ring = np.array([np.broadcast_to(each, np.shape(p)) for each in corners])
            found = *_edges(ring), None, list(range(len(ring)))
        self.starts, self.ends, self.lengths, self.turns, self.matrix, self.pockets = found

    def _local(self, p: Any) -> tuple[Any, Any]:
        """How far each place is along each edge, and to its left."""
        if self.matrix is None:
            local = (p - self.starts) * self.turns
            return local.real, local.imag
        away = np.ravel(p - self.starts.flat[0])
        found = self.matrix @ np.array([away.real, away.imag, np.ones(len(away))])
        along, left = found.reshape(2, len(self.starts), *np.shape(p))
        return along, left

    def inside(self, p: Any) -> tuple[Any, Any]:
        """The margin, and how far the places are to the left of each edge."""
        (along, left), y = self._local(p), np.array(p.imag)
        rises, above = self.ends.imag > self.starts.imag, self.starts.imag > y
        cuts = (above != (self.ends.imag > y)) & ((left > 0) == rises)
        # Sampling a domain spends most of its time here, so the arrays are reused.
        along -= np.minimum(np.maximum(along, 0), self.lengths)
        along *= along
        along += left * left
        away = np.sqrt(along.min(axis=0))
        return np.where(np.logical_xor.reduce(cuts, axis=0), away, -away), left

    def sight(self, eye: Any, p: Any, slack: float) -> Any:
        """Inside the polygon, and the segment from `eye` clear of its edges."""
        (found, left), pockets = self.inside(p), self.pockets
        if not pockets:
            return found
        eye = np.broadcast_to(eye, np.shape(p))
        s, t = self._local(eye)[1][pockets], left[pockets]
        way = p - eye
        way /= np.maximum(abs(way), 1e-300)
        x, y, dx, dy = np.array([eye.real, eye.imag, way.real, way.imag])
        u, v = (
            (z.imag - y) * dx - (z.real - x) * dy
            for z in (self.starts[pockets], self.ends[pockets])
        )
        apart = np.maximum(_same_side(s, t), _same_side(u, v))
        touches = np.minimum(abs(s), abs(t)) <= slack
        if touches.any():
            apart[touches] = AMPLE
            # A chord from boundary to boundary crosses no edge, even if it runs outside.
            middle = self.inside((eye + p) / 2)[0]
            found = np.where(middle < -slack, np.minimum(found, middle), found)
        return np.minimum(found, apart.min(axis=0))


def _edges(ring: Any) -> tuple[Any, Any, Any, Any]:
    """Starts, ends, lengths, and the factors that turn each edge to run along x."""
    ends = np.roll(ring, -1, axis=0)
    lengths = abs(ends - ring)
    return ring, ends, lengths, (ends - ring).conj() / np.maximum(lengths, 1e-300)


@lru_cache(maxsize=64)
def _still_edges(corners: Ring, dimensions: int) -> tuple[Any, ...] | None:
    """`_edges` of an outline that stays, the matrix that takes (x, y, 1) from its first corner to
    every edge's own axes, and its pockets. None if it is no area."""
    found = area(corners)
    if found is None:
        return None
    ring = np.array([complex(*corner) for corner in found.corners])
    edges = _edges(ring)
    rows = np.column_stack([edges[3], 1j * edges[3], (ring[0] - ring) * edges[3]])
    shaped = (each.reshape(-1, *[1] * dimensions) for each in edges)
    return *shaped, np.vstack([rows.real, rows.imag]), list(found.pockets)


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
