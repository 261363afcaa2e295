"""Counts a form's geometric degrees of freedom: equation 3 of Nejur and Akbarzadeh.

freedoms = members − rank(A),  where A q = 0 says that the members close round each inner edge

With the signed lengths L z, and the misfit M z over the tilt τ that noise allows, this is the count
of motions for which |M z / τ| < |L z|: the negative eigenvalues of Mᵀ τ⁻² M − Lᵀ L.
"""

from __future__ import annotations

import numpy as np

from ...cholesky import negative_eigenvalues
from ...lazy import scipy
from ..cells.force import ForceDiagram
from .interior_point import ordering_for
from .unknowns import node_unknowns, stress_unknowns, suits_stress_function

_MAX_WORK = 5e10


def count_freedoms(force: ForceDiagram) -> int | None:
    """How many member lengths can be chosen freely, scale included; None if too large to count.

    This is the members less the rank of the closure conditions. An exact rank would lose freedoms
    to round-off, so a motion counts if it turns the members no more than noise turned the faces.
    """
    if not force.member_count:
        return 0
    unknowns = stress_unknowns(force) if suits_stress_function(force) else None
    if unknowns is not None and not len(unknowns.tilts):
        return len(unknowns.start) - len(unknowns.gauge) + unknowns.missing
    if unknowns is None or unknowns.missing:
        unknowns = node_unknowns(force)
    if ordering_for(unknowns).work > _MAX_WORK:
        return None
    allowed = np.clip(unknowns.tilts, 1e-6, np.radians(0.1))
    turning = scipy.sparse.diags(1 / allowed) @ unknowns.misfit
    balance = (turning.T @ turning - unknowns.lengths.T @ unknowns.lengths).tocsr()
    free = np.setdiff1d(np.arange(len(unknowns.start)), unknowns.gauge)
    return negative_eigenvalues(balance[free][:, free])
