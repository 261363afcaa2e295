"""Chooses the members that turn to tension where compression alone has no form.

With the signed lengths L z, the misfit M z of stiffness K, the targets t and weights w, it solves

    (Mᵀ K M + Lᵀ w L) z = Lᵀ w t

six times. Each time w falls for a reversed member, and rises for one that is nearly so.
"""

from __future__ import annotations

import numpy as np

from ...arrays import Floats
from ...lazy import scipy
from ...progress import Steps
from ..cells.force import ForceDiagram
from .exact import factorizer, natural_lengths
from .unknowns import node_unknowns


def choose_signs(force: ForceDiagram) -> Steps[Floats]:
    """(m,) 1 for compression and −1 for tension, with few of the latter.

    Every reciprocal has signed lengths, and a reversed member is in tension. This takes the
    reciprocal nearest to the natural lengths, then reweighs so that a few members take the misfit.
    """
    unknowns = node_unknowns(force)
    direct, lengths = factorizer(unknowns), unknowns.lengths
    # Uneven targets, because symmetry could leave a member with no length and so no sign.
    targets = natural_lengths(force) * np.random.default_rng(0).uniform(
        0.8, 1.25, force.member_count
    )
    stiffness = np.clip(1 / np.maximum(unknowns.tilts, 1e-9) ** 2, 1e4, 1e9)
    square = unknowns.misfit.T @ scipy.sparse.diags(stiffness) @ unknowns.misfit
    weights: Floats = np.ones(len(targets))
    best = -weights
    for step in range(6):
        yield f"Choosing members for tension, step {step + 1}"
        matrix = square + lengths.T @ scipy.sparse.diags(weights) @ lengths
        found = lengths @ direct.factor(matrix + unknowns.anchor(matrix))(
            lengths.T @ (weights * targets)
        )
        if (found < 0).sum() < (best < 0).sum():
            best = found
        weights = np.where(
            found < 0, weights / 3, np.where(found < targets / 4, weights * 2, weights)
        )
    return np.where(best < 0, -1.0, 1.0)
