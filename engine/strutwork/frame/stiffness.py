"""The stiffness matrix of a pin-jointed frame: its solution, or its mechanisms."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Sparse, unit
from ..cholesky import Cholesky, Solve, negative_eigenvalues
from ..errors import InputError, listed
from ..lazy import scipy
from .frame import Frame

MAX_MEMBERS = 1_200_000
#: A motion that stretches the members by less than this share of its size is a mechanism.
SLACK = 1e-7
_MAX_COUNTED = 30_000


class Stiffness:
    """Keeps what does not depend on the sections. Vectors hold the free coordinates only."""

    def __init__(self, frame: Frame, precision: float = 0.0) -> None:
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
        #: Along x, y and z; or at a slanting support, along its own axes.
        self.held = np.zeros(frame.nodes.shape, bool)
        np.logical_or.at(self.held, frame.supports.nodes, frame.supports.fixed)
        self._slanting, self._axes, firm = frame.supports.own_axes()
        self.held[self._slanting] = firm
        self.free = np.flatnonzero(~self.held.ravel())
        ends = unit(frame.spans)[:, None] * [[-1], [1]]
        places = np.full(len(frame.nodes), -1)
        places[self._slanting] = np.arange(len(firm))
        turned = places[frame.members] >= 0
        axes = self._axes[places[frame.members[turned]]]
        ends[turned] = np.einsum("kij,kj->ki", axes, ends[turned])
        columns = (3 * frame.members[:, :, None] + np.arange(3)).ravel()
        #: Takes all the nodes' displacements to the members' elongations.
        self.whole = scipy.sparse.csr_matrix(
            (ends.ravel(), columns, np.arange(0, 6 * count + 1, 6)),
            shape=(count, self.held.size),
        )
        self.stretch = self.whole[:, self.free]
        # Round-off in the coordinates turns members, and so lends a mechanism a false stiffness.
        self.slack = max(SLACK, 2 * precision / float(np.median(frame.lengths)))
        self._cholesky: Cholesky | None = None

    def factor(self, springs: Floats) -> Solve:
        """Solves for members of stiffness `springs`, (m,), even if the frame is a mechanism."""
        if not len(self.free):
            return lambda right: right
        matrix = self._matrix(springs, 4e-15 * float(springs.mean()))
        if self._cholesky is None:
            self._cholesky = Cholesky(matrix)
            if not self._cholesky.fits:
                raise InputError("The frame is too large a solid to analyse. Take it in parts.")
        return self._cholesky.factor(matrix)

    def softest(self, solve: Solve, loads: Floats) -> tuple[Floats, float]:
        """The motion that the frame resists least, and how much it stretches the members.

        Of many mechanisms, it is the one that the loads would start.
        """
        if not len(self.free):
            return loads, np.inf
        anything = np.random.default_rng(0).standard_normal(len(self.free))
        motions = np.stack([loads if loads.any() else anything, anything], axis=1)
        for _ in range(4):
            motions = solve(motions / np.abs(motions).max(axis=0))
        motions /= np.linalg.norm(motions, axis=0)
        stretches = np.linalg.norm(self.stretch @ motions, axis=0)
        chosen = 0 if stretches[0] < self.slack else 1
        return motions[:, chosen], float(stretches[chosen])

    def mechanisms(self) -> int | None:
        """How many independent mechanisms there are; None if the frame is too large to count."""
        if len(self.free) > _MAX_COUNTED:
            return None
        shift = max(self.slack**2, 1e-12)
        return max(negative_eigenvalues(self._matrix(np.ones(self.whole.shape[0]), -shift)), 1)

    def respond(self, solve: Solve, springs: Floats, loads: Floats) -> tuple[Floats, Floats]:
        """Displacements and member forces. Refining the forces balances even a slender frame."""
        moves: Floats = np.zeros(len(loads))
        forces: Floats = np.zeros(len(springs))
        rest = loads
        for _ in range(30):
            if np.abs(rest).max(initial=0.0) <= 1e-14 * np.abs(forces).max():
                break
            step = solve(rest)
            moves, forces = moves + step, forces + springs * (self.stretch @ step)
            rest = loads - self.stretch.T @ forces
        forces[np.abs(forces) < 1e-13 * np.abs(forces).max()] = 0
        return moves, forces

    def spread(self, values: Floats) -> Floats:
        """(n, 3) from the free coordinates, with zero at the held ones."""
        full = np.zeros(self.held.size)
        full[self.free] = values
        return self._turned(full.reshape(-1, 3), back=True)

    def gather(self, vectors: Floats) -> Floats:
        """The free coordinates of (n, 3) vectors."""
        return self._turned(vectors).ravel()[self.free]

    def reactions(self, forces: Floats, loads: Floats) -> Floats:
        """(n, 3) what the supports must add to the members' forces and the (n, 3) loads."""
        lacking = (self.whole.T @ forces).reshape(-1, 3) - self._turned(loads)
        return self._turned(np.where(self.held, lacking, 0), back=True)

    def _turned(self, vectors: Floats, back: bool = False) -> Floats:
        turned, rule = vectors.copy(), "kji,kj->ki" if back else "kij,kj->ki"
        turned[self._slanting] = np.einsum(rule, self._axes, vectors[self._slanting])
        return turned

    def _matrix(self, springs: Floats, shift: float) -> Sparse:
        matrix = self.stretch.T @ (scipy.sparse.diags(springs) @ self.stretch)
        return (matrix + shift * scipy.sparse.identity(len(self.free))).tocsr()
