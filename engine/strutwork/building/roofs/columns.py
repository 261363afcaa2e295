"""Stands columns under a roof. They belong to places, so they outlive a new layout of it."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints, norm
from ...errors import InputError
from ...planar import cross
from ..parts import Column
from .framing import Framing

#: Metres. A node this near a column's axis is its head.
_PLUMB = 0.02


def stand_column(framing: Framing, column: Column) -> int:
    """The node at its foot. A plain column with no node over it gets a capital of four struts."""
    under = np.array(framing.underside, np.int64)
    gaps, heights = norm(framing.nodes[under, :2] - column.at), framing.nodes[under, 2]
    x, y = column.at
    lengths = norm(np.diff(framing.nodes[framing.members], axis=1))
    if gaps.min() > 1.5 * float(np.median(lengths)):
        raise InputError(f"The column at ({x:g}, {y:g}) is not under the roof. Move it.")
    plumb = np.flatnonzero(gaps <= _PLUMB)
    if len(plumb) and not column.branches:
        tips: Ints = under[plumb[[heights[plumb].argmin()]]]
    else:
        tips = _tips(framing, column.at, column.branches or 4, bool(column.branches))
    length = float(framing.nodes[tips, 2].min() - column.base)
    if length < 0.2:
        raise InputError(
            f'The column at ({x:g}, {y:g}) has no height. Raise the roof\'s "height", or lower the '
            'column\'s "base".'
        )
    foot, clamped = int(framing.add_nodes([x, y, column.base])[0]), column.foot == "clamped"
    if len(tips) == 1:
        is_beam = not framing.released[framing.members == tips[0]].all()
        framing.add([foot, tips[0]], "column", [clamped, is_beam and not clamped])
        return foot
    reach = float(norm(framing.nodes[tips, :2] - column.at).mean())
    share = column.fork if column.branches else max(1 - 0.6 * reach / length, 0.5)
    fork = int(framing.add_nodes([x, y, column.base + share * length])[0])
    framing.add([foot, fork], "column", [clamped, True])
    framing.add([(fork, tip) for tip in tips], "branch", [True, False], framing.new_group())
    return foot


def stand_on_node(framing: Framing, point: Floats) -> int:
    """A node at the (3,) `point` of another frame, with struts up to the roof."""
    tips = _tips(framing, point[:2], 3, False)
    foot = int(framing.add_nodes(point)[0])
    framing.add([(foot, tip) for tip in tips], "branch")
    return foot


def _tips(framing: Framing, place: Floats, count: int, spread: bool) -> Ints:
    """The nearest nodes of the underside, not all in line; if `spread`, those of a wider circle."""
    under = np.array(framing.underside, np.int64)
    offsets = framing.nodes[under, :2] - place
    order = np.lexsort((framing.nodes[under, 2], norm(offsets).round(6)))
    order = order[np.sort(np.unique(offsets[order].round(3), axis=0, return_index=True)[1])]
    chosen = order[:count].tolist()
    if spread:
        radius, chosen = norm(offsets[order[: 2 * count]]).max(), []
        start = np.arctan2(framing.along[1], framing.along[0])
        for angle in start + (np.arange(count) + 0.5) * 2 * np.pi / count:
            misses = norm(offsets[order] - radius * np.array([np.cos(angle), np.sin(angle)]))
            misses[np.isin(order, chosen)] = np.inf
            chosen += [int(order[misses.argmin()])] * bool(np.isfinite(misses.min()))
    if len(chosen) > 1:
        way = offsets[chosen[1]] - offsets[chosen[0]]
        aside = np.abs(cross(way, offsets - offsets[chosen[0]])) > 0.2 * way @ way
        if not aside[chosen].any():
            chosen += order[aside[order]][:1].tolist()
    return under[chosen]
