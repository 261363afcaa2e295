"""Pairs the faces of walls: each stretch where two run side by side is a piece of wall."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from .limits import CURVE_TOLERANCE, THINNEST, Limits
from .pieces import Piece
from .strokes import Stroke, listed, parallel_pairs

#: The sine of the widest angle between the faces of a wall that tapers.
_TAPER = 0.1
#: Two leaves with no more than this between them are one wall.
_CAVITY = 0.16
#: So many lines at even steps of at least this are stairs or paving.
_TREADS, _GOING = 5, 0.14


class _Beside(NamedTuple):
    """Another `face`, which lies beside this one from station `low` to `high`."""

    face: int
    low: float
    high: float
    first_offset: float
    last_offset: float

    def offset(self, station: float) -> float:
        share = (station - self.low) / (self.high - self.low)
        return self.first_offset + share * (self.last_offset - self.first_offset)


def paired(faces: Sequence[Stroke], limits: Limits) -> list[Piece]:
    """The pieces of wall between faces. No arc may be over a half circle."""
    reach, pieces = 1.6 * limits.thickest, []
    for at, others in enumerate(listed(*parallel_pairs(faces, reach), len(faces))):
        face = faces[at]
        found = (_beside(face, faces[other], other, limits.tolerance) for other in others)
        beside = [each for each in found if each and abs(each.first_offset) <= reach]
        for partner, lines, low, high in _stretches(beside, limits):
            if partner > at:
                pieces.append(_piece(face, faces[partner], low, high, lines, (at, partner), limits))
    return pieces


def _offset(face: Stroke, other: Stroke, station: float) -> tuple[float, float]:
    """How far to the left the other face is, and the sine of the angle between them."""
    place = other.local(face.at(station))
    turn = other.tangent(place.real) / face.tangent(station)
    return -place.imag / (turn.real or 1e-9), abs(turn.imag)


def _beside(face: Stroke, other: Stroke, number: int, tolerance: float) -> _Beside | None:
    middle = face.local(other.middle).real
    a, b = face.local(other.start, middle).real, face.local(other.end, middle).real
    low, high = max(min(a, b), -face.half), min(max(a, b), face.half)
    if high - low <= 2 * tolerance:
        return None
    (first, one), (last, two) = _offset(face, other, low), _offset(face, other, high)
    curved = bool(face.bend or other.bend)
    change, sine = abs(last - first), max(one, two)
    if curved and abs(_offset(face, other, (low + high) / 2)[0] - (first + last) / 2) > 0.02:
        return None
    even = change <= (CURVE_TOLERANCE if curved else 2 * tolerance) and sine < 0.35
    tapers = sine <= _TAPER and first * last > 0 and change < min(abs(first), abs(last))
    return _Beside(number, low, high, first, last) if even or tapers else None


def _stretches(beside: list[_Beside], limits: Limits) -> Iterator[tuple[int, int, float, float]]:
    """Along a face: the wall's other face, how many lines the wall has, and from where to where."""
    stations = sorted({station for each in beside for station in (each.low, each.high)})
    waiting, active = sorted(beside, key=lambda each: -each.low), list[_Beside]()
    last: tuple[int, int, float, float] | None = None
    for low, high in pairwise(stations):
        while waiting and waiting[-1].low <= low:
            active.append(waiting.pop())
        if high - low <= 2 * limits.tolerance:
            continue
        active = [each for each in active if each.high >= high]
        stack = sorted(
            [(0.0, -1), *((each.offset((low + high) / 2), each.face) for each in active)]
        )
        own = stack.index((0.0, -1))
        steps = tuple(round(b[0] - a[0], 3) for a, b in pairwise(stack))
        first, final = _walls_across(steps, limits.thickest)[own]
        partner = stack[first + final - own][1] if own in (first, final) else -1
        if last and last[:2] == (partner, final - first + 1):
            last = (*last[:3], high)
            continue
        if last:
            yield last
        last = partner, final - first + 1, low, high
    if last:
        yield last


@lru_cache(4096)
def _walls_across(steps: tuple[float, ...], thickest: float) -> list[tuple[int, int]]:
    """Groups parallel lines, `steps` apart, into walls. Gives the first and last of each's group.

    The grouping is the one with the least wall and the fewest lines left over. So a cupboard
    between two walls stays empty, but lines of plaster and of a cavity are part of their wall.
    """
    count = len(steps) + 1
    stairs = set[int]()
    for first in range(count - _TREADS + 1):
        some = steps[first : first + _TREADS - 1]
        if min(some) >= _GOING and max(some) - min(some) <= 0.01:
            stairs.update(range(first, first + _TREADS - 1))
    best: list[tuple[float, int]] = [(0.0, 0)]
    for last in range(count):
        options, width = [(best[last][0] + 0.55 * thickest, last)], 0.0
        for first in range(last - 1, -1, -1):
            width += steps[first]
            if width > thickest + 0.002 or first in stairs:
                break
            if width >= THINNEST:
                tight = first > 0 and steps[first - 1] <= _CAVITY
                options.append((best[first][0] + width + 2 * _CAVITY * tight, first))
        best.append(min(options))
    groups: list[tuple[int, int]] = []
    while len(groups) < count:
        end = count - len(groups)
        groups += [(best[end][1], end - 1)] * (end - best[end][1])
    return groups[::-1]


def _piece(
    face: Stroke,
    other: Stroke,
    low: float,
    high: float,
    lines: int,
    numbers: tuple[int, int],
    limits: Limits,
) -> Piece:
    stations = low, (low + high) / 2, high
    widths = [_offset(face, other, station)[0] for station in stations]
    start, via, end = (face.at(s, width / 2) for s, width in zip(stations, widths, strict=True))
    curved = bool(face.bend or other.bend)
    axis = Stroke.through(start, via, end) if curved else Stroke.between(start, end)
    change = widths[2] - widths[0] if widths[1] > 0 else widths[0] - widths[2]
    even = abs(change) <= (CURVE_TOLERANCE if curved else 2 * limits.tolerance)
    return Piece(axis, abs(widths[1]), 0.0 if even else change / axis.length, lines, numbers)
