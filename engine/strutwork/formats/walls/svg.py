"""A dimensioned floor plan as SVG, at a standard scale, in millimetres of paper."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any
from xml.sax.saxutils import escape

import numpy as np

from ...walls import Building, Room
from ...walls.drafting import Mark, marks
from ...walls.members import Member
from ...walls.openings import Opening, jambs
from ..layers import printable

_PAPER, _MARGIN, _FONT = 340.0, 16.0, 2.8
_STYLE = (
    f"text{{font:{_FONT}px sans-serif;text-anchor:middle;fill:#222;stroke:#fff;stroke-width:.7;"
    "paint-order:stroke}path{fill:none;stroke:#222;stroke-width:.18;fill-rule:evenodd}"
    ".wall{fill:#3b3f45;stroke:none}.room{fill:#f5f1e8;stroke:none}"
    ".dimension{stroke:#1a5fb4}text.dimension{fill:#1a5fb4;stroke:#fff}"
    ".fault{stroke:#d01080}text.fault{fill:#d01080;stroke:#fff}text.note{text-anchor:start}"
)


def in_metres(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".") if abs(value) >= 0.1 else f"{value:.3g}"


def square_metres(value: float) -> str:
    return f"{value:.2f} m²"


@dataclass(frozen=True, eq=False)
class Storey:
    """What a plan shows of one level. `solid` is the walls less openings, about the origin."""

    level: float
    solid: Any
    members: list[Member]
    openings: list[Opening]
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
    for number, (level, footprint) in enumerate(footprints):

        def here(z: float, number: int = number) -> bool:
            return max(int(np.searchsorted(levels, z + 1e-9)) - 1, 0) == number

        openings = [o for o in building.openings if not o.fault and here(min(o.spans[0][0].bases))]
        yield Storey(
            level,
            footprint - shapely.union_all([opening.outline for opening in openings]),
            [member for member in building.members if here(min(member.bases))],
            openings,
            [room for room in building.rooms if room.level == level],
            [mark for mark in drawn if here(mark.level)],
        )


def cautions(building: Building) -> list[str]:
    """What a plan must say if it is not solved or not all built."""
    solution = building.solution
    return [f"Not solved. {solution.message}"] * (not solution.solved) + building.faults[:20]


def dump_plan(
    building: Building,
    length: Callable[[float], str] = in_metres,
    area: Callable[[float], str] = square_metres,
) -> str:
    """Each storey's walls, openings, rooms and dimensions; the storeys stand side by side."""
    solution, origin = building.solution, building.origin
    drawn = plan_marks(building, length)
    spots = [*solution.plan, *(end for mark in drawn for line in mark.lines for end in line)]
    for _, footprint in building.storeys:
        x0, y0, x1, y1 = footprint.bounds
        spots += [origin + complex(x0, y0), origin + complex(x1, y1)]
    points = np.array(spots or [0j])
    corner = complex(points.real.min(), points.imag.max())
    width, depth = float(np.ptp(points.real)), float(np.ptp(points.imag))
    need = max(width, depth, 1e-9) * 1000 / _PAPER
    ratio = min(
        r for step in (1, 2, 5, 10) if (r := step * 10 ** math.floor(math.log10(need))) >= need
    )
    scale = 1000 / ratio
    sheet = _Sheet(corner, scale)
    faulty = {*solution.conflicts, *(each.index for each in building.openings if each.fault)}

    for number, storey in enumerate(storeys(building, drawn)):
        sheet.shift = number * (width * scale + _MARGIN)
        for room in storey.rooms:
            sheet.area(room.outline, 0, "room")
        sheet.area(storey.solid, origin, "wall")
        for opening in storey.openings:
            sheet.path([line + origin for line in symbol(opening)], opening.kind)
        for mark in storey.marks:
            style = "fault" if mark.constraint in faulty else "dimension"
            sheet.path(mark.lines, style)
            sheet.text(sheet.place(mark.place), mark.text, style, mark.along)
        for room in storey.rooms:
            sheet.text(sheet.place(complex(*room.centre)), area(room.area), "area")

    notes = cautions(building)
    title = f"Scale 1:{ratio:g}." + " Lengths in metres, between axes." * (length is in_metres)
    bottom = depth * scale + 1.6 * _MARGIN
    for row, note in enumerate([title, *notes]):
        sheet.text(complex(_MARGIN, bottom + 5 * row), note, "note fault" if row else "note")
    across = max(sheet.shift + width * scale, *(0.55 * _FONT * len(n) for n in (title, *notes)))
    size = f"{across + 2 * _MARGIN:.1f}", f"{bottom + 5 * len(notes) + 8:.1f}"
    opening_tag = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{size[0]}mm" height="{size[1]}mm" '
        f'viewBox="0 0 {size[0]} {size[1]}">'
    )
    ground = '<rect width="100%" height="100%" fill="#fff"/>'
    return "\n".join([opening_tag, f"<style>{_STYLE}</style>", ground, *sheet.parts, "</svg>\n"])


def symbol(opening: Opening) -> list[Any]:
    """A door's leaf and swing, or a window's frame and glass."""
    left, right = (jambs(opening) @ [1, 1j]).T
    if opening.kind == "window":
        return [left, right, (left + right) / 2]
    swing = left[0] + (left[-1] - left[0]) * np.exp(0.5j * np.pi * np.linspace(0, 1, 19))
    return [np.append(swing, left[0])]


class _Sheet:
    def __init__(self, corner: complex, scale: float) -> None:
        self.corner, self.scale, self.shift = corner, scale, 0.0
        self.parts: list[str] = []

    def place(self, point: complex) -> complex:
        moved = (point - self.corner).conjugate() * self.scale
        return moved + complex(_MARGIN + self.shift, _MARGIN)

    def path(self, lines: Iterable[Iterable[complex]], style: str) -> None:
        runs = (
            "L".join(f"{z.real:.3f} {z.imag:.3f}" for z in map(self.place, line)) for line in lines
        )
        data = "".join(f"M{run}" for run in runs)
        self.parts += [f'<path class="{style}" d="{data}"/>'] * bool(data)

    def area(self, shape: Any, origin: complex, style: str) -> None:
        import shapely

        rings = shapely.get_rings(shapely.get_parts(shape))
        self.path([shapely.get_coordinates(ring) @ [1, 1j] + origin for ring in rings], style)

    def text(self, at: complex, words: str, style: str, along: complex = 1) -> None:
        # Text reads from the bottom or the right of the sheet.
        turn = (-math.degrees(cmath.phase(along)) + 90.01) % 180 - 90.01
        self.parts.append(
            f'<text class="{style}" transform="translate({at.real:.3f} {at.imag:.3f}) '
            f'rotate({turn:.2f})" y="-0.8">{escape(printable(words))}</text>'
        )
