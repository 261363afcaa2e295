"""Adds, changes and removes a site's supports, loads and ribs."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)

from strutwork import InputError
from strutwork.arrays import Floats, norm

from ..scene.units import Units, as_typed
from ..task import Action
from . import live, model
from .model import Model
from .operators import has_site

if TYPE_CHECKING:
    from strutwork.frame.places import Place

FIXED = [
    ("XYZ", "Pinned", "Held every way"),
    ("Z", "Bearing", "Held along the site's z alone, so it takes no thrust"),
    ("Y", "Roller along X", "Held along the site's y alone, as under a plane truss"),
    ("X", "Roller along Y", "Held along the site's x alone"),
    ("XY", "Sideways", "Held along x and y, but not along z"),
    ("XZ", "Sliding along Y", "Held along x and z"),
    ("YZ", "Sliding along X", "Held along y and z"),
]
_PARTS = [
    (name.upper(), name.title(), f"One {name}")
    for name in ("support", "load", "rib", "edge", "corner", "hole")
]


def vector(name: str, description: str, subtype: str = "TRANSLATION") -> Any:
    return FloatVectorProperty(
        name=name, description=description, subtype=subtype, options={"SKIP_SAVE"}
    )


def index_property() -> Any:
    return IntProperty(name="Index", description="Its place in the list, from 0", min=0)


def in_metres(context: Any, values: Any) -> Floats:
    metres = Units.of(context.scene).metres
    return np.array([as_typed(value * metres) for value in values])


def per(place: Place) -> str:
    """What follows the unit of a force that is spread over this place."""
    return "" if place.is_point else "/m" + "²" * place.area


def parts_of(found: Model, what: str) -> list[Any]:
    """The "support"s, "load"s, "hole"s, "rib"s, or "edge"s that have a sag of their own."""
    return list(getattr(found.settings if what in ("rib", "edge") else found.site, f"{what}s", ()))


def with_parts(found: Model, what: str, parts: list[Any]) -> Model:
    holder = "site" if what in ("support", "load") else "settings"
    given: Any = {f"{what}s": parts}
    return replace(found, **{holder: replace(getattr(found, holder), **given)})


def part_at(found: Model, what: str, index: int) -> Any:
    if index >= len(parts := parts_of(found, what)):
        raise InputError(f"There is no {what} with the index {index}: the site has {len(parts)}.")
    return parts[index]


def with_part(found: Model, what: str, index: int, **changes: Any) -> Model:
    parts = parts_of(found, what)
    parts[index] = replace(part_at(found, what, index), **changes)
    return with_parts(found, what, parts)


class SiteAction(Action):
    """Changes the site in hand. A subclass gives `changed`."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return has_site(cls, context)

    def changed(self, context: Any, found: Model) -> Model:
        raise NotImplementedError

    def act(self, context: Any) -> None:
        obj = model.site_in_hand(context)
        live.change(context, obj, self.changed(context, model.model_of(obj)))


def unused_pick() -> Any:
    return BoolProperty(description="Accepted, and does nothing", options={"HIDDEN", "SKIP_SAVE"})


class _Ends:
    at: vector("At", "Its place, or the start of its line, along the site's own axes")
    to: vector("To", "The end of its line. Leave it out for a point")
    pick: unused_pick()


class _Placing(SiteAction):
    """Places one `what` at a point or along a line. At a point that has one, it removes that."""

    what = ""

    def made(self, found: Model, place: Place) -> Any:
        raise NotImplementedError

    @classmethod
    def place(cls, found: Model, ends: Floats) -> Place:
        """Between places on the outline it follows a curve, and a vault's wall turns corners."""
        from strutwork.frame.places import Place
        from strutwork.site.paths import corners

        site = found.site
        if norm(ends[1] - ends[0]) <= site.tolerance:
            return Place(ends[:1])
        if cls.what == "support" or not found.is_vault:
            edge = site.edge(*ends)
            on_edge = np.abs(edge.points[[0, -1]] - ends).max() <= site.tolerance
            if on_edge and (len(corners(edge.points)) == 2 or found.is_vault):
                return edge
        return Place(ends)

    def changed(self, context: Any, found: Model) -> Model:
        is_line = self.properties.is_property_set("to")
        ends = np.array(
            [in_metres(context, end) for end in (self.at, self.to if is_line else self.at)]
        )
        place, parts = self.place(found, ends), parts_of(found, self.what)
        near = 10 * found.site.tolerance
        flat = [1, 1, not found.is_vault]

        def gap(points: Floats, part: Any) -> float:
            from strutwork.site.paths import nearest

            return float(nearest(part.place.points * flat, points * flat)[0].max())

        if place.is_point:
            there = [p for p in parts if gap(place.points, p) <= near and self.replaces(p)]
            if there:
                return with_parts(found, self.what, [p for p in parts if p is not there[-1]])
        new = self.made(found, place)
        if self.what == "support":
            parts = [part for part in parts if gap(part.place.points, new) > near]
        return with_parts(found, self.what, [*parts, new])

    def replaces(self, part: Any) -> bool:
        """Whether placing another on this part removes it."""
        return True


