"""The share of a plan that each node carries."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, norm
from ...lazy import scipy


def tributary_areas(nodes: Floats, outline: Floats) -> Floats:
    """(n,) the area within the (k, 2) `outline` that is nearest to each of the (n, 2) `nodes`."""
    import shapely

    # Distant sites close the outer tiles. Qhull, unlike GEOS, copes with sites on one circle.
    far = 10 * norm(outline).max() * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    tiling = scipy.spatial.Voronoi(np.concatenate([nodes, far]))
    regions = [tiling.regions[region] for region in tiling.point_region[: len(nodes)]]
    owners = np.repeat(np.arange(len(nodes)), [len(region) for region in regions])
    corners = tiling.vertices[np.concatenate(regions)]
    tiles = shapely.convex_hull(shapely.linestrings(corners, indices=owners))
    plan = shapely.make_valid(shapely.Polygon(outline))
    cut = ~shapely.contains(plan, tiles)
    tiles[cut] = shapely.intersection(tiles[cut], plan)
    return shapely.area(tiles)
