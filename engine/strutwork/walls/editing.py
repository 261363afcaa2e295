"""Changes a sketch by rewriting its text. What an edit does not touch stays, comments included."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..lisp.evaluator import head, items_of
from ..lisp.infix import read_field
from ..lisp.reader import Node, Symbol, read
from .axes import Axis
from .constraints import KINDS, OPENINGS
from .sketch import WALL_OPTIONS, Sketch, arguments
from .solution import Solution
from .values import MAX_STATIONS, profile

#: A number, the text of a field such as `2 * side` or `90 cm`, or several of them.
Value: TypeAlias = float | str | Node | Sequence[Any]
_RIVALS = [{"bulge", "radius", "controls"}, {"left", "thickness"}, {"left", "align"}]
_RIVALS += [{"right", "thickness"}, {"right", "align"}]


class Draft:
    """Edits to a solved sketch, which `sketch()` gives as a new one.

    With `settle`, joints are sketched anew where the solution has them, so that the next solution
    starts from what the user sees. Joints and walls of earlier edits may be named in later ones.
    """

    def __init__(self, solution: Solution, *, settle: bool = True) -> None:
        self.solution, self._sketch = solution, solution.sketch
        sketch, values = self._sketch, solution.values
        self._forms: list[Node | None] = list(sketch.forms)
        self._places = {id(form): at for at, form in enumerate(sketch.forms)}
        self.points: dict[str, Floats] = dict(zip(sketch.names, solution.points, strict=True))
        self._fresh = (name for n in count(1) if (name := f"j{n}") not in self.points)
        for name, value in values.given.items():
            self.set_variable(name, value)
        if not settle:
            return
        for at, each in enumerate(sketch.constraints):
            if each.value is None and values.numbers[at] is not None:
                number = values.numbers[at]
                self.set_value(at, (number.real, number.imag) if each.kind == "point" else number)
        moved = np.abs(solution.points - values.sketched).max(axis=1, initial=0) > 1e-11
        for at in np.flatnonzero(moved):
            if sketch.joints[at].position.value != ():
                self.set_joint(sketch.names[at], solution.points[at])

    def sketch(self) -> Sketch:
        return Sketch(self.text())

    def text(self) -> str:
        text, old, parts, at = self._sketch.text, self._sketch.forms, [], 0
        for (start, end), before, after in zip(self._sketch.spans, old, self._forms, strict=False):
            if after is before:
                continue
            # Comments inside a form that is rewritten move up above it.
            notes = [line[line.index(";") :] for line in text[start:end].split("\n") if ";" in line]
            parts += [text[at:start], *(f"{note}\n" for note in notes), str(after or "")]
            alone = text[start - 1 : start] in ("", "\n") and text[end : end + 1] == "\n"
            at = end + (after is None and alone)
        text = "".join([*parts, text[at:]])
        added = "".join(f"{form}\n" for form in self._forms[len(old) :] if form is not None)
        return text + "\n" * bool(added and text and text[-1] != "\n") + added

    def add_joint(self, position: ArrayLike) -> str:
        name, point = next(self._fresh), _point(position)
        self.points[name] = point
        self._forms.append(self._form("joint", [name], [_written(point)]))
        return name

    def set_joint(
        self, name: str, position: ArrayLike | None = None, **options: Value | None
    ) -> None:
        """Sketch a joint elsewhere, or set its `height` or `thickness`. None removes an option."""
        joint = self._sketch.joints[self.solution.index(name)]
        if joint.position.value == ():
            raise InputError(f"{name} follows its opening. Change the opening's offset instead.")
        if position is not None:
            self.points[name] = _point(position)
        self._rewrite(
            joint.node, {} if position is None else {1: _written(self.points[name])}, options
        )

    def add_wall(self, a: str, b: str, **options: Value | None) -> None:
        self._forms.append(self._form("wall", [a, b], [], options))

    def set_wall(self, wall: int, **options: Value | None) -> None:
        """Options that the new ones rule out are removed."""
        given = {name for name, value in options.items() if value is not None}
        dropped = {name: None for group in _RIVALS if group & given for name in group - given}
        self._rewrite(self._pick(self._sketch.walls, wall, "wall").node, {}, dropped | options)

    def constrain(
        self, kind: str, joints: Sequence[str], value: Value | None = None, **options: Value | None
    ) -> None:
        """Without a `value`, it is measured from the joints as they stand, so that none moves."""
        if kind not in KINDS:
            raise InputError(f'"{kind}" is no constraint. Choose from {", ".join(KINDS)}.')
        if len(joints) != KINDS[kind].count:
            raise InputError(f"{kind} takes {KINDS[kind].count} joints, not {len(joints)}.")
        for name in (name for name in joints if name not in self.points):
            raise InputError(f'There is no joint "{name}".')
        if value is None and kind == "point":
            value = self.points[joints[0]][:2].tolist()
        elif value is None and KINDS[kind].quantity:
            index = self._sketch.index
            places = [index.get(name, -1 - at) for at, name in enumerate(joints)]
            plan = dict(enumerate(self.solution.plan))
            plan |= {at: complex(*self.points[n][:2]) for at, n in zip(places, joints, strict=True)}
            value = self.solution.values.measured(kind, places, plan)
        self._forms.append(self._form(kind, joints, [] if value is None else [value], options))

    def keep_in_line(self, a: str, b: str, c: str) -> None:
        """A `collinear` with no offset, so that b may slide."""
        self._forms.append(self._form("collinear", [a, b, c], []))

    def add_opening(
        self,
        kind: str,
        wall: int,
        offset: Value,
        *,
        from_end: bool = False,
        **options: Value | None,
    ) -> str:
        """A door or window with its middle at `offset` along a wall. Returns its joint's name.

        The offset is from the wall's start, or else `from_end`.
        """
        ends = self._pick(self._sketch.walls, wall, "wall").ends
        a, c = (self._sketch.names[end] for end in ends[:: -1 if from_end else 1])
        name = next(name for n in count(1) if (name := f"{kind}{n}") not in self.points)
        self.points[name] = self.points[a]
        self.constrain(kind, [a, name, c], offset, **options)
        return name

    def set_value(
        self, constraint: int, value: Value | None = None, **options: Value | None
    ) -> None:
        each = self._pick(self._sketch.constraints, constraint, "constraint")
        self._rewrite(each.node, {} if value is None else {len(each.joints): value}, options)

    def set_variable(self, name: str, value: Value | None) -> None:
        """Define or change a variable; None removes it."""
        named = read(name)
        if len(named) != 1 or not isinstance(named[0].value, Symbol) or name[0] in ":?":
            raise InputError(
                f'"{name}" cannot name a variable. Use one word that starts with a letter.'
            )
        self._set_single(
            "defvar", name, None if value is None else self._form("defvar", [name], [value])
        )

    def set_floor(self, thickness: Value | None) -> None:
        """Put slabs under the rooms; None removes them."""
        form = self._form("floor", [], [], {"thickness": thickness})
        self._set_single("floor", None, None if thickness is None else form)

    def remove_constraint(self, constraint: int) -> None:
        """An opening takes its own joint with it."""
        each = self._pick(self._sketch.constraints, constraint, "constraint")
        self._forms[self._places[id(each.node)]] = None
        if each.kind in OPENINGS and not any(each.joints[1] in w.ends for w in self._sketch.walls):
            self.remove_joint(self._sketch.names[each.joints[1]])

    def remove_wall(self, wall: int) -> None:
        """Its openings go with it."""
        gone = self._pick(self._sketch.walls, wall, "wall")
        self._forms[self._places[id(gone.node)]] = None
        for at in self.solution.values.program.openings:
            if set(self._sketch.constraints[at].joints[::2]) == set(gone.ends):
                self.remove_constraint(at)

    def remove_joint(self, name: str) -> None:
        """Its walls and constraints go with it."""
        sketch, joint = self._sketch, self.solution.index(name)
        self._forms[self._places[id(sketch.joints[joint].node)]] = None
        for at, wall in enumerate(sketch.walls):
            if joint in (*wall.ends, *wall.controls):
                self.remove_wall(at)
        for at, each in enumerate(sketch.constraints):
            kept = self._forms[self._places[id(each.node)]] is not None
            if joint in each.joints and kept:
                self.remove_constraint(at)

    def split_wall(self, wall: int, station: float) -> str:
        """Make two walls of one, at a length along it. Returns the new joint's name."""
        sketch, values, solution = self._sketch, self.solution.values, self.solution
        old = self._pick(sketch.walls, wall, "wall")
        axis, (a, c) = values.axis(old, solution.plan), (sketch.names[end] for end in old.ends)
        if not 1e-4 * axis.length < station < (1 - 1e-4) * axis.length:
            raise InputError(f"A split must lie inside the wall, which is {axis.length:.4g} long.")
        t, share = float(axis.parameter(station)), station / axis.length
        point, low, high = complex(axis.at(t)), self.points[a][2], self.points[c][2]
        name = self.add_joint((point.real, point.imag, low + share * (high - low)))
        halves = self._halves(axis, t, low) if old.curved else ({}, {})
        for option in {"thickness", "height", "left", "right"} & old.options.keys():
            numbers = values.several(old.options[option], option)
            for half, part in zip(halves, ((0, share), (share, 1)), strict=True):
                if len(numbers) > 1:
                    steps = np.linspace(
                        *part, 2 if len(numbers) == 2 else min(4 * len(numbers), MAX_STATIONS)
                    )
                    half[option] = profile(numbers, steps).tolist()
        section, ends = values.section(old), [sketch.joints[end] for end in old.ends]
        middle = {
            "height": float(profile(section.height, share)),
            "thickness": float(profile(section.left, share) + profile(section.right, share)),
        }
        local = {key: each for key, each in middle.items() if any(key in j.options for j in ends)}
        at = next(
            i for i in range(len(self._forms) - 1, -1, -1) if _names(self._forms[i], "joint", name)
        )
        self._forms[at] = self._form("joint", [name], [_written(self.points[name])], local)
        self._forms[self._places[id(old.node)]] = self._form(
            "wall", [a, name], [], old.options | halves[0]
        )
        self.add_wall(name, c, **(old.options | halves[1]))
        if not old.curved:
            self.constrain("collinear", [a, name, c], station)
        for index in values.program.openings if old.curved else ():
            each = sketch.constraints[index]
            if set(each.joints[::2]) == set(old.ends):
                along = values.numbers[index]
                along = along if each.joints[0] == old.ends[0] else axis.length - along
                if abs(along - station) < values.opening(each)[0] / 2:
                    raise InputError(
                        f"A curved wall cannot be split through {each}. Split beside it."
                    )
                first, last, offset = (
                    (a, name, along) if along < station else (name, c, along - station)
                )
                joints = [first, sketch.names[each.joints[1]], last]
                self._forms[self._places[id(each.node)]] = self._form(
                    each.kind, joints, [offset], each.options
                )
        return name

    def _halves(self, axis: Axis, t: float, level: float) -> tuple[dict[str, Any], dict[str, Any]]:
        if not axis.controls:
            first, second = (math.tan(axis.sweep * part / 4) for part in (t, 1 - t))
            return {"bulge": first, "radius": None}, {"bulge": second, "radius": None}
        once = (
            np.array([axis.start, *axis.controls]) * (1 - t)
            + np.array([*axis.controls, axis.end]) * t
        )
        twice = once[:-1] * (1 - t) + once[1:] * t
        names = [self.add_joint((z.real, z.imag, level)) for z in (once[0], *twice, once[2])]
        return {"controls": controls(*names[:2])}, {"controls": controls(*names[2:])}

    def node(self, value: Value) -> Node:
        if isinstance(value, Node):
            return value
        if isinstance(value, str):
            return read_field(value, {*self._sketch.variables, *self._sketch.functions})
        if isinstance(value, Sequence):
            return Node(tuple(map(self.node, value)))
        if not math.isfinite(value):
            raise InputError("A value must be a finite number.")
        return Node(float(f"{value:.15g}") + 0.0)

    def _form(
        self,
        word: str,
        names: Sequence[str],
        values: Sequence[Value],
        options: Mapping[str, Value | None] | None = None,
    ) -> Node:
        items = [*(Node(Symbol(name)) for name in (word, *names)), *map(self.node, values)]
        for name, value in (options or {}).items():
            items += [] if value is None else [Node(Symbol(f":{name}")), self.node(value)]
        return Node(tuple(items))

    def _rewrite(
        self, original: Node, plain: Mapping[int, Value], options: Mapping[str, Value | None]
    ) -> None:
        at = self._places[id(original)]
        form = self._forms[at]
        if form is not None:
            given, kept = arguments(form, {*WALL_OPTIONS, "width", "sill"})
            items: dict[int, Value] = {**dict(enumerate(given)), **plain}
            word = str(items_of(form, "a form")[0])
            self._forms[at] = self._form(word, [], list(items.values()), {**kept, **options})

    def _set_single(self, word: str, name: str | None, form: Node | None) -> None:
        found = [at for at, each in enumerate(self._forms) if _names(each, word, name)]
        for at in found:
            self._forms[at] = form
        if not found:
            self._forms.append(form)

    @staticmethod
    def _pick(items: Sequence[Any], index: int, noun: str) -> Any:
        if not 0 <= index < len(items):
            raise InputError(
                f"There is no {noun} {index}. The sketch has {len(items)}, counted from 0."
            )
        return items[index]


def controls(first: str, second: str) -> Node:
    """The value of a wall's `controls` option, for two joints."""
    return Node((Node(Symbol(first)), Node(Symbol(second))))


def _names(form: Node | None, word: str, name: str | None) -> bool:
    if form is None or head(form) != word:
        return False
    return name is None or str(items_of(form, word)[1]) == name


def _point(position: ArrayLike) -> Floats:
    point = np.asarray(position, float)
    if point.shape not in ((2,), (3,)) or not np.isfinite(point).all():
        raise InputError("A position is two or three finite numbers.")
    return np.append(point, 0.0)[:3]


def _written(point: Floats) -> list[float]:
    return [round(x, 12) for x in point[: 3 if point[2] else 2].tolist()]
