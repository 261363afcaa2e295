"""The verdict as the sidebar shows it, with the button for its remedy."""

from __future__ import annotations

import re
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
from .results import Outcome

_DUE = "Out of date", "Not checked"
_POUND = 0.45359237
_SIZED = "TUBE", "BAR", "CHS", "SHS", "ROUND", "TIMBER"
#: What each remedy's button says, and how a verdict's message words it.
_REMEDIES = {
    "Hold in Its Plane": r"hold every node along ([xyz]\b|[-+\d.e]+,[-+\d.e]+,[-+\d.e]*\d)",
    "Make Joints Rigid": "make the joints rigid",
    "Clamp Supports": "clamp the supports",
    "Size Members": "have (?:them|it) sized",
}


def remedies(said: Outcome | None, chosen: Any) -> dict[str, re.Match[str]]:
    """The changes that the verdict asks for and that a setting can make."""
    if said is None or not said.current or not said.heading:
        return {}
    found = {name: re.search(words, said.message.lower()) for name, words in _REMEDIES.items()}
    if chosen.sections in _SIZED:
        del found["Size Members"]
    return {name: match for name, match in found.items() if match}


class ApplyRemedy(SettingsAction):
    """Make the changes that the verdict asks for, and check again"""

    bl_idname = "strutwork.apply_remedy"
    bl_label = "Apply Remedy"

    def change(self, context: Any, obj: Any) -> None:
        chosen, said = obj.strutwork_analysis, model.outcome(context, obj)
        if said is None or not (wanted := remedies(said, chosen)):
            raise InputError("The verdict names no remedy that a setting can give.")
        if match := wanted.get("Hold in Its Plane"):
            if match[1] in "xyz":
                way = np.eye(3)["xyz".index(match[1])]
            else:
                way = np.array([float(part) for part in match[1].split(",")])
            chosen.hold_along = way @ model.rotation(obj)
        if "Make Joints Rigid" in wanted:
            # The members' own pins go only if they are all that is left to make rigid.
            if chosen.joints == "RIGID" or said.rigid:
                _drop_releases(obj)
            chosen.joints = "RIGID"
        chosen.clamp |= "Clamp Supports" in wanted
        if "Size Members" in wanted:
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
    if is_active and (wanted := list(remedies(said, obj.strutwork_analysis))):
        text = wanted[0] if len(wanted) == 1 else "Apply Remedy"
        layout.operator(ApplyRemedy.bl_idname, text=text, icon="MODIFIER")


def draw_outcome(context: Any, layout: Any, obj: Any, said: Outcome) -> None:
    """What `draw_summary` leaves out."""
    chosen = obj.strutwork_analysis
    if not said.heading or said.heading in _DUE:
        only = "Only its forces are known. Give it sections to learn whether it stands."
        paragraph(context, layout, said.message or only * (said.claim == "In equilibrium"))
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
