"""A building's picture: a dimensioned plan of each storey, at a standard scale."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ...rounding import COARSE
from ...walls import Building, Room
from ...walls.axes import coordinates
from ...walls.drafting import Mark, marks, spacing
from ...walls.members import Member
from ...walls.plan_symbols import Symbol, plan_symbols
from ..picture.model import Label, Layer, Lettering, Note, Outline, Pen, Picture, View, fitting
from ..picture.palette import DIMENSION, FAULT, GREY, INK, LOAD, ROOM_FILL, SLATE, SUPPORT_FILL
from ..picture.units import METRIC, Units

#: The most pixels that a storey takes either way, which is 340 mm.
_PAPER = 1360
_AREA = Lettering("at", 12, "area", needed=True, turn=-2)


@dataclass(frozen=True, eq=False)
class Storey:
    """What a plan shows of one level. `solid` is the walls less openings, about the origin."""

    level: float
    solid: Any
    members: list[Member]
    symbols: list[Symbol]
    rooms: list[Room]
    marks: list[Mark]


def plan_marks(building: Building, length: Callable[[float], str]) -> list[Mark]:
    """The dimensions, and the other constraints only where they conflict."""
    kinds = [each.kind for each in building.solution.sketch.constraints]
    conflicts = set(building.solution.conflicts)
    return [
        mark
        for mark in marks(building, length, measures=True)
        if mark.constraint in conflicts
        or mark.constraint < 0
        or (kinds[mark.constraint] != "point" and len(mark.lines) > 1)
        or kinds[mark.constraint] in ("door", "window")
    ]


def storeys(building: Building, drawn: list[Mark]) -> Iterator[Storey]:
    import shapely

    footprints = building.storeys or [(0.0, shapely.Polygon())]
    levels = [level for level, _ in footprints]
    symbols = {each.index: each for each in plan_symbols(building)}
    for number, (level, footprint) in enumerate(footprints):

        def here(z: float, number: int = number) -> bool:
            return max(int(np.searchsorted(levels, z + 1e-9)) - 1, 0) == number

        openings = [o for o in building.openings if not o.fault and here(min(o.spans[0][0].bases))]
        yield Storey(
            level,
            footprint - shapely.union_all([opening.outline for opening in openings]),
            [member for member in building.members if here(min(member.bases))],
            [replace(symbols[opening.index], level=level) for opening in openings],
            [room for room in building.rooms if room.level == level],
            [mark for mark in drawn if here(mark.level)],
        )


def ground_plan(building: Building) -> list[Layer]:
    """For a page, under other things: the lowest storey's walls, doors and windows."""
    lowest = next(storeys(building, []))
    walls = _rings(lowest.solid, building.origin, lowest.level)
    pen = Pen(0.6, "wall", fill=SUPPORT_FILL)
    symbols = [each for each in symbol_layers(lowest.symbols) if each.pen]
    return [Layer("", outlines=walls, colour=GREY, pen=pen), *symbols]


def _rings(shape: Any, shift: complex, level: float) -> list[Outline]:
    import shapely

    found = shapely.get_rings(shapely.get_parts(shape))
    points = (shapely.get_coordinates(ring)[:-1] @ [1, 1j] + shift for ring in found)
    return [Outline(coordinates(each), level) for each in points]


def cautions(building: Building) -> list[str]:
    """What a plan must say if it is not solved or not all built."""
    solution = building.solution
    return [f"Not solved. {solution.message}"] * (not solution.solved) + building.faults[:20]


