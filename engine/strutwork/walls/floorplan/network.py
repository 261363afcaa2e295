"""Finds where runs meet: at corners, tees and crossings, and across doors that have no jamb."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from .gaps import LEAST_SINE, Judge, Void, mitre
from .limits import CURVE_TOLERANCE, NARROWEST, OVERSHOOT, THINNEST, WIDEST, Limits
from .pieces import Piece
from .runs import Run, Section, is_loose_block
from .strokes import Stroke, dot, near_pairs, neighbours
from .symbols import DOOR, Band


class Meeting(NamedTuple):
    """Two `runs` meet at a `point`, which is at one of the `stations` on each."""

    point: complex
    runs: tuple[int, int]
    stations: tuple[float, float]


class _Option(NamedTuple):
    """A meeting that would settle some `ends`, with a gap of `miss` that nothing is drawn in.

    `sine` is that of the angle between the runs, or 2 where axes are drawn to touch.
    `past` is how far a wall runs on beyond the other's far face. Ends that lie side by side need
    a short wall of the thickness `jog` between them.
    """

    miss: float
    ends: tuple[int, ...]
    meeting: Meeting
    sine: float = 0.0
    past: float = 0.0
    jog: float = 0.0


class _Arm(NamedTuple):
    """A crossing lies `beyond` an `end`. The other wall's thickness accounts for `reach` of that.

    The run ends there if it goes on past the crossing by no more than `spare`.
    """

    end: int
    beyond: float
    reach: float
    spare: float


class Network:
    """The `meetings` of the `runs`. End 2i is the start of run i, and 2i + 1 its end.

    An end that is `settled` is cut back or carried on to the last meeting on its run. It maps
    to the runs that meet there.
    """

    def __init__(self, runs: Sequence[Run], judge: Judge, limits: Limits) -> None:
        self.runs, self._judge, self._limits = list(runs), judge, limits
        self.meetings: list[Meeting] = []
        self.settled: dict[int, set[int]] = {}
        self._widest = max((s.piece.thickness for run in runs for s in run.sections), default=0.0)
        options = [*self._end_to_end(), *self._crossings()]
        # Of those that miss nothing, a tee is surer than a corner, and a square one than a slant.
        step = 4 * limits.tolerance
        options.sort(
            key=lambda o: (o.sine < 2, round((o.miss + o.past) / step), len(o.ends), -o.sine)
        )
        for option in options:
            self._try(option)
        self._across_doors()
        self._across_corridors()

    def _station(self, end: int) -> float:
        return self.runs[end // 2].axis.half * (1 if end % 2 else -1)

    def _tip(self, end: int) -> complex:
        return self.runs[end // 2].axis.at(self._station(end))

    def _ends_at(self, runs: set[int]) -> list[int]:
        ends = (2 * run + side for run in runs for side in (0, 1))
        return [end for end in ends if self.settled.get(end) is runs]

    def _try(self, option: _Option) -> None:
        slack, runs = 2 * self._limits.tolerance, set(option.meeting.runs)
        known = [self.settled[end] for end in option.ends if end in self.settled]
        met = next((each for each in known if runs <= each), None)
        if met is not None and (len(runs) > 1 or (len(known) > 1 and known[0] is known[1])):
            if option.miss + option.past <= 2 * slack:
                self.settled.update({end: met for end in option.ends if end not in self.settled})
            return
        # A settled end is not drawn out across a gap, but it may meet more walls where it is.
        if known and (option.miss + option.past > 2 * slack or option.jog):
            return
        ends = {*option.ends, *(end for each in known for end in self._ends_at(each))}
        self.settled.update(dict.fromkeys(ends, runs.union(*known)))
        if option.jog:
            self._add_jog(option)
            return
        self.meetings.append(option.meeting)
        least = slack if self._widest else self._limits.tolerance / 30
        for kind, size in (("gap", option.miss), ("overshoot", option.past)):
            if size > least:
                self._judge.log.add(kind, size, option.meeting.point)

    def _add_jog(self, option: _Option) -> None:
        numbers, stations = option.meeting.runs, option.meeting.stations
        tips = [self.runs[run].axis.at(s) for run, s in zip(numbers, stations, strict=True)]
        if option.jog < THINNEST:
            # The two only abut. Each runs a hair into the other.
            for run, station in zip(numbers, stations, strict=True):
                point = self.runs[run].axis.at(reached := station + math.copysign(0.001, station))
                self.meetings.append(Meeting(point, (run, run), (reached, reached)))
            return
        axis = Stroke.between(tips[0], tips[1])
        piece = Piece(axis, round(option.jog, 4))
        self.runs.append(Run(axis, [Section(-axis.half, axis.half, piece)]))
        for run, station, tip, way in zip(numbers, stations, tips, (-1, 1), strict=True):
            self.meetings.append(
                Meeting(tip, (run, len(self.runs) - 1), (station, way * axis.half))
            )

    def _end_to_end(self) -> Iterator[_Option]:
        """Ends that touch, and those that face each other, which have no crossing to meet at."""
        limits, tips = self._limits, [self._tip(end) for end in range(2 * len(self.runs))]
        dots = [dot(tip) for tip in tips]
        pairs = near_pairs(dots, dots, max(limits.gap, 2.5 * self._widest))
        for a, b in zip(*(each.tolist() for each in pairs), strict=True):
            if a >= b:
                continue
            one, other = self.runs[a // 2], self.runs[b // 2]
            here, there, apart = self._station(a), self._station(b), abs(tips[b] - tips[a])
            if one is other and one.axis.length <= 2 * apart + limits.tolerance:
                continue
            ways = (1 if a % 2 else -1), (1 if b % 2 else -1)
            outward = ways[0] * one.axis.tangent(here)
            turn, step = (
                ways[1] * other.axis.tangent(there) / outward,
                (tips[b] - tips[a]) / outward,
            )
            facing = turn.real < 0 and abs(turn.imag) < 2 * LEAST_SINE
            halves = one.half_at(here), other.half_at(there)
            meeting = Meeting((tips[a] + tips[b]) / 2, (a // 2, b // 2), (here, there))
            in_line = facing and (abs(step.imag) <= 2 * CURVE_TOLERANCE or not any(halves))
            if apart <= limits.tolerance or (in_line and apart <= limits.gap):
                # Where two faces turn a corner, their pieces stop short of it.
                short = 2 * max(halves) * abs(turn.imag) + CURVE_TOLERANCE * any(halves)
                drawn = not (one.sections[0].piece.faces or other.sections[0].piece.faces)
                sine = 2.0 * (drawn and apart <= limits.tolerance)
                yield _Option(max(apart - short, 0.0), (a, b), meeting, sine)
            elif facing and all(halves) and -0.05 <= step.real <= 3 * max(halves):
                if abs(step.imag) > sum(halves) + max(step.real, 0) or not self._is_jog(a, step):
                    continue
                stations = here + ways[0] * step.real / 2, there + ways[1] * step.real / 2
                meeting = meeting._replace(stations=stations)
                yield _Option(6 * limits.tolerance, (a, b), meeting, jog=max(step.real, 0.002))

    def _is_jog(self, end: int, step: complex) -> bool:
        """Whether a face closes the end of a run, a `step` on from it and to one side."""
        if step.real < THINNEST:
            return True
        run, way = self.runs[end // 2], 1 if end % 2 else -1
        station = self._station(end)
        side = -way * (1 if step.imag > 0 else -1) * 0.9 * run.half_at(station)
        point = run.axis.at(station + way * step.real, side)
        return self._judge.is_on_face(point)

    def _crossings(self) -> Iterator[_Option]:
        """Where two axes cross, in both walls or just past their ends."""
        limits, axes, found = self._limits, [run.axis for run in self.runs], []
        pairs = near_pairs(axes, axes, 3 * self._widest + 2 * limits.gap)
        for a, b in zip(*(each.tolist() for each in pairs), strict=True):
            for point in axes[a].crossings(axes[b]) if a < b else ():
                stations = axes[a].local(point).real, axes[b].local(point).real
                if crossing := self._crossing(Meeting(point, (a, b), stations)):
                    found.append(crossing)
        # A face stops at the thickest or the most slanting of the walls that it meets.
        filled: dict[int, float] = defaultdict(float)
        for _, _, arms in found:
            if all(arm.beyond <= arm.reach + limits.gap for arm in arms):
                for arm in (arm for arm in arms if arm.beyond <= arm.reach + 3 * limits.tolerance):
                    filled[arm.end] = max(filled[arm.end], arm.beyond)
        for meeting, sine, arms in found:
            misses = [max(arm.beyond - max(arm.reach, filled[arm.end]), 0.0) for arm in arms]
            ending = [arm for arm in arms if arm.beyond >= -arm.spare]
            past = max((-arm.beyond - arm.reach for arm in ending), default=0.0)
            # Axes that only cross stay apart.
            if max(misses) <= limits.gap and (ending or any(arm.reach for arm in arms)):
                ends = tuple(arm.end for arm in ending)
                yield _Option(sum(misses), ends, meeting, sine, max(past, 0.0))

    def _crossing(self, meeting: Meeting) -> tuple[Meeting, float, list[_Arm]] | None:
        limits, runs = self._limits, [self.runs[at] for at in meeting.runs]
        (one, other), (here, there) = runs, meeting.stations
        beyond = abs(here) - one.axis.half, abs(there) - other.axis.half
        if max(beyond) > 6 * self._widest + limits.gap:
            return None
        turn = other.axis.tangent(there) / one.axis.tangent(here)
        halves, arms = (one.half_at(here), other.half_at(there)), []
        if abs(turn.imag) < LEAST_SINE and (any(halves) or abs(max(beyond)) > limits.tolerance):
            return None
        for side, run in enumerate(runs):
            reach = mitre(halves[side], halves[1 - side], turn)
            spare = OVERSHOOT if halves[side] else min(limits.gap, run.axis.half / 2)
            end = 2 * meeting.runs[side] + (meeting.stations[side] > 0)
            arms.append(_Arm(end, beyond[side], reach, min(reach + spare, run.axis.half)))
        return meeting, abs(turn.imag), arms

    def _across_doors(self) -> None:
        """Carry each free end on to the next wall, if the gap before that is an opening."""
        ends = [end for end in range(2 * len(self.runs)) if end not in self.settled]
        probes = [Piece(self.runs[end // 2].axis).onward(end, WIDEST) for end in ends]
        near = neighbours(probes, [run.axis for run in self.runs], self._widest)
        gaps, found = [], []
        for end, probe, others in zip(ends, probes, near, strict=True):
            section = self.runs[end // 2].section_at(self._station(end))
            half, hits = section.piece.width / 2, []
            for at in (at for at in others if at != end // 2):
                other = self.runs[at]
                for point in probe.crossings(other.axis):
                    here, there = probe.local(point).real, other.axis.local(point).real
                    turn = other.axis.tangent(there) / probe.tangent(here)
                    wide = other.section_at(there).piece.width / 2
                    joined = 2 * at + (there > 0) in self.settled
                    more = max(self._widest / 2 * joined, mitre(wide, half, turn)) + OVERSHOOT
                    within = abs(there) <= other.axis.half + more
                    if within and abs(here) < probe.half and abs(turn.imag) >= LEAST_SINE:
                        hits.append((here, here - mitre(half, wide, turn), at, there))
            if hits and min(hits)[1] > -probe.half:
                here, face, at, there = min(hits)
                middle = probe.at((face - probe.half) / 2)
                if any(self.runs[k].axis.distance(middle) < half for k in others if k != end // 2):
                    continue
                station = self._station(end) + (here + probe.half) * (1 if end % 2 else -1)
                gaps.append(
                    (Band(probe.part(-probe.half, face), half), int(bool(section.piece.thickness)))
                )
                found.append((end, Meeting(probe.at(here), (end // 2, at), (station, there))))
        for (end, meeting), void in zip(found, self._judge.verdicts(gaps), strict=True):
            if void is None:
                continue
            held = end ^ 1 in self.settled or not is_loose_block(self.runs[end // 2])
            if void.marks or void.swings or (self._widest and held):
                self.runs[end // 2].voids.append(void)
                self.meetings.append(meeting)
                self.settled[end] = set(meeting.runs)

    def _across_corridors(self) -> None:
        """Give a wall of its own to each door that reaches from one wall to another."""
        swings, runs = self._judge.symbols.swings, self.runs[:]
        placed = {at for run in runs for void in run.voids for at in void.swings}
        spare = [at for at in range(len(swings)) if at not in placed]
        thinnest = min((run.sections[0].piece.thickness for run in runs), default=0.0)
        near = neighbours([swings[at].arc for at in spare], [run.axis for run in runs], 1.0)
        for at, others in zip(spare, near, strict=True):
            bands = {k: Band(runs[k].axis, runs[k].half_at(0)) for k in others}
            if any(band.closed_by(swings[at]) for band in bands.values()):
                continue
            for tip in swings[at].tips:
                door, sides = Stroke.between(swings[at].hinge, tip), {}
                for other, band in bands.items():
                    for point in door.crossings(band.axis):
                        here, there = door.local(point).real, band.axis.local(point).real
                        beside = -0.01 <= abs(here) - door.half <= band.half + NARROWEST
                        if beside and abs(there) < band.axis.half:
                            sides[here > 0] = point, other, here, there
                if len(sides) == 2:
                    axis = door.part(sides[False][2], sides[True][2])
                    section = Section(-axis.half, axis.half, Piece(axis, thinnest))
                    self.runs.append(Run(axis, [section], [Void(door, DOOR, "", (), [at])]))
                    for way, (point, other, _, there) in sides.items():
                        station = axis.half if way else -axis.half
                        numbers = len(self.runs) - 1, other
                        self.meetings.append(Meeting(point, numbers, (station, there)))
                    break
