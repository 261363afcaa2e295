"""For the Support and Load tools: a sketch's supports and loads, and those that only bend it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from strutwork import InputError, statics
from strutwork.arrays import Floats, Ints, norm, unit
from strutwork.progress import Steps, steps_of, stepwise

from .. import benches
from ..analysis.placement import Places
from ..analysis.places import Entry
from ..placement.holder import (
    LOAD,
    PIN,
    ROLLER,
    SUPPORT,
    Holder,
    Item,
    Pointer,
    to_local,
    to_world,
    way_to_local,
    way_to_world,
)
from ..placement.snapping import on_axis, on_members, on_work_plane
from ..scene.sources import world_matrix
from . import model
from .additions import add_line_load, add_point_load, add_support
from .quantities import metres_of

T = TypeVar("T")

#: Places along a line that are nearer than this share of it are one.
_NEAR = 1e-4


def holder_of(context: Any, obj: Any) -> Holder | None:
    return SketchHolder(context, obj) if model.is_sketch(obj) else None


class SketchHolder(Holder):
    """A support's key is the name of its point, and a load's is its own."""

    kinds = PIN, ROLLER
    no_other_kind = (
        "A sketch's rods carry no moment, so choose Pin or Roller. In the Check stage, it "
        "can be clamped."
    )
    holds_cases = False
    plane: Floats

    def __init__(self, context: Any, obj: Any) -> None:
        super().__init__(context, obj)
        if not isinstance(shown := model.shown(obj, wait=True), model.Shown):
            raise InputError(str(shown))
        self.sketch, drawn, self.plane = shown.sketch, shown.diagrams, world_matrix(obj)
        wanted = drawn.handles & ~drawn.in_force
        wanted[drawn.ends[:, 1]] = False
        wanted[drawn.ends[:, 0]] = True
        # Of points in one place, a node of the rods comes first.
        rows = np.flatnonzero(wanted)
        rows = rows[np.argsort(~np.isin(rows, drawn.rod_nodes), kind="stable")]
        number = np.zeros(len(wanted), np.int64)
        number[rows] = np.arange(len(rows))
        self.names = [drawn.names[row] for row in rows]
        self.nodes, self.members = to_world(self.plane, drawn.xy[rows]), number[drawn.rod_nodes]

    def for_check(self) -> Holder:
        if not len(self.members):
            raise InputError("A variable load needs a structure to bend. Draw that first.")
        return FrozenSketch(self)

    def is_frozen(self) -> bool:
        return len(self.members) > 0 and benches.stage(self.context) == benches.CHECK

    def _at(self, *names: str) -> Floats:
        return to_world(self.plane, np.array([self.sketch.points[name] for name in names]))

    @cached_property
    def feet(self) -> list[str]:
        """The points on which a funicular or a truss rests, with or without a support."""
        forces, structures = self.sketch.forces, self.sketch.parts_by_name(statics.parts.Structure)
        reactions = (forces.get(name) for part in structures.values() for name in part.reactions)
        return [force.at for force in reactions if force is not None and not force.rod]

    def items(self) -> list[Item]:
        return self._items

    @cached_property
    def _items(self) -> list[Item]:
        from strutwork.statics.procedures.load_cases import present_loads
        from strutwork.statics.procedures.supports import active_supports, direction

        sketch, found = self.sketch, []
        for node in dict.fromkeys([*(part.node for part in active_supports(sketch)), *self.feet]):
            line = (
                self._at(*way) if (way := direction(sketch, node)) else np.outer([0, -1], self.down)
            )
            kind = ROLLER if way else PIN
            found.append(Item(SUPPORT, self._at(node), kind, unit(line[1] - line[0]), key=node))
        for name, total in present_loads(sketch).items():
            size = math.hypot(*total) / self._metres_under(name)
            force = size * way_to_world(self.plane, np.array(total))
            found.append(Item.of_force(self._at(*self._points_of(name)), force, key=name))
        return found

    def _metres_under(self, load: str) -> float:
        """The length of a line load; 1 for a point load."""
        ends = [self.sketch.points[name] for name in self._points_of(load)]
        return math.dist(ends[0], ends[-1]) * self.scale or 1.0

    def _points_of(self, load: str) -> tuple[str, ...]:
        part = self.sketch.parts.get(load)
        if isinstance(part, statics.parts.Load):
            return getattr(part, "ends", part.nodes)
        return (self.sketch.forces[load].at,)

    def spot(self, what: str, pointer: Pointer, start: Floats | None = None) -> Floats | None:
        """A point; for a load also a place on a rod. Well clear of those, anywhere in the form."""
        if (node := pointer.nearest(self.nodes)) is not None:
            return self.nodes[node]
        if what == LOAD and (at := self.on_rods(pointer)) is not None:
            return at
        is_near_miss = start is None and pointer.nearest(self.nodes, 2.5) is not None
        if is_near_miss or (len(self.members) and what == SUPPORT):
            return None
        at = on_work_plane(pointer, self.plane, start)
        divide = model.layout_of(self.obj).divide if self.sketch.points else np.inf
        return None if at is None or to_local(self.plane, at)[0] >= divide else at

    def destination(self, item: Item, pointer: Pointer, axis: Floats | None) -> Floats | None:
        start = item.points[0]
        if axis is not None:
            return on_axis(pointer, start, axis) if self.is_in_plane(axis) else start
        if item.what == LOAD:
            return self.spot(LOAD, pointer, start)
        return on_work_plane(pointer, self.plane, start)

    def on_rods(self, pointer: Pointer) -> Floats | None:
        """The middle of a span or of a rod, or else a place on one."""
        feet = np.array([each.points[0] for each in self._items if each.what == SUPPORT])
        lines = self.nodes[self.members]
        if len(feet) == 2:
            lines = np.concatenate([feet[None], lines])
        return on_members(pointer, lines)

    def path(self, item: Item) -> Floats:
        ends = item.ends
        if np.abs(to_local(self.plane, ends)[:, 2]).max() > 1e-4 * self.sketch.size("form"):
            raise InputError(f'That place is not in the plane of "{self.obj.name}".')
        if item.what == SUPPORT and not item.is_point:
            raise InputError("A sketch rests on points, and not on a line. Click each of them.")
        return ends

    def _spot(self, place: Floats) -> str | tuple[float, float]:
        """The name of the point there, or else its x and y."""
        away, size = norm(self.nodes - place), max(self.sketch.size("form"), 1e-9)
        near = 1e-6 * (size * norm(self.plane[:3, 0]) + np.abs(place).max())
        if (away <= near).any():
            return self.names[int((away <= near).argmax())]
        xy = to_local(self.plane, place)[:2]
        x, y = xy.round(6 - int(np.ceil(np.log10(np.abs(xy).max() or 1.0)))) + 0.0
        return float(x), float(y)

    def _change(self, item: Item, change: Callable[[Any], T]) -> T:
        return model.change_patiently(self.context, f"Changing the {item.what.lower()}", change)

    def add(self, item: Item) -> None:
        spots = list(map(self._spot, item.points))
        x, y, _ = way = way_to_local(self.plane, item.way)
        if item.what == SUPPORT:
            slope, spot = math.atan2(-x, y) if y >= 0 else math.atan2(x, -y), item.key or spots[0]
            self._change(item, partial(add_support, spot=spot, kind=item.kind, slope=slope))
            return
        change = partial(add_point_load, spot=spots[0], force=item.size * way[:2])
        if not item.is_point:
            each, metres = item.size_along * way[:2], metres_of(self.context, self.obj)
            change = partial(add_line_load, ends=spots, each_metre=each, metres=metres)
        self._change(item, change)
        model.arrange(self.context, self.obj)

    def change(self, old: Item, new: Item) -> None:
        if old.what == SUPPORT:
            self.add(replace(new, key=old.key))
            return
        total = new.size_along * self._metres_under(old.key)
        force = (total * way_to_local(self.plane, new.way)[:2]).tolist()
        self._change(old, partial(statics.procedures.set_load, load=old.key, force=force))

    def shifted(self, item: Item, by: Floats) -> Item:
        return replace(item, points=self.path(replace(item, points=item.points + by)))

    def move(self, item: Item, by: Floats) -> str:
        """A support takes its point along. A load that is on another's point leaves that behind."""
        names = (item.key,) if item.what == SUPPORT else self._points_of(item.key)
        places, sketch = self.shifted(item, by).points, self.sketch
        is_own = all(sketch.owner(n) == item.key and not sketch.is_fixed(n) for n in names)
        if item.what == LOAD and set(names) & set(self.feet) and not item.is_point:
            raise InputError("This load spans between the supports. Move those, and it follows.")
        spots = list(map(self._spot, places))
        if item.what == LOAD and not is_own and item.key in sketch.parts:
            self._change(item, partial(self._lay_again, item=item, spots=spots))
            return ""
        targets = [sketch.points[spot] if isinstance(spot, str) else spot for spot in spots]
        moves = list(zip(names, targets, strict=True))
        # The leading end goes first, so that the two never meet.
        moves = moves[:: -1 if (places[-1] - places[0]) @ by > 0 else 1]
        return self._change(item, partial(_move_points, moves=moves))

    @stepwise
    def _lay_again(self, sketch: Any, item: Item, spots: list[Any]) -> Steps[None]:
        make, part, name = statics.procedures, sketch.parts[item.key], item.key
        force = item.size * way_to_local(self.plane, item.way)[:2]
        own = {point for point in self.names if sketch.owner(point) == name}
        spots = [sketch.points[spot] if spot in own else spot for spot in spots]
        yield from steps_of(sketch.remove, name)
        if item.is_point:
            yield from steps_of(make.point_load, sketch, name, spots[0], force.tolist())
        else:
            each = (force * self.scale).tolist()
            yield from steps_of(make.line_load, sketch, name, spots[0], spots[1], each, part.strips)
        if part.carrier and not sketch.parts[name].carrier:
            yield from steps_of(make.carry, sketch, part.carrier, name)

    def remove(self, item: Item) -> None:
        from strutwork.statics.procedures.supports import support_at

        if item.what == SUPPORT and item.key in self.feet:
            raise InputError("A funicular or a truss needs both supports. Change this one's kind.")
        name = support_at(self.sketch, item.key) if item.what == SUPPORT else item.key
        self._change(item, partial(statics.Sketch.remove, name=name))


