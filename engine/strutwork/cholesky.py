"""Sparse symmetric solves that keep their ordering from one matrix to the next."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from .arrays import Floats, Sparse
from .lazy import scipy

Solve = Callable[[Floats], Floats]

#: Past this many numbers in the band (2 GB), a solid model is too large to factorize.
MAX_BAND = 250_000_000
_SMALL_BAND = 30_000_000


class Cholesky:
    """Factorizes positive definite matrices that share a pattern.

    On solid meshes LAPACK's banded routine, after reverse Cuthill–McKee, is several times faster
    than SuperLU. Large sheet-like meshes go to SuperLU, whose fill is far smaller there.
    """

    def __init__(self, pattern: Sparse) -> None:
        order = scipy.sparse.csgraph.reverse_cuthill_mckee(pattern.tocsr(), symmetric_mode=True)
        self._order, self._rank = order, np.argsort(order)
        entries = pattern.tocoo()
        width = 1 + int(np.abs(self._rank[entries.row] - self._rank[entries.col]).max(initial=0))
        band = len(order) * width
        self._sheet = band > _SMALL_BAND and width**2 < 20 * len(order)
        #: Whether a factor fits in memory.
        self.fits = self._sheet or band <= MAX_BAND
        #: About how many multiplications one factorization takes.
        self.work = float(band * width) / (20 if self._sheet else 1)

    def factor(self, matrix: Sparse) -> Solve:
        """A function that solves `matrix @ x = b`."""
        if self._sheet:
            return _symmetric_lu(matrix).solve
        entries = matrix.tocoo()
        row, column = self._rank[entries.row], self._rank[entries.col]
        lower = row >= column
        below, column, values = (row - column)[lower], column[lower], entries.data[lower]
        # Round-off can cost a very stiff matrix its definiteness; a heavier diagonal restores it.
        for shift in (1e-15, 1e-13, 1e-10, 1e-6, 1e-2):
            band = np.zeros((below.max() + 1, len(self._order)), order="F")
            band[below, column] = values
            band[0] *= 1 + shift
            band, failed = scipy.linalg.lapack.dpbtrf(band, lower=1, overwrite_ab=1)
            if not failed:
                break
        else:
            raise np.linalg.LinAlgError("The matrix is not positive definite.")

        def solve(right: Floats) -> Floats:
            return scipy.linalg.lapack.dpbtrs(band, right[self._order], lower=1)[0][self._rank]

        return solve


def negative_eigenvalues(matrix: Sparse) -> int:
    """How many eigenvalues of a symmetric matrix are negative, by Sylvester's law of inertia."""
    return int((_symmetric_lu(matrix).U.diagonal() < 0).sum())


def _symmetric_lu(matrix: Sparse) -> Any:
    return scipy.sparse.linalg.splu(
        matrix.tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,
        options={"SymmetricMode": True},
    )
