"""Reads the default merge distance from the data: its round-off and its gaps."""

from __future__ import annotations

import numpy as np

from ....arrays import Floats, Ints, Mask, dot, norm, offsets, pair_keys, runs
from ....errors import InputError, require_positive
from ....lazy import scipy
from ....polygons import Polygons
from ...solving.nearest import on_triangle
from .contacts import nearby_faces, overlapping
from .defects import MIN_SIZE, check_input
from .soup import Soup, pour, tidy, weld

#: A miss counts as a gap up to this share of the shortest edge at the point that misses.
GAP_SHARE = 0.02
_FLOAT32 = 2.0**-24


def round_off(faces: Polygons, poured: Polygons) -> float:
    """How far rounding may have moved a point: to doubles, to float32, or to a few decimals."""
    values = np.abs(faces.points[faces.corners[:: len(faces.corners) // 20_000 + 1]]).ravel()
    largest, size = float(values.max()), float(norm(np.ptp(poured.points, axis=0)))
    errors = [faces.precision or 0.0]
    if largest < 1e30 and np.array_equal(values, values.astype(np.float32)):
        errors.append(largest * _FLOAT32)
    step = _decimal_step(np.unique(values[values >= largest / 10]))
    # Programs that write few decimals mostly hold float32 behind them.
    behind = min(largest, 4 * size) * _FLOAT32 if step > 1e-10 * size else 0.0
    errors.append(max(step / 2, behind))
    # Anything coarser than this is a designer's round number, not an accident.
    plausible = 1e-3 * float(np.median(poured.edge_lengths))
    return 3**0.5 * max(largest * 2.0**-50, *(e for e in [0.0, *errors] if e <= plausible))


def _decimal_step(values: Floats) -> float:
    """The last decimal place that the values were written to, or 0 if they show none."""
    if not values.any():
        return 0.0
    unexplained = len(values)
    for digits in range(1, 14):
        step = 10.0 ** (np.floor(np.log10(values.max())) + 1 - digits)
        steps = values / step
        off = int((np.abs(steps - np.round(steps)) > 1e-15 * steps).sum())
        if off == 0:
            return float(step) if unexplained >= 8 else 0.0
        unexplained = off
    return 0.0


def weld_gaps(soup: Soup, distance: float) -> tuple[Soup, float]:
    """Weld at `distance`, raised until no two points narrowly miss each other."""
    welded = exact = weld(soup, distance)
    for _ in range(6):
        if len(welded.faces) == 0:
            break
        points, reach = welded.faces.points, _reach(welded.faces)
        tree = scipy.spatial.cKDTree(points)
        gaps, twins = (column[:, 1] for column in tree.query(points, 2))
        gaps = gaps[gaps < np.minimum(reach, reach[np.minimum(twins, len(points) - 1)])]
        if not len(gaps):
            break
        distance = 2 * max(float(gaps.max()), 0.75 * distance)
        welded = weld(exact, distance)
    return welded, distance


def weld_input(faces: Polygons, distance: float | None) -> tuple[Soup, Floats, float, float]:
    """Faces welded and nothing more: the soup, its origin, the merge distance and the round-off."""
    require_positive("merge distance", distance)
    check_input(faces)
    origin = faces.points[faces.corners[0]]
    soup = pour(faces, origin)
    size, precision = float(norm(np.ptp(soup.faces.points, axis=0))), round_off(faces, soup.faces)
    if distance is None:
        soup, distance = weld_gaps(soup, max(3 * precision, 1e-10 * size, MIN_SIZE))
    else:
        soup = weld(soup, max(distance, 1e-14 * size))
    soup = tidy(soup, distance)
    if not len(soup.faces):
        raise InputError(f"No face is wider than the merge distance ({distance:.3g}).")
    return soup, origin, distance, precision


def welded(faces: Polygons, distance: float | None) -> tuple[Polygons, Ints]:
    """The faces over shared points, and each old point's new one; −1 for a point of no face."""
    soup, origin, _, _ = weld_input(faces, distance)
    points, used = soup.faces.points + origin, np.unique(faces.corners)
    numbers = np.full(len(faces.points), -1)
    numbers[used] = scipy.spatial.cKDTree(points).query(faces.points[used])[1]
    return Polygons(points, soup.faces.corners, soup.faces.starts), numbers


def widest_miss(faces: Polygons, loose: Mask, bodies: Ints) -> float:
    """The widest gap between faces that nearly touch.

    Only `loose` faces are tried against all others, and outer faces against other bodies':
    `bodies` is each outer face's body, and −1 for the rest.
    """
    reach = _reach(faces)
    pad = np.maximum.reduceat(reach[faces.corners], faces.starts[:-1])
    a, b = nearby_faces(faces, loose, bodies >= 0, pad)
    apart = loose[a] | loose[b] | (bodies[a] != bodies[b])
    a, b = np.concatenate([a[apart], b[apart]]), np.concatenate([b[apart], a[apart]])
    return max(_corner_miss(faces, a, b, reach), _plane_miss(faces, a, b, reach))


def _plane_miss(faces: Polygons, a: Ints, b: Ints, reach: Floats) -> float:
    """The widest gap between faces that lie across each other, perhaps with no corner inside."""
    parallel = np.abs(dot(faces.normals[a], faces.normals[b])) > 1 - GAP_SHARE**2
    a, b = overlapping(faces, a[parallel], b[parallel], 0.0).T
    at, pair = faces.corners_of(a)
    corners, under = faces.corners[at], b[pair]
    heights = np.abs(dot(faces.points[corners] - faces.centres[under], faces.normals[under]))
    near = np.bincount(pair, heights >= reach[corners], len(a)) == 0
    return float(heights[near[pair]].max(initial=0.0))


def _corner_miss(faces: Polygons, a: Ints, b: Ints, reach: Floats) -> float:
    """The widest gap between a corner of a face `a` and its face `b`."""
    at, pair = faces.corners_of(a)
    keys = np.unique(pair_keys(faces.corners[at], b[pair], len(faces)))
    vertex, face = np.divmod(keys, len(faces))
    heights = np.abs(dot(faces.points[vertex] - faces.centres[face], faces.normals[face]))
    close = heights < reach[vertex] + faces.warps[face]
    vertex, face = vertex[close], face[close]

    triangles, owners = faces.triangles
    order = np.argsort(owners, kind="stable")
    counts = np.bincount(owners, minlength=len(faces))
    at, pair = runs(offsets(counts)[face], counts[face])
    distances = np.full(len(vertex), np.inf)
    tips = faces.points[triangles[order[at]]]
    places = faces.points[vertex[pair]]
    np.minimum.at(distances, pair, norm(on_triangle(places, tips) - places))
    return float(distances[distances < reach[vertex]].max(initial=0.0))


def _reach(faces: Polygons) -> Floats:
    """The widest miss that counts as a gap at each point."""
    shortest = np.full(len(faces.points), np.inf)
    np.minimum.at(shortest, faces.edges.ravel(), np.repeat(faces.edge_lengths, 2))
    return GAP_SHARE * np.where(np.isfinite(shortest), shortest, 0.0)
