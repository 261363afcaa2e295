"""Changes to a site's outline and holes. What stands on them goes with them.

Ring 0 is the outline, and the others are the holes. Side i runs from corner i to the next.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Floats, dot, norm, unit
from ..errors import InputError, require_positive
from ..frame.places import Place
from ..planar import cross
from .paths import along, closed, nearest, stations
from .site import Site


def rings(site: Site) -> list[Floats]:
    return [site.outline, *site.holes]


def carried(old: Site, new: Site, points: Floats) -> Floats:
    """The (k, 2 or 3) points, with those on the `old` site's rings taken to the `new` one's."""
    moved = np.array(points, float)
    for ring, heir in zip(rings(old), rings(new), strict=False):
        away, places = nearest(closed(ring), points[:, :2])
        if not (on := away <= 10 * old.tolerance).any() or np.array_equal(ring, heir):
            continue
        if len(ring) == len(heir):
            # The corners may be numbered from another start.
            start = np.argmin([np.abs(np.roll(heir, -k, 0) - ring).sum() for k in range(len(ring))])
            path = closed(np.roll(heir, -start, 0))
            moved[on, :2] = along(path, places[on], stations(closed(ring)))
        else:
            moved[on, :2] = along(closed(heir), nearest(closed(heir), moved[on, :2])[1])
    return moved


def with_rings(site: Site, others: Sequence[Floats]) -> Site:
    """The site with another outline and other holes."""
    new = replace(site, outline=others[0], holes=others[1:])

    def placed(each: Any) -> Any:
        return replace(each, place=Place(carried(site, new, each.place.points), each.place.area))

    return replace(new, supports=[*map(placed, site.supports)], loads=[*map(placed, site.loads)])


def locate(site: Site, corner: int) -> tuple[int, int]:
    """The ring and the place in it of a corner or a side, counted through all the rings from 0."""
    rest = corner
    for number, ring in enumerate(rings(site)):
        if 0 <= rest < len(ring):
            return number, rest
        rest -= len(ring)
    raise InputError(
        f"There is no corner or side with the index {corner}: the site has {corner - rest}."
    )


def _with_ring(site: Site, number: int, ring: Floats) -> Site:
    every = rings(site)
    every[number] = ring
    return with_rings(site, every)


def with_corner_moved(site: Site, corner: int, shift: Floats) -> Site:
    number, at = locate(site, corner)
    ring = rings(site)[number].copy()
    ring[at] += shift[:2]
    return _with_ring(site, number, ring)


def without_corner(site: Site, corner: int) -> Site:
    """A hole of three corners goes altogether."""
    number, at = locate(site, corner)
    ring = rings(site)[number]
    if len(ring) > 3:
        return _with_ring(site, number, np.delete(ring, at, axis=0))
    if not number:
        raise InputError("An outline needs three corners. Move this one, or delete the object.")
    return without_hole(site, number - 1)


def without_hole(site: Site, hole: int) -> Site:
    if not 0 <= hole < len(site.holes):
        raise InputError(f"There is no hole with the index {hole}: the site has {len(site.holes)}.")
    return replace(site, holes=[*site.holes[:hole], *site.holes[hole + 1 :]])


def with_side(site: Site, side: int, length: float) -> Site:
    """A side given this length, by sliding the next one, so that every angle is kept.

    The ring's first corner stays, so its last two sides slide the one before them.
    """
    require_positive("length of a side", length)
    number, at = locate(site, side)
    old = rings(site)[number]
    count = len(old)
    order = at + np.arange(4) if at < count - 2 else at + 1 - np.arange(4)
    a, b, c, d = old[order % count]
    ring, shift = old.copy(), unit(b - a) * (length - norm(b - a))
    slid, guide = unit(c - b), unit(d - c)
    ring[order[1] % count] += shift
    if abs(turn := float(cross(guide, slid))) > 0.05:
        ring[order[2] % count] += guide * cross(shift, slid) / turn
    elif order[2] % count:
        ring[order[2] % count] += shift
    before, after = (np.diff(closed(each), axis=0) for each in (old, ring))
    if (dot(before, after) <= 1e-9 * dot(before, before)).any():
        raise InputError(
            f"A length of {length:g} m leaves nothing of a side beyond it. Change that side first."
        )
    # A triangle grows as a whole, which may take its first corner along.
    return _with_ring(site, number, ring + (old[0] - ring[0]))
