"""Reads a sketch's text into joints, walls, constraints, variables and rules."""

from __future__ import annotations

import difflib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..lisp.evaluator import Function, function_of, head, items_of, name_of
from ..lisp.reader import Node, Symbol, read, spans
from .constraints import KINDS, OPENINGS, Constraint
from .rules import MAX_RULES, Rule, read_rule, standard_rules

VERSION, MAX_JOINTS = 1, 100_000
ALIGNMENTS = {"centre": 0.5, "center": 0.5, "left": 1.0, "right": 0.0}
WALL_OPTIONS = "thickness height align left right bulge radius controls".split()
_FORMS = ["joint", "wall", "floor", "defvar", "defun", "defrule", "version", *KINDS]


@dataclass(frozen=True, eq=False)
class Joint:
    name: str
    position: Node
    options: dict[str, Node]
    node: Node


@dataclass(frozen=True, eq=False)
class Wall:
    """`ends` and a cubic's `controls` are indices of joints."""

    ends: tuple[int, ...]
    controls: tuple[int, ...]
    options: dict[str, Node]
    node: Node

    @property
    def curved(self) -> bool:
        return bool(self.controls) or "bulge" in self.options or "radius" in self.options


class Sketch:
    """A sketch, read from its Lisp text. It never changes; an edit makes a new one.

    Joints are kept in the order of their names, so that the order of the text has no effect.
    """

    def __init__(self, text: str = "") -> None:
        self.text, self.forms = text, read(text)
        self.variables: dict[str, Node] = {}
        self.functions: dict[str, Function] = {}
        self.walls: list[Wall] = []
        self.constraints: list[Constraint] = []
        self.floor: dict[str, Node] | None = None
        self._rules = {rule.name: rule for rule in standard_rules()}
        words = [head(form) for form in self.forms]
        declared: dict[str, Joint] = {}
        for word, form in zip(words, self.forms, strict=True):
            if word == "version":
                _check_version(form)
            elif word == "joint":
                joint = _joint(form)
                if joint.name in declared:
                    raise form.error(f"there are two joints named {joint.name}. Rename one.")
                if len(declared) == MAX_JOINTS:
                    raise form.error(f"a sketch may have {MAX_JOINTS:,} joints.")
                declared[joint.name] = joint
        # An opening's own joint needs no sketched position: its offset gives one.
        for word, form in zip(words, self.forms, strict=True):
            if word in OPENINGS and len(items := items_of(form, word)) > 4:
                name = _joint_name(items[2])
                if name not in declared and not str(items[4]).startswith(":"):
                    declared[name] = Joint(name, Node(()), {}, form)
        self.names = sorted(declared, key=lambda name: (len(name), name))
        self.joints = [declared[name] for name in self.names]
        self.index = {name: at for at, name in enumerate(self.names)}
        for word, form in zip(words, self.forms, strict=True):
            if word in KINDS:
                self.constraints.append(self._constraint(word, form))
            elif word == "wall":
                self.walls.append(self._wall(form))
            elif word not in ("joint", "version"):
                self._other(word, form)

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The standard rules and then the sketch's own, in the order in which they are tried."""
        return tuple(self._rules.values())

    def wall_between(self, a: int, b: int) -> int | None:
        """The index of a wall with these ends, a curved one if there are several."""
        return self._walls_by_ends.get(frozenset((a, b)))

    def title(self, wall: int) -> str:
        return "wall " + " ".join(self.names[end] for end in self.walls[wall].ends)

    @cached_property
    def spans(self) -> list[tuple[int, int]]:
        """Where each form starts and ends in the text."""
        return spans(self.text)

    @cached_property
    def _walls_by_ends(self) -> dict[frozenset[int], int]:
        order = sorted(enumerate(self.walls), key=lambda each: (each[1].curved, -each[0]))
        return {frozenset(wall.ends): at for at, wall in order}

    def _indices(self, nodes: Sequence[Node]) -> tuple[int, ...]:
        found = []
        for node in nodes:
            name = _joint_name(node)
            if name not in self.index:
                raise node.error(f"there is no joint {name}. Add (joint {name} (x y)).")
            found.append(self.index[name])
        return tuple(found)

    def _constraint(self, word: str, form: Node) -> Constraint:
        kind = KINDS[word]
        given, options = arguments(form, ("width", "height", "sill") * (word in OPENINGS))
        count = kind.count
        if not count <= len(given) <= count + bool(kind.quantity):
            raise form.error(f"write ({f'{word} {kind.roles} {kind.quantity}'.strip()}).")
        joints = self._indices(given[:count])
        size = {4: 2, 6: 3}.get(count, count)
        if any(len(set(joints[at : at + size])) < size for at in range(0, count, size)):
            raise form.error(f"{word} names one joint twice where it needs different ones.")
        return Constraint(word, joints, given[count] if given[count:] else None, options, form)

    def _wall(self, form: Node) -> Wall:
        given, options = arguments(form, WALL_OPTIONS)
        if len(given) != 2 or len(set(ends := self._indices(given))) != 2:
            raise form.error("a wall joins two different joints: (wall a b).")
        if len({"bulge", "radius", "controls"} & options.keys()) > 1:
            raise form.error("give only one of :bulge, :radius and :controls.")
        if {"left", "right"} & options.keys() and {"thickness", "align"} & options.keys():
            raise form.error("give either :left and :right, or :thickness and :align.")
        if "align" in options and alignment(options["align"]) not in ALIGNMENTS:
            raise options["align"].error(":align is centre, left or right.")
        controls: tuple[int, ...] = ()
        if "controls" in options:
            controls = self._indices(items_of(options["controls"], ":controls"))
            if len(controls) != 2:
                raise options["controls"].error("a cubic has two joints as :controls (p q).")
        return Wall(ends, controls, options, form)

    def _other(self, word: str, form: Node) -> None:
        if word not in _FORMS:
            near = difflib.get_close_matches(word, _FORMS, 1)
            remedy = (
                f"Did you mean {near[0]}?" if near else "Start with joint, wall or a constraint."
            )
            raise form.error(f"{word or str(form)[:40]} is not part of a sketch. {remedy}")
        items = items_of(form, word)
        if word == "floor":
            given, self.floor = arguments(form, ["thickness"])
            if given:
                raise form.error("write (floor :thickness 0.2).")
        elif word == "defrule":
            rule = read_rule(form)
            self._rules[rule.name] = rule
            if len(self._rules) > MAX_RULES:
                raise form.error(f"a sketch may have {MAX_RULES} rules.")
        elif len(items) != (3 if word == "defvar" else 4):
            raise form.error("write (defvar name value) or (defun name (x y) expression).")
        elif (name := name_of(items[1])) in self.variables or name in self.functions:
            raise form.error(f"{name} is defined twice. Remove one definition.")
        elif word == "defvar":
            self.variables[name] = items[2]
        else:
            self.functions[name] = function_of(form, items[2:])


