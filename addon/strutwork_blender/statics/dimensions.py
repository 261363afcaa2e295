"""Draws the dimensions of structures and loads, each with a label that can be clicked."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..scene.sources import world_matrix
from ..viewport.drawing import Colour, Label, Rank, Shapes, lines
from ..viewport.plane import pixel_length, raised
from ..viewport.typed import length_words
from ..viewport.view import View
from . import model
from .quantities import metres_of

if TYPE_CHECKING:
    from strutwork.statics.procedures import Dimension

DIMENSION = (0.95, 0.8, 0.55)
#: Pixels from what is measured to its dimension line.
_AWAY = {"span": 84, "level": 56, "length": 50}


class Target(NamedTuple):
    """What a click on a dimension's label changes."""

    part: str
    name: str


def pixel_of(context: Any, obj: Any, view: View | None = None) -> float:
    """A pixel's length in a `view` of the sketch. It is rounded, so that an orbit reuses shapes."""
    layout, view = model.layout_of(obj), view or View.of(context).through(world_matrix(obj))
    pixel = pixel_length(view, np.array([layout.divide, layout.origin[1]]))
    return float(2 ** (round(4 * np.log2(pixel * (context.preferences.system.ui_scale or 1))) / 4))


def in_use(labels: list[Label], live: model.Live, colour: Colour) -> list[Label]:
    """With the label under the pointer lit, and the typed text in the one that is being set."""
    found = []
    for each in labels:
        if each.target in live.typing:
            text = f"{each.target.name.capitalize()} [{live.typing[each.target] or ' type it '}]"
            found.append(replace(each, text=text, colour=colour, rank=Rank.LIVE))
        else:
            found.append(replace(each, colour=colour) if each.target == live.lit else each)
    return found


def drawn(
    context: Any,
    obj: Any,
    found: Iterable[Dimension],
    colour: Colour = DIMENSION,
    rank: Rank = Rank.DIMENSION,
    pixel: float = 0.0,
) -> tuple[list[Shapes], list[Label]]:
    """A span lies on the far side from its structure's rise. One of no length is left out."""
    found, pixel = list(found), pixel or pixel_of(context, obj)
    text, metres = length_words(context.scene), metres_of(context, obj)
    own = {(each.part, each.name): each for each in found}
    strokes, guides, labels = [], [], []
    for each in found:
        a, b = complex(*each.start), complex(*each.end)
        if abs(b - a) < 1e-3 * pixel:
            continue
        way, feet = (b - a) / abs(b - a), [a, b]
        side = -1j * way if way.real > 0 else 1j * way
        shift = _AWAY.get(each.name, 0) * pixel * side
        if each.name == "level":
            span = own[each.part, "span"]
            shift = _AWAY["level"] * pixel * complex(np.sign(span.end[0] - span.start[0]))
        elif each.name == "span":
            high = own.get((each.part, "rise")) or own[each.part, "depth"]
            level, top = own.get((each.part, "level")), complex(*high.end)
            feet[1] = complex(*level.end) if level else b
            # It clears both supports, and a cable or a truss that hangs under them.
            hanging = max(((point - a) / side).real for point in (*feet, top))
            shift += hanging * side
        ends = [a + shift, b + shift]
        tick = 4 * pixel * way * (1 + 1j)
        strokes += [ends, *([end - tick, end + tick] for end in ends)]
        guides += [[foot, end] for foot, end in zip(feet, ends, strict=True) if shift]
        middle = sum(ends) / 2
        words = f"{each.name.capitalize()} {text(each.value * metres)}"
        place = middle.real, middle.imag, 0.0
        labels.append(Label(place, words, colour, rank, Target(each.part, each.name), True))

    def flat(pairs: list[list[complex]]) -> np.ndarray:
        return raised(np.array(pairs, np.complex128).view(np.float64).reshape(-1, 2, 2))

    return lines(flat(guides), colour, 1, 0.25) + lines(flat(strokes), colour, 1, 0.8), labels
