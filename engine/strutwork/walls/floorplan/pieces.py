"""Pieces of wall: which continue each other, and which are no wall at all."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import components
from ..values import THICKNESS
from .limits import CURVE_TOLERANCE, NARROWEST, WIDEST, WIDEST_BARE, Limits
from .strokes import Stroke, columns, dot, near_pairs, neighbours

#: Two lines no further apart than this, in a gap of a thicker wall, are glass.
_GLAZING = 0.07


class Piece(NamedTuple):
    """A stretch of wall. Its `thickness` is that at its middle, or 0 if only an axis is drawn.

    It grows by `taper` for each metre. `lines` run along it, of which two are its `faces`.
    End 2i is the start of piece i, and 2i + 1 its end.
    """

    axis: Stroke
    thickness: float = 0.0
    taper: float = 0.0
    lines: int = 2
    faces: tuple[int, ...] = ()

    @property
    def width(self) -> float:
        """The thickness that it will be built with."""
        return self.thickness or THICKNESS

    def onward(self, end: int, length: float) -> Stroke:
        """Its axis, carried on past an end."""
        way = 1 if end % 2 else -1
        if self.axis.bend:
            length = min(length, 5 / abs(self.axis.bend))
        return self.axis.part(way * self.axis.half, way * (self.axis.half + length))


class Link(NamedTuple):
    """The `end` of another piece, which faces this one across a `gap`, `aside` from its axis."""

    end: int
    gap: float
    aside: float


def tips_of(pieces: Sequence[Piece]) -> list[complex]:
    return [tip for piece in pieces for tip in (piece.axis.start, piece.axis.end)]


def links_of(pieces: Sequence[Piece], limits: Limits) -> dict[int, Link]:
    """For each end that has one, the nearest end in line with it, if that is mutual."""
    if not pieces:
        return {}
    tips = tips_of(pieces)
    probes = [pieces[end // 2].onward(end, WIDEST) for end in range(len(tips))]
    reach = max(max(piece.thickness for piece in pieces) / 2, 0.05)
    mine, theirs = near_pairs(probes, [dot(tip) for tip in tips], reach)
    _, along, bend, half = columns([piece.axis for piece in pieces])
    outward = np.stack([-along / np.exp(1j * bend * half), along * np.exp(1j * bend * half)], 1)
    facing = (outward.ravel()[mine] / outward.ravel()[theirs]).real < -0.9
    # The longer piece has the surer direction.
    kept = (facing | (bend[mine // 2] != 0)) & (half[mine // 2] >= half[theirs // 2])
    best: dict[int, Link] = {}
    for a, b in zip(mine[kept].tolist(), theirs[kept].tolist(), strict=True):
        one, other, probe = pieces[a // 2], pieces[b // 2], probes[a]
        place = probe.local(tips[b])
        gap, aside = place.real + probe.half, abs(place.imag)
        room = max(one.thickness / 2, other.thickness / 2, CURVE_TOLERANCE) + limits.tolerance
        if a == b or aside > room or not -0.05 <= gap <= WIDEST:
            continue
        turn = probes[b].tangent(-probes[b].half) / probe.tangent(place.real)
        if turn.real < 0 and abs(turn.imag) <= 0.06 + 2 * limits.tolerance / other.axis.length:
            for here, there in ((a, b), (b, a)):
                if here not in best or gap < best[here].gap:
                    best[here] = Link(there, gap, aside)
    return {end: link for end, link in best.items() if best[link.end].end == end}


def alike(one: Piece, other: Piece, tolerance: float) -> bool:
    """Whether they are equally thick."""
    curved = one.axis.bend or other.axis.bend
    return abs(one.thickness - other.thickness) <= (CURVE_TOLERANCE if curved else 2 * tolerance)


def sifted(pieces: Sequence[Piece], limits: Limits) -> list[Piece]:
    """Without what pairs of jambs and other short lines give.

    The two jambs of a door or of a pier look like the faces of a very short wall. The true wall is
    the one that goes on further in its own direction.
    """
    if not pieces:
        return []
    links, slack = links_of(pieces, limits), 3 * limits.tolerance
    same = [
        (end // 2, link.end // 2, max(link.gap, 0) / 2)
        for end, link in links.items()
        if link.gap <= (WIDEST if link.aside <= slack else WIDEST_BARE)
        and link.aside <= CURVE_TOLERANCE
        and alike(pieces[end // 2], pieces[link.end // 2], limits.tolerance)
    ]
    a, b, gaps = np.array(same).reshape(-1, 3).T
    count, family = components(len(pieces), a.astype(np.int64), b.astype(np.int64))
    lengths = np.bincount(family, [piece.axis.length for piece in pieces], count)
    # A gap counts for less than wall does, or jambs that happen to line up would win.
    spans = lengths + np.bincount(family[a.astype(np.int64)], np.minimum(gaps, 0.5) / 2, count)
    support = (spans[family] / [piece.width for piece in pieces]).tolist()

    short = [at for at, piece in enumerate(pieces) if piece.axis.length <= limits.thickest + slack]
    near = neighbours([pieces[at].axis for at in short], [p.axis for p in pieces], limits.thickest)
    dropped = set()
    for at, others in zip(short, near, strict=True):
        piece = pieces[at]
        if not piece.faces:
            continue
        crossed = any(
            (support[other], other) > (support[at], at) and lies_across(piece, pieces[other], slack)
            for other in others
        )
        if crossed or (support[at] < 1 and not _thickens(at, pieces, links, support, slack)):
            dropped.add(at)
    return [piece for at, piece in enumerate(pieces) if at not in dropped]


def lies_across(piece: Piece, wall: Piece, slack: float) -> bool:
    """Whether it lies between the wall's faces, in the wall or just past an end of it."""
    place, half = wall.axis.local(piece.axis.middle), wall.thickness / 2 + slack
    if abs(place.imag) > half or abs(place.real) > wall.axis.half + piece.thickness / 2 + slack:
        return False
    askew = abs((piece.axis.along / wall.axis.tangent(place.real)).imag) > 0.5
    ends = piece.axis.start, piece.axis.end
    return askew and all(abs(wall.axis.local(end).imag) <= half + CURVE_TOLERANCE for end in ends)


