"""Operators that change the active sketch. Joints are named as in its text."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, EnumProperty

from strutwork import InputError

from ..scene import storage
from ..task import Action
from . import fields, model
from .fields import JOINTS, LENGTH, text_property
from .settings import ALIGNMENTS
from .solving import Change, report_faults

if TYPE_CHECKING:
    from strutwork.walls import Draft, Solution


def has_sketch(operator: Any, context: Any) -> bool:
    operator.poll_message_set("Select a wall sketch, in Object Mode")
    return context.mode == "OBJECT" and model.in_hand(context) is not None


class Edit(Action):
    """A subclass gives `change`, which raises before it has changed anything or not at all."""

    by_hand: BoolProperty(
        description="A key or a click has asked for it", options={"HIDDEN", "SKIP_SAVE"}
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_sketch(cls, context)

    def change(self, context: Any, obj: Any) -> None:
        raise NotImplementedError

    def commit(self, context: Any, obj: Any, draft: Draft, **more: Any) -> None:
        """Solve and store a draft, on a new object if `obj` is None. See `solving.Change`."""
        self._made = Change(obj, draft, **more).make(context, self.is_by_hand())

    def is_by_hand(self) -> bool:
        """Whether the work may go on after `execute`. A script's and the redo panel's may not."""
        return bool((self.options.is_invoke or self.by_hand) and not self.options.is_repeat)

    def act(self, context: Any) -> None:
        self.change(context, model.in_hand(context))
        if self._made:
            report_faults(self, context)

    def execute(self, context: Any) -> set[str]:
        self._made = True
        outcome = super().execute(context)
        return outcome if self._made else {"CANCELLED"}

    def shown(self, context: Any) -> list[str]:
        """The properties that its dialog or its redo panel has."""
        known = self.properties.bl_rna.properties
        return [each.identifier for each in known if not each.is_hidden]

    def label_of(self, context: Any, name: str) -> str:
        """A property's label, where that is not its name."""
        return ""

    def draw(self, context: Any) -> None:
        self.layout.use_property_split = True
        for name in self.shown(context):
            label = self.label_of(context, name)
            fields.draw_field(context, self.layout, self.properties, name, label)


class Dialog(Edit):
    """An edit that first shows its fields, with the cursor in the first."""

    def fill(self, context: Any, obj: Any) -> None:
        """Set the properties that the dialog starts with."""

    def invoke(self, context: Any, event: Any) -> set[str]:
        try:
            self.fill(context, model.in_hand(context))
        except InputError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if bpy.app.background:
            return self.execute(context)
        return context.window_manager.invoke_props_dialog(self)


def picks_of(operator: Any, obj: Any) -> list[list[str]]:
    """What its property `picked` names. If that is empty, it is set to what is picked."""
    operator.picked = operator.picked or ";".join(map(" ".join, model.picks(obj)))
    picks = [names for each in operator.picked.split(";") if (names := each.split())]
    if not picks:
        raise InputError("Pick a wall or a joint first.")
    return picks


def _wall(operator: Any, obj: Any) -> int:
    walls = [names for names in model.picks(obj) if len(names) == 2]
    operator.wall = operator.wall or " ".join(walls[-1] if walls else [])
    return model.wall_named(model.load(obj).solution, operator.wall.split())


class AddOpening(Edit):
    """Add a door or a window to the picked wall"""

    bl_idname = "strutwork.walls_add_opening"
    bl_label = "Add Opening"

    kind: EnumProperty(
        name="Kind", items=[("DOOR", "Door", "A door"), ("WINDOW", "Window", "A window")]
    )
    wall: text_property("Wall", JOINTS)
    offset: text_property(
        "Offset", "From the wall's start to the opening's middle; empty to centre it"
    )
    width: text_property("Width", LENGTH)
    height: text_property("Height", LENGTH)
    sill: text_property("Sill", LENGTH)
    from_end: BoolProperty(
        name="From End", description="Measure the offset from the wall's end", options={"SKIP_SAVE"}
    )

    def change(self, context: Any, obj: Any) -> None:
        wall, draft = _wall(self, obj), model.draft_of(obj)
        sizes = fields.filled_lengths(self, context, draft, "offset", "width", "height", "sill")
        offset = sizes.pop("offset", None) or round(_length(draft, wall) / 2, 3)
        draft.add_opening(self.kind.lower(), wall, offset, from_end=self.from_end, **sizes)
        self.commit(context, obj, draft)


