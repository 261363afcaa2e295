"""The operators that gather their properties from a few clicks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatVectorProperty, StringProperty

from strutwork import InputError
from strutwork.statics import Region, Sketch

from ..scene.units import as_typed
from ..viewport.view import navigates
from . import model
from .operators import Action
from .pointer import Pointer
from .settings import COMBINE_ITEMS, FOLLOWER_ITEMS, REGION_ITEMS, REGIONS


@dataclass(frozen=True)
class Click:
    """An element's `name`; or none, and the place `at` for a new point."""

    name: str
    at: tuple[float, float] = (0.0, 0.0)


def name_property(label: str, description: str) -> Any:
    return StringProperty(name=label, description=description, options={"SKIP_SAVE"})


def place_property(label: str, description: str) -> Any:
    return FloatVectorProperty(name=label, description=description, size=2, subtype="XYZ")


def point_for(sketch: Sketch, name: str, at: Any, in_force: bool) -> str:
    """The named point; with no name, a new one."""
    if name:
        return name
    create = sketch.force_point if in_force else sketch.form_point
    return create(sketch.fresh("q" if in_force else "p"), [as_typed(each) for each in at])


class Clicks(Action):
    """Asks for one click after another. `change` alone changes the sketch."""

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        """For each click, its kind and a few words. `form` and `force` may make a new point."""
        raise NotImplementedError

    def take(self, context: Any, clicks: list[Click]) -> None:
        """Set the properties."""
        raise NotImplementedError

    def change(self, sketch: Sketch) -> str | None:
        """Returns the point to pick afterwards, if any."""
        raise NotImplementedError

    def act(self, context: Any) -> None:
        with model.editing(context) as sketch:
            point = self.change(sketch)
        if point:
            context.view_layer.objects.active.strutwork_statics.picked = point

    def invoke(self, context: Any, event: Any) -> set[str]:
        if context.area is None or context.area.type != "VIEW_3D":
            return self.execute(context)
        self._clicks: list[Click] = []
        self._wanted = self.wanted(context)
        result = self.modal(context, event)
        if "RUNNING_MODAL" in result:
            context.workspace.status_text_set(
                "Click: pick    Ctrl: snap    Esc, right click: cancel"
            )
            context.window_manager.modal_handler_add(self)
        return result

    def modal(self, context: Any, event: Any) -> set[str]:
        if navigates(event):
            return {"PASS_THROUGH"}
        try:
            pointer = Pointer(context)
        except InputError as error:
            self.report({"ERROR"}, str(error))
            self.cancel(context)
            return {"CANCELLED"}
        pressed, live = event.value == "PRESS", pointer.shown.live
        click = _under(pointer, self._wanted[len(self._clicks)][0], event)
        if pressed and event.type == "LEFTMOUSE" and click is not None:
            self._clicks.append(click)
        missed = pressed and event.type == "LEFTMOUSE" and not self._clicks
        if missed:
            self.report({"INFO"}, f"Click {self._wanted[0][1]}.")
        if missed or (pressed and event.type in ("ESC", "RIGHTMOUSE")):
            self.cancel(context)
            return {"CANCELLED"}
        if len(self._clicks) == len(self._wanted):
            self.cancel(context)
            self.take(context, self._clicks)
            return self.execute(context)
        live.hovered, live.chosen = click.name if click else "", [c.name for c in self._clicks]
        context.area.header_text_set(f"{self.bl_label}: click {self._wanted[len(self._clicks)][1]}")
        context.area.tag_redraw()
        return {"RUNNING_MODAL"}

    def cancel(self, context: Any) -> None:
        obj = context.view_layer.objects.active
        if model.is_sketch(obj) and isinstance(found := model.shown(obj), model.Shown):
            found.live.chosen = []
        if context.area is not None:
            context.area.header_text_set(None)
            context.area.tag_redraw()
        if context.workspace is not None:
            context.workspace.status_text_set(None)


def _under(pointer: Pointer, kind: str, event: Any) -> Click | None:
    pixel: np.ndarray = pointer.view.mouse(event)
    if kind in ("form", "force"):
        name = pointer.point(pixel, kind == "force")
        at = pointer.place(pixel, kind == "force", event.ctrl)
        if name or at is None or pointer.is_force_side(pixel) != (kind == "force"):
            return Click(name) if name else None
        return Click("", at)
    finders: dict[str, Any] = {"point": pointer.point, "arrow": pointer.force}
    name = finders.get(kind, pointer.element)(pixel)
    return Click(name) if name else None


class Constrain(Clicks):
    """Keep a point in a region"""

    bl_idname = "strutwork.statics_constrain"
    bl_label = "Constrain"

    point: name_property("Point", "The point to hold")
    region: EnumProperty(name="Region", description="The kind of region", items=REGION_ITEMS)
    points: name_property("Parameters", "The region's points, with spaces between")
    invert: BoolProperty(name="Invert", description="Keep the point out of the region")
    combine: EnumProperty(name="Combine", description="How it adds", items=COMBINE_ITEMS)

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        chosen = context.scene.strutwork_statics
        self.region, self.invert, self.combine = chosen.region, chosen.invert, chosen.combine
        return [("point", words) for words in ("the point to hold", *REGIONS[self.region][1:])]

    def take(self, context: Any, clicks: list[Click]) -> None:
        self.point, self.points = clicks[0].name, " ".join(click.name for click in clicks[1:])

    def change(self, sketch: Sketch) -> str:
        region, held = (
            Region(self.region, tuple(self.points.split())),
            sketch.constraints(self.point),
        )
        region = ~region if self.invert else region
        if self.combine == "OR" and held:
            sketch.replace_constraint(self.point, held[-1], held[-1] | region)
        else:
            sketch.constrain(self.point, region)
        return self.point


