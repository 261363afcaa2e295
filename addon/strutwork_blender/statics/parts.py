"""The sidebar's list of what procedures have made, and of the load cases."""

from __future__ import annotations

from math import dist, hypot
from typing import Any

from ..scene.memo import remembered
from ..scene.units import Units
from . import clicks, model, study_operators
from .panel import Section

_MOST = 30
_WORDS = {
    "funicular": "",
    "truss": "",
    "join": "",
    "area": "",
    "inside": "rods in area",
    "compression": "rods pressed",
    "tension": "rods pulled",
}


def _remove(row: Any, name: str) -> None:
    button = row.operator(clicks.Remove.bl_idname, text="", icon="X")
    button.element = name


class Loads(Section):
    bl_idname = "STRUTWORK_PT_statics_loads"
    bl_label = "Loads and Cases"

    def draw(self, context: Any) -> None:
        from strutwork.statics.procedures.load_cases import case_loads, present_loads

        layout: Any = self.layout
        obj, found = model.in_hand(context)
        sketch, units = found.sketch, Units.of(context.scene)
        loads = remembered(obj, "loads", found, lambda: present_loads(sketch))
        column = layout.column(align=True)
        for name, force in list(loads.items())[:_MOST]:
            row, text = column.row(align=True), f"{name}: {units.force(hypot(*force))}"
            button = row.operator(study_operators.SetLoad.bl_idname, text=text)
            button.load, button.force = name, force
            if name in sketch.parts_of("distributed"):
                row.operator(
                    study_operators.Refine.bl_idname, text="", icon="MOD_MULTIRES"
                ).load = name
            if name in sketch.parts:
                _remove(row, name)
        column, near = layout.column(align=True), 1e-6 * sketch.size("force")
        for name in sketch.parts_of("case")[:_MOST]:
            row, case = column.row(align=True), case_loads(sketch, name)
            is_on = all(dist(loads.get(load, force), force) <= near for load, force in case.items())
            row.operator(study_operators.UseCase.bl_idname, text=name, depress=is_on).name = name
            _remove(row, name)
        row = column.row()
        row.enabled = bool(loads)
        row.operator(study_operators.SaveCase.bl_idname, icon="ADD")


class Parts(Section):
    bl_idname = "STRUTWORK_PT_statics_parts"
    bl_label = "Structures and Limits"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        from strutwork.statics.parts import ForceCap, Support

        layout: Any = self.layout
        sketch, units = model.in_hand(context)[1].sketch, Units.of(context.scene)
        names = sketch.parts_of(*_WORDS, "cap", "bending", "support")
        column = layout.column(align=True)
        for name in names[:_MOST]:
            part, row = sketch.parts[name], column.row(align=True)
            words = _WORDS.get(part.kind, "")
            if isinstance(part, ForceCap):
                words = units.force(dist(sketch.points[part.zero], sketch.points[part.gauge]))
            elif isinstance(part, Support) and sketch.uses[part.node]:
                continue
            row.label(text=f"{name}: {words}" if words else name)
            _remove(row, name)
        if not names:
            layout.label(text="None yet")


CLASSES = Loads, Parts
