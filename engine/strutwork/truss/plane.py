"""The plane that a drawing lies in, with x across and y up."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, unit

#: The axes across, up and out of the three coordinate planes.
_COORDINATE_PLANES = (0, 1, 2), (0, 2, 1), (1, 2, 0)


@dataclass(frozen=True, eq=False)
class Plane:
    """The point (x, y) lies at `origin`, (3,), plus x and y times the unit `axes`, (2, 3)."""

    origin: Floats = field(default_factory=lambda: np.zeros(3))
    axes: Floats = field(default_factory=lambda: np.eye(3)[:2])

    @classmethod
    def through(cls, points: Floats, tolerance: float) -> Plane:
        """The plane nearest to (n, 3) points. In a coordinate plane they keep their coordinates.

        In any other, y is the steepest way up, and the origin is their lower left corner.
        """
        middle, spread = np.median(points, axis=0), np.ptp(points, axis=0)
        centre = points.mean(axis=0)
        frame = np.linalg.eigh((points - centre).T @ (points - centre))[1].T
        thickness, width, _ = np.ptp((points - centre) @ frame.T, axis=0)
        # A plane that is tilted ever so little, but exactly flat, is not a sloppy level one.
        level = min(tolerance, 10 * thickness + 1e-6 * spread.max())
        for across, up, out in _COORDINATE_PLANES:
            if spread[out] <= level:
                return cls(middle * np.eye(3)[out], np.eye(3)[[across, up]])
        normal = frame[0] if width > tolerance else np.cross(frame[2], [0.0, 0.0, 1.0])
        x = unit(np.cross([0.0, 0.0, 1.0], normal))
        if not x.any():
            return cls(middle * [0, 0, 1])
        x *= np.sign(x[np.abs(x).argmax()])
        y = unit(np.cross(normal, x))
        axes = np.array([x, y * np.sign(y[2])])
        return cls(centre + ((points - centre) @ axes.T).min(axis=0) @ axes, axes)

    @property
    def normal(self) -> Floats:
        return np.cross(*self.axes)

    @property
    def matrix(self) -> Floats:
        """(4, 4) from the plane's coordinates to those of space."""
        return np.vstack([np.column_stack([*self.axes, self.normal, self.origin]), [0, 0, 0, 1]])

    def flatten(self, points: Floats) -> Floats:
        """(..., 3) points as (..., 2)."""
        return (points - self.origin) @ self.axes.T

    def place(self, points: Floats) -> Floats:
        """(..., 2) points as (..., 3)."""
        return points @ self.axes + self.origin

    def distances(self, points: Floats) -> Floats:
        return np.abs((points - self.origin) @ self.normal)
