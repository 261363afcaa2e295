"""Draws a grid's patches, control net and handles, and the place of any refusal."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, norm, unit

from .. import preferences
from ..interface import tool_in_hand
from ..scene import memo
from ..scene.sources import world_matrix
from ..viewport.drawing import Key, Label, Layer, Shapes, Style, diamonds, lines
from . import model

if TYPE_CHECKING:
    from strutwork.grids import Design, Grid, Surface

TOOL = "strutwork.shape_grid"
#: The surface that a drag is showing, and its members, by the object's pointer.
previews: dict[int, tuple[Surface, list[Shapes]]] = {}
#: The kind and the number of the picked handle, by the object's pointer.
picks: dict[int, tuple[str, int]] = {}
_CENTRE, _BOUND = (0.66, 0.5, 1.0), (0.62, 0.62, 0.62)
_MEMBER, _MOSAIC = (0.5, 0.6, 0.75, 1.0), (1.0, 1.0, 1.0)


def extent(surface: Surface) -> float:
    return float(np.ptp(surface.joins.corners, axis=0).max())


def handles(surface: Surface) -> dict[str, Floats]:
    """(k, 3) where each "point", "corner" and "centre" is grabbed. NaN for a point at infinity."""
    rays, corners, size = surface.projection, surface.corners, extent(surface)
    factors = surface.factors
    if rays.finite:
        factors = np.where(np.abs(factors) > 1e-3 * np.abs(factors).max(), factors, np.nan)
    # A corner's handle stands aside, as its control point may be in the very same place.
    outwards = corners - corners.mean(axis=0) - 1e-3 * size * surface.plane.axes[1]
    centre = rays.vector if rays.finite else corners.mean(axis=0) - 0.3 * size * rays.vector
    return {
        "point": rays.displace(surface.feet, factors),
        "corner": corners + 0.05 * size * unit(outwards),
        "centre": centre[None],
    }


def picked_handle(context: Any, obj: Any) -> tuple[str, int] | None:
    hit = picks.get(obj.as_pointer()) if tool_in_hand(context) == TOOL else None
    try:
        return hit if hit and hit[1] < len(handles(model.shape_of(obj).surface)[hit[0]]) else None
    except InputError:
        return None


def net_drawing(surface: Surface, style: Style, radius: float) -> tuple[list[Shapes], list[Key]]:
    """The control net, with handles of this `radius`, and its legend."""
    from strutwork.grids import bernstein
    from strutwork.grids.mosaic import distinct

    at, free = handles(surface), surface.free
    cells = surface.joins.numbers[:, bernstein.raised(surface.order).T]
    links = distinct(cells[..., [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2))
    sides = surface.plane.spatial(
        surface.joins.triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2, 2)
    )
    hub = surface.corners if surface.projection.finite else surface.corners.mean(axis=0)[None]
    strokes: tuple[Any, ...] = (
        (np.stack([surface.feet, at["point"]], axis=1), _BOUND, 1, 0.3),
        (np.stack(np.broadcast_arrays(at["centre"], hub), axis=1), _CENTRE, 1, 0.35),
        (
            np.concatenate([sides, np.stack([surface.corners, at["corner"]], axis=1)]),
            style.load,
            1.5,
            0.8,
        ),
        (at["point"][links], style.highlight, 1, 0.45),
    )
    shapes = [
        shape
        for segments, *look in strokes
        for shape in lines(segments[np.isfinite(segments).all(axis=(1, 2))], *look)
    ]
    keys = []
    for name, points, colour in (
        ("Corners", at["corner"], style.load),
        ("Centre" if surface.projection.finite else "Direction", at["centre"], _CENTRE),
        (f"{(~free).sum()} bound by the joins", at["point"][~free], _BOUND),
        (f"{free.sum()} free control points", at["point"][free], style.highlight),
    ):
        seen = points[np.isfinite(points).all(axis=1)]
        shapes += diamonds(seen, radius, colour)
        keys += [Key(name, colour, 6)] * bool(len(points))
    return shapes, keys[::-1]


def member_drawing(grid: Grid) -> list[Shapes]:
    """Calm lines over the orange of a selected mesh, among which the handles would be lost."""
    segments = grid.nodes.astype(np.float32).take(grid.members, axis=0)
    return [Shapes(segments, np.broadcast_to(_MEMBER, (len(segments), 4)), 2.0)]


def _mosaic(design: Design) -> list[Shapes]:
    points = design.surface.plane.spatial(design.mosaic.points)
    return lines(points[design.mosaic.bars], _MOSAIC, 1, 0.6)


def paint(context: Any) -> Iterator[Layer]:
    """The grid in hand: why it is out of date, if it is; and its handles, under their tool."""
    obj = model.grid_in_hand(context)
    if obj is None or not obj.visible_get():
        return
    matrix, style, found = world_matrix(obj), preferences.style(context), model.shown(context, obj)
    if isinstance(found, InputError):
        from strutwork.grids.layers import MosaicError

        segments = found.segments if isinstance(found, MosaicError) else np.zeros((0, 2, 3))
        shapes = memo.remembered(
            obj, "fault", (id(found), style), lambda: lines(segments, style.fault, 3)
        )
        where = tuple(segments[0, 0]) if len(segments) else (0, 0, 0)
        yield Layer(matrix, shapes, [Label(where, "Grid not updated", style.fault)])
    elif obj.strutwork_grid.mosaic == context.edit_object is not None:
        # Blender's own black edges are lost under the grid.
        yield Layer(matrix, memo.remembered(obj, "mosaic", found, partial(_mosaic, found)))
    surface, members = previews.get(obj.as_pointer(), (None, []))
    if surface is None and not isinstance(found, InputError) and model.warning(obj, found):
        yield Layer(matrix, legend=[Key("Edited by hand", style.fault)])
    if surface is None and tool_in_hand(context) == TOOL:
        try:
            surface = model.shape_of(obj).surface
        except InputError:
            return
    if surface is not None:
        distance = context.region_data.view_distance if context.region_data else 2 * extent(surface)
        radius = float(f"{0.006 * distance / (norm(matrix[:3, :3].T).mean() or 1):.2g}")
        key = surface, style, radius
        shapes, keys = memo.remembered(obj, "net", key, partial(net_drawing, *key))
        at = handles(surface)
        if hit := picked_handle(context, obj):
            shapes = shapes + diamonds(at[hit[0]][[hit[1]]], 1.6 * radius, _MOSAIC)
        yield Layer(matrix, members + shapes, legend=keys, handles=np.vstack([*at.values()]))
