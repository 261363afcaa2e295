"""The batch settings, button and progress: in the sidebar, and in the preferences."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from .. import preferences
from ..benches import HandingOver
from ..interface import paragraph
from . import running
from .operators import CancelBatch, CopyBatchCommand, RunBatch, preferred_source

_MOST_FAULTS = 3
_HEADINGS = {0: "All solved", 1: "Not all solved", 2: "The batch failed", 130: "Cancelled"}


def _draw_button(context: Any, layout: Any) -> None:
    run, row = running.latest, layout.row(align=True)
    row.scale_y = 1.4
    if run is not None and run.code is None:
        count, _, left = ("Cancelling" if run.cancelled else run.words).partition(", ")
        row.prop(context.window_manager, "strutwork_batch_progress", text=count, slider=True)
        row.operator(CancelBatch.bl_idname, text="", icon="CANCEL")
        if left:
            layout.label(text=f"About {left}", icon="TIME")
    else:
        row.enabled = bool(preferred_source())
        row.operator(RunBatch.bl_idname, icon="PLAY")


def _draw_outcome(context: Any, layout: Any) -> None:
    run = running.latest
    if run is None or (run.code is None and not run.faults):
        return
    box = layout.box()
    if run.code is not None:
        heading = box.row()
        heading.alert = run.code in (1, 2)
        heading.label(text=_HEADINGS[run.code], icon="ERROR" if run.code else "CHECKMARK")
        paragraph(context, box, run.words)
    for fault in run.faults[:_MOST_FAULTS]:
        paragraph(context, box, fault if len(fault) < 240 else f"{fault[:240]}…")
    if len(run.faults) > _MOST_FAULTS:
        box.label(text=f"{len(run.faults) - _MOST_FAULTS:,} more in the summary")
    if run.code is not None and run.summary:
        row, folder = box.row(align=True), str(Path(run.summary).parent)
        row.operator("wm.path_open", text="Summary", icon="SPREADSHEET").filepath = run.summary
        page = str(Path(run.summary).with_suffix(".html"))
        row.operator("wm.path_open", text="Compare", icon="IMAGE_DATA").filepath = page
        row.operator("wm.path_open", text="Folder", icon="FILE_FOLDER").filepath = folder


def _draw_settings(layout: Any) -> None:
    chosen, column = preferences.chosen(), layout.column()
    column.enabled = not running.is_running()
    column.row().prop(chosen, "batch_source", expand=True)
    column.prop(chosen, "job_file" if chosen.batch_source == "FILE" else "input_folder", text="")
    column.label(text="Output Folder")
    column.prop(chosen, "output_folder", text="")
    column.label(text="Formats (Shift: several)" if chosen.formats else "Formats (automatic)")
    grid = column.grid_flow(row_major=True, columns=5, even_columns=True, align=True)
    for name, *_ in preferences.FORMATS:
        grid.prop_enum(chosen, "formats", name)
    column.separator()
    column.prop(chosen, "workers", text="Workers" if chosen.workers else "Workers (automatic)")
    row = layout.split(factor=0.4, align=True)
    row.enabled = bool(preferred_source())
    row.operator(RunBatch.bl_idname, text="Rerun All").force = True
    row.operator(CopyBatchCommand.bl_idname)


def draw_section(context: Any, layout: Any) -> None:
    layout.label(text="Batch")
    _draw_settings(layout)
    _draw_button(context, layout)
    _draw_outcome(context, layout)


class Workbench(HandingOver):
    bl_idname = "STRUTWORK_PT_batch"
    bl_label = "Batch"
    bl_order = 2
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        if preferences.chosen() is preferences.Defaults:
            paragraph(context, self.layout, "Enable Strutwork in the preferences to run batches.")
            return
        _draw_button(context, self.layout)
        _draw_settings(self.layout)
        _draw_outcome(context, self.layout)
