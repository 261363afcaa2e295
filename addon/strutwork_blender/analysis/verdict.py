"""The verdict as the sidebar shows it, with the button for its remedy."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import bpy
import numpy as np

from strutwork import InputError

from ..interface import draw_figures, paragraph
from ..scene.units import Units, figure
from ..viewport.results import length_text, moment_text
from . import live, model, places
from .operators import Check, SettingsAction, ShowCase
from .results import REMEDIES, Outcome

_DUE = "Out of date", "Not checked"
_BRACED = (
    "It is held in its plane. Bracing must keep it from buckling or tipping sideways, "
    "which is not checked."
)
_POUND = 0.45359237
_SIZED = "TUBE", "BAR", "CHS", "SHS", "ROUND", "TIMBER"


def remedies(said: Outcome | None, chosen: Any) -> list[str]:
    """Those of `REMEDIES` that the verdict asks for and that a setting can make."""
    asked = said.remedies if said is not None and said.current and said.heading else ()
    return [name for name in asked if name != "size" or chosen.sections not in _SIZED]


class ApplyRemedy(SettingsAction):
    """Make the changes that the verdict asks for, and check again"""

    bl_idname = "strutwork.apply_remedy"
    bl_label = "Apply Remedy"

    def change(self, context: Any, obj: Any) -> None:
        chosen, said = obj.strutwork_analysis, model.outcome(context, obj)
        if said is None or not (wanted := remedies(said, chosen)):
            raise InputError("The verdict names no remedy that a setting can give.")
        if "hold" in wanted:
            chosen.hold_along = np.array(said.hold) @ model.rotation(obj)
        if "rigid" in wanted:
            # The members' own pins go only if they are all that is left to make rigid.
            if chosen.joints == "RIGID" or said.rigid:
                _drop_releases(obj)
            chosen.joints = "RIGID"
        chosen.clamp |= "clamp" in wanted
        if "size" in wanted:
            chosen.sections = "TIMBER" if chosen.material == "TIMBER" else "CHS"
        if not live.is_live(obj):
            live.write_now(context, obj)


def _drop_releases(obj: Any) -> None:
    kept = (
        replace(each, values={k: v for k, v in each.values.items() if k not in ("start", "end")})
        for each in places.entries_of(obj)
    )
    places.write(obj, [each for each in kept if each.values])


class Cases(bpy.types.Menu):
    """The loads whose forces are shown"""

    bl_idname = "STRUTWORK_MT_cases"
    bl_label = "Case"

    def draw(self, context: Any) -> None:
        layout, said = self.layout, model.outcome(context, context.active_object)
        layout.operator(ShowCase.bl_idname, text="All Loads")
        layout.operator(ShowCase.bl_idname, text="Envelope").envelope = True
        layout.separator()
        for name in said.cases if said else ():
            layout.operator(ShowCase.bl_idname, text=name, translate=False).case = name


def figures(outcome: Outcome, units: Units) -> dict[str, str]:
    """What the panel says of a result, in the scene's units."""

    def length(metres: float) -> str:
        return length_text(metres, units)

    def mass(kilograms: float) -> str:
        imperial = units.system == "IMPERIAL"
        return f"{figure(kilograms / _POUND)} lb" if imperial else f"{figure(kilograms)} kg"

    rows: dict[str, Callable[[float], str]] = {
        "utilization": "{:.0%}".format,
        "critical_factor": lambda factor: f"{factor:.3g}" if factor <= 10 else "over 10",
        "deflection": length,
        "deflection_limit": length,
        "mass": mass,
        "load": units.force,
        "compression": units.force,
        "tension": units.force,
        "moment": lambda value: moment_text(value, units),
        "sections": "{:,.0f}".format,
        "thinnest": length,
        "thickest": length,
    }
    known = outcome.figures
    return {
        name.replace("_", " ").capitalize(): text(known[name])
        for name, text in rows.items()
        if name in known
    }


def draw_summary(context: Any, layout: Any, obj: Any) -> None:
    """The verdict or else the Check button; and for a fault, its cause and its remedy."""
    if not model.is_frame(obj):
        return
    said, row = model.outcome(context, obj), layout.row()
    is_active, is_due = obj == context.active_object, said is None or said.heading in _DUE
    if is_due or said is None:
        row.label(text=said.heading if said else "Not checked")
        part = row.row()
        part.enabled, part.ui_units_x = bool(len(obj.data.edges)) or obj.data.is_editmode, 3.5
        part.operator(Check.bl_idname).subject = "" if is_active else obj.name
        return
    waiting = said.heading == live.UNCHECKED
    row.alert = failed = bool(said.heading) and not waiting
    icon = "CHECKMARK" if said.claim == "Stands" else "INFO"
    row.label(text=said.title, icon="TIME" if waiting else "ERROR" if failed else icon)
    if failed:
        paragraph(context, layout, said.message)
    if is_active and (wanted := remedies(said, obj.strutwork_analysis)):
        text = REMEDIES[wanted[0]] if len(wanted) == 1 else "Apply Remedy"
        layout.operator(ApplyRemedy.bl_idname, text=text, icon="MODIFIER")


def draw_outcome(context: Any, layout: Any, obj: Any, said: Outcome) -> None:
    """What `draw_summary` leaves out."""
    chosen = obj.strutwork_analysis
    if not said.heading or said.heading in _DUE:
        only = "Only its forces are known. Give it sections to learn whether it stands."
        paragraph(context, layout, said.message or only * (said.claim == "In equilibrium"))
    if said.claim == "Stands" and (any(chosen.hold_along) or any(chosen.hold)):
        paragraph(context, layout, _BRACED)
    if chosen.joints == "AUTO" and said.rigid is not None and not chosen.keep_forces:
        layout.label(text=f"Auto chose {'rigid' if said.rigid else 'pinned'} joints")
    shown = figures(said, Units.of(context.scene))
    draw_figures(layout, {name: shown[name] for name in ("Mass",) if name in shown})


def draw_views(context: Any, layout: Any, obj: Any, said: Outcome) -> None:
    """What the viewport shows, and for which loads."""
    chosen, column = obj.strutwork_analysis, layout.column(align=True)
    for names in (("FORCE", "UTILIZATION", "MOMENT"), ("DISPLACEMENT", "BUCKLING")):
        row = column.row(align=True)
        for name in names:
            row.prop_enum(context.scene.strutwork_analysis, "colour_by", name)
    if len(said.cases) > 1:
        case = chosen.case if chosen.case in said.cases else "All Loads"
        column.menu(Cases.bl_idname, text="Envelope" if chosen.envelope else case, translate=False)


CLASSES = ApplyRemedy, Cases
