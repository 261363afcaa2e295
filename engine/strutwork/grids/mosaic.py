"""A mosaic: the nodes, bars and tiles of a grid, drawn in the plane."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, Mask, components, norm, offsets, pair_keys, segment_distance
from ..errors import InputError
from ..lazy import scipy
from ..planar import cells, cross, crossings, lifted
from ..polygons import Polygons
from .projection import numbers

MAX_BARS = 2_500_000


def check_count(bars: float) -> None:
    """Refuse a mosaic that would be too large, before it is made."""
    if not bars <= MAX_BARS:
        raise InputError(
            f"The mosaic would have about {bars:.2g} bars; the limit is {MAX_BARS:,}. "
            "Use larger tiles, or check the units."
        )


def distinct(pairs: Ints) -> Ints:
    """(k, 2) each pair of different nodes once, the lower first, sorted."""
    low, high = np.minimum(*pairs.T), np.maximum(*pairs.T)
    count = int(high.max(initial=0)) + 1
    keys = np.sort(pair_keys(low, high, count)[low != high])
    return np.stack(np.divmod(keys[np.diff(keys, prepend=-1) > 0], count), axis=1)


def sides(tiles: Polygons) -> Ints:
    """(c, 2) the nodes of the side that leaves each corner."""
    return np.stack([tiles.corners, tiles.corners[tiles.following]], axis=1)


def among(pairs: Ints, others: Ints) -> Mask:
    """Which of the (k, 2) ordered pairs occur in `others`."""
    keys, known = pairs @ [2**31, 1], np.append(np.sort(others @ [2**31, 1]), -1)
    return known[np.searchsorted(known[:-1], keys)] == keys


def joined(points: Floats, parts: Sequence[Polygons]) -> Polygons:
    """The faces of all the parts, over (n, 2) points."""
    corners, sizes = [part.corners for part in parts], [part.sizes for part in parts]
    return Polygons(lifted(points), np.concatenate(corners), offsets(np.concatenate(sizes)))


@dataclass(frozen=True, eq=False)
class Mosaic:
    """(n, 2) `points` in the plane's coordinates, (e, 2) `bars`, and anticlockwise `tiles`."""

    points: Floats
    bars: Ints
    tiles: Polygons

    @classmethod
    def of_tiles(cls, tiles: Polygons, loose: Ints | None = None) -> Mosaic:
        """The tiles' sides and any `loose` bars, without the points that nothing uses."""
        bars = distinct(sides(tiles) if loose is None else np.concatenate([sides(tiles), loose]))
        used = np.bincount(bars.ravel(), minlength=len(tiles.points)) > 0
        number, points = np.cumsum(used) - 1, tiles.points[used]
        return cls(
            points[:, :2], number[bars], Polygons(points, number[tiles.corners], tiles.starts)
        )

    @classmethod
    def drawn(
        cls,
        points: ArrayLike,
        lines: ArrayLike = (),
        faces: Polygons | Iterable[Sequence[int]] = (),
    ) -> Mosaic:
        """From a user's (n, 2) points, (k, 2) lines and faces.

        Ends that meet are merged, and lines get a node where they cross or touch. Without faces,
        every cell that the lines enclose is a tile.
        """
        flat = numbers(points, (-1, 2), "A mosaic's points must be two numbers each")
        given = faces if isinstance(faces, Polygons) else Polygons.from_lists(lifted(flat), faces)
        pairs = np.asarray(lines if np.size(lines) else np.zeros((0, 2), np.int64))
        if pairs.ndim != 2 or pairs.shape[1] != 2 or pairs.dtype.kind not in "iu":
            raise InputError("Each of a mosaic's lines must be two whole numbers.")
        if (given.sizes < 3).any():
            raise InputError("Each of a mosaic's faces needs three corners or more.")
        every = np.concatenate([pairs, sides(given)])
        if not len(every):
            raise InputError("The mosaic has no lines and no faces. Draw some.")
        if every.min() < 0 or every.max() >= len(flat):
            raise InputError(f"The mosaic names a point that is not among its {len(flat):,}.")
        check_count(len(every) / 2)
        used = np.unique(every)
        tolerance = 2e-6 * float(np.ptp(flat[used], axis=0).max())
        if not tolerance:
            raise InputError("The mosaic's points are all in one place. Draw it in the plane.")
        same = np.arange(len(flat))
        same[used] = used[_welded(flat[used], tolerance)]
        whole = distinct(same[every])
        flat, bars = _noded(flat, whole, tolerance)
        tiles = Polygons(lifted(flat), same[given.corners], given.starts)
        outlines = distinct(sides(tiles))
        if len(tiles) and np.array_equal(bars, outlines):
            tiles = tiles.take(np.arange(len(tiles)), tiles.vector_areas[:, 2] < 0)
            directed = sides(tiles) @ [2**31, 1]
            if len(np.unique(directed)) == len(directed) and (np.diff(sides(tiles)) != 0).all():
                return cls.of_tiles(tiles)
        found = cells(flat, bars)
        if len(tiles) and len(found):
            found = found.take(np.flatnonzero(~_holes(found, tiles, outlines)))
        return cls.of_tiles(found, bars)

    @cached_property
    def lengths(self) -> Floats:
        return norm(self.points[self.bars[:, 1]] - self.points[self.bars[:, 0]])

    @cached_property
    def _rim(self) -> Ints:
        """(k, 2) the sides that have a tile on their left only."""
        edges = sides(self.tiles)
        return edges[~among(edges[:, ::-1], edges)]

    @cached_property
    def boundary(self) -> Mask:
        """(n,) the nodes on the outer edge or round a hole; without tiles, the loose ends."""
        if not len(self.tiles):
            return np.bincount(self.bars.ravel()) == 1
        return np.bincount(self._rim[:, 0], minlength=len(self.points)) > 0

    @cached_property
    def outer(self) -> Mask:
        """(n,) `boundary` without the nodes round holes."""
        count, loops = components(len(self.points), *self._rim.T)
        areas = np.bincount(
            loops[self._rim[:, 0]], cross(*(self.points[self._rim.T] - self.points[0])), count
        )
        return self.boundary & (areas[loops] >= 0)

    @cached_property
    def outer_sides(self) -> Ints:
        """(k, 2) the sides of the outer edge, anticlockwise, sorted by their first nodes."""
        found = self._rim[self.outer[self._rim[:, 0]]]
        return found[np.argsort(found[:, 0], kind="stable")]


