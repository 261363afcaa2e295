"""A building as a CSV schedule of its walls, openings and rooms."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...walls import Building
from ..picture.units import METRIC, Units
from ..schedule import dump_columns

COLUMNS = "kind", "name", "level", "length", "height", "thickness", "area", "status"


def dump_schedule(building: Building, units: Units = METRIC) -> str:
    """The `schedule_rows`, as CSV."""
    rows = schedule_rows(building)
    return dump_columns({name: [row[at] for row in rows] for at, name in enumerate(COLUMNS)}, units)


def schedule_rows(building: Building) -> list[tuple[Any, ...]]:
    """A wall's area is that of one side, along its axis and before any opening is cut."""
    solution = building.solution
    sketch, status = solution.sketch, None if solution.solved else "not solved"
    built = {member.index: member for member in building.members}
    rows: list[tuple[Any, ...]] = []
    for at, wall in enumerate(sketch.walls):
        name, member = " ".join(sketch.names[end] for end in wall.ends), built.get(at)
        if member is None:
            rows.append(("wall", name, *[None] * 5, "not built"))
            continue
        length, heights = member.axis.length, np.array(member.section.height, float)
        area = length * float((heights[1:] + heights[:-1]).mean()) / 2
        sizes = length, float(heights.max()), member.thickness, area
        rows.append(("wall", name, min(member.bases), *sizes, status))
    for opening in building.openings:
        constraint = sketch.constraints[opening.index]
        width, height, _ = solution.values.opening(constraint)
        name, fits = sketch.names[constraint.joints[1]], not opening.fault
        cells = opening.bottom, width, height, None, width * height
        rows.append((opening.kind, name, *cells, status if fits else "does not fit"))
    for number, room in enumerate(building.rooms, 1):
        rows.append(("room", f"R{number}", room.level, None, None, None, room.area, status))
    return rows
