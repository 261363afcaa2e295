"""A structure's main dimensions in one view: its overall sizes, and the spans between supports."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ...arrays import Floats
from .model import Dimension, Layer, Lettering, Pen, in_space
from .palette import SLATE
from .units import Units

#: Pixels from what is drawn to the first dimension line, and from there to the next.
_GAP, _STEP = 42, 24
#: Spans are given only if each is so many pixels long.
_SHORTEST = 30


def main_dimensions(
    nodes: Floats,
    supports: Floats,
    layers: Sequence[Layer],
    axes: Floats,
    scale: float,
    units: Units,
) -> Layer:
    """Below and left of the `nodes`, (n, 3), and of the `layers`' lines, in the plane of `axes`."""
    found: list[Dimension] = []
    lines = [layer.segments.reshape(-1, 3) for layer in layers if layer.pen]
    drawn = np.concatenate([in_space(nodes), *lines])
    for along, across in (axes, axes[::-1]) if len(nodes) else ():
        reaches, heights = in_space(nodes) @ along, in_space(nodes) @ across
        low, high = reaches.min(), reaches.max()
        if (high - low) * scale < 2:
            continue
        normal = np.cross(along, across)
        base = heights.min() * across + (in_space(nodes) @ normal).min() * normal
        stops = np.sort(np.append(in_space(supports) @ along, [low, high]))
        stops = stops[np.diff(stops, prepend=-np.inf) > 1e-6 * (high - low)]
        chains = [np.array([low, high])]
        if len(stops) > 2 and np.diff(stops).min() * scale >= _SHORTEST:
            chains.insert(0, stops)
        for row, chain in enumerate(chains):
            gap = heights.min() - (drawn @ across).min() + (_GAP + _STEP * row) / scale
            found += [
                Dimension(base + a * along, base + b * along, -gap * across, units.dimension(b - a))
                for a, b in pairwise(chain.tolist())
            ]
    return Layer(
        "DIMENSIONS",
        colour=SLATE,
        dimensions=found,
        pen=Pen(0.7, "dimension"),
        lettering=Lettering("above", 12, "dimension", needed=True, turn=0),
    )
