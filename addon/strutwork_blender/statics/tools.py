"""The operators that add, drag and hover, and that change a dimension."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial
from math import dist
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty

from strutwork import InputError, statics
from strutwork.arrays import Floats, norm
from strutwork.progress import Steps, steps_of

from .. import background
from ..analysis import live
from ..analysis.overlay import takes_over
from ..background import NotReadyError
from ..interface import tool_in_hand
from ..modal import running
from ..picked import Picked
from ..postponing import patiently
from ..scene.units import Units, as_typed
from ..viewport import snapping
from ..viewport.drag import Drag, Motion
from ..viewport.drawing import Layer
from ..viewport.overlay import redraw
from ..viewport.snapping import Snap
from ..viewport.view import View
from . import clicks, model, quantities
from .clicking import name_property, place_property
from .mesh_preview import MeshPreview
from .operators import Action
from .pointer import NEAR_MISS, Pointer, Sheet

#: The drawing tool in hand, its sheet, and where its first click would land.
_hovering: list[tuple[str, Sheet, Snap | None]] = []


class AddPoint(Action):
    """Add a free point to either diagram"""

    bl_idname = "strutwork.statics_add_point"
    bl_label = "Add Point"

    in_force: BoolProperty(name="Force Diagram", description="Add it to the force diagram")
    at: place_property("At (length or kN)", "Its place in its diagram")

    def invoke(self, context: Any, event: Any) -> set[str]:
        try:
            pointer = Pointer(context)
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        pixel = pointer.view.mouse(event)
        if pointer.is_on_dimension(pixel):
            return {"PASS_THROUGH"}
        if not event.shift and (near := pointer.point(pixel, reaches=NEAR_MISS)):
            self.report({"INFO"}, f"That is next to {near}. Hold Shift to add a point so near.")
            return {"CANCELLED"}
        sheet = pointer.sheet(pointer.is_force_side(pixel))
        if (snap := pointer.snap(pixel, sheet, event.shift)) is None:
            self.report({"WARNING"}, "The work plane is not under the pointer. Turn the view.")
            return {"CANCELLED"}
        self.in_force, self.at = sheet.in_force, sheet.own(snap.point)
        return self.execute(context)

    def act(self, context: Any) -> None:
        with model.editing(context) as sketch:
            name = clicks.point_for(sketch, "", self.at, self.in_force)
        context.view_layer.objects.active.strutwork_statics.picked = name


class Move(Drag):
    """Take a point as near to a place as its domain allows. Its descendants follow"""

    bl_idname = "strutwork.statics_move"
    bl_label = "Move Point"

    point: name_property("Point", "The point to move")
    to: place_property("To (length or kN)", "Its target in its diagram")
    onto: name_property("Onto", "A point to land on exactly, instead")

    #: `to` in double precision, while the pointer sets it.
    _aimed: tuple[float, float] | None = None
    # Blender evaluates annotations, and naming the type here would load the engine.
    _dragging: Any = None
    _shown: Any = None

    def invoke(self, context: Any, event: Any) -> set[str]:
        if context.area is None or context.area.type != "VIEW_3D":
            return self.execute(context)
        try:
            pointer = Pointer(context)
        except InputError:
            return {"PASS_THROUGH"}
        pixel = pointer.view.mouse(event)
        if not self.point and pointer.is_on_dimension(pixel):
            return {"PASS_THROUGH"}
        self.point = self.point or pointer.point(pixel, reaches=NEAR_MISS)
        if self.point:
            return super().invoke(context, event)
        chosen = pointer.obj.strutwork_statics
        had_one, chosen.picked = bool(chosen.picked), ""
        redraw(context)
        return {"CANCELLED"} if had_one else {"PASS_THROUGH"}

    def begin(self, context: Any) -> None:
        pointer = Pointer(context)
        obj, self._shown, sketch = pointer.obj, pointer.shown, pointer.shown.sketch
        sketch.require(self.point)
        self._dragging = None
        with suppress(NotReadyError):
            self._prepared()
        self._sheet = pointer.sheet(sketch.diagram[self.point] == "force")
        self._start, self._mesh = sketch.points[self.point], MeshPreview(obj, self._shown)
        self._aim(self._start)
        view = View.of(context).through(self._sheet.matrix)
        self._pixel = self._press = view.project(self._sheet.lifted(self._start))
        self._words = quantities.wording(context, obj, sketch)
        self.measures = "FORCE" if self._sheet.in_force else "LENGTH"
        obj.strutwork_statics.picked = self.point
        self._moved, self._shown.live.hovered = False, ""
        redraw(context)

    def _prepared(self) -> statics.Dragging:
        """On a large sketch this is worked out while the pointer is already moving."""
        if self._dragging is None:
            shown, point = self._shown, self.point
            self._dragging, self._still, self._moving = background.attempt(
                "drag", (shown, point), f"Picking up {point}", partial(_picking_up, shown, point)
            )
        return self._dragging

    def pivot(self) -> Floats:
        """The world's axes, laid into the plane. The one that stands on it is the sketch's own."""
        matrix = self._sheet.matrix
        axes, pivot = matrix[:3, :2] / norm(matrix[:3, :2].T), np.eye(4)
        for number, seen in enumerate(axes):
            pivot[:3, number] = axes @ seen if norm(seen) > 0.3 else axes[:, min(number, 1)]
        pivot[:, 3] = matrix @ [*self._sheet.lifted(self._start), 1]
        return pivot

    def _way(self) -> Floats | None:
        """(2,) the locked direction in the diagram."""
        if (axis := self.axis) is None:
            return None
        way = np.linalg.lstsq(self._sheet.matrix[:3, :2], axis, rcond=None)[0]
        way = (way / norm(way)).round(6)
        return way / norm(way)

    def _aim(self, at: Any) -> None:
        self.to = self._aimed = float(at[0]), float(at[1])

    def follow(self, motion: Motion) -> None:
        self._pixel = self._pixel + motion.end - motion.start
        self._moved = self._moved or dist(self._pixel, self._press) > 3
        sheet, way = self._sheet, self._way()
        view = motion.view.through(sheet.matrix)
        snap = snapping.snapped(
            view, self._pixel, None, sheet.is_imperial(bpy.context), not motion.snap
        )
        if snap is None or not self._moved:
            return
        at, self.onto = np.array(sheet.own(snap.point)), ""
        if way is not None:
            across = np.array([-way[1], way[0]])
            at = way * (way @ at) + across * (across @ self._start)
        elif not motion.snap and self._dragging is not None:
            followers = self._dragging.motion.start
            self.onto = Pointer(bpy.context).point(self._pixel, sheet.in_force, followers)
        self._aim(at)

    def enter(self, number: float) -> None:
        """Go this far along the locked axis, or in the direction of the drag so far, or along x."""
        way, start = self._way(), np.array(self._start)
        if way is None:
            way = self._target(self._shown.sketch) - start
            way = way / norm(way) if way.any() else np.array([1.0, 0])
        if not self._sheet.in_force:
            units = Units.of(bpy.context.scene)
            number = units.typed_length(number) * units.metres / self._sheet.unit
        self._aim(np.where(way == 0, start, [*map(quantities.tidy, start + number * way)]))
        self.onto, self._moved = "", True

    def _target(self, sketch: Any) -> tuple[float, float]:
        sketch.require(self.point)
        if self.onto:
            sketch.require(self.onto, sketch.diagram[self.point])
            return sketch.points[self.onto]
        # A coordinate that the property cannot tell from a known one is that one.
        known = self._aimed or sketch.points[self.point]
        x, y = (
            exact if np.float32(exact) == given else as_typed(given)
            for exact, given in zip(known, self.to, strict=True)
        )
        return x, y

    def preview(self, context: Any) -> str:
        shown, sheet = self._shown, self._sheet
        if shown.sketch.is_fixed(self.point):
            return f"{self.point} follows other points. Drag a large white one"
        if not self._moved:
            return self.point
        try:
            moved, points, forces = self._prepared().preview(target := self._target(shown.sketch))
        except InputError as error:
            return str(error)
        shown.live.preview = self._still, self._moving.after(points, forces)
        shown.live.moved = points
        self._mesh.show(points)
        if live.is_followed(obj := context.active_object):
            live.drag(obj, shown.diagrams.after(points, forces).frame())
        context.area.tag_redraw()
        place = "; ".join(sheet.words(context, each * sheet.unit) for each in moved.at)
        return "    ".join(
            [f"{self.point}: {place}", *self._notes(self._words, moved, target, points)]
        )

    def _notes(self, words: Any, moved: Any, target: Any, points: Any) -> list[str]:
        """The constraint that stopped it, where that is found, in place of the engine's note."""
        if not (obstacle := words.obstacle(self.point, target, points)):
            return list(moved.notes)
        others = [note for note in moved.notes if not note.startswith(f"{self.point} stopped")]
        return [f"Stopped by: {obstacle}", *others]

    def restore(self, context: Any) -> None:
        background.drop("drag")
        self._shown.live.preview, self._shown.live.moved = None, {}
        live.release()
        redraw(context)
        self._mesh.restore()

    def act(self, context: Any) -> None:
        obj, found = model.in_hand(context)
        model.writable(context)
        # The drag's own copy serves once. The redo panel starts afresh.
        dragging, self._dragging = self._dragging, None
        dragging, target = dragging if self._shown is found else None, self._target(found.sketch)
        steps = partial(_moving, found.sketch, dragging, self.point, target)
        sketch, moved, points = patiently(self.bl_label, steps)
        model.store(obj, sketch)
        for note in self._notes(quantities.wording(context, obj, sketch), moved, target, points):
            self.report({"INFO"}, note)
        redraw(context)


