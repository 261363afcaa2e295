"""Linear analysis of a pin-jointed frame: forces, reactions and displacements, or a mechanism."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, norm
from ..errors import InputError, counted, listed
from ..progress import Steps, finish
from .frame import External, Frame
from .loading import Loading
from .sizing import CAUTION, Sections, Sizing, size_members
from .stiffness import Stiffness

_TOLERANCE = 1e-9
#: Sizes move both ways at first. After that they only grow, so that they cannot cycle.
_FREE_ROUNDS, _ROUNDS = 5, 60


@dataclass(frozen=True, eq=False)
class Analysis:
    """`structure` has the loads as applied and, unless it is a mechanism, forces and reactions.

    `displacements` is (n, 3), for EA = 1 if there are no `sections`. A mechanism has none, but a
    `mode`: (n, 3) motions that stretch no member, the largest of length 1. `mechanisms` counts
    the independent ones; it is None if there are some but the frame is too large to count them.
    """

    structure: Frame
    displacements: Floats | None = None
    sections: Sections | None = None
    mode: Floats | None = None
    mechanisms: int | None = 0

    @cached_property
    def utilization(self) -> Floats | None:
        """(m,) force over what the section is allowed; above 1 the member fails."""
        if self.sections is None or self.structure.forces is None:
            return None
        return self.sections.utilization(self.structure)

    @property
    def mass(self) -> float | None:
        """Kilograms, of the members alone."""
        return None if self.sections is None else float(self.sections.masses(self.structure).sum())

    @property
    def faults(self) -> Ints:
        """The members that are overloaded, the worst first."""
        use = np.zeros(0) if self.utilization is None else self.utilization
        over = np.flatnonzero(use > 1 + 1e-8)
        return over[np.argsort(-use[over], kind="stable")]

    @property
    def solved(self) -> bool:
        """Whether the frame stands, and no member is overloaded."""
        return self.mode is None and not len(self.faults)

    @cached_property
    def message(self) -> str:
        """Why it is not solved, and the remedy; empty if it is."""
        if self.mode is not None:
            return self._mechanism_message(self.mode)
        if self.utilization is not None and len(self.faults):
            return (
                f"Overloaded, by up to {self.utilization.max():.3g} times what is allowed: "
                f"{listed('member', self.faults)}. Use larger sections or a deeper structure."
            )
        return ""

    @cached_property
    def notes(self) -> list[str]:
        """What a reader of the numbers must know."""
        if self.mode is not None:
            return []
        frame, notes = self.structure, []
        if not frame.external.is_load.any():
            notes.append("There is no load, so every force is zero.")
        if self.sections is None:
            return [*notes, "Without sections, every member has EA = 1."]
        if self.displacements is not None:
            ends = self.displacements[frame.members]
            if (norm(ends[:, 1] - ends[:, 0]) > 0.05 * frame.lengths).any():
                notes.append("The displacements are too large for a linear analysis to hold.")
        return [*notes, CAUTION]

    @cached_property
    def frame(self) -> Frame:
        """`structure` with a report."""
        report: dict[str, Any] = {"solved": self.solved, "mechanisms": self.mechanisms}
        if self.utilization is not None:
            report |= {"utilization": float(self.utilization.max()), "mass": self.mass}
        if self.message:
            report["message"] = self.message
        return replace(self.structure, report=report | {"notes": self.notes})

    def _mechanism_message(self, mode: Floats) -> str:
        sizes, frame = norm(mode), self.structure
        moving = np.argsort(-sizes.round(6), kind="stable")[: int((sizes > 0.3).sum())]
        ways = "" if self.mechanisms is None else f" in {counted(self.mechanisms, 'way')}"
        flat = np.flatnonzero(np.ptp(frame.nodes, axis=0) <= 1e-9 * frame.lengths.max())
        remedy = "Add bracing, supports or a second layer."
        if not (frame.supports.fixed.any() or frame.supports.along.any()):
            remedy = "It has no supports: add some."
        elif len(flat) == 1 and np.abs(mode[:, flat[0]]).max() > 1e-3:
            remedy = f"It is flat: for a plane truss, hold every node along {'xyz'[flat[0]]}."
        return (
            f"The frame is a mechanism: it can move{ways} without stretching a member, "
            f"most at {listed('node', moving)}. {remedy}"
        )


def analyse(
    frame: Frame,
    loading: Loading | None = None,
    sections: Sections | Sizing | None = None,
    precision: float = 0.0,
) -> Analysis:
    """Solve the frame on its supports, under its own point loads and the `loading`.

    With a `Sizing`, sections are chosen and the frame solved again until they carry their forces.
    With either kind of `sections` the units are metres and kilonewtons. `precision` is how far
    round-off may have moved a coordinate, where that is more than a double's.
    """
    return finish(analyse_in_steps(frame, loading, sections, precision))


def analyse_in_steps(
    frame: Frame,
    loading: Loading | None = None,
    sections: Sections | Sizing | None = None,
    precision: float = 0.0,
) -> Steps[Analysis]:
    """`analyse`, for a host that shows progress."""
    loading = loading or Loading()
    yield "Assembling the stiffness"
    stiffness = Stiffness(frame, precision)
    applied = loading.applied(frame)
    if np.abs(applied).max() > 1e30:
        raise InputError("A load is over the limit of 1e30. Check the units.")
    yield "Solving"
    if not isinstance(sections, Sizing):
        return _solve(frame, stiffness, applied + loading.weights(frame, sections), sections)
    diameters: Floats = np.full(len(frame.members), sections.smallest)
    for turn in range(_ROUNDS):
        trial = sections.sections(diameters)
        loads = applied + loading.weights(frame, trial)
        result = _solve(frame, stiffness, loads, trial, known_stable=turn > 0)
        if result.mode is not None:
            return replace(result, sections=None)
        needed = sections.diameters(result.structure)
        if turn >= _FREE_ROUNDS:
            if result.solved:
                break
            # A member that grows draws more force. Without steps it would never quite catch up.
            margin = 1.0 if sections.step else 1.002
            needed = np.where(needed > diameters, needed * margin, diameters)
        # Members as thick as they are long mean that the frame cannot carry its own weight.
        if np.array_equal(needed, diameters) or needed.max() > 10 * frame.lengths.max():
            break
        diameters = needed
        yield f"Sizing, round {turn + 2}"
    return result


def check_forces(frame: Frame, sections: Sections | Sizing) -> Analysis:
    """Size or check members for the forces that the frame has, as from graphic statics."""
    if frame.residual > 1e-4:
        raise InputError(
            f"The frame's forces are not in equilibrium (residual {frame.residual:.2g}). "
            "Solve it again before sizing it."
        )
    chosen = size_members(frame, sections) if isinstance(sections, Sizing) else sections
    return Analysis(frame, sections=chosen, mechanisms=None)


def _solve(
    frame: Frame,
    stiffness: Stiffness,
    loads: Floats,
    sections: Sections | None,
    known_stable: bool = False,
) -> Analysis:
    springs = (1.0 if sections is None else sections.rigidities(frame)) / frame.lengths
    solve, free_loads = stiffness.factor(springs), stiffness.gather(loads)
    loaded = np.flatnonzero(loads.any(axis=1))
    if known_stable or stiffness.softest(solve, free_loads)[1] >= stiffness.slack:
        moves, forces = stiffness.respond(solve, springs, free_loads)
        held = np.flatnonzero(stiffness.held.any(axis=1))
        reactions = stiffness.reactions(forces, loads)
        external = External(
            np.concatenate([loaded, held]),
            np.concatenate([loads[loaded], reactions[held]]),
            np.arange(len(loaded) + len(held)) < len(loaded),
        )
        solved = Frame(frame.nodes, frame.members, forces, external, frame.supports)
        if solved.residual <= _TOLERANCE:
            return Analysis(solved, stiffness.spread(moves), sections)
    mode = stiffness.spread(stiffness.softest(solve, free_loads)[0])
    external = External(loaded, loads[loaded], np.ones(len(loaded), bool))
    loose = Frame(frame.nodes, frame.members, None, external, frame.supports)
    return Analysis(loose, None, sections, mode / norm(mode).max(), stiffness.mechanisms())
