"""A construction plan: the steps that rules found, which run again without any matching."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Mask
from ..errors import InputError
from ..lisp.evaluator import Machine
from .axes import Plane

NOWHERE = complex("nan")


class Step(NamedTuple):
    """Sets slot `out` to `function` of the slots that `arguments` picks."""

    out: int
    function: Callable[..., Any]
    arguments: Callable[[Sequence[Any]], Sequence[Any]]


class Choice(NamedTuple):
    """A sign that the sketch gives to two segments a b and c d: of their dot or cross product."""

    along: bool
    a: int
    b: int
    c: int
    d: int

    def sign(self, points: Sequence[complex]) -> float:
        product = (points[self.b] - points[self.a]).conjugate() * (points[self.d] - points[self.c])
        return (
            -1.0 if (product.real if self.along else product.imag) < -1e-9 * abs(product) else 1.0
        )


def run(steps: Sequence[Step], slots: list[Any]) -> None:
    """A step that has no result leaves NaN, and so do those that depend on it."""
    for out, function, arguments in steps:
        try:
            slots[out] = function(*arguments(slots))
        except InputError:
            raise
        except (ArithmeticError, ValueError, TypeError, AttributeError, IndexError):
            slots[out] = NOWHERE


def _points(slots: Sequence[Any], places: Mapping[int, int]) -> Plane:
    found = [slots[slot] for slot in places.values()]
    return np.array([each if type(each) is complex else NOWHERE for each in found], complex)


@dataclass(eq=False)
class Plan:
    """The first `slots` hold the constraints' values, and the next the Lisp machine.

    `placed` gives the slot of each joint that is constructed, in order, and `parts` those of each
    rigid part that is not anchored, in its own frame. `used` are the constraints that place joints.
    """

    slots: list[Any]
    steps: list[Step] = field(default_factory=list)
    choices: dict[Choice, int] = field(default_factory=dict)
    placed: dict[int, int] = field(default_factory=dict)
    parts: list[dict[int, int]] = field(default_factory=list)
    rules: dict[int, str] = field(default_factory=dict)
    used: set[int] = field(default_factory=set)

    def signs(self, points: Plane) -> list[float]:
        """The sign of each choice, for joints at these points."""
        listed = points.tolist()
        return [choice.sign(listed) for choice in self.choices]

    def fixed(self, count: int) -> Mask:
        mask = np.zeros(count, bool)
        mask[list(self.placed)] = True
        return mask

    def evaluate(
        self, numbers: Sequence[Any], machine: Machine, signs: Sequence[float], sketched: Plane
    ) -> Plane:
        """Every joint: constructed, in a rigid part laid nearest the sketch, or as sketched."""
        slots = [*numbers, machine, *self.slots[len(numbers) + 1 :]]
        for slot, sign in zip(self.choices.values(), signs, strict=True):
            slots[slot] = sign
        run(self.steps, slots)
        points, laid = sketched.copy(), self.fixed(len(sketched))
        points[list(self.placed)] = _points(slots, self.placed)
        for part in self.parts:
            joints, local = np.array(list(part)), _points(slots, part)
            pins = laid[joints] if laid[joints].any() else np.ones(len(joints), bool)
            local, pivot = local - local[pins].mean(), points[joints[pins]].mean()
            spin = np.exp(1j * np.angle(np.vdot(local, points[joints] - pivot)))
            points[joints] = np.where(laid[joints], points[joints], pivot + spin * local)
            laid[joints] = True
        return points
