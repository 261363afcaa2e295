"""The operators that gather their properties from a few clicks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatVectorProperty, StringProperty

from strutwork import InputError, statics
from strutwork.arrays import Floats

from ..modal import Modal
from ..scene.units import as_typed
from . import model
from .operators import Action
from .pointer import Pointer
from .settings import COMBINE_ITEMS, FOLLOWER_ITEMS, REGION_ITEMS, REGIONS

if TYPE_CHECKING:
    from strutwork.statics import Sketch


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


class Clicks(Modal, Action):
    """Asks for one click after another. `change` alone changes the sketch."""

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        """For each click, its kind and a few words. `form` and `force` may make a new point on
        their own side of the divide, and `spot` a form point on either."""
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

    def act(self, context: Any) -> None:
        with model.editing(context) as sketch:
            point = self.change(sketch)
        if point:
            context.view_layer.objects.active.strutwork_statics.picked = point

    def invoke(self, context: Any, event: Any) -> set[str]:
        if context.area is None or context.area.type != "VIEW_3D":
            return self.execute(context)
        try:
            self._live = model.in_hand(context)[1].live
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self._clicks: list[Click] = []
        self._wanted = self.wanted(context)
        result = self.on_event(context, event)
        if "RUNNING_MODAL" not in result:
            return result
        keys = "Click: pick    Ctrl: snap    Backspace: take back    Esc, right click: cancel"
        return self.take_over(context, keys + "    Enter: finish" * self.repeats())

    def on_event(self, context: Any, event: Any) -> set[str]:
        pointer, clicks, wanted = Pointer(context), self._clicks, self._wanted
        key, pixel = event.type if event.value == "PRESS" else "", pointer.view.mouse(event)
        click = _under(pointer, wanted[min(len(clicks), len(wanted) - 1)][0], event)
        enough = len(clicks) >= len(wanted)
        again = (
            key == "LEFTMOUSE" and enough and pointer.is_near(pixel, self._places(pointer, clicks))
        )
        if key == "LEFTMOUSE" and click is not None and not again:
            clicks.append(click)
        elif key == "LEFTMOUSE" and not clicks:
            self.report({"INFO"}, f"Click {wanted[0][1]}.")
        elif key == "BACK_SPACE":
            del clicks[-1:]
        if key in ("ESC", "RIGHTMOUSE") or (key and not clicks):
            return {"CANCELLED"}
        ended = again or (enough and key in ("RET", "NUMPAD_ENTER"))
        if ended or (len(clicks) == len(wanted) and not self.repeats()):
            self.cancel(context)
            self.take(context, clicks)
            return self.execute(context)
        live, (kind, words) = self._live, wanted[min(len(clicks), len(wanted) - 1)]
        live.hovered, live.chosen = click.name if click else "", [each.name for each in clicks]
        live.trail = (
            self._places(pointer, [*clicks, *filter(None, [click])]) if kind == "spot" else None
        )
        more = ", or press Enter" * (len(clicks) >= len(wanted))
        context.area.header_text_set(f"{self.bl_label}: click {words}{more}")
        context.area.tag_redraw()
        return {"RUNNING_MODAL"}

    def _places(self, pointer: Pointer, clicks: list[Click]) -> Floats:
        """(k, 2) where the clicked points are on the work plane."""
        rows = pointer.shown.diagrams.rows
        found = [
            pointer.figure.xy[rows[c.name]] if c.name else c.at
            for c in clicks
            if c.name in rows or not c.name
        ]
        return np.array(found).reshape(-1, 2)

    def restore(self, context: Any) -> None:
        self._live.chosen, self._live.trail = [], None


def _under(pointer: Pointer, kind: str, event: Any) -> Click | None:
    pixel = pointer.view.mouse(event)
    if kind in ("form", "force", "spot"):
        name = pointer.point(pixel, kind == "force", sides=kind != "spot")
        at = pointer.place(pixel, kind == "force", event.ctrl)
        if (
            name
            or at is None
            or (kind != "spot" and pointer.is_force_side(pixel) != (kind == "force"))
        ):
            return Click(name) if name else None
        return Click("", at)
    finders: dict[str, Any] = {
        "point": pointer.point,
        "arrow": pointer.force,
        "rod": pointer.rod,
        "thrust": lambda pixel: pointer.rod(pixel) or pointer.force(pixel),
    }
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
            statics.Region(self.region, tuple(self.points.split())),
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
        lines = sum(each.kind == "straightedge" for each in sketch.bounds[self.ancestor])
        if lines > 2:
            advice = f"so {self.point} cannot move alone. Undo, and switch to a nearer point"
            self.report({"WARNING"}, f"{self.ancestor} now lies on {lines} lines, {advice}")
        return self.point


class Remove(Action):
    """Take this away, with all that was made for it"""

    bl_idname = "strutwork.statics_remove"
    bl_label = "Remove"

    element: name_property("Element", "A load, structure, limit, load case or other element")

    def act(self, context: Any) -> None:
        with model.editing(context) as sketch:
            sketch.remove(self.element)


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


CLASSES = Constrain, AddForce, Resolve, Join, Switch, Remove, Delete, Mark
