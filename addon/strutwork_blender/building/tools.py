"""Tools that stand columns under a frame, edit its outline, and put a roof over rooms."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty

from .. import modal, preferences
from ..interface import tool_in_hand
from ..picked import Picked
from ..scene.meshes import read_points
from ..viewport import guides, snapping, typed
from ..viewport.drawing import Key, Label, Layer, Rank, lines, triangles
from ..viewport.snapping import Snap
from ..viewport.view import View, reach
from . import handles
from . import model as models
from .columns import MoveColumn, RemoveColumn
from .handles import COLUMN, COLUMN_TOOL, OUTLINE_TOOL, Handle, Handles
from .operators import CoverRoom, active
from .outline import MoveCorner, RemoveCorner, outline_layer


@dataclass(frozen=True, eq=False)
class _Aim:
    """What a click would do: pick the `handle`, or else stand a column at the `snap`."""

    handle: Handle | None = None
    snap: Snap | None = None

    @property
    def key(self) -> object:
        return self.handle, self.snap and (*self.snap.point, self.snap.to)


_aims = [_Aim()]


def _aim(context: Any, event: Any, found: Handles) -> _Aim:
    view = View.of(context).through(found.matrix)
    pixel = view.mouse(event)
    if tool_in_hand(context) == OUTLINE_TOOL:
        return _Aim(found.column_at(view, pixel) or found.corner_at(view, pixel))
    if handle := found.column_at(view, pixel):
        return _Aim(handle)
    if (snap := found.spot(view, pixel, typed.is_imperial(context.scene), event.shift)) is None:
        return _Aim()
    # Just beside a column is a miss of it, and no place for another.
    near = snapping.nearest_point(view, found.columns[:, 0], view.project(snap.point), reach(20))
    return _Aim(snap=snap) if near is None else _Aim((COLUMN, near))


class Click(bpy.types.Operator):
    """Act on the column, the corner or the place in plan that is under the pointer"""

    bl_idname = "strutwork.building_click"
    bl_label = "Pick in Building"
    bl_options = {"INTERNAL"}

    action: EnumProperty(
        name="Action",
        items=[(key, key.title(), "") for key in ("COLUMN", "REMOVE", "ROOM", "HOVER")],
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Any, event: Any) -> set[str]:
        try:
            return (self._on_room if self.action == "ROOM" else self._on_frame)(context, event)
        except RuntimeError as error:
            self.report({"ERROR"}, str(error).removeprefix("Error: ").strip())
            return {"CANCELLED"}

    def _on_room(self, context: Any, event: Any) -> set[str]:
        if not CoverRoom.poll(context):
            return {"PASS_THROUGH"}
        root = models.root_of(active(context))
        view = View.of(context).through(models.matrix_of(root, context.scene))
        level = max(float(read_points(root.data)[:, 2].min(initial=np.inf)), 0.0)
        point = snapping.on_level(view, view.mouse(event), level if level < np.inf else 0.0)
        if point is None:
            return {"PASS_THROUGH"}
        bpy.ops.strutwork.building_cover_room("INVOKE_DEFAULT", True, at=point[:2].round(1))
        return {"FINISHED"}

    def _on_frame(self, context: Any, event: Any) -> set[str]:
        if (found := handles.of(context)) is None:
            return {"PASS_THROUGH"}
        aim, ops = _aim(context, event, found), bpy.ops.strutwork
        if self.action != "HOVER" or aim.key != _aims[0].key:
            context.area.tag_redraw()
        _aims[0] = aim if self.action == "HOVER" else _Aim()
        if self.action == "HOVER":
            return {"PASS_THROUGH"}
        handles.pick(active(context), aim.handle)
        if self.action == "REMOVE":
            if aim.handle is not None:
                ops.building_remove_column("INVOKE_DEFAULT", True, index=aim.handle[1])
        elif aim.snap is not None and found.covers(aim.snap.point):
            chosen = context.scene.strutwork_building
            kind = {"foot": chosen.foot, "branches": 4 * chosen.branching}
            ops.building_add_column("INVOKE_DEFAULT", True, at=aim.snap.point[:2], **kind)
        return {"FINISHED"}


def picked(context: Any) -> Picked | None:
    if (handle := handles.picked(context)) is None:
        return None
    move, remove = (MoveColumn, RemoveColumn) if handle[0] == COLUMN else (MoveCorner, RemoveCorner)
    index = {"index": handle[1]}
    return Picked((move.bl_idname, index), (remove.bl_idname, index), handles.let_go)


def paint(context: Any) -> Iterator[Layer]:
    """While a tool is in hand: the grid, the outline, what is picked, and what a click would do."""
    tool = tool_in_hand(context)
    if tool not in (COLUMN_TOOL, OUTLINE_TOOL) or (found := handles.of(context)) is None:
        return
    view, words = View.of(context).through(found.matrix), typed.length_words(context.scene)
    imperial, style = typed.is_imperial(context.scene), preferences.style(context)
    grid = Key(f"Grid {words(snapping.grid_step(view, imperial))}")
    yield Layer(found.matrix, guides.grid(view, imperial), legend=[grid])
    layer, aim = Layer(found.matrix, handles=found.corners), _Aim() if modal.running() else _aims[0]
    if len(found.corners):
        measured = tool == OUTLINE_TOOL and not modal.running()
        corners = found.corners[:, :2]
        yield outline_layer(context, found.matrix, corners, found.height, guides.GUIDE, measured)
        dots = [(found.corners, 4)] + [(handles.middles(found.corners), 2.5)] * measured
        for points, radius in dots:
            layer.shapes.extend(triangles(view.discs(points, reach(radius)), guides.GUIDE))
    for handle, colour in ((aim.handle, guides.GUIDE), (handles.picked(context), style.highlight)):
        kind, at = handle or ("", 0)
        if kind == COLUMN and at < len(found.columns):
            layer.shapes.extend(lines(found.columns[[at]], colour, 5))
        elif kind and at < len(found.corners):
            layer.shapes.extend(triangles(view.discs(found.corners[[at]], reach(6)), colour))
    if aim.snap is not None and tool == COLUMN_TOOL:
        foot, is_under = aim.snap.point, found.covers(aim.snap.point)
        colour = guides.LIVE if is_under else guides.GRID
        text = f"{words(foot[0])}; {words(foot[1])}" if is_under else "Not under the roof"
        layer.shapes.extend(guides.cursor(view, aim.snap, colour))
        layer.shapes.extend(lines(np.array([[foot, found.over(foot)]]), colour, 4, 0.7) * is_under)
        layer.labels.append(Label(tuple(foot), text, colour, Rank.LIVE))
    yield layer


def _bind(action: str, kind: str = "LEFTMOUSE", value: str = "CLICK", **keys: int) -> Any:
    event = {"type": kind, "value": value, **keys}
    return Click.bl_idname, event, {"properties": [("action", action)]}


def _drag(operator: Any) -> Any:
    return (
        operator.bl_idname,
        {"type": "LEFTMOUSE", "value": "CLICK_DRAG", "shift": -1, "ctrl": -1},
        None,
    )


_PICKING = _bind("COLUMN", shift=-1), _bind("HOVER", "MOUSEMOVE", "ANY", shift=-1)


def draw_column_settings(context: Any, layout: Any, tool: Any = None) -> None:
    layout.prop(context.scene.strutwork_building, "foot", text="")
    layout.prop(context.scene.strutwork_building, "branching")


class _Tool(bpy.types.WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"


class ColumnTool(_Tool):
    bl_idname = COLUMN_TOOL
    bl_label = "Columns"
    bl_description = (
        "Click under the active frame to stand a column there. Shift does not snap.\n"
        "Drag a column to move it, or click it and press G or X"
    )
    bl_icon = "ops.mesh.primitive_cylinder_add_gizmo"
    bl_keymap = *_PICKING, _bind("REMOVE", ctrl=True), _drag(MoveColumn), _drag(MoveCorner)
    draw_settings = draw_column_settings


class OutlineTool(_Tool):
    bl_idname = OUTLINE_TOOL
    bl_label = "Move in Roof"
    bl_description = (
        "Drag a column, a corner of a canopy's outline, or the middle of a side to add one.\n"
        "Click a length to change it, or click a column or a corner and press G or X"
    )
    bl_icon = "ops.gpencil.primitive_polyline"
    bl_keymap = *_PICKING, _drag(MoveColumn), _drag(MoveCorner)


class RoomTool(_Tool):
    bl_idname = "strutwork.building_rooms"
    bl_label = "Cover Rooms"
    bl_description = (
        "Click the floor of each room that the roof is to cover. Click again to uncover"
    )
    bl_icon = "ops.mesh.primitive_grid_add_gizmo"
    bl_keymap = (_bind("ROOM"),)


TOOLS = OutlineTool, ColumnTool, RoomTool
CLASSES = (Click,)
