"""The workbench's panel in the sidebar."""

from __future__ import annotations

from typing import Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import norm

from ..benches import Bench
from ..interface import Sidebar, draw_figures, draw_tool, draw_verdict, paragraph
from ..scene import storage
from ..scene.units import Units, degrees
from . import model
from .diagram_operators import ForceFromForm, MarkFaces, Planarize, Subdivide
from .operators import Build, Dual, FindForm, MakeSolid, Perpendicularize
from .sculpt import ParallelTransform
from .tools import Inspect, Resize


def figures(obj: Any, found: model.Model, units: Units) -> dict[str, str]:
    """What the panel says of a form, at the object's scale."""
    form, scale = found.form, model.even_scale(obj) or 1.0
    rows = {"Nodes": f"{len(form.nodes):,}", "Members": f"{len(form.lengths):,}"}
    if len(form.lengths):
        rows |= {
            "Freedoms": "not counted" if found.freedoms is None else f"{found.freedoms:,}",
            "Deviation": degrees(form.deviation),
            "Residual": f"{round(form.structure.residual, 9):.2g}",
            "Shortest": units.length(scale * form.lengths.min()),
            "Longest": units.length(scale * form.lengths.max()),
            "Load path": units.load_path(scale * form.structure.load_path),
        }
    external = form.structure.external
    if external.is_load.any():
        rows["Total load"] = units.force(
            float(norm(external.vectors[external.is_load].sum(axis=0)))
        )
    if len(form.lengths):
        rows["Height"] = units.length(scale * float(np.ptp(form.nodes[:, 2])))
    return rows


class Part(Sidebar):
    """The base of the panels within the workbench's."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return model.form_in_hand(context) is not None or bool(model.diagrams_selected(context))


class Workbench(Bench):
    bench = "polyhedral"
    bl_idname = "STRUTWORK_PT_polyhedral"
    bl_label = "3D Graphic Statics"

    def draw(self, context: Any) -> None:
        layout = self.layout
        button = layout.row()
        button.scale_y = 1.6
        button.operator(FindForm.bl_idname, icon="MESH_ICOSPHERE")
        steps = layout.column(align=True)
        row = steps.row(align=True)
        row.operator(Build.bl_idname)
        row.operator(Dual.bl_idname)
        steps.operator(Perpendicularize.bl_idname)

        obj = model.form_in_hand(context)
        if obj is not None:
            self._draw_form(context, obj)
        elif storage.kind_of(context.active_object) == model.FORCE:
            hint = "The cells are built. Subdivide them for more members, or press Find Form."
            paragraph(context, layout, hint)
            layout.operator_menu_enum(Subdivide.bl_idname, "pattern", text="Subdivide")
        else:
            hint = "Select faces that enclose cells, or start from an example."
            if model.diagrams_selected(context):
                hint = "Find Form takes the selection as a force diagram."
            paragraph(context, layout, hint)

    def _draw_form(self, context: Any, obj: Any) -> None:
        layout = self.layout
        box, found = layout.box(), model.shown(obj)
        warning = (
            ("Cannot be read", str(found))
            if isinstance(found, InputError)
            else model.warning(context, obj, found)
        )
        draw_verdict(context, box, warning, "In equilibrium")
        if isinstance(found, InputError):
            return
        draw_figures(box, figures(obj, found, Units.of(context.scene)))
        repairs = found.stored.force.repairs.phrases()
        for note in [f"Repairs: {', '.join(repairs)}."] * bool(repairs) + found.stored.notes:
            paragraph(context, box, note)
        layout.prop(obj.strutwork_polyhedral, "live", text="Follow the Diagram Live")
        if context.mode == "EDIT_MESH":
            layout.operator(ParallelTransform.bl_idname, icon="TRANSFORM_ORIGINS")
            return
        row = layout.row(align=True)
        draw_tool(context, row, Inspect)
        row.operator(Resize.bl_idname, text="Resize", icon="FULLSCREEN_ENTER")


class Diagram(Part):
    bl_idname = "STRUTWORK_PT_polyhedral_diagram"
    bl_parent_id = Workbench.bl_idname
    bl_label = "Force Diagram"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        column = self.layout.column(align=True)
        column.operator_menu_enum(Subdivide.bl_idname, "pattern", text="Subdivide")
        column.operator_menu_enum(MarkFaces.bl_idname, "role")
        for operator in (Planarize, ParallelTransform, ForceFromForm):
            column.operator(operator.bl_idname)


class Display(Sidebar):
    bl_idname = "STRUTWORK_PT_polyhedral_display"
    bl_parent_id = Workbench.bl_idname
    bl_label = "Show As"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return model.form_in_hand(context) is not None

    def draw(self, context: Any) -> None:
        layout, chosen = self.layout, model.form_in_hand(context).strutwork_polyhedral
        layout.prop(chosen, "show_as", text="")
        sliders = {
            "CELLS": "explode",
            "FORCE_CELLS": "explode",
            "UNIFIED": "blend",
            "PIPES": "radius",
        }
        if chosen.show_as in sliders:
            layout.prop(chosen, sliders[chosen.show_as])
        layout.operator(MakeSolid.bl_idname)


class Solver(Part):
    bl_idname = "STRUTWORK_PT_polyhedral_settings"
    bl_parent_id = Workbench.bl_idname
    bl_label = "Settings"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout = self.layout
        chosen = (model.form_in_hand(context) or context.scene).strutwork_polyhedral
        paragraph(context, layout, "Find Form applies these.")
        column = layout.column(align=True)
        for name in (
            "min_length",
            "max_length",
            "force_scale",
            "total_load",
            "max_angle",
            "merge_distance",
            "adjust_force",
        ):
            column.prop(chosen, name)
        for name in ("planarize", "minimize", "allow_tension"):
            layout.prop(chosen, name)
        layout.row().prop(chosen, "method", expand=True)
        if chosen.method == "ITERATIVE":
            layout.prop(chosen, "max_steps")


class Overlay(Sidebar):
    bl_idname = "STRUTWORK_PT_polyhedral_overlay"
    bl_parent_id = Workbench.bl_idname
    bl_label = "Overlay"
    bl_order = 1

    @classmethod
    def poll(cls, context: Any) -> bool:
        return model.form_in_hand(context) is not None

    def draw_header(self, context: Any) -> None:
        layout = self.layout
        layout.prop(context.scene.strutwork_polyhedral, "show", text="")

    def draw(self, context: Any) -> None:
        layout = self.layout
        chosen = context.scene.strutwork_polyhedral
        layout.active = chosen.show
        layout.prop(chosen, "colour_by")
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True)
        for name in ("show_loads", "show_reactions", "show_cells", "show_legend"):
            grid.prop(chosen, name)


CLASSES = Workbench, Solver, Diagram, Display, Overlay
