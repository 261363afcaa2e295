"""Ready force diagrams to start from. Each has a form in compression only, ties aside."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats
from ..errors import InputError
from ..lazy import scipy
from ..polygons import Polygons
from ..progress import Steps, stepwise
from .briefs.sized import at_height, fan, sized_tree, sized_vault, upright
from .briefs.starter import soup_of
from .cells.finder.find import find_cells


@stepwise
def vault(
    feet: int = 5,
    rings: int = 6,
    *,
    span: float | None = None,
    height: float | None = None,
    plan_load: float | None = None,
) -> Steps[Polygons]:
    """The force diagram of a vault that stands on `feet` supports, with free arches between them.

    Each cell is a pyramid. Its top is its node's load, and all share one apex below. The tops of an
    arch meet in a corner of the outline, so that only the feet have reactions.

    Given a `span`, across the circle of the feet, it is a `Starter` whose form has that span and
    the `height` (a quarter of the span), and carries `plan_load` (1) on each unit of its plan.
    Without one, the diagram has no set size, and its feet take a large share of the load.
    """
    _require("vault", feet=(feet, 4, 12), rings=(rings, 2, 40))
    if span is not None:
        height = span / 4 if height is None else height
        load = 1.0 if plan_load is None else plan_load
        return (yield from sized_vault(int(feet), int(rings), span, height, load))
    _require_none("vault", "span", height=height, plan_load=plan_load)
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
        [face for tile in tiles for z in range(up) for face in upright(at_height(tile, z), z + 1)]
    )


def prism(sides: int = 6, storeys: int = 2) -> Polygons:
    """The force diagram of a tower: a prism cut into wedges and storeys."""
    _require("prism", sides=(sides, 3, 64), storeys=(storeys, 1, 40))
    wedges = fan(at_height(_regular(sides, 1.5), 0), np.zeros(3))
    return _cells(
        [
            f
            for tile in wedges
            for z in range(storeys)
            for f in upright(at_height(tile[:, :2], z), z + 1)
        ]
    )


def pyramid(sides: int = 4) -> Polygons:
    """The force diagram of a crown on a ring of legs: a pyramid, point down, cut to its centre."""
    _require("pyramid", sides=(sides, 3, 64))
    top = at_height(_regular(sides, 2.0), 2.4)
    skin = [top, *fan(top, np.zeros(3))]
    return _cells(skin + [face for outer in skin for face in fan(outer, np.array([0, 0, 1.6]))])


@stepwise
def tree(
    branches: int = 4,
    levels: int = 2,
    *,
    slab: ArrayLike | None = None,
    height: float | None = None,
    plan_load: float | None = None,
    trunk: float | None = None,
) -> Steps[Polygons]:
    """The force diagram of a branching column under a flat roof.

    The trunk's force is the base of a low pyramid, whose sides are the branches. Each of those is
    the base of the next. Upright prisms on the last ones are the roof's nodes.

    Given a `slab`, one width or a length and a width, it is a `Starter` whose form has that size
    and the `height` (three quarters of the width), and carries `plan_load` (1) on each unit of the
    slab. The slab has a corner for each branch, and ties hold it together. `trunk` (0.4) is the
    share of the height below the first fork. Without a slab, the tree has no set size and no
    trunk, and leans on props round its top.
    """
    _require("tree", branches=(branches, 3, 8), levels=(levels, 1, 4))
    if slab is not None:
        try:
            sides = np.array(slab, np.float64, ndmin=1)
        except (TypeError, ValueError, OverflowError):
            sides = np.zeros(0)
        if sides.shape not in ((1,), (2,)):
            raise InputError("Give the slab as one width, or as a length and a width.")
        height = 0.75 * float(sides.min()) if height is None else height
        load, share = 1.0 if plan_load is None else plan_load, 0.4 if trunk is None else trunk
        return (yield from sized_tree(int(branches), int(levels), sides, height, load, share))
    _require_none("tree", "slab", height=height, plan_load=plan_load, trunk=trunk)
    twigs = [at_height(_regular(branches, 2.0), 0)]
    faces, peak = list(twigs), 0.0
    for level in range(levels):
        rise = np.array([0, 0, 0.9 * 0.3**level])
        twigs = [side for base in twigs for side in fan(base, base.mean(axis=0) + rise)]
        faces, peak = faces + twigs, peak + rise[2]
    return _cells(faces + [face for twig in twigs for face in upright(twig, peak + 0.15)])


def _require(noun: str, **counts: tuple[int, int, int]) -> None:
    for name, (count, least, most) in counts.items():
        if count not in range(least, most + 1):
            raise InputError(
                f"For a {noun}, `{name}` must be a whole number from {least} to {most}."
            )


def _require_none(noun: str, size: str, **others: float | None) -> None:
    for name in (name for name, value in others.items() if value is not None):
        raise InputError(f"A {noun} with a `{name}` needs a `{size}` too.")


def _regular(sides: int, radius: float) -> Floats:
    turn = 2 * np.pi * (np.arange(sides) + 0.5) / sides
    return radius * np.stack([np.cos(turn), np.sin(turn)], axis=1)


def _cells(faces: list[Floats]) -> Polygons:
    return find_cells(soup_of(faces), merge_distance=1e-9).polygons


def _canopy(plan: Floats, corners: Floats, depth: float) -> Polygons:
    """Pyramids on one apex, topped by the Voronoi tiles of `plan` within the outline `corners`."""
    import shapely

    outline = shapely.Polygon(corners)
    # Distant sites close the outer tiles. Qhull, unlike GEOS, copes with sites on one circle.
    tiling = scipy.spatial.Voronoi(np.concatenate([plan, 10 * corners]))
    faces = []
    for region in tiling.point_region[: len(plan)]:
        tile = shapely.multipoints(tiling.vertices[tiling.regions[region]]).convex_hull
        top = at_height(shapely.get_coordinates(tile.intersection(outline))[:-1], depth)
        faces += [top, *fan(top, np.zeros(3))]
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
