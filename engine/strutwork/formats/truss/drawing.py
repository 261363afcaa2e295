"""Reads a truss from a drawing, whose blocks help to tell its symbols from its bars."""

from __future__ import annotations

from ...truss import Truss, from_lines
from ..drawing import Drawing
from ..drawing_files import lines_and_blocks


def read_truss(
    drawing: Drawing, merge: float | None = None, dangling: bool = True, symbols: bool = True
) -> Truss:
    """The options are those of `truss.from_lines`."""
    flat = drawing.without_arcs()
    lines, blocks = lines_and_blocks(flat, bool(flat.is_face.any()))
    return from_lines(flat.points, lines, merge, dangling, symbols=symbols, blocks=blocks)
