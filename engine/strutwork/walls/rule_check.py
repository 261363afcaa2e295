"""Finds the rules of a sketch's own that do not hold, which the numeric solver would hide.

The rules are applied once more, with every side read from the solved joints. Each fact that one of
the sketch's rules gives is measured on those joints. A false one is left out, so the rules that
would have built on it are not blamed.
"""

from __future__ import annotations

import math
from contextlib import suppress
from copy import copy
from typing import Any

import numpy as np

from ..errors import InputError
from ..lisp.matcher import Fact, Match
from .axes import Plane
from .constraints import measure
from .equations import Equations
from .facts import Given
from .gauss_newton import System
from .geometry import carry, direction, turn
from .planner import Planner
from .rules import Rule, standard_rules
from .solver import Outcome, Solver


def rule_notes(solver: Solver, outcome: Outcome) -> list[str]:
    """A sentence for each such rule that gives a false fact, or applies and never has a result."""
    standard = set(map(id, standard_rules()))
    own = [rule for rule in solver.values.sketch.rules if id(rule) not in standard]
    if not own or not outcome.solved:
        return []
    check = _Check(solver, outcome, own)
    # A rule may fail on facts that the solver's own plan never met. What was found by then stands.
    with suppress(InputError):
        check.finish()
    found = {name: why for name, why in check.empty.items() if name not in check.used} | check.false
    return [
        f"The rule {rule.name} on line {rule.line} is set aside: {found[rule.name]}."
        for rule in own
        if rule.name in found
    ]


class _Check(Planner):
    """`false` and `empty` say how each rule first failed. `used` have given a true fact."""

    def __init__(self, solver: Solver, outcome: Outcome, own: list[Rule]) -> None:
        values, self.size = solver.values, solver.system.size
        rules, givens = values.sketch.rules, solver.problem.givens
        # The check must not use up the steps that the sketch is allowed.
        machine = copy(values.machine)
        machine.steps = 0
        super().__init__(rules, givens, solver.numbers, machine, outcome.points)
        self.names, self.own = values.sketch.names, {rule.name for rule in own}
        # Near a tangent, joints that were solved numerically have only half their digits.
        share = 1e-7 if outcome.plan is None else 1e-4
        self.near = max(share * self.size, solver.system.tolerance(outcome.points))
        self.false: dict[str, str] = {}
        self.empty: dict[str, str] = {}
        self.used: set[str] = set()
        #: While a rigid part is built: its first two joints, with their places in its own frame.
        self.datum: list[tuple[int, complex]] | None = None

    def build_part(self, seed: Match) -> dict[int, Fact]:
        self.datum = []
        part = super().build_part(seed)
        self.datum = None
        return part

    def accepts(self, rule: Rule, kind: str, joints: tuple[int, ...], slot: int) -> bool:
        usable, value = super().accepts(rule, kind, joints, slot), self.slots[slot]
        if usable and kind == "point" and self.datum is not None and len(self.datum) < 2:
            self.datum += [(joints[0], value)] * all(value != place for _, place in self.datum)
        if rule.name not in self.own:
            return usable
        fact = " ".join([kind, *(self.names[joint] for joint in joints)])
        if not usable:
            wanted = "position" if kind == "point" else "number"
            self.empty.setdefault(rule.name, f"it gives no {wanted} for ({fact})")
        elif not self.miss(kind, joints, value) <= self.near:
            words = f"({fact})" if slot < 0 else f"({fact} {_written(value)})"
            words += " in a rigid part" * (self.datum is not None and kind in ("point", "slope"))
            self.false.setdefault(
                rule.name, f"it gives {words}, which the solved joints do not meet"
            )
            return False
        else:
            self.used.add(rule.name)
        return usable

    def miss(self, kind: str, joints: tuple[int, ...], value: Any) -> float:
        """How far a fact is from holding, as a length."""
        points = [self.points[joint] for joint in joints]
        try:
            if self.datum is not None and kind in ("point", "slope"):
                if len(self.datum) < 2:
                    return 0.0
                (a, to_a), (b, to_b) = self.datum
                points = [carry(z, self.points[a], self.points[b], to_a, to_b) for z in points]
            if kind == "point":
                return abs(points[0] - value)
            if kind == "distance":
                return abs(measure(kind, points) - value)
            if kind in ("slope", "angle"):
                degrees = direction(*points) if kind == "slope" else turn(*points)
                return abs(math.radians(math.remainder(degrees - value, 360))) * self.size
            plane: Plane = np.array(points)
            equations = Equations([Given(kind, tuple(range(len(points))), 0)])
            return float(System(equations, [value], plane).misses(plane)[0])
        except (ArithmeticError, ValueError, TypeError, IndexError):
            return math.inf


def _written(value: Any) -> str:
    if isinstance(value, complex):
        return f"({value.real:.9g} {value.imag:.9g})"
    return f"{value:.9g}" if isinstance(value, float) else "..."
