"""Triangular WRD patches, after Arias, Otero, Manchado and Gomez-Jauregui.

At the point X = u A + v B + w C of the plane, with u + v + w = 1, a patch of order n has the factor

    λ = Σ λ[i, j] · n! / ((n − i − j)! i! j!) · u^(n − i − j) v^i w^j

The surface's point is O + (X − O) / λ for a centre O, and X + λ d for a direction d.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import isqrt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, norm
from ..errors import InputError
from . import bernstein
from .projection import Plane, Projection, numbers, place


def _flattened(rows: Any) -> Any:
    """Rows that shorten by one, end to end. What is already flat is left alone."""
    if not isinstance(rows, (list, tuple)) or not all(hasattr(row, "__len__") for row in rows):
        return rows
    sizes = [len(row) for row in rows]
    if sizes != list(range(len(rows), 0, -1)):
        raise InputError(
            "The rows of factors must shorten by one, as in [[1, 0.8, 1], [0.8, 0.8], [1]], but "
            f"their lengths are {sizes[:25]}."
        )
    return [value for row in rows for value in row]


def places_in(plane: Plane, points: ArrayLike) -> Floats:
    """(n, 2) plane coordinates of points given so, or as (n, 3) in space."""
    given = np.atleast_2d(np.asarray(points, np.float64))
    if given.ndim != 2 or given.shape[1] not in (2, 3) or not np.isfinite(given).all():
        raise InputError("Each point must be two or three finite numbers.")
    return plane.flat(given) if given.shape[1] == 3 else given


@dataclass(frozen=True, eq=False)
class Patch:
    """The triangle of `corners` A, B, C, (3, 3), displaced along the projection's rays.

    `factors[i][j]` belongs to ((n−i−j)·A + i·B + j·C) / n; it is kept flat, row after row. With
    parallel rays the factors are heights. Methods take points of the plane, as (n, 3) in space or
    (n, 2) in its coordinates, inside the triangle or beyond it.
    """

    corners: Floats
    factors: Floats
    projection: Projection

    def __post_init__(self) -> None:
        corners = numbers(self.corners, (3, 3), "The corners must be three points of three numbers")
        factors = numbers(_flattened(self.factors), (-1,), "The factors must be rows of numbers")
        object.__setattr__(self, "corners", corners)
        object.__setattr__(self, "factors", factors)
        bernstein.check_order(self.order)
        if len(factors) != len(bernstein.powers(self.order)):
            raise InputError(f"A patch has 3, 6, 10, 15... factors, not {len(factors)}.")
        self.projection.check(self.plane, self.size)

    @classmethod
    def from_control_points(
        cls, corners: ArrayLike, points: ArrayLike, projection: Projection
    ) -> Patch:
        """From (k, 3) control points on their rays, in the order of the factors."""
        given = numbers(points, (-1, 3), "Control points must be three numbers each")
        flat = cls(np.asarray(corners), np.ones(len(given)), projection)
        return cls(flat.corners, projection.factors(flat.feet, given), projection)

    @classmethod
    def from_function(
        cls, corners: Floats, order: int, factor: Callable[[Floats], Floats], projection: Projection
    ) -> Patch:
        """The patch whose factor is the given polynomial of (k, 3) points in the plane."""
        values = factor(bernstein.powers(order) / order @ corners)
        return cls(corners, bernstein.interpolation(order) @ values, projection)

    @property
    def order(self) -> int:
        return (isqrt(8 * len(self.factors) + 1) - 3) // 2

    @property
    def size(self) -> float:
        """The longest side."""
        return float(norm(self.corners - self.corners[[1, 2, 0]]).max())

    @property
    def rows(self) -> list[list[float]]:
        """The factors as `rows[i][j]`."""
        ends = np.cumsum(np.arange(self.order + 1, 1, -1))
        return [row.tolist() for row in np.split(self.factors, ends)]

    @cached_property
    def plane(self) -> Plane:
        return Plane.through(self.corners)

    @property
    def feet(self) -> Floats:
        """(k, 3) where the control points' rays meet the plane."""
        shares = bernstein.powers(self.order) / self.order
        return self.corners[0] + shares @ (self.corners - self.corners[0])

    @property
    def control_points(self) -> Floats:
        """(k, 3). With the factors as weights they give the same rational Bézier triangle."""
        return self.projection.displace(self.feet, self.factors)

    @cached_property
    def gradients(self) -> Floats:
        """(3, 2) how each barycentric coordinate changes along the plane's axes."""
        inverse = np.linalg.inv((self.corners[1:] - self.corners[0]) @ self.plane.axes.T).T
        return np.vstack([-inverse.sum(axis=0), inverse])

    def barycentric(self, points: ArrayLike) -> Floats:
        """(n, 3) the weights (1 − u − v, u, v) of A, B and C."""
        offsets = places_in(self.plane, points) - self.plane.flat(self.corners[0])
        return offsets @ self.gradients.T + [1, 0, 0]

    def factor(self, points: ArrayLike) -> Floats:
        """(n,) the factor λ, or the height."""
        return bernstein.basis(self.order, self.barycentric(points)) @ self.factors

    def points(self, points: ArrayLike) -> Floats:
        """(n, 3) points of the surface."""
        feet = self.plane.spatial(places_in(self.plane, points))
        return self.projection.displace(feet, self.factor(points))

    def normals(self, points: ArrayLike) -> Floats:
        """(n, 3) exact unit normals, facing away from the centre."""
        lower = bernstein.basis(self.order - 1, self.barycentric(points))
        slopes = self.order * lower @ self.factors[bernstein.raised(self.order)].T @ self.gradients
        feet = self.plane.spatial(places_in(self.plane, points))
        return self.projection.normals(self.plane, feet, self.factor(points), slopes)

    def inverse(self, points: ArrayLike) -> Floats:
        """(n, 3) the points of the plane that go to (n, 3) points of the surface."""
        given = numbers(points, (-1, 3), "Points must be three numbers each")
        return self.plane.spatial(self.projection.trace(self.plane, given)[0])

    def recornered(self, corners: ArrayLike) -> Patch:
        """The same surface, over any other triangle of the plane."""
        given = numbers(corners, (3, 3), "The corners must be three points of three numbers")
        off = np.abs(self.plane.height(given)) > 1e-7 * self.size
        if off.any():
            raise InputError(f"The corner {place(given[off][0])} is off the plane. Move it back.")
        factors = bernstein.recornered(self.order, self.factors, self.barycentric(given))
        return Patch(given, factors, self.projection)

    def elevated(self, order: int) -> Patch:
        """The same surface with the control points of a higher order."""
        bernstein.check_order(order, self.order)
        factors = self.factors
        for lower in range(self.order, order):
            factors = bernstein.elevated(lower, factors)
        return self if order == self.order else Patch(self.corners, factors, self.projection)
