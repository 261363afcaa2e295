"""An analysed frame, for export."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from strutwork.progress import finish

from ..scene.frames import read_attribute
from ..transfers import ExportAction, formats_of, to_metres
from . import model, reading
from .operators import FrameAction

if TYPE_CHECKING:
    from strutwork.formats.export import Export


def labels_of(context: Any, obj: Any) -> dict[str, Any]:
    """The members' "groups" and "roles", as frame JSON has them."""
    from .solving import supported

    groups = supported(reading.read(context, obj))[1].groups(
        read_attribute(obj.data, "group", "EDGE")
    )
    labels = {"groups": groups, "roles": read_attribute(obj.data, "role", "EDGE")}
    return {name: each.astype(int).tolist() for name, each in labels.items() if each is not None}


def read(context: Any, obj: Any) -> Export:
    """The mesh, checked, where it is in the world and in metres."""
    from strutwork.formats.analysis.files import analysis_writers
    from strutwork.formats.export import Export

    result, shift = finish(model.solve(context, obj)), to_metres(context, obj)[:, 3]
    moved = replace(result.structure, nodes=result.structure.nodes + shift)
    result = replace(result, structure=moved)
    writers = analysis_writers(result, labels_of(context, obj))
    return Export(writers, obj.name, result.message, result.frame, result)


class ExportAnalysis(ExportAction, FrameAction):
    """Analyse the frame and write it, in metres: a row for each member, or another format"""

    bl_idname = "strutwork.export_analysis"
    bl_label = "Export"
    bench = "analysis"

    format: formats_of("analysis", ".csv")
