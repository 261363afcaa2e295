"""Turns a pixel into a point of a work plane, snapped to a grid, to points and into line.

Views here take the plane's coordinates, in metres: `View.of(context).through(plane)`. A pixel
gives a ray; the point is where that ray meets the plane z = `level` or, for a height, where it
passes a line along z.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from strutwork.arrays import Floats, norm, unit

from ..scene.units import Units
from .view import View, reach

#: The least width of the grid's squares, in pixels. It is more than the reach of a snap, so that
#: the crossing next to a point can be chosen.
GRID_PIXELS = 15
_INCH = 0.0254
_METRIC = np.outer(10.0 ** np.arange(-6, 9), [1, 5]).ravel()
_IMPERIAL = _INCH * np.concatenate([[1 / 64, 1 / 16, 1 / 4, 1, 3, 6], 12 * _METRIC[12:]])


def work_plane(context: Any, upright: bool = False) -> Floats:
    """The (4, 4) matrix from metres on a plane through the 3D cursor to the world.

    The plane is level, or stands along the world's X and Z.
    """
    matrix = np.eye(4)
    axes = np.array([[1, 0, 0], [0, 0, -1], [0, 1, 0]]) if upright else np.eye(3)
    matrix[:3, :3] = axes / Units.of(context.scene).metres
    matrix[:3, 3] = context.scene.cursor.location
    return matrix


def ray(view: View, pixel: Floats) -> tuple[Floats, Floats]:
    """A point that shows at a pixel, and the way that the eye looks through it."""
    x, y = 2 * pixel / view.size - 1
    ends = np.array([[x, y, -1, 1], [x, y, 0.5, 1]]) @ np.linalg.pinv(view.matrix, 1e-15).T
    near, far = ends[:, :3] / ends[:, 3:]
    return near, unit(far - near)


def on_level(view: View, pixel: Floats, level: float) -> Floats | None:
    """The point at that level under a pixel; None at or above the horizon."""
    start, along = ray(view, pixel)
    if abs(along[2]) < 1e-3:
        return None
    point = np.append((start + along * (level - start[2]) / along[2])[:2], level)
    return point if np.isfinite(view.project(point)).all() else None


def per_pixel(view: View, point: Floats) -> float:
    """The length that a pixel spans at a point."""
    spans = norm(view.project(point + 1e-3 * np.eye(3)) - view.project(point))
    return 1e-3 / float(np.nan_to_num(spans).max() or 1e-3)


def height_above(view: View, pixel: Floats, foot: Floats) -> float:
    """How far above `foot` a pixel points. Seen from straight above, up the screen is up."""
    start, along = ray(view, pixel)
    flat = float(along[:2] @ along[:2])
    if flat < 0.03:
        return float(pixel[1] - view.project(foot)[1]) * per_pixel(view, foot)
    return float(start[2] + along[2] * ((foot - start)[:2] @ along[:2]) / flat - foot[2])


def step_at(view: View, point: Floats, imperial: bool, pixels: float) -> float:
    """The smallest round length that spans so many pixels there."""
    steps = _IMPERIAL if imperial else _METRIC
    return float(steps[steps[:-1].searchsorted(pixels * per_pixel(view, point))])


def middle_of(view: View, level: float = 0.0) -> Floats:
    """The plane's point in the middle of the view, or low in it if the horizon is in the way."""
    found = (on_level(view, np.multiply(view.size, [0.5, up]), level) for up in (0.5, 0.2))
    return next((point for point in found if point is not None), np.array([0.0, 0.0, level]))


def grid_step(view: View, imperial: bool = False, level: float = 0.0) -> float:
    """The grid's spacing. It follows the zoom, and is the same all over the view."""
    return step_at(view, middle_of(view, level), imperial, reach(GRID_PIXELS))


def rounded(value: Floats | float, step: float) -> Floats:
    return np.round(np.round(np.asarray(value) / step) * step, 10) + 0.0


def nearest_point(
    view: View, points: Floats, pixel: Floats, radius: float | None = None
) -> int | None:
    """Which of (k, 3) points shows nearest to a pixel, if within `radius`, or the usual reach."""
    away = np.nan_to_num(norm(view.project(points) - pixel), nan=np.inf)
    return int(away.argmin()) if (away <= (radius or reach())).any() else None


@dataclass(frozen=True, eq=False)
class Snap:
    """A (3,) `point`, what it is snapped `to`, and (k, 2, 3) `guides` that show why.

    `index` is that of the given point that it is on. `lined` are the axes whose coordinates it has
    from given points.
    """

    point: Floats
    to: str = ""
    guides: Floats = field(default_factory=lambda: np.zeros((0, 2, 3)))
    index: int | None = None
    lined: tuple[int, ...] = ()


def snapped(
    view: View,
    pixel: Floats,
    points: Floats | None = None,
    imperial: bool = False,
    free: bool = False,
    level: float = 0.0,
) -> Snap | None:
    """Snap to one of the (k, 2) or (k, 3) `points`, else into line with them, else to the grid.

    If `free`, as with Shift held, it is only rounded to less than a pixel. None if the pixel does
    not show the plane.
    """
    points = np.zeros((0, 3)) if points is None else np.asarray(points, np.float64)
    if points.shape[1] == 2:
        points = np.column_stack([points, np.full(len(points), level)])
    if not free and (hit := nearest_point(view, points, pixel)) is not None:
        return Snap(points[hit], "point", index=hit)
    under = on_level(view, pixel, level)
    if under is None:
        return None
    step = step_at(view, under, imperial, 0.2) if free else grid_step(view, imperial, level)
    point, near = np.append(rounded(under[:2], step), level), 0.6 * reach() * per_pixel(view, under)
    guides: dict[int, Floats] = {}
    for axis in range(0 if free or not len(points) else 2):
        gaps = np.abs(points[:, axis] - under[axis])
        if gaps.min() < near:
            guides[axis] = points[gaps.argmin()]
            point[axis] = guides[axis][axis]
    lines = np.array([[guide, point] for guide in guides.values()]).reshape(-1, 2, 3)
    return Snap(point, "in line" if guides else "", lines, lined=tuple(guides))
