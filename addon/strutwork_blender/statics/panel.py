"""The sidebar panel of plane graphic statics."""

from __future__ import annotations

import textwrap
from typing import Any

from ..benches import Bench
from ..interface import Sidebar, draw_figures, draw_tool, draw_verdict, paragraph, tool_in_hand
from ..scene.units import Units
from . import model, operators, overlay, study_operators, toolbar


def _sound(context: Any) -> model.Shown | None:
    obj = context.view_layer.objects.active
    found = model.shown(obj) if model.is_sketch(obj) else None
    return found if isinstance(found, model.Shown) else None


class Statics(Bench):
    bench = "statics"
    bl_idname = "STRUTWORK_PT_statics"
    bl_label = "Plane Graphic Statics"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        obj, found = context.view_layer.objects.active, _sound(context)
        if found is None:
            if model.is_sketch(obj):
                draw_verdict(context, layout, model.warning(obj), "")
            column = layout.column(align=True)
            column.operator(operators.New.bl_idname)
            column.operator(operators.Import.bl_idname, text="Import", icon="IMPORT")
            return
        for tools in (toolbar.READY, toolbar.BY_HAND):
            grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
            for tool in tools:
                draw_tool(context, grid, tool.bl_idname, tool.bl_label)
        chosen, name = context.scene.strutwork_statics, tool_in_hand(context)
        if name.endswith("_constraints"):
            layout.prop(chosen, "region", text="")
            row = layout.row()
            row.row().prop(chosen, "combine", expand=True)
            row.prop(chosen, "invert")
        elif name.endswith("_joining"):
            layout.prop(chosen, "follower")
        elif name in toolbar.OPERATORS:
            toolbar.draw_options(
                layout, context.workspace.tools.from_space_view3d_mode(context.mode)
            )
        draw_verdict(context, layout, model.warning(obj), "In equilibrium")
        path = model.frame_of(obj, found).load_path * abs(obj.matrix_world.median_scale)
        draw_figures(layout, {"Load path": Units.of(context.scene).load_path(path)})
        column = layout.column(align=True)
        column.operator(study_operators.LeastLoadPath.bl_idname)
        row = column.row(align=True)
        row.operator(operators.Bake.bl_idname, text="Bake")
        row.operator(operators.Run.bl_idname, text="Text")


class Section(Sidebar):
    bl_parent_id = Statics.bl_idname

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _sound(context) is not None


class PickedPoint(Section):
    bl_idname = "STRUTWORK_PT_statics_point"
    bl_label = "Picked Point"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        obj, found = model.in_hand(context)
        chosen, area = obj.strutwork_statics, overlay.picked_domain(obj, found)
        layout.prop(chosen, "picked")
        if area is None:
            paragraph(context, layout, "Click a point with the Points tool to see where it may go.")
            return
        layout.prop(chosen, "domain", text="")
        layout.label(text="The shading is exact" if area.exact else "The shading is sampled")
        held = found.sketch.constraints(chosen.picked)
        letters = max(
            int((context.region.width / context.preferences.system.ui_scale - 85) / 6), 12
        )
        for index, region in enumerate(held[:12]):
            row = layout.box().row()
            column = row.column(align=True)
            for line in textwrap.wrap(
                str(region)[1:-1], letters, break_on_hyphens=False, max_lines=4
            ):
                column.label(text=line)
            cancel = row.operator(operators.Cancel.bl_idname, text="", icon="X", emboss=False)
            cancel.point, cancel.index = chosen.picked, index
        if len(held) > 12:
            layout.label(text=f"and {len(held) - 12} more")
        if not held:
            layout.label(text="No constraints")


class Display(Section):
    bl_idname = "STRUTWORK_PT_statics_display"
    bl_label = "Display"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        chosen = context.view_layer.objects.active.strutwork_statics
        layout.operator(operators.Arrange.bl_idname)
        for name in ("show_forces", "show_names", "force_scale", "divide", "force_origin"):
            layout.column().prop(chosen, name)


CLASSES = Statics, PickedPoint
