"""Chooses, among all reciprocals, the one whose members are closest to their natural lengths.

With the unknowns z of `Unknowns`, the signed lengths q = L z, the misfit M z and the targets t:

    minimize    Σ (c q + t / q) + ½ Σ w (G z − g)² + Σ price · excess
    subject to  M z = 0,  and  sign · (q − value) + excess ≥ 0  for each `Bound`

The cost c is 1 / t unless it is raised, and G z = g are the goals of `Springs`. The sum is convex,
treats half and double alike, and grows without limit as a member shrinks, so every member stays
in compression. A primal-dual Newton method solves it; no active set is guessed, so none can cycle.
With slacks s that converge to q, pushes p = t / s², W = 2 p / s and the misfit's stiffness K:

    (Lᵀ W L + Mᵀ K M + Gᵀ w G) Δz = Lᵀ (p + W (√(t / p) − q) − c) − Mᵀ (y + K M z) − Gᵀ w (G z − g)

Each bound adds its barrier's terms to W and p. The multipliers y of the misfit grow by K M z.
"""

from __future__ import annotations

import copy
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Mask, Sparse, incidence, offsets, runs
from ...cholesky import Cholesky, Solve
from ...lazy import scipy
from ...progress import Steps
from .unknowns import Unknowns

#: A member below this share of its target has collapsed.
COLLAPSED = 1e-7
_TO_BOUNDARY = 0.9


@dataclass(frozen=True, eq=False)
class Bound:
    """`sign × length ≥ sign × value` for each member, at a cost of `price` per unit of excess.

    The price keeps the problem solvable when the bound cannot be met.
    """

    sign: float
    value: Floats | float
    price: float

    def margins(self, lengths: Floats) -> Floats:
        return self.sign * (lengths - self.value)


@dataclass(frozen=True, eq=False)
class Springs:
    """Goals as springs of stiffness `weights` that draw `matrix @ z` to `values`."""

    matrix: Sparse
    values: Floats
    weights: Floats


class _BoundState:
    """Slack, excess and multiplier of one bound, on the central path at `barrier`."""

    def __init__(self, bound: Bound, lengths: Floats, barrier: float) -> None:
        self.bound = bound
        self.slack = np.maximum(bound.margins(lengths), 0) + 0.1
        self.force = barrier / self.slack
        # Price less force, kept apart because the subtraction would round to zero.
        self.spare = bound.price - self.force
        self.excess = np.maximum(-bound.margins(lengths), 0) + barrier / bound.price

    def linearize(self, lengths: Floats, barrier: float) -> tuple[Floats, Floats]:
        """The stiffness that the bound gives each member, and its push."""
        self.barrier = barrier
        self.stiffness = 1 / (self.slack / self.force + self.excess / self.spare)
        self.gap = barrier / self.force - barrier / self.spare - self.bound.margins(lengths)
        return self.stiffness, self.bound.sign * (self.force + self.stiffness * self.gap)

    def aim(self, stretch: Floats) -> tuple[float, float]:
        """Work out the full step, and say what share of its primal and dual parts is safe."""
        self.d_force = self.stiffness * (self.gap - self.bound.sign * stretch)
        self.d_slack = (self.barrier - self.slack * (self.force + self.d_force)) / self.force
        self.d_excess = (self.barrier - self.excess * (self.spare - self.d_force)) / self.spare
        return (
            min(_share(self.slack, self.d_slack), _share(self.excess, self.d_excess)),
            min(_share(self.force, self.d_force), _share(self.spare, -self.d_force)),
        )

    def move(self, primal: float, dual: float) -> None:
        self.slack = self.slack + primal * self.d_slack
        self.excess = self.excess + primal * self.d_excess
        self.force, self.spare = self.force + dual * self.d_force, self.spare - dual * self.d_force


