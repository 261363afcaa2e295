"""Minkowski's problem: the convex cell whose faces have given normals and areas.

The cell is the set of points x with n · x ≤ h for each face. Where faces i and j, at the angle θ,
share an edge of length L, the areas a change with the distances h as

    da[i]/dh[j] = L / sin θ,   da[i]/dh[i] = −Σ L / tan θ,   and so   a = (da/dh) h / 2

Newton's method solves for h, with steps short enough that no face vanishes.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, dot, norm, tangents, unit
from ...errors import InputError
from ...lazy import scipy

#: The share of its area by which a face may miss.
TOLERANCE = 1e-8
UNEQUAL = (
    "These forces are too unequal, too nearly parallel or too nearly in one plane for an exact "
    "cell. Join the nearly parallel ones, and leave out the smallest."
)


class _Cell:
    """The cell with these `distances` from the origin, which is then moved to its middle."""

    def __init__(self, normals: Floats, distances: Floats) -> None:
        # The hull of the faces' poles has a triangle for each of the cell's corners.
        hull = scipy.spatial.ConvexHull(normals / distances[:, None])
        corners = -hull.equations[:, :3] / hull.equations[:, 3:]
        middle = corners.mean(axis=0)
        self.corners, self.triangles = corners - middle, hull.simplices
        self.distances = distances - normals @ middle
        a, b = (np.roll(hull.simplices, -step, axis=1).ravel() for step in (1, 2))
        lengths = norm(corners[:, None] - corners[hull.neighbors]).ravel()
        sines = norm(np.cross(normals[a], normals[b]))
        rates = np.zeros((len(normals), len(normals)))
        np.add.at(rates, (a, b), lengths / np.maximum(sines, 1e-300) / 2)
        rates += rates.T.copy()
        self.rates = rates - np.diag((rates * (normals @ normals.T)).sum(axis=1))
        self.areas = self.rates @ self.distances / 2


def convex_cell(vector_areas: Floats) -> list[Floats]:
    """Each face's (k, 3) corners, in order round it, for (f, 3) outward `vector_areas`.

    These must add up to zero, span space, and have directions that all differ.
    """
    # A linear map makes the cell about as wide every way, however flat or slender it is.
    mapped, turn = vector_areas, np.eye(3)
    for _ in range(20):
        squares, axes = np.linalg.eigh(mapped.T @ unit(mapped))
        turn = turn @ (axes / np.sqrt(squares)) @ axes.T
        turn /= norm(vector_areas @ turn).sum()
        mapped = vector_areas @ turn
    try:
        cell = _solved(unit(mapped), norm(mapped))
    except scipy.spatial.QhullError:
        raise InputError(UNEQUAL) from None
    faces = []
    for face, normal in enumerate(unit(mapped)):
        corners = cell.corners[(cell.triangles == face).any(axis=1)]
        if len(corners) < 3:
            raise InputError(UNEQUAL)
        arms, (u, v) = corners - corners.mean(axis=0), tangents(normal)
        ordered = corners[np.argsort(np.arctan2(dot(arms, v), dot(arms, u)))]
        faces.append(ordered @ turn.T / np.sqrt(np.linalg.det(turn)))
    return faces


def _solved(normals: Floats, areas: Floats) -> _Cell:
    """Planes that touch a sphere all have a face, so they are the start."""
    cell = _Cell(normals, np.ones(len(areas)))
    cell = _Cell(normals, cell.distances * (areas.sum() / cell.areas.sum()) ** 0.5)
    for _ in range(300):
        miss = np.abs(cell.areas / areas - 1).max()
        if miss < 1e-14:
            break
        # Moving the whole cell changes no area, so the second term holds it still.
        step = np.linalg.solve(cell.rates + normals @ normals.T, areas - cell.areas)
        for share in 0.5 ** np.arange(30):
            distances = cell.distances + share * step
            if (distances > 0).all():
                tried = _Cell(normals, distances)
                kept = (tried.areas > 0.3 * np.minimum(cell.areas, areas)).all()
                if kept and norm(tried.areas - areas) < norm(cell.areas - areas):
                    break
            if miss < TOLERANCE / 1e3:
                return cell
        else:
            break
        cell = tried
    return cell
