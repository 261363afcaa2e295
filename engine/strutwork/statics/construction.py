"""The native operations on points and constraints."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from ..errors import InputError
from ..progress import Steps, steps_of, stepwise
from .journal import MANY
from .model import FORCE, FORM, Force
from .motion import DivergenceError, Motion
from .recorder import Recorder
from .regions import MAX_PRIMITIVES, Region, compass, facing, straightedge
from .shapes import XY, holds
from .wording import Wording

MAX_POINTS, MAX_COORDINATE = 100_000, 1e15


def coordinates(at: Sequence[float]) -> XY:
    """Two checked numbers."""
    try:
        x, y = map(float, at)
    except (TypeError, ValueError):
        raise InputError("A position is two numbers, x and y.") from None
    if not (abs(x) <= MAX_COORDINATE and abs(y) <= MAX_COORDINATE):
        raise InputError(f"Coordinates must be finite and within ±{MAX_COORDINATE:g}.")
    return x + 0.0, y + 0.0


class Construction(Recorder):
    """Points under constraints. A refused operation raises InputError and changes nothing."""

    def add_point(self, diagram: str, name: str, at: Sequence[float], hidden: bool = False) -> str:
        """Add a free point to either diagram. Only a procedure may make a `hidden` one."""
        xy = coordinates(at)
        if hidden:
            self._require_step()
        function = Construction.form_point if diagram == FORM else Construction.force_point
        with self.step(function, name, xy):
            self.claim(name)
            self.require_room(1)
            self._put(self.points, name, xy)
            self._put(self.diagram, name, diagram)
            for table in self._links():
                self._put(table, name, ())
            if hidden:
                self._put(self.hidden, name, True)
            else:
                self.widen_extent(name)
        return name

    def require_room(self, points: int) -> None:
        """Refuse work that will add at least so many points, if they would not fit."""
        if len(self.points) + points > MAX_POINTS:
            raise InputError(
                f"A sketch may have {MAX_POINTS:,} points. Use fewer strips, or another sketch."
            )

    def widen_extent(self, point: str) -> None:
        """Take a point into its diagram's extent, and keep the tolerance in step with that."""
        diagram, (x, y) = self.diagram[point], self.points[point]
        x0, y0, x1, y1 = self.extents.get(diagram, (x, y, x, y))
        extent = min(x0, x), min(y0, y), max(x1, x), max(y1, y)
        if extent != self.extents.get(diagram):
            self._put(self.extents, diagram, extent)
        wanted = 1e-11 * self.size(diagram) + 4e-15 * max(map(abs, extent))
        if not 1 / 4 < wanted / self.tolerances[diagram] < 4:
            # A point that was barely off an open boundary may now count as on it.
            with suppress(InputError), self.atomic():
                self._put(self.tolerances, diagram, wanted)
                self.settle([name for name in self.points if not self._is_placed(name)])

    def show(self, *names: str) -> None:
        """Let hidden points and forces be drawn and picked."""
        self._require_step()
        self._keep(self.hidden)
        for name in names:
            if self.hidden.pop(name, False) and name in self.points:
                self.widen_extent(name)

    def hide(self, *names: str) -> None:
        self._require_step()
        for name in names:
            self._put(self.hidden, name, True)

    def _is_placed(self, point: str) -> bool:
        return holds(self.shape(self.bounds[point]), *self.points[point], self.tolerance(point))

    def _links(self) -> tuple[dict, ...]:
        return self.applied, self.uses, self.bounds, self.parents, self.children

    def form_point(self, name: str, at: Sequence[float]) -> str:
        """Add a free point to the form diagram."""
        return self.add_point(FORM, name, at)

    def force_point(self, name: str, at: Sequence[float]) -> str:
        """Add a free point to the force diagram."""
        return self.add_point(FORCE, name, at)

    def delete_point(self, point: str) -> None:
        """Remove a point that no constraint and no force names."""
        with self.step(Construction.delete_point, point):
            self.require(point)
            users = [f"the force {name}" for name in self.uses[point]]
            users += [f"a constraint on {name}" for name in self.children[point]]
            users += [f"the region {n}" for n, r in self.regions.items() if point in r.parameters]
            users += [f'its constraint "{words}"' for words in Wording(self).constraints(point)]
            users += [name for name, p in self.parts.items() if point in p.needed_points]
            if users:
                raise InputError(f"{point} is used by {users[0]}. Remove that first.")
            self._drop(self.points, point)
            self._drop(self.diagram, point)
            for table in (*self._links(), self.hidden):
                if point in table:
                    self._drop(table, point)

    def merge_point(self, kept: str, merged: str) -> None:
        """Put `kept` wherever `merged`, a point at the same place, is named."""
        with self.step(Construction.merge_point, kept, merged):
            self.require(kept)
            self.require(merged, self.diagram[kept])
            if kept == merged:
                raise InputError(f"{kept} cannot be merged with itself.")
            if not self.coincide(kept, merged):
                raise InputError(f"{kept} and {merged} are apart. Move one onto the other first.")
            if self.diagram[merged] == FORM and self.uses[merged]:
                raise InputError(f"{merged} belongs to the force {self.uses[merged][0]}.")

            def rename(name: str) -> str:
                return kept if name == merged else name

            touched = [p for p in dict.fromkeys((kept, *self.children[merged])) if p != merged]
            self._put(self.applied, kept, self.applied[kept] + self.applied[merged])
            self._put(self.applied, merged, ())
            for point in touched:
                rows = {each.renamed(rename): step for step, each in self.applied[point]}
                self._put(self.applied, point, tuple((step, each) for each, step in rows.items()))
            for name, region in list(self.regions.items()):
                self._put(self.regions, name, region.renamed(rename))
            for name, part in list(self.parts.items()):
                self._put(self.parts, name, part.renamed(rename))
            if kept in self.hidden and merged not in self.hidden:
                self._drop(self.hidden, kept)
            for name in self.uses[merged]:
                force = self.forces[name]
                self._set_force(
                    name, replace(force, tail=rename(force.tail), head=rename(force.head))
                )
            for point in (merged, *touched):
                self._relink(point)
            self.delete_point(merged)
            self.settle(touched)

    def _set_force(self, name: str, force: Force | None) -> None:
        old = self.forces.get(name)
        before = dict.fromkeys(old.points) if old else {}
        after = dict.fromkeys(force.points) if force else {}
        for point in before:
            if point not in after:
                self._unlink(self.uses, point, name)
        for point in after:
            if point not in before:
                self._link(self.uses, point, name)
        if force is None:
            self._drop(self.forces, name)
        else:
            self._put(self.forces, name, force)
        if old:
            self._relink(old.side)
        if force and not (old and old.side == force.side):
            self._relink(force.side)

    def _keep_places(self, motion: Motion) -> Motion:
        """Have the motion's changes taken back if the operation is refused."""
        self._journal.append((self.points, MANY, motion.start))
        return motion

    def _begin(self, roots: Iterable[str]) -> Motion:
        return self._keep_places(Motion(self, roots))

    def settle(self, roots: Iterable[str]) -> None:
        """Bring points into their domains, and update their descendants."""
        with self.atomic():
            motion = self._begin(roots)
            motion.settle()
            motion.close()

    def settling(self, roots: Iterable[str]) -> Steps[None]:
        """`settle` in steps, for points that may have many descendants."""
        with self.atomic():
            motion = self._keep_places((yield from Motion.preparing(self, roots)))
            yield from motion.settling()
            motion.close()

    @stepwise
    def place(self, places: Mapping[str, Sequence[float]]) -> Steps[None]:
        """Move several points at once, without searching: each must leave its descendants room."""
        targets = {point: coordinates(at) for point, at in places.items()}
        with self.step(Construction.place, targets):
            for point in targets:
                self.require(point)
            motion = self._keep_places((yield from Motion.preparing(self, targets)))
            yield from steps_of(motion.put, targets)
            motion.close()

    def _check(self, region: Region) -> None:
        if not isinstance(region, Region):
            raise InputError(f"{str(region)[:40]} is not a region.")
        for name in region.parameters:
            self.require(name)

    def define_region(self, name: str, region: Region) -> Region:
        """Name a region, to apply or combine later."""
        with self.step(Construction.define_region, name, region):
            self.claim(name)
            self._check(region)
            self._put(self.regions, name, region)
        return region

    def delete_region(self, name: str) -> None:
        """Forget a named region that is neither applied nor part of another."""
        with self.step(Construction.delete_region, name):
            if name in self.parts:
                raise InputError(f"{name} is a buildable area. Use remove.")
            if name not in self.regions:
                raise InputError(f"There is no region {name}.")
            region = self.regions[name]
            for other, each in self.regions.items():
                if each != region and each.includes(region):
                    raise InputError(f"{name} is part of the region {other}. Delete that first.")
            for point in self.children[region.parameters[0]]:
                held = self.constraints(point)
                if all(any(each.includes(part) for each in held) for part in region.conjuncts):
                    raise InputError(f"{name} is applied to {point}. Cancel it first.")
            self._drop(self.regions, name)

    def attach(self, point: str, region: Region) -> None:
        """Apply a region but move nothing, so that a procedure can `settle` many points at once."""
        self._require_step()
        held = self.constraints(point)
        new = [part for part in dict.fromkeys(region.conjuncts) if part not in held]
        if sum([each.size for each in (*held, *new)]) > MAX_PRIMITIVES:
            raise InputError(f"The constraints of one point may have {MAX_PRIMITIVES} primitives.")
        rows = tuple([(len(self.history), part) for part in new])
        self._put(self.applied, point, self.applied[point] + rows)
        self._relink(point)

    def detach(self, point: str, region: Region) -> None:
        """Cancel a region without asking whether a rod needs it, for a procedure to replace."""
        self._require_step()
        parts = region.conjuncts
        if not set(parts) <= set(self.constraints(point)):
            raise InputError(f"{region} is not applied to {point}.")
        self._put(self.applied, point, tuple(r for r in self.applied[point] if r[1] not in parts))
        self._relink(point)

    def constrain(self, point: str, region: Region) -> None:
        """Keep a point in a region. It goes to the nearest place there; descendants follow."""
        with self.step(Construction.constrain, point, region):
            self._check(region)
            self.attach(point, region)
            try:
                self.settle([point])
            except DivergenceError as error:
                raise InputError(f"{error} The constraint that closes it is cancelled.") from None

    def cancel_constraint(self, point: str, region: Region) -> None:
        """Free a point from a region that no rod relies on."""
        with self.step(Construction.cancel_constraint, point, region):
            self._check(region)
            self.detach(point, region)
            self._guard_rods([point])

    def replace_constraint(self, point: str, old: Region, new: Region) -> None:
        """Cancel one region and apply another, as one operation."""
        with self.atomic():
            self.cancel_constraint(point, old)
            self.constrain(point, new)

    def _turn(self, point: str, parameter: str, region: Region) -> None:
        mirror = region.symmetric(point, parameter)
        if mirror is None:
            raise InputError(
                f"That {point} is {Wording(self).region(region)} cannot be turned into a "
                f"constraint on {parameter}. Each simple region "
                f"in it must name {parameter}, and have a symmetry for that place."
            )
        self.detach(point, region)
        self.attach(parameter, mirror)
        if not holds(
            self.shape([mirror]), *self.points[parameter], 1e3 * self.tolerance(parameter)
        ):
            raise InputError(
                f"{parameter} cannot be kept {Wording(self).region(mirror)}: "
                "that is degenerate here. Move its points apart first."
            )

    def switch_dependencies(self, point: str, parameter: str, region: Region) -> None:
        """Turn one constraint on `point` into the symmetric one on `parameter`. Nothing moves."""
        with self.step(Construction.switch_dependencies, point, parameter, region):
            self._check(region)
            self.require(parameter)
            self._turn(point, parameter, region)
            self._guard_rods([point])

    def switch(self, ancestor: str, point: str) -> None:
        """Make `ancestor` depend on `point`, along every chain between them. Nothing moves."""
        with self.step(Construction.switch, ancestor, point):
            self.require(ancestor)
            self.require(point)
            above = self.ancestors(point)
            if ancestor not in above:
                raise InputError(
                    f"{point} does not depend on {ancestor}: there is nothing to switch."
                )
            stages = [s for s in self.stages([ancestor]) if s[0] in above or point in s]
            if any(map(self.is_loop, stages)):
                raise InputError(f"A loop lies between {ancestor} and {point}. Cancel it first.")
            rank = {stage[0]: at for at, stage in enumerate(stages)}
            turns = []
            for holder in rank:
                if any(n in rank for r in self.force_constraints(holder) for n in r.parameters):
                    raise InputError(f"{holder} marks a force's side, and must follow that force.")
                for region in self.constraints(holder):
                    # The earliest ends up last, so giving it the constraint closes no loop.
                    if named := [name for name in region.parameters if name in rank]:
                        turns.append((holder, min(named, key=rank.__getitem__), region))
            for turn in turns:
                self._turn(*turn)
            self._guard_rods(rank)

    def _is_on(self, point: str, through: str, a: str, b: str) -> bool:
        held = self.constraints(point)
        return straightedge(through, a, b) in held or straightedge(through, b, a) in held

    def is_parallel(self, a: str, c: str, e: str, f: str) -> bool:
        """Whether constraints keep ac parallel to ef, wherever the points go."""
        for p, q, r, s in ((a, c, e, f), (c, a, e, f), (e, f, a, c), (f, e, a, c)):
            for region in self.constraints(p):
                if region.kind != "straightedge":
                    continue
                through, start, end = region.points
                if {start, end} == {r, s} and (through == q or self._is_on(q, through, r, s)):
                    return True
        return False

    def _faces(self, side: str, node: str, far: str) -> bool:
        """Whether `side` is held towards `far`: by `facing`, or by the paper's two apexes."""

        def is_apex(point: str) -> bool:
            held = set(self.constraints(point))
            return all(
                {compass(centre, node, far), compass(centre, far, node)} & held
                for centre in (node, far)
            )

        return any(
            region == facing(node, far)
            or (
                region.kind == "half-plane"
                and region.points[0] == node
                and all(map(is_apex, region.points[1:]))
                and not self.coincide(*region.points[1:])
                and holds(self.shape([region]), *self.points[far], self.tolerance(far))
            )
            for region in self.constraints(side)
        )

    def _rod_lacks(self, one: Force, two: Force) -> str:
        """The constraint that two opposite forces still need to be a rod; empty if none."""
        if not self.is_parallel(one.at, two.at, one.tail, one.head):
            return f"{straightedge(one.at, one.tail, one.head)} on {two.at}, or a symmetry of it"
        for near, far in ((one, two), (two, one)):
            if not self._faces(near.side, near.at, far.at):
                return f"{facing(near.at, far.at)} on {near.side}"
        return ""

    def _guard_rods(self, points: Iterable[str]) -> None:
        near = dict.fromkeys(p for point in points for p in (point, *self.children[point]))
        for rod in dict.fromkeys(self.forces[name].rod for p in near for name in self.uses[p]):
            if rod and self._rod_lacks(*(self.forces[n] for n in self.rods[rod])):
                raise InputError(f"The rod {rod} needs that constraint. Cancel the rod first.")
