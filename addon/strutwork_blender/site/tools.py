"""The site's tools in the toolbar."""

from __future__ import annotations

from typing import Any

import bpy

from ..viewport import dimension
from ..viewport.drag import HELD
from . import drags, drawing, handles


def _keymap(*operators: Any) -> tuple[Any, ...]:
    """A press goes to each operator in turn. A click that none takes selects."""
    press = {"type": "LEFTMOUSE", "value": "PRESS", **HELD}
    pick = {"properties": [("pick", True)]}
    select = "view3d.select", {"type": "LEFTMOUSE", "value": "CLICK"}, None
    return *((operator.bl_idname, press, pick) for operator in operators), select


class _Tool(bpy.types.WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"


class Shape(_Tool):
    bl_idname = handles.SHAPE_TOOL
    bl_label = "Move in Site"
    bl_description = (
        "Drag a support, a load, a corner, the height, an edge's curve or a rib's force.\n"
        "Click one to pick it, or click a dimension to type it"
    )
    bl_icon = "ops.transform.push_pull"
    bl_keymap = (dimension.KEY, *_keymap(*drags.DRAGS), dimension.KEY)


class Ribs(_Tool):
    bl_idname = handles.RIB_TOOL
    bl_label = "Rib"
    bl_description = "Click the two ends of a rib, or click one and type its length"
    bl_icon = "ops.gpencil.primitive_arc"
    bl_keymap = drawing.DrawRib.keymap()


class VaultOutline(_Tool):
    bl_idname = handles.OUTLINE_TOOL
    bl_label = "Draw Vault"
    bl_description = "Click the corners of a new vault's site, or type the sides' lengths"
    bl_icon = "ops.gpencil.primitive_polyline"
    bl_keymap = drawing.DrawSite.keymap(kind="VAULT")


class LayoutOutline(_Tool):
    bl_idname = handles.SPACE_TOOL
    bl_label = "Draw Layout"
    bl_description = "Click the corners of the space for a new truss, from the front or from above"
    bl_icon = "ops.gpencil.primitive_box"
    bl_keymap = drawing.DrawSite.keymap(kind="LAYOUT")


class Holes(_Tool):
    bl_idname = handles.HOLE_TOOL
    bl_label = "Hole"
    bl_description = "Click the corners of an opening, on the site's plan"
    bl_icon = "ops.gpencil.primitive_circle"
    bl_keymap = drawing.DrawHole.keymap()


TOOLS = Shape, VaultOutline, LayoutOutline, Holes, Ribs
