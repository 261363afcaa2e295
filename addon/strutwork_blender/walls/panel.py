"""The workbench's panels in the sidebar, and its button in the Text Editor."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError

from ..background import NotReadyError
from ..benches import Bench
from ..interface import Sidebar, draw_figures, draw_tool, draw_verdict, paragraph
from ..scene.sources import world_matrix
from . import constraint_operators, exchange, fields, model, next_steps, operators, tools

if TYPE_CHECKING:
    from strutwork.walls import Building, Solution

_MOST = 8


def _building(context: Any) -> Building | None:
    obj = model.in_hand(context)
    found = None if obj is None else model.shown(obj)
    return None if isinstance(found, InputError) else found


def warning(obj: Any, found: Building | InputError) -> tuple[str, str] | None:
    if isinstance(found, NotReadyError):
        return "Not yet solved", str(found)
    if isinstance(found, InputError):
        return "Cannot be read", str(found)
    if not found.solution.solved:
        return "Constraints conflict", "The last good geometry is shown. These cannot all hold:"
    if model.edited_by_hand(obj):
        return "Edited by hand", "The next change to the sketch makes the mesh again."
    if found.faults:
        return "Not all built", " ".join(found.faults[:3])
    if not np.allclose(np.linalg.norm(world_matrix(obj)[:3, :3], axis=0), 1, atol=1e-5):
        return "The object is scaled", "Dimensions are those of the sketch, without that scale."
    return None


class Workbench(Bench):
    bench = "walls"
    bl_idname = "STRUTWORK_PT_walls"
    bl_label = "Walls"

    def draw(self, context: Any) -> None:
        layout, obj = self.layout, model.in_hand(context)
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        for tool in tools.TOOLS if obj else (tools.WallTool, tools.RectangleTool):
            draw_tool(context, grid, tool)
        if obj is None:
            paragraph(
                context, layout, "Click a corner. Click the next, or type a size, as in 12;8."
            )
            layout.operator(exchange.FromObjects.bl_idname, icon="EDGESEL")
            return
        found = model.reported(obj)
        if not isinstance(found, InputError) and found.rooms:
            for draw in next_steps.drawers:
                draw(context, layout, obj)
        box = layout.box()
        loose = not isinstance(found, InputError) and found.solution.freedoms
        draw_verdict(context, box, warning(obj, found), "Solved" if loose else "Fully constrained")
        if not isinstance(found, InputError):
            if model.edited_by_hand(obj):
                box.operator(operators.Rebuild.bl_idname, icon="FILE_REFRESH")
            self._draw_report(context, box, found)
            layout.operator(operators.NextSolution.bl_idname, icon="MOD_MIRROR")
        row = layout.row(align=True)
        row.operator(exchange.OpenText.bl_idname, text="Text", icon="TEXT")
        if obj.strutwork_walls.text is not None:
            row.operator(exchange.ApplyText.bl_idname, text="Apply")

    def _draw_report(self, context: Any, box: Any, building: Building) -> None:
        solution = building.solution
        for note in building.notes[:3]:
            paragraph(context, box, note)
        if solution.redundant:
            box.label(text="Redundant, and in agreement:", icon="INFO")
        column = box.column(align=True)
        for at in (solution.conflicts or solution.redundant)[:_MOST]:
            row, name = column.row(align=True), constraint_operators.EditConstraint.bl_idname
            row.operator(name, text=str(solution.sketch.constraints[at])).constraint = at
            row.operator_context = "EXEC_DEFAULT"
            button = row.operator(name, text="", icon="X")
            button.constraint, button.remove = at, True
        area = fields.area_words(context.scene)(sum(room.area for room in building.rooms))
        figures = {"Freedoms": f"{solution.freedoms:,}", "Rooms": f"{len(building.rooms):,}"}
        draw_figures(box, figures | {"Net area": area})


class _Section(Sidebar):
    bl_parent_id = Workbench.bl_idname

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _building(context) is not None


class Variables(_Section):
    bl_idname = "STRUTWORK_PT_walls_variables"
    bl_label = "Variables"

    def draw(self, context: Any) -> None:
        obj, column = model.in_hand(context), self.layout.column(align=True)
        values = model.load(obj).solution.values
        for variable in obj.strutwork_walls.variables[:100]:
            name, row = variable.name, column.row(align=True)
            node = values.sketch.variables.get(name)
            if node is None or name in values.given or isinstance(node.value, float):
                row.prop(variable, "value", text=name)
            else:
                row.label(text=f"{name} = {fields.editable(context.scene, node, False)}")
            row.operator(
                operators.SetVariable.bl_idname, text="", icon="GREASEPENCIL"
            ).variable = name
        if obj.strutwork_walls.variables:
            column.label(text="Lengths in m, angles in °")
        if obj.strutwork_walls.refusal:
            paragraph(context, self.layout, obj.strutwork_walls.refusal)
        self.layout.operator(operators.SetVariable.bl_idname, text="New Variable", icon="ADD")


def _picked_words(solution: Solution, names: list[str]) -> str:
    if len(names) > 1:
        return f"Wall {' '.join(names)}."
    if (at := model.opening_at(solution, solution.index(names[0]))) is not None:
        return f"{solution.sketch.constraints[at].kind.title()} {names[0]}. G slides it."
    return f"Joint {names[0]}, placed by {solution.placed_by[names[0]]}."


class Picked(_Section):
    bl_idname = "STRUTWORK_PT_walls_picked"
    bl_label = "Constrain and Edit"

    def draw(self, context: Any) -> None:
        layout, obj = self.layout, model.in_hand(context)
        solution = model.load(obj).solution
        words = [_picked_words(solution, names) for names in model.picks(obj)[:_MOST]]
        paragraph(context, layout, " ".join(words) or "Pick joints, walls and openings with Move.")
        for names in model.picks(obj)[-1:]:
            at = None if names[1:] else model.opening_at(solution, solution.index(names[0]))
            if at is not None:
                text = f"Edit {solution.sketch.constraints[at].kind.title()}"
                edit = constraint_operators.EditConstraint.bl_idname
                layout.operator(edit, text=text, icon="GREASEPENCIL").constraint = at
        grid = layout.grid_flow(row_major=True, columns=2, even_columns=True, align=True)
        grid.active = bool(words)
        for kind in constraint_operators.CONSTRAINTS:
            grid.operator(
                constraint_operators.Constrain.bl_idname, text=kind.replace("_", " ").title()
            ).kind = kind
        grid.operator(operators.EditWall.bl_idname)
        grid.operator(operators.SplitWall.bl_idname)
        grid.operator(operators.Delete.bl_idname, text="Delete")
        slabs = solution.sketch.floor is not None
        layout.operator(operators.SetFloor.bl_idname, depress=slabs).remove = slabs


class Options(Sidebar):
    bl_idname = "STRUTWORK_PT_walls_options"
    bl_parent_id = Workbench.bl_idname
    bl_label = "New Walls and Overlay"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        tools.draw_wall_settings(context, self.layout.column())
        grid = self.layout.grid_flow(row_major=True, columns=2, even_columns=True)
        for name in ("show_dimensions", "show_relations", "show_rules", "show_areas"):
            grid.prop(context.scene.strutwork_walls, name)


def draw_text_header(header: Any, context: Any) -> None:
    text = context.space_data.text
    if text is not None and ".lisp" in text.name.lower():
        header.layout.operator(exchange.ApplyText.bl_idname, text="Apply to Walls").text = text.name


CLASSES = Workbench, Variables, Picked, Options
