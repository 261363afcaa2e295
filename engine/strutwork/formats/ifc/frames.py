"""A frame as an IFC file needs it: upright, with its sections, its loads and its verdict."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, sum_by
from ...errors import counted, listed
from ...frame import Analysis, Combination, Frame, Joints, Sections, Supports
from ...frame.load_cases import CLADDING, WEIGHT, LoadCases
from ...frame.loading import GIVEN
from ...frame.structure import Structure, member_axes
from ...rounding import round_down
from ..layers import typical_length, warning

#: Takes a row vector from a model in which y is up to one in which z is.
_STANDING = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])


@dataclass(frozen=True, eq=False)
class Case:
    """(n, 6) forces and moments on the nodes, (m, 3) loads per length, and (n, 3) settlements.

    No load is in two of them. The members' own weight is in none, if the case `weighs` them.
    """

    name: str
    permanent: bool
    nodal: Floats
    lines: Floats
    settlements: Floats
    weighs: bool = False


@dataclass(frozen=True, eq=False)
class FramePart:
    """One frame of a file. Its `name` tells it from the others, and is empty if it is alone.

    `roles` say what each member is for, where that is known. Vectors are in the model's axes until
    they are multiplied by `turn`.
    """

    frame: Frame
    analysis: Analysis | None = None
    name: str = ""
    roles: Sequence[str] = ()

    @property
    def sections(self) -> Sections | None:
        return None if self.analysis is None else self.analysis.sections

    @cached_property
    def joints(self) -> Joints:
        return self.frame.joints or Joints.all("pinned", len(self.frame.members))

    @cached_property
    def written(self) -> Ints:
        """The members that have a length."""
        lengths = self.frame.lengths
        return np.flatnonzero(lengths > 1e-9 * lengths.max(initial=0.0))

    @cached_property
    def joined(self) -> Ints:
        """The nodes of those members. IFC has no node without a member."""
        return np.unique(self.frame.members[self.written])

    @cached_property
    def supports(self) -> Supports:
        """As an analysis takes them: a frame that has none is pinned at its reactions."""
        frame = self.frame
        if len(frame.supports.nodes):
            return frame.supports
        feet = np.unique(frame.external.nodes[~frame.external.is_load])
        return Supports(feet, np.ones((len(feet), 3), bool))

    @cached_property
    def turn(self) -> Floats:
        """(3, 3) stands up a model in which y is up: so stated, or flat and working in XY."""
        frame = self.frame
        if self._up[1]:
            return _STANDING
        sides = np.ptp(frame.nodes, axis=0)
        _, wide, deep = sides > 1e-6 * sides.max()
        if self.name or deep or any(case.weighs for case in self.cases):
            return np.eye(3)
        loads = [rows[:, :3] for case in self.cases for rows in (case.nodal, case.lines)]
        largest = np.abs(np.vstack([frame.external.vectors, *loads])).max(axis=0)
        along, down, across = largest > 1e-6 * largest.max()
        # A truss with no load yet is still held in its plane, at nodes that have no other support.
        braced = (frame.supports.fixed == [False, False, True]).all(axis=1).sum()
        plane = along or (frame.forces is not None and 2 * braced > len(frame.nodes))
        return _STANDING if not across and (down or (wide and plane)) else np.eye(3)

    @cached_property
    def nodes(self) -> Floats:
        """(n, 3) with z up."""
        return self.frame.nodes @ self.turn

    @cached_property
    def axes(self) -> Floats:
        """(w, 3, 3) the own x, y and z of each member that is `written`, with z up."""
        frame, kept = self.frame, self.written
        some = Frame(frame.nodes, frame.members[kept], joints=self.joints.take(kept))
        along = (some.spans / some.lengths[:, None])[:, None]
        return (np.hstack([along, member_axes(some, self._up)]) @ self.turn).round(12)

    @cached_property
    def placeholder(self) -> float:
        """The diameter at which members that have no sections are shown."""
        return round_down(typical_length(self.frame) / 30)

    @cached_property
    def cases(self) -> list[Case]:
        frame, source = self.frame, self._load_cases
        settlements = sum_by(frame.supports.nodes, frame.supports.settlements, len(frame.nodes))
        none = np.zeros(frame.spans.shape)
        if source is None:
            return [Case(GIVEN, True, self._external(True), none, settlements)]
        # IFC weighs the members itself, so their weight is left out of the loads.
        loading, weightless = source.loading, copy(source)
        weightless.loading = replace(loading, self_weight=False)
        loads, found = weightless.loads(self.sections), []
        permanent = {GIVEN, WEIGHT, CLADDING, *(c.name for c in loading.cases if c.permanent)}
        moved = 0 * settlements if loads.settlements is None else loads.settlements[..., 0]
        for column, name in enumerate(source.names):
            lines = none if loads.lines is None else loads.lines[..., column]
            nodal = np.zeros((len(frame.nodes), 6))
            nodal[:, : loads.nodal.shape[1]] = loads.nodal[..., column]
            # Lengths are the analysed frame's own, which a move to a distant site would blur.
            halves = np.repeat(lines * source.structure.frame.lengths[:, None] / 2, 2, axis=0)
            noise = 1e-11 * np.abs(nodal).max()
            nodal[:, :3] -= sum_by(frame.members.ravel(), halves, len(nodal))
            nodal[np.abs(nodal) < noise] = 0
            weighs = loading.self_weight and name == WEIGHT
            found.append(Case(name, name in permanent, nodal, lines, moved * (not column), weighs))
        return found

    @cached_property
    def combinations(self) -> list[Combination]:
        source, sections = self._load_cases, self.sections
        safety = 1.0 if sections is None else sections.safety
        if source is None:
            return [Combination(GIVEN, {GIVEN: safety})] * (sections is not None)
        return source.combinations(safety)

    @cached_property
    def forces(self) -> Floats | None:
        """(m,) unless they are unknown, or only the closest that were found."""
        return None if self.fault and self.analysis is None else self.frame.forces

    def reactions(self, combination: Combination | None) -> Floats | None:
        """(n, 6) in first order, for a combination, or else for a frame's one case."""
        analysis = self.analysis
        if self.forces is None:
            return None
        if analysis is None or analysis.workings is None:
            return self._external(False) if combination is None and len(self.cases) == 1 else None
        return None if combination is None else analysis.response(combination.name).reactions

    @property
    def fault(self) -> str:
        """Why it is not solved; empty if it is, or if nothing is claimed."""
        return warning(self.frame).removeprefix("Not solved. ")

    @property
    def verdict(self) -> str:
        report = self.frame.report
        if isinstance(stated := report.get("verdict"), str):
            return stated
        if self.fault:
            return "Not solved"
        return "Not analysed" if self.frame.forces is None else "Not checked"

    @property
    def notes(self) -> list[str]:
        """What the file does to the frame, and then the frame's own notes."""
        frame, notes, own = self.frame, [], self.frame.report.get("notes")
        if self.sections is None:
            notes.append(
                f"No sections were chosen. The members are shown as rods of "
                f"{1000 * self.placeholder:g} mm, which are placeholders and not a design."
            )
        if self.turn is _STANDING:
            notes.append("The model has y up. It is turned about X, so that Z is up.")
        if len(feet := self.supports.nodes) > len(frame.supports.nodes):
            notes.append(
                f"It has no supports, so its {counted(len(feet), 'reaction')} became pins."
            )
        if len(lost := np.setdiff1d(np.arange(len(frame.members)), self.written)):
            notes.append(f"Left out, for want of a length: {listed('member', lost)}.")
        if len(lost := np.setdiff1d(np.arange(len(frame.nodes)), self.joined)):
            notes.append(f"Left out with any load, for want of a member: {listed('node', lost)}.")
        return notes + [str(note) for note in (own if isinstance(own, list) else ())]

    def names(self, noun: str) -> list[str] | None:
        """The model's own name for each "node" or "member", if it has them."""
        names = self.frame.report.get(f"{noun}_names")
        count = len(self.frame.nodes if noun == "node" else self.frame.members)
        return [*map(str, names)] if isinstance(names, list) and len(names) == count else None

    @property
    def _up(self) -> Floats:
        """The direction that the sections' depths are taken from."""
        if self._load_cases is not None:
            return self._load_cases.structure.up
        loading = self.frame.external.loading
        return np.eye(3)[2] if loading is None else loading.upward

    @cached_property
    def _load_cases(self) -> LoadCases | None:
        """None if the loads on the nodes are all that there is to say."""
        frame, loading = self.frame, self.frame.external.loading
        if self.analysis is not None and self.analysis.workings is not None:
            return self.analysis.workings.study.cases
        # Without sections, a weight that an analysis brought to the nodes can only stay there.
        unweighable = loading and loading.self_weight and self.sections is None
        if loading is None or (unweighable and frame.external.derived.any()):
            return None
        if len(self.written) < len(frame.members):
            return None
        return LoadCases(Structure(frame, loading.upward), loading)

    def _external(self, loads: bool) -> Floats:
        external = self.frame.external
        chosen, rows = external.is_load == loads, np.hstack([external.vectors, external.moments])
        return sum_by(external.nodes[chosen], rows[chosen], len(self.frame.nodes))
