"""The workbench's properties, on a sketch's object and on the scene."""

from __future__ import annotations

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    PointerProperty,
    StringProperty,
)

from strutwork import InputError

from ..scene.units import as_typed
from ..viewport.overlay import redrawing
from . import model

ALIGNMENTS = [
    ("CENTRE", "Centre", "The wall stands on both sides of its axis"),
    ("LEFT", "Left", "The wall stands to the left of the way that it is drawn"),
    ("RIGHT", "Right", "The wall stands to the right of the way that it is drawn"),
]


def _value(self: Any) -> float:
    found = model.shown(self.id_data)
    value = None if isinstance(found, InputError) else found.solution.variables.get(self.name)
    return value if isinstance(value, float) else 0.0


def _set_value(self: Any, value: float) -> None:
    chosen = self.id_data.strutwork_walls
    try:
        model.set_variable(bpy.context, self.id_data, self.name, as_typed(value))
        chosen.refusal = ""
    except InputError as error:
        chosen.refusal = f"{self.name} cannot be {value:g}: {error}"


class Variable(bpy.types.PropertyGroup):
    value: FloatProperty(
        name="Value",
        description="The variable's value. Lengths are in metres, and angles in degrees",
        get=_value,
        set=_set_value,
        update=redrawing,
        precision=3,
        step=5,
        options=set(),
    )


class SketchSettings(bpy.types.PropertyGroup):
    variables: CollectionProperty(type=Variable)
    picked: StringProperty(
        name="Picked",
        description='Joints and walls in the order that they were picked, as in "a;b c"',
        update=redrawing,
    )
    text: PointerProperty(type=bpy.types.Text, name="Text", description="The sketch as Lisp")
    refusal: StringProperty(description="Why the last value of a variable was refused")


def _switch(name: str, description: str, default: bool = True) -> Any:
    return BoolProperty(name=name, description=description, default=default, update=redrawing)


class SceneSettings(bpy.types.PropertyGroup):
    thickness: StringProperty(
        name="Thickness", description="Of new walls: a length or an expression", default="20 cm"
    )
    height: StringProperty(
        name="Height", description="Of new walls: a length or an expression", default="2.7 m"
    )
    align: EnumProperty(name="Align", description="Where new walls stand", items=ALIGNMENTS)
    show_dimensions: _switch("Dimensions", "Draw distances, angles and offsets")
    show_relations: _switch("Relations", "Draw slopes, fixed points and relations")
    show_rules: _switch("Rules", "Name each joint, and the rule that placed it", False)
    show_areas: _switch("Areas", "Write each room's net area")


def attach() -> None:
    bpy.types.Object.strutwork_walls = PointerProperty(type=SketchSettings)
    bpy.types.Scene.strutwork_walls = PointerProperty(type=SceneSettings)


def detach() -> None:
    del bpy.types.Object.strutwork_walls, bpy.types.Scene.strutwork_walls


CLASSES = Variable, SketchSettings, SceneSettings
