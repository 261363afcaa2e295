"""The plane graphic statics workbench."""

import bpy

from ..interface import examples
from ..viewport.overlay import painters
from . import clicks, operators, overlay, panel, settings, tools

_EXAMPLES = (operators.New.bl_idname, "GREASEPENCIL"), (operators.AddArch.bl_idname, "SPHERECURVE")
_register, _unregister = bpy.utils.register_classes_factory(
    [*settings.CLASSES, *operators.CLASSES, *clicks.CLASSES, *tools.CLASSES, *panel.CLASSES]
)


def register() -> None:
    _register()
    settings.attach()
    first, *others = tools.TOOLS
    bpy.utils.register_tool(first, separator=True, group=True)
    for before, tool in zip(tools.TOOLS, others, strict=False):
        bpy.utils.register_tool(tool, after={before.bl_idname})
    examples.extend(_EXAMPLES)
    painters.append(overlay.paint)


def unregister() -> None:
    painters.remove(overlay.paint)
    for example in _EXAMPLES:
        examples.remove(example)
    for tool in reversed(tools.TOOLS):
        bpy.utils.unregister_tool(tool)
    settings.detach()
    _unregister()
