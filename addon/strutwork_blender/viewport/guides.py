"""What a drawing tool shows on its work plane: the grid, the cursor and live lengths.

Views take the plane's coordinates, as in `snapping`.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from strutwork.arrays import Floats, norm

from .drawing import Colour, Label, Rank, Shapes, Style, lines
from .snapping import GRID_PIXELS, Snap, grid_step, middle_of, on_level, per_pixel
from .view import View, reach

GRID: Colour = (0.62, 0.68, 0.76)
GUIDE: Colour = (0.95, 0.95, 0.95)
LIVE = Style.highlight
AXES: dict[str, Colour] = {"X": (1.0, 0.2, 0.32), "Y": (0.55, 0.86, 0.0), "Z": (0.16, 0.56, 1.0)}
#: Towards the horizon the grid ends this many squares from the middle of the view.
_SQUARES = 70


def grid(view: View, imperial: bool = False, level: float = 0.0) -> list[Shapes]:
    """The lines that `snapping.snapped` snaps to, as far as the view shows them."""
    step, middle = grid_step(view, imperial, level), middle_of(view, level)[:2]
    corners = [on_level(view, np.multiply(view.size, at), level) for at in np.ndindex(2, 2)]
    seen = np.array([corner[:2] for corner in corners if corner is not None])
    squares = max(_SQUARES, max(view.size) / 2 / reach(GRID_PIXELS))
    low, high = middle / step - squares, middle / step + squares
    if len(seen) == 4:
        low, high = np.fmax(low, seen.min(axis=0) / step), np.fmin(high, seen.max(axis=0) / step)
    feet = 0.3048 / step
    strong = round(feet) if imperial and feet > 1.5 else 10
    return list(_grid(step, level, strong, *map(int, [*np.floor(low), *np.ceil(high)])))


@lru_cache(maxsize=4)
def _grid(
    step: float, level: float, strong: int, left: int, bottom: int, right: int, top: int
) -> list[Shapes]:
    ends = [((x, bottom), (x, top)) for x in range(left, right + 1)]
    ends += [((left, y), (right, y)) for y in range(bottom, top + 1)]
    counts = np.array([*range(left, right + 1), *range(bottom, top + 1)], np.int64)
    flat = step * np.array(ends, np.float64).reshape(-1, 2, 2)
    segments = np.concatenate([flat, np.full((len(flat), 2, 1), level)], axis=2)
    main = counts % strong == 0
    return lines(segments[~main], GRID, 1, 0.14) + lines(segments[main], GRID, 1, 0.36)


def cursor(view: View, snap: Snap, colour: Colour = LIVE) -> list[Shapes]:
    """A cross at the snapped point, a square round it if it is on something, and its guides."""
    arms = reach(10) * per_pixel(view, snap.point) * np.eye(3)[:2]
    marks = [[snap.point - arm, snap.point + arm] for arm in arms]
    if snap.to not in ("", "in line"):
        ring = snap.point + 0.7 * np.array([[1, 1], [-1, 1], [-1, -1], [1, -1], [1, 1]]) @ arms
        marks += [[ring[at], ring[at + 1]] for at in range(4)]
    return lines(snap.guides, GUIDE, 1, 0.7) + lines(np.array(marks), colour, 2)


def path_lines(path: Floats, colour: Colour = LIVE) -> list[Shapes]:
    """The line through (k, 3) points."""
    return lines(np.stack([path[:-1], path[1:]], axis=1), colour, 2.5)


def lengths(path: Floats, words: Callable[[float], str], colour: Colour = LIVE) -> list[Label]:
    """The length of each stretch of a (k, 3) path, at its middle. See `typed.length_words`."""
    sizes, middles = norm(np.diff(path, axis=0)), (path[:-1] + path[1:]) / 2
    return [
        Label(tuple(middle), words(float(size)), colour, Rank.LIVE)
        for size, middle in zip(sizes, middles, strict=True)
        if size
    ]


def axis_line(view: View, point: Floats, along: Floats, name: str) -> list[Shapes]:
    """The axis "X", "Y" or "Z" through a point, in Blender's colour for it, across the view."""
    arm = along * 2 * max(view.size) * per_pixel(view, point)
    return lines(np.array([[point - arm, point], [point, point + arm]]), AXES[name], 1.5)
