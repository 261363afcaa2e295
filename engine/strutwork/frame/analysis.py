"""Analyses a frame: its forces, reactions and displacements, and whether it stands."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, norm
from ..errors import InputError
from ..progress import Steps, finish, saying
from . import verdict as verdicts
from .assessment import Assessment, Deflection, Envelope, Stability, assess
from .frame import Frame
from .growth import sized
from .load_cases import LoadCases
from .loading import Combination, Loading
from .member_checks import CHECKS, Demand
from .preparation import (
    CAUTION,
    assumptions,
    doubtful_units,
    external_forces,
    prepare,
    with_reactions,
)
from .response import Response, first_order, second_order
from .sections import Sections
from .sizing import Sizing, size_members
from .spans import Spans
from .stability import Path
from .stiffness import Solution
from .structure import Structure
from .study import Study
from .threads import on_one_thread, one_thread
from .verdict import Remedy, Verdict

_TOLERANCE = 1e-9
_GAVE_WAY = "The deformed frame cannot carry the unfactored loads, so it has no forces."


@dataclass(eq=False)
class Workings:
    """What an analysis keeps, to check the frame on first use and to solve it again quickly."""

    study: Study
    shown: Response
    kept: Ints
    was_sized: bool
    notes: list[str]
    #: A fault that was found before any check.
    fault: Verdict | None = None
    assessment: Assessment | None = None


@dataclass(frozen=True, eq=False)
class Analysis:
    """`structure` has the unfactored loads and, unless it is a mechanism, forces and reactions.

    `displacements` is (n, 3), for EA = 1 if there are no `sections`. A mechanism has none, but a
    `mode`: (n, 3) motions that deform no member, the largest of length 1. `mechanisms` counts
    the independent ones; it is None if there are some but the frame is too large to count them.

    Given sections are checked when the verdict, or anything that it rests on, is first read.
    """

    structure: Frame
    displacements: Floats | None = None
    sections: Sections | None = None
    mode: Floats | None = None
    mechanisms: int | None = 0
    workings: Workings | None = field(default=None, repr=False)
    remarks: tuple[str, ...] = ()

    def noting(self, *remarks: str) -> Analysis:
        """The same, with more `notes`."""
        return replace(self, remarks=self.remarks + remarks)

    def check_in_steps(self) -> Steps[Analysis]:
        """Make the checks now, for a host that shows progress."""
        workings = self.workings
        wanted = self.sections is not None and self.mode is None
        if wanted and workings is not None and workings.assessment is None:
            workings.assessment = yield from on_one_thread(assess(workings.study))
        return self

    @property
    def assessment(self) -> Assessment | None:
        """Every combination's checks. None for a mechanism, or without sections or a solution."""
        finish(self.check_in_steps())
        return None if self.workings is None else self.workings.assessment

    @property
    def shown(self) -> Response | None:
        """The moments and the shape that go with the `structure`'s forces."""
        unsolved = self.structure.forces is None
        return None if self.workings is None or unsolved else self.workings.shown

    @property
    def kept(self) -> Ints:
        """(m,) each member's number in the input, which may have had some of them twice."""
        workings = self.workings
        return np.arange(len(self.structure.members)) if workings is None else workings.kept

    @property
    def moments(self) -> Floats | None:
        """(m,) the size of the largest bending moment along each member of the `structure`."""
        return None if self.shown is None else self.shown.moments

    @property
    def combinations(self) -> list[Combination]:
        """The factored loads that are checked."""
        return [] if self.workings is None else self.workings.study.combinations

    def response(self, name: str, factored: bool = True) -> Response:
        """In first order: to one of the `combinations`, or else to one load case alone."""
        if self.workings is None or self.mode is not None:
            raise InputError("This frame was not solved, so it has no load cases.")
        study = self.workings.study
        factors = next((c.factors for c in self.combinations if c.name == name and factored), None)
        if factors is None and name not in study.cases.names:
            names = dict.fromkeys([*(c.name for c in self.combinations), *study.cases.names])
            raise InputError(f"There is no case {name[:80]!r}. There are: {', '.join(names)}.")
        with one_thread():
            return first_order(name, study.solve(factors or {name: 1.0}))

    @property
    def cases(self) -> list[str]:
        """The names of the load cases."""
        return [] if self.workings is None else self.workings.study.cases.names

    @cached_property
    def utilization(self) -> Floats | None:
        """(m,) the share of each member's resistance that is used; above 1 the member fails.

        In a frame that is unstable, every member's is above 1.
        """
        if self.sections is None or self.structure.forces is None:
            return None
        found = self.assessment
        return self.sections.utilization(self.structure) if found is None else found.utilization

    @property
    def stability(self) -> Stability | None:
        """How the whole frame buckles, if it does so under ten times its loads."""
        return None if (found := self.assessment) is None else found.stability

    @property
    def critical_factor(self) -> float | None:
        """The factor on the unfactored loads at which that is."""
        return None if self.stability is None else self.stability.factor

    @property
    def deflection(self) -> Deflection | None:
        return None if (found := self.assessment) is None else found.deflection

    @property
    def envelope(self) -> Envelope | None:
        return None if (found := self.assessment) is None else found.envelope

    @property
    def mass(self) -> float | None:
        """Kilograms, of the members alone."""
        return None if self.sections is None else float(self.sections.masses(self.structure).sum())

    @property
    def faults(self) -> Ints:
        """The members that are overloaded, the worst first."""
        use = np.zeros(0) if self.utilization is None else self.utilization
        if len(use) and (found := self.assessment) is not None:
            use = found.own_uses
        over = np.flatnonzero(use > 1 + 1e-8)
        return over[np.argsort(-use[over], kind="stable")]

    @cached_property
    def verdict(self) -> Verdict:
        """Whether it stands, what governs, and the remedy."""
        workings, frame, sections = self.workings, self.structure, self.sections
        if workings is not None and workings.fault is not None:
            return workings.fault
        if self.mode is not None:
            return verdicts.mechanism(frame, self.mode, self.mechanisms, Remedy())
        if workings is not None and (found := self.assessment) is not None:
            verdict = verdicts.judge(found, frame, workings.was_sized)
            if verdict.solved and frame.forces is None:
                return Verdict(False, verdicts.UNSTABLE, _GAVE_WAY)
            return verdict
        if sections is None or self.utilization is None:
            return Verdict(True, verdicts.BALANCED)
        use, demand = self.utilization, Demand(sections.safety * frame.known_forces())
        why = CHECKS[sections.resistance(frame.lengths).uses(demand)[:, use.argmax()].argmax()]
        failed = verdicts.overloaded(use, why, "given", verdicts.LARGER)
        return failed or Verdict(True, verdicts.KEPT, use=float(use.max()))

    @property
    def solved(self) -> bool:
        """Whether every check that can be made holds. With sections, the frame then stands."""
        return self.verdict.solved

    @property
    def message(self) -> str:
        """Why it is not solved, and the remedy; empty if it is."""
        return "" if self.solved else self.verdict.message

    @cached_property
    def notes(self) -> list[str]:
        """What a reader of the numbers must know."""
        frame, workings, sections = self.structure, self.workings, self.sections
        notes = [*self.remarks, *(() if workings is None else workings.notes)]
        if self.mode is not None:
            return notes
        if not (frame.external.is_load.any() or frame.supports.settlements.any()):
            notes += ["There is no load, so every force is zero."] * (len(self.cases) < 2)
        if workings is not None and frame.forces is not None:
            study = workings.study
            notes += assumptions(study.cases, study.spans, workings.shown, sections is not None)
        if sections is None:
            beams = frame.joints is not None and frame.joints.beams.any()
            bending = ", and a slenderness of about 100" * bool(beams)
            return [*notes, f"Without sections, every member has EA = 1{bending}."]
        notes += doubtful_units(frame, frame.external.loading or Loading(), sections)
        if workings is None:
            notes.append(
                "The sizes assume the frame's own forces, and nodes that are braced every way. "
                "Other loads, and the stability of the whole, are not checked."
            )
        elif (found := self.assessment) is not None and found.second_order:
            notes.append("The checks use second-order forces and an imperfection.")
        if self.displacements is not None and frame.deformation is None:
            ends = self.displacements[frame.members]
            if (norm(ends[:, 1] - ends[:, 0]) > 0.05 * frame.lengths).any():
                notes.append("The displacements are too large for a linear analysis to hold.")
        return [*notes, CAUTION]

    @cached_property
    def frame(self) -> Frame:
        """`structure` with a report."""
        verdict = self.verdict
        report: dict[str, Any] = {"solved": verdict.solved, "mechanisms": self.mechanisms}
        report["verdict"] = verdict.heading
        if self.utilization is not None:
            report |= {"utilization": float(self.utilization.max()), "mass": self.mass}
        if (deflection := self.deflection) is not None:
            limit = deflection.limit if np.isfinite(deflection.limit) else None
            report |= {"critical_factor": self.critical_factor, "deflection": deflection.size}
            report |= {"deflection_limit": limit, "case": verdict.case}
        if verdict.message:
            report["governs" if verdict.solved else "message"] = verdict.message
        return replace(self.structure, report=report | {"notes": self.notes})


