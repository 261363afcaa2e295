"""The toolbar's tools, and the click that they share."""

from __future__ import annotations

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty

from strutwork import InputError

from ..picked import Picked
from ..viewport import snapping, typed
from ..viewport.drag import HELD
from ..viewport.overlay import label_at
from ..viewport.view import View
from . import cursor, fields, model
from .dragging import Move, MoveJoint, SetHeight
from .drawing import DrawRectangle, DrawWalls
from .operators import Delete, has_sketch
from .overlay import Tag


def picked(context: Any) -> Picked | None:
    obj = model.in_hand(context)
    if obj is None or not model.picks(obj):
        return None

    def let_go() -> None:
        obj.strutwork_walls.picked = ""

    return Picked((Move.bl_idname, {}), (Delete.bl_idname, {"by_hand": True}), let_go)


class Click(bpy.types.Operator):
    """Act on the dimension, joint or wall under the pointer"""

    bl_idname = "strutwork.walls_click"
    bl_label = "Pick in Sketch"
    bl_options = {"INTERNAL"}

    action: EnumProperty(
        name="Action",
        items=[(key, key.title(), "") for key in ("PICK", "DIMENSION", "DOOR", "WINDOW")],
        options={"SKIP_SAVE"},
    )
    extend: BoolProperty(name="Extend", description="Add to what is picked", options={"SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_sketch(cls, context)

    def invoke(self, context: Any, event: Any) -> set[str]:
        obj = model.in_hand(context)
        building = model.shown(obj)
        if isinstance(building, InputError):
            return {"PASS_THROUGH"}
        view = View.of(context).through(model.frame(obj, context.scene))
        pixel = view.mouse(event)
        on_joint = snapping.nearest_point(view, building.solution.points, pixel) is not None
        label = None if self.extend or on_joint else label_at(context, pixel)
        solid = self.action in ("DOOR", "WINDOW")
        try:
            if label is not None and isinstance(label.target, Tag) and not solid:
                at = label.target.constraint
                bpy.ops.strutwork.walls_edit_constraint("INVOKE_DEFAULT", True, constraint=at)
            elif self.action == "PICK":
                names = cursor.names_under(view, building, pixel)
                old = [" ".join(pick) for pick in model.picks(obj)] if self.extend else []
                new = [each for each in old if each != names] + [names] * (names not in old)
                obj.strutwork_walls.picked = ";".join(filter(None, new))
                return {"FINISHED"} if names else {"PASS_THROUGH"}
            elif (hit := cursor.wall_under(view, building, pixel, solid)) is None:
                self.report({"INFO"}, "Click on a wall")
            elif self.action == "DIMENSION":
                _dimension(building.solution, hit[0])
            elif there := cursor.opening_near(building, *hit):
                obj.strutwork_walls.picked = there
            else:
                _add_opening(context, building, self.action, *hit)
        except (InputError, RuntimeError) as error:
            self.report({"ERROR"}, str(error).removeprefix("Error: ").strip())
        return {"FINISHED"}


def _ends(solution: Any, wall: int) -> str:
    return " ".join(solution.sketch.names[end] for end in solution.sketch.walls[wall].ends)


def _dimension(solution: Any, wall: int) -> None:
    ends, ops = set(solution.sketch.walls[wall].ends), bpy.ops.strutwork
    for at, each in enumerate(solution.sketch.constraints):
        if each.kind == "distance" and set(each.joints) == ends:
            ops.walls_edit_constraint("INVOKE_DEFAULT", True, constraint=at)
            return
    ops.walls_constrain("INVOKE_DEFAULT", True, kind="DISTANCE", joints=_ends(solution, wall))


def _add_opening(context: Any, building: Any, kind: str, wall: int, station: float) -> None:
    from strutwork.walls.values import OPENING_SIZES

    step, size, unit = (0.0254, 0.0254, "in") if typed.is_imperial(context.scene) else (0.1, 1, "m")
    solution, width = building.solution, OPENING_SIZES[kind.lower()][0]
    length = solution.values.axis(solution.sketch.walls[wall], solution.plan).length
    from_end = cursor.goes_with_end(building, wall, station)
    zero, way = (length, -1) if from_end else (0, 1)
    wanted = zero + way * float(snapping.rounded(abs(station - zero), step))
    offset = abs(cursor.free_station(building, wall, wanted, width) - zero)
    given = {"wall": _ends(solution, wall), "offset": f"{round(offset / size, 3):g} {unit}"}
    bpy.ops.strutwork.walls_add_opening(
        "INVOKE_DEFAULT", True, kind=kind, from_end=from_end, **given
    )


def _bind(operator: Any, value: str, properties: Any = None, **keys: Any) -> tuple[Any, ...]:
    given = None if properties is None else {"properties": list(properties.items())}
    return operator.bl_idname, {"type": "LEFTMOUSE", "value": value, **keys}, given


def draw_wall_settings(context: Any, layout: Any, tool: Any = None) -> None:
    for name in ("thickness", "height", "align"):
        fields.draw_field(context, layout, context.scene.strutwork_walls, name)


class _Tool(bpy.types.WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"


class EditTool(_Tool):
    bl_idname = "strutwork.walls_edit"
    bl_label = "Move in Walls"
    bl_description = (
        "Click a dimension to change it, or a joint, wall or opening to pick it; Shift for more.\n"
        "Drag one to move it, or a joint's top to set its height. Ctrl-drag raises a joint"
    )
    bl_icon = "ops.generic.select"
    bl_keymap = (
        _bind(Click, "CLICK", {"action": "PICK"}),
        _bind(Click, "CLICK", {"action": "PICK", "extend": True}, shift=True),
        # Blender may try these in any order, so each takes only its own handles.
        _bind(SetHeight, "CLICK_DRAG", {"base": True}, shift=-1, ctrl=True),
        _bind(MoveJoint, "CLICK_DRAG", shift=-1),
        _bind(SetHeight, "CLICK_DRAG", **HELD),
        _bind(Move, "CLICK_DRAG", **HELD),
        # With nothing picked, these would delete the whole sketch.
        _bind(Delete, "PRESS", type="X"),
        _bind(Delete, "PRESS", type="DEL"),
    )


class WallTool(_Tool):
    bl_idname = "strutwork.walls_wall"
    bl_label = "Draw Walls"
    bl_description = "Click out walls. Type a length to fix it, and press Tab to set a height"
    bl_icon = "ops.gpencil.primitive_polyline"
    bl_keymap = DrawWalls.keymap()
    draw_settings = draw_wall_settings


class RectangleTool(_Tool):
    bl_idname = "strutwork.walls_room"
    bl_label = "Rectangle"
    bl_description = "Click two corners of a room. Type width; depth to fix them"
    bl_icon = "ops.gpencil.primitive_box"
    bl_keymap = DrawRectangle.keymap()
    draw_settings = draw_wall_settings


class DimensionTool(_Tool):
    bl_idname = "strutwork.walls_dimension"
    bl_label = "Dimension"
    bl_description = "Click a wall to fix its length. Click a dimension to change it"
    bl_icon = "ops.view3d.ruler"
    bl_keymap = (_bind(Click, "CLICK", {"action": "DIMENSION"}, **HELD),)


class DoorTool(_Tool):
    bl_idname = "strutwork.walls_door"
    bl_label = "Door"
    bl_description = "Click a wall to put a door in it"
    bl_icon = "ops.mesh.inset"
    bl_keymap = (_bind(Click, "CLICK", {"action": "DOOR"}, **HELD),)


class WindowTool(_Tool):
    bl_idname = "strutwork.walls_window"
    bl_label = "Window"
    bl_description = "Click a wall to put a window in it"
    bl_icon = "ops.mesh.primitive_grid_add_gizmo"
    bl_keymap = (_bind(Click, "CLICK", {"action": "WINDOW"}, **HELD),)


CLASSES = (Click,)
TOOLS = EditTool, WallTool, RectangleTool, DimensionTool, DoorTool, WindowTool
