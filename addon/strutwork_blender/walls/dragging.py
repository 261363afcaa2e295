"""Drags of a sketch: a joint in plan, the height above it, and whatever is picked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.props import BoolProperty, FloatProperty, FloatVectorProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm, unit

from ..scene.meshes import StandIn
from ..scene.units import Units
from ..viewport import snapping, typed
from ..viewport.drag import Drag, Motion
from ..viewport.view import View
from . import cursor, fields, model, overlay
from .operators import Edit, picks_of

if TYPE_CHECKING:
    from strutwork.walls import Building, Draft, Solution

#: With more walls than this, a drag has no time for the rooms' areas and the openings' symbols.
FEW_WALLS = 10


class SketchDrag(Drag, Edit):
    """A subclass says what it `grabs`, and gives the `result` of its properties."""

    def grab(self, context: Any, building: Building, view: View, pixel: Floats | None) -> Any:
        """Set the properties so that they change nothing, and return the (3,) point that is held.

        It is the one under the `pixel`, or None if there is none. Without a pixel, the properties
        name it.
        """
        raise NotImplementedError

    def result(self, context: Any, solution: Solution) -> tuple[Solution, str]:
        """The changed solution, and a few words on it."""
        raise NotImplementedError

    def invoke(self, context: Any, event: Any) -> set[str]:
        obj = model.in_hand(context)
        found = model.shown(obj)
        if context.area is None or context.area.type != "VIEW_3D" or isinstance(found, InputError):
            return self.execute(context)
        self._frame = model.frame(obj, context.scene)
        self._metres = Units.of(context.scene).metres
        self._imperial = typed.is_imperial(context.scene)
        view = View.of(context).through(self._frame)
        dragged = event.type == "LEFTMOUSE" and context.region.type == "WINDOW"
        pressed = np.array([event.mouse_prev_press_x, event.mouse_prev_press_y]) - view.corner
        try:
            handle = self.grab(context, found, view, pressed if dragged else None)
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if handle is None:
            return {"PASS_THROUGH"}
        # The pointer has come some way before Blender takes a press for a drag.
        self._handle = handle
        self._pixel = view.project(handle) + (view.mouse(event) - pressed) * dragged
        return super().invoke(context, event)

    def begin(self, context: Any) -> None:
        obj = model.in_hand(context)
        model.check_writable(obj)
        self._building = model.load(obj)
        self.result(context, self._building.solution)
        self._address, self._stand_in = obj.as_pointer(), StandIn(obj)

    def pivot(self) -> Floats | None:
        pivot = self._frame.copy()
        pivot[:, 3] = self._frame @ [*self._handle, 1]
        return pivot if self.axes else None

    def typed_number(self, context: Any, text: str) -> float:
        return typed.metres(context.scene, text) / self._metres

    def pointer(self, motion: Motion) -> tuple[View, float]:
        """Follow the pointer. Returns the sketch's view, and the length to round to."""
        self._pixel = self._pixel + motion.end - motion.start
        view = motion.view.through(self._frame)
        if motion.snap:
            return view, snapping.grid_step(view, self._imperial, self._handle[2])
        return view, snapping.step_at(view, self._handle, self._imperial, 0.1 if motion.fine else 1)

    def built(self, context: Any) -> tuple[Building, str]:
        from strutwork.walls import build

        solution, words = self.result(context, self._building.solution)
        return build(solution), words

    def preview(self, context: Any) -> str:
        try:
            building, words = self.built(context)
            show_drag(context.scene, self._address, self._stand_in.mesh, building)
        except InputError as error:
            return str(error)
        return words

    def restore(self, context: Any) -> None:
        model.previews.pop(self._address, None)
        self._stand_in.close()

    def change(self, context: Any, obj: Any) -> None:
        from strutwork.walls import Draft

        self.commit(context, obj, Draft(self.result(context, model.load(obj).solution)[0]))


def show_drag(scene: Any, address: int, mesh: Any, building: Building) -> None:
    """Show a building in place of that of the object at an address."""
    model.write_mesh(scene, mesh, building, as_blocks=True)
    model.previews[address] = model.Preview(building, len(building.members) > FEW_WALLS)


def _handle_under(building: Building, view: View, pixel: Floats) -> tuple[str, int]:
    """Its kind, "joint", "top" or none, and its joint. An opening's joint is no handle."""
    for kind, points in (("joint", building.solution.points), ("top", overlay.tops(building))):
        if (joint := snapping.nearest_point(view, points, pixel)) is not None:
            return kind * (model.opening_at(building.solution, joint) is None), joint
    return "", -1


