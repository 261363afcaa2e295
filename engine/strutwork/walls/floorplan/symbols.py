"""The symbols of doors and windows, and what they say about a gap in a wall."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import components
from .limits import NARROWEST
from .strokes import Stroke, dot, near_pairs, neighbours

DOOR, WINDOW = "door", "window"
#: How far from its wall a symbol may be drawn, and how thick a door's leaf may be.
REACH, _LEAF = 0.12, 0.075
#: The least and the greatest radius of a swing.
_RADII = 0.3, 1.5


class Mark(NamedTuple):
    """A stroke of a symbol. `kind` is what the name of its block or layer says it is, if anything.

    Strokes of one inserted block share a `block` number; loose ones have −1.
    """

    stroke: Stroke
    kind: str = ""
    block: int = -1


class Swing(NamedTuple):
    """A door's arc. It is shut at one of its `tips`: not at one that only its leaf is drawn to."""

    arc: Stroke
    hinge: complex
    tips: tuple[complex, ...]


def _may_swing(stroke: Stroke) -> bool:
    bend = abs(stroke.bend)
    return 1 / _RADII[1] <= bend <= 1 / _RADII[0] and 0.2 <= bend * stroke.length <= math.pi + 0.1


def swings_in(strokes: Sequence[Stroke], need_leaf: bool) -> tuple[list[Swing], set[int]]:
    """The swings, and the strokes that draw them and their leaves.

    Among walls, an arc is a swing only if it has a leaf, and is not one of a curved wall's faces.
    """
    arcs = [at for at, stroke in enumerate(strokes) if _may_swing(stroke)]
    found, used = [], set[int]()
    near = neighbours(
        [dot(strokes[at].centre) for at in arcs], strokes, _RADII[1] * need_leaf + 0.2
    )
    for at, others in zip(arcs, near, strict=True):
        arc, shut, leaves = strokes[at], [], []
        hinge = arc.centre
        for tip in (arc.start, arc.end):
            spoke = Stroke.between(hinge, tip)
            parts = [
                other
                for other in others
                if spoke.distance(strokes[other].start) <= _LEAF
                and spoke.distance(strokes[other].end) <= _LEAF
            ]
            if any(strokes[other].half > 0.8 * spoke.half for other in parts):
                leaves += parts
            else:
                shut.append(tip)
        if need_leaf and (not leaves or any(_concentric(arc, strokes[k]) for k in others)):
            continue
        found.append(Swing(arc, hinge, tuple(shut or (arc.start, arc.end))))
        # Short lines at the hinge may be the wall's own jamb.
        used.update([at, *(k for k in leaves if not _is_jamb(strokes[k]))])
    return found, used


def _is_jamb(stroke: Stroke) -> bool:
    return _LEAF < stroke.length < _RADII[0] * 0.8


def _concentric(arc: Stroke, other: Stroke) -> bool:
    if not other.bend or abs(other.centre - arc.centre) > 0.01:
        return False
    place = arc.local(other.middle)
    return abs(place.imag) > 0.04 and abs(place.real) < arc.half


class Band(NamedTuple):
    """A stretch of a wall's `axis`, and half the wall's thickness."""

    axis: Stroke
    half: float

    def holds(self, point: complex, beyond: float = REACH) -> bool:
        place = self.axis.local(point)
        return abs(place.imag) <= self.half + REACH and abs(place.real) <= self.axis.half + beyond

    def span(self, stroke: Stroke) -> tuple[float, float, float] | None:
        """The stations between which a stroke runs along the band, and its offset."""
        a, b = self.axis.local(stroke.start), self.axis.local(stroke.end)
        if abs(a.imag - b.imag) > 0.1 * abs(a.real - b.real) or abs(a.imag) > self.half + REACH:
            return None
        curved = stroke.bend or self.axis.bend
        if curved and abs(self.axis.local(stroke.middle).imag - (a.imag + b.imag) / 2) > REACH:
            return None
        low, high = (
            max(min(a.real, b.real), -self.axis.half),
            min(max(a.real, b.real), self.axis.half),
        )
        return (low, high, (a.imag + b.imag) / 2) if high > low else None

    def closed_by(self, swing: Swing) -> tuple[float, float, float] | None:
        """The stations of the door when it is shut in this band, and how far off the axis it is."""
        for tip in swing.tips if self.holds(swing.hinge) else ():
            a, b = self.axis.local(swing.hinge), self.axis.local(tip)
            if self.holds(tip) and abs(a.imag - b.imag) <= 0.3 * abs(a.real - b.real):
                middle, half = (a + b) / 2, abs(tip - swing.hinge) / 2
                return middle.real - half, middle.real + half, abs(middle.imag)
        return None


