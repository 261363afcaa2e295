"""Operators that change the active sketch. Joints are named as in its text."""

from __future__ import annotations

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty

from strutwork import InputError

from ..viewport.overlay import redraw
from . import fields, model
from .fields import text_property
from .settings import ALIGNMENTS

_JOINTS = "Names with spaces between; empty for what is picked"
_LENGTH = "A length or an expression, such as 90 cm or 2 * side"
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


def carry_out(operator: Any, context: Any) -> set[str]:
    """Run an operator's `change`, and report what it refuses and what it leaves unsolved."""
    try:
        operator.change(context, model.in_hand(context))
    except InputError as error:
        operator.report({"ERROR"}, str(error))
        return {"CANCELLED"}
    obj = model.in_hand(context)
    if obj is not None and not isinstance(found := model.shown(obj), str):
        obj.strutwork_walls.refusal = ""
        for fault in filter(None, [found.solution.message, *found.faults[:3]]):
            operator.report({"WARNING"}, fault)
    redraw(context)
    return {"FINISHED"}


def has_sketch(operator: Any, context: Any) -> bool:
    operator.poll_message_set("Select a wall sketch, in Object Mode")
    return context.mode == "OBJECT" and model.in_hand(context) is not None


class Edit(bpy.types.Operator):
    """A subclass gives `change`, which raises before it has changed anything or not at all."""

    bl_options = {"REGISTER", "UNDO"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_sketch(cls, context)

    def change(self, context: Any, obj: Any) -> None:
        raise NotImplementedError

    def execute(self, context: Any) -> set[str]:
        return carry_out(self, context)


class Dialog(Edit):
    """An edit that first shows its fields, with the cursor in the first."""

    def fill(self, context: Any, obj: Any) -> None:
        """Set the properties that the dialog starts with."""

    def shown(self, context: Any) -> list[str]:
        raise NotImplementedError

    def invoke(self, context: Any, event: Any) -> set[str]:
        try:
            self.fill(context, model.in_hand(context))
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if bpy.app.background:
            return self.execute(context)
        return context.window_manager.invoke_props_dialog(self)

    def draw(self, context: Any) -> None:
        self.layout.use_property_split = True
        for name in self.shown(context):
            self.layout.prop(self, name)


def _wall(operator: Any, obj: Any) -> int:
    walls = [names for names in model.picks(obj) if len(names) == 2]
    operator.wall = operator.wall or " ".join(walls[-1] if walls else [])
    return model.wall_named(model.load(obj).solution, operator.wall.split())


def _lengths(operator: Any, context: Any, draft: Any, *names: str) -> dict[str, Any]:
    """The fields that are filled in. Semicolons part the values along a wall."""
    found: dict[str, Any] = {}
    for name in (name for name in names if getattr(operator, name).strip()):
        texts = getattr(operator, name).split(";")
        each = [fields.typed_length(context.scene, draft, text) for text in texts]
        found[name] = each if len(each) > 1 else each[0]
    return found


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
    joints: text_property("Joints", _JOINTS)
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
        model.commit(context, obj, draft)
        obj.strutwork_walls.picked = ""


def _value(context: Any, draft: Any, kind: str, text: str) -> Any:
    from strutwork.walls.constraints import KINDS

    if not text.strip() or not KINDS[kind].quantity:
        return None
    if kind == "point":
        return [fields.typed_length(context.scene, draft, part) for part in text.split(";")]
    return (
        fields.typed_length(context.scene, draft, text)
        if KINDS[kind].quantity == "length"
        else text
    )


class EditConstraint(Dialog):
    """Change a constraint's value or expression, or remove it"""

    bl_idname = "strutwork.walls_edit_constraint"
    bl_label = "Edit Constraint"
    bl_property = "value"

    constraint: IntProperty(name="Constraint", description="Its place in the text, from 0", min=0)
    value: text_property("Value", f"{_LENGTH}. A point is x; y")
    width: text_property("Width", _LENGTH)
    height: text_property("Height", _LENGTH)
    sill: text_property("Sill", _LENGTH)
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

    def change(self, context: Any, obj: Any) -> None:
        kind, draft = self._found(obj).kind, model.draft_of(obj)
        if self.remove:
            draft.remove_constraint(self.constraint)
        else:
            sizes = _lengths(self, context, draft, "width", "height", "sill")
            draft.set_value(self.constraint, _value(context, draft, kind, self.value), **sizes)
        model.commit(context, obj, draft)


class AddOpening(Edit):
    """Add a door or a window to the picked wall"""

    bl_idname = "strutwork.walls_add_opening"
    bl_label = "Add Opening"

    kind: EnumProperty(
        name="Kind", items=[("DOOR", "Door", "A door"), ("WINDOW", "Window", "A window")]
    )
    wall: text_property("Wall", _JOINTS)
    offset: text_property(
        "Offset", "From the wall's start to the opening's middle; empty to centre it"
    )
    width: text_property("Width", _LENGTH)
    height: text_property("Height", _LENGTH)
    sill: text_property("Sill", _LENGTH)

    def change(self, context: Any, obj: Any) -> None:
        wall, draft = _wall(self, obj), model.draft_of(obj)
        sizes = _lengths(self, context, draft, "offset", "width", "height", "sill")
        offset = sizes.pop("offset", None) or round(_length(draft, wall) / 2, 3)
        draft.add_opening(self.kind.lower(), wall, offset, **sizes)
        model.commit(context, obj, draft)


def _length(draft: Any, wall: int) -> float:
    solution = draft.solution
    return solution.values.axis(solution.sketch.walls[wall], solution.plan).length


class EditWall(Dialog):
    """Change the picked wall's thickness, height, alignment or curve"""

    bl_idname = "strutwork.walls_edit_wall"
    bl_label = "Edit Wall"
    bl_property = "thickness"

    wall: text_property("Wall", _JOINTS)
    thickness: text_property("Thickness", f"{_LENGTH}. For a taper, start; end")
    height: text_property("Height", f"{_LENGTH}. For a slope, start; end")
    align: EnumProperty(
        name="Align", items=[("KEEP", "As It Is", "No change"), *ALIGNMENTS], options={"SKIP_SAVE"}
    )
    shape: EnumProperty(
        name="Axis",
        items=[
            ("KEEP", "As It Is", "No change"),
            ("STRAIGHT", "Straight", "A straight line"),
            ("ARC", "Arc", "Part of a circle"),
            ("CUBIC", "Cubic", "A curve with two control joints to drag"),
        ],
        options={"SKIP_SAVE"},
    )
    bulge: text_property(
        "Bulge", "Of an arc: 1 is half a circle, and a negative bends the other way"
    )

    def fill(self, context: Any, obj: Any) -> None:
        solution = model.load(obj).solution
        options = solution.sketch.walls[_wall(self, obj)].options
        for name in {"thickness", "height", "bulge"} & options.keys():
            node: Any = options[name]
            parts = [node] if solution.values.is_call(node) else node.value
            setattr(
                self,
                name,
                "; ".join(fields.editable(context.scene, p, name != "bulge") for p in parts),
            )

    def shown(self, context: Any) -> list[str]:
        return ["thickness", "height", "align", "shape", "bulge"]

    def change(self, context: Any, obj: Any) -> None:
        from strutwork.walls.editing import controls

        wall, draft = _wall(self, obj), model.draft_of(obj)
        options = _lengths(self, context, draft, "thickness", "height")
        if self.align != "KEEP":
            options["align"] = self.align.lower()
        if self.shape == "STRAIGHT":
            options |= dict.fromkeys(("bulge", "radius", "controls"))
        elif self.shape == "CUBIC":
            a, b = draft.solution.points[list(draft.solution.sketch.walls[wall].ends)]
            aside = (b - a)[[1, 0, 2]] * [-0.25, 0.25, 0]
            places = (2 * a + b) / 3 + aside, (a + 2 * b) / 3 - aside
            options["controls"] = controls(*map(draft.add_joint, places))
        elif self.shape == "ARC" or self.bulge.strip():
            options["bulge"] = self.bulge.strip() or 0.4
        # A joint's own height would hide the wall's new one.
        sketch = draft.solution.sketch
        if "height" in options and draft.node(options["height"]) != sketch.walls[wall].options.get(
            "height"
        ):
            for end in sketch.walls[wall].ends:
                if "height" in sketch.joints[end].options:
                    draft.set_joint(sketch.names[end], height=None)
        draft.set_wall(wall, **options)
        model.commit(context, obj, draft)


class SplitWall(Edit):
    """Make two walls of the picked one. Its openings stay where they are"""

    bl_idname = "strutwork.walls_split"
    bl_label = "Split Wall"

    wall: text_property("Wall", _JOINTS)
    offset: text_property("Offset", "From the wall's start; empty for its middle")

    def change(self, context: Any, obj: Any) -> None:
        wall, draft = _wall(self, obj), model.draft_of(obj)
        station = _length(draft, wall) / 2
        name = draft.split_wall(
            wall, fields.metres_of(context.scene, draft, self.offset) if self.offset else station
        )
        model.commit(context, obj, draft)
        obj.strutwork_walls.picked = name


class Delete(Edit):
    """Delete the picked walls and joints, with their openings and constraints"""

    bl_idname = "strutwork.walls_delete"
    bl_label = "Delete Picked"

    picked: text_property("Picked", 'Joints and walls, as in "a;b c"; empty for what is picked')

    def change(self, context: Any, obj: Any) -> None:
        draft = model.draft_of(obj)
        picks = (
            [each.split() for each in self.picked.split(";")] if self.picked else model.picks(obj)
        )
        if not picks:
            raise InputError("Pick a wall or a joint first.")
        self.picked = ";".join(map(" ".join, picks))
        for names in picks:
            if len(names) == 1:
                draft.remove_joint(names[0])
            else:
                draft.remove_wall(model.wall_named(draft.solution, names))
        model.commit(context, obj, draft)
        obj.strutwork_walls.picked = ""


class NextSolution(Edit):
    """Step to another solution of the same constraints. With a joint picked, flip just that one"""

    bl_idname = "strutwork.walls_next_solution"
    bl_label = "Next Solution"

    joint: text_property("Joint", "The joint to flip; empty for the picked one, or else any")

    def change(self, context: Any, obj: Any) -> None:
        from strutwork.walls import Draft

        picked = next((names[0] for names in model.picks(obj) if len(names) == 1), None)
        other = next(model.load(obj).solution.alternatives(self.joint or picked), None)
        if other is None:
            raise InputError("No other solution was found.")
        model.commit(context, obj, Draft(other))


class SetVariable(Dialog):
    """Define a variable, change its expression, or remove it"""

    bl_idname = "strutwork.walls_set_variable"
    bl_label = "Set Variable"
    bl_property = "variable"

    variable: text_property("Name", "One word")
    value: text_property(
        "Value", "A number or an expression. Without a unit, a length is in metres"
    )
    remove: BoolProperty(name="Remove", description="Delete it", options={"SKIP_SAVE"})

    def fill(self, context: Any, obj: Any) -> None:
        values = model.load(obj).solution.values
        if self.variable in values.given:
            self.value = f"{values.given[self.variable]:.15g}"
        elif self.variable in values.sketch.variables:
            self.value = fields.editable(
                context.scene, values.sketch.variables[self.variable], False
            )

    def shown(self, context: Any) -> list[str]:
        return ["variable", "value", "remove"]

    def change(self, context: Any, obj: Any) -> None:
        model.set_variable(context, obj, self.variable.strip(), None if self.remove else self.value)


class SetFloor(Edit):
    """Put floor slabs under the rooms, or take them away"""

    bl_idname = "strutwork.walls_set_floor"
    bl_label = "Floor Slabs"

    thickness: bpy.props.StringProperty(name="Thickness", description=_LENGTH, default="20 cm")
    remove: BoolProperty(name="Remove", description="Take them away", options={"SKIP_SAVE"})

    def change(self, context: Any, obj: Any) -> None:
        draft = model.draft_of(obj, settle=False)
        draft.set_floor(
            None if self.remove else fields.typed_length(context.scene, draft, self.thickness)
        )
        model.commit(context, obj, draft)


CLASSES = (
    Constrain,
    EditConstraint,
    AddOpening,
    EditWall,
    SplitWall,
    Delete,
    NextSolution,
    SetVariable,
    SetFloor,
)
