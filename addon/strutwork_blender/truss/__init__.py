"""The truss workbench: force diagrams from line drawings."""

from itertools import pairwise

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
    bpy.utils.register_tool(tools.TOOLS[0], separator=True, group=True)
    for before, tool in pairwise(tools.TOOLS):
        bpy.utils.register_tool(tool, after={before.bl_idname})
    for hooks, hook in _HOOKS:
        hooks.append(hook)


def unregister() -> None:
    for hooks, hook in _HOOKS:
        hooks.remove(hook)
    for tool in reversed(tools.TOOLS):
        bpy.utils.unregister_tool(tool)
    settings.detach()
    _unregister()