def analyse(
    frame: Frame,
    loading: Loading | None = None,
    sections: Sections | Sizing | None = None,
    precision: float = 0.0,
    *,
    case: str | None = None,
    second_order: bool = False,
    previous: Analysis | None = None,
) -> Analysis:
    """Solve the frame on its supports, under its own point loads and the `loading`.

    With a `Sizing`, sections are chosen until the frame stands. With either kind of `sections` the
    units are metres and kilonewtons. `precision` is how far round-off may have moved a coordinate,
    where that is more than a double's.

    The result's forces are for all that is permanent and the whole of each variable case but wind;
    or for the combination named `case`, without its factors. They are those of the deformed frame
    if `second_order`. A `previous` analysis of the same members makes this one quicker.
    """
    steps = _solved(frame, loading, sections, precision, case, second_order, previous)
    with one_thread():
        return finish(steps)


def analyse_in_steps(
    frame: Frame,
    loading: Loading | None = None,
    sections: Sections | Sizing | None = None,
    precision: float = 0.0,
    *,
    case: str | None = None,
    second_order: bool = False,
    previous: Analysis | None = None,
) -> Steps[Analysis]:
    """`analyse` with all its checks, for a host that shows progress."""
    steps = _solved(frame, loading, sections, precision, case, second_order, previous)
    result = yield from on_one_thread(steps)
    return (yield from result.check_in_steps())


