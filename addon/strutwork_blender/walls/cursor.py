"""Picks walls by pixel, and snaps to them. Views here take the sketch's coordinates."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork.arrays import Floats, norm, segment_distance

from ..viewport.snapping import Snap, on_level, ray
from ..viewport.view import View, reach

if TYPE_CHECKING:
    from strutwork.walls import Building


def in_front(view: View, pixels: Floats) -> Floats:
    """(k, 3) points that are seen at (k, 2) pixels."""
    clip = np.column_stack(
        [2 * pixels / view.size - 1, np.zeros(len(pixels)), np.ones(len(pixels))]
    )
    points = clip @ np.linalg.pinv(view.matrix, 1e-15).T
    return points[:, :3] / points[:, 3:]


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
    hit = view.nearest_segment(tops if solid and len(hits) else both, pixel, reach())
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
        start, along = ray(view, pixel)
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


def onto_wall(view: View, pixel: Floats, building: Building, snap: Snap) -> Snap:
    """Move a snapped point onto the axis of the wall under the pixel, if there is one."""
    if snap.index is not None:
        return Snap(snap.point, "joint", index=snap.index)
    (segments, owners), solution = axis_segments(building), building.solution
    hit = view.nearest_segment(segments, pixel, reach()) if len(segments) else None
    if hit is None:
        return snap
    wall, (a, b) = solution.sketch.walls[int(owners[hit])], segments[hit]
    path, point = solution.values.axis(wall, solution.plan), snap.point
    t = path.nearest(complex(*point[:2]))
    for axis in snap.lined if path.straight else ():
        if abs(b[axis] - a[axis]) > 0.3 * norm(b - a):
            share = (point[axis] - a[axis]) / (b[axis] - a[axis])
            t = path.nearest(complex(*(a + (b - a) * share)[:2]))
    spot, (low, high) = complex(path.at(t)), solution.points[list(wall.ends), 2]
    point = np.array([spot.real, spot.imag, low + t * (high - low)])
    guides = np.array([[start, point] for start, _ in snap.guides]).reshape(-1, 2, 3)
    return Snap(point, "wall", guides)
