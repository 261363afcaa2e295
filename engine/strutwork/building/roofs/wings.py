"""Cuts an outline into wings, and sets out the lines on which each wing's trusses stand."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ...arrays import Floats, norm, segment_distance, unit
from ...errors import InputError
from ..plan import ring_of
from .framing import CORNER, area, check_size, marks, on_path, sides, turns

#: A side whose direction has less than this along the ridge is an end, and no eave.
_END = 0.6


def wings(ring: Floats, along: Floats) -> list[Floats]:
    """The rings that are left by a cut across the ridge from each inner corner."""
    import shapely

    ways, size, cuts = unit(sides(ring)), 2 * float(norm(np.ptp(ring, axis=0))), []
    rim, across = shapely.linearrings(ring), np.array([-along[1], along[0]])
    for at in np.flatnonzero(turns(ring) < -CORNER).tolist():
        onwards = ways[at - 1], -ways[at]
        rays = [min(onwards, key=lambda way: abs(way @ along))]
        if abs(rays[0] @ along) >= _END:
            is_notch = (onwards[0] @ along) * (onwards[1] @ along) > 0
            rays = [across, -across] * bool(is_notch)
        for ray in rays:
            line = shapely.linestrings([ring[at] + 1e-4 * ray, ring[at] + size * ray])
            hits = shapely.get_coordinates(shapely.intersection(line, rim))
            # A cut that nearly meets a corner goes to it, and leaves no sliver.
            for hit in hits[np.argsort(norm(hits - ring[at]))[:1]]:
                gaps = np.where(np.arange(len(ring)) == at, np.inf, norm(ring - hit))
                end = ring[gaps.argmin()] if gaps.min() < 0.02 else hit + 1e-5 * ray
                cuts.append(shapely.linestrings([ring[at], end]))
    if not cuts:
        return [ring]
    cells = shapely.get_parts(shapely.polygonize([shapely.union_all([rim, *cuts], grid_size=1e-7)]))
    cells = cells[shapely.contains(shapely.polygons(rim), shapely.point_on_surface(cells))]
    found = [ring_of(cell) for cell in cells if cell.area > 1e-2]
    # The frames on either side of a sliver cover it, and its load is shared out.
    found = [wing for wing in found if np.ptp(wing @ along) > 0.15] or found
    return sorted(found, key=lambda wing: tuple(np.round(wing.mean(axis=0), 3)))


def truss_lines(wing: Floats, along: Floats, spacing: float, columns: Floats) -> Floats:
    """(k, 2, 2) from the right eave to the left. Where a wing ends in a point, both are there.

    There is a line at each corner of the eaves, and through each of the (c, 2) `columns` on them.
    """
    count, ways, sharp = len(wing), unit(sides(wing)), np.abs(turns(wing)) > CORNER
    ends, crosswise = [], np.abs(ways @ along) < _END
    for sign in (-1, 1):
        tip = int((sign * wing @ along).argmax())
        side = min((tip - 1) % count, tip, key=lambda at: abs(ways[at] @ along))
        # An end may be several sides: a wall, and a cut that goes on from it with a slight kink.
        first = last = side
        while crosswise[before := (first - 1) % count] and not sharp[first] and before != last:
            first = before
        while crosswise[after := (last + 1) % count] and not sharp[after] and after != first:
            last = after
        after = (last + 1) % count
        is_end = crosswise[side] and sharp[first] and sharp[after]
        ends.append((first, after) if is_end else (tip, tip))
    (left_start, right_start), (right_end, left_end) = ends
    right = wing[(right_start + np.arange((right_end - right_start) % count + 1)) % count]
    left = wing[(left_start - np.arange((left_start - left_end) % count + 1)) % count]
    if min(len(right), len(left)) < 2:
        # A triangle with an end: its third side is the one eave, and the end becomes the other.
        short, long = (right, left) if len(right) < 2 else (left, right)
        short = np.array([long[0], short[0], long[-1]])
        short = short[np.append(True, norm(np.diff(short, axis=0)) > 1e-9)]
        right, left = (short, long) if len(right) < 2 else (long, short)
    stops, bend = [0.0, 1.0], 0.0
    length = max(marks(right)[-1], marks(left)[-1])
    for eave in (right, left):
        run, kinks = marks(eave), np.abs(turns(eave)[1:-1])
        bend = max(bend, float(kinks[kinks <= CORNER].sum()))
        wanted = run[1:-1][kinks > CORNER].tolist()
        for column in columns:
            gaps = segment_distance(column, eave[:-1], eave[1:])[0]
            if gaps.min() < 0.02:
                wanted.append(run[gaps.argmin()] + norm(column - eave[gaps.argmin()]))
        for share in np.array(wanted) / run[-1]:
            stops += [share] * bool(np.abs(np.array(stops) - share).min() * length > 0.3)
    bays = max(length / spacing, bend / 0.4)
    check_size(10 * bays)
    steps = [
        np.linspace(a, b, max(int(np.ceil((b - a) * bays - 1e-6)), 1) + 1)[1:]
        for a, b in pairwise(sorted(stops))
    ]
    shares = np.concatenate([[0.0], *steps])
    if len(shares) < 4 and (left_start == right_start or left_end == right_end):
        shares = np.sort(np.append(shares, (shares[1:] + shares[:-1]) / 2))
    lines = np.stack([on_path(right, shares), on_path(left, shares)], axis=1)
    bays_areas = [area(np.array([a[0], b[0], b[1], a[1]])) for a, b in pairwise(lines)]
    if min(bays_areas) <= 0 or abs(sum(bays_areas) / area(wing) - 1) > 0.08:
        x, y = wing.mean(axis=0)
        raise InputError(
            f"A row of frames does not fit the plan near ({x:.4g}, {y:.4g}). Give another "
            '"direction", roof the rooms one by one, or use the kind "grid".'
        )
    return lines
