"""Applies rules to facts until none applies, and records what they did as a plan."""

from __future__ import annotations

import cmath
import operator
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import Any, TypeAlias

from ..lisp.evaluator import Code, Machine, compiled, head, items_of
from ..lisp.library import ARITHMETIC, heading
from ..lisp.matcher import Fact, Match, Matcher, Table, terms_of
from ..lisp.reader import Node, Symbol
from .axes import Plane
from .facts import Given
from .geometry import FUNCTIONS, carry, direction
from .plan import NOWHERE, Choice, Plan, Step, run
from .rules import CHOICES, FACTS, Rule, choices_in

_DIRECT = ARITHMETIC | FUNCTIONS
#: Adds the steps of one expression for a match, and returns the slot of its value.
_Emitter: TypeAlias = Callable[["Planner", Match], int]


def make_plan(
    rules: Sequence[Rule],
    givens: Sequence[Given],
    numbers: Sequence[Any],
    machine: Machine,
    sketched: Plane,
) -> Plan:
    """Each step is evaluated as it is found, so a rule that has no result gives way to the next."""
    return Planner(rules, givens, numbers, machine, sketched).finish()


class Planner:
    """A fact's value is its number in `origins`: its slot, the facts it came from, and its rule."""

    def __init__(
        self,
        rules: Sequence[Rule],
        givens: Sequence[Given],
        numbers: Sequence[Any],
        machine: Machine,
        sketched: Plane,
    ) -> None:
        self.rules, self.points = rules, sketched.tolist()
        self.slots: list[Any] = [*numbers, machine]
        self.machine_slot = len(numbers)
        self.steps: dict[int, tuple[Step, Sequence[int]]] = {}
        self.choices: dict[Choice, int] = {}
        self.origins: list[tuple[int, Sequence[Fact], str]] = []
        self.sources: dict[int, int] = {}
        self.seeds: list[Match] = []
        self.uses = Counter(joint for given in givens for joint in given.joints)
        self.matcher = Matcher(
            [rule.pattern for rule in rules],
            {"point", *(given.kind for given in givens)},
            3_000_000 + 300 * len(givens),
        )
        for kind, joints, source in givens:
            slot = source
            if kind == "angle":
                a, b, c = joints
                slot = self.step(operator.mul, [source, self.choice(Choice(False, b, a, b, c))])
            self.sources[len(self.origins)] = source
            self.add(kind, joints, slot, (), kind)

    def constant(self, value: Any) -> int:
        self.slots.append(value)
        return len(self.slots) - 1

    def choice(self, choice: Choice) -> int:
        if choice not in self.choices:
            self.choices[choice] = self.constant(choice.sign(self.points))
        return self.choices[choice]

    def step(self, function: Callable[..., Any], inputs: Sequence[int]) -> int:
        out = self.constant(None)
        picks: list[Any] = [*inputs] if len(inputs) > 1 else [slice(inputs[0], inputs[0] + 1)]
        step = Step(out, function, operator.itemgetter(*picks))
        self.steps[out] = step, inputs
        run((step,), self.slots)
        return out

    def slot(self, fact: Fact) -> int:
        return self.origins[fact.value][0]

    def add(
        self, kind: str, joints: tuple[int, ...], slot: int, parents: Sequence[Fact], rule: str
    ) -> None:
        self.origins.append((slot, parents, rule))
        self.matcher.add(Fact(kind, joints, len(self.origins) - 1))

    def fire(self, match: Match) -> None:
        rule, tables = self.rules[match.pattern], self.matcher.tables
        for kind, terms, emit in self.consequences[match.pattern]:
            joints = terms(match.terms)
            if joints not in tables[kind].whole:
                slot = -1 if emit is None else emit(self, match)
                if self.accepts(rule, kind, joints, slot):
                    self.add(kind, joints, slot, match.facts, rule.name)

    def accepts(self, rule: Rule, kind: str, joints: tuple[int, ...], slot: int) -> bool:
        """Whether a consequence becomes a fact. One that has no value has the `slot` −1."""
        if slot < 0:
            return True
        value = self.slots[slot]
        if type(value) is tuple:
            return kind == "on-arc"
        return type(value) is (complex if kind == "point" else float) and cmath.isfinite(value)

    def deduce(self, enough: Callable[[Match], bool] | None = None) -> None:
        for match in self.matcher.matches():
            if match.pattern in self.starters:
                self.seeds.append(match)
            elif enough is None or not enough(match):
                self.fire(match)

    def finish(self) -> Plan:
        self.consequences = [_consequences(rule) for rule in self.rules]
        self.starters = {at for at, rule in enumerate(self.rules) if rule.starts_part}
        self.deduce()
        placed = self.matcher.tables["point"].whole
        parts: list[dict[int, Fact]] = []
        memberships: dict[int, set[int]] = defaultdict(set)
        for number, seed in enumerate(self.seeds):
            if all((joint,) in placed for joint in seed.terms):
                continue
            if any(self.uses[joint] == 1 for joint in seed.terms):
                continue
            if set.intersection(*(memberships[joint] for joint in seed.terms)):
                continue
            part = self.build_part(seed)
            for joint in part:
                memberships[joint].add(number)
            if len(part) > 2 and not self.anchor(part):
                parts.append(part)
        while len(left := [part for part in parts if not self.anchor(part)]) < len(parts):
            parts = left
        return self.pruned(list(placed.values()), parts)

    def build_part(self, seed: Match) -> dict[int, Fact]:
        """Construct from a seed, with the points and slopes of the sketch's frame set aside."""
        tables = self.matcher.tables
        kept = {kind: tables[kind] for kind in ("point", "slope")}
        tables.update({kind: Table() for kind in kept})
        local, anchors = tables["point"].whole, set[tuple[int, ...]]()

        def anchored(match: Match) -> bool:
            # Two placed joints hold the part, and the rest is better found in the sketch's frame.
            if local and (last := next(reversed(local))) in kept["point"].whole:
                anchors.add(last)
            return len(anchors) > 1 and self.consequences[match.pattern][0][0] == "point"

        self.fire(seed)
        anchors.update(local.keys() & kept["point"].whole.keys())
        self.deduce(anchored)
        tables.update(kept)
        return {joints[0]: fact for joints, fact in local.items()}

    def anchor(self, part: dict[int, Fact]) -> bool:
        """Place a part that has two placed joints, or one and a slope."""
        tables = self.matcher.tables
        placed = tables["point"].whole
        pins = [joint for joint in part if (joint,) in placed]
        if not pins:
            return False
        pin, pin_slot = placed[pins[0],], self.slot(part[pins[0]])
        gaps = {
            joint: abs(self.slots[self.slot(part[joint])] - self.slots[pin_slot]) for joint in pins
        }
        far = max(pins, key=gaps.__getitem__)
        if gaps[far]:
            ends, guide = (pins[0], far), placed[far,]
            slope = self.step(direction, [self.slot(pin), self.slot(guide)])
        else:
            slopes = (fact for a in part for fact in tables["slope"].partial.get((0, a), ()))
            found = next((fact for fact in slopes if fact.terms[1] in part), None)
            if found is None:
                return False
            ends, guide, slope = (found.terms[0], found.terms[1]), found, self.slot(found)
        frame = [part[pins[0]], part[ends[0]], part[ends[1]], pin]
        for joint, fact in part.items():
            if (joint,) not in placed:
                slot = self.step(_anchored, [*map(self.slot, (fact, *frame)), slope])
                self.add("point", (joint,), slot, [fact, *frame, guide], self.part_rule(fact))
        self.deduce()
        return True

    def part_rule(self, fact: Fact) -> str:
        name = self.origins[fact.value][2]
        return name if name == "rigid-part" else f"{name} (rigid part)"

    def pruned(self, placed: list[Fact], parts: list[dict[int, Fact]]) -> Plan:
        """The plan, with only the steps on which some joint depends."""
        plan = Plan(self.slots)
        plan.placed = {fact.terms[0]: self.slot(fact) for fact in placed}
        plan.parts = [{joint: self.slot(fact) for joint, fact in part.items()} for part in parts]
        plan.rules = {j: self.part_rule(fact) for part in parts[::-1] for j, fact in part.items()}
        plan.rules |= {fact.terms[0]: self.origins[fact.value][2] for fact in placed}
        needed = {fact.value for fact in placed}
        for number in range(len(self.origins) - 1, -1, -1):
            if number in needed:
                needed.update(parent.value for parent in self.origins[number][1])
        plan.used = {source for number, source in self.sources.items() if number in needed}
        live = {slot for places in (plan.placed, *plan.parts) for slot in places.values()}
        for out, (step, inputs) in reversed(self.steps.items()):
            if out in live:
                live.update(inputs)
                plan.steps.append(step)
        plan.steps.reverse()
        plan.choices = {choice: slot for choice, slot in self.choices.items() if slot in live}
        return plan


