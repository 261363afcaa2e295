"""The procedures that limit, vary and improve a structure."""

from __future__ import annotations

from functools import partial
from math import dist
from typing import TYPE_CHECKING, Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty

from strutwork import InputError, statics
from strutwork.progress import Steps, steps_of, stepwise

from ..scene.units import as_typed, figure
from ..task import Apply, Task
from ..viewport.overlay import redraw
from . import model
from .clicking import name_property
from .lengthy import Lengthy
from .operators import Action
from .quantities import metres_of, tidy, typed
from .structure_operators import Procedure, force_property

if TYPE_CHECKING:
    from strutwork.statics import Sketch


def _structure_of(sketch: Sketch, rod: str) -> str:
    """The funicular or truss that a rod belongs to; empty if it was made by hand."""
    owner = sketch.owner(rod) if rod in sketch.rods else ""
    return owner if isinstance(sketch.parts.get(owner), statics.parts.Structure) else ""


def _handle(sketch: Sketch) -> str | None:
    """A point whose domain shows the limits."""
    from strutwork.statics.optimisation import free_points

    return next(iter(free_points(sketch)), None)


class Area(Procedure):
    """Outline a buildable area, and keep all rods inside it"""

    bl_idname = "strutwork.statics_area"
    bl_label = "Buildable Area"
    offered, rearranges = ("keep",), True

    keep: BoolProperty(
        name="Keep Rods Inside", description="Limit the rods that exist now", default=True
    )

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [("spot", "a corner"), ("spot", "the next"), ("spot", "the next")]

    def repeats(self) -> bool:
        return True

    @stepwise
    def build(self, sketch: Sketch, spots: list[Any], metres: float) -> Steps[str | None]:
        name = statics.procedures.buildable_area(sketch, sketch.fresh("area"), *spots)
        if self.keep and sketch.rods:
            yield from steps_of(
                statics.procedures.keep_inside, sketch, sketch.fresh("inside"), name
            )
        return _handle(sketch)


class Limit(Procedure):
    """Keep a rod in compression, in tension, under a force, or inside the buildable area"""

    bl_idname = "strutwork.statics_limit"
    bl_label = "Limit"
    offered = "kind", "cap", "whole"

    kind: EnumProperty(
        name="Kind",
        description="What the rod must keep to",
        items=[
            ("CAP", "Cap Force", "Its force stays within the cap"),
            ("COMPRESSION", "Compression", "It is never pulled"),
            ("TENSION", "Tension", "It is never pressed"),
            ("INSIDE", "Inside Area", "All of it stays inside the newest buildable area"),
        ],
    )
    cap: FloatProperty(name="Cap (kN)", description="0 for its present force", min=0)
    whole: BoolProperty(name="Whole Structure", description="Limit every rod of its structure")

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [("rod", "a rod")]

    @stepwise
    def build(self, sketch: Sketch, spots: list[Any], metres: float) -> Steps[str | None]:
        from strutwork.statics.procedures.elements import rods_of

        make, name = statics.procedures, sketch.fresh(self.kind.lower())
        rods = [*filter(None, [_structure_of(sketch, spots[0])])] if self.whole else spots
        if self.kind == "CAP":
            now = max(
                abs(complex(*sketch.vector(sketch.rods[rod][0]))) for rod in rods_of(sketch, rods)
            )
            yield from steps_of(make.cap_force, sketch, name, as_typed(self.cap) or now, *rods)
        elif self.kind != "INSIDE":
            yield from steps_of(getattr(make, f"keep_{self.kind.lower()}"), sketch, name, *rods)
        elif areas := sketch.parts_of("area"):
            yield from steps_of(make.keep_inside, sketch, name, areas[-1], *rods)
        else:
            raise InputError("There is no buildable area. Outline one with the Area tool.")
        return _handle(sketch)


