"""Ready force diagrams."""

from __future__ import annotations

import numpy as np
import scipy

from ..arrays import Floats
from ..errors import InputError
from ..polygons import Polygons
from .finder.find import find_cells

_FEET, _RINGS = range(4, 13), range(2, 41)


def vault(feet: int = 5, rings: int = 6) -> Polygons:
    """The force diagram of a vault that stands on `feet` supports, with free arches between them.

    Each cell is a pyramid. Its top is its node's load, and all share one apex below. The tops are
    the Voronoi tiles of the vault's plan; the tiles of an arch meet in a corner of the outline, so
    that only the feet have reactions.
    """
    import shapely

    if feet not in _FEET or rings not in _RINGS:
        raise InputError("A vault takes 4 to 12 feet and 2 to 40 rings.")
    plan, corners = _plan(feet, rings)
    outline = shapely.Polygon(corners)
    # Distant sites close the outer tiles. Qhull, unlike GEOS, copes with sites on one circle.
    tiling = scipy.spatial.Voronoi(np.concatenate([plan, 10 * corners]))
    points, faces = [(0.0, 0.0, 0.0)], []
    for region in tiling.point_region[: len(plan)]:
        tile = shapely.multipoints(tiling.vertices[tiling.regions[region]]).convex_hull
        rim = shapely.get_coordinates(tile.intersection(outline))[:-1]
        loop = list(range(len(points), len(points) + len(rim)))
        points += [(x, y, 2.6) for x, y in rim]
        faces += [loop, *([0, a, b] for a, b in zip(loop, loop[1:] + loop[:1], strict=True))]
    return find_cells(Polygons.from_lists(points, faces)).polygons


def _plan(feet: int, rings: int) -> tuple[Floats, Floats]:
    """The nodes in plan, ring by ring from the crown, and the centres of the edge arches."""
    half = np.pi / feet
    foot = 4.0 * np.exp(1j * half)
    centre = 1.1 * foot.real + 1.6 * foot.imag
    sweep = np.pi - np.angle(foot - centre)
    sector = []
    for ring in range(1, rings + 1):
        share = np.arange(ring) / ring * 2 - 1
        arch = centre - abs(foot - centre) * np.exp(-1j * sweep * share)
        circle = 3.3 * np.exp(1j * half * share)
        blend = (ring / rings) ** 0.75
        sector.append(ring / rings * (blend * arch + (1 - blend) * circle))
    turns = np.exp(2j * half * np.arange(feet))
    nodes = np.append(0, np.outer(turns, np.concatenate(sector)))
    corners = centre * turns
    return np.stack([nodes.real, nodes.imag], 1), np.stack([corners.real, corners.imag], 1)
