"""Sets a view's labels clear of each other and of the supports, and leaves out those with no room.

The most important label chooses first, from a few places round its point. A label keeps its place
for as long as that is free, and takes another only if it has room to spare there, so nothing
flickers as the view moves. It needs no Blender.

The placer of SVG and DXF weighs the ink under each turned label, which takes too long for a redraw.
Here labels are level, so a row of the screen is one integer with a bit for each pixel.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from strutwork.arrays import Floats

from ..scene.figures import force_in
from .drawing import Colour, Label, Layer, Rank, Style
from .regions import Box
from .view import View

#: Pixels at an interface scale of 1: a line of text, and the backing beside it and above it.
LINE, PAD_X, PAD_Y = 19, 5, 1
#: A row of the board; the gap between labels; and the room to spare that a new place must have.
_ROW, _GAP, _SPARE = 3, 3, 6
#: Of labels of one colour and rank whose points are nearer than this, only the first is shown.
_CROWD = 14
#: A line in the supports' colour that is longer than this is a member or an arrow, not a symbol.
_SYMBOL = 60
#: Half the side of the square that is kept clear round a handle.
_HANDLE = 4
#: So many faults and picked things are shown at any cost; and supports are merged to so many boxes.
_URGENT, _SOLIDS = 24, 150

#: A place is the label's corner from its point: shares of its width and its height, and pixels.
_BESIDE = (
    *((0, 0, 6, 8), (-1, 0, -6, 8), (0, -1, 6, -8), (-1, -1, -6, -8)),
    *((-0.5, 0, 0, 10), (-0.5, -1, 0, -10), (0, -0.5, 18, 0), (-1, -0.5, -18, 0)),
)
_CENTRED = (
    *((-0.5, -0.5, 0, 0), (-0.5, -0.5, 0, 7), (-0.5, -0.5, 0, -7)),
    *((-0.5, 0, 0, 3), (-0.5, -1, 0, -3), (0, -0.5, 3, 0), (-1, -0.5, -3, 0)),
)
_WAYS = (0, 1), (0, -1), (1, 0), (-1, 0), (1, 1), (-1, 1), (1, -1), (-1, -1)
_RINGS = 30, 56, 84


class Placed(NamedTuple):
    """A label in its box. If that is `far` from the label's `pixel`, a line should join them."""

    label: Label
    box: Box
    pixel: tuple[float, float]
    far: bool


@dataclass(frozen=True)
class Screen:
    """Labels stay in the `free` box and off the `covered` ones. `width` measures a line of text."""

    view: View
    free: Box
    width: Callable[[str, float], float]
    covered: Sequence[Box] = ()
    scale: float = 1.0


@dataclass(frozen=True)
class Layout:
    """The labels that show. `places` has the number of each one's place, or -1 if it is hidden.

    It goes by point and by text, since a drag changes the one and a change of load the other.
    """

    placed: list[Placed] = field(default_factory=list)
    places: dict[object, int] = field(default_factory=dict)

    def at(self, pixel: Sequence[float] | Floats) -> Label | None:
        """The label at a pixel, if it has a target."""
        x, y = pixel
        for label, (left, bottom, right, top), _, _ in self.placed:
            if label.target is not None and left <= x <= right and bottom <= y <= top:
                return label
        return None


class _Board:
    """`rows[r]` has a bit for each column where a box `tall` rows high cannot stand on row r."""

    def __init__(self, rows: list[int], tall: int, step: float) -> None:
        self.rows, self.tall, self.step = rows, tall, step

    def take(self, left: float, bottom: float, right: float, top: float) -> None:
        start, rows = max(int(left), 0), self.rows
        bits = (1 << max(int(right) + 1 - start, 0)) - 1 << start
        first, last = int(bottom / self.step) - self.tall + 1, int(top / self.step)
        for row in range(max(first, 0), min(last + 1, len(rows))):
            rows[row] |= bits


class _Shape(NamedTuple):
    """A label's size and its places, of which the first few are `near`.

    `tight` and `roomy` are the bits and the rows that must be free, without and with room to spare.
    """

    width: int
    height: int
    places: tuple[tuple[int, int], ...]
    near: int
    tight: tuple[int, tuple[int, ...]]
    roomy: tuple[int, tuple[int, ...]]


