"""A truss's span, its depth and the picked bar's length, as labels that can be clicked."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..scene.units import Units, as_typed
from ..viewport import typed
from ..viewport.dimension import Dimension, dimension_lines, length
from ..viewport.drawing import Label, Shapes
from ..viewport.plane import raised
from .model import Pick

if TYPE_CHECKING:
    from strutwork.truss import Truss

#: Pixels from the truss to its span's line, which is above the loads, and to its depth's.
_ABOVE, _BESIDE = 108, 44


def drawing(
    truss: Truss, held: Pick | None, pixel: float, scale: float, scene: Any
) -> tuple[list[Shapes], list[Label]]:
    """On the plane, where a pixel is `pixel` long, and a length of one is `scale` in the world."""
    (left, foot), (right, top) = truss.nodes.min(axis=0), truss.nodes.max(axis=0)
    times, resize = as_typed(scale), "strutwork.truss_resize"

    def read(context: Any, text: str) -> float:
        return length(context, text) / times

    rows: list[Any] = [
        (Dimension("Span", resize, "span", {}, read), [(left, top), (right, top)], (0, _ABOVE)),
        (
            Dimension("Depth", resize, "depth", {}, read),
            [(left, foot), (left, top)],
            (-_BESIDE, 0),
        ),
    ]
    if held is not None and held.kind == "element" and held.index < len(truss.bars):
        bar = Dimension("Bar", "strutwork.truss_set_length", "length", {"bar": held.index}, read)
        rows.insert(0, (bar, truss.nodes[truss.bars[held.index]], (0, 0)))
    words, metres = typed.length_words(scene), times * Units.of(scene).metres
    shapes, labels = list[Shapes](), list[Label]()
    for dimension, tips, pixels in rows:
        ends, offset = raised(np.array(tips)), raised(pixel * np.array(pixels, float))
        if (size := float(np.linalg.norm(ends[1] - ends[0]))) > 1e-6 * truss.size:
            shapes += dimension_lines(ends[None], offset[None], 6 * pixel) if offset.any() else []
            labels.append(dimension.label(ends.mean(axis=0) + offset, words(size * metres)))
    return shapes, labels
