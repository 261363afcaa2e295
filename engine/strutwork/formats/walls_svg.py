"""A dimensioned floor plan as SVG, at a standard scale, in millimetres of paper."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Callable, Iterable
from typing import Any
from xml.sax.saxutils import escape

import numpy as np

from ..walls import Building
from ..walls.drafting import marks
from ..walls.openings import Opening, jambs

_PAPER, _MARGIN, _FONT = 340.0, 16.0, 2.8
_STYLE = (
    f"text{{font:{_FONT}px sans-serif;text-anchor:middle;fill:#222;stroke:#fff;stroke-width:.7;"
    "paint-order:stroke}path{fill:none;stroke:#222;stroke-width:.18;fill-rule:evenodd}"
    ".wall{fill:#3b3f45;stroke:none}.room{fill:#f5f1e8;stroke:none}"
    ".dimension{stroke:#1a5fb4}text.dimension{fill:#1a5fb4;stroke:#fff}"
    ".fault{stroke:#d01080}text.fault{fill:#d01080;stroke:#fff}text.note{text-anchor:start}"
)


def _metres(value: float) -> str:
    return f"{value:.3f}".rstrip("0").rstrip(".") if abs(value) >= 0.1 else f"{value:.3g}"


def _square_metres(value: float) -> str:
    return f"{value:.2f} m²"


def dump_plan(
    building: Building,
    length: Callable[[float], str] = _metres,
    area: Callable[[float], str] = _square_metres,
) -> str:
    """Each storey's walls, openings, rooms and dimensions; the storeys stand side by side."""
    import shapely

    solution, origin = building.solution, building.origin
    kinds = [each.kind for each in solution.sketch.constraints]
    conflicts = set(solution.conflicts)
    drawn = [
        mark
        for mark in marks(building, length, measures=True)
        if mark.constraint in conflicts
        or mark.constraint < 0
        or (kinds[mark.constraint] != "point" and len(mark.lines) > 1)
        or kinds[mark.constraint] in ("door", "window")
    ]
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
    scale, levels = 1000 / ratio, [level for level, _ in building.storeys] or [0.0]
    sheet = _Sheet(corner, scale)

    for number, level in enumerate(levels):
        sheet.shift = number * (width * scale + _MARGIN)

        def here(z: float, number: int = number) -> bool:
            return max(int(np.searchsorted(levels, z + 1e-9)) - 1, 0) == number

        rooms = [room for room in building.rooms if room.level == level]
        openings = [o for o in building.openings if not o.fault and here(min(o.spans[0][0].bases))]
        for room in rooms:
            sheet.area(room.outline, 0, "room")
        if building.storeys:
            gaps = shapely.union_all([opening.outline for opening in openings])
            sheet.area(building.storeys[number][1] - gaps, origin, "wall")
        for opening in openings:
            sheet.path([line + origin for line in _symbol(opening)], opening.kind)
        faulty = conflicts | {opening.index for opening in building.openings if opening.fault}
        for mark in (mark for mark in drawn if here(mark.level)):
            style = "fault" if mark.constraint in faulty else "dimension"
            sheet.path(mark.lines, style)
            sheet.text(sheet.place(mark.place), mark.text, style, mark.along)
        for room in rooms:
            sheet.text(sheet.place(complex(*room.centre)), area(room.area), "area")

    notes = [] if solution.solved else [f"Not solved. {solution.message}"]
    notes += building.faults[:20]
    title = f"Scale 1:{ratio:g}." + " Lengths in metres, between axes." * (length is _metres)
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


def _symbol(opening: Opening) -> list[Any]:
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
        words = re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", words)
        self.parts.append(
            f'<text class="{style}" transform="translate({at.real:.3f} {at.imag:.3f}) '
            f'rotate({turn:.2f})" y="-0.8">{escape(words)}</text>'
        )