def _picking_up(shown: model.Shown, point: str) -> Steps[tuple[Any, Any, Any]]:
    """A drag that is ready for previews, and the parts of the diagrams that stay and that move."""
    dragging = yield from statics.Dragging.preparing(shown.sketch.copy(), point)
    yield from steps_of(dragging.prepare_previews)
    return dragging, *shown.diagrams.split(dragging.motion.start)


def _moving(before: Any, dragging: Any, point: str, target: Any) -> Steps[tuple[Any, Any, Any]]:
    """The sketch after a move, how that ended, and the points that it moved."""
    dragging = dragging or (yield from statics.Dragging.preparing(before.copy(), point))
    with closing(dragging.motion):
        moved = yield from steps_of(dragging.finish, target)
    sketch = dragging.sketch
    points = {name: xy for name, xy in sketch.points.items() if before.points.get(name) != xy}
    yield from model.drawing(sketch)
    return sketch, moved, points


class SetDimension(Action):
    """Give a span, a rise, a depth or a length its value. The others stay as they are"""

    bl_idname = "strutwork.statics_set_dimension"
    bl_label = "Set Dimension"

    part: name_property("Part", "The funicular, truss or line load")
    dimension: EnumProperty(
        name="Dimension",
        description="What to set",
        items=[
            ("SPAN", "Span", "From one support to the other, measured level"),
            ("RISE", "Rise", "Of a funicular, over the line between its supports"),
            ("DEPTH", "Depth", "Of a truss"),
            ("LEVEL", "Level", "Of the second support, over the first"),
            ("LENGTH", "Length", "Of a line load"),
        ],
    )
    value: FloatProperty(name="Value", description="What it becomes", unit="LENGTH")

    def act(self, context: Any) -> None:
        obj, name = model.in_hand(context)[0], self.dimension.lower()
        value = quantities.tidy(as_typed(self.value) / (quantities.size_of(obj) or 1.0))
        change = partial(statics.procedures.set_dimension, part=self.part, name=name, value=value)
        model.change_patiently(context, self.bl_label, change)
        model.arrange(context, obj)


