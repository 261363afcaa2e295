"""Evaluates a sketch's expressions. After a variable changes, only those with names run again."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..lisp.evaluator import (
    BUILTINS,
    SPECIAL_FORMS,
    Builtin,
    Code,
    Function,
    Machine,
    compiled,
    describe,
)
from ..lisp.reader import Node, Symbol
from .axes import Axis, Plane, arc
from .constraints import KINDS, OPENINGS, Constraint, measure
from .geometry import FUNCTIONS
from .sketch import ALIGNMENTS, Sketch, Wall, alignment

THICKNESS, HEIGHT, SLAB, MAX_NUMBER = 0.2, 2.7, 0.2, 1e12
MAX_STATIONS = 200
#: Width, height and sill.
OPENING_SIZES = {"door": (0.9, 2.1, 0.0), "window": (1.2, 1.2, 0.9)}

_Test = tuple[Callable[[float], bool], str]
_ANY: _Test = (lambda value: True, "")
_POSITIVE: _Test = (lambda value: value > 0, "above zero")
_NOT_NEGATIVE: _Test = (lambda value: value >= 0, "zero or more")
_TESTS: dict[str, _Test] = {
    "distance": (_POSITIVE[0], "above zero (equal-point joins two joints)"),
    "angle": (lambda value: 0 <= value <= 180, "from 0 to 180, the smaller one at its joint"),
    "radius": (lambda value: value != 0, "above or below zero"),
    "bulge": (lambda value: abs(value) <= 100, "from −100 to 100"),
    "sill": _NOT_NEGATIVE,
    "left": _NOT_NEGATIVE,
    "right": _NOT_NEGATIVE,
    **dict.fromkeys(("thickness", "height", "width"), _POSITIVE),
}
_GEOMETRY = {name: Builtin(name, run, False) for name, run in FUNCTIONS.items()}


@dataclass(frozen=True, eq=False)
class Section:
    """A wall's offsets and height, at even steps from its start to its end."""

    left: Sequence[float]
    right: Sequence[float]
    height: Sequence[float]


class Program:
    """A sketch's compiled expressions, and the values that no variable can change."""

    def __init__(self, sketch: Sketch) -> None:
        self.sketch = sketch
        self.variables = {name: compiled(node) for name, node in sketch.variables.items()}
        self.functions: dict[str, Function | Builtin] = {**_GEOMETRY, **sketch.functions}
        self._codes: dict[int, Code] = {}
        self.sketched: Floats | None = None
        self.numbers: list[Any] = []
        self.varying: list[int] = []
        self.scalars: list[tuple[int, Code]] = []
        for at, each in enumerate(sketch.constraints):
            if each.value is None:
                self.varying += [at] * bool(KINDS[each.kind].quantity)
            elif not _literal(each.value):
                if each.kind == "distance":
                    self.scalars.append((at, self.code(each.value)))
                else:
                    self.varying.append(at)
        self.openings = [at for at, each in enumerate(sketch.constraints) if each.kind in OPENINGS]

    def code(self, node: Node) -> Code:
        code = self._codes.get(id(node))
        if code is None:
            code = self._codes[id(node)] = compiled(node)
        return code


def _literal(node: Node) -> bool:
    value = node.value
    return type(value) is float or (type(value) is tuple and all(map(_literal, value)))


