"""Algorithm 1 of Nejur and Akbarzadeh: move each vertex by the damped mean of its goals' moves.

Each goal g asks a move m of some vertices, with a weight w. In one step a vertex v moves by

    Δx[v] = Σ w[g] m[g, v] / Σ w[g],  over the goals on v, shortened to `max_move`
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ...arrays import Floats, Sparse, norm
from ...errors import InputError
from ...lazy import scipy
from ...progress import Steps
from .goals import Goal, check_goals

_STEPS_PER_CHECK = 5


def relax(
    points: Floats,
    goals: Sequence[Goal],
    *,
    max_steps: int,
    max_move: float,
    min_move: float,
    done: Callable[[Floats], bool] | None = None,
) -> Steps[Floats]:
    """The (n, 3) `points` after at most `max_steps` steps, none longer than `max_move`.

    It stops early when no point moves by `min_move`, or when `done` accepts the points.
    """
    points = np.array(points, dtype=np.float64)
    check_goals(goals, points)
    gathers = _shares(goals, len(points))
    for step in range(max_steps):
        if step % _STEPS_PER_CHECK == 0:
            if done is not None and done(points):
                break
            yield f"Relaxing, step {step + 1}"
        moves = gathers[0] @ goals[0].moves(points)
        for gather, goal in zip(gathers[1:], goals[1:], strict=True):
            moves += gather @ goal.moves(points)
        sizes = norm(moves)
        largest = sizes.max()
        if not np.isfinite(largest):
            raise InputError("A goal asked for a move that is not a finite number.")
        if largest > max_move:
            moves *= (max_move / np.maximum(sizes, max_move))[:, None]
        points += moves
        if largest < min_move:
            break
    return points


def _shares(goals: Sequence[Goal], count: int) -> list[Sparse]:
    """For each goal, the matrix that adds its moves into each vertex's weighted mean."""
    entries = []
    for goal in goals:
        vertices = np.asarray(goal.vertices)
        weights = np.broadcast_to(np.asarray(goal.weight, np.float64), vertices.shape)
        entries.append((vertices, weights))
    totals = np.sum(
        [np.bincount(vertices, weights, count) for vertices, weights in entries], axis=0
    )
    totals = np.where(totals > 0, totals, 1.0)
    return [
        scipy.sparse.csr_matrix(
            (weights / totals[vertices], (vertices, np.arange(len(vertices)))),
            shape=(count, len(vertices)),
        )
        for vertices, weights in entries
    ]
