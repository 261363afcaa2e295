"""Starts a canopy over an outline: one that is drawn, a selected object's, or a rectangle."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty

from strutwork import InputError
from strutwork.arrays import Floats
from strutwork.progress import Steps, finish

from .. import benches
from ..scene import storage
from ..scene.selection import select_only
from ..scene.sources import world_matrix
from ..scene.units import Units
from ..site import sources
from ..task import Apply, Task
from ..viewport import guides, typed
from ..viewport.drawing import Layer
from ..viewport.outline import Outline
from . import handles, live, settings
from . import model as models
from .model import Model, Part
from .operators import active, applied, fresh_name
from .outline import outline_layer
from .solving import sizing

#: Metres: the height of a new canopy. A drawing that lies over `_ALOFT` gives its own.
_HEIGHT, _ALOFT = 3.0, 2.0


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
        from strutwork.site.outlines import in_plan

        if not self.properties.is_property_set("height"):
            self.height = _HEIGHT / Units.of(context.scene).metres
        if self.points:
            return super().act(context)
        if (obj := _flat_drawing(context)) is None:
            raise InputError("Draw an outline, or select a flat mesh or a closed curve.")
        matrix = np.linalg.inv(self.plane(context)) @ world_matrix(obj)
        faces, edges, _ = sources.read(obj, context.evaluated_depsgraph_get(), matrix)
        rings = in_plan(faces, edges)[1]
        if len(rings) > 1:
            raise InputError(f'"{obj.name}" has holes, but a canopy takes one plain outline.')
        if (level := float(faces.points[:, 2].min())) >= _ALOFT:
            self.height = level / Units.of(context.scene).metres
        self.points = typed.points_text(rings[0].round(5))
        return super().act(context)

    def build(self, context: Any, corners: Floats) -> None:
        from strutwork.building.roofs.framing import area

        table = {"kind": "grid", "on": "columns", "outline": corners.round(9).tolist()}
        # A large canopy gets longer members, and not ever more of them.
        table |= {
            "size": max(1.5, round(area(corners) ** 0.5 / 8, 1)),
            "height": settings.metres(self.height),
        }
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


CLASSES = DrawCanopy, AddCanopy
