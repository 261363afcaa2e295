"""The kinds of constraint, and a constraint as it is written."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..lisp.reader import Node

POSITIONING, DIMENSIONAL, RELATIONAL = "positioning", "dimensional", "relational"


@dataclass(frozen=True)
class Kind:
    """`roles` name its joints; `quantity` is what its value measures, if it has one."""

    level: str
    roles: str
    quantity: str
    meaning: str

    @property
    def count(self) -> int:
        return len(self.roles.split())


KINDS = {
    "point": Kind(POSITIONING, "A", "position", "A stands at a position"),
    "slope": Kind(POSITIONING, "A B", "degrees", "The direction from A to B, from +X"),
    "distance": Kind(DIMENSIONAL, "A B", "length", "The distance from A to B"),
    "angle": Kind(DIMENSIONAL, "A B C", "degrees", "The smaller angle at B"),
    "collinear": Kind(DIMENSIONAL, "A B C", "length", "B lies on the line from A to C"),
    "door": Kind(DIMENSIONAL, "A B C", "length", "B is the middle of a door between A and C"),
    "window": Kind(DIMENSIONAL, "A B C", "length", "B is the middle of a window between A and C"),
    "equal-point": Kind(RELATIONAL, "A B", "", "A and B coincide"),
    "equal-slope": Kind(RELATIONAL, "A B C D", "", "A to B and C to D point the same way"),
    "equal-distance": Kind(RELATIONAL, "A B C D", "", "A B and C D are equally long"),
    "equal-angle": Kind(RELATIONAL, "A B C D E F", "", "The angles at B and at E are equal"),
    "parallel": Kind(RELATIONAL, "A B C D", "", "A B and C D are parallel"),
    "perpendicular": Kind(RELATIONAL, "A B C D", "", "A B and C D are at right angles"),
}
OPENINGS = "door", "window"


@dataclass(frozen=True, eq=False)
class Constraint:
    """`joints` are indices. `value` is the expression, or None where it is left to the sketch."""

    kind: str
    joints: tuple[int, ...]
    value: Node | None
    options: dict[str, Node]
    node: Node

    def __str__(self) -> str:
        return str(self.node)


def measure(kind: str, points: Sequence[complex]) -> float:
    """The value at which a slope, distance, angle or offset holds for these plan points."""
    a, b = points[:2]
    if kind == "slope":
        return math.degrees(cmath.phase(b - a))
    if kind == "distance":
        return abs(b - a)
    if kind == "angle":
        return abs(math.degrees(cmath.phase((points[2] - b) * (a - b).conjugate())))
    return ((b - a) * (points[2] - a).conjugate()).real / (abs(points[2] - a) or 1.0)