def alignment(node: Node) -> str:
    return str(node).strip(':"').lower()


def arguments(form: Node, known: Collection[str]) -> tuple[Sequence[Node], dict[str, Node]]:
    """A form's plain arguments, and the `:option value` pairs after them."""
    items = items_of(form, "a form")
    first = next(
        (at for at, i in enumerate(items) if type(i.value) is Symbol and i.value.name[0] == ":"),
        len(items),
    )
    options: dict[str, Node] = {}
    for at in range(first, len(items), 2):
        word = str(items[at]).lower()
        if word[0] != ":" or word[1:] not in known:
            takes = " ".join(f":{name}" for name in known) or "no options"
            raise items[at].error(f"{head(form)} takes {takes}, not {word[:40]}.")
        if at + 1 == len(items) or word[1:] in options:
            raise items[at].error(f"{word} needs exactly one value.")
        options[word[1:]] = items[at + 1]
    return items[1:first], options


def _joint_name(node: Node) -> str:
    return str(node) if isinstance(node.value, float) else name_of(node)


def _joint(form: Node) -> Joint:
    given, options = arguments(form, ("height", "thickness"))
    if len(given) != 2 or given[1].value == ():
        raise form.error("write (joint name (x y)) or (joint name (x y z)).")
    return Joint(_joint_name(given[0]), given[1], options, form)


def _check_version(form: Node) -> None:
    given = arguments(form, ())[0]
    if len(given) != 1 or not isinstance(given[0].value, float):
        raise form.error(f"write (version {VERSION}).")
    if given[0].value > VERSION:
        raise form.error("this sketch is from a newer Strutwork. Update Strutwork to use it.")
