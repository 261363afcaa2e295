"""Carries a roof on past its edge, on outriggers that are analysed with it.

Each is a level cantilever from a node of the edge. It is continuous with the members that meet
there, which take its moment by bending. A fascia joins the tips, and the strip takes area loads.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Ints, Mask, dot, norm, unit
from ...errors import InputError
from ...walls.members import buffered
from .framing import Framing, area, sides


def add_eaves(
    framing: Framing, faces: Sequence[list[int]], overhang: float, slack: Mask | bool = False
) -> None:
    """Round the outer edge of the `faces`. Members that are `slack` take no moment."""
    import shapely

    loops, before = _outer_loops(framing.nodes, faces), len(framing.members)
    polygons = [shapely.polygons(framing.nodes[loop, :2]) for loop in loops]
    if not loops or not all(each.is_valid for each in polygons):
        raise InputError('Seen from above it has no plain edge, so it can have no "overhang".')
    outriggers, fascia = framing.new_group(), framing.new_group() + 1
    for loop, polygon in zip(loops, polygons, strict=True):
        rim, points = buffered(polygon, overhang).exterior, framing.nodes[loop]
        aims = shapely.points(points[:, :2] + overhang * _mitres(points[:, :2]))
        places = shapely.line_interpolate_point(rim, shapely.line_locate_point(rim, aims))
        places = shapely.get_coordinates(places)
        # In an inner corner, several outriggers meet at one tip.
        is_new = np.roll(norm(sides(places)), 1) > 0.2 * np.roll(norm(sides(points[:, :2])), 1)
        tips = framing.add_nodes(np.column_stack([places, points[:, 2]])[is_new])
        reached = tips[np.cumsum(is_new) - 1]
        framing.add(np.column_stack([loop, reached]), "outrigger", [True, False], outriggers)
        framing.add(np.column_stack([tips, np.roll(tips, -1)]), "purlin", group=fascia)
        spokes = np.column_stack([loop, reached]).tolist()
        for (a, near), (b, far) in pairwise([*spokes, spokes[0]]):
            framing.faces.append(list(dict.fromkeys([a, near, far, b])))
        framing.area += shapely.polygons(rim).area - polygon.area
    roots = np.isin(framing.members[:before], np.concatenate(loops))
    framing.released[:before][roots & ~np.reshape(slack, (-1, 1))] = False


def _mitres(ring: Floats) -> Floats:
    """(k, 2) from each corner of an anticlockwise ring to that of a ring one unit further out."""
    after = unit(sides(ring))[:, ::-1] * [1, -1]
    before = np.roll(after, 1, axis=0)
    return (before + after) / np.maximum(1 + dot(before, after), 0.05)[:, None]


def _outer_loops(nodes: Floats, faces: Sequence[list[int]]) -> list[Ints]:
    """The nodes round each piece of a surface, anticlockwise in plan. Holes have no loop."""
    edges: set[tuple[int, int]] = set()
    for face in faces:
        ring = nodes[face, :2]
        if abs(turn := area(ring)) > 1e-9:
            corners = face if turn > 0 else face[::-1]
            edges.update(pairwise([*corners, corners[0]]))
    onwards, loops = {a: b for a, b in sorted(edges) if (b, a) not in edges}, list[Ints]()
    while onwards:
        loop = [next(iter(onwards))]
        while (node := onwards.pop(loop[-1], loop[0])) != loop[0]:
            loop.append(node)
        if len(loop) > 2 and area(nodes[loop, :2]) > 0:
            loops.append(np.array(loop, np.int64))
    return loops
