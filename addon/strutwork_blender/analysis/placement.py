"""For the Support and Load tools: the supports and loads that the analysis keeps by place."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, norm, unit

from ..placement import holder
from ..placement.holder import CLAMP, PIN, ROLLER, Holder, Item, tidy, to_local, to_world
from ..placement.subject import NODE, PLACE
from ..scene import supports
from ..scene.sources import world_matrix
from ..viewport.overlay import redraw
from . import model, places, reading
from .places import AREAS, LINES, LOAD, POINTS, SUPPORT, Entry

_FREE = {"fixed": ""}


def holder_of(context: Any, obj: Any) -> Holder | None:
    return Places(context, obj) if model.is_frame(obj) else None


class Places(Holder):
    """An item's key is "place ENTRY PART", or "node NUMBER" for a support of the mesh's own."""

    is_the_check = True

    def __init__(self, context: Any, obj: Any, plane: Floats | None = None) -> None:
        super().__init__(context, obj)
        found = reading.shown(context, obj)
        if isinstance(found, InputError):
            raise InputError(str(found))
        self.found, self.matrix, self.plane = found, world_matrix(obj), plane
        self.nodes, self.members = to_world(self.matrix, found.faces.points), found.edges
        if plane is None and any(across := found.chosen.hold_along):
            from strutwork.arrays import tangents

            normal = unit(np.array(across))
            axes = np.eye(3)[:2] if abs(normal[2]) > 1 - 1e-9 else np.array(tangents(normal))
            self.plane = np.eye(4)
            self.plane[:3, :2] = found.turn @ axes.T

    def for_check(self) -> Holder:
        return self

    def items(self) -> list[Item]:
        return self._items

    @cached_property
    def _items(self) -> list[Item]:
        from strutwork.frame import Frame

        from .placing import Placing

        found = self.found
        try:
            listed = [each for at, e in enumerate(found.entries) for each in self._parts(at, e)]
        except (TypeError, LookupError, ValueError):
            raise InputError(f'The supports and loads of "{self.obj.name}" are damaged.') from None
        try:
            replaced = Placing(Frame(found.nodes, found.edges), found.placed).supports()[1]
        except InputError:
            replaced = np.zeros(len(self.nodes), bool)
        for node in np.flatnonzero(np.where(replaced, 0, found.codes)).tolist():
            code, way = int(found.codes[node]), found.turn @ found.directions[node]
            values = {"fixed": "".join(x for k, x in enumerate("xyz") if code >> k & 1)}
            values["clamped"] = "xyz" * found.chosen.clamp
            more = {"along": way * bool(code & supports.ALONG), "adds": code & supports.ACROSS}
            listed.append(_support(self.nodes[[node]], values | more, f"{NODE} {node}"))
        return listed

    def _parts(self, at: int, entry: Entry) -> Iterator[Item]:
        values = entry.values
        if entry.kind not in (SUPPORT, LOAD) or values.get("from_site"):
            return
        if entry.kind == SUPPORT and not _holds(values):
            return
        for part in range(entry.count):
            points, key = to_world(self.matrix, entry.covered(part)), f"{PLACE} {at} {part}"
            if entry.kind == SUPPORT:
                yield replace(_support(points, values, key), area=entry.shape == AREAS)
                continue
            force = np.broadcast_to(np.array(values["force"], float), (entry.count, 3))[part]
            switches = {name: bool(values.get(name)) for name in ("in_plan", "halves")}
            case, area = str(values.get("case", "")), entry.shape == AREAS
            yield Item.of_force(points, force, case=case, area=area, key=key, **switches)

    def entry(self, item: Item) -> Entry:
        """For an item that is `planned`."""
        shape = AREAS if item.area else POINTS if item.is_point else LINES
        kind = SUPPORT if item.what == holder.SUPPORT else LOAD
        return Entry.of(kind, shape, [self.local(item.points)], _values(item))

    def local(self, points: Floats) -> Floats:
        """In the object's coordinates. Those on nodes are exactly there."""
        found, nodes = to_local(self.matrix, points), self.found.faces.points
        for point in found:
            if (away := norm(nodes - point)).min() < 1e-6 * np.abs(nodes).max():
                point[:] = nodes[away.argmin()]
        return found

    def add(self, item: Item) -> None:
        self._write(None, self.entry(item))

    def change(self, old: Item, new: Item) -> None:
        if old.key.startswith(NODE):
            self.add(new)
            return
        entry = self._single(old)
        kept = entry.values if entry.kind == LOAD else {}
        if new.case and np.any(kept.get("moment", 0)):
            raise InputError("This load has a moment, which belongs to no case.")
        values = {**kept, **_values(new)}
        values["permanent"] = bool(kept.get("permanent") and new.case)
        self._write(old, replace(entry, values=values if kept else _values(new)))

    def move(self, item: Item, by: Floats) -> None:
        if item.area:
            entry = self._single(item)
            self._write(item, replace(entry, points=to_local(self.matrix, item.points + by)))
            return
        moved = self.entry(self.shifted(item, by))
        if item.key.startswith(PLACE):
            kept = {k: v for k, v in self._single(item).values.items() if k != "cover"}
            values = {**kept, **moved.values} if moved.kind == LOAD else kept
            moved = replace(moved, values=values)
        elif not item.kind:
            raise InputError("This support cannot be moved. Remove it, and place another.")
        self._write(item, moved, vacates=True)

    def remove(self, item: Item) -> None:
        self._write(item, None, vacates=True)

    def _single(self, item: Item) -> Entry:
        at, part = map(int, item.key.split()[1:])
        return self.found.entries[at].taking([part])

    def _write(self, old: Item | None, new: Entry | None, vacates: bool = False) -> None:
        """Put `new` in place of `old`. If that `vacates` a node, the mesh's support goes too."""
        from .solving import check_places

        context, obj = self.context, self.obj
        model.check_editable(obj)
        entries, added = list(self.found.entries), [] if new is None else [new]
        if new is not None:
            check_places(reading.read(context, obj, added))
        at = len(entries)
        if old is not None and old.key.startswith(PLACE):
            at, part = map(int, old.key.split()[1:])
            rest = [each for each in range(entries[at].count) if each != part]
            entries[at : at + 1] = [entries[at].taking(rest)] if rest else []
            at += bool(rest)
        if old is not None and vacates and old.what == holder.SUPPORT and old.is_point:
            node = int(norm(self.nodes - old.points[0]).argmin())
            if self.found.codes[node]:
                freed = Entry.of(SUPPORT, POINTS, [self.found.faces.points[[node]]], _FREE)
                added = [freed, *added]
        # Of two supports on a node the later counts, so one that is moved goes last.
        at = len(entries) if vacates and new is not None and new.kind == SUPPORT else at
        before = [e for e in entries[:at] if not any(places.repeats(e, each) for each in added)]
        places.write(obj, [*before, *added, *entries[at:]])
        obj.update_tag()
        model.refresh(context, obj)
        redraw(context)


