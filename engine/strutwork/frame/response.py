"""What a frame does under one set of loads: its forces, moments, reactions and shape."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, norm
from .beam_column import peaks
from .stability import Path, Tangent
from .stiffness import Solution, times


@dataclass(frozen=True, eq=False)
class Response:
    """In kN, kN·m and metres. `forces` and `torques` are (m,); tension is positive.

    `displacements` and `loads` are (n, 3), with each line load half at each end. `reactions` is
    (n, 6): forces, then moments. `end_moments`, (m, 2, 3), are as a `Frame`'s; None for bars alone.

    Where members bend, `axes`, (m, 2, 3), are their own y and z. `diagrams`, (m, 2, 4), is the
    moment that sags a member along each, and `curvatures` the same over EI: the coefficients of a
    cubic in t, which runs from −1 at the first node to 1 at the second.
    """

    name: str
    forces: Floats
    torques: Floats
    displacements: Floats
    loads: Floats
    reactions: Floats
    lengths: Floats
    ends: Floats
    end_moments: Floats | None = None
    axes: Floats | None = None
    diagrams: Floats | None = None
    curvatures: Floats | None = None
    second_order: bool = False

    @cached_property
    def moments(self) -> Floats:
        """(m,) the size of the largest bending moment along each member."""
        if self.diagrams is None:
            return np.zeros(len(self.forces))
        return peaks(self.diagrams, exactly=True)[:, 2]

    @cached_property
    def shears(self) -> Floats:
        """(m,) the larger of the shear forces at each member's ends."""
        if self.diagrams is None:
            return np.zeros(len(self.forces))
        mean, change = self.diagrams[..., 1], 2 * self.diagrams[..., 2]
        mean = mean + self.diagrams[..., 3]
        return 2 * np.maximum(norm(mean + change), norm(mean - change)) / self.lengths

    def moments_along(self, count: int) -> Floats:
        """(m, count, 3) the bending moment at even steps, as a vector to the side in tension."""
        if self.diagrams is None or self.axes is None:
            return np.zeros((len(self.forces), count, 3))
        powers = np.linspace(-1, 1, count)[:, None] ** np.arange(4)
        return powers @ self.diagrams.transpose(0, 2, 1) @ self.axes

    def displacements_along(self, count: int) -> Floats:
        """(m, count, 3) the displacement at even steps along each member, with its own sag."""
        t = np.linspace(-1, 1, count)[:, None]
        moves = np.hstack([1 - t, 1 + t]) / 2 @ self.ends
        if self.curvatures is not None and self.axes is not None:
            shapes = np.hstack([(1 - t**2) / 2, (t - t**3) / 6, (1 - t**4) / 12, (t - t**5) / 20])
            sags = self.curvatures * (self.lengths**2 / 4)[:, None, None]
            moves += shapes @ sags.transpose(0, 2, 1) @ self.axes
        return moves


def first_order(name: str, solution: Solution) -> Response:
    """From one column of a linear solution."""
    stiffness = solution.stiffness
    return _response(
        name, solution, 1.0, solution.moves, solution.natural, stiffness.structure.jacobian
    )


def second_order(name: str, path: Path, state: Tangent) -> Response:
    """From a state on the deformed frame."""
    balance = state.balance
    slopes = None if balance.bending is None else balance.bending.slopes
    moves, natural = balance.point.moves[..., None], balance.natural[..., None]
    factor, jacobian = balance.point.factor, balance.pose.jacobian
    return _response(name, path.solution, factor, moves, natural, jacobian, slopes, True)


def motion(name: str, solution: Solution, moves: Floats, bowed: int | None = None) -> Response:
    """A mode, (n, width, 1), scaled to a largest displacement of 1; or one member, `bowed`."""
    stiffness = solution.stiffness
    structure, count = stiffness.structure, len(solution.natural)
    curvatures = None
    if structure.width == 6:
        natural = times(stiffness.natural, stiffness.deformations(moves))[..., 0]
        diagrams = stiffness.members.diagrams(natural, np.zeros((count, 2)))
        curvatures = diagrams / stiffness.members.flexural[..., None]
        if bowed is not None:
            curvatures[bowed, stiffness.members.flexural[bowed].argmin()] = 1, 0, -3, 0

    def scaled(size: float) -> Response:
        nodal, zero = moves[:, :3, 0] / size, np.zeros(count)
        return Response(
            name,
            zero,
            zero,
            nodal,
            np.zeros(nodal.shape),
            np.zeros((len(nodal), 6)),
            structure.frame.lengths,
            nodal[structure.frame.members],
            axes=None if curvatures is None else structure.axes,
            curvatures=None if curvatures is None else curvatures / size,
        )

    return scaled(float(norm(scaled(1.0).displacements_along(5)).max()) or 1.0)


def _response(
    name: str,
    solution: Solution,
    factor: float,
    moves: Floats,
    natural: Floats,
    jacobian: Floats,
    slopes: Floats | None = None,
    deformed: bool = False,
) -> Response:
    stiffness, nodal = solution.stiffness, factor * solution.loads.nodal
    structure, members = stiffness.structure, stiffness.members
    width, forces = structure.width, natural[:, 0, 0]
    reactions = np.zeros((len(moves), 6))
    lacking = structure.held_part(-stiffness.unbalanced(nodal, moves, natural, jacobian))
    reactions[:, :width] = lacking[..., 0] - structure.springs[:, :width] * moves[..., 0] + 0.0
    end_moments = diagrams = curvatures = None
    if width == 6:
        end_moments = 0.0 - np.einsum("mq,mqi->mi", natural[..., 0], jacobian[..., 3:])
        end_moments = end_moments.reshape(-1, 2, 3)
    if width == 6 or solution.loads.lines is not None:
        across = factor * stiffness.across(solution.loads)[..., 0]
        diagrams = members.diagrams(natural[..., 0], across, slopes)
        # A bar sags between its pins less in tension, and more in compression.
        push = ~members.beams * -forces * members.lengths**2 / np.pi**2
        curvatures = (
            diagrams
            / np.maximum(members.flexural - push[:, None], 0.1 * members.flexural)[..., None]
        )
    return Response(
        name,
        forces,
        natural[:, 1, 0] if width == 6 else np.zeros(len(forces)),
        moves[:, :3, 0],
        nodal[:, :3, 0],
        reactions,
        members.lengths,
        moves[:, :3, 0].take(structure.frame.members, axis=0),
        end_moments,
        None if diagrams is None else structure.axes,
        diagrams,
        curvatures,
        deformed,
    )
