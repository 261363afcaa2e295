"""Bow's notation: the spaces between bars and forces, which are the force diagram's points.

A crossing counts as a joint through which both bars pass unchanged. A force on an inner node is
led outside as if by one more bar. So every drawing has a force diagram, planar or not, and a bar
that is crossed appears in it once for each piece.

Clockwise round a node, a force F between the spaces a and b gives their points p[b] − p[a] = F.
These are summed along a spanning tree of the spaces. Equilibrium closes every other loop.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, components, mean_by
from ..errors import InputError
from ..lazy import scipy
from ..planar import cross
from .embedding import TURN, Embedding, bearings, left_faces
from .model import LOAD, Truss

#: Radians by which the way out from an inner node may leave its line of action, to miss nodes.
_DETOURS = np.add.outer([0, 0.3, -0.3, 0.55, -0.55, 0.13], [0, np.pi]).ravel()


@dataclass(frozen=True, eq=False)
class Spaces:
    """`count` spaces. The first `outer` lie between external forces, clockwise.

    Each edge has the spaces `pairs[i]` to its left and right, and carries the force of element
    `elements[i]`: that is the vector from the first space's point to the second's. The edges are
    the `pieces` of bars and of ways out, and then one for each line of action. That leaves the
    vertex `exits[j]` at the angle `bearings[j]`, and is drawn on the side `sides[j]`, ±1.
    """

    count: int
    outer: int
    pairs: Ints
    elements: Ints
    pieces: Ints
    exits: Ints
    bearings: Floats
    sides: Floats
    #: The nodes that forces are led out from, and the (r, 2) ways.
    inner_nodes: Ints
    ways: Floats
    #: The ends of a segment through each crossing, and how far along it that is.
    crossed: Ints
    shares: Floats

    @cached_property
    def names(self) -> list[str]:
        """Letters for the outer spaces, and numbers from 1 for the inner ones."""
        numbers = map(str, range(1, self.count - self.outer + 1))
        return [*map(_letters, range(self.outer)), *numbers]

    @cached_property
    def between(self) -> Ints:
        """(m + k, 2) the spaces beside each element: beside a bar's first piece, if it has many."""
        lines = len(self.exits)
        first = np.unique(self.elements, return_index=True)[1]
        first[len(first) - lines :] = len(self.pieces) + np.arange(lines)
        return self.pairs[first]

    def index(self, name: str) -> int:
        if str(name).lower() not in self.names:
            raise InputError(f"The force diagram has no point {str(name)[:40]!r}.")
        return self.names.index(str(name).lower())

    def vertices(self, nodes: Floats) -> Floats:
        """What `pieces` join: the nodes, the ends of the ways out, and the crossings."""
        points = np.concatenate([nodes, nodes[self.inner_nodes] + self.ways])
        starts, ends = points[self.crossed[:, 0]], points[self.crossed[:, 1]]
        return np.concatenate([points, starts + self.shares[:, None] * (ends - starts)])

    @cached_property
    def _tree(self) -> tuple[Ints, Ints, Floats, Ints]:
        """For each space: the one it is reached from, across which element, which way; its part."""
        count, (left, right) = self.count, self.pairs.T
        parts = components(count, left, right)[1]
        roots = np.unique(parts, return_index=True)[1]
        ends = np.append(left, np.full(len(roots), count)), np.append(right, roots)
        graph = scipy.sparse.csr_matrix((np.ones(len(ends[0])), ends), (count + 1, count + 1))
        parents = scipy.sparse.csgraph.breadth_first_order(graph, count, False)[1][:count]
        parents[roots] = roots
        elements, signs = np.zeros(count, np.int64), np.zeros(count)
        for sign, start, end in ((1, left, right), (-1, right, left)):
            used = (parents[end] == start) & (start != end)
            elements[end[used]], signs[end[used]] = self.elements[used], sign
        return parents, elements, signs, parts

    def points(self, vectors: Floats) -> Floats:
        """(count, 2) the force diagram for each element's (m + k, 2) force, with point a at zero.

        The diagrams of separate structures lie side by side.
        """
        parents, elements, signs, parts = self._tree
        points = signs[:, None] * vectors.take(elements, 0)
        # Each round doubles the length of the path that has been summed.
        while (parents != (above := parents[parents])).any():
            points, parents = points + points.take(parents, 0), above
        if parts.any():
            low, high = np.zeros((2, parts.max() + 1))
            np.minimum.at(low, parts, points[:, 0])
            np.maximum.at(high, parts, points[:, 0])
            steps = high[:-1] - low[1:] + 0.2 * np.ptp(points, axis=0).max()
            points[:, 0] += np.append(0, np.cumsum(steps))[parts]
        return points

    def path(self, space: int) -> Floats:
        """(m + k,) how many times each element's force is added on the way to a point."""
        parents, elements, signs, _ = self._tree
        weights = np.zeros(len(self.between))
        while parents[space] != space:
            weights[elements[space]] += signs[space]
            space = parents[space]
        return weights