class InteriorPointSolver:
    """The iteration's state. `run` may be called again, with other bounds, to continue from it.

    `stiffness` weighs each row of the misfit. With `enforce`, multipliers drive the misfit to zero
    as far as the data allow; without, it stays a least-squares penalty. `direct` factorizes; else a
    few conjugate-gradient steps stand in, which may leave lengths uneven, but never inexact.
    """

    def __init__(
        self,
        unknowns: Unknowns,
        targets: Floats,
        stiffness: Floats,
        *,
        enforce: bool = True,
        direct: Cholesky | None = None,
        least_slack: float = 0.3,
    ) -> None:
        self.unknowns, self.stiffness = unknowns, stiffness
        self.springs: Springs | None = None
        self.aim(targets)
        self.enforce, self.direct = enforce, direct
        self._transposed = unknowns.lengths.T.tocsr()
        self._gram = _Gram(self._transposed, unknowns.lengths)
        self._penalty = _weighted_gram(unknowns.misfit.T.tocsr(), unknowns.misfit, stiffness)
        typical = float(np.median(unknowns.lengths @ unknowns.start / targets))
        self.z = unknowns.start / (typical if typical > 0.05 else 1.0)
        self.lengths: Floats = unknowns.lengths @ self.z
        # The slack stands for the length until the two agree, so the start need not be feasible.
        self._slack = np.maximum(self.lengths, least_slack * targets)
        self._push = targets / self._slack**2
        self._multipliers = np.zeros(len(stiffness))

    def aim(self, targets: Floats) -> None:
        """Set the natural lengths. `costs`, the price of each length, may be raised after."""
        self.targets, self.costs = targets, 1 / targets

    @property
    def feasible(self) -> bool:
        """Whether every member is in compression."""
        return bool((self.lengths > COLLAPSED * self.targets).all())

    @property
    def blocked(self) -> Mask:
        """After a failed run, the members that were driven to no length."""
        return self._slack < 1e3 * COLLAPSED * self.targets

    def stiffened(self, stiffness: Floats) -> InteriorPointSolver:
        """A copy that goes on from here with other weights on the misfit."""
        other, misfit = copy.copy(self), self.unknowns.misfit
        other.stiffness, other._penalty = (
            stiffness,
            _weighted_gram(misfit.T.tocsr(), misfit, stiffness),
        )
        return other

    def run(self, words: str, rounds: int, *bounds: Bound, finest: float = 1e-10) -> Steps[None]:
        """Iterate until the lengths converge within `bounds`, a member collapses, or `rounds` pass.

        While a bound is not met, the barrier that rounds it off shrinks down to `finest`.
        """
        barrier, misfit = 0.1, np.inf
        states = [_BoundState(bound, self.lengths, barrier) for bound in bounds]
        for done in range(rounds):
            yield f"{words}, step {done + 1}"
            share, change = self._step(states, barrier)
            if (self._slack < COLLAPSED * self.targets).any():
                return
            before, misfit = misfit, np.abs(self.unknowns.misfit @ self.z).max(initial=0.0)
            if self.direct is None:
                converged = True
            elif misfit < 1e-13 or not self.enforce:
                converged = change < 1e-3
            else:
                converged = change < 0.05 and misfit > before / 2
            met = all(bound.margins(self.lengths).min() >= 0 for bound in bounds)
            if share == 1 and converged and (not bounds or barrier <= (1e-3 if met else finest)):
                return
            if states:
                gap = np.mean([np.mean(state.slack * state.force) for state in states])
                barrier = max(1e-3 if met else finest, min(barrier, 0.1 * float(gap)))

    def _step(self, states: list[_BoundState], barrier: float) -> tuple[float, float]:
        """One Newton step. Returns the share of it taken, and the largest relative change."""
        unknowns, slack, push = self.unknowns, self._slack, self._push
        # At the optimum push × slack² = target.
        weights = 2 * push / slack
        extra_push = weights * (np.sqrt(self.targets / push) - self.lengths)
        pushes, all_weights = push + extra_push - self.costs, weights
        for state in states:
            stiffness, force = state.linearize(self.lengths, barrier)
            pushes, all_weights = pushes + force, all_weights + stiffness
        right = self._transposed @ pushes
        matrix = self._gram.weighted(all_weights)
        if len(self.stiffness):
            tension = self._multipliers + self.stiffness * (unknowns.misfit @ self.z)
            right, matrix = right - unknowns.misfit.T @ tension, matrix + self._penalty
        if (springs := self.springs) is not None:
            pulling = springs.matrix.T.tocsr()
            right = right - pulling @ (springs.weights * (springs.matrix @ self.z - springs.values))
            matrix = matrix + _weighted_gram(pulling, springs.matrix, springs.weights)
        d_z = self._solver(matrix)(right)

        stretch = unknowns.lengths @ d_z
        d_slack, d_push = self.lengths + stretch - slack, extra_push - weights * stretch
        shares = [(_share(slack, d_slack), _share(push, d_push))]
        primal, dual = np.min(shares + [state.aim(stretch) for state in states], axis=0)
        if self.enforce:
            misfit = unknowns.misfit @ (self.z + d_z)
            self._multipliers = self._multipliers + dual * self.stiffness * misfit
        self.z = self.z + primal * d_z
        self.lengths = unknowns.lengths @ self.z
        self._slack, self._push = slack + primal * d_slack, push + dual * d_push
        for state in states:
            state.move(primal, dual)
        return min(primal, dual), float(np.abs(d_slack / slack).max())

    def _solver(self, matrix: Sparse) -> Solve:
        if self.direct is not None:
            return self.direct.factor(matrix + self.unknowns.anchor(matrix))
        diagonal = matrix.diagonal()
        scale = 1 / np.sqrt(np.where(diagonal > 0, diagonal, 1.0))
        matrix.data *= scale[matrix.indices] * np.repeat(scale, np.diff(matrix.indptr))
        cg = scipy.sparse.linalg.cg
        return lambda right: scale * cg(matrix, scale * right, rtol=0.03, maxiter=40)[0]


