"""The native operations on forces and rods, and the moves that keep their cycles in order."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import atan2, dist, hypot, tau

from ..errors import InputError
from .construction import Construction, coordinates, written
from .model import FORCE, FORM, Force
from .motion import DivergenceError, Motion
from .regions import facing, straightedge
from .shapes import XY
from .stopping import Approach


@dataclass(frozen=True)
class Moved:
    """Where a move ended, and sentences on what else it did: stops, swaps, cancelled loops."""

    at: XY
    notes: tuple[str, ...] = ()


class Sketch(Construction):
    """A form diagram and its force diagram, in equilibrium after every operation."""

    def _force(self, name: str, free: bool = False) -> Force:
        if name not in self.forces:
            raise InputError(f"There is no force {name}.")
        force = self.forces[name]
        if free and force.rod:
            raise InputError(f"{name} is part of the rod {force.rod}. Cancel the rod first.")
        return force

    def vector(self, force: str) -> XY:
        """A force's x and y, in force units."""
        found = self._force(force)
        (x0, y0), (x1, y1) = self.points[found.tail], self.points[found.head]
        return x1 - x0, y1 - y0

    def pulls(self, force: str) -> bool:
        """Whether a force pulls on its node, rather than pushes."""
        (u, v), found = self.vector(force), self.forces[force]
        (x0, y0), (x1, y1) = self.points[found.at], self.points[found.side]
        return u * (x1 - x0) + v * (y1 - y0) > 0

    def zero_force(self, name: str, at: str, pole: str) -> str:
        """Add the smallest network in equilibrium: no force on the form point `at`."""
        with self._step("zero-force", name, at, pole):
            self._claim(name)
            self.require(at, FORM)
            self.require(pole, FORCE)
            cycle = f"{name} {len(self.cycles)}"
            self._put(self.cycles, cycle, (name,))
            self._set_force(name, Force(at, at, pole, pole, cycle))
        return name

    def _splice(self, name: str, parts: tuple[str, ...]) -> None:
        for user, part in self.parts.items():
            if part.kind in ("bending", "case") and name in part.members:
                raise InputError(f"{user} relies on the force {name}. Remove that first.")
        cycle = self.forces[name].cycle
        names = self.cycles[cycle]
        at = names.index(name)
        self._put(self.cycles, cycle, names[:at] + parts + names[at + 1 :])
        self._set_force(name, None)

    def delete_zero_force(self, name: str) -> None:
        """Remove a force whose tail and head are one point."""
        with self._step("delete-zero-force", name):
            force = self._force(name, free=True)
            if force.tail != force.head:
                raise InputError(
                    f"{name} is not a zero force. Merge {force.head} with {force.tail} first."
                )
            self._splice(name, ())

    def resolve_force(
        self, name: str, side_one: str, side_two: str, via: str, first: str, second: str
    ) -> tuple[str, str]:
        """Replace a force by `first`, from its tail to `via`, and `second`, on to its head."""
        with self._step("resolve-force", name, side_one, side_two, via, first, second):
            force = self._force(name, free=True)
            self.require(via, FORCE)
            self._splice(name, (first, second))
            for part, side, ends in (
                (first, side_one, {"head": via}),
                (second, side_two, {"tail": via}),
            ):
                self._claim(part)
                self.require(side, FORM)
                if side == force.at or self.aimed(side):
                    raise InputError(
                        f"{side} is this force's node or another's side. Use a new point."
                    )
                tail, head = ends.get("tail", force.tail), ends.get("head", force.head)
                self._set_force(part, replace(force, side=side, tail=tail, head=head))
            self._settle([side_one, side_two])
        return first, second

    def _discard(self, point: str) -> None:
        """Delete a point if nothing uses it."""
        with suppress(InputError):
            self.delete_point(point)

    def split_force(self, name: str, via: str, first: str, second: str) -> tuple[str, str]:
        """Resolve a force, with new side points that make both parts push."""
        with self._step("split-force", name, via, first, second):
            force = self._force(name, free=True)
            at = self.points[force.at]
            one, two = (self.form_point(self.fresh(f"{part}.s"), at) for part in (first, second))
            self.resolve_force(name, one, two, via, first, second)
            if force.side != force.at:
                self._discard(force.side)
        return first, second

    def mark_force(self, name: str, kind: str) -> None:
        """Call a force a `load` or a `reaction`."""
        with self._step("mark-force", name, kind):
            if kind not in ("load", "reaction"):
                raise InputError(f"A force is a load or a reaction, not {kind}.")
            self._set_force(name, replace(self._force(name), is_reaction=kind == "reaction"))

    def swap_force_cycle(self, first: str, second: str) -> None:
        """Exchange two neighbours in a force polygon. Both keep their size and direction."""
        with self._step("swap-force-cycle", first, second):
            one, two = self._force(first, free=True), self._force(second, free=True)
            names = list(self.cycles[one.cycle])
            at, middle = names.index(first), one.head
            after = (at + 1) % len(names)
            if first == second or names[after] != second:
                raise InputError(f"{second} does not follow {first} in the polygon of one node.")
            for point in (*one.points, *two.points):
                if self.applied[point]:
                    raise InputError(f"{point} is constrained, so the forces cannot be swapped.")
            if (
                set(self.uses[middle]) != {first, second}
                or not set(self.children[middle]) <= {one.side, two.side}
                or middle in (one.tail, two.head)
            ):
                raise InputError(f"The swap would move {middle}, which other elements rely on.")
            (x0, y0), (u, v) = self.points[one.tail], self.vector(second)
            self._put(self.points, middle, (x0 + u, y0 + v))
            self._set_force(first, replace(one, tail=middle, head=two.head))
            self._set_force(second, replace(two, tail=one.tail, head=middle))
            names[at], names[after] = second, first
            self._put(self.cycles, one.cycle, tuple(names))

    def create_rod(self, name: str, first: str, second: str) -> str:
        """Make a rod of two opposite forces that constraints keep on one line."""
        with self._step("rod", name, first, second):
            self._claim(name)
            one, two = self._opposable(first, second)
            if (one.tail, one.head) != (two.head, two.tail):
                raise InputError(
                    f"{first} and {second} must run between the same two force points, in "
                    "opposite directions. Merge their ends, or use join."
                )
            if lack := self._rod_lacks(one, two):
                raise InputError(f"The rod needs {lack}. Apply it, or use join.")
            self._put(self.rods, name, (first, second))
            self._set_force(first, replace(one, rod=name))
            self._set_force(second, replace(two, rod=name))
            self._settle([one.side, two.side])
        return name

    def _opposable(self, first: str, second: str) -> tuple[Force, Force]:
        one, two = self._force(first, free=True), self._force(second, free=True)
        if self.coincide(one.at, two.at):
            raise InputError(f"{first} and {second} act at one place. A rod needs two nodes.")
        for name, force in ((first, one), (second, two)):
            if force.side == force.at:
                raise InputError(f"{name} is a zero force. Resolve it first.")
        return one, two

    def cancel_rod(self, name: str) -> None:
        """Turn a rod back into its two forces. Their constraints stay."""
        with self._step("cancel-rod", name):
            if name not in self.rods:
                raise InputError(f"There is no rod {name}.")
            for force in self.rods[name]:
                self._set_force(force, replace(self.forces[force], rod=""))
            self._drop(self.rods, name)

    def _gather(self, kept: str, merged: str) -> None:
        """Bring two force points together and merge them."""
        for mover, goal in ((merged, kept), (kept, merged)):
            if not self.coincide(kept, merged):
                with suppress(InputError), self.atomic():
                    Approach(self._begin([mover]), mover).reach(self.points[goal], straight=True)
                    if not self.coincide(kept, merged):
                        raise InputError("Out of reach.")
        if not self.coincide(kept, merged):
            raise InputError(f"Their constraints keep {kept} and {merged} apart.")
        if kept != merged:
            self.merge_point(kept, merged)

    def join(self, name: str, first: str, second: str, follower: str = FORM) -> str:
        """Make a rod of any two forces, with the merges and the constraints that it needs.

        The second force is made opposite to the first. To keep the rod parallel to them, a point
        of the `follower` diagram is constrained if one is free enough, or else one of the other.
        """
        with self._step("join", name, first, second, follower):
            if follower not in (FORM, FORCE):
                raise InputError(f"The follower is form or force, not {follower}.")
            self._opposable(first, second)
            self._gather(self.forces[first].head, self.forces[second].tail)
            self._gather(self.forces[first].tail, self.forces[second].head)
            one, two = self.forces[first], self.forces[second]
            if one.tail == one.head:
                raise InputError(f"Joining would cancel {first}. Pick forces that can be opposite.")
            self._align(one.at, two.at, one.tail, one.head, follower)
            for near, far in ((one, two), (two, one)):
                (x, y), (x1, y1) = self.points[near.at], self.points[far.at]
                if not self.applied[near.side]:
                    self._put(self.points, near.side, (x + (x1 - x) / 4, y + (y1 - y) / 4))
                self.constrain(near.side, facing(near.at, far.at))
            self.create_rod(name, first, second)
        return name

    def _align(self, a: str, c: str, e: str, f: str, follower: str) -> None:
        if self._is_parallel(a, c, e, f):
            return
        options = [(c, a, e, f), (a, c, e, f), (f, e, a, c), (e, f, a, c)]
        # A force point that ends fewer forces disturbs fewer of them.
        options[2:] = sorted(options[2:], key=lambda row: len(self.uses[row[0]]))
        for point, *others in options if follower == FORM else options[2:] + options[:2]:
            if self.descendants(point).isdisjoint(others):
                with suppress(InputError), self.atomic():
                    self.constrain(point, straightedge(*others))
                    if self.coincide(a, c) or self.coincide(e, f):
                        raise InputError("The rod would vanish.")
                    return
        raise InputError(
            f"None of {a}, {c}, {e} and {f} is free to make the rod parallel to its force. "
            "Cancel a constraint on one of them, or move them nearer to parallel."
        )

    def remove(self, name: str) -> None:
        """Take away a rod, a force or a point, with what was there only for it.

        A rod leaves its two forces. A force is added to its neighbour in the polygon. What a
        procedure has made under a name goes as a whole.
        """
        if name in self.parts:
            from .procedures.revision import remove_part

            remove_part(self, name)
            return
        with self._step("remove", name):
            if name in self.rods:
                ends = [self.forces[force] for force in self.rods[name]]
                self.cancel_rod(name)
                for near, far in (ends, ends[::-1]):
                    with suppress(InputError):
                        self.cancel_constraint(near.side, facing(near.at, far.at))
            elif name in self.forces:
                force = self._force(name, free=True)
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

    def move(self, point: str, to: Sequence[float]) -> Moved:
        """Take a point as near to `to` as its solution domain allows. Descendants follow."""
        return Dragging(self, point).finish(to)


