"""A sheet of SVG that sets each label where it hides the least."""

from __future__ import annotations

from html import escape

import numpy as np

from ...arrays import Floats, norm, unit
from ..layers import printable

_CELL = 2.0
#: Directions from a point in which its label is tried, the most usual first.
AROUND = np.array([[1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0], [0, -1], [0, 1]], float)


def extent(words: str, size: float) -> Floats:
    """About the width and height of a text."""
    narrow = sum(letter in " ,.fijl" for letter in words)
    return size * np.array([0.63 * len(words) - 0.3 * narrow, 0.95])


class Sheet:
    """Pixels, with y downwards. Labels keep off what is drawn within `width` and `height`."""

    def __init__(self, width: float, height: float) -> None:
        self.parts: list[str] = []
        self._ink = np.zeros((int(width / _CELL) + 1, int(height / _CELL) + 1))

    def line(self, ends: Floats, colour: str, width: float, extra: str = "") -> None:
        (x0, y0), (x1, y1) = ends
        place = f'x1="{x0:.2f}" y1="{y0:.2f}" x2="{x1:.2f}" y2="{y1:.2f}"'
        self.parts.append(f'<line {place} stroke="{colour}" stroke-width="{width:.2f}" {extra}/>')
        steps = np.linspace(ends[0], ends[1], int(norm(ends[1] - ends[0])) + 2)
        self._ink[tuple(self._cells(steps).T)] = 1

    def polygon(self, corners: Floats, fill: str, stroke: str = "none") -> None:
        points = " ".join(f"{x:.2f},{y:.2f}" for x, y in corners)
        self.parts.append(f'<polygon points="{points}" fill="{fill}" stroke="{stroke}"/>')
        self._box(corners.mean(axis=0), np.ptp(corners, axis=0))[:] += 1

    def arrow(self, ends: Floats, colour: str, extra: str = "") -> None:
        span = ends[1] - ends[0]
        back = unit(span) * min(10.0, 0.7 * float(norm(span)))
        self.line(np.array([ends[0], ends[1] - 0.8 * back]), colour, 1.5, extra)
        across = 0.36 * back[::-1] * [1, -1]
        self.polygon(ends[1] - np.array([0 * back, back + across, back - across]), colour)

    def circle(self, centre: Floats, radius: float, stroke: str) -> None:
        x, y = centre
        self.parts.append(
            f'<circle cx="{x:.2f}" cy="{y:.2f}" r="{radius:g}" fill="white" stroke="{stroke}"/>'
        )
        self._box(centre, np.full(2, 2 * radius))[:] += 2

    def text(self, x: float, y: float, words: str, extra: str = "") -> None:
        safe = escape(printable(words))
        self.parts.append(f'<text x="{x:.2f}" y="{y:.2f}" {extra}>{safe}</text>')

    def clearest(self, centres: Floats, size: Floats) -> Floats:
        """The one of (c, 2) centres at which a box hides the least; of equals, the first."""
        costs = [self._box(centre, size + 2).sum() for centre in centres]
        return centres[np.argmin(costs + 0.02 * np.arange(len(costs)))]

    def label(self, centres: Floats, words: str, size: float, extra: str) -> None:
        """A text at the clearest of (c, 2) centres. A line that runs under it is paled."""
        box = extent(words, size)
        x, y = centre = self.clearest(centres, box)
        if (self._box(centre, box - 2) == 1).any():
            (left, top), (wide, high) = centre - box / 2, box
            place = f'x="{left:.2f}" y="{top:.2f}" width="{wide:.2f}" height="{high:.2f}"'
            self.parts.append(f'<rect {place} fill="white" opacity="0.85"/>')
        self._box(centre, box)[:] += 3
        self.text(x, y + 0.36 * size, words, f'font-size="{size:g}" text-anchor="middle" {extra}')

    def label_point(self, point: Floats, words: str, size: float, extra: str) -> None:
        """A text beside a point."""
        half = extent(words, size) / 2
        rings = [point + AROUND * half + unit(AROUND) * gap for gap in (5, 9, 13)]
        self.label(np.concatenate(rings), words, size, extra)

    def label_line(self, ends: Floats, words: str, size: float, extra: str, gap: float) -> None:
        """A text beside a line, near its middle; or none, if there is no room."""
        span = ends[1] - ends[0]
        across = unit(span)[::-1] * [1, -1]
        across *= (gap + np.abs(across) @ extent(words, size) / 2) * (-1 if across[1] > 0 else 1)
        spots = ends[0] + np.array([0.5, 0.4, 0.6, 0.3, 0.7, 0.2, 0.8])[:, None] * span
        centres = np.stack([spots + across, spots - across], 1).reshape(-1, 2)
        best = self.clearest(centres, extent(words, size))
        if self._box(best, extent(words, size) - 2).sum() < 4:
            self.label(best[None], words, size, extra)

    def _cells(self, points: Floats) -> np.ndarray:
        return np.clip(points / _CELL, 0, np.subtract(self._ink.shape, 1)).astype(np.int64)

    def _box(self, centre: Floats, size: Floats) -> Floats:
        (x0, y0), (x1, y1) = self._cells(np.array([centre - size / 2, centre + size / 2]))
        return self._ink[x0 : x1 + 1, y0 : y1 + 1]
