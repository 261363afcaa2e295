"""The toolbar's tools, and the operators that drag and hover."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import FloatVectorProperty, StringProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm, unit
from strutwork.progress import Steps, steps_of

from ..analysis import model as analysis
from ..postponing import patiently
from ..scene.units import Units, as_typed
from ..viewport import dimension
from ..viewport.drag import HELD, Drag, Motion
from ..viewport.overlay import redraw
from ..viewport.plane import on_plane, pixel_length
from ..viewport.view import reach
from . import drawing, model, operators, picking
from .layout import Layout
from .model import Pick
from .operators import node_property, pointer_in
from .overlay import Pointer

if TYPE_CHECKING:
    from strutwork.truss import Edit, Solution


def _offset_property(description: str, name: str = "By", unit: str = "LENGTH") -> Any:
    return FloatVectorProperty(
        name=name, description=description, size=2, unit=unit, options={"SKIP_SAVE"}
    )


class _Pull(Drag):
    """A drag on the truss's plane, which sets the offset `by`."""

    def aim(self, pointer: Pointer, pixel: Floats) -> bool:
        """Set what is dragged, unless a script has, and say whether there is something."""
        raise NotImplementedError

    def edit(self, obj: Any, solution: Solution) -> Edit:
        raise NotImplementedError

    def editing(self, obj: Any, solution: Solution) -> Steps[Edit]:
        """The lasting edit. The operator may end after the first step, so no later one reads it."""
        return steps_of(self.edit, obj, solution)

    def scale(self) -> float:
        """The length on the plane of one unit of `by`."""
        return 1.0

    @property
    def offset(self) -> Floats:
        return np.array([as_typed(part) for part in self.by])

    def invoke(self, context: Any, event: Any) -> set[str]:
        if context.area is None or context.area.type != "VIEW_3D":
            return self.execute(context)
        pointer = pointer_in(context)
        if pointer is None or not self.aim(pointer, pointer.view.mouse(event)):
            return {"PASS_THROUGH"}
        self._pixel = self._press = pointer.view.mouse(event)
        return super().invoke(context, event)

    def begin(self, context: Any) -> None:
        self._obj, self._shown = model.in_hand(context)
        self._moved = False
        self._travel: Floats = np.zeros(2)
        self._units, self._locked = Units.of(context.scene), ""
        self._matrix = model.plane_matrix(self._obj, self._shown.solution.truss)
        self._start = self.origin()
        # Each key locks to its world axis, as that lies in the plane. One that is square to the
        # plane stands for across if it is X, and else for up.
        ways = self._matrix[:3, :2] / norm(self._matrix[:3, 0])
        self._ways = np.where(norm(ways)[:, None] > 0.3, unit(ways), np.eye(2)[[0, 1, 1]])
        self._ways = self._ways.round(6) + 0.0
        self.axes = "XYZ" if norm(ways[2]) > 0.3 else "XY"

    def origin(self) -> Floats:
        """(2,) where what is dragged is, on the plane."""
        raise NotImplementedError

    def pivot(self) -> Floats:
        matrix = np.eye(4)
        matrix[:3, :3] = self._matrix[:3, :2] @ self._ways.T
        matrix[:3, 3] = self._matrix[:3, 3] + self._matrix[:3, :2] @ self._start
        return matrix

    def _way(self) -> Floats | None:
        return unit(self._ways["XYZ".index(self.lock)]) if self.lock else None

    def follow(self, motion: Motion) -> None:
        view, way = motion.view.through(self._matrix), self._way()
        start, end = (on_plane(view, pixel) for pixel in (motion.start, motion.end))
        self._pixel = self._pixel + motion.end - motion.start
        self._moved = self._moved or bool(norm(self._pixel - self._press) > reach(3))
        if self.lock != self._locked:
            self._travel, self._locked = np.zeros(2), self.lock
        if start is not None and end is not None:
            self._travel = self._travel + (end - start) / self.scale()
            step = pixel_length(view, end) / self.scale() * (8 if motion.snap else 0.01)
            digits, travel = -int(np.ceil(np.log10(step))), self._travel
            self.by: Any = (
                travel.round(digits) if way is None else way * round(float(travel @ way), digits)
            )

    def enter(self, number: float) -> None:
        """Go this far along the lock, or the way of the drag so far, or else across."""
        if (way := self._way()) is None:
            way = unit(self._travel) if self._moved and self._travel.any() else np.eye(2)[0]
        self.by = way * (number if self.measures == "FORCE" else self._units.typed_length(number))
        self._moved = True

    def preview(self, context: Any) -> str:
        if not self._moved:
            return self.bl_label
        try:
            edit = self.edit(self._obj, self._shown.solution)
        except InputError as error:
            return str(error)
        self._shown.live.preview = edit.solution
        analysis.drag(self._obj, edit.solution.structure)
        context.area.tag_redraw()
        return f"{self.describe()}    {edit.message or edit.solution.message}"

    def describe(self) -> str:
        text = self._units.force if self.measures == "FORCE" else self._units.length
        return f"{self.bl_label} by {', '.join(text(part) for part in self.by)}"

    def restore(self, context: Any) -> None:
        live = self._shown.live
        live.preview = live.stroke = live.hovered = None
        analysis.release()
        redraw(context)

    def act(self, context: Any) -> None:
        obj, found = model.in_hand(context)
        steps = partial(_settled, self.editing(obj, found.solution))
        edit, solution = patiently(self.bl_label, steps)
        model.store(context, obj, solution, tidy=not found.solution.solved)
        if edit.message or edit.solution.message:
            self.report(
                {"INFO" if edit.message else "WARNING"}, edit.message or edit.solution.message
            )


