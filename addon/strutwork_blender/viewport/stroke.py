"""The base of tools that draw by clicks and typed values on a work plane."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.props import BoolProperty, StringProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm

from ..interface import tool_in_hand
from ..modal import Modal, running, waiting
from ..task import Action
from . import guides, snapping, typed
from .dimension import Dimension
from .drag import HELD
from .drawing import Key, Label, Layer, Rank, Style
from .overlay import label_at
from .snapping import Snap
from .view import View, over_view, reach


@dataclass(frozen=True, eq=False)
class _Hover:
    """Where the first click of the tool in hand would land."""

    tool: str
    plane: Floats
    level: float
    snap: Snap | None


_hovers: list[_Hover] = []


def _backdrop(context: Any, plane: Floats, level: float, snap: Snap | None) -> Layer:
    view, imperial = View.of(context).through(plane), typed.is_imperial(context.scene)
    step = typed.length_words(context.scene)(snapping.grid_step(view, imperial, level))
    shapes = guides.grid(view, imperial, level) + (guides.cursor(view, snap) if snap else [])
    return Layer(plane, shapes, legend=[Key(f"Grid {step}")])


def _paint_hover(context: Any) -> Iterator[Layer]:
    """The grid and the cursor of the drawing tool in hand, before its first click."""
    for hover in _hovers:
        if hover.tool == tool_in_hand(context) and not running():
            layer = _backdrop(context, hover.plane, hover.level, hover.snap)
            if hover.snap is not None:
                # It gives way to other labels, so that a dimension stays put to be clicked.
                place = "; ".join(map(typed.length_words(context.scene), hover.snap.point[:2]))
                layer.labels.append(Label(tuple(hover.snap.point), place, guides.LIVE, Rank.PLAIN))
            yield layer


waiting.append(_paint_hover)


class Stroke(Modal, Action):
    """Turns clicks and typed values into the property `points`. Only `act` touches the scene.

    Points are (3,) metres in the coordinates of `plane`. A subclass gives `act`, and overrides what
    else it needs. Its toolbar tool has `bl_keymap = TheOperator.keymap()`.
    """

    bl_options = {"REGISTER", "UNDO", "BLOCKING"}

    #: For the status bar and the header.
    keys = "Click: next point    Type: length, length<angle or x;y    Enter: finish"
    first_prompt = "Click the first point"

    points: StringProperty(
        name="Points (m)",
        description='On the work plane, as in "0 0, 4 0, 4 3"',
        options={"SKIP_SAVE"},
    )
    hover: BoolProperty(
        description="Only show where a click would land", options={"HIDDEN", "SKIP_SAVE"}
    )

    @classmethod
    def keymap(cls, **properties: Any) -> tuple[Any, ...]:
        """A click starts it, with or without Shift and Ctrl. Until then it shows its grid."""
        given = list(properties.items())
        click = {"type": "LEFTMOUSE", "value": "PRESS", **HELD}
        move = {"type": "MOUSEMOVE", "value": "ANY", **HELD}
        return (
            (cls.bl_idname, click, {"properties": given} if given else None),
            (cls.bl_idname, move, {"properties": [*given, ("hover", True)]}),
        )

    def begin(self, context: Any) -> None:
        """Read what the other methods need, or refuse. It also runs as the pointer hovers."""

    def plane(self, context: Any) -> Floats:
        """The (4, 4) matrix from the work plane's metres to the world."""
        return snapping.work_plane(context)

    def next_level(self, context: Any) -> float:
        """The z of the next point, unless it snaps to something at another."""
        return float(self.drawn[-1][2]) if self.drawn else 0.0

    def targets(self, context: Any) -> Floats:
        """(k, 2) or (k, 3) points to snap to and line up with, besides those drawn."""
        return np.zeros((0, 3))

    def refined(self, view: View, pixel: Floats, snap: Snap) -> Snap:
        """A chance to snap to something else, such as an edge."""
        return snap

    def is_rectangle(self) -> bool:
        """Whether the stroke is two opposite corners."""
        return False

    def is_whole(self) -> bool:
        """Whether the last click ends it: a rectangle's second, or one on the first point."""
        if self.is_rectangle():
            return len(self.drawn) == 2
        return len(self.drawn) > 2 and bool(norm(self.drawn[-1] - self.drawn[0]) < 1e-9)

    def check_path(self, path: Floats, whole: bool) -> None:
        """Raise an `InputError` to refuse the click, or the Enter, that would give this path."""

    def preview(self, context: Any, path: Floats) -> list[Layer]:
        """The result, were the (k, 3) path finished. An `InputError` is shown in its place."""
        return []

    def read_length(self, context: Any, text: str) -> float:
        return typed.metres(context.scene, text)

    def press(self, context: Any, key: str) -> bool:
        """Act on a key that is no part of a typed value, and say whether it meant something."""
        return False

    def finish(self, context: Any) -> set[str]:
        """Set the properties from `drawn` and `entries`, and make the lasting change."""
        flat = not any(point[2] for point in self.drawn)
        self.points = typed.points_text(np.array(self.drawn)[:, : 3 - flat])
        return self.execute(context)

    def invoke(self, context: Any, event: Any) -> set[str]:
        if context.area is None or context.area.type != "VIEW_3D" or self.points:
            return self.execute(context)
        # A button or a menu starts it as the mouse is let go, and that is no first point.
        pressed = (event.type, event.value) == ("LEFTMOUSE", "PRESS") and over_view(context, event)
        label = label_at(context, View.of(context).mouse(event)) if pressed else None
        if label is not None and isinstance(label.target, Dimension):
            return {"PASS_THROUGH"}
        #: The points so far, and what was typed for each.
        self.drawn: list[Floats] = []
        self.entries: list[str] = []
        self.text = ""
        self.snap: Snap | None = None
        try:
            self.begin(context)
            self._plane, self._targets = self.plane(context), self.targets(context)
        except InputError as error:
            _hovers.clear()
            if self.hover:
                return {"PASS_THROUGH"}
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self.track(context, event)
        if self.hover:
            self._note_hover(context)
            return {"PASS_THROUGH"}
        _hovers.clear()
        self._layers: list[Layer] = []
        self._shown: object = None
        self._pressed: Floats | None = None
        if pressed:
            self._pressed = View.of(context).mouse(event)
            self._place(context)
        self._show(context)
        keys = "Backspace: back    Shift: no snapping    Esc, right click: cancel"
        return self.take_over(context, f"{self.keys}    {keys}")

    def _note_hover(self, context: Any) -> None:
        now = _Hover(tool_in_hand(context), self._plane, self.next_level(context), self.snap)
        places = [(h.tool, h.snap and (*h.snap.point, h.snap.to)) for h in (*_hovers, now)]
        if len(places) < 2 or places[0] != places[1]:
            context.area.tag_redraw()
        _hovers[:] = [now]

    def on_event(self, context: Any, event: Any) -> set[str]:
        if event.value == "PRESS" and event.type in ("ESC", "RIGHTMOUSE"):
            return {"CANCELLED"}
        if not self._respond(context, event):
            self._show(context)
            return {"RUNNING_MODAL"}
        self.cancel(context)
        return self.finish(context) if len(self.drawn) > 1 else {"CANCELLED"}

    def restore(self, context: Any) -> None:
        self._layers = []

    def painted(self, context: Any) -> list[Layer]:
        return [_backdrop(context, self._plane, self.next_level(context), self.snap), *self._layers]

    def _respond(self, context: Any, event: Any) -> bool:
        """Returns whether the stroke has ended."""
        key, pressed = event.type, event.value == "PRESS"
        if key in ("MOUSEMOVE", "LEFTMOUSE", "LEFT_SHIFT", "RIGHT_SHIFT"):
            self.track(context, event)
        if key == "LEFTMOUSE":
            # The first stretch may be dragged out, as well as clicked.
            start, self._pressed = self._pressed, None
            dragged = start is not None and norm(View.of(context).mouse(event) - start) > reach(24)
            return bool(pressed or dragged) and over_view(context, event) and self._place(context)
        if not pressed:
            return False
        if key in ("RET", "NUMPAD_ENTER"):
            if self.text:
                return self._place(context)
            return len(self.drawn) < 2 or self._accepts(np.array(self.drawn), True)
        if (text := typed.edited(self.text, event)) is not None and self.text:
            self.text = text
        elif key == "BACK_SPACE":
            self.take_back()
        elif not self.press(context, key) and text:
            self.text = text
        return False

    def take_back(self) -> None:
        del self.drawn[-1:], self.entries[-1:]

    def track(self, context: Any, event: Any) -> None:
        """Set `snap` from the pointer."""
        view, level = View.of(context).through(self._plane), self.next_level(context)
        given = np.column_stack([self._targets, np.full(len(self._targets), level)])[:, :3]
        points = np.concatenate([np.reshape(self.drawn[::-1], (-1, 3)), given])
        pixel, imperial = view.mouse(event), typed.is_imperial(context.scene)
        snap = snapping.snapped(view, pixel, points, imperial, event.shift, level)
        if snap is not None:
            self.snap = snap if event.shift else self.refined(view, pixel, snap)

    def aim(self, context: Any) -> Floats:
        """The next point, from the snapped pointer and the typed text."""
        if self.snap is None:
            raise InputError("The work plane is edge on, or out of sight. Turn the view.")

        def length(text: str) -> float:
            return self.read_length(context, text)

        if not self.drawn:
            origin = np.array([0, 0, self.snap.point[2]])
            return typed.next_point(self.text, origin, self.snap.point, length)
        lead = typed.opposite_corner if self.is_rectangle() else typed.next_point
        return lead(self.text, self.drawn[-1], self.snap.point, length)

    def path(self, point: Floats) -> Floats:
        """(k, 3) points of the line so far, were `point` the next."""
        if self.is_rectangle() and self.drawn:
            return rectangle(self.drawn[0], point)[[0, 1, 2, 3, 0]]
        return np.array([*self.drawn, point])

    def _accepts(self, path: Floats, whole: bool) -> bool:
        try:
            self.check_path(path, whole)
        except InputError as error:
            self.report({"WARNING"}, str(error))
            return False
        return True

    def _place(self, context: Any) -> bool:
        """Add the next point. Returns whether the stroke is then whole."""
        try:
            point = self.aim(context)
        except InputError as error:
            self.report({"WARNING"}, str(error))
            return False
        if self.drawn and norm(point - self.drawn[-1]) < 1e-9:
            # A second click on the last point is as good as Enter.
            return len(self.drawn) > 1 and self._accepts(np.array(self.drawn), True)
        if self.is_rectangle() and self.drawn and np.abs(point - self.drawn[0])[:2].min() < 1e-9:
            self.report({"WARNING"}, "A rectangle needs both a width and a depth.")
            return False
        path = self.path(point)
        self.drawn.append(point)
        if not self._accepts(path, whole := self.is_whole()):
            self.drawn.pop()
            return False
        self.entries.append(self.text)
        self.placed()
        self.text = ""
        return whole

    def placed(self) -> None:
        """A point has been added to `drawn`."""

    def describe(self, context: Any, path: Floats) -> str:
        """The live lengths in a few words, for the header."""
        words, spans = typed.length_words(context.scene), np.diff(path, axis=0)
        if not len(spans):
            return f"{self.first_prompt}    {words(path[0, 0])}; {words(path[0, 1])}"
        if self.is_rectangle():
            return " × ".join(words(float(size)) for size in norm(spans[:2]))
        angle = round(float(np.degrees(np.arctan2(spans[-1, 1], spans[-1, 0]))), 1) + 0.0
        return f"{words(float(norm(spans[-1])))} at {angle:g}°"

    def state(self) -> object:
        """Whatever else the preview depends on, besides the path and the typed text."""
        return None

    def _show(self, context: Any) -> None:
        if self.snap is None:
            context.area.header_text_set("Turn the view, so that it shows the work plane")
            return
        try:
            point = self.aim(context)
        except InputError:
            point = self.snap.point
        path, fault = self.path(point), ""
        shown = path.tobytes(), self.text, self.snap.to, self.state()
        if shown == self._shown:
            return
        self._shown, self._layers = shown, []
        try:
            if len(path) > 1 and norm(point - self.drawn[-1]) > 1e-9:
                self.check_path(path, False)
            self._layers = list(self.preview(context, path))
        except InputError as error:
            fault = str(error)
        colour = Style.fault if fault else guides.LIVE
        measured = path[:3] if self.is_rectangle() else path[-2:]
        labels = guides.lengths(measured, typed.length_words(context.scene), colour)
        note = "    ".join(filter(None, [self.text and f"[{self.text}]", fault]))
        labels += [Label(tuple(point), note, colour, Rank.LIVE)] * bool(note)
        self._layers.append(Layer(self._plane, guides.path_lines(path, colour), labels))
        words = self.describe(context, path), self.snap.to, note
        context.area.header_text_set("    ".join(filter(None, words)))
        context.area.tag_redraw()


def rectangle(first: Floats, opposite: Floats) -> Floats:
    """(4, 3) corners along x and y, from the `first`."""
    (x, y, z), (u, v, _) = first, opposite
    return np.array([(x, y, z), (u, y, z), (u, v, z), (x, v, z)], np.float64)
