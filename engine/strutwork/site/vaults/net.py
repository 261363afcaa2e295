"""The two solves of a network: its nodes for given force densities, and densities for a plan.

A member's force density q is its compression over its length. A free node i is in equilibrium
when Σ q (xᵢ − xⱼ) = −pᵢ over its members, which is linear in the nodes (Schek, "The force density
method for form finding and computation of general networks").
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, Mask, Sparse, dot
from ...cholesky import Cholesky
from ...errors import InputError
from ...frame.factorization import Pattern, entries
from ...lazy import scipy
from ...progress import Steps

#: The strain of a member in plan that changes its force density 2.4 times.
GIVE = 0.02
#: From so many nodes `Pattern` dissects, which for one unknown a node costs more than it saves.
_LARGE = 12_000
#: The least that a node's members keep of the densities wished for them, against other nodes.
_SLACK = 0.3


def _responder(pattern: Pattern, blocks: Floats) -> Callable[[Floats], Floats]:
    """Solves with the sum of each member's [[k, −k], [−k, k]], for its (d, d) one of `blocks`."""
    d, unknowns = blocks.shape[1], pattern.unknowns
    rows, columns = entries(d)
    values = blocks[:, rows % d, columns % d] * np.where(rows // d == columns // d, 1.0, -1.0)
    for shift in (0.0, 1e-12, 1e-8):
        solve = pattern.factor(values, unknowns[:0], blocks[:0], shift)
        if solve is not None:
            break
    else:
        raise InputError("The pattern has members of no length. Use another size or pattern.")

    def respond(pushes: Floats) -> Floats:
        moves = np.zeros((len(pushes) * d, pushes.shape[1] // d))
        moves[unknowns] = solve(pushes.reshape(moves.shape)[unknowns])
        return moves.reshape(pushes.shape)

    return respond


class Net:
    """(m, 2) `members` between (n, 3) `points`, of which the (n,) `held` ones do not move."""

    def __init__(self, points: Floats, members: Ints, held: Mask) -> None:
        self._points, self.members, self.free = points, members, ~held
        rows, signs = np.repeat(np.arange(len(members)), 2), np.tile([-1.0, 1.0], len(members))
        #: (m, n): times the nodes, it gives each member's vector from its first node to its second.
        self.spans: Sparse = scipy.sparse.csr_matrix(
            (signs, (rows, members.ravel())), (len(members), len(held))
        )
        #: (n, m): adds the members' vectors at their second nodes, and takes them at their first.
        self.ends: Sparse = self.spans.T.tocsr()
        self._last: list[Callable[[Floats], Floats]] = []

    @cached_property
    def _scalar(self) -> Pattern:
        return Pattern(self._points, self.members, self.free[:, None])

    @cached_property
    def _plane(self) -> Pattern:
        return Pattern(self._points, self.members, np.column_stack([self.free, self.free]))

    def pushes(self, densities: Floats, nodes: Floats) -> Floats:
        """(n, d) what the members do to the (n, d) nodes."""
        return self.ends @ (densities[:, None] * (self.spans @ nodes))

    def responder(self, densities: Floats) -> Callable[[Floats], Floats]:
        """A function from (n, d) pushes to the moves of the free nodes that would give them."""
        if len(self.free) < _LARGE:
            return _responder(self._scalar, densities[:, None, None])
        spans = self.spans[:, self.free]
        matrix = spans.T @ scipy.sparse.diags(densities + 1e-14 * densities.max()) @ spans
        solve = Cholesky(matrix).factor(matrix)

        def respond(pushes: Floats) -> Floats:
            moves = np.zeros(pushes.shape)
            moves[self.free] = solve(pushes[self.free])
            return moves

        return respond

    def stiffness(self, blocks: Floats) -> Callable[[Floats], Floats]:
        """As `responder`, in plan, for members with these (m, 2, 2) stiffnesses."""
        return _responder(self._plane, blocks)

    def densities(
        self, plan: Floats, wished: Floats, start: Floats | None = None, steps: int = 40
    ) -> Steps[Floats]:
        """(m,) densities near the `wished` ones that are in equilibrium near the (n, 2) `plan`.

        Each is q = q₀ (s + √(1 + s²)), where s is its member's strain from the plan over `GIVE`.
        That is positive whatever the strain, and equilibrium is the one minimum of a convex
        energy, which Newton's method finds from `start`.
        """
        spans = self.spans @ plan
        squares = np.maximum(dot(spans, spans), 1e-12 * dot(spans, spans).mean())

        def state(nodes: Floats) -> tuple[Floats, Floats, Floats, float]:
            spans = self.spans @ nodes
            strains = (dot(spans, spans) / squares - 1) / (2 * GIVE)
            logs = np.arcsinh(strains)
            factors = np.exp(logs)
            energy = float((wished * squares) @ (strains * factors + logs)) * GIVE / 2
            return spans, wished * factors, np.sqrt(1 + strains**2) * GIVE * squares, energy

        nodes = plan if start is None else start
        spans, densities, reach, energy = state(nodes)
        for _ in range(steps if self.free.any() else 0):
            yield "Finding the forces"
            blocks = spans[:, :, None] * spans[:, None] / reach[:, None, None] + np.eye(2)
            pushes = self.ends @ (densities[:, None] * spans)
            moves = self._step(densities[:, None, None] * blocks, -pushes * self.free[:, None])
            changes = dot(spans, self.spans @ moves) / reach
            if np.abs(changes).max() < 0.3:
                densities = densities * (1 + changes)
                break
            for share in 0.5 ** np.arange(30):
                trial = state(nodes + share * moves)
                if trial[3] <= energy + 0.2 * share * float((pushes * moves).sum()):
                    break
            nodes, (spans, densities, reach, energy) = nodes + share * moves, trial
        return self._taut(densities, wished)

    def nearer(self, plan: Floats, wished: Floats) -> Steps[Floats]:
        """`densities`, taken as the wishes once or twice more if they were far from them."""
        found = wished
        for _ in range(3):
            before, found = found, (yield from self.densities(plan, found))
            changes = np.log(found[wished > 0] / before[wished > 0])
            if np.quantile(np.abs(changes - np.median(changes)), 0.97) < 1.0:
                break
        return self._taut(found, wished)

    def _step(self, blocks: Floats, pushes: Floats) -> Floats:
        """`stiffness(blocks)(pushes)`, by conjugate gradients if the last factor is still near."""
        moves, way, left, before, first = 0 * pushes, 0 * pushes, pushes, np.inf, 0.0
        for turn in range(4 if self._last else 0):
            guess = self._last[0](left)
            size = float((guess * left).sum())
            if size <= 1e-3 * (first := first or size):
                return moves + guess
            if size > 0.15**turn * first:
                break
            way, before = guess + size / before * way, size
            answer = self.ends @ dot(blocks, (self.spans @ way)[:, None])
            share = size / float((way * answer).sum())
            moves, left = moves + share * way, left - share * answer * self.free[:, None]
        self._last[:] = [self.stiffness(blocks)]
        return self._last[0](pushes)

    def _taut(self, densities: Floats, wished: Floats) -> Floats:
        """Without nodes whose members have all gone slack, which would rise to a spike."""
        ends = self.members.ravel()
        found, usual = (np.bincount(ends, each.repeat(2)) for each in (densities, wished))
        shares = np.where(self.free, found / np.where(self.free, usual, 1.0), np.inf)
        least = _SLACK * np.median(shares[self.free]) if self.free.any() else 0.0
        lacking = np.maximum(*np.maximum(least - shares, 0)[self.members.T])
        return densities + lacking * wished
