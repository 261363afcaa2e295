"""Follows a diagram whose vertices move, without finding its cells again."""

from __future__ import annotations

import numpy as np

from ....arrays import mean_by, norm
from ....lazy import scipy
from ....polygons import Polygons
from ..force import ForceDiagram
from ..radial import wedges_of


class Tracker:
    """Remembers which vertex of `force` each point of the `faces` that it was found in became."""

    def __init__(self, faces: Polygons, force: ForceDiagram) -> None:
        self._faces, self._force, self._used = faces, force, np.unique(faces.corners)
        away, self._vertices = scipy.spatial.cKDTree(force.points).query(faces.points[self._used])
        repairs = force.repairs
        cut = repairs.t_junctions + repairs.overlapping_faces + repairs.crossed_faces
        dropped = (
            repairs.joined_faces
            + repairs.slivers
            + repairs.dangling_faces
            + repairs.degenerate_faces
        )
        # Only welding still holds after a move. Separate bodies may have come to touch.
        self._usable = (
            not cut
            and not dropped
            and force.body_count == 1
            and away.max() <= repairs.merge_distance
        )

    def follow(self, faces: Polygons) -> ForceDiagram | None:
        """The same cells over the moved `faces`; None where they must be found anew."""
        old, force = self._faces, self._force
        same = np.array_equal(faces.corners, old.corners) and np.array_equal(
            faces.starts, old.starts
        )
        if not (self._usable and same and np.isfinite(faces.points).all()):
            return None
        given, distance = faces.points[self._used], force.repairs.merge_distance
        points = mean_by(self._vertices, given, len(force.points))
        if norm(given - points[self._vertices]).max() > distance:
            return None
        moved = force.reshaped(points)
        moved.noise = max(force.noise, 3**0.5 * (faces.precision or 0.0))
        polygons = moved.polygons
        if min(polygons.widths.min(), polygons.edge_lengths.min()) <= 2 * distance:
            return None
        # A cell that has turned inside out changes the order of the faces round its edges.
        wedges, cells = wedges_of(polygons), force.sides.ravel()
        sound = np.array_equal(cells[wedges.opening], cells[wedges.closing])
        outer = polygons.centres[force.member_count :] - points[0]
        enclosed = float(np.sum(outer * polygons.vector_areas[force.member_count :]))
        return moved if sound and enclosed > 0 else None
