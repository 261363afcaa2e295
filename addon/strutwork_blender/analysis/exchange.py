"""An analysed frame, for export."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from strutwork.progress import finish

from ..scene.frames import read_attribute
from ..transfers import ExportAction, formats_of, to_metres
from . import model
from .operators import FrameAction

if TYPE_CHECKING:
    from strutwork.formats.export import Export


def read(context: Any, obj: Any) -> Export:
    """The mesh, checked, where it is in the world and in metres."""
    from strutwork.formats.analysis.files import analysis_writers
    from strutwork.formats.export import Export

    result, shift = finish(model.solve(context, obj)), to_metres(context, obj)[:, 3]
    moved = replace(result.structure, nodes=result.structure.nodes + shift)
    result = replace(result, structure=moved)
    labels = {f"{name}s": read_attribute(obj.data, name, "EDGE") for name in ("role", "group")}
    extras = {name: each.astype(int).tolist() for name, each in labels.items() if each is not None}
    writers = analysis_writers(result, extras)
    return Export(writers, obj.name, result.message, result.frame, result)


class ExportAnalysis(ExportAction, FrameAction):
    """Analyse the frame and write it, in metres: a row for each member, or another format"""

    bl_idname = "strutwork.export_analysis"
    bl_label = "Export Analysis"
    bench = "analysis"

    format: formats_of("analysis", ".csv")
