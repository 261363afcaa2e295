"""The toolbar's tools, and the operators that add, drag and hover."""

from __future__ import annotations

from math import dist
from typing import Any

import bpy
from bpy.props import BoolProperty

from strutwork import InputError, statics

from ..analysis import live
from ..scene.units import as_typed, figure
from ..viewport.drag import Drag, Motion
from ..viewport.overlay import redraw
from . import model
from .clicks import name_property, place_property, point_for
from .operators import Action
from .pointer import Pointer


class AddPoint(Action):
    """Add a free point to either diagram"""

    bl_idname = "strutwork.statics_add_point"
    bl_label = "Add Point"

    in_force: BoolProperty(name="Force Diagram", description="Add it to the force diagram")
    at: place_property("At", "Its place, in lengths or in kilonewtons")

    def invoke(self, context: Any, event: Any) -> set[str]:
        try:
            pointer = Pointer(context)
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        pixel = pointer.view.mouse(event)
        if pointer.point(pixel):
            return {"PASS_THROUGH"}
        self.in_force = pointer.is_force_side(pixel)
        at = pointer.place(pixel, self.in_force, event.ctrl)
        if at is None:
            self.report({"WARNING"}, "The work plane is not under the pointer. Turn the view.")
            return {"CANCELLED"}
        self.at = at
        return self.execute(context)

    def act(self, context: Any) -> None:
        with model.editing(context) as sketch:
            name = point_for(sketch, "", self.at, self.in_force)
        context.view_layer.objects.active.strutwork_statics.picked = name


class Move(Drag):
    """Take a point as near to a place as its domain allows. Its descendants follow"""

    bl_idname = "strutwork.statics_move"
    bl_label = "Move Point"

    point: name_property("Point", "The point to move")
    to: place_property("To", "Its target, in lengths or in kilonewtons")
    onto: name_property("Onto", "A point to land on exactly, instead")

    def invoke(self, context: Any, event: Any) -> set[str]:
        if context.area is None or context.area.type != "VIEW_3D":
            return self.execute(context)
        try:
            pointer = Pointer(context)
        except InputError:
            return {"PASS_THROUGH"}
        self.point = self.point or pointer.point(pointer.view.mouse(event))
        if not self.point:
            return {"PASS_THROUGH"}
        self._pixel = self._press = pointer.view.mouse(event)
        return super().invoke(context, event)

    def begin(self, context: Any) -> None:
        obj, self._shown = model.in_hand(context)
        self._dragging = statics.Dragging(self._shown.sketch.copy(), self.point)
        self._still, self._moving = self._shown.diagrams.split(self._dragging.motion.start)
        obj.strutwork_statics.picked = self.point
        self.to = self._start = self._shown.sketch.points[self.point]
        self._moved, self._shown.live.hovered = False, ""
        redraw(context)

    def follow(self, motion: Motion) -> None:
        self._pixel = self._pixel + motion.end - motion.start
        self._moved = self._moved or dist(self._pixel, self._press) > 3
        pointer, in_force = Pointer(bpy.context), self._shown.sketch.diagram[self.point] == "force"
        at = pointer.place(self._pixel, in_force, motion.snap)
        if at is not None and self._moved:
            followers = self._dragging.motion.start
            self.to = at
            self.onto = "" if motion.snap else pointer.point(self._pixel, in_force, followers)

    def enter(self, number: float) -> None:
        """Go this far in the direction of the drag so far, or along x."""
        (x0, y0), (x, y) = self._start, self._target(self._shown.sketch)
        if not self._moved or not (length := dist((x0, y0), (x, y))):
            x, y, length = x0 + 1, y0, 1.0
        self.to = x0 + number * (x - x0) / length, y0 + number * (y - y0) / length
        self.onto, self._moved = "", True

    def _target(self, sketch: Any) -> tuple[float, float]:
        if self.onto:
            sketch.require(self.point)
            sketch.require(self.onto, sketch.diagram[self.point])
            return sketch.points[self.onto]
        return as_typed(self.to[0]), as_typed(self.to[1])

    def preview(self, context: Any) -> str:
        if not self._moved:
            fixed = self._shown.sketch.is_fixed(self.point)
            return self.point + " is fixed by its constraints" * fixed
        try:
            moved, points, forces = self._dragging.preview(self._target(self._shown.sketch))
        except InputError as error:
            return str(error)
        self._shown.live.preview = self._still, self._moving.after(points, forces)
        self._shown.live.moved = points
        if live.is_followed(obj := context.active_object):
            live.drag(obj, self._shown.diagrams.after(points, forces).frame())
        context.area.tag_redraw()
        return "    ".join([f"{self.point}: {', '.join(map(figure, moved.at))}", *moved.notes])

    def restore(self, context: Any) -> None:
        self._shown.live.preview, self._shown.live.moved = None, {}
        live.release()
        redraw(context)

    def act(self, context: Any) -> None:
        with model.editing(context) as sketch:
            moved = sketch.move(self.point, self._target(sketch))
        for note in moved.notes:
            self.report({"INFO"}, note)
        redraw(context)


class Hover(bpy.types.Operator):
    """Light the element under the pointer, and its twin in the other diagram"""

    bl_idname = "strutwork.statics_hover"
    bl_label = "Light Twin"
    bl_options = {"INTERNAL"}

    def invoke(self, context: Any, event: Any) -> set[str]:
        try:
            pointer = Pointer(context)
        except InputError:
            return {"PASS_THROUGH"}
        name = pointer.element(pointer.view.mouse(event))
        if name != pointer.shown.live.hovered:
            pointer.shown.live.hovered = name
            context.area.tag_redraw()
        return {"PASS_THROUGH"}


CLASSES = AddPoint, Move, Hover
