"""The lengths of a site's sides, its height and its supports' levels, as labels to click."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from strutwork.arrays import norm, segments_along, unit

from ..viewport.dimension import COLOUR, Dimension, dimension_lines
from ..viewport.drawing import Label, Shapes, lines
from ..viewport.plane import raised
from . import handles
from .model import Model


def drawing(
    found: Model,
    every: list[handles.Handle],
    held: handles.Handle | None,
    words: Callable[[float], str],
) -> tuple[list[Shapes], list[Label]]:
    """`words` gives a length in metres as text. A curve's many short sides get no label, and a
    support shows its level if that is not zero, or while it is `held`."""
    from strutwork.site.paths import closed, turns
    from strutwork.site.reshaping import rings

    site, first, shapes, labels = found.site, 0, list[Shapes](), list[Label]()
    for handle in every:
        if handle.kind == "height":
            top = site.height or float(found.result.structure.nodes[:, 2].max())
            height = Dimension("Height", "strutwork.site_set_height", "height", {})
            labels.append(replace(height.label(handle.point, f"{words(top)} high"), centred=False))
        elif handle.kind == "support" and not found.is_plane:
            foot = site.supports[handle.index].place.points[0]
            if foot[2] or handle is held:
                given = {"index": handle.index}
                level = Dimension("Level", "strutwork.site_set_level", "level", given)
                labels.append(replace(level.label(foot, f"at {words(foot[2])}"), centred=False))
                shapes += lines(np.array([[foot * [1, 1, 0], foot]]), COLOUR, 1, 0.6)
    for number, ring in enumerate(rings(site)):
        ends = raised(segments_along(closed(ring)))
        spans = ends[:, 1] - ends[:, 0]
        outwards = np.sign(turns(ring).sum()) * (-0.4 if number else 1)
        offsets = 0.07 * site.width * outwards * unit(np.cross(spans, [0, 0, 1.0]))
        shown = (len(ring) <= handles.MOST_CORNERS) | (norm(spans) > 0.15 * site.width)
        shapes += dimension_lines(ends[shown], offsets[shown], 0.012 * site.width)
        middles, lengths = ends.mean(axis=1) + offsets, norm(spans).tolist()
        for at in np.flatnonzero(shown).tolist():
            side = Dimension("Side", "strutwork.site_set_side", "length", {"index": first + at})
            labels.append(side.label(middles[at], words(lengths[at])))
        first += len(ring)
    return shapes, labels
