"""Edits of the forces, which the form follows."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Mask, norm
from ..errors import InputError
from ..planar import cross
from ..progress import Steps, finish, stepwise
from .force_targets import NEAR, FormUpdate, Holds, State, force_goal, point_goal
from .independent_forces import redundants
from .model import LOAD, PARALLEL, Name, Truss, checked_force, checked_pair, positive
from .solution import TOLERANCE, Solution, solving

_COLLAPSE = "Going further would flatten, fold or overstretch the truss."
_HELD = "The loads and what is held allow no more."
_HOLDS = Holds()


@dataclass(frozen=True, eq=False)
class Edit:
    """The `solution` after an edit. A `message` says why it is not all that was asked for."""

    solution: Solution
    message: str = ""

    @property
    def met(self) -> bool:
        return not self.message


def move_point(solution: Solution, point: str, to: ArrayLike, holds: Holds = _HOLDS) -> Edit:
    """Take a point of the force diagram, such as "a" or "3", as near to a place as it can go.

    A point of the load line changes the loads beside it. Any other changes the form.
    """
    return PointDrag(solution, point, holds).finish(to)


class PointDrag:
    """A move of one point of the force diagram, prepared once and tried at many places."""

    def __init__(self, solution: Solution, point: str, holds: Holds = _HOLDS) -> None:
        self.solution, self.point, self.holds = solution, point, holds
        self._space = solution.spaces.index(point)
        self._start = _diagram(solution)[self._space]
        beside = solution.spaces.between == self._space
        self._loads = solution.truss.has_role(LOAD) & (beside.sum(axis=1) == 1)
        self._last: State | None = None

    @cached_property
    def _update(self) -> FormUpdate:
        return _form_update(self.solution, self.holds)

    @stepwise
    def finish(self, to: ArrayLike) -> Steps[Edit]:
        """The move as one edit from the start, whatever was previewed."""
        return self._move(to, is_preview=False)

    def preview(self, to: ArrayLike) -> Edit:
        """A step of the drag. It goes on from the last one, and keeps the names of the spaces.

        It is in equilibrium, and its form is within about 1 % of the move from that of `finish`.
        """
        return finish(self._move(to, is_preview=True))

    def _move(self, to: ArrayLike, is_preview: bool) -> Steps[Edit]:
        solution, point, scale = self.solution, self.point, _scale(self.solution)
        shift = checked_pair(to, "A place") - self._start
        if norm(shift) <= 1e-12 * scale:
            self._last = None
            return Edit(solution)
        if self._loads.any():
            given = self._space, shift, self._loads, self.holds
            return (yield from _move_loads(solution, *given, is_preview))
        update, weights = self._update, solution.spaces.path(self._space)
        target = weights @ solution.vectors + shift
        goal = point_goal(np.append(weights, weights[update.turning_reactions]), target)
        if is_preview:
            state, blocked = update.follow(goal, self._last or update.start)
            found: Solution | None = _as_it_stands(solution, update.result(state))
            self._last = state
        else:
            state, blocked = yield from update.seek(goal)
            found = yield from _solution_with(solution, update.result(state))
        if found is None or not found.solved:
            return Edit(solution, f"Point {point} stays. {_COLLAPSE}")
        if norm(goal(*state)[0]) <= (2 * NEAR if is_preview else TOLERANCE) * scale:
            return Edit(found)
        why = _COLLAPSE if blocked else _HELD
        return Edit(found, f"Point {point} is as near as it can go. {why}")


def reshape(solution: Solution, forces: Mapping[Name, float], holds: Holds = _HOLDS) -> Edit:
    """Change the form until bars or reactions have these forces. If none does, nothing changes."""
    return finish(reshaping(solution, forces, holds))


def reshaping(solution: Solution, forces: Mapping[Name, float], holds: Holds) -> Steps[Edit]:
    """`reshape`, for a host that shows progress."""
    _diagram(solution)
    truss = solution.truss
    elements = np.array([truss.element(name) for name in forces], np.int64)
    values = np.array([checked_force(value) for value in forces.values()])
    if np.abs(solution.forces[elements] - values).max(initial=0.0) <= 1e-12 * _scale(solution):
        return Edit(solution)
    loosened = np.isin(np.arange(len(truss.values)), elements)
    update = _form_update(solution, holds, loosened)
    state, blocked = yield from update.seek(force_goal(elements, values))
    form, reached = update.result(state)
    missed = np.abs(reached[elements] - values)
    found = None
    if missed.max() <= TOLERANCE * _scale(solution):
        found = yield from _solution_with(solution, (form, reached))
    if found is not None:
        return Edit(found)
    worst = int(missed.argmax())
    return Edit(
        solution,
        f"No nearby form gives {solution.called(elements[worst])} a force of {values[worst]:g}; "
        f"the nearest is {reached[elements[worst]]:.4g}. {_COLLAPSE if blocked else _HELD} "
        "The form is unchanged.",
    )


def fit(solution: Solution, holds: Holds = _HOLDS) -> Edit:
    """The nearest form that carries the loads and has the set forces. If none does, this one."""
    return finish(fitting(solution, holds))


def fitting(solution: Solution, holds: Holds) -> Steps[Edit]:
    """`fit`, for a host that shows progress."""
    if solution.solved:
        return Edit(solution)
    update = _form_update(solution, holds)
    state = yield from update.equilibrating()
    found = None if state is None else (yield from _solution_with(solution, update.result(state)))
    if found is None:
        return Edit(solution, "No nearby form carries these forces. The form is unchanged.")
    return Edit(found)


def _diagram(solution: Solution) -> Floats:
    if solution.points is None:
        raise InputError(f"There is no force diagram to change. {solution.message}")
    return solution.points


def _scale(solution: Solution) -> float:
    return float(np.abs(solution.forces).max()) or 1.0


def _form_update(solution: Solution, holds: Holds, loosened: Mask | None = None) -> FormUpdate:
    truss = solution.truss
    kept = truss.has_role(LOAD) | ~np.isnan(truss.values)
    return FormUpdate(truss, solution.forces, kept if loosened is None else kept & ~loosened, holds)


def _as_it_stands(before: Solution, state: State) -> Solution:
    truss, forces = state
    values = np.where(np.isnan(truss.values), np.nan, forces)
    return Solution(replace(truss, values=values), forces, before.spaces)


def _solution_with(before: Solution, state: State) -> Steps[Solution | None]:
    """The solution that has a state's forces, with as many of them set as that takes."""
    truss, forces = state
    scale, was_set = float(np.abs(forces).max()), ~np.isnan(truss.values)
    changed = np.abs(forces - before.forces) > TOLERANCE * scale
    truss = replace(
        truss, values=np.where(was_set, forces, np.nan), assumed=truss.assumed & ~changed
    )
    for attempt in range(3):
        found = yield from solving(truss)
        if found.solved and np.abs(found.forces - forces).max() <= 1e-7 * scale:
            return found
        # First the loads that have become independent are set, and then the redundant forces.
        truss = found.truss
        extra = truss.assumed & (np.abs(truss.values - forces) > TOLERANCE * scale)
        if attempt or not extra.any():
            extra[redundants(truss, len(forces))] = True
        truss = replace(
            truss, values=np.where(extra, forces, truss.values), assumed=truss.assumed & ~extra
        )
    return None


