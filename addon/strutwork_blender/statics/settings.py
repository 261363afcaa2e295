"""How a sketch is laid out and shown, and what its tools do next."""

from __future__ import annotations

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    PointerProperty,
    StringProperty,
)

#: A region's label, and what each click after the first one picks.
REGIONS = {
    "straightedge": ("Straightedge", "a point of the line", "its direction's start", "its end"),
    "half-plane": ("Half-Plane", "a point of the edge", "its direction's start", "its end"),
    "compass": ("Compass", "the centre", "one end of the radius", "its other end"),
    "disc-inside": ("Inside Disc", "the centre", "one end of the radius", "its other end"),
    "disc-outside": ("Outside Disc", "the centre", "one end of the radius", "its other end"),
    "unit-compass": ("Unit Compass", "the centre"),
    "position": ("Position", "the point to stay on"),
    "facing": ("Facing", "a point of the edge", "the point to face"),
    "nearer": ("Nearer", "the point to be nearer to", "the other point"),
    "coincidence-condition": ("If Coincident", "the position", "a point", "another"),
    "half-plane-condition": (
        "If in Half-Plane",
        "the position",
        "the point to test",
        "a point of the edge",
        "its direction's start",
        "its end",
    ),
    "disc-inside-condition": (
        "If in Disc",
        "the position",
        "the point to test",
        "the centre",
        "one end of the radius",
        "its other end",
    ),
    "conjunction-condition": ("If Both Coincide", "the position", *["a point", "another"] * 2),
    "disjunction-condition": ("If Either Coincides", "the position", *["a point", "another"] * 2),
}
REGION_ITEMS = [
    (kind, label, f"Click the point to hold, then {', '.join(clicks)}")
    for kind, (label, *clicks) in REGIONS.items()
]
COMBINE_ITEMS = [
    ("AND", "And", "The point must also lie in this region"),
    ("OR", "Or", "The point may lie in this region instead of in its last constraint"),
]
FOLLOWER_ITEMS = [
    ("form", "Form", "A node moves to keep the rod parallel to its force"),
    ("force", "Force", "A force point moves to keep the force parallel to its rod"),
]
_DOMAINS = [
    ("solution", "Solution", "Where the point may go"),
    ("explicit", "Explicit", "What the constraints applied to the point allow"),
    ("strict", "Strict", "Where it may go without moving another point"),
    ("force", "Force", "Where it marks the side of its force"),
    ("reading-cycle", "Reading Cycle", "Where the forces keep their order round each node"),
    ("topological", "Topological", "Where the same rods cross"),
    ("consistency", "Consistency", "Where every descendant still has a place"),
]


class SketchSettings(bpy.types.PropertyGroup):
    picked: StringProperty(name="Point", description="The point whose domain is shaded")
    domain: EnumProperty(name="Domain", description="The domain to shade", items=_DOMAINS)
    force_origin: FloatVectorProperty(
        name="Force Origin",
        description="Where the force diagram's origin lies on the work plane",
        size=2,
        default=(12, 0),
        subtype="XYZ",
        unit="LENGTH",
    )
    force_scale: FloatProperty(
        name="Length per kN",
        description="How long one kilonewton is drawn",
        default=0.5,
        min=1e-9,
        unit="LENGTH",
    )
    divide: FloatProperty(
        name="Divide",
        description="New points right of this line go in the force diagram",
        default=6,
        unit="LENGTH",
    )
    show_forces: BoolProperty(name="Forces", description="Label rods and loads", default=True)
    show_dimensions: BoolProperty(
        name="Dimensions",
        description="Draw spans and heights. Click one to change it",
        default=True,
    )
    show_names: BoolProperty(name="Names", description="Label every point")


class ToolSettings(bpy.types.PropertyGroup):
    region: EnumProperty(name="Region", description="The region to apply", items=REGION_ITEMS)
    invert: BoolProperty(name="Invert", description="Keep the point out of the region")
    combine: EnumProperty(name="Combine", description="How it adds", items=COMBINE_ITEMS)
    follower: EnumProperty(name="Follower", description="What yields", items=FOLLOWER_ITEMS)


CLASSES = SketchSettings, ToolSettings
_OWNERS = bpy.types.Object, bpy.types.Scene


def attach() -> None:
    for owner, settings in zip(_OWNERS, CLASSES, strict=True):
        setattr(owner, "strutwork_statics", PointerProperty(type=settings))  # noqa: B010


def detach() -> None:
    for owner in _OWNERS:
        delattr(owner, "strutwork_statics")
