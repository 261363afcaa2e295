"""Tools that click columns under a frame, and a roof over rooms."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty

from ..scene.meshes import read_points
from ..scene.sources import world_matrix
from ..viewport import snapping
from ..viewport.view import View
from . import model as models
from .operators import AddColumn, CoverRoom, active


class Click(bpy.types.Operator):
    """Act on the node, or on the place in plan, that is under the pointer"""

    bl_idname = "strutwork.building_click"
    bl_label = "Pick in Building"
    bl_options = {"INTERNAL"}

    action: EnumProperty(
        name="Action",
        items=[(key, key.title(), "") for key in ("COLUMN", "REMOVE", "ROOM")],
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Any, event: Any) -> set[str]:
        obj, ops, chosen = active(context), bpy.ops.strutwork, context.scene.strutwork_building
        if not (CoverRoom if self.action == "ROOM" else AddColumn).poll(context):
            return {"PASS_THROUGH"}
        matrix = models.matrix_of(models.root_of(obj), context.scene)
        view = View.of(context).through(matrix)
        change = np.linalg.pinv(matrix) @ world_matrix(obj)
        nodes = read_points(obj.data) @ change[:3, :3].T + change[:3, 3]
        pixel, level = view.mouse(event), 0.0
        node = None if self.action == "ROOM" else snapping.nearest_point(view, nodes, pixel)
        if self.action == "ROOM" and len(floor := read_points(models.root_of(obj).data)):
            level = max(float(floor[:, 2].min()), 0.0)
        point = snapping.on_level(view, pixel, level) if node is None else nodes[node]
        if point is None:
            return {"PASS_THROUGH"}
        at = point[:2].round(1 if node is None else 4)
        try:
            if self.action == "ROOM":
                ops.building_cover_room("EXEC_DEFAULT", True, at=at)
            else:
                kind = {"foot": chosen.foot, "branches": 4 * chosen.branching}
                ops.building_add_column(
                    "EXEC_DEFAULT", True, at=at, remove=self.action == "REMOVE", **kind
                )
        except RuntimeError as error:
            self.report({"ERROR"}, str(error).removeprefix("Error: ").strip())
            return {"CANCELLED"}
        return {"FINISHED"}


def _bind(action: str, **keys: bool) -> tuple[Any, ...]:
    event = {"type": "LEFTMOUSE", "value": "CLICK", **keys}
    return Click.bl_idname, event, {"properties": [("action", action)]}


def draw_column_settings(context: Any, layout: Any, tool: Any = None) -> None:
    layout.prop(context.scene.strutwork_building, "foot", text="")
    layout.prop(context.scene.strutwork_building, "branching")


class _Tool(bpy.types.WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"


class ColumnTool(_Tool):
    bl_idname = "strutwork.building_columns"
    bl_label = "Columns"
    bl_description = (
        "Click a node of the active frame, or the ground under it, to stand a column there.\n"
        "Ctrl-click removes the nearest"
    )
    bl_icon = "ops.mesh.primitive_cylinder_add_gizmo"
    bl_keymap = _bind("COLUMN"), _bind("REMOVE", ctrl=True)
    draw_settings = draw_column_settings


class RoomTool(_Tool):
    bl_idname = "strutwork.building_rooms"
    bl_label = "Cover Rooms"
    bl_description = (
        "Click the floor of each room that the roof is to cover. Click again to uncover"
    )
    bl_icon = "ops.mesh.primitive_grid_add_gizmo"
    bl_keymap = (_bind("ROOM"),)


TOOLS = ColumnTool, RoomTool
CLASSES = (Click,)
