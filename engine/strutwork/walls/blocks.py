"""A quick likeness of the walls, for a drag: blocks that overlap where the walls are joined."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace

import numpy as np

from ..polygons import Polygons
from .members import Member
from .solids import Building, build
from .solution import Solution

#: A block's faces. Its corners go anticlockwise round its base, and then round its top.
_FACES = np.array(
    [[3, 2, 1, 0], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]], np.int64
)


def blocks(building: Building) -> Polygons:
    """Outward faces. Openings are left only in straight, level walls of one thickness."""
    solution = building.solution
    sketch, values = solution.sketch, solution.values
    gaps: dict[int | None, list[tuple[float, ...]]] = defaultdict(list)
    lengths = {member.index: member.axis.length for member in building.members}
    for at in values.program.openings:
        each = sketch.constraints[at]
        wall, (width, height, sill) = sketch.wall_between(*each.joints[::2]), values.opening(each)
        if wall is not None and wall in lengths:
            forward = sketch.walls[wall].ends[0] == each.joints[0]
            middle = values.numbers[at] if forward else lengths[wall] - values.numbers[at]
            gaps[wall].append((middle - width / 2, middle + width / 2, sill, sill + height))
    rings: list[list[complex]] = []
    levels: list[list[float]] = []
    for member in building.members:
        if member.plain and member.level:
            base, top = member.level
            for low, high, under, over in _pieces(member, top - base, gaps[member.index]):
                rings.append(member.rectangle(low, high))
                levels.append([base + under] * 4 + [base + over] * 4)
            continue
        shares = member.shares
        (left, right), bases, tops = member.sides(shares), member.base(shares), member.top(shares)
        for a in range(len(shares) - 1):
            rings.append([right[a], right[a + 1], left[a + 1], left[a]])
            levels.append([each[a + step] for each in (bases, tops) for step in (0, 1, 1, 0)])
    plan = np.tile(np.array(rings, complex).reshape(-1, 4), 2).ravel() + building.origin
    points = np.column_stack([plan.real, plan.imag, np.ravel(levels)]).astype(np.float64)
    corners = (np.arange(0, len(points), 8, dtype=np.int64)[:, None, None] + _FACES).ravel()
    return Polygons(points, corners, np.arange(0, len(corners) + 1, 4, dtype=np.int64))


def _pieces(
    member: Member, height: float, gaps: list[tuple[float, ...]]
) -> list[tuple[float, ...]]:
    """Two stations and two heights for each pier, lintel and sill. The ends fill the corners."""
    more = member.thickness / 2
    found: list[tuple[float, ...]] = []
    reached = -more
    for low, high, sill, head in sorted(gaps):
        found += [(reached, low, 0, height), (low, high, 0, sill), (low, high, head, height)]
        reached = max(reached, high)
    found.append((reached, member.axis.length + more, 0, height))
    return [each for each in found if each[0] < each[1] and each[2] < each[3]]


def with_height(solution: Solution, joint: int, height: float) -> Building:
    """The building, were the walls so high at one joint. Nothing is solved again."""
    building = build(solution)
    for at, member in enumerate(building.members):
        ends = solution.sketch.walls[member.index].ends
        if joint in ends:
            heights = list(member.section.height)
            heights[0 if ends[0] == joint else -1] = height
            building.members[at] = replace(member, section=replace(member.section, height=heights))
    return building
