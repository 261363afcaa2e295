"""The constructions that rules call. Points are complex numbers, and angles are degrees.

A construction with no solution gives its nearest miss or raises; the result is checked afterwards.
A `side` is 1 or −1.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable
from typing import Any

from ..lisp.library import heading
from .axes import Axis, arc


def direction(a: complex, b: complex) -> float:
    return math.degrees(cmath.phase(b - a))


def turn(a: complex, b: complex, c: complex) -> float:
    """The angle at b, anticlockwise from a to c."""
    return math.degrees(cmath.phase((c - b) / (a - b)))


def circles(a: complex, ra: float, b: complex, rb: float, side: float) -> complex:
    """Where two circles meet; side 1 is to the left of a to b."""
    gap = abs(b - a)
    along = (gap + (ra - rb) * (ra + rb) / gap) / 2
    square = (ra - along) * (ra + along)
    across = side * math.sqrt(square) if square > 1e-15 * ra * ra else 0.0
    return a + (b - a) / gap * complex(along, across)


def lines(a: complex, slope_a: float, b: complex, slope_b: float) -> complex:
    u, back = heading(slope_a), heading(-slope_b)
    sine = (u * back).imag
    if abs(sine) < 1e-10:
        raise ZeroDivisionError
    return a + u * (((b - a) * back).imag / sine)


def ray_circle(a: complex, slope: float, centre: complex, radius: float, side: float) -> complex:
    """Where a ray meets a circle; side 1 is the far place. One behind the ray is passed over."""
    u = heading(slope)
    local = (centre - a) / u
    half = math.sqrt(max((radius - local.imag) * (radius + local.imag), 0.0))
    near = local.real - half
    return a + u * (near if side < 0 and near > 1e-9 * radius else local.real + half)


def _on(axis: Axis, offset: float) -> complex:
    return complex(axis.at(axis.parameter(offset)))


def on_arc(a: complex, c: complex, place: tuple[float, ...]) -> complex:
    """`place` is the offset, the bulge and the radius."""
    return _on(arc(a, c, *place[1:]), place[0])


def on_cubic(a: complex, p: complex, q: complex, c: complex, offset: float) -> complex:
    return _on(Axis(a, c, controls=(p, q)), offset)


def carry(point: complex, a: complex, b: complex, to_a: complex, to_b: complex) -> complex:
    """The point after the rigid motion that takes a to `to_a` and turns b towards `to_b`."""
    spin = (to_b - to_a) / (b - a)
    return to_a + (point - a) * spin / abs(spin)


FUNCTIONS: dict[str, Callable[..., Any]] = {
    "xy": complex,
    "x-of": lambda point: point.real,
    "y-of": lambda point: point.imag,
    "span": lambda a, b: abs(b - a),
    "direction": direction,
    "turn": turn,
    "polar": lambda a, slope, length: a + length * heading(slope),
    "towards": lambda a, b, length: a + (b - a) / abs(b - a) * length,
    "circles": circles,
    "lines": lines,
    "ray-circle": ray_circle,
    "on-arc": on_arc,
    "on-cubic": on_cubic,
}
