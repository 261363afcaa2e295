"""What the constraints need to know of a polygon, whose corners may be dragged into any shape."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np

from ..planar import cross, lifted
from ..polygons import Polygons

Ring = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Area:
    """Anticlockwise `corners`, and the convex `pieces` that they enclose.

    `pockets` are the edges, by their first corners, that are off the convex hull. A segment with
    both ends inside can leave only through those.
    """

    corners: Ring
    pieces: tuple[Ring, ...]
    pockets: tuple[int, ...]

    @cached_property
    def _sides(self) -> list[list[tuple[float, float, float, float]]]:
        rings = (pairwise([*piece, piece[0]]) for piece in self.pieces)
        return [[(x, y, u - x, v - y) for (x, y), (u, v) in ring] for ring in rings]

    def plainly_holds(self, a: tuple[float, float], b: tuple[float, float]) -> bool:
        """Whether a segment lies in one convex piece: a quick test that most rods pass."""
        (ax, ay), (bx, by) = a, b
        pieces = self._sides
        for sides in pieces:
            for x, y, u, v in sides:
                if u * (ay - y) < v * (ax - x) or u * (by - y) < v * (bx - x):
                    break
            else:
                # The next rod most likely lies in the same piece.
                if sides is not pieces[0]:
                    pieces.sort(key=lambda each: each is not sides)
                return True
        return False


@lru_cache(maxsize=256)
def area(corners: Ring) -> Area | None:
    """None if the outline crosses itself or encloses nothing."""
    import shapely

    corners = tuple(each for at, each in enumerate(corners) if each != corners[at - 1])
    if len(corners) < 3:
        return None
    xy = np.array(corners) - corners[0]
    twice, size = cross(xy, np.roll(xy, -1, axis=0)).sum(), np.ptp(xy, axis=0).max()
    if not abs(twice) > 1e-12 * size**2 or not shapely.is_simple(shapely.linearrings(xy)):
        return None
    if twice < 0:
        corners, xy = corners[::-1], xy[::-1]
    sides = cross((np.roll(xy, -1, axis=0) - xy)[:, None], xy[None] - xy[:, None])
    pockets = tuple(np.flatnonzero(sides.min(axis=1) < -1e-12 * size**2).tolist())
    if not pockets:
        return Area(corners, (corners,), ())
    tips = Polygons.from_lists(lifted(xy), [list(range(len(xy)))]).triangles[0]
    tips = tips[cross(*(xy[tips[:, at]] - xy[tips[:, 0]] for at in (1, 2))) > 1e-12 * size**2]
    return Area(corners, tuple(tuple(corners[at] for at in row) for row in tips.tolist()), pockets)
