"""Keys that the add-on adds to Blender's own keymaps."""

from __future__ import annotations

from typing import Any

import bpy


class Keys:
    """Those of one module, so that it can take them away again."""

    def __init__(self) -> None:
        self._bound: list[tuple[Any, Any]] = []

    def bind(self, keymap: str, operator: str, event: dict[str, Any], **properties: Any) -> None:
        """While `blender --background` starts it has no keymaps, and then nothing is bound."""
        if ours := bpy.context.window_manager.keyconfigs.addon:
            items = ours.keymaps.new(name=keymap).keymap_items
            item = items.new(operator, **{"value": "PRESS"} | event)
            for name, value in properties.items():
                setattr(item.properties, name, value)
            self._bound.append((items, item))

    def clear(self) -> None:
        while self._bound:
            items, item = self._bound.pop()
            items.remove(item)
