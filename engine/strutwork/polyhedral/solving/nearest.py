"""The nearest points on a set of segments or triangles."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...arrays import Floats, dot, norm, segment_distance, unit
from ...errors import InputError

_PAIRS_AT_ONCE = 2_000_000


def on_segments(points: Floats, segments: Floats) -> tuple[Floats, Floats]:
    """Each point's nearest on the (s, 2, 3) `segments`, and the unit direction there."""
    places, ends = _nearest(
        points, segments, 2, lambda at, ends: _on_segment(at, ends[:, 0], ends[:, 1])
    )
    return places, unit(ends[:, 1] - ends[:, 0])


def on_triangles(points: Floats, triangles: Floats) -> tuple[Floats, Floats]:
    """Each point's nearest on the (t, 3, 3) `triangles`, and the unit normal there."""
    places, tips = _nearest(points, triangles, 3, on_triangle)
    return places, _normals(tips)


def on_triangle(points: Floats, tips: Floats) -> Floats:
    """The nearest point to each of (k, 3) points on its own one of (k, 3, 3) triangles."""
    ahead, normals = np.roll(tips, -1, axis=1), _normals(tips)
    above = dot(np.cross(ahead - tips, points[:, None] - tips), normals[:, None]).min(axis=1) > 0
    rims = _on_segment(points[:, None], tips, ahead)
    rim = rims[np.arange(len(points)), norm(rims - points[:, None]).argmin(axis=1)]
    below = points - dot(points - tips[:, 0], normals)[:, None] * normals
    return np.where(above[:, None], below, rim)


def _normals(tips: Floats) -> Floats:
    return unit(np.cross(tips[:, 1] - tips[:, 0], tips[:, 2] - tips[:, 0]))


def _on_segment(points: Floats, starts: Floats, ends: Floats) -> Floats:
    return starts + segment_distance(points, starts, ends)[1][..., None] * (ends - starts)


def _nearest(
    points: Floats, pieces: Floats, corners: int, project: Callable[[Floats, Floats], Floats]
) -> tuple[Floats, Floats]:
    """The nearest place and its piece. Bounding spheres rule out most pieces first."""
    pieces = np.asarray(pieces, float)
    if pieces.shape[1:] != (corners, 3) or not len(pieces) or not np.isfinite(pieces).all():
        raise InputError(f"its target needs one or more pieces of {corners} finite points each.")
    centres = pieces.mean(axis=1)
    radii = norm(pieces - centres[:, None]).max(axis=1)
    places, chosen = [], []
    for some in np.array_split(
        points, min(len(points), 1 + len(points) * len(pieces) // _PAIRS_AT_ONCE)
    ):
        away = norm(some[:, None] - centres)
        point, piece = np.nonzero(away - radii <= away.min(axis=1, keepdims=True))
        found = project(some[point], pieces[piece])
        order = np.lexsort((norm(found - some[point]), point))
        best = order[np.unique(point[order], return_index=True)[1]]
        places.append(found[best])
        chosen.append(piece[best])
    return np.concatenate(places), pieces[np.concatenate(chosen)]
