"""Operators that add, change and remove the active sketch's constraints."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from bpy.props import BoolProperty, EnumProperty, IntProperty

from strutwork import InputError

from ..viewport.typed import unit_of, with_points
from . import fields, model
from .fields import JOINTS, LENGTH, text_property
from .operators import Dialog, Edit

#: What to pick for each constraint, by its name in Blender.
CONSTRAINTS = {
    "DISTANCE": "Fix a length. Pick a wall or two joints",
    "ANGLE": "Fix an angle. Pick two walls that meet, or three joints",
    "POINT": "Fix a joint where it stands. Pick a joint",
    "SLOPE": "Fix a direction. Pick a wall or two joints",
    "PARALLEL": "Make parallel. Pick two walls",
    "PERPENDICULAR": "Set at right angles. Pick two walls",
    "COLLINEAR": "Hold a joint on a line, at an offset. Pick a joint and a wall",
    "EQUAL_POINT": "Bring together. Pick two joints",
    "EQUAL_DISTANCE": "Make equally long. Pick two walls",
    "EQUAL_SLOPE": "Point the same way. Pick two walls",
    "EQUAL_ANGLE": "Make two angles equal. Pick two walls that meet, and two more",
}


def _joints_for(kind: str, picks: list[list[str]]) -> list[str]:
    sizes = sorted(map(len, picks))
    if kind.endswith("angle") and sizes in ([2, 2], [2] * 4):
        corners = []
        for first, second in zip(picks[::2], picks[1::2], strict=True):
            shared = set(first) & set(second)
            if len(shared) != 1:
                raise InputError("An angle needs two walls that share a joint.")
            corners += [*set(first) - shared, *shared, *set(second) - shared]
        return corners
    if kind == "collinear" and sizes == [1, 2]:
        (joint,), (a, c) = sorted(picks, key=len)
        return [a, joint, c]
    return [name for pick in picks for name in pick]


class Constrain(Edit):
    """Add a constraint. It takes its value from the sketch"""

    bl_idname = "strutwork.walls_constrain"
    bl_label = "Constrain"

    kind: EnumProperty(
        name="Kind",
        items=[(key, key.replace("_", " ").title(), text) for key, text in CONSTRAINTS.items()],
    )
    joints: text_property("Joints", JOINTS)
    value: text_property("Value", "A number or an expression; empty to measure it")

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return CONSTRAINTS[properties.kind]

    def change(self, context: Any, obj: Any) -> None:
        from strutwork.walls.constraints import KINDS

        kind, draft = self.kind.lower().replace("_", "-"), model.draft_of(obj)
        joints = self.joints.split() or _joints_for(kind, model.picks(obj))
        if len(joints) != KINDS[kind].count:
            raise InputError(
                f"{CONSTRAINTS[self.kind].partition('. ')[2]}. Shift-click picks more."
            )
        if kind == "equal-slope" and not self.joints:
            a, b, c, d = (draft.points[name] for name in joints)
            joints[2:] = joints[2:][:: 1 if (b - a) @ (d - c) >= 0 else -1]
        self.joints = " ".join(joints)
        draft.constrain(kind, joints, _value(context, draft, kind, self.value))
        self.commit(context, obj, draft, picked="")

    def label_of(self, context: Any, name: str) -> str:
        return _value_label(context, self.kind.lower().replace("_", "-")) * (name == "value")


def _value_label(context: Any, kind: str) -> str:
    from strutwork.walls.constraints import KINDS

    if KINDS[kind].quantity == "degrees":
        return "Angle (°)"
    name = {"distance": "Length", "point": "X; Y"}.get(kind, "Offset")
    return f"{name} ({unit_of(context.scene)})" if KINDS[kind].quantity else ""


def _value(context: Any, draft: Any, kind: str, text: str) -> Any:
    from strutwork.walls.constraints import KINDS

    if not text.strip() or not KINDS[kind].quantity:
        return None
    if kind == "point":
        return [fields.typed_length(context.scene, draft, part) for part in text.split(";")]
    return (
        fields.typed_length(context.scene, draft, text)
        if KINDS[kind].quantity == "length"
        else with_points(text)
    )


class EditConstraint(Dialog):
    """Change a constraint's value or expression, or remove it"""

    bl_idname = "strutwork.walls_edit_constraint"
    bl_label = "Edit Constraint"
    bl_property = "value"

    constraint: IntProperty(name="Constraint", description="Its place in the text, from 0", min=0)
    value: text_property("Value", f"{LENGTH}. A point is x; y")
    width: text_property("Width", LENGTH)
    height: text_property("Height", LENGTH)
    sill: text_property("Sill", LENGTH)
    remove: BoolProperty(name="Remove", description="Delete it", options={"SKIP_SAVE"})

    def _found(self, obj: Any) -> Any:
        constraints = model.load(obj).solution.sketch.constraints
        if self.constraint >= len(constraints):
            raise InputError(f"The sketch has no constraint {self.constraint}.")
        return constraints[self.constraint]

    def fill(self, context: Any, obj: Any) -> None:
        from strutwork.lisp.reader import Node
        from strutwork.walls.constraints import KINDS, OPENINGS

        each, values, scene = self._found(obj), model.load(obj).solution.values, context.scene
        number = values.numbers[self.constraint]
        if each.kind == "point":
            parts = Node(number.real), Node(number.imag)
            if each.value is not None and not values.is_call(each.value):
                parts = each.value.value
            self.value = "; ".join(fields.editable(scene, part, True) for part in parts)
        elif number is not None:
            is_length = KINDS[each.kind].quantity == "length"
            self.value = fields.editable(scene, each.value or Node(number), is_length)
        if each.kind in OPENINGS:
            for name, size in zip(("width", "height", "sill"), values.opening(each), strict=True):
                setattr(
                    self, name, fields.editable(scene, each.options.get(name, Node(size)), True)
                )

    def shown(self, context: Any) -> list[str]:
        return [name for name in ("value", "width", "height", "sill") if getattr(self, name)] + [
            "remove"
        ]

    def label_of(self, context: Any, name: str) -> str:
        obj = model.in_hand(context)
        if name == "value" and obj is not None and not self.remove:
            with suppress(InputError):
                return _value_label(context, self._found(obj).kind)
        return ""

    def change(self, context: Any, obj: Any) -> None:
        each, draft = self._found(obj), model.draft_of(obj)
        kind = each.kind
        if self.remove:
            draft.remove_constraint(self.constraint)
        else:
            sizes = fields.filled_lengths(self, context, draft, "width", "height", "sill")
            draft.set_value(self.constraint, _value(context, draft, kind, self.value), **sizes)
        # A length grows east or north, and not both ways.
        names = [draft.solution.sketch.names[joint] for joint in each.joints]
        held = min(names, key=lambda name: draft.points[name][:2].sum()) * (kind == "distance")
        self.commit(context, obj, draft, held="" if self.remove else held)


CLASSES = Constrain, EditConstraint
