"""The sidebar's list of what procedures have made, and of the load cases."""

from __future__ import annotations

from math import dist, hypot
from typing import Any

from strutwork import statics

from ..analysis.place_operators import AddLoad, RemovePlace
from ..scene.memo import remembered
from ..scene.units import Units
from . import clicks, decks, model, study_operators
from .panel import LIMITS, Section, draw_removable
from .quantities import metres_of, per_length, wording

_MOST = 30


def _remove(row: Any, name: str) -> None:
    button = row.operator(clicks.Remove.bl_idname, text="", icon="X", emboss=False)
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
            row, part, size = column.row(align=True), sketch.parts.get(name), hypot(*force)
            text, metres = units.force(size), 0.0
            if isinstance(part, statics.parts.DistributedLoad) and part.keeps_intensity:
                metres = metres_of(context, obj) * dist(*(sketch.points[p] for p in part.ends))
                text = per_length(units, size / metres) if metres else text
            button = row.operator(study_operators.SetLoad.bl_idname, text=f"{name}: {text}")
            button.load, button.per_metre = name, bool(metres)
            button.force = [each / (metres or 1.0) for each in force]
            if name in sketch.parts_of("distributed"):
                row.operator(
                    study_operators.Refine.bl_idname, text="", icon="MOD_MULTIRES"
                ).load = name
            if name in sketch.parts:
                _remove(row, name)
        for index, size in list(decks.crowds(obj).items())[:_MOST]:
            row, text = column.row(align=True), f"{decks.CROWD}: {per_length(units, size)}"
            button = row.operator(AddLoad.bl_idname, text=text)
            button.index, button.ask = index, True
            row.operator(RemovePlace.bl_idname, text="", icon="X", emboss=False).index = index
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
        layout: Any = self.layout
        obj, found = model.in_hand(context)
        sketch, words = found.sketch, wording(context, obj, found.sketch)
        names = sketch.parts_of("funicular", "truss", "join", "area", "bending", *LIMITS)
        for name in names[:_MOST]:
            is_limit = sketch.parts[name].kind in LIMITS
            _remove(draw_removable(context, layout, words.limit(name) if is_limit else name), name)
        if not names:
            layout.label(text="None yet")


CLASSES = Loads, Parts
