"""A frame's loads and sections, and what the overlay shows of its analysis."""

from __future__ import annotations

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    BoolVectorProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    PointerProperty,
)

from ..viewport.overlay import redraw
from . import model


def _changed(settings: Any, context: Any) -> None:
    if model.is_frame(settings.id_data):
        model.refresh(context, settings.id_data)
    redraw(context)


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


def _redraw(_: Any, context: Any) -> None:
    redraw(context)


class FrameSettings(bpy.types.PropertyGroup):
    live: _switch(
        "Live",
        f"Analyse again when a setting or a grid changes, up to {model.LIVE_MEMBERS:,} members",
        False,
    )
    area_load: _number("Area Load (kN/m²)", "Downwards, on the true area, as cladding", 0, -1e9)
    plan_load: _number("Plan Load (kN/m²)", "Downwards, on the area in plan, as snow", 0, -1e9)
    self_weight: _switch("Self-Weight", "Add the weight of the members", True)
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
        ("TUBE", "Tubes", "The lightest round tube for each member, by stress and buckling"),
        ("BAR", "Bars", "The lightest round bar for each member, by stress and buckling"),
        ("GIVEN", "Given", "One section for all members"),
    )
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
    wall_ratio: _number("Wall Ratio", "A tube's wall over its diameter", 0.05, 0.0011, max=0.5)
    smallest: _number("Smallest (mm)", "The least diameter to use", 20, 0.01, step=100)
    step: _number("Step (mm)", "Diameters are multiples of this; zero for any", 5, 0, step=100)
    safety: _number("Safety Factor", "Divides the strength and the buckling load", 1.5, 0.1)


class DisplaySettings(bpy.types.PropertyGroup):
    show: _switch("Overlay", "Draw supports and the analysis in the viewport", True, _redraw)
    colour_by: _choice(
        "Show",
        "What the members' colour and place show",
        ("FORCE", "Force", "Compression and tension"),
        ("UTILIZATION", "Use", "Each member's force over what it is allowed"),
        ("DISPLACEMENT", "Sag", "The displaced frame, exaggerated"),
        update=_redraw,
    )
    show_loads: _switch("Loads", "Draw an arrow for the load on each node", False, _redraw)
    show_reactions: _switch("Reactions", "Draw an arrow for each reaction", False, _redraw)


def attach() -> None:
    types = bpy.types
    types.Object.strutwork_analysis = PointerProperty(type=FrameSettings)
    types.Scene.strutwork_analysis = PointerProperty(type=DisplaySettings)


def detach() -> None:
    types = bpy.types
    del types.Object.strutwork_analysis, types.Scene.strutwork_analysis


CLASSES = FrameSettings, DisplaySettings
