"""The plane that a design is drawn in, and the rays along which its points are displaced."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, dot, norm, unit
from ..errors import InputError


def numbers(given: Any, shape: tuple[int, ...], what: str) -> Floats:
    """A checked array of its own. A size of −1 allows any; `what` says what was expected."""
    try:
        array = np.array(given)
    except (TypeError, ValueError, OverflowError):
        array = np.array(None)
    fits = array.ndim == len(shape) and all(
        wanted in (-1, size) for wanted, size in zip(shape, array.shape, strict=True)
    )
    if not fits or array.dtype.kind not in "fiu" or not (np.abs(array) < 1e15).all():
        raise InputError(f"{what}, finite and under 1e15.")
    return array.astype(np.float64)


def place(point: Floats) -> str:
    """`(1.5, 2, 0)`, for messages."""
    return "(" + ", ".join(f"{round(float(value), 9) + 0.0:.7g}" for value in point) + ")"


@dataclass(frozen=True, eq=False)
class Plane:
    """Coordinates run from `origin` along two `axes`, (2, 3). On level ground they are x, y."""

    origin: Floats
    axes: Floats
    normal: Floats

    @classmethod
    def through(cls, corners: Floats) -> Plane:
        sides = corners[[1, 2, 0]] - corners
        normal = np.cross(sides[0], sides[1])
        if norm(normal) <= 1e-9 * norm(sides).max() ** 2:
            raise InputError(
                f"The corners {', '.join(map(place, corners))} lie on one line. Move one off it."
            )
        normal = unit(normal)
        normal *= np.sign(next(part for part in normal[::-1] if abs(part) > 1e-9))
        guide = np.eye(3)[int(abs(normal[0]) > 0.9)]
        first = unit(guide - normal * (guide @ normal))
        axes = np.stack([first, np.cross(normal, first)])
        return cls(normal * (corners[0] @ normal), axes, normal)

    def flat(self, points: Floats) -> Floats:
        """(..., 2) plane coordinates of points in space."""
        return (points - self.origin) @ self.axes.T

    def spatial(self, places: Floats) -> Floats:
        """(..., 3) points at plane coordinates."""
        return places @ self.axes + self.origin

    def height(self, points: Floats) -> Floats:
        return (points - self.origin) @ self.normal


@dataclass(frozen=True, eq=False, init=False)
class Projection:
    """Rays from a `centre`, or parallel ones along a unit `direction`: a centre at infinity.

    A point X of the plane goes to centre + (X − centre) / factor, or to X + factor · direction.
    """

    vector: Floats
    finite: bool

    def __init__(self, centre: ArrayLike | None = None, direction: ArrayLike | None = None) -> None:
        if (centre is None) == (direction is None):
            raise InputError("Give either a centre or a direction.")
        name, given = ("direction", direction) if centre is None else ("centre", centre)
        vector = numbers(given, (3,), f"The {name} must be three numbers")
        if centre is None and not norm(vector):
            raise InputError("The direction is zero. Use one such as [0, 0, 1].")
        object.__setattr__(self, "vector", unit(vector) if centre is None else vector)
        object.__setattr__(self, "finite", centre is not None)

    def same_as(self, other: Projection) -> bool:
        return self.finite == other.finite and np.array_equal(self.vector, other.vector)

    def check(self, plane: Plane, size: float) -> None:
        """Refuse rays that do not leave the plane."""
        if self.finite and abs(plane.height(self.vector)) <= 1e-9 * size:
            raise InputError(
                f"The centre {place(self.vector)} lies in the plane of the corners. Move it off."
            )
        if not self.finite and abs(self.vector @ plane.normal) <= 1e-9:
            raise InputError(
                f"The direction {place(self.vector)} lies in the plane of the corners. Turn it."
            )

    def rays(self, points: Floats) -> Floats:
        """(..., 3) unit vectors away from the centre."""
        if self.finite:
            return unit(points - self.vector)
        return np.broadcast_to(self.vector, points.shape)

    def displace(self, feet: Floats, factors: Floats) -> Floats:
        """Where the factors take the (..., 3) points of the plane."""
        if not self.finite:
            return feet + factors[..., None] * self.vector
        if not factors.all():
            raise InputError(
                f"The factor is zero at {place(feet[factors == 0][0])}, which puts that point at "
                "infinity. Raise the factors there."
            )
        return self.vector + (feet - self.vector) / factors[..., None]

    def factors(self, feet: Floats, points: Floats) -> Floats:
        """The factors that take the feet to the points, which must lie on their rays."""
        if self.finite:
            reach = dot(points - self.vector, self.rays(feet))
            factors = norm(feet - self.vector) / np.where(reach != 0, reach, np.nan)
        else:
            factors = (points - feet) @ self.vector
        size = np.ptp(np.concatenate([feet, points]), axis=0).max()
        astray = np.flatnonzero(~(norm(self.displace(feet, factors) - points) <= 1e-7 * size))
        if len(astray):
            raise InputError(
                f"The control point {place(points[astray[0]])} is not on the ray through "
                f"{place(feet[astray[0]])}, or is at the centre. Move it along that ray."
            )
        return factors

    def trace(self, plane: Plane, points: Floats) -> tuple[Floats, Floats]:
        """The (n, 2) places where the rays through points meet the plane, and the factors."""
        if not self.finite:
            factors = plane.height(points) / (self.vector @ plane.normal)
            return plane.flat(points - factors[:, None] * self.vector), factors
        rise, depth = (points - self.vector) @ plane.normal, -plane.height(self.vector)
        level = np.abs(rise) <= 1e-12 * abs(depth)
        if level.any():
            raise InputError(
                f"The point {place(points[level][0])} is level with the centre, so its ray never "
                "meets the plane."
            )
        factors = depth / rise
        return plane.flat(self.vector + (points - self.vector) * factors[:, None]), factors

    def normals(self, plane: Plane, feet: Floats, factors: Floats, slopes: Floats) -> Floats:
        """(n, 3) unit normals that face along the rays, from the factors' (n, 2) gradients."""
        gradients, up = slopes @ plane.axes, plane.normal
        if self.finite:
            depth = -plane.height(self.vector)
            normals = (factors - dot(feet - self.vector, gradients))[:, None] * up
            return unit(normals + depth * gradients) * np.sign(depth)
        lean = self.vector @ up
        normals = (1 + gradients @ self.vector)[:, None] * up - lean * gradients
        return unit(normals) * np.sign(lean)
