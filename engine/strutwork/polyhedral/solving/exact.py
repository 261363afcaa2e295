"""Finds the compression-only reciprocal exactly, or the closest form where none exists.

Nodes x are reciprocal if each member, from cell i to cell j, runs along its face's unit normal n:

    x[j] − x[i] = q n,  with q > 0 in compression

The member's force is its face's area. The faces of a cell close, Σ area · n = 0, so every node is
then in equilibrium. `interior_point` chooses the lengths q. Where the equations have no solution,
it takes their misfit as a penalty, with every q kept above a least length.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, Mask, angle_between, mean_by, norm
from ...cholesky import Cholesky
from ...errors import InputError
from ...progress import Steps
from ..cells.force import ForceDiagram
from ..settings import DEFAULT_SHORTEST, Settings
from .interior_point import Bound, InteriorPointSolver, ordering_for
from .iterative import iterative_nodes
from .unknowns import Unknowns, node_unknowns, stress_unknowns, suits_stress_function

#: What a unit of excess costs: the default bound gives way long before the user's does.
_DEFAULT_PRICE, _USER_PRICE = 1e3, 1e7
#: From this many unknowns on, conjugate gradients beat factorizing.
_MANY_UNKNOWNS = 400
#: Past this much work per factorization, Algorithm 1 finds the closest form.
_CLOSEST_WORK = 1e10
#: Degrees of deviation that are not worth reducing, and the most weight that a condition can take.
_EXACT, _STIFFEST = 1e-7, 1e14


@dataclass(frozen=True, eq=False)
class Solution:
    """`blocked` are members that an exact form would shrink to nothing or put in tension."""

    nodes: Floats
    blocked: Ints


@dataclass(frozen=True, eq=False)
class _Attempt:
    """Nodes in units of the typical member, and how good they are.

    `imbalance` is the largest force that a member's deviation leaves over.
    """

    nodes: Floats
    lengths: Floats
    deviation: float
    imbalance: float
    collapsed: Mask
    squeezed: bool


def exact_nodes(force: ForceDiagram, settings: Settings) -> Steps[Solution]:
    """Try the stress function, then the nodes' own coordinates, then least squares."""
    problem = _Problem(force, settings)
    attempts, every_form_tried = [], False
    if suits_stress_function(force):
        yield "Setting up the stress function"
        unknowns = stress_unknowns(force)
        attempts.append((yield from problem.exact(unknowns)))
        if problem.accepts(attempts[-1]):
            return problem.solution(attempts[-1])
        every_form_tried = not unknowns.missing and not len(unknowns.tilts)

    unknowns = node_unknowns(force)
    direct = ordering_for(unknowns)
    if not attempts or (direct.fits and not every_form_tried):
        attempts.append((yield from problem.exact(unknowns, direct)))
        if problem.accepts(attempts[-1]):
            return problem.solution(attempts[-1])

    failed = attempts[-1]
    attempts = [attempt for attempt in attempts if not attempt.collapsed.any()]
    if direct.work <= _CLOSEST_WORK:
        attempts.append((yield from problem.closest(unknowns, direct, failed)))
    else:
        steps = replace(settings, min_length=None, max_length=None, max_steps=1000)
        nodes = yield from iterative_nodes(force, steps, (), None)
        attempts.append(problem.measure(nodes / force.spacing))
    best = min(attempts, key=lambda tried: (tried.deviation > settings.max_angle, tried.imbalance))
    return replace(problem.solution(best), blocked=np.flatnonzero(failed.collapsed))


def natural_lengths(force: ForceDiagram) -> Floats:
    """(m,) the length that each member would like, in typical lengths."""
    return np.clip(force.distances / force.spacing, 1 / 3, 3)


def factorizer(unknowns: Unknowns) -> Cholesky:
    """`ordering_for`, or a refusal if its factors would not fit in memory."""
    direct = ordering_for(unknowns)
    if not direct.fits:
        raise InputError(
            f"An exact form for these {unknowns.nodes.shape[0] // 3:,} cells needs over 2 GB. "
            "Use the iterative method, or solve the diagram in parts."
        )
    return direct


