"""The toolbar's tools, and the click that they share."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty

from strutwork import InputError
from strutwork.arrays import Floats

from ..viewport import snapping, typed
from ..viewport.view import View
from . import cursor, model, overlay
from .dragging import MoveJoint, SetHeight
from .drawing import DrawRectangle, DrawWalls
from .operators import Delete, has_sketch


def constraint_under(context: Any, obj: Any, view: View, pixel: Floats) -> int | None:
    """The constraint whose label is under a pixel."""
    found = overlay.drawn(context, obj)
    if found is None:
        return None
    boxes = overlay.boxes(context, obj, found, view)[: len(found.constraints)]
    hits = np.flatnonzero(((boxes[:, 0] <= pixel) & (pixel <= boxes[:, 1])).all(axis=1))
    return found.constraints[hits[0]] if len(hits) else None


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
        from strutwork.walls.values import OPENING_SIZES

        obj, ops = model.in_hand(context), bpy.ops.strutwork
        building = model.shown(obj)
        if isinstance(building, InputError):
            return {"PASS_THROUGH"}
        view = View.of(context).through(model.frame(obj, context.scene))
        pixel, solution = view.mouse(event), building.solution
        joint = (
            snapping.nearest_point(view, solution.points, pixel) if self.action == "PICK" else None
        )
        editing = joint is None and not self.extend and self.action in ("PICK", "DIMENSION")
        constraint = constraint_under(context, obj, view, pixel) if editing else None
        hit = cursor.wall_under(view, building, pixel, self.action in ("DOOR", "WINDOW"))
        ends = () if hit is None else solution.sketch.walls[hit[0]].ends
        names = " ".join(solution.sketch.names[at] for at in (ends if joint is None else [joint]))
        try:
            if constraint is not None:
                ops.walls_edit_constraint("INVOKE_DEFAULT", True, constraint=constraint)
            elif self.action == "PICK":
                old = [" ".join(pick) for pick in model.picks(obj)] if self.extend else []
                new = [each for each in old if each != names] + [names] * (names not in old)
                obj.strutwork_walls.picked = ";".join(filter(None, new))
                return {"FINISHED"} if names else {"PASS_THROUGH"}
            elif hit is not None and self.action == "DIMENSION":
                each = enumerate(solution.sketch.constraints)
                same = [at for at, c in each if c.kind == "distance" and set(c.joints) == set(ends)]
                if same:
                    ops.walls_edit_constraint("INVOKE_DEFAULT", True, constraint=same[0])
                else:
                    ops.walls_constrain("EXEC_DEFAULT", True, kind="DISTANCE", joints=names)
            elif hit is not None:
                inch = typed.is_imperial(context.scene)
                at = cursor.clear_of_ends(building, *hit, OPENING_SIZES[self.action.lower()][0])
                offset = f"{at / 0.0254:.0f} in" if inch else f"{round(at * 20) / 20:g} m"
                ops.walls_add_opening(
                    "EXEC_DEFAULT", True, kind=self.action, wall=names, offset=offset
                )
        except RuntimeError as error:
            self.report({"ERROR"}, str(error).removeprefix("Error: ").strip())
        return {"FINISHED"}


def _bind(operator: Any, value: str, properties: Any = None, **keys: Any) -> tuple[Any, ...]:
    given = None if properties is None else {"properties": list(properties.items())}
    return operator.bl_idname, {"type": "LEFTMOUSE", "value": value, **keys}, given


def draw_wall_settings(context: Any, layout: Any, tool: Any = None) -> None:
    for name in ("thickness", "height", "align"):
        layout.prop(context.scene.strutwork_walls, name)


class _Tool(bpy.types.WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"


class EditTool(_Tool):
    bl_idname = "strutwork.walls_edit"
    bl_label = "Edit Sketch"
    bl_description = (
        "Click a dimension to change it, or a joint or wall to pick it. Shift picks more.\n"
        "Drag a joint to move it, or the dot above it to set its height. Ctrl-drag raises the joint"
    )
    bl_icon = "ops.generic.select"
    bl_keymap = (
        _bind(Click, "CLICK", {"action": "PICK"}),
        _bind(Click, "CLICK", {"action": "PICK", "extend": True}, shift=True),
        _bind(MoveJoint, "CLICK_DRAG"),
        _bind(SetHeight, "CLICK_DRAG"),
        _bind(SetHeight, "CLICK_DRAG", {"base": True}, ctrl=True),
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
    bl_label = "Draw Rectangle"
    bl_description = "Click two corners of a room. Type width; depth to fix them"
    bl_icon = "ops.gpencil.primitive_box"
    bl_keymap = DrawRectangle.keymap()
    draw_settings = draw_wall_settings


class DimensionTool(_Tool):
    bl_idname = "strutwork.walls_dimension"
    bl_label = "Dimension"
    bl_description = "Click a wall to fix its length. Click a dimension to change it"
    bl_icon = "ops.view3d.ruler"
    bl_keymap = (_bind(Click, "CLICK", {"action": "DIMENSION"}),)


class DoorTool(_Tool):
    bl_idname = "strutwork.walls_door"
    bl_label = "Door"
    bl_description = "Click a wall to put a door in it"
    bl_icon = "ops.mesh.inset"
    bl_keymap = (_bind(Click, "CLICK", {"action": "DOOR"}),)


class WindowTool(_Tool):
    bl_idname = "strutwork.walls_window"
    bl_label = "Window"
    bl_description = "Click a wall to put a window in it"
    bl_icon = "ops.mesh.primitive_grid_add_gizmo"
    bl_keymap = (_bind(Click, "CLICK", {"action": "WINDOW"}),)


CLASSES = (Click,)
TOOLS = EditTool, WallTool, RectangleTool, DimensionTool, DoorTool, WindowTool
