"""The truss panel in the sidebar."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..background import NotReadyError
from ..benches import Bench
from ..interface import Sidebar, draw_figures, draw_tool, draw_verdict, paragraph, tool_in_hand
from ..scene.units import Units
from . import drawing, model, object_operators, operators, picking, tools

_MOST_ROWS = 16
_DRAWING = "Click from point to point, or type each bar's length. Enter ends the chain."
_SELECTING = "Draw, or select a flat mesh or curve. Dangling lines are its loads and reactions."


def _sound(context: Any) -> model.Shown | None:
    obj = context.view_layer.objects.active
    found = model.shown(obj) if model.is_truss(obj) else None
    return found if isinstance(found, model.Shown) else None


class TrussBench(Bench):
    bench = "truss"
    bl_idname = "STRUTWORK_PT_truss"
    bl_label = "Truss"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        obj, found = context.view_layer.objects.active, _sound(context)
        if model.is_truss(obj) and isinstance(model.shown(obj), NotReadyError):
            return
        if found is None:
            column = layout.column(align=True)
            column.scale_y, is_drawing = 1.3, tool_in_hand(context) == picking.BAR_TOOL
            column.operator(drawing.StartTruss.bl_idname, depress=is_drawing)
            row = column.row(align=True)
            row.enabled = bool(object_operators.drawings(context))
            row.operator(object_operators.FromDrawing.bl_idname)
            if model.is_truss(obj):
                draw_verdict(context, layout, ("Not solved", str(model.shown(obj))), "")
            else:
                paragraph(context, layout, _DRAWING if is_drawing else _SELECTING)
            return
        self._draw_tools(context)
        solution = found.solution
        if model.is_distorted(obj, solution.truss):
            warning = "Scaled unevenly", "That changes the forces. Use Object > Apply > Scale."
            draw_verdict(context, layout, warning, "")
            return
        fault = None if solution.solved else ("Not in equilibrium", solution.message)
        if not fault and not solution.forces.any():
            paragraph(context, layout, "It has no forces yet. Add supports and loads.")
            return
        draw_verdict(context, layout, fault, "In equilibrium")
        if fault:
            layout.operator(operators.Fit.bl_idname)
        else:
            path = solution.structure.load_path * abs(obj.matrix_world.median_scale)
            figures = {
                "Independent": f"{found.counts[0]:,}",
                "Mechanisms": f"{found.counts[1]:,}",
                "Load path": Units.of(context.scene).load_path(path),
            }
            draw_figures(layout, figures)

    def _draw_tools(self, context: Any) -> None:
        grid = self.layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        grid.enabled = context.mode == "OBJECT"
        for tool in tools.TOOLS:
            draw_tool(context, grid, tool)


class _Part(Sidebar):
    bl_parent_id = TrussBench.bl_idname

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _sound(context) is not None


class Independent(_Part):
    bl_idname = "STRUTWORK_PT_truss_independent"
    bl_label = "Independent Forces"

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        solution, units = model.in_hand(context)[1].solution, Units.of(context.scene)
        truss, column = solution.truss, layout.column(align=True)
        for element in solution.independent[:_MOST_ROWS]:
            is_open = np.isnan(truss.values[element])
            state = ", elastic" if is_open else ", assumed" * bool(truss.assumed[element])
            size = units.force(solution.forces[element])
            name = solution.called(element).capitalize()
            text = f"{name} ({solution.label(element)}): {size}{state}"
            column.operator(operators.SetForce.bl_idname, text=text).element = truss.name(element)
        if len(solution.independent) > _MOST_ROWS:
            paragraph(context, layout, "Set the others with the Force tool.")
        layout.operator(operators.SetLoads.bl_idname)


class Following(_Part):
    bl_idname = "STRUTWORK_PT_truss_following"
    bl_label = "Held in Reshaping"

    def draw(self, context: Any) -> None:
        column, chosen = self.layout.column(), context.view_layer.objects.active.strutwork_truss
        for name in ("hold_supports", "hold_deck", "hold_verticals"):
            column.prop(chosen, name)


class Display(_Part):
    bl_idname = "STRUTWORK_PT_truss_display"
    bl_label = "Display"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        column, chosen = self.layout.column(), context.view_layer.objects.active.strutwork_truss
        for name in ("show_names", "show_forces", "force_scale", "force_origin"):
            column.prop(chosen, name)
        column.operator(object_operators.Arrange.bl_idname)
        column.operator(object_operators.DiagramMesh.bl_idname)


CLASSES = TrussBench, Independent, Following, Display
