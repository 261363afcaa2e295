"""The building's verdict with its remedies, and the Check stage: loads, masonry and notes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import bpy

from ..benches import Checking
from ..interface import Sidebar, draw_figures, draw_verdict, paragraph
from ..scene.units import Units
from . import live, meshes, settings
from . import model as models
from .mending import Mend, ResetTransform, Restore
from .operators import AddRoof
from .panel import draw_choices, draw_number

if TYPE_CHECKING:
    from strutwork.building import LoadPath

_MOST = 8


def warning(obj: Any, state: live.State) -> tuple[str, str] | None:
    """A heading and a message, unless the building is known to stand."""
    if state.error:
        return "Not checked" if state.is_distorted else "Cannot be built", state.error
    if state.draft is not None and state.draft.lacking:
        return "Needs columns", state.draft.advice
    if not state.settled or state.result is None:
        return "Checking", state.progress
    verdict = state.result.verdict
    if verdict.solved:
        return meshes.difference(bpy.context.scene, obj)
    return verdict.heading, verdict.message


def remedies(result: LoadPath) -> list[str]:
    """Those of `Mend` that apply. Each for the walls has been tried, and found to work."""
    failing = [wall for wall in result.walls if wall.fault is None and not wall.stands]
    swaying = [e.roof for e in result.roofs.values() if e.analysis.verdict.heading == "Mechanism"]
    offers = {
        "THICKEN": any(wall.needed_thickness for wall in failing),
        "BUTTRESS": any(wall.needed_buttress for wall in failing),
        "TIE": any(wall.tie_helps for wall in failing),
        "CLAMP": any(column.foot == "pinned" for roof in swaying for column in roof.columns),
    }
    return [remedy for remedy, works in offers.items() if works]


def _state(context: Any) -> live.State | None:
    roof = models.in_hand(context)
    return live.shown(context, models.root_of(roof)) if models.is_roof(roof) else None


def _result(context: Any) -> LoadPath | None:
    state = _state(context)
    return state.result if state is not None and state.settled else None


def draw_summary(context: Any, layout: Any, obj: Any) -> None:
    """The verdict, with its remedies. Work in progress is no failure, so it is not red."""
    if (state := _state(context)) is None:
        layout.label(text="Not checked: it has no roof", icon="INFO")
        return
    words = warning(obj, state)
    if words is not None and words[0] == "Checking":
        # One line, so that the fields below stay where they are.
        doing = words[1].partition(":")[0] if words[1].startswith("Sizing") else "Checking"
        layout.label(text=f"{doing}…", icon="TIME")
    elif words is not None and words[0] == "Needs columns":
        layout.label(text=words[0], icon="INFO")
        paragraph(context, layout, words[1])
    else:
        draw_verdict(context, layout, words, "Stands")
    if "were deleted" in state.error or "was deleted" in state.error:
        layout.operator(Restore.bl_idname, icon="RECOVER_LAST")
    if words is not None and words[0] == meshes.LOST_BUTTRESSES:
        row = layout.row(align=True)
        row.operator(Restore.bl_idname, icon="RECOVER_LAST")
        row.operator(Mend.bl_idname, text="Go Without").remedy = "CLEAR"
    if state.error.startswith("A buttress is on"):
        layout.operator(Mend.bl_idname, text="Remove Buttresses").remedy = "CLEAR"
    if state.is_distorted:
        layout.operator(ResetTransform.bl_idname, icon="LOOP_BACK")
    if (result := _result(context)) is not None and (offered := remedies(result)):
        row = layout.row(align=True)
        for remedy in offered:
            text = "Clamp Feet" if remedy == "CLAMP" else remedy.title()
            row.operator(Mend.bl_idname, text=text).remedy = remedy


class Check(Checking):
    bench = "building"
    bl_idname = "STRUTWORK_PT_building_check"
    bl_label = "Loads"

    def draw(self, context: Any) -> None:
        layout, obj = self.layout, models.in_hand(context)
        if not models.is_roof(obj):
            layout.operator_menu_enum(AddRoof.bl_idname, "kind", icon="HOME")
            return
        column = layout.column(align=True)
        if len(models.buildings(context.scene).get(models.root_of(obj), ())) > 1:
            column.label(text=f'On "{obj.name}"', translate=False)
        for key in ("plan_load", "cladding", "snow", "wind"):
            draw_number(column, obj, key)
        draw_choices(layout, obj, "material")
        if obj.strutwork_building.refusal:
            paragraph(context, layout, obj.strutwork_building.refusal)


class Result(Checking):
    bench = "building"
    bl_idname = "STRUTWORK_PT_building_result"
    bl_label = "Result"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return super().poll(context) and models.is_roof(models.in_hand(context))

    def draw(self, context: Any) -> None:
        layout, result = self.layout, _result(context)
        if result is None:
            layout.label(text="Not yet checked")
            return
        if result.solved:
            paragraph(context, layout, result.verdict.message)
        weight = Units.of(context.scene).force(-result.ground_load[2])
        draw_figures(layout, {"Members": f"{result.mass:,.0f} kg", "On the ground": weight})
        row, chosen = layout.row(), context.scene.strutwork_building
        for name in ["show_thrust"] * bool(result.walls) + ["show_feet"]:
            row.prop(chosen, name)
        for note in result.notes[-_MOST:]:
            paragraph(context, layout, note)


class Walls(Sidebar):
    bl_idname = "STRUTWORK_PT_building_walls"
    bl_label = "Masonry"
    bl_parent_id = Check.bl_idname
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        roof = models.in_hand(context)
        return models.is_roof(roof) and roof.strutwork_building.walls is not None

    def draw(self, context: Any) -> None:
        layout, column = self.layout, self.layout.column(align=True)
        for key in filter(settings.is_shared, settings.NUMBERS):
            draw_number(column, models.in_hand(context), key)
        if (result := _result(context)) is None:
            return
        for wall in sorted(result.walls, key=lambda wall: -wall.use)[:_MOST]:
            use = wall.fault.heading if wall.fault else f"{wall.use:.0%}"
            paragraph(context, layout, f"{use}: {wall.title}")
        if result.scheme.buttresses:
            layout.operator(Mend.bl_idname, text="Remove Buttresses").remedy = "CLEAR"


CLASSES = Check, Walls, Result
