"""Places the joints for a set of facts: by the plan, then numerically, then on other sides.

The joints z must bring every residual of `equations` to r(z) = 0. The plan constructs those that it
can in closed form, and `gauss_newton` finds the rest, with the least Σ |z − sketched|² near by.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations, islice
from typing import Any

import numpy as np

from ..arrays import Floats, Mask
from .axes import Plane
from .equations import RIDERS, Equations, rider
from .facts import Given
from .gauss_newton import System
from .plan import Plan
from .planner import make_plan
from .values import Values

_FLIPS, _RESTARTS = 40, 4


class Problem:
    """Facts, and what can be kept of them while numbers change: their equations and their plan."""

    def __init__(self, givens: Sequence[Given], values: Values, numbers: Sequence[Any]) -> None:
        self.givens, self.equations = givens, Equations(givens)
        self.plan = make_plan(values.sketch.rules, givens, numbers, values.machine, values.plan)
        self.fixed = self.plan.fixed(len(values.plan))
        self._sketched, self._signs = values.sketched, self.plan.signs(values.plan)

    def signs(self, values: Values) -> list[float]:
        return self._signs if values.sketched is self._sketched else self.plan.signs(values.plan)

    @cached_property
    def riders(self) -> list[Given]:
        """Facts whose middle joint nothing else constrains. It follows, and pulls on nothing."""
        uses = Counter(joint for given in self.givens for joint in given.joints)
        return [g for g in self.givens if g.kind in RIDERS and uses[g.joints[1]] == 1]

    @cached_property
    def loose(self) -> tuple[Equations, Mask]:
        """The equations and the joints that the plan leaves."""
        return self._unknown(self.fixed)

    @cached_property
    def whole(self) -> tuple[Equations, Mask]:
        return self._unknown(np.zeros(len(self.fixed), bool))

    def _unknown(self, fixed: Mask) -> tuple[Equations, Mask]:
        riders, known = set(self.riders), fixed.tolist()
        left = [g for g in self.givens if g not in riders and not all(known[j] for j in g.joints)]
        free = np.zeros(len(fixed), bool)
        free[[joint for given in left for joint in given.joints]] = True
        return Equations(left), free & ~fixed

    def carry_riders(self, points: Plane, numbers: Sequence[Any]) -> Plane:
        points = points.copy()
        for given in self.riders:
            points[given.joints[1]] = rider(given, numbers[given.source], points)
        return points


@dataclass(frozen=True, eq=False)
class Outcome:
    """`plan` is None where the rules' result did not hold and all was solved numerically."""

    points: Plane
    solved: bool
    plan: Plan | None


class Solver:
    """A problem with one set of numbers."""

    def __init__(self, problem: Problem, values: Values, numbers: Sequence[Any]) -> None:
        self.problem, self.values, self.numbers = problem, values, numbers
        self.system = System(problem.equations, numbers, values.plan)

    def by_plan(self, signs: Sequence[float] | None = None, near: bool = True) -> Outcome:
        """Run the plan, with the sketch's sides unless `signs` gives others."""
        problem, sketched = self.problem, self.values.plan
        chosen = problem.signs(self.values) if signs is None else signs
        points = problem.plan.evaluate(self.numbers, self.values.machine, chosen, sketched)
        lost = ~(np.abs(points) < 1e30)
        if lost.any():
            return Outcome(np.where(lost, sketched, points), False, problem.plan)
        if not problem.fixed.all():
            points = self.solve_numerically(
                problem.loose, points, sketched if signs is None else points, near
            )
        return Outcome(points, self.system.holds(points), problem.plan)

    def solve_numerically(
        self, unknown: tuple[Equations, Mask], start: Plane, sides: Plane, near: bool
    ) -> Plane:
        """Solve numerically from `start`, with angles that open as they do at `sides`."""
        equations, free = unknown
        if free.any():
            system = System(equations, self.numbers, self.values.plan)
            weights, senses = np.where(free, 1.0, np.inf), equations.senses(sides)
            points, held = system.project(start, weights, senses)
            if not held and (near or points is start):
                # Joints drawn in one line or at one place give no gradient to leave it by.
                nudged = start + free * self._noise(0) * 1e-3 * system.size
                points, held = system.project(nudged, weights, senses)
            start = system.approach(points, self.values.plan, weights) if held and near else points
        return self.problem.carry_riders(start, self.numbers)

    def solve(self, near: bool = True) -> Outcome:
        """The solution on the sketched sides if there is one, else any, else the closest miss."""
        first = self.by_plan(near=near)
        if first.solved:
            return first
        problem, sketched = self.problem, self.values.plan
        closest = self.solve_numerically(problem.whole, sketched, sketched, near)
        if self.system.holds(closest):
            # The plan on other sides may give the same solution, and it is exact.
            again = self.by_plan(problem.plan.signs(closest), near)
            return again if again.solved else Outcome(closest, True, None)
        small = len(problem.givens) <= 400
        for signs in islice(_flipped(problem.signs(self.values)), _FLIPS if small else 0):
            points = problem.plan.evaluate(self.numbers, self.values.machine, signs, sketched)
            if self._promising(points) and (tried := self.by_plan(signs, near)).solved:
                return tried
        for attempt in range(_RESTARTS if small else 1):
            unknown = problem.loose if attempt % 2 and problem.loose[1].any() else problem.whole
            start = first.points + attempt * self.system.size * self._noise(attempt) * unknown[1]
            points = self.solve_numerically(unknown, start, start, near)
            if self.system.holds(points):
                return Outcome(points, True, problem.plan if unknown is problem.loose else None)
        return Outcome(closest, False, None)

    def dragged(self, outcome: Outcome, targets: Mapping[int, complex]) -> Plane:
        """The solution with joints as near their targets as may be, and others moved least."""
        problem, aim = self.problem, outcome.points.copy()
        equations, free = problem.whole if outcome.plan is None else problem.loose
        joints = [at for at in targets if outcome.plan is None or not problem.fixed[at]]
        if not joints:
            return aim
        aim[joints] = [targets[at] for at in joints]
        if joints := [at for at in joints if free[at]]:
            weights: Floats = np.where(free, 1e-4, np.inf)
            weights[joints], to = 1.0, aim[joints]
            system = System(equations, self.numbers, outcome.points)
            aim = system.approach(outcome.points, aim, weights, 0.05)
            # Being heavy brings the joints near; where they can arrive, they are put there exactly.
            exact, weights[joints] = aim.copy(), np.inf
            if np.abs(aim[joints] - to).max() < 1e-2 * np.abs(outcome.points[joints] - to).max():
                exact[joints] = to
                exact, held = system.project(exact, weights * 1e4, equations.senses(aim))
                aim = exact if held else aim
        aim = problem.carry_riders(aim, self.numbers)
        return aim if self.system.holds(aim) else outcome.points

    def _promising(self, points: Plane) -> bool:
        """Whether the constraints among constructed joints hold."""
        if not (np.abs(points) < 1e30).all():
            return False
        failed = np.flatnonzero(self.system.misses(points) > self.system.tolerance(points))
        return not any(
            self.problem.fixed[list(self.problem.givens[at].joints)].all() for at in failed
        )

    def _noise(self, seed: int) -> Plane:
        return np.random.default_rng(seed).normal(size=2 * len(self.values.plan)).view(complex)


def _flipped(signs: Sequence[float]) -> Iterator[list[float]]:
    """Other sets of signs, those that differ least first."""
    places = range(len(signs) - 1, -1, -1)
    for some in chain.from_iterable(combinations(places, k + 1) for k in range(len(signs))):
        yield [-sign if at in some else sign for at, sign in enumerate(signs)]
