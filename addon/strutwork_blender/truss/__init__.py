"""The truss workbench: force diagrams from line drawings."""

import bpy

from ..analysis.model import exact_sources
from ..interface import examples
from ..viewport.overlay import painters
from . import making, model, operators, overlay, panel, settings, tools

_EXAMPLE = making.AddExample.bl_idname, "MOD_TRIANGULATE"
_register, _unregister = bpy.utils.register_classes_factory(
    [*settings.CLASSES, *making.CLASSES, *operators.CLASSES, *tools.CLASSES, *panel.CLASSES]
)
_HOOKS: list[tuple[list, object]] = [
    (examples, _EXAMPLE),
    (painters, overlay.paint),
    (exact_sources, model.exact_nodes),
    (bpy.app.handlers.depsgraph_update_post, model.follow_hand_edits),
]


def register() -> None:
    _register()
    settings.attach()
    before = None
    for tool in tools.TOOLS:
        place = {"after": {before}} if before else {"separator": True, "group": True}
        bpy.utils.register_tool(tool, **place)
        before = tool.bl_idname
    for hooks, hook in _HOOKS:
        hooks.append(hook)


def unregister() -> None:
    for hooks, hook in _HOOKS:
        hooks.remove(hook)
    for tool in reversed(tools.TOOLS):
        bpy.utils.unregister_tool(tool)
    settings.detach()
    _unregister()
