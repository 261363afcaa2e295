"""A roof's properties. They read and write its record, which is the only copy."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, PointerProperty, StringProperty

from strutwork import InputError

from ..scene import storage
from ..scene.units import as_typed
from ..viewport.overlay import redraw
from . import model as models

#: Each number's label, its value unless one is given, its upper limit for a drag, and its meaning.
NUMBERS: dict[str, tuple[str, float | None, float, str]] = {
    "rise": ("Rise", None, 30, "From the eaves to the top, in metres"),
    "depth": ("Depth", None, 5, "Between the chords, in metres. A grid with none has one layer"),
    "overhang": ("Overhang", 0.0, 5, "Past the walls' centre lines, in metres"),
    "spacing": ("Spacing", 3.0, 12, "The most between two frames of a row, in metres"),
    "size": ("Size", 1.5, 6, "About how far apart the nodes are, in metres"),
    "direction": ("Direction", None, 180, "Of the span, in degrees from X"),
    "height": ("Height", None, 30, "The level of its underside, in metres"),
    "plan_load": ("Plan Load", None, 10, "Always there, in kN/m² of plan. Automatic is 1"),
    "cladding": ("Cladding", 0.0, 10, "In kN/m² of the roof's surface"),
    "snow": ("Snow", 0.0, 10, "In kN/m² of plan, on all and on each half"),
    "wind": ("Wind", 0.0, 5, "A pressure in kN/m², on the roof and on the walls"),
    "floor_load": ("Floor Load", 2.0, 10, "On upper floors, in kN/m²"),
    "ground": ("Ground", None, 30, "What stands at or below this level is on the ground"),
    "masonry.density": ("Density", 1800.0, 3000, "Of the walls, in kg/m³"),
    "masonry.strength": ("Strength", 2.0, 30, "The walls' design strength, in MPa"),
    "masonry.friction": ("Friction", 0.4, 1, "In a bed joint"),
    "masonry.cohesion": ("Cohesion", 0.1, 1, "Of a bed joint where it is pressed, in MPa"),
    "masonry.wind": ("Wind on Walls", None, 5, "In kN/m². Automatic is the roofs' highest"),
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
    "joints": [_AUTO, ("PINNED", "Pinned", ""), ("RIGID", "Rigid", "")],
    "material": [
        (k, k.replace("_", " ").title(), "") for k in ("STEEL", "STEEL_355", "ALUMINIUM", "TIMBER")
    ],
}
_TIES = {"yes": True, "no": False}


def is_shared(key: str) -> bool:
    return key in ("floor_load", "ground") or key.startswith("masonry.")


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


def _redraw(self: Any, context: Any) -> None:
    redraw(context)


def _number(key: str) -> Any:
    label, default, most, description = NUMBERS[key]

    def get(self: Any) -> float:
        value = written(self.id_data, key)
        return float(value) if isinstance(value, (int, float)) else default or 0.0

    return FloatProperty(
        name=label,
        description=description,
        get=get,
        set=lambda self, value: _set(self, key, as_typed(value)),
        update=_redraw,
        soft_min=0,
        soft_max=most,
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
        update=_redraw,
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
    return BoolProperty(name=name, description=description, default=True, update=_redraw)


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
