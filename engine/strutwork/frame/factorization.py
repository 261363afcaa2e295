"""Adds members' matrices straight into a Cholesky factor's storage, and factorizes it there.

A small frame is one band. A large one is cut by nested dissection into fronts, each a dense block
for LAPACK. All that depends only on which nodes are joined is kept, for the next matrix.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, Mask, offsets, pair_keys, runs
from ..cholesky import Solve
from ..errors import InputError
from ..lazy import scipy
from .ordering import band_order, dissect

#: Past this many numbers in the factor (2.4 GB), a frame is refused.
MAX_FACTOR = 300_000_000
#: Multiplications for each unknown, up to which a band is quicker than fronts.
_BAND_WORK = 220**2
_LEAF_UNKNOWNS = 84


@cache
def entries(width: int) -> tuple[Ints, Ints]:
    """The rows and columns that are stored of a member's matrix, with `width` unknowns a node."""
    rows, columns = np.tril_indices(width)
    across = np.indices((width, width)).reshape(2, -1)
    return (
        np.concatenate([rows, rows + width, across[0] + width]),
        np.concatenate([columns, columns + width, across[1]]),
    )


class Pattern:
    """The matrices over the `free`, (n, w), coordinates of nodes that `members` join.

    Vectors hold the coordinates `unknowns`, which index `free.ravel()`, in that order.
    """

    def __init__(self, points: Floats, members: Ints, free: Mask) -> None:
        self._members, self._free = members, free
        sizes, width = free.sum(axis=1, dtype=np.int64), free.shape[1]
        moving = np.flatnonzero(sizes)
        numbers = np.cumsum(sizes > 0) - 1
        joins = (sizes[members[:, 0]] > 0) & (sizes[members[:, 1]] > 0)
        edges = numbers[members[joins]]
        self._layout = layout = _layout(points[moving], edges, sizes[moving])
        order = moving[layout.order]
        self.unknowns: Ints = (width * order[:, None] + np.arange(width))[free[order]]
        # What belongs to a held coordinate is sent past the end, and then to one spare place.
        spare = layout.size
        local = np.where(free, np.cumsum(free, axis=1) - 1, spare)
        rows, columns = np.tril_indices(width)
        ranks = np.argsort(layout.order)
        start, steps = np.full(len(free), spare), np.ones(len(free), np.int64)
        start[moving], steps[moving] = layout.locate(ranks, ranks)
        own = start[:, None] + local[:, rows] + local[:, columns] * steps[:, None]
        self._own = np.minimum(own, spare)
        a, b = ranks[edges].T
        start, strides = np.full(len(members), spare), np.ones((2, len(members)), np.int64)
        start[joins], stride = layout.locate(np.maximum(a, b), np.minimum(a, b))
        strides[:, joins] = np.where(a < b, stride, 1), np.where(a < b, 1, stride)
        firsts, seconds = (local[members[:, end]] * strides[end, :, None] for end in (0, 1))
        across = (start[:, None] + seconds)[:, :, None] + firsts[:, None]
        across = np.minimum(across, spare, out=across).reshape(len(members), -1)
        self._places = np.hstack([self._own[members].reshape(len(members), -1), across]).ravel()
        self._diagonal = self._own[:, rows == columns].ravel()[self.unknowns]

    def fits(self, members: Ints, free: Mask) -> bool:
        """Whether this is the pattern of those members and coordinates."""
        return np.array_equal(members, self._members) and np.array_equal(free, self._free)

    def factor(self, values: Floats, nodes: Ints, blocks: Floats, shift: float) -> Solve | None:
        """Solves for (u,) or (u, k) loads; None if the matrix is not positive definite.

        `values` has a row of `entries` for each member. The distinct `nodes` add (s, w, w)
        `blocks` of their own. The diagonal grows by the share `shift`, and the translations' by
        that share of their mean, so that a mechanism has a factor too.
        """
        if not len(self.unknowns):
            return lambda right: right
        store: Any = np.bincount(self._places, values.ravel(), self._layout.size + 1)
        width = self._free.shape[1]
        store[self._own[nodes]] += blocks[(slice(None), *np.tril_indices(width))]
        if shift:
            diagonal = store[self._diagonal]
            floor = np.where(self.unknowns % width < 3, float(np.abs(values[:, :6]).mean()), 0.0)
            store[self._diagonal] += shift * (diagonal + floor)
        return self._layout.factor(store[:-1])


