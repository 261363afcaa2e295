"""Lets a change in the redo panel go on with progress and Esc, if it is slow.

Blender gives such a change no events. So it ends having done nothing, and a timer runs the operator
again with the same values, as a click would.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import bpy


@dataclass(frozen=True)
class _Call:
    name: str
    values: dict[str, Any]
    #: The addresses of its window, area and region.
    places: tuple[int, ...]


_waiting: list[_Call] = []
_resuming: list[bool] = []


def can_wait(operator: Any, context: Any) -> bool:
    """Whether this is a change in the redo panel, of an operator whose values can be copied."""
    kinds = {each.type for each in operator.properties.bl_rna.properties[1:]}
    is_shown = not bpy.app.background and context.area is not None and context.region is not None
    return is_shown and operator.options.is_repeat and not kinds & {"COLLECTION", "POINTER"}


def values_of(operator: Any) -> dict[str, Any]:
    """Copies of the properties that are set, to run it again with."""
    return {
        name: value if isinstance(value, (str, int, float, set)) else tuple(value)
        for name, value in operator.as_keywords().items()
        if operator.properties.is_property_set(name)
    }


def put_off(operator: Any, context: Any) -> None:
    """Have it run again soon, in place of any that waits."""
    values = values_of(operator)
    places = tuple(each.as_pointer() for each in (context.window, context.area, context.region))
    _waiting[:] = [_Call(type(operator).bl_idname.partition(".")[2], values, places)]
    if not bpy.app.timers.is_registered(_resume):
        bpy.app.timers.register(_resume)


def is_resuming() -> bool:
    """Whether the operator that is executed now is one that was put off."""
    return bool(_resuming)


def _resume() -> None:
    call, context = _waiting.pop() if _waiting else None, bpy.context
    for window in context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions:
                if call and call.places == tuple(e.as_pointer() for e in (window, area, region)):
                    with context.temp_override(window=window, area=area, region=region):
                        _run(call)


def _run(call: _Call) -> None:
    operator = getattr(bpy.ops.strutwork, call.name)
    _resuming.append(True)
    try:
        if operator.poll():
            operator("EXEC_DEFAULT", True, **call.values)
    finally:
        _resuming.clear()


@bpy.app.handlers.persistent
def _forget(*_: Any) -> None:
    """A later change takes its place, and begins with an undo."""
    _waiting.clear()


def register() -> None:
    bpy.app.handlers.undo_pre.append(_forget)


def unregister() -> None:
    _forget()
    bpy.app.handlers.undo_pre.remove(_forget)
    if bpy.app.timers.is_registered(_resume):
        bpy.app.timers.unregister(_resume)
