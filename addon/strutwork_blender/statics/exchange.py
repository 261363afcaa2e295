"""A plane sketch, for File > Import and File > Export."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from strutwork import InputError, statics
from strutwork.formats import FRAME_FORMATS
from strutwork.formats.statics.files import sketch_writers

from ..transfers import Export, Exporter, exporters, importers, to_metres
from . import model


def read(context: Any, obj: Any) -> Export:
    """The sketch in its own plane."""
    found = model.shown(obj)
    if isinstance(found, str):
        raise InputError(found)
    scale = abs(np.linalg.det(to_metres(context, obj)[:, :3])) ** (1 / 3)
    return Export(sketch_writers(found.sketch, scale=float(f"{scale:.7g}")))


def open_plan(context: Any, path: Path, text: str, plane: str = "XZ") -> Any:
    try:
        sketch = statics.loads(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return model.create(context, path.stem, sketch, plane)


exporters[model.KIND] = Exporter((".lisp", *FRAME_FORMATS), read)
importers[model.KIND] = open_plan
