"""Makes places from what is selected, or from typed coordinates."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, Ints

from ..scene.meshes import column, read_polygons
from ..scene.sources import world_matrix


def chains(edges: Ints) -> list[list[int]]:
    """The (k, 2) edges as runs of nodes, which end wherever other than two of them meet."""
    around: defaultdict[int, set[int]] = defaultdict(set)
    for first, second in edges.tolist():
        around[first].add(second)
        around[second].add(first)
    through, found = {node for node, others in around.items() if len(others) == 2}, []
    for start in sorted(around, key=lambda node: node in through):
        while around[start]:
            run = [start]
            while around[run[-1]] and (len(run) == 1 or run[-1] in through):
                run.append(around[run[-1]].pop())
                around[run[-1]].discard(run[-2])
            found.append(run)
    return found


def areas(obj: Any, points: Floats, chosen: Ints) -> list[Floats]:
    """The outlines in plan of the selected faces; or else the hull of the `chosen` nodes."""
    import shapely

    matrix, faces = world_matrix(obj), read_polygons(obj.data)
    plan = points @ matrix[:2, :3].T
    picked = faces.take(np.flatnonzero(column(obj.data.polygons, "select", np.bool_)))
    pieces = [shapely.Polygon(plan[face]) for face in picked.to_lists()]
    pieces = [each for each in pieces if each.is_valid and each.area > 0]
    if not len(picked):
        pieces = [shapely.MultiPoint(plan[chosen]).convex_hull]
    joined = list(shapely.get_parts(shapely.union_all(pieces)))
    if not sum(each.area for each in joined):
        raise InputError("The selection covers no area in plan. Select faces, or nodes round it.")
    if not any(each.interiors for each in joined):
        pieces = joined
    rings = [shapely.get_coordinates(each.exterior)[:-1] for each in pieces]
    # Of nodes that stand over one another, the highest is the roof's.
    chosen = chosen[np.argsort(-(points[chosen] @ matrix[2, :3]), kind="stable")]
    gaps = [((ring[:, None] - plan[chosen]) ** 2).sum(axis=2) for ring in rings]
    return [points[chosen[each.argmin(axis=1)]] for each in gaps]


def typed(text: str, obj: Any) -> Floats:
    """(k, 3) in the object's coordinates, from the world's "x y z, x y z"."""
    try:
        points = np.array([[float(word) for word in part.split()] for part in text.split(",")])
    except ValueError:
        points = np.zeros((0, 0))
    if points.shape[1] != 3 or not (np.abs(points) < 1e15).all():
        raise InputError(f'Write places as "0 0 0, 6 0 2.5", not {text[:60]!r}.')
    matrix = world_matrix(obj)
    return (points - matrix[:3, 3]) @ np.linalg.pinv(matrix[:3, :3]).T
