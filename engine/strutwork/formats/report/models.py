"""Any workbench's result as an `Export`, for a script that wants its report."""

from __future__ import annotations

from pkgutil import resolve_name
from typing import Any

from ...errors import InputError
from ...frame import Analysis, Frame
from ..export import Export
from ..frame_files import frame_writers
from .contents import home_of


def export_of(model: Any, title: str) -> Export:
    """Only the workbench that made the model is loaded."""
    kind = home_of(model), type(model).__name__
    if isinstance(model, Frame):
        return Export(frame_writers(model), title, frame=model)
    if isinstance(model, Analysis):
        return Export({}, title, model.message, model.frame, model)
    if kind == ("polyhedral", "Form"):
        return Export({}, title, model.message, model.frame, model)
    if kind == ("grids", "Grid"):
        return Export({}, title, frame=model.frame, result=model)
    if kind == ("walls", "Building"):
        return Export({}, title, result=model)
    if kind == ("building", "LoadPath"):
        return resolve_name("strutwork.formats.building.files:building_export")(model, title)
    if kind in (("site", "Vault"), ("site", "Layout")):
        return resolve_name("strutwork.formats.site.files:export")(model, title)
    if kind == ("truss", "Solution"):
        from ..truss.files import truss_writers

        return Export(truss_writers(model, title), title, model.message, model.frame, model)
    if kind == ("statics", "Sketch"):
        from ...statics.procedures.supports import supported_frame
        from ..statics.files import sketch_writers

        return Export(sketch_writers(model), title, frame=supported_frame(model), result=model)
    raise InputError(f"A report is of a frame, or of a workbench's result; not of a {kind[1]}.")
