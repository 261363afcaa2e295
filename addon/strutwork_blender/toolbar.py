"""Puts the workbenches' tools in the toolbar."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import bpy


class MissedDrag(bpy.types.Operator):
    """Do nothing with a drag that starts beside the handles. Blender would move the selection"""

    bl_idname = "strutwork.missed_drag"
    bl_label = "Missed Drag"
    bl_options = {"INTERNAL"}

    def execute(self, context: Any) -> set[str]:
        return {"CANCELLED"}


_LAST_KEY = MissedDrag.bl_idname, {"type": "LEFTMOUSE", "value": "CLICK_DRAG"}, None


def add_tools(tools: Sequence[Any]) -> None:
    """They share one button, in this order."""
    for at, tool in enumerate(tools):
        if tool.bl_keymap and _LAST_KEY not in tool.bl_keymap:
            tool.bl_keymap = (*tool.bl_keymap, _LAST_KEY)
        if at:
            bpy.utils.register_tool(tool, after={tools[at - 1].bl_idname})
        else:
            bpy.utils.register_tool(tool, separator=True, group=len(tools) > 1)


def remove_tools(tools: Sequence[Any]) -> None:
    for tool in reversed(tools):
        bpy.utils.unregister_tool(tool)


register, unregister = bpy.utils.register_classes_factory([MissedDrag])
