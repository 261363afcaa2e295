"""The order of the faces round each edge, and the wedges of space between them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, dot, offsets, tangents, unit
from ...polygons import Polygons


@dataclass(frozen=True, eq=False)
class Wedges:
    """One entry per wedge, edge by edge, turning right-handed about lower point → higher point.

    Edge e owns the wedges `starts[e]:starts[e + 1]`. A wedge opens at half-face `opening`, closes
    at half-face `closing`, and spans `angles` radians. Half-face 2f faces the space behind face f,
    and 2f + 1 the space that its normal points into.
    """

    edges: Ints
    starts: Ints
    opening: Ints
    closing: Ints
    angles: Floats


def wedges_of(faces: Polygons) -> Wedges:
    """Sort the faces round every edge."""
    edge = faces.corner_edges
    forward = faces.corners < faces.corners[faces.following]
    u, v = tangents(unit(faces.points[faces.edges[:, 1]] - faces.points[faces.edges[:, 0]]))
    # A face's normal is a quarter turn ahead of the face if it runs forward, else behind it.
    ahead = faces.normals[faces.owners] * np.where(forward, 1.0, -1.0)[:, None]
    bearing = np.arctan2(dot(ahead, v[edge]), dot(ahead, u[edge]))
    order = np.argsort(edge * 8.0 + bearing)
    starts = offsets(np.bincount(edge))
    after = np.roll(order, -1)
    after[starts[1:] - 1] = order[starts[:-1]]
    angles = bearing[after] - bearing[order]
    angles[starts[1:] - 1] += 2 * np.pi
    opening = 2 * faces.owners[order] + forward[order]
    return Wedges(edge[order], starts, opening, 2 * faces.owners[after] + ~forward[after], angles)
