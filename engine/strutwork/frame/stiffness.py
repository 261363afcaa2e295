"""First-order analysis by the stiffness method: K·u = f, with K = Σ Jᵀ·k·J over the members.

J takes the nodes' displacements to a member's natural deformations, and k those to its forces.
The forces are refined until they balance the loads, so even a slender frame is in equilibrium to
round-off. Members in tension only are taken out, and put back, until none is pushed or stretched.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Mask
from ..cholesky import Solve, negative_eigenvalues
from ..lazy import scipy
from .beam_column import Members
from .load_cases import Loads, mix
from .sections import KN_PER_M2, Sections
from .structure import Structure

#: The share of its stiffness that a slack member keeps in the matrix, so that it has a factor.
SLACK_SHARE = 1e-6
_MAX_COUNTED = 30_000
#: A mechanism, or round-off in a very stiff frame, has no factor until its diagonal is heavier.
_SHIFTS = 0.0, 4e-15, 1e-13, 1e-10, 1e-6, 1e-2


def members_of(structure: Structure, sections: Sections | None) -> Members:
    """Without sections, every member has EA = 1, and a radius of gyration of 1 % of the median."""
    ones = np.ones(len(structure.first))
    if sections is None:
        bending = (structure.typical / 100) ** 2 * ones
        return structure.members(ones, bending / 1.3, np.column_stack([bending, bending]))
    material, shape, axial = sections.material, sections.shape, sections.rigidities(structure.frame)
    torsional = KN_PER_M2 * material.shear_modulus * shape.torsion * ones
    return structure.members(
        axial, torsional, KN_PER_M2 * material.modulus * shape.inertia * ones[:, None]
    )


@dataclass(frozen=True, eq=False)
class Solution:
    """The nodes' `moves`, (n, width, k), and the members' `natural` forces, (m, 1 or 6, k).

    It is not `balanced` if the loads move the frame as a mechanism.
    """

    stiffness: Stiffness
    loads: Loads
    moves: Floats
    natural: Floats
    balanced: bool = True

    def combined(self, factors: Floats) -> Solution:
        moves, natural = mix(self.moves, factors), mix(self.natural, factors)
        return Solution(self.stiffness, self.loads.combined(factors), moves, natural, self.balanced)


class Stiffness:
    """A structure with sections, factorized. The members that are `slack` carry nothing."""

    def __init__(self, structure: Structure, members: Members, slack: Mask | None = None) -> None:
        self.structure, self.members = structure, members
        self.slack = np.zeros(len(members.springs), bool) if slack is None else slack
        self.own = structure.node_stiffness(members)
        self.natural = (members.springs * ~self.slack)[:, None, None]
        if structure.width == 6:
            count = len(self.slack)
            self._unit = members.bend(None, np.zeros((count, 2, 2)), np.ones((count, 2)))
            self.natural = members.natural_stiffness(self._unit, self.natural[:, 0, 0])

    def factor(self, springs: Floats, shifts: tuple[float, ...] = _SHIFTS) -> Solve:
        """Solves with these (m,) axial stiffnesses, even if the frame is a mechanism."""
        natural = self.natural.copy()
        natural[:, 0, 0] = springs
        matrices = congruent(natural, self.structure.jacobian)
        for shift in shifts:
            if (solve := self.structure.factor(matrices, self.own, shift)) is not None:
                return solve
        raise np.linalg.LinAlgError("The stiffness matrix is not positive definite.")

    @property
    def _springs(self) -> Floats:
        return self.members.springs * np.where(self.slack, SLACK_SHARE, 1)

    @cached_property
    def solve(self) -> Solve:
        return self.factor(self._springs)

    def deformations(self, moves: Floats) -> Floats:
        """(m, 1 or 6, k) from the nodes' displacements."""
        return times(self.structure.jacobian, self.structure.relative(moves))

    def across(self, loads: Loads) -> Floats:
        """(m, 2, k) the line loads along each member's y and z. A cable passes its own on."""
        structure = self.structure
        if loads.lines is None:
            return np.zeros((len(self.slack), 2, loads.nodal.shape[2]))
        return times(structure.axes, loads.lines) * ~structure.joints.tension_only[:, None, None]

    def unbalanced(self, nodal: Floats, moves: Floats, natural: Floats, jacobian: Floats) -> Floats:
        """(n, width, k) the loads, less what the members and the springs take."""
        rest = nodal - self.structure.collect(times(jacobian.transpose(0, 2, 1), natural))
        rest[self.own[0]] -= self.own[1] @ moves[self.own[0]]
        return rest

    def respond(self, loads: Loads) -> Solution:
        """For each column of loads."""
        structure = self.structure
        moves = np.zeros(loads.nodal.shape)
        natural = np.zeros((*self.natural.shape[:2], moves.shape[2]))
        if loads.lines is not None and structure.width == 6:
            fixed = self._unit.moments[..., None] * self.across(loads)[:, :, None]
            natural[:, 2:] = fixed.reshape(len(natural), 4, -1)
        if loads.settlements is not None:
            moves[:, :3] = loads.settlements
            natural += times(self.natural, self.deformations(moves))
        arms = np.where(structure.moves, 1, 1 / structure.typical)[:, None]
        rest = loads.nodal
        if natural.any():
            rest = self.unbalanced(rest, moves, natural, structure.jacobian)
        right, worst = structure.gather(rest), np.inf
        start = np.abs(right * arms).max(axis=0, initial=0.0)
        for _ in range(30):
            step = structure.spread(self.solve(right))
            moves, natural = moves + step, natural + times(self.natural, self.deformations(step))
            right = structure.gather(
                self.unbalanced(loads.nodal, moves, natural, structure.jacobian)
            )
            largest = np.abs(natural).max(axis=0)
            largest[1:] /= structure.typical
            sizes = np.maximum(np.maximum(largest.max(axis=0), start), 1e-300)
            error = float((np.abs(right * arms).max(axis=0, initial=0.0) / sizes).max())
            if error <= max(1e-14, 1e-16 * len(right)) or error > 0.9 * worst:
                break
            worst = error
        forces = natural[:, 0]
        forces[np.abs(forces) < 1e-13 * sizes] = 0
        return Solution(self, loads, moves, natural, error <= 1e-9)

    def respond_taut(self, loads: Loads, known: dict[bytes, Stiffness]) -> Solution:
        """For one column of loads, with no tension-only member in compression.

        `known` keeps the factors of the last few sets of slack members.
        """
        structure, stiffness = self.structure, self
        random = np.random.default_rng(0)
        for turn in range(200):
            solution = stiffness.respond(loads)
            stretches = stiffness.deformations(solution.moves)[:, 0, 0]
            least = 1e-11 * np.abs(stretches[~stiffness.slack]).max(initial=0.0)
            wrong = np.where(stiffness.slack, stretches > least, stretches < -least)
            wrong &= structure.joints.tension_only
            if not wrong.any():
                return solution
            # Changing them all at once can go round in a circle; changing some of them does not.
            slack = stiffness.slack ^ (
                wrong & (random.random(len(wrong)) < (1 if turn < 8 else 0.5))
            )
            if len(known) > 8:
                known.clear()
            if (key := slack.tobytes()) not in known:
                known[key] = Stiffness(structure, self.members, slack)
            stiffness = known[key]
        return Solution(stiffness, loads, solution.moves, solution.natural, balanced=False)

    def mechanism(self, nodal: Floats | None = None) -> Floats | None:
        """(n, width, 1) a motion that deforms no member, by inverse iteration; None if none does.

        Of many mechanisms, it is the one that the (n, width, 1) loads would start.
        """
        structure = self.structure
        if not structure.moves.any():
            return None
        moving = structure.moves[:, None]
        anything = np.random.default_rng(0).standard_normal(moving.shape) * moving
        motion = self.solve(anything)
        # A mechanism would give way to random loads far more than this.
        softest = max(structure.slack**2, 2 * SLACK_SHARE * self.slack.any())
        if np.linalg.norm(motion * moving) * softest * self.members.springs.max() < 1e-5:
            return None
        # With a shift, every mechanism is equally soft, so the loads choose among them.
        solve = self.factor(self._springs, _SHIFTS[1:])
        motion = solve(anything)
        started = motion if nodal is None else structure.gather(nodal) * moving
        motions = np.hstack([started if started.any() else motion, motion])
        for _ in range(4):
            motions = solve(motions * moving / np.abs(motions * moving).max(axis=0))
        moves = structure.spread(motions / np.linalg.norm(motions * moving, axis=0))
        strains = self.deformations(moves) * structure.strain_weights[..., None]
        squares = (strains[~self.slack] ** 2).sum(axis=(0, 1))
        squares += ((moves * self._sprung[..., None]) ** 2).sum(axis=(0, 1))
        loose = np.flatnonzero(squares < (1e-4**2 if self.slack.any() else structure.slack**2))
        return moves[..., loose[:1]] if len(loose) else None

    @property
    def _sprung(self) -> Floats:
        """(n, width) takes each coordinate that has a spring to a length."""
        structure = self.structure
        arms = np.repeat([1, structure.typical], 3)
        return ((structure.springs > 0) * arms)[:, : structure.width]

    def mechanisms(self) -> int | None:
        """How many independent mechanisms there are; None if the frame is too large to count."""
        structure, width = self.structure, self.structure.width
        unknowns, count = structure.pattern.unknowns, len(self.slack)
        if len(unknowns) > _MAX_COUNTED:
            return None
        rows = structure.jacobian * (structure.strain_weights * ~self.slack[:, None])[..., None]
        whole = structure.whole(rows.transpose(0, 2, 1) @ rows, np.arange(count))
        places = (width * structure.frame.members[..., None] + np.arange(width)).reshape(count, -1)
        at = np.repeat(places, 2 * width, axis=1).ravel(), np.tile(places, 2 * width).ravel()
        matrix = scipy.sparse.csr_matrix((whole.ravel(), at), (structure.free.size,) * 2)
        every = np.arange(len(structure.free))
        springs = structure.own_blocks(every, self._sprung[..., None] ** 2 * np.eye(width))
        matrix += scipy.sparse.bsr_matrix((springs, every, np.arange(len(every) + 1)))
        shift = max(structure.slack**2, 1e-12)
        shifts = np.where(structure.moves, -shift, 1e-2 * shift * structure.typical**2)
        return max(
            negative_eigenvalues(matrix[unknowns][:, unknowns] + scipy.sparse.diags(shifts)), 1
        )


def times(matrices: Floats, columns: Floats) -> Floats:
    """`matrices @ columns` for stacks of small matrices, by the quickest way for their shape."""
    if matrices.shape[2] == 1:
        return matrices * columns
    if columns.shape[2] == 1:
        return np.einsum("mij,mj->mi", matrices, columns[..., 0])[..., None]
    return matrices @ columns


def congruent(natural: Floats, jacobian: Floats) -> Floats:
    """Jᵀ·k·J for each member."""
    if jacobian.shape[1] == 1:
        return np.einsum("mi,mj->mij", jacobian[:, 0] * natural[:, 0], jacobian[:, 0])
    return np.ascontiguousarray(jacobian.transpose(0, 2, 1)) @ (natural @ jacobian)
