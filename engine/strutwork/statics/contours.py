"""Fits a line or a circle to the zero contour of a function that is known at seven near places."""

from __future__ import annotations

from math import hypot

import numpy as np

from ..arrays import Floats
from .shapes import ABOVE, BELOW, ON, XY, Curve

#: The places round a point, in pitches, from which a slope and a curvature are read.
STENCIL = np.array([0, 1, -1, 1j, -1j, 1 + 1j, -1 - 1j])


def as_xy(z: complex) -> XY:
    return float(z.real), float(z.imag)


def slopes(values: Floats) -> np.ndarray:
    """(k,) complex gradients, per pitch, of (k, 7) values on the stencil."""
    return (values[:, 1] - values[:, 2] + 1j * (values[:, 3] - values[:, 4])) / 2


class Contours:
    """For each of k functions g with a slope, given as (k, 7) `values` on the stencil:

        normal n = ∇g / |∇g|,    height h = g / |∇g| - back,    bend κ = tᵀ (∇²g) t / |∇g|

    with t square to n, by central differences. A step s from `here` changes the height to about
    h + s·n + κ (s·t)² / 2, which is zero on the circle of curvature κ through `here` - h n.
    """

    def __init__(self, values: Floats, here: complex, pitch: float, back: float = 0.0) -> None:
        g, gradients = values.T, slopes(values)
        steep = abs(gradients)
        self.here, self.normals = here, gradients / steep
        xx, yy = g[1] + g[2] - 2 * g[0], g[3] + g[4] - 2 * g[0]
        xy = (g[5] + g[6] - 2 * g[0] - xx - yy) / 2
        u, v = self.normals.real, self.normals.imag
        self.bends = (xx * v * v - 2 * xy * u * v + yy * u * u) / steep / pitch
        self.heights = g[0] / steep * pitch - back

    def heights_at(self, place: complex) -> Floats:
        step = (place - self.here) / self.normals
        return self.heights + step.real + self.bends * step.imag**2 / 2

    def curve(self, row: int, reach: float, sides: int = ON | ABOVE) -> Curve:
        """Some `sides` of a contour; above is where g > 0. It is straight if that is true enough
        within `reach`."""
        normal, bend = complex(self.normals[row]), float(self.bends[row])
        foot = self.here - float(self.heights[row]) * normal
        if abs(bend) * hypot(reach, self.heights[row]) < 1e-4:
            return Curve(sides, False, *as_xy(foot), *as_xy(normal))
        if bend < 0:
            sides = (sides & ON) | (BELOW if sides & ABOVE else 0) | (ABOVE if sides & BELOW else 0)
        return Curve(sides, True, *as_xy(foot - normal / bend), 1 / abs(bend))
