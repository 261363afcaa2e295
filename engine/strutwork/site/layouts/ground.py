"""The least truss among all the members that could join given nodes.

Members are added only as they are needed (Gilbert and Tyas, "Layout optimization of large-scale
pin-jointed frames"): one is worth adding if the virtual displacements strain it by more than its
cost. When none is, the truss is the least of them all.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...arrays import Floats, Ints, dot, norm, unit
from ...errors import InputError
from ...lazy import scipy
from ...progress import Steps
from .space import Space
from .trial import Costs, Extras, Trial, least_forces

#: The cost of leaving a unit of load where it is, against carrying it across the whole space.
_PENALTY = 1e3
_ROUNDS = 40


def _pairs(nodes: Floats) -> Ints:
    """Each pair of the sorted nodes with no other between them."""
    pairs = np.column_stack(np.triu_indices(len(nodes), 1)).astype(np.int64)
    ways = unit(nodes[pairs[:, 1]] - nodes[pairs[:, 0]])
    keys = pairs[:, 0] * 16.0 + ways @ np.sqrt([2, 3, 5])[: nodes.shape[1]]
    keys = np.round(keys * 1e10).astype(np.int64)
    return pairs[np.sort(np.unique(keys, return_index=True)[1])]


def _unplaced(trial: Trial, costs: Costs) -> tuple[Extras, Ints]:
    """Unknowns for the part of each load that is not carried, and each one's place in `loads`."""
    free = np.flatnonzero(np.broadcast_to(~trial.fixed, trial.loads.shape))
    loads = trial.loads.ravel()[free]
    rows = np.flatnonzero(loads)
    values = np.sign(loads[rows])
    columns = scipy.sparse.csr_matrix(
        (values, (rows, np.arange(len(rows)))), (len(free), len(rows))
    )
    prices = np.full(len(rows), _PENALTY * max(costs[0], costs[1] or 0.0))
    bounds = np.tile([0, np.inf], (len(rows), 1))
    return Extras(columns, prices, bounds), free[rows]


def least_truss(space: Space, ground: Trial, costs: Costs) -> Steps[tuple[Trial, Floats]]:
    """The truss on the nodes of `ground`, and the (c, n, d) loads that no truss there can carry."""
    nodes, pairs = ground.nodes, _pairs(ground.nodes)
    spans = nodes[pairs[:, 1]] - nodes[pairs[:, 0]]
    lengths, d = norm(spans), nodes.shape[1]
    reach = scipy.spatial.cKDTree(nodes).query(nodes, min(2 * d * d + 1, len(nodes)))[0][:, -1]
    used = lengths <= 1.001 * np.minimum(reach, 1.6 * space.size)[pairs].max(axis=1)
    used[used] = space.holds(nodes[pairs[used]])
    barred = np.zeros(len(pairs), bool)
    extras, places = _unplaced(ground, costs)

    def solve(chosen: Ints, central: bool) -> tuple[Floats, Floats, Floats]:
        trial = ground.widened(pairs[chosen])
        # Of equally light trusses, the one with the fewest members is wanted.
        weights = trial.lengths + (0 if central else 1e-4 * space.size)
        found = least_forces(trial, costs, weights, extras, central)
        if found is None and central:
            found = least_forces(trial, costs, weights, extras)
        if found is None:
            raise InputError(
                "The solver gave up on this layout. Use a larger size or fewer load cases."
            )
        return found

    volume = np.inf
    for turn in range(_ROUNDS):
        yield f"Choosing members, round {turn + 1}: {used.sum():,} of {len(pairs):,}"
        chosen = np.flatnonzero(used)
        forces, dropped, moves = solve(chosen, central=True)
        before, volume = volume, replace(ground.widened(pairs[chosen]), forces=forces).volume(costs)
        # What is left to gain now is less than moving the nodes will.
        if abs(before - volume) < 5e-4 * volume and dropped.max() < 1e-5 and turn > 3:
            break
        gains = np.zeros(len(pairs))
        for move in moves:
            strains = dot(move[pairs[:, 1]] - move[pairs[:, 0]], spans) / lengths**2
            gains += np.maximum(-strains / costs[0], strains / costs[1] if costs[1] else 0)
        # Each member that is left out could lower the volume by no more than its excess.
        wanted = np.flatnonzero((gains > 1.002) & ~used & ~barred)
        wanted, most = wanted[np.argsort(-gains[wanted], kind="stable")], d * len(nodes)
        added = 0
        for some in np.array_split(wanted, len(wanted) // most + 1):
            within = space.holds(nodes[pairs[some]])
            used[some[within]], barred[some[~within]] = True, True
            if (added := added + within.sum()) >= 0.7 * most:
                break
        if not added:
            break
        if turn < 12 and dropped.max(initial=0.0) < 1e-5:
            # Members far from earning their cost only slow the solver down.
            idle = gains[chosen] < 0.8
            used[chosen[idle & (lengths[chosen] > 1.5 * space.size)]] = False
    yield "Choosing the simplest of the lightest"
    sizes, missed = np.abs(forces).max(axis=0), dropped.sum()
    for some in (chosen[sizes >= 1e-5 * sizes.max()], chosen):
        forces, dropped, _ = solve(some, central=False)
        if dropped.sum() <= 1e-7 or dropped.sum() <= missed * 1.001 > 1e-3:
            break
    unplaced = np.zeros(ground.loads.shape)
    unplaced.flat[places] = np.sign(ground.loads.flat[places]) * dropped * (dropped > 1e-7)
    return replace(ground, loads=ground.loads - unplaced).joined(pairs[some], forces), unplaced
