"""Decides what lies in a gap in a wall: a door, a window, more wall, or nothing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from .limits import NARROWEST, WIDEST_BARE, WIDEST_BESIDE, Limits, Log
from .strokes import Stroke, columns, neighbours
from .symbols import DOOR, REACH, Band, Symbols

#: Walls that meet at less than this sine are in line, and have no crossing to speak of.
LEAST_SINE = 0.17
SOLID = "solid"


def mitre(own: float, other: float, turn: complex) -> float:
    """How far along a wall another reaches from the crossing of their axes.

    `own` and `other` are their half thicknesses, and `turn` is the ratio of their directions.
    """
    return (other + own * abs(turn.real)) / max(abs(turn.imag), LEAST_SINE)


class Void(NamedTuple):
    """A stretch where no two faces are drawn, and what it was found to be.

    `kind` is a door, a window or `SOLID`. `guess` names the entry for the log, if it needs one.
    """

    axis: Stroke
    kind: str
    guess: str = ""
    marks: Sequence[int] = ()
    swings: Sequence[int] = ()


class Judge:
    """Judges gaps by the `symbols` in them and by the `faces` beside them."""

    def __init__(self, symbols: Symbols, faces: Sequence[Stroke], limits: Limits, log: Log) -> None:
        self.symbols, self.faces, self.limits, self.log = symbols, faces, limits, log
        self._columns = columns(faces)

    def verdicts(self, gaps: Sequence[tuple[Band, int]]) -> list[Void | None]:
        """Each gap comes with how many of its two sides are free ends of the wall itself.

        With none, it is the mouth of a corridor, unless a symbol says otherwise.
        """
        axes, reach = [gap.axis for gap, _ in gaps], max((gap.half for gap, _ in gaps), default=0)
        symbols, faces = self.symbols.beside(axes, reach), neighbours(axes, self.faces, reach)
        return [
            self._verdict(gap, stubs, near, [self.faces[at] for at in beside])
            for (gap, stubs), near, beside in zip(gaps, symbols, faces, strict=True)
        ]

    def is_on_face(self, point: complex) -> bool:
        middle, along, _, half = self._columns
        places = (point - middle) / along
        return bool(((abs(places.imag) <= 0.02) & (abs(places.real) <= half + 0.02)).any())

    def accept(self, void: Void) -> None:
        self.symbols.use(void.marks, void.swings)
        if void.guess:
            self.log.add(void.guess, void.axis.length, void.axis.middle)

    def _verdict(
        self, gap: Band, stubs: int, near: tuple[list[int], list[int]], faces: Sequence[Stroke]
    ) -> Void | None:
        width, tolerance = gap.axis.length, self.limits.tolerance
        if width >= NARROWEST:
            kind, marks, swings = self.symbols.kind_in(gap, near)
            # Between two corners, a stray line is not enough.
            if kind and (stubs or swings or any(self.symbols.groups[at] >= 0 for at in marks)):
                return Void(_between_jambs(gap, faces), kind, "", marks, swings)
        spans = (span for face in faces if (span := gap.span(face)))
        one_face = any(
            high - low >= width - 2 * tolerance and abs(abs(offset) - gap.half) <= 0.02
            for low, high, offset in spans
        )
        if width <= self.limits.gap:
            return Void(gap.axis, SOLID, "gap" * (width > 2 * tolerance and not one_face))
        if one_face and not all(_has_jamb(gap, way, faces) for way in (-1, 1)):
            return Void(gap.axis, SOLID, "one face")
        if NARROWEST <= width <= (0.0, WIDEST_BESIDE, WIDEST_BARE)[stubs]:
            return Void(gap.axis, DOOR, "bare gap")
        return None


def _has_jamb(gap: Band, way: int, faces: Sequence[Stroke]) -> bool:
    points = [gap.axis.at(way * gap.axis.half, side * gap.half / 2) for side in (-1, 1)]
    return any(all(face.distance(point) <= 0.02 for point in points) for face in faces)


def _between_jambs(gap: Band, faces: Sequence[Stroke]) -> Stroke:
    """The gap, narrowed to any jambs just inside it. A sill or a frame can hide a wall's end."""
    low, high = -gap.axis.half, gap.axis.half
    for face in faces:
        a, b = gap.axis.local(face.start), gap.axis.local(face.end)
        across = min(a.imag, b.imag) < 0.01 - gap.half and max(a.imag, b.imag) > gap.half - 0.01
        if across and abs(a.real - b.real) < 0.01 and 0.01 < gap.axis.half - abs(a.real) < REACH:
            low, high = (max(low, a.real), high) if a.real < 0 else (low, min(high, a.real))
    return gap.axis.part(low, high)