class _PreviewError(Exception):
    """Takes back a previewed move."""


class Dragging:
    """A move that is prepared once and tried at many targets, each from the same start."""

    def __init__(self, sketch: Sketch, point: str) -> None:
        sketch.require(point)
        self.sketch, self.point = sketch, point
        self.motion = Motion(sketch, [point])
        self._approach = Approach(self.motion, point)
        self._senses = {
            cycle: sense
            for cycle in sketch.cycles_of(self.motion.start)
            if sum(not sketch.forces[name].rod for name in sketch.cycles[cycle]) > 1
            and (sense := sketch._sense(cycle))
        }

    def preview(self, to: Sequence[float]) -> tuple[Moved, dict[str, XY], dict[str, Force]]:
        """What `finish` would do, and the points and forces that it would change."""
        sketch = self.sketch
        with suppress(_PreviewError), sketch.atomic():
            mark = len(sketch._journal)
            moved = self.finish(to)
            changes = sketch._journal[mark:]
            points = {key: table[key] for table, key, _ in changes if table is sketch.points}
            forces = {key: table[key] for table, key, _ in changes if table is sketch.forces}
            raise _PreviewError
        return moved, points, forces

    def finish(self, to: Sequence[float], *, straight: bool = False) -> Moved:
        """Make the move, and add it to the plan.

        If `straight`, a point that a descendant stops does not slide along the boundary.
        """
        sketch, point, target = self.sketch, self.point, coordinates(to)
        with sketch.atomic():
            approach, notes, count = self._approach, [], len(sketch.steps)
            start = self.motion.start
            sketch._journal.extend((sketch.points, name, xy) for name, xy in start.items())
            while True:
                try:
                    stop = approach.reach(target, straight)
                    break
                except DivergenceError as error:
                    approach.motion.rewind()
                    try:
                        notes.append(f"{error} {self._open(error.loop)}")
                    except InputError as refusal:
                        return Moved(sketch.points[point], (f"{error} {refusal}",))
                    approach = Approach(sketch._begin([point]), point)
            if stop:
                notes.append(
                    f"{point} stopped where {sketch.label(stop.blocker)} would have no place left."
                )
                # The plan keeps what the search found, so that it replays without one.
                sketch.steps += [written("place", (point, stop.at))] if stop.at else []
            elif dist(sketch.points[point], target) <= sketch.tolerance(point):
                sketch._extend(point)
            for cycle, sense in self._senses.items():
                notes += sketch._reorder(cycle, sense)
            if not stop:
                sketch.steps[count:] = [written("move", point, target)]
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
        return f"Cancelled {region} on {point}, which closed it."
