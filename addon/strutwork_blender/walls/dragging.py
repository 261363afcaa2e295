"""Drags a joint in plan within its constraints, or the handle above it to set its height."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.props import BoolProperty, FloatProperty, FloatVectorProperty

from strutwork import InputError
from strutwork.arrays import Floats

from ..scene.meshes import StandIn
from ..scene.units import Units
from ..viewport import snapping, typed
from ..viewport.drag import Drag, Motion
from ..viewport.view import View
from . import fields, model, overlay
from .operators import Edit

if TYPE_CHECKING:
    from strutwork.walls import Building, Solution


class JointDrag(Drag, Edit):
    """A subclass gives its `handles`, and the `result` of its properties."""

    def handles(self, building: Building) -> Floats:
        """(n, 3): where each joint can be taken hold of; NaN where it cannot."""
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
        view, handles = View.of(context).through(self._frame), self.handles(found)
        pressed = np.array([event.mouse_prev_press_x, event.mouse_prev_press_y]) - view.corner
        joint = snapping.nearest_point(view, handles, pressed)
        if joint is None:
            return {"PASS_THROUGH"}
        self.joint, self._foot = found.solution.sketch.names[joint], found.solution.points[joint]
        self._pixel = view.project(handles[joint]) + view.mouse(event) - pressed
        self._metres = Units.of(context.scene).metres
        self._inch = typed.is_imperial(context.scene)
        self.start(handles[joint])
        return super().invoke(context, event)

    def start(self, handle: Floats) -> None:
        """Set the properties so that they change nothing."""
        raise NotImplementedError

    def begin(self, context: Any) -> None:
        obj = model.in_hand(context)
        model.check_writable(obj)
        self._address, self._stand_in = obj.as_pointer(), StandIn(obj)
        self._building = model.load(obj)
        self.result(context, self._building.solution)

    def pivot(self) -> Floats | None:
        pivot = self._frame.copy()
        pivot[:, 3] = self._frame @ [*self._foot, 1]
        return pivot if self.axes else None

    def typed_number(self, context: Any, text: str) -> float:
        return typed.metres(context.scene, text) / self._metres

    def pointer(self, motion: Motion) -> tuple[View, float]:
        """Follow the pointer. Returns the sketch's view, and the length to round to."""
        self._pixel = self._pixel + motion.end - motion.start
        view = motion.view.through(self._frame)
        return view, snapping.step_at(view, self._foot, self._inch, 12 if motion.snap else 0.1)

    def preview(self, context: Any) -> str:
        from strutwork.walls import build

        try:
            solution, words = self.result(context, self._building.solution)
            building = build(solution)
            model.write_mesh(context.scene, self._stand_in.mesh, building)
        except InputError as error:
            return str(error)
        model.previews[self._address] = building
        return words

    def restore(self, context: Any) -> None:
        model.previews.pop(self._address, None)
        self._stand_in.close()

    def change(self, context: Any, obj: Any) -> None:
        from strutwork.walls import Draft

        solution = self.result(context, model.load(obj).solution)[0]
        model.commit(context, obj, Draft(solution))


class MoveJoint(JointDrag):
    """Move a joint as far as its constraints allow. The others follow as little as they must"""

    bl_idname = "strutwork.walls_move_joint"
    bl_label = "Move Joint"
    axes = "XY"

    joint: fields.text_property("Joint", "Its name")
    position: FloatVectorProperty(
        name="Position", description="Where to, in the sketch's frame", size=2, subtype="XYZ_LENGTH"
    )

    def handles(self, building: Building) -> Floats:
        return building.solution.points

    def start(self, handle: Floats) -> None:
        self.position = handle[:2] / self._metres

    def follow(self, motion: Motion) -> None:
        view, step = self.pointer(motion)
        point = snapping.on_level(view, self._pixel, self._foot[2])
        if point is not None:
            free = [self.lock != "Y", self.lock != "X"]
            place = np.where(free, snapping.rounded(point[:2], step), self._foot[:2])
            self.position = place / self._metres

    def enter(self, number: float) -> None:
        along = np.array(self.position) * self._metres - self._foot[:2]
        along = along / np.hypot(*along) if np.hypot(*along) > 1e-5 else np.eye(2)[0]
        along = np.eye(2)["XY".index(self.lock)] if self.lock else along
        self.position = self._foot[:2] / self._metres + number * along

    def result(self, context: Any, solution: Solution) -> tuple[Solution, str]:
        moved = solution.dragged(
            self.joint, [fields.in_metres(context.scene, x) for x in self.position]
        )
        at, words = solution.index(self.joint), typed.length_words(context.scene)
        if not solution.free[at]:
            return (
                solution,
                f"{self.joint} is fixed by its constraints. Click a dimension to change it",
            )
        return moved, f"{self.joint}: {words(moved.points[at, 0])}, {words(moved.points[at, 1])}"


class SetHeight(JointDrag):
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

    def handles(self, building: Building) -> Floats:
        return building.solution.points if self.base else overlay.tops(building)

    def start(self, handle: Floats) -> None:
        self._zero = self._foot * [1, 1, not self.base]
        self._lead: float | None = None
        self._first = float(handle[2] - self._zero[2])
        self.height = self._first / self._metres

    def follow(self, motion: Motion) -> None:
        if self._lead is None:
            view = motion.view.through(self._frame)
            top = view.project(self._zero + np.array([0, 0, self._first]))
            self._lead = self._first - snapping.height_above(view, top, self._zero)
        view, step = self.pointer(motion)
        height = float(
            snapping.rounded(
                snapping.height_above(view, self._pixel, self._zero) + self._lead, step
            )
        )
        self.height = (height if self.base else max(height, step)) / self._metres

    def enter(self, number: float) -> None:
        self.height = number

    def result(self, context: Any, solution: Solution) -> tuple[Solution, str]:
        from strutwork.walls import Draft

        draft, height = Draft(solution), fields.in_metres(context.scene, self.height)
        if self.base:
            draft.set_joint(self.joint, [*solution.points[solution.index(self.joint), :2], height])
        else:
            draft.set_joint(self.joint, height=height)
        words = f"{'Level' if self.base else 'Height'} at {self.joint}: "
        changed = model.solved(draft.text(), solution.joints)
        return changed, words + typed.length_words(context.scene)(height)


CLASSES = MoveJoint, SetHeight