def _settled(editing: Steps[Edit]) -> Steps[tuple[Edit, Solution]]:
    """The edit, and its truss solved afresh."""
    from strutwork.truss.solution import solving

    edit = yield from editing
    return edit, (yield from model.counted(solving(edit.solution.truss)))


class MoveNode(_Pull):
    """Move a node of the form. The forces follow"""

    bl_idname = "strutwork.truss_move_node"
    bl_label = "Move Node"

    node: node_property()
    by: _offset_property("Across and up, in the truss's plane")

    def aim(self, pointer: Pointer, pixel: Floats) -> bool:
        if self.node < 0 and (node := pointer.node(pixel)) is not None:
            self.node = node
            picking.pick(pointer.obj, pointer.truss, Pick("node", node))
        return self.node >= 0

    def origin(self) -> Floats:
        self._shown.solution.truss.require_node(self.node)
        return self._shown.solution.truss.nodes[self.node]

    def edit(self, obj: Any, solution: Solution) -> Edit:
        from strutwork.truss import Edit

        solution.truss.require_node(self.node)
        return Edit(solution.moved(self.node, solution.truss.nodes[self.node] + self.offset))


class MovePoint(_Pull):
    """Move a point of the force diagram, as far as it can go. The form follows"""

    bl_idname = "strutwork.truss_move_point"
    bl_label = "Move Force Point"

    point: StringProperty(name="Point", description="Its letter or number", options={"SKIP_SAVE"})
    by: _offset_property("Across and up", "By (kN)", "NONE")
    measures = "FORCE"
    _drag = None

    def aim(self, pointer: Pointer, pixel: Floats) -> bool:
        under = None if self.point else pointer.anything(pixel)
        if under is not None and under.kind == "point":
            self.point = pointer.shown.solution.spaces.names[under.index]
            picking.pick(pointer.obj, pointer.truss, under)
        pointer.shown.live.hovered = None
        return bool(self.point)

    def origin(self) -> Floats:
        solution = self._shown.solution
        space = solution.spaces.index(self.point)
        at = np.zeros(2) if solution.points is None else solution.points[space]
        return Layout.of(self._obj).to_plane(at)

    def scale(self) -> float:
        return Layout.of(self._obj).scale

    def _target(self, solution: Solution) -> Floats:
        points, space = solution.points, solution.spaces.index(self.point)
        return self.offset + (0 if points is None else points[space])

    def edit(self, obj: Any, solution: Solution) -> Edit:
        from strutwork.truss import PointDrag

        self._drag = self._drag or PointDrag(solution, self.point, model.holds_of(obj))
        return self._drag.preview(self._target(solution))

    def editing(self, obj: Any, solution: Solution) -> Steps[Edit]:
        from strutwork.truss import PointDrag

        drag = PointDrag(solution, self.point, model.holds_of(obj))
        return steps_of(drag.finish, self._target(solution))


class MoveForce(_Pull):
    """Take a load, or a support, to another node"""

    bl_idname = "strutwork.truss_move_force"
    bl_label = "Move Load or Support"

    element: operators.element_property()
    node: node_property("To Node")
    by: FloatVectorProperty(size=2, options={"HIDDEN", "SKIP_SAVE"})

    def aim(self, pointer: Pointer, pixel: Floats) -> bool:
        """A click on a bar only picks it, and one on nothing lets go."""
        truss, under = pointer.truss, pointer.anything(pixel)
        if not self.element and (under is None or under.kind == "element"):
            picking.pick(pointer.obj, truss, under)
            redraw(bpy.context)
            if under is not None and under.index >= len(truss.bars):
                self.element = truss.name(under.index)
        return bool(self.element)

    def origin(self) -> Floats:
        truss = self._shown.solution.truss
        if (line := truss.element(self.element) - len(truss.bars)) < 0:
            raise InputError("A bar moves with its ends. Pick one of them.")
        self.node = int(truss.at[line])
        return truss.nodes[self.node]

    def preview(self, context: Any) -> str:
        nodes = self._shown.solution.truss.nodes
        self.node = int(norm(nodes - self._start - self.offset).argmin())
        return super().preview(context)

    def describe(self) -> str:
        return f"{self.element} to node {self.node}"

    def edit(self, obj: Any, solution: Solution) -> Edit:
        from strutwork.truss import Edit, solve
        from strutwork.truss.sketching import with_line_moved

        return Edit(solve(with_line_moved(solution.truss, self.element, self.node)))


