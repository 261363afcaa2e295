"""Links pieces that are in line into runs, across their openings and the walls that meet them."""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .gaps import LEAST_SINE, Judge, Void, mitre
from .limits import CURVE_TOLERANCE, NARROWEST, THINNEST, Limits
from .pieces import Link, Piece, alike, lies_across, links_of, tips_of
from .strokes import Stroke, dot, neighbours
from .symbols import Band


class Section(NamedTuple):
    """Between two stations of a run, the wall is a `piece` whose middle is `aside` to the left."""

    low: float
    high: float
    piece: Piece
    aside: float = 0.0


@dataclass(eq=False)
class Run:
    """Walls along one `axis`, with the `voids` between their pieces."""

    axis: Stroke
    sections: list[Section]
    voids: list[Void] = field(default_factory=list)

    def section_at(self, station: float) -> Section:
        return min(
            self.sections_near(station, station),
            key=lambda each: max(each.low - station, station - each.high),
        )

    def sections_near(self, low: float, high: float) -> list[Section]:
        """Those that start between two stations, and one more on each side."""
        first, last = (bisect(self.sections, s, key=lambda each: each.low) for s in (low, high))
        return self.sections[max(first - 1, 0) : last + 1]

    def half_at(self, station: float) -> float:
        """How far the further face is from the axis; 0 if only the axis is drawn."""
        section = self.section_at(station)
        more = section.piece.taper * (station - (section.low + section.high) / 2)
        return max(section.piece.thickness + more, 0.0) / 2 + abs(section.aside)


def runs_of(pieces: Sequence[Piece], judge: Judge, limits: Limits) -> list[Run]:
    """In the order of their first pieces."""
    links = links_of(pieces, limits)
    bridges = _bridges(pieces, links, judge, limits)
    taken, found = set[int](), []
    for seed in sorted(range(len(pieces)), key=lambda at: -pieces[at].axis.half):
        if seed not in taken:
            found.append(_grown(seed, pieces, links, bridges, taken, limits))
    runs = [run for _, run in sorted(found, key=lambda each: each[0])]
    # The jambs of a pier can outlast `sifted`, if the pier's own faces made no piece.
    whole = [run.sections[0].piece._replace(axis=run.axis) for run in runs]
    short = [at for at, p in enumerate(whole) if p.faces and p.axis.length <= limits.thickest]
    near = neighbours([whole[at].axis for at in short], [p.axis for p in whole], limits.thickest)
    inside = {
        at
        for at, others in zip(short, near, strict=True)
        for wall in (whole[other] for other in others)
        if wall.axis.length > limits.thickest and lies_across(whole[at], wall, limits.tolerance)
    }
    return [run for at, run in enumerate(runs) if at not in inside]


