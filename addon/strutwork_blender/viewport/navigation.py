"""Tells which events move the view under the user's keymap, so that tools let them pass."""

from __future__ import annotations

from typing import Any

_DEVICES = "MIDDLEMOUSE", "WHEEL", "TRACKPAD", "MOUSEROTATE", "MOUSESMARTZOOM", "NDOF"
_VERBS = "rotate move zoom dolly view_orbit view_pan view_roll view_axis view_all view_center_pick"
_MOVES = {f"view3d.{verb}" for verb in _VERBS.split()}
_MODIFIERS = "ctrl", "shift", "alt", "oskey"


def navigates(context: Any, event: Any) -> bool:
    """Whether an event starts to orbit, pan or zoom the view.

    A plain left click, and a key that types something, always belong to the tool.
    """
    if event.type.startswith(_DEVICES):
        return True
    if event.value != "PRESS" or event.unicode or event.type.startswith("NUMPAD"):
        return False
    held = {name: bool(getattr(event, name)) for name in _MODIFIERS}
    if event.type == "LEFTMOUSE":
        inputs = context.preferences.inputs
        if not any(held.values()):
            return False
        if (
            inputs.use_mouse_emulate_3_button
            and held[inputs.mouse_emulate_3_button_modifier.lower()]
        ):
            return True
    keymap = context.window_manager.keyconfigs.user.keymaps.get("3D View")
    return any(
        item.type == event.type
        and item.active
        and item.idname in _MOVES
        and item.key_modifier == "NONE"
        and (item.any or all(getattr(item, name) in (-1, on) for name, on in held.items()))
        for item in (keymap.keymap_items if keymap else ())
    )
