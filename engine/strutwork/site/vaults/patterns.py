"""Lays a pattern of members over a region: quads, triangles, or a mosaic."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, mean_by, norm
from ...errors import InputError
from ...grids import RADIALS, Mosaic, Outline, Radial, Tiling
from ...grids.clipping import clip
from ...grids.mosaic import joined
from ...lazy import scipy
from ...planar import cross, inside, lifted
from ...polygons import Polygons
from ..paths import SHARP, along, closed, divisions, nearest, rings_of, spread, stations, turns

MAX_NODES = 100_000


def check_size(area: float, size: float) -> None:
    """Refuse a pattern that would be too large, before it is made."""
    if not area / size / size <= MAX_NODES:
        raise InputError(
            f"A size of {size:g} would give about {area / size / size:.2g} nodes; the limit is "
            f"{MAX_NODES:,}. Use a larger size, or check the units."
        )


def tiles_of(points: Floats, *loops: Ints) -> Mosaic:
    """The mosaic of faces that come as (f, k) tables of their corners."""
    parts = [Polygons(points, t.ravel(), np.arange(len(t) + 1) * t.shape[1]) for t in loops]
    return Mosaic.of_tiles(joined(points, parts))


def quads_between(nodes: Ints) -> Ints:
    """(f, 4) the cells of a table of nodes, anticlockwise if its axes are like x and y."""
    corners = nodes[:-1, :-1], nodes[1:, :-1], nodes[1:, 1:], nodes[:-1, 1:]
    return np.stack(corners, axis=-1).reshape(-1, 4)


def _lattice(points: Floats) -> Mosaic:
    nodes = np.arange(points.size // 2).reshape(points.shape[:2])
    return tiles_of(points.reshape(-1, 2), quads_between(nodes))


def unfolded(mosaic: Mosaic) -> bool:
    """Whether every face is anticlockwise, and none is a sliver."""
    areas = mosaic.tiles.vector_areas[:, 2]
    return bool(areas.min() > 1e-3 * areas.mean())


def quads(region: Any, size: float, marks: Floats) -> Mosaic:
    """Quads whose lines follow the region's sides, and pass through the (k, 2) `marks`."""
    outer, *holes = rings_of(region)
    bends = turns(outer)
    fitted = None
    if len(holes) == 1:
        fitted = polar(outer, holes[0], size, marks, evenness=2.5)
    elif not holes and (np.abs(bends) > SHARP).sum() == (bends > 2 * SHARP).sum() == 4:
        fitted = _four_sided(outer, np.flatnonzero(bends > SHARP), size, marks)
    if fitted is not None and unfolded(fitted):
        return fitted
    axes = _main_axes(outer)
    tips = np.concatenate([ring[np.abs(turns(ring)) > SHARP] for ring in (outer, *holes)])
    local, wanted = (outer - outer[0]) @ axes.T, (np.vstack([tips, marks]) - outer[0]) @ axes.T
    # Lines through many scattered places would only make the grid uneven.
    lines = []
    for span, values in zip(local.T, wanted.T, strict=True):
        low, high = span.min(), span.max()
        values = np.unique(np.round(values[(values > low) & (values < high)] / size, 6)) * size
        few = values if len(values) < (high - low) / size / 2.5 else values[:0]
        lines.append(divisions(np.append(few, [low, high]), size, 0.7 * size))
    check_size(len(lines[0]) * len(lines[1]) / 20, 1.0)
    grid = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1) @ axes + outer[0]
    return clip(_lattice(grid), Outline.of_region(region), endless=True)


def _main_axes(ring: Floats) -> Floats:
    """(2, 2) the square axes that most of a ring's length follows."""
    sides = np.diff(closed(ring), axis=0)
    angles, lengths = np.arctan2(sides[:, 1], sides[:, 0]), norm(sides)
    tried = angles[np.argsort(-lengths.round(9), kind="stable")[:16]]
    followed = (np.abs(np.sin(2 * (angles - tried[:, None]))) < 0.02) @ lengths
    best = tried[followed.round(9).argmax()] if followed.max() > 0.3 * lengths.sum() else 0.0
    best = (best + np.pi / 4) % (np.pi / 2) - np.pi / 4
    return np.array([[np.cos(best), np.sin(best)], [-np.sin(best), np.cos(best)]])


