"""Fits a mosaic to an outline, leaving neither slivers nor dangling bars."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..arrays import Floats, Ints, Mask, dot, norm, segment_distance, unit
from ..errors import InputError
from ..lazy import scipy
from ..planar import cells, cross, inside, lifted, wound
from ..polygons import Polygons
from .mosaic import Mosaic, among, distinct, joined, shapes_of, sides
from .outline import Outline

EDGES = ("cut", "whole")
#: Shares of the bars' length: nodes this near the outline move onto it, and merge along it.
_SNAP, _MERGE = 0.3, 0.33
#: An outline that turns by more than this many degrees has a corner there.
_SHARP = 20


class _Rim:
    """A region's rings as segments, with the region on their left."""

    def __init__(self, region: Any) -> None:
        import shapely

        pieces = shapely.get_parts(region)
        pieces = pieces[shapely.area(pieces) > 0]
        if not len(pieces):
            raise _nothing_left()
        rings, piece = shapely.get_rings(pieces, return_index=True)
        self.is_hole = np.diff(piece, prepend=-1) == 0
        tips, owners = shapely.get_coordinates(wound(rings, ~self.is_hole), return_index=True)
        same = (owners[1:] == owners[:-1]) & np.diff(tips, axis=0).any(axis=1)
        self.starts, self.ends, self.rings = tips[:-1][same], tips[1:][same], owners[1:][same]
        self.lengths = norm(self.ends - self.starts)
        #: Each segment's distance from the start of the first ring, going round them all.
        self.stations = np.cumsum(self.lengths) - self.lengths
        self.perimeters = np.bincount(self.rings, self.lengths)
        self.firsts = np.searchsorted(self.rings, np.arange(len(rings)))
        before = np.arange(len(self.rings)) - 1
        before[self.firsts] = np.append(self.firsts[1:], len(before)) - 1
        along = unit(self.ends - self.starts)
        self.corners = np.flatnonzero(dot(along, along[before]) < np.cos(np.radians(_SHARP)))
        self.tree = shapely.STRtree(shapely.linestrings(np.stack([self.starts, self.ends], axis=1)))
        self._region = shapely.multipolygons(pieces)

    def holds(self, points: Floats) -> Mask:
        return inside(self._region, points)

    def near(self, points: Floats, reach: float) -> Ints:
        """The points that may be within `reach` of the rim."""
        steps = np.arange(0, self.perimeters.sum(), max(reach, self.perimeters.sum() / 1e6))
        samples = np.concatenate([self.at(steps), self.starts])
        bound = reach + (steps[1] if len(steps) > 1 else reach)
        away = scipy.spatial.cKDTree(samples).query(points, distance_upper_bound=bound)[0]
        return np.flatnonzero(np.isfinite(away))

    def nearest(self, points: Floats) -> tuple[Floats, Floats]:
        """Each point's distance from the rim, and the station that is nearest."""
        import shapely

        segment = self.tree.nearest(shapely.points(points)).astype(np.int64)
        away, share = segment_distance(points, self.starts[segment], self.ends[segment])
        return away, self.station(segment, share)

    def station(self, segments: Ints, shares: Floats) -> Floats:
        # A ring's last station would be taken for the next ring's first.
        end = np.append(self.stations[1:], np.inf)[segments]
        return np.minimum(
            self.stations[segments] + shares * self.lengths[segments], np.nextafter(end, 0)
        )

    def segment(self, stations: Floats) -> Ints:
        return np.searchsorted(self.stations, stations, side="right") - 1

    def at(self, stations: Floats) -> Floats:
        segment = self.segment(stations)
        share = (stations - self.stations[segment]) / self.lengths[segment]
        return self.starts[segment] + share[:, None] * (self.ends - self.starts)[segment]

    def crossings(self, ends: Floats) -> tuple[Ints, Floats, Floats]:
        """Where (k, 2, 2) lines cross the rim: which line, how far along it, and the station."""
        import shapely

        line, segment = self.tree.query(shapely.linestrings(ends))
        a, b = (ends[:, 1] - ends[:, 0])[line], (self.ends - self.starts)[segment]
        gap, turn = self.starts[segment] - ends[line, 0], cross(a, b)
        turn = np.where(np.abs(turn) > 1e-7 * norm(a) * norm(b), turn, np.nan)
        along, share = cross(gap, b) / turn, cross(gap, a) / turn
        hit = (np.abs(along - 0.5) < 0.5 - 1e-6) & (np.abs(share - 0.5) <= 0.5 + 1e-9)
        return line[hit], along[hit], self.station(segment[hit], np.clip(share[hit], 0, 1))

    def grazes(self, ends: Floats) -> tuple[Ints, Floats, Floats]:
        """As `crossings`, for lines that pass so near a corner that they should go through it."""
        tips, lengths = self.starts[self.corners], norm(ends[:, 1] - ends[:, 0])
        pairs = scipy.spatial.cKDTree(ends.mean(axis=1)).sparse_distance_matrix(
            scipy.spatial.cKDTree(tips), lengths.max(initial=0.0), output_type="ndarray"
        )
        line, corner = pairs["i"], pairs["j"]
        away, along = segment_distance(tips[corner], ends[line, 0], ends[line, 1])
        margins = np.minimum(along, 1 - along) * lengths[line]
        hit = (away < 0.5 * margins) & (away < 0.2 * lengths[line])
        return line[hit], along[hit], self.stations[self.corners[corner[hit]]]


