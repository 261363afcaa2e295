"""Numeric propagation: finds the nearest place at which a point leaves its descendants room."""

from __future__ import annotations

from cmath import exp
from dataclasses import dataclass
from functools import cached_property
from math import dist, inf

import numpy as np

from ..progress import Steps, steps_of, stepwise
from .array_motion import ArrayMotion, MovedPoints
from .batch_motion import BatchMotion
from .contours import STENCIL, Contours, as_xy, slopes
from .margins import AMPLE
from .motion import DivergenceError, Motion, NoRoomError
from .shapes import BELOW, NUDGE, ON, XY, Curve, Shape, group, holds, nearest

_HALVINGS, _NEWTON_STEPS, _MOST_CURVES, _SLIDES = 36, 14, 6, 60
#: With more descendants, feeling along a boundary would take too long.
_MOST_SLID = 300
#: A search ends with the best place so far after this many projections of points in loops.
_MOST_PROJECTIONS = 10_000
#: A step of a drag on a large sketch stops within this share of its way from the boundary.
_SEEN = 1e-3
#: First guesses: shares of the way to the target, and places round it.
_WAY = [share / 8 for share in range(1, 8)]
_FAN = np.outer([0.35, 0.7], np.exp(2j * np.pi * np.arange(1, 10) / 10)).ravel()


@dataclass(frozen=True)
class Stop:
    """The end of a search. `places` went to `Motion.put`; there are none if the point stayed.

    `blocker` would have had no place any nearer. It is empty if the point's own loop held it back.
    """

    blocker: str
    places: dict[str, XY]
    was_cut_short: bool = False


