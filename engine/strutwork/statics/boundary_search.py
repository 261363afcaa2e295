"""Numeric propagation: finds the nearest place at which a point leaves its descendants room."""

from __future__ import annotations

from cmath import exp
from dataclasses import dataclass
from functools import cached_property
from math import dist, hypot

import numpy as np

from ..arrays import Floats
from .batch_motion import BatchMotion
from .margins import AMPLE
from .motion import DivergenceError, Motion, NoRoomError
from .shapes import ABOVE, BELOW, NUDGE, ON, XY, Curve, Shape, group, holds, nearest

_HALVINGS, _NEWTON_STEPS, _MOST_CURVES, _SLIDES = 36, 14, 6, 60
#: With more descendants, feeling along a boundary would take too long.
_MOST_SLID = 300
#: The places round a point from which a margin's slope and curvature are read.
_STENCIL = np.array([0, 1, -1, 1j, -1j, 1 + 1j, -1 - 1j])
#: First guesses: shares of the way to the target, and places round it.
_WAY = [share / 8 for share in range(1, 8)]
_FAN = np.outer([0.35, 0.7], np.exp(2j * np.pi * np.arange(1, 10) / 10)).ravel()


@dataclass(frozen=True)
class Stop:
    """`blocker` would have had no place. The point was put `at` instead; None if it stayed."""

    blocker: str
    at: XY | None


def _xy(z: complex) -> XY:
    return float(z.real), float(z.imag)


