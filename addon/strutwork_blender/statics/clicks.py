"""The paper's native operations, each from a few clicks."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from bpy.props import BoolProperty, EnumProperty

from strutwork import statics
from strutwork.errors import counted
from strutwork.progress import Steps, steps_of, stepwise

from ..scene.units import as_typed
from . import decks, model
from .clicking import Click, Clicks, name_property, place_property
from .lengthy import Lengthy
from .settings import COMBINE_ITEMS, FOLLOWER_ITEMS, REGION_ITEMS, REGIONS

if TYPE_CHECKING:
    from strutwork.statics import Sketch


def point_for(sketch: Sketch, name: str, at: Any, in_force: bool) -> str:
    """The named point; with no name, a new one."""
    if name:
        return name
    create = sketch.force_point if in_force else sketch.form_point
    return create(sketch.fresh("q" if in_force else "p"), [as_typed(each) for each in at])


class Constrain(Clicks):
    """Keep a point in a region"""

    bl_idname = "strutwork.statics_constrain"
    bl_label = "Constrain"
    is_tried = True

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
    is_tried = True

    node: name_property("Node", "The form point; leave it empty for a new one")
    node_at: place_property("Node At", "Where a new node goes", "LENGTH")
    tail: name_property("Tail", "The force point where it starts; empty for a new one")
    tail_at: place_property("Tail At (kN)", "Where a new tail goes")
    head: name_property("Head", "The force point where it ends; empty for a new one")
    head_at: place_property("Head At (kN)", "Where a new head goes")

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
    is_tried = True

    force: name_property("Force", "The force to resolve")
    via: name_property("Via", "The force point between its parts; empty for a new one")
    via_at: place_property("Via At (kN)", "Where a new point goes")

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
    is_tried = True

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


class Remove(Lengthy):
    """Take this away, with all that was made for it"""

    bl_idname = "strutwork.statics_remove"
    bl_label = "Remove"

    element: name_property("Element", "A load, structure, limit, load case or other element")
    whole: BoolProperty(
        name="With What Needs It",
        description="Also take away a structure's limits, or a point's forces and rods",
        options={"SKIP_SAVE"},
    )

    @stepwise
    def act(self, context: Any) -> Steps[None]:
        from strutwork.statics.rebuild import remove_part, remove_point

        name, before = self.element, model.in_hand(context)[1].sketch
        change, is_needed = partial(statics.Sketch.remove, name=name), False
        if self.whole and name in before.parts:
            change = partial(remove_part, name=name, with_dependents=True)
        elif is_needed := self.whole and _is_needed(before, name):
            change = partial(remove_point, point=name)
        yield from model.changing(context, change)
        if isinstance(before.parts.get(name), statics.parts.Structure):
            obj, found = model.in_hand(context)
            crowds = ["its crowd"] * decks.drop_stray_crowds(obj, found.sketch)
            self.report({"INFO"}, _removed(before, found.sketch, name, crowds))
        elif is_needed:
            after = model.in_hand(context)[1].sketch
            rods = counted(len(before.rods) - len(after.rods), "rod")
            parts = "".join(f", {part}" for part in before.parts if part not in after.parts)
            said = (
                f"Removed {name}, with {rods}{parts} and the forces and constraints that need it."
            )
            self.report({"INFO"}, said)


def _is_needed(sketch: Sketch, name: str) -> bool:
    """Whether it is a point that a force, a constraint or a part names."""
    if name not in sketch.points:
        return False
    in_part = any(name in part.needed_points for part in sketch.parts.values())
    return bool(sketch.uses[name] or sketch.children[name] or in_part)


def _removed(before: Sketch, after: Sketch, structure: str, more: list[str]) -> str:
    """What went with a structure, and what stays."""
    waiting, supports = statics.procedures.waiting_loads, before.parts_of("support")
    gone = [n for n in before.parts if n not in (*after.parts, *supports, structure)] + more
    loads = [name for name in waiting(after) if name not in waiting(before)]
    said = f"Removed all of {structure}" + f", with {', '.join(gone)}" * bool(gone) + "."
    if not loads:
        return said
    stay = f"load {loads[0]} stays" if len(loads) == 1 else f"loads {', '.join(loads)} stay"
    return f"{said} Its {stay}, for the next funicular or truss."


class Delete(Clicks):
    """Remove a point, a force or a rod"""

    bl_idname = "strutwork.statics_delete"
    bl_label = "Delete Element"

    element: name_property("Element", "The point, force or rod")

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [("any", "a point, a force or a rod")]

    def take(self, context: Any, clicks: list[Click]) -> None:
        self.element = clicks[0].name

    @stepwise
    def change(self, sketch: Sketch) -> Steps[None]:
        yield from steps_of(sketch.remove, self.element)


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
