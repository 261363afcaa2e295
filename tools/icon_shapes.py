"""Simple shapes as coloured triangles, and Blender's file format for a tool's icon.

Places are on a square of 20 by 20, with y upwards. One unit is about a pixel of the toolbar.
Later shapes cover earlier ones.
"""

from __future__ import annotations

import cmath
import math
from itertools import pairwise
from typing import TypeAlias

Triangle: TypeAlias = tuple[str, complex, complex, complex]
Shape: TypeAlias = list[Triangle]

#: As in Blender's own toolbar: what is there, and what is behind it; then what a tool adds,
#: changes, removes and picks.
WHITE, GREY = "e5e5e5", "9b9b9b"
ADD, CHANGE, REMOVE, PICK = "75ffaf", "d9aff5", "f56b5b", "ffb02b"
THIN, THICK = 1.1, 1.8


def _points(xy: tuple[float, ...]) -> list[complex]:
    return list(map(complex, xy[::2], xy[1::2]))


def _fan(colour: str, corners: list[complex]) -> Shape:
    return [(colour, corners[0], a, b) for a, b in pairwise(corners[1:])]


def fill(colour: str, *xy: float) -> Shape:
    """A polygon, all of which can be seen from its first corner."""
    return _fan(colour, _points(xy))


def box(colour: str, left: float, bottom: float, right: float, top: float) -> Shape:
    return fill(colour, left, bottom, right, bottom, right, top, left, top)


def dot(colour: str, x: float, y: float, radius: float = 2.1) -> Shape:
    sides = 16 if radius > 1 else 8
    turns = (2 * math.pi * at / sides for at in range(sides))
    return _fan(colour, [complex(x, y) + cmath.rect(radius, turn) for turn in turns])


def line(colour: str, *xy: float, width: float = THICK) -> Shape:
    """A polyline with round ends and corners."""
    points, shape = _points(xy), []
    for a, b in pairwise(points):
        across = 0.5j * width * (b - a) / abs(b - a)
        shape += _fan(colour, [a - across, b - across, b + across, a + across])
    return shape + [part for at in points for part in dot(colour, at.real, at.imag, width / 2)]


def thin(colour: str, *xy: float) -> Shape:
    return line(colour, *xy, width=THIN)


def dashes(colour: str, x0: float, y0: float, x1: float, y1: float, count: int) -> Shape:
    ends = [
        complex(x0, y0) + complex(x1 - x0, y1 - y0) * at / (2 * count - 1)
        for at in range(2 * count)
    ]
    across = 0.5j * THIN * (ends[1] - ends[0]) / abs(ends[1] - ends[0])
    quads = (
        [a - across, b - across, b + across, a + across]
        for a, b in zip(ends[::2], ends[1::2], strict=True)
    )
    return [part for quad in quads for part in _fan(colour, quad)]


def arrow(colour: str, x0: float, y0: float, x1: float, y1: float, head: float = 5) -> Shape:
    tip = complex(x1, y1)
    back = head * (complex(x0, y0) - tip) / abs(complex(x0, y0) - tip)
    neck = tip + back
    shaft = line(colour, x0, y0, neck.real, neck.imag, width=min(0.36 * head, 2.2))
    return [*shaft, (colour, tip, neck + 0.55j * back, neck - 0.55j * back)]


def arc(x: float, y: float, radius: float, start: float = 0, end: float = 360) -> list[float]:
    """The coordinates of an arc between two angles in degrees, for a line or a fill."""
    steps = max(round(abs(end - start) / 18), 2)
    turns = (math.radians(start + (end - start) * at / steps) for at in range(steps + 1))
    return [v for turn in turns for v in (x + radius * math.cos(turn), y + radius * math.sin(turn))]


def arch(left: float, right: float, base: float, rise: float, steps: int = 8) -> list[float]:
    """The coordinates of a parabola."""
    shares = (at / steps for at in range(steps + 1))
    return [v for s in shares for v in (left + (right - left) * s, base + 4 * rise * s * (1 - s))]


def dumps(shape: Shape) -> bytes:
    """A header, a byte for each coordinate of each triangle, and then RGBA for each corner."""
    places, colours = bytearray(), bytearray()
    for colour, *corners in shape:
        # The hair keeps a half from rounding one way here and another way elsewhere.
        a, b, c = ([round(128 + 8.8 * (v - 10) + 1e-6) for v in (z.real, z.imag)] for z in corners)
        if turn := (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]):
            places += bytes(a + b + c if turn > 0 else a + c + b)
            colours += 3 * bytes.fromhex(f"{colour}ff")
    return b"VCO\x00\xff\xff\x00\x00" + bytes(places + colours)
