"""The toolbar's Support and Load, and what the sidebar shows of them."""

from __future__ import annotations

from typing import Any

import bpy

from .. import warm_up
from ..interface import draw_tool, paragraph, tool_in_hand
from ..picked import Picked
from ..scene.units import Units
from ..viewport.view import View
from . import preview, settings
from .holder import SUPPORT, Holder
from .operators import MovePlaced, PlaceLoad, PlaceSupport, RemovePlaced
from .settings import KINDS, LOAD_TOOL, PLACES, SUPPORT_TOOL
from .subject import Subject, in_hand, let_go


class Hover(bpy.types.Operator):
    """Show what a click would place or pick"""

    bl_idname = "strutwork.placing_hover"
    bl_label = "Preview Support or Load"
    bl_options = {"INTERNAL"}

    def invoke(self, context: Any, event: Any) -> set[str]:
        warm_up.start()
        pointer = View.of(context).mouse(event), event.ctrl, event.shift
        preview.hover.update(region=context.region.as_pointer(), pointer=pointer)
        context.area.tag_redraw()
        return {"PASS_THROUGH"}


def _keymap(operator: Any, *more: dict[str, Any]) -> tuple[Any, ...]:
    press, pick = {"type": "LEFTMOUSE", "value": "PRESS"}, {"properties": [("pick", True)]}
    events = press | {"ctrl": -1, "shift": -1}, *more
    hover = Hover.bl_idname, {"type": "MOUSEMOVE", "value": "ANY", "any": True}, None
    return *((operator.bl_idname, event, pick) for event in events), hover


class SupportTool(bpy.types.WorkSpaceTool):
    bl_space_type, bl_context_mode = "VIEW_3D", "OBJECT"
    bl_idname, bl_label = SUPPORT_TOOL, "Support"
    bl_description = "Click to support the active model, or drag for a wall.\nClick one to pick it"
    bl_icon = "ops.mesh.primitive_cone_add_gizmo"
    bl_keymap = _keymap(PlaceSupport)


class LoadTool(bpy.types.WorkSpaceTool):
    bl_space_type, bl_context_mode = "VIEW_3D", "OBJECT"
    bl_idname, bl_label = LOAD_TOOL, "Load"
    bl_description = (
        "Click to load the active model, or drag for a load along a line.\n"
        "Type a number for its size. Click one to pick it"
    )
    bl_icon = "ops.mesh.extrude_region_move"
    bl_keymap = _keymap(PlaceLoad, {"type": "TEXTINPUT", "value": "ANY", "any": True})


def picked_item(context: Any) -> Picked | None:
    """What G and X act on: the support or the load that the tool in hand has picked."""
    what = PLACES.get(tool_in_hand(context))
    if what is None or not isinstance(subject := in_hand(context), Subject):
        return None
    if (item := subject.picked) is None or item.what != what:
        return None
    which = {"what": what, "item": item.key}
    return Picked((MovePlaced.bl_idname, which), (RemovePlaced.bl_idname, which), let_go)


def draw(context: Any, layout: Any) -> None:
    """For the sidebar: the two buttons, the options of the tool in hand, and what it has picked."""
    if context.mode != "OBJECT":
        return
    row = layout.row(align=True)
    draw_tool(context, row, SupportTool)
    draw_tool(context, row, LoadTool)
    if (what := PLACES.get(tool_in_hand(context))) is None:
        return
    subject, column = in_hand(context), layout.box().column()
    if not isinstance(subject, Subject):
        paragraph(context, column, str(subject))
        return
    frozen = subject.own.is_frozen()
    kinds = Holder.kinds if frozen else subject.own.kinds
    if what == SUPPORT:
        settings.draw_support(column, settings.options(context, what), kinds)
    else:
        settings.draw_load(column, settings.options(context, what))
    if frozen:
        paragraph(context, column, "The shape is frozen: this goes to the check.")
    if (picked := subject.picked) is None or picked.what != what:
        return
    column = layout.box().column(align=True)
    row = column.row(align=True)
    name = (PlaceSupport if what == SUPPORT else PlaceLoad).bl_idname
    text = f"Picked: {picked.words(Units.of(context.scene))}"
    buttons = [row.operator(name, text=text, translate=False)]
    row.operator(RemovePlaced.bl_idname, text="", icon="X")
    row = column.row(align=True)
    for kind, label, _ in KINDS if what == SUPPORT else ():
        if kind != picked.kind and kind in kinds:
            buttons.append(row.operator(name, text=f"Make {label}"))
            buttons[-1].kind = kind
    for button in buttons:
        button.change, button.item = True, picked.key


TOOLS = SupportTool, LoadTool
CLASSES = (Hover,)
