"""The sidebar panel of plane graphic statics."""

from __future__ import annotations

import textwrap
from typing import Any

from strutwork.errors import counted

from ..benches import Bench
from ..interface import Sidebar, draw_figures, draw_verdict, paragraph
from ..scene.memo import remembered
from ..scene.units import Units
from . import model, operators, overlay, tools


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
                draw_verdict(context, layout, ("Cannot be opened", str(model.shown(obj))), "")
            column = layout.column(align=True)
            for operator in (operators.New, operators.AddArch, operators.Import):
                column.operator(operator.bl_idname)
            return
        active = context.workspace.tools.from_space_view3d_mode("OBJECT", create=False)
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        for tool in tools.TOOLS:
            is_on = active is not None and active.idname == tool.bl_idname
            grid.operator(
                "wm.tool_set_by_id", text=tool.bl_label, depress=is_on
            ).name = tool.bl_idname
        chosen, name = context.scene.strutwork_statics, active.idname if active else ""
        if name.endswith("_constraints"):
            layout.prop(chosen, "region", text="")
            row = layout.row()
            row.row().prop(chosen, "combine", expand=True)
            row.prop(chosen, "invert")
        elif name.endswith("_joining"):
            layout.prop(chosen, "follower")
        frame = remembered(obj, "frame", found, found.diagrams.frame)
        warning = "Out of balance", "Rounding has unbalanced a node. Lengthen the shortest rod."
        draw_verdict(context, layout, warning if frame.residual > 1e-6 else None, "In equilibrium")
        path = Units.of(context.scene).load_path(
            frame.load_path * abs(obj.matrix_world.median_scale)
        )
        draw_figures(layout, {"Structure": counted(len(frame.members), "rod"), "Load path": path})
        layout.operator(operators.Bake.bl_idname)
        row = layout.row(align=True)
        row.operator(operators.Run.bl_idname, text="Run Text")
        row.operator(operators.Export.bl_idname)


class _Part(Sidebar):
    bl_parent_id = Statics.bl_idname

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _sound(context) is not None


class PickedPoint(_Part):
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
        for index, region in enumerate(held):
            row = layout.box().row()
            column = row.column(align=True)
            for line in textwrap.wrap(str(region)[1:-1], letters, break_on_hyphens=False):
                column.label(text=line)
            cancel = row.operator(operators.Cancel.bl_idname, text="", icon="X", emboss=False)
            cancel.point, cancel.index = chosen.picked, index
        if not held:
            layout.label(text="No constraints")


class Display(_Part):
    bl_idname = "STRUTWORK_PT_statics_display"
    bl_label = "Display"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        chosen = context.view_layer.objects.active.strutwork_statics
        for name in ("show_forces", "show_names", "force_scale", "divide", "force_origin"):
            layout.column().prop(chosen, name)


CLASSES = Statics, PickedPoint, Display