class BoundarySearch:
    """Takes the only root of a motion towards one target after another, each from the start."""

    def __init__(self, motion: Motion, point: str) -> None:
        self.motion, self.model, self.point = motion, motion.model, point
        self.start, self.tolerance = motion.start[point], self.model.tolerance(point)
        self.has_loop = any(map(self.model.is_loop, motion.stages))
        self.domain = self.model.is_loop(motion.stages[0]) or motion.solution(point)

    @cached_property
    def trials(self) -> BatchMotion:
        return BatchMotion(self.motion, [self.point])

    def reach(self, target: XY, straight: bool = False) -> Stop | None:
        """Go as near as can be, or only `straight` towards it. None if no descendant stops it."""
        goal = self._own(target)
        try:
            self.motion.place(self.point, goal)
            return None
        except NoRoomError as error:
            blocker = error.point
        self.motion.rewind()
        # Each trial of a loop is a long iteration.
        straight = straight or self.has_loop
        at = None if straight else self._by_margins(goal, target)
        if at is None:
            at = self._bisect(self.start, goal, NUDGE * self.tolerance / 10)
            at = at if straight or len(self.motion.start) > _MOST_SLID else self._slide(at, target)
            at = at if at != self.start and self._has_room(at) else None
        if at is None:
            self.motion.rewind()
        return Stop(blocker, at)

    def _own(self, at: XY) -> XY:
        """The nearest place of the part of the domain that is known exactly."""
        return nearest(self.domain, at, self.tolerance) or self.start

    def _has_room(self, at: XY) -> bool:
        try:
            self.motion.put({self.point: at})
            self.motion.check_flung(self.point)
        except (NoRoomError, DivergenceError):
            return False
        return True

    def _bisect(self, inside: XY, outside: XY, precision: float) -> XY:
        """The last place with room on the way from `inside`."""
        a, b = complex(*inside), complex(*outside)
        low, high, length = 0.0, 1.0, abs(b - a)
        for _ in range(_HALVINGS // 2 if self.has_loop else _HALVINGS):
            if (high - low) * length <= precision:
                break
            share = (low + high) / 2
            has_room = self._has_room(self._own(_xy(a + share * (b - a))))
            low, high = (share, high) if has_room else (low, share)
        # On the very edge, rounding would decide whether the descendants are in their domains.
        back = NUDGE * self.tolerance
        return (
            inside if low * length <= back else self._own(_xy(a + (low - back / length) * (b - a)))
        )

    def _slide(self, best: XY, target: XY) -> XY:
        """Feel along the boundary, knowing only which places have room."""
        centre, turn, least = complex(*target), 0.5, 2 * NUDGE * self.tolerance
        for _ in range(_SLIDES):
            away = complex(*best) - centre
            for sign in (1, -1):
                aside = self._own(_xy(centre + away * exp(1j * sign * turn)))
                if dist(aside, best) > least and self._has_room(aside):
                    inward = centre + (complex(*aside) - centre) * max(0.0, 1 - 4 * abs(turn))
                    aside = self._bisect(aside, _xy(inward), abs(away) * turn**2 / 16)
                    if dist(aside, target) < abs(away) - least:
                        best, turn = aside, sign * turn
                        break
            else:
                turn /= 2
                if abs(turn) < 1e-5:
                    break
        return self._bisect(best, target, least / 20)

    def _by_margins(self, goal: XY, target: XY) -> XY | None:
        """Newton's method, on the lines and circles that best fit the descendants' margins."""
        trials, start, centre = self.trials, complex(*self.start), complex(*target)
        way = [complex(*self._own(_xy(start + (complex(*goal) - start) * share))) for share in _WAY]
        seeds = np.concatenate([way, centre + (start - centre) * _FAN])
        tried = trials(seeds[None])
        seeds = np.append(seeds[tried.allowed & (trials.slack(tried) > 0)], start)
        ranked = seeds[np.argsort(abs(seeds - centre), kind="stable")].tolist()
        here = best = next(
            (z for z in ranked if holds(self.domain, *_xy(z), self.tolerance)), start
        )
        scale = min(abs(start - centre), self.model.size(self.model.diagram[self.point]))
        trust, back = abs(start - centre) / 4, NUDGE * self.tolerance
        pitch, last = max(1e-5 * scale, 10 * back), 0j
        for _ in range(_NEWTON_STEPS):
            tried = trials((here + pitch * _STENCIL)[None])
            margins = np.vstack([tried.margins, trials.slack(tried)])
            # A point that is not fixed has no margin, and is lost without warning.
            if not tried.allowed[0] and (margins[:, 0] >= 0).all():
                return None
            # Where a descendant is at infinity, the margin has a corner and no slope.
            if margins[-1, 0] < -0.9 and last:
                here -= last / 50
                continue
            fence = _Fence(margins, here, pitch, back)
            near = Curve(ON | BELOW, True, *_xy(here), trust)
            found = fence.nearest(near, target, self.tolerance)
            if found and not holds(self.domain, *found, self.tolerance):
                found = fence.nearest(group(True, [self.domain, near]), target, self.tolerance)
            if found is None:
                here, trust = (here + best) / 2, trust / 2
                continue
            step, here = complex(*found) - here, complex(*found)
            if abs(step) <= 10 * pitch:
                gained = abs(here - centre) <= abs(best - centre) + 2 * back
                return found if gained and self._has_room(found) else None
            trust, last = abs(step) / 2 if (step * last.conjugate()).real < 0 else 2 * trust, step
        return None


class _Fence:
    """Each margin's zero line near `here`, as the circle that has its place, slope and bend."""

    def __init__(self, margins: Floats, here: complex, pitch: float, back: float) -> None:
        margins = margins[(abs(margins) < AMPLE**0.5).all(axis=1)]
        slopes = (margins[:, 1] - margins[:, 2] + 1j * (margins[:, 3] - margins[:, 4])) / 2
        # A point that always lies on its boundary has a margin of rounding errors.
        live = abs(slopes) > 1e-13
        g, steep = margins[live].T, abs(slopes[live])
        self.here, self.normals = here, slopes[live] / steep
        xx, yy = g[1] + g[2] - 2 * g[0], g[3] + g[4] - 2 * g[0]
        xy = (g[5] + g[6] - 2 * g[0] - xx - yy) / 2
        u, v = self.normals.real, self.normals.imag
        self.bends = (xx * v * v - 2 * xy * u * v + yy * u * u) / steep / pitch
        self.heights = g[0] / steep * pitch - back

    def nearest(self, shape: Shape, target: XY, tolerance: float) -> XY | None:
        """The shape's nearest place inside the fence. Only the curves that matter are added."""
        taken: list[int] = []
        while (found := nearest(shape, target, tolerance)) and len(taken) < _MOST_CURVES:
            step = (complex(*found) - self.here) / self.normals
            heights = self.heights + step.real + self.bends * step.imag**2 / 2
            heights[taken] = 0
            if heights.min(initial=0) > -tolerance:
                break
            taken.append(int(heights.argmin()))
            shape = group(True, [shape, self._curve(taken[-1], dist(_xy(self.here), target))])
        return found

    def _curve(self, row: int, reach: float) -> Curve:
        normal, bend = complex(self.normals[row]), float(self.bends[row])
        foot = self.here - float(self.heights[row]) * normal
        if abs(bend) * hypot(reach, self.heights[row]) < 1e-4:
            return Curve(ON | ABOVE, False, *_xy(foot), *_xy(normal))
        sides = ON | (BELOW if bend < 0 else ABOVE)
        return Curve(sides, True, *_xy(foot - normal / bend), 1 / abs(bend))
