"""Chooses the parts of a model's report."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Ints
from ...frame import Analysis, Frame
from ...progress import Steps, steps_of, stepwise
from ..export import Export
from . import figures, page
from .document import Finding, Part, Report
from .frames import frame_finding, frame_part


@stepwise
def dumps(export: Export) -> Steps[str]:
    return (yield from steps_of(page.dumps, (yield from _report_of(export))))


def finding_of(export: Export) -> Finding:
    """The verdict of its report, without the work of making the rest."""
    result: Any = export.result
    if home_of(result) == "building":
        from .buildings import building_finding

        return building_finding(result, export.warning, export.shown_units)
    if home_of(result) == "walls":
        from .walls import walls_finding

        return walls_finding(result, export.warning)
    return frame_finding(*_frame_of(export), export.warning, export.shown_units)


def _report_of(export: Export) -> Steps[Report]:
    result: Any = export.result
    title, units = export.title, export.shown_units
    if home_of(result) == "building":
        from .buildings import building_report

        return (yield from building_report(title, result, export.picture(), units, export.warning))
    if home_of(result) == "walls":
        from .walls import walls_part

        return Report(walls_part(title, result, units, export.warning), units)
    return Report((yield from _frame_part(export)), units)


def home_of(result: object) -> str:
    """The package of the engine that made a result. Asking loads no other workbench."""
    return [*type(result).__module__.split("."), ""][1]


def _frame_of(export: Export) -> tuple[Frame, Analysis | None]:
    result = export.result if isinstance(export.result, Analysis) else export.analysis
    if result is None:
        return export.frame or Frame(np.zeros((0, 3)), np.zeros((0, 2), np.int64)), None
    return result.frame, result


def _frame_part(export: Export) -> Steps[Part]:
    (frame, result), units, home = _frame_of(export), export.shown_units, home_of(export.result)
    own: Any = export.result
    picture = None if home in ("", "frame", "grids", "polyhedral") else export.picture()
    diagrams, lengths = figures.diagrams(picture), None
    if home == "polyhedral" and export.frame is not None and len(export.frame.members):
        cells = own.force.polygons
        diagrams = figures.cell_diagrams(export.frame, cells.points[cells.edges], units)
    if home == "grids":
        lengths = _cut_list_marks(export, frame)
    notes = getattr(own, "notes", ()) if home != "frame" else ()
    return frame_part(
        export.title,
        frame,
        result,
        units,
        warning=export.warning,
        diagrams=diagrams,
        listings=figures.picture_tables(picture),
        lengths=lengths,
        notes=notes,
    )


def _cut_list_marks(export: Export, frame: Frame) -> Ints | None:
    """The groups of the grid's own cut list, whose tolerance only its writers know."""
    picture, own = export.picture(), export.frame
    if (
        picture is None
        or own is None
        or not np.array_equal(np.sort(own.members), np.sort(frame.members))
    ):
        return None
    labels = next(layer.labels for layer in picture.views[0].layers if layer.name == "MARKS")
    return np.array([int(label.text[1:]) - 1 for label in labels], np.int64)
