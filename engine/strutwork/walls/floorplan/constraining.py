"""Finds the right angles, parallels and lengths that a layout has, as constraints.

Each is linear in the joints, once the walls' directions are known: n · (b − a) = 0 for a wall with
the normal n, and u · (b − a) = L for its length along u. Only those that do not follow from earlier
ones are kept, so that any length can be changed without a conflict.
"""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...lazy import scipy
from .layout import Layout, Wall

#: An equation with less than this left of it, once the others are taken out, all but follows.
_INDEPENDENT = 0.05


class Constraint(NamedTuple):
    kind: str
    joints: tuple[int, ...]
    values: tuple[float, ...] = ()


def constraints_of(layout: Layout, tolerance: float) -> list[Constraint]:
    """Walls whose ends are within `tolerance` of square count as square."""
    families = _families(sorted(layout.walls, key=lambda wall: -wall.axis.half), tolerance)
    first = families[0][0].ends[0]
    known = _Equations(cmath.rect(1, math.radians(_slope(families[0][0], tolerance))))
    point = layout.joints[first]
    found, directions = [Constraint("point", (first,), (point.real, point.imag))], {}
    for model, *others in [families[0], *(family for family in families[1:] if len(family) > 1)]:
        degrees = _slope(model, tolerance)
        along = cmath.rect(1, math.radians(degrees))
        for wall in (model, *others):
            quarters = round(cmath.phase(wall.axis.along / along) / (math.pi / 2))
            directions[wall] = along * 1j**quarters
            if known.add(wall, 1j * directions[wall]):
                kind = "perpendicular" if quarters % 2 else "parallel"
                relation = Constraint(kind, (*model.ends, *wall.ends))
                found.append(
                    Constraint("slope", wall.ends, (degrees,)) if wall is model else relation
                )
    joints = _squared(layout.joints, directions)
    for wall in sorted(_outwards(layout.walls, first), key=lambda wall: wall not in directions):
        chord = joints[wall.ends[1]] - joints[wall.ends[0]]
        if known.add(wall, chord / abs(chord)):
            exact = abs(abs(chord) - round(abs(chord), 5)) < 1e-8 or wall not in directions
            found.append(Constraint("distance", wall.ends, (round(abs(chord), 6 if exact else 3),)))
    return found


def _squared(joints: Sequence[complex], directions: dict[Wall, complex]) -> list[complex]:
    """The joints, moved as little as gives the walls exactly these directions."""
    points, ends = np.array(joints), np.array([wall.ends for wall in directions], np.int64)
    normals = 1j * np.array(list(directions.values()))
    misses = ((points[ends[:, 1]] - points[ends[:, 0]]) / normals).real
    values = np.column_stack([-normals, normals]).view(np.float64).ravel()
    columns = (2 * ends[:, :, None] + np.arange(2)).ravel()
    shape = len(ends), 2 * len(points)
    matrix = scipy.sparse.csr_matrix((values, columns, 4 * np.arange(len(ends) + 1)), shape)
    moves = scipy.sparse.linalg.lsqr(matrix, misses, atol=1e-10, btol=1e-10)[0]
    return (points - moves.view(complex)).tolist()


def _slope(wall: Wall, tolerance: float) -> float:
    degrees = math.degrees(cmath.phase(wall.axis.along))
    whole = math.radians(abs(degrees - round(degrees))) * wall.axis.length <= tolerance / 3
    return round(degrees, 0 if whole else 9)


def _families(walls: Sequence[Wall], tolerance: float) -> list[list[Wall]]:
    """Walls that are parallel or square to the first, and longest, of their family."""
    found: list[list[Wall]] = []
    by_degree: dict[int, list[list[Wall]]] = defaultdict(list)
    for wall in walls:
        degree = round(math.degrees(cmath.phase(wall.axis.along)))
        for family in (f for step in (0, -1, 1) for f in by_degree[(degree + step) % 90]):
            turn = abs(cmath.phase((wall.axis.along / family[0].axis.along) ** 4)) / 4
            if turn * wall.axis.length <= tolerance:
                family.append(wall)
                break
        else:
            found.append([wall])
            by_degree[degree % 90].append(found[-1])
    return sorted(found, key=lambda family: -sum(wall.axis.half for wall in family))


def _outwards(walls: Sequence[Wall], first: int) -> list[Wall]:
    """The walls in the order in which a walk from a joint reaches them, and then all others."""
    at_joint: dict[int, list[Wall]] = defaultdict(list)
    for wall in walls:
        for end in wall.ends:
            at_joint[end].append(wall)
    order: dict[Wall, None] = {}
    for start in (first, *at_joint):
        joints = [start]
        for joint in joints:
            for wall in (wall for wall in at_joint[joint] if wall not in order):
                order[wall] = None
                joints += wall.ends
    return list(order)


class _Equations:
    """Sparse linear equations in the joints, each kept solved for one unknown.

    Their axes are along and across `base`, so that most have only two terms.
    """

    def __init__(self, base: complex) -> None:
        self._base = base
        self._solved: dict[int, tuple[int, dict[int, float]]] = {}

    def add(self, wall: Wall, direction: complex) -> bool:
        """Whether the wall's extent in a direction is still free. From now on it is not."""
        (a, b), turned = wall.ends, direction / self._base
        row = {2 * b: turned.real, 2 * b + 1: turned.imag}
        row |= {2 * a: -turned.real, 2 * a + 1: -turned.imag}
        row = {unknown: value for unknown, value in row.items() if abs(value) > 1e-9}
        while solved := [unknown for unknown in row if unknown in self._solved]:
            earliest = min(solved, key=lambda unknown: self._solved[unknown][0])
            factor = row.pop(earliest)
            for unknown, value in self._solved[earliest][1].items():
                row[unknown] = row.get(unknown, 0.0) - factor * value
                if abs(row[unknown]) <= 1e-9:
                    del row[unknown]
        pivot = max(row, key=lambda unknown: (round(abs(row[unknown]), 6), unknown), default=None)
        if pivot is None or abs(factor := row.pop(pivot)) < _INDEPENDENT:
            return False
        self._solved[pivot] = len(self._solved), {k: value / factor for k, value in row.items()}
        return True
