"""The space-frame workbench. It brings the analysis, which serves every frame."""

import bpy

from .. import analysis
from ..analysis.model import exact_sources
from ..interface import examples
from ..toolbar import add_tools, remove_tools
from ..viewport.overlay import painters
from . import model, operators, overlay, panel, patch_operators, results, settings, tools

_EXAMPLE = operators.AddGrid.bl_idname, "MESH_UVSPHERE"
_register, _unregister = bpy.utils.register_classes_factory(
    [
        *settings.CLASSES,
        *operators.CLASSES,
        *patch_operators.CLASSES,
        *tools.CLASSES,
        *panel.CLASSES,
    ]
)


def register() -> None:
    _register()
    analysis.register()
    settings.attach()
    add_tools([tools.ShapeGrid])
    examples.append(_EXAMPLE)
    painters.append(overlay.paint)
    exact_sources.append(model.exact_panels)
    bpy.app.handlers.depsgraph_update_post.append(results.follow)


def unregister() -> None:
    bpy.app.handlers.depsgraph_update_post.remove(results.follow)
    exact_sources.remove(model.exact_panels)
    painters.remove(overlay.paint)
    examples.remove(_EXAMPLE)
    remove_tools([tools.ShapeGrid])
    settings.detach()
    analysis.unregister()
    _unregister()