class Hover(bpy.types.Operator):
    """Light the element under the pointer, and its twin in the other diagram"""

    bl_idname = "strutwork.statics_hover"
    bl_label = "Light Twin"
    bl_options = {"INTERNAL"}

    grid: EnumProperty(
        name="Grid",
        items=[
            ("NONE", "None", "The tool picks what is there"),
            ("FORM", "Form", "Its first click is a place in the form diagram"),
            ("EITHER", "Either", "Its first click is a place in either diagram"),
        ],
        options={"SKIP_SAVE"},
    )

    def invoke(self, context: Any, event: Any) -> set[str]:
        _hovering.clear()
        try:
            pointer = Pointer(context)
        except InputError:
            return {"PASS_THROUGH"}
        pixel, shown = pointer.view.mouse(event), pointer.shown.live
        is_taken, before = pointer.is_on_dimension(pixel), shown.hovered
        shown.hovered = "" if is_taken else pointer.element(pixel)
        if self.grid != "NONE":
            sheet = pointer.sheet(self.grid == "EITHER" and pointer.is_force_side(pixel))
            snap = None if is_taken else pointer.snap(pixel, sheet, event.shift)
            if point := pointer.point(pixel, sheet.in_force, sides=False):
                snap = Snap(sheet.lifted(pointer.shown.sketch.points[point]), point)
            _hovering.append((tool_in_hand(context), sheet, snap))
        if _hovering or before != shown.hovered:
            context.area.tag_redraw()
        return {"PASS_THROUGH"}


def paint_grid(context: Any) -> Iterator[Layer]:
    """The grid and the cursor of the drawing tool in hand, before its first click."""
    for tool, sheet, snap in _hovering:
        is_in_use = model.is_sketch(context.view_layer.objects.active) and not running()
        if is_in_use and tool == tool_in_hand(context):
            yield sheet.backdrop(context, snap)


def picked(context: Any) -> Picked | None:
    """For G and X: the picked point of the active sketch, while it is shown."""
    obj = context.view_layer.objects.active
    found = model.shown(obj) if model.is_sketch(obj) and obj.select_get() else None
    if not isinstance(found, model.Shown) or takes_over(context, obj):
        return None
    chosen, sketch = obj.strutwork_statics, found.sketch
    if (point := chosen.picked) not in sketch.points:
        return None
    force, owner = sketch.aimed(point), sketch.owner(point)
    own = next((n for n in sketch.uses[point] if sketch.forces[n] is force), point)
    structures = sketch.parts_by_name(statics.parts.Structure)
    # A structure has no use for part of itself, and cannot do without a support.
    resting = [name for name, part in structures.items() if point in part.supports]
    element = owner if owner in structures or not resting else resting[-1]
    values = {"element": element or own, "whole": element in structures or not element}
    remove = clicks.Remove.bl_idname, values
    move: Any = Move.bl_idname, {"point": point}
    if sketch.is_fixed(point):
        move = f"{point} follows other points. Pick a large white one."
    return Picked(move, remove, lambda: setattr(chosen, "picked", ""))


CLASSES = AddPoint, Move, SetDimension, Hover
