"""Finds faces that overlap, cross or stand on one another without sharing an edge."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....arrays import Floats, Ints, Mask, dot, norm, offsets, pair_keys, unit
from ....errors import InputError
from ....polygons import Polygons

#: More pairs of nearby faces than this is a heap of faces, not a diagram.
MAX_PAIRS = 20_000_000
_BATCH_CORNERS = 1_000_000


@dataclass(frozen=True, eq=False)
class Contacts:
    """`overlaps`, (k, 2), are coplanar faces; face `cut[i]` is met along `segments[i]`, (2, 3)."""

    overlaps: Ints
    cut: Ints
    segments: Floats


def touching_boxes(low: Floats, high: Floats, these: Ints, those: Ints) -> tuple[Ints, Ints]:
    """The pairs of distinct boxes that meet, one of `these` and one of `those`."""
    import shapely

    found = [np.zeros((2, 0), np.int64)]
    if len(these) and len(those):
        # The tree is a plane one, so it gets the two longest axes and the third is tested after.
        z, y, x = np.argsort(high.max(axis=0) - low.min(axis=0))

        def boxes(some: Ints) -> np.ndarray:
            return shapely.box(low[some, x], low[some, y], high[some, x], high[some, y])

        tree, total = shapely.STRtree(boxes(those)), 0
        batch = max(1, MAX_PAIRS // len(those))
        for start in range(0, len(these), batch):
            a, b = tree.query(boxes(these[start : start + batch]))
            a, b = these[a + start], those[b]
            meet = (a != b) & (low[a, z] <= high[b, z]) & (low[b, z] <= high[a, z])
            found.append(np.stack([a[meet], b[meet]]))
            total += int(meet.sum())
            if total > MAX_PAIRS:
                raise InputError(
                    f"More than {MAX_PAIRS:,} pairs of faces run into each other. "
                    "Make the faces meet along their edges, or solve the diagram in parts."
                )
    a, b = np.concatenate(found, axis=1)
    return a, b


def face_boxes(faces: Polygons) -> tuple[Floats, Floats]:
    """The lowest and highest coordinates of each face."""
    corners, starts = faces.points[faces.corners], faces.starts[:-1]
    return np.minimum.reduceat(corners, starts), np.maximum.reduceat(corners, starts)


def nearby_faces(faces: Polygons, suspect: Mask, outer: Mask, pad: Floats) -> tuple[Ints, Ints]:
    """Each pair whose padded boxes meet, once: suspects with any face, outer faces together."""
    low, high = face_boxes(faces)
    low, high = low - pad[:, None], high + pad[:, None]
    a, b = touching_boxes(low, high, np.flatnonzero(suspect), np.arange(len(faces)))
    once = ~suspect[b] | (a < b)
    rest = np.flatnonzero(outer & ~suspect)
    c, d = touching_boxes(low, high, rest, rest)
    return np.concatenate([a[once], c[c < d]]), np.concatenate([b[once], d[c < d]])


def find_contacts(faces: Polygons, a: Ints, b: Ints, distance: float) -> Contacts:
    """Which of the pairs (a, b) overlap in a plane, and where one cuts or stands on the other."""
    work = np.cumsum(faces.sizes[a].astype(np.int64) * faces.sizes[b]) // (4 * _BATCH_CORNERS)
    batches = np.split(np.arange(len(a)), np.flatnonzero(np.diff(work)) + 1)
    found = [_contacts(faces, a[batch], b[batch], distance) for batch in batches]
    return Contacts(
        np.concatenate([part.overlaps for part in found]),
        np.concatenate([part.cut for part in found]),
        np.concatenate([part.segments for part in found]),
    )


class _Heights:
    """The corners of the faces `of` above the planes of the faces `over`, pair by pair."""

    def __init__(self, faces: Polygons, of: Ints, over: Ints, distance: float) -> None:
        self.at, self.pair = faces.corners_of(of)
        self.starts = offsets(faces.sizes[of])[:-1]
        self.points = faces.points[faces.corners[self.at]]
        planes = over[self.pair]
        heights = dot(self.points - faces.centres[planes], faces.normals[planes])
        self.heights = np.where(np.abs(heights) > distance + 2 * faces.warps[planes], heights, 0.0)
        self.next = np.arange(len(self.at)) + faces.following[self.at] - self.at
        above = np.maximum.reduceat(self.heights, self.starts) > 0
        below = np.minimum.reduceat(self.heights, self.starts) < 0
        self.flat, self.straddles = ~above & ~below, above & below

    def trace(self, directions: Floats) -> tuple[Floats, Floats, Floats]:
        """From where to where along `directions` each face meets the plane, and a point there."""
        here, there = self.heights, self.heights[self.next]
        crosses = here * there < 0
        share = here / np.where(crosses, here - there, np.inf)
        points = self.points + share[:, None] * (self.points[self.next] - self.points)
        meets = crosses | (here == 0)
        places = dot(points, directions[self.pair])
        first = np.minimum.reduceat(np.where(meets, places, np.inf), self.starts)
        last = np.maximum.reduceat(np.where(meets, places, -np.inf), self.starts)
        some = np.maximum.reduceat(np.where(meets, np.arange(len(meets)), 0), self.starts)
        return first, last, points[some]


def _contacts(faces: Polygons, a: Ints, b: Ints, distance: float) -> Contacts:
    of_a, of_b = _Heights(faces, a, b, distance), _Heights(faces, b, a, distance)
    # A face narrower than the tolerance lies in every plane through it, so ask for parallel too.
    parallel = np.abs(dot(faces.normals[a], faces.normals[b])) > 0.95
    coplanar = (of_a.flat | of_b.flat) & parallel
    overlaps = overlapping(faces, a[coplanar], b[coplanar], distance)

    direction = unit(np.cross(faces.normals[a], faces.normals[b]))
    first_a, last_a, on_a = of_a.trace(direction)
    first_b, last_b, on_b = of_b.trace(direction)
    first, last = np.maximum(first_a, first_b), np.minimum(last_a, last_b)
    meet = ~coplanar & (last > first + 2 * distance) & (of_a.straddles | of_b.straddles)
    meet[meet] = ~_share_an_edge(faces, a[meet], b[meet])
    cut, segments = [], []
    for face, side, point in ((a, of_a, on_a), (b, of_b, on_b)):
        hit = meet & side.straddles
        places = np.stack([first[hit], last[hit]], axis=1)
        places -= dot(point[hit], direction[hit])[:, None]
        cut.append(face[hit])
        segments.append(point[hit, None] + places[..., None] * direction[hit, None])
    return Contacts(overlaps, np.concatenate(cut), np.concatenate(segments))


def _share_an_edge(faces: Polygons, a: Ints, b: Ints) -> Mask:
    (at_a, pair_a), (at_b, pair_b) = faces.corners_of(a), faces.corners_of(b)
    edges, count = faces.corner_edges, len(faces.edges)
    shared = np.isin(pair_keys(pair_a, edges[at_a], count), pair_keys(pair_b, edges[at_b], count))
    return np.bincount(pair_a[shared], minlength=len(a)) > 0


def overlapping(faces: Polygons, a: Ints, b: Ints, distance: float) -> Ints:
    """The coplanar pairs that no edge of either face keeps apart."""
    for _ in range(2):
        at, pair = faces.corners_of(a)
        sides = faces.points[faces.corners[faces.following[at]]] - faces.points[faces.corners[at]]
        axes = np.cross(sides, faces.normals[a[pair]])
        spans = []
        for face in (a, b):
            corner, axis = faces.corners_of(face[pair])
            places = dot(faces.points[faces.corners[corner]], axes[axis])
            starts = offsets(faces.sizes[face[pair]])[:-1]
            spans.append((np.minimum.reduceat(places, starts), np.maximum.reduceat(places, starts)))
        common = np.minimum(spans[0][1], spans[1][1]) - np.maximum(spans[0][0], spans[1][0])
        apart = np.bincount(pair[common <= distance * norm(axes)], minlength=len(a)) > 0
        a, b = b[~apart], a[~apart]
    return np.stack([a, b], axis=1)
