"""One structure with one set of sections, under each combination of its loads.

A combination is checked in first order if the frame is stable under ten times its loads. Otherwise
the nodes are moved by the first buckling mode, one way and then the other, until a column or a bar
leans by 1 in 200, or another beam by 1 in 100; and each of those frames is loaded in second order.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, dot, norm
from ..progress import Steps
from .beam_column import cross, peaks
from .buckling import Modes, sharpened
from .load_cases import LoadCases
from .loading import Combination
from .member_checks import Demand, Resistance
from .response import Response, first_order, second_order
from .sections import Sections
from .spans import Spans
from .stability import SNAP_RATIO, Path
from .stiffness import Solution, Stiffness, members_of

#: Under this factor on its loads, a frame's deformation adds to its forces.
SENSITIVE = 10.0
_SWAY, _BOW = 1 / 200, 1 / 100


@dataclass(frozen=True, eq=False)
class Check:
    """A combination's `responses`: one in first order, or two with an imperfection.

    The frame is stable up to the share `reached` of these loads; under 1, `failure` has its modes
    there. `uses`, (3, m), are by each of `member_checks.CHECKS`.
    """

    combination: Combination
    solution: Solution
    linear: Modes
    responses: tuple[Response, ...]
    demand: Demand
    uses: Floats
    reached: float = 1.0
    failure: Modes | None = None

    @property
    def stable(self) -> bool:
        return self.reached == 1

    @property
    def overload(self) -> float:
        """Of a frame that gives way: these loads over those that it can carry. Otherwise 0."""
        return 0.0 if self.stable else 1 / max(self.reached, 1e-9)

    @property
    def use(self) -> float:
        """The highest of any member, or of the frame as a whole."""
        return max(float(self.uses.max()), self.overload)


class Study:
    """Factorizes on first use, and remembers every check."""

    def __init__(self, cases: LoadCases, spans: Spans, sections: Sections | None) -> None:
        self.cases, self.spans, self.sections = cases, spans, sections
        self.structure = cases.structure
        self.stiffness = Stiffness(self.structure, members_of(self.structure, sections))
        self.loads = cases.loads(sections)
        self._known: dict[bytes, Stiffness] = {}
        self._checks: dict[int, Check] = {}

    @cached_property
    def combinations(self) -> list[Combination]:
        return self.cases.combinations(1.0 if self.sections is None else self.sections.safety)

    @cached_property
    def resistance(self) -> Resistance:
        assert self.sections is not None
        return self.sections.resistance(self.spans.buckling_lengths)

    @cached_property
    def _columns(self) -> Solution:
        return self.stiffness.respond(self.loads)

    def prepare(self) -> Steps[None]:
        """Factorize, and then solve every case, so that `solve` is quick."""
        _ = self.stiffness.solve
        yield ""
        if not self.structure.joints.tension_only.any():
            _ = self._columns

    def solve(
        self, factors: Mapping[str, float], settled: bool = True, alone: bool = False
    ) -> Solution:
        """In first order, under the cases with these factors; unless `settled`, on firm ground.

        Every case is solved at the first call, and then only combined, unless this is `alone`.
        """
        column = self.cases.factors(factors)
        firm = not settled and self.loads.settlements is not None
        if not (firm or self.structure.joints.tension_only.any()):
            if alone:
                return self.stiffness.respond(self.loads.combined(column))
            return self._columns.combined(column)
        loads = self.loads.combined(column)
        return self.stiffness.respond_taut(
            replace(loads, settlements=None) if firm else loads, self._known
        )

    def demand(self, solution: Solution, *responses: Response, critical: float = np.inf) -> Demand:
        """What the `responses` to a solution's loads ask of the members, in a row each."""
        structure, lines = self.structure, solution.loads.lines
        forces, ties = np.stack([each.forces for each in responses]), structure.joints.tension_only
        demand = Demand(np.where(ties, np.abs(forces), forces))
        if responses[0].diagrams is None:
            return demand
        along = 0.0 if lines is None else dot(lines[..., 0], structure.frame.spans)
        return Demand(
            demand.forces,
            np.abs(along) / 2 * ~ties,
            peaks(np.array([each.diagrams for each in responses])),
            np.stack([each.shears for each in responses]),
            np.abs([each.torques for each in responses]),
            structure.joints.beams,
            critical,
            responses[0].second_order,
        )

    def check(self, index: int, least: float = 0.0) -> Steps[Check]:
        """Of one of the `combinations`. If it buckles under the factor `least`, it just fails."""
        if index in self._checks:
            return self._checks[index]
        combination = self.combinations[index]
        solution = self.solve(combination.factors)
        path = Path(solution)
        linear = yield from path.linear_modes(1.5 * SNAP_RATIO * SENSITIVE)
        if linear.lowest < 4 * SENSITIVE:
            linear = sharpened(linear, solution)
        responses: tuple[Response, ...] = (first_order(combination.name, solution),)
        reached, failure = 1.0, None
        if linear.lowest < least:
            reached, failure = linear.lowest / least, linear
        elif solution.balanced and (yield from self._is_sensitive(path, linear)):
            deformed = []
            for imperfection in self._imperfections(linear):
                leaning = Path(solution, imperfection)
                state = yield from leaning.reach(1.0, 1e-3)
                if state is None or state.balance.point.factor < 1:
                    reached = 0.0 if state is None else state.balance.point.factor
                    failure = linear
                    if state is not None:
                        failure = yield from leaning.modes(state, SENSITIVE)
                    break
                deformed.append(second_order(combination.name, leaning, state))
            else:
                responses = tuple(deformed)
        yield ""
        critical = linear.lowest if failure is None else np.inf
        demand = self.demand(solution, *responses, critical=critical)
        uses = self.resistance.uses(demand).max(axis=1)
        check = Check(combination, solution, linear, responses, demand, uses, reached, failure)
        if linear.lowest >= least:
            self._checks[index] = check
        return check

    @staticmethod
    def _is_sensitive(path: Path, linear: Modes) -> Steps[bool]:
        if linear.lowest < SENSITIVE:
            return True
        if linear.lowest > SNAP_RATIO * SENSITIVE or (
            yield from path.advance(None, SENSITIVE, 0.01)
        ):
            return False
        return (yield from path.critical(linear, SENSITIVE)) is not None

    def _imperfections(self, linear: Modes) -> list[Floats]:
        """(n, 3) moves of the nodes. A member's own bow is in its buckling curve, and not here."""
        structure = self.structure
        if not len(linear.factors):
            return [np.zeros(structure.frame.nodes.shape)]
        mode, ways = linear.shapes[..., 0], structure.pose.ways
        moves = self.spans.straightened(mode[:, :3])
        shifts = moves[structure.second] - moves[structure.first]
        tilts = norm(cross(ways, shifts)) / structure.frame.lengths
        limits = np.where(structure.joints.beams & (np.abs(ways @ structure.up) < 0.9), _BOW, _SWAY)
        size = max(float((tilts / limits).max()), float(norm(mode[:, 3:]).max()) / _BOW, 1e-300)
        return [moves / size, -moves / size] if tilts.max() > 1e-4 * size else [0 * moves]

    def service(self, index: int, check: Check | None = None) -> tuple[Solution, Floats]:
        """A combination without its factors, and (m, 3, 3) displacements of each member.

        They are those of its first node, of the furthest place between, and of its second.
        With its `check`, they grow as the deformation itself makes them grow.
        """
        combination = self.combinations[index]
        solution = self.solve(self.cases.unfactored(combination), settled=False)
        response = first_order(combination.name, solution)
        moves = response.displacements_along(3 if response.curvatures is None else 17)
        furthest = 1 + norm(moves[:, 1:-1]).argmax(axis=1)
        moves = np.stack(
            [moves[:, 0], moves[np.arange(len(moves)), furthest], moves[:, -1]], axis=1
        )
        if check is not None and check.responses[0].second_order:
            # The two imperfections' own growth cancels.
            true = np.mean([each.displacements_along(3) for each in check.responses], axis=0)
            linear = norm(first_order("", check.solution).displacements_along(3)).max()
            if norm(true).max() > linear > 0:
                share = min(float(norm(moves).max() / linear), 1.0)
                moves = moves / (1 - share * (1 - linear / norm(true).max()))
        return solution, moves

    @property
    def deflection_limit(self) -> float:
        """Metres."""
        sections = self.sections
        if sections is None or sections.deflection is None:
            return np.inf
        return (sections.span or self.spans.span) / sections.deflection
