"""Drawing and pointing on a work plane, which is z = 0 of a layer's or a view's coordinates."""

from __future__ import annotations

import numpy as np

from strutwork.arrays import Floats, norm

from .drawing import Colour, Shapes, lines, triangles
from .view import View

_TURNS = np.linspace(0, 2 * np.pi, 9)
_DISC = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])[[[0, k, k + 1] for k in range(1, 7)]]
#: Repeats a centre for each corner of a disc's triangles.
_TO_CORNERS = np.tile(np.eye(2, 3), _DISC.size // 2)


def raised(xy: Floats) -> Floats:
    """(..., 2) points as (..., 3)."""
    points = np.zeros((*xy.shape[:-1], 3))
    # A column at a time is several times quicker than a pair at a time.
    points[..., 0], points[..., 1] = xy[..., 0], xy[..., 1]
    return points


def dots(centres: Floats, radius: float, colour: Colour) -> list[Shapes]:
    corners = centres @ _TO_CORNERS
    corners += radius * raised(_DISC).ravel()
    return triangles(corners.reshape(-1, 3, 3), colour)


def flat_arrows(segments: Floats, colour: Colour, pixel: float, width: float = 1.0) -> list[Shapes]:
    """(k, 2, 2) arrows whose heads keep their size on screen, where one pixel is `pixel` long."""
    tips, spans = segments[:, 1], segments[:, 1] - segments[:, 0]
    back = spans * np.minimum(14 * pixel / np.maximum(norm(spans), 1e-300), 0.6)[:, None]
    across = 0.33 * back[:, ::-1] * [1, -1]
    heads = np.stack([tips, tips - back + across, tips - back - across], axis=1)
    return lines(raised(segments), colour, width) + triangles(raised(heads), colour)


def on_plane(view: View, pixel: Floats) -> Floats | None:
    """The (x, y) that shows at a pixel; None if the plane is edge on, or behind the eye."""
    matrix = view.matrix[np.ix_([0, 1, 3], [0, 1, 3])]
    rows = matrix[:2] - np.outer(2 * np.asarray(pixel) / view.size - 1, matrix[2])
    if abs(np.linalg.det(rows[:, :2])) <= 1e-4 * (rows[:, :2] ** 2).sum():
        return None
    xy = np.linalg.solve(rows[:, :2], -rows[:, 2]).astype(np.float64)
    return xy if matrix[2] @ [*xy, 1] > 0 else None


def pixel_length(view: View, at: Floats) -> float:
    """How long one pixel is near a point of the plane."""
    depth = abs(view.matrix[3] @ [*at, 0, 1]) or 1.0
    return float(2 * depth / (view.size[0] * np.linalg.norm(view.matrix[0, :3]) or 1.0))


def nearest_point(view: View, points: Floats, pixel: Floats, radius: float) -> int | None:
    """Which of (k, 2) points shows nearest to a pixel; of several in one place, the first."""
    away = np.nan_to_num(norm(view.project(raised(points)) - pixel), nan=np.inf).round(2)
    return int(away.argmin()) if (away <= radius).any() else None
