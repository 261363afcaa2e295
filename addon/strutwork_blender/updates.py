"""Notices an engine that is not this add-on's own, as after an update, and says what to do.

Blender reloads an updated add-on but keeps the modules of its wheels, so the two halves differ
until a restart. Nothing here may need more of the engine than its version.
"""

from __future__ import annotations

import re
import sys
import textwrap
import tomllib
from pathlib import Path
from typing import Any

import bpy

import strutwork

_TITLE = "Strutwork cannot start"


def engine_mismatch() -> str:
    """What to tell the user if the loaded engine is not the one in the manifest; else nothing."""
    manifest = Path(__file__).with_name("blender_manifest.toml")
    if not manifest.is_file():
        return ""
    declared = tomllib.loads(manifest.read_text(encoding="utf-8"))
    # A zip's engine has a digest of its files in its wheel's name. A checkout has only a version.
    build = re.search(r"/strutwork-[^-+]+\+(\w+)-", " ".join(declared.get("wheels", [])))
    name, wanted = ("__build__", build[1]) if build else ("__version__", declared["version"])
    if getattr(strutwork, name, None) == wanted:
        return ""
    source = Path(strutwork.__file__)
    if not source.is_file() or f'{name} = "{wanted}"' in source.read_text(encoding="utf-8"):
        return (
            "Strutwork was updated, but Blender still holds the engine from before. "
            "Save your work and restart Blender."
        )
    return (
        f"The add-on {declared['version']} found the engine of another build, "
        f"{strutwork.__version__} in {source.parent}. Uninstall Strutwork and any other copy of "
        "it, restart Blender, and install it again."
    )


def _draw(owner: Any, context: Any) -> None:
    column = owner.layout.column(align=True)
    for line in textwrap.wrap(Notice.message, 24):
        column.label(text=line)


class Notice(bpy.types.Panel):
    bl_idname = "STRUTWORK_PT_engine_mismatch"
    bl_label = _TITLE
    bl_space_type, bl_region_type, bl_category = "VIEW_3D", "UI", "Strutwork"
    message = ""

    def draw(self, context: Any) -> None:
        _draw(self, context)


def _pop_up() -> None:
    manager = bpy.context.window_manager
    # An update is made in the Preferences, which is the newest window.
    for window in manager.windows[-1:]:
        with bpy.context.temp_override(window=window):
            manager.popup_menu(_draw, title=_TITLE, icon="ERROR")


def register() -> None:
    """Show the notice in place of the workbenches. With no window, it is only printed."""
    Notice.message = engine_mismatch()
    print(f"{_TITLE}. {Notice.message}", file=sys.stderr)
    if not bpy.app.background:
        bpy.utils.register_class(Notice)
        bpy.app.timers.register(_pop_up, first_interval=0.5)


def unregister() -> None:
    if bpy.app.timers.is_registered(_pop_up):
        bpy.app.timers.unregister(_pop_up)
    if Notice.is_registered:
        bpy.utils.unregister_class(Notice)