def _holds(values: Any) -> bool:
    vectors = (np.any(values.get(name, 0)) for name in ("along", "springs"))
    return bool(values.get("fixed", "xyz") or values.get("clamped") or any(vectors))


def _support(points: Floats, values: Any, key: str) -> Item:
    fixed, clamped = values.get("fixed", "xyz"), values.get("clamped", "")
    along = np.array(values.get("along", (0, 0, 0)), np.float64)
    ways = [np.eye(3)["xyz".index(axis)] for axis in fixed] + [tidy(along)] * bool(along.any())
    kind = {("xyz", ""): PIN, ("xyz", "xyz"): CLAMP}.get((fixed, clamped), "")
    kind = ROLLER if len(ways) == 1 and not clamped else kind
    if any(np.any(values.get(name, 0)) for name in ("springs", "settlement", "adds")):
        kind = ""
    return Item(holder.SUPPORT, points, kind, ways[0] if kind == ROLLER else np.eye(3)[2], key=key)


def _values(item: Item) -> dict[str, Any]:
    if item.what == holder.LOAD:
        switches = {"in_plan": item.in_plan, "halves": item.halves}
        return {"force": item.force.tolist(), "case": item.case, **switches}
    if item.kind != ROLLER:
        return {"fixed": "xyz", "clamped": "xyz" * (item.kind == CLAMP)}
    if np.count_nonzero(item.way) == 1:
        return {"fixed": "xyz"[np.abs(item.way).argmax()]}
    return {"fixed": "", "along": item.way.tolist()}
