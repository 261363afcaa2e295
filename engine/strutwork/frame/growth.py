"""Sizes a frame: first for strength, and then until it is stable and stiff enough.

For strength, each member gets the least section that carries its forces, and the frame is solved
again. For a buckling mode or a deflection that must improve r times, member i of mass mᵢ, whose
share of the work is eᵢ, becomes sᵢ = c·(eᵢ/mᵢ)ᵖ times as stiff, with c such that Σ eᵢ/sᵢ = Σ eᵢ/r.
With p = ½ that is the lightest way. After the first rounds sections only grow, so that it ends.
"""

from __future__ import annotations

import numpy as np

from ..arrays import Floats, Ints, norm, sum_by
from ..progress import Steps, saying
from .buckling import Modes
from .load_cases import LoadCases, Loads
from .member_checks import Demand
from .response import first_order
from .sizing import Ladder, Sizing
from .spans import Spans
from .stiffness import Solution, times
from .study import Check, Study

_FREE_ROUNDS, _MOST_ROUNDS = 4, 400
#: A member that grows draws more force, so it is given a little more than it needs now.
_LIMIT = 0.995
#: A frame whose linear buckling factor is under this is stiffened without a closer look.
_LEAST_FACTOR = 1.05
#: Integrals from −1 to 1 of the products of the powers of t.
_PRODUCTS = np.array([[2 * ((i + j) % 2 == 0) / (i + j + 1) for i in range(4)] for j in range(4)])


def sized(cases: LoadCases, spans: Spans, sizing: Sizing) -> Steps[Study]:
    """The study of the sections that stand; or of the last ones tried, if none do."""
    ladder, frame = Ladder(sizing, cases.structure.frame, spans.curves), cases.structure.frame
    lowest: Ints = np.zeros(len(frame.members), np.int64)
    waiting: list[int] = []
    lengths = spans.buckling_lengths
    wanted, ranks, setbacks, progress = lowest, ladder.shared(lowest), 0, _Progress()
    for turn in range(_MOST_ROUNDS):
        yield (words := f"Sizing, round {turn + 1}")
        study = Study(cases, spans, ladder.sections(ranks))
        yield from saying(words, study.prepare())
        solutions = [study.solve(each.factors) for each in study.combinations]
        if not all(each.balanced for each in solutions):
            break
        if turn == 0 and study.stiffness.mechanism() is not None:
            break
        demands = []
        for solution in solutions:
            yield words
            demands.append(study.demand(solution, first_order("", solution)))
        demand = Demand.stacked(demands)
        if turn < _FREE_ROUNDS:
            wanted = yield from saying(words, ladder.search(demand, lengths, lowest))
            if not np.array_equal(ladder.shared(wanted), ranks):
                ranks = ladder.shared(wanted)
                continue
        more = yield from saying(words, ladder.search(demand, lengths, ranks, _LIMIT))
        for index in range(len(solutions)):
            yield words
            more = np.maximum(more, _for_deflection(study, ladder, ranks, index))
        # Each combination is looked at closely, starting with the last one that gave trouble.
        waiting = waiting or np.argsort(demand.forces.min(axis=1), kind="stable").tolist()
        for at, index in enumerate(waiting if (more == ranks).all() else ()):
            closely = f"{words}: {study.combinations[index].name}"
            check = yield from saying(closely, study.check(index, _LEAST_FACTOR))
            if not check.stable and (best := progress.stalled(study, index, check)) is not None:
                return best
            yield closely
            more = _for_check(study, ladder, ranks, index, check, setbacks)
            if (more > ranks).any():
                waiting, setbacks = waiting[at:] + waiting[:at], setbacks + 1
                break
            if not check.stable:
                break
        if (more == ranks).all():
            if not setbacks:
                return study
            trimmed = _trimmed(study, ladder, ranks, waiting)
            return (yield from saying("Trying lighter sections", trimmed))
        lowest = wanted = np.where(more > ranks, more, wanted)
        ranks = ladder.shared(wanted)
    return study


def _trimmed(study: Study, ladder: Ladder, ranks: Ints, order: list[int]) -> Steps[Study]:
    """Growth may overshoot. While no check comes near its limit, every member is made lighter."""
    use = yield from _highest_use(study, order)
    while use < 0.7:
        demands = []
        for index in order:
            demands.append((yield from study.check(index)).demand)
        fewer = ladder.stiffer(ranks, np.full(len(ranks), 0.7), bending=False)
        lengths = study.spans.buckling_lengths
        fewer = yield from ladder.search(Demand.stacked(demands), lengths, fewer, 0.9)
        fewer = ladder.shared(fewer)
        if not (fewer < ranks).any() or (fewer > ranks).any():
            break
        trial = Study(study.cases, study.spans, ladder.sections(fewer))
        if (use := (yield from _highest_use(trial, order))) > 1:
            break
        study, ranks = trial, fewer
    return study


def _highest_use(study: Study, order: list[int]) -> Steps[float]:
    """Of the members and the deflection limit; infinite if the frame is not stable."""
    highest = 0.0
    for index in order:
        yield ""
        check = yield from study.check(index, _LEAST_FACTOR)
        if not (check.stable and check.solution.balanced):
            return np.inf
        sag = float(norm(study.service(index, check)[1]).max()) / study.deflection_limit
        if (highest := max(highest, float(check.uses.max()), sag)) > 1:
            break
    return highest