def _covered(spans: Iterable[tuple[float, float, float]]) -> float:
    total, reached = 0.0, -math.inf
    for low, high, *_ in sorted(spans):
        total, reached = total + max(high - max(low, reached), 0), max(reached, high)
    return total


class Symbols:
    """All of a storey's symbols. Those that have explained an opening are remembered as `used`.

    `spare` strokes are lines of the wall layers that are no wall's face. They may be glass.
    """

    def __init__(
        self, marks: Sequence[Mark], swings: Sequence[Swing], spare: Sequence[Stroke]
    ) -> None:
        own, drawn = swings_in([mark.stroke for mark in marks], need_leaf=False)
        # A casement has a swing too.
        windows = {mark.stroke for mark in marks if mark.kind == WINDOW}
        self.swings = [*swings, *(swing for swing in own if swing.arc not in windows)]
        self.marks = [*marks, *map(Mark, spare)]
        self.groups = _groups(marks) + [-1] * len(spare)
        self._of_swings = drawn
        self._group_of = dict(zip((mark.stroke for mark in marks), self.groups, strict=False))
        self.used_groups, self.used_swings = set[int](), set[int]()
        self.used_spare = set[Stroke]()

    def beside(self, strokes: Sequence[Stroke], reach: float) -> list[tuple[list[int], list[int]]]:
        """For each stroke, the marks and the swings that may lie in a band about it."""
        marks = neighbours(strokes, [mark.stroke for mark in self.marks], reach + REACH)
        swings = neighbours(strokes, [dot(swing.hinge) for swing in self.swings], reach + REACH)
        return list(zip(marks, swings, strict=True))

    def kind_in(
        self, gap: Band, near: tuple[list[int], list[int]]
    ) -> tuple[str, list[int], list[int]]:
        """What fills a gap, or "" if nothing does; and the marks and swings that show it."""
        width = gap.axis.length
        doors = {at: span for at in near[1] if (span := gap.closed_by(self.swings[at]))}
        spans = {
            at: span
            for at in near[0]
            if (span := gap.span(self.marks[at].stroke)) and span[1] - span[0] > 0.1 * width
        }
        if _covered(doors.values()) >= 0.4 * width:
            return DOOR, list(spans), list(doors)
        if _covered(spans.values()) < 0.4 * width:
            # A leaf that is drawn ajar, with no arc.
            leaves = [
                at for at in near[0] if self.marks[at].kind == DOOR and _ajar(gap, self.marks[at])
            ]
            return DOOR * bool(leaves), leaves, []
        return (
            _kind_of([self.marks[at] for at in spans], list(spans.values()), gap),
            list(spans),
            [],
        )

    def use(self, marks: Iterable[int], swings: Iterable[int]) -> None:
        for at in marks:
            self.used_groups.add(self.groups[at])
            self.used_spare.add(self.marks[at].stroke)
        for at in swings:
            self.used_swings.add(at)
            self.used_groups.add(self._group_of.get(self.swings[at].arc, -1))

    def over(self, walls: Sequence[Band]) -> list[tuple[int, float, float, str]]:
        """Openings that are drawn over unbroken walls: each wall, two stations and the kind."""
        reach = max((wall.half for wall in walls), default=0.0)
        doors: dict[int, tuple[float, int, float, float]] = {}
        spans: dict[tuple[int, int], dict[int, tuple[float, float, float]]] = defaultdict(dict)
        for number, (marks, swings) in enumerate(self.beside([wall.axis for wall in walls], reach)):
            wall = walls[number]
            for at in swings:
                if at not in self.used_swings and (span := wall.closed_by(self.swings[at])):
                    option = abs(span[2] - wall.half), number, span[0], span[1]
                    doors[at] = min(doors.get(at, option), option)
            for at in marks:
                free = self.groups[at] >= 0 and self.groups[at] not in self.used_groups
                if (
                    free
                    and at not in self._of_swings
                    and (span := wall.span(self.marks[at].stroke))
                ):
                    spans[self.groups[at], number][at] = span
        self.use([], doors)
        found = [(number, low, high, DOOR) for _, number, low, high in doors.values()]
        taken = set(self.used_groups)
        for (group, number), parts in spans.items():
            # A sill that sticks out is wider than its window.
            inner = [s for s in parts.values() if abs(s[2]) <= walls[number].half + 0.01]
            low, high = (
                min(s[0] for s in inner or parts.values()),
                max(s[1] for s in inner or parts.values()),
            )
            if walls[number].axis.bend and inner:
                # In a curved wall, the line nearest to the axis has the truest length.
                whole = [s for s in inner if s[1] - s[0] > 0.7 * (high - low)]
                low, high, _ = min(whole, key=lambda s: abs(s[2]), default=(low, high, 0.0))
            jamb = not inner and high - low < 2 * NARROWEST
            if group not in taken and high - low > NARROWEST and not jamb:
                gap = Band(walls[number].axis.part(low, high), walls[number].half)
                kind = _kind_of([self.marks[at] for at in parts], list(parts.values()), gap)
                found.append((number, low, high, kind))
                self.use(parts, [])
        return found

    def unused(self) -> list[list[Stroke]]:
        """The strokes of each symbol that lies in no wall."""
        found: dict[int, list[Stroke]] = defaultdict(list)
        for mark, group in zip(self.marks, self.groups, strict=True):
            if group >= 0 and group not in self.used_groups:
                found[group].append(mark.stroke)
        swings = (s.arc for at, s in enumerate(self.swings) if at not in self.used_swings)
        return [*found.values(), *([arc] for arc in swings if self._group_of.get(arc) not in found)]


