"""Finds the freedoms that are left, the redundant constraints, and a smallest conflicting set.

With J the gradients of the equations at the solution, freedoms = 2 · joints − rank(J). A constraint
is redundant if its rows of J add nothing to the rank of those before it.
"""

from __future__ import annotations

import heapq
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Mask
from .axes import Plane
from .equations import RIDERS, Equations
from .facts import Given
from .gauss_newton import System
from .solver import Outcome, Problem, Solver

#: The most facts, summed over all trials, that the search for a conflict solves.
_BUDGET = 12_000


@dataclass(frozen=True, eq=False)
class Mobility:
    """`free` marks the joints that can still move; `redundant` are indices of constraints."""

    freedoms: int
    free: Mask
    redundant: list[int]


def mobility(solver: Solver, outcome: Outcome) -> Mobility:
    """Eliminates the equations' gradients in the order of construction, which keeps them sparse."""
    problem, points, plan = solver.problem, outcome.points, outcome.plan
    equations, givens, count = problem.equations, problem.givens, len(points)
    used, placed = (plan.used, list(plan.placed)) if plan else (set(), [])
    spent = sum(
        n for n, g in zip(equations.counts.tolist(), givens, strict=True) if g.source in used
    )
    known = np.zeros(count, bool)
    # Where the plan spent just two equations on each joint, those joints need no elimination.
    exact = spent <= 2 * len(placed)
    known[placed if exact else []] = True
    if known.all():
        return Mobility(0, ~known, [g.source for g in givens if g.source not in used])

    order = dict.fromkeys([*placed, *(j for part in (plan.parts if plan else ()) for j in part)])
    rank = np.argsort([*order, *(joint for joint in range(count) if joint not in order)])
    senses = equations.senses(points)
    at, joints, gradients = equations.gradients(points, solver.numbers, senses, solver.system.size)
    scales = np.zeros(len(equations.owners))
    np.maximum.at(scales, at, np.abs(gradients))
    kept = ~known[joints]
    rows: list[dict[int, float]] = [defaultdict(float) for _ in scales]
    entries = (
        at[kept].tolist(),
        (2 * rank[joints[kept]]).tolist(),
        (gradients / scales[at])[kept].tolist(),
    )
    for row, column, gradient in zip(*entries, strict=True):
        rows[row][column] += gradient.real
        rows[row][column + 1] += gradient.imag

    ranks, sizes, firsts = rank.tolist(), equations.counts.tolist(), equations.firsts.tolist()
    echelon, redundant = _Echelon(), []
    for *_, index in sorted(
        (max(ranks[joint] for joint in g.joints), -sizes[i], g.source not in used, i)
        for i, g in enumerate(givens)
    ):
        new = [echelon.add(row) for row in rows[firsts[index] : firsts[index] + sizes[index]]]
        if not any(new) and not (exact and givens[index].source in used):
            redundant.append(givens[index].source)
    motion = np.abs(echelon.null_vector(2 * count)).reshape(-1, 2).max(axis=1)[rank]
    freedoms, free = 2 * int((~known).sum()) - len(echelon.rows), (motion > 1e-7) & ~known
    free[placed] = False
    # Two circles that touch fix a joint, although their gradients are in line.
    return Mobility(freedoms if free.any() else 0, free, redundant)


class _Echelon:
    """Sparse rows, each with a pivot column that no later row has."""

    def __init__(self) -> None:
        self.rows: list[tuple[int, dict[int, float]]] = []
        self._pivots: dict[int, int] = {}

    def add(self, row: dict[int, float]) -> bool:
        """Returns whether the row is independent of those before it."""
        pivots = self._pivots
        waiting = sorted(pivots[column] for column in row if column in pivots)
        scale = 1.0
        while waiting:
            pivot, other = self.rows[heapq.heappop(waiting)]
            factor = row.pop(pivot)
            scale = max(scale, abs(factor))
            for column, value in other.items():
                if column not in row and column in pivots:
                    heapq.heappush(waiting, pivots[column])
                row[column] -= factor * value
        largest = max(map(abs, row.values()), default=0.0)
        if largest < 1e-7 * scale:
            return False
        pivot = max(column for column, value in row.items() if abs(value) >= 0.3 * largest)
        factor = row.pop(pivot)
        pivots[pivot] = len(self.rows)
        self.rows.append(
            (pivot, {c: v / factor for c, v in row.items() if abs(v) > 1e-13 * largest})
        )
        return True

    def null_vector(self, size: int) -> list[float]:
        """A motion that keeps every row, and moves whatever can be moved."""
        motion = np.random.default_rng(0).uniform(1, 2, size).tolist()
        for pivot, row in reversed(self.rows):
            motion[pivot] = -sum(value * motion[column] for column, value in row.items())
        return motion