def _four_sided(ring: Floats, tips: Ints, size: float, marks: Floats) -> Mosaic | None:
    """A Coons patch between the four sides; None if opposite ones are far from equally long."""
    ring, tips = closed(np.roll(ring, -tips[0], axis=0)), np.append(tips - tips[0], len(ring))
    south, east, north, west = (ring[a : b + 1] for a, b in pairwise(tips))
    shares, borders = [], []
    for pair in ((south, north[::-1]), (west[::-1], east)):
        lengths = np.array([stations(side)[-1] for side in pair])
        if lengths.max() > 3 * lengths.min():
            return None
        (first, here), (second, there) = (nearest(side, marks) for side in pair)
        wanted = (here / lengths[0] * second + there / lengths[1] * first) / (first + second)
        step = min(size / lengths.mean(), 0.5)
        shares.append(divisions(np.append(wanted, [0, 1]), step, 0.6 * step))
        borders.append([along(s, shares[-1] * n) for s, n in zip(pair, lengths, strict=True)])
    (low, high), (left, right) = borders
    u, v = shares[0][:, None, None], shares[1][None, :, None]
    ruled = (1 - v) * low[:, None] + v * high[:, None]
    return _lattice(ruled + (1 - u) * (left - ruled[0]) + u * (right - ruled[-1]))