class AddForce(Clicks):
    """Put a force, and the one that balances it, on a node"""

    bl_idname = "strutwork.statics_add_force"
    bl_label = "Add Force"

    node: name_property("Node", "The form point; leave it empty for a new one")
    node_at: place_property("Node At", "Where a new node goes")
    tail: name_property("Tail", "The force point where it starts; empty for a new one")
    tail_at: place_property("Tail At", "Where a new tail goes, in kilonewtons")
    head: name_property("Head", "The force point where it ends; empty for a new one")
    head_at: place_property("Head At", "Where a new head goes, in kilonewtons")

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [
            ("form", "a node in the form diagram"),
            ("force", "the tail in the force diagram"),
            ("force", "the head in the force diagram"),
        ]

    def take(self, context: Any, clicks: list[Click]) -> None:
        self.node, self.tail, self.head = (click.name for click in clicks)
        self.node_at, self.tail_at, self.head_at = (click.at for click in clicks)

    def change(self, sketch: Sketch) -> None:
        node = point_for(sketch, self.node, self.node_at, False)
        tail = point_for(sketch, self.tail, self.tail_at, True)
        head = point_for(sketch, self.head, self.head_at, True)
        zero = sketch.zero_force(sketch.fresh("zero"), node, tail)
        if head != tail:
            first = sketch.fresh("f")
            sketch.split_force(zero, head, first, sketch.fresh("f", first))


class Resolve(Clicks):
    """Replace a force by two that meet at a force point"""

    bl_idname = "strutwork.statics_resolve"
    bl_label = "Resolve Force"

    force: name_property("Force", "The force to resolve")
    via: name_property("Via", "The force point between its parts; empty for a new one")
    via_at: place_property("Via At", "Where a new point goes, in kilonewtons")

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [("arrow", "a force"), ("force", "a place in the force diagram")]

    def take(self, context: Any, clicks: list[Click]) -> None:
        self.force, self.via, self.via_at = clicks[0].name, clicks[1].name, clicks[1].at

    def change(self, sketch: Sketch) -> None:
        via, first = point_for(sketch, self.via, self.via_at, True), sketch.fresh("f")
        sketch.split_force(self.force, via, first, sketch.fresh("f", first))


class Join(Clicks):
    """Make a rod of two forces, adding the constraints that it needs"""

    bl_idname = "strutwork.statics_join"
    bl_label = "Join Forces"

    first: name_property("First", "The force that is kept")
    second: name_property("Second", "The force that is made opposite to it")
    follower: EnumProperty(name="Follower", description="What yields", items=FOLLOWER_ITEMS)

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        self.follower = context.scene.strutwork_statics.follower
        return [("arrow", "a force"), ("arrow", "a force on another node")]

    def take(self, context: Any, clicks: list[Click]) -> None:
        self.first, self.second = (click.name for click in clicks)

    def change(self, sketch: Sketch) -> None:
        sketch.join(sketch.fresh("rod"), self.first, self.second, self.follower)


class Switch(Clicks):
    """Let a point control the one that it now depends on"""

    bl_idname = "strutwork.statics_switch"
    bl_label = "Switch Dependencies"

    ancestor: name_property("Ancestor", "The point that is in control now")
    point: name_property("Point", "The point that takes control")

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [("point", "the point in control"), ("point", "the point to take control")]

    def take(self, context: Any, clicks: list[Click]) -> None:
        self.ancestor, self.point = (click.name for click in clicks)

    def change(self, sketch: Sketch) -> str:
        sketch.switch(self.ancestor, self.point)
        return self.point


class Delete(Clicks):
    """Remove a point, a force or a rod"""

    bl_idname = "strutwork.statics_delete"
    bl_label = "Delete Element"

    element: name_property("Element", "The point, force or rod")

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [("any", "a point, a force or a rod")]

    def take(self, context: Any, clicks: list[Click]) -> None:
        self.element = clicks[0].name

    def change(self, sketch: Sketch) -> None:
        sketch.remove(self.element)


class Mark(Clicks):
    """Call a load a reaction, or a reaction a load"""

    bl_idname = "strutwork.statics_mark"
    bl_label = "Load or Reaction"

    force: name_property("Force", "The force to mark")

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [("arrow", "a force")]

    def take(self, context: Any, clicks: list[Click]) -> None:
        self.force = clicks[0].name

    def change(self, sketch: Sketch) -> None:
        force = sketch.forces.get(self.force)
        sketch.mark_force(self.force, "load" if force and force.is_reaction else "reaction")


CLASSES = Constrain, AddForce, Resolve, Join, Switch, Delete, Mark
