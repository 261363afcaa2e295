"""What a sketch holds, and who depends on whom."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from copy import copy
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile
from math import dist
from typing import Any, NamedTuple, Self, TypeVar

from ..errors import InputError
from ..progress import Steps, finish
from .journal import ABSENT, ALL, LAST, SPLICED, Atomic, refill
from .outline import Window
from .parts import Part
from .places import PLACES
from .regions import Region, facing, parameters_of, straightedge
from .shapes import XY, Shape, evaluate, group
from .steps import Step

FORM, FORCE = "form", "force"
P = TypeVar("P", bound=Part)


@dataclass(frozen=True)
class Force:
    """Acts on the form point `at` and runs from the force point `tail` to `head`.

    It is drawn towards the form point `side`: it pulls if that lies ahead, and pushes if behind.
    `cycle` names its closed polygon, and `rod` the rod that it is one end of.
    """

    at: str
    side: str
    tail: str
    head: str
    cycle: str
    rod: str = ""
    is_reaction: bool = False

    @property
    def points(self) -> tuple[str, str, str, str]:
        return self.at, self.side, self.tail, self.head


class Origin(NamedTuple):
    """The number of the `step` that made something, and the part that owns it, if one does."""

    step: int
    owner: str


class Model:
    """Tables of immutable values, by name. Read them freely; only operations may change them."""

    def __init__(self) -> None:
        self.points: dict[str, XY] = {}
        self.diagram: dict[str, str] = {}
        #: The regions applied to a point, each with the step that applied it.
        self.applied: dict[str, tuple[tuple[int, Region], ...]] = {}
        self.regions: dict[str, Region] = {}
        self.forces: dict[str, Force] = {}
        self.rods: dict[str, tuple[str, str]] = {}
        #: The forces of each closed polygon, head to tail.
        self.cycles: dict[str, tuple[str, ...]] = {}
        #: The forces that name a point.
        self.uses: dict[str, tuple[str, ...]] = {}
        #: A point's explicit and force constraints together.
        self.bounds: dict[str, tuple[Region, ...]] = {}
        self.parents: dict[str, tuple[str, ...]] = {}
        self.children: dict[str, tuple[str, ...]] = {}
        #: The points and forces of procedures that are neither drawn nor picked.
        self.hidden: dict[str, bool] = {}
        self.parts: dict[str, Part] = {}
        #: Where the newest thing of each name came from.
        self.origins: dict[str, Origin] = {}
        self.extents: dict[str, Window] = {}
        self.tolerances: dict[str, float] = {FORM: 1e-11, FORCE: 1e-11}
        #: The construction plan, in order.
        self.history: list[Step] = []
        self._journal: list[tuple[Any, Any, Any]] = []
        self._depth, self._is_disposable = 0, False
        #: Whether a step is running, and the part that owns what is made now.
        self._in_step, self._owner = False, ""

    @property
    def steps(self) -> list[str]:
        """The construction plan, a form a line."""
        return [step.text for step in self.history]

    @property
    def aids(self) -> dict[str, bool]:
        """Another name for `hidden`."""
        return self.hidden

    def copy(self) -> Self:
        """An independent sketch that is the same."""
        twin = copy(self)
        vars(twin).update({name: copy(value) for name, value in vars(self).items()})
        twin._journal, twin._depth, twin._in_step, twin._owner = [], 0, False, ""
        twin._is_disposable = False
        return twin

    def atomic(self) -> AbstractContextManager[None]:
        """Make several operations one: if any is refused, none has happened."""
        return Atomic(self)

    @contextmanager
    def disposable(self) -> Iterator[None]:
        """For steps on a sketch that is thrown away if they are cancelled. Nothing is then taken
        back, which can take a third as long as it took to do."""
        self._is_disposable = True
        try:
            yield
        finally:
            self._is_disposable = False

    def _put(self, table: dict[str, Any], key: str, value: Any) -> None:
        self._journal.append((table, key, table.get(key, ABSENT)))
        table[key] = value

    # A pole has thousands of forces and children, so the journal keeps the change and not the list.
    def _link(self, table: dict[str, tuple[str, ...]], key: str, name: str) -> None:
        names = table[key]
        self._journal.append((table, SPLICED, (key, len(names), len(names) + 1, ())))
        table[key] = names + (name,)  # noqa: RUF005

    def _unlink(self, table: dict[str, tuple[str, ...]], key: str, name: str) -> None:
        names = table[key]
        at = len(names) - 1 if names[-1] == name else names.index(name)
        self._journal.append((table, SPLICED, (key, at, at, (name,))))
        table[key] = names[:at] + names[at + 1 :]

    def _drop(self, table: dict[str, Any], key: str) -> None:
        # The later entries are kept too, so that taking this back restores their order.
        later = takewhile(lambda entry: entry[0] != key, reversed(table.items()))
        self._journal.append((table, LAST, [(key, table[key]), *reversed(list(later))]))
        del table[key]

    def _keep(self, table: Any) -> None:
        """Note a whole table, ahead of many changes to it."""
        self._journal.append((table, ALL, copy(table)))

    def become(self, other: Model) -> None:
        """Take all of another sketch's contents, and its plan, in place of these."""
        with self.atomic():
            for name, table in vars(self).items():
                if not name.startswith("_"):
                    self._keep(table)
                    refill(table, getattr(other, name))

    def is_built_as(self, other: Model) -> bool:
        """Whether it has the same points, constraints, forces and rods, if in other places."""
        return all(
            getattr(self, name) == getattr(other, name)
            and list(getattr(self, name)) == list(getattr(other, name))
            for name in ("rods", "hidden", "diagram", "forces", "bounds")
        )

    def tolerance(self, point: str) -> float:
        """Positions this close in the point's diagram are the same."""
        return self.tolerances[self.diagram[point]]

    def size(self, diagram: str) -> float:
        """The width of everything placed in a diagram so far; 1 until that is more than a point."""
        x0, y0, x1, y1 = self.extents.get(diagram, (0, 0, 0, 0))
        return max(x1 - x0, y1 - y0) or 1.0

    def require(self, point: str, diagram: str | None = None) -> None:
        """Refuse a name that is not a point, or not one of the given diagram."""
        if point not in self.points:
            raise InputError(f"There is no point {point}. Create it first.")
        if diagram and self.diagram[point] != diagram:
            raise InputError(f"{point} must be a point of the {diagram} diagram.")

    def coincide(self, a: str, b: str) -> bool:
        return dist(self.points[a], self.points[b]) <= self.tolerance(a)

    def constraints(self, point: str) -> tuple[Region, ...]:
        """The regions applied to a point, oldest first."""
        self.require(point)
        return tuple([region for _, region in self.applied[point]])

    def aimed(self, point: str) -> Force | None:
        """The force whose side the point marks."""
        for name in self.uses[point] if self.diagram[point] == FORM else ():
            if (force := self.forces[name]).side == point != force.at:
                return force
        return None

    def far_end(self, force: Force) -> str:
        """The node at the other end of the force's rod."""
        first, second = (self.forces[name].at for name in self.rods[force.rod])
        return second if first == force.at else first

    def force_constraints(self, point: str) -> tuple[Region, ...]:
        """What keeps a side point on its force's line of action."""
        force = self.aimed(point)
        if force is None:
            return ()
        far = self.far_end(force) if force.rod else ""
        return _line_of_action(force.at, force.tail, force.head, far)

    def fixing(self, point: str) -> tuple[tuple[Region, ...], tuple[Region, ...]]:
        """The one place or two straightedges that fix a point, if any; and its other bounds."""
        bounds = self.bounds[point]
        found = _fixers(bounds)
        if not found or len(found) == len(bounds):
            return found, () if found else bounds
        return found, tuple(
            [each for each in bounds if each is not found[0] and each is not found[-1]]
        )

    def parts_of(self, *kinds: str) -> list[str]:
        """The names of the parts of these kinds, oldest first."""
        return [name for name, part in self.parts.items() if part.kind in kinds]

    def parts_by_name(self, kind: type[P]) -> dict[str, P]:
        """The parts of one type, oldest first."""
        return {name: part for name, part in self.parts.items() if isinstance(part, kind)}

    def owner(self, name: str) -> str:
        """The part that made a point, force, rod or support; empty if it was made by hand."""
        return self.origins[name].owner

    def label(self, point: str) -> str:
        """What to call a point in a message: a hidden one goes by the name of its owner."""
        return (point in self.hidden and self.owner(point)) or point

    def is_fixed(self, point: str) -> bool:
        return bool(_fixers(self.bounds[point]))

    def shape(self, regions: Iterable[Region], xy: dict[str, XY] | None = None) -> Shape:
        """The intersection of regions, at the present positions or at `xy`."""
        shapes = [evaluate(each, xy or self.points, self.tolerance) for each in regions]
        return shapes[0] if len(shapes) == 1 else group(True, shapes)

    def _relink(self, point: str) -> None:
        """Bring a point's bounds, parents and their children up to date."""
        bounds = self.force_constraints(point) + self.constraints(point)
        if len(bounds) > 1:
            bounds = tuple(dict.fromkeys(bounds))
        if bounds == self.bounds[point]:
            return
        old, new = self.parents[point], parameters_of(bounds)
        for parent in old:
            if parent not in new:
                self._unlink(self.children, parent, point)
        for parent in new:
            if parent not in old:
                self._link(self.children, parent, point)
        self._put(self.bounds, point, bounds)
        self._put(self.parents, point, new)

    def descendants(self, point: str) -> set[str]:
        """The points that depend on this one; itself too, if it is in a loop."""
        return _reached(point, self.children)

    def ancestors(self, point: str) -> set[str]:
        """The points that this one depends on; itself too, if it is in a loop."""
        return _reached(point, self.parents)

    def stages(self, roots: Iterable[str], without: str = "") -> list[list[str]]:
        """The roots and their descendants, parents first. The points of a loop share a stage.

        No dependency is followed through the point `without`.
        """
        return finish(self.staging(roots, without))

    def staging(self, roots: Iterable[str], without: str = "") -> Steps[list[list[str]]]:
        """`stages`, in steps."""
        roots = list(roots)
        if not (without or any(map(self.children.__getitem__, roots))):
            return [[point] for point in dict.fromkeys(roots)][::-1]
        # Tarjan's strongly connected components, without recursion, as chains may be long.
        order = {without: -1}
        low: dict[str, int] = {}
        stack: list[str] = []
        stages: list[list[str]] = []
        path: list[tuple[str, Iterator[str], int]] = [("", iter(roots), 0)]
        while path:
            point, rest, height = path[-1]
            for child in rest:
                if child not in order:
                    order[child] = low[child] = len(order)
                    path.append((child, iter(self.children[child]), len(stack)))
                    stack.append(child)
                    if not len(order) % 500:
                        yield "finding what follows"
                    break
                if child in low:
                    low[point] = min(low[point], order[child])
            else:
                path.pop()
                if point and low[point] == order[point]:
                    stages.append(stack[height:])
                    while len(stack) > height:
                        del low[stack.pop()]
                elif point:
                    low[path[-1][0]] = min(low[path[-1][0]], low[point])
        return stages[::-1]

    def is_loop(self, stage: list[str]) -> bool:
        return len(stage) > 1 or stage[0] in self.parents[stage[0]]


def _fixers(bounds: tuple[Region, ...]) -> tuple[Region, ...]:
    lines = []
    for each in bounds:
        if each.kind in PLACES:
            return (each,)
        if each.kind == "straightedge":
            lines.append(each)
    return (lines[0], lines[1]) if len(lines) > 1 else ()


@lru_cache(maxsize=64)
def _line_of_action(node: str, tail: str, head: str, far: str) -> tuple[Region, ...]:
    regions = straightedge(node, tail, head), Region("coincidence-condition", (node, tail, head))
    return (*regions, facing(node, far)) if far else regions


def _reached(start: str, links: dict[str, tuple[str, ...]]) -> set[str]:
    found: set[str] = set()
    todo = list(links[start])
    while todo:
        point = todo.pop()
        if point not in found:
            found.add(point)
            todo += links[point]
    return found
