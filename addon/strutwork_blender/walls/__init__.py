"""The wall-sketch workbench."""

import bpy

from ..interface import examples
from ..toolbar import add_tools, remove_tools
from ..viewport.overlay import painters
from . import (
    constraint_operators,
    dragging,
    drawing,
    exchange,
    operators,
    overlay,
    panel,
    settings,
    tools,
)

_EXAMPLE = exchange.AddSample.bl_idname, "MOD_BUILD"
_register, _unregister = bpy.utils.register_classes_factory(
    [
        cls
        for part in (
            settings,
            operators,
            constraint_operators,
            exchange,
            drawing,
            dragging,
            tools,
            panel,
        )
        for cls in part.CLASSES
    ]
)


def register() -> None:
    _register()
    settings.attach()
    add_tools(tools.TOOLS)
    bpy.types.TEXT_HT_header.append(panel.draw_text_header)
    examples.append(_EXAMPLE)
    painters.append(overlay.paint)


def unregister() -> None:
    painters.remove(overlay.paint)
    examples.remove(_EXAMPLE)
    bpy.types.TEXT_HT_header.remove(panel.draw_text_header)
    remove_tools(tools.TOOLS)
    settings.detach()
    _unregister()
