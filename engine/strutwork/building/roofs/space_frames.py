"""A space frame over any outline: triangles on top, and a node under the middle of each.

Each triangle and its node make a tetrahedron, and a lower chord locks each pair of them, so the
frame is rigid whatever its plan. With no depth it is one layer, with rigid joints.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints, Mask, dot, norm, pair_keys, segment_distance, unit
from ...errors import InputError
from ...lazy import scipy
from ...planar import cross, inside
from ...walls.members import buffered
from ..parts import Roof
from ..plan import ring_of
from .framing import Framing, Levels, area, check_size, divided, long_way, sides, turns

#: Metres. A column this near to the rim stands under it.
_ON_RIM = 0.01


def lay_space_frame(framing: Framing, roof: Roof, ring: Floats, levels: Levels) -> None:
    import shapely

    framing.along = along = long_way(ring, roof.direction)
    across = np.array([-along[1], along[0]])
    span = float(np.ptp(ring @ across))
    shape = roof.shape or ("barrel" if roof.rise else "flat")
    rise = 0.0 if shape == "flat" else span / 5 if roof.rise is None else roof.rise
    depth = max(span / 18, 0.4) if roof.depth is None else roof.depth
    rim = ring_of(buffered(shapely.polygons(ring), roof.overhang)) if roof.overhang else ring
    check_size(14 * area(rim) / roof.size**2)
    framing.area += area(rim)
    columns = np.array([column.at for column in roof.columns if not column.branches]).reshape(-1, 2)
    points, triangles, count = _mesh(ring, rim, columns, along, min(roof.size, span / 2))
    eaves = _eaves(ring, along) if shape in ("pitched", "barrel") else np.ones(len(ring), bool)
    ends = ring[eaves], (ring + sides(ring))[eaves]
    feet = np.flatnonzero(segment_distance(points[:count, None], *ends)[0].min(axis=1) < 1e-6)
    heights = _blended(points, feet, levels(points[feet], along))
    heights += rise * _profile(shape, points, ring, eaves)
    upper = framing.add_nodes(np.column_stack([points, heights + depth]))
    framing.faces += upper[triangles].tolist()
    tails, tips = triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    keys = pair_keys(np.minimum(tails, tips), np.maximum(tails, tips), len(points))
    order = np.argsort(keys, kind="stable")
    again = np.append(False, np.diff(keys[order]) == 0)
    edges = np.column_stack([tails, tips])[order[~again]]
    framing.add(upper[edges], "upper" if depth else "rib", rigid=not depth)
    bearing = upper[feet]
    if depth:
        middles = np.column_stack([points, heights])[triangles].mean(axis=1)
        lower = framing.add_nodes(middles)
        framing.add(np.column_stack([np.repeat(lower, 3), upper[tails]]), "web")
        framing.add(lower[np.column_stack([order[:-1][again[1:]], order[again]]) // 3], "lower")
        heads = [int(norm(points - at).argmin()) for at in columns]
        heads = [h for h, at in zip(heads, columns, strict=True) if norm(points[h] - at) < 0.02]
        posts = np.concatenate([feet, np.setdiff1d(np.array(heads, np.int64), feet)])
        under = np.full(len(points), -1)
        under[posts] = framing.add_nodes(np.column_stack([points, heights])[posts])
        bearing, touching = under[feet], np.flatnonzero(under[tails] >= 0)
        framing.add(np.column_stack([under[posts], upper[posts]]), "web")
        framing.add(np.column_stack([under[tails[touching]], lower[touching // 3]]), "lower")
        framing.add(under[edges[(under[edges] >= 0).all(axis=1)]], "lower")
        # The foot of a post that only one triangle meets needs a third bar to hold it.
        lone = touching[np.bincount(tails)[tails[touching]] == 1]
        framing.add(np.column_stack([under[tails[lone]], upper[tips[lone]]]), "web")
        framing.underside += [*lower.tolist(), *under[posts].tolist()]
    else:
        framing.underside += upper.tolist()
    framing.feet += bearing.tolist()
    if shape != "flat" and (roof.tie or (roof.is_tied and not depth and shape != "dome")):
        _tie(framing, bearing, ends)


def _mesh(
    ring: Floats, rim: Floats, columns: Floats, along: Floats, size: float
) -> tuple[Floats, Ints, int]:
    """Points, anticlockwise triangles that fill the `rim`, and how many start on the `ring`."""
    import shapely

    axes, origin = np.array([along, [-along[1], along[0]]]), ring[0]
    flat = (ring - origin) @ axes.T
    low, extent = flat.min(axis=0), np.ptp(flat, axis=0)
    steps = extent / [np.ceil(extent[0] / size - 1e-6), 2 * np.ceil(extent[1] / size / 1.8 - 1e-6)]
    more = int(np.ceil(np.ptp(rim - origin, axis=0).max() - np.ptp(ring, axis=0).max()) / size) + 1
    i, j = np.meshgrid(*(np.arange(-more, round(n) + more + 1) for n in extent / steps))
    lattice = (low + np.column_stack([(i + j % 2 / 2).ravel(), j.ravel()]) * steps) @ axes + origin
    for fine in (1, 2, 4):
        walls = divided(ring, size / fine)
        edge = walls if rim is ring else divided(rim, size / fine)
        region = shapely.polygons(edge)
        fixed = walls if rim is ring else np.vstack([walls, edge])
        for at in columns:
            clear = shapely.distance(region.exterior, spot := shapely.points(at))
            if clear < _ON_RIM:
                on_rim = region.exterior.interpolate(region.exterior.project(spot))
                at, clear = shapely.get_coordinates(on_rim)[0], 0.0
            gaps = norm(fixed - at)
            off_rim = clear > 0.1 * size and region.contains(shapely.points(at))
            if gaps.min() > 0.25 * size and (off_rim or clear < 1e-7):
                fixed = np.vstack([fixed, at])
            elif clear < 1e-7 and abs(turns(edge)[norm(edge - at).argmin()]) < 1e-6:
                fixed = np.where((gaps == gaps.min())[:, None], at, fixed)
        rims = shapely.multilinestrings([shapely.linearrings(each) for each in (walls, edge)])
        free = lattice[inside(region, lattice)]
        free = free[shapely.distance(rims, shapely.points(free)) > 0.42 * steps.min()]
        free = free[scipy.spatial.cKDTree(fixed).query(free)[0] > 0.45 * steps.min()]
        points = np.vstack([fixed, free])
        # A slight shear settles which way a rectangle's diagonal runs, whatever the round-off.
        sheared = (points - origin) @ axes.T @ np.array([[1, 0], [1e-4, 1]])
        triangles = scipy.spatial.Delaunay(sheared).simplices.astype(np.int64)
        a, b, c = points[triangles].transpose(1, 0, 2)
        areas = cross(b - a, c - a) / 2
        triangles = np.where(areas[:, None] > 0, triangles, triangles[:, ::-1])
        kept = inside(region, (a + b + c) / 3) & (np.abs(areas) > 1e-5 * size**2)
        is_whole = len(np.unique(triangles[kept])) == len(points)
        if is_whole and abs(np.abs(areas[kept]).sum() / region.area - 1) < 1e-4:
            triangles = triangles[kept]
            return points, triangles[np.argsort(np.sort(triangles) @ [2**40, 2**20, 1])], len(walls)
    raise InputError('The outline is too narrow somewhere for this "size". Lower it.')


def _eaves(ring: Floats, along: Floats) -> Mask:
    """(k,) the sides that are no gable. A gable is the short end of a wing, between two corners."""
    lengths, square = norm(sides(ring)), np.abs(turns(ring) - np.pi / 2) < 0.5
    eaves, crosswise = np.ones(len(ring), bool), np.abs(unit(sides(ring)) @ along) < 0.5
    for at in np.lexsort((lengths, ~crosswise)).tolist():
        after = (at + 1) % len(ring)
        is_short = len(ring) == 4 or lengths[at] <= max(lengths[at - 1], lengths[after])
        eaves[at] = not (
            square[at] and square[after] and eaves[at - 1] and eaves[after] and is_short
        )
    return eaves


def _profile(shape: str, points: Floats, ring: Floats, eaves: Mask) -> Floats:
    """(n,) from 0 at the eaves to 1 at the top, and below 0 over an overhang."""
    starts, steps = ring[eaves], sides(ring)[eaves]
    to_start, to_end = starts - points[:, None], starts + steps - points[:, None]
    gaps = segment_distance(points[:, None], starts, starts + steps)[0]
    inwards = cross(to_start, unit(steps))
    nearest = np.arange(len(points)), (gaps - 1e-7 * np.abs(inwards)).argmin(axis=1)
    within = np.where(inwards[nearest] > 1e-9, gaps[nearest], inwards[nearest])
    if shape == "flat" or within.max() < 1e-6:
        return np.zeros(len(points))
    share = within / within.max()
    if shape == "dome":
        # One over the integral of 1/r² round the outline: over a circle, that is a paraboloid.
        angles = np.arctan2(cross(to_start, to_end), dot(to_start, to_end))
        in_line = np.abs(inwards) < 1e-9
        sums = np.where(
            in_line,
            norm(steps) / np.maximum(np.abs(dot(to_start, to_end)), 1e-12),
            angles / np.where(in_line, 1, inwards),
        ).sum(axis=1)
        heights = (within > 1e-6) / np.maximum(sums, 1e-12)
        return np.where(within > 1e-6, heights / heights.max(), share)
    return share if shape == "pitched" else np.where(share > 0, share * (2 - share), share)


def _blended(points: Floats, feet: Ints, levels: Floats) -> Floats:
    """(n,) the plane that fits the `levels` of the `feet`, bent to pass through each of them."""
    if np.ptp(levels) < 1e-9:
        return np.full(len(points), levels[0])
    terms = np.column_stack([points - points[feet].mean(axis=0), np.ones(len(points))])
    plane = terms @ np.linalg.lstsq(terms[feet], levels, rcond=None)[0]
    weights = 1 / (norm(points[:, None] - points[feet]) ** 3 + 1e-30)
    return plane + weights @ (levels - plane[feet]) / weights.sum(axis=1)


def _tie(framing: Framing, feet: Ints, eaves: tuple[Floats, Floats]) -> None:
    """A tie from each foot to the one that faces it."""
    places = framing.nodes[feet, :2]
    ways = unit(eaves[1] - eaves[0])[segment_distance(places[:, None], *eaves)[0].argmin(axis=1)]
    chords = places - places[:, None]
    facing = cross(ways[:, None], unit(chords))
    other = (facing - 1e-3 * norm(chords)).argmax(axis=1)
    pairs = np.sort(np.column_stack([feet, feet[other]])[facing.max(axis=1) > 0.9])
    known = set(map(tuple, np.sort(framing.members).tolist()))
    framing.add(sorted(set(map(tuple, pairs.tolist())) - known), "tie", group=framing.new_group())
