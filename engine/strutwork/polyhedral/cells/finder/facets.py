"""Joins the pieces of one face, so that each pair of cells gets one member."""

from __future__ import annotations

import numpy as np

from ....arrays import (
    Ints,
    angle_between,
    components,
    incidence,
    norm,
    offsets,
    pair_keys,
    segment_distance,
    sum_by,
)
from ....lazy import scipy
from ....polygons import Polygons
from .soup import Soup, keep_corners, without_spurs

#: Between the same two cells, pieces folded by less than this are one warped face.
_FOLD = np.radians(30)


def join_pieces(soup: Soup, sides: Ints, distance: float) -> tuple[Soup, Ints]:
    """Join neighbouring faces that have the same `sides` and lie in one plane.

    Faces with the same sides must be wound alike. A face with a hole becomes a single loop that
    runs to the hole and back along one edge.
    """
    faces = soup.faces
    uses = np.flatnonzero(np.bincount(faces.corner_edges)[faces.corner_edges] == 2)
    here, there = uses[np.argsort(faces.corner_edges[uses], kind="stable")].reshape(-1, 2).T
    a, b = faces.owners[here], faces.owners[there]
    slack = np.maximum(2 * distance / np.minimum(faces.widths[a], faces.widths[b]), 1e-5)
    limit = np.where(sides[a, 1] >= 0, _FOLD, np.minimum(slack, _FOLD))
    seam = (a != b) & (sides[a] == sides[b]).all(axis=1)
    seam &= angle_between(faces.normals[a], faces.normals[b]) < limit
    if not seam.any():
        return soup, sides
    # Many small folds can add up to a tube, which is no face.
    count, group = components(len(faces), a[seam], b[seam])
    flat = norm(sum_by(group, faces.vector_areas, count)) > 0.9 * np.bincount(group, faces.areas)
    seam &= flat[group[a]]
    here, there, a, b = here[seam], there[seam], a[seam], b[seam]
    count, group = components(len(faces), a, b)

    # Opening only a spanning tree of the seams leaves one loop a group. Other seams become spurs.
    keys = pair_keys(np.minimum(a, b), np.maximum(a, b), len(faces))
    once = np.unique(keys, return_index=True)[1]
    graph = scipy.sparse.csr_matrix((once + 1.0, (a[once], b[once])), shape=(len(faces),) * 2)
    tree = scipy.sparse.csgraph.minimum_spanning_tree(graph).data.astype(np.int64) - 1
    across = np.full(len(faces.corners), -1)
    across[here[tree]], across[there[tree]] = there[tree], here[tree]
    joined = _trace_loops(faces, across, group, count)

    gather = incidence(group, np.arange(len(faces)), (count, len(faces)))
    soup = soup.changed(joined, gather @ soup.sources, joined_faces=len(faces) - count)
    return without_spurs(soup), sides[np.unique(group, return_index=True)[1]]


def _trace_loops(faces: Polygons, across: Ints, group: Ints, count: int) -> Polygons:
    """Walk round each group, stepping to the corner `across` wherever a seam is open."""
    following = faces.following.copy()
    kept = np.flatnonzero(across < 0)
    blocked = kept
    while len(blocked := blocked[across[following[blocked]] >= 0]):
        following[blocked] = faces.following[across[following[blocked]]]
    owner = group[faces.owners[kept]]
    starts = offsets(np.bincount(owner, minlength=count))
    corners = np.empty(len(kept), np.int64)
    at: Ints
    at, place, end = kept[np.unique(owner, return_index=True)[1]], starts[:-1], starts[1:]
    while len(at):
        corners[place] = faces.corners[at]
        more = place + 1 < end
        at, place, end = following[at[more]], place[more] + 1, end[more]
    return Polygons(faces.points, corners, starts)


def straighten_edges(faces: Polygons, distance: float) -> Polygons:
    """Drop the corners that only divide a straight edge in two."""
    middle = faces.corners[faces.following]
    degree = np.bincount(faces.edges.ravel(), minlength=len(faces.points))
    before = np.flatnonzero(degree[middle] == 2)
    if not len(before):
        return faces
    after = faces.following[faces.following[before]]
    points = faces.points
    away, _ = segment_distance(
        points[middle[before]], points[faces.corners[before]], points[faces.corners[after]]
    )
    spare = np.zeros(len(points), bool)
    spare[middle[before[away <= distance]]] = True
    left = np.bincount(faces.owners, ~spare[faces.corners], len(faces))
    spare[faces.corners[(left < 3)[faces.owners]]] = False
    return keep_corners(faces, ~spare[faces.corners])
