"""Orders a frame's nodes so that its stiffness matrix has a small Cholesky factor."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints, incidence, pair_keys
from ..lazy import scipy


def band_order(points: Floats, edges: Ints) -> Ints:
    """The nodes along the longest side, or by reverse Cuthill–McKee: whichever has less band."""
    count = len(points)
    graph = incidence(edges.ravel(), edges[:, ::-1].ravel(), (count, count))
    orders = (
        scipy.sparse.csgraph.reverse_cuthill_mckee(graph, symmetric_mode=True).astype(np.int64),
        np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable"),
    )

    def width(order: Ints) -> int:
        ranks = np.argsort(order)[edges]
        return int(np.abs(ranks[:, 0] - ranks[:, 1]).max(initial=0))

    return min(orders, key=width)


def dissect(points: Floats, edges: Ints, leaf: int) -> tuple[Ints, Ints]:
    """Nested dissection on the coordinates: the nodes in order, and the front of each of those.

    Every part of more than `leaf` nodes is halved across its longest side. The nodes along the cut
    are a front, which comes after both halves. Fronts are numbered in that order, from 0.
    """
    count = len(points)
    # A part is a path in the binary tree of cuts, with a leading 1.
    paths, depths = np.ones(count, np.int64), np.zeros(count, np.int64)
    ranks = np.argsort(np.argsort(points, axis=0, kind="stable"), axis=0)
    places = ranks[:, 0].copy()
    active: Ints = np.arange(count)
    first, second = edges.T
    while len(active):
        starts = np.flatnonzero(np.diff(paths[active], prepend=0))
        sizes = np.diff(starts, append=len(active))
        owners, own = np.repeat(np.arange(len(starts), dtype=np.int64), sizes), points[active]
        sides = np.maximum.reduceat(own, starts) - np.minimum.reduceat(own, starts)
        axes = np.argsort(sides, axis=1)[owners]
        # A cut's nodes are kept in order along it, so that a part touches few runs of them.
        places[active] = ranks[active, axes[:, 1]]
        active = active[np.argsort(pair_keys(owners, ranks[active, axes[:, 2]], count))]
        half = np.full(count, -1, np.int64)
        large = sizes[owners] > leaf
        half[active[large]] = (np.arange(len(active)) >= (starts + sizes // 2)[owners])[large]
        inside = (half[first] >= 0) & (half[second] >= 0)
        first, second = first[inside], second[inside]
        across, beside = half[first] != half[second], np.zeros(count, bool)
        beside[first[across]] = beside[second[across]] = True
        # Either bank of the cut parts the halves. The one with fewer nodes is taken.
        banks = np.bincount(2 * owners + (half[active] > 0), beside[active], 2 * len(starts))
        cut = beside[active] & (half[active] == banks.reshape(-1, 2).argmin(axis=1)[owners])
        active = active[large & ~cut]
        paths[active] = 2 * paths[active] + half[active]
        depths[active] += 1
    below = depths.max() - depths
    order = np.lexsort((places, below, (paths + 1) << below))
    return order, np.cumsum(np.diff(paths[order], prepend=paths[order[0]]) != 0)
