"""Finds the nearest place for a point that is in a loop, so that its domain moves with it."""

from __future__ import annotations

from cmath import exp
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise
from math import dist, inf, tau
from typing import NamedTuple

import numpy as np

from .boundary_search import BoundarySearch, Stop
from .contours import STENCIL, Contours, as_xy, slopes
from .motion import DivergenceError, Motion, NoRoomError
from .shapes import BELOW, NUDGE, ON, XY, Curve, Group, Shape, group, holds, leaves, nearest

_NEWTON_STEPS, _MOST_RESTARTS, _MOST_SCANS = 30, 4, 3
#: Rings round the target on which to look for nearer parts, in shares of the least distance so far.
_RINGS = [[r * exp(1j * tau * k / n) for k in range(n)] for r, n in ((0.999, 24), (0.5, 10))]
#: A stretch of a ring is halved, this many times at most, where a height changes faster than this.
_SPLITS, _STEEP = 4, 2.1


class _Probe(NamedTuple):
    place: complex
    shape: Shape
    heights: list[float]


def search_for(motion: Motion, point: str) -> BoundarySearch:
    """The search that suits the only root of a motion."""
    return (LoopSearch if motion.model.is_loop(motion.stages[0]) else BoundarySearch)(motion, point)


class LoopSearch(BoundarySearch):
    """Hold the point at z and let the rest of its loop follow. Its constraints then have the shape
    S(z), a Boolean of lines and circles, and the search is for

        the least |z - target|   with   z ∈ S(z).

    Projecting z onto S(z) over and over, as the paper does, finds some such z, but maybe a far one.
    Here the height g(z) of z over each curve of S(z) is a function of z. Each step of Newton's
    method puts the circle that fits g = 0 in place of that curve, and goes to the exact nearest
    place of the same Boolean within a trust radius. It starts from the target, and again from where
    a g changes sign on rings round the target, inside the best place so far.
    """

    def __init__(self, motion: Motion, point: str) -> None:
        super().__init__(motion, point)
        model, self.loop = self.model, motion.stages[0]
        members = set(self.loop)
        self._followers = [s for s in model.stages(self.loop, without=point) if s[0] in members]
        self._starts = {name: motion.start[name] for name in self.loop}
        size = model.size(model.diagram[point])
        self._pitch = max(1e-5 * size, 10 * NUDGE * self.tolerance)
        self._is_thin = any(region.is_thin for region in model.bounds[point])
        #: The last follower that had no place.
        self._blocker = ""
        self._projects = True

    def reach(self, target: XY, straight: bool = False) -> Stop | None:
        """If `straight`, the loop is only iterated from the target, as the paper does."""
        if straight:
            stop = BoundarySearch(self.motion, self.point).reach(target, straight)
            return stop or (None if self._is_at(target) else Stop("", {self.point: target}))
        if self._holds(target):
            with suppress(NoRoomError, DivergenceError):
                self.motion.place(self.point, target)
                if self._is_at(target):
                    return None
        self._allow()
        goals, blocker = self._minima(target)
        best, blocked = self.start, []
        for goal in goals:
            try:
                self.motion.put(places := self._followed(goal))
            except (NoRoomError, DivergenceError) as error:
                blocker = blocker or _culprit(error)
                blocked.append(goal)
                continue
            if not blocker:
                return Stop("", places, self._is_spent)
            best = goal
            break
        if blocker:
            best = self._short_of(blocked or [target], best, target)
        return self._stop(blocker, best)

    def _short_of(self, goals: list[XY], best: XY, target: XY) -> XY:
        """The nearest place with room on the ways to goals that have none, or else `best`."""
        for goal in goals[:_MOST_RESTARTS]:
            edge = self._bisect(self.start, goal, NUDGE * self.tolerance / 10)
            best = min(best, edge, key=lambda at: dist(at, target))
        # Another branch, whose own nearest place is farther, may keep its room for longer.
        for seed in self._crossings(target, dist(best, target))[:_MOST_RESTARTS]:
            if dist(seed := self._own(seed), best) > dist(best, target) / 8 and self._put(seed):
                edge = self._bisect(seed, self._descend(seed, target) or target, self._pitch / 1e3)
                best = min(best, edge, key=lambda at: dist(at, target))
        if self._is_thin:
            return best
        # A place outside its own domain then counts as having no room, which is ten times quicker.
        self._projects = False
        try:
            return self._slide(best, target)
        finally:
            self._projects = True

    def _is_at(self, target: XY) -> bool:
        return dist(self.model.points[self.point], target) <= self.tolerance

    def _followed(self, at: XY) -> dict[str, XY]:
        """The loop's points, with the root held at a place."""
        points = self.model.points
        points.update(self._starts)
        points[self.point] = at
        for stage in self._followers:
            self.motion.update(stage)
        return {name: points[name] for name in self.loop}

    def _shape(self, at: XY) -> Shape | None:
        """S(z); None if a follower has no place."""
        try:
            self._followed(at)
        except (NoRoomError, DivergenceError) as error:
            self._blocker = _culprit(error)
            return None
        return self.motion.solution(self.point)

    def _holds(self, at: XY) -> bool:
        return holds(self._shape(at) or False, *at, self.tolerance)

    def _places(self, at: XY) -> dict[str, XY]:
        if not self._holds(at):
            raise NoRoomError(self.point)
        return {name: self.model.points[name] for name in self.loop}

    def _own(self, at: XY) -> XY:
        return (self._projects and self._descend(at, at)) or at

    def _minima(self, target: XY) -> tuple[list[XY], str]:
        """The locally nearest places that beat the start, nearest first; and the follower, if any,
        that lost its place on the way from the target."""
        self._blocker, found = "", [self.start]

        def least() -> float:
            return min(dist(at, target) for at in found)

        first = self._descend(target, target)
        blocker = "" if first else self._blocker
        if first and dist(first, target) <= least():
            found.append(first)
        else:
            # The iteration is slow, so it is kept for when Newton's method gets nowhere.
            second = self._descend(self.start, target)
            seeds = [] if second else self._iterated(target)
            found += filter(None, [second, *seeds, *(self._descend(s, target) for s in seeds)])
        scanned = inf
        for _ in range(_MOST_SCANS):
            if not self._pitch < least() < 0.9 * scanned:
                break
            scanned = least()
            for seed in self._crossings(target, scanned)[:_MOST_RESTARTS]:
                found += filter(None, [self._descend(seed, target, scanned / 4)])
        distinct: list[XY] = []
        for at in sorted(found, key=lambda at: dist(at, target)):
            if dist(at, target) < dist(self.start, target) and all(
                dist(at, other) > self._pitch for other in distinct
            ):
                distinct.append(at)
        return distinct, blocker

    def _iterated(self, target: XY) -> list[XY]:
        """Where the paper's iteration ends, if it does. That needs no slopes."""
        self.model.points.update(self._starts | {self.point: target})
        with suppress(NoRoomError, DivergenceError):
            self.motion.update(self.loop)
            return [self.model.points[self.point]]
        return []

    def _crossings(self, target: XY, radius: float) -> list[XY]:
        """About where the domain's boundary crosses the rings round the target."""
        found: list[XY] = []
        for ring in reversed(_RINGS):
            probes = [self._probe(complex(*target) + radius * z) for z in ring]
            for pair in pairwise([*probes, probes[0]]):
                found += self._between(*pair, _SPLITS)
        return found

    def _probe(self, place: complex) -> _Probe:
        at = as_xy(place)
        shape = False if self._is_spent else self._shape(at) or False
        return _Probe(place, shape, [leaf.height(*at) for leaf in leaves(shape)])

    def _between(self, a: _Probe, b: _Probe, splits: int) -> Iterator[XY]:
        if len(a.heights) != len(b.heights):
            return
        pairs, length = list(zip(a.heights, b.heights, strict=True)), abs(b.place - a.place)
        steepness = max((abs(h - g) for g, h in pairs), default=0) / length
        if splits and steepness > _STEEP:
            # Beside an asymptote, a height changes sign twice in a short way.
            middle = self._probe((a.place + b.place) / 2)
            yield from self._between(a, middle, splits - 1)
            yield from self._between(middle, b, splits - 1)
        elif shares := [g / (g - h) for g, h in pairs if g * h < 0 and abs(g - h) > self._pitch]:
            met = (
                g * h < 0 or holds(leaf, *as_xy(a.place), self.tolerance)
                for leaf, (g, h) in zip(leaves(a.shape), pairs, strict=True)
            )
            if _with_leaves(a.shape, met):
                yield as_xy(a.place + shares[0] * (b.place - a.place))

    def _descend(self, seed: XY, target: XY, trust: float = 0.0) -> XY | None:
        """A locally nearest place, by Newton's method from `seed`; None if none is reached."""
        if seed == target and self._holds(seed):
            return seed
        here, last = complex(*seed), 0j
        trust = trust or max(dist(self.start, target), self._pitch)
        for _ in range(_NEWTON_STEPS):
            fitted = self._fitted(here, trust + dist(as_xy(here), target))
            if fitted is None and abs(last) > self._pitch:
                here, last, trust = here - last / 2, last / 2, abs(last) / 2
                continue
            near = group(True, [fitted or False, Curve(ON | BELOW, True, *as_xy(here), trust)])
            found = nearest(near, target, self.tolerance / 10)
            found = found or nearest(fitted or False, as_xy(here), self.tolerance / 10)
            if found is None:
                return None
            step, here = complex(*found) - here, complex(*found)
            if abs(step) <= self._pitch and (found := self._polished(found)):
                return found
            turned_back = (step * last.conjugate()).real < 0
            trust, last = max(abs(step) * (0.5 if turned_back else 1.5), 2 * self._pitch), step
        return None

    def _polished(self, at: XY) -> XY | None:
        """A fitted circle may be huge, and so place a point less finely than the real curve."""
        for _ in range(3):
            found = nearest(self._shape(at) or False, at, self.tolerance)
            if found is None or found == at:
                return found
            at = found
        return None

    def _fitted(self, here: complex, reach: float) -> Shape | None:
        """The shape of {z: z ∈ S(z)} near a place; None if S has gaps or jumps there."""
        probes = [self._probe(z) for z in (here + self._pitch * STENCIL).tolist()]
        shape = probes[0].shape
        if any(p.shape is False or len(p.heights) != len(probes[0].heights) for p in probes):
            return None
        values = np.array([probe.heights for probe in probes]).T
        # A curve that the point carries along keeps its height, and has no contour.
        live = abs(slopes(values)) > self.tolerance
        contours, numbers = Contours(values[live], here, self._pitch), np.cumsum(live) - 1
        curves = (
            contours.curve(numbers[k], reach, leaf.sides)
            if live[k]
            else holds(leaf, *as_xy(here), self.tolerance)
            for k, leaf in enumerate(leaves(shape))
        )
        return _with_leaves(shape, curves)


def _with_leaves(shape: Shape, curves: Iterator[Shape]) -> Shape:
    if isinstance(shape, Group):
        return group(shape.every, [_with_leaves(part, curves) for part in shape.parts])
    return shape if isinstance(shape, bool) else next(curves)


def _culprit(error: NoRoomError | DivergenceError) -> str:
    return error.point if isinstance(error, NoRoomError) else error.loop[0]
