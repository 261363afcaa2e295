"""Gives each tool its icon: the file of its name in `icons`, which tools/icons.py draws."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import Any

FOLDER = Path(__file__).resolve().parent / "icons"


def give(tools: Iterable[Any]) -> None:
    """Call it before the tools are registered. One with no file keeps the icon that it names."""
    for tool in tools:
        path = FOLDER / tool.bl_idname.rpartition(".")[2]
        if path.with_suffix(".dat").is_file():
            # Blender adds the extension, and looks in its own folder unless the path is absolute.
            tool.bl_icon = str(path)
