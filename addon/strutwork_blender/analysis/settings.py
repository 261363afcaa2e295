"""A frame's loads and sections, and what the overlay shows of its analysis."""

from __future__ import annotations

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    BoolVectorProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ..viewport.overlay import redraw, redrawing
from . import live, model

_SERIES = "CHS", "SHS", "ROUND", "TIMBER"


def _changed(settings: Any, context: Any) -> None:
    if model.is_frame(settings.id_data):
        model.refresh(context, settings.id_data)
    redraw(context)


def _resection(settings: Any, context: Any) -> None:
    """A series of timber sections needs timber, and one of steel sections a metal."""
    is_timber, kind = settings.material == "TIMBER", settings.sections
    if kind in _SERIES and settings.material != "CUSTOM" and is_timber != (kind == "TIMBER"):
        with live.paused():
            settings.material = "STEEL" if is_timber else "TIMBER"
    _changed(settings, context)


def _number(name: str, description: str, default: float, least: float, **more: Any) -> Any:
    more = {"max": 1e9, "update": _changed, "options": set(), **more}
    return FloatProperty(name=name, description=description, default=default, min=least, **more)


def _choice(
    name: str, description: str, *items: tuple[str, str, str], update: Any = _changed
) -> Any:
    return EnumProperty(
        name=name, description=description, items=items, update=update, options=set()
    )


def _switch(name: str, description: str, default: bool, update: Any = _changed) -> Any:
    return BoolProperty(
        name=name, description=description, default=default, update=update, options=set()
    )


def _text(name: str, description: str) -> Any:
    return StringProperty(name=name, description=description, update=_changed, options=set())


class Combination(bpy.types.PropertyGroup):
    name: _text("Name", "What the verdict calls it")
    factors: _text("Factors", "Each load case with its factor, as in: given=1.35, snow=1.5")


