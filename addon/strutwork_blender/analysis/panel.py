"""The analysis panel in the sidebar."""

from __future__ import annotations

from typing import Any

import numpy as np

from strutwork import InputError
from strutwork.errors import counted

from ..benches import Checking
from ..interface import Sidebar, draw_figures, paragraph
from ..scene.units import Units, figure
from . import model, places, reading
from .operators import AddCombination, AddStruts, ClearAnalysis, KeepSizes, RemoveCombination
from .place_operators import UNITS, AddLoad, AddSupport, RemovePlace, SetMembers
from .places import AREAS, LINES, LOAD, MEMBERS, POINTS, SUPPORT, Entry
from .verdict import draw_outcome, draw_views, figures

_MOST_ROWS = 30
_ALL, _NONE = (True,) * 3, (False,) * 3


class Workbench(Checking):
    bench = "analysis"
    bl_idname = "STRUTWORK_PT_analysis"
    bl_label = "Frame Analysis"

    def draw(self, context: Any) -> None:
        layout, obj = self.layout, context.active_object
        if not model.is_frame(obj):
            paragraph(context, layout, "Select a model, or any mesh. Its edges are the members.")
            return
        if (outcome := model.outcome(context, obj)) is not None:
            draw_outcome(context, layout, obj, outcome)
            draw_views(context, layout, obj, outcome)
        elif obj.parent is not None and model.KEY in obj.parent:
            paragraph(context, layout, f'The results are on its parent, "{obj.parent.name}".')
            layout.operator("object.select_grouped", text="Select Parent").type = "PARENT"
        row = layout.row(align=True)
        row.operator(AddStruts.bl_idname, text="Struts", icon="MOD_WIREFRAME")
        if not model.is_fresh(obj):
            row.prop(obj.strutwork_analysis, "live", toggle=True)
            row.operator(ClearAnalysis.bl_idname, text="", icon="X").stop = True


class _Part(Sidebar):
    bl_parent_id = Workbench.bl_idname
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return model.is_frame(context.active_object)


