"""Meets goals to full precision with small moves, by the Levenberg–Marquardt method.

Algorithm 1 finds the neighbourhood of a solution well, but gains each further digit slowly.

With the goals' errors e, their gradients J and weights W, and the points' mobilities D, a step is

    (D Jᵀ W J D + μ I) u = −D Jᵀ W e,    Δx = D u

It is kept if it lowers eᵀ W e, and μ then falls tenfold. Otherwise μ rises twentyfold.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats
from ...cholesky import Cholesky
from ...lazy import scipy
from ...progress import Steps
from .goals import Goal, Rows, rows_of

#: Past this much work per factorization, conjugate gradients take its place.
_DIRECT_WORK = 1e9
#: As shares of the model's size: where factorized and where iterated steps stop.
_EXACT, _CLOSE = 1e-14, 3e-7


def least_squares(
    points: Floats, goals: Sequence[Goal], words: str, mobility: Floats | None = None
) -> Steps[Floats]:
    """Points near `points` that meet the goals; where none can, their weighted least squares.

    A point of half the `mobility` moves a quarter as readily.
    """
    size = float(np.linalg.norm(np.ptp(points, axis=0)))
    ease = scipy.sparse.diags(np.ones(points.size) if mobility is None else mobility.repeat(3))

    def rows_at(at: Floats) -> tuple[Rows, float]:
        rows = Rows.stacked([rows_of(goal, at) for goal in goals], at)
        return rows, float(rows.weights @ rows.errors**2)

    (rows, cost), damping, slow = rows_at(points), 0.1, 0
    pattern = abs(rows.matrix).T @ abs(rows.matrix) + scipy.sparse.identity(points.size)
    direct = Cholesky(pattern)
    factorize = direct.work <= _DIRECT_WORK
    for step in range(200):
        if (
            np.abs(rows.errors).max(initial=0.0) <= size * (_EXACT if factorize else _CLOSE)
            or slow > 4
        ):
            break
        yield f"{words}, step {step + 1}"
        roots = np.sqrt(rows.weights / rows.weights.max())
        matrix, errors = (
            (scipy.sparse.diags(roots) @ rows.matrix @ ease).tocsr(),
            roots * rows.errors,
        )
        if factorize:
            normal = matrix.T @ matrix + damping * scipy.sparse.identity(points.size)
            move = direct.factor(normal)(-(matrix.T @ errors))
        else:
            move = scipy.sparse.linalg.lsqr(
                matrix, -errors, damping**0.5, 1e-3, 1e-2, iter_lim=400
            )[0]
        tried = points + (ease @ move).reshape(-1, 3)
        new_rows, new_cost = rows_at(tried)
        slow = slow + 1 if new_cost > 0.99 * cost and (damping < 1e-11 or new_cost >= cost) else 0
        if new_cost < cost:
            points, rows, cost, damping = tried, new_rows, new_cost, max(damping / 10, 1e-14)
        else:
            damping *= 20
    return points
