"""Draws a domain that is known only by trying places: a grid, with its boundary bisected."""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress, pairwise

import numpy as np

from ..arrays import Floats, Mask
from ..progress import Steps
from .batch_motion import Places
from .margins import covers
from .outline import ARC_STEP, Picture, Window, boundary, picture, within
from .shapes import NUDGE, XY, Shape, holds

Test = Callable[[Places], Steps[Mask]]
_CORNERS = (0, 0), (0, 1), (1, 1), (1, 0)


def _pairs(places: object, *shape: int) -> Floats:
    return np.array(places, np.complex128).view(np.float64).reshape(-1, *shape, 2)


def sampled(
    shape: Shape, window: Window, tolerance: float, test: Test, samples: int, known: XY
) -> Steps[Picture]:
    """The places of `shape` that pass `test`, on a grid `samples` wide through a `known` one."""

    def allow(places: Places) -> Steps[Mask]:
        found = covers(shape, places, tolerance)
        if found.any():
            found[found.copy()] = yield from test(places[found])
        return found

    halvings, box = 7 if samples > 32 else 3, window
    # A small domain gets the whole grid to itself.
    for _ in range(3):
        grid = _grid(box, samples, complex(*known))
        inside = (yield from allow(grid.ravel())).reshape(grid.shape)
        # The grid runs through the known place, and so along any line that it lies on.
        aside = NUDGE * (tolerance + 4e-15 * abs(grid)) * np.exp(1j)
        inside &= covers(shape, grid + aside, tolerance) | covers(shape, grid - aside, tolerance)
        pitch, found = abs(grid[0, 1] - grid[0, 0]), grid[inside]
        if not len(found) or max(np.ptp(found.real), np.ptp(found.imag)) > samples * pitch / 2:
            break
        low, high = (_pairs(found).min(axis=0) - 3 * pitch), (_pairs(found).max(axis=0) + 3 * pitch)
        box = low[0], low[1], high[0], high[1]
    triangles, strokes = yield from _contour(grid, inside, allow, halvings)
    pitch = max(window[2] - window[0], window[3] - window[1]) / samples
    strokes += yield from _threads(shape, window, tolerance, allow, pitch / 2, known, halvings)
    dots = [complex(*dot) for dot in picture(shape, window, tolerance, False).dots]
    dots = list(compress(dots, (yield from test(np.array(dots, np.complex128)))))
    if not triangles and not strokes and not dots:
        dots = [complex(*known)]
    return Picture(_pairs(triangles, 3), _pairs(strokes, 2), _pairs([], 2), _pairs(dots), False)


def _grid(window: Window, samples: int, through: complex) -> Places:
    x0, y0, x1, y1 = window
    pitch = max(x1 - x0, y1 - y0) / samples
    x, y = (
        at + pitch * np.arange(np.floor((low - at) / pitch), np.ceil((high - at) / pitch) + 1)
        for at, low, high in ((through.real, x0, x1), (through.imag, y0, y1))
    )
    return x + 1j * y[:, None]


def _edge(inner: Places, outer: Places, allow: Test, halvings: int) -> Steps[Places]:
    for _ in range(halvings if len(inner) else 0):
        middle = (inner + outer) / 2
        found = yield from allow(middle)
        inner, outer = np.where(found, middle, inner), np.where(found, outer, middle)
    return (inner + outer) / 2


def _contour(grid: Places, inside: Mask, allow: Test, halvings: int) -> Steps[tuple[list, list]]:
    """Triangles and boundary strokes, by marching squares."""
    number = np.arange(grid.size).reshape(grid.shape)
    rows, columns = np.subtract(grid.shape, 1)
    cells = np.stack([number[r : rows + r, c : columns + c].ravel() for r, c in _CORNERS], axis=1)
    places, flags = grid.ravel(), inside.ravel()
    counts = flags[cells].sum(axis=1)
    triangles = places[cells[counts == 4][:, [[0, 1, 2], [0, 2, 3]]]].reshape(-1, 3).tolist()
    rings = [list(pairwise([*ring, ring[0]])) for ring in cells[counts % 4 > 0].tolist()]
    cut = list(
        {(a, b) if flags[a] else (b, a) for ring in rings for a, b in ring if flags[a] != flags[b]}
    )
    ends = places[np.array(cut, np.int64).reshape(-1, 2)]
    edge = yield from _edge(ends[:, 0], ends[:, 1], allow, halvings)
    crossing = dict(zip(cut, edge.tolist(), strict=True))
    strokes = []
    for ring in rings:
        # Each corner of the piece, and whether the boundary starts there.
        piece: list[tuple[complex, bool]] = []
        for a, b in ring:
            piece += [(places[a], False)] if flags[a] else []
            if flags[a] != flags[b]:
                piece.append((crossing[(a, b) if flags[a] else (b, a)], flags[a]))
        triangles += [[piece[0][0], a, b] for (a, _), (b, _) in pairwise(piece[1:])]
        strokes += [[a, b] for (a, leaves), (b, _) in pairwise([*piece, piece[0]]) if leaves]
    return triangles, strokes


def _threads(
    shape: Shape,
    window: Window,
    tolerance: float,
    allow: Test,
    pitch: float,
    known: XY,
    halvings: int,
) -> Steps[list[list[complex]]]:
    """The stretches of the shape's lines and arcs without area that pass."""
    strokes = []
    for curve, start, end, closed in boundary(shape, window, tolerance):
        x, y = curve.at((start + end) / 2)
        u, v = np.multiply(curve.normal(x, y), NUDGE * (tolerance + 4e-15 * (abs(x) + abs(y))))
        if not closed or any(holds(shape, x + s * u, y + s * v, tolerance) for s in (1, -1)):
            continue
        step = min(pitch / curve.u, ARC_STEP) if curve.is_circle else pitch
        ts = np.linspace(start, end, int((end - start) / step) + 2)
        if within(window, known) and start < (at := curve.parameter(*known)) < end:
            ts = np.sort(np.append(ts, at))

        def along(ts: Floats, at: Callable[[float], XY] = curve.at) -> Places:
            return np.array([complex(*at(t)) for t in ts.tolist()], np.complex128)

        inside = yield from allow(along(ts))
        spans, flags = np.stack([ts[:-1], ts[1:]], 1), np.stack([inside[:-1], inside[1:]], 1)
        partly = flags[:, 0] != flags[:, 1]
        inner, outer = (spans[partly][flags[partly] == side] for side in (True, False))
        outer = yield from _edge(inner, outer, lambda some: allow(along(some)), 2 * halvings)  # type: ignore[arg-type]
        kept = np.concatenate([spans[flags.all(axis=1)], np.stack([inner, outer], 1)])
        strokes += along(kept.ravel()).reshape(-1, 2).tolist()
    return strokes
