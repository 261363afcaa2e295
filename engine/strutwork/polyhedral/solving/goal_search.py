"""Chooses, among a diagram's exact forms, one that meets goals or has the least load path.

The goals' errors e are linearized at the present nodes x₀, with gradients J. For nodes x = N z,

    J N z = J x₀ − e

become the `Springs` of `interior_point`, and goals on lengths become its bounds. Curved goals are
linearized again until the nodes rest. For the least load path, Σ area · length, each member's cost
is made proportional to its area, and raised until it outweighs the natural lengths.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, angle_between
from ...lazy import scipy
from ...progress import Steps
from ..cells.force import ForceDiagram
from ..settings import DEFAULT_SHORTEST, Settings
from .exact import factorizer, natural_lengths
from .goals import Direction, Goal, Length, Rows, misses, rows_of
from .interior_point import Bound, InteriorPointSolver, Springs
from .iterative import iterative_nodes
from .unknowns import node_unknowns, stress_unknowns

#: Beside the proportions, which weigh 1: the pull of a goal, and the price of a length bound.
_GOAL, _BOUND = 1e5, 1e9
#: This pull towards the start decides only where a form that is free to drift stays.
_DRIFT = 1e-4
#: In typical lengths: no member is longer.
_FAR = 1e5


def goal_misses(
    force: ForceDiagram, settings: Settings, goals: Sequence[Goal], nodes: Floats
) -> dict[str, float]:
    """The goals that miss by more than a ten-thousandth of the typical member."""
    lengths = np.linalg.norm(force.spans(nodes), axis=1)
    share = 1e-4 if settings.method == "exact" else max(1e-4, np.radians(settings.max_angle))
    return misses(
        goals, nodes, share * (float(np.median(lengths)) if len(lengths) else force.spacing)
    )


def nodes_meeting_goals(
    force: ForceDiagram, settings: Settings, goals: Sequence[Goal], start: Floats
) -> Steps[Floats]:
    """The nodes of an exact form near `start`, which is one. Goals that conflict share the miss."""

    def attempt(scale: float, floor: float, pull: float = 1.0) -> Steps[_GoalSearch]:
        problem = _GoalSearch(force, settings, goals, start, scale)
        problem.heaviest /= pull
        if not all(getattr(goal, "linear", False) for goal in problem.others):
            rough = replace(settings, max_steps=min(settings.max_steps, 200))
            problem.nodes = yield from iterative_nodes(force, rough, goals, problem.nodes)
        yield from problem.meet_goals(floor)
        return problem

    problem = tried = yield from attempt(1.0, 1.0)
    # Goals far smaller than the diagram, or at odds with the default minimum length, get further
    # tries. One counts only if it ends the conflict, which a collapsing form would not.
    scale, relaxed = 1.0, bool(settings.min_length)
    for _ in range(4):
        if not goal_misses(force, settings, goals, tried.nodes):
            break
        if tried.size < 0.1:
            scale *= tried.size
            tried = yield from attempt(scale, 1.0)
        elif not relaxed:
            tried, relaxed = (yield from attempt(scale, 0.01)), True
            # Very short members resist a goal so hard that a small miss may need a stronger pull.
            missed = goal_misses(force, settings, goals, tried.nodes).values()
            if 0 < max(missed, default=0.0) < 0.1 * tried.typical * tried.size:
                tried = yield from attempt(scale, 0.01, 1e3)
    problem = problem if goal_misses(force, settings, goals, tried.nodes) else tried
    if settings.minimize:
        yield from problem.shorten_load_path()
    return problem.nodes


class _GoalSearch:
    """Works in units of the typical member, about the middle of the start."""

    def __init__(
        self,
        force: ForceDiagram,
        settings: Settings,
        goals: Sequence[Goal],
        start: Floats,
        scale: float,
    ) -> None:
        self.typical, self.middle = (
            scale * settings.typical_length(force.spacing),
            start.mean(axis=0),
        )
        start = self.middle + scale * (start - self.middle)
        self.force, self.settings, self.nodes = force, settings, start
        self.start = ((start - self.middle) / self.typical).ravel()
        unknowns = stress_unknowns(force) if force.is_tetrahedral else None
        if unknowns is None or unknowns.missing:
            unknowns = node_unknowns(force)
        self.unknowns = replace(unknowns, held_softly=True)
        stiffness = np.clip(1 / np.maximum(unknowns.tilts, 1e-9) ** 2, 1e7, 1e11)
        self.solver = InteriorPointSolver(
            self.unknowns, natural_lengths(force), stiffness, direct=factorizer(unknowns)
        )

        count, heaviest = (
            force.member_count,
            max((np.max(goal.weight) for goal in goals), default=1.0),
        )
        self.heaviest = float(heaviest) or 1.0
        lengths = np.linalg.norm(force.spans(start), axis=1) / self.typical
        self.natural_floor = np.minimum(DEFAULT_SHORTEST, lengths / 2)
        self.low = np.full(count, (settings.min_length or 0.0) / self.typical)
        self.high = np.full(count, min((settings.max_length or np.inf) / self.typical, _FAR))
        self.size = self.floor = 1.0
        self.damping = 0.0
        self.ranges: list[tuple[Ints, Floats, Floats, float]] = []
        self.others: list[Goal] = []
        for goal in goals:
            self._add(goal)

    def _add(self, goal: Goal) -> None:
        """A member's length is linear in the unknowns, so its goals are bounds on that."""
        if isinstance(goal, Length) and not isinstance(goal, Direction):
            members = self.force.members_between(np.asarray(goal.edges))
            if members.min() >= 0:
                low, high = (
                    np.broadcast_to(v, members.shape) / self.typical
                    for v in (goal.shortest, goal.longest)
                )
                self.ranges.append((members, low, high, goal.weight))
                return
        self.others.append(goal)

    def _springs(self) -> Springs:
        """The goals' equations at the present nodes, and the drift's."""
        rows = Rows.stacked([rows_of(goal, self.nodes) for goal in self.others], self.nodes)
        here = ((self.nodes - self.middle) / self.typical).ravel()
        parts = [
            (
                rows.matrix @ self.unknowns.nodes,
                rows.matrix @ here - rows.errors / self.typical,
                rows.weights,
            )
        ]
        for members, low, high, weight in self.ranges:
            fixed = low == high
            parts.append(
                (self.unknowns.lengths[members[fixed]], low[fixed], np.full(fixed.sum(), weight))
            )
        matrices, values, weights = zip(*parts, strict=True)
        return Springs(
            scipy.sparse.vstack([*matrices, self.unknowns.nodes], "csr"),
            np.concatenate([*values, here if self.damping else self.start]),
            np.append(
                np.concatenate(weights) * _GOAL / self.heaviest,
                np.full(len(self.start), self.damping or _DRIFT),
            ),
        )

    def _bounds(self, floor: float) -> list[Bound]:
        """The user's bounds; the default one times `floor`; and the goals' cheaper ranges."""
        shortest, soft = self.natural_floor * floor, []
        for members, low, high, weight in self.ranges:
            shortest[members] = np.minimum(shortest[members], high / 2)
            for sign, limits, slack in ((1, low, 0.0), (-1, np.minimum(high, _FAR), _FAR)):
                values = np.full(len(shortest), slack)
                values[members] = np.where(low < high, limits, slack)
                if weight and (values != slack).any():
                    soft.append(
                        Bound(sign, values, 10 + _GOAL * self.size * weight / self.heaviest)
                    )
        return [
            Bound(1, np.where(self.low > 0, self.low, shortest), _BOUND),
            Bound(-1, self.high, _BOUND),
            *soft,
        ]

    def _run(self, words: str, springs: Springs) -> Steps[None]:
        self.solver.springs = springs
        yield from self.solver.run(words, 120, *self._bounds(self.floor * self.size), finest=1e-5)
        self.nodes = self.middle + self.typical * (self.unknowns.nodes @ self.solver.z).reshape(
            -1, 3
        )

    def meet_goals(self, floor: float) -> Steps[None]:
        """`floor` is the share of the default minimum length that is kept."""
        solver, curved = (
            self.solver,
            not all(getattr(goal, "linear", False) for goal in self.others),
        )
        # The first run finds the size that the goals want, so only a low floor may resist it.
        self.floor = floor / 10
        yield from self._run("Meeting the goals", self._springs())
        if solver.feasible:
            self.size = float(np.median(solver.lengths / solver.targets))
            solver.aim(solver.targets * self.size)
        self.floor = floor
        for turn in range(12 if curved else 1):
            before = self.nodes
            # A curved goal's equations hold only nearby, so free steps can swing for ever.
            self.damping = min(0.03 * 3**turn / self.size**2, 100.0) if turn > 2 else 0.0
            yield from self._run("Meeting the goals", self._springs())
            if np.abs(self.nodes - before).max() < 1e-5 * self.typical * self.size:
                break
        yield from self._close_in()

    def _close_in(self) -> Steps[None]:
        """A pull leaves a small miss, as a spring does. Aim past it by as much."""
        extra = 0.0
        for _ in range(4):
            springs = self._springs()
            miss = (springs.matrix @ self.solver.z - springs.values) * (springs.weights > _DRIFT)
            miss[-len(self.start) :] = 0
            miss[np.abs(miss) > 0.01 * self.size] = 0
            if np.abs(miss).max() < 1e-9 * self.size:
                return
            extra = extra + miss
            yield from self._run(
                "Closing in on the goals", replace(springs, values=springs.values - extra)
            )

    def shorten_load_path(self) -> Steps[None]:
        """Raise the price of force × length until it alone decides, or members begin to turn."""
        force, areas = self.force, self.force.polygons.areas[: self.force.member_count]
        self.damping = 0.0
        for price in (1e1, 1e2, 1e3, 1e4):
            kept = self.nodes
            self.solver.costs = price * areas / areas.mean() / self.size**2
            self.heaviest /= 3
            yield from self._run("Shortening the load path", self._springs())
            spans = force.spans(self.nodes)
            if np.degrees(angle_between(spans, force.directions).max()) > self.settings.max_angle:
                self.nodes = kept
                return
        yield from self._close_in()