def _nothing_left() -> InputError:
    return InputError("No tile of the mosaic fits the outline. Use smaller tiles, or move them.")


def clip(mosaic: Mosaic, outline: Outline, edge: str = "cut", endless: bool = False) -> Mosaic:
    """The mosaic within the outline.

    With the `edge` "cut", nodes near the outline move onto it, bars that cross it end there, and
    new bars run along it. With "whole", only whole tiles stay. An `endless` mosaic is known to
    cover the outline.
    """
    import shapely

    if edge not in EDGES:
        raise InputError(f'The edge is "cut" or "whole", not {str(edge)[:40]!r}.')
    region, reach = outline.region, float(mosaic.lengths.max())
    if edge == "whole" or not endless:
        loose = shapely.buffer(region, 1e-5 * reach, join_style="mitre")
        tiles, bars = _within(mosaic, loose, _Rim(region).near(mosaic.points, 2 * reach))
        if tiles.all() and bars.all():
            return mosaic
        if edge == "whole":
            return _whole(mosaic, tiles, bars)
        if len(mosaic.tiles):
            footprint = shapely.union_all(shapely.make_valid(shapes_of(mosaic.tiles)))
            region = shapely.intersection(region, footprint)
    return _cut(mosaic, _Rim(region), outline)


def _within(mosaic: Mosaic, region: Any, near: Ints) -> tuple[Mask, Mask]:
    """Which tiles and which bars the region covers. Only those `near` its rim need a close look."""
    import shapely

    held, close = inside(region, mosaic.points), np.zeros(len(mosaic.points), bool)
    close[near] = True
    tiles, bars = _all(mosaic.tiles, held), held[mosaic.bars[:, 0]] & held[mosaic.bars[:, 1]]
    doubtful = np.flatnonzero(tiles & ~_all(mosaic.tiles, ~close))
    tiles[doubtful] = shapely.covers(region, shapes_of(mosaic.tiles.take(doubtful)))
    doubtful = np.flatnonzero(bars & close[mosaic.bars].any(axis=1))
    bars[doubtful] = shapely.covers(
        region, shapely.linestrings(mosaic.points[mosaic.bars[doubtful]])
    )
    return tiles, bars


def _all(tiles: Polygons, nodes: Mask) -> Mask:
    """The tiles whose corners are all among the nodes."""
    return np.bincount(tiles.owners, ~nodes[tiles.corners], len(tiles)) == 0


def _whole(mosaic: Mosaic, tiles: Mask, bars: Mask) -> Mosaic:
    kept = mosaic.tiles.take(np.flatnonzero(tiles))
    # A tile that hangs by its corners alone is as loose as a dangling bar.
    edges = sides(kept)
    neighbours = np.bincount(kept.owners, among(edges[:, ::-1], edges), len(kept))
    if neighbours.any():
        kept = kept.take(np.flatnonzero(neighbours))
    if not len(kept):
        raise _nothing_left()
    loose = mosaic.bars[bars & ~among(mosaic.bars, np.sort(sides(mosaic.tiles)))]
    return Mosaic.of_tiles(
        kept, _pruned(np.concatenate([distinct(sides(kept)), loose])) if len(loose) else None
    )


def _pruned(bars: Ints) -> Ints:
    while (dangling := (np.bincount(bars.ravel())[bars] == 1).any(axis=1)).any():
        bars = bars[~dangling]
    return bars


