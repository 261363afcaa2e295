"""Works out what a click would do, and draws that, the picked item and the others' handles."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, norm, segments_along, unit

from .. import modal, preferences
from ..interface import tool_in_hand
from ..scene.units import Units
from ..viewport.drawing import Colour, Label, Layer, Rank, Shapes, lines, triangles
from ..viewport.snapping import per_pixel
from ..viewport.view import View, reach
from . import settings
from .holder import CLAMP, LOAD, ROLLER, SUPPORT, Item, Pointer
from .subject import Subject, in_hand

#: A support under the origin, one unit tall, as lines across and up.
_PIN = [[(0, 0), (-0.6, -1)], [(-0.6, -1), (0.6, -1)], [(0.6, -1), (0, 0)], [(-0.9, -1), (0.9, -1)]]
_SYMBOLS: dict[str, Any] = {
    ROLLER: [*_PIN, [(-0.9, -1.35), (0.9, -1.35)]],
    CLAMP: [[(-1, 0), (1, 0)], *([(x, 0), (x - 0.4, -0.7)] for x in (-0.8, -0.2, 0.4, 1))],
}
_ARROW = [[(0, 0), (0, 2.8)], [(0, 0), (-0.3, 0.8)], [(0, 0), (0.3, 0.8)]]
#: Pixels to a symbol's unit, and between the symbols along a line.
_UNIT, _APART = 16, 34
#: Where the pointer last was, while a tool is in hand: its region, its pixel, Ctrl and Shift.
hover: dict[str, Any] = {}


@dataclass(frozen=True, eq=False)
class Aim:
    """What a click would do: place a `new` item, unless there is a `refusal`; or pick an `old`."""

    new: Item | None = None
    old: Item | None = None
    refusal: str = ""
    frozen: bool = False

    def words(self, units: Units) -> str:
        if self.refusal or self.new is None:
            return self.refusal or ("" if self.old is None else f"Pick: {self.old.words(units)}")
        return self.new.words(units) + ", for the check" * (self.frozen and not self.new.case)


def pointer_at(context: Any, pixel: Floats, snap: bool = False, free: bool = False) -> Pointer:
    return Pointer(View.of(context), pixel, reach(), snap, free)


def aim(
    subject: Subject,
    what: str,
    chosen: Any,
    pointer: Pointer,
    start: Floats | None = None,
    picks: bool = True,
) -> Aim:
    """With the `chosen` options. A line that is being dragged has a `start`."""
    frozen = subject.own.is_frozen()
    spot = subject.own.spot(what, pointer, start)
    try:
        new = settings.item_of(what, chosen, subject.own, np.zeros((1 + (start is not None), 3)))
        holder = subject.holder(new, frozen)
        spot = spot if holder is subject.own else holder.spot(what, pointer, start)
        if picks and start is None and (old := subject.under(new, pointer, spot)) is not None:
            return Aim(old=old)
        if spot is None:
            return Aim()
        ends = np.array([spot] if start is None or norm(spot - start) == 0 else [start, spot])
        new = settings.item_of(what, chosen, subject.own, ends)
        return Aim(holder.planned(new), frozen=frozen)
    except InputError as error:
        there = None if spot is None else np.array([spot] if start is None else [start, spot])
        return Aim(None if there is None else Item(what, there), refusal=str(error))


def start_of(subject: Subject, what: str, chosen: Any, pointer: Pointer) -> Floats | None:
    """Where a line that begins under the pointer would start."""
    found = aim(subject, what, chosen, pointer, picks=False).new
    return None if found is None else found.points[0]


def symbols(item: Item, view: View, colour: Colour, width: float = 2.5) -> list[Shapes]:
    """Arrows or supports that face the eye, and keep their size on the screen."""
    pixel = per_pixel(view, item.handle) * reach(1)
    points = np.vstack([item.points, item.points[:1]]) if item.area else item.points
    line = replace(item, points=points, area=False)
    count = int(np.clip(line.length / (_APART * pixel), 1, 60)) + 1
    feet = points if item.is_point else line.along(np.linspace(0, 1, count))
    up = -item.way * np.sign(item.size or 1) if item.what == LOAD else item.way
    right, above = unit(view.matrix[:2, :3])
    across = np.cross(up, np.cross(right, above))
    if norm(across) < 0.3:
        # Seen end on, the symbol would be a dot.
        up, across = above, right
    shape = np.array(_ARROW if item.what == LOAD else _SYMBOLS.get(item.kind, _PIN), np.float64)
    size = _UNIT * pixel * (1 if item.is_point else 0.7)
    strokes = [(feet[:, None, None] + size * shape @ [unit(across), up]).reshape(-1, 2, 3)]
    strokes += [segments_along(points)]
    if item.what == LOAD:
        strokes += [segments_along(points + 2.8 * size * up)]
    return lines(np.concatenate(strokes), colour, width)


def layer_of(context: Any, found: Aim) -> Layer:
    view, style = View.of(context), preferences.style(context)
    item = found.new or found.old
    if item is None:
        return Layer(np.eye(4))
    colour = style.fault if found.refusal else style.highlight
    shapes = triangles(view.discs(item.ends, reach(4)), colour)
    if found.refusal:
        shapes += lines(segments_along(item.points), colour, 2.5)
    else:
        shapes += symbols(item, view, colour)
    text = found.words(Units.of(context.scene)).replace(". ", ".\n")
    at = item.handle if item is found.old else item.points[-1]
    return Layer(np.eye(4), shapes, [Label(tuple(at), text, colour, Rank.LIVE)])


def paint(context: Any) -> Iterator[Layer]:
    """While one of the two tools is in hand."""
    what = settings.PLACES.get(tool_in_hand(context))
    if what is None or not isinstance(subject := in_hand(context), Subject):
        return
    view, style = View.of(context), preferences.style(context)
    handles = np.array([each.handle for each in subject.items(what)]).reshape(-1, 3)
    colour = style.reaction if what == SUPPORT else style.load
    yield Layer(np.eye(4), triangles(view.discs(handles, reach(3.5)), colour))
    picked, found = subject.picked, Aim()
    if hover.get("region") == context.region.as_pointer() and not modal.running():
        pointer = pointer_at(context, *hover["pointer"])
        found = aim(subject, what, settings.options(context, what), pointer)
    if picked is not None and picked.what == what:
        words = picked.words(Units.of(context.scene))
        label = Label(tuple(picked.handle), words, style.highlight)
        yield Layer(np.eye(4), symbols(picked, view, style.highlight, 3.5), [label])
    if picked is None or found.old is None or found.old.key != picked.key:
        yield layer_of(context, found)
