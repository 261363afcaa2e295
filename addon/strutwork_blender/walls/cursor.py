"""Picks walls by pixel, and snaps to them. Views here take the sketch's coordinates."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, norm, segment_distance

from ..viewport.snapping import Snap, nearest_point, on_level, ray
from ..viewport.view import View, reach

if TYPE_CHECKING:
    from strutwork.walls import Building, Solution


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


def opening_near(building: Building, wall: int, station: float) -> str:
    """The name of the door or window that a wall has at a station, if any."""
    sketch = building.solution.sketch
    for opening in building.openings:
        if any(m.index == wall and low <= station <= high for m, low, high in opening.spans):
            return sketch.names[sketch.constraints[opening.index].joints[1]]
    return ""


def names_under(view: View, building: Building, pixel: Floats) -> str:
    """The joint or the opening under a pixel, or else the two joints of the wall there."""
    sketch = building.solution.sketch
    if (joint := nearest_point(view, building.solution.points, pixel)) is not None:
        return sketch.names[joint]
    if (hit := wall_under(view, building, pixel)) is None:
        return ""
    ends = sketch.walls[hit[0]].ends
    return opening_near(building, *hit) or " ".join(sketch.names[end] for end in ends)


def _meetings(building: Building, wall: int) -> Floats:
    """The stations at which walls end on a wall, its own ends among them."""
    solution, thickest = building.solution, max(member.thickness for member in building.members)
    axis = solution.values.axis(solution.sketch.walls[wall], solution.plan)
    ends = solution.plan[sorted({end for each in solution.sketch.walls for end in each.ends})]
    shares = axis.all_nearest(ends)
    return axis.station(shares)[np.abs(axis.at(shares) - ends) < thickest / 2]


def goes_with_end(building: Building, wall: int, station: float) -> bool:
    """Whether a place on a wall belongs to its end: by fewer partitions, or else by distance.

    An opening that is measured from there stays in its room when the wall grows.
    """
    ahead = _meetings(building, wall) - station
    return bool(((ahead > 0).sum(), ahead.max()) < ((ahead <= 0).sum(), -ahead.min()))


def free_station(building: Building, wall: int, station: float, width: float) -> float:
    """The nearest station at which an opening misses the corners, other walls and openings."""
    solution = building.solution
    axis = solution.values.axis(solution.sketch.walls[wall], solution.plan)
    thickest = max(member.thickness for member in building.members)
    margin = min(width / 2 + thickest, axis.length / 2)
    taken = [(at - margin, at + margin) for at in _meetings(building, wall).tolist()] + [
        (low - margin, high + margin)
        for opening in building.openings
        for member, low, high in opening.spans
        if member.index == wall
    ]
    tried = np.clip([station, *np.ravel(taken)], margin, axis.length - margin).tolist()
    free = [at for at in tried if not any(low + 1e-9 < at < high - 1e-9 for low, high in taken)]
    if not free:
        raise InputError("This wall has no room for another opening.")
    return min(free, key=lambda at: abs(at - station))


def within_wall(solution: Solution, opening: int, offset: float) -> float:
    """The nearest offset at which an opening stays between its wall's ends."""
    each, values = solution.sketch.constraints[opening], solution.values
    length = values.path(each.kind, each.joints, solution.plan).length
    half = min(values.opening(each)[0], length) / 2
    return min(max(offset, half), length - half)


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
