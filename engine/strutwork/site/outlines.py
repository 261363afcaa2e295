"""Outlines from circles and from drawings."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError
from ..grids import Mosaic, Outline
from ..polygons import Polygons
from .paths import turns


def circle(centre: Floats, radius: float) -> Floats:
    """(360, 2) points, one at each degree."""
    angles = np.radians(np.arange(360))
    return centre + radius * np.column_stack([np.cos(angles), np.sin(angles)])


def rings_in(drawn: Mosaic, faces: bool) -> list[Floats]:
    """The outline and then the holes: round a drawing's `faces`, or else of its closed lines."""
    if not len(drawn.tiles):
        raise InputError("The outline encloses nothing. Close its lines, or fill it.")
    outline = Outline.round_about(drawn, faces)
    if len(outline.parts) > 1:
        raise InputError(
            f"The outline is in {len(outline.parts)} separate parts. Keep one, or choose its layer."
        )
    rings = [np.asarray(ring) for ring in (*outline.parts, *outline.holes)]
    return [ring[np.abs(turns(ring)) > 1e-6] for ring in rings]


def in_plan(faces: Polygons, edges: Ints) -> tuple[Mosaic, list[Floats]]:
    """A drawing seen along z, and its outline and holes."""
    if np.ptp(faces.points[edges.ravel()], axis=0)[:2].min() <= 1e-5 * np.ptp(faces.points):
        raise InputError("The outline covers nothing when seen from above. Lay it flat.")
    upright = np.abs(faces.vector_areas[:, 2]) <= 1e-6 * faces.areas if len(faces) else np.zeros(0)
    if upright.any():
        raise InputError("The outline must be a flat shape or an open shell, not a solid.")
    drawn = Mosaic.drawn(faces.points[:, :2], edges, faces)
    return drawn, rings_in(drawn, len(faces) > 0)
