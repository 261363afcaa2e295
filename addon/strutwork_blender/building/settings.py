"""A roof's properties. They read and write its record, which is the only copy."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any, NamedTuple

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, PointerProperty, StringProperty

from strutwork import InputError

from ..scene import storage
from ..scene.units import Units, as_typed
from ..viewport.overlay import redrawing
from . import model as models


class Number(NamedTuple):
    """Its `default` holds unless a value is given, and a drag reaches to `most`."""

    label: str
    unit: str
    default: float | None
    most: float
    meaning: str

    @property
    def with_unit(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


_LOAD = "kN/m²"
NUMBERS = {
    "rise": Number("Rise", "m", None, 30, "From the eaves to the top"),
    "depth": Number("Depth", "m", None, 5, "Between the chords. A grid with none has one layer"),
    "overhang": Number("Overhang", "m", 0.0, 5, "Past the walls' centre lines, or the outline"),
    "spacing": Number("Spacing", "m", 3.0, 12, "The most between two frames of a row"),
    "size": Number("Size", "m", 1.5, 6, "About how far apart the nodes are"),
    "direction": Number("Direction", "°", None, 180, "Of the span, from X"),
    "height": Number("Height", "m", None, 30, "The level of its underside"),
    "plan_load": Number("Plan Load", _LOAD, 1.0, 10, "Always there, besides the members' weight"),
    "cladding": Number("Cladding", _LOAD, 0.0, 10, "Always there, on the roof's true surface"),
    "snow": Number("Snow", _LOAD, 0.0, 10, "On all of the plan, and on each half"),
    "wind": Number("Wind", _LOAD, 0.0, 5, "A pressure, on the roof and on the walls"),
    "floor_load": Number("Floors", _LOAD, 2.0, 10, "The load on upper floors"),
    "ground": Number("Ground", "m", None, 30, "What stands at or below it is on the ground"),
    "masonry.density": Number("Density", "kg/m³", 1800.0, 3000, "Of the walls"),
    "masonry.strength": Number("Strength", "MPa", 2.0, 30, "The walls' design strength"),
    "masonry.friction": Number("Friction", "", 0.4, 1, "In a bed joint"),
    "masonry.cohesion": Number("Cohesion", "MPa", 0.1, 1, "Of a bed joint where it is pressed"),
    "masonry.wind": Number("Wind", _LOAD, None, 5, "On walls. Automatic is the roofs' highest"),
}
KINDS = [
    ("TRUSSES", "Trusses", "A row of plane trusses, with purlins and bracing"),
    ("ARCHES", "Arches", "A row of arches, with purlins and bracing"),
    ("GRID", "Space Frame", "A grid of one layer or two"),
    ("VAULT", "Vault", "Ribs in the shape that carries the load in compression"),
    ("FRAME", "Own Frame", "The frame of another object, as it is"),
]
_AUTO = "AUTO", "Automatic", "Whichever suits the roof"
SHAPES = [_AUTO, *((key, key.title(), "") for key in ("FLAT", "PITCHED", "BARREL", "DOME"))]
CHOICES = {
    "kind": KINDS,
    "shape": SHAPES,
    "bearings": [
        _AUTO,
        ("SLIDING", "Sliding", "The roof is free to spread, and does not push its walls"),
        ("PINNED", "Pinned", "The walls take the roof's thrust"),
    ],
    "tie": [_AUTO, ("YES", "Tied", "A ring or ties take the thrust"), ("NO", "No Tie", "")],
    "pattern": [(key, key.title(), "") for key in ("QUADS", "TRIANGLES", "RIBS")],
    "joints": [_AUTO, ("PINNED", "Pinned", ""), ("RIGID", "Rigid", "")],
    "material": [
        (k, k.replace("_", " ").title(), "") for k in ("STEEL", "STEEL_355", "ALUMINIUM", "TIMBER")
    ],
}
_TIES = {"yes": True, "no": False}


def metres(length: float) -> float:
    """A length property's value, in the building's metres and as it was typed."""
    return as_typed(as_typed(length) * Units.of(bpy.context.scene).metres)


def number_or_expression(text: str) -> float | str | None:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return text.strip() or None


def is_shared(key: str) -> bool:
    return key in ("floor_load", "ground", "buttress") or key.startswith("masonry.")


def written(obj: Any, key: str) -> Any:
    """A key's value as it is stored: a number, a word, an expression, or None."""
    try:
        value = json.loads(storage.peek(obj, "shared" if is_shared(key) else "table"))
        for word in key.split("."):
            value = value.get(word)
        return value
    except (TypeError, ValueError, AttributeError, RecursionError):
        return None


