"""The truss workbench: force diagrams from line drawings."""

import bpy

from ..analysis.model import exact_sources
from ..interface import examples
from ..toolbar import add_tools, remove_tools
from ..viewport.overlay import painters
from . import model, object_operators, operators, overlay, panel, settings, tools

_EXAMPLE = object_operators.AddExample.bl_idname, "MOD_TRIANGULATE"
_register, _unregister = bpy.utils.register_classes_factory(
    [
        *settings.CLASSES,
        *object_operators.CLASSES,
        *operators.CLASSES,
        *tools.CLASSES,
        *panel.CLASSES,
    ]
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
    add_tools(tools.TOOLS)
    for hooks, hook in _HOOKS:
        hooks.append(hook)


def unregister() -> None:
    for hooks, hook in _HOOKS:
        hooks.remove(hook)
    remove_tools(tools.TOOLS)
    settings.detach()
    _unregister()