def _tall(height: float, scale: float) -> int:
    return math.ceil(height / (_ROW * scale)) + 1


@lru_cache(maxsize=4096)
def _shape(
    text: str, centred: bool, rings: int, scale: float, measure: Callable[[str, float], float]
) -> _Shape:
    lines = text.split("\n")
    width = math.ceil(max(measure(line, scale) for line in lines) + 2 * PAD_X * scale)
    height = math.ceil((LINE * len(lines) + 2 * PAD_Y) * scale)
    near = _CENTRED if centred else _BESIDE
    far = [((x - 1) / 2, (y - 1) / 2, x * r, y * r) for r in _RINGS[:rings] for x, y in _WAYS]
    places = tuple(
        (round(u * width + x * scale), round(v * height + y * scale))
        for u, v, x, y in (*near, *far)
    )
    line = _tall(math.ceil((LINE + 2 * PAD_Y) * scale), scale)
    last, spare = _tall(height, scale) - line, _SPARE // _ROW
    tight = (1 << width + 1) - 1, (*range(0, last, line), last)
    wider = (1 << width + 1 + 2 * int(_SPARE * scale)) - 1
    roomy = wider, (*range(-spare, last + spare, line), last + spare)
    return _Shape(width, height, places, len(near), tight, roomy)


def lay_out(
    layers: Sequence[Layer], screen: Screen, style: Style, before: Layout | None = None
) -> Layout:
    """Where the layers' labels go. `before` is this view's last layout."""
    wanted = _by_importance(layers, screen, style)
    if not wanted:
        return Layout()
    scale, ceiling = screen.scale, screen.free[3]
    step, gap, spare, reach = _ROW * scale, _GAP * scale, int(_SPARE * scale), _CROWD * scale
    count, tall = int(ceiling / step) + 8, _tall(math.ceil((LINE + 2 * PAD_Y) * scale), scale)
    # One board is without the supports, for a label that must show and has no other place.
    bare = _Board([0] * count, tall, step)
    for box in screen.covered:
        bare.take(*box)
    board = _Board(bare.rows.copy(), tall, step)
    for box in _solids(layers, screen, style).tolist():
        board.take(*box)
    crowds: dict[tuple[Colour, int], _Board] = {}
    points: set[tuple[float, ...]] = set()
    last, found = ({} if before is None else before.places), Layout()
    for order, (label, rank, x, y) in enumerate(wanted):
        was = last.get(label.point)
        was = last.get(label.text) if was is None else was
        if label.point in found.places:
            was = last.get((label.point, label.text), was)
            names: tuple[object, ...] = ((label.point, label.text),)
        else:
            names = label.point, label.text
        for name in names:
            found.places.setdefault(name, -1)
        urgent, crowd = rank >= Rank.FAULT and order < _URGENT, crowds.get((label.colour, rank))
        if crowd is not None and not urgent and label.point not in points:
            row, rows = int(y / step), crowd.rows
            if was == -1:
                if (rows[max(row - 2, 0)] | rows[row + 2]) >> max(x - spare, 0) & (4**spare - 1):
                    continue
            elif rows[row] >> x & 1:
                continue
        rings = (len(_RINGS) if order < _URGENT else 1) * (rank >= Rank.DIMENSION)
        shape = _shape(label.text, label.centred, rings, scale, screen.width)
        spot = _first_free(board, shape, x, y, screen, was, urgent)
        if spot is None and rings:
            spot = _first_free(bare, shape, x, y, screen, None if urgent else was, urgent)
        if spot is None:
            continue
        place, left, bottom = spot
        right, top = left + shape.width, bottom + shape.height
        for each in (board, bare) if rings else (board,):
            each.take(left - gap, bottom - gap, right + gap, top + gap)
        if crowd is None:
            crowd = crowds[label.colour, rank] = _Board([0] * count, 1, step)
        crowd.take(x - reach, y - reach, x + reach, y + reach)
        points.add(label.point)
        for name in names:
            found.places[name] = place
        found.placed.append(Placed(label, (left, bottom, right, top), (x, y), place >= shape.near))
    return found