def check_forces(frame: Frame, sections: Sections | Sizing) -> Analysis:
    """Size or check pinned members for the forces that the frame has, as from graphic statics."""
    if frame.residual > 1e-4:
        frame = with_reactions(frame)
    if frame.residual > 1e-4:
        raise InputError(
            f"The frame's forces are not in equilibrium (residual {frame.residual:.2g}). "
            "Solve it again before sizing it."
        )
    if frame.end_moments is not None and frame.end_moments.any():
        raise InputError("The frame's members bend, so its axial forces alone cannot size it.")
    chosen = size_members(frame, sections) if isinstance(sections, Sizing) else sections
    return Analysis(frame, sections=chosen, mechanisms=None)


def _solved(
    frame: Frame,
    loading: Loading | None,
    sections: Sections | Sizing | None,
    precision: float,
    case: str | None,
    deformed: bool,
    previous: Analysis | None,
) -> Steps[Analysis]:
    yield "Assembling the stiffness"
    if deformed and sections is None:
        raise InputError("Second order needs sections. Give a diameter, or have them sized.")
    given = prepare(frame, loading, sections)
    pattern = previous and previous.workings and previous.workings.study.structure.pattern
    structure = Structure(given.frame, given.loading.upward, precision, pattern or None)
    yield "Gathering the loads"
    cases, spans = LoadCases(structure, given.loading), Spans(structure)
    factors = cases.shown(case)
    yield "Solving"
    if isinstance(given.sections, Sizing):
        study = yield from sized(cases, spans, given.sections)
    else:
        study = Study(cases, spans, given.sections)
    solution = study.solve(factors) if study.stiffness.mechanism() is None else None
    shown = first_order(case or "given", solution or _at_rest(study, factors))
    workings = Workings(study, shown, given.kept, isinstance(sections, Sizing), given.notes)
    if solution is None:
        return (yield from _mechanism(workings, _at_rest(study, factors), shown.name))
    if not solution.balanced:
        return (yield from _mechanism(workings, solution, shown.name))
    if structure.joints.tension_only.any():
        for combination in study.combinations:
            yield f"Solving {combination.name}"
            if not (other := study.solve(combination.factors)).balanced:
                return (yield from _mechanism(workings, other, combination.name))
    if deformed and (solution.moves.any() or solution.natural.any()):
        path = Path(solution)
        state = yield from saying("Solving the deformed frame", path.reach(1.0, 1e-11, 0.005))
        if state is None or state.balance.point.factor < 1:
            workings.notes.append(_GAVE_WAY)
            return Analysis(framed(workings, False), None, study.sections, workings=workings)
        workings.shown = second_order(shown.name, path, state)
    solved = framed(workings, True)
    if solved.residual > _TOLERANCE * (100 if deformed else 1):
        return (yield from _mechanism(workings, solution, shown.name))
    return Analysis(solved, workings.shown.displacements, study.sections, workings=workings)