def ordering_for(unknowns: Unknowns) -> Cholesky:
    """The factorizer for every matrix that an `InteriorPointSolver` of these unknowns builds."""
    rows = scipy.sparse.vstack([unknowns.lengths, unknowns.misfit], "csr")
    rows.eliminate_zeros()
    rows.data = np.ones(rows.nnz)
    return Cholesky(rows.T @ rows)


def _weighted_gram(transposed: Sparse, matrix: Sparse, weights: Floats) -> Sparse:
    scaled = transposed.copy()
    scaled.data *= weights[scaled.indices]
    return scaled @ matrix


class _Gram:
    """Aᵀ W A for one diagonal W after another.

    Once a few have been asked for, a table of each row's products replaces the sparse product. It
    costs as much as four of them, and makes each later one five times faster.
    """

    def __init__(self, transposed: Sparse, matrix: Sparse) -> None:
        self._transposed, self._matrix, self._calls = transposed, matrix, 0
        self._pattern: Sparse = None

    def weighted(self, weights: Floats) -> Sparse:
        self._calls += 1
        if self._calls <= 5 or self._matrix.nnz > 8 * self._matrix.shape[0]:
            return _weighted_gram(self._transposed, self._matrix, weights)
        if self._pattern is None:
            self._tabulate()
        gram = self._pattern.copy()
        gram.data = self._table @ weights
        return gram

    def _tabulate(self) -> None:
        matrix, sizes = self._matrix, np.diff(self._matrix.indptr)
        second, first = runs(matrix.indptr[:-1].repeat(sizes), sizes.repeat(sizes))
        present = incidence(np.arange(len(sizes)).repeat(sizes), matrix.indices, matrix.shape)
        pattern = (present.T.tocsr() @ present).astype(np.float64)
        pattern.sort_indices()
        pattern.data = np.arange(pattern.nnz, dtype=np.float64)
        places = np.asarray(pattern[matrix.indices[first], matrix.indices[second]]).ravel()
        products = matrix.data[first] * matrix.data[second]
        table = (products, places.astype(np.int64), offsets(sizes.astype(np.int64) ** 2))
        self._pattern, self._table = (
            pattern,
            scipy.sparse.csc_matrix(table, (pattern.nnz, len(sizes))),
        )


def _share(values: Floats, changes: Floats) -> float:
    """How much of `changes` keeps the positive `values` clear of zero; at most all."""
    return _TO_BOUNDARY / max(_TO_BOUNDARY, float(-(changes / values).min()))
