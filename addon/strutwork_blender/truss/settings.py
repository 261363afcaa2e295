"""What a truss's object remembers of its display, and what the tools are set to."""

from __future__ import annotations

import math
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    PointerProperty,
)

from ..viewport.overlay import redrawing

#: Kilonewtons, for a load that has no size yet.
USUAL_LOAD = 10.0


def size_property(name: str = "Size (kN)", **options: Any) -> Any:
    text = "The size of a load, in kilonewtons"
    return FloatProperty(name=name, description=text, default=USUAL_LOAD, step=100, **options)


def angle_property(description: str, degrees: float) -> Any:
    default = math.radians(degrees)
    return FloatProperty(
        name="Angle", description=description, subtype="ANGLE", default=default, step=500
    )


def load_angle_property() -> Any:
    return angle_property("The way that the load acts, anticlockwise from the right", -90)


def roller_angle_property() -> Any:
    return angle_property("The line of a roller's reaction, anticlockwise from the right", 90)


def support_property() -> Any:
    kinds = [
        ("PIN", "Pin", "Holds the node both ways"),
        ("ROLLER", "Roller", "Holds the node along one line"),
        ("NONE", "None", "Takes the node's support away"),
    ]
    return EnumProperty(name="Support", description="How the node is held", items=kinds)


def _switch(name: str, description: str, default: bool = True) -> Any:
    return BoolProperty(name=name, description=description, default=default, update=redrawing)


class TrussSettings(bpy.types.PropertyGroup):
    force_origin: FloatVectorProperty(
        name="Force Origin",
        description="Where the force diagram lies in the truss's plane",
        size=2,
        subtype="XYZ_LENGTH",
        update=redrawing,
    )
    force_scale: FloatProperty(
        name="Scale of 1 kN",
        description="The length that stands for one kilonewton",
        unit="LENGTH",
        default=1,
        min=1e-20,
        precision=4,
        step=0.1,
        update=redrawing,
    )
    show_names: _switch("Bow's Notation", "Name the spaces and the force diagram's points")
    show_forces: _switch("Bar Forces", "Write each bar's force on it", False)
    hold_supports: _switch("Supports", "Supports stay in place; otherwise they may rise and sink")
    hold_deck: _switch("Deck", "Level bars that run on from a support stay level")
    hold_verticals: _switch("Verticals", "Vertical bars stay vertical")


class TrussToolSettings(bpy.types.PropertyGroup):
    support: support_property()
    roller_angle: roller_angle_property()
    load: size_property()
    load_angle: load_angle_property()


def attach() -> None:
    bpy.types.Object.strutwork_truss = PointerProperty(type=TrussSettings)
    bpy.types.Scene.strutwork_truss = PointerProperty(type=TrussToolSettings)


def detach() -> None:
    del bpy.types.Object.strutwork_truss, bpy.types.Scene.strutwork_truss


CLASSES = TrussSettings, TrussToolSettings
