"""Polynomials in Bernstein form over a triangle.

Coefficients are flat, row after row: (i, j) belongs to the point ((n−i−j)·A + i·B + j·C) / n.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from math import factorial

import numpy as np

from ..arrays import Floats, Ints
from ..errors import InputError

MAX_ORDER = 20
_MAX_DOUBTFUL = 20_000


def check_order(order: int, least: int = 1) -> None:
    if not least <= order <= MAX_ORDER:
        raise InputError(f"The order must be from {least} to {MAX_ORDER}, not {order}.")


@cache
def powers(order: int) -> Ints:
    """(k, 3) the exponents (n−i−j, i, j) of each coefficient."""
    rows = [(order - i - j, i, j) for i in range(order + 1) for j in range(order + 1 - i)]
    return np.array(rows, np.int64)


def index(order: int, i: Ints, j: Ints) -> Ints:
    """Where coefficient (i, j) stands."""
    return i * (order + 1) - i * (i - 1) // 2 + j


@cache
def raised(order: int) -> Ints:
    """(3, k) for each coefficient of one order lower, its neighbours towards A, B and C."""
    _, i, j = powers(order - 1).T
    return np.stack([index(order, i, j), index(order, i + 1, j), index(order, i, j + 1)])


@cache
def selections(order: int) -> Floats:
    """`raised` as three matrices, which pick those neighbours from all the coefficients."""
    return np.eye(len(powers(order)))[raised(order)]


@cache
def _multinomials(order: int) -> Floats:
    rows = powers(order).tolist()
    return np.array(
        [factorial(order) / factorial(a) / factorial(b) / factorial(c) for a, b, c in rows]
    )


def basis(order: int, weights: Floats) -> Floats:
    """(n, k) the blending functions at (n, 3) barycentric `weights`."""
    table = np.ones((order + 1, 3, len(weights)))
    for power in range(order):
        table[power + 1] = table[power] * weights.T
    a, b, c = powers(order).T
    return (_multinomials(order)[:, None] * table[a, 0] * table[b, 1] * table[c, 2]).T


def recornered(order: int, values: Floats, corners: Floats) -> Floats:
    """The same polynomial over the triangle with the (3, 3) barycentric `corners`: its blossom."""
    table = values[None, :]
    for done in range(1, order + 1):
        # Each row has had `done` arguments put in; it comes from the row with one fewer.
        wanted = powers(done)
        corner = wanted.argmax(axis=1)
        _, i, j = (wanted - np.eye(3, dtype=int)[corner]).T
        parents = table[index(done - 1, i, j)][:, raised(order - done + 1)]
        table = np.einsum("rc,rck->rk", corners[corner], parents)
    return table[:, 0]


def elevated(order: int, values: Floats) -> Floats:
    """The same polynomial, written one order higher."""
    higher = np.zeros(len(powers(order + 1)))
    for corner, places in enumerate(raised(order + 1)):
        higher[places] += values * (powers(order)[:, corner] + 1) / (order + 1)
    return higher


@cache
def interpolation(order: int) -> Floats:
    """(k, k) from a polynomial's values at the control points' places to its coefficients."""
    return np.linalg.inv(basis(order, powers(order) / order))


def place_below(
    function: Callable[[Floats], Floats], order: int, triangles: Floats, floor: float
) -> Floats | None:
    """A place in the (t, 3, 2) triangles where a polynomial is at most `floor`, if there is one.

    A polynomial stays within its coefficients, so only triangles with a low one are divided.
    """
    for _ in range(16):
        if not len(triangles):
            break
        places = powers(order) / order @ triangles
        values = function(places.reshape(-1, 2)).reshape(len(triangles), -1)
        if values.min() <= floor:
            return places.reshape(-1, 2)[values.argmin()]
        doubtful = np.flatnonzero((values @ interpolation(order).T).min(axis=1) <= floor / 2)
        lowest = doubtful[np.argsort(values[doubtful].min(axis=1))[:_MAX_DOUBTFUL]]
        tips = triangles[lowest]
        six = np.concatenate([tips, (tips + np.roll(tips, -1, axis=1)) / 2], axis=1)
        triangles = six[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]].reshape(-1, 3, 2)
    return None
