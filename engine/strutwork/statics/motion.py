"""Updates the descendants of points that have moved, each to the nearest place in its domain."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from math import dist, hypot, inf

from ..errors import InputError
from ..progress import Steps, stepwise
from .area import Area, area
from .model import FORCE, FORM, Force, Model
from .places import MOUNTS
from .propagation import always_has_room, room_for
from .regions import Region
from .shapes import (
    CLOSING,
    NUDGE,
    ON,
    PARALLEL,
    XY,
    Shape,
    evaluate,
    group,
    holds,
    leaves,
    nearest,
    place,
)

MAX_SWEEPS, _PATIENCE = 400, 30
#: The stages that are settled in one step.
_STAGES = 100
#: A point that is stopped flings no descendant farther than this many diagram widths.
FLING = 100
#: Radians. A move stops before rounding turns a rod further than this from its force.
SKEW = 2e-8


class NoRoomError(InputError):
    """A point's domain is empty."""

    def __init__(self, point: str) -> None:
        super().__init__(f"That leaves no place for {point}: its constraints would not meet.")
        self.point = point


class DivergenceError(InputError):
    """The points of a loop do not come to rest."""

    def __init__(self, loop: list[str]) -> None:
        names = ", ".join(loop[:8]) + (" and more" if len(loop) > 8 else "")
        super().__init__(f"The loop through {names} does not converge.")
        self.loop = loop


