"""A grid's mosaic, outline and layers. The mesh follows each change at once."""

from __future__ import annotations

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ..viewport.overlay import redraw
from . import model, results

#: Files store an item's number, so new ones go at the end.
PATTERNS = [
    (model.pattern_identifier(name), label, description)
    for name, label, description in (
        ("3.3.3.3.3.3", "Triangles", "Rigid as a single layer"),
        ("4.4.4.4", "Squares", "Layers can alternate"),
        ("6.6.6", "Hexagons", "Layers can alternate"),
        ("3.3.3.3.6", "3.3.3.3.6", "Hexagons set in triangles"),
        ("3.3.3.4.4", "3.3.3.4.4", "Rows of squares and of triangles"),
        ("3.3.4.3.4", "3.3.4.3.4", "Squares set in triangles"),
        ("3.4.6.4", "3.4.6.4", "Hexagons ringed by squares and triangles"),
        ("3.6.3.6", "3.6.3.6", "Hexagons and triangles: kagome"),
        ("3.12.12", "3.12.12", "Dodecagons and triangles"),
        ("4.6.12", "4.6.12", "Dodecagons, hexagons and squares. Layers can alternate"),
        ("4.8.8", "4.8.8", "Octagons and squares. Layers can alternate"),
        ("ribbed", "Ribbed", "Ribs and rings"),
        ("schwedler", "Schwedler", "Ribs and rings, with a diagonal in each bay"),
        ("lamella", "Lamella", "Rings between two families of spirals"),
    )
]
EDGES = [
    ("AUTO", "Auto", "Whole tiles if the layers alternate, and cut ones if not"),
    ("CUT", "Cut", "End the bars on the outline, and add upper chords along it"),
    ("WHOLE", "Whole", "Keep whole tiles only"),
]
LAYERS = [
    ("SINGLE", "Single Layer", "The mosaic's bars are the members"),
    ("ALTERNATE", "Two, Alternating", "The bars are the diagonals. Tiles must have even corners"),
    ("CENTRES", "Two, Under Centres", "The bars are the upper chords, with a node under each tile"),
]


def _rebuild(settings: Any, context: Any) -> None:
    results.refresh(context, settings.id_data)
    redraw(context)


def _resupport(settings: Any, context: Any) -> None:
    results.refresh(context, settings.id_data, keep_supports=False)


def _live(kind: Any, name: str, description: str, **more: Any) -> Any:
    return kind(
        name=name, description=description, **{"update": _rebuild, "options": set(), **more}
    )


def _drawn(name: str, description: str) -> Any:
    def fits(_: Any, obj: Any) -> bool:
        return obj.type in ("MESH", "CURVE") and not model.is_grid(obj)

    return _live(PointerProperty, name, description, type=bpy.types.Object, poll=fits)


_LENGTH: Any = {"subtype": "DISTANCE", "min": 1e-6, "soft_min": 0.2}


class GridSettings(bpy.types.PropertyGroup):
    pattern: _live(
        EnumProperty,
        "Pattern",
        "The mosaic that is projected",
        items=[("OWN", "Own Mosaic", "The lines or faces of another object"), *PATTERNS],
        default="TILING_3_3_3_3_3_3",
    )
    mosaic: _drawn("Mosaic", "Its lines and faces are dropped onto the plane. The grid follows it")
    size: _live(FloatProperty, "Size", "The length of a bar in the plane", default=1.5, **_LENGTH)
    angle: _live(FloatProperty, "Angle", "Turns the pattern about its origin", subtype="ANGLE")
    origin: _live(
        FloatVectorProperty, "Origin", "Where the pattern starts", size=2, subtype="TRANSLATION"
    )
    rings: _live(IntProperty, "Rings", "From the apex to the edge", default=6, min=1, soft_max=50)
    sectors: _live(IntProperty, "Sectors", "Nodes on each ring", default=16, min=3, soft_max=200)
    radius: _live(
        FloatProperty, "Radius", "At zero, the largest that fits", min=0, subtype="DISTANCE"
    )
    opening: _live(
        FloatProperty,
        "Opening",
        "The share of the radius left open at the apex",
        min=0,
        max=0.95,
        subtype="FACTOR",
    )
    clip: _live(
        EnumProperty,
        "Clip To",
        "What bounds the mosaic",
        items=[
            ("SHAPE", "Shape's Outline", "The outline that the surface came with"),
            ("PATCHES", "Patches", "All of the patches"),
            ("OBJECT", "Object", "The faces or closed lines of a mesh or a curve, less its holes"),
            ("NONE", "Nothing", "Keep an own mosaic as drawn. A pattern ends with the patches"),
        ],
    )
    outline: _drawn("Outline", "Its faces or closed lines bound the mosaic")
    edge: _live(EnumProperty, "Edge", "What becomes of the tiles on the outline", items=EDGES)
    overhang: _live(
        FloatProperty,
        "Overhang",
        "How far eaves reach beyond the outer edge and its supports",
        min=0,
        soft_max=5,
        subtype="DISTANCE",
    )
    layers: _live(EnumProperty, "Layers", "One layer or two", items=LAYERS)
    depth: _live(FloatProperty, "Depth", "Between the layers", default=0.6, **_LENGTH)
    offset: _live(
        EnumProperty,
        "Offset",
        "Which way the depth is measured",
        items=[
            ("RADIAL", "Along Ray", "Towards the centre"),
            ("NORMAL", "Normal", "Square to the surface"),
        ],
    )
    start: _live(
        IntProperty, "Upper Node", "The mosaic's node that the layers are found from", min=0
    )
    flip: _live(BoolProperty, "Flip", "Exchange the upper nodes and the lower")
    panels: _live(BoolProperty, "Panels", "Fill the upper layer's cells with faces")
    supports: _live(
        EnumProperty,
        "Supports",
        "The nodes to pin. Those that you add with Support take their place",
        items=[
            ("BOUNDARY", "Outer Edge", "Every node on the outline, but none round a hole"),
            ("GROUND", "Lowest Edge", "The nodes of the edge that are lowest"),
            ("CORNERS", "Corners", "The nodes nearest to the outline's corners"),
            ("NONE", "None", "Place your own with Support"),
        ],
        update=_resupport,
    )
    spread: BoolProperty(
        name="Spread Edits",
        description="At smooth joins all control points give a little. If off, free ones stay",
        default=True,
    )
    keep_surface: BoolProperty(
        name="Corners Keep Surface",
        description="A corner slides under the surface. If off, it stretches the surface",
        default=True,
    )
    followed: StringProperty(
        description="The drawings that the mesh was made from", options={"HIDDEN"}
    )


def attach() -> None:
    bpy.types.Object.strutwork_grid = PointerProperty(type=GridSettings)


def detach() -> None:
    del bpy.types.Object.strutwork_grid


CLASSES = (GridSettings,)