class _Problem:
    """One force diagram and the user's bounds, in units of the typical member."""

    def __init__(self, force: ForceDiagram, settings: Settings) -> None:
        self.force, self.settings = force, settings
        self.typical = settings.typical_length(force.spacing)
        self.low = (settings.min_length or 0.0) / self.typical
        self.high = (settings.max_length or np.inf) / self.typical
        self.targets = np.clip(natural_lengths(force), self.low, self.high)
        self.ceiling = (
            [Bound(-1, self.high, _USER_PRICE / self.high)] if settings.max_length else []
        )

    def accepts(self, attempt: _Attempt) -> bool:
        within = attempt.deviation <= self.settings.max_angle
        return within and not attempt.collapsed.any() and not attempt.squeezed

    def exact(self, unknowns: Unknowns, direct: Cholesky | None = None) -> Steps[_Attempt]:
        """The form nearest its natural lengths whose misfit is as small as the noise allows."""
        solver = yield from self._interior_point(unknowns, direct)
        attempt = self.measure(unknowns.nodes @ solver.z)
        if not solver.feasible:
            blocked = solver.blocked if solver.blocked.any() else solver.lengths <= 0
            return replace(attempt, collapsed=blocked | (solver.lengths == solver.lengths.min()))
        if not len(unknowns.tilts):
            attempt = replace(attempt, collapsed=np.zeros_like(attempt.collapsed), squeezed=False)
        solver, attempt = yield from self._tighten(solver, attempt)
        if not self.accepts(attempt):
            return attempt
        yield from self._bound(solver)
        bounded = self.measure(unknowns.nodes @ solver.z)
        kept = solver.feasible and bounded.deviation <= self.settings.max_angle
        return replace(bounded, collapsed=attempt.collapsed, squeezed=False) if kept else attempt

    def _interior_point(
        self, unknowns: Unknowns, direct: Cholesky | None
    ) -> Steps[InteriorPointSolver]:
        # A stiffer condition than its noise warrants would shrink the form to hide the noise.
        stiffness = np.clip(1e-2 / np.maximum(unknowns.tilts, 1e-9) ** 2, 1e3, 1e10)
        words = "Proportioning members"
        if not len(stiffness) and len(unknowns.start) >= _MANY_UNKNOWNS:
            # If a quick start does not reach compression, one that is there already stays there.
            for least_slack in (0.3, 1e-9):
                solver = InteriorPointSolver(
                    unknowns, self.targets, stiffness, least_slack=least_slack
                )
                if least_slack == 0.3 or solver.feasible:
                    yield from solver.run(words, 30)
                if solver.feasible:
                    return solver
        solver = InteriorPointSolver(unknowns, self.targets, stiffness)
        misfit = np.abs(unknowns.misfit @ solver.z).max(initial=0.0)
        if misfit > 1e-11 or not np.allclose(solver.lengths, self.targets, rtol=1e-9):
            solver.direct = direct if direct and direct.fits else factorizer(unknowns)
            yield from solver.run(words, 80)
        return solver

    def _tighten(
        self, solver: InteriorPointSolver, attempt: _Attempt
    ) -> Steps[tuple[InteriorPointSolver, _Attempt]]:
        """Stiffen the conditions while that helps: noise is often less harmful than its bound."""
        # Round-off as fine as float32's leaves nothing to gain.
        enough = np.clip(np.degrees(solver.unknowns.tilts.max(initial=0.0)), _EXACT, 1e-3)
        while attempt.deviation > enough and solver.stiffness.min(initial=np.inf) < _STIFFEST:
            if solver.direct is None or attempt.squeezed or attempt.collapsed.any():
                break
            stiffer = solver.stiffened(np.minimum(100 * solver.stiffness, _STIFFEST))
            yield from stiffer.run("Tightening", 8)
            tighter = self.measure(stiffer.unknowns.nodes @ stiffer.z)
            kept_shape = (tighter.lengths > attempt.lengths / 2).all() and not tighter.squeezed
            if not kept_shape or tighter.deviation > 0.8 * attempt.deviation:
                break
            solver, attempt = stiffer, tighter
        return solver, attempt

    def _bound(self, solver: InteriorPointSolver) -> Steps[None]:
        """Meet the user's bounds, or else the default one if it is within easy reach."""
        shortest, longest = solver.lengths.min(), solver.lengths.max()
        default = Bound(1, DEFAULT_SHORTEST, _DEFAULT_PRICE)
        bounds = [
            Bound(1, self.low, _USER_PRICE / self.low) if self.low else default,
            *self.ceiling,
        ]
        if shortest < self.low or longest > self.high:
            # Scaling meets any single bound, but a pair of them needs accurate steps.
            if solver.direct is None and (len(solver.stiffness) or (self.low and self.ceiling)):
                solver.direct = factorizer(solver.unknowns)
            yield from solver.run("Meeting the length bounds", 150, *bounds)
        elif not self.low and DEFAULT_SHORTEST / 3 < shortest < DEFAULT_SHORTEST:
            yield from solver.run("Lengthening short members", 20, *bounds, finest=1e-3)

    def closest(self, unknowns: Unknowns, direct: Cholesky, failed: _Attempt) -> Steps[_Attempt]:
        """The least-squares form in which no member shrinks to hide the misfit."""
        shortest = np.full(len(self.targets), max(self.low, DEFAULT_SHORTEST))
        if not self.low and not failed.collapsed.any():
            shortest = np.minimum(shortest, failed.lengths / np.median(failed.lengths))
        bounds = [Bound(1, shortest, _USER_PRICE), *self.ceiling]
        # A face that noise may have turned past the limit has less say.
        trust = 1 / np.maximum(np.degrees(unknowns.tilts) / self.settings.max_angle, 1) ** 2
        best = None
        for stiffness in (1e3, 1e5, 1e7):
            weights = stiffness * trust / trust.max()
            solver = InteriorPointSolver(
                unknowns, self.targets, weights, enforce=False, direct=direct
            )
            yield from solver.run("Finding the closest form", 60, *bounds, finest=1e-6)
            attempt = self.measure(solver.z)
            # A stiffer penalty that gains little would only spoil the proportions.
            if best is not None and attempt.deviation > 0.8 * best.deviation:
                break
            best = attempt
        assert best is not None
        return best

    def measure(self, coordinates: Floats) -> _Attempt:
        force, nodes = self.force, coordinates.reshape(-1, 3)
        spans = force.spans(nodes)
        lengths, angles = norm(spans), angle_between(spans, force.directions)
        # A short member no longer than the misfit beside it is there only to absorb that misfit.
        collapsed = lengths < DEFAULT_SHORTEST * np.median(lengths)
        if collapsed.any():
            misfit = np.zeros(len(nodes))
            np.maximum.at(misfit, force.members.ravel(), np.repeat(lengths * np.sin(angles), 2))
            collapsed &= lengths <= 30 * misfit[force.members].max(axis=1)
        # At an exact optimum the two sums are equal; a misfit that cannot vanish shrinks the form.
        ratios = np.maximum(lengths, 1e-12) / self.targets
        squeezed = bool((1 / ratios).sum() > 3 * ratios.sum())
        imbalance = float((angles * force.polygons.areas[: len(angles)]).max())
        deviation = float(np.degrees(angles.max()))
        return _Attempt(nodes, lengths, deviation, imbalance, collapsed, squeezed)

    def solution(self, attempt: _Attempt) -> Solution:
        """Scale into the bounds if that is possible, and put each body where its cells are."""
        force = self.force
        scale = 1 / float(np.median(attempt.lengths)) if attempt.squeezed else 1.0
        least = self.low / max(attempt.lengths.min(), 1e-300) * (1 + 1e-12)
        most = self.high / attempt.lengths.max() * (1 - 1e-12)
        if least <= most * (1 + 1e-6):
            scale = max(least, min(scale, most))
        bodies, count = force.bodies, force.body_count
        middle = force.cell_centres.mean(axis=0)
        places = mean_by(bodies, force.cell_centres - middle, count) / force.spacing
        nodes = attempt.nodes + (places - mean_by(bodies, attempt.nodes, count))[bodies]
        return Solution(middle + nodes * (scale * self.typical), np.zeros(0, np.int64))