def trace(truss: Truss) -> Spaces:
    """The spaces of a truss. They stay valid for its forces wherever the nodes move afterwards."""
    count, lines = len(truss.bars), np.arange(len(truss.at))
    # A tremor too small to see parts bars that overlap, and bars that run through a node.
    tremor = np.random.default_rng(0).uniform(-1, 1, (len(truss.nodes) + len(lines), 2))
    tremor *= 1e-6 * truss.lengths.min(initial=truss.pitch)
    nodes = truss.nodes - truss.nodes.mean(axis=0) + tremor[len(lines) :]
    sides = np.where(truss.reaches < 0, -1.0, 1.0)
    led = lines[:0]
    ways: Floats = np.zeros((0, 2))
    while True:
        exits, drawn = truss.at.copy(), bearings(truss.directions * sides[:, None])
        exits[led], drawn[led] = len(nodes) + np.arange(len(led)), bearings(ways)
        segments = np.concatenate([truss.bars, np.column_stack([truss.at[led], exits[led]])])
        tips = nodes[truss.at[led]] + ways + tremor[led]
        plan = Embedding(np.concatenate([nodes, tips]), segments)
        ahead, behind = plan.is_open(exits, drawn), plan.is_open(exits, drawn + np.pi)
        angles = np.where(ahead, drawn, np.where(behind, drawn + np.pi, plan.openings()[exits]))
        enclosed = np.flatnonzero(np.isnan(angles))
        if not len(enclosed):
            break
        # A way out may enclose further nodes, so they are all looked at again.
        more = [_way_out(nodes, truss.at[line], drawn[line], truss.pitch) for line in enclosed]
        led, ways = np.append(led, enclosed), np.concatenate([ways, more])
    sides = np.where(~ahead & behind, -sides, sides)
    # Of lines that leave a node the same way, any order will do, but it must be one order.
    angles = (angles + 1e-9 * lines / max(len(lines), 1)) % TURN

    stubs = np.column_stack([exits, len(plan.vertices) + lines])
    total, faces = left_faces(
        np.vstack([plan.pieces, stubs]), np.append(plan.angles, angles), len(lines)
    )
    pairs = faces.reshape(-1, 2)
    order, outer = _bow_order(truss, plan, pairs, total, exits)
    return Spaces(
        total,
        outer,
        np.argsort(order)[pairs],
        np.append(np.append(np.arange(count), count + led)[plan.owners], count + lines),
        plan.pieces,
        exits,
        angles,
        sides,
        truss.at[led],
        ways,
        segments[plan.hosts],
        plan.shares,
    )


def _way_out(nodes: Floats, node: int, angle: float, pitch: float) -> Floats:
    """From a node to a box round the truss: along its line of action, if that misses every node."""
    others = np.delete(nodes, node, axis=0) - nodes[node]
    ways = np.column_stack([np.cos(angle + _DETOURS), np.sin(angle + _DETOURS)])
    beside = np.where(ways @ others.T > 0, np.abs(cross(ways[:, None], others)), np.inf)
    way = ways[np.minimum(beside.min(axis=1), 0.12 * pitch).argmax()]
    walls = np.where(way > 0, nodes.max(axis=0), -nodes.min(axis=0)) + 0.3 * pitch
    return way * ((walls - np.sign(way) * nodes[node]) / np.maximum(np.abs(way), 1e-12)).min()


def _bow_order(
    truss: Truss, plan: Embedding, pairs: Ints, total: int, exits: Ints
) -> tuple[Ints, int]:
    """The faces as Bow names them, and how many are outside. Point a starts the load line."""
    inside, (left, right) = pairs[: len(plan.pieces)], pairs[len(plan.pieces) :].T
    after = dict(zip(left.tolist(), right.tolist(), strict=True))
    is_load, outer = truss.roles == LOAD, []
    x, y = (plan.vertices[exits] / truss.pitch).round(3).T
    for face in left[np.lexsort((-y, x, np.isin(left, right[is_load]), ~is_load))].tolist():
        while face in after:
            outer.append(face)
            face = after.pop(face)
    unloaded = inside.ravel()[plan.is_outer]
    outer += np.setdiff1d(unloaded, outer).tolist()
    ends = plan.vertices[plan.pieces]
    middles = mean_by(inside.ravel(), ends.mean(axis=1).repeat(2, axis=0), total) / truss.pitch
    order = np.lexsort((-middles[:, 1].round(3), middles[:, 0].round(3)))
    return np.append(outer, order[~np.isin(order, outer)]).astype(np.int64), len(outer)


def _letters(number: int) -> str:
    """a to z, then aa, ab and so on."""
    rest, last = divmod(number, 26)
    return (_letters(rest - 1) if rest else "") + chr(ord("a") + last)
