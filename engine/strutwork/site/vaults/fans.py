"""The pattern of ribs: each point support has a fan over the part of the plan nearest to it."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Floats, Ints, components, norm
from ...grids import Mosaic
from ...lazy import scipy
from ...planar import cross
from ..paths import SHARP, along, closed, rings_of, stations, turns
from .patterns import quads_between, tiles_of, unfolded


def fans(region: Any, size: float, feet: Floats) -> Mosaic | None:
    """Ribs from the (k, 2) `feet` to the ridges between them, and rings across the ribs.

    None if some foot cannot see the whole of its part, or the part is long and narrow.
    """
    import shapely

    box = shapely.buffer(shapely.envelope(region), region.length)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(feet), extend_to=box))
    parts = shapely.intersection(cells, region)
    if len(parts) != len(feet) or any(p.geom_type != "Polygon" or p.interiors for p in parts):
        return None
    owners = scipy.spatial.cKDTree(feet).query(shapely.get_coordinates(shapely.centroid(cells)))[1]
    feet, borders = feet[owners], [rings_of(part)[0] for part in parts]
    # Ridges that all but meet are made to meet, so that no member between them is very short.
    every = np.concatenate(borders)
    rim = shapely.distance(region.boundary, shapely.points(every)) < 1e-6 * size
    pairs = scipy.spatial.cKDTree(every).query_pairs(0.6 * size, output_type="ndarray")
    groups = components(len(every), *pairs[~rim[pairs].any(axis=1)].T)[1]
    every = every[np.unique(groups, return_index=True)[1]][groups]
    borders = np.split(every, np.cumsum([len(border) for border in borders])[:-1])
    tree = scipy.spatial.cKDTree(every)
    tips = [_tips(border, foot, tree, size) for border, foot in zip(borders, feet, strict=True)]
    lengths = np.concatenate([norm(some - foot) for some, foot in zip(tips, feet, strict=True)])
    # Equilibrium draws the rings towards the feet, so they start further out.
    rings = max(round(float(lengths.mean()) / size), 2)
    shares = np.linspace(0, 1, rings + 1)[:, None, None] ** 0.7
    points, cells, first = [], [], 0
    for some, foot in zip(tips, feet, strict=True):
        spokes = some - foot
        if len(some) < 2 or (cross(spokes[:-1], spokes[1:]) <= 0).any():
            return None
        if norm(spokes).max() > 5 * norm(spokes).min():
            return None
        points.append((foot + shares * spokes).reshape(-1, 2))
        cells.append(quads_between(first + np.arange(len(points[-1])).reshape(len(shares), -1)))
        first += len(points[-1])
    flat = np.concatenate(points)
    loops = _welded(flat, 1e-4 * size)[np.concatenate(cells)]
    pointed = loops[:, 0] == loops[:, 3]
    mosaic = tiles_of(flat, loops[pointed, :3], loops[~pointed])
    whole = abs(mosaic.tiles.areas.sum() / region.area - 1) < 0.1
    return mosaic if whole and unfolded(mosaic) else None


def _welded(points: Floats, tolerance: float) -> Ints:
    pairs = scipy.spatial.cKDTree(points).query_pairs(tolerance, output_type="ndarray")
    groups = components(len(points), *pairs.T)[1]
    return np.unique(groups, return_index=True)[1][groups]


def _tips(border: Floats, foot: Floats, shared: Any, size: float) -> Floats:
    """Where a foot's ribs end, anticlockwise round the border of its part."""
    border = border[norm(border - np.roll(border, 1, axis=0)) > 1e-6 * size]
    is_foot = norm(border - foot) < 1e-3 * size
    meetings = shared.query_ball_point(border, 1e-6 * size, return_length=True) > 1
    stops = meetings | is_foot | (np.abs(turns(border)) > SHARP)
    start = int((is_foot if is_foot.any() else stops).argmax())
    path = closed(np.roll(border, -start, axis=0))
    marks = stations(path)
    ends = np.append(marks[:-1][np.roll(stops, -start)], marks[-1])
    # Both parts beside a ridge must divide it alike, so round-off must not tip the count.
    counts = np.maximum(np.floor(np.diff(ends) / (1.25 * size) + 0.5017), 1).astype(np.int64)
    steps = [np.linspace(ends[i], ends[i + 1], n + 1)[:-1] for i, n in enumerate(counts)]
    tips = along(path, np.append(np.concatenate(steps), marks[-1]), marks)
    spokes = tips - foot
    # The rim that runs straight from the foot is the fan's first or last rib.
    seen = np.abs(cross(spokes[:-1], spokes[1:])) > 1e-3 * size * norm(np.diff(tips, axis=0))
    return tips[seen.argmax() : len(seen) + 1 - seen[::-1].argmax()] if seen.any() else tips[:0]
