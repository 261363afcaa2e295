"""Traces the closed surfaces that a set of faces makes, and tells cells from the outside."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....arrays import Floats, Ints, Mask, components, dot, mean_by, norm, sum_by
from ....polygons import Polygons
from ..radial import Wedges, wedges_of

#: A cell between two versions of one face is at most this thick, as a share of its width.
_THIN = 0.003


@dataclass(frozen=True, eq=False)
class Shells:
    """`sides[f]` are the cells behind and in front of face f, −1 for the outside.

    A `loose` face has the same shell on both sides, so it bounds nothing.
    """

    faces: Polygons
    wedges: Wedges
    sides: Ints
    loose: Mask
    volumes: Floats

    @cached_property
    def outer(self) -> Mask:
        """The faces that see the outside."""
        return self.sides.min(axis=1) < 0

    @cached_property
    def bodies(self) -> Ints:
        """Each outer face's body, a set of cells joined through faces; −1 for other faces."""
        joined = self.sides[~self.outer]
        labels = components(len(self.volumes), joined[:, 0], joined[:, 1])[1]
        return np.where(self.outer, np.append(labels, -1)[self.sides.max(axis=1)], -1)

    @cached_property
    def _spreads(self) -> Floats:
        """Half of each cell's surface: the area of one side, if the cell is flat."""
        half = np.flatnonzero(self.sides.ravel() >= 0)
        return (
            np.bincount(self.sides.ravel()[half], self.faces.areas[half // 2], len(self.volumes))
            / 2
        )

    @property
    def thicknesses(self) -> Floats:
        """The mean thickness of each cell, taken as a plate."""
        return self.volumes / self._spreads

    @cached_property
    def thin(self) -> Mask:
        """The cells that are too thin for their width to be meant."""
        return self.thicknesses < _THIN * np.sqrt(self._spreads)

    def suspects(self, distance: float) -> Mask:
        """Faces that are loose, or so close to the next one round an edge that they may overlap."""
        a, b = self.wedges.opening // 2, self.wedges.closing // 2
        widths = self.faces.widths
        tied = self.wedges.angles * np.minimum(widths[a], widths[b]) < 4 * distance
        suspect = self.loose.copy()
        suspect[a[tied]] = suspect[b[tied]] = True
        return suspect

    def lens_sides(self, distance: float | None) -> tuple[Mask, int]:
        """One side of every lens, and the number of lenses.

        A lens is a flat cell between exactly two others: one face that was drawn twice, say with
        different diagonals. `distance` is the greatest thickness; None goes by each one's width.
        """
        count = len(self.volumes)
        half = np.flatnonzero(self.sides.ravel() >= 0)
        cell, beyond = self.sides.ravel()[half], self.sides.ravel()[half ^ 1]
        thin = (self.thin if distance is None else self.thicknesses < distance)[cell]
        half, cell, beyond = half[thin], cell[thin], beyond[thin]
        lowest, highest = np.full(count, count), np.full(count, -1)
        np.minimum.at(lowest, cell, beyond)
        np.maximum.at(highest, cell, beyond)
        others = np.bincount(cell, (beyond != lowest[cell]) & (beyond != highest[cell]), count)
        near = beyond == lowest[cell]
        outward = self.faces.vector_areas[half // 2] * np.where(half % 2, -1.0, 1.0)[:, None]
        # A thin slab has rims, which add to its area but not to the area it shows from one side.
        lens = (others == 0) & (
            norm(sum_by(cell[near], outward[near], count)) > 0.9995 * self._spreads
        )
        unwanted = np.zeros(len(self.faces), bool)
        unwanted[half[near & lens[cell]] // 2] = True
        return unwanted, int(lens.sum())


def trace_shells(faces: Polygons) -> Shells:
    """Join the two half-faces of every wedge. A shell that encloses its own side is a cell."""
    wedges = wedges_of(faces)
    count, shell = components(2 * len(faces), wedges.opening, wedges.closing)
    centres = np.repeat(faces.centres, 2, axis=0)
    arms = (centres - mean_by(shell, centres, count)[shell]).reshape(-1, 2, 3)
    cones = dot(arms, faces.vector_areas[:, None]) * [1 / 3, -1 / 3]
    volumes = np.bincount(shell, cones.ravel(), count).astype(np.float64)
    is_cell = volumes > 1e-12 * np.bincount(shell, np.abs(cones).ravel(), count)
    cell = np.where(is_cell, np.cumsum(is_cell) - 1, -1)
    shell = shell.reshape(-1, 2)
    sides = cell[shell]
    return Shells(faces, wedges, sides, sides[:, 0] == sides[:, 1], volumes[is_cell])
