"""From a mosaic to the nodes and members of one layer or two, still in the plane."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask, components, norm, offsets
from ..errors import InputError, counted, require_positive
from ..polygons import Polygons
from .mosaic import Mosaic, distinct, joined, sides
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
    def of(cls, mosaic: Mosaic, layers: Layers | None, plane: Plane, rim: bool = False) -> Layout:
        """With a `rim`, layers alternate within it, and the mosaic's whole edge is in the upper."""
        points, tiles, members = mosaic.points, mosaic.tiles, mosaic.bars
        lower: Mask = np.zeros(len(points), bool)
        if layers is not None and not len(tiles):
            raise InputError("A double layer needs tiles, but the mosaic's lines enclose none.")
        if layers is not None and layers.layout == "centres":
            below = len(points) + tiles.owners
            order = np.argsort(tiles.corner_edges, kind="stable")
            shared = np.diff(tiles.corner_edges[order]) == 0
            chords = distinct(np.stack([below[order[:-1]], below[order[1:]]], axis=1)[shared])
            members = np.concatenate([members, chords, np.stack([tiles.corners, below], axis=1)])
            centres = tiles.summed(points[tiles.corners]) / tiles.sizes[:, None]
            points, lower = np.concatenate([points, centres]), np.pad(lower, (0, len(tiles)))
            lower[len(mosaic.points) :] = True
        elif layers is not None:
            inner = ~(mosaic.boundary & rim)
            lower = (_alternation(mosaic, inner, layers.start, plane) != layers.flip) & inner
            if not lower.any():
                raise InputError("No node is left for the lower layer. Use smaller tiles, or flip.")
            # Round each tile, a chord runs from each corner to the next in the same layer.
            rings = [sides(_inscribed(tiles, which, 2)) for which in (~lower, lower)]
            braces = [_braces(mosaic, lower)] if rim else []
            members = distinct(np.concatenate([members, *rings, *braces]))
        roles = np.array([0, 2, 1])[lower[members].sum(axis=1)]
        order = np.argsort(roles, kind="stable")
        return cls(mosaic, points, lower.astype(np.int64), members[order], roles[order])

    @cached_property
    def panels(self) -> Polygons:
        """The cells between the upper chords."""
        mosaic, tiles = self.mosaic, self.mosaic.tiles
        lower = self.layers.astype(bool)
        if not lower[: len(mosaic.points)].any():
            return joined(self.points, [tiles])
        # One lies within each tile that has room for it, and one round each inner lower node.
        ringed = np.flatnonzero((lower & ~mosaic.boundary)[tiles.corners])
        hubs, tips = tiles.corners[ringed], tiles.corners[tiles.following[ringed]]
        spokes = self.points[tips] - self.points[hubs]
        order = np.lexsort((np.arctan2(spokes[:, 1], spokes[:, 0]), hubs))
        counts = np.bincount(hubs)
        round_about = tips[order][counts[hubs[order]] >= 3], offsets(counts[counts >= 3])
        parts = [_inscribed(tiles, ~lower, 3), Polygons(tiles.points, *round_about)]
        return joined(self.points, parts)


def _inscribed(tiles: Polygons, nodes: Mask, least: int) -> Polygons:
    """The tiles with only those corners that are among the nodes, if `least` are left."""
    kept = nodes[tiles.corners]
    sizes = np.bincount(tiles.owners[kept], minlength=len(tiles))
    corners = tiles.corners[kept & (sizes >= least)[tiles.owners]]
    return Polygons(tiles.points, corners, offsets(sizes[sizes >= least]))


def _braces(mosaic: Mosaic, lower: Mask) -> Ints:
    """Diagonals for the upper nodes that have none: to the nearest lower node of each tile."""
    tiles, braced = mosaic.tiles, lower.copy()
    braced[mosaic.bars[lower[mosaic.bars].any(axis=1)]] = True
    loose = np.flatnonzero(~braced[tiles.corners])
    others, owner = tiles.corners_of(tiles.owners[loose])
    pairs = np.stack([tiles.corners[loose[owner]], tiles.corners[others]], axis=1)
    pairs, owner = pairs[lower[pairs[:, 1]]], owner[lower[pairs[:, 1]]]
    order = np.lexsort((norm(mosaic.points[pairs[:, 0]] - mosaic.points[pairs[:, 1]]), owner))
    return pairs[order[np.diff(owner[order], prepend=-1) > 0]]


def _alternation(mosaic: Mosaic, inner: Mask, start: int, plane: Plane) -> Mask:
    """The `inner` nodes an odd number of bars from `start`, or from their own piece's first."""
    count, tiles = len(mosaic.points), mosaic.tiles
    if not 0 <= start < count:
        raise InputError(f"There is no node {start} to start from: the mosaic has {count:,}.")
    remedy = 'Use the layout "centres", which puts a lower node under each tile'
    odd = np.flatnonzero((tiles.sizes % 2 == 1) & (tiles.summed(1.0 * ~inner[tiles.corners]) == 0))
    if len(odd):
        shown = tiles.take(odd[:500])
        raise OddTileError(
            f"Tile {odd[0]} at {place(plane.spatial(tiles.centres[odd[0], :2]).round(4))} has "
            f"{tiles.sizes[odd[0]]} corners, so the layers cannot alternate round it "
            f"({counted(len(odd), 'odd tile')} in all). {remedy}.",
            plane.spatial(mosaic.points[shown.edges]),
        )
    # Give each node a twin in the other layer. The layers alternate if no node reaches its twin.
    a, b = mosaic.bars[inner[mosaic.bars].all(axis=1)].T
    labels = components(2 * count, np.concatenate([a, b]), np.concatenate([b, a]) + count)[1]
    own, twin = labels[:count], labels[count:]
    if (own == twin).any():
        rim = mosaic.bars[mosaic.boundary[mosaic.bars].all(axis=1)]
        raise OddTileError(
            f"A hole has an odd number of sides: the layers cannot alternate round it. {remedy}.",
            plane.spatial(mosaic.points[rim]),
        )
    lower = own > twin
    piece = np.minimum(own, twin)
    return lower ^ ((piece == piece[start]) & lower[start])
