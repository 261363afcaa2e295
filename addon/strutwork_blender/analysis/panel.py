"""The analysis panel in the sidebar."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..benches import Bench
from ..interface import Sidebar, draw_figures, draw_verdict, paragraph
from ..scene.units import Units, figure
from . import model
from .exchange import ExportAnalysis
from .operators import AddStruts, Analyse, ClearAnalysis, SetLoads, SetSupports

_POUND = 0.45359237


def figures(outcome: model.Outcome, units: Units) -> dict[str, str]:
    """What the panel says of a result, in the scene's units."""

    def length(metres: float) -> str:
        return units.length(metres / units.metres)

    def mass(kilograms: float) -> str:
        imperial = units.system == "IMPERIAL"
        return f"{figure(kilograms / _POUND)} lb" if imperial else f"{figure(kilograms)} kg"

    rows: dict[str, Callable[[float], str]] = {
        "load": units.force,
        "compression": units.force,
        "tension": units.force,
        "deflection": length,
        "thinnest": length,
        "thickest": length,
        "utilization": "{:.0%}".format,
        "mass": mass,
    }
    known = outcome.figures
    return {name.capitalize(): text(known[name]) for name, text in rows.items() if name in known}


class Workbench(Bench):
    bench = "analysis"
    bl_idname = "STRUTWORK_PT_analysis"
    bl_label = "Frame Analysis"

    def draw(self, context: Any) -> None:
        layout, obj = self.layout, context.active_object
        row = layout.row(align=True)
        row.scale_y = 1.4
        row.operator(Analyse.bl_idname, icon="PHYSICS")
        if not model.is_frame(obj):
            paragraph(context, layout, "Select a mesh. Its edges are taken as pin-jointed members.")
            return
        row.prop(obj.strutwork_analysis, "live", text="", icon="FILE_REFRESH")
        if (outcome := model.outcome(context, obj)) is not None:
            box = layout.box()
            warning = (outcome.heading, outcome.message) if outcome.heading else None
            draw_verdict(context, box, warning, "In equilibrium")
            draw_figures(box, figures(outcome, Units.of(context.scene)))
            if outcome.notes:
                paragraph(context, box, outcome.notes)
        elif obj.parent is not None and model.KEY in obj.parent:
            paragraph(context, layout, f'The results are on its parent, "{obj.parent.name}".')
            layout.operator("object.select_grouped", text="Select Parent").type = "PARENT"
        else:
            layout.label(text="Not analysed", icon="INFO")
        row = layout.row(align=True)
        row.operator(AddStruts.bl_idname, text="Struts", icon="MOD_WIREFRAME")
        row.operator(ExportAnalysis.bl_idname, text="Export", icon="EXPORT")
        if outcome is not None:
            row.operator(ClearAnalysis.bl_idname, text="", icon="X")


class _Part(Sidebar):
    bl_parent_id = Workbench.bl_idname
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return model.is_frame(context.active_object)


class Loads(_Part):
    bl_idname = "STRUTWORK_PT_analysis_loads"
    bl_label = "Supports and Loads"
    bl_options: set[str] = set()

    def draw(self, context: Any) -> None:
        layout, chosen = self.layout, context.active_object.strutwork_analysis
        if context.mode == "EDIT_MESH":
            row = layout.row(align=True)
            row.operator(SetSupports.bl_idname, text="Pin").fixed = True, True, True
            row.operator(SetSupports.bl_idname, text="Roller").fixed = False, False, True
            row.operator(SetSupports.bl_idname, text="Free").fixed = False, False, False
            row = layout.row(align=True)
            row.operator(SetLoads.bl_idname, text="Load").force = 0, 0, -10
            row.operator(SetLoads.bl_idname, text="Unload").force = 0, 0, 0
        else:
            paragraph(context, layout, "Select nodes in Edit Mode to support or load them.")
        column = layout.column(align=True)
        column.active = not chosen.keep_forces
        for name in ("area_load", "plan_load", "self_weight"):
            column.prop(chosen, name)
        column.row(align=True).prop(chosen, "hold", text="Hold", toggle=True)
        column.label(text="Hold along (object's axes):")
        column.row(align=True).prop(chosen, "hold_along", text="")
        layout.prop(chosen, "keep_forces")


class Members(_Part):
    bl_idname = "STRUTWORK_PT_analysis_sections"
    bl_label = "Sections"

    def draw(self, context: Any) -> None:
        layout, chosen = self.layout, context.active_object.strutwork_analysis
        layout.row().prop(chosen, "sections", expand=True)
        layout.prop(chosen, "material", text="")
        names = ["modulus", "strength", "density"] * (chosen.material == "CUSTOM")
        names += ["wall_ratio"] * (chosen.sections == "TUBE")
        names += ["diameter", "wall"] if chosen.sections == "GIVEN" else ["smallest", "step"]
        column = layout.column(align=True)
        for name in (*names, "safety"):
            column.prop(chosen, name)


class Overlay(_Part):
    bl_idname = "STRUTWORK_PT_analysis_overlay"
    bl_label = "Overlay"

    def draw_header(self, context: Any) -> None:
        self.layout.prop(context.scene.strutwork_analysis, "show", text="")

    def draw(self, context: Any) -> None:
        layout, chosen = self.layout, context.scene.strutwork_analysis
        layout.active = chosen.show
        layout.row().prop(chosen, "colour_by", expand=True)
        row = layout.row()
        row.prop(chosen, "show_loads")
        row.prop(chosen, "show_reactions")


CLASSES = Workbench, Loads, Members, Overlay
