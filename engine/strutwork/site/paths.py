"""Lines through points: distances along them, and places spread evenly on them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Floats, Ints, Mask, dot, norm, runs, segment_distance
from ..frame.places import Place
from ..planar import cross, inside, wound

#: Radians. A line that turns by more has a corner there; by less, it is a curve.
SHARP = np.radians(20)


def closed(ring: Floats) -> Floats:
    """The ring with its first point again at the end."""
    return np.concatenate([ring, ring[:1]])


def path_of(place: Place) -> Floats:
    """(k, 3) a place's point, its line, or its rim all the way round."""
    return closed(place.points) if place.area else place.points


def rings_of(region: Any) -> list[Floats]:
    """A shapely polygon's outline and then its holes, each (k, 2) with the region on its left."""
    import shapely

    rings = shapely.get_rings(region)
    return [shapely.get_coordinates(r)[:-1] for r in wound(rings, np.arange(len(rings)) == 0)]


def turns(ring: Floats) -> Floats:
    """(k,) radians by which a (k, 2) ring turns to the left at each of its points."""
    after = np.roll(ring, -1, axis=0) - ring
    before = np.roll(after, 1, axis=0)
    return np.arctan2(cross(before, after), dot(before, after))


def stations(path: Floats) -> Floats:
    """(k,) how far along the path each of its points is."""
    return np.concatenate([[0.0], norm(path[1:] - path[:-1]).cumsum()])


def along(path: Floats, distances: Floats, marks: Floats | None = None) -> Floats:
    """The points at these distances along the path, whose own points are at the `marks`."""
    marks = stations(path) if marks is None else marks
    return np.stack([np.interp(distances, marks, column) for column in path.T], axis=-1)


def nearest(path: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Each point's distance from the path, and how far along it the nearest place is."""
    if len(path) == 1:
        return norm(points - path[0]), np.zeros(len(points))
    marks, found = stations(path), []
    for some in np.array_split(points, len(points) * len(path) // 500_000 + 1):
        away, shares = segment_distance(some[:, None], path[:-1], path[1:])
        rows, best = np.arange(len(some)), away.argmin(axis=1)
        found.append([away[rows, best], marks[best] + shares[rows, best] * np.diff(marks)[best]])
    distances, places = np.concatenate(found, axis=1)
    return distances, places


def divisions(marks: Floats, size: float, apart: float = 0.0) -> Floats:
    """Values about `size` apart that include the `marks`, but for those within `apart` of another.

    The least and the greatest mark always stay.
    """
    ordered = np.unique(marks)
    kept = [ordered[0]]
    for mark in ordered[1:-1]:
        if min(mark - kept[-1], ordered[-1] - mark) > apart:
            kept.append(mark)
    gaps = np.diff([*kept, ordered[-1]])
    counts = np.maximum(np.floor(gaps / size + 0.5 + 1e-6), 1).astype(np.int64)
    steps, gap = runs(0 * counts, counts)
    return np.append(np.array(kept)[gap] + steps * (gaps / counts)[gap], ordered[-1])


def corners(path: Floats) -> Ints:
    """The ends of a path, and the points at which it turns sharply."""
    sides = np.diff(path, axis=0)
    sharp = dot(sides[:-1], sides[1:]) < np.cos(SHARP) * norm(sides[:-1]) * norm(sides[1:])
    return np.flatnonzero(np.concatenate([[True], sharp, [True]])[: len(path)])


def spread(path: Floats, size: float, through: Floats | None = None) -> Floats:
    """Points about `size` apart along a path, with its corners and the distances `through`."""
    marks = stations(path)
    if not marks[-1]:
        return path[:1]
    wanted = marks[corners(path)] if through is None else np.append(marks[corners(path)], through)
    return along(path, divisions(wanted, size, 1e-3 * size), marks)


def stretch(ring: Floats, start: Floats, end: Floats) -> Floats:
    """(k, 3) the shorter way round a closed plane ring, between its places nearest two points."""
    marks = stations(ring)
    first, last = nearest(ring, np.array([start[:2], end[:2]]))[1]
    length = marks[-1]
    reach = (last - first + length / 2) % length - length / 2
    ahead = ((marks[:-1] - first) * np.sign(reach)) % length
    passed = np.sort(ahead[(ahead > 1e-9 * length) & (ahead < abs(reach) - 1e-9 * length)])
    gone = np.concatenate([[0], passed, [abs(reach)]])
    plan = along(ring, (first + np.sign(reach) * gone) % length, marks)
    return np.column_stack([plan, np.interp(gone, [0, abs(reach)], [start[2], end[2]])])


def enclosed(place: Place, points: Floats) -> Mask:
    """Which of the points an area holds, in plan."""
    import shapely

    return inside(shapely.make_valid(shapely.Polygon(place.points[:, :2])), points[:, :2])
