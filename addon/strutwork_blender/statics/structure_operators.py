"""The procedures that place points, loads, supports and structures."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, IntProperty

from strutwork import InputError, statics
from strutwork.arrays import Floats
from strutwork.progress import Steps, steps_of, stepwise

from ..scene.units import as_typed
from ..viewport.drawing import Layer
from . import decks, model, previews
from .additions import add_line_load, add_point_load, add_support, spread
from .clicking import Click, Clicks, name_property
from .quantities import metres_of

if TYPE_CHECKING:
    from strutwork.statics import Sketch


def force_property(label: str, description: str, down: float) -> Any:
    return FloatVectorProperty(
        name=label, description=description, size=2, subtype="XYZ", default=(0, -down)
    )


class Procedure(Clicks):
    """Its clicks become `points`. `build` does the work, and may return the point to pick."""

    points: name_property("Points", "Names, or positions such as (4 0), in the order of the clicks")

    #: The properties that the sidebar offers while the tool is in hand.
    offered: tuple[str, ...] = ()
    #: Whether it changes the force diagram enough to lay that out again.
    rearranges = False

    def take(self, context: Any, clicks: list[Click]) -> None:
        self.points = " ".join(
            click.name or f"({click.at[0]!r} {click.at[1]!r})" for click in clicks
        )

    def build(self, sketch: Sketch, spots: list[Any], metres: float) -> str | None:
        raise NotImplementedError

    @stepwise
    def change(self, sketch: Sketch) -> Steps[str | None]:
        from strutwork.statics.plan import read_spots

        context = bpy.context
        spots, wanted = read_spots(self.points), self.wanted(context)
        if len(spots) < len(wanted) or (len(spots) > len(wanted) and not self.repeats()):
            asked = (words.partition(", or")[0] for _, words in wanted)
            raise InputError(f"{self.bl_label} needs {', '.join(asked)}.")
        for spot, (kind, words) in zip(spots, wanted + wanted[-1:] * len(spots), strict=False):
            if kind != "spot" and not isinstance(spot, str):
                raise InputError(f"Give {words} by its name.")
        metres = metres_of(context, model.in_hand(context)[0])
        return (yield from steps_of(self.build, sketch, spots, metres))

    @stepwise
    def act(self, context: Any) -> Steps[None]:
        yield from steps_of(super().act, context)
        if self.rearranges:
            model.arrange(context, model.in_hand(context)[0])


def _xy(sketch: Sketch, spot: Any) -> complex:
    if isinstance(spot, str):
        sketch.require(spot, "form")
    return complex(*(sketch.points[spot] if isinstance(spot, str) else spot))


def _depth(a: complex, b: complex, top: complex) -> float:
    """How far a point is to the left of the line from a to b."""
    return 0.0 if a == b else float(f"{((top - a) * (b - a).conjugate()).imag / abs(b - a):.12g}")


_CARRY = BoolProperty(
    name="Carry", description="Put it on a funicular or truss that it crosses", default=True
)


class PointLoad(Procedure):
    """Put a load on a node, or anywhere"""

    bl_idname = "strutwork.statics_point_load"
    bl_label = "Point Load"
    rearranges = True

    force: force_property("Force (kN)", "Along the sketch's x and y", 10)
    carry: _CARRY

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [("spot", "its place")]

    @stepwise
    def build(self, sketch: Sketch, spots: list[Any], metres: float) -> Steps[None]:
        yield from steps_of(add_point_load, sketch, spots[0], self.force, self.carry)


class LineLoad(Procedure):
    """Spread a load evenly along a segment"""

    bl_idname = "strutwork.statics_line_load"
    bl_label = "Line Load"
    rearranges = True

    intensity: force_property("Load (kN/m)", "On each metre of the segment", 2)
    strips: IntProperty(name="Strips", description="How many forces", default=6, min=1, max=2000)
    carry: _CARRY

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [("spot", "its start"), ("spot", "its end")]

    @stepwise
    def build(self, sketch: Sketch, spots: list[Any], metres: float) -> Steps[None]:
        given = self.intensity, metres, self.strips, self.carry
        yield from steps_of(add_line_load, sketch, spots, *given)


class Support(Procedure):
    """Put a pin or a roller under a point, or change the one that is there"""

    bl_idname = "strutwork.statics_support"
    bl_label = "Support"

    kind: EnumProperty(
        name="Kind",
        description="What the support can push against",
        items=[
            ("ROLLER", "Roller", "Its reaction is square to its bed. A funicular gets a tie"),
            ("PIN", "Pin", "Its reaction may point any way"),
        ],
    )
    slope: FloatProperty(name="Slope", description="Of a roller's bed", subtype="ANGLE")

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [("spot", "the point to support")]

    @stepwise
    def build(self, sketch: Sketch, spots: list[Any], metres: float) -> Steps[None]:
        yield from steps_of(add_support, sketch, spots[0], self.kind, self.slope)


class _Structure(Procedure):
    rearranges = is_tried = True
    # Or a click that misses a dimension would start a second structure.
    then = "strutwork.statics_points"

    load: FloatProperty(
        name="Load (kN/m)",
        description="On each metre between the supports, if no load is waiting",
        default=2,
    )

    def guiding(self, places: Floats) -> Floats:
        return places if len(places) < 2 else np.vstack([places, places.mean(axis=0)])

    def typed_place(self, text: str, path: Floats, pointed: Floats, read: Any) -> Floats:
        """A bare length is the span, and then the height at its middle, as the dimensions are."""
        from strutwork.statics.procedures.dimensions import Axes

        if not len(path) or set(text) & set(";<"):
            return super().typed_place(text, path[:1], pointed, read)
        size, (a, b) = read(text), (complex(x, y) for x, y, _ in [*path, pointed][:2])
        if len(path) == 2:
            axes = Axes.between(a, b, isinstance(self, Funicular))
            at = axes.place(0.5, size if axes.up.imag >= 0 else -size)
        else:
            axes = Axes.between(a, a + 1 if a == b else b, True)
            at = a + axes.chord + (size - axes.span) * axes.along
        return np.array([at.real, at.imag, 0.0])

    def outline(self, a: complex, b: complex, top: complex) -> tuple[Any, list[complex]]:
        """Its rods and its nodes, without building it."""
        raise NotImplementedError

    def preview(self, context: Any, clicks: list[Click]) -> Layer | None:
        if len(clicks) < 2:
            return None
        a, b, *top = (complex(*click.at) for click in clicks)
        is_funicular = isinstance(self, Funicular)
        if (
            top
            and is_funicular
            and statics.procedures.waiting_loads(model.in_hand(context)[1].sketch)
        ):
            return super().preview(context, clicks)
        rods, nodes = self.outline(a, b, *top) if top else ([(a, b)], [a, b])
        return previews.structure(context, rods, nodes, is_funicular)

    def loaded(
        self, sketch: Sketch, spots: list[Any], metres: float, strips: int
    ) -> Steps[list[Any]]:
        """The supports. If no load waits, they become the ends of a new one, which follows them."""
        if statics.procedures.waiting_loads(sketch) or not self.load:
            return spots[:2]
        name = yield from spread(sketch, spots[:2], (0.0, -as_typed(self.load)), metres, strips)
        return list(sketch.parts_by_name(statics.parts.DistributedLoad)[name].ends)


class Funicular(_Structure):
    """Build the arch or the cable that follows the waiting loads"""

    bl_idname = "strutwork.statics_funicular"
    bl_label = "Funicular"
    offered = "load", "crowd", "strips", "control", "deck", "posts"

    control: EnumProperty(
        name="Control",
        description="What shapes it afterwards",
        items=[
            ("CROWN", "Three Points", "It passes through the supports and the crown"),
            ("BETWEEN", "Pole", "It passes through the supports, and its pole slides on a line"),
            ("FREE", "Free Pole", "Its pole goes anywhere, and its far end rises and falls"),
        ],
    )
    posts: BoolProperty(name="Posts", description="Leave the loads in place, on posts or hangers")
    deck: BoolProperty(
        name="Tied, with Deck",
        description="Load a deck that hangs from it, and that ties its ends on a pin and a roller",
    )
    crowd: FloatProperty(
        name="Crowd (kN/m)",
        description="Check also puts this on all of the deck, and on each half. It shapes nothing",
        min=0,
    )
    strips: IntProperty(
        name="Strips",
        description="How many forces its own load is cut into. Each has a node, and a hanger",
        default=8,
        min=1,
        max=2000,
        soft_max=40,
    )

    @stepwise
    def act(self, context: Any) -> Steps[None]:
        yield from steps_of(super().act, context)
        if self.deck and self.crowd:
            obj, found = model.in_hand(context)
            name = found.sketch.parts_of("funicular")[-1]
            decks.add_crowd(context, obj, found.sketch, name, as_typed(self.crowd))
        elif self.crowd:
            self.report({"WARNING"}, "The crowd is left out, as there is no deck to carry it.")

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        words = "one support", "the other, or type the span", "its crown, or type the rise"
        return [("spot", each) for each in words]

    def outline(self, a: complex, b: complex, top: complex) -> tuple[Any, list[complex]]:
        return previews.funicular(a, b, top, self.strips, self.deck or self.posts)

    @stepwise
    def build(self, sketch: Sketch, spots: list[Any], metres: float) -> Steps[str | None]:
        make = statics.procedures
        a, b = yield from self.loaded(sketch, spots, metres, self.strips)
        start, end, crown = (_xy(sketch, spot) for spot in spots)
        is_arch = (start != end and ((crown - start) / (end - start)).imag * (end - start).real) > 0
        name = sketch.fresh("arch" if is_arch else "cable")
        carried = {"posts": self.posts, "deck": self.deck}
        trial = sketch if self.control == "CROWN" else sketch.copy()
        yield from steps_of(make.funicular_through, trial, name, a, spots[2], b, **carried)
        part = trial.parts_by_name(statics.parts.Funicular)[name]
        if trial is sketch:
            return None if self.deck else part.crown
        line = part.load_line
        pole, first, last = (complex(*trial.points[p]) for p in (f"{name}.pole", line[1], line[-2]))
        pole -= (first + last) / 2
        by_pole = make.funicular if self.control == "FREE" else make.funicular_between
        yield from steps_of(by_pole, sketch, name, a, b, (pole.real, pole.imag), **carried)
        return f"{name}.pole"


class Truss(_Structure):
    """Build a truss that carries the waiting loads"""

    bl_idname = "strutwork.statics_truss"
    bl_label = "Truss"
    offered = "load", "kind", "panels"

    kind: EnumProperty(
        name="Kind",
        description="The pattern of its web",
        items=[
            ("PRATT", "Pratt", "Verticals, and diagonals that fall towards the middle"),
            ("HOWE", "Howe", "Verticals, and diagonals that rise towards the middle"),
            ("WARREN", "Warren", "Diagonals only"),
        ],
    )
    panels: IntProperty(name="Panels", description="Along the span", default=6, min=1, max=200)

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        words = "one support", "the other, or type the span", "its far chord, or type the depth"
        return [("spot", each) for each in words]

    def outline(self, a: complex, b: complex, top: complex) -> tuple[Any, list[complex]]:
        return previews.truss(self.kind.lower(), a, b, self.panels, _depth(a, b, top))

    @stepwise
    def build(self, sketch: Sketch, spots: list[Any], metres: float) -> Steps[None]:
        depth = _depth(*(_xy(sketch, spot) for spot in spots))
        a, b = yield from self.loaded(sketch, spots, metres, self.panels)
        make = getattr(statics.procedures, self.kind.lower())
        yield from steps_of(make, sketch, sketch.fresh("truss"), a, b, self.panels, depth)


class JoinStructures(Procedure):
    """Make one structure of two, by a loose force of each"""

    bl_idname = "strutwork.statics_join_structures"
    bl_label = "Join Structures"
    rearranges = True

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [("arrow", "a force of one structure"), ("arrow", "a force of the other")]

    def build(self, sketch: Sketch, spots: list[Any], metres: float) -> None:
        statics.procedures.join_structures(sketch, sketch.fresh("joint"), spots)


_GEOMETRY = {
    "MIDPOINT": ("Midpoint", "one end", "the other"),
    "MIRROR": ("Mirror", "the point", "a point of the axis", "another"),
    "AT": ("At a Distance", "the point", "one end of the segment", "the other"),
    "WITHIN": ("Within a Distance", "the point", "one end of the segment", "the other"),
    "BEYOND": ("Beyond a Distance", "the point", "one end of the segment", "the other"),
    "INSIDE": ("Inside a Polygon", "the point", "a corner", "the next", "the next"),
}


class Geometry(Procedure):
    """Make a midpoint or a mirror image, or hold a point near a segment or inside a polygon"""

    bl_idname = "strutwork.statics_geometry"
    bl_label = "Geometry"
    offered = "kind", "distance"

    kind: EnumProperty(
        name="Kind",
        description="The construction",
        items=[
            (key, label, f"Click {', '.join(rest)}") for key, (label, *rest) in _GEOMETRY.items()
        ],
    )
    distance: FloatProperty(
        name="Distance (length or kN)",
        description="From the segment, in its diagram's units",
        default=1,
        min=0,
    )

    def wanted(self, context: Any) -> list[tuple[str, str]]:
        return [("point", words) for words in _GEOMETRY[self.kind][1:]]

    def repeats(self) -> bool:
        return self.kind == "INSIDE"

    def build(self, sketch: Sketch, spots: list[Any], metres: float) -> str:
        make, kind = statics.procedures, self.kind.lower()
        if kind in ("midpoint", "mirror"):
            return getattr(make, kind)(sketch, sketch.fresh("m"), *spots)
        if kind == "inside":
            make.inside(sketch, *spots)
        else:
            point, a, b = spots
            make.distance_from_segment(sketch, point, a, b, as_typed(self.distance), kind)
        return spots[0]


CLASSES = PointLoad, LineLoad, Support, Funicular, Truss, JoinStructures, Geometry
