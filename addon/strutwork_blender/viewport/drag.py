"""The drag handler that every workbench's tools share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from strutwork import InputError
from strutwork.arrays import Floats

from ..modal import Modal
from ..task import Action
from .view import View

_KEYS = "Enter: confirm    Esc, right click: cancel    Shift: precise    Ctrl: snap    0-9: type"
_TYPED = {"NUMPAD_PERIOD": ".", "PERIOD": ".", "COMMA": ".", "MINUS": "-", "NUMPAD_MINUS": "-"}
for _digit, _name in enumerate(
    ("ZERO", "ONE", "TWO", "THREE", "FOUR", "FIVE", "SIX", "SEVEN", "EIGHT", "NINE")
):
    _TYPED[_name] = _TYPED[f"NUMPAD_{_digit}"] = str(_digit)


@dataclass(frozen=True, eq=False)
class Motion:
    """One move of the pointer, in the view's pixels. With Shift held, it is a tenth as long."""

    view: View
    start: Floats
    end: Floats
    snap: bool


class Drag(Modal, Action):
    """Turns events into a subclass's properties. Its `act` alone makes the lasting change.

    So a drag is one undo step with a redo panel, and a script can do whatever the mouse can.
    """

    bl_options = {"REGISTER", "UNDO", "BLOCKING"}

    #: For the status bar: the keys that `press` takes.
    extra_keys = ""
    #: A subclass that sets this false until the pointer has travelled makes a click change nothing.
    _moved = True

    def begin(self, context: Any) -> None:
        """Note the state to return to, and prepare what every step needs."""
        raise NotImplementedError

    def follow(self, motion: Motion) -> None:
        """Set the properties from the pointer."""
        raise NotImplementedError

    def enter(self, number: float) -> None:
        """Set the properties from a typed number."""
        raise NotImplementedError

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
        self._text = ""
        return self.take_over(context, f"{_KEYS}    {self.extra_keys}")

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
            self.cancel(context)
            return self.execute(context)
        if self._respond(context, event):
            typed = f"    [{self._text}]" if self._text else ""
            context.area.header_text_set(self.preview(context) + typed)
        return {"RUNNING_MODAL"}

    def _respond(self, context: Any, event: Any) -> bool:
        """Pass a move or a key on to the subclass. Returns whether there was one."""
        if event.type == "MOUSEMOVE":
            view = View.of(context)
            start, self._last = self._last, view.mouse(event)
            if start is None or self._text:
                return False
            end = start + (self._last - start) * (0.1 if event.shift else 1.0)
            self.follow(Motion(view, start, end, event.ctrl))
            return True
        if event.value != "PRESS":
            return False
        if event.type not in (*_TYPED, "BACK_SPACE"):
            return self.press(event.type)
        self._text = self._text + _TYPED[event.type] if event.type in _TYPED else self._text[:-1]
        try:
            number = float(self._text)
        except ValueError:
            return True
        self.enter(number)
        return True
