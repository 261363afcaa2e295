"""Shows a roof's own outline, and changes its corners and the lengths of its sides."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from bpy.props import BoolProperty, FloatProperty, IntProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm, segment_distance, segments_along, unit

from ..viewport import guides, snapping, typed
from ..viewport.dimension import Dimension
from ..viewport.drawing import Colour, Layer, Style, lines
from ..viewport.outline import corners_of
from ..viewport.view import View
from . import handles, settings
from .columns import entries
from .dragging import PlanDrag
from .handles import APART, CORNER, closed
from .model import Model
from .operators import Change, active


def outline_layer(
    context: Any, matrix: Floats, corners: Floats, height: float, colour: Colour, measured: bool
) -> Layer:
    """(k, 2) corners on the ground and up at the roof, perhaps with the sides' lengths."""
    low = closed(np.pad(corners, ((0, 0), (0, 1))))
    high = low + np.array([0, 0, height])
    shapes = lines(segments_along(low), colour, 2) + lines(segments_along(high), colour, 1.5, 0.8)
    if measured and len(corners) <= 40:
        shapes += lines(np.stack([low, high], axis=1), colour, 1, 0.3)
        words, sides = typed.length_words(context.scene), segments_along(low)
        # A side's middle is a handle, so its length is written to one side of that.
        labels = [
            Dimension("Side", SetSide.bl_idname, "length", {"index": at}).label(
                0.68 * start + 0.32 * end, words(float(norm(end - start)))
            )
            for at, (start, end) in enumerate(sides)
        ]
        return Layer(matrix, shapes, labels)
    return Layer(matrix, shapes)


def _outline(model: Model, obj: Any, index: int) -> Floats:
    """(k, 2) a roof's own outline, which has a corner `index` and may be changed by hand."""
    outline = model.roof(obj).outline
    if outline is None or index >= len(outline):
        raise InputError(f"The roof has no outline of its own with a corner {index}.")
    if any(isinstance(each, str) for place in model.part(obj).table["outline"] for each in place):
        raise InputError("This outline follows variables. Change those.")
    return outline


def redrawn(
    model: Model,
    obj: Any,
    old: Floats,
    new: Floats,
    stretch: Callable[[Floats], Floats] | None = None,
) -> Model:
    """With a `new` outline. If it has the `old` one's corners, columns on its sides go along.

    The other columns stay, unless a `stretch` says where they go.
    """
    import shapely

    from strutwork.planar import inside

    corners_of(new)
    if norm(np.diff(closed(new), axis=0)).min() < APART:
        raise InputError("Two corners would be in one place.")
    roof, part, columns = model.roof(obj), model.part(obj), entries(model, obj)
    region = shapely.polygons(new).buffer(roof.overhang + 1e-3)
    for column, entry in zip(roof.columns, columns, strict=True):
        gaps, shares = segment_distance(column.at, old, np.roll(old, -1, axis=0))
        at, side = column.at, int(gaps.argmin())
        if entry["at"] == at.tolist():
            if len(old) == len(new) and gaps[side] < 1e-4:
                at = new[side] + shares[side] * (new[(side + 1) % len(new)] - new[side])
            elif stretch is not None:
                at = stretch(at)
            entry["at"] = at.round(9).tolist()
        if not inside(region, at[None])[0]:
            raise InputError(
                f"The column at ({at[0]:.4g}, {at[1]:.4g}) would be left outside. Move it first."
            )
    table = part.table | {"outline": new.tolist()} | ({"columns": columns} if columns else {})
    return model.with_part(replace(part, table=table))


class MoveCorner(PlanDrag):
    """Move a corner of the roof's outline, with the columns that stand on its two sides"""

    bl_idname = "strutwork.building_move_corner"
    bl_label = "Move Corner"
    kind = CORNER

    insert: BoolProperty(
        name="Insert",
        description="Add a corner before this one, and move that",
        options={"SKIP_SAVE", "HIDDEN"},
    )

    def take_hold(self, view: View, pixel: Floats) -> bool:
        if super().take_hold(view, pixel):
            return True
        side = snapping.nearest_point(view, handles.middles(self.found.corners), pixel)
        if side is not None:
            self.index, self.insert = (side + 1) % len(self.found.corners), True
        return side is not None

    def start(self, model: Model, obj: Any) -> Floats:
        self._old = old = _outline(model, obj, self.index)
        if self.insert:
            self._old = np.insert(old, self.index, handles.middles(old)[self.index - 1], axis=0)
        return np.append(self._old[self.index], 0.0)

    def _moved_to(self, at: Floats) -> Floats:
        return np.where(np.arange(len(self._old))[:, None] == self.index, at[:2], self._old)

    def changed(self, model: Model, obj: Any, at: Floats) -> Model:
        return redrawn(model, obj, self._old, self._moved_to(at))

    def ghost(self, context: Any, at: Floats, sound: bool) -> Layer:
        found, colour = self.found, guides.LIVE if sound else Style.fault
        return outline_layer(context, found.matrix, self._moved_to(at), found.height, colour, True)


class RemoveCorner(Change):
    """Take a corner out of the roof's outline"""

    bl_idname = "strutwork.building_remove_corner"
    bl_label = "Remove Corner"

    index: IntProperty(name="Corner", description="Its place in the outline, from 0", min=0)

    def changed(self, context: Any) -> Model:
        model, obj = self.model(context), active(context)
        old = _outline(model, obj, self.index)
        return redrawn(model, obj, old, np.delete(old, self.index, axis=0))

    def done(self, context: Any) -> None:
        handles.let_go()


class SetSide(Change):
    """Set the length of a side of the outline. All that lies beyond its middle moves along it"""

    bl_idname = "strutwork.building_set_side"
    bl_label = "Set Length"

    index: IntProperty(name="Side", description="The corner that it starts at, from 0", min=0)
    length: FloatProperty(name="Length", unit="LENGTH", min=0, precision=3)

    def changed(self, context: Any) -> Model:
        model, obj = self.model(context), active(context)
        old = _outline(model, obj, self.index)
        start, end = closed(old)[self.index : self.index + 2]
        way = unit(end - start)

        def stretched(points: Floats) -> Floats:
            beyond = (points - (start + end) / 2) @ way > 1e-9
            more = settings.metres(self.length) - norm(end - start)
            return (points + more * np.multiply.outer(beyond, way)).round(9)

        return redrawn(model, obj, old, stretched(old), stretched)


CLASSES = MoveCorner, RemoveCorner, SetSide