class _Progress:
    """Notices when more material no longer helps, as in a frame that buckles by its own weight."""

    def __init__(self) -> None:
        self._best: dict[int, tuple[float, float, Study]] = {}

    def stalled(self, study: Study, index: int, check: Check) -> Study | None:
        """The last study that did clearly better than those before, once that is long ago."""
        assert study.sections is not None
        mass = float(study.sections.masses(study.structure.frame).sum())
        before = self._best.get(index)
        # A frame that is not followed in second order has got nowhere yet.
        reached = check.reached * (0.1 if check.failure is check.linear else 1)
        if before is None or reached > 1.08 * before[0]:
            self._best[index] = reached, mass, study
        return (
            before[2] if before and self._best[index] is before and mass > 4 * before[1] else None
        )


def _for_check(
    study: Study, ladder: Ladder, ranks: Ints, index: int, check: Check, setbacks: int
) -> Ints:
    """The ranks that mend one combination's faults. After many `setbacks`, more members grow."""
    if not check.stable:
        return _for_stability(study, ladder, ranks, check, setbacks)
    # Near buckling, moments are amplified many times, and fall again quickly as members grow.
    most = ladder.stiffer(ranks, np.full(len(ranks), 1.4), bending=False)
    more = np.minimum(ladder.least(check.demand, study.spans.buckling_lengths, ranks, 0.97), most)
    return np.maximum(more, _for_deflection(study, ladder, ranks, index, check))


def _for_stability(study: Study, ladder: Ladder, ranks: Ints, check: Check, setbacks: int) -> Ints:
    gain, linear = float(np.clip(1.12 / max(check.reached, 0.01), 1.15, 8)), check.linear
    # The modes just above the first would only take its place.
    wants = [(linear, at, gain * linear.lowest / f) for at, f in enumerate(linear.factors.tolist())]
    if (failure := check.failure) is not None and failure is not linear and len(failure.factors):
        wants.append((failure, 0, gain))
    more, power = ranks, 0.3 / (1 + setbacks / 12)
    for modes, at, wanted in wants:
        if wanted > 1:
            more = np.maximum(
                more, _spend(ladder, ranks, study, _energies(check, modes, at), wanted, power)
            )
    members = study.stiffness.members
    own = (-members.slenderness * check.solution.natural[:, :1, 0] / members.poles).max(axis=1)
    more = np.maximum(more, ladder.stiffer(ranks, np.maximum(1.15 * own, 1), bending=True))
    if (more == ranks).all():
        return ladder.stiffer(ranks, np.full(len(ranks), gain), bending=False)
    return more


def _energies(check: Check, modes: Modes, at: int) -> Floats:
    """(m, 2) a mode's work in stretching each member, and in bending and twisting it."""
    stiffness = check.solution.stiffness
    strains = stiffness.deformations(modes.shapes[..., at : at + 1])
    works = (strains * times(stiffness.natural, strains))[..., 0]
    return np.column_stack([stiffness.members.springs * strains[:, 0, 0] ** 2, works[:, 1:].sum(1)])


def _for_deflection(
    study: Study, ladder: Ladder, ranks: Ints, index: int, check: Check | None = None
) -> Ints:
    limit, frame = study.deflection_limit, study.structure.frame
    if not np.isfinite(limit):
        return ranks
    solution, moves = study.service(index, check)
    sizes = norm(moves)
    if sizes.max() <= limit:
        return ranks
    # By virtual work, with loads on whatever has gone too far, along its displacement.
    pushes = moves * (np.maximum(sizes / limit - 0.98, 0) / np.maximum(sizes, limit / 2))[..., None]
    nodal = np.zeros(solution.moves.shape)
    ends = (pushes[:, ::2] + pushes[:, 1:2] / 2).reshape(-1, 3)
    nodal[:, :3, 0] = sum_by(frame.members.ravel(), ends, len(nodal))
    lines = (pushes[:, 1] / frame.lengths[:, None])[..., None]
    works = _works(solution, solution.stiffness.respond(Loads(nodal, lines)))
    gain = min(1.02 * float(sizes.max()) / limit, 8)
    return np.maximum(ranks, _spend(ladder, ranks, study, np.maximum(works, 0), gain, 0.5))


def _works(real: Solution, virtual: Solution) -> Floats:
    """(m, 2) each member's part of a displacement: by stretching, and by bending and twisting."""
    members, (a, b) = real.stiffness.members, (first_order("", each) for each in (real, virtual))
    bending = a.torques * b.torques / np.where(members.torsion > 0, members.torsion, 1)
    if a.curvatures is not None and b.diagrams is not None:
        bending += (a.curvatures @ _PRODUCTS * b.diagrams).sum(axis=(1, 2)) * members.lengths / 2
    return np.column_stack([a.forces * b.forces / members.springs, bending])


def _spend(
    ladder: Ladder, ranks: Ints, study: Study, works: Floats, gain: float, power: float
) -> Ints:
    """The ranks that make the sum of the (m, 2) `works` smaller by the `gain`."""
    labels, lengths = ladder.labels, study.structure.frame.lengths
    now = [ladder.measure(ranks, bending) for bending in (False, True)]
    totals = sum_by(labels, np.column_stack([works, now[0] * lengths]), labels.max() + 1)[labels]
    # Stiffness in bending grows as the square of the mass.
    worth = (totals[:, 0] + 2 * totals[:, 1]) / totals[:, 2] * (ranks < ladder.top)
    if not worth.any():
        return ranks
    weights, bent = (worth / worth.max()) ** power, totals[:, 1] > totals[:, 0]

    def grown(scale: float) -> Ints:
        gains = np.maximum(scale * weights, 1)
        return np.where(
            bent, ladder.stiffer(ranks, gains, True), ladder.stiffer(ranks, gains, False)
        )

    low, high = 1.0, 10 * gain
    for _ in range(9):
        middle = (low * high) ** 0.5
        trial = grown(middle)
        left = sum(works[:, k] @ (now[k] / ladder.measure(trial, bool(k))) for k in (0, 1))
        low, high = (low, middle) if left <= works.sum() / gain else (middle, high)
    return grown(high)
