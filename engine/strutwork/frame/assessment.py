"""Every combination's checks, gathered: what is used most, what deflects, and when it buckles."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, norm
from ..progress import Steps, saying
from .member_checks import CHECKS
from .response import Response, motion
from .stability import SNAP_RATIO, Path
from .study import SENSITIVE, Check, Study

#: What governs every member of a frame that gives way.
WHOLE = "the buckling of the whole frame"


@dataclass(frozen=True, eq=False)
class Stability:
    """The `factor` on a `case`'s unfactored loads at which the frame buckles or snaps, and how."""

    factor: float
    case: str
    mode: Response


@dataclass(frozen=True)
class Deflection:
    """The largest displacement in service, and its `limit`, in metres. That may be infinite.

    It is at the `node`; or if that is None, within the `member`.
    """

    size: float
    limit: float
    case: str
    member: int
    node: int | None

    @property
    def use(self) -> float:
        return self.size / self.limit


@dataclass(frozen=True, eq=False)
class Envelope:
    """The extremes over all combinations, with their factors.

    `least` and `most` axial force, and the largest bending `moments`, are (m,). `reactions`,
    (2, n, 6), has the least and the most of each component.
    """

    least: Floats
    most: Floats
    moments: Floats
    reactions: Floats


@dataclass(frozen=True, eq=False)
class Assessment:
    """A check for each combination. `stability` is None if its factor is over 10."""

    checks: tuple[Check, ...]
    deflection: Deflection
    stability: Stability | None

    @property
    def second_order(self) -> bool:
        """Whether any check has used second-order forces and an imperfection."""
        return any(check.responses[0].second_order for check in self.checks)

    @cached_property
    def _uses(self) -> Floats:
        return np.concatenate([check.uses for check in self.checks])

    @cached_property
    def weakest(self) -> Check:
        """The check under which the frame gives way soonest, if it does under any."""
        return min(self.checks, key=lambda check: check.reached)

    @cached_property
    def own_uses(self) -> Floats:
        """(m,) each member's highest use by its own checks, which presume a stable frame."""
        return self._uses.max(axis=0)

    @cached_property
    def utilization(self) -> Floats:
        """(m,) each member's highest use in any combination.

        No member of a frame that gives way has strength to spare, so none is then under the loads
        over those that the frame can carry.
        """
        return np.maximum(self.own_uses, self.weakest.overload)

    @cached_property
    def governing(self) -> tuple[Ints, Ints]:
        """(m,) which of the `checks` gives each member that use, and (m,) by which of `CHECKS`."""
        return np.divmod(self._uses.argmax(axis=0), len(CHECKS))

    def reason(self, member: int) -> tuple[str, str]:
        """What governs a member, and in which combination."""
        if self.weakest.overload > self.own_uses[member]:
            return WHOLE, self.weakest.combination.name
        check, kind = (int(each[member]) for each in self.governing)
        return CHECKS[kind], self.checks[check].combination.name

    @cached_property
    def envelope(self) -> Envelope:
        every = [each for check in self.checks for each in check.responses]
        forces, reactions = (
            np.array([e.forces for e in every]),
            np.array([e.reactions for e in every]),
        )
        return Envelope(
            forces.min(axis=0),
            forces.max(axis=0),
            np.max([each.moments for each in every], axis=0),
            np.stack([reactions.min(axis=0), reactions.max(axis=0)]),
        )


def assess(study: Study) -> Steps[Assessment]:
    """Check every combination, and find the lowest critical factor among them."""
    checks, deflections = [], []
    for index, combination in enumerate(study.combinations):
        checks.append((yield from saying(f"Checking {combination.name}", study.check(index))))
        sizes = norm(study.service(index, checks[-1])[1])
        member, place = (int(at) for at in np.unravel_index(sizes.argmax(), sizes.shape))
        node = None if place == 1 else int(study.structure.frame.members[member, place // 2])
        limit = study.deflection_limit
        deflections.append(Deflection(float(sizes.max()), limit, combination.name, member, node))
    stability = yield from _stability(study, checks)
    return Assessment(tuple(checks), max(deflections, key=lambda each: each.size), stability)


def _stability(study: Study, checks: list[Check]) -> Steps[Stability | None]:
    found = None
    for check in sorted(checks, key=lambda each: (each.reached, each.linear.lowest)):
        limit, name = SENSITIVE if found is None else found.factor, check.combination.name
        solution = study.solve(study.cases.unfactored(check.combination))
        # The factored loads' modes serve these loads too, to choose the steps by.
        loads = (np.abs(s.natural[:, 0]).sum() for s in (check.solution, solution))
        linear = check.linear.scaled(next(loads) / (next(loads) or np.inf) or 1.0)
        if linear.lowest > SNAP_RATIO * limit or not solution.balanced:
            continue
        words, path = f"Following {name} until it buckles", Path(solution)
        may_hold = found is not None and linear.lowest > 1.02 * limit
        if may_hold and (yield from saying(words, path.advance(None, limit, 0.01))):
            continue
        if (lost := (yield from saying(words, path.critical(linear, limit)))) is not None:
            factor, modes = lost
            shape = np.zeros(solution.moves.shape) if modes.is_local else modes.shapes[..., :1]
            shape = shape if shape.size else solution.moves
            # A snap goes the way of the loads.
            shape = -shape if (shape * solution.moves).sum() < 0 else shape
            mode = motion("buckling", solution, shape, modes.member if modes.is_local else None)
            found = Stability(factor, name, mode)
    return found
