"""Cuts runs into walls from joint to joint, and fits the doors and windows into them."""

from __future__ import annotations

import math
from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, components
from ..axes import coordinates
from ..junctions import MITRE_LIMIT
from ..values import THICKNESS
from .gaps import SOLID, Judge
from .limits import NARROWEST, Log
from .network import Network
from .runs import Run, Section, is_loose_block
from .strokes import Stroke, dot, near_pairs
from .symbols import Band


class Opening(NamedTuple):
    """A door or a window, between two lengths along its wall from the wall's start."""

    kind: str
    low: float
    high: float


@dataclass(eq=False)
class Wall:
    """From one joint to another. `thickness` is at each end, or 0 if the drawing gives none.

    The middle of the wall lies `aside` to the left of its axis.
    """

    ends: tuple[int, int]
    axis: Stroke
    thickness: tuple[float, float] = (0.0, 0.0)
    aside: float = 0.0
    openings: list[Opening] = field(default_factory=list)

    @property
    def half(self) -> float:
        return (max(self.thickness) or THICKNESS) / 2


@dataclass(eq=False)
class Layout:
    """Joints in plan, each at one of the `levels`, and the walls between them."""

    joints: list[complex] = field(default_factory=list)
    levels: list[float] = field(default_factory=list)
    walls: list[Wall] = field(default_factory=list)

    @property
    def points(self) -> Floats:
        """(n, 3) the joints."""
        return np.column_stack([coordinates(np.array(self.joints, complex)), self.levels])

    def move(self, shift: Floats) -> None:
        step, rise = complex(*shift[:2]), float(shift[2])
        self.joints = [joint + step for joint in self.joints]
        self.levels = [level + rise for level in self.levels]
        for wall in self.walls:
            wall.axis = wall.axis._replace(middle=wall.axis.middle + step)

    def add(self, other: Layout) -> None:
        for wall in other.walls:
            wall.ends = wall.ends[0] + len(self.joints), wall.ends[1] + len(self.joints)
        self.joints += other.joints
        self.levels += other.levels
        self.walls += other.walls


def laid_out(network: Network, judge: Judge, level: float) -> Layout:
    symbols, limits, log = judge.symbols, judge.limits, judge.log
    runs, points = network.runs, [meeting.point for meeting in network.meetings]
    stops: list[list[tuple[float, int]]] = [[] for _ in runs]
    for number, meeting in enumerate(network.meetings):
        for at, station in zip(meeting.runs, meeting.stations, strict=True):
            stops[at].append((station, number))
    kept = [at for at, run in enumerate(runs) if stops[at] or not is_loose_block(run)]
    met, same = len(points), []
    for at in kept:
        run, own = runs[at], sorted(stops[at])
        for void in run.voids:
            judge.accept(void)
        extra = _steps(run, [station for station, _ in own])
        if not own or (2 * at not in network.settled and own[0][0] > -run.axis.half):
            extra.append(-run.axis.half)
        if not own or (2 * at + 1 not in network.settled and own[-1][0] < run.axis.half):
            extra.append(run.axis.half)
        stations = sorted([*extra, *(station for station, _ in own)])
        if len(stations) < 2 or stations[-1] - stations[0] < min(run.axis.half, 0.01):
            extra += [-run.axis.half, run.axis.half]
        extra += _halfway(run, stations)
        stops[at] = sorted([*own, *((s, len(points) + k) for k, s in enumerate(extra))])
        points += [run.axis.at(station) for station in extra]
        near = limits.tolerance * (5 if run.sections[0].piece.thickness else 1)
        same += [(a[1], b[1]) for a, b in pairwise(stops[at]) if b[0] - a[0] <= near]
    if not kept:
        return Layout()
    pairs = zip(*near_pairs(np.array(points), [*map(dot, points)], limits.tolerance), strict=True)
    same += [(a, b) for a, b in pairs if a < b and abs(points[a] - points[b]) <= limits.tolerance]
    count, joint = components(len(points), *np.array(same, np.int64).reshape(-1, 2).T)
    # A joint stands where walls meet, rather than where a piece happens to end.
    weights = np.where(np.arange(len(points)) < met, 1.0, 1e-12)
    places = np.zeros(count, complex)
    places[joint] = points
    shifts = (np.array(points) - places[joint]) * weights / np.bincount(joint, weights)[joint]
    np.add.at(places, joint, shifts)
    layout = Layout(places.tolist(), [level] * count)

    spans = [(stops[at][0][0], stops[at][-1][0]) for at in kept]
    bands = [
        Band(runs[at].axis.part(*span), max(s.piece.width for s in runs[at].sections) / 2)
        for at, span in zip(kept, spans, strict=True)
    ]
    drawn = defaultdict(list)
    for band, low, high, kind in symbols.over(bands):
        middle = sum(spans[band]) / 2
        drawn[kept[band]].append(Opening(kind, middle + low, middle + high))
    numbers = joint.tolist()
    for at in kept:
        own = [(station, numbers[point]) for station, point in stops[at]]
        _add_walls(layout, runs[at], own, _openings(runs[at], drawn[at]))
    _clear_of_joints(layout, log)
    return layout


