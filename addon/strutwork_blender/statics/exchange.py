"""A plane sketch, for File > Import and File > Export."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from strutwork import InputError, statics
from strutwork.formats.export import Export
from strutwork.formats.statics.files import sketch_writers
from strutwork.progress import Steps, collector_put_off, steps_of
from strutwork.statics import Sketch
from strutwork.statics.procedures.supports import supported_frame

from . import check_parts, model
from .quantities import metres_of


def read(context: Any, obj: Any) -> Export:
    """The sketch in its own plane, in metres, with the loads and joints of its check."""
    found = model.shown(obj, wait=True)
    if isinstance(found, InputError):
        raise InputError(str(found))
    context.view_layer.update()
    frame, scale = supported_frame(found.sketch), metres_of(context, obj)
    sketch, left_out = check_parts.with_check(context, obj, found.sketch, frame)
    writers, omissions = dict(sketch_writers(sketch, scale=scale)), {}
    if left_out:
        said = f"It leaves out the check's {', '.join(left_out)}, so its verdict may differ."
        omissions = dict.fromkeys((".lisp", ".json"), f"{said} A .blend file keeps all.")
        writers[".lisp"] = lambda: f"{statics.dumps(sketch)}; {said}\n"
    frame, warning = replace(frame, nodes=scale * frame.nodes), ". ".join(model.warning(obj) or ())
    return Export(writers, obj.name, warning, frame, sketch, omissions=omissions)


def read_plan(path: Path, text: str) -> Steps[Sketch]:
    try:
        with collector_put_off():
            sketch = yield from steps_of(statics.loads, text)
            yield from model.drawing(sketch)
            return sketch
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def open_plan(context: Any, path: Path, sketch: Sketch, plane: str = "XZ") -> Any:
    return model.create(context, path.stem, sketch, plane)
