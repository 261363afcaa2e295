"""The 3D graphic statics workbench."""

import bpy

from ..interface import examples
from ..viewport.overlay import painters
from . import operators, overlay, panel, settings, tools

_EXAMPLE = operators.AddVault.bl_idname, "MESH_CONE"
_register, _unregister = bpy.utils.register_classes_factory(
    [*settings.CLASSES, *operators.CLASSES, *tools.CLASSES, *panel.CLASSES]
)


def register() -> None:
    _register()
    settings.attach()
    bpy.utils.register_tool(tools.Inspect, separator=True)
    examples.append(_EXAMPLE)
    painters.append(overlay.paint)


def unregister() -> None:
    painters.remove(overlay.paint)
    examples.remove(_EXAMPLE)
    bpy.utils.unregister_tool(tools.Inspect)
    settings.detach()
    _unregister()
