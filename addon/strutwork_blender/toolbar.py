"""Puts the workbenches' tools in the toolbar."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import bpy

from . import tool_icons
from .interface import OURS, tool_in_hand
from .keys import Keys

#: The keymaps that have the drag which moves the selection; a tool's own keymap comes before them.
_MODES = "Object Mode", "Mesh"
_keys = Keys()


class MissedDrag(bpy.types.Operator):
    """Do nothing with a drag that misses a Strutwork tool's handles, so that nothing is moved"""

    bl_idname = "strutwork.missed_drag"
    bl_label = "Missed Drag"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return tool_in_hand(context).startswith(OURS)

    def execute(self, context: Any) -> set[str]:
        return {"CANCELLED"}


def add_tools(tools: Sequence[Any]) -> None:
    """They share one button, in this order."""
    tool_icons.give(tools)
    bpy.utils.register_tool(tools[0], separator=True, group=len(tools) > 1)
    for before, tool in pairwise(tools):
        bpy.utils.register_tool(tool, after={before.bl_idname})


def remove_tools(tools: Sequence[Any]) -> None:
    for tool in reversed(tools):
        bpy.utils.unregister_tool(tool)


def register() -> None:
    bpy.utils.register_class(MissedDrag)
    for mode in _MODES:
        _keys.bind(mode, MissedDrag.bl_idname, {"type": "LEFTMOUSE", "value": "CLICK_DRAG"})


def unregister() -> None:
    _keys.clear()
    bpy.utils.unregister_class(MissedDrag)