class Bending(Procedure):
    """Draw the bending moments of a member whose axis is off its thrust line"""

    bl_idname = "strutwork.statics_bending"
    bl_label = "Bending"
    is_tried = True

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [
            ("thrust", "the thrust line"),
            ("spot", "the axis's start"),
            ("spot", "its next point"),
        ]

    def repeats(self) -> bool:
        return True

    def build(self, sketch: Sketch, spots: list[Any], metres: float) -> None:
        thrust, owner = spots[0], _structure_of(sketch, spots[0])
        part = sketch.parts.get(owner)
        if isinstance(part, statics.parts.Funicular) and thrust in part.thrust_line:
            thrust = owner
        statics.procedures.bending(sketch, sketch.fresh("member"), spots[1:], thrust)


class LeastLoadPath(Task):
    """Move the free points, within their domains, to where the structure needs least material"""

    bl_idname = "strutwork.statics_least_load_path"
    bl_label = "Least Load Path"

    points: name_property(
        "Points", "Those that may move; empty for poles, crowns and unloaded nodes"
    )

    def steps(self, context: Any) -> Steps[Apply]:
        from strutwork.statics.procedures.limits import least_load_path_rounds

        found = model.in_hand(context)[1]
        better, before = found.sketch.copy(), found.diagrams.frame().load_path
        after = yield from least_load_path_rounds(better, *self.points.split())

        def apply(context: Any) -> None:
            model.store(model.writable(context), better)
            redraw(context)
            saved = f"{figure(100 * (1 - after / before))} % less" if after < before else "no less"
            self.report({"INFO"}, f"The least load path near here is {saved}")

        return apply


class SetLoad(Lengthy):
    """Change a load"""

    bl_idname = "strutwork.statics_set_load"
    bl_label = "Set Load"

    load: name_property("Load", "The load to change")
    force: force_property("Force (kN)", "The total, or what is on each metre", 10)
    per_metre: BoolProperty(
        name="Per Metre",
        description="The force is on each metre of a line load",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def draw(self: Any, context: Any) -> None:
        unit = "kN/m" if self.per_metre else "kN"
        self.layout.column().prop(self, "force", text=f"{self.load} ({unit})")

    def invoke(self, context: Any, event: Any) -> set[str]:
        return context.window_manager.invoke_props_dialog(self)

    @stepwise
    def act(self, context: Any) -> Steps[None]:
        (obj, found), length = model.in_hand(context), 1.0
        if self.per_metre:
            part = found.sketch.parts_by_name(statics.parts.DistributedLoad).get(self.load)
            if part is None:
                raise InputError(f"{self.load} is no line load, so it has only a total.")
            ends = (found.sketch.points[end] for end in part.ends)
            length = metres_of(context, obj) * dist(*ends)
        total = [tidy(each * length) for each in typed(self.force)]
        change = partial(statics.procedures.set_load, load=self.load, force=total)
        yield from model.changing(context, change)


class Refine(Lengthy):
    """Halve each strip of the load, and refine the funicular that carries it"""

    bl_idname = "strutwork.statics_refine"
    bl_label = "Refine Load"

    load: name_property("Load", "The distributed load")

    @stepwise
    def act(self, context: Any) -> Steps[None]:
        yield from model.changing(context, partial(statics.procedures.refine, load=self.load))


class SaveCase(Action):
    """Name the present loads as a load case"""

    bl_idname = "strutwork.statics_save_case"
    bl_label = "Save Load Case"

    name: StringProperty(
        name="Name", description="A case of this name is replaced", options={"SKIP_SAVE"}
    )

    def act(self, context: Any) -> None:
        with model.editing(context) as sketch:
            name = "-".join(self.name.split()) or sketch.fresh("case")
            statics.procedures.load_case(sketch, name)

    def invoke(self, context: Any, event: Any) -> set[str]:
        return context.window_manager.invoke_props_dialog(self)


class UseCase(Lengthy):
    """Give the loads the values of this case"""

    bl_idname = "strutwork.statics_use_case"
    bl_label = "Use Load Case"

    name: name_property("Name", "The load case")

    @stepwise
    def act(self, context: Any) -> Steps[None]:
        yield from model.changing(context, partial(statics.procedures.use_case, name=self.name))


CLASSES = Area, Limit, Bending, LeastLoadPath, SetLoad, Refine, SaveCase, UseCase
