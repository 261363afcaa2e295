"""Reads one storey: decides how its walls are drawn, finds them, and checks them against it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...progress import Steps
from .gaps import Judge
from .layout import Layout, laid_out
from .limits import WIDEST, Limits, Log
from .network import Network
from .pairing import paired
from .pieces import Piece, glazing, sifted
from .runs import evened, runs_of
from .strokes import Stroke, columns, dot, near_pairs, neighbours, samples, total_length
from .symbols import WINDOW, Mark, Swing, Symbols, swings_in
from .tidying import halved, merged, with_arcs

#: A line this near a wall is part of it. Lines are checked at steps of `_STEP`.
_NEAR, _STEP = 0.025, 0.25
#: So is a line no longer than this and no further off: the end of a sill or of a frame.
_FRAME = 0.08


@dataclass(eq=False)
class Storey:
    """What is drawn at one `level`: the wall layers' `lines`, their `wide` lines, and symbols.

    `fills` are the outlines of hatches, which can only be faces.
    """

    level: float = 0.0
    lines: list[Stroke] = field(default_factory=list)
    fills: list[Stroke] = field(default_factory=list)
    wide: list[Piece] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)


@dataclass(eq=False)
class Faces:
    """A storey's lines as the faces of walls: the tidied `strokes`, and the `pieces` between."""

    strokes: list[Stroke]
    pieces: list[Piece]
    swings: list[Swing]
    log: Log

    @property
    def lengths(self) -> tuple[float, float]:
        """That of the lines that are faces of slender pieces, and that of all but short lines."""
        pieces = (each for each in self.pieces if each.axis.length >= 1.5 * each.thickness)
        used = sum(each.axis.length * each.lines for each in pieces)
        long = total_length([stroke for stroke in self.strokes if stroke.length > 0.45])
        return used, max(long, used)


@dataclass(eq=False)
class Found:
    """A storey's walls, the `lines` that are part of none, and the `symbols` that lie in none."""

    layout: Layout
    lines: list[Stroke]
    symbols: list[list[Stroke]]


def faces_of(storey: Storey, limits: Limits) -> Steps[Faces]:
    yield "Tidying the lines"
    log, tolerance = Log(), limits.tolerance
    # A hatch nearly always repeats an outline, which is no fault.
    strokes = with_arcs(storey.lines, tolerance) + with_arcs(storey.fills, tolerance)
    swings, drawn = swings_in(strokes, need_leaf=True)
    strokes = [stroke for at, stroke in enumerate(strokes) if at not in drawn]
    strokes = halved(merged(strokes, tolerance, min(limits.gap, 0.03), log))
    if storey.fills:
        log.cases.pop("overlap", None)
    yield "Pairing the faces of walls"
    pieces = paired(strokes, limits)
    yield "Telling walls from jambs"
    return Faces(strokes, sifted(pieces, limits), swings, log)


def walls_of(storey: Storey, faces: Faces | None, limits: Limits, log: Log) -> Steps[Found]:
    """The walls between the `faces`; without them, each line is an axis."""
    yield "Finding doors and windows"
    tolerance, wide = limits.tolerance, _wide(storey.wide, limits, log)
    if faces is None:
        swings, drawn = swings_in(storey.lines, need_leaf=True)
        lines = [line for at, line in enumerate(storey.lines) if at not in drawn]
        strokes = merged(lines, tolerance, -tolerance, log)
        pieces = wide + _outside([Piece(axis) for axis in strokes], wide)
        spare, outlines = [], []
    else:
        for kind, cases in faces.log.cases.items():
            log.cases[kind] += cases
        swings, strokes = faces.swings, faces.strokes
        pieces = _outside(faces.pieces, wide) + wide
        used = {face for piece in faces.pieces for face in piece.faces}
        spare, outlines = [s for at, s in enumerate(strokes) if at not in used], strokes
    marks, glass = _tidied(storey.marks, tolerance), glazing(pieces, limits)
    first = max((mark.block for mark in marks), default=0) + 1
    windows = [Mark(pieces[at].axis, WINDOW, first + at) for at in glass]
    panes = [face for at in glass for face in pieces[at].faces]
    pieces = evened([piece for at, piece in enumerate(pieces) if at not in glass], limits)
    symbols = Symbols(marks + windows, swings, spare)
    judge = Judge(symbols, outlines, limits, log)
    runs = runs_of(pieces, judge, limits)
    yield "Joining the walls"
    layout = laid_out(Network(runs, judge, limits), judge, storey.level)
    for piece in pieces:
        if piece.lines > 2 and piece.axis.length > 2 * piece.thickness:
            log.add("layers", piece.axis.length, piece.axis.middle)
    yield "Checking the walls against the drawing"
    if faces is None:
        return Found(layout, [], symbols.unused())
    # A sill that stands out from its wall is part of its window.
    sills = {strokes[at] for at in panes if strokes[at].length <= WIDEST} | symbols.used_spare
    checked = [stroke for stroke in strokes if stroke not in sills]
    return Found(layout, _left_over(checked, layout), symbols.unused())


