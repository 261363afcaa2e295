"""A plane truss: its nodes, bars and lines of action, and the edits that keep them consistent."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, Mask, norm, unit
from ..errors import InputError, counted, listed, require_positive
from ..planar import cross
from .plane import Plane

MAX_BARS, MAX_NUMBER = 50_000, 1e15
#: A line's role. `solve` decides it for those that are unmarked.
UNMARKED, LOAD, REACTION = 0, 1, 2
#: Lines that differ by less than this angle are parallel.
PARALLEL = 1e-5
#: A bar's number, or a line of action's name such as "F2".
Name: TypeAlias = int | str

DOWN, RIGHT = np.array([0.0, -1.0]), np.array([1.0, 0.0])


def positive(vectors: Floats) -> Floats:
    """Unit vectors along (k, 2) lines: downwards, or to the right on a level one."""
    along = unit(vectors)
    along = unit(np.where(np.abs(along) < 1e-12, 0.0, along))
    level = np.abs(along[:, 1]) < PARALLEL
    return along * np.where(level, np.sign(along[:, 0]), -np.sign(along[:, 1]))[:, None] + 0.0


def checked_pair(value: ArrayLike, what: str) -> Floats:
    try:
        pair = np.array(value, np.float64)
    except (TypeError, ValueError):
        pair = np.zeros(0)
    if pair.shape != (2,) or not (np.abs(pair) <= MAX_NUMBER).all():
        raise InputError(f"{what} must be two finite numbers, x and y, within {MAX_NUMBER:g}.")
    return pair


def checked_force(value: float) -> float:
    if not abs(value) <= MAX_NUMBER:
        raise InputError(f"A force must be a finite number within {MAX_NUMBER:g}, not {value:g}.")
    return float(value)


@dataclass(frozen=True, eq=False)
class Truss:
    """`nodes`, (n, 2), in a `plane`, joined by `bars`, (m, 2). Every edit returns a new truss.

    Line of action i passes through node `at[i]`. Its force is positive along `directions[i]`,
    which points downwards, or to the right if it is level. It is drawn `reaches[i]` far that way.
    An *element* is a bar or a line: bars come first. `values`, (m + k,), has the forces that are
    set, tension positive, and NaN for those that follow. `solve` gives the size `usual` to loads
    that need one, and marks them as `assumed`. The force diagram's point a lies at `anchor`.
    """

    nodes: Floats
    bars: Ints
    at: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    directions: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    reaches: Floats = field(default_factory=lambda: np.zeros(0))
    roles: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    values: Floats = field(default_factory=lambda: np.zeros(0))
    assumed: Mask = field(default_factory=lambda: np.zeros(0, bool))
    plane: Plane = field(default_factory=Plane)
    usual: float = 1.0
    anchor: Floats = field(default_factory=lambda: np.zeros(2))
    #: What was mended or doubted in the drawing.
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "nodes", np.asarray(self.nodes, np.float64))
        object.__setattr__(self, "bars", np.asarray(self.bars, np.int64).reshape(-1, 2))
        count = len(self.bars) + len(self.at)
        if not len(self.values):
            object.__setattr__(self, "values", np.full(count, np.nan))
            object.__setattr__(self, "assumed", np.zeros(count, bool))
        if not count:
            raise InputError("A truss needs at least one bar or line of action.")
        if len(self.bars) > MAX_BARS or len(self.at) > MAX_BARS:
            raise InputError(f"The truss is over the limit of {MAX_BARS:,} bars. Take it in parts.")
        if self.nodes.shape[1:] != (2,) or not (np.abs(self.nodes) <= MAX_NUMBER).all():
            raise InputError(f"Each node must be two finite numbers within {MAX_NUMBER:g}.")
        named = np.append(self.bars, self.at)
        self.require_node(int(named.min()), int(named.max()))
        require_positive("size of the loads", checked_force(self.usual))
        collapsed = np.flatnonzero(self.lengths <= 1e-9 * self.lengths.max(initial=0.0))
        if len(collapsed):
            raise InputError(
                f"There is no length to {listed('bar', collapsed)}. Keep the ends apart.",
                edges=self.bars[collapsed],
            )

    @cached_property
    def spans(self) -> Floats:
        """(m, 2) from each bar's first node to its second."""
        return self.nodes.take(self.bars[:, 1], 0) - self.nodes.take(self.bars[:, 0], 0)

    @cached_property
    def lengths(self) -> Floats:
        return norm(self.spans)

    @cached_property
    def along(self) -> Floats:
        """(m + k, 2) what a unit force in each element does to its first node."""
        return np.concatenate([self.spans / self.lengths[:, None], self.directions])

    @cached_property
    def pitch(self) -> float:
        """The length of a typical bar."""
        return float(np.median(self.lengths if len(self.bars) else np.abs(self.reaches)))

    @cached_property
    def size(self) -> float:
        return max(float(np.ptp(self.nodes, axis=0).max()), self.pitch)

    @property
    def tips(self) -> Floats:
        """(k, 2) the far ends of the lines of action, as drawn."""
        return self.nodes[self.at] + self.reaches[:, None] * self.directions

    def has_role(self, role: int) -> Mask:
        """(m + k,) which elements are lines with this role."""
        return np.append(np.zeros(len(self.bars), bool), self.roles == role)

    def name(self, element: int) -> str:
        return str(element) if element < len(self.bars) else f"F{element - len(self.bars)}"

    def element(self, name: Name) -> int:
        word = str(name).strip().upper()
        digits, is_line = word.removeprefix("F"), word.startswith("F")
        if not (digits.isdecimal() and len(digits) < 10) or int(digits) >= len(
            self.at if is_line else self.bars
        ):
            raise InputError(
                f"There is no bar or force {str(name)[:40]!r}. The truss has "
                f"{counted(len(self.bars), 'bar')}, numbered from 0, and "
                f"{counted(len(self.at), 'external force')}, from F0."
            )
        return int(digits) + is_line * len(self.bars)

    def require_node(self, *nodes: int) -> None:
        for node in nodes:
            if not 0 <= node < len(self.nodes):
                raise InputError(
                    f"There is no node {node}. The truss has "
                    f"{counted(len(self.nodes), 'node')}, numbered from 0."
                )

    def node_at(self, place: ArrayLike) -> int:
        """The node at about this place in the plane."""
        xy = checked_pair(place, "A place")
        away = norm(self.nodes - xy)
        node = int(away.argmin())
        if away[node] > 0.1 * self.pitch:
            x, y = self.nodes[node]
            raise InputError(
                f"There is no node at {xy[0]:.9g},{xy[1]:.9g}. The nearest is at {x:.9g},{y:.9g}."
            )
        return node

    def with_node(self, node: int, place: ArrayLike) -> Truss:
        """The node moved. Its lines of action go with it."""
        self.require_node(node)
        nodes = self.nodes.copy()
        nodes[node] = checked_pair(place, "A place")
        return replace(self, nodes=nodes)

    def with_force(self, name: Name, value: float | None) -> Truss:
        """A bar's or a line's force set to `value`; with None, left to follow from the others."""
        element, values, assumed = self.element(name), self.values.copy(), self.assumed.copy()
        values[element] = np.nan if value is None else checked_force(value)
        assumed[element] = False
        return replace(self, values=values, assumed=assumed)

    def with_loads(self, size: float) -> Truss:
        """Every line that is marked as a load set to this size, in the sense that it has."""
        loads = self.has_role(LOAD)
        values = np.where(loads, np.where(self.values < 0, -size, size), self.values)
        return replace(self, usual=size, values=values, assumed=self.assumed & ~loads)

    def with_role(self, name: Name, role: str) -> Truss:
        """A line of action marked as a "load" or a "reaction"."""
        line = self._line(name)
        if role not in ("load", "reaction"):
            raise InputError(f'A role is "load" or "reaction", not {role[:40]!r}.')
        roles = self.roles.copy()
        roles[line] = LOAD if role == "load" else REACTION
        marked = replace(self, roles=roles)
        freed = role == "reaction" and self.roles[line] == LOAD
        return marked.with_force(name, None) if freed else marked

    def with_load(self, node: int, force: ArrayLike) -> Truss:
        """A load on a node, in place of any along the same line. A zero one removes them all."""
        self.require_node(node)
        vector, here = checked_pair(force, "A load"), (self.at == node) & (self.roles != REACTION)
        if not vector.any():
            return self._keeping(lines=~((self.at == node) & (self.roles == LOAD)))
        direction = positive(vector[None])[0]
        same = np.flatnonzero(here & (np.abs(cross(self.directions, direction)) < PARALLEL))
        value = float(vector @ direction)
        grown = self if len(same) else self._adding(node, direction, -np.sign(value), LOAD)
        name = f"F{same[0] if len(same) else len(self.at)}"
        return grown.with_role(name, "load").with_force(name, value)

    def with_support(self, node: int, kind: str | None, angle: float = 90.0) -> Truss:
        """A "pin", a "roller" or None, in place of the node's reactions.

        A roller's reaction acts at `angle` degrees from x. An unmarked line that fits is used.
        """
        self.require_node(node)
        if kind not in ("pin", "roller", None) or not math.isfinite(angle):
            raise InputError('A support is a "pin", a "roller" at a finite angle, or None.')
        turn = math.radians(angle)
        slanted = positive(np.array([[math.cos(turn), math.sin(turn)]]))[0]
        wanted = [] if kind is None else [DOWN, RIGHT] if kind == "pin" else [slanted]
        truss, kept = self, []
        for direction in wanted:
            fits = np.abs(cross(self.directions, direction)) < PARALLEL
            same = np.flatnonzero(fits & (self.at == node) & (self.roles != LOAD))
            kept.append(same[self.reaches[same].argmax()] if len(same) else len(truss.at))
            if not len(same):
                outwards = (self.nodes[node] - self.nodes.mean(axis=0)) @ direction
                side = 1.0 if direction[1] or outwards > 0 else -1.0
                truss = truss._adding(node, direction, side, REACTION)
            truss = truss.with_role(f"F{kept[-1]}", "reaction")
        old = (truss.at == node) & (truss.roles == REACTION)
        old[kept] = False
        return truss._keeping(lines=~old)

    def with_bar(self, start: int, end: int | ArrayLike) -> Truss:
        """A new last bar from a node to another, or to a new node at a place."""
        nodes = self.nodes
        if not isinstance(end, (int, np.integer)):
            nodes, end = np.vstack([nodes, checked_pair(end, "A place")]), len(nodes)
        else:
            self.require_node(int(end))
        self.require_node(start)
        if start == end or (np.sort(self.bars) == sorted([start, int(end)])).all(axis=1).any():
            raise InputError(f"A new bar needs two nodes that are not joined yet: {start}, {end}.")
        last = len(self.bars)
        return replace(
            self,
            nodes=nodes,
            bars=np.vstack([self.bars, [start, end]]),
            values=np.insert(self.values, last, np.nan),
            assumed=np.insert(self.assumed, last, False),
        )

    def with_line_as_bar(self, name: Name) -> Truss:
        """A dangling line read as a bar after all. Its far end becomes the last node."""
        line = self._line(name)
        return self.with_bar(int(self.at[line]), self.tips[line]).without(name)

    def without(self, name: Name) -> Truss:
        """A bar or a line removed, and any node that is left with no bar. Later ones move up."""
        keep = np.arange(len(self.values)) != self.element(name)
        return self._keeping(keep[: len(self.bars)], keep[len(self.bars) :])

    def without_node(self, node: int) -> Truss:
        """A node removed, with its bars and lines."""
        self.require_node(node)
        return self._keeping((self.bars != node).all(axis=1), self.at != node)

    def redrawn(self, nodes: Floats, bars: Ints, heirs: Ints) -> Truss:
        """Other nodes and bars. Old node i's forces pass to node `heirs[i]`, unless that is -1."""
        old, new = (np.sort(ends) @ [2**31, 1] for ends in (heirs[self.bars], bars))
        lines = heirs[self.at] >= 0
        _, mine, theirs = np.intersect1d(old, new, return_indices=True)
        values, assumed = np.full(len(bars), np.nan), np.zeros(len(bars), bool)
        values[theirs], assumed[theirs] = self.values[mine], self.assumed[mine]
        return replace(
            self,
            nodes=nodes,
            bars=bars,
            values=np.append(values, self.values[len(self.bars) :][lines]),
            assumed=np.append(assumed, self.assumed[len(self.bars) :][lines]),
            at=heirs[self.at[lines]],
            **self._line_fields(lines),
        )._keeping()

    def _line(self, name: Name) -> int:
        line = self.element(name) - len(self.bars)
        if line < 0:
            raise InputError(f"{name} is a bar. Name a line of action, such as F0.")
        return line

    def _line_fields(self, lines: Mask) -> dict[str, Any]:
        return {name: getattr(self, name)[lines] for name in ("directions", "reaches", "roles")}

    def _adding(self, node: int, direction: Floats, side: float, role: int) -> Truss:
        return replace(
            self,
            at=np.append(self.at, node),
            directions=np.vstack([self.directions, direction]),
            reaches=np.append(self.reaches, 0.5 * side * self.pitch),
            roles=np.append(self.roles, role),
            values=np.append(self.values, np.nan),
            assumed=np.append(self.assumed, False),
        )

    def _keeping(self, bars: Mask | None = None, lines: Mask | None = None) -> Truss:
        bars = np.ones(len(self.bars), bool) if bars is None else bars
        lines = np.ones(len(self.at), bool) if lines is None else lines
        if len(self.bars):
            bared = np.setdiff1d(self.bars[~bars], self.bars[bars])
            lines = lines & ~np.isin(self.at, bared)
        used = np.unique(np.append(self.bars[bars], self.at[lines]))
        keep = np.append(bars, lines)
        return replace(
            self,
            nodes=self.nodes[used],
            bars=np.searchsorted(used, self.bars[bars]),
            at=np.searchsorted(used, self.at[lines]),
            values=self.values[keep],
            assumed=self.assumed[keep],
            **self._line_fields(lines),
        )
