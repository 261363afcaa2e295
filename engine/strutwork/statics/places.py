"""Regions that are one place: compass-and-straightedge constructions, each done in one step.

Points are complex numbers, or arrays of them. A degenerate construction divides by zero.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any


def cross(a: Any, b: Any) -> Any:
    return a.real * b.imag - a.imag * b.real


def _balance(start: Any, tail: Any, head: Any, node: Any, pivot: Any, prop: Any) -> Any:
    return start - 1j * cross(node - pivot, head - tail) / (prop - pivot).conjugate()


def _balance_between(start: Any, tail: Any, head: Any, node: Any, pivot: Any, prop: Any) -> Any:
    between = cross(node - pivot, head - tail) * cross(node - prop, head - tail) < 0
    return start + _balance(0, tail, head, node, pivot, prop) * between


def _lever(start: Any, tail: Any, head: Any, node: Any, before: Any, at: Any, after: Any) -> Any:
    force = head - tail
    slack = 1e-9 * abs(force * (after - before))
    sides = [cross(force, point - node) for point in (at, before, after)]
    here, *beside = (side * (abs(side) > slack) for side in sides)
    a, b = ((side * here <= 0) * side / (side - here + (side == here)) for side in beside)
    return start + force * (a + b - a * b)


PLACES: dict[str, Callable[..., Any]] = {
    "position": lambda a: a,
    "midpoint": lambda a, b: (a + b) / 2,
    "mirror": lambda p, a, b: a + ((p - a) / (b - a)).conjugate() * (b - a),
    "translate": lambda a, u, v: a + (v - u),
    "similar": lambda a, b, u, v, w: a + (b - a) * ((w - u) / (v - u)),
    "lever": _lever,
    "balance": _balance,
    "balance-between": _balance_between,
}


def _stretching(now: Any, before: Any, at: Any) -> Any:
    return now[0] + (at - before[0]) * (abs(now[2] - now[1]) / abs(before[2] - before[1]))


#: Regions that are the whole plane, and carry their point along when their last two points move.
#: Each gives its new place from the region's points now and before, and from its own place before.
MOUNTS: dict[str, Callable[[Any, Any, Any], Any]] = {
    "riding": lambda now, before, at: PLACES["similar"](*now, *before, at),
    "stretching": _stretching,
}
