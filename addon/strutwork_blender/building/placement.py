"""For the Support and Load tools: a roof's columns, and the loads that are placed on it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, norm
from strutwork.progress import finish

from ..placement.holder import (
    CLAMP,
    LOAD,
    PIN,
    SUPPORT,
    Holder,
    Item,
    Pointer,
    to_local,
    to_world,
    way_to_local,
    way_to_world,
)
from ..viewport import snapping, typed
from . import handles, live
from . import model as models
from .columns import entries, with_columns
from .operators import applied
from .solving import Draft, following

_FEET = {PIN: "pinned", CLAMP: "clamped"}


def holder_of(context: Any, obj: Any) -> Holder | None:
    """For a roof, or for the walls under one."""
    return RoofHolder(context, roof) if models.is_roof(roof := models.in_hand(context)) else None


class RoofHolder(Holder):
    """A support is a column's foot. A key is the item's place in the roof's list of its kind."""

    kinds = PIN, CLAMP
    no_other_kind = "A support of a roof is a column, whose foot cannot roll. Choose Pin or Clamp."
    is_the_check = True

    def __init__(self, context: Any, obj: Any) -> None:
        from strutwork.building.roofs.surface import Surface

        super().__init__(context, obj)
        self.model = models.read(context, root := models.root_of(obj))
        self.roof, self.matrix = self.model.roof(obj), models.matrix_of(root, context.scene)
        state = live.shown(context, root)
        found = state.result or state.draft or finish(following(self.model, None))
        name = self.roof.name
        placed = found.placed[name] if isinstance(found, Draft) else found.roofs[name].placed
        self.surface = Surface(placed)
        top = np.unique(self.surface.triangles)
        self.nodes = to_world(self.matrix, placed.frame.nodes[top])
        members = placed.frame.members
        self.members = np.searchsorted(top, members[np.isin(members, top).all(axis=1)])
        self.handles = handles.of(context, obj)

    def for_check(self) -> Holder:
        return self

    def items(self) -> list[Item]:
        found = []
        for at, column in enumerate(self.roof.columns):
            foot = to_world(self.matrix, np.append(column.at, column.base)[None])
            found.append(
                Item(SUPPORT, foot, PIN if column.foot == "pinned" else CLAMP, key=str(at))
            )
        for at, load in enumerate(self.roof.loads):
            try:
                points = self.surface.points(load.at, load.to)
            except InputError:
                # One that the roof has left behind lies on the ground, to be moved or removed.
                points = np.array([load.at] if load.to is None else [load.at, load.to])
            force = norm(load.force) * way_to_world(self.matrix, load.force)
            more: Any = {"case": load.case, "in_plan": load.in_plan, "halves": load.halves}
            found.append(Item.of_force(to_world(self.matrix, points), force, key=str(at), **more))
        return found

    def spot(self, what: str, pointer: Pointer, start: Floats | None = None) -> Floats | None:
        if what == LOAD or self.handles is None:
            return super().spot(what, pointer, start)
        view, imperial = pointer.view.through(self.matrix), typed.is_imperial(self.context.scene)
        snap = self.handles.spot(view, pointer.pixel, imperial, pointer.free)
        if snap is None or not self.handles.covers(snap.point):
            return None
        return to_world(self.matrix, snap.point)

    def destination(self, item: Item, pointer: Pointer, axis: Floats | None) -> Floats | None:
        if item.what == LOAD:
            return super().destination(item, pointer, axis)
        start, view = item.points[0], pointer.view.through(self.matrix)
        level = float(to_local(self.matrix, start)[2])
        snap = snapping.snapped(
            view, pointer.pixel, None, typed.is_imperial(self.context.scene), level=level
        )
        if snap is None:
            return None
        to = to_world(self.matrix, snap.point)
        return to if axis is None else start + axis * ((to - start) @ axis)

    def _places(self, item: Item) -> Floats:
        """(k, 2) its one or two ends in the building's plan, to a hundredth of a millimetre."""
        places = to_local(self.matrix, item.ends)[:, :2].round(5) + 0.0
        if len(places) > 1 and norm(places[1] - places[0]) < handles.APART:
            raise InputError("The line has no length in plan.")
        return places

    def path(self, item: Item) -> Floats:
        """A load lies on the roof, over its place. A line of supports is a row of columns."""
        places = self._places(item)
        if item.what == LOAD:
            return to_world(self.matrix, self.surface.points(*places))
        count = int(np.ceil(norm(places[-1] - places[0]) / self.roof.spacing - 1e-6))
        row = np.linspace(places[0], places[-1], min(count, 500) + 1)
        if self.handles is not None and not all(map(self.handles.covers, row)):
            raise InputError("That is not under the roof.")
        return to_world(self.matrix, row)

    def shifted(self, item: Item, by: Floats) -> Item:
        return replace(item, points=self.path(replace(item, points=item.ends + by)))

    def add(self, item: Item) -> str | None:
        if item.what == LOAD:
            self._store(item, [*self._listed(item), self._load(item) | self._ends(item)])
            return None
        row = to_local(self.matrix, item.points)[:, :2].round(5) + 0.0
        pairs = zip(self.roof.columns, self._listed(item), strict=True)
        kept = [entry for old, entry in pairs if norm(row - old.at).min() >= handles.APART]
        self._store(item, kept + [{"at": at, "foot": _FEET[item.kind]} for at in row.tolist()])
        return "Pinned feet do not hold a roof sideways." if item.kind == PIN else None

    def change(self, old: Item, new: Item) -> None:
        self._update(old, self._load(new) if old.what == LOAD else {"foot": _FEET[new.kind]})

    def move(self, item: Item, by: Floats) -> None:
        entry, ends = self._listed(item)[int(item.key)], self._ends(self.shifted(item, by))
        if any(isinstance(each, str) for key in ends for each in entry[key]):
            raise InputError("Its place is an expression of the walls' variables. Change those.")
        others = [each.at for at, each in enumerate(self.roof.columns) if str(at) != item.key]
        if item.what == SUPPORT and any(norm(at - ends["at"]) < handles.APART for at in others):
            raise InputError("Another column stands there.")
        self._update(item, ends)

    def remove(self, item: Item) -> None:
        self._store(item, [e for at, e in enumerate(self._listed(item)) if str(at) != item.key])

    def _ends(self, item: Item) -> dict[str, Any]:
        return dict(zip(("at", "to"), self._places(item).tolist(), strict=False))

    def _load(self, item: Item) -> dict[str, Any]:
        force = item.size * way_to_local(self.matrix, item.way) + 0.0
        halves = bool(item.halves and item.case and not item.is_point)
        return {
            "force": force.tolist(),
            "case": item.case,
            "in_plan": item.in_plan,
            "halves": halves,
        }

    def _listed(self, item: Item) -> list[dict[str, Any]]:
        """The roof's columns or its loads, whichever the item is, as they are written."""
        if item.what == SUPPORT:
            return entries(self.model, self.obj)
        loads = self.model.part(self.obj).table.get("load", [])
        return [loads] if isinstance(loads, dict) else list(loads)

    def _update(self, item: Item, keys: dict[str, Any]) -> None:
        listed = self._listed(item)
        listed[int(item.key)] = listed[int(item.key)] | keys
        self._store(item, listed)

    def _store(self, item: Item, listed: list[dict[str, Any]]) -> None:
        part = self.model.part(self.obj)
        if item.what == SUPPORT:
            model = with_columns(self.model, part, listed)
        else:
            model = self.model.with_part(replace(part, table=part.table | {"load": listed}))
        finish(applied(model))(self.context)