def _length(draft: Any, wall: int) -> float:
    solution = draft.solution
    return solution.values.axis(solution.sketch.walls[wall], solution.plan).length


class EditWall(Dialog):
    """Change the picked wall's thickness, height, alignment or curve"""

    bl_idname = "strutwork.walls_edit_wall"
    bl_label = "Edit Wall"
    bl_property = "thickness"

    wall: text_property("Wall", JOINTS)
    thickness: text_property("Thickness", f"{LENGTH}. For a taper, start; end")
    height: text_property("Height", f"{LENGTH}. For a slope, start; end")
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
        options = fields.filled_lengths(self, context, draft, "thickness", "height")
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
        self.commit(context, obj, draft)


class SplitWall(Edit):
    """Make two walls of the picked one. Its openings stay where they are"""

    bl_idname = "strutwork.walls_split"
    bl_label = "Split Wall"

    wall: text_property("Wall", JOINTS)
    offset: text_property("Offset", "From the wall's start; empty for its middle")

    def change(self, context: Any, obj: Any) -> None:
        wall, draft = _wall(self, obj), model.draft_of(obj)
        station = _length(draft, wall) / 2
        name = draft.split_wall(
            wall, fields.metres_of(context.scene, draft, self.offset) if self.offset else station
        )
        self.commit(context, obj, draft, picked=name)


class Delete(Edit):
    """Delete the picked walls, joints and openings, with their constraints"""

    bl_idname = "strutwork.walls_delete"
    bl_label = "Delete Picked"

    picked: text_property("Picked", fields.PICKS)

    def change(self, context: Any, obj: Any) -> None:
        draft, named = model.draft_of(obj), bool(self.picked)
        picks = picks_of(self, obj)
        if not named:
            picks += [[name] for name in _left_alone(draft.solution, picks)]
            self.picked = ";".join(map(" ".join, picks))
        for names in picks:
            if len(names) == 1:
                draft.remove_joint(names[0])
            else:
                draft.remove_wall(model.wall_named(draft.solution, names))
        self.commit(context, obj, draft, picked="")


def _left_alone(solution: Solution, picks: list[list[str]]) -> list[str]:
    """The ends of picked walls that nothing else would use once those walls are gone."""
    sketch, gone = solution.sketch, [{*map(solution.index, names)} for names in picks]
    used = {
        joint
        for wall in sketch.walls
        if not any(each <= set(wall.ends) for each in gone)
        for joint in (*wall.ends, *wall.controls)
    }
    ends = {joint for each in gone if len(each) == 2 for joint in each} - used
    for each in sketch.constraints:
        rides = each.kind == "collinear" and each.joints[1] in ends
        its_own = {*each.joints} in gone or {*each.joints[::2]} in gone
        if not rides and not its_own and used.intersection(each.joints):
            ends -= set(each.joints)
    return [sketch.names[joint] for joint in sorted(ends) if {joint} not in gone]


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
        self.commit(context, obj, Draft(other))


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
        obj = model.in_hand(context)
        known = obj is not None and self.variable in obj.strutwork_walls.variables
        return ["variable", "value"] + ["remove"] * known

    def change(self, context: Any, obj: Any) -> None:
        model.set_variable(context, obj, self.variable.strip(), None if self.remove else self.value)


class SetFloor(Edit):
    """Put floor slabs under the rooms, or take them away"""

    bl_idname = "strutwork.walls_set_floor"
    bl_label = "Floor Slabs"

    thickness: bpy.props.StringProperty(name="Thickness", description=LENGTH, default="20 cm")
    remove: BoolProperty(name="Remove", description="Take them away", options={"SKIP_SAVE"})

    def change(self, context: Any, obj: Any) -> None:
        draft = model.draft_of(obj, settle=False)
        draft.set_floor(
            None if self.remove else fields.typed_length(context.scene, draft, self.thickness)
        )
        self.commit(context, obj, draft)


class Rebuild(Edit):
    """Make the mesh again from the sketch, without any edits by hand"""

    bl_idname = "strutwork.walls_rebuild"
    bl_label = "Rebuild Mesh"

    def change(self, context: Any, obj: Any) -> None:
        solution = model.load(obj).solution
        model.store(context, obj, storage.peek(obj, "text"), solution)


CLASSES = (
    AddOpening,
    EditWall,
    SplitWall,
    Delete,
    NextSolution,
    SetVariable,
    SetFloor,
    Rebuild,
)
