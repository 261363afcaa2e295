"""Tries many positions of a motion's roots at once, and measures the room that each leaves.

This guides searches and draws sampled domains. `Motion` has the last word on any one position.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints, Mask
from ..progress import Steps, finish
from .margins import AMPLE, covers, has_margin, margin
from .motion import FLING, DivergenceError, Motion, NoRoomError
from .places import MOUNTS, PLACES, cross
from .regions import OUTLINED, Region
from .shapes import CLOSING, PARALLEL

#: Places as complex numbers.
Places: TypeAlias = NDArray[np.complexfloating[Any, Any]]
#: The most positions that one pass of a sampling holds, and the most updates that it is worth.
_CELLS, _UPDATES = 60_000, 3_000
#: Of many constraints, one in so many is tried first.
_FEW = 12


@dataclass(frozen=True, eq=False)
class Outcomes:
    """For n trials: `xy`, (points, n); `margins`, (constraints, n), in diagram widths; and which
    trials leave every point a place."""

    xy: Places
    margins: Floats
    allowed: Mask


class BatchMotion:
    """`rows` numbers the moving points, their parameters and the `watched` points.

    A point on the lines p + s u and q + t v is at s = v × (q - p) / (v × u). Along a funicular q is
    the point before, so each s is linear in the last, and a whole chain is solved at once.

    `cost` is about how many single updates one trial of the last call was worth.
    """

    def __init__(self, motion: Motion, roots: Sequence[str], watched: Iterable[str] = ()) -> None:
        finish(self._prepare(motion, roots, watched))

    @classmethod
    def preparing(
        cls, motion: Motion, roots: Sequence[str], watched: Iterable[str] = ()
    ) -> Steps[BatchMotion]:
        """A batch, made in steps."""
        batch = cls.__new__(cls)
        yield from batch._prepare(motion, roots, watched)
        return batch

    def _prepare(self, motion: Motion, roots: Sequence[str], watched: Iterable[str]) -> Steps[None]:
        model = motion.model
        self.motion, self.model, self.roots = motion, model, roots
        stages = [stage for stage in motion.stages if not motion.is_plain_side(stage[0])]
        moving = [point for stage in stages for point in stage]
        others = [name for point in moving for name in model.parents[point]]
        self.rows = {
            n: at for at, n in enumerate(dict.fromkeys([*moving, *roots, *others, *watched]))
        }
        self.start = np.array([complex(*motion.start.get(n, model.points[n])) for n in self.rows])
        self.moving = moving
        #: The points with freedom of their own, which may have to be placed one by one.
        self.followers: list[str] = []
        self._sizes = np.array([model.size(model.diagram[name]) for name in moving])
        self._steps: list[Callable[[Places, Mask], None]] = []
        self._checks: dict[tuple[Region, str], list[list[int]]] = {}
        self._run: list[list[int]] = []
        self._in_run: dict[str, int] = {}
        self.cost = self._slow = 0
        for stage in stages:
            self._plan(stage)
            yield "finding what follows"
        self._close_run()
        self._groups = [(key, np.array(rows)) for key, rows in self._checks.items()]

    def close(self) -> None:
        """As `Motion.close`."""
        self._steps.clear()

    def _plan(self, stage: list[str]) -> None:
        model, point = self.model, stage[0]
        fixing, others = model.fixing(point)
        simple = not model.is_loop(stage) and all(map(has_margin, model.bounds[point]))
        if simple and len(fixing) == 2:
            first, second = sorted(fixing, key=lambda line: line.points[0] in self._in_run)
            if not self._in_run.keys().isdisjoint(first.points + second.points[1:]):
                self._close_run()
            rows = [self.rows[name] for name in (point, *first.points, *second.points)]
            self._run.append([*rows, self._in_run.get(second.points[0], -1)])
            self._in_run[point] = len(self._in_run)
        else:
            self._close_run()
            lines = [each for each in others if each.kind == "straightedge"]
            if simple and fixing:
                rows = [self.rows[name] for name in fixing[0].points]
                self._steps.append(partial(_place, self.rows[point], fixing[0].kind, rows))
            elif (
                simple
                and point in self.roots
                and not any(each.is_thin for each in others if each not in lines)
            ):
                others = tuple(each for each in others if each not in lines)
                self._steps.append(partial(self._foot, point, lines))
            else:
                self._steps.append(partial(self._follow, stage, lines if simple else None))
                self.followers += stage
                return
        for region in others:
            # Constraints of one pattern are measured together. Corners that stay keep their names.
            corners = region.points[region.kind == "sight" :] if region.kind in OUTLINED else ()
            slots = {
                name: name if name in corners and name not in self.motion.start else str(at)
                for at, name in enumerate(region.parameters)
            }
            pattern = region.renamed(slots.__getitem__)
            row = [self.rows[name] for name in (*region.parameters, point)]
            self._checks.setdefault((pattern, model.diagram[point]), []).append(row)

    def _close_run(self) -> None:
        if self._run:
            run = np.array(self._run)
            before, jumps = run[:, 7], []
            while (before >= 0).any():
                jumps.append(before)
                before = np.where(before >= 0, before[before], -1)
            self._steps.append(partial(self._meet, run[:, 0], run[:, 1:7].T.copy(), jumps))
        self._run, self._in_run = [], {}

    def _meet(self, run: Any, lines: Any, jumps: list[Any], xy: Places, lost: Mask) -> None:
        """A `run` of points, each on a known line, and on one of known direction through a point
        that may be an earlier one of the run. `lines` is the (6, n) rows of the lines' points.
        `jumps` is that earlier point's place in the run or -1, then the one two back, four, ..."""
        through, a, b, other, c, d = xy[lines]
        first, second = b - a, d - c
        sines, lengths = cross(second, first), (abs(first), abs(second))
        if jumps:
            chained = jumps[0][:, None] >= 0
            other = np.where(chained, through[jumps[0]], other)
            gains = chained * cross(second, first[jumps[0]]) / sines
        shifts = cross(second, other - through) / sines
        # Each distance along the known line is linear in the earlier point's. Composing those
        # maps in pairs, then in fours and so on, solves a chain in a few passes.
        for before in jumps:
            shifts, gains = shifts + gains * shifts.take(before, 0), gains * gains.take(before, 0)
        xy[run] = through + shifts * first
        short = np.minimum(*lengths) <= max(self.model.tolerances.values())
        parallel = abs(sines) <= PARALLEL * lengths[0] * lengths[1]
        if (short | parallel).any():
            aimless = short.any(axis=0)
            lost |= ~aimless & parallel.any(axis=0)
            names = list(self.rows) if aimless.any() else []
            for row in run if names else ():
                xy[row, aimless] = self.start[row]
                self._singly([names[row]], aimless, xy, lost)

    def _foot(self, point: str, lines: list[Region], xy: Places, lost: Mask) -> None:
        for line in lines:
            through, start, end = (xy[self.rows[name]] for name in line.points)
            way, row = end - start, self.rows[point]
            foot = through + way * ((xy[row] - through) / way).real
            xy[row] = np.where(abs(way) > self.model.tolerance(line.points[1]), foot, xy[row])

    def _follow(self, stage: list[str], lines: list[Region] | None, xy: Places, lost: Mask) -> None:
        """A point that is not fixed stays, or goes straight to its line, if there is room there."""
        model, point = self.model, stage[0]
        cases, row = np.ones(len(lost), bool), self.rows[point]
        if lines is not None:
            before, tolerance = xy[row].copy(), model.tolerance(point)
            if mount := self.motion.mount(point):
                rows = [self.rows[name] for name in mount.points]
                xy[row] = MOUNTS[mount.kind](xy[rows], self.start[rows], before)
            self._foot(point, lines, xy, lost)
            at = {name: xy[self.rows[name]] for name in model.parents[point]}
            at |= {n: self.start[self.rows[n]] for n in at if n not in self.motion.start}
            cases = ~covers(self.motion.limits.get(point, True), xy[row], tolerance)
            for region in model.bounds[point]:
                cases |= ~(margin(region, at, xy[row], tolerance) >= -tolerance)
            xy[row, cases] = before[cases]
        self._singly(stage, cases, xy, lost)

    def _singly(self, stage: list[str], cases: Mask, xy: Places, lost: Mask) -> None:
        points, parents = self.model.points, self.model.parents
        names = [
            n for n in {*stage, *(p for n in stage for p in parents[n])} if n in self.motion.start
        ]
        rows, own = [self.rows[n] for n in names], [self.rows[n] for n in stage]
        outlined = any(each.kind in OUTLINED for each in self.model.bounds[stage[0]])
        cost = 150 * len(stage) if self.model.is_loop(stage) else 3 + 40 * outlined
        for case in np.flatnonzero(cases & ~lost & np.isfinite(xy[rows]).all(axis=0)):
            self._slow += cost
            points.update(
                (n, (z.real, z.imag)) for n, z in zip(names, xy[rows, case].tolist(), strict=True)
            )
            try:
                self.motion.update(stage)
                xy[own, case] = [complex(*points[name]) for name in stage]
            except (NoRoomError, DivergenceError):
                lost[case] = True

    def _trials(self, places: Places) -> tuple[Places, Mask]:
        """Every point's place in each trial, and the trials in which all of them have one."""
        count = places.shape[1]
        xy, lost = np.repeat(self.start[:, None], count, axis=1), np.zeros(count, bool)
        xy[[self.rows[name] for name in self.roots]] = places
        self._slow = 0
        try:
            for step in self._steps:
                step(xy, lost)
        finally:
            if self._slow:
                self.motion.rewind()
        return xy, ~lost & np.isfinite(xy).all(axis=0)

    def _margins(self, pattern: Region, diagram: str, rows: Any, xy: Places) -> Floats:
        at = {
            name: xy[column] if name.isdigit() else self.start[column[0]]
            for name, column in zip(pattern.parameters, rows.T, strict=False)
        }
        tolerance = self.model.tolerances[diagram]
        found = margin(pattern, at, xy[rows[:, -1]], CLOSING * tolerance)
        return (found + tolerance) / self.model.size(diagram)

    def __call__(self, places: Places) -> Outcomes:
        """`places` is (roots, n)."""
        count = places.shape[1]
        with np.errstate(all="ignore"):
            xy, placed = self._trials(places)
            margins = [self._margins(*key, rows, xy) for key, rows in self._groups]
        whole = np.concatenate([np.zeros((0, count)), *margins])
        if not np.isfinite(whole).all():
            whole = np.nan_to_num(whole, nan=-AMPLE, posinf=AMPLE, neginf=-AMPLE)
        self.cost = 1 + (len(xy) + 4 * len(whole)) // 200 + self._slow // max(count, 1)
        return Outcomes(xy, whole, placed & (whole >= 0).all(axis=0))

    def culprit(self, outcome: Outcomes) -> str:
        """The first point that has no place in the first trial, which is not allowed."""
        holders = np.concatenate(
            [np.zeros(0, np.int64), *(rows[:, -1] for _, rows in self._groups)]
        )
        lost = np.append(np.flatnonzero(~np.isfinite(outcome.xy[:, 0])), len(self.moving) - 1)
        return self.moving[int(np.append(holders[outcome.margins[:, 0] < 0], lost).min())]

    def allowing(self, places: Places) -> Steps[Mask]:
        """Which of any number of places the only root may take."""
        found = np.zeros(len(places), bool)
        size = max(min(_CELLS // len(self.rows), _UPDATES // max(self.cost, 1)), 1)
        for first in range(0, len(places), size):
            with np.errstate(all="ignore"):
                xy, placed = self._trials(places[None, first : first + size])
                left = self._passing(xy, self._passing(xy, np.flatnonzero(placed), few=True))
            found[first + left] = True
            yield "sampling the domain"
        return found

    def first_allowed(self, places: Places) -> complex | None:
        """The first place that the only root may take without flinging a descendant."""
        with np.errstate(all="ignore"):
            xy, placed = self._trials(places[None])
            left = self._passing(xy, np.flatnonzero(placed & (self.slack(xy) > 0)), few=True)
            for some in (left[:3], left[3:]):
                if len(found := self._passing(xy, some)):
                    return complex(places[found[0]])
        return None

    def _passing(self, xy: Places, trials: Ints, few: bool = False) -> Ints:
        """The trials that keep to all constraints; or to a `few` of those that are many.

        Most places that fail do so along a stretch of rods, so a few rule out most of them.
        """
        for key, rows in self._groups:
            if len(trials) and (not few or len(rows) > 2 * _FEW):
                some = rows[_FEW // 2 :: _FEW] if few else rows
                trials = trials[(self._margins(*key, some, xy[:, trials]) >= 0).all(axis=0)]
        return trials

    def slack(self, xy: Places) -> Floats:
        """(n,) margin against flinging a descendant out of sight."""
        travel = abs(xy[: len(self.moving)] - self.start[: len(self.moving), None])
        limits = FLING * (self._sizes[:, None] + travel[self.rows[self.roots[0]]])
        with np.errstate(all="ignore"):
            least = (limits / travel).min(axis=0) - 1
        return np.where(np.isnan(least), -1.0, np.where(least == np.inf, AMPLE, least))


def _place(row: int, kind: str, rows: list[int], xy: Places, lost: Mask) -> None:
    xy[row] = PLACES[kind](*xy[rows])
