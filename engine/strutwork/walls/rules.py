"""Reads `defrule` forms, and holds the rules that every sketch starts with."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import resources

from ..lisp.evaluator import compiled, head, items_of, name_of
from ..lisp.matcher import Goal, Pattern
from ..lisp.reader import Node, Symbol, read
from .constraints import KINDS

MAX_GOALS, MAX_RULES = 12, 200
#: The number of joints in each kind of fact, and whether it has a value.
FACTS = {name: (kind.count, bool(kind.quantity)) for name, kind in KINDS.items()} | {
    "on-line": (3, False),
    "on-arc": (3, True),
    "on-cubic": (5, True),
    "local": (1, True),
}
#: The forms that read a sign from the sketch, and how many joints they take.
CHOICES = {"side": 3, "across": 4, "along": 4}


@dataclass(frozen=True)
class Rule:
    """`joints` name the pattern's variables, and `values` each goal's value.

    `results` has the expression of each fact that the pattern gives.
    """

    name: str
    pattern: Pattern
    joints: tuple[str, ...]
    values: tuple[str, ...]
    results: tuple[Node | None, ...]
    line: int

    @property
    def starts_part(self) -> bool:
        return self.pattern.gives[0].kind == "local"


def read_rule(node: Node) -> Rule:
    items = items_of(node, "a rule")
    arrows = [at for at, item in enumerate(items) if item.value == Symbol("-->")]
    if len(arrows) != 1 or not 2 < arrows[0] < len(items) - 1:
        raise node.error("write (defrule name condition ... --> consequence ...).")
    if len(items) > MAX_GOALS + 3:
        raise node.error(f"a rule may have {MAX_GOALS} conditions and consequences.")
    joints: list[str] = []
    goals, values, gives, results = [], [], [], []
    for item in items[2 : arrows[0]]:
        names, value = _parts(item)
        joints += [name for name in dict.fromkeys(names) if name not in joints]
        goals.append(Goal(head(item), tuple(map(joints.index, names))))
        values.append("" if value is None else _variable(value))
    named = [*joints, *filter(None, values)]
    if len(set(named)) < len(named):
        raise node.error("give the value of each condition a variable of its own.")
    for item in items[arrows[0] + 1 :]:
        names, value = _parts(item)
        for name in (name for name in names if name not in joints):
            raise item.error(f"{name} is not a joint of any condition.")
        if value is not None:
            compiled(value)
            _check(value, joints, values)
        gives.append(Goal(head(item), tuple(map(joints.index, names))))
        results.append(value)
    local = [goal.kind == "local" for goal in gives]
    if any(goal.kind == "local" for goal in goals) or any(local) != all(local):
        raise node.error("local may only stand after the arrow, and with no other kind of fact.")
    pattern = Pattern(tuple(goals), tuple(gives))
    return Rule(name_of(items[1]), pattern, tuple(joints), tuple(values), tuple(results), node.line)


def _variable(node: Node) -> str:
    if not isinstance(node.value, Symbol) or node.value.name[0] != "?":
        raise node.error(f"a matching variable such as ?a belongs here, not {str(node)[:40]}.")
    return node.value.name


def _parts(node: Node) -> tuple[list[str], Node | None]:
    if head(node) not in FACTS:
        raise node.error(f"a fact starts with one of {', '.join(FACTS)}.")
    (count, valued), items = FACTS[head(node)], items_of(node, "a fact")[1:]
    if len(items) != count + valued:
        raise node.error(f"{head(node)} takes {count} joints{' and a value' * valued}.")
    return [_variable(item) for item in items[:count]], items[count] if valued else None


def _check(node: Node, joints: Sequence[str], values: Sequence[str]) -> None:
    if head(node) in CHOICES:
        given = items_of(node, "a choice")[1:]
        if len(given) != CHOICES[head(node)] or any(str(each) not in joints for each in given):
            raise node.error(f"{head(node)} takes {CHOICES[head(node)]} of the rule's joints.")
    elif isinstance(node.value, tuple):
        for item in node.value:
            _check(item, joints, values)
    elif isinstance(node.value, Symbol) and str(node)[0] == "?" and str(node) not in values:
        raise node.error(f"{node} is not the value of any condition.")


def choices_in(node: Node) -> Iterator[Node]:
    if head(node) in CHOICES:
        yield node
    elif isinstance(node.value, tuple):
        for item in node.value:
            yield from choices_in(item)


@cache
def standard_rules() -> tuple[Rule, ...]:
    text = resources.files(__package__).joinpath("rules.lisp").read_text(encoding="utf-8")
    return tuple(map(read_rule, read(text)))