def plan_picture(
    building: Building,
    units: Units = METRIC,
    length: Callable[[float], str] | None = None,
    area: Callable[[float], str] | None = None,
) -> Picture:
    """Each storey's walls, openings, rooms and dimensions.

    The storeys stand side by side on a page, and at their levels in DXF, where a storey's number
    ends its layers' names if there are several. `length` and `area` replace the units' wording.
    """
    plan, origin, words = building.solution.plan, building.origin, length or units.dimension
    drawn = plan_marks(building, words)
    spots = [*plan, *(end for mark in drawn for line in mark.lines for end in line)]
    for _, footprint in building.storeys:
        x0, y0, x1, y1 = footprint.bounds
        spots += [origin + complex(x0, y0), origin + complex(x1, y1)]
    points = coordinates(np.array(spots or [0j]))
    scale = units.scale(fitting(points, _PAPER, _PAPER), steps=COARSE)

    plans, views = list(storeys(building, drawn)), []
    for number, storey in enumerate(plans, 1):
        suffix = f"-{number}" * (len(plans) > 1)
        layers = list(_layers(building, storey, suffix, area or units.area))
        title = f"Storey {number}, at level {words(storey.level)}" if suffix else "Plan"
        views.append(View(f"plan{suffix}", title, layers, scale, points))

    gap, warnings = spacing(building), cautions(building)
    x, y = (plan.real.mean(), plan.imag.min() - 2 * gap) if len(plan) else (0.0, 0.0)
    labels = [Label((x, y - 0.4 * gap * row), note) for row, note in enumerate(warnings)]
    faults = Layer("FAULTS", labels=labels, colour=FAULT).off_page()
    views[-1] = replace(views[-1], layers=[*views[-1].layers, faults])
    unit = "" if length else {"m": "in metres, ", "mm": "in millimetres, "}.get(units.length, "")
    note = Note(f"Lengths {unit}between axes. Those in brackets are measured, not constrained.")
    notes = [note, *(Note(each, FAULT) for each in warnings)]
    return Picture([views], units, notes=notes, text_height=gap / 8)


def _layers(
    building: Building, storey: Storey, suffix: str, area: Callable[[float], str]
) -> Iterator[Layer]:
    origin, level = building.origin, storey.level

    def label(place: complex, text: str, along: complex = 1, colour: str = "") -> Label:
        turn = round((math.degrees(cmath.phase(along)) + 89.99) % 180 - 89.99, 6)
        # With no room for "door at side/2 = 1.5", the number alone will do.
        brief = re.split(" = |^(?:door|window) at ", text)[-1]
        spot, way = (place.real, place.imag, level), (along.real, along.imag)
        return Label(spot, text, turn, way, colour, brief=brief * (brief != text))

    name, floor = f"ROOMS{suffix}", Pen(0, "room", fill=ROOM_FILL)
    for room in storey.rooms:
        yield Layer(name, outlines=_rings(room.outline, 0, level), colour=GREY, pen=floor)
    areas = [label(complex(*room.centre), area(room.area), colour=INK) for room in storey.rooms]
    yield Layer(name, labels=areas, colour=GREY, lettering=_AREA)
    solid = Pen(0.1, "wall", fill=SLATE, colour=SLATE, barrier=True)
    yield Layer(f"WALLS{suffix}", outlines=_rings(storey.solid, origin, level), pen=solid)
    axes = []
    for member in storey.members:
        axis = member.axis
        points = axis.at(axis.samples) if axis.controls else np.array([axis.start, axis.end])
        bulges = 0.0 if axis.controls else [axis.bulge, 0.0]
        axes.append(Outline(coordinates(points + origin), min(member.bases), False, bulges))
    yield Layer(f"AXES{suffix}", outlines=axes, colour=GREY, pen=None)
    yield from symbol_layers(storey.symbols, suffix)

    faulty = {*building.solution.conflicts, *(o.index for o in building.openings if o.fault)}
    for kind, colour in (("dimension", DIMENSION), ("fault", FAULT)):
        mine = [mark for mark in storey.marks if (mark.constraint in faulty) == (kind == "fault")]
        ends = np.array([line for mark in mine for line in mark.lines], complex).reshape(-1, 2)
        yield Layer(
            f"DIMENSIONS{suffix}",
            np.insert(coordinates(ends), 2, level, axis=-1),
            [label(mark.place, mark.text, mark.along, colour) for mark in mine],
            DIMENSION,
            pen=Pen(0.7, kind, colour=colour),
            lettering=Lettering("above", 12, kind, needed=True, turn=-(kind == "fault")),
        )


def symbol_layers(symbols: Sequence[Symbol], suffix: str = "") -> Iterator[Layer]:
    """Doors and windows: with facets for a page, and with true arcs for DXF."""
    for each in symbols:
        kind, level = each.kind, each.level
        facets = [Outline(coordinates(path.points), level, False) for path in each.paths]
        exact = [Outline(coordinates(e.knots), level, False, e.bulges) for e in each.paths]
        pen = Pen(0.7 if kind == "door" else 0.5, kind, barrier=kind == "window")
        yield Layer("", outlines=facets, colour=SLATE, pen=pen)
        yield Layer(f"{kind.upper()}S{suffix}", outlines=exact, colour=LOAD).off_page()