class AddBar(_Pull):
    """Add a bar from a node to another, or to a new node"""

    bl_idname = "strutwork.truss_add_bar"
    bl_label = "Add Bar"

    start: node_property("Start", "The node that the bar starts from")
    end: node_property("End", "The node that it ends on; -1 for a new one")
    by: _offset_property("From the start to a new node")

    def aim(self, pointer: Pointer, pixel: Floats) -> bool:
        if self.start < 0 and (node := pointer.node(pixel)) is not None:
            self.start = node
        return self.start >= 0

    def origin(self) -> Floats:
        self._shown.solution.truss.require_node(self.start)
        return self._shown.solution.truss.nodes[self.start]

    def follow(self, motion: Motion) -> None:
        super().follow(motion)
        node = Pointer(bpy.context).node(self._pixel)
        self.end = -1 if node is None else node

    def preview(self, context: Any) -> str:
        truss, live = self._shown.solution.truss, self._shown.live
        truss.require_node(self.start)
        start = truss.nodes[self.start]
        live.stroke = np.array(
            [start, start + self.offset if self.end < 0 else truss.nodes[self.end]]
        )
        context.area.tag_redraw()
        length = Units.of(context.scene).length(float(norm(live.stroke[1] - start)))
        return f"Bar of {length} to {'a new node' if self.end < 0 else f'node {self.end}'}"

    def edit(self, obj: Any, solution: Solution) -> Edit:
        from strutwork.truss import Edit, solve

        truss = solution.truss
        truss.require_node(self.start)
        end = self.end if self.end >= 0 else truss.nodes[self.start] + self.offset
        return Edit(solve(truss.with_bar(self.start, end)))


class Hover(bpy.types.Operator):
    """Light what is under the pointer, and its twin in the other diagram"""

    bl_idname = "strutwork.truss_hover"
    bl_label = "Light Twin"
    bl_options = {"INTERNAL"}

    def invoke(self, context: Any, event: Any) -> set[str]:
        if (pointer := pointer_in(context)) is not None:
            live, pick = pointer.shown.live, pointer.anything(pointer.view.mouse(event))
            if pick != live.hovered:
                live.hovered = pick
                context.area.tag_redraw()
        return {"PASS_THROUGH"}


_TOOLS = {
    "Move": (
        "ops.pose.relax",
        "Drag a node, and the forces follow.\nDrag a point of the force diagram, and the form does."
        "\nClick to pick, or click a dimension to type it",
        [MoveNode, MovePoint, MoveForce],
    ),
    "Force": (
        "ops.transform.push_pull",
        "Click a bar, a load or a reaction, in either diagram, to set its force",
        [operators.SetForce],
    ),
    "Bar": (
        "ops.gpencil.primitive_line",
        "Click from point to point, or type lengths. With no truss active, it starts one",
        [],
    ),
    "Remove": (
        "ops.gpencil.draw.eraser",
        "Click a bar, a load, a reaction or a node to remove it",
        [operators.Remove],
    ),
}


def _tool(label: str, icon: str, description: str, clicks: Any) -> Any:
    press = {"type": "LEFTMOUSE", "value": "PRESS", **HELD}
    keymap: list[Any] = [(each.bl_idname, press, None) for each in clicks]
    keymap.append((Hover.bl_idname, {"type": "MOUSEMOVE", "value": "ANY"}, None))
    keymap = [dimension.KEY, *keymap, dimension.KEY] if clicks else list(drawing.DrawBars.keymap())
    name = picking.DRAG_TOOL if label == "Move" else f"strutwork.truss_{label.lower()}"

    class Tool(bpy.types.WorkSpaceTool):
        bl_space_type, bl_context_mode = "VIEW_3D", "OBJECT"
        bl_idname, bl_label = name, f"{label} in Truss"
        bl_icon, bl_description, bl_keymap = icon, description, tuple(keymap)

    return Tool


TOOLS = [_tool(label, *details) for label, details in _TOOLS.items()]
CLASSES = MoveNode, MovePoint, MoveForce, AddBar, Hover
