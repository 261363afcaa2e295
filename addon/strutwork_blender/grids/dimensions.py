"""Gives any grid another span, length or rise, at any time. Its mosaic keeps its size."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.props import FloatProperty

from strutwork import InputError, grids
from strutwork.arrays import Floats

from ..interface import Sidebar, tool_in_hand
from ..scene import memo
from ..scene.sources import world_matrix
from ..scene.units import Units, as_typed
from ..viewport import typed
from ..viewport.dimension import Dimension, dimension_lines
from ..viewport.drawing import Label, Layer, Shapes
from . import model, overlay, results
from .operators import GridAction, flattened

if TYPE_CHECKING:
    from strutwork.grids import Design, Shape

NAMES = "span", "length", "rise"


def measures(design: Design) -> Floats:
    """(3,) the outline's extent along x and y, and the height of the top over the plane."""
    x0, y0, x1, y1 = design.bounds.region.bounds
    places = np.vstack([design.mosaic.points, [(x0 + x1) / 2, (y0 + y1) / 2]])
    heights = design.surface.plane.height(design.surface.points(places))
    return np.array([x1 - x0, y1 - y0, heights[np.abs(heights).argmax()]])


def stretched(ready: Shape, gains: Floats, middle: Floats) -> Shape:
    """The same surface and outline, so many times as large along each axis, about a point."""
    surface, rays = ready.surface, ready.surface.projection

    def moved(points: Floats) -> Floats:
        size = points.shape[-1]
        return middle[:size] + (points - middle[:size]) * gains[:size]

    # Factors are ratios along the rays from a centre, or else lengths along a direction.
    along = 1.0 if rays.finite else float(np.linalg.norm(rays.vector * gains))
    new = (
        grids.Projection(moved(rays.vector))
        if rays.finite
        else grids.Projection(direction=rays.vector * gains)
    )
    patches = [
        grids.Patch(moved(each.corners), along * each.factors, new) for each in surface.patches
    ]
    parts, holes = (
        [
            grids.Circle(moved(r.centre), r.radius * gains[:2])
            if isinstance(r, grids.Circle)
            else moved(r)
            for r in rings
        ]
        for rings in (ready.outline.parts, ready.outline.holes)
    )
    return grids.Shape(
        grids.Surface(patches, surface.smooth, surface.creases, mend=True),
        grids.Outline(parts, holes),
    )


def _size(name: str, description: str) -> Any:
    text = f"{description}. If it is not given, it stays as it is"
    return FloatProperty(name=name, description=text, subtype="DISTANCE", options={"SKIP_SAVE"})


class ResizeGrid(GridAction):
    """Stretch the grid's surface and outline to another span, length or rise"""

    bl_idname = "strutwork.resize_grid"
    bl_label = "Span and Rise"

    span: _size("Span", "Along X")
    length: _size("Length", "Along Y")
    rise: _size("Rise", "Of the top, over the plane of the mosaic")

    def invoke(self, context: Any, event: Any) -> set[str]:
        found = model.shown(context, model.grid_in_hand(context))
        if isinstance(found, InputError) or any(map(self.properties.is_property_set, NAMES)):
            return self.execute(context)
        self.span, self.length, self.rise = measures(found)
        return context.window_manager.invoke_props_dialog(self)

    def change(self, context: Any, obj: Any) -> None:
        design, before = (
            model.design_of(obj, context.evaluated_depsgraph_get()),
            model.shape_of(obj),
        )
        now = measures(design)
        for name, size in zip(NAMES, now.tolist(), strict=True):
            if not self.properties.is_property_set(name):
                setattr(self, name, size)
        wanted = np.array([as_typed(getattr(self, name)) for name in NAMES])
        changes = ~np.isclose(wanted, now, 1e-6, 1e-9)
        if abs(design.surface.plane.normal[2]) < 1 - 1e-9 or min(wanted[:2]) <= 0:
            raise InputError("A span is above zero, and is that of a grid on a level plane.")
        if changes[:2].any() and model.sources_of(obj):
            raise InputError("Its own mosaic or outline sets this grid's span. Scale that instead.")
        flattens, changes[2] = changes[2] and not wanted[2], changes[2] and wanted[2]
        if changes[2] and not wanted[2] * now[2] > 1e-9:
            raise InputError(
                "The grid is flat, or rises the other way. Pull a control point first."
            )
        gains = np.where(changes, wanted / np.where(changes, now, 1), 1.0)
        middle = design.surface.plane.spatial(
            np.reshape(design.bounds.region.bounds, (2, 2)).mean(axis=0)
        )
        after = stretched(before, gains, middle)
        results.store_shape(obj, flattened(after) if flattens else after)
        try:
            results.rebuild(context, obj, reshaped=True)
        except InputError:
            results.store_shape(obj, before)
            raise


def drawn(design: Design, scene: Any) -> tuple[list[Shapes], list[Label]]:
    """The span, the length and the rise beside the grid, to be clicked and typed over."""
    sizes, plane = measures(design), design.surface.plane
    x0, y0, x1, y1 = design.bounds.region.bounds
    corners = plane.spatial(np.array([(x0, y0), (x1, y0), (x1, y1)]))
    ends = np.array([corners[:2], corners[1:3], [corners[0], corners[0] + sizes[2] * plane.normal]])
    gap = 0.06 * sizes[:2].max() + design.overhang
    offsets = gap * np.array([-plane.axes[1], plane.axes[0], -plane.axes[0]])
    words, metres = typed.length_words(scene), Units.of(scene).metres
    labels = [
        Dimension(name.title(), ResizeGrid.bl_idname, name, {}).label(
            tips.mean(axis=0) + offset, f"{name.title()} {words(size * metres)}"
        )
        for name, size, tips, offset in zip(NAMES, sizes.tolist(), ends, offsets, strict=True)
    ]
    return dimension_lines(ends, offsets, 0.15 * gap), labels


def paint(context: Any) -> Iterator[Layer]:
    """Under the Move tool, while nothing is being dragged."""
    obj = model.grid_in_hand(context)
    if obj is None or tool_in_hand(context) != overlay.TOOL or obj.as_pointer() in overlay.previews:
        return
    found = model.shown(context, obj)
    if obj.visible_get() and not isinstance(found, InputError):
        key = found, Units.of(context.scene), typed.unit_of(context.scene)
        shown = memo.remembered(obj, "dimensions", key, lambda: drawn(found, context.scene))
        yield Layer(world_matrix(obj), *shown)


class Dimensions(Sidebar):
    bl_idname = "STRUTWORK_PT_grids_dimensions"
    bl_parent_id = "STRUTWORK_PT_grids"
    bl_label = "Span and Rise"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return model.grid_in_hand(context) is not None

    def draw(self, context: Any) -> None:
        found, column = (
            model.shown(context, model.grid_in_hand(context)),
            self.layout.column(align=True),
        )
        if not isinstance(found, InputError):
            for name, size in zip(NAMES, measures(found).tolist(), strict=True):
                column.operator(
                    ResizeGrid.bl_idname,
                    text=f"{name.title()}: {Units.of(context.scene).length(size)}",
                )
        column.prop(model.grid_in_hand(context).strutwork_grid, "overhang")


CLASSES = ResizeGrid, Dimensions
