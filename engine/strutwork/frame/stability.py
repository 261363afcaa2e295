"""Follows a frame's true equilibrium as its loads grow, up to where it snaps or bifurcates.

At a factor λ on the loads, Newton's method solves

    Σ Jᵀ·Q = λ·f   at the nodes,        e + ∂W/∂N = N·L/EA   in each member,

for the displacements and the axial forces N together, which converges far better for slender beams
than displacements alone do. J, Q, e and W are those of `beam_column`, on the displaced frame. A
state is stable if its tangent stiffness has a Cholesky factor. Linear buckling from each state
says how far the next step may go.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, dot, norm
from ..cholesky import Solve
from ..progress import Steps
from .beam_column import Bending, Pose, turned
from .buckling import Modes, lowest_modes
from .stiffness import SLACK_SHARE, Solution, congruent, times

#: A frame may snap at a seventh of its linear buckling factor, and hardly sooner.
SNAP_RATIO = 7.0
#: Past this strain, or this many radians between a member's end and its chord, no material holds.
_MOST_STRAIN, _MOST_SLOPE = 0.1, 0.5


@dataclass(frozen=True, eq=False)
class Point:
    """A state at `factor` times the loads: (n, width) `moves`, and (m,) axial `forces`."""

    factor: float
    moves: Floats
    rotations: Floats | None
    forces: Floats


@dataclass(frozen=True, eq=False)
class Balance:
    """A point's members. `rest`, (n, width, 1), and `misfit`, (m,), are zero in equilibrium.

    The axial force grows by `springs` times the stretch, and by `springs` times the misfit.
    """

    point: Point
    pose: Pose
    natural: Floats
    bending: Bending | None
    rest: Floats
    misfit: Floats
    springs: Floats
    excessive: bool


@dataclass(frozen=True, eq=False)
class Tangent:
    """A balance with its stiffness factorized. `stretch`, (m, 1, 3 or 9), is ∂(e + ∂W/∂N)/∂u."""

    balance: Balance
    stretch: Floats
    solve: Solve


class Path:
    """The states that follow from a first-order `solution`, as its loads are multiplied.

    An `imperfection`, (n, 3), moves the nodes first, free of stress. Long work is in steps that say
    nothing: the caller knows what it is for.
    """

    def __init__(self, solution: Solution, imperfection: Floats | None = None) -> None:
        self.solution, self.stiffness = solution, solution.stiffness
        self.structure, self.members = self.stiffness.structure, self.stiffness.members
        structure, self._perfect = self.structure, imperfection is None
        self._across = self.stiffness.across(solution.loads)[..., 0]
        self._rest, self._lean = structure.pose, 0.0
        if imperfection is not None:
            self._lean = max(float(np.abs(imperfection).max()) / structure.typical, 0.01)
            shifts = imperfection[structure.second] - imperfection[structure.first]
            self._rest = Pose(structure.frame.spans + shifts, structure.pose.axes)
        self._spans = self._rest.ways * self._rest.lengths[:, None]
        self._arms = np.repeat([1 / structure.typical, 1], 3)[: structure.width]
        self._ties, slack = np.flatnonzero(structure.joints.tension_only), self.stiffness.slack
        #: Slack members that would stop a sway as soon as it began. One of each pair does.
        self.bracing = np.zeros(len(slack), bool)
        if slack.any() and (sway := self.stiffness.mechanism()) is not None:
            stretches = np.abs(self.stiffness.deformations(sway)[:, 0, 0])
            self.bracing = slack & (stretches > 1e-3 * stretches.max())
        self._play = self.bracing * self.stiffness.deformations(solution.moves)[:, 0, 0]

    def linear_modes(self, ceiling: float) -> Steps[Modes]:
        """Linear buckling of the frame as drawn."""
        stiffness, rates = self.stiffness, self.solution.natural[..., 0]
        solve = stiffness.solve
        if self.bracing.any():
            shares = np.where(self.bracing, 0.5, np.where(stiffness.slack, SLACK_SHARE, 1))
            solve = stiffness.factor(self.members.springs * shares)
        structure, zero = self.structure, np.zeros(len(rates))
        steps = lowest_modes(structure, self.members, solve, structure.pose, zero, rates, ceiling)
        return (yield from steps)

    def modes(self, at: Tangent, ceiling: float, start: Floats | None = None) -> Steps[Modes]:
        """Linear buckling from a stable state. The factors are how much more load it takes."""
        here, factor = at.balance, at.balance.point.factor
        further = self._balance(self._loaded(here.point, factor * (1 + 1e-6)))
        rates = here.natural / factor
        if further is not None:
            change = self._step(at, further.rest - here.rest, further.misfit - here.misfit)[1]
            rates[:, 0] = change / (1e-6 * factor)
        forces, structure, members = here.natural[:, 0], self.structure, self.members
        steps = lowest_modes(structure, members, at.solve, here.pose, forces, rates, ceiling, start)
        return (yield from steps)

    def advance(
        self, start: Tangent | None, factor: float, tolerance: float
    ) -> Steps[Tangent | None]:
        """The stable state at `factor`, by one step from `start` or from no load; None if none.

        `tolerance` is a share of the step's displacement.
        """
        origin = self._origin() if start is None else start.balance.point
        if start is None:
            step = factor * self.solution.moves[..., 0], factor * self.solution.natural[:, 0, 0]
            point = replace(self._moved(origin, *step), factor=factor)
        else:
            if (balance := self._balance(self._loaded(origin, factor))) is None:
                return None
            step = self._step(start, balance.rest, balance.misfit)
            point = self._moved(balance.point, *step)
        first = last = max(self._size(*step), 1e-12)
        # The growth of an imperfection, which first order leaves out, may be most of the step.
        first += 0 if start else self._lean
        allowed = 0.8 * first + (0 if start else self._lean)
        tangent, drift, total = None, 0.0, 0.0
        for _ in range(40):
            yield ""
            if (balance := self._balance(point)) is None:
                return None
            done = last <= max(tolerance * first, 1e-14)
            if tangent is None or (done and drift > 0.02 * first):
                if (tangent := self._tangent(balance)) is None:
                    return None
                drift = 0.0
            if done:
                return replace(tangent, balance=balance)
            step = self._step(tangent, balance.rest, balance.misfit)
            size = self._size(*step)
            if size > 0.3 * last and last < 1e-8 * (first + np.abs(point.moves * self._arms).max()):
                # Round-off allows no better.
                last = 0.0
                continue
            if drift and size > 0.3 * last:
                tangent = None
                continue
            # A long correction may have jumped over a snap, to another stable branch.
            if (total := total + size) > allowed:
                return None
            point, last, drift = self._moved(point, *step), size, drift + size
        return None

    def reach(self, factor: float, tolerance: float, finest: float = 0.03) -> Steps[Tangent | None]:
        """The state at `factor`; or else the last stable one, within the share `finest`."""
        state, at, step = None, 0.0, factor
        for _ in range(100):
            goal = min(at + step, factor)
            found = yield from self.advance(state, goal, tolerance if goal == factor else 1e-3)
            if found is None or found.balance.excessive:
                step = (goal - at) / 2
                if step < finest * at or step < 1e-9 * factor:
                    break
            else:
                state, step, at = found, step * (1.5 if at else 0.7), goal
                if at == factor:
                    break
        return state

    def critical(self, linear: Modes, limit: float) -> Steps[tuple[float, Modes] | None]:
        """The factor at which stability is first lost, and the mode; None if it is over `limit`.

        A frame that bends further and further without a snap has its `linear` buckling factor.
        """
        if linear.lowest > 1.5 * SNAP_RATIO * limit:
            return None
        state, at, modes, slope, longest = None, 0.0, linear, SNAP_RATIO, np.inf
        softened, moves = False, norm(self.solution.moves[:, :3, 0]).max()
        for _ in range(200):
            left = min(modes.lowest / slope, modes.local)
            if at and left < 0.02 * at and left <= longest:
                return (at + left, modes) if at + left <= limit else None
            goal = min(at + min(0.92 * left, longest), limit)
            found = yield from self.advance(state, goal, 3e-3)
            if found is None:
                longest = (goal - at) / 2
                if longest < 0.003 * at or longest < 1e-12 * limit:
                    return at + longest, modes
                continue
            softened |= norm(found.balance.point.moves[:, :3]).max() > 4 * goal * moves > 0
            if goal == limit or found.balance.excessive:
                break
            guess = modes.shapes[..., :1] if len(modes.factors) else None
            ahead = yield from self.modes(found, SNAP_RATIO * limit, guess)
            if np.isfinite(ahead.lowest + modes.lowest):
                slope = float(
                    np.clip((modes.lowest - ahead.lowest) / (goal - at), 1, 2 * SNAP_RATIO)
                )
            state, at, modes, longest = found, goal, ahead, 1.5 * longest
        return (linear.lowest, linear) if softened and linear.lowest <= limit else None

    def _origin(self) -> Point:
        count, width = self.structure.free.shape
        rotations = np.broadcast_to(np.eye(3), (count, 3, 3)) if width == 6 else None
        return Point(0.0, np.zeros((count, width)), rotations, np.zeros(len(self.bracing)))

    def _loaded(self, point: Point, factor: float) -> Point:
        """The same point under other loads, with its supports settled to match."""
        moves, settlements = point.moves, self.solution.loads.settlements
        if settlements is not None:
            moves = moves.copy()
            moves[:, :3] += (factor - point.factor) * settlements[..., 0]
        return replace(point, factor=factor, moves=moves)

    @staticmethod
    def _moved(point: Point, moves: Floats, forces: Floats) -> Point:
        rotations = None if point.rotations is None else turned(point.rotations, moves[:, 3:])
        return Point(point.factor, point.moves + moves, rotations, point.forces + forces)

    def _size(self, moves: Floats, forces: Floats) -> float:
        strains = forces / (self.members.springs * self.members.lengths)
        return float(max(np.abs(moves * self._arms).max(), np.abs(strains).max()))

    def _balance(self, point: Point) -> Balance | None:
        """None if a member is past its own buckling load."""
        structure, members, rest = self.structure, self.members, self._rest
        shifts = point.moves[structure.second, :3] - point.moves[structure.first, :3]
        axes: Floats | None = None
        if point.rotations is not None:
            ends = point.rotations[structure.frame.members].reshape(-1, 6, 3)
            axes = (ends @ structure.axes.transpose(0, 2, 1)).reshape(-1, 2, 3, 2)
            axes = np.ascontiguousarray(axes.transpose(0, 3, 1, 2))
        pose = Pose(self._spans + shifts, axes)
        stretches = dot(2 * self._spans + shifts, shifts) / (pose.lengths + rest.lengths)
        excessive = bool((np.abs(stretches) > _MOST_STRAIN * rest.lengths).any())
        forces, springs, ties = point.forces, members.springs, self._ties
        misfit = stretches - forces / springs
        if len(ties):
            forces, springs = forces.copy(), springs.copy()
            # An imperfection may lean either way, so each tie then stands for its partner too.
            taut = stretches[ties] >= 0 if self._perfect else ~self.stiffness.slack[ties]
            shares = np.where(self.bracing[ties], 0.5, 1.0 * taut)
            forces[ties] = shares * (springs * (stretches - point.factor * self._play))[ties]
            springs[ties] *= np.maximum(shares, SLACK_SHARE)
            misfit[ties] = 0
        natural, bending = forces[:, None], None
        if axes is not None:
            if (members.slenderness * forces[:, None] + members.poles <= 0).any():
                return None
            bending = members.bend(forces, pose.slopes - rest.slopes, point.factor * self._across)
            torques = members.torsion * pose.twists
            natural = np.column_stack([forces, torques, bending.moments.reshape(-1, 4)])
            misfit, springs = misfit + bending.bowing, 1 / (1 / springs + bending.softening)
            turns = bending.slopes[members.beams], pose.twists[members.torsion > 0]
            excessive |= any(np.abs(each).max(initial=0) > _MOST_SLOPE for each in turns)
        unbalanced = self.stiffness.unbalanced(
            point.factor * self.solution.loads.nodal,
            point.moves[..., None],
            natural[..., None],
            pose.jacobian,
        )
        return Balance(point, pose, natural, bending, unbalanced, misfit, springs, excessive)

    def _tangent(self, balance: Balance) -> Tangent | None:
        jacobian, springs = balance.pose.jacobian, balance.springs
        stretch, natural = jacobian, springs[:, None, None]
        if (bending := balance.bending) is not None:
            coupling = np.zeros((len(springs), 6))
            coupling[:, 0], coupling[:, 2:] = 1, bending.coupling.reshape(-1, 4)
            natural = self.members.natural_stiffness(bending, 0 * springs)
            natural += np.einsum("mi,mj->mij", springs[:, None] * coupling, coupling)
            own = np.arange(2, 6)
            natural[:, own, own] += (bending.moments * np.tan(balance.pose.slopes)).reshape(-1, 4)
            stretch = np.einsum("mi,mij->mj", coupling, jacobian)[:, None]
        matrices = congruent(natural, jacobian)
        matrices += balance.pose.geometric(balance.natural)
        solve = self.structure.factor(matrices, self.stiffness.own)
        return None if solve is None else Tangent(balance, stretch, solve)

    def _step(self, tangent: Tangent, rest: Floats, misfit: Floats) -> tuple[Floats, Floats]:
        """Newton's changes to the displacements and the axial forces."""
        structure, springs = self.structure, tangent.balance.springs
        pulls = structure.collect((tangent.stretch[:, 0] * (springs * misfit)[:, None])[..., None])
        moves = structure.spread(tangent.solve(structure.gather(rest - pulls)))
        stretches = times(tangent.stretch, structure.relative(moves))[:, 0, 0]
        return moves[..., 0], springs * (misfit + stretches)
