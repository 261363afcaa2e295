"""Turns point loads, area loads and self-weight into forces on nodes."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask, dot, norm, sum_by
from ..errors import InputError
from ..planar import cells, crossings
from ..polygons import Polygons
from .frame import Frame
from .sizing import GRAVITY, Sections


@dataclass(frozen=True, eq=False)
class Loading:
    """What acts downwards, along −Z, besides the frame's own point loads.

    `area` is a force per unit of the `faces`' true area, as of cladding; `plan` is per unit of
    their area seen from above, as of snow. Only the faces' corners are read: they index the
    frame's nodes. Without faces, the cells that the members enclose in plan are loaded.
    """

    area: float = 0.0
    plan: float = 0.0
    self_weight: bool = False
    faces: Polygons | None = None

    def __post_init__(self) -> None:
        if not (math.isfinite(self.area) and math.isfinite(self.plan)):
            raise InputError("An area load must be a finite number.")

    def applied(self, frame: Frame) -> Floats:
        """(n, 3) point loads and area loads."""
        external, count = frame.external, len(frame.nodes)
        loads = sum_by(external.nodes[external.is_load], external.vectors[external.is_load], count)
        if self.area or self.plan:
            given = roof_faces(frame) if self.faces is None else self.faces
            if not len(given):
                raise InputError("There are no faces to take the area load. Use point loads.")
            if given.corners.min() < 0 or given.corners.max() >= count:
                raise InputError("A loaded face names a node that the frame does not have.")
            faces = Polygons(frame.nodes, given.corners, given.starts)
            totals = self.area * faces.areas + self.plan * np.abs(faces.vector_areas[:, 2])
            loads[:, 2] -= np.bincount(faces.corners, totals[faces.owners] * _shares(faces), count)
        return loads

    def weights(self, frame: Frame, sections: Sections | None) -> Floats:
        """(n, 3) self-weight in kN, half of each member's at each of its ends."""
        loads = np.zeros(frame.nodes.shape)
        if self.self_weight:
            if sections is None:
                raise InputError("Self-weight needs sections. Give a diameter, or have them sized.")
            halves = np.repeat(sections.masses(frame) * GRAVITY / 2000, 2)
            loads[:, 2] -= np.bincount(frame.members.ravel(), halves, len(loads))
        return loads


def _shares(faces: Polygons) -> Floats:
    """Each corner's part of its face's load, such that the resultant is at the centroid."""
    spokes = faces.points[faces.corners] - faces.centres[faces.owners]
    fans = dot(np.cross(spokes, spokes[faces.following]), faces.normals[faces.owners])
    fans /= np.where(faces.areas > 0, 2 * faces.areas, 1.0)[faces.owners]
    # A third of each triangle of the fan goes to each tip; the centre passes its own on evenly.
    shares = fans + 1 / faces.sizes[faces.owners]
    shares[faces.following] += fans
    return shares / 3


def roof_faces(frame: Frame, upper: Mask | None = None) -> Polygons:
    """The cells that the members between `upper` nodes enclose, seen from above."""
    members: Ints = frame.members if upper is None else frame.members[upper[frame.members].all(1)]
    plan = frame.nodes[:, :2] - frame.nodes[:1, :2]
    tolerance = 1e-6 * float(np.ptp(plan, axis=0).max())
    members = members[norm(plan[members[:, 0]] - plan[members[:, 1]]) > tolerance]
    members = np.unique(np.sort(members), axis=0)
    used = np.unique(members)
    stacked = len(np.unique(plan[used], axis=0)) < len(used)
    if stacked or len(crossings(plan, members)):
        raise InputError(
            "Members lie over one another in plan, so it is not clear which take the area load. "
            "Give the frame faces, or use point loads."
        )
    return cells(plan, members)
