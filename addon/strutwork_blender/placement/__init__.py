"""The Support and Load tools, which work on any model.

A workbench's `placer` gives the `holder.Holder` of its models. The analysis's takes any other mesh.
"""

import bpy

from .. import modal, picked, sidebar, tool_icons, toolbar
from . import operators, preview, settings, subject, tools
from .settings import LOAD_TOOL, SUPPORT_TOOL
from .tools import draw

__all__ = ["LOAD_TOOL", "SUPPORT_TOOL", "draw", "register", "unregister"]

_CLASSES = *settings.CLASSES, *operators.CLASSES, *tools.CLASSES


def register() -> None:
    for kind in _CLASSES:
        bpy.utils.register_class(kind)
    settings.attach()
    tool_icons.give(tools.TOOLS)
    for at, tool in enumerate(tools.TOOLS):
        bpy.utils.register_tool(tool, separator=not at)
    modal.waiting.append(preview.paint)
    sidebar.shared_tools.append(draw)
    picked.pickers.insert(0, tools.picked_item)


def unregister() -> None:
    picked.pickers.remove(tools.picked_item)
    sidebar.shared_tools.remove(draw)
    modal.waiting.remove(preview.paint)
    toolbar.remove_tools(tools.TOOLS)
    settings.detach()
    for kind in reversed(_CLASSES):
        bpy.utils.unregister_class(kind)
    subject.let_go()
    preview.hover.clear()
