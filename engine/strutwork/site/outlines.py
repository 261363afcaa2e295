"""Outlines from circles and from drawings."""

from __future__ import annotations

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..grids import Mosaic, Outline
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
