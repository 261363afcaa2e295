"""The plane graphic statics workbench."""

import bpy

from ..interface import examples
from ..toolbar import add_tools, remove_tools
from ..viewport.overlay import painters
from . import (
    clicks,
    operators,
    overlay,
    panel,
    parts,
    settings,
    structure_operators,
    study_operators,
    toolbar,
    tools,
)

_EXAMPLES = (
    (operators.New.bl_idname, "GREASEPENCIL"),
    (operators.AddArch.bl_idname, "SPHERECURVE"),
    (operators.AddTruss.bl_idname, "OUTLINER_DATA_MESH"),
    (operators.AddShed.bl_idname, "HOME"),
)
_MODULES = settings, operators, clicks, tools, structure_operators, study_operators, panel
_register, _unregister = bpy.utils.register_classes_factory(
    [*(each for module in _MODULES for each in module.CLASSES), *parts.CLASSES, panel.Display]
)


def register() -> None:
    _register()
    settings.attach()
    add_tools(toolbar.TOOLS)
    examples.extend(_EXAMPLES)
    painters.append(overlay.paint)


def unregister() -> None:
    painters.remove(overlay.paint)
    for example in _EXAMPLES:
        examples.remove(example)
    remove_tools(toolbar.TOOLS)
    settings.detach()
    _unregister()