def _anchored(
    point: complex, pin: complex, a: complex, b: complex, to: complex, slope: float
) -> complex:
    return to + carry(point - pin, 0, b - a, 0, heading(slope))


@lru_cache(maxsize=512)
def _consequences(rule: Rule) -> list[tuple[str, Callable[..., tuple[int, ...]], _Emitter | None]]:
    return [
        (
            "point" if goal.kind == "local" else goal.kind,
            terms_of(goal),
            _emitter(rule, node) if node is not None and FACTS[goal.kind][1] else None,
        )
        for goal, node in zip(rule.pattern.gives, rule.results, strict=True)
    ]


def _emitter(rule: Rule, node: Node) -> _Emitter:
    value, word = node.value, head(node)
    if isinstance(value, float):
        return lambda planner, match: planner.constant(value)
    if isinstance(value, Symbol) and value.name in rule.values:
        goal = rule.values.index(value.name)
        return lambda planner, match: planner.origins[match.facts[goal].value][0]
    if word in CHOICES:
        joints = [rule.joints.index(str(each)) for each in items_of(node, word)[1:]]
        ends = operator.itemgetter(*([*joints[:2], *joints[::2]] if word == "side" else joints))
        return lambda planner, match: planner.choice(Choice(word == "along", *ends(match.terms)))
    if word in _DIRECT and len(items := items_of(node, word)) > 1:
        function, parts = _DIRECT[word], [_emitter(rule, item) for item in items[1:]]
        return lambda planner, match: planner.step(
            function, [each(planner, match) for each in parts]
        )
    # Anything else goes to the evaluator whole, with the match's values and choices as variables.
    inputs = [*(Node(Symbol(name)) for name in rule.values if name), *choices_in(node)]
    function = partial(_interpret, compiled(_named(node)), node, [str(each) for each in inputs])
    parts = [_emitter(rule, each) for each in inputs]
    return lambda planner, match: planner.step(
        function, [planner.machine_slot, *(each(planner, match) for each in parts)]
    )


def _named(node: Node) -> Node:
    """The expression, with a variable in place of each choice."""
    if head(node) in CHOICES:
        return Node(Symbol(str(node)), node.line, node.column)
    if isinstance(node.value, tuple):
        return Node(tuple(map(_named, node.value)), node.line, node.column)
    return node


def _interpret(code: Code, node: Node, names: list[str], machine: Machine, *values: Any) -> Any:
    if any(value != value for value in values):
        return NOWHERE
    return machine.run(code, node, dict(zip(names, values, strict=True)))