def _welded(points: Floats, tolerance: float) -> Ints:
    """For each point, the first that is in the same place."""
    exact, first, back = np.unique(points, axis=0, return_index=True, return_inverse=True)
    close = scipy.spatial.cKDTree(exact).query_pairs(tolerance, output_type="ndarray")
    count, labels = components(len(exact), *close.T)
    leaders = np.full(count, len(points))
    np.minimum.at(leaders, labels, first)
    return leaders[labels][back.ravel()]


def _noded(points: Floats, bars: Ints, tolerance: float) -> tuple[Floats, Ints]:
    """Split the bars where they cross, and where a node lies on one."""
    import shapely

    crossed = crossings(points, bars)
    check_count(len(bars) + 2 * len(crossed))
    nodes = np.append(np.unique(bars), len(points) + np.arange(len(crossed)))
    points = np.concatenate([points, crossed])
    if len(crossed):
        nodes = nodes[np.unique(_welded(points[nodes], tolerance))]
    boxes = shapely.box(*(points[nodes] - tolerance).T, *(points[nodes] + tolerance).T)
    near, bar = shapely.STRtree(shapely.linestrings(points[bars])).query(boxes)
    node = nodes[near]
    away, along = segment_distance(points[node], points[bars[bar, 0]], points[bars[bar, 1]])
    on = np.flatnonzero(away <= tolerance)
    on = on[np.lexsort((along[on], bar[on]))]
    steps = np.stack([node[on[:-1]], node[on[1:]]], axis=1)
    return points, distinct(steps[bar[on[:-1]] == bar[on[1:]]])


def _holes(found: Polygons, faces: Polygons, outlines: Ints) -> Mask:
    """The cells that faces surround but do not cover."""
    import shapely

    ringed = np.logical_and.reduceat(among(np.sort(sides(found)), outlines), found.starts[:-1])
    inner = shapely.point_on_surface(shapes_of(found))
    covered = shapely.STRtree(shapely.make_valid(shapes_of(faces))).query(inner, "intersects")[0]
    return ringed & (np.bincount(covered, minlength=len(found)) == 0)


def shapes_of(tiles: Polygons) -> np.ndarray:
    """Each tile as a shapely polygon."""
    import shapely

    if not len(tiles):
        return np.zeros(0, object)
    rings = shapely.linearrings(tiles.points[tiles.corners, :2], indices=tiles.owners)
    return shapely.polygons(rings)
