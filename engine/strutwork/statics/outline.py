"""Cuts a shape, within a window, into the triangles, strokes and dots that show it."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations, pairwise
from math import ceil, dist, sqrt, tau
from typing import NamedTuple, TypeAlias

import numpy as np

from ..arrays import Floats
from .shapes import ABOVE, BELOW, NUDGE, ON, XY, Curve, Shape, crossings, curves, holds

#: Least x and y, then greatest x and y.
Window: TypeAlias = tuple[float, float, float, float]
ARC_STEP = tau / 96


class Piece(NamedTuple):
    """A stretch of a shape's boundary between two parameters; `closed` if it is in the shape."""

    curve: Curve
    start: float
    end: float
    closed: bool


@dataclass(frozen=True, eq=False)
class Picture:
    """(k, 3, 2) `triangles`; (k, 2, 2) `strokes` in a domain, `open_strokes` that bound it
    from outside; and its (k, 2) isolated `dots`. `exact` is false if it was sampled."""

    triangles: Floats
    strokes: Floats
    open_strokes: Floats
    dots: Floats
    exact: bool


def walls(window: Window) -> list[Curve]:
    """The half-planes whose intersection is the window."""
    x0, y0, x1, y1 = window
    rows = (x0, y0, 1.0, 0.0), (x0, y0, 0.0, 1.0), (x1, y1, -1.0, 0.0), (x1, y1, 0.0, -1.0)
    return [Curve(ON | ABOVE, False, *row) for row in rows]


def within(window: Window, point: XY, slack: float = 0.0) -> bool:
    x0, y0, x1, y1 = window
    return x0 - slack <= point[0] <= x1 + slack and y0 - slack <= point[1] <= y1 + slack


def corners(bounds: list[Curve], tolerance: float) -> list[XY]:
    """The crossings of the curves, and the circles that are points."""
    found = [(curve.x, curve.y) for curve in bounds if curve.is_circle and curve.u <= tolerance]
    return found + [p for a, b in combinations(bounds, 2) for p in crossings(a, b, tolerance)]


def boundary(shape: Shape, window: Window, tolerance: float) -> list[Piece]:
    """The shape's edges and its parts without area, inside the window."""
    bounds, pieces = curves(shape), []
    for curve in bounds:
        if curve.is_circle and curve.u <= tolerance:
            continue
        others = bounds + walls(window)
        cuts = {curve.parameter(*p) for other in others for p in crossings(curve, other, tolerance)}
        if curve.is_circle:
            cuts.update(quarter * tau / 4 for quarter in range(5))
        for start, end in pairwise(sorted(cuts)):
            x, y = middle = curve.at((start + end) / 2)
            if not within(window, middle) or dist(middle, curve.at(end)) <= tolerance:
                continue
            step = NUDGE * (tolerance + 4e-15 * (abs(x) + abs(y)))
            u, v = curve.normal(x, y)
            found = [holds(shape, x + s * u, y + s * v, tolerance) for s in (0, step, -step)]
            if any(found) and not all(found):
                pieces.append(Piece(curve, start, end, found[0]))
    return pieces


def _trapezoids(shape: Shape, window: Window, tolerance: float) -> list[list[XY]]:
    """Between two neighbouring corners no curves cross, so one test settles a whole cell."""
    x0, y0, x1, y1 = window
    bounds = curves(shape) + walls(window)
    cuts = {x0, x1} | {x for x, _ in corners(bounds, tolerance)}
    graphs: list[tuple[Curve, int]] = []
    for curve in bounds:
        if curve.is_circle:
            cuts.update(curve.at(step * ARC_STEP)[0] for step in range(49))
            graphs += [(curve, ABOVE), (curve, BELOW)]
        elif abs(curve.v) > 1e-12:
            graphs.append((curve, ON))

    def level(graph: tuple[Curve, int], x: float) -> float:
        curve, half = graph
        if half == ON:
            return curve.y - (x - curve.x) * curve.u / curve.v
        rise = sqrt(max(curve.u**2 - (x - curve.x) ** 2, 0.0))
        return curve.y + (rise if half == ABOVE else -rise)

    cells = []
    for left, right in pairwise(sorted(x for x in cuts if x0 <= x <= x1)):
        if right - left <= tolerance:
            continue
        x = (left + right) / 2
        stack = sorted((level(g, x), g) for g in graphs if g[1] == ON or abs(x - g[0].x) < g[0].u)
        for (low, under), (high, over) in pairwise(stack):
            y = (low + high) / 2
            if high - low > tolerance and y0 < y < y1 and holds(shape, x, y, tolerance):
                ring = (left, under), (right, under), (right, over), (left, over)
                cells.append([(at, level(graph, at)) for at, graph in ring])
    return cells


def picture(shape: Shape, window: Window, tolerance: float, filled: bool = True) -> Picture:
    """The shape, exactly."""
    pieces = boundary(shape, window, tolerance)
    strokes: dict[bool, list[tuple[XY, XY]]] = {True: [], False: []}
    for curve, start, end, closed in pieces:
        steps = ceil((end - start) / ARC_STEP) if curve.is_circle else 1
        strokes[closed] += pairwise(map(curve.at, np.linspace(start, end, steps + 1).tolist()))
    cells = _trapezoids(shape, window, tolerance) if filled else []
    ends = [piece.curve.at(t) for piece in pieces for t in (piece.start, piece.end)]
    dots: list[XY] = []
    step = NUDGE * tolerance
    for x, y in corners(curves(shape), tolerance):
        if (
            within(window, (x, y))
            and holds(shape, x, y, tolerance)
            and not holds(shape, x + 0.6 * step, y + 0.8 * step, tolerance)
            and all(dist((x, y), other) > step for other in ends + dots)
        ):
            dots.append((x, y))
    return Picture(
        np.array(cells).reshape(-1, 4, 2)[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 2),
        np.array(strokes[True]).reshape(-1, 2, 2),
        np.array(strokes[False]).reshape(-1, 2, 2),
        np.array(dots).reshape(-1, 2),
        True,
    )
