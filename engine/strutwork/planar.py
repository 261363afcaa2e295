"""Straight lines in a plane: where they cross, and the cells that they enclose."""

from __future__ import annotations

from typing import Any

import numpy as np

from .arrays import Floats, Ints, Mask, offsets
from .lazy import scipy
from .polygons import Polygons


def lifted(points: Floats) -> Floats:
    """(n, 2) points as (n, 3), at z = 0."""
    return np.column_stack([points, np.zeros(len(points))])


def cross(a: Floats, b: Floats) -> Floats:
    """Twice the signed area between plane vectors."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def wound(rings: np.ndarray, anticlockwise: Mask | bool = True) -> np.ndarray:
    """Shapely rings, reversed where they run the wrong way."""
    import shapely

    # `orient_polygons` crashes in a Blender that has already loaded an older GEOS.
    return np.where(shapely.is_ccw(rings) == anticlockwise, rings, shapely.reverse(rings))


def inside(region: Any, points: Floats) -> Mask:
    """Which of the (n, 2) points lie within a shapely region."""
    import shapely

    # `contains_xy` has the same fault as `orient_polygons`. Small batches bound the memory.
    shapely.prepare(region)
    batches = np.array_split(points, len(points) // 50_000 + 1)
    return np.concatenate([shapely.contains(region, shapely.points(some)) for some in batches])


def crossings(points: Floats, edges: Ints) -> Floats:
    """(k, 2) places where two of the (e, 2) edges cross, away from their ends."""
    import shapely

    if not len(edges):
        return np.zeros((0, 2))
    lines = shapely.linestrings(points[edges])
    a, b = shapely.STRtree(lines).query(lines)
    apart = (a < b) & (edges[a][:, :, None] != edges[b][:, None, :]).all(axis=(1, 2))
    a, b = a[apart], b[apart]
    hit = shapely.crosses(lines[a], lines[b])
    return shapely.get_coordinates(shapely.intersection(lines[a[hit]], lines[b[hit]]))


def cells(points: Floats, edges: Ints) -> Polygons:
    """The anticlockwise cells of distinct edges that do not cross; none with an island in it."""
    import shapely

    found = (
        shapely.get_parts(shapely.polygonize(shapely.linestrings(points[edges])))
        if len(edges)
        else np.zeros(0, object)
    )
    found = wound(shapely.get_exterior_ring(found[shapely.get_num_interior_rings(found) == 0]))
    if not len(found):
        return Polygons(lifted(points), np.zeros(0, np.int64), np.zeros(1, np.int64))
    places, owners = shapely.get_coordinates(found, return_index=True)
    unclosed = np.append(owners[1:] == owners[:-1], False)
    used = np.unique(edges)
    corners = used[scipy.spatial.cKDTree(points[used]).query(places[unclosed])[1]]
    return Polygons(lifted(points), corners, offsets(np.bincount(owners[unclosed])))