def _first_free(
    board: _Board, shape: _Shape, x: int, y: int, screen: Screen, was: int | None, slide: bool
) -> tuple[int, int, int] | None:
    """A place's number and its corner. With `slide`, one that leaves the screen is pushed back."""
    rows, step, spare = board.rows, board.step, int(_SPARE * screen.scale)
    x0, y0, x1, y1 = screen.free
    x1, y1 = x1 - shape.width, y1 - shape.height
    for place, (across, up) in enumerate(shape.places):
        left, bottom = x + across, y + up
        (bits, tested), more = (shape.tight, 0) if was in (None, place) else (shape.roomy, spare)
        if not (x0 + more <= left <= x1 - more and y0 + more <= bottom <= y1 - more):
            if not slide or y1 < y0:
                continue
            left, bottom = int(max(min(left, x1), x0)), int(max(min(bottom, y1), y0))
            (bits, tested), more = shape.tight, 0
        row, bits = int(bottom / step), bits << left - more
        for each in tested:
            if rows[row + each] & bits:
                break
        else:
            return place, left, bottom
    return None


def _by_importance(
    layers: Sequence[Layer], screen: Screen, style: Style
) -> list[tuple[Label, int, int, int]]:
    """The labels whose points can be seen, each with its rank and its pixel."""
    x0, y0, x1, y1 = screen.free
    by_colour = {style.fault: Rank.FAULT, style.highlight: Rank.PICKED}
    by_colour.setdefault(Style.highlight, Rank.PICKED)
    ranks: dict[int, list[tuple[Label, int, int, int]]] = {}
    for layer in layers:
        if labels := layer.labels:
            pixels = screen.view.through(layer.matrix).project(np.array([e.point for e in labels]))
            seen = np.flatnonzero(((pixels >= (x0, y0)) & (pixels <= (x1, y1))).all(axis=1))
            whole = pixels[seen].round().astype(np.int64).tolist()
            for at, (x, y) in zip(seen.tolist(), whole, strict=True):
                label = labels[at]
                rank = by_colour.get(label.colour, Rank.PLAIN) if label.rank is None else label.rank
                if label.text:
                    ranks.setdefault(rank, []).append((label, rank, x, y))
    return [
        each
        for rank in sorted(ranks, reverse=True)
        for each in sorted(ranks[rank], key=lambda each: -_size(each[0].text))
    ]


@lru_cache(maxsize=4096)
def _size(text: str) -> float:
    """Names and notes go before forces."""
    return math.inf if (force := force_in(text)) is None else force


def _solids(layers: Sequence[Layer], screen: Screen, style: Style) -> Floats:
    """(k, 4) boxes round handles, and round triangles and short lines in the supports' colour."""
    found: list[Floats] = [np.zeros((0, 4))]
    for layer in layers:
        if layer.handles is not None:
            pixels = screen.view.through(layer.matrix).project(layer.handles)
            pixels = pixels[((pixels >= 0) & (pixels <= screen.view.size)).all(axis=1)]
            found.append(np.tile(pixels, 2) + _HANDLE * screen.scale * np.array([-1, -1, 1, 1]))
        parts = [part for each in layer.shapes if len(part := each.coloured(style.reaction))]
        if parts:
            view = screen.view.through(layer.matrix)
            for corners in (2, 3):
                if alike := [part for part in parts if part.shape[1] == corners]:
                    pixels = view.project(np.concatenate(alike).swapaxes(0, 1))
                    low, high = pixels.min(axis=0), pixels.max(axis=0)
                    kept = (high >= 0) & (low <= view.size)
                    kept &= (high - low <= _SYMBOL * screen.scale) | (corners == 3)
                    found.append(np.hstack([low, high])[kept[:, 0] & kept[:, 1]])
    boxes = np.clip(np.concatenate(found), 0, np.tile(screen.view.size, 2))
    cell, weights = 2, np.array([2**45, 2**30, 2**15, 1], np.int64)
    while len(boxes) > _SOLIDS:
        cell *= 2
        cells = np.hstack([np.floor(boxes[:, :2] / cell), np.ceil(boxes[:, 2:] / cell)])
        boxes = cell * cells[np.unique(cells.astype(np.int64) @ weights, return_index=True)[1]]
    return boxes