def _joint_of(
    operator: Any, kind: str, building: Building, view: View, pixel: Floats | None
) -> int | None:
    """The joint that it names; or that of the handle of this kind, which it then names."""
    if pixel is None:
        return building.solution.index(operator.joint)
    found, joint = _handle_under(building, view, pixel)
    if found != kind:
        return None
    operator.joint = building.solution.sketch.names[joint]
    return joint


class MoveJoint(SketchDrag):
    """Move a joint as far as its constraints allow. The others follow as little as they must"""

    bl_idname = "strutwork.walls_move_joint"
    bl_label = "Move Joint"
    axes = "XY"

    joint: fields.text_property("Joint", "Its name")
    position: FloatVectorProperty(
        name="Position", description="Where to, in the sketch's frame", size=2, subtype="XYZ_LENGTH"
    )

    def grab(self, context: Any, building: Building, view: View, pixel: Floats | None) -> Any:
        points = building.solution.points
        if (joint := _joint_of(self, "joint", building, view, pixel)) is None:
            return None
        self.position = points[joint, :2] / self._metres
        return points[joint]

    def follow(self, motion: Motion) -> None:
        view, step = self.pointer(motion)
        point = snapping.on_level(view, self._pixel, self._handle[2])
        if point is not None:
            free = [self.lock != "Y", self.lock != "X"]
            place = np.where(free, snapping.rounded(point[:2], step), self._handle[:2])
            self.position = place / self._metres

    def enter(self, number: float) -> None:
        start = self._handle[:2] / self._metres
        self.position = start + number * _way(self.lock, np.array(self.position) - start)

    def result(self, context: Any, solution: Solution) -> tuple[Solution, str]:
        to = [fields.in_metres(context.scene, x) for x in self.position]
        moved, at = solution.dragged(self.joint, to), solution.index(self.joint)
        if not solution.free[at]:
            return solution, f"{self.joint} {_FIXED}"
        x, y = map(typed.length_words(context.scene), moved.points[at, :2])
        return moved, f"{self.joint}: {x}, {y}"


_FIXED = "is fixed by its constraints. Click a dimension to change it"


def _way(lock: str, travel: Floats) -> Floats:
    """Where a typed length goes: along the lock, or the way that the pointer has gone, or X."""
    return unit(travel) if not lock and norm(travel) > 1e-5 else np.eye(2)[int(lock == "Y")]


class Move(SketchDrag):
    """Move the picked joints and walls within their constraints, and openings along their walls"""

    bl_idname = "strutwork.walls_move"
    bl_label = "Move Picked"
    axes = "XY"

    picked: fields.text_property("Picked", fields.PICKS)
    by: FloatVectorProperty(
        name="By",
        description="How far, in the sketch's frame",
        size=2,
        subtype="XYZ_LENGTH",
        options={"SKIP_SAVE"},
    )

    def grab(self, context: Any, building: Building, view: View, pixel: Floats | None) -> Any:
        solution = building.solution
        if pixel is not None:
            self.picked = cursor.names_under(view, building, pixel)
            if not self.picked or _handle_under(building, view, pixel)[0]:
                return None
        picks = picks_of(self, model.in_hand(context))
        joints = [solution.index(name) for names in picks for name in names]
        # Unless it is locked, one wall goes square to itself, and one opening along its wall.
        self._track: Floats | None = None
        if len(picks) == 1 and len(joints) == 2:
            x, y = solution.points[joints[1], :2] - solution.points[joints[0], :2]
            self._track = unit(np.array([-y, x]))
        elif len(joints) == 1 and (opening := model.opening_at(solution, joints[0])) is not None:
            self._track = _along_wall(solution, opening)
        if self._track is not None:
            self._track = self._track * np.sign(self._track[np.abs(self._track).argmax()])
        return solution.points[joints].mean(axis=0)

    def follow(self, motion: Motion) -> None:
        view, step = self.pointer(motion)
        point = snapping.on_level(view, self._pixel, self._handle[2])
        if point is None:
            return
        travel, way = (point - self._handle)[:2], self._track
        way = _way(self.lock, travel) if self.lock else way
        by = snapping.rounded(travel if way is None else travel @ way, step)
        self.by = (by if way is None else by * way) / self._metres

    def enter(self, number: float) -> None:
        way = _way(self.lock, np.array(self.by))
        self.by = number * (
            way if self._track is None or self.lock or any(self.by) else self._track
        )

    def edits(self, context: Any, solution: Solution) -> tuple[Solution, dict[int, float]]:
        """The solution with the joints moved, and the openings' new offsets."""
        by = np.array([fields.in_metres(context.scene, x) for x in self.by])
        names = {name for each in picks_of(self, model.in_hand(context)) for name in each}
        openings = {
            name: model.opening_at(solution, solution.index(name)) for name in sorted(names)
        }
        offsets = {}
        for name, at in openings.items():
            if at is not None:
                fields.require_number(solution.sketch.constraints[at].value, f"{name}'s offset")
                offset = solution.values.numbers[at] + by @ _along_wall(solution, at)
                offsets[at] = round(cursor.within_wall(solution, at, float(offset)), 6)
        joints = [name for name, at in openings.items() if at is None]
        return solution.shifted(joints, by) if joints else solution, offsets

    def result(self, context: Any, solution: Solution) -> tuple[Solution, str]:
        from strutwork.walls.solution import with_offsets

        (moved, offsets), words = self.edits(context, solution), typed.length_words(context.scene)
        if offsets:
            return with_offsets(moved, offsets), "Offset " + ", ".join(map(words, offsets.values()))
        joints = [solution.index(name) for name in self.picked.replace(";", " ").split()]
        if not solution.free[joints].any():
            return solution, f"What is picked {_FIXED}"
        return moved, f"Moved {words(float(norm(moved.points - solution.points)[joints].max()))}"

    def change(self, context: Any, obj: Any) -> None:
        from strutwork.walls import Draft

        moved, offsets = self.edits(context, model.load(obj).solution)
        draft = Draft(moved)
        for at, offset in offsets.items():
            draft.set_value(at, offset)
        self.commit(context, obj, draft)