class PlaceSupport(_Ends, _Placing):
    """Add a support at a point or along a line. At a point that has one, remove it"""

    bl_idname = "strutwork.site_support"
    bl_label = "Place Support"
    what = "support"

    fixed: EnumProperty(name="Held", description="The ways that it cannot move", items=FIXED)

    def made(self, found: Model, place: Place) -> Any:
        from strutwork.frame.places import PlacedSupport

        return PlacedSupport(place, self.fixed.lower())


class _Force:
    force: vector(
        "Force (kN or kN/m)", "Along the site's own axes; of a line, for each metre", "XYZ"
    )
    case: StringProperty(
        name="Case", description="A layout's load case. A load with none is always there", maxlen=60
    )


class PlaceLoad(_Ends, _Force, _Placing):
    """Add a load, of 10 kN at first, at a point or along a line. Where there is one, remove it"""

    bl_idname = "strutwork.site_load"
    bl_label = "Place Load"
    what = "load"

    def replaces(self, part: Any) -> bool:
        return part.case == self.case.strip() and not self.properties.is_property_set("force")

    def made(self, found: Model, place: Place) -> Any:
        from strutwork.frame.places import PlacedLoad

        if not self.properties.is_property_set("force"):
            self.force = (0, -10, 0) if found.is_plane else (0, 0, -10)
        return PlacedLoad(place, np.array([*map(as_typed, self.force)]), self.case.strip())


def factor_property() -> Any:
    text = "About how many times the usual thrust its members draw"
    return FloatProperty(
        name="Thrust (×)", description=text, default=5, min=1, max=100, soft_max=30
    )


class RemovePart(SiteAction):
    """Remove this from the site"""

    bl_idname = "strutwork.site_remove"
    bl_label = "Remove from Site"

    what: EnumProperty(name="What", description="An edge loses its own sag", items=_PARTS)
    index: index_property()

    def changed(self, context: Any, found: Model) -> Model:
        from strutwork.site.reshaping import without_corner, without_hole

        if self.what == "CORNER":
            site = without_corner(found.site, self.index)
            if len(site.holes) == len(found.site.holes):
                return model.reshaped(found, site)
            return replace(found, site=site)
        if self.what == "HOLE":
            return replace(found, site=without_hole(found.site, self.index))
        gone = part_at(found, what := self.what.lower(), self.index)
        return with_parts(found, what, [each for each in parts_of(found, what) if each is not gone])


class HoldSupport(SiteAction):
    """Choose the ways that this support is held"""

    bl_idname = "strutwork.site_set_support"
    bl_label = "Set Support"

    index: index_property()
    fixed: EnumProperty(name="Held", description="The ways that it cannot move", items=FIXED)

    def changed(self, context: Any, found: Model) -> Model:
        return with_part(found, "support", self.index, fixed=self.fixed.lower())


class SetLoad(_Force, SiteAction):
    """Change this load's force and its case"""

    bl_idname = "strutwork.site_set_load"
    bl_label = "Set Load"

    index: index_property()

    def invoke(self, context: Any, event: Any) -> set[str]:
        found = model.shown(model.site_in_hand(context))
        if not isinstance(found, Model) or self.index >= len(found.site.loads):
            return self.execute(context)
        load = found.site.loads[self.index]
        self.force, self.case, self._per = load.force, load.case, per(load.place)
        return context.window_manager.invoke_props_dialog(self)

    def draw(self, context: Any) -> None:
        text = f"Force (kN{getattr(self, '_per', '')})"
        self.layout.column().prop(self, "force", text=text)
        self.layout.prop(self, "case")

    def changed(self, context: Any, found: Model) -> Model:
        given: dict[str, Any] = {
            "force": np.array([*map(as_typed, self.force)]),
            "case": self.case.strip(),
        }
        given = {key: value for key, value in given.items() if self.properties.is_property_set(key)}
        return with_part(found, "load", self.index, **given)


CLASSES = PlaceSupport, PlaceLoad, RemovePart, HoldSupport, SetLoad
