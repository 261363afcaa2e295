"""Decides what a drawing leaves open: which lines are reactions, and which are independent.

With the equilibrium matrix A, there are columns(A) − rank(A) independent forces. The redundant ones
are the pivots of a QR factorization of the self-stresses. A line of direction a at a node i is
needed if it does work, a · u[i] ≠ 0, on a mechanism u that the lines before it have not stopped.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..arrays import Floats, Ints, Mask, norm, sum_by
from ..lazy import scipy
from .equilibrium import Entries, balance, imbalance, left_null_space, mechanism_tolerance
from .model import LOAD, PARALLEL, REACTION, UNMARKED, Truss


def with_independent_forces(truss: Truss) -> Truss:
    """The truss with a role for every line, and a size for every independent load."""
    if (truss.roles == UNMARKED).any():
        truss = _with_roles(truss)
    unset = np.isnan(truss.values) | truss.assumed
    loads = unset & truss.has_role(LOAD)
    assumed = loads & ~_needed(truss, unset & ~loads, loads)
    values = np.where(assumed, truss.values, np.where(unset, np.nan, truss.values))
    fresh = assumed & np.isnan(values)
    if fresh.any():
        values[fresh] = truss.usual * _senses(truss)[fresh[len(truss.bars) :]]
    if np.isnan(values).all():
        # With no load, the only forces that there can be are a prestress.
        spare = redundants(replace(truss, values=values), 1)
        values[spare], assumed[spare] = truss.usual, True
    return replace(truss, values=values, assumed=assumed)


def redundants(truss: Truss, most: int) -> Ints:
    """Up to `most` elements whose forces statics leaves open, and that can be set together."""
    free = np.isnan(truss.values)
    stresses = left_null_space(Entries.of(truss, free).transposed, mechanism_tolerance(truss), most)
    if not stresses.size:
        return np.zeros(0, np.int64)
    # Of equals, the last is taken: a bar that has just been added, or a reaction.
    favour = 1 + 1e-6 * np.linspace(0, 1, len(stresses))
    pivots = scipy.linalg.qr(stresses.T * favour, mode="r", pivoting=True)[1]
    return np.sort(np.flatnonzero(free)[pivots[: min(stresses.shape[1], most)]])


def _with_roles(truss: Truss) -> Truss:
    """Unmarked lines are reactions where the truss cannot stand without them."""
    count, unmarked = len(truss.bars), truss.has_role(UNMARKED)
    needed = _needed(truss, ~unmarked & ~truss.has_role(LOAD), unmarked)
    if not count and not (truss.roles == LOAD).any():
        # A lone node hangs one load on all its other lines.
        needed = unmarked.copy()
        needed[np.flatnonzero(unmarked)[_support_scores(truss)[unmarked].argmin()]] = False
    roles = np.where(unmarked[count:], np.where(needed[count:], REACTION, LOAD), truss.roles)
    if count and (roles == REACTION).sum() > 3:
        # An arch needs most of its loads to keep its shape. They are those that press it down.
        nothing = np.full(len(unmarked), np.nan)
        trial = with_independent_forces(replace(truss, roles=roles, values=nothing))
        sinks = balance(trial)[count:] * truss.directions[:, 1] < -PARALLEL * truss.usual
        roles = np.where(unmarked[count:] & sinks, LOAD, roles)
    return replace(truss, roles=roles)


def _support_scores(truss: Truss) -> Floats:
    """(k,) how much each line looks like a reaction: at an end, low, crossed by another, aslant."""
    low, extent = truss.nodes.min(axis=0), np.ptp(truss.nodes, axis=0)
    x, y = ((truss.nodes[truss.at] - low) / np.where(extent > 0, extent, 1.0)).T
    turns = np.arctan2(*truss.directions.T)
    doubled = np.column_stack([np.cos(2 * turns), np.sin(2 * turns)])
    agreement = norm(sum_by(truss.at, doubled, len(truss.nodes)))[truss.at]
    crossed = agreement < np.bincount(truss.at)[truss.at] - 0.01
    below = truss.reaches * truss.directions[:, 1] <= 0
    aslant = np.abs(truss.directions[:, 0])
    scores = np.abs(2 * x - 1) + 0.4 * crossed + 0.3 * (1 - y) + 0.2 * below + 0.25 * aslant
    return scores.round(4)


def _needed(truss: Truss, structure: Mask, candidates: Mask) -> Mask:
    """A least set of candidate lines that stops every mechanism of the structure that they can.

    Lines that look like reactions are tried first, and those with an assumed size last.
    """
    needed, count, tolerance = (
        np.zeros(len(structure), bool),
        len(truss.bars),
        mechanism_tolerance(truss),
    )
    lines = np.flatnonzero(candidates[count:])
    if not len(lines):
        return needed
    motions = left_null_space(Entries.of(truss, structure), tolerance)
    lines = lines[np.lexsort((-_support_scores(truss)[lines], truss.assumed[count + lines]))]
    at_lines = motions.reshape(len(truss.nodes), 2, -1)[truss.at[lines]]
    works = np.einsum("ki,kip->kp", truss.directions[lines], at_lines)
    stopped, found = np.zeros((min(works.shape), works.shape[1])), 0
    for line, work in zip(lines, works, strict=True):
        if found == len(stopped):
            break
        for _ in range(2):
            work = work - (stopped[:found] @ work) @ stopped[:found]
        if (size := np.linalg.norm(work)) > tolerance:
            stopped[found], needed[count + line] = work / size, True
            found += 1
    return needed


def _senses(truss: Truss) -> Floats:
    """(k,) 1 for loads that act downwards; but all pull if that balances them, as in a net."""
    pulls = np.sign(truss.reaches)
    if len(pulls) > 2 and np.ptp(truss.directions, axis=0).max() > PARALLEL:
        trial = replace(truss, values=np.append(np.full(len(truss.bars), np.nan), pulls))
        if np.abs(imbalance(trial, balance(trial))).max() < mechanism_tolerance(truss):
            return pulls
    return np.ones(len(pulls))
