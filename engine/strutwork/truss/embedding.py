"""Segments in general position as a plane map: crossings become vertices, and faces are traced."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints, Mask, components
from ..errors import InputError
from ..line_joining import cut
from ..planar import cross

MAX_CROSSINGS = 500_000
TURN = 2 * np.pi


def bearings(vectors: Floats) -> Floats:
    """Angles from x, 0 to 2π."""
    return np.arctan2(vectors[..., 1], vectors[..., 0]) % TURN


def rotation(origins: Ints, angles: Floats) -> tuple[Ints, Ints]:
    """Half-edges in order of vertex and angle, and the next one anticlockwise from each."""
    order = np.lexsort((angles, origins))
    ranked, after = origins[order], np.arange(1, len(order) + 1)
    last = after == np.searchsorted(ranked, ranked, side="right")
    following = np.empty_like(order)
    following[order] = order[np.where(last, np.searchsorted(ranked, ranked), after)]
    return order, following


def both_ways(angles: Floats) -> Floats:
    """(2e,) the angles of each edge's two half-edges."""
    return np.column_stack([angles, angles + np.pi]).ravel() % TURN


def left_faces(edges: Ints, angles: Floats, dividers: int = 0) -> tuple[int, Ints]:
    """How many faces there are, and the one left of each half-edge. Edge i has 2i and 2i + 1.

    The last `dividers` edges run on for ever, so each parts the face that it lies in.
    """
    following = rotation(edges.ravel(), both_ways(angles))[1]
    halves = np.arange(edges.size)
    linked = (halves < edges.size - 2 * dividers) | (halves % 2 == 0)
    return components(edges.size, halves[linked], following[linked] ^ 1)


class Embedding:
    """The `pieces` of (e, 2) segments between `points`, with the `owners` and `angles` of each.

    The crossings follow the points as `vertices`. Each lies at `shares` along a segment, `hosts`.
    """

    def __init__(self, points: Floats, segments: Ints) -> None:
        spans = points[segments[:, 1]] - points[segments[:, 0]]
        (self.hosts, other), (self.shares, others) = _crossings(points, segments, spans)
        crossing = len(points) + np.arange(len(other))
        places = points[segments[self.hosts, 0]] + self.shares[:, None] * spans[self.hosts]
        self.vertices = np.concatenate([points, places])
        self.pieces, self.owners = cut(
            segments,
            np.append(self.hosts, other),
            np.append(self.shares, others),
            np.tile(crossing, 2),
        )
        self.angles = bearings(spans)[self.owners]

        self._origins, self._turns = self.pieces.ravel(), both_ways(self.angles)
        self._order, self._following = rotation(self._origins, self._turns)
        count, faces = left_faces(self.pieces, self.angles)
        ends = self.vertices[self.pieces]
        areas = np.bincount(faces, np.outer(cross(ends[:, 0], ends[:, 1]), [1, -1]).ravel(), count)
        parts = components(len(self.vertices), *self.pieces.T)[1][self._origins]
        order = np.lexsort((areas[faces], parts))
        outer = faces[order[np.unique(parts[order], return_index=True)[1]]]
        #: Which half-edges have the outside to their left.
        self.is_outer = np.isin(faces, outer)

    def is_open(self, vertices: Ints, angles: Floats) -> Mask:
        """Whether a line that leaves each vertex at its angle starts outside, clear of any edge."""
        ranked = self._origins[self._order]
        first, end = np.searchsorted(ranked, [vertices, vertices + 1])
        if not len(ranked):
            return np.ones(len(vertices), bool)
        keys = 8 * ranked + self._turns[self._order]
        low, high = (
            np.searchsorted(keys, 8 * vertices + (angles + d) % TURN) for d in (-0.02, 0.02)
        )
        low, high = (np.where(at > first, at, end) - 1 for at in (low, high))
        return (first == end) | ((low == high) & self.is_outer[self._order[low]])

    def openings(self) -> Floats:
        """For each vertex, the angle that halves its widest corner outside; NaN if it has none."""
        widths = TURN - (self._turns - self._turns[self._following]) % TURN
        outer = np.flatnonzero(self.is_outer)
        outer = outer[np.argsort(widths[outer])]
        found = np.full(len(self.vertices), np.nan)
        found[self._origins[outer]] = (self._turns + widths / 2)[outer] % TURN
        return found


def _crossings(points: Floats, segments: Ints, spans: Floats) -> tuple[Ints, Floats]:
    """(2, c) pairs of segments that cross, and how far along each."""
    import shapely

    found, total = [np.zeros((2, 0), np.int64)], 0
    lines = shapely.linestrings(points[segments]) if len(segments) else np.zeros(0, object)
    tree = shapely.STRtree(lines)
    for start in range(0, len(lines), 500):
        a, b = tree.query(lines[start : start + 500], "intersects") + np.array([[start], [0]])
        apart = (a < b) & (segments[a][:, :, None] != segments[b][:, None]).all(axis=(1, 2))
        found.append(np.array([a[apart], b[apart]]))
        total += int(apart.sum())
        if total > MAX_CROSSINGS:
            raise InputError(
                f"Bars and inner loads cross over {MAX_CROSSINGS:,} times, which is the limit "
                "for a force diagram. Take the truss in parts."
            )
    a, b = pairs = np.concatenate(found, axis=1)
    between = points[segments[b, 0]] - points[segments[a, 0]]
    shares = np.array([cross(between, spans[b]), cross(between, spans[a])])
    return pairs, shares / cross(spans[a], spans[b])
