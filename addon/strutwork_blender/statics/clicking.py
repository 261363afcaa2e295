"""The base of the tools that gather an operator's properties from clicks and typed values."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import FloatVectorProperty, StringProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm
from strutwork.progress import Steps, stepwise

from ..viewport import guides, typed
from ..viewport.drawing import Label, Layer, Rank, Style
from ..viewport.snapping import Snap
from ..viewport.view import over_view
from . import model, previews
from .lengthy import Lengthy
from .pointer import NEAR_MISS, Pointer, Sheet

if TYPE_CHECKING:
    from strutwork.statics import Sketch

#: The kinds of click that may make a new point: `form` and `force` on their own side of the
#: divide, and `spot` a form point on either. The others pick something that is there.
PLACES = "form", "force", "spot"
_ENTER = "RET", "NUMPAD_ENTER"
#: A sketch with more points than this takes too long to change on trial, as the pointer moves.
_MOST_TRIED = 600


@dataclass(frozen=True)
class Click:
    """An element's `name`, or none for a new point; and a point's place `at` in its diagram."""

    name: str
    at: tuple[float, float] = (0.0, 0.0)


def name_property(label: str, description: str) -> Any:
    return StringProperty(name=label, description=description, options={"SKIP_SAVE"})


def place_property(label: str, description: str, unit: str = "NONE") -> Any:
    return FloatVectorProperty(
        name=label, description=description, size=2, subtype="XYZ", unit=unit
    )


class Clicks(Lengthy):
    """Asks for one click after another. `change` alone changes the sketch."""

    #: Whether the change is tried and drawn before the last click.
    is_tried = False
    #: The tool to take in hand after the last click, if not the same.
    then = ""

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        """For each click, its kind and a few words."""
        raise NotImplementedError

    def repeats(self) -> bool:
        """Whether the last click may be repeated, until Enter or a click on an earlier one."""
        return False

    def take(self, context: Any, clicks: list[Click]) -> None:
        """Set the properties."""
        raise NotImplementedError

    def change(self, sketch: Sketch) -> str | None:
        """Returns the point to pick afterwards, if any."""
        raise NotImplementedError

    def guiding(self, places: Floats) -> Floats:
        """(k, 2) points for the next click to line up with, from those so far in its diagram."""
        return places

    def typed_place(self, text: str, path: Floats, pointed: Floats, read: Any) -> Floats:
        """The (3,) point of the sheet that a typed text leads to, after those of the `path`."""
        return typed.next_point(text, path[-1] if len(path) else np.zeros(3), pointed, read)

    def preview(self, context: Any, clicks: list[Click]) -> Layer | None:
        """What these clicks would make. A layer that has labels shows the lengths itself."""
        sketch = model.in_hand(context)[1].sketch
        if not self.is_tried or len(clicks) < len(self._wanted) or len(sketch.points) > _MOST_TRIED:
            return None
        self.take(context, clicks)
        self.change(trial := sketch.copy())
        return previews.changed(context, trial)

    @stepwise
    def act(self, context: Any) -> Steps[None]:
        if point := (yield from model.changing(context, self.change)):
            context.view_layer.objects.active.strutwork_statics.picked = point

    def invoke(self, context: Any, event: Any) -> set[str]:
        if context.area is None or context.area.type != "VIEW_3D":
            return self.execute(context)
        try:
            pointer = Pointer(context)
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if pointer.is_on_dimension(pointer.view.mouse(event)):
            return {"PASS_THROUGH"}
        self._live = pointer.shown.live
        self._clicks: list[Click] = []
        self._layers: list[Layer] = []
        self._shown: object = None
        self._pointed: Click | None = None
        self._snap: Snap | None = None
        self._sheet: Sheet | None = None
        self._wanted, self._text = self.wanted(context), ""
        self._track(context, event)
        result = self.on_event(context, event)
        if "RUNNING_MODAL" not in result:
            return result
        keys = "Click: pick    " + "Enter: finish    " * self.repeats()
        if any(kind in PLACES for kind, _ in self._wanted):
            keys += "Type: size, size<angle or x;y    Shift: no snapping    "
        return self.take_over(context, f"{keys}Backspace: back    Esc, right click: cancel")

    def _kind(self, number: int) -> str:
        return self._wanted[min(number, len(self._wanted) - 1)][0]

    def _places(self) -> Floats:
        """(k, 2) the clicked points in the diagram of the next one."""
        kind = self._kind(len(self._clicks))
        found = [each.at for at, each in enumerate(self._clicks) if self._kind(at) == kind]
        return np.array(found, np.float64).reshape(-1, 2)

    def _track(self, context: Any, event: Any) -> None:
        """Note what a click would pick, or where it would land."""
        pointer, kind = Pointer(context), self._kind(len(self._clicks))
        pixel, sketch = pointer.view.mouse(event), pointer.shown.sketch
        if kind not in PLACES:
            name, self._sheet = _element(pointer, kind, pixel), None
            self._pointed = Click(name) if name else None
            return
        sheet = self._sheet = pointer.sheet(kind == "force")
        # The first click of these is meant for a node, so a near miss must not make a new one.
        reaches = NEAR_MISS if kind == "form" or len(self._wanted) == 1 else 1.0
        name = pointer.point(pixel, sheet.in_force, sides=kind != "spot", reaches=reaches)
        if name and not event.shift:
            self._pointed = Click(name, sketch.points[name])
            self._snap = Snap(sheet.lifted(sketch.points[name]), name)
            return
        self._snap = pointer.snap(pixel, sheet, event.shift, self.guiding(self._places()))
        is_astray = kind != "spot" and pointer.is_force_side(pixel) != sheet.in_force
        self._pointed = Click("", sheet.own(self._snap.point)) if self._snap else None
        self._pointed = None if is_astray else self._pointed

    def _aim(self, context: Any) -> Click | None:
        """The next click: the pointer's, or what the typed text makes of that."""
        sheet = self._sheet
        if not self._text or sheet is None or self._snap is None:
            return self._pointed
        path, read = sheet.lifted(self._places()), partial(sheet.read, context)
        return Click("", sheet.own(self.typed_place(self._text, path, self._snap.point, read)))

    def on_event(self, context: Any, event: Any) -> set[str]:
        if self.in_steps:
            return super().on_event(context, event)
        key, clicks = event.type if event.value == "PRESS" else "", self._clicks
        if key in ("ESC", "RIGHTMOUSE"):
            return {"CANCELLED"}
        if event.type in ("MOUSEMOVE", "LEFTMOUSE", "LEFT_SHIFT", "RIGHT_SHIFT"):
            self._track(context, event)
        count, ended = len(clicks), False
        if (key == "LEFTMOUSE" and over_view(context, event)) or (key in _ENTER and self._text):
            ended = self._add(context)
        elif key in _ENTER:
            ended = count >= len(self._wanted)
        elif self._sheet is not None and (text := typed.edited(self._text, event)) is not None:
            self._text = text if self._text or typed.starts_number(text) else ""
        elif key == "BACK_SPACE":
            del clicks[-1:]
        if ended:
            self.cancel(context)
            self.take(context, clicks)
            outcome = self.execute(context)
            if self.then and "FINISHED" in outcome:
                bpy.ops.wm.tool_set_by_id(name=self.then)
            return outcome
        if key in ("LEFTMOUSE", "BACK_SPACE") and not (clicks or self._text):
            return {"CANCELLED"}
        if len(clicks) != count:
            self._track(context, event)
        self._show(context)
        return {"RUNNING_MODAL"}

    def _add(self, context: Any) -> bool:
        """Take the next click, unless it is refused. Returns whether that ends the clicks."""
        clicks, wanted = self._clicks, self._wanted
        try:
            if (click := self._aim(context)) is None:
                raise InputError(f"Click {wanted[min(len(clicks), len(wanted) - 1)][1]}.")
            if self._is_earlier(click) and len(clicks) >= len(wanted):
                return True
            if self._is_earlier(click) and self._kind(len(clicks)) == "spot":
                raise InputError("That is the same place. Click another.")
            if len(clicks) + 1 == len(wanted) and not self.repeats():
                self.preview(context, [*clicks, click])
        except InputError as error:
            self.report({"WARNING"}, str(error))
            return False
        clicks.append(click)
        self._text = ""
        return len(clicks) == len(wanted) and not self.repeats()

    def _is_earlier(self, click: Click) -> bool:
        if self._sheet is None:
            return click in self._clicks
        return bool((norm(self._places() - click.at) <= 1e-9 * np.abs(click.at).max()).any())

    def _show(self, context: Any) -> None:
        clicks, sheet, fault, layer = self._clicks, self._sheet, "", None
        try:
            click = self._aim(context)
        except InputError:
            click = self._pointed
        if (shown := (click, len(clicks), self._text)) == self._shown:
            return
        self._shown, live = shown, self._live
        live.hovered, live.chosen = click.name if click else "", [each.name for each in clicks]
        try:
            if click is not None and not self._is_earlier(click):
                layer = self.preview(context, [*clicks, click])
        except InputError as error:
            fault = str(error)
        self._layers = [layer] if layer else []
        if sheet is not None and click is not None:
            path = sheet.lifted([*self._places(), click.at])
            colour, shapes, labels = Style.fault if fault else guides.LIVE, [], []
            if layer is None or not layer.labels:
                shapes = guides.path_lines(path, colour)
                labels = guides.lengths(path[-2:], partial(sheet.words, context), colour)
            labels += [Label(tuple(path[-1]), f"[{self._text}]", colour)] * bool(self._text)
            labels = [replace(each, rank=Rank.LIVE) for each in labels]
            self._layers.append(Layer(sheet.matrix, shapes, labels))
        words = self._wanted[min(len(clicks), len(self._wanted) - 1)][1]
        more = ", or press Enter" * (len(clicks) >= len(self._wanted))
        said = f"{self.bl_label}: click {words}{more}", self._text and f"[{self._text}]", fault
        context.area.header_text_set("    ".join(filter(None, said)))
        context.area.tag_redraw()

    def painted(self, context: Any) -> list[Layer]:
        if self.in_steps:
            return []
        under = [] if self._sheet is None else [self._sheet.backdrop(context, self._snap)]
        return under + self._layers

    def restore(self, context: Any) -> None:
        if self.in_steps:
            super().restore(context)
        else:
            self._live.chosen, self._live.hovered, self._layers = [], "", []


def _element(pointer: Pointer, kind: str, pixel: Floats) -> str:
    finders: dict[str, Any] = {
        "point": partial(pointer.point, reaches=NEAR_MISS),
        "arrow": pointer.force,
        "rod": pointer.rod,
        "thrust": lambda pixel: pointer.rod(pixel) or pointer.force(pixel),
    }
    return str(finders.get(kind, pointer.element)(pixel))
