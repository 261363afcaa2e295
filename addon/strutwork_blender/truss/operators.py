"""Operators that change a truss's supports, loads, forces and bars, from a click or a script."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty

from strutwork import InputError
from strutwork.progress import Steps

from ..scene.units import Units, as_typed
from ..task import Apply, Task, relay
from . import model, settings
from .model import Pick
from .overlay import Pointer, described

if TYPE_CHECKING:
    from strutwork.truss import Edit, Solution, Truss


def node_property(name: str = "Node", description: str = "The node's number") -> Any:
    return IntProperty(name=name, description=description, default=-1, options={"SKIP_SAVE"})


def element_property() -> Any:
    text = "A bar's number, or a line of action such as F2"
    return StringProperty(name="Bar or Force", description=text, options={"SKIP_SAVE"})


def _degrees(angle: float) -> float:
    """As it was typed, without the error of single precision."""
    return round(math.degrees(angle), 4)


def pointer_in(context: Any) -> Pointer | None:
    """None unless a truss is active in a 3D Viewport."""
    try:
        return Pointer(context) if context.area and context.area.type == "VIEW_3D" else None
    except InputError:
        return None


class Change(Task):
    """A subclass gives `changed`, or for long work `changing`. An edit that cannot be met is
    refused."""

    def changed(self, obj: Any, solution: Solution) -> Truss:
        raise NotImplementedError

    def changing(self, obj: Any, solution: Solution) -> Steps[Edit]:
        from strutwork.truss import Edit
        from strutwork.truss.solution import solving

        return Edit((yield from solving(self.changed(obj, solution))))

    def steps(self, context: Any) -> Steps[Apply]:
        obj, found = model.in_hand(context)
        edit = yield from self.changing(obj, found.solution)
        if not edit.met:
            raise InputError(edit.message)

        def apply(context: Any) -> None:
            model.store(context, obj, edit.solution)
            if edit.solution.message:
                self.report({"WARNING"}, edit.solution.message)

        return apply


class _OnNode(Change):
    node: node_property()

    def take_settings(self, chosen: Any) -> None:
        raise NotImplementedError

    def invoke(self, context: Any, event: Any) -> set[str]:
        if self.node < 0:
            pointer = pointer_in(context)
            node = None if pointer is None else pointer.node(pointer.view.mouse(event))
            if node is None:
                return {"PASS_THROUGH"}
            self.node = node
            self.take_settings(context.scene.strutwork_truss)
        return super().invoke(context, event)


class Support(_OnNode):
    """Give a node a pin or a roller, or take its support away"""

    bl_idname = "strutwork.truss_support"
    bl_label = "Set Support"

    kind: settings.support_property()
    angle: settings.roller_angle_property()

    def take_settings(self, chosen: Any) -> None:
        self.kind, self.angle = chosen.support, chosen.roller_angle

    def changed(self, obj: Any, solution: Solution) -> Truss:
        kind = None if self.kind == "NONE" else self.kind.lower()
        return solution.truss.with_support(self.node, kind, _degrees(self.angle))


class Load(_OnNode):
    """Put a load on a node, in place of any along the same line. A size of 0 removes its loads"""

    bl_idname = "strutwork.truss_load"
    bl_label = "Set Load"

    size: settings.size_property()
    angle: settings.load_angle_property()

    def take_settings(self, chosen: Any) -> None:
        self.size, self.angle = chosen.load, chosen.load_angle

    def changed(self, obj: Any, solution: Solution) -> Truss:
        turn = math.radians(_degrees(self.angle))
        force = as_typed(self.size) * np.array([math.cos(turn), math.sin(turn)])
        return solution.truss.with_load(self.node, force)


class SetLoads(Change):
    """Give every load the same size"""

    bl_idname = "strutwork.truss_set_loads"
    bl_label = "Set All Loads"

    size: settings.size_property(min=1e-6)

    def invoke(self, context: Any, event: Any) -> set[str]:
        return context.window_manager.invoke_props_dialog(self)

    def changed(self, obj: Any, solution: Solution) -> Truss:
        return solution.truss.with_loads(as_typed(self.size))


class SetForce(Change):
    """Set the force in a bar or along a line of action, or release it"""

    bl_idname = "strutwork.truss_set_force"
    bl_label = "Set Force"

    element: element_property()
    value: FloatProperty(
        name="Force (kN)",
        description="Tension is positive. A line's force is positive downwards, or to the right",
        step=100,
        precision=3,
    )
    mode: EnumProperty(
        name="Mode",
        description="What gives way",
        options={"SKIP_SAVE"},
        items=[
            ("SET", "Set", "Make this an independent force. Other forces follow"),
            ("RESHAPE", "Form Follows", "Keep the loads, and move nodes until this is the force"),
            ("RELEASE", "Release", "Let this force follow from the others"),
        ],
    )
    role: EnumProperty(
        name="Role",
        description="What a line of action is",
        options={"SKIP_SAVE"},
        items=[
            ("KEEP", "Unchanged", "Leave it as it is"),
            ("LOAD", "Load", "It acts on the truss"),
            ("REACTION", "Reaction", "It holds the truss, with whatever force that takes"),
        ],
    )
    confirmed: BoolProperty(description="Open no dialog", options={"HIDDEN", "SKIP_SAVE"})

    def invoke(self, context: Any, event: Any) -> set[str]:
        from strutwork.truss.model import LOAD

        if self.confirmed:
            return super().invoke(context, event)
        pointer = pointer_in(context)
        if pointer is None:
            return {"PASS_THROUGH"}
        solution, truss = pointer.shown.solution, pointer.truss
        element = (
            truss.element(self.element)
            if self.element
            else pointer.element(pointer.view.mouse(event))
        )
        if element is None:
            return {"PASS_THROUGH"}
        self.element, self.value = truss.name(element), solution.forces[element]
        follows = element not in solution.independent and not truss.has_role(LOAD)[element]
        self.mode = "RESHAPE" if follows and solution.solved else "SET"
        self._heading = described(solution, Pick("element", element), Units.of(context.scene))
        self._is_asked = True
        return context.window_manager.invoke_props_dialog(self, width=320)

    def execute(self, context: Any) -> set[str]:
        if not getattr(self, "_is_asked", False):
            return super().execute(context)
        # An operator that a dialog has run cannot take the events, so a second one does the work.
        given = {name: getattr(self, name) for name in ("element", "value", "mode", "role")}
        with context.temp_override(region=context.area.regions[-1]):
            relay(self, SetForce.bl_idname, "INVOKE_DEFAULT", True, confirmed=True, **given)
        return {"CANCELLED"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.label(text=getattr(self, "_heading", self.element))
        row = layout.row()
        row.activate_init, row.enabled = True, self.mode != "RELEASE" and self.role != "REACTION"
        row.prop(self, "value")
        layout.row().prop(self, "mode", expand=True)
        if self.element.upper().startswith("F"):
            layout.row().prop(self, "role", expand=True)

    def _value(self, solution: Solution) -> float:
        """The dialog holds the force in single precision. Left alone, it must change nothing."""
        now = solution.force(self.element)
        return now if np.float32(now) == np.float32(self.value) else as_typed(self.value)

    def changing(self, obj: Any, solution: Solution) -> Steps[Edit]:
        from strutwork.truss.force_edits import reshaping

        if self.role == "KEEP" and self.mode == "RESHAPE":
            return reshaping(solution, {self.element: self._value(solution)}, model.holds_of(obj))
        return super().changing(obj, solution)

    def changed(self, obj: Any, solution: Solution) -> Truss:
        truss, value = solution.truss, self._value(solution)
        if self.role != "KEEP":
            truss = truss.with_role(self.element, self.role.lower())
        released = self.mode == "RELEASE" or self.role == "REACTION"
        return truss.with_force(self.element, None if released else value)


class Fit(Change):
    """Move the nodes as little as it takes for the truss to carry its loads"""

    bl_idname = "strutwork.truss_fit"
    bl_label = "Fit Form to Loads"

    def changing(self, obj: Any, solution: Solution) -> Steps[Edit]:
        from strutwork.truss.force_edits import fitting

        return fitting(solution, model.holds_of(obj))


class Remove(Change):
    """Remove a bar, a load or a reaction; or a node, with all that meets there"""

    bl_idname = "strutwork.truss_remove"
    bl_label = "Remove"

    element: element_property()
    node: node_property()

    def invoke(self, context: Any, event: Any) -> set[str]:
        if not self.element and self.node < 0:
            pointer = pointer_in(context)
            pick = None if pointer is None else pointer.anything(pointer.view.mouse(event))
            if pointer is None or pick is None or pick.kind == "point":
                return {"PASS_THROUGH"}
            if pick.kind == "node":
                self.node = pick.index
            else:
                self.element = pointer.truss.name(pick.index)
        return super().invoke(context, event)

    def changed(self, obj: Any, solution: Solution) -> Truss:
        truss = solution.truss
        return truss.without(self.element) if self.element else truss.without_node(self.node)


def _length_property(name: str, description: str) -> Any:
    return FloatProperty(
        name=name, description=description, subtype="DISTANCE", options={"SKIP_SAVE"}
    )


class Resize(Change):
    """Stretch the truss to a span or a depth. Its loads keep their sizes"""

    bl_idname = "strutwork.truss_resize"
    bl_label = "Set Span and Depth"

    span: _length_property("Span", "From end to end")
    depth: _length_property("Depth", "From its lowest node to its highest")

    def changed(self, obj: Any, solution: Solution) -> Truss:
        from strutwork.truss.sketching import resized

        sizes = {}
        for name, now in zip(("span", "depth"), np.ptp(solution.truss.nodes, axis=0), strict=True):
            # The redo panel holds the other size in single precision. Left alone, it must stay.
            if not self.properties.is_property_set(name):
                setattr(self, name, now)
            elif np.float32(now) != np.float32(getattr(self, name)):
                sizes[name] = as_typed(getattr(self, name))
        return resized(solution.truss, **sizes)


class SetLength(Change):
    """Give a bar a length, by moving the end that has no support, or else fewer bars"""

    bl_idname = "strutwork.truss_set_length"
    bl_label = "Set Bar Length"

    bar: node_property("Bar", "The bar's number")
    length: _length_property("Length", "From node to node")

    def changed(self, obj: Any, solution: Solution) -> Truss:
        from strutwork.truss.sketching import with_length

        return with_length(solution.truss, self.bar, as_typed(self.length))


CLASSES = Support, Load, SetLoads, SetForce, Fit, Remove, Resize, SetLength
