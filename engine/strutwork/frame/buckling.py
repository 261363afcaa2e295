"""Linear buckling: the factors μ at which (K + μ·G)·φ = 0, by the Lanczos method.

K is a stiffness that has been factorized, and G is how it changes with the load, through the
members' forces alone.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..cholesky import Solve
from ..progress import Steps
from .beam_column import Members, Pose
from .stiffness import Solution, congruent, times
from .structure import Structure

_MOST_STEPS = 60


@dataclass(frozen=True, eq=False)
class Modes:
    """The lowest `factors`, (j,), and their `shapes`, (n, width, j), each of strain energy ½.

    `local` is the factor at which the `member` would buckle between still nodes.
    """

    factors: Floats
    shapes: Floats
    local: float = np.inf
    member: int = 0

    @property
    def lowest(self) -> float:
        return float(self.factors.min(initial=self.local))

    def scaled(self, share: float) -> Modes:
        """For loads that are smaller by this factor."""
        return Modes(share * self.factors, self.shapes, share * self.local, self.member)

    @property
    def is_local(self) -> bool:
        """Whether a member buckles before the nodes move."""
        return bool(self.local < self.factors.min(initial=np.inf))


def lowest_modes(
    structure: Structure,
    members: Members,
    solve: Solve,
    pose: Pose,
    forces: Floats,
    rates: Floats,
    ceiling: float,
    start: Floats | None = None,
) -> Steps[Modes]:
    """For members with (m,) axial `forces`, whose natural forces grow at (m, 1 or 6) `rates`.

    Factors above the `ceiling` are found only roughly. `start` is a guess at the first shape.
    """
    geometric, local, member = pose.geometric(rates), np.inf, 0
    if structure.width == 6:
        growth = -members.slenderness * rates[:, :1]
        room = members.poles + members.slenderness * forces[:, None]
        nearness = (growth / room).max(axis=1)
        member = int(nearness.argmax())
        local = 1 / nearness[member] if nearness[member] > 1e-200 else np.inf
        step = 1e-5 / max(float(np.abs(growth).max()), 1e-200)
        change = end_stiffness(members, forces + step * rates[:, 0]) - end_stiffness(
            members, forces
        )
        geometric += congruent(change / step, pose.jacobian)

    def softening(vector: Floats) -> Floats:
        moves = structure.relative(structure.spread(vector[:, None]))
        return -structure.gather(structure.collect(times(geometric, moves)))[:, 0]

    count = len(structure.moves)
    push: Floats = np.random.default_rng(0).standard_normal(count)
    push *= np.where(structure.moves, 1, structure.typical)
    # Each vector v is kept with K·v, which spares every product with K.
    vectors, pushes = np.zeros((2, min(count, _MOST_STEPS), count))
    diagonal: list[float] = []
    beside: list[float] = []
    if count and (first := softening(solve(push))).any():
        push = first / np.linalg.norm(first)
        if start is not None and (guess := softening(structure.gather(start)[:, 0])).any():
            push = 0.3 * push + guess / np.linalg.norm(guess)
    values: Floats = np.zeros(0)
    shapes: Floats = np.zeros((0, 0))
    for at in range(len(vectors)):
        if at % 8 == 0:
            yield ""
        vector = solve(push)
        size = np.sqrt(max(float(vector @ push), 0.0))
        if at:
            ended = size <= 1e-7 * np.abs(diagonal).max()
            if ended or (at >= 6 and at % 2 == 0):
                values, shapes = _tridiagonal(diagonal, beside)
                if ended or size * abs(shapes[-1, 0]) < 0.02 * max(
                    values[0], 4 / ceiling - 4 * values[0]
                ):
                    break
            beside.append(size)
        vectors[at], pushes[at] = vector / size, push / size
        push = softening(vectors[at])
        overlaps = vectors[: at + 1] @ push
        push -= overlaps @ pushes[: at + 1]
        push -= (vectors[: at + 1] @ push) @ pushes[: at + 1]
        diagonal.append(float(overlaps[at]))
    if diagonal:
        values, shapes = _tridiagonal(diagonal, beside)
    found = np.flatnonzero(values > 1e-12 * max(np.abs(values).max(initial=0.0), 1e-200))[:12]
    nodal: Floats = np.zeros((*structure.free.shape, 0))
    if len(found):
        nodal = structure.spread(vectors[: len(diagonal)].T @ shapes[:, found])
    return Modes(1 / values[found], nodal, local, member)


def _tridiagonal(diagonal: list[float], beside: list[float]) -> tuple[Floats, Floats]:
    """The eigenvalues, the largest first, and their vectors."""
    values, vectors = np.linalg.eigh(np.diag(diagonal) + np.diag(beside, -1))
    return values[::-1], vectors[:, ::-1]


def end_stiffness(members: Members, forces: Floats) -> Floats:
    """(m, 6, 6) the natural stiffness under (m,) axial forces, without the axial part."""
    count = len(forces)
    bending = members.bend(forces, np.zeros((count, 2, 2)), np.zeros((count, 2)))
    return members.natural_stiffness(bending, np.zeros(count))


def sharpened(modes: Modes, solution: Solution) -> Modes:
    """A first-order solution's modes, with the first factor made exact for its shape.

    G takes each member's stiffness to fall in line with its force. In truth it falls faster.
    """
    stiffness, forces = solution.stiffness, solution.natural[:, 0, 0]
    members = stiffness.members
    if stiffness.structure.width == 3 or not len(modes.factors):
        return modes
    factors = modes.factors.copy()
    for at in np.flatnonzero(factors < 1.15 * factors[0])[:2].tolist():
        top = min(float(factors[at]), 0.9999 * modes.local)
        slopes = stiffness.deformations(modes.shapes[..., at : at + 1])[:, 2:, 0].reshape(-1, 2, 2)

        def energy(factor: float, slopes: Floats = slopes) -> float:
            bending = members.bend(factor * forces, slopes, np.zeros(slopes.shape[:2]))
            return float((bending.moments * slopes).sum())

        rest = energy(0.0)
        slope = (energy(1e-4 * top) - rest) / (1e-4 * top) + 1 / float(factors[at])
        # The shape's stiffness is concave in the factor, so secants from above stay above its zero.
        tried = [(f, 1 + energy(f) - rest - f * slope) for f in (top, 0.97 * top)]
        for _ in range(30):
            (before, was), (last, left) = tried[-2:]
            guess = last - left * (last - before) / (left - was) if left != was else last
            if (abs(guess - last) < 3e-3 * last and abs(left) < 0.02) or not 0 < guess < top:
                break
            tried.append((guess, 1 + energy(guess) - rest - guess * slope))
        if tried[0][1] < 0 and 0 < guess < top:
            factors[at] = guess
    order = np.argsort(factors, kind="stable")
    return Modes(factors[order], modes.shapes[..., order], modes.local, modes.member)
