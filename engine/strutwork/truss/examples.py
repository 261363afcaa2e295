"""A drawing to start from."""

from __future__ import annotations

import numpy as np

from ..errors import InputError, require_positive
from .default_supports import furnished
from .drawing import from_lines
from .model import MAX_BARS, Truss


def example(panels: int = 6, span: float = 12.0, depth: float = 2.5, load: float = 10.0) -> Truss:
    """A Pratt truss with a curved top chord and 4 × `panels` − 3 bars, loaded along the top."""
    if not 2 <= panels <= MAX_BARS // 4:
        raise InputError(f"The truss needs from 2 to {MAX_BARS // 4:,} panels, not {panels}.")
    require_positive("span", span)
    require_positive("depth", depth)
    x, low = np.linspace(0, span, panels + 1), np.arange(panels + 1)
    heights = depth * (1 - 0.3 * (2 * x / span - 1) ** 2)
    points = np.vstack([np.column_stack([x, 0 * x]), np.column_stack([x, heights])[1:-1]])
    high = np.array([0, *(panels + low[1:-1]), panels])
    left, falling = low[1:-2], low[1:-2] < (panels - 1) / 2
    bars = [
        (low[:-1], low[1:]),
        (high[:-1], high[1:]),
        (low[1:-1], high[1:-1]),
        (np.where(falling, high[left], left), np.where(falling, left + 1, high[left + 1])),
    ]
    drawn = from_lines(points, np.concatenate([np.column_stack(each) for each in bars]))
    return furnished(drawn, load)
