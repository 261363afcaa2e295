"""WRD curves: a straight line, displaced along rays by a polynomial factor.

At X = (1 − u) A + u B, the factor is λ = Σ λ[i] · n! / (i! (n − i)!) · u^i (1 − u)^(n − i). The
curve's point is O + (X − O) / λ for a centre O, and X + λ d for a direction d.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, dot, norm, unit
from ..errors import InputError
from ..lazy import scipy
from .bernstein import check_order
from .projection import Projection, numbers, place


def _blend(values: Floats, u: Floats) -> Floats:
    order, steps = len(values) - 1, np.arange(len(values))
    u = u[:, None]
    return (scipy.special.comb(order, steps) * u**steps * (1 - u) ** (order - steps)) @ values


@dataclass(frozen=True, eq=False)
class Curve:
    """The line between two `ends`, (2, 3), with n + 1 `factors`. Order 2 gives a conic.

    The parameter u runs evenly along the line, from 0 to 1 between the ends and on beyond them.
    """

    ends: Floats
    factors: Floats
    projection: Projection

    def __post_init__(self) -> None:
        ends = numbers(self.ends, (2, 3), "A curve's ends must be two points of three numbers")
        object.__setattr__(self, "ends", ends)
        object.__setattr__(self, "factors", numbers(self.factors, (-1,), "Factors must be numbers"))
        check_order(len(self.factors) - 1)
        if norm(np.cross(unit(ends[1] - ends[0]), self.projection.rays(ends[0]))) <= 1e-9:
            raise InputError(
                f"The line from {place(ends[0])} to {place(ends[1])} has no length, or runs "
                "through the centre. Move an end."
            )

    @classmethod
    def from_control_points(
        cls, ends: ArrayLike, points: ArrayLike, projection: Projection
    ) -> Curve:
        given = numbers(points, (-1, 3), "Control points must be three numbers each")
        line = cls(np.asarray(ends), np.ones(len(given)), projection)
        feet = line._feet(np.linspace(0, 1, len(given)))
        return cls(line.ends, projection.factors(feet, given), projection)

    @property
    def control_points(self) -> Floats:
        """(n + 1, 3). With the factors as weights they give the same rational Bézier curve."""
        feet = self._feet(np.linspace(0, 1, len(self.factors)))
        return self.projection.displace(feet, self.factors)

    def points(self, u: ArrayLike) -> Floats:
        """(k, 3) points of the curve."""
        at = np.atleast_1d(np.asarray(u, np.float64))
        return self.projection.displace(self._feet(at), _blend(self.factors, at))

    def tangents(self, u: ArrayLike) -> Floats:
        """(k, 3) unit tangents, towards a greater u."""
        at, along = np.atleast_1d(np.asarray(u, np.float64)), self.ends[1] - self.ends[0]
        slopes = (len(self.factors) - 1) * _blend(np.diff(self.factors), at)[:, None]
        if not self.projection.finite:
            return unit(along + slopes * self.projection.vector)
        spokes = self._feet(at) - self.projection.vector
        return unit(along * _blend(self.factors, at)[:, None] - slopes * spokes)

    def parameters(self, points: ArrayLike) -> Floats:
        """The u of (k, 3) points of the curve."""
        given = numbers(points, (-1, 3), "Points must be three numbers each")
        rays = self.projection.rays(given)
        across = np.cross(self.ends[1] - self.ends[0], rays)
        return dot(np.cross(given - self.ends[0], rays), across) / dot(across, across)

    def _feet(self, u: Floats) -> Floats:
        return self.ends[0] + u[:, None] * (self.ends[1] - self.ends[0])
