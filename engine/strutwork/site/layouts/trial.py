"""A truss while it is optimized, and the linear program that chooses its forces."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ...arrays import Floats, Ints, Mask, Sparse, norm, pair_keys, sum_by, unit
from ...lazy import scipy

#: The areas for a unit of compression and of tension. Without the second, tension is not allowed.
Costs: TypeAlias = tuple[float, float | None]


@dataclass(frozen=True, eq=False)
class Trial:
    """(n, d) `nodes`, `fixed` along some axes, with (c, n, d) `loads` in each of c cases.

    The (m, 2) `members` have the (c, m) `forces`, tension positive.
    """

    nodes: Floats
    fixed: Mask
    loads: Floats
    members: Ints
    forces: Floats

    @cached_property
    def spans(self) -> Floats:
        return self.nodes[self.members[:, 1]] - self.nodes[self.members[:, 0]]

    @cached_property
    def lengths(self) -> Floats:
        return norm(self.spans)

    @cached_property
    def pinned(self) -> Mask:
        """(n,) the nodes that a support or a load keeps in their places."""
        return np.asarray(self.fixed.any(axis=1) | self.loads.any(axis=(0, 2)))

    @cached_property
    def equilibrium(self) -> Sparse:
        """(n d, m) B, such that B f = p wherever a node is free."""
        d, ways = self.nodes.shape[1], unit(self.spans)
        rows = pair_keys(self.members[:, :, None], np.arange(d), d).ravel()
        values, starts = np.stack([-ways, ways], axis=1).ravel(), np.arange(0, len(rows) + 1, 2 * d)
        return scipy.sparse.csc_matrix((values, rows, starts), (self.nodes.size, len(ways))).tocsr()

    def resisted(self, forces: Floats) -> Floats:
        """(n, d) B f: the loads that (m,) forces would balance."""
        pulls = unit(self.spans) * forces[:, None]
        return sum_by(self.members.T.ravel(), np.vstack([-pulls, pulls]), len(self.nodes))

    @cached_property
    def left(self) -> Floats:
        """(c, n, d) what the loads and the members leave for the supports."""
        return self.loads - np.array([self.resisted(case) for case in self.forces])

    @cached_property
    def imbalance(self) -> float:
        return float(np.abs(self.left * ~self.fixed).max(initial=0.0))

    def areas(self, costs: Costs) -> Floats:
        """(m,) what the worst case asks of each member."""
        return np.maximum(-self.forces * costs[0], self.forces * (costs[1] or 0.0)).max(axis=0)

    def volume(self, costs: Costs) -> float:
        return float(self.areas(costs) @ self.lengths)

    def with_members(self, members: Ints, forces: Floats) -> Trial:
        """With other members. Those between the same nodes become one, and idle ones go."""
        count = len(self.nodes)
        keys, owners = np.unique(np.sort(members) @ [count, 1], return_inverse=True)
        sums = np.array([np.bincount(owners, case, len(keys)) for case in forces], np.float64)
        pairs = np.column_stack(np.divmod(keys, count))
        kept = (pairs[:, 0] != pairs[:, 1]) & (np.abs(sums).max(axis=0) > 1e-8)
        return replace(self, members=pairs[kept], forces=sums[:, kept])

    def joined(self, members: Ints, forces: Floats) -> Trial:
        """`with_members`, without the nodes that then have neither a member nor a load."""
        whole, used = self.with_members(members, forces), np.asarray(self.loads.any(axis=(0, 2)))
        used[whole.members] = True
        pairs = (np.cumsum(used) - 1)[whole.members]
        return Trial(self.nodes[used], self.fixed[used], self.loads[:, used], pairs, whole.forces)

    def widened(self, pairs: Ints) -> Trial:
        """With more members, which have no force yet."""
        forces = np.pad(self.forces, ((0, 0), (0, len(pairs))))
        return replace(self, members=np.vstack([self.members, pairs]), forces=forces)


@dataclass(frozen=True, eq=False)
class Extras:
    """More unknowns: their (c r, k) `columns` in the r equations of each case, costs and bounds."""

    columns: Sparse
    costs: Floats
    bounds: Floats


def least_forces(
    trial: Trial, costs: Costs, weights: Floats, extras: Extras, central: bool = False
) -> tuple[Floats, Floats, Floats] | None:
    """Minimize Σ w a, with B f = p in each case, and each area a enough for its force f.

    Returns the (c, m) forces, the extra unknowns, and the (c, n, d) virtual displacements that are
    the equations' multipliers; or None if the solver fails. `central` asks for the middle of
    equally good answers, not a corner: its displacements show best which members to add.
    """
    sparse, (cases, count) = scipy.sparse, trial.forces.shape
    free = np.flatnonzero(~trial.fixed.ravel())
    signs = np.array([-1.0] if costs[1] is None else [-1.0, 1.0])
    prices = np.array(costs[: len(signs)], np.float64)
    matrix = trial.equilibrium[free]
    blocks = [sparse.block_diag([sparse.hstack([sign * matrix for sign in signs])] * cases)]
    limits: dict[str, Any] = {}
    if cases == 1:
        objective = np.kron(prices, weights)
    else:
        objective = np.append(np.zeros(cases * len(signs) * count), weights)
        blocks.append(sparse.csr_matrix((cases * len(free), count)))
        needs = np.hstack([np.kron(np.eye(cases), prices), -np.ones((cases, 1))])
        unused = sparse.csr_matrix((cases * count, len(extras.costs)))
        limits["A_ub"] = sparse.hstack([sparse.kron(needs, sparse.identity(count)), unused])
        limits["b_ub"] = np.zeros(cases * count)
    options: dict[str, Any] = {"presolve": False, "time_limit": 300.0}
    if central:
        options |= {"run_crossover": "off", "ipm_optimality_tolerance": 1e-5}
    with warnings.catch_warnings():
        # scipy warns of the options that it hands on to HiGHS unread.
        warnings.simplefilter("ignore", scipy.optimize.OptimizeWarning)
        found = scipy.optimize.linprog(
            np.append(objective, extras.costs),
            A_eq=sparse.hstack([*blocks, extras.columns]),
            b_eq=trial.loads.reshape(cases, -1)[:, free].ravel(),
            bounds=np.vstack([np.tile([0, np.inf], (len(objective), 1)), extras.bounds]),
            method="highs-ipm" if central or cases * len(free) > 250 else "highs-ds",
            options=options,
            **limits,
        )
    if found.status != 0:
        return None
    parts = found.x[: cases * len(signs) * count].reshape(cases, len(signs), count)
    moves = np.zeros((cases, trial.nodes.size))
    moves[:, free] = found.eqlin.marginals.reshape(cases, -1)
    return signs @ parts, found.x[len(objective) :], moves.reshape(trial.loads.shape)
