"""Mends T-junctions: a point that lies on an edge becomes a corner of that edge's faces."""

from __future__ import annotations

from itertools import chain

import numpy as np

from ....arrays import Floats, Ints, norm, offsets, runs, segment_distance
from ....lazy import scipy
from ....polygons import Polygons
from .soup import Soup, without_spurs

_BATCH = 20_000


def points_on_edges(points: Floats, edges: Ints, distance: float) -> tuple[Ints, Ints]:
    """The ends of `edges` that lie inside others: (edge, point) pairs, in order along each edge."""
    candidates = np.unique(edges)
    tree = scipy.spatial.cKDTree(points[candidates])
    found: list[Ints] = [np.zeros((2, 0), np.int64)]
    for first in range(0, len(edges), _BATCH):
        starts, ends = points[edges[first : first + _BATCH].T]
        near = tree.query_ball_point((starts + ends) / 2, norm(ends - starts) / 2 + distance)
        edge = np.repeat(np.arange(len(near)), [len(some) for some in near])
        point = candidates[np.fromiter(chain.from_iterable(near), np.int64, len(edge))]
        away, place = segment_distance(points[point], starts[edge], ends[edge])
        on = (away <= distance) & (place > 0) & (place < 1)
        on &= (point != edges[edge + first, 0]) & (point != edges[edge + first, 1])
        order = np.lexsort((place[on], edge[on]))
        found.append(np.stack([edge[on] + first, point[on]])[:, order])
    edge, point = np.concatenate(found, axis=1)
    return edge, point


def mend_junctions(soup: Soup, among: Ints, distance: float) -> Soup:
    """Mend the T-junctions between the faces `among`. Returns `soup` itself if there are none."""
    faces = soup.faces
    tried = np.unique(faces.corner_edges[faces.corners_of(among)[0]])
    edge, point = points_on_edges(faces.points, faces.edges[tried], distance)
    if not len(edge):
        return soup
    per_edge = np.bincount(tried[edge], minlength=len(faces.edges))
    added, firsts = per_edge[faces.corner_edges], offsets(per_edge)[faces.corner_edges]
    at, corner = runs(firsts, added)
    backwards = (faces.corners > faces.corners[faces.following])[corner]
    at = np.where(backwards, (2 * firsts + added - 1)[corner] - at, at)
    corners = np.insert(faces.corners, corner + 1, point[at])
    mended = Polygons(faces.points, corners, offsets(added + 1)[faces.starts])
    return without_spurs(soup.changed(mended, t_junctions=len(np.unique(point))))
