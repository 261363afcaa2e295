"""The virtual 3D cursor, which turns a pixel into a point of a sketch, and picking by pixel.

Views here take the sketch's coordinates. A pixel gives a ray; the cursor is where that ray meets a
level plane or, for a height, where it passes a vertical line.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork.arrays import Floats, norm, segment_distance, unit

from ..viewport.view import View

if TYPE_CHECKING:
    from strutwork.walls import Building

#: Pixels within which the pointer takes hold of something.
REACH = 12


def _ray(view: View, pixel: Floats) -> tuple[Floats, Floats]:
    x, y = 2 * pixel / view.size - 1
    ends = np.array([[x, y, -1, 1], [x, y, 0.5, 1]]) @ np.linalg.pinv(view.matrix, 1e-15).T
    near, far = ends[:, :3] / ends[:, 3:]
    return near, unit(far - near)


def in_front(view: View, pixels: Floats) -> Floats:
    """(k, 3) points that are seen at (k, 2) pixels."""
    clip = np.column_stack(
        [2 * pixels / view.size - 1, np.zeros(len(pixels)), np.ones(len(pixels))]
    )
    points = clip @ np.linalg.pinv(view.matrix, 1e-15).T
    return points[:, :3] / points[:, 3:]


def on_level(view: View, pixel: Floats, level: float) -> Floats | None:
    """The point at that level under a pixel; None at or above the horizon."""
    start, along = _ray(view, pixel)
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
    start, along = _ray(view, pixel)
    flat = float(along[:2] @ along[:2])
    if flat < 0.03:
        return float(pixel[1] - view.project(foot)[1]) * per_pixel(view, foot)
    return float(start[2] + along[2] * ((foot - start)[:2] @ along[:2]) / flat - foot[2])


def step_at(view: View, point: Floats, inch: bool, pixels: float) -> float:
    """The smallest round length that spans so many pixels there."""
    base, least = 0.0254 if inch else 1.0, pixels * per_pixel(view, point)
    if inch and 0.1 < least < 0.3048:
        return 0.3048
    return base * 10 ** float(np.ceil(np.log10(least / base)))


def rounded(value: Floats | float, step: float) -> Floats:
    return np.round(np.round(np.asarray(value) / step) * step, 10) + 0.0


def nearest_point(view: View, points: Floats, pixel: Floats, reach: float = REACH) -> int | None:
    away = np.nan_to_num(norm(view.project(points) - pixel), nan=np.inf)
    return int(away.argmin()) if (away <= reach).any() else None


def axis_segments(building: Building, tops: bool = False) -> tuple[Floats, Floats]:
    """(k, 2, 3) pieces of the walls' axes at their bases or tops, and each one's wall."""
    lines: list[Any] = [np.zeros(0, complex)]
    levels: list[Any] = [np.zeros(0)]
    for member in building.members:
        lines.append(member.line)
        if len(member.line) > 2:
            levels.append((member.top if tops else member.base)(member.shares))
        else:
            (start, end), heights = member.bases, member.section.height
            levels.append((start + tops * heights[0], end + tops * heights[-1]))
    plan = np.concatenate(lines) + building.origin
    points = np.column_stack([plan.real, plan.imag, np.concatenate(levels)])
    indices = np.array([member.index for member in building.members], np.int64)
    owners = indices.repeat([len(line) for line in lines[1:]])
    joined = owners[1:] == owners[:-1]
    return np.stack([points[:-1], points[1:]], axis=1)[joined], owners[1:][joined]


def wall_under(
    view: View, building: Building, pixel: Floats, solid: bool = False
) -> tuple[int, float] | None:
    """The wall whose axis or face is under a pixel, and the length along it to that place.

    Axes are drawn through the walls, and come first. If the walls are `solid`, a face hides them.
    """
    (feet, owners), tops = axis_segments(building), axis_segments(building, True)[0]
    if not len(feet):
        return None
    sheets = np.concatenate([feet, tops[:, ::-1]], axis=1)
    hits = view.triangles_under(np.concatenate([sheets[:, :3], sheets[:, [0, 2, 3]]]), pixel)[0]
    both, point = np.concatenate([tops, feet]), None
    hit = view.nearest_segment(tops if solid and len(hits) else both, pixel, REACH)
    if hit is not None:
        share = np.nan_to_num(segment_distance(pixel, *view.project(both[hit]))[1])
        level = both[hit, 0, 2] + share * (both[hit, 1, 2] - both[hit, 0, 2])
        point = on_level(view, pixel, float(level))
    elif len(hits):
        hit = int(hits[0])
    else:
        return None
    a, b = feet[hit % len(feet)]
    if point is None:
        start, along = _ray(view, pixel)
        normal = np.array([a[1] - b[1], b[0] - a[0], 0])
        point = start + along * ((a - start) @ normal) / (along @ normal or 1.0)
    wall, solution = int(owners[hit % len(feet)]), building.solution
    axis = solution.values.axis(solution.sketch.walls[wall], solution.plan)
    return wall, float(axis.station(axis.nearest(complex(*point[:2]))))


def clear_of_ends(building: Building, wall: int, station: float, width: float) -> float:
    """The nearest station at which an opening of this width misses the wall's corners."""
    solution = building.solution
    length = solution.values.axis(solution.sketch.walls[wall], solution.plan).length
    thickest = max(member.thickness for member in building.members)
    margin = min(width / 2 + thickest, length / 2)
    return min(max(station, margin), length - margin)


@dataclass(frozen=True, eq=False)
class Snap:
    """A `point`, what it is snapped `to`, and (k, 2, 3) `guides` that show why."""

    point: Floats
    to: str
    guides: Floats


def snapped(
    view: View, pixel: Floats, level: float, building: Building, drawn: Floats, step: float | None
) -> Snap | None:
    """Snap to a joint or a `drawn` point, else to a wall or into line, else to `step`."""
    solution, none = building.solution, np.zeros((0, 2, 3))
    ends = sorted({end for wall in solution.sketch.walls for end in wall.ends})
    points = np.concatenate([drawn[::-1], solution.points[ends]])
    joint, point = nearest_point(view, points, pixel), on_level(view, pixel, level)
    if joint is not None:
        return Snap(points[joint], "joint", none)
    if point is None:
        return None
    reach, guides, lined = 0.7 * REACH * per_pixel(view, point), [], []
    free = point.copy()
    if step:
        point[:2] = rounded(point[:2], step)
    for axis in range(2 if len(points) else 0):
        gaps = np.abs(points[:, axis] - free[axis])
        near = np.flatnonzero(gaps < reach)
        if len(near):
            point[axis] = points[near[0], axis]
            guides.append(points[near[0]])
            lined.append(axis)
    segments, owners = axis_segments(building)
    hit = view.nearest_segment(segments, pixel, REACH) if len(segments) else None
    if hit is not None:
        wall, (a, b) = solution.sketch.walls[int(owners[hit])], segments[hit]
        path = solution.values.axis(wall, solution.plan)
        t = path.nearest(complex(*point[:2]))
        for axis in lined if path.straight else ():
            if abs(b[axis] - a[axis]) > 0.3 * norm(b - a):
                t = path.nearest(
                    complex(*(a + (b - a) * (point[axis] - a[axis]) / (b[axis] - a[axis]))[:2])
                )
        spot, (low, high) = complex(path.at(t)), solution.points[list(wall.ends), 2]
        point = np.array([spot.real, spot.imag, low + t * (high - low)])
    lines = np.array([[guide, point] for guide in guides]).reshape(-1, 2, 3)
    return Snap(point, "wall" if hit is not None else "in line" if guides else "", lines)
