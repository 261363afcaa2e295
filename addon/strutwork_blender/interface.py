"""The sidebar's tab, and the pieces that its panels share."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping
from typing import Any

import bpy

OURS, SELECT = "strutwork.", "builtin.select_box"


class Sidebar(bpy.types.Panel):
    """The base of every panel in the Strutwork tab."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Strutwork"


def paragraph(context: Any, layout: Any, text: str) -> None:
    """Text of any length; Blender's labels do not wrap."""
    letters = (context.region.width / context.preferences.system.ui_scale - 50) / 6.3
    column = layout.column(align=True)
    column.scale_y = 0.8
    for line in textwrap.wrap(text, max(int(letters), 12)):
        column.label(text=line)


def draw_verdict(context: Any, layout: Any, warning: tuple[str, str] | None, sound: str) -> None:
    """A warning's heading and its message, or the word `sound` if there is none."""
    heading = layout.row()
    heading.alert = warning is not None
    heading.label(text=warning[0] if warning else sound, icon="ERROR" if warning else "CHECKMARK")
    if warning:
        paragraph(context, layout, warning[1])


def draw_figures(layout: Any, figures: Mapping[str, str]) -> None:
    """A table of names and values."""
    table = layout.column(align=True)
    for name, text in figures.items():
        row = table.split(factor=0.54)
        row.label(text=name)
        row.label(text=text)


def tool_in_hand(context: Any) -> str:
    """The name of the toolbar's active tool."""
    tools = context.workspace.tools if context.workspace else None
    tool = None if tools is None else tools.from_space_view3d_mode(context.mode)
    return "" if tool is None else tool.idname


def tool_name(tool: Any) -> str:
    """Blender needs labels that differ, as "Move in Walls". The sidebar has only "Move"."""
    return str(tool.bl_label).partition(" in ")[0]


def draw_tool(context: Any, layout: Any, tool: Any) -> None:
    """A button that takes a toolbar tool in hand. It is then lit, and puts the tool away."""
    lit = tool_in_hand(context) == tool.bl_idname
    button = layout.operator("wm.tool_set_by_id", text=tool_name(tool), depress=lit)
    button.name = SELECT if lit else tool.bl_idname


def put_tool_away(context: Any) -> None:
    """If one of our tools is in hand in the context's 3D Viewport, take Blender's own."""
    if getattr(context.area, "type", "") == "VIEW_3D" and tool_in_hand(context).startswith(OURS):
        bpy.ops.wm.tool_set_by_id(name=SELECT)
