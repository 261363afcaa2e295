"""Makes one stroke of lines that overlap or continue each other, and arcs of facets."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator, Sequence

import numpy as np

from ...arrays import components, members_of
from ...lazy import scipy
from ..axes import coordinates
from .limits import CURVE_TOLERANCE, Log
from .strokes import Stroke, parallel_pairs

#: A polyline is a curve where it turns by less than this, and its sides lie this near the arc.
_FACET_TURN, _FACET_RISE = math.radians(23), 0.025
#: One that turns by less than this in all is straight, or has a kink.
_LEAST_TURN = math.radians(2)


def merged(strokes: Sequence[Stroke], tolerance: float, gap: float, log: Log) -> list[Stroke]:
    """Strokes on one line or circle as one, if no more than `gap` apart; in their first order.

    With a `gap` below zero they must overlap by that much.
    """
    pairs = []
    for a, b in zip(
        *(x.tolist() for x in parallel_pairs(strokes, max(gap, tolerance))), strict=True
    ):
        long, short = strokes[a], strokes[b]
        if (long.half, b) > (short.half, a):
            middle = long.local(short.middle)
            if abs(middle.imag) <= tolerance and abs(middle.real) <= long.half + short.half + gap:
                pairs += [(a, b)] * _lies_on(long, short, tolerance)
    if not pairs:
        return list(strokes)
    groups = members_of(components(len(strokes), *np.array(pairs).T)[1])
    found: list[Stroke] = []
    for group in sorted((each.tolist() for each in groups), key=lambda each: each[0]):
        parts = [strokes[at] for at in group]
        found += parts if len(parts) == 1 else _united(parts, tolerance, log)
    return found


def _lies_on(carrier: Stroke, other: Stroke, tolerance: float) -> bool:
    points = other.start, other.middle, other.end
    return all(abs(carrier.local(point).imag) <= tolerance for point in points)


def _united(parts: list[Stroke], tolerance: float, log: Log) -> list[Stroke]:
    carrier = max(parts, key=lambda part: part.half)
    if not carrier.bend:
        tips = [tip for part in parts for tip in (part.start, part.end)]
        tips.sort(key=lambda tip: carrier.local(tip).real)
        carrier = Stroke.between(tips[0], tips[-1])
    if not all(_lies_on(carrier, part, 2 * tolerance) for part in parts):
        return parts
    spans = sorted((s - p.half, s + p.half) for p in parts for s in [carrier.local(p.middle).real])
    if carrier.bend:
        # Round a circle, start after the widest stretch that nothing covers.
        lap, reached = math.tau / abs(carrier.bend), np.maximum.accumulate([b for _, b in spans])
        before = np.maximum(np.append(-np.inf, reached[:-1]), reached[-1] - lap)
        first = int(np.argmax([a for a, _ in spans] - before))
        spans = spans[first:] + [(a + lap, b + lap) for a, b in spans[:first]]
    low, high = spans[0]
    for start, end in spans[1:]:
        if min(high, end) - start > 2 * tolerance:
            log.add("overlap", min(high, end) - start, carrier.at(start))
        elif start - high > tolerance:
            log.add("gap", start - high, carrier.at(start))
        high = max(high, end)
    if abs(carrier.bend) * (high - low) > math.tau - 0.01:
        return [carrier.part(low, low + lap / 2), carrier.part(low + lap / 2, low + lap)]
    return [carrier.part(low, high)]


def halved(strokes: Sequence[Stroke]) -> list[Stroke]:
    """With each arc of over a half circle in two."""
    return [
        part
        for each in strokes
        for part in (
            (each.part(-each.half, 0), each.part(0, each.half))
            if abs(each.bend) * each.length > math.pi + 0.01
            else (each,)
        )
    ]


def with_arcs(strokes: Sequence[Stroke], tolerance: float) -> list[Stroke]:
    """Chains of short lines that follow a curve, as arcs."""
    lines = [each for each in strokes if not each.bend]
    found = [each for each in strokes if each.bend]
    for chain, points in _smooth_chains(lines, tolerance):
        found += [lines[at] for at in chain] if len(chain) < 3 else _fitted(points, tolerance)
    return found


def _smooth_chains(
    lines: Sequence[Stroke], tolerance: float
) -> Iterator[tuple[list[int], list[complex]]]:
    """The lines of each chain that turns gently, and its corners."""
    if not lines:
        return
    tips = np.array([(line.start, line.end) for line in lines]).ravel()
    outward = np.array([(-line.along, line.along) for line in lines]).ravel()
    gaps, near = scipy.spatial.cKDTree(coordinates(tips)).query(
        coordinates(tips), 4, distance_upper_bound=tolerance
    )
    near = np.minimum(near, len(tips) - 1)
    turns = np.where(np.isfinite(gaps), np.abs(np.angle(-outward[near] / outward[:, None])), 9)
    best = near[np.arange(len(tips)), turns.argmin(axis=1)]
    mutual = (turns.min(axis=1) < _FACET_TURN) & (best[best] == np.arange(len(tips)))
    following, corners = np.where(mutual & mutual[best], best, -1).tolist(), tips.tolist()
    seen = [False] * len(lines)
    # Open chains first, from their ends. What is left are rings, begun at their longest sides.
    rings = sorted(range(0, len(tips), 2), key=lambda tip: -lines[tip // 2].half)
    for tip in [tip for tip, other in enumerate(following) if other < 0] + rings:
        chain, points = [], [corners[tip]]
        while tip >= 0 and not seen[tip // 2]:
            seen[tip // 2] = True
            chain.append(tip // 2)
            points.append(corners[tip ^ 1])
            tip = following[tip ^ 1]
        if chain:
            yield chain, points


def _fitted(points: list[complex], tolerance: float) -> list[Stroke]:
    """Few arcs and lines that pass the corners in turn."""
    found, first, last = [], 0, len(points) - 1
    while first < last:
        best, reached, step = Stroke.between(points[first], points[first + 1]), first + 1, 4
        # Lengthen it by steps that double while it fits, and then halve.
        growing = True
        while step and reached < last:
            to = min(reached + step, last)
            arc = _arc(points, first, to, tolerance) if to - first > 2 else None
            if arc is not None:
                best, reached = arc, to
            growing = growing and arc is not None
            step = 2 * step if growing else step // 2
        found.append(best)
        first = reached
    return found


def _arc(points: list[complex], first: int, last: int, tolerance: float) -> Stroke | None:
    # A chain may be cut off in the middle of a facet, so its very ends count for less.
    trim = last - first > 4
    low, high = first + (trim and first == 0), last - (trim and last == len(points) - 1)
    turned = sum(
        cmath.phase((points[at + 1] - points[at]) * (points[at] - points[at - 1]).conjugate())
        for at in range(first + 1, last)
    )
    if abs(turned) > math.pi:
        return None
    arc = Stroke.through(points[low], points[(low + high) // 2], points[high], tolerance / 2)
    if abs(turned) < _LEAST_TURN:
        arc = Stroke.between(points[first], points[last])
    places = [arc.local(point) for point in points[first : last + 1]]
    for at, place in enumerate(places, first):
        if abs(place.imag) > (tolerance if low <= at <= high else CURVE_TOLERANCE):
            return None
    sides = np.diff([place.real for place in places])
    if sides.min() <= 0 or abs(arc.bend) * sides.max() ** 2 / 8 > _FACET_RISE:
        return None
    # A straight wall that runs into a curve is no part of it.
    longer = max(sides[0] / sides[1:-1].max(), sides[-1] / sides[1:-1].max())
    if arc.bend and (longer > 1.2 or sides.max() > 3 * np.median(sides)):
        return None
    return arc.part(places[0].real, places[-1].real)