class _Checked(_Part):
    """For settings that the first Check chooses."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return super().poll(context) and not model.is_fresh(context.active_object)


def _fields(layout: Any, chosen: Any, *names: str) -> None:
    column = layout.column(align=True)
    for name in names:
        column.prop(chosen, name)


def _buttons(layout: Any, operator: Any, presets: dict[str, dict[str, Any]]) -> None:
    row = layout.row(align=True)
    for text, values in presets.items():
        button = row.operator(operator.bl_idname, text=text)
        for name, value in values.items():
            setattr(button, name, value)


def described(entry: Entry) -> str:
    """A few words for the list."""
    values = entry.values
    noun = {POINTS: "node", LINES: "member" if entry.kind == MEMBERS else "line", AREAS: "area"}
    where = counted(entry.count, noun[entry.shape])
    if entry.kind == LOAD:
        sizes = np.linalg.norm(np.reshape(values["force"], (-1, 3)), axis=1)
        size = f"{figure(sizes.max())} {UNITS[entry.shape]}"
        return f"{size}, {values.get('case') or where}" + ", halves" * bool(values.get("halves"))
    if entry.kind == MEMBERS:
        ends = "/".join(dict.fromkeys(values[k] for k in ("start", "end") if values.get(k)))
        ends = ends if ends in ("", "rigid", "pinned") else f"released {ends}"
        words = [ends, "ties" * bool(values.get("tension_only")), values.get("group")]
        words += [f"{values['roll']:g}°"] if values.get("roll") else []
        return f"{' '.join(filter(None, words)).capitalize()}, {where}"
    kinds = {
        "Settling": any(values.get("settlement", ())),
        "Spring": any(values.get("springs", ())),
        "Clamp": values.get("clamped"),
        "Pin": values.get("fixed") == "xyz",
        "Roller": values.get("fixed") or any(values.get("along", ())),
        "Free": True,
    }
    return f"{next(name for name, holds in kinds.items() if holds)}, {where}"


def _draw_entries(context: Any, layout: Any, kind: str, operator: Any) -> None:
    obj = context.active_object
    if places.KEY not in obj:
        return
    found = reading.shown(context, obj)
    try:
        entries = places.entries_of(obj) if isinstance(found, InputError) else found.entries
        ours = [(at, each) for at, each in enumerate(entries) if each.kind == kind]
        texts = [described(each) for _, each in ours[:_MOST_ROWS]]
    except (TypeError, LookupError, ValueError, InputError):
        layout.operator(RemovePlace.bl_idname, text="Remove All Places", icon="ERROR").index = -1
        return
    column = layout.column(align=True)
    for number, ((at, _), text) in enumerate(zip(ours, texts, strict=False), 1):
        row = column.row(align=True)
        button = row.operator(operator.bl_idname, text=f"{number}. {text}", translate=False)
        button.index, button.ask = at, True
        row.operator(RemovePlace.bl_idname, text="", icon="X").index = at
    if len(ours) > _MOST_ROWS:
        column.label(text=f"and {len(ours) - _MOST_ROWS:,} more")


class Supports(_Part):
    bl_idname = "STRUTWORK_PT_analysis_supports"
    bl_label = "Supports"
    bl_options: set[str] = set()

    def draw(self, context: Any) -> None:
        layout = self.layout
        if context.mode == "EDIT_MESH":
            column = layout.column(align=True)
            roller = {"fixed": (False, False, True)}
            _buttons(column, AddSupport, {"Pin": {}, "Roller": roller, "Clamp": {"clamped": _ALL}})
            _buttons(column, AddSupport, {"Free": {"fixed": _NONE}, "Other…": {"ask": True}})
        else:
            paragraph(
                context, layout, "Add them with Support, above. Springs are set in Edit Mode."
            )
        _draw_entries(context, layout, SUPPORT, AddSupport)


class Holds(_Part):
    bl_idname = "STRUTWORK_PT_analysis_holds"
    bl_parent_id = Supports.bl_idname
    bl_label = "For All"

    def draw(self, context: Any) -> None:
        layout, chosen = self.layout, context.active_object.strutwork_analysis
        layout.prop(chosen, "clamp")
        column = layout.column(align=True)
        column.label(text="Hold every node along:")
        column.row(align=True).prop(chosen, "hold", text="", toggle=True)
        column.label(text="And along (object's axes):")
        column.row(align=True).prop(chosen, "hold_along", text="")


class Loads(_Part):
    bl_idname = "STRUTWORK_PT_analysis_loads"
    bl_label = "Loads"
    bl_options: set[str] = set()

    def draw(self, context: Any) -> None:
        obj, layout = context.active_object, self.layout.column()
        chosen = obj.strutwork_analysis
        layout.active = not chosen.keep_forces
        if context.mode == "EDIT_MESH":
            sizes = {"Point…": (POINTS, -10), "Line…": (LINES, -2), "Area…": (AREAS, -1)}
            presets = {
                k: {"on": on, "force": (0, 0, z), "ask": True} for k, (on, z) in sizes.items()
            }
            _buttons(layout, AddLoad, presets)
        _draw_entries(context, layout, LOAD, AddLoad)
        strip = ["width"] * (
            min(obj.dimensions) <= 1e-4 * max(obj.dimensions) or any(chosen.hold_along)
        )
        _fields(layout, chosen, "area_load", "plan_load", "snow", "wind", *strip)
        _fields(layout, chosen, "self_weight", *["own_loads"] * ("load" in obj.data.attributes))


class Combinations(_Part):
    bl_idname = "STRUTWORK_PT_analysis_combinations"
    bl_parent_id = Loads.bl_idname
    bl_label = "Factors and Combinations"

    def draw(self, context: Any) -> None:
        layout, chosen = self.layout, context.active_object.strutwork_analysis
        _fields(layout, chosen, "permanent_factor", "variable_factor", "safety")
        for at, each in enumerate(chosen.combinations):
            column = layout.column(align=True)
            row = column.row(align=True)
            row.prop(each, "name", text="")
            row.operator(RemoveCombination.bl_idname, text="", icon="X").index = at
            column.prop(each, "factors", text="")
        layout.operator(AddCombination.bl_idname, icon="ADD")
        if len(chosen.combinations):
            paragraph(context, layout, "Only these are checked, and not the ready ones.")


class Joints(_Checked):
    bl_idname = "STRUTWORK_PT_analysis_joints"
    bl_label = "Joints"

    def draw(self, context: Any) -> None:
        layout = self.layout
        layout.prop(context.active_object.strutwork_analysis, "joints", text="All")
        if context.mode == "EDIT_MESH":
            column = layout.column(align=True)
            column.label(text="Selected members:")
            both = {k: {"start": k.upper(), "end": k.upper()} for k in ("Rigid", "Pinned")}
            _buttons(column, SetMembers, both | {"Ties": {"tension_only": True}})
            _buttons(column, SetMembers, {"Release, Roll, Group…": {"ask": True}})
            _buttons(column, SetMembers, {"Hinge at Nodes": {"on": POINTS}})
        _draw_entries(context, layout, MEMBERS, SetMembers)


class Members(_Checked):
    bl_idname = "STRUTWORK_PT_analysis_sections"
    bl_label = "Sections"

    def draw(self, context: Any) -> None:
        layout, obj = self.layout, context.active_object
        chosen, kind = obj.strutwork_analysis, obj.strutwork_analysis.sections
        layout.prop(chosen, "sections", text="")
        if kind == "NONE":
            return
        layout.prop(chosen, "material", text="")
        names = ["modulus", "strength", "density"] * (chosen.material == "CUSTOM")
        names += ["diameter", "breadth", "wall"] * (kind == "GIVEN")
        names += ["wall_ratio"] * (kind == "TUBE") + ["step"] * (kind in ("TUBE", "BAR"))
        if sized := kind not in ("GIVEN", "OWN"):
            names += ["smallest", "most"]
            names += ["by_role"] * ("role" in obj.data.attributes or chosen.by_role)
        _fields(layout, chosen, *names)
        _fields(layout, chosen, "deflection", "span")
        _fields(layout, chosen, *["cold_formed"] * (kind not in ("BAR", "ROUND", "TIMBER")))
        layout.prop(chosen, "keep_forces")
        if sized:
            layout.operator(KeepSizes.bl_idname, icon="LOCKED")


class Figures(_Checked):
    bl_idname = "STRUTWORK_PT_analysis_figures"
    bl_label = "Figures and Notes"
    bl_options: set[str] = set()

    def draw(self, context: Any) -> None:
        if (outcome := model.outcome(context, context.active_object)) is not None:
            draw_figures(self.layout, figures(outcome, Units.of(context.scene)))
            paragraph(context, self.layout, outcome.notes)


class Overlay(_Part):
    bl_idname = "STRUTWORK_PT_analysis_overlay"
    bl_label = "Overlay"

    def draw_header(self, context: Any) -> None:
        self.layout.prop(context.scene.strutwork_analysis, "show", text="")

    def draw(self, context: Any) -> None:
        layout, chosen = self.layout, context.scene.strutwork_analysis
        layout.active = chosen.show
        _fields(layout, chosen, "gain", "show_loads", "show_reactions", "factored")
        layout.prop(context.active_object.strutwork_analysis, "second_order")


CLASSES = Workbench, Supports, Holds, Loads, Combinations, Joints, Members, Overlay, Figures
