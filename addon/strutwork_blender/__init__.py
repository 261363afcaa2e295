"""Strutwork's Blender add-on. The `strutwork` engine does the work; this reads and shows it."""

import atexit
from importlib import import_module
from typing import Any

# Blender before 4.2 reads this in place of the manifest.
bl_info = {
    "name": "Strutwork",
    "description": "Sketch a structure and see at once how it carries load",
    "blender": (3, 4, 0),
    "location": "3D Viewport > Sidebar > Strutwork",
    "category": "3D View",
}

__all__ = ["register", "unregister"]

#: The packages that each declare a `WORKBENCH`, in the order of their tools and examples. Any of
#: them may be left out. The analysis is not listed: it serves them all, and is always registered.
WORKBENCHES = ["polyhedral", "statics", "truss", "grids", "walls", "site", "building", "batch"]

_registered: list[Any] = []


def register() -> None:
    # Imported here so that the modules that need no Blender can be used without it.
    from . import updates

    if updates.engine_mismatch():
        updates.register()
        _registered.append(updates)
        return

    from . import (
        background,
        benches,
        compat,
        exchange,
        modal,
        picked,
        placement,
        preferences,
        sidebar,
        slow_redo,
        task,
        toolbar,
        workbench,
    )
    from .scene import memo
    from .viewport import dimension, overlay

    records = [import_module(f".{name}", __name__).WORKBENCH for name in ("analysis", *WORKBENCHES)]
    workbench.enabled.clear()
    workbench.enabled.update({each.name: each for each in sorted(records, key=lambda e: e.place)})
    shared = preferences, memo, background, overlay, toolbar, picked, dimension, benches, sidebar
    try:
        for part in (*shared, task, placement, *records, exchange, slow_redo, modal):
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
