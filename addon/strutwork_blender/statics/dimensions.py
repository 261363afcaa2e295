"""Draws the dimensions of structures and loads, each with a label that can be clicked."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork.arrays import Floats

from ..scene.sources import world_matrix
from ..viewport import dimension
from ..viewport.drawing import Label, Shapes, lines
from ..viewport.plane import pixel_length, raised
from ..viewport.typed import length_words
from ..viewport.view import View, reach
from . import model
from .quantities import metres_of

if TYPE_CHECKING:
    from strutwork.statics.procedures import Dimension

#: Pixels from what is measured to its dimension line.
_AWAY = {"span": 84, "level": 60, "length": 64}


def pixel_of(context: Any, obj: Any, view: View | None = None) -> float:
    """A pixel's length in a `view` of the sketch. It is rounded, so that an orbit reuses shapes."""
    layout, view = model.layout_of(obj), view or View.of(context).through(world_matrix(obj))
    pixel = reach(1) * pixel_length(view, np.array([layout.divide, layout.origin[1]]))
    return float(2 ** (round(4 * np.log2(pixel)) / 4))


def _spatial(points: Any) -> Floats:
    flat = np.asarray(points, np.complex128)
    return raised(np.stack([flat.real, flat.imag], axis=-1))


def drawn(
    context: Any, obj: Any, found: Iterable[Dimension], pixel: float
) -> tuple[list[Shapes], list[Label]]:
    """A span lies under its structure, a level beside it, and a load's length over the load."""
    own = {(each.part, each.name): each for each in found}
    words, metres = length_words(context.scene), metres_of(context, obj)
    ends, shifts, guides, labels = [], [], [], []
    for each in own.values():
        a, b = complex(*each.start), complex(*each.end)
        if a == b and each.name != "level":
            continue
        way, feet = (b - a) / abs(b - a) if a != b else 1j, [a, b]
        side, away = -1j * way if way.real > 0 else 1j * way, _AWAY.get(each.name, 1e-3) * pixel
        if each.name == "length":
            side = -side
        elif each.name == "level":
            span = own[each.part, "span"]
            side = complex(np.sign(span.end[0] - span.start[0]))
        elif each.name == "span":
            high = own.get((each.part, "rise")) or own[each.part, "depth"]
            level = own.get((each.part, "level"))
            feet[1] = complex(*level.end) if level else b
            # It clears both supports, and a cable or a truss that hangs under them.
            away += max(((point - a) / side).real for point in (*feet, complex(*high.end)))
        shift, name = away * side, each.name.capitalize()
        ends.append([a, b])
        shifts.append(shift)
        guides += [[feet[0], a + shift], [feet[1], b + shift]]
        given = {"part": each.part, "dimension": name.upper()}
        target = dimension.Dimension(name, "strutwork.statics_set_dimension", "value", given)
        text = f"{name} {words(round(each.value * metres, 9) + 0.0)}"
        labels.append(target.label(_spatial((a + b) / 2 + shift), text))
    if not ends:
        return [], []
    shapes = dimension.dimension_lines(_spatial(ends), _spatial(shifts), 4 * pixel)
    return lines(_spatial(guides), dimension.COLOUR, 1, 0.15) + shapes, labels
