"""The Sketch stage of the sidebar: what rests on what, and the shape of the roof in hand."""

from __future__ import annotations

from typing import Any

from strutwork import InputError

from ..benches import Bench
from ..interface import Sidebar, draw_tool, paragraph, tool_in_hand
from ..scene import storage
from ..walls import model as sketches
from . import columns, handles, live, operators, settings, tools
from . import model as models
from .operators import active

#: The numbers that shape each kind of roof.
_SHAPING = {
    "TRUSSES": "rise depth overhang spacing size direction",
    "ARCHES": "rise overhang spacing size direction",
    "GRID": "rise depth overhang size direction",
    "VAULT": "rise overhang size",
    "FRAME": "rise overhang",
}


def draw_roof_button(context: Any, layout: Any, walls: Any) -> None:
    """The next step from a wall sketch: a roof, and then its snow. The walls stay in hand."""
    if operators.frame_to_rest(context) is not None:
        layout.operator(operators.RestOn.bl_idname, icon="SNAP_FACE")
    if not (roofs := models.buildings(context.scene).get(walls)):
        layout.operator(operators.AddRoof.bl_idname, text="Roof", icon="HOME").select = False
        return
    column = layout.column(align=True)
    column.operator(operators.Switch.bl_idname, text="Edit Roof", icon="HOME")
    if len(roofs) == 1:
        draw_number(column, roofs[0], "snow")


def draw_number(layout: Any, obj: Any, key: str) -> None:
    """A slider for a number; a button for an expression, or for a value that is automatic."""
    number, value = settings.NUMBERS[key], settings.written(obj, key)
    row, name = layout.row(align=True), operators.SetNumber.bl_idname
    is_own = key == "plan_load" and obj.strutwork_building.kind == "FRAME"
    can_be_automatic = number.default is None or is_own
    if isinstance(value, str) or (value is None and can_be_automatic):
        text = f"{number.label}: {value or 'automatic'}"
        row.operator(name, text=text, translate=False).key = key
        return
    row.prop(obj.strutwork_building, key.replace(".", "_"))
    # A unit in the label leaves no room for the pencil, and such a number is seldom an expression.
    if can_be_automatic or (number.unit == "m" and obj.strutwork_building.walls is not None):
        row.operator(name, text="", icon="GREASEPENCIL").key = key


def draw_choices(layout: Any, obj: Any, *keys: str) -> None:
    column = layout.column()
    for key in keys:
        row = column.split(factor=0.38)
        row.label(text=key.title())
        row.prop(obj.strutwork_building, key, text="")


def _is_covered(context: Any, walls: Any) -> bool:
    try:
        return not live.is_loading() and models.read(context, walls).covering is not None
    except InputError:
        return False


class Workbench(Bench):
    bench = "building"
    bl_idname = "STRUTWORK_PT_building"
    bl_label = "Building"

    def draw(self, context: Any) -> None:
        layout, obj = self.layout, active(context)
        has_walls = sketches.is_sketch(models.root_of(obj))
        column = layout.column(align=True)
        row = column.row(align=True)
        if models.is_roof(obj):
            draw_tool(context, row, tools.OutlineTool)
        draw_tool(context, row, tools.ColumnTool)
        if has_walls:
            draw_tool(context, column, tools.RoomTool)
        if has_walls and not _is_covered(context, models.root_of(obj)):
            column.operator_menu_enum(operators.AddRoof.bl_idname, "kind", icon="HOME")
        if has_walls and models.is_roof(obj):
            column.operator(operators.Switch.bl_idname, text="Edit Walls", icon="MOD_BUILD")
        if operators.EditFrame.poll(context):
            column.operator(operators.EditFrame.bl_idname, icon="MESH_GRID")
        if operators.frame_to_rest(context) is not None:
            column.operator(operators.RestOn.bl_idname, icon="SNAP_FACE")
        if tool_in_hand(context) == handles.COLUMN_TOOL:
            tools.draw_column_settings(context, layout.row())
        handle = handles.picked(context)
        if handle is not None and handle[0] == handles.COLUMN:
            layout.operator(columns.EditColumn.bl_idname, icon="GREASEPENCIL").index = handle[1]
        if models.root_of(obj) is None:
            words = "Select walls to roof, or a frame to give columns. To rest a frame on walls, "
            paragraph(context, layout, f"{words}select it and then them.")


class _Section(Sidebar):
    bl_parent_id = Workbench.bl_idname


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
        column.label(text="Lengths in m, angles in °")
        if root.strutwork_walls.refusal:
            paragraph(context, self.layout, root.strutwork_walls.refusal)


class Roof(_Section):
    bl_idname = "STRUTWORK_PT_building_roof"
    bl_label = "Roof"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return models.is_roof(models.in_hand(context))

    def draw(self, context: Any) -> None:
        layout, obj = self.layout, models.in_hand(context)
        links = obj.strutwork_building
        kind, is_own = links.kind, storage.peek(obj, "frame") is not None
        form = "joints" if is_own else "pattern" if kind == "VAULT" else "shape"
        draw_choices(layout, obj, "kind", form)
        on = settings.written(obj, "on") or ("columns" if settings.written(obj, "columns") else "")
        on_walls = on != "columns" and links.carrier is None
        has_height = not on_walls or kind == "FRAME" or bool(settings.written(obj, "outline"))
        column = layout.column(align=True)
        for key in ["height"] * has_height + _SHAPING[kind].split():
            draw_number(column, obj, key)
        draw_choices(layout, obj, *["bearings"] * on_walls, *["tie"] * (kind != "FRAME"))
        if links.refusal:
            paragraph(context, layout, links.refusal)


CLASSES = Workbench, Variables, Roof
