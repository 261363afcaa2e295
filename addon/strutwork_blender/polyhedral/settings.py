"""The workbench's properties: what is asked of a form, and what the overlay shows."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
)

from strutwork.polyhedral.settings import Settings

from .. import preferences
from ..scene.units import Units, as_typed
from ..viewport.overlay import redrawing
from . import companions, model
from .goals import StoredGoal

#: An operator does not remember these: what is not given comes from the form, or the scene.
_FRESH: Any = {"SKIP_SAVE"}


def _distance(name: str, description: str, **more: Any) -> Any:
    return FloatProperty(
        name=name,
        description=description,
        subtype="DISTANCE",
        min=0,
        precision=4,
        options=_FRESH,
        **more,
    )


def _merge_distance(**more: Any) -> Any:
    description = "Points and faces this close are one. At zero it comes from the data"
    return _distance("Merge Distance", description, **more)


def _max_angle(**more: Any) -> Any:
    return FloatProperty(
        name="Max Angle (°)",
        description="Degrees by which a member may miss its face's normal before it is at fault",
        default=Settings.max_angle,
        min=1e-6,
        max=89,
        precision=3,
        options=_FRESH,
        **more,
    )


class FindingProperties:
    merge_distance: _merge_distance()


class SolvingProperties:
    min_length: _distance(
        "Min Length", "The shortest member. At zero, a tenth of the typical one where possible"
    )
    max_length: _distance("Max Length", "The longest member. At zero there is no limit")
    force_scale: FloatProperty(
        name="Force Scale (kN/m²)",
        description="Kilonewtons per square metre of face",
        default=Settings.force_scale,
        min=1e-12,
        max=1e12,
        options=_FRESH,
    )
    max_angle: _max_angle()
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
    total_load: FloatProperty(
        name="Total Load (kN)",
        description="Kilonewtons. Above zero, the force scale is set to give this load",
        min=0,
        max=1e12,
        options=_FRESH,
    )
    planarize: BoolProperty(
        name="Planarize", description="Solve a flattened copy of the force diagram", options=_FRESH
    )
    adjust_force: FloatProperty(
        name="Adjust Force",
        description="Where no form fits, the share of the correction that the diagram takes",
        subtype="FACTOR",
        min=0,
        max=1,
        options=_FRESH,
    )
    minimize: BoolProperty(
        name="Least Load Path",
        description="Use the least material within the length bounds",
        options=_FRESH,
    )
    allow_tension: BoolProperty(
        name="Allow Tension",
        description="Let members turn to tension where compression alone has no form",
        options=_FRESH,
    )


NAMES = (*SolvingProperties.__annotations__, *FindingProperties.__annotations__)


def _switch(name: str, description: str, default: bool = True) -> Any:
    return BoolProperty(name=name, description=description, default=default, update=redrawing)


def _reshow(chosen: Any, _: Any) -> None:
    obj = chosen.id_data
    if model.is_form(obj) and isinstance(found := model.shown(obj), model.Model):
        companions.refresh(obj, found.form)


class FormSettings(SolvingProperties, FindingProperties, bpy.types.PropertyGroup):
    picked: IntProperty(
        name="Picked",
        description="The face of the force diagram that is lit, with its member; -1 for none",
        default=-1,
        min=-1,
        update=redrawing,
    )
    goals: CollectionProperty(type=StoredGoal)
    active_goal: IntProperty(name="Active Goal", min=0)
    live: BoolProperty(name="Live", description="Follow the force diagram while it is edited")
    show_as: EnumProperty(
        name="Show As",
        description="What a child object shows of the form",
        items=[
            ("EDGES", "Edges", "Only the members"),
            ("FACES", "Faces", "The form's faces, out to the ends of the lines of action"),
            ("CELLS", "Cells", "The form's cells, the open ones included"),
            ("FORCE_CELLS", "Force Cells", "The force diagram's cells, as they were solved"),
            ("UNIFIED", "Unified", "Both diagrams in one: each member is a prism on its face"),
            ("PIPES", "Pipes", "A pipe for each member, its section in proportion to its force"),
        ],
        update=_reshow,
    )
    explode: FloatProperty(
        name="Explode",
        description="Moves the cells apart",
        default=0.3,
        min=0,
        soft_max=2,
        update=_reshow,
    )
    blend: FloatProperty(
        name="Force to Form",
        description="From the force diagram, at 0, to the form, at 1",
        subtype="FACTOR",
        default=0.8,
        min=0,
        max=1,
        update=_reshow,
    )
    radius: FloatProperty(
        name="Radius",
        description="Of the member with the largest force; at zero it follows the members' lengths",
        subtype="DISTANCE",
        min=0,
        update=_reshow,
    )
    companion: PointerProperty(type=bpy.types.Object)


def _preferred_angle(_: Any) -> float:
    return preferences.chosen().max_angle


def _preferred_distance(settings: Any) -> float:
    return preferences.chosen().merge_distance / 1000 / Units.of(settings.id_data).metres


class SceneSettings(SolvingProperties, FindingProperties, bpy.types.PropertyGroup):
    """What a new form starts with. The tolerances are the preferred ones until they are changed."""

    max_angle: _max_angle(**preferences.following("max_angle", _preferred_angle))
    merge_distance: _merge_distance(**preferences.following("merge_distance", _preferred_distance))
    colour_by: EnumProperty(
        name="Colour",
        description="What the members' colour shows",
        items=[
            ("FORCE", "Force", "Compression and tension"),
            ("DEVIATION", "Deviation", "How far each member misses its face's normal"),
            (
                "BUCKLING",
                "Buckling",
                "Each member's Euler load over its force, relative to the best",
            ),
        ],
        update=redrawing,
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
        chosen.planarize,
        as_typed(chosen.adjust_force),
        "load-path" if chosen.minimize else None,
        chosen.allow_tension,
        as_typed(chosen.total_load) or None,
    )


def adopt(chosen: Any, settings: Settings, units: Units) -> None:
    """The reverse of `engine_settings`."""
    values = asdict(settings) | {
        "force_scale": settings.force_scale / units.metres**2,
        "method": settings.method.upper(),
        "max_steps": min(settings.max_steps, 2**31 - 1),
        "minimize": bool(settings.minimize),
    }
    for name, value in values.items():
        setattr(chosen, name, value or 0)


def attach() -> None:
    types = bpy.types
    types.Object.strutwork_polyhedral = PointerProperty(type=FormSettings)
    types.Scene.strutwork_polyhedral = PointerProperty(type=SceneSettings)


def detach() -> None:
    types = bpy.types
    del types.Object.strutwork_polyhedral, types.Scene.strutwork_polyhedral


CLASSES = StoredGoal, FormSettings, SceneSettings
