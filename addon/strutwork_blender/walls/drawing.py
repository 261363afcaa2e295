"""The operators that draw walls: a polyline, and a rectangle."""

from __future__ import annotations

from typing import Any

import numpy as np
from bpy.props import BoolProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm, unit

from ..modal import Modal
from ..viewport.drawing import Label, Layer, lines
from ..viewport.view import View
from . import cursor, fields, model, overlay
from .exchange import wall_options
from .fields import text_property
from .operators import Edit

_POINTS = 'Metres in the sketch\'s frame, as in "0 0, 4 0, 4 3"; a third number is the level'


class Stroke(Modal, Edit):
    """Turns clicks and keys into properties. Only `change` touches the scene."""

    bl_options = {"REGISTER", "UNDO", "BLOCKING"}
    keys = ""

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Walls are drawn in Object Mode")
        return context.mode == "OBJECT"

    def aim(self, context: Any) -> Floats:
        """The next point, from the snapped pointer and the typed text."""
        raise NotImplementedError

    def outline(self, point: Floats) -> Floats:
        """(k, 3) points of the walls so far, were `point` the next."""
        raise NotImplementedError

    def finished(self) -> bool:
        raise NotImplementedError

    def given(self) -> list[list[float]]:
        points = [fields.numbers(text) for text in self.points.split(",")]
        if len(points) < 2 or any(len(point) not in (2, 3) for point in points):
            raise InputError('Give two points or more, as in "0 0, 4 0".')
        return points

    def typed(self, context: Any, draft: Any) -> list[Any]:
        texts = self.lengths.split(";")
        return [fields.typed_length(context.scene, draft, t) if t.strip() else None for t in texts]

    def invoke(self, context: Any, event: Any) -> set[str]:
        from strutwork.walls import build

        if context.area is None or context.area.type != "VIEW_3D":
            return self.execute(context)
        obj = None if self.new else model.in_hand(context)
        try:
            if obj is not None:
                model.check_writable(obj)
            self._draft = model.draft_of(obj, settle=False)
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self._building = build(self._draft.solution) if obj is None else model.load(obj)
        self._frame = model.frame(obj, context.scene)
        self._level = float((np.linalg.pinv(self._frame) @ [*context.scene.cursor.location, 1])[2])
        self._drawn: list[Floats] = []
        self._typed: list[str] = []
        self._heights: list[float | None] = []
        self._text, self._raising = "", False
        self._height: float | None = None
        self._snap: cursor.Snap | None = None
        self._track(context, event)
        if event.type == "LEFTMOUSE" and context.region.type == "WINDOW":
            self._place(context)
        self._show(context)
        return self.take_over(context, self.keys)

    def on_event(self, context: Any, event: Any) -> set[str]:
        outcome = self._respond(context, event)
        if outcome is None:
            self._show(context)
            return {"RUNNING_MODAL"}
        self.cancel(context)
        if not outcome or len(self._drawn) < 2:
            return {"CANCELLED"}
        self.points = ", ".join(" ".join(f"{x:.15g}" for x in point) for point in self._drawn)
        self.lengths = ";".join(self._typed[1:]).rstrip(";")
        if hasattr(self.properties, "heights"):
            self.heights = ";".join(f"{h:.10g} m" if h else "" for h in self._heights).rstrip(";")
        return self.execute(context)

    def restore(self, context: Any) -> None:
        overlay.strokes.clear()

    def _respond(self, context: Any, event: Any) -> bool | None:
        """Returns True to finish, False to cancel, and None to go on."""
        key = event.type
        if key == "MOUSEMOVE":
            self._track(context, event)
        if event.value != "PRESS":
            return None
        if key in ("ESC", "RIGHTMOUSE"):
            return False
        entered = key in ("RET", "NUMPAD_ENTER")
        if entered and not self._text:
            return True
        if entered or key == "LEFTMOUSE":
            return self._place(context) or None
        if key == "TAB" and hasattr(self.properties, "heights"):
            self._raising = not self._raising and self._snap is not None
        elif key == "BACK_SPACE" and self._text:
            self._text = self._text[:-1]
        elif key == "BACK_SPACE":
            del self._drawn[-1:], self._typed[-1:], self._heights[-1:]
        elif event.unicode and event.unicode.isprintable() and (self._drawn or self._raising):
            self._text += event.unicode
        return None

    def _track(self, context: Any, event: Any) -> None:
        view = View.of(context).through(self._frame)
        pixel, inch = view.mouse(event), fields.unit_of(context.scene) in ("ft", "in")
        if self._raising and self._snap is not None:
            step = cursor.step_at(view, self._snap.point, inch, 12 if event.ctrl else 0.5)
            height = cursor.rounded(cursor.height_above(view, pixel, self._snap.point), step)
            self._height = max(float(height), step)
            return
        level = self._drawn[-1][2] if self._drawn else self._level
        point = cursor.on_level(view, pixel, level)
        step = (
            0.0 if point is None else cursor.step_at(view, point, inch, 12 if event.ctrl else 0.5)
        )
        if event.shift and point is not None:
            self._snap = cursor.Snap(point, "", np.zeros((0, 2, 3)))
        else:
            drawn = np.array(self._drawn).reshape(-1, 3)
            self._snap = (
                cursor.snapped(view, pixel, level, self._building, drawn, step) or self._snap
            )

    def _place(self, context: Any) -> bool:
        """Add the next point. Returns whether the stroke is then whole."""
        if self._snap is None:
            return False
        try:
            if self._raising and self._text:
                self._height, self._text = (
                    fields.metres_of(context.scene, self._draft, self._text),
                    "",
                )
            point = self.aim(context)
        except InputError as error:
            self.report({"WARNING"}, str(error))
            return False
        if self._drawn and not norm(point - self._drawn[-1]):
            return len(self._drawn) > 1
        self._drawn.append(point)
        self._typed.append(self._text)
        self._heights.append(self._height)
        self._text, self._raising, self._height = "", False, None
        return self.finished()

    def _show(self, context: Any) -> None:
        context.area.tag_redraw()
        if self._snap is None:
            return
        try:
            point = self._snap.point if self._raising else self.aim(context)
        except InputError:
            point = self._snap.point
        words, path = fields.length_words(context.scene), self.outline(point)
        pairs = np.stack([path[:-1], path[1:]], axis=1)
        sizes = pairs[:2] if isinstance(self, DrawRectangle) else pairs[-1:]
        text = " × ".join(words(float(norm(b - a))) for a, b in sizes)
        text = f"height {words(self._height)}" if self._raising and self._height else text
        text = "    ".join(filter(None, [text, self._snap.to, self._text and f"[{self._text}]"]))
        arm = 10 * cursor.per_pixel(View.of(context).through(self._frame), point)
        raised = zip([*self._drawn, point], [*self._heights, self._height], strict=True)
        marks = [[point - reach, point + reach] for reach in arm * np.eye(3)]
        marks += [[foot, foot + np.array([0, 0, height])] for foot, height in raised if height]
        shapes = lines(self._snap.guides, overlay.DIMENSION, 1, 0.7)
        shapes += lines(np.concatenate([pairs, marks]), overlay.PICKED, 2.5)
        labels = [Label(tuple(point), text, overlay.PICKED)] * bool(text)
        overlay.strokes[:] = [Layer(self._frame, shapes, labels)]
        context.area.header_text_set(text or "Click the first point")