def _tidied(marks: Sequence[Mark], tolerance: float) -> list[Mark]:
    """With swings that are drawn as facets made arcs."""
    found = []
    for kind in sorted({mark.kind for mark in marks}):
        own = [mark for mark in marks if mark.kind == kind]
        blocks = {mark.stroke: mark.block for mark in own}
        strokes = with_arcs(list(blocks), tolerance)
        new = [stroke for stroke in strokes if stroke not in blocks]
        old = list(blocks)
        for stroke, near in zip(
            new, neighbours([dot(s.middle) for s in new], old, 0.05), strict=True
        ):
            nearest = min(near, key=lambda at: old[at].distance(stroke.middle), default=0)
            blocks[stroke] = blocks[old[nearest]]
        found += [Mark(stroke, kind, blocks[stroke]) for stroke in strokes]
    return found


def _wide(pieces: Sequence[Piece], limits: Limits, log: Log) -> list[Piece]:
    """With those of one width that overlap made one."""
    found, by_width = [piece for piece in pieces if piece.taper], dict[float, list[Stroke]]()
    for piece in (piece for piece in pieces if not piece.taper):
        by_width.setdefault(round(piece.thickness, 9), []).append(piece.axis)
    for width, axes in by_width.items():
        found += [Piece(a, width) for a in merged(axes, limits.tolerance, -limits.tolerance, log)]
    return found


def _outside(pieces: Sequence[Piece], walls: Sequence[Piece]) -> list[Piece]:
    """Without those that lie within one of the `walls`, as its outline or its axis does."""
    reach = max((wall.thickness for wall in walls), default=0.0)
    near = neighbours([dot(piece.axis.middle) for piece in pieces], [w.axis for w in walls], reach)
    return [
        piece
        for piece, others in zip(pieces, near, strict=True)
        if not any(
            all(
                abs(place.imag) <= walls[at].thickness / 2 + _NEAR
                and abs(place.real) <= walls[at].axis.half + walls[at].thickness / 2 + _NEAR
                for place in map(walls[at].axis.local, (piece.axis.start, piece.axis.end))
            )
            for at in others
        )
    ]


def _left_over(strokes: Sequence[Stroke], layout: Layout) -> list[Stroke]:
    """The parts of the strokes that are neither on nor in a wall."""
    if not strokes or not layout.walls:
        return list(strokes)
    step = max(_STEP, total_length(strokes) / 2e6)
    points, owner, station = samples(strokes, step)
    valence = np.bincount([end for wall in layout.walls for end in wall.ends]).tolist()
    bands, halves = [], []
    for wall in layout.walls:
        # At a corner, the outer face goes on past the joint.
        before, after = (2 * wall.half * (valence[end] > 1) for end in wall.ends)
        band = wall.axis.part(-wall.axis.half - before, wall.axis.half + after)
        bands.append(band._replace(middle=band.at(0, wall.aside)))
        halves.append(wall.half)
    point, wall_at = near_pairs(points, bands, max(halves) + _FRAME)
    middle, along, bend, half = (column[wall_at] for column in columns(bands))
    place, curved = (points[point] - middle) / along, bend != 0
    bent = 1 + 1j * bend[curved] * place[curved]
    place[curved] = (np.angle(bent) + 1j * (1 - np.abs(bent))) / bend[curved]
    near = np.where(2 * columns(strokes)[3] <= _FRAME, _FRAME, _NEAR)[owner[point]]
    inside = (abs(place.imag) <= np.array(halves)[wall_at] + near) & (
        abs(place.real) <= half + near
    )
    left = np.ones(len(points), bool)
    left[point[inside]] = False
    opens = left & ~np.append(False, left[:-1] & (owner[1:] == owner[:-1]))
    closes = left & ~np.append(left[1:] & (owner[1:] == owner[:-1]), False)
    parts = np.bincount(owner)
    return [
        strokes[at].part(low - strokes[at].half / parts[at], high + strokes[at].half / parts[at])
        for at, low, high in zip(
            owner[opens].tolist(), station[opens], station[closes], strict=True
        )
    ]


def thick_faces(storey: Storey, limits: Limits) -> Steps[float]:
    """If nearly all of the lines pair up as walls thicker than the limit, the thickest; else 0."""
    faces = yield from faces_of(storey, replace(limits, thickest=3 * limits.thickest))
    slender = [piece for piece in faces.pieces if piece.axis.length >= 2.5 * piece.thickness]
    used = sum(2 * piece.axis.length for piece in slender)
    if len(slender) < 3 or used < 0.7 * faces.lengths[1]:
        return 0.0
    return max(piece.thickness for piece in slender)
