"""What a frame and its members span: between which supports, and between which joints."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask, dot, norm, offsets
from ..lazy import scipy
from .frame import Frame
from .joints import CURVED, STRAIGHT, runs
from .structure import Structure


def supported(frame: Frame) -> Mask:
    """(n,) the nodes with a support of their own, and not only what holds every node alike."""
    supports, count = frame.supports, len(frame.nodes)
    ways = np.zeros((count, 9), bool)
    rows, columns = np.nonzero(
        np.hstack([supports.fixed, supports.clamped, supports.springs[:, :3] > 0])
    )
    ways[supports.nodes[rows], columns] = True
    if supports.along.any():
        nodes, _, firm = supports.own_axes()
        ways[nodes, :3] = firm
    counts = ways.sum(axis=1)
    return counts > (counts.min() if counts.min() < 3 else 0)


class Spans:
    """Lengths for the checks, in metres."""

    def __init__(self, structure: Structure) -> None:
        self._structure, self._frame = structure, structure.frame

    @cached_property
    def supported(self) -> Mask:
        return supported(self._frame)

    @cached_property
    def _straight(self) -> Ints:
        frame = self._frame
        labels = runs(frame, self._structure.joints, STRAIGHT, self.supported)
        if labels.max() + 1 == len(labels):
            return labels
        # Many slight kinks add up to a curve, whose pieces each stand for themselves.
        order = np.argsort(labels, kind="stable")
        starts, ends = (
            2 * offsets(np.bincount(labels))[:-1],
            frame.nodes[frame.members[order].ravel()],
        )
        chords = norm(np.maximum.reduceat(ends, starts) - np.minimum.reduceat(ends, starts))
        curved = (chords < (1 - 2e-5) * np.bincount(labels, frame.lengths))[labels]
        apart = np.where(curved, len(labels) + np.arange(len(labels)), labels)
        return np.unique(apart, return_inverse=True)[1]

    @cached_property
    def curves(self) -> Ints:
        """(m,) a label for each straight or curved run of members. A run has one section."""
        return runs(self._frame, self._structure.joints, CURVED, self.supported)

    @cached_property
    def buckling_lengths(self) -> Floats:
        """(m,) the length of the straight run that each member is a piece of."""
        return np.bincount(self._straight, self._frame.lengths).astype(np.float64)[self._straight]

    def straightened(self, moves: Floats) -> Floats:
        """The (n, 3) `moves`, but with the nodes inside a straight run kept in line."""
        frame, labels = self._frame, np.repeat(self._straight, 2)
        if labels.max() + 1 == len(frame.members):
            return moves
        keys, counts = np.unique(labels * len(moves) + frame.members.ravel(), return_counts=True)
        owners, nodes = np.divmod(keys, len(moves))
        tips = np.zeros((labels.max() + 1, 2), np.int64)
        tips[owners[counts == 1][::2]] = nodes[counts == 1].reshape(-1, 2)
        inner, (first, last) = nodes[counts > 1], tips[owners[counts > 1]].T
        chords = frame.nodes[last] - frame.nodes[first]
        shares = dot(frame.nodes[inner] - frame.nodes[first], chords)
        shares = (shares / np.maximum(dot(chords, chords), 1e-300))[:, None]
        moves = moves.copy()
        moves[inner] = (1 - shares) * moves[first] + shares * moves[last]
        return moves

    @cached_property
    def span(self) -> float:
        """Twice the furthest that a node, or a member's middle, is from what holds the frame up."""
        frame, structure = self._frame, self._structure
        up = np.broadcast_to(structure.up[:, None], (len(frame.nodes), 3, 1))
        bearing = (
            norm(structure.held_part(up)[..., 0]) + structure.springs[:, :3] @ structure.up > 0.1
        )
        # Where every node is held upright, the frame lies flat and spans in its own plane.
        if bearing.all() and self.supported.any() and len(frame.members) > 1:
            bearing = self.supported
        places = frame.nodes[bearing if bearing.any() else self.supported]
        if not len(places):
            return float(norm(np.ptp(frame.nodes, axis=0)))
        points = np.vstack([frame.nodes, frame.nodes[structure.first] + frame.spans / 2])
        return 2 * float(scipy.spatial.cKDTree(places).query(points)[0].max())
