"""The model in hand: what holds its supports and loads, and which of them is picked."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, norm

from .. import benches
from ..analysis import places
from ..background import without_waiting
from ..scene import memo, storage
from ..viewport.snapping import per_pixel
from ..workbench import enabled, of_kind
from .holder import LOAD, SUPPORT, Holder, Item, Pointer, written

#: What the keys of the check's own items start with: an entry of its list, and a mesh's support.
PLACE, NODE = "place", "node"
#: The picked item, by its object's name. It is no part of a file or of undo.
_picked: dict[str, Item] = {}


@dataclass(frozen=True, eq=False)
class Subject:
    """`own` is the workbench's holder, or the check's if the model has no supports of its own."""

    own: Holder

    @classmethod
    def of(cls, context: Any) -> Subject:
        """Raises `InputError` if nothing is active that can be given supports and loads."""
        obj = context.view_layer.objects.active
        if context.mode != "OBJECT":
            raise InputError("Supports and loads are placed in Object Mode.")
        if obj is None:
            raise InputError("Select a model, or any mesh, to support or to load.")
        owner = of_kind(storage.kind_of(obj))
        # A workbench that judges others' models, as Building does walls, may hold their loads too.
        judges = [each for each in enabled.values() if each.verdict and each.in_hand]
        owners = [*judges, owner] if owner else enabled.values()
        for bench in (*owners, enabled["analysis"]):
            if bench.placer and (own := bench.load(bench.placer)(context, obj)) is not None:
                return cls(own)
        raise InputError(f'"{obj.name}" is no mesh. Select a model, or any mesh.')

    @cached_property
    def check(self) -> Holder:
        own, analysis = self.own, enabled["analysis"]
        return own.for_check() or analysis.load("placement:Places")(own.context, own.obj, own.plane)

    @property
    def is_check_only(self) -> bool:
        """Whether the model has no supports and loads of its own."""
        return self.own.is_the_check

    def holder(self, item: Item, frozen: bool) -> Holder:
        """Where a new item goes."""
        is_foreign = item.what == LOAD and item.case and not self.own.holds_cases
        return self.check if frozen or is_foreign else self.own

    def holder_of(self, item: Item) -> Holder:
        return self.check if item.key.startswith((f"{PLACE} ", f"{NODE} ")) else self.own

    def items(self, what: str) -> list[Item]:
        return self._items[what]

    @cached_property
    def _items(self) -> dict[str, list[Item]]:
        own = [] if self.own.is_the_check else self.own.items()
        try:
            others = self.check.items()
        except InputError:
            # The verdict says what is wrong with them.
            others = []
        if self.own.is_frozen():
            own = [each for each in own if each.what == LOAD]
        elif not self.own.is_the_check:
            # The mesh's supports are copies of the model's own.
            others = [each for each in others if each.key.startswith(PLACE)]
        return {what: [e for e in others + own if e.what == what] for what in (SUPPORT, LOAD)}

    def find(self, what: str, key: str, at: Floats) -> Item:
        """By its `key`; without one, the item at a place."""
        items = self.items(what)
        if key:
            found = [each for each in items if each.key == key]
        else:
            near = 0.1 * self.own.typical + 1e-5 * (1 + np.abs(at).max())
            gaps = [(_gap(each, at), not each.is_point, k) for k, each in enumerate(items)]
            found = [items[k] for gap, _, k in sorted(gaps) if gap <= near]
        if not found:
            where = repr(key[:80]) if key else f"at ({written(at)})"
            raise InputError(f"There is no {what.lower()} {where}.")
        return found[0]

    def under(self, new: Item, pointer: Pointer, spot: Floats | None) -> Item | None:
        """The item that a click picks, in place of putting the `new` one on the `spot`.

        A load leaves room for others: on a node, only one that the new one would double is picked.
        """
        items = self.items(new.what)
        if not items:
            return None
        handles = np.array([each.handle for each in items])
        away = pointer.away(handles)
        is_load = new.what == LOAD
        on_node = spot is not None and bool((norm(self.own.nodes - spot) < 1e-9).any())
        if spot is not None and on_node:
            away[away > pointer.away(spot[None])[0] + 0.5] = np.inf
        for at in np.argsort(away)[: int((away <= pointer.reach).sum())]:
            each = items[at]
            doubles = each.case == new.case and abs(each.way @ new.way) > 1 - 1e-6
            if not (is_load and each.is_point) or doubles:
                return each
        if is_load and on_node:
            return None
        shapes = [(each, outline(each, pointer)) for each in items if is_load or not each.is_point]
        owners = [each for each, lines in shapes for _ in lines]
        lines = np.concatenate([np.zeros((0, 2, 3)), *(lines for _, lines in shapes)])
        hit = pointer.view.nearest_segment(lines, pointer.pixel, 0.6 * pointer.reach)
        return None if hit is None else owners[hit]

    def change(self, old: Item, new: Item) -> str | None:
        """A load that gains or loses its case may pass between the model and its check."""
        source = self.holder_of(old)
        moves = old.what == LOAD and bool(old.case) != bool(new.case) and not old.area
        target = self.holder(new, self.own.is_frozen() and source is self.check)
        if not moves or target is source:
            source.check(new)
            return source.change(old, new)
        new = target.planned(replace(new, points=new.ends))
        if target is self.own:
            note = target.add(new)
            Subject.of(target.context).check.remove(old)
            return note
        before, note = places.entries_of(target.obj), target.add(new)
        try:
            source.remove(old)
        except InputError:
            places.write(target.obj, before)
            raise
        return note

    def pick(self, item: Item | None) -> None:
        let_go()
        if item is not None:
            _picked[self.own.obj.name] = item

    def pick_like(self, item: Item) -> None:
        """Pick what an item has become, now that the model has it."""
        alike = [
            each
            for each in reversed(self.items(item.what))
            if each.case == item.case and each.is_point == item.is_point
        ]
        self.pick(min(alike, key=lambda each: norm(each.handle - item.handle), default=None))

    @property
    def picked(self) -> Item | None:
        """An undo, or another tool, may have given its key to another item."""
        was = _picked.get(self.own.obj.name)
        same = (each for each in self.items(was.what) if each.key == was.key) if was else ()
        return next((e for e in same if was and np.allclose(e.handle, was.handle, 0, 1e-4)), None)


def in_hand(context: Any) -> Subject | InputError:
    """`Subject.of` for a redraw or a move of the pointer, with the error in place of raising it."""
    obj = context.view_layer.objects.active
    try:
        if obj is None:
            return Subject.of(context)
        revisions = storage.revision(obj), places.revision(obj)
        key = memo.edits(), context.mode, benches.stage(context), revisions
        with without_waiting():
            return memo.remembered(obj, "supported", key, lambda: Subject.of(context))
    except InputError as error:
        return error


def let_go() -> None:
    _picked.clear()


def outline(item: Item, pointer: Pointer) -> Floats:
    """(k, 2, 3) the lines on which a click picks it: its own, or a point load's arrow."""
    if item.is_point:
        back = item.way * np.sign(item.size) * pointer.reach * per_pixel(pointer.view, item.handle)
        return (item.handle - np.outer([1, 3.5], back))[None]
    points = np.vstack([item.points, item.points[:1]]) if item.area else item.points
    return np.stack([points[:-1], points[1:]], axis=1)


def _gap(item: Item, at: Floats) -> float:
    from strutwork.frame import Place

    return float(Place(item.points, item.area).distances(at[None])[0])