def polar(
    outer: Floats, hole: Floats | None, size: float, marks: Floats, evenness: float = np.inf
) -> Mosaic | None:
    """Spokes from a hole, or from the middle, out to the rim, and rings across them.

    None if the middle does not see the whole rim, or if the longest spoke is over `evenness`
    times the shortest.
    """
    import shapely

    centre = shapely.get_coordinates(shapely.Polygon(outer if hole is None else hole).centroid)[0]
    rims = [closed(ring) - centre for ring in ([outer] if hole is None else [outer, hole[::-1]])]
    if any((cross(rim[:-1], rim[1:]) <= 0).any() for rim in rims):
        return None
    lengths = [stations(rim)[-1] for rim in rims]
    if lengths[0] > 2.4 * evenness * lengths[-1]:
        return None
    tips = [rim[:-1][np.abs(turns(rim[:-1])) > SHARP] for rim in rims]
    wanted = np.vstack([*tips, marks[norm(marks - centre) > size] - centre])
    wanted = wanted if len(wanted) else rims[0][:1]
    bearings = np.arctan2(wanted[:, 1], wanted[:, 0])
    bearings = bearings[0] + np.append((bearings - bearings[0]) % (2 * np.pi), 2 * np.pi)
    step = min(2 * np.pi * size / (0.7 * lengths[0] + 0.3 * lengths[-1] * (hole is not None)), 0.8)
    angles = divisions(bearings, step, 0.5 * step)[:-1]
    ways = np.column_stack([np.cos(angles), np.sin(angles)])
    far, *near = (_hit(rim, ways) for rim in rims)
    start = near[0] if near else np.zeros(len(ways))
    if (far - start).max() > evenness * (far - start).min():
        return None
    rings = max(round(float((far - start).mean()) / size), 2)
    points = centre + np.linspace(start, far, rings + 1)[..., None] * ways
    nodes = np.arange(points.size // 2).reshape(points.shape[:2])
    cells = quads_between(np.column_stack([nodes, nodes[:, 0]]))
    if near:
        return tiles_of(points.reshape(-1, 2), cells)
    crown = cells[: len(ways), :3] * np.array([0, 1, 1], np.int64)
    return tiles_of(points.reshape(-1, 2), crown, cells[len(ways) :])


def _hit(rim: Floats, ways: Floats) -> Floats:
    """How far it is each way from the origin to a closed rim that it sees whole."""
    bearings = np.unwrap(np.arctan2(rim[:, 1], rim[:, 0]))
    asked = bearings[0] + (np.arctan2(ways[:, 1], ways[:, 0]) - bearings[0]) % (2 * np.pi)
    side = np.clip(np.searchsorted(bearings, asked, "right") - 1, 0, len(rim) - 2)
    return cross(rim[side], rim[side + 1]) / cross(ways, rim[side + 1] - rim[side])


def triangles(region: Any, size: float, marks: Floats) -> Mosaic:
    """Nearly equal triangles, with nodes spread evenly along the rim and at the `marks` on it."""
    import shapely

    rings, rims = rings_of(region), []
    for ring in rings:
        path = closed(np.roll(ring, -np.abs(turns(ring)).round(6).argmax(), axis=0))
        away, places = nearest(path, marks)
        step = min(size, stations(path)[-1] / 6)
        rims.append(spread(path, step, places[away < 0.01 * size])[:-1])
    rim, axes = np.concatenate(rims), _main_axes(rings[0])
    local = (rings[0] - rim[0]) @ axes.T
    spans = np.ptp(local, axis=0)
    counts = np.maximum(np.round(spans / size / [1, np.sqrt(3)]), 1).astype(np.int64) * 2
    check_size(counts.prod() / 40, 1.0)
    steps = np.indices(counts + 1).reshape(2, -1).T
    inner = (steps[steps.sum(axis=1) % 2 == 0] / counts * spans + local.min(axis=0)) @ axes + rim[0]
    fine = np.concatenate([spread(closed(ring), size / 5) for ring in rims])
    clear = scipy.spatial.cKDTree(fine).query(inner, distance_upper_bound=size)[0] > 0.55 * size
    bounded = shapely.buffer(shapely.Polygon(rims[0], rims[1:]), 0)
    points = np.concatenate([rim, inner[clear & inside(bounded, inner)]])
    for _ in range(2):
        tips = scipy.spatial.Delaunay(points - rim[0]).simplices.astype(np.int64)
        areas = cross(*(points[tips[:, 1:]] - points[tips[:, :1]]).transpose(1, 0, 2))
        kept, doubtful = areas > 1e-6 * size**2, (tips < len(rim)).all(axis=1)
        kept[doubtful] &= inside(bounded, points[tips[doubtful]].mean(axis=1))
        tips = tips[kept]
        for _ in range(4):
            middles = points[tips].mean(axis=1).repeat(3, axis=0)
            points[len(rim) :] = mean_by(tips.ravel(), middles, len(points))[len(rim) :]
    return tiles_of(points, tips)


def mosaic_over(region: Any, size: float, pattern: str | Mosaic | Tiling | Radial) -> Mosaic:
    """A pattern of the space frames, or the user's own, cut to the region."""
    import shapely

    outline = Outline.of_region(region)
    hull = np.asarray(outline.parts[0])
    centre = shapely.get_coordinates(shapely.Polygon(hull).centroid)[0]
    radius = float(norm(hull - centre).max())
    if isinstance(pattern, str) and pattern in RADIALS:
        rings = max(round(radius / size), 2)
        pattern = Radial(pattern, rings, 4 * max(rings, 3))
    if isinstance(pattern, Radial):
        middle = centre if pattern.origin is None else np.array(pattern.origin)
        far = pattern.radius or float(norm(hull - middle).max()) / np.cos(np.pi / pattern.sectors)
        return clip(pattern.spread(middle, np.full(2, far)), outline)
    if isinstance(pattern, Mosaic):
        if not len(pattern.tiles):
            raise InputError("The pattern's lines enclose no face. Close them.")
        whole = Polygons(lifted(pattern.points), pattern.tiles.corners, pattern.tiles.starts)
        return clip(Mosaic.of_tiles(whole), outline)
    tiling = pattern if isinstance(pattern, Tiling) else Tiling(pattern, size)
    return clip(tiling.covering(hull, centre), outline, endless=True)
