"""A frame as unknowns: which coordinates are free, and how the nodes reach the members."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask, Sparse, components, norm, sum_by, unit
from ..cholesky import Solve
from ..errors import InputError, listed
from ..lazy import scipy
from .beam_column import Members, Pose, cross
from .factorization import Pattern, entries
from .frame import Frame
from .joints import Joints

MAX_MEMBERS = 1_200_000
#: A motion that deforms the members by less than this share of its size is a mechanism.
SLACK = 1e-7


def check_geometry(frame: Frame) -> None:
    """Refuse a frame that has no members, too many, or one of no length."""
    count = len(frame.members)
    if not 0 < count <= MAX_MEMBERS:
        raise InputError(f"A frame needs from 1 to {MAX_MEMBERS:,} members, not {count:,}.")
    if np.abs(frame.nodes).max() > 1e15:
        raise InputError("A node's coordinate is over the limit of 1e15. Check the units.")
    collapsed = np.flatnonzero(frame.lengths <= 1e-12 * frame.lengths.max())
    if len(collapsed):
        raise InputError(
            f"There is no length to {listed('member', collapsed)}. Merge the ends.",
            edges=frame.members[collapsed],
        )


def plane_normal(frame: Frame) -> Floats | None:
    """The unit normal of the plane that the whole frame lies in, if it is not one line."""
    places = frame.nodes - frame.nodes.mean(axis=0)
    spreads, axes = np.linalg.eigh(places.T @ places)
    if spreads[0] > 1e-10 * spreads[2] or spreads[1] <= 1e-10 * spreads[2]:
        return None
    return axes[:, 0] * np.sign(axes[np.abs(axes[:, 0]).argmax(), 0])


def member_axes(frame: Frame, up: Floats) -> Floats:
    """(m, 2, 3) each member's own y and z. An upright one has y across the frame's plane, or Y."""
    ways = unit(frame.spans)
    sides = cross(up, ways)
    upright = norm(sides) < 1e-4
    if upright.any():
        normal = plane_normal(frame)
        side = normal if normal is not None else np.eye(3)[1 if up[2] else 2]
        sides[upright] = side - ways[upright] * (ways[upright] @ side)[:, None]
    y = unit(sides)
    z = cross(ways, y)
    if frame.joints is not None and frame.joints.roll.any():
        angles = np.radians(frame.joints.roll)[:, None]
        y, z = np.cos(angles) * y + np.sin(angles) * z, np.cos(angles) * z - np.sin(angles) * y
    return np.stack([y, z], axis=1)


class Structure:
    """What does not depend on sections or loads. Each node has `width` coordinates: 3, or 6.

    Arrays on the nodes are (n, width, k), along the world's axes; arrays on the members are
    (m, 3 or 9, k), as `beam_column` describes; and the solver's vectors are (u, k).
    """

    def __init__(
        self, frame: Frame, up: Floats, precision: float = 0.0, pattern: Pattern | None = None
    ) -> None:
        self.frame, self.up, supports, count = frame, up, frame.supports, len(frame.nodes)
        self.joints = joints = frame.joints or Joints.all("pinned", len(frame.members))
        stiff = joints.beams | joints.twists
        self.width = width = 6 if stiff.any() else 3
        #: (n, 6) along x, y and z, or a slanting support's own axes; and about x, y and z.
        self.held = np.zeros((count, 6), bool)
        rows, columns = np.nonzero(np.hstack([supports.fixed, supports.clamped]))
        self.held[supports.nodes[rows], columns] = True
        self._slanting: Ints = np.zeros(0, np.int64)
        self._axes: Floats = np.zeros((0, 3, 3))
        if supports.along.any():
            self._slanting, self._axes, firm = supports.own_axes()
            self.held[self._slanting, :3] = firm
        self.springs = np.zeros((count, 6))
        np.add.at(self.springs, supports.nodes, supports.springs)
        self.free = free = ~self.held[:, :width]
        if width == 6:
            free[:, 3:] &= (np.bincount(frame.members[stiff].ravel(), None, count) > 0)[:, None]
        fits = pattern is not None and pattern.fits(frame.members, free)
        self.pattern = pattern if pattern and fits else Pattern(frame.nodes, frame.members, free)
        #: (u,) which unknowns are moves, not turns.
        self.moves: Mask = self.pattern.unknowns % width < 3
        self.typical = float(np.median(frame.lengths))
        # Round-off in the coordinates turns members, and so lends a mechanism a false stiffness.
        self.slack = max(SLACK, 2 * precision / self.typical)
        self.first, self.second = np.ascontiguousarray(frame.members.T)

    @cached_property
    def axes(self) -> Floats:
        """(m, 2, 3) each member's own y and z."""
        return member_axes(self.frame, self.up)

    @cached_property
    def pose(self) -> Pose:
        """The members at rest."""
        ends = np.stack([self.axes] * 2, axis=2) if self.width == 6 else None
        return Pose(self.frame.spans, ends)

    @property
    def jacobian(self) -> Floats:
        return self.pose.jacobian

    @cached_property
    def released(self) -> Mask:
        """(m, 2 planes, 2 ends). Moving along y turns an end about z."""
        return np.ascontiguousarray(self.joints.released[:, :, :0:-1].transpose(0, 2, 1))

    @cached_property
    def strain_weights(self) -> Floats:
        """(m, 6 or 1) takes natural deformations to lengths, and a released one to zero."""
        lengths = self.frame.lengths[:, None]
        if self.width == 3:
            return np.ones(lengths.shape)
        resisted = np.column_stack([self.joints.twists, ~self.released.reshape(-1, 4)])
        return np.hstack([np.ones(lengths.shape), resisted * lengths])

    def members(self, axial: Floats, torsional: Floats, flexural: Floats) -> Members:
        """For (m,) EA, (m,) GJ and (m, 2) EI."""
        twists = self.joints.twists
        return Members(self.frame.lengths, axial, torsional * twists, flexural, self.released)

    def spread(self, values: Floats) -> Floats:
        """From the solver's vectors to the nodes, with zero at the held coordinates."""
        full = np.zeros((self.free.size, values.shape[1]))
        full[self.pattern.unknowns] = values
        return self.turn(full.reshape(*self.free.shape, -1), back=True)

    def gather(self, nodal: Floats) -> Floats:
        """From the nodes to the solver's vectors."""
        return self.turn(nodal).reshape(self.free.size, -1).take(self.pattern.unknowns, axis=0)

    def held_part(self, nodal: Floats) -> Floats:
        """What is left of (n, 3 or 6, k) vectors without their parts along the free coordinates."""
        return self.turn(self.turn(nodal) * self.held[:, : nodal.shape[1], None], back=True)

    def turn(self, nodal: Floats, back: bool = False) -> Floats:
        """To the slanting supports' own axes, or `back`."""
        if len(self._slanting):
            nodal, axes = nodal.copy(), self._axes.transpose(0, 2, 1) if back else self._axes
            nodal[self._slanting, :3] = axes @ nodal[self._slanting, :3]
        return nodal

    def relative(self, nodal: Floats) -> Floats:
        """From the nodes' displacements to the members'."""
        first, second = nodal.take(self.first, axis=0), nodal.take(self.second, axis=0)
        second[:, :3] -= first[:, :3]
        if self.width == 3:
            return second
        return np.concatenate([second[:, :3], first[:, 3:], second[:, 3:]], axis=1)

    def collect(self, ends: Floats) -> Floats:
        """From the forces that the members need to those that the nodes must give."""
        count = ends.shape[2]
        return (self._collector @ ends.reshape(-1, 3 * count)).reshape(-1, self.width, count)

    @cached_property
    def _collector(self) -> Sparse:
        count, first, second = len(self.first), self.first, self.second
        starts: Ints
        if self.width == 3:
            rows, signs, starts = self.frame.members, [-1.0, 1], 2 * np.arange(count + 1)
        else:
            rows = np.stack([2 * first, 2 * second, 2 * first + 1, 2 * second + 1], axis=1)
            signs, starts = [-1.0, 1, 1, 1], np.append(0, np.cumsum(np.tile([2, 1, 1], count)))
        shape = self.free.size // 3, len(starts) - 1
        return scipy.sparse.csc_matrix((np.tile(signs, count), rows.ravel(), starts), shape)

    def whole(self, matrices: Floats, members: Ints) -> Floats:
        """(k, 2w, 2w) some of the members' matrices, over the coordinates of both their nodes."""
        source, signs = _EXPANSIONS[self.width]
        full = matrices[members][:, source][:, :, source] * (signs * signs[:, None])
        places = np.full(len(self.free), -1)
        places[self._slanting] = np.arange(len(self._slanting))
        for end, at in enumerate((slice(0, 3), slice(self.width, self.width + 3))):
            own = places[self.frame.members[members, end]]
            axes, which = self._axes[own[own >= 0]], np.flatnonzero(own >= 0)
            full[which, at] = axes @ full[which, at]
            full[which, :, at] = full[which, :, at] @ axes.transpose(0, 2, 1)
        return full

    def node_stiffness(self, members: Members) -> tuple[Ints, Floats]:
        """The nodes with springs, and their (s, w, w) stiffness along the world's axes.

        A spin that nothing resists, such as a beam's about its own axis, moves no node and is no
        mechanism. It gets a spring too, which no load but a moment about that axis can strain.
        """
        springs, spins = self.springs[:, : self.width], self._spins
        nodes = np.union1d(np.flatnonzero(springs.any(axis=1)), spins[0])
        blocks = springs[nodes, :, None] * np.eye(self.width)
        if len(spins[0]):
            sizes = np.repeat(members.torsion + members.flexural.max(axis=1) / members.lengths, 2)
            sizes = np.bincount(self.frame.members.ravel(), sizes)[spins[0], None, None]
            blocks[np.searchsorted(nodes, spins[0]), 3:, 3:] += 100 * sizes * spins[1]
        return nodes, blocks

    @cached_property
    def _spins(self) -> tuple[Ints, Floats]:
        """Nodes, and (s, 3, 3) projections on the axes about which they spin freely."""
        count, ends, twists = len(self.free), self.frame.members, self.joints.twists
        if self.width == 3 or self._is_bent_every_way():
            return np.zeros(0, np.int64), np.zeros((0, 3, 3))
        ways = self.pose.ways
        squares = np.einsum("mpi,mpj->mpij", self.axes[:, ::-1], self.axes[:, ::-1])
        resisted = (~self.released).transpose(0, 2, 1) @ squares.reshape(-1, 2, 9)
        bent = sum_by(ends.ravel(), resisted.reshape(-1, 9), count).reshape(-1, 3, 3)
        bent += (~self.free[:, 3:] | (self.springs[:, 3:] > 0))[:, None] * np.eye(3)
        loose = np.linalg.det(bent) < 1e-7
        touching = np.flatnonzero(twists & (loose[self.first] | loose[self.second]))
        axial = np.einsum("ki,kj->kij", ways[touching], ways[touching]).reshape(-1, 9)
        twisted = sum_by(ends[touching].ravel(), np.repeat(axial, 2, 0), count).reshape(-1, 3, 3)
        sizes, axes = np.linalg.eigh((bent + twisted)[loose])
        spins = np.zeros((count, 3, 3))
        spins[loose] = np.einsum("kia,ka,kja->kij", axes, 1.0 * (sizes < 1e-8), axes)
        # A straight run of members that carry torsion may spin as one. It is held at its ends.
        idle = np.zeros(len(ends), bool)
        resistance = np.einsum("keij,kij->k", bent[ends[touching]], axial.reshape(-1, 3, 3))
        idle[touching] = resistance < 1e-8
        if idle.any():
            total, labels = components(count, *ends[twists].T)
            anchored = np.bincount(labels[self.first[twists & ~idle]], None, total) > 0
            tips = ~anchored[labels] & (np.bincount(ends[twists].ravel(), None, count) == 1)
            spins[tips] += twisted[tips]
        nodes = np.flatnonzero(spins.reshape(-1, 9).any(axis=1))
        return nodes, spins[nodes]

    def _is_bent_every_way(self) -> bool:
        """A quick test for the usual rigid frame, in which no node can spin.

        No end is released; and at each node two members meet at an angle, or else torsion leads
        to a node where two do.
        """
        if self.joints.released.any():
            return False
        ends, ways = self.frame.members, self.pose.ways
        last = np.zeros((len(self.free), 3))
        last[self.first], last[self.second] = ways, ways
        askew = np.abs(np.einsum("mei,mi->me", last.take(ends, axis=0), ways)) < 0.999
        firm = np.bincount(ends[askew], None, len(last)) > 0
        return bool((firm[self.first] | firm[self.second]).all())

    def own_blocks(self, nodes: Ints, blocks: Floats) -> Floats:
        """The `nodes`' (s, w, w) matrices, in the slanting supports' own axes."""
        if not (len(nodes) and len(self._slanting)):
            return blocks
        full = np.zeros((len(self.free), self.width, self.width))
        full[nodes] = blocks
        return self.turn(self.turn(full).transpose(0, 2, 1))[nodes]

    def factor(
        self, matrices: Floats, own: tuple[Ints, Floats], shift: float = 0.0
    ) -> Solve | None:
        """Solves with the members' `matrices` and the nodes' `own`; None unless they are stable."""
        (source, signs), (rows, columns) = _EXPANSIONS[self.width], entries(self.width)
        flat = source[rows] * matrices.shape[1] + source[columns]
        values = matrices.reshape(len(matrices), -1).take(flat, axis=1)
        values *= signs[rows] * signs[columns]
        if len(self._slanting):
            turned = np.flatnonzero(np.isin(self.frame.members, self._slanting).any(axis=1))
            values[turned] = self.whole(matrices, turned)[:, rows, columns]
        return self.pattern.factor(values, own[0], self.own_blocks(*own), shift)


#: For each coordinate of a member's two nodes, the member's own coordinate, and its sign there.
_EXPANSIONS = {
    3: (np.array([0, 1, 2, 0, 1, 2], np.int64), np.repeat([-1.0, 1], 3)),
    6: (np.array([0, 1, 2, 3, 4, 5, 0, 1, 2, 6, 7, 8], np.int64), np.repeat([-1.0, 1, 1, 1], 3)),
}
