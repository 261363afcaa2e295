"""The workbench's properties: what is asked of a form, and what the overlay shows."""

from __future__ import annotations

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty

from strutwork.polyhedral.settings import Settings

from ..scene.units import Units, as_typed
from ..viewport.overlay import redraw

#: An operator does not remember these: what is not given comes from the form, or the scene.
_FRESH: Any = {"SKIP_SAVE"}


def _distance(name: str, description: str) -> Any:
    return FloatProperty(
        name=name, description=description, subtype="DISTANCE", min=0, precision=4, options=_FRESH
    )


class FindingProperties:
    merge_distance: _distance(
        "Merge Distance", "Points and faces this close are one. At zero it comes from the data"
    )


class SolvingProperties:
    min_length: _distance(
        "Min Length", "The shortest member. At zero, a tenth of the typical one where possible"
    )
    max_length: _distance("Max Length", "The longest member. At zero there is no limit")
    force_scale: FloatProperty(
        name="Force Scale",
        description="Kilonewtons per square metre of face",
        default=Settings.force_scale,
        min=1e-12,
        max=1e12,
        options=_FRESH,
    )
    max_angle: FloatProperty(
        name="Max Angle",
        description="Degrees by which a member may miss its face's normal before it is at fault",
        default=Settings.max_angle,
        min=1e-6,
        max=89,
        precision=3,
        options=_FRESH,
    )
    method: EnumProperty(
        name="Method",
        description="How the members are made perpendicular to their faces",
        items=[
            ("EXACT", "Exact", "As exact as the input allows"),
            ("ITERATIVE", "Iterative", "Relax the nodes until every member is within the angle"),
        ],
        options=_FRESH,
    )
    max_steps: IntProperty(
        name="Max Steps",
        description="The most steps of the iterative method",
        default=Settings.max_steps,
        min=1,
        options=_FRESH,
    )


NAMES = (*SolvingProperties.__annotations__, *FindingProperties.__annotations__)


def _redraw(_: Any, context: Any) -> None:
    redraw(context)


def _switch(name: str, description: str, default: bool = True) -> Any:
    return BoolProperty(name=name, description=description, default=default, update=_redraw)


class FormSettings(SolvingProperties, FindingProperties, bpy.types.PropertyGroup):
    picked: IntProperty(
        name="Picked",
        description="The face of the force diagram that is lit, with its member; -1 for none",
        default=-1,
        min=-1,
        update=_redraw,
    )


class SceneSettings(SolvingProperties, FindingProperties, bpy.types.PropertyGroup):
    colour_by: EnumProperty(
        name="Colour",
        description="What the members' colour shows",
        items=[
            ("FORCE", "Force", "Compression and tension"),
            ("DEVIATION", "Deviation", "How far each member misses its face's normal"),
        ],
        update=_redraw,
    )
    show: _switch("Overlay", "Draw forces in the viewport")
    show_loads: _switch("Loads", "Draw an arrow for each outer face that presses downwards")
    show_reactions: _switch("Reactions", "Draw an arrow for each other outer face")
    show_cells: _switch("Cells", "Shade the form's own cells, the open ones included", False)
    show_legend: _switch("Legend", "Explain the colours and widths")


def fill_in(operator: Any, defaults: Any) -> None:
    """Give the operator's properties that the caller left out the values of `defaults`."""
    for name in NAMES:
        if hasattr(operator.properties, name) and not operator.properties.is_property_set(name):
            setattr(operator, name, getattr(defaults, name))


def remember(operator: Any, defaults: Any, form_settings: Any) -> None:
    """Keep on a form the values that it was found with."""
    for name in NAMES:
        giver = operator if hasattr(operator.properties, name) else defaults
        setattr(form_settings, name, getattr(giver, name))


def engine_settings(chosen: Any, units: Units) -> Settings:
    """The engine works in Blender units, so the force scale is converted to those."""
    return Settings(
        as_typed(chosen.min_length) or None,
        as_typed(chosen.max_length) or None,
        as_typed(chosen.max_angle),
        as_typed(chosen.force_scale) * units.metres**2,
        chosen.method.lower(),
        chosen.max_steps,
    )


def attach() -> None:
    types = bpy.types
    types.Object.strutwork_polyhedral = PointerProperty(type=FormSettings)
    types.Scene.strutwork_polyhedral = PointerProperty(type=SceneSettings)


def detach() -> None:
    types = bpy.types
    del types.Object.strutwork_polyhedral, types.Scene.strutwork_polyhedral


CLASSES = FormSettings, SceneSettings