@stepwise
def _move_points(sketch: Any, moves: list[tuple[str, Any]]) -> Steps[str]:
    notes: list[str] = []
    for name, to in moves:
        notes += (yield from steps_of(sketch.move, name, to)).notes
    return " ".join(notes)


class FrozenSketch(Places):
    """The check's supports and loads on a sketch.

    A line load need not follow rods. As the sketch's own do, it goes along its line of action to
    the nodes that carry load.
    """

    def __init__(self, own: SketchHolder) -> None:
        super().__init__(own.context, own.obj, own.plane)
        self.own = own

    def spot(self, what: str, pointer: Pointer, start: Floats | None = None) -> Floats | None:
        if what == SUPPORT:
            return super().spot(what, pointer, start)
        at = self.own.spot(what, pointer, start)
        is_on_it = (
            pointer.nearest(self.own.nodes) is not None or self.own.on_rods(pointer) is not None
        )
        return at if start is not None or is_on_it else None

    def path(self, item: Item) -> Floats:
        if item.what == SUPPORT or item.is_point:
            return super().path(item)
        ends = self.own.path(item)
        self._carriers(replace(item, points=ends))
        return ends

    def destination(self, item: Item, pointer: Pointer, axis: Floats | None) -> Floats | None:
        if item.what == SUPPORT or item.is_point:
            return super().destination(item, pointer, axis)
        return self.own.destination(item, pointer, axis)

    def shifted(self, item: Item, by: Floats) -> Item:
        if item.what == SUPPORT or item.is_point:
            return super().shifted(item, by)
        return self.planned(replace(item, points=item.ends + by))

    def _carriers(self, item: Item) -> tuple[Ints, Floats]:
        """The nodes that carry a line, in order; and (k,) how far along it each lies, 0 to 1."""
        start, end = item.ends
        along, near = end - start, _NEAR * float(norm(end - start))
        shares = (self.nodes - start) @ along / (along @ along)
        on_line = np.flatnonzero(norm(self.nodes - start - np.outer(shares, along)) <= near)
        # Across the load's own direction, which need not be square to the line.
        across = along - item.way * (item.way @ along)
        seen = (self.nodes - start) @ across / max(across @ across, 1e-300)
        loaded = np.flatnonzero(self.found.loads.any(axis=1) | (self.found.codes > 0))
        # A deck on the line, else the loaded nodes, else any. A lone tie on the line is no deck.
        for nodes, where in ((on_line, shares), (loaded, seen), (np.arange(len(seen)), seen)):
            # Of nodes on one line of action, the nearest to the line takes the load.
            gaps = norm(self.nodes[nodes] - start - np.outer(where[nodes], along))
            nodes = nodes[np.argsort(gaps, kind="stable")]
            marks, firsts = np.unique(where[nodes].round(6), return_index=True)
            is_enough = len(marks) >= min(3, len(self.nodes))
            if is_enough and marks[0] <= _NEAR and marks[-1] >= 1 - _NEAR:
                first, last = np.searchsorted(marks, [_NEAR, 1 - _NEAR])
                run = nodes[firsts][max(first - 1, 0) : last + 1]
                return run, where[run]
        raise InputError("The line reaches past the structure. Keep it between the supports.")

    def entry(self, item: Item) -> Entry:
        if item.what == SUPPORT or item.is_point:
            return super().entry(item)
        run, marks = self._carriers(item)
        points, (start, end) = self.nodes[run], item.ends
        if norm(points - start - np.outer(marks, end - start)).max() > _NEAR * item.length:
            in_plan = replace(item, in_plan=True)
            growth = item.loaded_length / in_plan.loaded_length
            item = replace(in_plan, size=item.size * round(growth, 7))
        entry = super().entry(replace(item, points=points))
        cover = -marks[0] / (marks[1] - marks[0]), (1 - marks[-2]) / (marks[-1] - marks[-2])
        return replace(
            entry, values={**entry.values, "cover": np.clip(cover, 0, 1).round(6).tolist()}
        )
