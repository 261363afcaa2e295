"""The Hand Over stage of the sidebar: the report, and a button for each format."""

from __future__ import annotations

from typing import Any

from .. import benches
from ..interface import paragraph
from ..scene import storage
from ..transfers import ITEMS
from .exporting import ExportFile, WriteReport, formats_for


class HandOver(benches.HandingOver):
    bl_idname = "STRUTWORK_PT_hand_over"
    bl_label = "Hand Over"
    bl_order = 1

    def draw(self, context: Any) -> None:
        layout, active = self.layout, context.view_layer.objects.active
        whole = benches.judge(context)[1]
        if getattr(whole, "type", "") != "MESH":
            paragraph(context, layout, "Select a model, or a mesh whose edges are the members.")
            return
        row = layout.row()
        row.scale_y = 1.6
        row.operator(WriteReport.bl_idname, icon="FILE_TEXT").model = whole.name
        is_part = storage.kind_of(active) == "walls.sketch" and active != whole
        for obj in (whole, active)[: 1 + is_part]:
            layout.label(text=f'Export "{obj.name}"', icon="EXPORT", translate=False)
            column = layout.column(align=True)
            for name, label, *_ in (ITEMS[each] for each in ITEMS if each in formats_for(obj)):
                if name != "HTML":
                    button = column.operator(ExportFile.bl_idname, text=label)
                    button.model, button.format = obj.name, name
