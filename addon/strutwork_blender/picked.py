"""Blender's keys for moving and deleting act on what is picked in a model, not on its object."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import bpy
from bpy.props import EnumProperty

from .keys import Keys
from .task import relay
from .viewport.overlay import redraw

#: An operator's `bl_idname`, and its properties.
Call = tuple[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Picked:
    """What to invoke to `move` or `remove` it; or a sentence that says why that cannot be done."""

    move: Call | str
    remove: Call | str
    let_go: Callable[[], None]


#: Each says what is picked in one workbench or tool, if anything. The first answer counts.
pickers: list[Callable[[Any], Picked | None]] = []

#: For each action, Blender's own operator, and the keys that the usual keymaps give it.
_HABITS: dict[str, tuple[str, list[dict[str, Any]]]] = {
    "MOVE": ("transform.translate", [{"type": "G"}]),
    "REMOVE": ("object.delete", [{"type": key} for key in ("X", "DEL", "BACK_SPACE")]),
    "LET_GO": (
        "object.select_all",
        [{"type": "A", "alt": True}, {"type": "A", "ctrl": True, "shift": True}],
    ),
}
_keys = Keys()


def picked(context: Any) -> Picked | None:
    if context.mode != "OBJECT":
        return None
    return next(filter(None, (picker(context) for picker in pickers)), None)


def _would_run(context: Any, event: Any, operator: str) -> bool:
    """Whether the user's keymap gives this key to one of Blender's operators."""
    keymaps = context.window_manager.keyconfigs.user.keymaps
    pressed = operator, event.type, event.ctrl, event.shift, event.alt
    return any(
        key.active and (key.idname, key.type, key.ctrl, key.shift, key.alt) == pressed
        for name in ("Object Mode", "3D View")
        if name in keymaps
        for key in keymaps[name].keymap_items
    )


class OnPicked(bpy.types.Operator):
    """Move or remove what is picked in the active model, or let go of it"""

    bl_idname = "strutwork.on_picked"
    bl_label = "Act on Picked"
    bl_options = {"INTERNAL"}

    action: EnumProperty(
        name="Action", items=[(key, key.replace("_", " ").title(), "") for key in _HABITS]
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return picked(context) is not None

    def invoke(self, context: Any, event: Any) -> set[str]:
        if not _would_run(context, event, _HABITS[self.action][0]):
            return {"PASS_THROUGH"}
        return self.execute(context)

    def execute(self, context: Any) -> set[str]:
        found = picked(context)
        assert found is not None
        call = found.move if self.action == "MOVE" else found.remove
        if self.action == "LET_GO":
            found.let_go()
        elif isinstance(call, str):
            self.report({"WARNING"}, call)
        else:
            # Removing asks for no further click. Either is the called operator's own undo step.
            how = "INVOKE_DEFAULT" if self.action == "MOVE" else "EXEC_DEFAULT"
            relay(self, call[0], how, True, **call[1])
        redraw(context)
        return {"CANCELLED"}


def register() -> None:
    bpy.utils.register_class(OnPicked)
    for action, (_, events) in _HABITS.items():
        for event in events:
            _keys.bind("Object Mode", OnPicked.bl_idname, event, action=action)


def unregister() -> None:
    _keys.clear()
    bpy.utils.unregister_class(OnPicked)