def _move_loads(
    solution: Solution,
    space: int,
    shift: Floats,
    loads: Mask,
    holds: Holds,
    is_preview: bool,
) -> Steps[Edit]:
    """Parallel loads keep their direction; two that meet at an angle turn with the point."""
    truss, count = solution.truss, len(solution.truss.bars)
    directions, wanted = truss.along[loads], shift
    if abs(cross(directions[0], directions[-1])) < PARALLEL:
        shift = directions[0] * (shift @ directions[0])
    signs = np.where(solution.spaces.between[loads, 1] == space, 1.0, -1.0)

    def shifted(share: float) -> Truss:
        vectors = solution.vectors[loads] + share * signs[:, None] * shift
        ways, values = truss.directions.copy(), truss.values.copy()
        turned = np.abs(cross(vectors, directions)) > 1e-12 * norm(vectors)
        ways[loads[count:]] = np.where(turned[:, None], positive(vectors), directions)
        others = truss.has_role(LOAD) & np.isnan(values)
        values[others] = solution.forces[others]
        values[loads] = (vectors * ways[loads[count:]]).sum(axis=1)
        # Loads that the form decided are now what decides the form.
        assumed = truss.assumed & ~loads & ~others.any()
        anchor = truss.anchor + share * shift * (space == 0)
        return replace(truss, directions=ways, values=values, assumed=assumed, anchor=anchor)

    name = solution.spaces.names[space]
    for share in (1.0, 0.5, 0.25):
        moved = shifted(share)
        found = solution.redone(moved) if is_preview else (yield from solving(moved))
        if not found.solved:
            start = np.where(np.isnan(found.truss.values), solution.forces, found.forces)
            found = (yield from fitting(Solution(found.truss, start, found.spaces), holds)).solution
        if found.solved:
            aside = norm(wanted - shift) > TOLERANCE * _scale(solution)
            why = _COLLAPSE if share < 1 else "It stays on the load line." if aside else ""
            return Edit(found, why and f"Point {name} is as near as it can go. {why}")
    return Edit(solution, f"Point {name} stays: no nearby form carries such loads.")