class Motion:
    """The order and the limits for updating `roots` and their descendants, worked out once.

    Parents first, each point x goes to the y in its domain with the least |y - x|.

    It writes to the model's positions, and `rewind` puts them back. `exact` says that `limits`,
    the consistency domains in lines and circles, are all that there is to keep to.
    """

    def __init__(self, model: Model, roots: Iterable[str]) -> None:
        for _ in self._prepare(model, roots):
            pass

    @classmethod
    def preparing(cls, model: Model, roots: Iterable[str]) -> Steps[Motion]:
        """A motion, made in steps."""
        motion = cls.__new__(cls)
        yield from motion._prepare(model, roots)
        return motion

    def _prepare(self, model: Model, roots: Iterable[str]) -> Steps[None]:
        self.model, self.roots = model, dict.fromkeys(roots)
        self.stages = yield from model.staging(self.roots)
        self.start = {point: model.points[point] for stage in self.stages for point in stage}
        self.limits: dict[str, Shape] = {}
        self.exact = True
        #: How many times a point of a loop has been projected.
        self.projections = 0
        self._order = [(stage, model.is_loop(stage)) for stage in self.stages]
        for stage, is_loop in reversed(self._order):
            if is_loop:
                self.exact = False
            elif len(self.start) > 1:
                self._propagate(stage[0])
                yield "finding what follows"
        self._rules: dict[str, Callable[[], XY]] = {}
        for point in self.start:
            self._rules[point] = self._rule(point)
            yield "finding what follows"

    def _propagate(self, point: str) -> None:
        model, limit = self.model, self.limits.get(point, True)
        moving = [parent for parent in model.parents[point] if parent in self.start]
        # With two moving parents, all that there is to learn is that the motion is not exact.
        if not moving or (len(moving) > 1 and not self.exact):
            return
        if limit is True and always_has_room(model, point):
            return
        room = room_for(model, point, limit, moving[0]) if len(moving) == 1 else None
        if room is None:
            self.exact = False
        else:
            self.limits[moving[0]] = group(True, [self.limits.get(moving[0], True), room])

    def close(self) -> None:
        """Its rules refer back to it, so only this frees it without the garbage collector."""
        self._rules.clear()

    def rewind(self) -> None:
        self.model.points.update(self.start)

    def solution(self, point: str) -> Shape:
        """The point's bounds and its limits, at the present positions."""
        shape = self.model.shape(self.model.bounds[point])
        return group(True, [shape, self.limits[point]]) if point in self.limits else shape

    def is_plain_side(self, point: str) -> bool:
        """Whether the point only marks a force's side, so that no other point depends on it."""
        return not self.model.children[point] and self._turns(point) is not None

    def _turns(self, point: str) -> Force | None:
        force = self.model.aimed(point)
        plain = force is not None and len(self.model.bounds[point]) == (3 if force.rod else 2)
        return force if plain and self.limits.get(point, True) is True else None

    def _rule(self, point: str) -> Callable[[], XY]:
        """How to place the point. Side points and fixed points have short cuts."""
        model = self.model
        if force := self._turns(point):
            (x, y), (x0, y0) = model.points[point], model.points[force.at]
            far = model.far_end(force) if force.rod else ""
            (u0, v0), (u, v) = model.points[force.tail], model.points[force.head]
            pulls = (x - x0) * (u - u0) + (y - y0) * (v - v0) > 0
            return self._aim(force, far, hypot(x - x0, y - y0), pulls)
        fixing, others = model.fixing(point)
        if not fixing:
            mount = self.mount(point)
            return partial(self._ride, point, mount) if mount else partial(self._project, point)
        rule: Callable[[], XY]
        if len(fixing) == 1:
            rule = partial(self._construct, point, fixing[0])
        else:
            rule = self._meet(point, *fixing)
        if not others:
            return rule
        if len(others) == 1 and others[0].kind == "sight":
            eye, *corners = others[0].points
            ring = tuple([model.points[name] for name in corners])
            if self.start.keys().isdisjoint(corners) and (within := area(ring)):
                return partial(self._seen, point, rule, eye, within, others[0])
        moving: list[Region] = []
        fixed: list[Region] = []
        for each in others:
            stays = each.kind != "straightedge" and self.start.keys().isdisjoint(each.parameters)
            (fixed if stays else moving).append(each)
        still = model.shape(fixed) if fixed else True
        return partial(self._checked, point, rule, still, moving)

    def mount(self, point: str) -> Region | None:
        """The region that carries this point along, if it has one that moves."""
        for region in () if point in self.roots else self.model.bounds[point]:
            if region.kind in MOUNTS and any(name in self.start for name in region.points[-2:]):
                return region
        return None

    def _ride(self, point: str, mount: Region) -> XY:
        xy = self.model.points
        before = [complex(*self.start.get(name, xy[name])) for name in mount.points]
        if before[-2] != before[-1]:
            now = [complex(*xy[name]) for name in mount.points]
            at = MOUNTS[mount.kind](now, before, complex(*xy[point]))
            xy[point] = at.real, at.imag
        return self._project(point)

    def _construct(self, point: str, region: Region) -> XY:
        found = place(region, self.model.points)
        if found is None:
            raise NoRoomError(point)
        return found

    def _seen(
        self, point: str, rule: Callable[[], XY], eye: str, within: Area, sight: Region
    ) -> XY:
        at = rule()
        if within.plainly_holds(at, self.model.points[eye]):
            return at
        return self._checked(point, lambda: at, True, [sight])

    def _checked(
        self, point: str, rule: Callable[[], XY], still: Shape, moving: list[Region]
    ) -> XY:
        model, (x, y) = self.model, rule()
        tolerance = model.tolerance(point)
        for region in moving:
            slack = tolerance * (CLOSING if region.kind == "straightedge" else 1)
            if not holds(evaluate(region, model.points, model.tolerance), x, y, slack):
                raise NoRoomError(point)
        if not holds(still, x, y, tolerance):
            raise NoRoomError(point)
        return x, y

    def _project(self, point: str, polish: bool = True) -> XY:
        shape, tolerance = self.solution(point), self.model.tolerance(point)
        found = nearest(shape, self.model.points[point], tolerance)
        if found is None:
            raise NoRoomError(point)
        # Being on a line only to the tolerance would visibly skew a very short rod.
        for curve in leaves(shape) if polish else ():
            if curve.sides == ON and tolerance / 1e4 < abs(curve.height(*found)) <= tolerance:
                foot = curve.foot(*found)
                found = foot if holds(shape, *foot, tolerance) else found
        return found

    def _meet(self, point: str, one: Region, two: Region) -> Callable[[], XY]:
        """The rule for a point on two straightedges."""
        xy, least = self.model.points, max(self.model.tolerances.values())
        (p, a, b), (q, c, d) = one.points, two.points

        def rule() -> XY:
            (x, y), (x0, y0), (x1, y1) = xy[p], xy[a], xy[b]
            (s, t), (s0, t0), (s1, t1) = xy[q], xy[c], xy[d]
            dx, dy, ds, dt = x1 - x0, y1 - y0, s1 - s0, t1 - t0
            first, second, cross = hypot(dx, dy), hypot(ds, dt), dx * dt - dy * ds
            if first <= least or second <= least or abs(cross) <= PARALLEL * first * second:
                return self._project(point)
            along = ((s - x) * dt - (t - y) * ds) / cross
            return x + along * dx, y + along * dy

        return rule

    @property
    def usual_reach(self) -> float:
        """How far from its node a side point goes, if it was on it."""
        return (0.07 if self.model.parts else 0.15) * self.model.size(FORM)

    def _aim(self, force: Force, far: str, reach: float, pulls: bool) -> Callable[[], XY]:
        """The rule for a side point: it turns with its force. Projected, it would creep into its
        node."""
        model, (at, side, tail, head) = self.model, force.points
        xy, tolerances = model.points, model.tolerances

        def rule() -> XY:
            (x, y), (x0, y0), (x1, y1) = xy[at], xy[tail], xy[head]
            dx, dy, ahead = x1 - x0, y1 - y0, pulls
            size, least, zero = hypot(dx, dy), tolerances[FORM], tolerances[FORCE]
            if far:
                u, v = xy[far]
                u, v = u - x, v - y
                length, slack = hypot(u, v), SKEW * size + 10 * zero
                if length <= NUDGE * least or abs(dx * v - dy * u) > slack * length:
                    raise NoRoomError(side)
                ahead = dx * u + dy * v > 0
            if size <= zero:
                return x, y
            away = reach
            if away <= 100 * NUDGE * least:
                away = self.usual_reach
            scale = away / size if ahead else -away / size
            return x + scale * dx, y + scale * dy

        return rule

    def settle(
        self,
        skip: int = 0,
        rules: Mapping[str, Callable[[], XY]] | None = None,
        stop: int | None = None,
    ) -> None:
        """Put each point, from stage `skip` up to `stop`, at the nearest place in its domain."""
        xy, rules = self.model.points, rules or self._rules
        for stage, is_loop in self._order[skip:stop]:
            if is_loop:
                self._iterate(stage)
            else:
                xy[stage[0]] = rules[stage[0]]()

    def settling(
        self, rules: Mapping[str, Callable[[], XY]] | None = None, first: int = 0
    ) -> Steps[None]:
        """`settle`, in steps."""
        for skip in range(first, len(self._order), _STAGES):
            self.settle(skip, rules, skip + _STAGES)
            yield "updating the points"

    def update(self, stage: list[str]) -> None:
        """Settle one stage."""
        if self.model.is_loop(stage):
            self._iterate(stage)
        else:
            self.model.points[stage[0]] = self._rules[stage[0]]()

    def _iterate(self, loop: list[str]) -> None:
        """Sweeps of xᵢ ← xᵢ + ω (Pᵢ(x) - xᵢ) until no point moves, where Pᵢ is the nearest place
        in the domain of point i, and ω is 1 or else 1/2. If the sweeps' steps d shrink steadily by
        a ratio r, the rest of the way, d r / (1 - r), is taken at once."""
        xy, tolerance = self.model.points, self.model.tolerance
        start = {point: xy[point] for point in loop}
        # The first point is the one that was moved, so the others answer it before it yields.
        turn = loop[1:] + loop[:1]
        # Half steps calm a loop that overshoots, as a parabola's does at its vertex.
        for share in (1.0, 0.5):
            xy.update(start)
            best, stalled = inf, 0
            last: list[float] = []
            for sweep in range(MAX_SWEEPS):
                worst, before = 0.0, [part for point in loop for part in xy[point]]
                self.projections += len(loop)
                for point in turn:
                    (x0, y0), (x, y) = xy[point], self._project(point, polish=False)
                    worst = max(worst, hypot(x - x0, y - y0) / tolerance(point))
                    xy[point] = x + (1 - share) * (x0 - x), y + (1 - share) * (y0 - y)
                if not worst:
                    return
                best, stalled = (worst, 0) if worst < 0.99 * best else (best, stalled + 1)
                if stalled > _PATIENCE or worst > 1e20:
                    break
                after = [part for point in loop for part in xy[point]]
                steps = [b - a for a, b in zip(before, after, strict=True)]
                if sweep % 10 == 9 and (ahead := _remainder(last, steps)):
                    ends = [at + ahead * step for at, step in zip(after, steps, strict=True)]
                    xy.update(zip(loop, zip(ends[::2], ends[1::2], strict=True), strict=True))
                last = steps
        raise DivergenceError(loop)

    @stepwise
    def place(self, point: str, at: XY) -> Steps[None]:
        """Start again with the only root at `at`, and update its descendants."""
        self.rewind()
        self.model.points[point] = at
        yield from self.settling(first=0 if self._order[0][1] else 1)

    @stepwise
    def put(self, places: Mapping[str, XY]) -> Steps[None]:
        """Start again with the roots as near to these places as their own bounds allow."""
        self.rewind()
        self.model.points.update(places)
        # A side point that is put somewhere does not keep its old reach.
        sides = {point: partial(self._project, point) for point in places if self._turns(point)}
        yield from self.settling(self._rules | sides if sides else None)

    def check_flung(self, root: str) -> None:
        """Lines that are about to turn parallel meet too far away to be of use."""
        model = self.model
        allowed = {diagram: FLING * model.size(diagram) for diagram in (FORM, FORCE)}
        travel = FLING * dist(model.points[root], self.start[root])
        ways = list(map(dist, map(model.points.__getitem__, self.start), self.start.values()))
        if max(ways) <= min(allowed.values()) + travel:
            return
        for point, way in zip(self.start, ways, strict=True):
            if way > allowed[model.diagram[point]] + travel:
                raise NoRoomError(point)


def _remainder(last: list[float], steps: list[float]) -> float:
    """Aitken's estimate of the way still to go, in `steps`, if they shrink slowly and steadily."""
    sizes = hypot(*last), hypot(*steps)
    aligned = sum(a * b for a, b in zip(last, steps, strict=True)) > 0.9999 * sizes[0] * sizes[1]
    ratio = sizes[1] / sizes[0] if aligned else 0.0
    return ratio / (1 - ratio) if 0.6 < ratio < 0.9999 else 0.0