def _layout(points: Floats, edges: Ints, sizes: Ints) -> _Band | _Fronts:
    # No sheet or solid with so many unknowns has a narrow band.
    if sizes.sum() < 12_000 or len(edges) < 1.5 * len(points):
        order = band_order(points, edges) if len(points) else np.zeros(0, np.int64)
        band = _Band(order, edges, sizes)
        if band.width**2 <= _BAND_WORK:
            return band
    return _Fronts(points, edges, sizes)


class _Band:
    """LAPACK's lower band storage."""

    def __init__(self, order: Ints, edges: Ints, sizes: Ints) -> None:
        self.order, self._firsts = order, offsets(sizes[order])
        ranks = np.sort(np.argsort(order)[edges], axis=1)
        reaches = self._firsts[ranks[:, 1] + 1] - self._firsts[ranks[:, 0]]
        self.width = int(reaches.max(initial=sizes.max(initial=1)))
        self.size = self.width * int(self._firsts[-1])

    def locate(self, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        """Where the block of two nodes starts, by their ranks; and the stride of its columns."""
        stride = np.full(len(rows), self.width - 1, np.int64)
        return self._firsts[columns] * stride + self._firsts[rows], stride

    def factor(self, store: Floats) -> Solve | None:
        lapack = scipy.linalg.lapack
        band, failed = lapack.dpbtrf(store.reshape(-1, self.width).T, lower=1, overwrite_ab=1)
        return None if failed else lambda right: lapack.dpbtrs(band, right, lower=1)[0]


@dataclass(eq=False)
class _Front:
    """The unknowns `own`, and the later ones, `border`, that eliminating them changes.

    Each of the `children` leaves a matrix over its own border. Its `pieces` say which rectangle of
    that goes where: in 0, the own block; 1, the border's rows of it; or 2, the border's block.
    """

    own: slice
    border: Ints
    start: int
    children: list[_Front]
    pieces: list[tuple[int, tuple[slice, slice], tuple[slice, slice]]] = field(default_factory=list)


class _Fronts:
    """The multifrontal method: each front is factorized densely, and updates its parent."""

    def __init__(self, points: Floats, edges: Ints, sizes: Ints) -> None:
        count = len(points)
        self.order, self._owners = dissect(points, edges, int(_LEAF_UNKNOWNS / sizes.mean()))
        sizes, starts = sizes[self.order], offsets(np.bincount(self._owners))
        self._firsts = firsts = offsets(sizes)
        borders, parents = _borders(np.sort(np.argsort(self.order)[edges]), self._owners, starts)
        nodes, bounds = np.concatenate(borders), offsets(np.array([len(b) for b in borders]))
        homes = np.repeat(np.arange(len(borders)), np.diff(bounds))
        reached = offsets(sizes[nodes])
        self._keys, self._rows = (
            pair_keys(homes, nodes, count),
            reached[:-1] - reached[bounds[homes]],
        )
        self._low = firsts[starts[:-1]]
        self._wide, self._tall = np.diff(firsts[starts]), np.diff(reached[bounds])
        self._starts = offsets(self._wide * (self._wide + self._tall))
        self.size = int(self._starts[-1])
        if self.size > MAX_FACTOR:
            raise InputError("The frame is too large a solid to analyse. Take it in parts.")
        unknowns, limits = runs(firsts[nodes], sizes[nodes])[0], firsts[starts].tolist()
        self._fronts = [
            _Front(slice(*limits[at : at + 2]), border, int(self._starts[at]), [])
            for at, border in enumerate(np.split(unknowns, reached[bounds[1:-1]]))
        ]
        for front, parent in zip(self._fronts, parents, strict=True):
            if parent >= 0:
                self._fronts[parent].children.append(front)
        self._cut_pieces(homes, np.array(parents)[homes], nodes, sizes[nodes])

    def _cut_pieces(self, homes: Ints, parents: Ints, nodes: Ints, sizes: Ints) -> None:
        """Finds the runs of each border that stay together in its parent's front."""
        outer, rows = self._find(nodes, parents)
        goes_on = (homes[1:] == homes[:-1]) & (outer[1:] == outer[:-1])
        goes_on &= rows[1:] == (rows + sizes)[:-1]
        heads = np.flatnonzero(np.append(True, ~goes_on)[: len(nodes)])
        lengths = np.diff(offsets(sizes)[np.append(heads, len(nodes))])
        columns = homes[heads], outer[heads], rows[heads], self._rows[heads], lengths
        before: list[tuple[int, slice, slice]] = []
        for home, side, there, here, length in zip(*(c.tolist() for c in columns), strict=True):
            before = before if here else []
            target, source = slice(there, there + length), slice(here, here + length)
            before.append((side, target, source))
            self._fronts[home].pieces += [
                (side + other, (target, to), (source, of)) for other, to, of in before
            ]

    def _find(self, ranks: Ints, fronts: Ints) -> tuple[Ints, Ints]:
        """1 where each node is in the border of its front, not its own; and its first row there."""
        outer = self._owners[ranks] != fronts
        rows = self._firsts[ranks] - self._low[fronts]
        keys = pair_keys(fronts[outer], ranks[outer], len(self._owners))
        rows[outer] = self._rows[np.searchsorted(self._keys, keys)]
        return outer.astype(np.int64), rows

    def locate(self, rows: Ints, columns: Ints) -> tuple[Ints, Ints]:
        """Where the block of two nodes starts, by their ranks; and the stride of its columns."""
        fronts = self._owners[columns]
        (outer, places), wide = self._find(rows, fronts), self._wide[fronts]
        stride = np.where(outer, self._tall[fronts], wide)
        across = (self._firsts[columns] - self._low[fronts]) * stride
        return self._starts[fronts] + outer * wide**2 + across + places, stride

    def factor(self, store: Floats) -> Solve | None:
        blas, lapack = scipy.linalg.blas, scipy.linalg.lapack
        updates: dict[_Front, Floats] = {}
        steps: list[tuple[slice, Ints, Floats, Floats]] = []
        for front in self._fronts:
            wide, tall = front.own.stop - front.own.start, len(front.border)
            middle = front.start + wide * wide
            own = store[front.start : middle].reshape(wide, wide).T
            below = store[middle : middle + wide * tall].reshape(wide, tall).T
            blocks = own, below, np.zeros((tall, tall), order="F")
            for child in front.children:
                update = updates.pop(child)
                for block, target, source in child.pieces:
                    part = blocks[block][target]
                    part += update[source]
            if lapack.dpotrf(own, 1, 0, 1)[1]:
                return None
            # Multiplying by the inverse is much quicker than a triangular solve, here and below.
            lapack.dtrtri(own, 1, 0, 1)
            if tall:
                blas.dtrmm(1.0, own, below, 1, 1, 1, 0, 1)
                updates[front] = blas.dsyrk(-1.0, below, 1.0, blocks[2], 0, 1, 1)
            steps.append((front.own, front.border, own, below))

        def solve(right: Floats) -> Floats:
            if right.ndim > 1 and right.shape[1] < 3:
                return np.stack([solve(column) for column in right.T], axis=1)
            values = np.array(right, np.float64, order="C")
            for span, border, inverse, lower in steps:
                values[span] = part = inverse @ values[span]
                values[border] -= lower @ part
            for span, border, inverse, lower in reversed(steps):
                values[span] = inverse.T @ (values[span] - lower.T @ values[border])
            return values

        return solve


def _borders(edges: Ints, owners: Ints, starts: Ints) -> tuple[list[Ints], list[int]]:
    """For each front, the later nodes that its part touches; and the front that it updates."""
    count = len(owners)
    outward = edges[owners[edges[:, 0]] != owners[edges[:, 1]]]
    keys = np.unique(pair_keys(owners[outward[:, 0]], outward[:, 1], count))
    cuts = np.searchsorted(keys, count * np.arange(1, len(starts) - 1))
    touched = [[nodes] for nodes in np.split(keys % count, cuts)]
    borders, parents = [], []
    for front, parts in enumerate(touched):
        nodes = np.unique(np.concatenate(parts)) if len(parts) > 1 else parts[0]
        borders.append(nodes[np.searchsorted(nodes, starts[front + 1]) :])
        parents.append(int(owners[borders[-1][0]]) if len(borders[-1]) else -1)
        if parents[-1] >= 0:
            touched[parents[-1]].append(borders[-1])
    return borders, parents