class Values:
    """The numbers of a sketch, with some variables `given` in place of their definitions.

    `sketched` is (n, 3). `numbers` has one entry per constraint: a float, a plan point or None.
    """

    def __init__(self, program: Program, given: Mapping[str, float]) -> None:
        self.program, self.sketch = program, program.sketch
        sketch = self.sketch
        for name, value in given.items():
            if name not in sketch.variables:
                known = ", ".join(list(sketch.variables)[:12]) or "none"
                raise InputError(f"there is no variable {name}. The sketch has: {known}.")
            if not isinstance(value, (int, float, np.number)) or not math.isfinite(value):
                raise InputError(f"the variable {name} must be set to a finite number.")
        self.given = {name: float(value) for name, value in given.items()}
        self.machine = Machine(program.variables, program.functions, self.given)
        self.variables = {
            name: self.machine.run(compiled(Node(Symbol(name), n.line, n.column)), n)
            for name, n in sketch.variables.items()
        }
        self.sketched = self._sketched() if program.sketched is None else program.sketched
        constraints = sketch.constraints
        if program.numbers:
            self.numbers = program.numbers[:]
            for at in self._quickly(program.scalars) + program.varying:
                self.numbers[at] = self._value(constraints[at])
        else:
            self.numbers = program.numbers = [self._value(each) for each in constraints]

    @cached_property
    def plan(self) -> Plane:
        """The sketched positions in plan."""
        return self.sketched[:, 0] + 1j * self.sketched[:, 1]

    def evaluate(self, node: Node) -> Any:
        """The value of an expression from outside the sketch, with the sketch's names."""
        return self.machine.run(compiled(node), node)

    def number(self, node: Node, what: str) -> float:
        value = node.value
        if type(value) is not float:
            value = self.machine.run(self.program.code(node), node)
        return _checked(value, node, what)

    def several(self, node: Node, what: str) -> list[float]:
        """A number, a list of expressions, or an expression that gives a list."""
        items = node.value
        if isinstance(items, tuple) and not self.is_call(node):
            found = [self.number(item, what) for item in items]
        else:
            value = self.machine.run(self.program.code(node), node)
            each = value if isinstance(value, tuple) else [value]
            found = [_checked(item, node, what) for item in each]
        if not found:
            raise node.error(f"the {what} needs a number.")
        return found

    def is_call(self, node: Node) -> bool:
        """Whether a node is one expression, and not a plain list of them such as `(x y)`."""
        items = node.value
        return not isinstance(items, tuple) or bool(items and self._is_function(items[0]))

    def position(self, node: Node) -> list[float]:
        found = self.several(node, "coordinate")
        if len(found) not in (2, 3):
            raise node.error("a position is (x y) or (x y z).")
        return found

    def option(self, options: Mapping[str, Node], name: str, default: float) -> float:
        return self.number(options[name], name) if name in options else default

    def axis(self, wall: Wall, plan: Any) -> Axis:
        """The wall's axis, where the joints stand at the `plan` points."""
        start, end = complex(plan[wall.ends[0]]), complex(plan[wall.ends[1]])
        if wall.controls:
            return Axis(start, end, controls=tuple(complex(plan[at]) for at in wall.controls))
        return arc(start, end, *self.curvature(wall))

    def curvature(self, wall: Wall) -> tuple[float, float]:
        return self.option(wall.options, "bulge", 0.0), self.option(wall.options, "radius", 0.0)

    def host(self, kind: str, joints: Sequence[int]) -> Wall | None:
        """The curved wall along which an opening is measured, if there is one."""
        at = self.sketch.wall_between(joints[0], joints[2]) if kind in OPENINGS else None
        return None if at is None or not self.sketch.walls[at].curved else self.sketch.walls[at]

    def path(self, kind: str, joints: Sequence[int], plan: Any) -> Axis:
        """The curve from the first of three joints to the last, on which the middle one lies."""
        host = self.host(kind, joints)
        if host is None:
            return Axis(complex(plan[joints[0]]), complex(plan[joints[2]]))
        axis = self.axis(host, plan)
        if host.ends[0] == joints[0]:
            return axis
        return Axis(axis.end, axis.start, -axis.bulge, axis.controls[::-1])

    def measured(self, kind: str, joints: Sequence[int], plan: Any) -> float:
        """The value at which a constraint holds for the `plan` points."""
        if self.host(kind, joints) if kind in OPENINGS else None:
            path = self.path(kind, joints, plan)
            return float(path.station(path.nearest(complex(plan[joints[1]]))))
        return measure(kind, [complex(plan[joint]) for joint in joints])

    def section(self, wall: Wall) -> Section:
        options, height = wall.options, self._along(wall, "height", HEIGHT)
        if "left" in options or "right" in options:
            left, right = self._along(wall, "left", 0.0), self._along(wall, "right", 0.0)
            steps = np.linspace(0, 1, len(left) * len(right) + 1)
            if not (profile(left, steps) + profile(right, steps) > 0).all():
                raise wall.node.error(":left and :right leave this wall no thickness.")
            return Section(left, right, height)
        share = ALIGNMENTS[alignment(options["align"])] if "align" in options else 0.5
        thickness = self._along(wall, "thickness", THICKNESS)
        return Section([t * share for t in thickness], [t * (1 - share) for t in thickness], height)

    def opening(self, constraint: Constraint) -> list[float]:
        """Width, height and sill."""
        sizes = zip(("width", "height", "sill"), OPENING_SIZES[constraint.kind], strict=True)
        return [self.option(constraint.options, name, default) for name, default in sizes]

    def _quickly(self, distances: Sequence[tuple[int, Code]]) -> list[int]:
        """Evaluate the commonest dimensions. Returns those whose fault needs explaining."""
        numbers, machine, scope, faulty = self.numbers, self.machine, dict[str, Any](), []
        for at, code in distances:
            try:
                numbers[at] = value = code(machine, scope)
            except RecursionError:
                return [at]
            if type(value) is not float or not 0 < value < MAX_NUMBER:
                faulty.append(at)
        return faulty

    def _along(self, wall: Wall, name: str, default: float) -> list[float]:
        given = self.several(wall.options[name], name) if name in wall.options else [default]
        if len(given) > MAX_STATIONS:
            raise wall.options[name].error(f":{name} may list {MAX_STATIONS} values.")
        given = given * 2 if len(given) == 1 else given
        for place, end in zip((0, -1), wall.ends, strict=True):
            given[place] = self.option(self.sketch.joints[end].options, name, given[place])
        return given

    def _is_function(self, node: Node) -> bool:
        word = node.value
        if not isinstance(word, Symbol) or word.name in self.sketch.variables:
            return False
        return word.name in self.program.functions or word.key in (*BUILTINS, *SPECIAL_FORMS)

    def _sketched(self) -> Floats:
        joints = self.sketch.joints
        rows = [[*self.position(j.position), 0.0] if j.position.value != () else [] for j in joints]
        plan = [complex(*row[:2]) for row in rows]
        for each in self.sketch.constraints:
            if each.kind in OPENINGS and each.value is not None and not rows[each.joints[1]]:
                path = self.path(each.kind, each.joints, plan)
                point = complex(path.at(path.parameter(self.number(each.value, "offset"))))
                rows[each.joints[1]] = [point.real, point.imag, 0.0]
        points = np.array([row[:3] for row in rows], float).reshape(-1, 3)
        if all(joint.position.value != () and _literal(joint.position) for joint in joints):
            self.program.sketched = points
        return points

    def _value(self, constraint: Constraint) -> Any:
        kind, node, joints = constraint.kind, constraint.value, constraint.joints
        if kind == "point":
            return (
                complex(self.plan[joints[0]]) if node is None else complex(*self.position(node)[:2])
            )
        if node is not None:
            return self.number(node, kind)
        if not KINDS[kind].quantity or kind == "collinear":
            return None
        return _checked(self.measured(kind, joints, self.plan), constraint.node, kind)


def profile(values: Sequence[float], shares: Any) -> Floats:
    """Values at even steps along a wall, at these shares of its length."""
    return np.interp(shares, np.arange(len(values)) / (len(values) - 1), values)


def _checked(value: Any, node: Node, what: str) -> float:
    if type(value) is not float:
        raise node.error(f"the {what} must be a number, not {describe(value)}.")
    holds, wanted = _TESTS.get(what, _ANY)
    if not holds(value):
        raise node.error(f"the {what} must be {wanted}, not {value:g}.")
    if not -MAX_NUMBER < value < MAX_NUMBER:
        raise node.error(f"the {what} is over the limit of {MAX_NUMBER:g}.")
    return value
