"""What to make: members grouped by length, and nodes by type."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, angle_between, members_of, offsets, pair_keys
from ..errors import require_positive
from ..frame import Frame

#: Angles between members that differ by less than this many degrees are the same.
ANGLE_TOLERANCE = 0.1
#: At a node with more members than this, only each member's nearest neighbours are compared.
_ALL_PAIRS = 16


@dataclass(frozen=True, eq=False)
class CutList:
    """`marks`, (m,), is each member's group, from the shortest; `types`, (n,), each node's."""

    frame: Frame
    marks: Ints
    types: Ints


def _grouped(values: Floats, tolerance: float) -> Ints:
    """The fewest groups in which no two values differ by more than the tolerance."""
    order = np.argsort(values, axis=None)
    ordered = values.ravel()[order]
    following = np.searchsorted(ordered, ordered + tolerance, side="right")
    # Values that differ by round-off alone must not be parted.
    distinct = np.flatnonzero(np.diff(ordered, prepend=-np.inf) > 1e-6 * tolerance)
    begins, at = np.zeros(len(order), np.int64), 0
    while at < len(order):
        begins[at], stop = 1, int(following[at])
        whole = int(distinct[np.searchsorted(distinct, stop, side="right") - 1])
        at = whole if at < whole and stop < len(order) else stop
    groups = np.empty(len(order), np.int64)
    groups[order] = np.cumsum(begins) - 1
    return groups.reshape(values.shape)


def length_groups(lengths: Floats, tolerance: float) -> Ints:
    """(m,) the marks of a cut list, without its types of node."""
    return _grouped(lengths, tolerance)


def cut_list(frame: Frame, tolerance: float = 0.001, layers: Ints | None = None) -> CutList:
    """Group members whose lengths are within `tolerance` of each other, from node to node.

    Nodes are of one type if they are in one layer, and join the same marks at the same angles.
    Mirror images count as one type.
    """
    require_positive("tolerance", tolerance)
    marks, ends = _grouped(frame.lengths, tolerance), frame.members.ravel()
    layers = np.zeros(len(frame.nodes), np.int64) if layers is None else layers
    order, valences = np.argsort(ends, kind="stable"), np.bincount(ends, minlength=len(frame.nodes))
    starts, types, used = offsets(valences), np.zeros(len(frame.nodes), np.int64), 0
    for nodes in members_of(valences):
        count = int(valences[nodes[0]])
        own = order[starts[nodes, None] + np.arange(count)]
        arms = frame.spans[own // 2] * (1 - 2 * (own % 2))[..., None]
        a, b = np.triu_indices(count, 1) if count <= _ALL_PAIRS else _neighbours(arms)
        rows = np.arange(len(nodes))[:, None]
        a, b = (np.broadcast_to(side, (len(nodes), side.shape[-1])) for side in (a, b))
        # One pair of arms at a time, which bounds the memory.
        degrees = np.empty(a.shape)
        for pair in range(a.shape[1]):
            degrees[:, pair] = np.degrees(
                angle_between(arms[rows[:, 0], a[:, pair]], arms[rows[:, 0], b[:, pair]])
            )
        angles = _grouped(degrees, ANGLE_TOLERANCE)
        ones, others = marks[own[rows, a] // 2], marks[own[rows, b] // 2]
        pairs = (
            pair_keys(np.minimum(ones, others), np.maximum(ones, others), len(marks)) * 2048
            + angles
        )
        keys = np.column_stack([layers[nodes], np.sort(marks[own // 2]), np.sort(pairs)])
        kinds = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
        types[nodes], used = used + kinds, used + int(kinds.max()) + 1
    return CutList(frame, marks, types)


def _neighbours(arms: Floats) -> tuple[Ints, Ints]:
    """For (n, k, 3) arms, each arm and the next one round its node."""
    axes = np.linalg.svd(np.einsum("nki,nkj->nij", arms, arms))[2]
    turns = np.arctan2(*np.einsum("nki,nai->ank", arms, axes[:, :2]))
    order = np.argsort(turns, axis=1)
    return order, np.roll(order, -1, axis=1)
