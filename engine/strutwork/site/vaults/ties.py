"""Takes the thrust off supports that slide: by ties between them, and by the vault's own forces."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints, Mask, Sparse, dot, norm
from ...lazy import scipy
from ..paths import turns
from .net import Net
from .plan import Plan

#: A support may tie back to every other up to this many; past it, to those that it pushes away.
_ALL_PAIRS = 150


def _feet(plan: Plan) -> Ints:
    points = plan.faces.points[:, :2]
    loops = [plan.faces.corners[loop] for loop in plan.rim]
    outer = max(loops, key=lambda loop: float(np.ptp(points[loop], axis=0).max()))
    return outer[plan.held[outer]]


def ring(plan: Plan) -> Ints:
    """(k, 2) each support on the outline, and the next one round it."""
    feet = _feet(plan)
    return np.sort(np.column_stack([feet, np.roll(feet, -1)]))


def is_convex(plan: Plan) -> bool:
    """Whether a tie round the edge turns at every support, as it must to take each one's thrust."""
    return bool((turns(plan.faces.points[_feet(plan), :2]) > 1e-6).all())


def _equilibrium(pairs: Ints, points: Floats) -> Sparse:
    """(2n, k) what a force density of 1 in compression does to the nodes, in plan."""
    spans = points[pairs[:, 1]] - points[pairs[:, 0]]
    rows = 2 * pairs[:, :, None] + np.arange(2)
    columns = np.repeat(np.arange(len(pairs)), 4)
    values = np.stack([-spans, spans], axis=1).ravel()
    return scipy.sparse.csr_matrix((values, (rows.ravel(), columns)), (points.size, len(pairs)))


def relieved(
    net: Net, points: Floats, densities: Floats, sliding: Mask, ties: Ints, yielding: float
) -> Floats | None:
    """Densities near these that leave no thrust along the (n, 2) `sliding` axes of the supports,
    but for what the (k, 2) `ties` can take. None if there are none.

    It is Newton's method on the logarithms of the densities, in which the nodes give way by
    the strain `yielding` for each unit of those.
    """
    sparse, count = scipy.sparse, len(densities)
    rows = np.flatnonzero((net.free[:, None] | sliding).ravel())
    moving = np.repeat(net.free, 2)[rows]
    pairs, start = np.vstack([net.members, ties]), points
    every, live = np.append(densities, np.zeros(len(ties))), densities > 0
    for turn in range(40):
        points = points - net.responder(every[:count])(net.pushes(every[:count], points))
        matrix = _equilibrium(pairs, points)[rows]
        if not turn and len(ties):
            thrusts, tying = matrix @ every, matrix[:, count:]
            fitted = sparse.linalg.lsqr(tying, thrusts)[0]
            every[count:] = -np.maximum(fitted, 0.1 * np.abs(fitted).mean())
        left = matrix @ every
        spans = points[pairs[:, 1]] - points[pairs[:, 0]]
        if np.abs(left).max() <= 1e-12 * (np.abs(every) * norm(spans)).max():
            near = norm(points - start).max() < 0.06 * np.ptp(start, axis=0).max()
            return every[:count] if near else None
        # Short members, and those that are going slack, are spared.
        squares = np.maximum(dot(spans, spans), np.median(dot(spans, spans)))
        squares[:count] *= np.maximum(densities / np.maximum(every[:count], 1e-300), 1) ** 2 + ~live
        laplacian = sparse.kron(net.ends @ sparse.diags(every[:count]) @ net.spans, np.eye(2))
        give = laplacian.tocsr()[rows][:, rows] @ sparse.diags(yielding * moving)
        stiffness = matrix @ sparse.diags(np.abs(every) / squares) @ matrix.T + give
        stiffness += sparse.identity(len(rows)) * (1e-10 * np.abs(every).mean())
        moves = sparse.linalg.splu(stiffness.tocsc()).solve(-left)
        changes = np.sign(every) * (matrix.T @ moves) / squares
        every = every * np.exp(changes / max(1.0, float(np.abs(changes).max())))
        if np.abs(np.log(every[:count][live] / densities[live])).max() > 4:
            break
    return None


def tie_densities(points: Floats, thrusts: Floats, plan: Plan) -> tuple[Ints, Floats]:
    """(k, 2) ties between the supports that balance their (n, 2) `thrusts`, and their densities.

    Short ties are preferred, so those round the edge come first. If a net in compression gives the
    thrusts, such ties exist (Bouchitté, Mattei, Milton and Seppecher, "On the forces that cable
    webs under tension can support and how to design cable webs to channel stresses").
    """
    feet = np.flatnonzero(plan.held)
    rows, scale = (2 * feet[:, None] + np.arange(2)).ravel(), float(np.abs(thrusts[feet]).max())
    wanted, width = thrusts[feet].ravel() / scale, float(np.ptp(points, axis=0).max())
    every = feet[np.column_stack(np.triu_indices(len(feet), 1))]
    pairs = ring(plan)
    for widened in (False, True):
        if widened:
            pairs = np.unique(np.vstack([pairs, _likely(every, feet, points, thrusts)]), axis=0)
        matrix = _equilibrium(pairs, points / width)[rows]
        lengths = norm(points[pairs[:, 1]] - points[pairs[:, 0]]) / width
        chosen: Ints = np.arange(len(pairs))
        if widened:
            slack = scipy.sparse.identity(len(rows))
            found = scipy.optimize.linprog(
                np.append(lengths**3, np.full(2 * len(rows), 1e3)),
                A_eq=scipy.sparse.hstack([matrix, slack, -slack]),
                b_eq=wanted,
                options={"primal_feasibility_tolerance": 1e-10},
            )
            chosen = np.flatnonzero(found.x[: len(pairs)] * lengths > 1e-11)
        dense = matrix[:, chosen].toarray()
        values = np.linalg.lstsq(dense, wanted, rcond=None)[0]
        if np.abs(dense @ values - wanted).max() < 1e-10 and values.min(initial=0.0) > -1e-10:
            break
    kept = values * lengths[chosen] > 1e-11
    return pairs[chosen[kept]], values[kept] * scale / width


def _likely(pairs: Ints, feet: Ints, points: Floats, thrusts: Floats) -> Ints:
    """The pairs worth trying: of many, those that lie most nearly along a thrust."""
    if len(feet) <= _ALL_PAIRS:
        return pairs
    spans = points[pairs[:, 1]] - points[pairs[:, 0]]
    sizes = np.maximum(norm(thrusts), 1e-300)
    fits = np.maximum(
        *(s * dot(spans, thrusts[e]) / sizes[e] for s, e in zip((-1, 1), pairs.T, strict=True))
    )
    return pairs[np.argsort(-fits / norm(spans), kind="stable")[: _ALL_PAIRS**2]]
