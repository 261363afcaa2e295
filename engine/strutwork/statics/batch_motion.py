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

from ..arrays import Floats, Mask
from .margins import AMPLE, covers, has_margin, margin
from .motion import FLING, DivergenceError, Motion, NoRoomError
from .places import MOUNTS, PLACES, cross
from .regions import OUTLINED, Region
from .shapes import CLOSING, PARALLEL

#: Places as complex numbers.
Places: TypeAlias = NDArray[np.complexfloating[Any, Any]]
#: The most positions that one pass holds.
_CELLS = 400_000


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
        model = motion.model
        self.motion, self.model, self.roots = motion, model, roots
        stages = [stage for stage in motion.stages if not motion.is_plain_side(stage[0])]
        moving = [point for stage in stages for point in stage]
        others = [name for point in moving for name in model.parents[point]]
        self.rows = {
            n: at for at, n in enumerate(dict.fromkeys([*moving, *roots, *others, *watched]))
        }
        self._base = np.array([complex(*motion.start.get(n, model.points[n])) for n in self.rows])
        self._moving = len(moving)
        self._sizes = np.array([model.size(model.diagram[name]) for name in moving])
        self._steps: list[Callable[[Places, Mask], None]] = []
        self._checks: dict[tuple[Region, str], list[list[int]]] = {}
        self._run: list[list[int]] = []
        self._in_run: dict[str, int] = {}
        self.cost = self._slow = 0
        for stage in stages:
            self._plan(stage)
        self._close_run()
        self._groups = [(key, np.array(rows)) for key, rows in self._checks.items()]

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
            self._steps.append(partial(self._meet, np.array(self._run)))
        self._run, self._in_run = [], {}

    def _meet(self, run: Any, xy: Places, lost: Mask) -> None:
        """A run of points, each on a known line, and on one of known direction through a point
        that may be an earlier one of the run: its place in the run is the last column."""
        through, before = xy[run[:, 1]], run[:, 7]
        first, second = xy[run[:, 3]] - xy[run[:, 2]], xy[run[:, 6]] - xy[run[:, 5]]
        sines, lengths = cross(second, first), (abs(first), abs(second))
        # Each distance along the known line is linear in the earlier point's. Composing those
        # maps in pairs, then in fours and so on, solves a chain in a few passes.
        chained = before[:, None] >= 0
        other = np.where(chained, through[before], xy[run[:, 4]])
        shifts, gains = (
            cross(second, other - through) / sines,
            chained * cross(second, first[before]) / sines,
        )
        while (before >= 0).any():
            shifts, gains = shifts + gains * shifts[before], gains * gains[before]
            before = np.where(before >= 0, before[before], -1)
        xy[run[:, 0]] = through + shifts * first
        aimless = (np.minimum(*lengths) <= max(self.model.tolerances.values())).any(axis=0)
        lost |= ~aimless & (abs(sines) <= PARALLEL * lengths[0] * lengths[1]).any(axis=0)
        names = list(self.rows) if aimless.any() else []
        for row in run[:, 0] if names else ():
            xy[row, aimless] = self._base[row]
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
                xy[row] = MOUNTS[mount.kind](xy[rows], self._base[rows], before)
            self._foot(point, lines, xy, lost)
            at = {name: xy[self.rows[name]] for name in model.parents[point]}
            at |= {n: self._base[self.rows[n]] for n in at if n not in self.motion.start}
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

    def __call__(self, places: Places) -> Outcomes:
        """`places` is (roots, n)."""
        count = places.shape[1]
        xy, lost = np.repeat(self._base[:, None], count, axis=1), np.zeros(count, bool)
        xy[[self.rows[name] for name in self.roots]] = places
        margins, self._slow = [np.zeros((0, count))], 0
        with np.errstate(all="ignore"):
            try:
                for step in self._steps:
                    step(xy, lost)
            finally:
                if self._slow:
                    self.motion.rewind()
            for (pattern, diagram), rows in self._groups:
                at = {
                    name: xy[column] if name.isdigit() else self._base[column[0]]
                    for name, column in zip(pattern.parameters, rows.T, strict=False)
                }
                tolerance = self.model.tolerances[diagram]
                found = margin(pattern, at, xy[rows[:, -1]], CLOSING * tolerance)
                margins.append((found + tolerance) / self.model.size(diagram))
        whole = np.nan_to_num(np.concatenate(margins), nan=-AMPLE, posinf=AMPLE, neginf=-AMPLE)
        self.cost = 1 + (len(xy) + 4 * len(whole)) // 200 + self._slow // max(count, 1)
        return Outcomes(xy, whole, ~lost & np.isfinite(xy).all(axis=0) & (whole >= 0).all(axis=0))

    def allow(self, places: Places) -> Mask:
        """Which of any number of places the only root may take."""
        passes = np.array_split(places, len(places) * len(self.rows) // _CELLS + 1)
        return np.concatenate([self(some[None]).allowed for some in passes])

    def slack(self, tried: Outcomes) -> Floats:
        """(n,) margin against flinging a descendant out of sight."""
        travel = abs(tried.xy[: self._moving] - self._base[: self._moving, None])
        limits = FLING * (self._sizes[:, None] + travel[self.rows[self.roots[0]]])
        with np.errstate(all="ignore"):
            return np.nan_to_num((limits / travel).min(axis=0) - 1, nan=-1.0, posinf=AMPLE)


def _place(row: int, kind: str, rows: list[int], xy: Places, lost: Mask) -> None:
    xy[row] = PLACES[kind](*xy[rows])
