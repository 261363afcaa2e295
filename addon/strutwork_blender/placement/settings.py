"""The options of the Support and Load tools, which their operators have too."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    PointerProperty,
    StringProperty,
)

from strutwork import InputError
from strutwork.arrays import Floats, unit

from ..scene.units import as_typed
from .holder import CLAMP, LOAD, PIN, ROLLER, SUPPORT, Holder, Item

SUPPORT_TOOL, LOAD_TOOL = "strutwork.supports", "strutwork.loads"
#: What each tool places.
PLACES = {SUPPORT_TOOL: SUPPORT, LOAD_TOOL: LOAD}
KINDS = [
    (PIN, "Pin", "It cannot move, and turns freely"),
    (ROLLER, "Roller", "It is held along one direction, and slides across it"),
    (CLAMP, "Clamp", "It can neither move nor turn"),
]
_AXES = {"X": (1, 0, 0), "Y": (0, 1, 0), "MINUS_X": (-1, 0, 0), "MINUS_Y": (0, -1, 0)}
_OTHER = "OTHER", "Other", "Along a vector of your own"
_VARIABLE = "live"


def _vector(default: tuple[float, float, float]) -> Any:
    text = "The direction along the world's axes. Its length does not count"
    return FloatVectorProperty(name="Along", description=text, subtype="XYZ", default=default)


class SupportOptions:
    NAMES: tuple[str, ...] = "kind", "direction", "along"

    kind: EnumProperty(name="Kind", description="How it holds", items=KINDS)
    direction: EnumProperty(
        name="Pushes",
        description="The line of a roller's reaction",
        items=[
            ("UP", "Up", "It rolls on level ground"),
            ("X", "Along X", "It rolls on a wall that faces the world's x"),
            ("Y", "Along Y", "It rolls on a wall that faces the world's y"),
            _OTHER,
        ],
    )
    along: _vector((1, 0, 1))


class LoadOptions:
    NAMES: tuple[str, ...] = "size", "direction", "along", "case", "in_plan", "halves"

    size: FloatProperty(
        name="Size (kN or kN/m)",
        description="Kilonewtons at a point, or on each metre of a line",
        default=10,
        step=100,
    )
    direction: EnumProperty(
        name="Direction",
        description="The way that it pushes",
        items=[
            ("DOWN", "Down", "As weight does. In a drawing that lies flat, down the drawing"),
            ("UP", "Up", "Against weight"),
            *(
                (key, f"{'−' if 'MINUS' in key else '+'}{key[-1]}", "Along the world's axis")
                for key in ("X", "MINUS_X", "Y", "MINUS_Y")
            ),
            _OTHER,
        ],
    )
    along: _vector((1, 0, -1))
    case: StringProperty(
        name="Case",
        description="The name of a variable load's case. With none it is always there",
        maxlen=60,
    )
    in_plan: BoolProperty(
        name="Per Metre in Plan", description="As snow is, and not per metre of a sloping line"
    )
    halves: BoolProperty(
        name="Also on Each Half", description="Check a variable line load on either half alone too"
    )


class SupportSettings(SupportOptions, bpy.types.PropertyGroup):
    pass


def _set_lasting(chosen: Any, variable: int) -> None:
    chosen.case = (chosen.case or _VARIABLE) if variable else ""


class LoadSettings(LoadOptions, bpy.types.PropertyGroup):
    lasting: EnumProperty(
        name="Case",
        description="Whether the load is always there",
        items=[
            ("PERMANENT", "Permanent", "It is always there, and shapes a form that follows loads"),
            ("VARIABLE", "Variable", "It comes and goes. The model is checked with and without it"),
        ],
        get=lambda chosen: int(bool(chosen.case.strip())),
        set=_set_lasting,
    )


def options(context: Any, what: str) -> Any:
    """Those of the tool that places `what`."""
    manager = context.window_manager
    return manager.strutwork_support if what == SUPPORT else manager.strutwork_load


def way_of(chosen: Any, holder: Holder) -> Floats:
    if chosen.direction in ("DOWN", "UP"):
        return holder.down * (1 if chosen.direction == "DOWN" else -1) + 0.0
    way = np.array([*map(as_typed, _AXES.get(chosen.direction, chosen.along))])
    if not (way.any() and np.isfinite(way).all()):
        raise InputError("A direction cannot be zero. Give its x, y and z.")
    return unit(way)


def item_of(what: str, chosen: Any, holder: Holder, points: Floats) -> Item:
    """From a tool's options, or an operator's."""
    if what == SUPPORT:
        way = way_of(chosen, holder) if chosen.kind == ROLLER else -holder.down
        return Item(what, points, chosen.kind, way)
    case, is_line = chosen.case.strip(), len(points) > 1
    switches = is_line and chosen.in_plan, is_line and bool(case) and chosen.halves
    return Item(what, points, "", way_of(chosen, holder), as_typed(chosen.size), case, *switches)


def options_of(item: Item, holder: Holder) -> dict[str, Any]:
    """The options that would make an item."""
    ways: dict[str, Any] = {"DOWN": holder.down, "UP": -holder.down, **_AXES}
    if item.what == SUPPORT:
        ways = {n: np.multiply(ways[n], np.sign(item.way @ ways[n])) for n in ("UP", "X", "Y")}
    name = next((n for n, way in ways.items() if np.allclose(way, item.way, 0, 1e-6)), "OTHER")
    found = {"direction": name} | ({"along": item.way} if name == "OTHER" else {})
    if item.what == SUPPORT:
        return found | {"kind": item.kind or PIN}
    return found | {n: getattr(item, n) for n in ("size", "case", "in_plan", "halves")}


def draw_support(layout: Any, chosen: Any, kinds: tuple[str, ...] = (PIN, ROLLER, CLAMP)) -> None:
    row = layout.row(align=True)
    for kind, _, _ in KINDS:
        cell = row.row(align=True)
        cell.enabled = kind in kinds
        cell.prop_enum(chosen, "kind", kind)
    if chosen.kind == ROLLER:
        _draw_direction(layout, chosen)


def draw_load(layout: Any, chosen: Any, unit: str = "") -> None:
    """Without the `unit` of its size, it may yet be a point or a line."""
    layout.prop(chosen, "size", **({"text": f"Size ({unit})"} if unit else {}))
    _draw_direction(layout, chosen)
    if hasattr(chosen, "lasting"):
        layout.row(align=True).prop(chosen, "lasting", expand=True)
    if chosen.case or not hasattr(chosen, "lasting"):
        layout.prop(chosen, "case")
    if unit in ("", "kN/m"):
        layout.prop(chosen, "in_plan")
        if chosen.case:
            layout.prop(chosen, "halves")


def _draw_direction(layout: Any, chosen: Any) -> None:
    layout.prop(chosen, "direction", text="")
    if chosen.direction == "OTHER":
        layout.row(align=True).prop(chosen, "along", text="")


def attach() -> None:
    bpy.types.WindowManager.strutwork_support = PointerProperty(type=SupportSettings)
    bpy.types.WindowManager.strutwork_load = PointerProperty(type=LoadSettings)


def detach() -> None:
    del bpy.types.WindowManager.strutwork_support, bpy.types.WindowManager.strutwork_load


CLASSES = SupportSettings, LoadSettings
