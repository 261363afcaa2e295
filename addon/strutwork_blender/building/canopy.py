"""Starts a canopy over an outline, and moves, adds and removes the corners of any outline."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm, segment_distance, segments_along
from strutwork.planar import cross, inside, lifted
from strutwork.progress import Steps, finish

from .. import benches
from ..scene import storage
from ..scene.selection import select_only
from ..scene.sources import world_matrix
from ..scene.units import Units
from ..site import sources
from ..task import Apply, Task
from ..viewport import guides, snapping, typed
from ..viewport.drawing import Colour, Layer, Style, lines
from ..viewport.outline import Outline, corners_of
from ..viewport.view import View
from . import handles, live, settings
from . import model as models
from .columns import entries
from .dragging import PlanDrag
from .handles import APART, CORNER, closed
from .model import Model, Part
from .operators import Change, active, applied, fresh_name
from .solving import sizing

#: Metres: the height of a new canopy. A drawing that lies over `_ALOFT` gives its own.
_HEIGHT, _ALOFT = 3.0, 2.0


def outline_layer(
    context: Any, matrix: Floats, corners: Floats, height: float, colour: Colour, measured: bool
) -> Layer:
    """(k, 2) corners on the ground and up at the roof, perhaps with the sides' lengths."""
    low = closed(lifted(corners))
    high = low + np.array([0, 0, height])
    shapes = lines(segments_along(low), colour, 2) + lines(segments_along(high), colour, 1.5, 0.8)
    if measured and len(corners) <= 40:
        shapes += lines(np.stack([low, high], axis=1), colour, 1, 0.3)
        words = typed.length_words(context.scene)
        return Layer(matrix, shapes, guides.lengths(low, words, colour))
    return Layer(matrix, shapes)


def _flat_drawing(context: Any) -> Any:
    """The active object, if it is selected, the user's own, and level."""
    obj = active(context)
    if getattr(obj, "type", "") not in ("MESH", "CURVE") or storage.kind_of(obj):
        return None
    sizes = np.ptp(np.array(obj.bound_box) @ world_matrix(obj)[:3, :3].T, axis=0)
    # A curve's box is grown by the radius of its points.
    is_level = obj.type == "CURVE" or sizes[2] <= 0.01 * sizes[:2].min()
    return obj if obj.select_get() and is_level else None