def _cut(mosaic: Mosaic, rim: _Rim, outline: Outline) -> Mosaic:
    points, bars, count = mosaic.points.copy(), mosaic.bars, len(mosaic.points)
    near = rim.near(points, 2 * float(mosaic.lengths.max()))
    close, sizes = np.zeros(count, bool), np.full(count, np.inf)
    close[near] = True
    touching = close[bars].any(axis=1)
    np.minimum.at(sizes, bars[touching], mosaic.lengths[touching, None])
    away, stations = rim.nearest(points[near])
    snaps = away <= _SNAP * sizes[near]
    snapped, stations = near[snaps], stations[snaps]
    points[snapped] = rim.at(stations)

    deep = rim.holds(points) & ~close
    core = mosaic.tiles.take(np.flatnonzero(_all(mosaic.tiles, deep)))
    band = bars[touching]
    crossing, grazing = rim.crossings(points[band]), rim.grazes(points[band])
    line, along, crossed = map(np.concatenate, zip(crossing, grazing, strict=True))
    # Every place on the rim that wants a node: corners first, as the earlier ones win a merge.
    wanted = np.concatenate([rim.stations[rim.corners], stations, crossed])
    places = rim.at(wanted)
    local = sizes[near][scipy.spatial.cKDTree(points[near]).query(places)[1]] if len(near) else []
    leader = _merged(places, _MERGE * np.asarray(local))
    rename = np.arange(count)
    rename[snapped] = count + leader[len(rim.corners) : len(rim.corners) + len(snapped)]

    owner = np.concatenate([np.arange(len(band)), np.arange(len(band)), line])
    shares = np.concatenate([np.zeros(len(band)), np.ones(len(band)), along])
    nodes = np.concatenate([*rename[band].T, count + leader[len(wanted) - len(line) :]])
    order = np.lexsort((shares, owner))
    first, second = order[:-1][np.diff(owner[order]) == 0], order[1:][np.diff(owner[order]) == 0]
    pieces = distinct(np.stack([nodes[first], nodes[second]], axis=1))
    points = np.concatenate([points, places])
    middles = points[pieces].mean(axis=1)
    spans = norm(points[pieces[:, 1]] - points[pieces[:, 0]])
    # A bar between two nodes of the rim that hugs it would leave a sliver.
    hugging = (pieces >= count).all(axis=1) & (rim.nearest(middles)[0] < 0.15 * spans)
    pieces = pieces[rim.holds(middles) & ~hugging]

    typical = float(np.median(mosaic.lengths[touching])) if touching.any() else 0.0
    braced = np.zeros(len(points), bool)
    braced[pieces] = True
    points, edging = _edging(rim, points, wanted, count + leader, braced, typical)
    points[count:] = outline.rounded(points[count:])
    ends = distinct(np.concatenate([pieces, edging]))
    inner = bars[deep[bars].all(axis=1)]
    # Cells are found afresh only in the band round the core, which may hold a million bars.
    core_sides = sides(core)
    buried = among(inner, core_sides) & among(inner[:, ::-1], core_sides)
    lines = _pruned(np.concatenate([ends, inner[~buried]]))
    found = cells(points, lines)
    edges = sides(found)
    # Where a thin spike has closed up, the rim runs both ways and has no outside.
    outside = edging[~among(edging[:, ::-1], edging), ::-1]
    stray = among(edges, core_sides) | among(edges, outside)
    fresh = found.take(np.flatnonzero(np.bincount(found.owners, stray, len(found)) == 0))
    tiles = joined(points, [core, fresh])
    if not len(tiles):
        raise _nothing_left()
    return Mosaic.of_tiles(Polygons(lifted(points), tiles.corners, tiles.starts))


def _merged(places: Floats, reaches: Floats) -> Ints:
    """For each place the one that it merges into. None moves further than its reach."""
    leader = np.full(len(places), -1)
    if not len(reaches):
        return np.arange(len(places))
    groups = scipy.spatial.cKDTree(places).query_ball_point(places, reaches)
    for first, group in enumerate(groups):
        if leader[first] < 0:
            leader[[other for other in group if leader[other] < 0]] = first
    return leader


def _edging(
    rim: _Rim, points: Floats, stations: Floats, nodes: Ints, braced: Mask, size: float
) -> tuple[Floats, Ints]:
    """Bars along the rim through the `nodes`, with more nodes where it bulges far between them."""
    rings, chains, added = rim.rings[rim.segment(stations)], [], [points]
    total = len(points)
    useful = braced[nodes] | np.isin(nodes, nodes[: len(rim.corners)])
    for ring in np.unique(rings[braced[nodes] | ~rim.is_hole[rings]]):
        mine = np.flatnonzero((rings == ring) & useful)
        mine = mine[np.argsort(stations[mine], kind="stable")]
        start, length = rim.stations[rim.firsts[ring]], rim.perimeters[ring]
        at, chain = stations[mine] - start, nodes[mine]
        for _ in range(6 * bool(len(mine))):
            half = (at + np.append(at[1:], at[0] + length)) / 2
            middles, known = rim.at(start + half % length), np.concatenate(added)
            bulges = segment_distance(middles, known[chain], known[np.roll(chain, -1)])[0]
            split = np.flatnonzero(bulges > 0.35 * size)
            if not len(split):
                break
            at = np.insert(at, split + 1, half[split])
            chain = np.insert(chain, split + 1, total + np.arange(len(split)))
            added.append(middles[split])
            total += len(split)
        if len(np.unique(chain)) >= 3:
            chains.append(np.stack([chain, np.roll(chain, -1)], axis=1))
    edging = np.concatenate([np.zeros((0, 2), np.int64), *chains])
    return np.concatenate(added), edging[edging[:, 0] != edging[:, 1]]
