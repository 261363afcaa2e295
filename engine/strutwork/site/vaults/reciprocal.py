"""The diagram of a vault's thrusts: a point for each face, and a line for each member."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, norm
from ...lazy import scipy
from ...polygons import Polygons


@dataclass(frozen=True, eq=False)
class Reciprocal:
    """(p, 2) `points` in kN, and for each member the (m, 2) points to its left and its right.

    From the first to the second is the member's force on its first node, in plan.
    """

    points: Floats
    members: Ints


class Dual:
    """Which faces lie beside each edge, and a tree of paths from the middle face to the others.

    It depends on the pattern alone, so a drag keeps it.
    """

    def __init__(self, faces: Polygons) -> None:
        count = len(faces)
        #: (e, 2) the faces to each edge's left and right; -1 outside the rim.
        self.beside = np.full((len(faces.edges), 2), -1)
        backwards = faces.corners > faces.corners[faces.following]
        self.beside[faces.corner_edges, 1 * backwards] = faces.owners
        inner = np.flatnonzero((self.beside >= 0).all(axis=1))
        left, right = self.beside[inner].T
        graph = scipy.sparse.csr_matrix((np.ones(len(inner)), (left, right)), (count, count))
        middle = int(norm(faces.centres - faces.centres.mean(axis=0)).argmin())
        parents = scipy.sparse.csgraph.breadth_first_order(graph, middle, False)[1]
        parents = np.where(parents < 0, np.arange(count), parents)
        self._crossed, self._signs = np.zeros(count, np.int64), np.zeros((count, 1))
        for sign, start, end in ((1, left, right), (-1, right, left)):
            used = parents[end] == start
            self._crossed[end[used]], self._signs[end[used]] = inner[used], sign
        # Each round doubles the length of the path that has been summed.
        self._rounds = list[Ints]()
        while (parents != (above := parents[parents])).any():
            self._rounds.append(parents)
            parents = above

    def points(self, pulls: Floats) -> Floats:
        """(f, 2) for each face, the sum of the forces that the path to it crosses."""
        points = self._signs * pulls.take(self._crossed, axis=0)
        for parents in self._rounds:
            points += points.take(parents, axis=0)
        return points


def reciprocal(dual: Dual, members: Ints, pulls: Floats) -> Reciprocal:
    """For (m, 2) `members` that start with the faces' edges, and their forces in plan.

    The first points are the faces'. A force on an inner node opens the diagram along one seam, and
    there, as outside the rim, members end at further points.
    """
    points, edges = dual.points(pulls), len(dual.beside)
    beside = np.vstack([dual.beside, np.full((len(members) - edges, 2), -1)])
    known = beside[:edges, :1] >= 0
    sides = points.take(beside, axis=0)
    starts = np.where(known, sides[:edges, 0], sides[:edges, 1] - pulls[:edges])
    tips = np.zeros((len(members), 2, 2))
    tips[:edges] = np.stack([starts, starts + pulls[:edges]], axis=1)
    _hang_ties(edges, members, pulls, beside, tips)
    tolerance = 1e-10 * float(np.abs(tips).max())
    apart = (beside < 0) | (norm(sides - tips) > tolerance)
    extra = tips[apart]
    pairs = scipy.spatial.cKDTree(extra).query_pairs(tolerance, output_type="ndarray")
    # Points that fall together are all paired, so each can name the first of its group.
    firsts = np.arange(len(extra))
    np.minimum.at(firsts, pairs[:, 1], pairs[:, 0])
    kept, groups = np.unique(firsts, return_inverse=True)
    beside[apart] = len(points) + groups
    return Reciprocal(np.vstack([points, extra[kept]]), beside)


def _hang_ties(edges: int, members: Ints, pulls: Floats, beside: Ints, tips: Floats) -> None:
    """Start each tie from the space outside the rim beside it, and the next from where it ends."""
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