def _thickens(
    at: int, pieces: Sequence[Piece], links: dict[int, Link], support: Sequence[float], slack: float
) -> bool:
    """Whether it is a column or a pilaster, with a thinner wall that runs straight into it."""
    piece = pieces[at]
    touching = [links[end] for end in (2 * at, 2 * at + 1) if end in links]
    touching = [link for link in touching if link.gap <= slack and support[link.end // 2] >= 1]
    walls = [pieces[link.end // 2] for link in touching]
    if len(walls) == 2:
        # Where a wall steps sideways, its two parts are not in line with each other.
        tips = [tips_of([wall])[link.end % 2] for wall, link in zip(walls, touching, strict=True)]
        if abs(((tips[1] - tips[0]) / piece.axis.along).imag) > walls[0].thickness / 2:
            return False
    return piece.axis.length >= piece.thickness / 3 and any(
        link.aside + wall.thickness / 2 <= piece.thickness / 2 + slack
        for link, wall in zip(touching, walls, strict=True)
    )


def glazing(pieces: Sequence[Piece], limits: Limits) -> set[int]:
    """The pieces that are windows drawn with the wall's own lines.

    They lie between two like pieces of wall, and have more lines than those, or are thin as glass.
    """
    lengths: dict[int, float] = defaultdict(float)
    for piece in pieces:
        lengths[piece.lines] += piece.axis.length
    # Where most walls have more lines, those are their layers.
    usual = min((n for n in lengths if lengths[n] > max(lengths.values()) / 2), default=2)
    odd = [at for at, p in enumerate(pieces) if p.lines > usual or p.thickness <= _GLAZING]
    walls = [p for p in pieces if p.lines <= usual and p.thickness > _GLAZING]
    if not odd or not walls:
        return set()
    gaps = [
        (wall.onward(end, link.gap), wall.thickness)
        for end, link in links_of(walls, limits).items()
        if end < link.end and link.gap > NARROWEST and link.aside <= CURVE_TOLERANCE
        if alike(wall := walls[end // 2], walls[link.end // 2], limits.tolerance)
    ]
    near = neighbours([gap for gap, _ in gaps], [pieces[at].axis for at in odd], limits.thickest)
    found = set[int]()
    for (gap, thickness), others in zip(gaps, near, strict=True):
        for at in (odd[other] for other in others):
            piece = pieces[at]
            a, b = gap.local(piece.axis.start), gap.local(piece.axis.end)
            # A sill may run on under several windows.
            within = max(abs(a.real), abs(b.real)) <= gap.half + 0.1 or piece.lines == 2
            beside = max(abs(a.imag), abs(b.imag)) <= thickness / 2 + 0.1
            along = abs(a.real - b.real) > 3 * abs(a.imag - b.imag)
            overlaps = min(a.real, b.real) < gap.half - 0.1 and max(a.real, b.real) > 0.1 - gap.half
            lighter = piece.lines > usual or piece.thickness < thickness / 2
            if within and overlaps and beside and along and lighter:
                found.add(at)
    return found
