"""The native operations on forces and rods."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from ..errors import InputError
from .boundary_search import BoundarySearch
from .construction import Construction
from .model import FORCE, FORM, Force
from .parts import Bending, LoadCase
from .regions import facing, straightedge
from .shapes import XY
from .steps import Choice


class Network(Construction):
    """Forces in closed polygons, and rods made of opposite ones."""

    def _force(self, name: str) -> Force:
        if name not in self.forces:
            raise InputError(f"There is no force {name}.")
        return self.forces[name]

    def loose_force(self, name: str) -> Force:
        """The force of that name, which must be in no rod."""
        force = self._force(name)
        if force.rod:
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
        with self.step(Network.zero_force, name, at, pole):
            self.claim(name)
            self.require(at, FORM)
            self.require(pole, FORCE)
            cycle = f"{name} {len(self.cycles)}"
            self._put(self.cycles, cycle, (name,))
            self._set_force(name, Force(at, at, pole, pole, cycle))
        return name

    def _splice(self, name: str, parts: tuple[str, ...]) -> None:
        for user, part in self.parts.items():
            if isinstance(part, Bending | LoadCase) and name in part.members:
                raise InputError(f"{user} relies on the force {name}. Remove that first.")
        cycle = self.forces[name].cycle
        names = self.cycles[cycle]
        at = names.index(name)
        self._put(self.cycles, cycle, names[:at] + parts + names[at + 1 :])
        self._set_force(name, None)

    def delete_zero_force(self, name: str) -> None:
        """Remove a force whose tail and head are one point."""
        with self.step(Network.delete_zero_force, name):
            force = self.loose_force(name)
            if force.tail != force.head:
                raise InputError(
                    f"{name} is not a zero force. Merge {force.head} with {force.tail} first."
                )
            self._splice(name, ())

    def resolve_force(
        self, name: str, side_one: str, side_two: str, via: str, first: str, second: str
    ) -> tuple[str, str]:
        """Replace a force by `first`, from its tail to `via`, and `second`, on to its head."""
        with self.step(Network.resolve_force, name, side_one, side_two, via, first, second):
            force = self.loose_force(name)
            self.require(via, FORCE)
            self._splice(name, (first, second))
            for part, side, ends in (
                (first, side_one, {"head": via}),
                (second, side_two, {"tail": via}),
            ):
                self.claim(part)
                self.require(side, FORM)
                if side == force.at or self.aimed(side):
                    raise InputError(
                        f"{side} is this force's node or another's side. Use a new point."
                    )
                tail, head = ends.get("tail", force.tail), ends.get("head", force.head)
                self._set_force(part, replace(force, side=side, tail=tail, head=head))
            self.settle([side_one, side_two])
        return first, second

    def _discard(self, point: str) -> None:
        """Delete a point if nothing uses it."""
        with suppress(InputError):
            self.delete_point(point)

    def split_force(self, name: str, via: str, first: str, second: str) -> tuple[str, str]:
        """Resolve a force, with new side points that make both parts push."""
        with self.step(Network.split_force, name, via, first, second):
            force = self.loose_force(name)
            at = self.points[force.at]
            one, two = (self.form_point(self.fresh(f"{part}.s"), at) for part in (first, second))
            self.resolve_force(name, one, two, via, first, second)
            if force.side != force.at:
                self._discard(force.side)
        return first, second

    def mark_force(self, name: str, kind: str) -> None:
        """Call a force a `load` or a `reaction`."""
        with self.step(Network.mark_force, name, Choice(kind)):
            if kind not in ("load", "reaction"):
                raise InputError(f"A force is a load or a reaction, not {kind}.")
            self._set_force(name, replace(self._force(name), is_reaction=kind == "reaction"))

    def swap_force_cycle(self, first: str, second: str) -> None:
        """Exchange two neighbours in a force polygon. Both keep their size and direction."""
        with self.step(Network.swap_force_cycle, first, second):
            one, two = self.loose_force(first), self.loose_force(second)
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
        with self.step(Network.create_rod, name, first, second):
            self.claim(name)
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
            self.settle([one.side, two.side])
        return name

    def _opposable(self, first: str, second: str) -> tuple[Force, Force]:
        one, two = self.loose_force(first), self.loose_force(second)
        if self.coincide(one.at, two.at):
            raise InputError(f"{first} and {second} act at one place. A rod needs two nodes.")
        for name, force in ((first, one), (second, two)):
            if force.side == force.at:
                raise InputError(f"{name} is a zero force. Resolve it first.")
        return one, two

    def cancel_rod(self, name: str) -> None:
        """Turn a rod back into its two forces. Their constraints stay."""
        with self.step(Network.cancel_rod, name):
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
                    BoundarySearch(self._begin([mover]), mover).reach(
                        self.points[goal], straight=True
                    )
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
        with self.step(Network.join, name, first, second, Choice(follower)):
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
        if self.is_parallel(a, c, e, f):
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

    def delete_polygon(self, cycle: str) -> None:
        """For a procedure: take away a closed polygon of loose forces, and their side points."""
        self._require_step()
        for name in reversed(self.cycles[cycle]):
            side = self.loose_force(name).side
            self._splice(name, ())
            self._discard(side)

    def merge_nodes(self, first: str, second: str) -> None:
        """For a procedure: drop two opposite forces at one place, and make their nodes one.

        What is left of their two polygons closes as one.
        """
        self._require_step()
        one, two = self.loose_force(first), self.loose_force(second)
        rest: list[str] = []
        for name, force in ((first, one), (second, two)):
            names = self.cycles[force.cycle]
            rest += names[names.index(name) + 1 :] + names[: names.index(name)]
            self._splice(name, ())
            self._discard(force.side)
        self._put(self.cycles, two.cycle, ())
        self._put(self.cycles, one.cycle, tuple(rest))
        for name in rest:
            self._set_force(name, replace(self.forces[name], at=one.at, cycle=one.cycle))
        if one.at != two.at:
            for name in self.uses[two.at]:
                self._set_force(name, replace(self.forces[name], at=one.at))
            self.merge_point(one.at, two.at)
