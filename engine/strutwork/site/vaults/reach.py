"""The part of a site that a vault can reach: its outline, pulled taut round the supports.

Compression cannot overhang. A free edge can only curve inwards, so a corner with no support is
cut off, and a hole with a free edge is convex.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Floats, norm
from ...lazy import scipy
from ...planar import cross
from ..paths import closed, nearest, rings_of, stations, turns
from ..site import Site, spelled


class NoVault(Exception):
    """The site is valid, but no vault stands on it. The message says why."""


def reach(site: Site, size: float) -> Any:
    """The shapely polygon that the vault covers before its edges curve in."""
    import shapely

    if not site.supports:
        raise NoVault("The site has no supports. Add three or more, or two walls.")
    for number, support in enumerate(site.supports, 1):
        site.require_within(f"Support {number}", support.place, 0.5 * size)
    feet = np.unique(np.concatenate([s.place.points[:, :2] for s in site.supports]), axis=0)
    hull = shapely.convex_hull(shapely.multipoints(feet))
    if hull.area <= 10 * site.tolerance * hull.length:
        raise NoVault(
            "The supports lie in one line, so they can carry an arch but no vault. "
            "Add a support to one side of that line."
        )
    outer, *holes = (_through(ring, feet, site) for ring in rings_of(site.region))
    region = shapely.intersection(_shape(outer, holes), hull)
    for _ in range(4):
        parts = shapely.get_parts(region)
        parts = parts[shapely.area(parts) > site.tolerance * site.width]
        if not len(parts):
            break
        piece = parts[shapely.area(parts).argmax()]
        outer, *holes = (_taut(ring, feet, site.tolerance) for ring in rings_of(piece))
        region = _shape(outer, holes)
        if region.geom_type == "Polygon" and region.area >= (1 - 1e-9) * piece.area:
            if shapely.distance(region, shapely.points(feet)).max() <= 2 * site.tolerance:
                return region
            break
    raise NoVault(_pinched(site, hull, feet))


def _pinched(site: Site, hull: Any, feet: Floats) -> str:
    import shapely

    corners = np.concatenate([ring[turns(ring) > 1e-6] for ring in rings_of(site.region)])
    gaps = shapely.distance(hull, shapely.points(corners))
    gaps = gaps if gaps.any() else scipy.spatial.cKDTree(feet).query(corners)[0]
    return (
        "Straight lines between the supports cross a hole or a notch of the outline, and a free "
        "edge can only curve further in, so no vault joins them. Add a support, such as at "
        f"{spelled(corners[gaps.argmax()])}, or make the hole smaller."
    )


def _shape(outer: Floats, holes: list[Floats]) -> Any:
    import shapely

    if len(outer) < 3:
        return shapely.Polygon()
    region, *gaps = (shapely.buffer(shapely.Polygon(r), 0) for r in (outer, *holes) if len(r) > 2)
    return shapely.difference(region, shapely.union_all(gaps)) if gaps else region


def _through(ring: Floats, feet: Floats, site: Site) -> Floats:
    """The ring led through the feet that are on it, or that just miss it on the outside."""
    path = closed(ring)
    away, places = nearest(path, feet)
    beyond = site.outside(feet)
    on = away <= beyond + site.tolerance
    if not on.any():
        return ring
    kept = scipy.spatial.cKDTree(feet[on]).query(ring)[0] > 2 * site.tolerance + 2 * beyond.max()
    order = np.argsort(np.append(stations(path)[:-1][kept], places[on]), kind="stable")
    return np.concatenate([ring[kept], feet[on]])[order]


def _taut(ring: Floats, feet: Floats, tolerance: float) -> Floats:
    """The ring without the corners that point outwards and have no support."""
    tree = scipy.spatial.cKDTree(feet)
    pegs = np.concatenate([feet, ring[turns(ring) < -1e-9]])
    for _ in range(4 * len(pegs) + 4 * len(ring)):
        ring = ring[norm(ring - np.roll(ring, 1, axis=0)) > 1e-3 * tolerance]
        if len(ring) < 3:
            break
        bends = turns(ring)
        loose = ((bends > 1e-7) | (bends < 1e-7 - np.pi)) & (tree.query(ring)[0] > tolerance)
        if not loose.any():
            break
        at = int(np.where(loose, np.abs(bends), -1).argmax())
        a, b, c = ring[at - 1], ring[at], ring[(at + 1) % len(ring)]
        caught = (cross(b - a, pegs - a) >= 0) & (cross(c - b, pegs - b) >= 0)
        caught &= norm(pegs - b) > tolerance
        ring = np.concatenate([ring[:at], _wrapped(a, c, pegs[caught], tolerance), ring[at + 1 :]])
    return ring


def _wrapped(start: Floats, end: Floats, pegs: Floats, tolerance: float) -> Floats:
    """The pegs that a string from `start` to `end` touches, when it passes them on its left."""
    found, pending = [], [(start, end, pegs)]
    while pending:
        a, b, some = pending.pop()
        depths = cross(some - a, b - a)
        beyond = depths > 1e-3 * tolerance * norm(b - a)
        if beyond.any():
            peg = some[depths.argmax()]
            pending += [(peg, b, some[beyond]), (a, peg, some[beyond])]
        else:
            found.append(b)
    return np.array(found[:-1]).reshape(-1, 2)
