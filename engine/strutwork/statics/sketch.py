"""A sketch, and the moves that keep its force polygons in order."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass
from math import atan2, dist, hypot, tau

from ..errors import InputError
from ..progress import Steps, finish, steps_of, stepwise
from .construction import coordinates
from .journal import MANY
from .loop_search import search_for
from .model import FORM, Force
from .motion import DivergenceError, Motion
from .network import Network
from .rebuild import remove_part
from .regions import facing
from .shapes import XY
from .wording import Wording


@dataclass(frozen=True)
class Moved:
    """Where a move ended, and sentences on what else it did: stops, swaps, cancelled loops."""

    at: XY
    notes: tuple[str, ...] = ()


class Sketch(Network):
    """A form diagram and its force diagram, in equilibrium after every operation."""

    @stepwise
    def remove(self, name: str) -> Steps[None]:
        """Take away a rod, a force or a point, with what was there only for it.

        A rod leaves its two forces. A force is added to its neighbour in the polygon. A part goes
        with all that it owns.
        """
        if name in self.parts:
            yield from steps_of(remove_part, self, name)
            return
        with self.step(Sketch.remove, name):
            if name in self.rods:
                ends = [self.forces[force] for force in self.rods[name]]
                self.cancel_rod(name)
                for near, far in (ends, ends[::-1]):
                    with suppress(InputError):
                        self.cancel_constraint(near.side, facing(near.at, far.at))
            elif name in self.forces:
                force = self.loose_force(name)
                if force.tail != force.head:
                    self._absorb(name, force)
                else:
                    self.delete_zero_force(name)
                if force.side != force.at:
                    self._discard(force.side)
            else:
                for region in self.constraints(name):
                    self.cancel_constraint(name, region)
                self.delete_point(name)

    def _absorb(self, name: str, force: Force) -> None:
        for kept, merged in ((force.tail, force.head), (force.head, force.tail)):
            if not any(self.forces[each].rod for each in self.uses[merged]):
                self._gather(kept, merged)
                self.delete_zero_force(name)
                return
        raise InputError(
            f"Rods at {force.at} rely on {name} for balance. Remove one of them first."
        )

    def ray_order(self, cycle: str) -> tuple[str, ...]:
        """A polygon's non-zero forces as they lie clockwise round their node, from the first."""
        turns: dict[str, float] = {}
        for name in self.cycles[cycle]:
            force = self.forces[name]
            (x0, y0), (x, y) = self.points[force.at], self.points[force.side]
            if hypot(x - x0, y - y0) > self.tolerances[FORM]:
                turns[name] = -atan2(y - y0, x - x0)
        first = next(iter(turns.values()), 0.0)
        return tuple(sorted(turns, key=lambda name: round((turns[name] - first) / tau, 12) % 1))

    def cycles_of(self, points: Iterable[str]) -> list[str]:
        """The polygons of three or more forces that name any of the points."""
        found = dict.fromkeys(self.forces[name].cycle for p in points for name in self.uses[p])
        return [cycle for cycle in found if len(self.cycles[cycle]) > 2]

    def _sense(self, cycle: str) -> int:
        """1 if the polygon reads its node clockwise, -1 if anticlockwise, else 0."""
        names, rays = self.cycles[cycle], self.ray_order(cycle)
        return 1 if rays == names else -1 if rays[:1] + rays[:0:-1] == names else 0

    def _reorder(self, cycle: str, sense: int) -> list[str]:
        """Swap neighbours until the polygon reads its node in the same sense as before."""
        names, rays = self.cycles[cycle], self.ray_order(cycle)[::sense]
        if len(rays) < len(names) or self._sense(cycle) == sense:
            return []

        def swaps(start: int) -> list[tuple[str, str]]:
            ring, found = list(names[start:] + names[:start]), []
            rank = {n: (at - rays.index(ring[0])) % len(rays) for at, n in enumerate(rays)}
            for last in range(len(ring) - 1, 0, -1):
                for at in range(last):
                    if rank[ring[at]] > rank[ring[at + 1]]:
                        found.append((ring[at], ring[at + 1]))
                        ring[at], ring[at + 1] = ring[at + 1], ring[at]
            return found

        reason = ""
        for pairs in sorted(map(swaps, range(len(names))), key=len):
            try:
                with self.atomic():
                    for pair in pairs:
                        self.swap_force_cycle(*pair)
                return [f"Swapped {a} and {b} in their polygon." for a, b in pairs]
            except InputError as error:
                reason = reason or str(error)
        return [f"The forces at {self.forces[names[0]].at} changed order. {reason}"]

    @stepwise
    def move(self, point: str, to: Sequence[float]) -> Steps[Moved]:
        """Take a point as near to `to` as its solution domain allows. Descendants follow."""
        dragging = yield from Dragging.preparing(self, point)
        with closing(dragging.motion):
            return (yield from steps_of(dragging.finish, to))


class _PreviewError(Exception):
    """Takes back a previewed move."""


