"""A building's two elevations and its view in space, with the hidden lines left out."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Floats, pair_keys, unit
from ...polygons import Polygons
from ...walls import Building
from ..frame_picture import VIEWS
from ..picture.dimensions import main_dimensions
from ..picture.model import Layer, Pen, View
from ..picture.palette import SLATE
from ..picture.units import Units

#: Faces that meet at more than 12° have a line between them.
_CREASE = np.cos(np.radians(12))
#: With more faces, hidden lines are drawn too.
_MAX_FACES = 6000


def elevations(building: Building, units: Units, scale: float) -> list[View]:
    faces, views = building.walls, []
    for name in ("Front", "Side", "Axonometric"):
        axes = VIEWS[name]
        lines = visible_lines(faces, axes)
        layers = [Layer("", lines, colour=SLATE, pen=Pen(0.9, "wall"))]
        if name != "Axonometric":
            layers.append(main_dimensions(faces.points, faces.points[:0], [], axes, scale, units))
        views.append(View(name.lower(), name, layers, scale, faces.points, axes))
    return views


def visible_lines(faces: Polygons, axes: Floats) -> Floats:
    """(k, 2, 3) the creases and outlines of a closed solid, as far as seen along `axes`."""
    import shapely

    towards, origin = np.cross(*axes), faces.points[0]
    points = (faces.points - origin) @ np.vstack([axes, towards]).T
    facing = faces.normals @ towards > 1e-6
    starts, ends, owners = faces.corners, faces.corners[faces.following], faces.owners
    keys = pair_keys(starts, ends, len(points))
    order = np.argsort(keys)
    at = np.searchsorted(keys[order], pair_keys(ends, starts, len(points)))
    twins = owners[order[np.minimum(at, len(keys) - 1)]]
    sharp = (faces.normals[owners] * faces.normals[twins]).sum(axis=1) < _CREASE
    drawn = facing[owners] & (~facing[twins] | (sharp & (starts < ends)))
    lines = np.column_stack([starts, ends])[drawn]
    if len(faces) > _MAX_FACES or not len(lines):
        return faces.points[lines]
    corners, parents = faces.triangles
    triangles = points[corners[facing[parents]]]
    tree: Any = shapely.STRtree(shapely.polygons(triangles[..., :2]))
    which, covers = tree.query(shapely.linestrings(points[lines][..., :2]))
    low, high = _hidden(points[lines[which]], triangles[covers], 1e-6 * np.ptp(points))
    gaps: list[list[tuple[float, float]]] = [[] for _ in lines]
    for line, *gap in zip(*(x[low < high].tolist() for x in (which, low, high)), strict=True):
        gaps[line].append((gap[0], gap[1]))
    seen = []
    for (start, end), hidden in zip(faces.points[lines], gaps, strict=True):
        reached = 0.0
        for begins, stops in [*sorted(hidden), (1.0, 1.0)]:
            if begins > reached + 1e-3:
                seen.append([start + reached * (end - start), start + begins * (end - start)])
            reached = max(reached, stops)
    return np.array(seen).reshape(-1, 2, 3)


def _hidden(lines: Floats, triangles: Floats, hair: float) -> tuple[Floats, Floats]:
    """The shares between which each of (k, 2, 3) lines is behind its one of (k, 3, 3) triangles.

    The last coordinate runs towards the eye. A line is hidden where it is inside four planes:
    those through the triangle's sides, and its own.
    """
    sides = np.roll(triangles, -1, axis=1) - triangles
    back = -np.cross(sides[:, 0], sides[:, 1])
    normals = unit(np.concatenate([np.cross([0, 0, 1], sides), back[:, None]], axis=1))
    bases = triangles[:, [0, 1, 2, 0]]
    depths = np.einsum("kepi,kpi->ekp", lines[:, :, None] - bases[:, None], normals)
    first, last = depths + hair * np.array([1, 1, 1, -10])
    crossing = first / np.where(first == last, 1, first - last)
    low = np.where(first < 0, np.where(last < 0, 1, crossing), 0).max(axis=1)
    return low, np.where(last < 0, np.where(first < 0, 0, crossing), 1).min(axis=1)
