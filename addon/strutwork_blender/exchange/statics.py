"""Plane sketches, through their own operators, where their workbench has no entries of its own."""

from __future__ import annotations

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import bpy
import numpy as np

from strutwork import InputError
from strutwork.formats import FRAME_FORMATS, frame_json
from strutwork.formats.frame_files import frame_writers

from ..transfers import Export, Exporter, placed, to_metres


def _call(operator: Any, path: Path) -> None:
    try:
        operator(filepath=str(path))
    except RuntimeError as error:
        raise InputError(str(error).removeprefix("Error: ").strip()) from None


def open_plan(context: Any, path: Path, text: str) -> Any:
    _call(bpy.ops.strutwork.statics_import, path)
    return context.view_layer.objects.active


def _text(extension: str) -> str:
    with TemporaryDirectory() as folder:
        _call(bpy.ops.strutwork.statics_export, path := Path(folder, f"sketch{extension}"))
        return path.read_text(encoding="utf-8")


def _read(context: Any, obj: Any) -> Export:
    """The sketch in its own plane."""
    data = _text(".json")
    scale = abs(np.linalg.det(to_metres(context, obj)[:, :3])) ** (1 / 3)
    frame = placed(frame_json.loads(data, obj.name), float(f"{scale:.7g}") * np.eye(3, 4))
    own = {".json": lambda: data, ".lisp": lambda: _text(".lisp"), ".svg": lambda: _text(".svg")}
    return Export({**frame_writers(frame), **own})


EXPORTER = Exporter((".lisp", *FRAME_FORMATS), _read)
