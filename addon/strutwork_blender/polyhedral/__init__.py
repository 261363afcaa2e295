"""The 3D graphic statics workbench."""

import bpy

from ..interface import examples
from ..toolbar import add_tools, remove_tools
from ..viewport.overlay import painters
from . import (
    diagram_operators,
    goal_tools,
    live,
    operators,
    overlay,
    panel,
    sculpt,
    settings,
    starters,
    tools,
)

_TOOLS = tools.Inspect, sculpt.SculptTool
_PARTS = settings, operators, starters, diagram_operators, tools, panel, goal_tools
_register, _unregister = bpy.utils.register_classes_factory(
    [*(each for part in _PARTS for each in part.CLASSES), sculpt.ParallelTransform]
)


def register() -> None:
    _register()
    settings.attach()
    for tool in _TOOLS:
        add_tools([tool])
    examples.extend(starters.EXAMPLES)
    painters.append(overlay.paint)
    live.register()


def unregister() -> None:
    live.unregister()
    painters.remove(overlay.paint)
    for example in starters.EXAMPLES:
        examples.remove(example)
    remove_tools(_TOOLS)
    settings.detach()
    _unregister()
