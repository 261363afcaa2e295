"""A small plot of one figure of several variants, as SVG."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...rounding import round_up
from ..picture.palette import FAULT, GREY, INK, SLATE
from ..picture.panel import line, path, text
from ..picture.units import number

#: The page, and the left, top, right and bottom of the plotted area on it.
_WIDTH, _HEIGHT, _BOX = 420, 280, (62, 34, 404, 232)
_MIDDLE, _RIGHT = ' text-anchor="middle"', ' text-anchor="end"'


class Series(NamedTuple):
    """(k, 2) `points`, of which those that are not `sound` are crosses."""

    points: Floats
    sound: Sequence[bool]
    colour: str


def dump_plot(series: Sequence[Series], across: str, up: str, names: Sequence[str] = ()) -> str:
    """With `names`, the points are at 0, 1, 2... across, and no line joins them."""
    points = np.concatenate([each.points for each in series])
    xs = np.arange(-1.0, len(names) + 1) if names else _ticks(points[:, 0])
    ys, (left, top, right, bottom) = _ticks(np.append(points[:, 1], 0)), _BOX

    def page(at: Floats) -> Floats:
        shares = (at - [xs[0], ys[0]]) / [xs[-1] - xs[0], ys[-1] - ys[0]]
        return shares * [right - left, top - bottom] + [left, bottom]

    parts = [text(4, 16, up, INK, ' font-weight="bold" font-size="14"')]
    parts.append(text((left + right) / 2, _HEIGHT - 8, across[:60], INK, _MIDDLE))
    for value in ys.tolist():
        ends = page(np.array([[xs[0], value], [xs[-1], value]]))
        parts.append(line(ends, GREY if value == 0 else "#e2e4e7", 1))
        parts.append(text(left - 6, ends[0, 1] + 4, number(value), SLATE, _RIGHT))
    marks = list(enumerate(names))[:: len(names) // 8 + 1] or [(x, number(x, 6)) for x in xs]
    most = max(50 // len(marks), 5)
    for value, words in marks:
        x, short = page(np.array([value, 0]))[0], words[: most - 1] + "…"
        parts.append(text(x, bottom + 18, words if len(words) <= most else short, SLATE, _MIDDLE))
    for each in series:
        order = np.argsort(each.points[:, 0], kind="stable")
        spots, stroke = page(each.points), f' stroke="{each.colour}"'
        parts += [path(spots[order][None], stroke, 1.5)] * (len(spots) > 1 and not names)
        for (x, y), sound in zip(spots.tolist(), each.sound, strict=True):
            dot = f'<circle cx="{x:.2f}" cy="{y:.2f}" r="3.5" fill="{each.colour}"/>'
            arms = np.array([[[-5, -5], [5, 5]], [[-5, 5], [5, -5]]]) + np.array([x, y])
            parts.append(dot if sound else path(arms, f' class="cross" stroke="{FAULT}"', 2))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'font-size="12" fill="none">{"".join(parts)}</svg>'
    )


def _ticks(values: Floats) -> Floats:
    """Round steps that take in all the values."""
    low, high = float(values.min()), float(values.max())
    if high - low <= 1e-9 * max(abs(low), abs(high), 1e-200):
        low, high = (low - abs(low) / 2, high + abs(high) / 2) if abs(low) > 1e-200 else (0, 1)
    step = round_up((high - low) / 5, (1, 2, 2.5, 5))
    return step * np.arange(float(math.floor(low / step + 1e-9)), math.ceil(high / step - 1e-9) + 1)
