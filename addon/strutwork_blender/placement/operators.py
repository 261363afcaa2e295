"""Places, changes, moves and removes a support or a load, from the pointer or from a script."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatVectorProperty, StringProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm, unit

from ..scene.units import Units, typed_vector
from ..task import Action
from ..viewport.drag import Drag, Motion
from ..viewport.drawing import Layer
from ..viewport.overlay import redraw
from . import preview, settings
from .gesture import Gesture
from .holder import LOAD, SUPPORT, Item
from .preview import Aim
from .subject import Subject, in_hand, let_go

_FRESH, _HIDDEN = {"SKIP_SAVE"}, {"HIDDEN", "SKIP_SAVE"}


def _place(name: str, description: str) -> Any:
    return FloatVectorProperty(
        name=name, description=description, subtype="TRANSLATION", options=_FRESH
    )


class _Found:
    at: _place("At", "Its place in the world, or the start of its line")
    item: StringProperty(description="Its key, which stands for its place", options=_HIDDEN)


class _Place(Gesture):
    def act(self: Any, context: Any) -> None:
        context.view_layer.update()
        subject = Subject.of(context)
        if self.change:
            old = self.recall(subject)
            new = settings.item_of(self.what, self, subject.own, old.points)
            new = replace(new, area=old.area)
            note = subject.change(old, new)
        else:
            ends = [self.at, self.to] if self.properties.is_property_set("to") else [self.at]
            points = np.array([typed_vector(end) for end in ends])
            points = points if np.ptp(points, axis=0).any() else points[:1]
            new = settings.item_of(self.what, self, subject.own, points)
            holder = subject.holder(new, self.frozen)
            note = holder.add(new := holder.planned(new))
        self.unit = new.unit
        context.view_layer.update()
        Subject.of(context).pick_like(new)
        if note:
            self.report({"INFO"}, note)
        redraw(context)

    def recall(self: Any, subject: Subject) -> Item:
        """The item to change. The options that were not given become its own."""
        old = subject.find(self.what, self.item, typed_vector(self.at))
        for name, value in settings.options_of(old, subject.own).items():
            if not self.properties.is_property_set(name):
                setattr(self, name, value)
        self.unit = old.unit
        return old

    def invoke(self: Any, context: Any, event: Any) -> set[str]:
        if self.pick:
            return Gesture.invoke(self, context, event)
        if not self.change or self.properties.is_property_set(
            "kind" if self.what == SUPPORT else "size"
        ):
            return self.execute(context)
        try:
            self.recall(Subject.of(context))
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return context.window_manager.invoke_props_dialog(self)

    def draw(self: Any, context: Any) -> None:
        layout, subject = self.layout.column(), in_hand(context)
        if self.what == SUPPORT:
            settings.draw_support(layout, self)
        else:
            settings.draw_load(layout, self, self.unit)
        if not self.change:
            for name in ("at", "to")[: 1 + self.properties.is_property_set("to")]:
                layout.row(align=True).prop(self, name)
            if isinstance(subject, Subject) and not subject.is_check_only:
                layout.prop(self, "frozen")


class _Placed(_Found):
    to: _place("To", "The end of its line. Leave it out for a point")
    frozen: BoolProperty(
        name="For the Check Alone",
        description="Leave the model's shape and its own forces as they are",
        options=_FRESH,
    )
    change: BoolProperty(description="Change the one that is there, and add none", options=_HIDDEN)
    pick: BoolProperty(description="Start under the pointer", options=_HIDDEN)
    unit: StringProperty(description="That of its size, for the redo panel", options=_HIDDEN)


class PlaceSupport(settings.SupportOptions, _Placed, _Place):
    """Hold the active model at a point, or along a line as a wall does"""

    bl_idname = "strutwork.place_support"
    bl_label = "Support"
    what = SUPPORT


class PlaceLoad(settings.LoadOptions, _Placed, _Place):
    """Load the active model at a point, or along a line"""

    bl_idname = "strutwork.place_load"
    bl_label = "Load"
    what = LOAD


class _Chosen(_Found):
    what: EnumProperty(
        name="What",
        description="Which of the two is meant",
        items=[(SUPPORT, "Support", "A support"), (LOAD, "Load", "A load")],
        options=_HIDDEN,
    )

    def chosen(self: Any, subject: Subject) -> Item:
        """The one that is named or at the place; if neither is given, the picked one."""
        if not (self.item or self.properties.is_property_set("at")):
            if (picked := subject.picked) is None:
                raise InputError("No support or load is picked. Click one with its tool.")
            self.what, self.item = picked.what, picked.key
        return subject.find(self.what, self.item, typed_vector(self.at))


class RemovePlaced(_Chosen, Action):
    """Remove this support or load"""

    bl_idname = "strutwork.remove_placed"
    bl_label = "Remove Support or Load"

    def draw(self, context: Any) -> None:
        """There is nothing to adjust."""

    def act(self, context: Any) -> None:
        context.view_layer.update()
        item = self.chosen(subject := Subject.of(context))
        subject.holder_of(item).remove(item)
        let_go()
        redraw(context)


class MovePlaced(_Chosen, Drag):
    """Move this support or load"""

    bl_idname = "strutwork.move_placed"
    bl_label = "Move Support or Load"

    by: _place("By", "Along the world's axes")

    def draw(self, context: Any) -> None:
        self.layout.column().prop(self, "by")

    def begin(self, context: Any) -> None:
        self._item = self.chosen(subject := Subject.of(context))
        self._holder, self._start = subject.holder_of(self._item), self._item.points[0]
        self._travel: Floats = np.zeros(2)
        self._moved, self._aim = False, Aim()
        self._units = Units.of(context.scene)

    def pivot(self) -> Floats:
        matrix = np.eye(4)
        matrix[:3, 3] = self._start
        return matrix

    def follow(self, motion: Motion) -> None:
        self._travel = self._travel + motion.end - motion.start
        pixel = motion.view.project(self._start) + self._travel
        pointer = replace(preview.pointer_at(self._holder.context, pixel), snap=motion.snap)
        to = self._holder.destination(self._item, pointer, motion.axis)
        if to is not None:
            self.by: Any = to - self._start
            self._moved = bool(norm(to - self._start) > 0)

    def enter(self, number: float) -> None:
        """So far along the locked axis, or the way that it has gone; along x at first."""
        gone = np.array(self.by) if self._moved else np.eye(3)[0]
        if not hasattr(self, "_way") or len(self._text) == 1:
            self._way = unit(gone)
        way = self._way if self.axis is None else self.axis
        self.by, self._moved = way * self._units.typed_length(number), bool(number)

    def preview(self, context: Any) -> str:
        by = typed_vector(self.by)
        try:
            self._aim = Aim(self._holder.shifted(self._item, by))
        except InputError as error:
            self._aim = Aim(replace(self._item, points=self._item.points + by), refusal=str(error))
        return f"Move by {self._units.length(float(norm(by)))}"

    def painted(self, context: Any) -> list[Layer]:
        return [*super().painted(context), preview.layer_of(context, self._aim)]

    def restore(self, context: Any) -> None:
        redraw(context)

    def act(self, context: Any) -> None:
        context.view_layer.update()
        item, by = self.chosen(subject := Subject.of(context)), typed_vector(self.by)
        if not np.isfinite(by).all():
            raise InputError("A move must be three finite numbers.")
        if by.any() and (note := subject.holder_of(item).move(item, by)):
            self.report({"INFO"}, note)
        context.view_layer.update()
        Subject.of(context).pick_like(replace(item, points=item.points + by))
        redraw(context)


CLASSES = PlaceSupport, PlaceLoad, RemovePlaced, MovePlaced
