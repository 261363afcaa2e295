"""The equilibrium of the nodes as a sparse matrix: its solutions, mechanisms and self-stresses.

A has two rows for each node, and a column of unit directions for each bar and line of action. With
tension positive, forces f balance if A f = 0. Some are set, and the free ones are those that

    minimize  Σ ℓ f²  subject to  A[free] f[free] = −A[set] f[set]

which is the least complementary energy of bars of length ℓ and one section. A self-stress s has
A[free] s = 0. A mechanism u, a motion that stretches nothing, has A[free]ᵀ u = 0.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, Mask, Sparse, sum_by
from ..errors import InputError
from ..lazy import scipy
from .model import Truss

#: Numbers in the largest dense basis of mechanisms or self-stresses (160 MB).
_MAX_BASIS = 20_000_000
#: A support's flexibility beside a bar's.
_RIGID = 1e-12


def mechanism_tolerance(truss: Truss) -> float:
    """A motion that stretches the bars by less than this share of its size is a mechanism.

    It is above the noise of single precision and of six decimals. It is below the stretch of a
    slender truss that bends, which falls with the square of the number of panels.
    """
    return float(np.clip(0.05 * (truss.pitch / truss.size) ** 2, 1e-11, 1e-5))


def imbalance(truss: Truss, forces: Floats) -> Floats:
    """(n, 2) what the (m + k,) forces leave over at each node."""
    pulls, bars = truss.along * forces[:, None], truss.bars
    nodes = np.concatenate([bars[:, 0], truss.at, bars[:, 1]])
    return sum_by(nodes, np.concatenate([pulls, -pulls[: len(bars)]]), len(truss.nodes))


@dataclass(frozen=True, eq=False)
class Entries:
    """A sparse matrix as its nonzero `values`, with their `rows` and `columns`."""

    rows: Ints
    columns: Ints
    values: Floats
    shape: tuple[int, int]

    @classmethod
    def of(cls, truss: Truss, chosen: Mask) -> Entries:
        """Takes the forces of the `chosen` elements to x and y at each node."""
        bars = truss.bars
        nodes = np.concatenate([bars[:, 0], truss.at, bars[:, 1]])
        elements = np.concatenate([np.arange(len(chosen)), np.arange(len(bars))])
        values = np.concatenate([truss.along, -truss.along[: len(bars)]])
        keep = chosen[elements]
        return cls(
            (2 * nodes[keep, None] + [0, 1]).ravel(),
            (np.cumsum(chosen) - 1)[elements[keep]].repeat(2),
            values[keep].ravel(),
            (2 * len(truss.nodes), int(chosen.sum())),
        )

    @property
    def transposed(self) -> Entries:
        return Entries(self.columns, self.rows, self.values, (self.shape[1], self.shape[0]))

    @property
    def matrix(self) -> Sparse:
        return scipy.sparse.csr_matrix((self.values, (self.rows, self.columns)), self.shape)

    def times(self, vector: Floats) -> Floats:
        sums = np.bincount(self.rows, self.values * vector[self.columns], self.shape[0])
        return sums.astype(np.float64, copy=False)


class LeastSquares:
    """Solves a system of any shape and rank, ignoring singular values below `damping`.

    It factorizes [[d W, Aᵀ], [A, −d I]]. Unlike A Aᵀ this does not square the condition number,
    which a truss of a thousand panels could not afford.
    """

    def __init__(self, entries: Entries, damping: float, weights: Floats | None = None) -> None:
        self.entries, (height, width) = entries, entries.shape
        every, rows = np.arange(width + height), entries.rows + width
        diagonal = np.append(np.ones(width) if weights is None else weights, -np.ones(height))
        places = (
            np.concatenate([every, rows, entries.columns]),
            np.concatenate([every, entries.columns, rows]),
        )
        values = np.concatenate([damping * diagonal, entries.values, entries.values])
        matrix = scipy.sparse.csc_matrix((values, places), (len(every), len(every)))
        self._factor = scipy.sparse.linalg.splu(matrix, relax=1, panel_size=1)

    def solve(self, right: Floats, rounds: int = 40) -> Floats:
        """Of the x that bring A x nearest to `right`, the one with the least Σ W x².

        Each of the `rounds` solves again for what is left over.
        """
        width = self.entries.shape[1]
        found, rest, before = np.zeros(width), right, np.linalg.norm(right)
        for _ in range(rounds):
            found = found + self._factor.solve(np.append(np.zeros(width), rest))[:width]
            rest = right - self.entries.times(found)
            now = np.linalg.norm(rest)
            if now >= 0.9 * before or np.abs(rest).max() <= 4e-16 * np.abs(found).max(initial=0):
                break
            before = now
        return found

    def inverse_iteration(self, vectors: Floats) -> Floats:
        """(rows, b) vectors, with the parts that Aᵀ takes to zero magnified above the rest."""
        width = self.entries.shape[1]
        return self._factor.solve(np.pad(vectors, ((width, 0), (0, 0))))[width:]


def balance(truss: Truss) -> Floats:
    """(m + k,) the set forces, and the others that balance them best.

    Where many do, these are the forces of elastic bars with one section, on rigid supports.
    """
    free, forces = np.isnan(truss.values), np.nan_to_num(truss.values)
    if free.any() and forces.any():
        lines = np.full(len(truss.at), _RIGID if len(truss.bars) else 1.0)
        weights = np.append(truss.lengths / truss.pitch, lines)[free]
        system = LeastSquares(Entries.of(truss, free), mechanism_tolerance(truss), weights)
        found = system.solve(-imbalance(truss, forces).ravel())
        # Round-off must not make a strut or a tie of a bar that carries nothing.
        found[np.abs(found) < 1e-13 * np.abs(np.append(found, forces)).max()] = 0
        forces[free] = found
    return forces


def left_null_space(entries: Entries, tolerance: float, enough: int | None = None) -> Floats:
    """(rows, p) orthonormal vectors that the matrix's transpose takes to zero.

    Of the equilibrium matrix these are the mechanisms; of its transpose, the self-stresses.
    The search may stop once it has `enough`.
    """
    height, width = entries.shape
    if not (height and width):
        return np.eye(height)
    system, transposed = LeastSquares(entries, tolerance), entries.transposed.matrix
    enough = enough or height
    count = min(max(height - width, 0), enough) + 6
    while True:
        count = min(count, height)
        if count * height > _MAX_BASIS:
            raise InputError(
                f"With over {_MAX_BASIS // height:,} mechanisms, the truss is past the limit for "
                "its size. Brace it, or take it in parts."
            )
        basis = np.random.default_rng(0).standard_normal((height, count))
        basis = np.linalg.qr(system.inverse_iteration(system.inverse_iteration(basis)))[0]
        basis = np.linalg.qr(system.inverse_iteration(basis))[0]
        images = np.pad(transposed @ basis, ((0, max(count - width, 0)), (0, 0)))
        _, sizes, turn = np.linalg.svd(images, full_matrices=False)
        if (sizes >= tolerance).any() or count >= min(enough, height):
            return basis @ turn[sizes < tolerance].T
        count *= 2


def nullities(entries: Entries, tolerance: float) -> tuple[int, int]:
    """How many self-stresses and mechanisms there are. Only the fewer kind is found."""
    excess = entries.shape[1] - entries.shape[0]
    fewer = left_null_space(entries if excess >= 0 else entries.transposed, tolerance).shape[1]
    return fewer + max(excess, 0), fewer + max(-excess, 0)
