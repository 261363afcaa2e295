"""Runs of members between two nodes, and loads along runs of nodes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Ints, norm, segment_distance
from ..errors import InputError
from ..lazy import scipy


def route(
    nodes: Floats, members: Ints, start: int, end: int, weights: Sequence[float] = (1, 1, 1)
) -> Ints:
    """The nodes along the members from `start` to `end`, keeping near the straight line.

    A member costs its length, times 1 + 4 d / l: d is how far its middle strays from that line,
    with x, y and z scaled by `weights`, and l is the median member's length.
    """
    if start == end:
        return np.array([start], np.int64)
    pairs = np.unique(np.sort(members, axis=1), axis=0)
    ends = nodes[pairs]
    lengths, scale = norm(ends[:, 1] - ends[:, 0]), np.asarray(weights, np.float64)
    strays = segment_distance(ends.mean(axis=1) * scale, nodes[start] * scale, nodes[end] * scale)
    typical = (float(np.median(lengths)) if len(lengths) else 0.0) or 1.0
    costs = np.maximum(lengths, 1e-9 * typical) * (1 + 4 * strays[0] / typical)
    places = tuple(pairs.T.astype(np.int32))
    graph = scipy.sparse.csr_matrix((costs, places), shape=(len(nodes), len(nodes)))
    before = scipy.sparse.csgraph.dijkstra(graph, False, start, return_predecessors=True)[1]
    if before[end] < 0:
        raise InputError("No members lead from one end of the line to the other.")
    run = [end]
    while run[-1] != start:
        run.append(int(before[run[-1]]))
    return np.array(run[::-1], np.int64)


def lever_shares(lengths: Floats, begins: Floats, ends: Floats) -> Floats:
    """(k + 1,) the length that each node carries, of a run of k pieces with these `lengths`.

    Each piece is loaded from the share `begins` of it to the share `ends`. That goes to its two
    nodes by the lever rule, which keeps the load's sum and its moment.
    """
    loaded, middles = lengths * (ends - begins), (begins + ends) / 2
    return np.append(loaded * (1 - middles), 0) + np.append(0, loaded * middles)