def _along_wall(solution: Solution, opening: int) -> Floats:
    """The way in which an opening's offset grows."""
    each = solution.sketch.constraints[opening]
    path = solution.values.path(each.kind, each.joints, solution.plan)
    way = complex(path.tangent(path.nearest(complex(solution.plan[each.joints[1]]))))
    return np.array([way.real, way.imag])


class SetHeight(SketchDrag):
    """Set the height of the walls at a joint, or the level of their base"""

    bl_idname = "strutwork.walls_set_height"
    bl_label = "Set Height"
    axes = ""

    joint: fields.text_property("Joint", "Its name")
    height: FloatProperty(
        name="Height", description="Above the joint", subtype="DISTANCE", default=2.7
    )
    base: BoolProperty(
        name="Base", description="Set the joint's own level to the height", options={"SKIP_SAVE"}
    )

    def grab(self, context: Any, building: Building, view: View, pixel: Floats | None) -> Any:
        solution = building.solution
        handles = solution.points if self.base else overlay.tops(building)
        joint = _joint_of(self, "joint" if self.base else "top", building, view, pixel)
        if joint is None or np.isnan(handles[joint]).any():
            return None
        self._zero = solution.points[joint] * [1, 1, not self.base]
        first = float(handles[joint, 2] - self._zero[2])
        self._lead = first - snapping.height_above(view, view.project(handles[joint]), self._zero)
        self.height = first / self._metres
        return handles[joint]

    def follow(self, motion: Motion) -> None:
        view, step = self.pointer(motion)
        free = snapping.height_above(view, self._pixel, self._zero) + self._lead
        height = float(snapping.rounded(free, step))
        self.height = (height if self.base else max(height, step)) / self._metres

    def enter(self, number: float) -> None:
        self.height = number

    def drafted(self, context: Any, solution: Solution) -> Draft:
        from strutwork.walls import Draft

        draft, height = Draft(solution), fields.in_metres(context.scene, self.height)
        if self.base:
            draft.set_joint(self.joint, [*solution.points[solution.index(self.joint), :2], height])
        else:
            draft.set_joint(self.joint, height=height)
        return draft

    def result(self, context: Any, solution: Solution) -> tuple[Solution, str]:
        height = typed.length_words(context.scene)(fields.in_metres(context.scene, self.height))
        words = f"{'Level' if self.base else 'Height'} at {self.joint}: {height}"
        if not self.base:
            return solution, words
        return model.solved(self.drafted(context, solution).text(), solution.joints), words

    def built(self, context: Any) -> tuple[Building, str]:
        from strutwork.walls.blocks import with_height

        if self.base:
            return super().built(context)
        solution, words = self.result(context, self._building.solution)
        if (height := fields.in_metres(context.scene, self.height)) <= 0:
            raise InputError("A height must be above zero.")
        return with_height(solution, solution.index(self.joint), height), words

    def change(self, context: Any, obj: Any) -> None:
        self.commit(context, obj, self.drafted(context, model.load(obj).solution))


CLASSES = MoveJoint, Move, SetHeight
