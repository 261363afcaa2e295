"""Finds the loops of a flat face with a rhino3dm that gives only its edges, as up to 8.17."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, norm

#: Chaining takes the square of this many steps.
MAX_EDGES = 5_000


def loops_of(face: Any, edges: Sequence[Sequence[Any]], tolerance: float) -> list[list[Any]]:
    """The outer loop, anticlockwise about the face's outward normal, and then its holes, clockwise.

    `edges` are the points along each of the face's edges. Empty if they do not close.
    """
    if not 0 < len(edges) <= MAX_EDGES:
        return []
    ends = np.array([(edge[0], edge[-1]) for edge in edges], np.float64)
    loops, waiting = [], np.ones(len(edges), bool)
    while waiting.any():
        first = int(waiting.argmax())
        loop, waiting[first] = list(edges[first]), False
        while True:
            gaps = np.where(waiting[:, None], norm(ends - loop[-1]), np.inf)
            closing = norm(ends[first, 0] - loop[-1])
            if closing <= tolerance and closing <= gaps.min():
                break
            if not gaps.min() <= tolerance:
                return []
            at, backwards = divmod(int(gaps.argmin()), 2)
            loop += edges[at][:: -1 if backwards else 1][1:]
            waiting[at] = False
        loops.append(loop[:-1])
    u, v = ((span.T0 + span.T1) / 2 for span in (face.Domain(0), face.Domain(1)))
    normal = face.NormalAt(u, v)
    outward = np.array([normal.X, normal.Y, normal.Z]) * (-1 if face.OrientationIsReversed else 1)
    areas = [float(_vector_area(loop) @ outward) for loop in loops]
    order = sorted(range(len(loops)), key=lambda at: -abs(areas[at]))
    return [loops[at][:: 1 if (areas[at] > 0) == (at == order[0]) else -1] for at in order]


def _vector_area(loop: Sequence[Any]) -> Floats:
    spokes = np.array(loop, np.float64) - loop[0]
    return np.cross(spokes, np.roll(spokes, -1, axis=0)).sum(axis=0) / 2
