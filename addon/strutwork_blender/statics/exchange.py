"""A plane sketch, for File > Import and File > Export."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from strutwork import InputError, statics
from strutwork.formats import frame_json
from strutwork.formats.export import Export
from strutwork.formats.statics import fields
from strutwork.formats.statics.files import sketch_writers
from strutwork.statics.procedures.supports import supported_frame

from ..transfers import to_metres
from . import model


def read(context: Any, obj: Any) -> Export:
    """The sketch in its own plane, in metres."""
    found = model.shown(obj)
    if isinstance(found, InputError):
        raise InputError(str(found))
    size = abs(np.linalg.det(to_metres(context, obj)[:, :3])) ** (1 / 3)
    sketch, scale = found.sketch, float(f"{size:.7g}")
    writers = {**sketch_writers(sketch, scale=scale), ".json": lambda: _scaled_json(sketch, scale)}
    frame, warning = supported_frame(sketch), ". ".join(model.warning(obj) or ())
    return Export(writers, obj.name, warning, replace(frame, nodes=scale * frame.nodes), sketch)


def _scaled_json(sketch: statics.Sketch, scale: float) -> str:
    """The sketch's JSON, with lengths and moments times `scale`. Forces stay as they are."""

    def scaled(table: dict[str, Any], *keys: str) -> dict[str, Any]:
        """Of these keys, and of the table's moments."""
        new = {key: (scale * np.array(table[key])).tolist() for key in keys if key in table}
        if isinstance(moments := table.get("moments"), dict):
            parts = "stretches", "values", "peak"
            new["moments"] = {name: scaled(each, *parts) for name, each in moments.items()}
        return table | new

    frame, extras = frame_json.loads_with_extras(fields.dumps(sketch), "The sketch")
    extras, in_forces = scaled(extras), set(extras["force_points"])
    for name, (x, y) in extras["points"].items():
        extras["points"][name] = [x, y] if name in in_forces else [scale * x, scale * y]
    for name, case in extras.get("load_cases", {}).items():
        extras["load_cases"][name] = scaled(case, "nodes")
    return frame_json.dumps(replace(frame, nodes=scale * frame.nodes), extras)


def open_plan(context: Any, path: Path, text: str, plane: str = "XZ") -> Any:
    try:
        sketch = statics.loads(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return model.create(context, path.stem, sketch, plane)
