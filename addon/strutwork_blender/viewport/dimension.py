"""Dimensions in the viewport, which are changed by a click on them and a typed value."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, unit

from ..keys import Keys
from ..modal import Modal
from ..scene.units import Units
from ..task import relay
from . import guides, typed
from .drawing import Colour, Label, Rank, Shapes, lines
from .overlay import label_at, redraw, retyped
from .view import View

COLOUR: Colour = (0.95, 0.95, 0.95)
#: A click on a dimension reaches `TypeDimension` under any tool that lets it pass. A tool that
#: would take the click for itself has this at both ends of its keymap, which Blender may reverse.
KEY = "strutwork.type_dimension", {"type": "LEFTMOUSE", "value": "PRESS"}, None
_keys = Keys()


def length(context: Any, text: str) -> float:
    """In Blender's units."""
    return typed.metres(context.scene, text) / Units.of(context.scene).metres


def as_text(context: Any, text: str) -> str:
    """For an operator that reads the text itself."""
    return text


@dataclass(frozen=True, eq=False)
class Dimension:
    """A label's target. What is typed becomes the `field` of the `operator`, which is also `given`
    those other properties.

    `read(context, text)` gives the field's value, or raises an `InputError`, after which the user
    may go on typing.
    """

    name: str
    operator: str
    field: str
    given: Mapping[str, Any]
    read: Callable[[Any, str], Any] = length

    def label(self, at: Floats, text: str) -> Label:
        return Label(tuple(at), text, COLOUR, Rank.DIMENSION, self, centred=True)


def dimension_lines(ends: Floats, offsets: Floats, tick: float) -> list[Shapes]:
    """Lines at (k, 3) `offsets` from the (k, 2, 3) measured `ends`, with a `tick` at each end."""
    beside, ticks = ends + offsets[:, None], tick * unit(offsets)[:, None]
    marks = np.stack([beside - ticks, beside + ticks], axis=2).reshape(-1, 2, 3)
    return lines(np.concatenate([beside, marks]), COLOUR, 1, 0.45)


class TypeDimension(Modal):
    """Type a new value for the dimension that is under the pointer"""

    bl_idname = "strutwork.type_dimension"
    bl_label = "Type Dimension"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return getattr(context.area, "type", "") == "VIEW_3D"

    def invoke(self, context: Any, event: Any) -> set[str]:
        label = label_at(context, View.of(context).mouse(event))
        if label is None or not isinstance(label.target, Dimension):
            return {"PASS_THROUGH"}
        self._label, self._text = label, ""
        self._show(context)
        return self.take_over(context, "Type a value    Enter: confirm    Esc, right click: cancel")

    def _show(self, context: Any) -> None:
        label = self._label
        text = f"{self._text}|" if self._text else f"[{label.text}]"
        retyped[label.point] = Label(label.point, text, guides.LIVE, Rank.LIVE, None, label.centred)
        context.area.header_text_set(f"{label.target.name}: {label.text}    [{self._text}]")
        context.area.tag_redraw()

    def on_event(self, context: Any, event: Any) -> set[str]:
        if event.value != "PRESS":
            return {"RUNNING_MODAL"}
        if event.type in ("ESC", "RIGHTMOUSE"):
            return {"CANCELLED"}
        if event.type in ("RET", "NUMPAD_ENTER", "LEFTMOUSE"):
            return self._apply(context) if self._text else {"CANCELLED"}
        if (text := typed.edited(self._text, event)) is not None:
            self._text = text
            self._show(context)
        return {"RUNNING_MODAL"}

    def _apply(self, context: Any) -> set[str]:
        """The operator that is called makes the undo step, and has the redo panel."""
        target = self._label.target
        try:
            value = target.read(context, self._text)
        except InputError as error:
            self.report({"WARNING"}, str(error))
            return {"RUNNING_MODAL"}
        self.cancel(context)
        relay(self, target.operator, "EXEC_DEFAULT", True, **{**target.given, target.field: value})
        return {"CANCELLED"}

    def restore(self, context: Any) -> None:
        retyped.clear()
        redraw(context)


def register() -> None:
    bpy.utils.register_class(TypeDimension)
    _keys.bind("Object Mode", *KEY[:2])


def unregister() -> None:
    _keys.clear()
    bpy.utils.unregister_class(TypeDimension)