class DrawWalls(Stroke):
    """Click out walls. They snap to joints, to walls and into line. Type a length to fix it"""

    bl_idname = "strutwork.walls_draw"
    bl_label = "Draw Walls"
    keys = (
        "Click: next point    Type: length    Tab: set height    Enter: finish    Backspace: back"
        "    Ctrl: grid    Shift: no snapping    Esc, right click: cancel"
    )

    points: text_property("Points", _POINTS)
    lengths: text_property("Lengths", "A dimension for each wall, or nothing, with ; between")
    heights: text_property("Heights", "A height for each point, or nothing, with ; between")
    square: BoolProperty(
        name="Keep Square", description="Hold walls drawn along X or Y so", default=True
    )
    new: BoolProperty(
        name="New Sketch", description="Leave the active sketch", options={"SKIP_SAVE"}
    )

    def aim(self, context: Any) -> Floats:
        assert self._snap is not None
        if not self._text or not self._drawn:
            return self._snap.point
        along = unit((self._snap.point - self._drawn[-1]) * [1, 1, 0])
        length = fields.metres_of(context.scene, self._draft, self._text)
        return self._drawn[-1] + length * (along if along.any() else np.eye(3)[0])

    def outline(self, point: Floats) -> Floats:
        return np.array([*self._drawn, point])

    def finished(self) -> bool:
        return len(self._drawn) > 2 and bool(norm(self._drawn[-1] - self._drawn[0]) < 1e-9)

    def change(self, context: Any, obj: Any) -> None:
        from strutwork.walls import Draft
        from strutwork.walls.tracing import draw_walls

        obj = None if self.new else obj
        draft, scene = model.draft_of(obj), context.scene
        lengths, options = self.typed(context, draft), wall_options(scene, draft)
        names = draw_walls(draft, self.given(), 1e-6, lengths, self.square, **options)
        if self.heights.strip():
            draft = Draft(model.solved(draft.text()), settle=False)
            for name, text in zip(names, self.heights.split(";"), strict=False):
                if text.strip():
                    draft.set_joint(name, height=fields.typed_length(scene, draft, text))
        model.commit(context, obj, draft)


class DrawRectangle(Stroke):
    """Click two corners of a room. Type width; depth to fix them"""

    bl_idname = "strutwork.walls_rectangle"
    bl_label = "Draw Rectangle"
    keys = "Click: corner    Type: width; depth    Ctrl: grid    Shift: no snapping    Esc: cancel"

    points: text_property("Corners", _POINTS)
    lengths: text_property("Lengths", "Dimensions for the width and the depth, with ; between")
    new: BoolProperty(
        name="New Sketch", description="Leave the active sketch", options={"SKIP_SAVE"}
    )

    def aim(self, context: Any) -> Floats:
        assert self._snap is not None
        point = self._snap.point.copy()
        for axis, text in enumerate(self._text.split(";")[:2]):
            if text.strip():
                first, length = (
                    self._drawn[0][axis],
                    fields.metres_of(context.scene, self._draft, text),
                )
                point[axis] = first + (length if point[axis] >= first else -length)
        return point

    def outline(self, point: Floats) -> Floats:
        if not self._drawn:
            return point[None]
        (x, y, z), (u, v, _) = self._drawn[0], point
        return np.array([(x, y, z), (u, y, z), (u, v, z), (x, v, z), (x, y, z)])

    def finished(self) -> bool:
        return len(self._drawn) == 2

    def change(self, context: Any, obj: Any) -> None:
        from strutwork.walls.tracing import draw_rectangle

        obj = None if self.new else obj
        draft, (first, opposite, *_) = model.draft_of(obj), self.given()
        lengths, options = self.typed(context, draft)[:2], wall_options(context.scene, draft)
        draw_rectangle(draft, first, opposite, 1e-6, lengths, **options)
        model.commit(context, obj, draft)


CLASSES = DrawWalls, DrawRectangle
