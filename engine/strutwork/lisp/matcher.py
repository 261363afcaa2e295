"""Matches rules' conditions against indexed facts.

Only the matches that include a new fact are sought, by following the index from that fact. The
work for one fact therefore depends on its neighbours, not on how many facts there are.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from ..errors import InputError

Terms: TypeAlias = tuple[int, ...]


class Fact(NamedTuple):
    """A `kind` of statement about some `terms`. The matcher does not look at its `value`."""

    kind: str
    terms: Terms
    value: Any = None


@dataclass(frozen=True)
class Goal:
    """A fact with a numbered matching variable for each term."""

    kind: str
    variables: Terms


@dataclass(frozen=True)
class Pattern:
    """Each of the `goals` needs a fact of its own. A match is void once all it `gives` is known."""

    goals: tuple[Goal, ...]
    gives: tuple[Goal, ...] = ()


class Match(NamedTuple):
    """The number of a pattern, the term of each of its variables, and the fact of each goal."""

    pattern: int
    serial: int
    terms: list[int]
    facts: list[Fact]


@dataclass
class Table:
    """The facts of one kind, by all their terms and by each one's place and term."""

    whole: dict[Terms, Fact] = field(default_factory=dict)
    partial: dict[tuple[int, int], list[Fact]] = field(default_factory=lambda: defaultdict(list))


_Getter: TypeAlias = Callable[[Sequence[int]], Terms]


class _Visit(NamedTuple):
    """One goal's turn in a search: (place, variable) pairs to `bind`, and pairs to `check`."""

    goal: int
    kind: str
    whole: _Getter | None
    lead: tuple[int, int] | None
    bind: list[tuple[int, int]]
    check: list[tuple[int, int]]
    void: list[tuple[str, _Getter]]
    rivals: list[int]


def terms_of(goal: Goal) -> _Getter:
    """A function from the terms of a pattern's variables to those of this goal."""
    if len(goal.variables) > 1:
        return itemgetter(*goal.variables)
    only = goal.variables[0]
    return lambda terms: (terms[only],)


def _route(pattern: Pattern, first: int) -> list[_Visit]:
    """An order of the goals, from `first`, in which each is as much bound as can be."""
    goals, visits = pattern.goals, list[_Visit]()
    bound: set[int] = set()
    left, voided = list(range(len(goals))), False
    while left:
        index = first
        if visits:
            shares = {i: [v in bound for v in goals[i].variables] for i in left}
            index = max(left, key=lambda i: (all(shares[i]), sum(shares[i])))
        left.remove(index)
        goal, bind, check = goals[index], [], []
        lead = next(((at, v) for at, v in enumerate(goal.variables) if v in bound), None)
        for place, variable in enumerate(goal.variables):
            if variable not in bound:
                bind.append((place, variable))
                bound.add(variable)
            elif (place, variable) != lead:
                check.append((place, variable))
        void = []
        if not voided and all(bound.issuperset(each.variables) for each in pattern.gives):
            void, voided = [(each.kind, terms_of(each)) for each in pattern.gives], True
        rivals = [visit.goal for visit in visits if visit.kind == goal.kind]
        whole = None if bind else terms_of(goal)
        visits.append(_Visit(index, goal.kind, whole, lead, bind, check * bool(bind), void, rivals))
    return visits


def applicable(patterns: Sequence[Pattern], kinds: Collection[str]) -> list[int]:
    """The patterns that facts of these kinds could ever lead to."""
    reached, count = set(kinds), -1
    usable: list[int] = []
    while count < len(usable):
        count = len(usable)
        usable = [i for i, p in enumerate(patterns) if all(g.kind in reached for g in p.goals)]
        reached.update(goal.kind for i in usable for goal in patterns[i].gives)
    return usable


class Matcher:
    """Takes facts, and gives the matches of the earliest pattern first.

    `kinds` are those of the facts that are given; `limit` is the most facts to look at.
    """

    def __init__(self, patterns: Sequence[Pattern], kinds: Collection[str], limit: int) -> None:
        self.tables: dict[str, Table] = defaultdict(Table)
        self.agenda: list[Match] = []
        self._limit, self._looks = limit, 0
        self._routes: dict[str, list[tuple[int, int, list[_Visit]]]] = defaultdict(list)
        for number in applicable(patterns, kinds):
            goals = patterns[number].goals
            size = 1 + max(max(goal.variables) for goal in goals)
            for first, goal in enumerate(goals):
                self._routes[goal.kind].append((number, size, _route(patterns[number], first)))

    def get(self, kind: str, terms: Terms) -> Fact | None:
        return self.tables[kind].whole.get(terms)

    def add(self, fact: Fact) -> bool:
        """Add a fact, unless one of its kind and terms is known. Returns whether it was new."""
        table = self.tables[fact.kind]
        if fact.terms in table.whole:
            return False
        table.whole[fact.terms] = fact
        for key in enumerate(fact.terms):
            table.partial[key].append(fact)
        for number, size, route in self._routes[fact.kind]:
            self._search(number, route, 0, (fact,), [-1] * size, [fact] * len(route))
        if self._looks > self._limit:
            raise self._too_much()
        return True

    def matches(self) -> Iterator[Match]:
        """Every match that is waiting, or that comes of facts added meanwhile."""
        while self.agenda:
            yield heapq.heappop(self.agenda)

    def _search(
        self,
        number: int,
        route: list[_Visit],
        depth: int,
        candidates: Collection[Fact],
        terms: list[int],
        facts: list[Fact],
    ) -> None:
        goal, _, _, _, bind, check, void, rivals = route[depth]
        tables, depth = self.tables, depth + 1
        after = route[depth] if depth < len(route) else None
        self._looks += len(candidates)
        if self._looks > self._limit:
            raise self._too_much()
        for fact in candidates:
            found = fact.terms
            for place, variable in bind:
                terms[variable] = found[place]
            if check and any(terms[variable] != found[place] for place, variable in check):
                continue
            if rivals and fact in [facts[rival] for rival in rivals]:
                continue
            if void:
                for kind, getter in void:
                    if getter(terms) not in tables[kind].whole:
                        break
                else:
                    continue
            facts[goal] = fact
            if after is None:
                self._looks += 1
                heapq.heappush(self.agenda, Match(number, self._looks, terms[:], facts[:]))
                continue
            table = tables[after.kind]
            following: Collection[Fact] | None
            if after.whole is not None:
                one = table.whole.get(after.whole(terms))
                following = None if one is None else (one,)
            elif after.lead is not None:
                following = table.partial.get((after.lead[0], terms[after.lead[1]]))
            else:
                following = table.whole.values()
            if following:
                self._search(number, route, depth, following, terms, facts)

    def _too_much(self) -> InputError:
        return InputError(
            f"Matching the rules is over the limit of {self._limit:,} steps. "
            "Make the conditions of each rule share their variables."
        )