class FrameSettings(bpy.types.PropertyGroup):
    """Files store an enum item's number and leave out defaults, so neither may change."""

    live: _switch(
        "Live",
        f"Check again when the model or a setting changes, up to {model.LIVE_MEMBERS:,} members",
        False,
    )
    area_load: _number("Area Load (kN/m²)", "Downwards, on the true area, as cladding", 0, -1e9)
    plan_load: _number("Plan Load (kN/m²)", "Downwards, on the area in plan, always", 0, -1e9)
    self_weight: _switch("Self-Weight", "Add the weight of the members", True)
    own_loads: _switch(
        "Model's Loads",
        "Keep the point loads that the form was found for, which are its `load` attribute",
        True,
    )
    snow: _number("Snow (kN/m²)", "On the area in plan: on all of it, and on each half", 0, 0)
    wind: _number("Wind (kN/m²)", "A pressure that presses, sucks and blows from each side", 0, 0)
    width: _number("Strip (m)", "The width of roof that an upright plane frame carries", 1, 1e-3)
    permanent_factor: _number(
        "Permanent (×)", "The factor on weight and permanent cases", 1.35, 0.01
    )
    variable_factor: _number("Variable (×)", "The factor on snow, wind and other cases", 1.5, 0.01)
    combinations: CollectionProperty(
        type=Combination, name="Combinations", description="Any take the place of the ready ones"
    )
    case: _text("Case", "The combination whose forces are given, without factors. Empty for all")
    envelope: _switch("Envelope", "Draw the extremes of all combinations", False, redrawing)
    second_order: _switch("Second Order", "Give the forces of the deformed frame", False)
    joints: _choice(
        "Joints",
        "How the members are joined",
        ("PINNED", "Pinned", "Pins, but a member runs on through a node that only divides it"),
        ("RIGID", "Rigid", "Every joint passes moments"),
        ("AUTO", "Auto", "Pinned, unless that would be a mechanism; then rigid"),
        ("ALL_PINS", "All Pins", "A pin at every node, even within a straight member"),
    )
    clamp: _switch("Clamp Supports", "Keep every support from turning", False)
    keep_forces: _switch(
        "Keep Forces", "Do not solve: size for the forces that the mesh has, as a form's", False
    )
    hold: BoolVectorProperty(
        name="Hold All",
        description="Hold every node along this world axis, as across a plane truss",
        subtype="XYZ",
        update=_changed,
        options=set(),
    )
    hold_along: FloatVectorProperty(
        name="Hold All Along",
        description="Hold every node along this direction, which turns with the object",
        subtype="XYZ",
        update=_changed,
        options=set(),
    )
    sections: _choice(
        "Sections",
        "How the members get their sections",
        ("TUBE", "Any Tube", "Round tubes of any diameter, in steps"),
        ("BAR", "Any Bar", "Round bars of any diameter, in steps"),
        ("GIVEN", "Given", "One section for all members"),
        ("CHS", "Round Hollow", "Sized from the series CHS 21.3 to 1219"),
        ("SHS", "Square Hollow", "Sized from the series SHS 40 to 400"),
        ("ROUND", "Round Bars", "Sized from the series of solid bars, 8 to 300 mm"),
        ("TIMBER", "Timber Rectangles", "Sized from the series 45 × 70 to 300 × 1280 mm"),
        ("OWN", "Each Its Own", "Those of the `section` attribute, from a file or from Keep Sizes"),
        ("NONE", "None", "Only find the forces, for members of equal stiffness"),
        update=_resection,
    )
    most: IntProperty(
        name="Most Sections",
        description="Size to at most so many different sections; 0 for any number",
        min=0,
        update=_changed,
        options=set(),
    )
    by_role: _switch(
        "By Role", "Size a grid's upper chords, lower chords and diagonals alike", False
    )
    cold_formed: _switch("Cold-Formed", "Hollow sections are not hot-finished", False)
    deflection: _number(
        "Deflection: Span /",
        "It may deflect by its span over this; 0 for no limit",
        250,
        0,
        step=1000,
    )
    span: _number("Span (m)", "For the deflection limit; 0 to measure it from the supports", 0, 0)
    breadth: _number("Breadth (mm)", "Of a rectangle whose depth is the diameter; or 0", 0, 0)
    material: _choice(
        "Material",
        "What the members are made of",
        ("STEEL", "Steel S235", "210,000 MPa stiff, 235 MPa strong"),
        ("STEEL_355", "Steel S355", "210,000 MPa stiff, 355 MPa strong"),
        ("ALUMINIUM", "Aluminium", "70,000 MPa stiff, 240 MPa strong"),
        ("TIMBER", "Timber", "11,000 MPa stiff, 14 MPa strong"),
        ("CUSTOM", "Custom", "Your own values"),
    )
    modulus: _number("Modulus (MPa)", "Young's modulus", 210_000, 1e-3)
    strength: _number("Strength (MPa)", "In tension and in compression", 235, 1e-3)
    density: _number("Density (kg/m³)", "For mass and self-weight", 7850, 1e-3)
    diameter: _number("Diameter (mm)", "The outer diameter of every member", 60, 0.01, step=100)
    wall: _number("Wall (mm)", "The tube's wall; zero for a solid bar", 3, 0, step=10)
    wall_ratio: _number("Wall / Diameter", "A tube's wall over its diameter", 0.05, 0.0011, max=0.5)
    smallest: _number("Smallest (mm)", "The least diameter to use", 20, 0.01, step=100)
    step: _number("Step (mm)", "Diameters are multiples of this; zero for any", 5, 0, step=100)
    safety: _number("Safety Factor (×)", "Multiplies the loads that belong to no case", 1.5, 0.1)


class DisplaySettings(bpy.types.PropertyGroup):
    show: _switch("Overlay", "Draw supports and the analysis in the viewport", True, redrawing)
    colour_by: _choice(
        "Show",
        "What the members' colour and place show",
        ("FORCE", "Force", "Compression and tension"),
        ("UTILIZATION", "Use", "The share of each member's resistance that is used"),
        ("DISPLACEMENT", "Shape", "The deformed shape, exaggerated"),
        ("MOMENT", "Moment", "Bending moments, on the side in tension"),
        ("BUCKLING", "Buckling", "How the whole frame first buckles or snaps"),
        update=redrawing,
    )
    factored: _switch("With Factors", "Draw the combination with its factors", False, redrawing)
    gain: _number(
        "Diagram Size (×)", "Multiplies moments and deformations", 1, 0.01, update=redrawing
    )
    show_loads: _switch("Loads", "Draw an arrow for the load on each node", False, redrawing)
    show_reactions: _switch("Reactions", "Draw an arrow for each reaction", False, redrawing)


def attach() -> None:
    types = bpy.types
    types.Object.strutwork_analysis = PointerProperty(type=FrameSettings)
    types.Scene.strutwork_analysis = PointerProperty(type=DisplaySettings)


def detach() -> None:
    types = bpy.types
    del types.Object.strutwork_analysis, types.Scene.strutwork_analysis


CLASSES = Combination, FrameSettings, DisplaySettings