def _ajar(gap: Band, mark: Mark) -> bool:
    stroke = mark.stroke
    hinged = any(
        gap.holds(tip) and abs(gap.axis.local(tip).real) >= gap.axis.half - REACH
        for tip in (stroke.start, stroke.end)
    )
    return hinged and 0.4 <= stroke.length / gap.axis.length <= 1.1


def _kind_of(marks: Sequence[Mark], spans: Sequence[tuple[float, float, float]], gap: Band) -> str:
    """By the names; or else glass runs from jamb to jamb, and a sliding leaf only part way."""
    named = {mark.kind for mark in marks} - {""}
    if len(named) == 1:
        return named.pop()
    whole = {round(s[2], 2) for s in spans if s[1] - s[0] >= 0.8 * gap.axis.length}
    inner = any(abs(offset) < gap.half - 0.01 for offset in whole)
    return WINDOW if inner or len(whole) > 1 else DOOR


def _groups(marks: Sequence[Mark]) -> list[int]:
    """A number for each mark, which those of one block, and loose ones that touch, share."""
    if not marks:
        return []
    firsts: dict[int, int] = {}
    pairs = [(firsts.setdefault(m.block, at), at) for at, m in enumerate(marks) if m.block >= 0]
    loose = [at for at, mark in enumerate(marks) if mark.block < 0]
    strokes = [marks[at].stroke for at in loose]
    tips = [dot(tip) for stroke in strokes for tip in (stroke.start, stroke.end)]
    for tip, other in zip(*(x.tolist() for x in near_pairs(tips, strokes, 0.02)), strict=True):
        a, b = loose[tip // 2], loose[other]
        if (
            a != b
            and marks[a].kind == marks[b].kind
            and strokes[other].distance(tips[tip].middle) <= 0.02
        ):
            pairs.append((a, b))
    return components(len(marks), *np.array(pairs, np.int64).reshape(-1, 2).T)[1].tolist()