def _differ(one: Section, other: Section) -> bool:
    return one.piece.thickness != other.piece.thickness or abs(one.aside - other.aside) > 0.004


def _steps(run: Run, stops: Sequence[float]) -> list[float]:
    """Where the thickness changes, unless that is where another wall meets the run."""
    return [
        one.high if other.low - one.high > NARROWEST else (one.high + other.low) / 2
        for one, other in pairwise(run.sections)
        if _differ(one, other) and not any(one.high - 0.01 <= s <= other.low + 0.01 for s in stops)
    ]


def _halfway(run: Run, stations: Sequence[float]) -> list[float]:
    """A joint in solid wall for each arc that would all but close on itself."""
    found = []
    for low, high in pairwise(stations):
        if abs(run.axis.bend) * (high - low) > 1.8 * math.pi:
            middles = ((each.low + each.high) / 2 for each in run.sections)
            tried = [(low + high) / 2, *(s for s in middles if low < s < high)]
            solid = [s for s in tried if any(e.low < s < e.high for e in run.sections)]
            found.append(min(solid or tried, key=lambda s: abs(s - tried[0])))
    return found


def _openings(run: Run, drawn: list[Opening]) -> list[Opening]:
    """In the run's stations. Two that overlap or touch, as a pair of doors do, are one."""
    for void in (void for void in run.voids if void.kind != SOLID):
        middle = run.axis.local(void.axis.middle).real
        drawn.append(Opening(void.kind, middle - void.axis.half, middle + void.axis.half))
    found: list[Opening] = []
    for each in sorted(drawn, key=lambda each: each.low):
        if found and each.low < found[-1].high + (0.01 if each.kind == found[-1].kind else -0.05):
            found[-1] = found[-1]._replace(high=max(each.high, found[-1].high))
        else:
            found.append(each._replace(low=max(each.low, found[-1].high)) if found else each)
    return found


def _add_walls(
    layout: Layout, run: Run, stops: Sequence[tuple[float, int]], openings: Sequence[Opening]
) -> None:
    starts = [opening.low for opening in openings]
    for (low, a), (high, b) in pairwise(stops):
        if a == b:
            continue
        section = max(
            run.sections_near(low, high), key=lambda each: min(each.high, high) - max(each.low, low)
        )
        piece, middle = section.piece, (section.low + section.high) / 2
        first, last = (
            max(piece.thickness + piece.taper * (station - middle), piece.thickness / 4)
            for station in (low, high)
        )
        bulge = math.tan(run.axis.bend * (high - low) / 4)
        axis = Stroke.between(layout.joints[a], layout.joints[b], bulge)
        inside = [
            Opening(kind, start - low, end - low)
            for kind, start, end in openings[max(bisect(starts, low) - 1, 0) : bisect(starts, high)]
            if min(end, high) - max(start, low) > 0.02
        ]
        layout.walls.append(Wall((a, b), axis, (first, last), section.aside, inside))


def _clear_of_joints(layout: Layout, log: Log) -> None:
    """Narrow each opening that would run into a wall at one of its own wall's joints."""
    arms: dict[int, list[tuple[Wall, complex, float]]] = defaultdict(list)
    for wall in layout.walls:
        for joint, way in zip(wall.ends, (1, -1), strict=True):
            arms[joint].append((wall, way * wall.axis.tangent(-way * wall.axis.half), way))
    for wall in (wall for wall in layout.walls if wall.openings):
        first, last = (
            _clearance(wall, way, arms[j]) for j, way in zip(wall.ends, (1, -1), strict=True)
        )
        kept = []
        for kind, low, high in wall.openings:
            fitted = Opening(kind, max(low, first), min(high, wall.axis.length - last))
            width = max(fitted.high - fitted.low, 0.0)
            kept += [fitted] * (width >= 0.8 * NARROWEST)
            if (lost := high - low - width) > 0.02 or width < 0.8 * NARROWEST:
                log.add("narrowed", lost, wall.axis.at((low + high) / 2 - wall.axis.half))
        wall.openings = kept


def _clearance(wall: Wall, way: int, arms: Sequence[tuple[Wall, complex, float]]) -> float:
    """How far from a joint the mitres of the other walls there reach along this one."""
    along, found = way * wall.axis.tangent(-way * wall.axis.half), 0.0
    for other, direction, other_way in arms:
        if other is wall:
            continue
        turn = direction / along
        side, sine = math.copysign(1, turn.imag), abs(turn.imag)
        own, theirs = (
            wall.half + side * way * wall.aside,
            other.half - side * other_way * other.aside,
        )
        reach = 0.0
        if sine > 1e-6:
            reach, back = (theirs + own * turn.real) / sine, (own + theirs * turn.real) / sine
            if turn.real < 0 and back < -2 * MITRE_LIMIT * max(wall.half, other.half):
                reach = wall.half * sine
        curved = wall.axis.bend or other.axis.bend
        found = max(found, reach + (0.01 if curved else 2e-5))
    return found
