"""For the Support and Load tools: the supports and loads of a vault's or a layout's site."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats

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
from ..placement.snapping import on_axis, on_work_plane
from ..task import call
from . import handles, model, placing


def holder_of(context: Any, obj: Any) -> Holder | None:
    site = model.site_in_hand(context)
    return None if site is None else SiteHolder(context, site)


class SiteHolder(Holder):
    """An item's key is its index in the site's list."""

    kinds = PIN, ROLLER
    no_other_kind = (
        "A site's form is found with pinned joints, so choose Pin or Roller. To clamp its supports "
        "in the check, tick Clamp Supports."
    )

    def __init__(self, context: Any, obj: Any) -> None:
        super().__init__(context, obj)
        self.found = found = model.model_of(obj)
        self.matrix, (nodes, self.members) = model.to_world(obj, found), model.lines_of(found)
        self.nodes, self.holds_cases = to_world(self.matrix, nodes), not found.is_vault
        self.plane = self.matrix if found.is_plane else None

    def items(self) -> list[Item]:
        found, listed = self.found, []
        for at, each in enumerate(found.site.supports):
            pinned = set("xy" if found.is_plane else "xyz") <= set(each.fixed)
            axes = [x for x in each.fixed if x != "z" or not found.is_plane]
            kind = PIN if pinned else ROLLER if len(axes) == 1 else ""
            way = way_to_world(self.matrix, np.eye(3)["xyz".index((axes or "z")[-1])])
            points = to_world(self.matrix, each.place.points)
            listed.append(Item(SUPPORT, points, kind, way, area=each.place.area, key=str(at)))
        for at, load in enumerate(found.site.loads):
            # A vault's loads are kept where they were placed, and its surface may since have moved.
            points = to_world(self.matrix, handles.on_result(found, load.place.points))
            force = np.linalg.norm(load.force) * way_to_world(self.matrix, load.force)
            more = {"case": load.case, "area": load.place.area, "key": str(at)}
            listed.append(Item.of_force(points, force, **more))
        return listed

    def spot(self, what: str, pointer: Pointer, start: Floats | None = None) -> Floats | None:
        view = pointer.view.through(self.matrix)
        at = handles.pointed_at(self.found, what.lower(), view, pointer.pixel, pointer.reach)
        return None if at is None else to_world(self.matrix, at)

    def destination(self, item: Item, pointer: Pointer, axis: Floats | None) -> Floats | None:
        """A support may leave the outline, whose corners then go with it."""
        start, level = item.points[0], self.matrix.copy()
        if axis is not None:
            return on_axis(pointer, start, axis) if self.is_in_plane(axis) else start
        if item.what == LOAD:
            return self.spot(LOAD, pointer, start)
        level[:3, 3] += level[:3, 2] * to_local(self.matrix, start)[2]
        return on_work_plane(pointer, level, start)

    def path(self, item: Item) -> Floats:
        """As the site's own operators lay it: a vault's wall turns the outline's corners."""
        operator = placing.PlaceSupport if item.what == SUPPORT else placing.PlaceLoad
        place = operator.place(self.found, self._local(item.points[[0, -1]]))
        return to_world(self.matrix, place.points)

    def _local(self, points: Floats) -> Floats:
        """In the site's metres, without the round-off of the object's turn."""
        found = to_local(self.matrix, points) * [1, 1, not self.found.is_plane]
        return found.round(6 - int(np.ceil(np.log10(self.found.site.width)))) + 0.0

    def check(self, item: Item) -> None:
        super().check(item)
        if item.halves:
            raise InputError("A layout is found for the cases that you give. Load each half.")
        if item.kind == ROLLER and np.count_nonzero(way_to_local(self.matrix, item.way)) > 1:
            raise InputError("A roller on a site pushes along one of the site's own axes.")

    def _options(self, item: Item) -> dict[str, Any]:
        way = way_to_local(self.matrix, item.way)
        if item.what == LOAD:
            return {"force": item.size_along * way, "case": item.case}
        return {"fixed": "XYZ"[np.abs(way).argmax()] if item.kind == ROLLER else "XYZ"}

    def add(self, item: Item) -> None:
        ends = self._local(item.ends) / self.metres
        if item.what == SUPPORT and item.is_point:
            from strutwork.site.paths import nearest

            flat, site = [1, 1, not self.found.is_vault], self.found.site
            for at, each in reversed(list(enumerate(site.supports))):
                gap = nearest(each.place.points * flat, ends * self.metres * flat)[0].max()
                if gap <= 10 * site.tolerance and not each.place.is_point:
                    raise InputError("A line of supports holds that place already.")
                if gap <= 10 * site.tolerance:
                    self.change(replace(item, key=str(at)), item)
                    return
        operator = "site_support" if item.what == SUPPORT else "site_load"
        call(operator, **dict(zip(("at", "to"), ends, strict=False)), **self._options(item))

    def change(self, old: Item, new: Item) -> None:
        operator = "site_set_support" if old.what == SUPPORT else "site_set_load"
        call(operator, index=int(old.key), **self._options(new))

    def shifted(self, item: Item, by: Floats) -> Item:
        return replace(item, points=item.points + by)

    def move(self, item: Item, by: Floats) -> None:
        step = self._local(self.matrix[:3, 3] + by) / self.metres
        call("site_move", what=item.what, index=int(item.key), by=step)

    def remove(self, item: Item) -> None:
        call("site_remove", what=item.what, index=int(item.key))
