"""The workbench's panels in the sidebar."""

from __future__ import annotations

from typing import Any

from strutwork import InputError

from ..benches import Bench, Checking
from ..interface import Sidebar, draw_figures, draw_tool, draw_verdict, paragraph
from ..scene import storage
from ..scene.units import Units
from ..walls import model as sketches
from . import live, operators, settings, tools
from . import model as models
from .operators import active

_MOST = 8


def warning(obj: Any, state: live.State) -> tuple[str, str] | None:
    if state.error:
        return "Cannot be built", state.error
    if not state.settled or state.result is None:
        return "Sizing", "The roofs are not yet sized or checked."
    verdict = state.result.verdict
    if verdict.solved and models.is_roof(obj) and models.edited_by_hand(obj):
        return "Edited by hand", "That is not analysed. The next change makes the mesh again."
    return None if verdict.solved else (verdict.heading, verdict.message)


def _state(context: Any) -> live.State | None:
    root = models.root_of(active(context))
    return live.shown(context, root) if root in models.buildings(context.scene) else None


class Workbench(Bench):
    bench = "building"
    bl_idname = "STRUTWORK_PT_building"
    bl_label = "Building"

    def draw(self, context: Any) -> None:
        layout, obj = self.layout, active(context)
        column = layout.column(align=True)
        column.operator_menu_enum(operators.AddRoof.bl_idname, "kind", icon="HOME")
        column.operator(operators.RestOn.bl_idname, icon="SNAP_FACE")
        row = column.row(align=True)
        for tool in tools.TOOLS:
            draw_tool(context, row, tool.bl_idname, tool.bl_label)
        if _state(context) is None and not sketches.is_sketch(obj):
            paragraph(context, layout, "Select a wall sketch to roof, or a frame to give columns.")


def in_hand(context: Any) -> Any:
    """A roof of the building that the active object is a part of; or walls that have none."""
    root = models.root_of(obj := active(context))
    return obj if models.is_roof(obj) else models.buildings(context.scene).get(root, [root])[0]


def draw_summary(context: Any, layout: Any, obj: Any) -> None:
    """The verdict, with its remedies."""
    if (state := _state(context)) is None:
        layout.label(text="Not checked: it has no roof", icon="INFO")
        return
    draw_verdict(context, layout, warning(obj, state), "Stands")
    if "were deleted" in state.error or "was deleted" in state.error:
        layout.operator(operators.Restore.bl_idname, icon="RECOVER_LAST")
    if (result := state.result) is None or not state.settled:
        return
    if failing := [wall for wall in result.walls if wall.fault is None and not wall.stands]:
        row = layout.row(align=True)
        offers = {
            "THICKEN": any(wall.needed_thickness for wall in failing),
            "BUTTRESS": any(wall.needed_buttress for wall in failing),
            "TIE": any(wall.tie_helps for wall in failing),
        }
        for remedy in (remedy for remedy, works in offers.items() if works):
            row.operator(operators.Mend.bl_idname, text=remedy.title()).remedy = remedy


class Check(Checking):
    bench = "building"
    bl_idname = "STRUTWORK_PT_building_check"
    bl_label = "Building"

    def draw(self, context: Any) -> None:
        layout, state = self.layout, _state(context)
        if state is None:
            layout.operator_menu_enum(operators.AddRoof.bl_idname, "kind", icon="HOME")
        elif (result := state.result) is not None and state.settled:
            if result.solved:
                paragraph(context, layout, result.verdict.message)
            weight = Units.of(context.scene).force(-result.ground_load[2])
            draw_figures(layout, {"Members": f"{result.mass:,.0f} kg", "On the ground": weight})


def _draw_number(layout: Any, obj: Any, key: str) -> None:
    """A slider for a number; a button for an expression, or for a value that is automatic."""
    (label, default, *_), value = settings.NUMBERS[key], settings.written(obj, key)
    row, name = layout.row(align=True), operators.SetNumber.bl_idname
    if isinstance(value, str) or (value is None and default is None):
        row.operator(name, text=f"{label}: {value or 'automatic'}").key = key
    else:
        row.prop(obj.strutwork_building, key.replace(".", "_"))
    row.operator(name, text="", icon="GREASEPENCIL").key = key


class _Section(Sidebar):
    bl_parent_id = Workbench.bl_idname

    @classmethod
    def poll(cls, context: Any) -> bool:
        return models.is_roof(active(context))


class Variables(_Section):
    bl_idname = "STRUTWORK_PT_building_variables"
    bl_label = "Variables"

    @classmethod
    def poll(cls, context: Any) -> bool:
        root = models.root_of(active(context))
        return sketches.is_sketch(root) and bool(root.strutwork_walls.variables)

    def draw(self, context: Any) -> None:
        root, column = models.root_of(active(context)), self.layout.column(align=True)
        if isinstance(found := sketches.shown(root), InputError):
            return
        sketch = found.solution.sketch
        for variable in root.strutwork_walls.variables[:30]:
            if isinstance(getattr(sketch.variables.get(variable.name), "value", None), float):
                column.prop(variable, "value", text=variable.name)
        if root.strutwork_walls.refusal:
            paragraph(context, self.layout, root.strutwork_walls.refusal)


class Roof(_Section):
    bl_idname = "STRUTWORK_PT_building_roof"
    bl_label = "Roof"

    def draw(self, context: Any) -> None:
        layout, obj = self.layout, active(context)
        links = obj.strutwork_building
        kind, is_own = links.kind, storage.peek(obj, "frame") is not None
        row = layout.row(align=True)
        row.prop(links, "kind", text="")
        if kind != "VAULT":
            row.prop(links, "joints" if is_own else "shape", text="")
        keys = {
            "TRUSSES": "rise depth overhang spacing size direction",
            "ARCHES": "rise overhang spacing size direction",
            "GRID": "rise depth overhang size direction",
            "VAULT": "rise size",
            "FRAME": "",
        }[kind].split()
        on_walls = settings.written(obj, "on") in (None, "walls") and links.carrier is None
        keys += ["height"] * (
            not on_walls or kind == "FRAME" or bool(settings.written(obj, "outline"))
        )
        for group in (keys, ("plan_load", "cladding", "snow", "wind")):
            column = layout.column(align=True)
            for key in group:
                _draw_number(column, obj, key)
        for key in ("bearings", "tie", "material"):
            layout.prop(links, key)
        if links.refusal:
            paragraph(context, layout, links.refusal)


class Walls(_Section):
    bl_idname = "STRUTWORK_PT_building_walls"
    bl_label = "Walls and Notes"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout, state, row = self.layout, _state(context), self.layout.row()
        for name in ("show_thrust", "show_feet"):
            row.prop(context.scene.strutwork_building, name)
        column = layout.column(align=True)
        for key in filter(settings.is_shared, settings.NUMBERS):
            _draw_number(column, active(context), key)
        if state is None or state.result is None or not state.settled:
            return
        walls = sorted(state.result.walls, key=lambda wall: -wall.use)[:_MOST]
        draw_figures(layout, {f"Wall {wall.name}": f"{wall.use:.0%}" for wall in walls})
        if state.result.scheme.buttresses:
            layout.operator(operators.Mend.bl_idname, text="Remove Buttresses").remedy = "CLEAR"
        for note in state.result.notes[-_MOST:]:
            paragraph(context, layout, note)


CLASSES = Workbench, Check, Variables, Roof, Walls
