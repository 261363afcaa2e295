"""A plane sketch, for File > Import and File > Export."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from strutwork import InputError, statics
from strutwork.formats.export import Export
from strutwork.formats.statics.files import sketch_writers
from strutwork.statics.procedures.supports import supported_frame

from ..transfers import to_metres
from . import model


def read(context: Any, obj: Any) -> Export:
    """The sketch in its own plane, in metres."""
    found = model.shown(obj, wait=True)
    if isinstance(found, InputError):
        raise InputError(str(found))
    size = abs(np.linalg.det(to_metres(context, obj)[:, :3])) ** (1 / 3)
    sketch, scale = found.sketch, float(f"{size:.7g}")
    writers = sketch_writers(sketch, scale=scale)
    frame, warning = supported_frame(sketch), ". ".join(model.warning(obj) or ())
    return Export(writers, obj.name, warning, replace(frame, nodes=scale * frame.nodes), sketch)


def open_plan(context: Any, path: Path, text: str, plane: str = "XZ") -> Any:
    try:
        sketch = statics.loads(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return model.create(context, path.stem, sketch, plane)
