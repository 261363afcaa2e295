"""Plane sketches, through the engine, where their workbench has no entries of its own."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from strutwork import InputError, statics
from strutwork.formats import statics_json, statics_svg
from strutwork.formats.frame_files import FRAME_FORMATS, frame_writers

from ..scene import storage
from ..transfers import Export, Exporter, placed, to_metres


def open_plan(context: Any, path: Path, text: str) -> Any:
    try:
        bpy.ops.strutwork.statics_import(filepath=str(path))
    except RuntimeError as error:
        raise InputError(str(error).removeprefix("Error: ").strip()) from None
    return context.view_layer.objects.active


def _read(context: Any, obj: Any) -> Export:
    plan = storage.peek(obj, "plan")
    if not isinstance(plan, str) or storage.is_newer(obj, 1):
        raise InputError(f'The plan of "{obj.name}" is lost, or from a newer Strutwork.')
    sketch = statics.loads(plan)
    scale = abs(np.linalg.det(to_metres(context, obj)[:, :3])) ** (1 / 3)
    frame = placed(statics.Diagrams.of(sketch).frame(), float(f"{scale:.7g}") * np.eye(3, 4))
    own = {
        ".lisp": lambda: statics.dumps(sketch),
        ".svg": lambda: statics_svg.dumps(sketch),
        ".json": lambda: statics_json.dumps(sketch),
    }
    return Export({**frame_writers(frame), **own})


EXPORTER = Exporter((".lisp", *FRAME_FORMATS), _read)