class DrawCanopy(Outline):
    """Draw the outline of a space frame, and then click its columns. A selected flat mesh or \
closed curve gives the outline"""

    bl_idname = "strutwork.building_canopy"
    bl_label = "Canopy"
    first_prompt = "Click the first corner of the canopy, on the ground"

    height: FloatProperty(
        name="Height",
        description="Of its underside",
        unit="LENGTH",
        default=_HEIGHT,
        min=0.001,
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Switch to Object Mode")
        return context.mode == "OBJECT"

    def invoke(self, context: Any, event: Any) -> set[str]:
        return self.execute(context) if _flat_drawing(context) else super().invoke(context, event)

    def preview_outline(self, context: Any, corners: Floats) -> list[Layer]:
        layer = outline_layer(context, self.plane(context), corners, _HEIGHT, guides.LIVE, True)
        return [replace(layer, labels=[])]

    def act(self, context: Any) -> None:
        if not self.properties.is_property_set("height"):
            self.height = _HEIGHT / Units.of(context.scene).metres
        if self.points:
            return super().act(context)
        if (obj := _flat_drawing(context)) is None:
            raise InputError("Draw an outline, or select a flat mesh or a closed curve.")
        matrix = np.linalg.inv(self.plane(context)) @ world_matrix(obj)
        faces, edges, _ = sources.read(obj, context.evaluated_depsgraph_get(), matrix)
        rings = sources.in_plan(faces, edges)[1]
        if len(rings) > 1:
            raise InputError(f'"{obj.name}" has holes, but a canopy takes one plain outline.')
        if (level := float(faces.points[:, 2].min())) >= _ALOFT:
            self.height = level / Units.of(context.scene).metres
        self.points = typed.points_text(rings[0].round(5))
        return super().act(context)

    def build(self, context: Any, corners: Floats) -> None:
        area = abs(float(cross(corners, np.roll(corners, -1, axis=0)).sum())) / 2
        table = {"kind": "grid", "on": "columns", "outline": corners.round(9).tolist()}
        # A large canopy gets longer members, and not ever more of them.
        table |= {"size": max(1.5, round(area**0.5 / 8, 1)), "height": settings.metres(self.height)}
        model = Model(None, None, (Part(fresh_name("Canopy"), table),), {})
        model.scheme()
        found = finish(sizing(model)) if bpy.app.background else None
        # In a window it is laid out afterwards, so an unfit outline is kept to be mended.
        model = models.store(context, model)
        model.root.location = context.scene.cursor.location
        select_only(context, [model.root])
        if found is not None:
            live.adopt(context, model, found)
        live.follow()
        benches.show(context, "building")
        if getattr(context.area, "type", "") == "VIEW_3D" and not bpy.app.background:
            bpy.ops.wm.tool_set_by_id(name=handles.COLUMN_TOOL)


class AddCanopy(Task):
    """Add a roof that stands on four columns"""

    bl_idname = "strutwork.building_add_canopy"
    bl_label = "Canopy on Columns"

    kind: EnumProperty(name="Kind", items=settings.KINDS[:4], default="GRID")
    length: FloatProperty(name="Length", unit="LENGTH", default=9, min=0.001)
    width: FloatProperty(name="Width", unit="LENGTH", default=6, min=0.001)
    height: FloatProperty(name="Height", unit="LENGTH", default=3.5, min=0.001)

    def steps(self, context: Any) -> Steps[Apply]:
        for name in ("length", "width", "height"):
            if not self.properties.is_property_set(name):
                setattr(self, name, getattr(self, name) / Units.of(context.scene).metres)
        x, y, height = map(settings.metres, (self.length, self.width, self.height))
        corners = [[0, 0], [x, 0], [x, y], [0, y]]
        table = {"kind": self.kind.lower(), "on": "columns", "columns": corners, "outline": corners}
        part = Part(fresh_name("Canopy"), table | {"height": height})
        return (yield from applied(Model(None, None, (part,), {})))


def _outline(model: Model, obj: Any, index: int) -> Floats:
    """(k, 2) a roof's own outline, which has a corner `index` and may be changed by hand."""
    outline = model.roof(obj).outline
    if outline is None or index >= len(outline):
        raise InputError(f"The roof has no outline of its own with a corner {index}.")
    if any(isinstance(each, str) for place in model.part(obj).table["outline"] for each in place):
        raise InputError("This outline follows variables. Change those.")
    return outline


def _redrawn(model: Model, obj: Any, old: Floats, new: Floats) -> Model:
    """With a `new` outline. If it has the `old` one's corners, columns on its sides go along."""
    import shapely

    corners_of(new)
    if norm(np.diff(closed(new), axis=0)).min() < APART:
        raise InputError("Two corners would be in one place.")
    roof, part, columns = model.roof(obj), model.part(obj), entries(model, obj)
    region = shapely.polygons(new).buffer(roof.overhang + 1e-3)
    for column, entry in zip(roof.columns, columns, strict=True):
        gaps, shares = segment_distance(column.at, old, np.roll(old, -1, axis=0))
        at, side = column.at, int(gaps.argmin())
        if len(old) == len(new) and gaps[side] < 1e-4 and entry["at"] == at.tolist():
            at = new[side] + shares[side] * (new[(side + 1) % len(new)] - new[side])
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
        return _redrawn(model, obj, self._old, self._moved_to(at))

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
        return _redrawn(model, obj, old, np.delete(old, self.index, axis=0))

    def done(self, context: Any) -> None:
        handles.let_go()


CLASSES = DrawCanopy, AddCanopy, MoveCorner, RemoveCorner