def _bridges(
    pieces: Sequence[Piece], links: dict[int, Link], judge: Judge, limits: Limits
) -> dict[int, list[Void]]:
    """For both ends of each link that the wall goes on across, the voids in it."""
    tips = tips_of(pieces)
    met = neighbours([dot(tip) for tip in tips], [dot(tip) for tip in tips], limits.tolerance)
    free = [
        sum(abs(tips[other] - tip) <= limits.tolerance for other in others) == 1
        for tip, others in zip(tips, met, strict=True)
    ]
    ends = [
        end
        for end, link in links.items()
        if (pieces[end // 2].axis.half, end) > (pieces[link.end // 2].axis.half, link.end)
        # Where an axis is drawn in two parts, it stays two walls.
        and (link.gap > limits.tolerance or pieces[end // 2].thickness)
    ]
    across = [pieces[end // 2].onward(end, max(links[end].gap, 1e-9)) for end in ends]
    widest = max((piece.width for piece in pieces), default=0)
    near = neighbours(across, [piece.axis for piece in pieces], widest + limits.gap)
    gaps, owners, bridges = [], [], dict[int, list[Void]]()
    for end, axis, others in zip(ends, across, near, strict=True):
        link = links[end]
        one, other = pieces[end // 2], pieces[link.end // 2]
        blocks = _crossed(axis, one.width / 2, [pieces[at] for at in others], limits)
        flush = link.aside <= abs(one.thickness - other.thickness) / 2 + CURVE_TOLERANCE
        if not flush and not blocks and THINNEST <= link.gap <= 1.5 * one.width:
            continue
        bridges[end] = bridges[link.end] = []
        reached, stub = -axis.half, free[end]
        for low, high in [*sorted(blocks), (axis.half, axis.half)]:
            low = min(low, axis.half)
            if low - reached > limits.tolerance:
                stubs = stub + (low == high == axis.half and free[link.end])
                if any(abs(a - axis.half) <= 2 * limits.tolerance for a, _ in blocks):
                    stubs = int(stub)
                # An axis that stops short of a wall says less than two faces do.
                stubs *= flush and bool(one.thickness or stubs == 2)
                gaps.append((Band(axis.part(reached, low), one.width / 2), stubs))
                owners.append(end)
            reached, stub = max(reached, high), False
    for end, void in zip(owners, judge.verdicts(gaps), strict=True):
        if void is None:
            bridges.pop(end, None)
            bridges.pop(links[end].end, None)
        elif end in bridges:
            bridges[end].append(void)
    return bridges


def _crossed(
    axis: Stroke, half: float, pieces: Sequence[Piece], limits: Limits
) -> list[tuple[float, float]]:
    """The stretches of an axis that other walls cross or end on."""
    found = []
    for piece in pieces:
        for point in axis.crossings(piece.axis):
            here, there = axis.local(point).real, piece.axis.local(point).real
            turn = piece.axis.tangent(there) / axis.tangent(here)
            wide = mitre(half, piece.width / 2, turn)
            if abs(turn.imag) < LEAST_SINE or abs(here) > axis.half + wide + 2 * limits.tolerance:
                continue
            if abs(there) <= piece.axis.half + mitre(piece.width / 2, half, turn) + limits.gap:
                found.append((here - wide, here + wide))
    return found


def _grown(
    seed: int,
    pieces: Sequence[Piece],
    links: dict[int, Link],
    bridges: dict[int, list[Void]],
    taken: set[int],
    limits: Limits,
) -> tuple[int, Run]:
    """The run of a piece, and the number of its first piece."""
    taken.add(seed)
    first = pieces[seed]
    axis, members, voids = first.axis, [(seed, 0.0)], list[Void]()
    # The furthest points known to be on the axis, and the furthest that the run reaches.
    known, reach = [axis.start, axis.end], [axis.start, axis.end]
    # About how far it reaches along the axis, which tells one lap of a circle from the next.
    stations = [-axis.half, axis.half]
    for side in (0, 1):
        end = 2 * seed + side
        while end in bridges:
            link, crossed = links[end], bridges.pop(end)
            bridges.pop(link.end, None)
            piece = pieces[link.end // 2]
            tips = [piece.axis.start, piece.axis.end][:: -1 if link.end % 2 else 1]
            aside = None if link.end // 2 in taken else _aside(axis, first, piece, limits)
            if aside is None:
                # The wall turns or steps here. The run still takes in the gap.
                wide = (void.axis for void in crossed if void.axis.length >= NARROWEST)
                edges = (tip for gap in wide for tip in (gap.start, gap.end))
                reach[side] = min([reach[side], *edges], key=lambda tip: abs(tip - tips[0]))
                voids += [void for void in crossed if void.axis.length >= NARROWEST]
                break
            voids += crossed
            stations[side] += (link.gap + piece.axis.length) * (1 if side else -1)
            taken.add(link.end // 2)
            members.append((link.end // 2, aside))
            reach[side], end = tips[1], link.end ^ 1
            if not aside and piece.axis.half > limits.tolerance:
                known[side] = tips[1]
                axis = _refitted(axis, first.axis, known)
    low, high = (axis.local(*each).real for each in zip(reach, stations, strict=True))
    if len(members) > 1 or voids:
        axis = axis.part(low, high)
    sections = []
    for at, aside in members:
        middle, half = axis.local(pieces[at].axis.middle).real, pieces[at].axis.half
        sections.append(Section(middle - half, middle + half, pieces[at], aside))
    sections.sort(key=lambda section: section.low)
    return min(at for at, _ in members), Run(axis, sections, voids)


def _refitted(axis: Stroke, seed: Stroke, known: Sequence[complex]) -> Stroke:
    """A surer axis, through points further apart. An arc keeps its stations."""
    if not axis.bend:
        return Stroke.between(known[0], known[1])
    if abs(known[1] - known[0]) < abs(seed.end - seed.start):
        return axis
    arc = Stroke.through(known[0], seed.middle, known[1])
    middle = arc.local(seed.middle).real
    return arc.part(middle - seed.half, middle + seed.half) if arc.bend * axis.bend > 0 else axis


def _aside(axis: Stroke, first: Piece, piece: Piece, limits: Limits) -> float | None:
    """How far a piece's middle is to the left of a run's axis, or None if it is not along it."""
    if first.taper or piece.taper:
        return None
    places = [axis.local(z) for z in (piece.axis.start, piece.axis.middle, piece.axis.end)]
    offsets = [place.imag for place in places]
    slack = CURVE_TOLERANCE if axis.bend or piece.axis.bend else 2 * limits.tolerance
    if max(offsets) - min(offsets) > (slack if slack == CURVE_TOLERANCE else slack / 2):
        return None
    if abs(offsets[1]) <= slack:
        return 0.0
    return offsets[1] if abs(offsets[1]) <= piece.thickness / 2 else None


def evened(pieces: Sequence[Piece], limits: Limits) -> list[Piece]:
    """With thicknesses that differ only by round-off made one."""
    order = sorted(
        range(len(pieces)), key=lambda at: (bool(pieces[at].axis.bend), -pieces[at].axis.half)
    )
    classes: list[Piece] = []
    members: dict[int, list[int]] = defaultdict(list)
    for at in order:
        piece = pieces[at]
        if piece.thickness and not piece.taper:
            number = min(
                range(len(classes)),
                key=lambda k: abs(classes[k].thickness - piece.thickness),
                default=-1,
            )
            if number < 0 or not alike(classes[number], piece, 0.75 * limits.tolerance):
                number = len(classes)
                classes.append(piece)
            members[number].append(at)
    found = list(pieces)
    for group in members.values():
        widths = [(pieces[at].thickness, pieces[at].axis.half) for at in group]
        mean = sum(width * weight for width, weight in widths) / sum(w for _, w in widths)
        exact = abs(widths[0][0] - round(widths[0][0], 5)) < 1e-8
        thickness = round(widths[0][0], 5) if exact else round(mean, 3)
        for at in group:
            found[at] = pieces[at]._replace(thickness=thickness)
    return found


def is_loose_block(run: Run) -> bool:
    """Whether it is stocky enough to be furniture or a row of columns, if it meets no wall."""
    stocky = all(
        piece.faces and piece.axis.length < piece.thickness * (3 if piece.thickness <= 0.45 else 5)
        for piece in (section.piece for section in run.sections)
    )
    return stocky and not any(void.marks or void.swings for void in run.voids)