def conflict(solver: Solver, outcome: Outcome) -> tuple[list[int], bool]:
    """Constraints that cannot all hold, and whether each of them is shown to be needed for that.

    A neighbourhood grows round the worst miss until it has no solution, and is pared down by
    halves. That is repeated without each member of the result, and the smallest set is kept.
    """
    misses = solver.system.misses(outcome.points)
    seed = int(np.argmax(np.round(misses / misses.max(), 6)))
    sure = _Search(solver, None)
    # A quick trial can miss a distant solution, so what it finds is checked by a full one.
    for search in (_Search(solver, outcome.points), sure):
        best, proven = search.smallest(seed)
        if not sure.solvable(best):
            break
    return [solver.problem.givens[at].source for at in best], proven


class _Search:
    """Trials look only near `start`, or without one wherever the solver would."""

    def __init__(self, solver: Solver, start: Plane | None) -> None:
        self.solver, self.givens, self.left = solver, solver.problem.givens, _BUDGET
        self._start = start
        self._touching: dict[int, list[int]] = defaultdict(list)
        for at, given in enumerate(self.givens):
            for joint in given.joints:
                self._touching[joint].append(at)
        self._known = {self._core(range(len(self.givens))): False, frozenset[int](): True}

    def smallest(self, seed: int) -> tuple[list[int], bool]:
        near = self.neighbourhood(seed)
        best = self.pare([], near, False)
        proven, tried = self.left > 0, set[int]()
        pools = near, range(len(self.givens) if len(self.givens) <= 100 else 0)
        # Any smaller set lacks some member of this one.
        while len(best) > 2 and self.left > 0.7 * _BUDGET and (untried := set(best) - tried):
            tried.add(left_out := min(untried))
            for pool in pools:
                rest = [at for at in pool if at != left_out]
                if not self.solvable(rest):
                    found = self.pare([], rest, False)
                    best = found if len(found) < len(best) and self.left > 0 else best
                    break
        return best, proven

    def solvable(self, some: Sequence[int]) -> bool:
        """Past the budget every set counts as solvable, so no more is pared away."""
        key = self._core(some)
        if key not in self._known:
            if self.left <= 0:
                return True
            self.left -= len(key) + (30 if self._start is not None else 200)
            self._known[key] = self._try([self.givens[at] for at in sorted(key)])
        return self._known[key]

    def _try(self, givens: Sequence[Given]) -> bool:
        values, numbers = self.solver.values, self.solver.numbers
        if self._start is None:
            return (
                Solver(Problem(givens, values, numbers), values, numbers).solve(near=False).solved
            )
        system, weights = (
            System(Equations(givens), numbers, values.plan),
            np.full(len(values.plan), np.inf),
        )
        weights[[joint for given in givens for joint in given.joints]] = 1.0
        return system.holds(
            system.project(self._start, weights, system.equations.senses(self._start))[0]
        )

    def _core(self, some: Sequence[int]) -> frozenset[int]:
        """Without the facts that can always be met, by a joint that nothing else constrains."""
        kept = set(some)
        uses = Counter(joint for at in kept for joint in self.givens[at].joints)
        waiting = [joint for joint, count in uses.items() if count == 1]
        while waiting:
            joint = waiting.pop()
            for at in kept.intersection(self._touching[joint]):
                kind, joints, _ = self.givens[at]
                if kind not in RIDERS or joint == joints[1]:
                    kept.remove(at)
                    uses.subtract(joints)
                    waiting += [other for other in joints if uses[other] == 1]
        return frozenset(kept)

    def neighbourhood(self, seed: int) -> list[int]:
        """Facts in the order of their nearness to `seed`, just enough to have no solution."""
        found, joints, tried = {seed: None}, set(self.givens[seed].joints), 0
        while True:
            ring = sorted({at for joint in joints for at in self._touching[joint]} - found.keys())
            found |= dict.fromkeys(at for at in ring if joints.issuperset(self.givens[at].joints))
            if len(found) > 1.5 * tried or not ring:
                tried = len(found)
                if not self.solvable(list(found)):
                    return list(found)
            if not ring or self.left <= 0:
                return list(found | dict.fromkeys(range(len(self.givens))))
            joints.update(joint for at in ring for joint in self.givens[at].joints)

    def pare(self, kept: list[int], rest: list[int], check: bool) -> list[int]:
        """A least part of `rest` that has no solution together with `kept`."""
        if check and self.left > 0 and not self.solvable(kept):
            return []
        if len(rest) == 1 or self.left <= 0:
            return rest
        near, far = rest[: len(rest) // 2], rest[len(rest) // 2 :]
        needed = self.pare(kept + near, far, True)
        return self.pare(kept + needed, near, bool(needed)) + needed
