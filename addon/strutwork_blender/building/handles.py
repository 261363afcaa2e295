"""A roof's columns and the corners of its outline, as things to point at and to pick."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, norm, segment_distance, segments_along

from ..interface import tool_in_hand
from ..scene import memo
from ..scene.meshes import read_points
from ..scene.sources import world_matrix
from ..viewport import snapping
from ..viewport.snapping import Snap
from ..viewport.view import View, reach
from . import model as models
from .sources import can_be_source

COLUMN, CORNER = "column", "corner"
COLUMN_TOOL, OUTLINE_TOOL = "strutwork.building_columns", "strutwork.building_outline"
#: A kind of handle, and its place in the roof's list of those.
Handle = tuple[str, int]
#: Metres. Columns that are nearer than this are one.
APART = 0.05

_picked: dict[int, Handle] = {}


@dataclass(frozen=True, eq=False)
class Handles:
    """All in the building's metres, which `matrix` takes to the world.

    `nodes`, (n, 3), are the frame's. `columns`, (c, 2, 3), run from foot to head. `corners`,
    (k, 3), lie on the ground, and there are none unless the roof has an outline of its own.
    A column may stand within the shapely `region`, or anywhere if there is none.
    """

    matrix: Floats
    nodes: Floats
    columns: Floats
    corners: Floats
    region: Any
    #: Its frame is laid out round its columns, so they need not stand under its nodes.
    adapts: bool
    height: float

    def covers(self, point: Floats) -> bool:
        from strutwork.planar import inside

        return self.region is None or bool(inside(self.region, point[None, :2])[0])

    def over(self, point: Floats) -> Floats:
        """The (3,) point of the roof's underside that is over a place."""
        return _over(self.nodes, point, self.height)

    @property
    def eaves(self) -> Floats:
        """(k, 3) the corners, up at the roof."""
        return self.corners + np.array([0, 0, self.height])

    def column_at(self, view: View, pixel: Floats) -> Handle | None:
        found = view.nearest_segment(self.columns, pixel, reach()) if len(self.columns) else None
        return None if found is None else (COLUMN, found)

    def corner_at(self, view: View, pixel: Floats) -> Handle | None:
        found = snapping.nearest_point(view, np.vstack([self.corners, self.eaves]), pixel)
        return None if found is None else (CORNER, found % len(self.corners))

    def spot(self, view: View, pixel: Floats, imperial: bool, free: bool) -> Snap | None:
        """Where on the ground a click would stand a column.

        The pointer may be on a corner or a node, on the ground under the roof, or on the roof.
        """
        tips = self.eaves if self.adapts else self.nodes[self.nodes[:, 2] > 0.2]
        marks = np.vstack([self.corners, tips if len(tips) else self.nodes])
        if not free and (hit := snapping.nearest_point(view, marks, pixel)) is not None:
            return Snap(marks[hit].round(5) * [1, 1, 0], "point")
        lined, found = np.vstack([self.columns[:, 0], self.corners])[:, :2], []
        for level in (0.0, self.height):
            if snap := snapping.snapped(view, pixel, lined, imperial, free, level):
                point = None if free else self._on_edge(view, pixel, snap.point)
                snap = snap if point is None else Snap(point, "edge")
                found.append(Snap(snap.point * [1, 1, 0], snap.to, snap.guides * [1, 1, 0]))
        return next((each for each in found if self.covers(each.point)), next(iter(found), None))

    def _on_edge(self, view: View, pixel: Floats, point: Floats) -> Floats | None:
        """The point of the outline that is nearest to `point`, if the pointer is on the outline."""
        ring = segments_along(closed(self.corners)) + np.array([0, 0, point[2]])
        side = view.nearest_segment(ring, pixel, reach(8)) if len(ring) else None
        if side is None:
            return None
        start, end = ring[side]
        return start + segment_distance(point, start, end)[1] * (end - start)


def closed(ring: Floats) -> Floats:
    return np.concatenate([ring, ring[:1]])


def middles(ring: Floats) -> Floats:
    return (ring + np.roll(ring, -1, axis=0)) / 2


def _over(nodes: Floats, point: Floats, otherwise: float) -> Floats:
    high = nodes[nodes[:, 2] > point[2] + 0.2]
    near = high[np.argsort(norm(high[:, :2] - point[:2]))[:4], 2]
    return np.append(point[:2], near.min() if len(near) else otherwise)


def of(context: Any, obj: Any = None) -> Handles | None:
    """Those of a roof, or of a frame that could be given columns: by default, the active one."""
    obj = obj or context.view_layer.objects.active
    if context.mode != "OBJECT" or not (models.is_roof(obj) or can_be_source(obj)):
        return None
    matrix = models.matrix_of(root := models.root_of(obj), context.scene)
    try:
        model = None if root is None else models.read(context, root)
        key = model and model.key, memo.edits(obj), matrix.tobytes(), world_matrix(obj).tobytes()
        return memo.remembered(obj, "building handles", key, lambda: _read(obj, model, matrix))
    except InputError:
        return None


def _read(obj: Any, model: models.Model | None, matrix: Floats) -> Handles:
    import shapely

    change = np.linalg.pinv(matrix) @ world_matrix(obj)
    nodes = read_points(obj.data) @ change[:3, :3].T + change[:3, 3]
    region = shapely.multipoints(nodes[:, :2]).convex_hull.buffer(1e-3) if len(nodes) else None
    high = nodes[nodes[:, 2] > 0.2, 2]
    height = float(high.min()) if len(high) else 3.0
    corners: Floats = np.zeros((0, 3))
    if model is None:
        return Handles(matrix, nodes, np.zeros((0, 2, 3)), corners, region, False, height)
    roof = model.roof(obj)
    height = height if roof.height is None else roof.height
    if roof.outline is not None and roof.kind != "frame" and len(roof.outline) > 2:
        corners = np.column_stack([roof.outline, np.zeros(len(roof.outline))])
        region = shapely.polygons(roof.outline).buffer(roof.overhang + 1e-3)
    elif roof.on == "columns" and roof.kind != "frame":
        region = None
    feet = [np.append(column.at, column.base) for column in roof.columns]
    columns = np.reshape([[foot, _over(nodes, foot, height)] for foot in feet], (-1, 2, 3))
    adapts = roof.kind == "grid" or (roof.kind == "vault" and roof.on == "columns")
    return Handles(matrix, nodes, columns, corners, region, adapts, height)


def picked(context: Any) -> Handle | None:
    """What is picked in the active roof. It counts only while a tool that shows it is in hand."""
    obj = context.view_layer.objects.active
    handle = _picked.get(obj.as_pointer()) if models.is_roof(obj) else None
    if handle is None or tool_in_hand(context) not in (COLUMN_TOOL, OUTLINE_TOOL):
        return None
    found = of(context)
    count = 0 if found is None else len(found.columns if handle[0] == COLUMN else found.corners)
    return handle if handle[1] < count else None


def pick(obj: Any, handle: Handle | None) -> None:
    _picked.clear()
    if handle is not None:
        _picked[obj.as_pointer()] = handle


@bpy.app.handlers.persistent
def let_go(*_: Any) -> None:
    _picked.clear()


_on = bpy.app.handlers
HOOKS = [(handlers, let_go) for handlers in (_on.load_pre, _on.undo_post, _on.redo_post)]
