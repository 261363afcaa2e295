"""Sets each label of a page where it hides the least, and leaves out those that have no room.

The page is a grid of small cells. A label never takes a cell of another label or of anything
solid, such as a support. Of its other places it takes the one with the least ink under it.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, Mask, norm, runs, unit
from ...progress import Steps, stepwise
from .model import Label, Lettering

_CELL = 2.0
#: The share of a label that may lie over lines, and of its surroundings that may be inked.
_HIDDEN, _CROWDED = 0.1, 0.42
#: Only one label in each square of this side is tried, which bounds the work by the page's area.
_SQUARE = 9.0
#: Of so few labels, one may hide twice as much, and stand level beside a line that is too short.
_FEW = 60
_MAX_SAMPLES = 1_000_000
#: Directions from a point in which its label is tried, the most usual first.
_AROUND = np.array([[1, -1], [-1, -1], [1, 1], [-1, 1], [1, 0], [-1, 0], [0, -1], [0, 1]], float)
_SHARES = np.array([0.0, -0.1, 0.1, -0.2, 0.2, -0.3, 0.3])
#: The last resort of a text above a line: so many of its widths along, and of its heights across.
_FURTHER = np.array([[x, y] for y in (-0.7, 0.7, -2, 2, -2.8, 2.8) for x in (0, -0.8, 0.8)])
_WIDTHS = {
    **dict.fromkeys(" ,.:;'!|/fijltI", 0.3),
    **dict.fromkeys('()-"r°²', 0.38),
    **dict.fromkeys("mwMW%@", 0.95),
}


class Placed(NamedTuple):
    """The label `number`, with its middle at `x`, `y`, turned clockwise by `angle` in degrees."""

    number: int
    x: float
    y: float
    angle: float
    text: str


@cache
def _letter_width(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.05
    return _WIDTHS.get(letter, 0.75 if letter.isupper() or not letter.isascii() else 0.59)


def text_width(words: str, size: float) -> float:
    """A little over the width of a text in Helvetica or Arial."""
    return size * sum(map(_letter_width, words))


def extent(words: str, lettering: Lettering) -> tuple[float, float]:
    """The width and the height of a label, with its border."""
    width = text_width(words, lettering.size) * (1.06 if lettering.style == "bold" else 1)
    if lettering.border == "none":
        return width, lettering.size
    height = lettering.size + (6 if lettering.border == "ring" else 2)
    return max(width + 4, height), height


@cache
def _samples(width: int, height: int, step: float) -> Floats:
    """(p, 2) points all over a box round the origin, at most `step` apart."""
    sides = (np.linspace(-side / 2, side / 2, int(side / step) + 2) for side in (width, height))
    return np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, 2)


class Placer:
    """For a panel of `width` and `height` pixels, y downwards. Tell it what is drawn first."""

    def __init__(self, width: float, height: float) -> None:
        shape = int(width / _CELL) + 2, int(height / _CELL) + 2
        self._ink: Mask = np.zeros(shape, bool)
        # The rim is taken, so that no label leaves the panel.
        self._taken: Mask = np.ones(shape, bool)
        self._taken[1:-1, 1:-1] = False
        self._last = np.subtract(shape, 1)

    def ink(self, segments: Floats) -> None:
        """(k, 2, 2) lines, which labels avoid if they can."""
        self._ink[self._under(segments, _CELL)] = True

    def bar(self, segments: Floats) -> None:
        """(k, 2, 2) lines, which no label may cross."""
        self._taken[self._under(segments, _CELL / 2)] = True

    def _under(self, segments: Floats, step: float) -> tuple[Ints, Ints]:
        spans = segments[:, 1] - segments[:, 0]
        lengths = norm(spans)
        step = max(step, lengths.sum() / _MAX_SAMPLES)
        counts = (lengths / step).astype(np.int64) + 2
        steps, owners = runs(np.zeros(len(counts), np.int64), counts)
        points = segments[owners, 0] + (steps / (counts[owners] - 1))[:, None] * spans[owners]
        return self._cells(points)

    def block(self, shapes: Floats) -> None:
        """(k, c, 2) corners of shapes, whose boxes no label may cover."""
        boxes = np.column_stack(
            [*self._cells(shapes.min(axis=1)), *self._cells(shapes.max(axis=1))]
        )
        for x0, y0, x1, y1 in boxes.tolist():
            self._taken[x0 : x1 + 1, y0 : y1 + 1] = True

    @stepwise
    def place(
        self, labels: Sequence[Label], places: Floats, spans: Floats, lettering: Lettering
    ) -> Steps[list[Placed]]:
        """The `labels` that have room, in their order. `places` and `spans` are (k, 2)."""
        found, few = [], len(labels) <= _FEW
        for at in self._worth_trying(labels, places, spans, lettering).tolist():
            label = labels[at]
            yield "placing the labels"
            tries = [(label.text, False), (label.brief, False), (label.brief or label.text, True)]
            for words, far in tries[: 3 if lettering.needed else 2]:
                if words and (
                    spot := self._take(words, places[at], spans[at], lettering, few, far)
                ):
                    found.append(Placed(at, *spot, words))
                    break
        return sorted(found)

    def _take(
        self, words: str, place: Floats, span: Floats, lettering: Lettering, few: bool, far: bool
    ) -> tuple[float, float, float] | None:
        """The middle and the angle of the best free place, near or `far`. It is then taken."""
        width, height = extent(words, lettering)
        short = lettering.where in ("along", "on") and norm(span) < width + lettering.room
        if short and not (lettering.needed or (few and lettering.where == "along")):
            return None
        # Labels that are longer than the panel cannot fit, however they are turned.
        if width > _CELL * np.hypot(*self._last):
            return None
        where = "beside" if short or (far and lettering.where == "on") else lettering.where
        if far and where not in ("above", "beside"):
            return None
        centres, way = _candidates(place, span, width, height, where, lettering.gap)
        turn = np.array([way, [-way[1], way[0]]])
        if far and where == "above":
            centres = place + _FURTHER * [width + 6, height + 3] @ turn
        box = int(width) + 1, int(height)
        cells = self._cells(centres[:, None] + _samples(*box, _CELL) @ turn)
        hidden = self._ink[cells].mean(axis=1)
        free = ~self._taken[cells].any(axis=1)
        if not lettering.needed:
            free &= hidden <= (0.3 if lettering.where == "on" else _HIDDEN * (1 + few))
        if not free.any():
            return None
        centre = centres[np.where(free, hidden + 0.004 * np.arange(len(centres)), np.inf).argmin()]
        cover = _samples(box[0] + 2, box[1] + 1, _CELL / 2) @ turn
        self._taken[self._cells(centre + cover)] = True
        return float(centre[0]), float(centre[1]), float(np.degrees(np.arctan2(way[1], way[0])))

    def _worth_trying(
        self, labels: Sequence[Label], places: Floats, spans: Floats, lettering: Lettering
    ) -> Ints:
        """By rank, less those in a thicket of lines and those that could be taken for another's."""
        hopeful = np.ones(len(places), bool)
        if lettering.where in ("along", "on"):
            hopeful &= norm(spans) > max(lettering.size + lettering.room, 1)
        if lettering.where == "beyond":
            hopeful &= norm(spans) > 1
        if not lettering.needed and len(labels) > _FEW:
            hopeful &= self._crowding[self._cells(places)] < _CROWDED
        order = np.array(sorted(np.flatnonzero(hopeful).tolist(), key=lambda at: -labels[at].rank))
        if not len(order):
            return np.zeros(0, np.int64)
        # Members or nodes that hide each other in this view share a label only if they agree.
        marks = np.round(np.hstack([places, np.abs(spans), spans[:, :1] * spans[:, 1:] > 0]))
        spots = np.unique(marks[order], axis=0, return_inverse=True)[1].ravel().tolist()
        texts: dict[int, dict[str, int]] = {}
        for spot, at in zip(spots, order.tolist(), strict=True):
            texts.setdefault(spot, {}).setdefault(labels[at].text, at)
        kept = [each.values() for each in texts.values() if lettering.needed or len(each) == 1]
        order = order[np.isin(order, [at for each in kept for at in each])]
        if len(order) > 400:
            squares = (places[order] // _SQUARE).astype(np.int64) @ np.array([2**31, 1], np.int64)
            order = order[np.sort(np.unique(squares, return_index=True)[1])]
        return order

    @cached_property
    def _crowding(self) -> Floats:
        """For each cell, the share of those within 16 pixels that have ink."""
        reach, side = 8, 17
        sums = np.pad(self._ink, (reach + 1, reach)).cumsum(axis=0).cumsum(axis=1)
        inked = sums[side:, side:] - sums[:-side, side:] - sums[side:, :-side]
        return (inked + sums[:-side, :-side]) / side**2

    def _cells(self, points: Floats) -> tuple[Ints, Ints]:
        cells = np.minimum(np.maximum(points / _CELL, 0), self._last).astype(np.int64)
        return cells[..., 0], cells[..., 1]


def _candidates(
    place: Floats, span: Floats, width: float, height: float, where: str, gap: float
) -> tuple[Floats, Floats]:
    """(c, 2) middles for a label, the best first; and the direction in which it reads."""
    half, level = np.array([width, height]) / 2, np.array([1.0, 0.0])
    if where == "on":
        return place + _SHARES[:5, None] * span, level
    if where == "beside":
        across = unit(span)[::-1] * [1, -1]
        sides = np.array([across, -across]) * (4 + np.abs(across) @ half)
        return (place + _SHARES[:5, None, None] * span + sides).reshape(-1, 2), level
    if where in ("along", "above"):
        # Text reads from the bottom or the right of the sheet.
        way = unit(span) if span.any() else level
        way = -way if way[0] < -1e-4 or (way[0] < 1e-4 and way[1] > 0) else way
        up = np.array([way[1], -way[0]])
        if where == "along":
            slides, gaps = _SHARES * norm(span), np.array([1, -1]) * (half[1] + gap)
        else:
            slides = np.array([0, -0.15, 0.15, -0.3, 0.3, -0.5, 0.5]) * (width + 6)
            gaps = np.array([1, -1, 1.7, -1.7, 3, -3]) * (half[1] + 3)
        centres = place + gaps[:, None, None] * up + slides[:, None] * way
        return (centres.swapaxes(0, 1) if where == "along" else centres).reshape(-1, 2), way
    if where == "at":
        nudges = [np.zeros((1, 2)), *(step * _AROUND for step in (4, 9, 16))]
        return place + np.concatenate(nudges), level
    rings = [_AROUND * half + unit(_AROUND) * away for away in (6, 10, 15)]
    if where == "beyond" and span.any():
        way = unit(span)
        rings.insert(0, way[None] * (4 + np.abs(way) @ half))
    return place + np.concatenate(rings), level
