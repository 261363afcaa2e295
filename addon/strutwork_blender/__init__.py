"""Strutwork's Blender add-on. The `strutwork` engine does the work; this reads and shows it."""

import atexit
from importlib import import_module
from types import ModuleType

# Blender before 4.2 reads this in place of the manifest.
bl_info = {
    "name": "Strutwork",
    "description": "Sketch a structure and see at once how it carries load",
    "blender": (3, 4, 0),
    "location": "3D Viewport > Sidebar > Strutwork",
    "category": "3D View",
}

__all__ = ["register", "unregister"]

#: The packages that each have a `register` and an `unregister`, in the order of their panels.
WORKBENCHES = ["polyhedral", "statics", "truss", "grids", "walls", "exchange", "batch"]

_registered: list[ModuleType] = []


def register() -> None:
    # Imported here so that the modules that need no Blender can be used without it.
    from . import benches, compat, interface, modal, preferences, toolbar
    from .scene import memo
    from .viewport import overlay

    workbenches = [import_module(f".{name}", __name__) for name in WORKBENCHES]
    try:
        for part in (preferences, memo, overlay, interface, toolbar, benches, *workbenches, modal):
            if part not in _registered:
                part.register()
                _registered.append(part)
    except Exception:
        # Blender does not call `unregister` for an add-on that failed to start.
        unregister()
        raise
    if compat.MUST_UNREGISTER_AT_EXIT:
        atexit.register(unregister)


def unregister() -> None:
    atexit.unregister(unregister)
    while _registered:
        _registered.pop().unregister()
