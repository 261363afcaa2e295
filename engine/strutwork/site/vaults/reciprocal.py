"""The diagram of a vault's thrusts: a point for each face, and a line for each member."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, components, norm
from ...lazy import scipy
from ...polygons import Polygons


@dataclass(frozen=True, eq=False)
class Reciprocal:
    """(p, 2) `points` in kN, and for each member the (m, 2) points to its left and its right.

    From the first to the second is the member's force on its first node, in plan.
    """

    points: Floats
    members: Ints


def reciprocal(faces: Polygons, members: Ints, pulls: Floats) -> Reciprocal:
    """For (m, 2) `members` that start with the faces' edges, and their forces in plan.

    The first points are the faces'. A force on an inner node opens the diagram along one seam, and
    there, as outside the rim, members end at further points.
    """
    count, edges = len(faces), len(faces.edges)
    beside = np.full((len(members), 2), -1)
    backwards = faces.corners > faces.corners[faces.following]
    beside[faces.corner_edges, 1 * backwards] = faces.owners
    inner = np.flatnonzero((beside >= 0).all(axis=1))
    left, right = beside[inner].T
    graph = scipy.sparse.csr_matrix((np.ones(len(inner)), (left, right)), (count, count))
    middle = int(norm(faces.centres - faces.centres.mean(axis=0)).argmin())
    parents = scipy.sparse.csgraph.breadth_first_order(graph, middle, False)[1]
    parents = np.where(parents < 0, np.arange(count), parents)
    points: Floats = np.zeros((count, 2))
    for sign, start, end in ((1, left, right), (-1, right, left)):
        used = parents[end] == start
        points[end[used]] = sign * pulls[inner[used]]
    # Each round doubles the length of the path that has been summed.
    while (parents != (above := parents[parents])).any():
        points, parents = points + points.take(parents, axis=0), above

    known = beside[:edges, :1] >= 0
    sides = points.take(beside, axis=0)
    starts = np.where(known, sides[:edges, 0], sides[:edges, 1] - pulls[:edges])
    tips = np.zeros((len(members), 2, 2))
    tips[:edges] = np.stack([starts, starts + pulls[:edges]], axis=1)
    _hang_ties(faces, members, pulls, beside, tips)
    tolerance = 1e-10 * float(np.abs(tips).max())
    apart = (beside < 0) | (norm(sides - tips) > tolerance)
    extra = tips[apart]
    pairs = scipy.spatial.cKDTree(extra).query_pairs(tolerance, output_type="ndarray")
    groups = components(len(extra), *pairs.T)[1]
    beside[apart] = count + groups
    return Reciprocal(np.vstack([points, extra[np.unique(groups, return_index=True)[1]]]), beside)


def _hang_ties(faces: Polygons, members: Ints, pulls: Floats, beside: Ints, tips: Floats) -> None:
    """Start each tie from the space outside the rim beside it, and the next from where it ends."""
    edges = len(faces.edges)
    if len(members) == edges:
        return
    rim, side = np.nonzero(beside[:edges] < 0)
    # Going round with the vault on the left, a rim member leaves this node.
    leaves = dict(zip(members[rim, 1 - side].tolist(), tips[rim, side], strict=True))
    order = {
        node: turn for turn, node in enumerate(_round(members[rim, 1 - side], members[rim, side]))
    }
    ties = []
    for tie, (a, b) in enumerate(members[edges:].tolist(), edges):
        ahead = (order.get(b, 0) - order.get(a, 0)) % len(order)
        ties.append((min(ahead, len(order) - ahead), tie, 2 * ahead <= len(order)))
    for _, tie, forwards in sorted(ties):
        node = int(members[tie, 0 if forwards else 1])
        start = leaves.get(node, tips[0, 0])
        leaves[node] = start + (pulls[tie] if forwards else -pulls[tie])
        tips[tie] = [start, leaves[node]] if forwards else [leaves[node], start]


def _round(starts: Ints, ends: Ints) -> list[int]:
    after, found = dict(zip(starts.tolist(), ends.tolist(), strict=True)), []
    while after:
        node = next(iter(after))
        while node in after:
            found.append(node)
            node = after.pop(node)
    return found
