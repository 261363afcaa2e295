"""The drag that moves a column, or a corner of an outline, in plan."""

from __future__ import annotations

from typing import Any

import numpy as np
from bpy.props import FloatVectorProperty, IntProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm, unit
from strutwork.progress import finish

from ..scene.units import as_typed
from ..viewport import guides, snapping, typed
from ..viewport.drag import Drag, Motion
from ..viewport.drawing import Layer
from ..viewport.view import View
from . import handles
from . import model as models
from .model import Model
from .operators import active, applied


class PlanDrag(Drag):
    """A ghost follows the pointer, and the roof is laid out again when it is let go.

    A subclass gives the `kind` of its handles, `start`, `changed` and `ghost`. With no `index`, it
    takes the handle that the button was pressed on.
    """

    kind = ""
    axes = "XY"

    index: IntProperty(name="Index", description="From 0", min=0, options={"SKIP_SAVE", "HIDDEN"})
    at: FloatVectorProperty(name="To (m)", description="In the building's plan", size=2)

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT" and models.is_roof(active(context))

    def start(self, model: Model, obj: Any) -> Floats:
        """(3,) where the handle is. Refuses one that cannot be moved."""
        raise NotImplementedError

    def changed(self, model: Model, obj: Any, at: Floats) -> Model:
        raise NotImplementedError

    def ghost(self, context: Any, at: Floats, sound: bool) -> Layer:
        raise NotImplementedError

    def take_hold(self, view: View, pixel: Floats) -> bool:
        """Set `index` from the handle at a pixel, if there is one."""
        under = self.found.column_at if self.kind == handles.COLUMN else self.found.corner_at
        if (handle := under(view, pixel)) is not None:
            self.index = handle[1]
        return handle is not None

    def invoke(self, context: Any, event: Any) -> set[str]:
        if context.area is None or context.area.type != "VIEW_3D":
            return self.execute(context)
        if (found := handles.of(context)) is None:
            return {"PASS_THROUGH"}
        self.found, view = found, View.of(context).through(found.matrix)
        self._lead: Floats = np.zeros(2)
        if not self.properties.is_property_set("index"):
            pressed = np.array([event.mouse_prev_press_x, event.mouse_prev_press_y]) - view.corner
            if not self.take_hold(view, pressed):
                return {"PASS_THROUGH"}
            self._lead = view.mouse(event) - pressed
        return super().invoke(context, event)

    def _read(self, context: Any) -> None:
        obj = active(context)
        self._model = models.read(context, models.root_of(obj))
        self._from = self.start(self._model, obj)
        found = handles.of(context)
        assert found is not None
        self.found = found

    def begin(self, context: Any) -> None:
        self._read(context)
        self.at, self._imperial = self._from[:2], typed.is_imperial(context.scene)
        self._pixel = View.of(context).through(self.found.matrix).project(self._from) + self._lead
        marks = np.vstack([self.found.columns[:, 0], self.found.corners])[:, :2]
        self._marks = marks[norm(marks - self._from[:2]) > 1e-6]
        self._ghosts: list[Layer] = []
        self._guides: Floats = np.zeros((0, 2, 3))

    def pivot(self) -> Floats:
        pivot = self.found.matrix.copy()
        pivot[:, 3] = pivot @ [*self._from, 1]
        return pivot

    def typed_number(self, context: Any, text: str) -> float:
        return typed.metres(context.scene, text)

    def follow(self, motion: Motion) -> None:
        self._pixel = self._pixel + motion.end - motion.start
        view, level = motion.view.through(self.found.matrix), float(self._from[2])
        loose = not motion.snap
        snap = snapping.snapped(view, self._pixel, self._marks, self._imperial, loose, level)
        if snap is not None:
            free = [self.lock != "Y", self.lock != "X"]
            self.at, self._guides = np.where(free, snap.point[:2], self._from[:2]), snap.guides

    def enter(self, number: float) -> None:
        along = unit((self._place - self._from)[:2].round(5))
        if self.lock or not along.any():
            along = np.eye(2)[int(self.lock == "Y")]
        self.at = self._from[:2] + number * along

    @property
    def _place(self) -> Floats:
        return np.array([*map(as_typed, self.at), self._from[2]])

    def preview(self, context: Any) -> str:
        at, words, fault = self._place, typed.length_words(context.scene), ""
        try:
            self.changed(self._model, active(context), at)
        except InputError as error:
            fault = f"    {error}"
        view = View.of(context).through(self.found.matrix)
        cursor = guides.cursor(view, snapping.Snap(at, guides=self._guides))
        self._ghosts = [self.ghost(context, at, not fault), Layer(self.found.matrix, cursor)]
        return (
            f"{words(at[0])}; {words(at[1])}    moved {words(float(norm(at - self._from)))}{fault}"
        )

    def painted(self, context: Any) -> list[Layer]:
        return [*super().painted(context), *self._ghosts]

    def restore(self, context: Any) -> None:
        self._ghosts = []

    def act(self, context: Any) -> None:
        self._read(context)
        finish(applied(self.changed(self._model, active(context), self._place)))(context)
        handles.pick(active(context), (self.kind, self.index))