def _at_rest(study: Study, factors: dict[str, float]) -> Solution:
    """The loads, on a frame that has not been solved."""
    loads, stiffness = study.loads.combined(study.cases.factors(factors)), study.stiffness
    natural = np.zeros((*stiffness.natural.shape[:2], 1))
    return Solution(stiffness, loads, np.zeros(loads.nodal.shape), natural, balanced=False)


def framed(workings: Workings, solved: bool) -> Frame:
    """The frame with the loads that are shown; and if it is `solved`, with their forces."""
    cases, shown = workings.study.cases, workings.shown
    frame = cases.structure.frame
    external = external_forces(cases, shown, solved)
    if not solved:
        return Frame(frame.nodes, frame.members, None, external, frame.supports, {}, frame.joints)
    bent = shown.end_moments, shown.displacements if shown.second_order else None
    return Frame(
        frame.nodes, frame.members, shown.forces, external, frame.supports, {}, frame.joints, *bent
    )


def _mechanism(workings: Workings, solution: Solution, case: str) -> Steps[Analysis]:
    yield "Finding how it moves"
    stiffness, frame = solution.stiffness, framed(workings, False)
    moves = None if stiffness.slack.any() else stiffness.mechanism(solution.loads.nodal)
    mode = (solution.moves if moves is None else moves)[:, :3, 0]
    mode = mode / (norm(mode).max() or 1.0)
    if stiffness.slack.any():
        stretches = np.abs(stiffness.deformations(solution.moves)[:, 0, 0]) * stiffness.slack
        remedy = verdicts.slack_remedy(np.flatnonzero(stretches > 0.01 * stretches.max()), case)
    else:
        trials = verdicts.mechanism_remedy(stiffness.structure, mode)
        remedy = yield from saying("Looking for a remedy", trials)
    yield "Counting the mechanisms"
    count = stiffness.mechanisms()
    workings.fault = verdicts.mechanism(frame, mode, count, remedy)
    sections = None if workings.was_sized else workings.study.sections
    return Analysis(frame, None, sections, mode, count, workings)
