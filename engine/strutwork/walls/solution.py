"""A solved sketch: its joints, its report, and the ways to another solution."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Mask
from ..errors import InputError
from ..progress import collector_paused
from .axes import Plane
from .constraints import OPENINGS
from .diagnosis import Mobility, conflict, mobility
from .facts import givens_of, numbers_of
from .rule_check import rule_notes
from .sketch import Sketch
from .solver import Outcome, Problem, Solver
from .values import Program, Values

_TRIES = 200_000


def solve(
    sketch: Sketch | str,
    variables: Mapping[str, float] | None = None,
    *,
    last_good: Mapping[str, ArrayLike] | None = None,
) -> Solution:
    """Place the joints. `variables` override the sketch's own.

    If constraints conflict, the joints stay at `last_good`, by name; without it they come as close
    as they can.
    """
    with collector_paused():
        program = Program(Sketch(sketch) if isinstance(sketch, str) else sketch)
        return _solved(Values(program, variables or {}), last_good)


def _solved(values: Values, last_good: Mapping[str, ArrayLike] | None) -> Solution:
    numbers = numbers_of(values)
    solver = Solver(Problem(givens_of(values), values, numbers), values, numbers)
    return Solution(solver, solver.solve(), last_good)


def _plan_point(given: ArrayLike) -> complex:
    point = np.asarray(given, float)
    if point.shape not in ((2,), (3,)) or not (np.abs(point) < 1e12).all():
        raise InputError("A joint is dragged to two finite numbers, x and y.")
    return complex(*point[:2])


def with_offsets(solution: Solution, offsets: Mapping[int, float]) -> Solution:
    """For a drag's preview: openings at other offsets, by constraint. The text is not changed.

    It is the solution as it was, if that would move anything else.
    """
    values, problem = copy(solution.values), solution._solver.problem
    values.numbers = [offsets.get(at, number) for at, number in enumerate(values.numbers)]
    solver = Solver(problem, values, numbers_of(values))
    points = problem.carry_riders(solution.plan, solver.numbers)
    moved = Solution(solver, Outcome(points, True, solution._outcome.plan))
    return moved if solver.system.holds(points) else solution


@dataclass(frozen=True, eq=False)
class Solution:
    """What `solve` found. The diagnosis is worked out when it is first asked for."""

    _solver: Solver
    _outcome: Outcome
    _last_good: Mapping[str, ArrayLike] | None = None

    @property
    def values(self) -> Values:
        return self._solver.values

    @property
    def sketch(self) -> Sketch:
        return self.values.sketch

    @property
    def variables(self) -> dict[str, Any]:
        return self.values.variables

    @property
    def solved(self) -> bool:
        """Whether every constraint holds."""
        return self._outcome.solved

    @cached_property
    def plan(self) -> Plane:
        """Each joint in plan, as x + iy."""
        if self.solved or self._last_good is None:
            return self._outcome.points
        points = self.values.plan.copy()
        for name, point in self._last_good.items():
            if name in self.sketch.index:
                points[self.sketch.index[name]] = complex(*np.asarray(point)[:2])
        return points

    @cached_property
    def points(self) -> Floats:
        """(n, 3), in the order of `sketch.names`. Constraints act in plan; z is a wall's base."""
        values, levels = self.values, self.values.sketched[:, 2].copy()
        constraints = self.sketch.constraints
        pinned: dict[int, float] = {}
        for each in (each for each in constraints if each.kind == "point"):
            if each.value is not None and len(given := values.position(each.value)) == 3:
                if pinned.setdefault(each.joints[0], given[2]) != given[2]:
                    raise each.node.error("this joint is already fixed at another level.")
                levels[each.joints[0]] = given[2]
        for at in values.program.openings:
            a, b, c = joints = constraints[at].joints
            levels[b] = levels[a]
            if levels[a] != levels[c]:
                length = values.path(OPENINGS[0], joints, self.plan).length or 1.0
                levels[b] += (levels[c] - levels[a]) * values.numbers[at] / length
        return np.column_stack([self.plan.real, self.plan.imag, levels]) + 0.0

    @property
    def joints(self) -> dict[str, list[float]]:
        return dict(zip(self.sketch.names, self.points.tolist(), strict=True))

    @cached_property
    def residual(self) -> float:
        """The most that a constraint misses by, over the sketch's typical length."""
        system = self._solver.system
        return float(system.misses(self.plan).max(initial=0)) / system.size

    @property
    def freedoms(self) -> int:
        """The number of ways in which joints can still move in plan."""
        return self._mobility.freedoms

    @property
    def free(self) -> Mask:
        return self._mobility.free

    @property
    def redundant(self) -> list[int]:
        """Indices of constraints that hold, and that the others already imply."""
        return sorted(self._mobility.redundant) if self.solved else []

    @property
    def conflicts(self) -> list[int]:
        """Indices of constraints that cannot all hold, but can once any one is removed."""
        return sorted(self._conflict[0])

    @cached_property
    def placed_by(self) -> dict[str, str]:
        """The rule that placed each joint; else `numeric`, or `sketch` if nothing constrains it."""
        plan, problem = self._outcome.plan, self._solver.problem
        rules = dict.fromkeys((j for given in problem.givens for j in given.joints), "numeric")
        rules |= {g.joints[1]: self.sketch.constraints[g.source].kind for g in problem.riders}
        rules |= plan.rules if plan else {}
        return {name: rules.get(at, "sketch") for at, name in enumerate(self.sketch.names)}

    @property
    def message(self) -> str:
        """What conflicts; empty if nothing does."""
        if self.solved:
            return ""
        each = [self.sketch.constraints[at] for at in self.conflicts]
        named = ", ".join(f"{one} on line {one.node.line}" for one in each[:8])
        named += f" and {len(each) - 8:,} more" * (len(each) > 8)
        doubt = "" if self._conflict[1] else " The search stopped early, so some may be blameless."
        return f"These cannot all hold: {named}. Change or remove one.{doubt}"

    @cached_property
    def notes(self) -> list[str]:
        """A sentence for each rule that is set aside, and each joint past an end of its line."""
        found = rule_notes(self._solver, self._outcome)
        for each in (each for each in self.sketch.constraints if each.kind == "collinear"):
            a, b, c = self.plan[list(each.joints)]
            if self.solved and not -1e-7 <= ((b - a) / (c - a)).real <= 1 + 1e-7:
                found.append(f"{each} on line {each.node.line} puts its joint past an end.")
        return found

    def with_variables(self, variables: Mapping[str, float]) -> Solution:
        """The solution for other values. The plan runs again; no rule is matched while it holds."""
        values = Values(self.values.program, {**self.values.given, **variables})
        solver = Solver(self._solver.problem, values, numbers_of(values))
        outcome = solver.by_plan()
        return Solution(solver, outcome) if outcome.solved else _solved(values, self.joints)

    def dragged(self, joint: str, to: ArrayLike) -> Solution:
        """The solution with a joint as near to the plan point `to` as the constraints allow."""
        return self._dragged({self.index(joint): _plan_point(to)})

    def shifted(self, joints: Iterable[str], by: ArrayLike) -> Solution:
        """The solution with joints moved as nearly by the plan vector `by` as may be."""
        step = _plan_point(by)
        return self._dragged({at: self.plan[at] + step for at in map(self.index, joints)})

    def _dragged(self, targets: Mapping[int, complex]) -> Solution:
        if not self.solved:
            raise InputError(f"No joint can move during a conflict. {self.message}")
        points = self._solver.dragged(self._outcome, targets)
        return Solution(self._solver, Outcome(points, True, self._outcome.plan))

    def alternatives(self, joint: str | None = None) -> Iterator[Solution]:
        """The other solutions, each once; with a `joint`, those that put it on another side."""
        only = None if joint is None else self.index(joint)
        seen, near = [self.plan], 1e-5 * self._solver.system.size
        for outcome in self._others(only) if self.solved else ():
            if outcome.solved and all(np.abs(outcome.points - z).max() > near for z in seen):
                seen.append(outcome.points)
                yield Solution(self._solver, outcome)

    def index(self, joint: str) -> int:
        if joint not in self.sketch.index:
            raise InputError(f'There is no joint "{joint}".')
        return self.sketch.index[joint]

    def _others(self, only: int | None) -> Iterator[Outcome]:
        solver, problem = self._solver, self._solver.problem
        plan, signs = problem.plan, problem.plan.signs(self.plan)
        start_signs = signs[:]
        tries = _TRIES // (len(problem.givens) + 50) // (1 if problem.fixed.all() else 10) + 2
        # Counting in binary from the present signs visits every solution and comes round again.
        turn = {joint: at for at, joint in enumerate(plan.placed)}
        digits = [
            at
            for at, choice in enumerate(plan.choices)
            if only is None or only == max(choice[:0:-1], key=lambda j: turn.get(j, len(turn)))
        ]
        for _ in range(min(2 ** len(digits) - 1, tries)):
            for at in reversed(digits):
                signs[at] = -signs[at]
                if signs[at] < 0:
                    break
            outcome = solver.by_plan(signs)
            if plan.signs(outcome.points) == signs:
                yield outcome
        # One flip can change the signs that later joints show, which counting passes over.
        for flipped in digits[:tries]:
            yield solver.by_plan([-s if at == flipped else s for at, s in enumerate(start_signs)])
        # What no rule placed has no signs. Its joints are mirrored in their neighbours instead.
        unknown = problem.loose if self._outcome.plan else problem.whole
        ends, loose = unknown[0].segments, np.flatnonzero(unknown[1]).tolist()
        for joint in islice(
            (j for j in loose if only == j or (only is None and not self.free[j])), 30
        ):
            around = np.unique(ends[::-1][ends == joint])
            for a, b in islice(combinations(self.plan[around], 2), 6):
                if a != b:
                    start = self.plan.copy()
                    start[joint] = a + (b - a) * np.conj((start[joint] - a) / (b - a))
                    points = solver.solve_numerically(unknown, start, start, False)
                    yield Outcome(points, solver.system.holds(points), self._outcome.plan)

    @cached_property
    def _mobility(self) -> Mobility:
        outcome = self._outcome
        return mobility(self._solver, outcome if self.solved else Outcome(self.plan, False, None))

    @cached_property
    def _conflict(self) -> tuple[list[int], bool]:
        return ([], True) if self.solved else conflict(self._solver, self._outcome)
