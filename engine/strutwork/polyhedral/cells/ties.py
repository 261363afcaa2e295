"""Replaces outer forces that balance each other by the structure's own ties.

A closed diagram needs sides, so a tree in compression alone has props round its top. Faces marked
`TIE` are such props. Those that cancel at one node are dropped. The rest go to the members that lie
in their line or plane, whose forces f, tension positive, are the least that keep every node in
equilibrium without them:

    Σ f · direction = Σ (−area · direction) + the marked forces
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, Mask, components, members_of, norm, sum_by
from ...lazy import scipy
from ...polygons import Polygons

#: Directions that differ by fewer radians are one, and smaller shares of a force are none.
_PARALLEL, _BALANCED = 1e-4, 1e-5


@dataclass(frozen=True, eq=False)
class Ties:
    """The `faces` that need no support, the `members` that take their place, and their `forces`."""

    faces: Ints
    members: Ints
    forces: Floats


def find_ties(polygons: Polygons, sides: Ints, directions: Floats, marked: Mask) -> Ties:
    """`directions` are the members' unit vectors. A face that no ties can replace is left out."""
    faces, count = np.flatnonzero(marked & (sides[:, 1] < 0)), int(sides.max()) + 1
    nodes, pushes = sides[faces, 0], -polygons.vector_areas[faces]
    left = sum_by(nodes, pushes, count)
    pushed = norm(left) > _BALANCED * np.bincount(nodes, norm(pushes), count)
    done, members = [faces[~pushed[nodes]]], [faces[:0]]
    forces: list[Floats] = [np.zeros(0)]
    if pushed.any():
        ways = polygons.normals[faces[pushed[nodes]]]
        squares, axes = np.linalg.eigh(ways.T @ ways / len(ways))
        across = axes[:, squares < _PARALLEL**2]
        able = np.flatnonzero(norm(directions @ across) < _PARALLEL)
        groups = components(count, *sides[able].T)[1]
        for some in members_of(groups[sides[able, 0]]):
            inside = groups == groups[sides[able[some[0]], 0]]
            if (pushed & inside).any():
                found = _balance(polygons, sides, directions, able[some], left * inside[:, None])
                if found is not None:
                    done.append(faces[(pushed & inside)[nodes]])
                    members.append(able[some])
                    forces.append(found)
    return Ties(np.concatenate(done), np.concatenate(members), np.concatenate(forces))


def _balance(
    polygons: Polygons, sides: Ints, directions: Floats, members: Ints, pushes: Floats
) -> Floats | None:
    """The forces in `members` that do their own work and that of the (n, 3) `pushes`, if any do."""
    rows = (3 * sides[members][:, :, None] + np.arange(3)).ravel()
    pulls = (directions[members][:, None] * np.array([[1], [-1]])).ravel()
    matrix = scipy.sparse.csr_matrix(
        (pulls, (rows, np.arange(len(rows)) // 6)), (pushes.size, len(members))
    )
    own = -np.einsum("ij,ij->i", polygons.vector_areas[members], directions[members])
    wanted = matrix @ own + pushes.ravel()
    most = 50 * len(members)
    found = scipy.sparse.linalg.lsqr(matrix, wanted, atol=1e-15, btol=1e-15, iter_lim=most)[0]
    closes = np.abs(matrix @ found - wanted).max() <= _BALANCED * np.abs(pushes).max()
    return found if closes else None
