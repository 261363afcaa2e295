"""Walls with their numbers in place, and their outlines in plan before they are joined."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats
from .axes import Axis, Plane, coordinates
from .values import Section, profile


def buffered(shapes: Any, distance: float) -> Any:
    """Shapely geometries, grown or shrunk with their corners kept sharp."""
    import shapely

    # GEOS divides by zero where two edges are parallel, and handles the result.
    with np.errstate(divide="ignore", invalid="ignore"):
        return shapely.buffer(shapes, distance, join_style="mitre")


@dataclass(frozen=True, eq=False)
class Member:
    """The wall with this `index` in its sketch. `bases` are the levels of its start and end."""

    index: int
    axis: Axis
    section: Section
    bases: tuple[float, float]

    @cached_property
    def level(self) -> tuple[float, float] | None:
        """The base and the top, if neither varies."""
        low, heights = self.bases[0], self.section.height
        return (low, low + heights[0]) if low == self.bases[1] and len(set(heights)) == 1 else None

    @cached_property
    def thickness(self) -> float:
        return max(self.section.left) + max(self.section.right)

    @cached_property
    def plain(self) -> bool:
        """Whether its outline is a rectangle."""
        section = self.section
        return self.axis.straight and len(set(section.left)) == len(set(section.right)) == 1

    def base(self, shares: Any) -> Floats:
        return self.bases[0] + (self.bases[1] - self.bases[0]) * np.asarray(shares)

    def top(self, shares: Any) -> Floats:
        """Past its ends, where it runs into a corner, the top keeps its slope."""
        heights, shares = self.section.height, np.asarray(shares)
        before, after = np.minimum(shares, 0), np.maximum(shares - 1, 0)
        more = before * (heights[1] - heights[0]) + after * (heights[-1] - heights[-2])
        height = profile(heights, shares)
        return self.base(shares) + np.maximum(height + more * (len(heights) - 1), height / 2)

    def reaches(self, bottom: float, top: float, near: float) -> bool:
        """Whether more than `near` of its height lies between two levels."""
        low, high = self.level or (min(self.bases), float(self.top(self.shares).max()))
        return max(low, bottom) < min(high, top) - near

    @cached_property
    def shares(self) -> Floats:
        """Where its faces meet, as shares of its length."""
        axis, section = self.axis, self.section
        found = axis.station(axis.samples) / axis.length
        counts = {len(each) for each in (section.left, section.right, section.height)} - {2}
        for count in counts:
            knots = np.linspace(0, 1, count)
            found = np.union1d(found[np.abs(found[:, None] - knots).min(axis=1) > 1e-4], knots)
        return found

    @cached_property
    def line(self) -> Plane:
        """The axis as a polyline."""
        axis = self.axis
        if axis.straight and len(self.section.height) == 2:
            return np.array([axis.start, axis.end])
        return axis.at(axis.parameter(self.shares * axis.length))

    def sides(self, shares: Floats, grow: float = 0.0) -> tuple[Plane, Plane]:
        """Points of its left and right faces. Inside a bend, a face stops at the centre."""
        t = self.axis.parameter(shares * self.axis.length)
        points, normals = self.axis.at(t), 1j * self.axis.tangent(t)
        left = profile(self.section.left, shares) + grow
        right = profile(self.section.right, shares) + grow
        if not self.axis.straight:
            low, high = np.clip(t - 1e-5, 0, 1), np.clip(t + 1e-5, 0, 1)
            turned = np.angle(self.axis.tangent(high) / self.axis.tangent(low))
            bend = turned / np.maximum(self.axis.station(high) - self.axis.station(low), 1e-300)
            # An arc's faces all end at its centre. Neighbours fill a cubic's sharp bend.
            left = np.where(bend * left > 1, 1 / np.maximum(bend, 1e-300), left)
            right = np.where(-bend * right > 1, 1 / np.maximum(-bend, 1e-300), right)
        return points + left * normals, points - right * normals

    def band(self, low: float, high: float, grow: float = 0.0) -> Any:
        """Its outline between two stations, as a shapely geometry."""
        import shapely

        low, high, shares = low / self.axis.length, high / self.axis.length, self.shares
        inner = shares[(shares > low + 1e-7) & (shares < high - 1e-7)]
        left, right = self.sides(np.concatenate([[low], inner, [high]]), grow)
        quads = np.stack([right[:-1], right[1:], left[1:], left[:-1]], axis=1)
        sides = np.roll(quads, -1, axis=1) - quads
        outline = shapely.polygons(coordinates(np.concatenate([right, left[::-1]])))
        turns = (sides.conj() * np.roll(sides, -1, axis=1)).imag
        if (turns > 1e-9 * self.thickness**2).all() and outline.is_valid:
            return outline
        hulls = shapely.convex_hull(shapely.multipoints(coordinates(quads)))
        # A hair's overlap leaves no pinhole where many faces meet at a centre.
        return shapely.union_all(buffered(hulls, 1e-8 * self.thickness))

    def rectangle(self, low: float, high: float, grow: float = 0.0) -> list[complex]:
        """The corners of a plain wall's outline between two stations."""
        start, along = self.axis.start, (self.axis.end - self.axis.start) / self.axis.length
        left, right = self.section.left[0] + grow, -self.section.right[0] - grow
        corners = (low, right), (high, right), (high, left), (low, left)
        return [start + along * complex(*corner) for corner in corners]