def changed(model: models.Model, obj: Any, key: str, value: Any) -> models.Model:
    """With a key of a roof, or of the whole building, set; or left out for None."""

    def put(table: dict[str, Any], words: list[str]) -> dict[str, Any]:
        new = put(table.get(words[0], {}), words[1:]) if words[1:] else value
        return {k: v for k, v in {**table, words[0]: new}.items() if v is not None}

    if is_shared(key):
        return replace(model, shared=put(model.shared, key.split(".")))
    part = model.part(obj)
    table = put(part.table, [key])
    if key == "kind":
        # What the new kind has no use for would be refused.
        unfit = {"arches": ["shape"] * (table.get("shape") in ("flat", "dome"))}
        unfit["trusses"] = ["shape"] * (table.get("shape") == "dome")
        table = {k: v for k, v in table.items() if k not in unfit.get(value, ())}
        part = replace(part, frame=None, source=None) if value in ("grid", "vault") else part
    return model.with_part(replace(part, table=table))


def _set(links: Any, key: str, value: Any) -> None:
    obj, context = links.id_data, bpy.context
    try:
        model = changed(models.read(context, models.root_of(obj)), obj, key, value)
        model.scheme()
        models.store(context, model)
        links.refusal = ""
    except InputError as error:
        links.refusal = str(error)


def _number(key: str) -> Any:
    label, unit, default, most, meaning = NUMBERS[key]
    is_length = unit == "m"

    def get(self: Any) -> float:
        value = written(self.id_data, key)
        value = float(value) if isinstance(value, (int, float)) else default or 0.0
        return value / Units.of(bpy.context.scene).metres if is_length else value

    return FloatProperty(
        name=label if is_length else NUMBERS[key].with_unit,
        description=meaning,
        unit="LENGTH" if is_length else "NONE",
        precision=2 if most < 1000 else 0,
        get=get,
        set=lambda self, value: _set(self, key, metres(value) if is_length else as_typed(value)),
        update=redrawing,
        soft_min=0,
        **({} if is_length else {"soft_max": most}),
        step=5 if most < 100 else 100,
        options=set(),
    )


def _choice(key: str) -> Any:
    values: list[Any] = [item[0].lower().replace("_", "-") for item in CHOICES[key]]
    values = [None if value == "auto" else _TIES.get(value, value) for value in values]

    def get(self: Any) -> int:
        value = written(self.id_data, key)
        return values.index(value) if value in values else 0

    return EnumProperty(
        name=key.title(),
        description=f"The roof's {key}",
        items=CHOICES[key],
        get=get,
        set=lambda self, at: _set(self, key, values[at]),
        update=redrawing,
        options=set(),
    )


class RoofSettings(bpy.types.PropertyGroup):
    walls: PointerProperty(type=bpy.types.Object, name="Walls", description="Its wall sketch")
    carrier: PointerProperty(type=bpy.types.Object, name="On", description="The roof under it")
    source: PointerProperty(type=bpy.types.Object, name="Frame", description="Gives its frame")
    refusal: StringProperty(description="Why the last value was refused")


# As text, like the annotations above. Blender 4.2 as a Python module crashes at exit if the class
# itself holds properties that have getters.
RoofSettings.__annotations__.update({k.replace(".", "_"): f"_number({k!r})" for k in NUMBERS})
RoofSettings.__annotations__.update({k: f"_choice({k!r})" for k in CHOICES})


def _switch(name: str, description: str) -> Any:
    return BoolProperty(name=name, description=description, default=True, update=redrawing)


FEET = [("CLAMPED", "Clamped", "The foot cannot turn"), ("PINNED", "Pinned", "The foot can turn")]


class SceneSettings(bpy.types.PropertyGroup):
    foot: EnumProperty(name="Foot", description="Of new columns", items=FEET)
    branching: BoolProperty(name="Branching", description="New columns fork to four nodes")
    show_thrust: _switch("Thrust", "Draw each wall's section with its line of thrust")
    show_feet: _switch("Foot Loads", "Draw what the walls and the columns put on the ground")


def attach() -> None:
    bpy.types.Object.strutwork_building = PointerProperty(type=RoofSettings)
    bpy.types.Scene.strutwork_building = PointerProperty(type=SceneSettings)


def detach() -> None:
    del bpy.types.Object.strutwork_building, bpy.types.Scene.strutwork_building


CLASSES = RoofSettings, SceneSettings
