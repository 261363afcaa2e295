"""Follows the pointer over the active frame, with no tool, for the overlay to describe."""

from __future__ import annotations

from typing import Any

import bpy

from ..keys import Keys
from ..viewport.view import View
from . import model, overlay

_keys = Keys()


class PointAt(bpy.types.Operator):
    """Say what the member or the support under the pointer carries"""

    bl_idname = "strutwork.point_at"
    bl_label = "Point At"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        obj = context.active_object
        if not (model.is_frame(obj) and model.KEY in obj and context.region_data):
            return False
        return overlay.can_point(context) and context.scene.strutwork_analysis.show

    def invoke(self, context: Any, event: Any) -> set[str]:
        obj = context.active_object
        view = View.of(context).through(overlay.matrix_of(context, obj))
        scale = context.preferences.system.ui_scale or 1.0
        hit = overlay.pick(overlay.shown(context, obj), view, view.mouse(event), scale)
        now = {} if hit is None else {obj.as_pointer(): hit}
        if now != overlay.pointed:
            overlay.pointed.clear()
            overlay.pointed.update(now)
            context.area.tag_redraw()
        return {"PASS_THROUGH"}


def register() -> None:
    bpy.utils.register_class(PointAt)
    _keys.bind("Object Mode", PointAt.bl_idname, {"type": "MOUSEMOVE", "value": "ANY"})


def unregister() -> None:
    _keys.clear()
    overlay.pointed.clear()
    bpy.utils.unregister_class(PointAt)
