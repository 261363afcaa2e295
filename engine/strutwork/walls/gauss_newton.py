"""Solves equations that no rule could, and keeps the joints as near to the sketch as they allow.

With the residuals r of `equations`, their gradients J and the joints' weights W, a step d solves

    (Jᵀ J + μ W) d = −Jᵀ r + μ W (aim − z)

To reach the equations, the aim is the present z, and μ falls or rises as |r| does. To slide along
them, r is zero, μ is tiny, and each step is brought back onto the equations.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, Mask
from ..lazy import scipy
from .axes import Plane
from .equations import Equations

#: A constraint holds if it misses by less than this share of the sketch's typical length.
TOLERANCE = 1e-8
_DENSE, _ROUNDS = 160, 150


class System:
    """Equations with their numbers. `size` is a typical length."""

    def __init__(self, equations: Equations, numbers: Sequence[Any], sketched: Plane) -> None:
        self.equations, self.numbers = equations, numbers
        self.wanted = equations.targets(numbers)
        self.size = equations.typical(self.wanted, sketched)

    def tolerance(self, z: Plane) -> float:
        return TOLERANCE * self.size + 3e-14 * float(np.abs(z).max(initial=0))

    def misses(self, z: Plane) -> Floats:
        """How far each fact is from holding. One that needs a direction fails without it."""
        equations = self.equations
        found = np.abs(self._residuals(z, equations.senses(z)))
        rows, a, b = equations.directed
        found[rows[np.abs(z[b] - z[a]) < 1e-6 * self.size]] = self.size
        return np.maximum.reduceat(found, equations.firsts) if len(found) else found

    def holds(self, z: Plane) -> bool:
        return bool((self.misses(z) <= self.tolerance(z)).all())

    def project(self, z: Plane, weights: Floats, senses: Floats) -> tuple[Plane, bool]:
        """Move the joints whose weight is finite onto the equations, or as near as they get.

        No step changes a segment by more than half its length, so a joint does not jump to the
        other side of its neighbours, however far it has to go.
        """
        (a, b), goal = self.equations.segments, 1e-3 * self.tolerance(z)
        residuals, damping = self._residuals(z, senses), 1e-10
        history, failures = [float(residuals @ residuals)], 0
        for _ in range(_ROUNDS):
            if np.abs(residuals).max(initial=0) <= goal or damping > 1e5:
                break
            # Once steps have failed, slow progress means that there is nothing better nearby.
            slow = 0.97 if failures > 1 else 1 - 1e-6
            if len(history) > 4 and history[-1] > slow * history[-4]:
                break
            step = self._step(z, residuals, senses, weights, damping)
            strain = np.abs(step[b] - step[a]) / np.maximum(np.abs(z[b] - z[a]), 1e-4 * self.size)
            moved = z + step / max(2 * strain.max(initial=0), 1)
            tried = self._residuals(moved, senses)
            if tried @ tried < history[-1]:
                z, residuals, damping = moved, tried, max(damping / 8, 1e-13)
                history.append(float(tried @ tried))
            elif np.abs(residuals).max() <= 100 * goal:
                break
            else:
                damping, failures = max(damping * 20, 1e-3), failures + 1
        return z, bool(np.abs(residuals).max(initial=0) <= self.tolerance(z))

    def approach(self, z: Plane, aim: Plane, weights: Floats, keep: float = 0.7) -> Plane:
        """From a solution, slide along the equations to the one nearest to `aim`.

        No segment shrinks below the share `keep`: a wall that must turn far should not vanish.
        """
        (a, b), senses = self.equations.segments, self.equations.senses(z)
        free, shortest = (
            np.isfinite(weights),
            keep * np.minimum(np.abs(z[b] - z[a]), np.abs(aim[b] - aim[a])),
        )
        still, reach = np.zeros(len(self.wanted)), 1.0

        def cost(points: Plane) -> float:
            return float(weights[free] @ np.abs(points - aim)[free] ** 2)

        for _ in range(50):
            step = reach * self._step(z, still, senses, weights, 1e-9 / weights[free].max(), aim)
            if np.abs(step).max() < 1e-7 * self.size:
                break
            strain = np.abs(step[b] - step[a]) / np.maximum(np.abs(z[b] - z[a]), 1e-4 * self.size)
            moved, held = self.project(
                z + step / max(strain.max(initial=0) / 0.7, 1), weights, senses
            )
            if held and cost(moved) < cost(z) and (np.abs(moved[b] - moved[a]) >= shortest).all():
                z, reach = moved, min(1.5 * reach, 1)
            else:
                reach /= 3
        return z

    def _residuals(self, z: Plane, senses: Floats) -> Floats:
        return self.equations.residuals(z, self.wanted, self.numbers, senses, self.size)

    def _step(
        self,
        z: Plane,
        residuals: Floats,
        senses: Floats,
        weights: Floats,
        damping: float,
        aim: Plane | None = None,
    ) -> Plane:
        """The move d that is least in |r + J d|² + damping · weights · |z + d − aim|²."""
        free: Mask = np.isfinite(weights)
        rows, joints, gradients = self.equations.gradients(z, self.numbers, senses, self.size)
        kept, shape = free[joints], (len(residuals), 2 * int(free.sum()))
        columns, rows = 2 * (np.cumsum(free) - 1)[joints[kept]], np.tile(rows[kept], 2)
        columns = np.concatenate([columns, columns + 1])
        entries = np.concatenate([gradients[kept].real, gradients[kept].imag])
        diagonal = damping * weights[free].repeat(2)
        pull = 0.0 if aim is None else diagonal * (aim - z)[free].view(np.float64)
        step = np.zeros(len(z), complex)
        try:
            if shape[1] <= _DENSE and shape[0] <= 8 * _DENSE:
                flat = np.bincount(rows * shape[1] + columns, entries, shape[0] * shape[1])
                matrix = flat.reshape(shape)
                normal = matrix.T @ matrix + np.diag(diagonal)
                move = np.linalg.solve(normal, pull - matrix.T @ residuals)
            else:
                sparse = scipy.sparse.csc_matrix((entries, (rows, columns)), shape)
                normal = (sparse.T @ sparse + scipy.sparse.diags(diagonal)).tocsc()
                move = scipy.sparse.linalg.splu(normal).solve(pull - sparse.T @ residuals)
        except (np.linalg.LinAlgError, RuntimeError):
            return step
        if np.isfinite(move).all():
            step[free] = move[::2] + 1j * move[1::2]
        return step