class BoundarySearch:
    """Takes the only root of a motion towards one target after another, each from the start.

    It looks for the least |z - target| with z in the point's own domain, and m(z) ≥ 0 for the
    margin m of each constraint on a descendant. Each step of Newton's method fits a circle to each
    m = 0, and goes to the exact nearest place that those allow within a trust radius. A descendant
    with freedom of its own has no margin. Then the search bisects towards the target, and turns
    about it for as long as that leads nearer.
    """

    def __init__(self, motion: Motion, point: str) -> None:
        self.motion, self.model, self.point = motion, motion.model, point
        self.start, self.tolerance = motion.start[point], self.model.tolerance(point)
        self.has_loop = any(map(self.model.is_loop, motion.stages))
        self.domain = self.model.is_loop(motion.stages[0]) or motion.solution(point)
        self._allowance = inf
        #: On a large sketch, once it is prepared, this tries places for the motion.
        self.arrays: ArrayMotion | None = None
        self._is_prepared = False

    @cached_property
    def batch(self) -> BatchMotion:
        return BatchMotion(self.motion, [self.point])

    def preparing(self) -> Steps[None]:
        """On a large sketch, what a search would otherwise begin with. It is done once."""
        if not self._is_prepared:
            if found := (yield from ArrayMotion.preparing(self.motion, self.point)):
                self.batch, self.arrays = found.batch, found if found.is_quick else None
            self._is_prepared = True

    @stepwise
    def reach(self, target: XY, straight: bool = False) -> Steps[Stop | None]:
        """Go as near as can be, or only `straight` towards it. None if no descendant stops it."""
        self._allow(inf if straight else _MOST_PROJECTIONS)
        goal = self._own(target)
        try:
            yield from steps_of(self.motion.place, self.point, goal)
            return None
        except NoRoomError as error:
            blocker = error.point
        self.motion.rewind()
        if not straight:
            yield from self.preparing()
        yield "finding the nearest place"
        # Each trial of a loop is a long iteration, and gives no margin.
        at = None if straight or self.has_loop else self._by_margins(goal, target)
        if at and (yield from steps_of(self._put, at)):
            return Stop(blocker, {self.point: at})
        at = yield from steps_of(self._bisect, self.start, goal, NUDGE * self.tolerance / 10)
        return (
            yield from steps_of(self._stop, blocker, at if straight else self._slide(at, target))
        )

    def foresee(self, target: XY) -> tuple[MovedPoints, str] | None:
        """As `reach`, by the `arrays` alone: the points' places, and the blocker, if any."""
        if (arrays := self.arrays) is None:
            return None
        xy, blocker = arrays.tried(goal := self._own(target))
        if blocker:
            at = self._by_margins(goal, target)
            if not (at and arrays.has_room(at)):
                at = self._bisect(self.start, goal, _SEEN * dist(self.start, goal))
            xy, is_lost = arrays.tried(at)
            if is_lost:
                return None
        return arrays.named(xy), blocker

    def _allow(self, projections: float = _MOST_PROJECTIONS) -> None:
        self._allowance = self.motion.projections + projections

    @property
    def _is_spent(self) -> bool:
        return self.motion.projections > self._allowance

    @stepwise
    def _stop(self, blocker: str, at: XY) -> Steps[Stop]:
        places = (yield from steps_of(self._put, at)) if at != self.start else {}
        if not places:
            self.motion.rewind()
        return Stop(blocker, places, self._is_spent)

    def _places(self, at: XY) -> dict[str, XY]:
        """What to put, for the point to be at a place."""
        return {self.point: at}

    def _own(self, at: XY) -> XY:
        """The nearest place of the part of the domain that is known exactly."""
        return nearest(self.domain, at, self.tolerance) or self.start

    @stepwise
    def _put(self, at: XY) -> Steps[dict[str, XY]]:
        """Go to a place, and return what was put; nothing if a descendant has no room."""
        try:
            yield from steps_of(self.motion.put, places := self._places(at))
            self.motion.check_flung(self.point)
        except (NoRoomError, DivergenceError):
            return {}
        return places

    @stepwise
    def _bisect(self, inside: XY, outside: XY, precision: float) -> Steps[XY]:
        """The last place with room on the way from `inside`."""
        a, b = complex(*inside), complex(*outside)
        low, high, length = 0.0, 1.0, abs(b - a)
        for _ in range(_HALVINGS // 2 if self.has_loop else _HALVINGS):
            if (high - low) * length <= precision or self._is_spent:
                break
            share = (low + high) / 2
            at = self._own(as_xy(a + share * (b - a)))
            has_room = self.arrays.has_room(at) if self.arrays else self._put(at)
            yield "finding the nearest place"
            low, high = (share, high) if has_room else (low, share)
        # On the very edge, rounding would decide whether the descendants are in their domains.
        back = NUDGE * self.tolerance
        return (
            inside
            if low * length <= back
            else self._own(as_xy(a + (low - back / length) * (b - a)))
        )

    def _slide(self, best: XY, target: XY) -> XY:
        """Feel along the boundary, knowing only which places have room."""
        if len(self.motion.start) > _MOST_SLID:
            return best
        finest = 1e-2 if self.has_loop else 1e-5
        centre, turn, least = complex(*target), 0.5, 2 * NUDGE * self.tolerance
        for _ in range(_SLIDES):
            if self._is_spent:
                break
            away = complex(*best) - centre
            for sign in (1, -1):
                aside = self._own(as_xy(centre + away * exp(1j * sign * turn)))
                if dist(aside, best) > least and self._put(aside):
                    inward = centre + (complex(*aside) - centre) * max(0.0, 1 - 4 * abs(turn))
                    aside = self._bisect(aside, as_xy(inward), abs(away) * turn**2 / 16)
                    if dist(aside, target) < abs(away) - least:
                        best, turn = aside, sign * turn
                        break
            else:
                turn /= 2
                if abs(turn) < finest:
                    break
        return self._bisect(best, target, least / 20)

    def _by_margins(self, goal: XY, target: XY) -> XY | None:
        """Newton's method, on the lines and circles that best fit the descendants' margins."""
        batch, start, centre = self.batch, complex(*self.start), complex(*target)
        way = [
            complex(*self._own(as_xy(start + (complex(*goal) - start) * share))) for share in _WAY
        ]
        seeds = np.concatenate([way, centre + (start - centre) * _FAN])
        ranked = seeds[np.argsort(abs(seeds - centre), kind="stable")].tolist()
        nearer = (z for z in ranked if abs(z - centre) <= abs(start - centre))
        own = [z for z in nearer if holds(self.domain, *as_xy(z), self.tolerance)]
        seed = batch.first_allowed(np.array(own)) if own else None
        here = best = start if seed is None else seed
        scale = min(abs(start - centre), self.model.size(self.model.diagram[self.point]))
        trust, back = abs(start - centre) / 4, NUDGE * self.tolerance
        pitch, last = max(1e-5 * scale, 10 * back), 0j
        for _ in range(_NEWTON_STEPS):
            tried = batch((here + pitch * STENCIL)[None])
            margins = np.vstack([tried.margins, batch.slack(tried.xy)])
            # A point that is not fixed has no margin, and is lost without warning.
            if not tried.allowed[0] and (margins[:, 0] >= 0).all():
                return None
            # Where a descendant is at infinity, the margin has a corner and no slope.
            if margins[-1, 0] < -0.9 and last:
                here -= last / 50
                continue
            margins = margins[(abs(margins) < AMPLE**0.5).all(axis=1)]
            # A point that always lies on its boundary has a margin of rounding errors.
            contours = Contours(margins[abs(slopes(margins)) > 1e-13], here, pitch, back)
            near = Curve(ON | BELOW, True, *as_xy(here), trust)
            found = _nearest_within(contours, near, target, self.tolerance)
            if found and not holds(self.domain, *found, self.tolerance):
                found = _nearest_within(
                    contours, group(True, [self.domain, near]), target, self.tolerance
                )
            if found is None:
                here, trust = (here + best) / 2, trust / 2
                continue
            step, here = complex(*found) - here, complex(*found)
            if abs(step) <= 10 * pitch:
                gained = abs(here - centre) <= abs(best - centre) + 2 * back
                return found if gained else None
            trust, last = abs(step) / 2 if (step * last.conjugate()).real < 0 else 2 * trust, step
        return None


def _nearest_within(contours: Contours, shape: Shape, target: XY, tolerance: float) -> XY | None:
    """The shape's nearest place above every contour. Only the curves that matter are added."""
    taken: list[int] = []
    while (found := nearest(shape, target, tolerance)) and len(taken) < _MOST_CURVES:
        heights = contours.heights_at(complex(*found))
        heights[taken] = 0
        if heights.min(initial=0) > -tolerance:
            break
        taken.append(int(heights.argmin()))
        shape = group(True, [shape, contours.curve(taken[-1], dist(as_xy(contours.here), target))])
    return found
