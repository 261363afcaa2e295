"""From a mosaic to the nodes and members of one layer or two, still in the plane."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask, components, offsets
from ..errors import InputError, counted, require_positive
from ..planar import lifted
from ..polygons import Polygons
from .mosaic import Mosaic, distinct, joined
from .projection import Plane, place

ROLES = ("upper", "lower", "diagonal")
OFFSETS, LAYOUTS = ("radial", "normal"), ("alternate", "centres")


class MosaicError(InputError):
    """An error with a place: `segments`, (k, 2, 3), are what to show in the plane."""

    def __init__(self, message: str, segments: Floats) -> None:
        super().__init__(message)
        self.segments = segments


class OddTileError(MosaicError):
    """The layers cannot alternate round a tile or a hole."""


@dataclass(frozen=True)
class Layers:
    """A second layer, `depth` below the first along the ray ("radial") or the "normal".

    In the "alternate" `layout` the mosaic's bars are the diagonals: node `start` is in the upper
    layer, or with `flip` in the lower. In "centres" they are the upper chords, and a lower node
    lies under each tile's centre.
    """

    depth: float
    offset: str = "radial"
    layout: str = "alternate"
    start: int = 0
    flip: bool = False

    def __post_init__(self) -> None:
        require_positive("depth", self.depth)
        for name, choices in (("offset", OFFSETS), ("layout", LAYOUTS)):
            if getattr(self, name) not in choices:
                raise InputError(
                    f'The {name} is "{choices[0]}" or "{choices[1]}", '
                    f"not {str(getattr(self, name))[:40]!r}."
                )


@dataclass(frozen=True, eq=False)
class Layout:
    """A grid in the plane. The mosaic's nodes come first, with their numbers.

    `points` is (n, 2) and `layers` (n,): 0 upper or only, 1 lower. `members` is (m, 2) and
    `roles` (m,), indexing `ROLES`.
    """

    mosaic: Mosaic
    points: Floats
    layers: Ints
    members: Ints
    roles: Ints

    @classmethod
    def of(cls, mosaic: Mosaic, layers: Layers | None, plane: Plane) -> Layout:
        points, none = mosaic.points, np.zeros((0, 2), np.int64)
        lower: Mask = np.zeros(len(points), bool)
        groups: tuple[Ints, Ints, Ints]
        if layers is None:
            groups = mosaic.bars, none, none
        elif not len(mosaic.tiles):
            raise InputError("A double layer needs tiles, but the mosaic's lines enclose none.")
        elif layers.layout == "centres":
            tiles = mosaic.tiles
            below = len(points) + tiles.owners
            order = np.argsort(tiles.corner_edges, kind="stable")
            shared = np.diff(tiles.corner_edges[order]) == 0
            chords = distinct(np.stack([below[order[:-1]], below[order[1:]]], axis=1)[shared])
            groups = mosaic.bars, chords, np.stack([tiles.corners, below], axis=1)
            points = np.concatenate(
                [points, tiles.summed(points[tiles.corners]) / tiles.sizes[:, None]]
            )
            lower = np.arange(len(points)) >= len(lower)
        else:
            lower, tiles = _alternation(mosaic, layers.start, plane) != layers.flip, mosaic.tiles
            beyond = tiles.corners[tiles.following[tiles.following]]
            chords = distinct(np.stack([tiles.corners, beyond], axis=1))
            groups = chords[~lower[chords[:, 0]]], chords[lower[chords[:, 0]]], mosaic.bars
        roles = np.repeat(np.arange(3), [len(group) for group in groups])
        return cls(mosaic, points, lower.astype(np.int64), np.concatenate(groups), roles)

    @cached_property
    def boundary(self) -> Mask:
        """(n,) the nodes on the mosaic's edge."""
        return np.pad(self.mosaic.boundary, (0, len(self.points) - len(self.mosaic.points)))

    @cached_property
    def panels(self) -> Polygons:
        """The cells between the upper chords."""
        mosaic, tiles = self.mosaic, self.mosaic.tiles
        lower = self.layers.astype(bool)
        if not lower[: len(mosaic.points)].any():
            return joined(self.points, [tiles])
        # One lies within each tile of six corners or more, and one round each inner lower node.
        large = tiles.take(np.flatnonzero(tiles.sizes >= 6))
        within = large.corners[~lower[large.corners]], offsets(large.sizes // 2)
        ringed = np.flatnonzero((lower & ~mosaic.boundary)[tiles.corners])
        hubs, tips = tiles.corners[ringed], tiles.corners[tiles.following[ringed]]
        spokes = self.points[tips] - self.points[hubs]
        order = np.lexsort((np.arctan2(spokes[:, 1], spokes[:, 0]), hubs))
        counts = np.bincount(hubs)
        round_about = tips[order][counts[hubs[order]] >= 3], offsets(counts[counts >= 3])
        parts = [Polygons(lifted(self.points), *part) for part in (within, round_about)]
        return joined(self.points, parts)


def _alternation(mosaic: Mosaic, start: int, plane: Plane) -> Mask:
    """The nodes that are an odd number of bars from `start`, or from their own piece's first."""
    count, tiles = len(mosaic.points), mosaic.tiles
    if not 0 <= start < count:
        raise InputError(f"There is no node {start} to start from: the mosaic has {count:,}.")
    remedy = 'Use the layout "centres", which puts a lower node under each tile'
    odd = np.flatnonzero(tiles.sizes % 2)
    if len(odd):
        shown = tiles.take(odd[:500])
        raise OddTileError(
            f"Tile {odd[0]} at {place(plane.spatial(tiles.centres[odd[0], :2]).round(4))} has "
            f"{tiles.sizes[odd[0]]} corners, so the layers cannot alternate round it "
            f"({counted(len(odd), 'odd tile')} in all). {remedy}.",
            plane.spatial(mosaic.points[shown.edges]),
        )
    # Give each node a twin in the other layer. The layers alternate if no node reaches its twin.
    a, b = mosaic.bars.T
    labels = components(2 * count, np.concatenate([a, b]), np.concatenate([b, a]) + count)[1]
    own, twin = labels[:count], labels[count:]
    if (own == twin).any():
        rim = mosaic.bars[(mosaic.boundary & (own == twin))[mosaic.bars].all(axis=1)]
        raise OddTileError(
            f"A hole has an odd number of sides: the layers cannot alternate round it. {remedy}.",
            plane.spatial(mosaic.points[rim]),
        )
    lower = own > twin
    piece = np.minimum(own, twin)
    return lower ^ ((piece == piece[start]) & lower[start])
