"""The drag handler that every workbench's tools share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, norm, unit

from ..modal import Modal
from ..scene.units import Units
from ..task import Action
from . import guides, typed
from .drawing import Layer
from .snapping import per_pixel
from .view import View

_KEYS = "Enter: confirm    Esc, right click: cancel    Shift: precise    Ctrl: snap    0-9: type"
#: For a tool's keymap: Shift and Ctrl may already be down when its click or its drag starts.
HELD = {"shift": -1, "ctrl": -1}


@dataclass(frozen=True, eq=False)
class Motion:
    """One move of the pointer, in the view's pixels. With Shift it is `fine`: a tenth as long.

    Under a lock it keeps to the axis as the view shows it. `axis` is its direction in the world.
    """

    view: View
    start: Floats
    end: Floats
    snap: bool
    axis: Floats | None = None
    fine: bool = False


class Drag(Modal, Action):
    """Turns events into a subclass's properties. Its `act` alone makes the lasting change.

    So a drag is one undo step with a redo panel, and a script can do whatever the mouse can.
    """

    bl_options = {"REGISTER", "UNDO", "BLOCKING"}

    #: For the status bar: the keys that `press` takes.
    extra_keys = ""
    #: A subclass that sets this false until the pointer has travelled makes a click change nothing.
    _moved = True
    #: The axes of `pivot` that their keys lock the drag to, and the one that is locked now.
    axes, lock = "XYZ", ""
    #: What a typed value is: "LENGTH", "FORCE" or "NUMBER". It may have a unit of that kind.
    measures = "LENGTH"

    def begin(self, context: Any) -> None:
        """Note the state to return to, and prepare what every step needs."""
        raise NotImplementedError

    def pivot(self) -> Floats | None:
        """A (4, 4) world matrix: its origin is where the drag began, and its columns X, Y and Z.

        A subclass that gives one, once `begin` has run, gets the locks and their drawn axis.
        """
        return None

    @property
    def axis(self) -> Floats | None:
        """The locked axis in the world, of length one."""
        pivot = self.pivot() if self.lock else None
        return None if pivot is None else unit(pivot[:3, "XYZ".index(self.lock)])

    def follow(self, motion: Motion) -> None:
        """Set the properties from the pointer."""
        raise NotImplementedError

    def enter(self, number: float) -> None:
        """Set the properties from a typed number."""
        raise NotImplementedError

    def typed_number(self, context: Any, text: str) -> float:
        """The number for `enter`. One with a unit becomes kilonewtons, or else metres or feet."""
        from strutwork.lisp.library import LENGTH_UNITS

        if self.measures == "FORCE":
            return typed.kilonewtons(text)
        if self.measures == "NUMBER":
            return typed.number(text)
        value, has_unit = typed.read(text, LENGTH_UNITS, "a length, such as 2.5 or 90 cm")
        units = Units.of(context.scene)
        return value / units.metres / units.typed_length(1) if has_unit else value

    def press(self, key: str) -> bool:
        """Act on any other key, and say whether it meant something."""
        return False

    def preview(self, context: Any) -> str:
        """Show what the properties would do, and say it in a few words."""
        raise NotImplementedError

    def invoke(self, context: Any, event: Any) -> set[str]:
        if context.area is None or context.area.type != "VIEW_3D":
            return self.execute(context)
        try:
            self.begin(context)
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        # A drag that starts with the button down ends on its release; any other, on a click.
        held = (
            event.type == "LEFTMOUSE"
            and event.value != "RELEASE"
            and context.region.type == "WINDOW"
        )
        self._ends_on = "RELEASE" if held else "PRESS"
        self._last: Floats | None = View.of(context).mouse(event)
        self._text, self._refusal, self.lock, self._fine = "", "", "", False
        # The pointer's whole travel, and the part of it that the subclass has been given.
        self._pointer_travel: Floats = np.zeros(2)
        self._given_travel: Floats = np.zeros(2)
        self._first_pixel = View.of(context).mouse(event)
        locks = "" if self.pivot() is None else f"{', '.join(self.axes)}: lock to an axis    "
        return self.take_over(context, f"{_KEYS}    {locks}{self.extra_keys}")

    def painted(self, context: Any) -> list[Layer]:
        pivot, axis = self.pivot(), self.axis
        if pivot is None or axis is None:
            return []
        return [Layer(np.eye(4), guides.axis_line(View.of(context), pivot[:3, 3], axis, self.lock))]

    def on_navigation(self) -> None:
        # The pointer's travel while the view turns is no part of the drag.
        self._last = None

    def on_event(self, context: Any, event: Any) -> set[str]:
        pressed = event.value == "PRESS"
        if pressed and event.type in ("ESC", "RIGHTMOUSE"):
            return {"CANCELLED"}
        clicked = event.type == "LEFTMOUSE" and event.value == self._ends_on
        if clicked and not self._moved:
            return {"CANCELLED"}
        if clicked or (pressed and event.type in ("RET", "NUMPAD_ENTER")):
            if self._refusal:
                self.report({"WARNING"}, self._refusal)
                # The button is up now, so the next click ends the drag.
                self._ends_on = "PRESS" if clicked else self._ends_on
                return {"RUNNING_MODAL"}
            self.cancel(context)
            return self.execute(context)
        if self._respond(context, event):
            lock, text = self.lock and f"along {self.lock}", self._text and f"[{self._text}]"
            words = self.preview(context), lock, text
            context.area.header_text_set("    ".join(filter(None, words)))
            context.area.tag_redraw()
        return {"RUNNING_MODAL"}

    def _respond(self, context: Any, event: Any) -> bool:
        """Pass a move or a key on to the subclass. Returns whether there was one."""
        if event.type == "MOUSEMOVE":
            view = View.of(context)
            start, self._last = self._last, view.mouse(event)
            if start is None or self._text:
                return False
            self._fine = bool(event.shift)
            step = (self._last - start) * (0.1 if self._fine else 1.0)
            self._pointer_travel = self._pointer_travel + step
            if self.lock:
                self._lead_to(view, self._along_lock(view), event.ctrl)
            else:
                self._given_travel = self._pointer_travel
                self.follow(Motion(view, start, start + step, event.ctrl, None, self._fine))
            return True
        if event.value != "PRESS":
            return False
        text = typed.edited(self._text, event)
        if event.type in ("X", "Y", "Z"):
            return self.press(event.type) or self._toggle_lock(context, event)
        if text is None or not (self._text or typed.starts_number(text)):
            return self.press(event.type)
        self._text = text
        if text:
            self._enter_text(context)
        else:
            self._refusal = ""
            self._lead_to(View.of(context), self._given_travel, event.ctrl)
        return True

    def _enter_text(self, context: Any) -> None:
        try:
            number, self._refusal = self.typed_number(context, self._text), ""
        except InputError as error:
            self._refusal = str(error)
        else:
            # `enter` may take its direction from the properties, so the pointer sets them first.
            self._lead_to(View.of(context), self._given_travel, False)
            self.enter(number)

    def _toggle_lock(self, context: Any, event: Any) -> bool:
        if self.pivot() is None or event.type not in self.axes:
            return False
        view = View.of(context)
        # Back to the start the way it came, and out again under the new lock.
        self._lead_to(view, np.zeros(2), False)
        self.lock = "" if self.lock == event.type else event.type
        self._lead_to(
            view, self._along_lock(view) if self.lock else self._pointer_travel, event.ctrl
        )
        if self._text:
            self._enter_text(context)
        return True

    def _along_lock(self, view: View) -> Floats:
        """The pointer's travel along the axis. If Z is seen end on, up the screen is up."""
        pivot, axis = self.pivot(), self.axis
        assert pivot is not None and axis is not None
        at = pivot[:3, 3]
        seen = np.nan_to_num(view.project(at + axis * per_pixel(view, at)) - view.project(at))
        way = unit(seen) if norm(seen) > 0.02 else np.array([0.0, float(self.lock == "Z")])
        return way * (way @ self._pointer_travel)

    def _lead_to(self, view: View, travel: Floats, snap: bool) -> None:
        start, self._given_travel = self._first_pixel + self._given_travel, travel
        self.follow(Motion(view, start, self._first_pixel + travel, snap, self.axis, self._fine))
