"""The site's tools in the toolbar."""

from __future__ import annotations

from typing import Any

import bpy

from . import drags, handles, placing


def _keymap(*operators: Any) -> tuple[Any, ...]:
    """A press goes to each operator in turn. A click that none takes selects."""
    press, pick = {"type": "LEFTMOUSE", "value": "PRESS"}, {"properties": [("pick", True)]}
    select = "view3d.select", {"type": "LEFTMOUSE", "value": "CLICK"}, None
    return *((operator.bl_idname, press, pick) for operator in operators), select


class _Tool(bpy.types.WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"


class Shape(_Tool):
    bl_idname = handles.SHAPE_TOOL
    bl_label = "Shape Site"
    bl_description = "Drag a support, a load, the height, an edge's curve or a rib's force"
    bl_icon = "ops.transform.push_pull"
    bl_keymap = _keymap(*drags.CLASSES)


class Supports(_Tool):
    bl_idname = handles.SUPPORT_TOOL
    bl_label = "Site Supports"
    bl_description = "Click to add a support or to remove one. Drag for a wall"
    bl_icon = "ops.mesh.primitive_cone_add_gizmo"
    bl_keymap = _keymap(placing.PlaceSupport)


class Loads(_Tool):
    bl_idname = handles.LOAD_TOOL
    bl_label = "Site Loads"
    bl_description = "Click to add a load or to remove one. Drag for a load along a line"
    bl_icon = "ops.mesh.extrude_region_move"
    bl_keymap = _keymap(placing.PlaceLoad)


class Ribs(_Tool):
    bl_idname = handles.RIB_TOOL
    bl_label = "Vault Ribs"
    bl_description = "Drag across a vault to draw a rib. Click a rib to remove it"
    bl_icon = "ops.gpencil.primitive_arc"
    bl_keymap = _keymap(placing.DrawRib)


TOOLS = Shape, Supports, Loads, Ribs
