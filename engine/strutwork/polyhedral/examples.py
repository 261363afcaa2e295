"""Ready force diagrams to start from. Each has a form in compression only."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, offsets
from ..errors import InputError
from ..lazy import scipy
from ..polygons import Polygons
from .cells.finder.find import find_cells


def vault(feet: int = 5, rings: int = 6) -> Polygons:
    """The force diagram of a vault that stands on `feet` supports, with free arches between them.

    Each cell is a pyramid. Its top is its node's load, and all share one apex below. The tops are
    the Voronoi tiles of the vault's plan; the tiles of an arch meet in a corner of the outline, so
    that only the feet have reactions.
    """
    _require("vault", feet=(feet, 4, 12), rings=(rings, 2, 40))
    return _canopy(*_plan(feet, rings), 2.6)


def bridge(bays: int = 8) -> Polygons:
    """The force diagram of an arch bridge: two ribs that lean together, and a braced spine."""
    _require("bridge", bays=(bays, 4, 60))
    turn = np.linspace(-0.3, 0.3, bays + 1)
    rib = np.stack([10 * np.sin(turn), 10.45 - 10 * np.cos(turn)], axis=1)
    spine = np.stack([(rib[1:, 0] + rib[:-1, 0]) / 2, np.zeros(bays)], axis=1)
    corners = np.array([[0, 10.45], [-8, 0], [0, -10.45], [8, 0]])
    return _canopy(np.concatenate([rib, rib * [1, -1], spine[1:-1]]), corners, 3.0)


def box(across: int = 2, along: int = 2, up: int = 2) -> Polygons:
    """The force diagram of a rectangular frame: a block of unit cubes."""
    _require("box", across=(across, 1, 40), along=(along, 1, 40), up=(up, 1, 40))
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1]]) - np.array([across, along]) / 2
    tiles = [square + corner for corner in np.ndindex(across, along)]
    return _cells(
        [face for tile in tiles for z in range(up) for face in _upright(_at(tile, z), z + 1)]
    )


def prism(sides: int = 6, storeys: int = 2) -> Polygons:
    """The force diagram of a tower: a prism cut into wedges and storeys."""
    _require("prism", sides=(sides, 3, 64), storeys=(storeys, 1, 40))
    wedges = _fan(_at(_regular(sides, 1.5), 0), np.zeros(3))
    return _cells(
        [f for tile in wedges for z in range(storeys) for f in _upright(_at(tile[:, :2], z), z + 1)]
    )


def pyramid(sides: int = 4) -> Polygons:
    """The force diagram of a crown on a ring of legs: a pyramid, point down, cut to its centre."""
    _require("pyramid", sides=(sides, 3, 64))
    top = _at(_regular(sides, 2.0), 2.4)
    skin = [top, *_fan(top, np.zeros(3))]
    return _cells(skin + [face for outer in skin for face in _fan(outer, np.array([0, 0, 1.6]))])


def tree(branches: int = 4, levels: int = 2) -> Polygons:
    """The force diagram of a branching column under a flat roof.

    The trunk's force is the base of a low pyramid, whose sides are the branches. Each of those is
    the base of the next. Upright prisms on the last ones are the roof's nodes.
    """
    _require("tree", branches=(branches, 3, 8), levels=(levels, 1, 4))
    twigs = [_at(_regular(branches, 2.0), 0)]
    faces, height = list(twigs), 0.0
    for level in range(levels):
        rise = np.array([0, 0, 0.9 * 0.3**level])
        twigs = [side for base in twigs for side in _fan(base, base.mean(axis=0) + rise)]
        faces, height = faces + twigs, height + rise[2]
    return _cells(faces + [face for twig in twigs for face in _upright(twig, height + 0.15)])


def _require(noun: str, **counts: tuple[int, int, int]) -> None:
    for name, (count, least, most) in counts.items():
        if count not in range(least, most + 1):
            raise InputError(
                f"For a {noun}, `{name}` must be a whole number from {least} to {most}."
            )


def _regular(sides: int, radius: float) -> Floats:
    turn = 2 * np.pi * (np.arange(sides) + 0.5) / sides
    return radius * np.stack([np.cos(turn), np.sin(turn)], axis=1)


def _at(plan: Floats, height: float) -> Floats:
    return np.column_stack([plan, np.full(len(plan), height)])


def _fan(rim: Floats, apex: Floats) -> list[Floats]:
    return [np.array([rim[k - 1], rim[k], apex]) for k in range(len(rim))]


def _upright(base: Floats, height: float) -> list[Floats]:
    """The faces of the cell that stands on `base` and is flat on top."""
    top = _at(base[:, :2], height)
    return [
        base,
        top,
        *(np.array([base[k - 1], base[k], top[k], top[k - 1]]) for k in range(len(base))),
    ]


def _cells(faces: list[Floats]) -> Polygons:
    starts = offsets(np.array([len(face) for face in faces]))
    return find_cells(
        Polygons(np.concatenate(faces), np.arange(starts[-1]), starts), merge_distance=1e-9
    ).polygons


def _canopy(plan: Floats, corners: Floats, depth: float) -> Polygons:
    """Pyramids on one apex, topped by the Voronoi tiles of `plan` within the outline `corners`."""
    import shapely

    outline = shapely.Polygon(corners)
    # Distant sites close the outer tiles. Qhull, unlike GEOS, copes with sites on one circle.
    tiling = scipy.spatial.Voronoi(np.concatenate([plan, 10 * corners]))
    faces = []
    for region in tiling.point_region[: len(plan)]:
        tile = shapely.multipoints(tiling.vertices[tiling.regions[region]]).convex_hull
        top = _at(shapely.get_coordinates(tile.intersection(outline))[:-1], depth)
        faces += [top, *_fan(top, np.zeros(3))]
    return _cells(faces)


def _plan(feet: int, rings: int) -> tuple[Floats, Floats]:
    """The nodes in plan, ring by ring from the crown, and the centres of the edge arches."""
    half = np.pi / feet
    foot = 4.0 * np.exp(1j * half)
    centre = 1.1 * foot.real + 1.6 * foot.imag
    sweep = np.pi - np.angle(foot - centre)
    sector = []
    for ring in range(1, rings + 1):
        share = np.arange(ring) / ring * 2 - 1
        arch = centre - abs(foot - centre) * np.exp(-1j * sweep * share)
        circle = 3.3 * np.exp(1j * half * share)
        blend = (ring / rings) ** 0.75
        sector.append(ring / rings * (blend * arch + (1 - blend) * circle))
    turns = np.exp(2j * half * np.arange(feet))
    nodes = np.append(0, np.outer(turns, np.concatenate(sector)))
    corners = centre * turns
    return np.stack([nodes.real, nodes.imag], 1), np.stack([corners.real, corners.imag], 1)
