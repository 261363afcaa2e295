"""The one gesture of both tools: click for a point, drag for a line, and type a load's size."""

from __future__ import annotations

import re
from types import SimpleNamespace
from typing import Any

from strutwork import InputError
from strutwork.arrays import Floats, norm

from ..modal import Modal
from ..scene.units import Units
from ..task import Action
from ..viewport import typed
from ..viewport.drawing import Layer
from ..viewport.overlay import redraw
from ..viewport.view import View, over_view, reach
from . import preview, settings
from .holder import LOAD
from .preview import Aim
from .subject import Subject, in_hand

_KEYS = "Click: a point    Drag: a line    Esc, right click: cancel"


class Gesture(Modal, Action):
    """Sets the properties `at`, `to` and the options; or `change` and `item`; and then acts.

    It starts with a press, or with the first character of a size.
    """

    #: SUPPORT or LOAD, and the names of its options.
    what = ""
    NAMES: tuple[str, ...]

    def invoke(self, context: Any, event: Any) -> set[str]:
        subject, is_press = in_hand(context), event.type == "LEFTMOUSE"
        # Keys of the number pad turn the view.
        is_size = typed.starts_number(event.unicode) and not event.type.startswith("NUMPAD")
        if not (is_press or is_size):
            return {"PASS_THROUGH"}
        if not isinstance(subject, Subject):
            self.report({"WARNING"}, str(subject))
            return {"CANCELLED", "PASS_THROUGH"}
        tool = settings.options(context, self.what)
        values = {name: getattr(tool, name) for name in self.NAMES}
        self._chosen = SimpleNamespace(**values | {"along": tool.along[:]})
        self._subject, self._text, self._refusal, self._aim = subject, "", "", Aim()
        self._pressed: Floats | None = None
        self._start: Floats | None = None
        self._is_drag = False
        self.on_event(context, event)
        return self.take_over(context, _KEYS + "    0-9: its size" * (self.what == LOAD))

    def on_event(self, context: Any, event: Any) -> set[str]:
        key = event.type if event.value == "PRESS" else ""
        if key in ("ESC", "RIGHTMOUSE"):
            return {"CANCELLED"}
        pointer = preview.pointer_at(
            context, View.of(context).mouse(event), event.ctrl, event.shift
        )
        if key == "LEFTMOUSE" and self._pressed is None:
            if not over_view(context, event):
                return {"CANCELLED", "PASS_THROUGH"}
            self._pressed, self._is_drag = pointer.pixel, False
            self._start = preview.start_of(self._subject, self.what, self._chosen, pointer)
        elif self.what == LOAD and (text := typed.edited(self._text, event)) is not None:
            if self._text or typed.starts_number(text):
                self._type(context, text)
        if self._pressed is not None:
            self._is_drag |= bool(norm(pointer.pixel - self._pressed) > reach())
        self._follow(context, pointer, event)
        released = event.type == "LEFTMOUSE" and event.value == "RELEASE"
        if key in ("RET", "NUMPAD_ENTER") or (released and self._pressed is not None):
            return self._finish(context)
        return {"RUNNING_MODAL"}

    def _type(self, context: Any, text: str) -> None:
        self._text, self._refusal = text, ""
        try:
            size = typed.kilonewtons(re.sub(r"\s*/\s*m\s*$", "", text)) if text else None
        except InputError as error:
            self._refusal = str(error)
        else:
            self._chosen.size = settings.options(context, LOAD).size if size is None else size

    def _follow(self, context: Any, pointer: Any, event: Any) -> None:
        subject, chosen = self._subject, self._chosen
        if self._is_drag:
            started = self._start is not None
            self._aim = (
                preview.aim(subject, self.what, chosen, pointer, self._start) if started else Aim()
            )
        else:
            # The hand may slip a little between the press and the release.
            if self._pressed is not None:
                pointer = preview.pointer_at(context, self._pressed, event.ctrl, event.shift)
            self._aim = preview.aim(subject, self.what, chosen, pointer)
        words = [self._refusal or self._aim.words(Units.of(context.scene))]
        if self._text:
            words += [f"[{self._text}]"]
        if self._pressed is None:
            words += [f"Enter: the size of the {'picked' if self._picked_load else 'next'} load"]
        context.area.header_text_set("    ".join(filter(None, words)) or self.bl_label)
        context.area.tag_redraw()

    @property
    def _picked_load(self) -> Any:
        picked = self._subject.picked
        return picked if picked is not None and picked.what == LOAD else None

    def _finish(self: Any, context: Any) -> set[str]:
        found, is_enter = self._aim, self._pressed is None
        if refusal := self._refusal or (not is_enter and found.refusal):
            self.report({"ERROR"}, refusal)
            return {"CANCELLED"}
        if self._text:
            settings.options(context, LOAD).size = self._chosen.size
        old = self._picked_load if is_enter else found.old
        if old is not None and self._text:
            self.change, self.item, self.size = True, old.key, self._chosen.size
        elif is_enter or found.new is None:
            self._subject.pick(old)
            return {"CANCELLED"}
        else:
            for name in self.NAMES:
                setattr(self, name, getattr(self._chosen, name))
            self.at, self.frozen = found.new.points[0], found.frozen
            if not found.new.is_point:
                self.to = found.new.points[-1]
        self.cancel(context)
        return self.execute(context)

    def painted(self, context: Any) -> list[Layer]:
        return [preview.layer_of(context, self._aim)]

    def restore(self, context: Any) -> None:
        preview.hover.clear()
        redraw(context)
