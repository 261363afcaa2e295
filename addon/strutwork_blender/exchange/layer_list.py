"""The list in which a drawing's layers are ticked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, IntProperty, StringProperty

if TYPE_CHECKING:
    from strutwork.formats.drawing import Drawing


class Layer(bpy.types.PropertyGroup):
    number: IntProperty(name="Number", description="Its place among the file's layers")
    contents: StringProperty(name="Contents", description="What the layer holds")
    use: BoolProperty(name="Read", description="Read this layer")
    openings: BoolProperty(
        name="Openings", description="The layer holds doors and windows, and not walls"
    )


class LayerList(bpy.types.UIList):
    bl_idname = "STRUTWORK_UL_layers"

    def draw_item(
        self, context: Any, layout: Any, data: Any, item: Any, icon: Any, active: Any, name: Any
    ) -> None:
        row = layout.split(factor=0.42)
        row.prop(item, "use", text=item.name)
        if self.list_id == "WALLS":
            row = row.split(factor=0.55)
        counts = row.row()
        counts.active = item.use
        counts.label(text=item.contents)
        if self.list_id == "WALLS" and item.use:
            row.prop(item, "openings", text="Openings" if item.openings else "Walls", toggle=True)


def rows_of(drawing: Drawing, used: set[int], openings: set[int]) -> list[dict[str, Any]]:
    """The fields of a `Layer` for each of the drawing's. Those that are ticked come first."""
    from strutwork.formats.drawing import short_name
    from strutwork.formats.drawing_layers import layer_counts

    counts = layer_counts(drawing)
    shorts = [short_name(row.name) for row in counts.values()]
    distinct = len(set(shorts)) == len(shorts)
    rows = [
        {
            "name": (short if distinct else row.name) or "(no name)",
            "number": at,
            "contents": "; ".join(filter(None, [row.state, row.contents])),
            "use": at in used,
            "openings": at in openings,
        }
        for (at, row), short in zip(counts.items(), shorts, strict=True)
    ]
    return sorted(rows, key=lambda row: (not row["use"], row["openings"]))


def copied(layers: Any) -> list[dict[str, Any]]:
    names = "name", "number", "contents", "use", "openings"
    return [{name: getattr(layer, name) for name in names} for layer in layers]


CLASSES = Layer, LayerList