class Dragging:
    """A move that is prepared once and tried at many targets, each from the same start."""

    def __init__(self, sketch: Sketch, point: str) -> None:
        finish(self._prepare(sketch, point))

    @classmethod
    def preparing(cls, sketch: Sketch, point: str) -> Steps[Dragging]:
        """A drag, prepared in steps."""
        dragging = cls.__new__(cls)
        yield from dragging._prepare(sketch, point)
        return dragging

    def _prepare(self, sketch: Sketch, point: str) -> Steps[None]:
        sketch.require(point)
        self.sketch, self.point = sketch, point
        self.motion = yield from Motion.preparing(sketch, [point])
        self._search = search_for(self.motion, point)
        self._senses: dict[str, int] = {}
        for cycle in sketch.cycles_of(self.motion.start):
            loose = [name for name in sketch.cycles[cycle] if not sketch.forces[name].rod]
            if len(loose) > 1 and (sense := sketch._sense(cycle)):
                self._senses[cycle] = sense
        yield "moving"

    @stepwise
    def prepare_previews(self) -> Steps[None]:
        """What the first `preview` on a large sketch would otherwise begin with."""
        return self._search.preparing()

    def _foreseen(self, target: XY) -> tuple[Moved, dict[str, XY]] | None:
        """A preview from arrays, unless the sketch is small or a polygon would be reordered."""
        self.prepare_previews()
        if (found := self._search.foresee(target)) is None:
            return None
        sketch, (points, blocker) = self.sketch, found
        forces = [sketch.forces[name] for cycle in self._senses for name in sketch.cycles[cycle]]
        before = {p: sketch.points[p] for f in forces for p in (f.at, f.side) if p in points}
        try:
            sketch.points.update({point: points[point] for point in before})
            if any(sketch._sense(cycle) != sense for cycle, sense in self._senses.items()):
                return None
        finally:
            sketch.points.update(before)
        return Moved(points[self.point], (self._stopped(blocker),) if blocker else ()), points

    def _stopped(self, blocker: str) -> str:
        return f"{self.point} stopped where {Wording(self.sketch).blocked(blocker)}."

    def preview(self, to: Sequence[float]) -> tuple[Moved, dict[str, XY], dict[str, Force]]:
        """What `finish` would do, and the points and forces that it would change.

        Among a thousand descendants or more, that holds to within rounding; or if it is stopped,
        perhaps only to a thousandth of its way.
        """
        sketch = self.sketch
        if found := self._foreseen(coordinates(to)):
            return *found, {}
        with suppress(_PreviewError), sketch.atomic():
            mark = len(sketch._journal)
            moved = self.finish(to)
            changes, points = sketch._journal[mark:], {}
            for table, key, old in changes:
                if table is sketch.points:
                    points.update({name: table[name] for name in (old if key is MANY else [key])})
            forces = {key: table[key] for table, key, _ in changes if table is sketch.forces}
            raise _PreviewError
        return moved, points, forces

    @stepwise
    def finish(self, to: Sequence[float], *, straight: bool = False) -> Steps[Moved]:
        """Make the move, and add it to the plan.

        If `straight`, nothing is searched for: a point that a descendant stops does not slide along
        the boundary, and a point in a loop ends where the loop's iteration takes it.
        """
        sketch, point, target = self.sketch, self.point, coordinates(to)
        with sketch.atomic():
            search, notes, count = self._search, [], len(sketch.history)
            sketch._keep_places(self.motion)
            while True:
                try:
                    stop = yield from steps_of(search.reach, target, straight)
                    break
                except DivergenceError as error:
                    search.motion.rewind()
                    try:
                        notes.append(f"{error} {self._open(error.loop)}")
                    except InputError as refusal:
                        return Moved(sketch.points[point], (f"{error} {refusal}",))
                    search = search_for(sketch._begin([point]), point)
            if stop:
                if stop.blocker:
                    notes.append(self._stopped(stop.blocker))
                if stop.was_cut_short:
                    notes.append(f"A loop is slow to converge, so {point} may have a nearer place.")
                # The plan keeps what the search found, so that it replays without one.
                if stop.places and not sketch._in_step:
                    sketch.history.append(sketch._described(Sketch.place, (stop.places,)))
            elif dist(sketch.points[point], target) <= sketch.tolerance(point):
                sketch.widen_extent(point)
            for cycle, sense in self._senses.items():
                notes += sketch._reorder(cycle, sense)
            if not (stop or sketch._in_step):
                sketch.history[count:] = [sketch._described(Sketch.move, (point, target))]
        return Moved(sketch.points[point], tuple(notes))

    def _open(self, loop: list[str]) -> str:
        """Cancel the constraint that closed a loop: the last one applied."""
        sketch, members = self.sketch, set(loop)
        links = [
            (step, point, region)
            for point in loop
            for step, region in sketch.applied[point]
            if not members.isdisjoint(region.parameters)
        ]
        if not links:
            raise InputError("It is made of forces alone, so the point stays.")
        _, point, region = max(links, key=lambda link: link[0])
        sketch.cancel_constraint(point, region)
        return f"{point} need no longer be {Wording(sketch).region(region)}, which closed it."
