"""A building as a layered DXF plan, and as a CSV schedule of its walls, openings and rooms."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...walls import Building
from ...walls.axes import coordinates
from ...walls.drafting import spacing
from ..dxf import dump_layers
from ..layers import COMPRESSION, FAULT, GREY, LOAD, Label, Layer, Outline
from ..schedule import dump_rows
from .svg import Storey, cautions, in_metres, plan_marks, square_metres, storeys, symbol


def dump_dxf(building: Building) -> str:
    """Each storey at its level. With several, a storey's number ends its layers' names."""
    layers: list[Layer] = []
    plans = list(storeys(building, plan_marks(building, in_metres)))
    for number, storey in enumerate(plans, 1):
        layers += _layers(building, storey, f"-{number}" * (len(plans) > 1))
    gap, plan = spacing(building), building.solution.plan
    below = complex(plan.real.mean(), plan.imag.min() - 2 * gap) if len(plan) else 0j
    notes = [
        Label((below.real, below.imag - 0.4 * gap * row), note)
        for row, note in enumerate(cautions(building))
    ]
    return dump_layers([*layers, Layer("FAULTS", labels=notes, colour=FAULT)], gap / 8)


def _layers(building: Building, storey: Storey, suffix: str) -> Iterator[Layer]:
    import shapely

    origin, level = building.origin, storey.level

    def rings(shape: Any, shift: complex) -> list[Outline]:
        found = shapely.get_rings(shapely.get_parts(shape))
        points = (shapely.get_coordinates(ring)[:-1] @ [1, 1j] + shift for ring in found)
        return [Outline(coordinates(each), level) for each in points]

    def label(place: complex, text: str, along: complex = 1) -> Label:
        turn = (math.degrees(cmath.phase(along)) + 89.99) % 180 - 89.99
        return Label((place.real, place.imag, level), text, round(turn, 6))

    yield Layer(f"WALLS{suffix}", outlines=rings(storey.solid, origin))
    axes = []
    for member in storey.members:
        axis = member.axis
        points = axis.at(axis.samples) if axis.controls else np.array([axis.start, axis.end])
        bulges = 0.0 if axis.controls else [axis.bulge, 0.0]
        axes.append(Outline(coordinates(points + origin), min(member.bases), False, bulges))
    yield Layer(f"AXES{suffix}", outlines=axes, colour=GREY)
    for kind in ("door", "window"):
        lines = (line for each in storey.openings if each.kind == kind for line in symbol(each))
        outlines = [Outline(coordinates(line + origin), level, False) for line in lines]
        yield Layer(f"{kind.upper()}S{suffix}", outlines=outlines, colour=LOAD)
    yield Layer(
        f"ROOMS{suffix}",
        labels=[label(complex(*room.centre), square_metres(room.area)) for room in storey.rooms],
        outlines=[ring for room in storey.rooms for ring in rings(room.outline, 0)],
        colour=GREY,
    )
    ends = np.array([line for mark in storey.marks for line in mark.lines], complex).reshape(-1, 2)
    yield Layer(
        f"DIMENSIONS{suffix}",
        np.insert(coordinates(ends), 2, level, axis=-1),
        [label(mark.place, mark.text, mark.along) for mark in storey.marks],
        COMPRESSION,
    )


def dump_schedule(building: Building) -> str:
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
    header = "kind", "name", "level", "length", "height", "thickness", "area", "status"
    return dump_rows(header, rows)
