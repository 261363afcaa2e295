"""Moves the nodes, as little as it can, to give forces that are asked for.

The unknowns are the nodes' moves Δx and the free forces' changes Δf together. With the equilibrium
matrix A(x), the rows H of what is held, and a goal g(x, f) = 0, a step is the least that solves

    K Δx + A Δf = −A f,    H (x + Δx − x₀) = 0,    ∂g/∂x Δx + ∂g/∂f Δf = −g

K is the geometric stiffness, to which a bar of force f, length ℓ and direction a gives
(f / ℓ) (I − a aᵀ). The goal's rows may miss, at a high price. Every accepted step is first brought
back to exact equilibrium, so wherever the search stops, the two diagrams are reciprocal.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from ..arrays import Floats, Ints, Mask, components, norm
from ..errors import InputError
from ..progress import Steps, finish
from .embedding import TURN, bearings, rotation
from .equilibrium import Entries, LeastSquares, imbalance
from .model import LOAD, PARALLEL, REACTION, Truss, positive

#: In one edit, a bar's length and the angle between two bars shrink to no less than this share.
#: A bar grows by no more than its inverse.
_LEAST = 0.2
#: How readily a force changes, and a goal is missed, beside a node's move.
_FORCE, _MISS = 30.0, 1e-4
_EXACT = 2e-14
#: In a drag, as shares of the largest force: what may be missed, and left out of balance.
NEAR, _ENOUGH = 1e-3, 5e-10
#: A drag factorizes afresh once the way back to equilibrium takes more rounds than this.
_MOST_STALE_ROUNDS = 6
#: Nor does it while no bar or force has changed by more than this share.
_STILL = 1e-3

#: A form, and the (m + k,) forces in it.
State: TypeAlias = tuple[Truss, Floats]
#: For a state: what is missed, (g,); and its slopes by the forces, (g, m + k), and the nodes.
Goal: TypeAlias = Callable[[Truss, Floats], tuple[Floats, Floats, Floats]]


@dataclass(frozen=True)
class Holds:
    """What stays while the form follows the forces. Loads always keep their size and their line.

    `supports` stay in place; otherwise they may rise and sink. The `deck`, level bars that run on
    from a support, stays level. `verticals` stay vertical.
    """

    supports: bool = True
    deck: bool = True
    verticals: bool = True


def point_goal(weights: Floats, target: Floats) -> Goal:
    """That the elements' force vectors, times their (m + k,) `weights`, add up to `target`."""

    def goal(truss: Truss, forces: Floats) -> tuple[Floats, Floats, Floats]:
        bars = np.flatnonzero(weights[: len(truss.bars)])
        turns = _turning(truss, forces, bars) * weights[bars, None, None]
        by_nodes = np.zeros((len(truss.nodes), 2, 2))
        np.add.at(by_nodes, truss.bars[bars, 1], turns)
        np.add.at(by_nodes, truss.bars[bars, 0], -turns)
        by_forces = truss.along.T * weights
        return by_forces @ forces - target, by_forces, by_nodes.reshape(-1, 2).T

    return goal


def force_goal(elements: Ints, values: Floats) -> Goal:
    """That some elements have these forces."""

    def goal(truss: Truss, forces: Floats) -> tuple[Floats, Floats, Floats]:
        by_forces = 1.0 * (elements[:, None] == np.arange(len(forces)))
        return forces[elements] - values, by_forces, np.zeros((len(elements), truss.nodes.size))

    return goal


def _turning(truss: Truss, forces: Floats, bars: Ints | slice) -> Floats:
    """(m, 2, 2) how each bar's pull on its first node changes with its span."""
    along = truss.along[bars]
    across = np.eye(2) - along[:, :, None] * along[:, None]
    return across * (forces[bars] / truss.lengths[bars])[:, None, None]


class FormUpdate:
    """One edit of a truss with these (m + k,) forces, of which those that are `kept` stay.

    A slanting reaction at the end of a single bar is that bar's tie to the ground, so it may
    turn. It gets a second line, across it, and `turning_reactions` lists the first ones.
    """

    def __init__(self, truss: Truss, forces: Floats, kept: Mask, holds: Holds | None) -> None:
        count, self._given = len(truss.bars), truss
        is_reaction, size = truss.roles == REACTION, len(truss.nodes)
        alone = np.bincount(truss.at[is_reaction], minlength=size) == 1
        alone &= np.bincount(truss.bars.ravel(), minlength=size) == 1
        slanting = np.abs(truss.directions).min(axis=1) > PARALLEL
        lines = np.flatnonzero(is_reaction & slanting & alone[truss.at] & ~kept[count:])
        self.turning_reactions = count + lines
        # Near the origin, a site's large coordinates cost no digits.
        self._form = Truss(
            truss.nodes - truss.nodes.mean(axis=0),
            truss.bars,
            np.append(truss.at, truss.at[lines]),
            np.vstack([truss.directions, truss.directions[lines, ::-1] * [-1, 1]]),
            np.append(truss.reaches, truss.reaches[lines]),
        )
        self.start: State = self._form, np.append(forces, np.zeros(len(lines)))
        self._free = np.append(~kept, np.ones(len(lines), bool))
        self._unit = float(np.abs(forces).max()) or 1.0
        self._held_rows = _held_rows(truss, holds)
        turns = bearings(np.stack([truss.spans, -truss.spans], axis=1)).ravel()
        self._bearings = turns[::2]
        self._neighbours = rotation(truss.bars.ravel(), turns)[1]
        self._corners = (turns[self._neighbours] - turns) % TURN
        #: A drag's last factorization, and the rounds that its last way to equilibrium took.
        self._kept: LeastSquares | None = None
        self._rounds = 0
        self._last_system: tuple[State, LeastSquares] | None = None

    def equilibrate(self) -> State | None:
        """The nearest form that balances the forces, which do not balance in this one."""
        return finish(self.equilibrating())

    def equilibrating(self) -> Steps[State | None]:
        state: State | None = self.start
        for turn in range(40):
            if state is None or self._error(state) <= _EXACT:
                return state
            yield f"moving the nodes, round {turn + 1}"
            step = self._step(state)
            before, state = self._error(state), self._after(state, step * self._step_share(step))
            if state is not None and self._error(state) > 0.9999 * before and before < 1e-11:
                return state
        return None

    def seek(self, goal: Goal) -> Steps[tuple[State, bool]]:
        """The state nearest to the goal, and whether a collapse is what stops it there."""
        state, blocked, share, step = self.start, False, 1.0, None
        for turn in range(60):
            yield f"moving the nodes, round {turn + 1}"
            missed = float(np.linalg.norm(goal(*state)[0]))
            if missed <= 1e-13 * self._unit or share < 0.01:
                break
            step = self._step(state, goal) if step is None else step
            if np.abs(step).max() < 1e-13:
                break
            trial = self._after(state, step * self._step_share(step) * share)
            blocked |= trial is None
            trial = self._restored(trial)
            gain = -1.0 if trial is None else missed - float(np.linalg.norm(goal(*trial)[0]))
            if trial is not None and gain > 0:
                state, step = trial, None
            if trial is not None and abs(gain) <= 1e-9 * missed:
                return state, False
            share = share / 3 if gain <= 0 else share if blocked else min(2 * share, 1.0)
        return state, blocked

    def follow(self, goal: Goal, state: State) -> tuple[State, bool]:
        """As `seek`, for a drag: from its last state, and only to within `NEAR` of the best.

        One factorization serves a step and its way back to equilibrium, and later steps while they
        meet the goal. The first step also takes the form as far back towards the start as the goal
        allows, so that it does not drift.
        """
        moves = (state[0].nodes - self._form.nodes).ravel() / self._form.pitch
        back = np.append(moves, (state[1] - self.start[1])[self._free] / (_FORCE * self._unit))
        count, near, blocked = len(back), NEAR * self._unit, False
        missed = float(np.linalg.norm(goal(*state)[0]))

        def step_by(system: LeastSquares, rounds: int) -> tuple[Floats, float]:
            """The step; and what it leaves of the goal, which is out of reach."""
            way = np.append(back, np.zeros(system.entries.shape[1] - len(back)))
            step = system.solve(system.entries.times(way) - self._misses(state, goal), rounds) - way
            return step, _MISS * self._unit * float(np.linalg.norm(step[count:]))

        kept, self._kept = self._kept, None
        if kept is not None:
            step = step_by(kept, 1)[0]
            trial = self._after(state, step[:count]) if self._step_share(step) == 1 else None
            trial = trial and self._restored_by(kept, trial, count)
            if trial and float(np.linalg.norm(goal(*trial)[0])) <= near:
                self._kept = kept if self._rounds <= _MOST_STALE_ROUNDS else None
                return trial, False
        for _ in range(20):
            step, least = step_by(system := self._system_near(state, goal), 2)
            for share in self._step_share(step) / 3.0 ** np.arange(5):
                trial = self._after(state, share * step[:count])
                blocked |= trial is None
                trial = trial and self._restored_by(system, trial, count)
                if trial and (now := float(np.linalg.norm(goal(*trial)[0]))) < missed + near / 10:
                    break
            else:
                break
            if now <= least + near:
                self._kept = system if now <= near else None
                return trial, False
            if missed - now <= near:
                return trial, blocked
            state, missed, back = trial, now, np.zeros(0)
        return state, blocked

    def _system_near(self, state: State, goal: Goal) -> LeastSquares:
        """`_system`; or the last one, if the form has hardly changed since, as at a stop."""
        if self._last_system is not None:
            (form, forces), system = self._last_system
            strain = (norm(state[0].spans - form.spans) / form.lengths).max(initial=0.0)
            if max(strain, np.abs(state[1] - forces).max() / self._unit) < _STILL:
                return system
        self._last_system = state, self._system(state, goal)
        return self._last_system[1]

    def _restored_by(self, system: LeastSquares, state: State, count: int) -> State | None:
        """Back in equilibrium, by the slopes of a state nearby; None if those are too far out."""
        last, right, self._rounds = np.inf, np.zeros(system.entries.shape[0]), 0
        while True:
            misses = self._misses(state, None)
            error = np.abs(misses).max() * self._unit / np.abs(state[1]).max()
            if error < _ENOUGH:
                return state if self._is_sound(state) else None
            right[: len(misses)] = -misses
            after = self._moved(state, system.solve(right, 1)[:count]) if error < last / 2 else None
            if after is None:
                return None
            state, last, self._rounds = after, error, self._rounds + 1

    def result(self, state: State) -> State:
        """A state in terms of the truss that was given."""
        given, (form, forces) = self._given, state
        moves = form.nodes - self._form.nodes
        moves[np.abs(moves) < 1e-12 * given.size] = 0
        count, directions = len(given.values), given.directions.copy()
        vectors, forces = form.along * forces[:, None], forces[:count].copy()
        sums = vectors[self.turning_reactions] + vectors[count:]
        turned = norm(vectors[count:]) > 1e-12 * self._unit
        elements, lines = (
            self.turning_reactions[turned],
            self.turning_reactions[turned] - len(given.bars),
        )
        directions[lines] = positive(sums[turned])
        forces[elements] = (sums[turned] * directions[lines]).sum(axis=1)
        reaches = given.reaches * np.where((directions * given.directions).sum(axis=1) < 0, -1, 1)
        moved = replace(given, nodes=given.nodes + moves, directions=directions, reaches=reaches)
        return moved, forces

    def _error(self, state: State) -> float:
        return float(np.abs(imbalance(*state)).max() / max(self._unit, np.abs(state[1]).max()))

    def _restored(self, state: State | None) -> State | None:
        system = None
        for _ in range(8):
            if state is None or (error := self._error(state)) <= _EXACT:
                return state
            # So near to the end, the last step's matrix is as good as a new one.
            system = system if system and error < 1e-7 else self._system(state, None)
            state = self._after(state, system.solve(-self._misses(state, None)))
        return state if state is not None and self._error(state) < 1e-11 else None

    def _step(self, state: State, goal: Goal | None = None) -> Floats:
        """Newton's least step: the nodes' moves in pitches, and then the free forces' changes."""
        unknowns = self._form.nodes.size + int(self._free.sum())
        return self._system(state, goal).solve(-self._misses(state, goal))[:unknowns]

    def _misses(self, state: State, goal: Goal | None) -> Floats:
        """The imbalance, the drift of what is held, and what is missed of the goal."""
        drift = self._held_rows.times((state[0].nodes - self._form.nodes).ravel())
        parts = [imbalance(*state).ravel() / self._unit, drift / self._form.pitch]
        return np.concatenate(parts if goal is None else [*parts, goal(*state)[0] / self._unit])

    def _system(self, state: State, goal: Goal | None) -> LeastSquares:
        """The slopes of the misses."""
        (form, forces), held, pitch = state, self._held_rows, self._form.pitch
        size, pulls = form.nodes.size, Entries.of(form, self._free)
        ends = 2 * form.bars[:, :, None] + [0, 1]
        signs = np.array([[-1, 1], [1, -1]])[:, None, :, None]
        turns = (
            _turning(form, forces, slice(len(ends)))[:, None, :, None, :]
            * signs
            * (pitch / self._unit)
        )
        rows = [np.broadcast_to(ends[:, :, :, None, None], turns.shape), pulls.rows]
        columns = [np.broadcast_to(ends[:, None, None], turns.shape), size + pulls.columns]
        values = [turns, _FORCE * pulls.values]
        rows, columns = [*rows, size + held.rows], [*columns, held.columns]
        values.append(held.values)
        height, width = size + held.shape[0], size + pulls.shape[1]
        if goal is not None:
            missed, by_forces, by_nodes = goal(form, forces)
            slopes = [by_nodes * pitch / self._unit, _FORCE * by_forces[:, self._free]]
            block = np.hstack([*slopes, _MISS * np.eye(len(missed))])
            row, column = np.nonzero(block)
            rows, columns = [*rows, height + row], [*columns, column]
            values.append(block[row, column])
            height, width = height + len(missed), width + len(missed)
        flat = [
            np.concatenate([np.ravel(part) for part in each]) for each in (rows, columns, values)
        ]
        # Level and upright bars give many zeros, which would fill the factors for nothing.
        kept = np.flatnonzero(flat[2])
        entries = Entries(flat[0][kept], flat[1][kept], flat[2][kept], (height, width))
        return LeastSquares(entries, 1e-8)

    def _step_share(self, step: Floats) -> float:
        """The share of a step that changes no bar's span by more than a third."""
        form = self._form
        moves = form.pitch * step[: form.nodes.size].reshape(-1, 2)
        strain = norm(moves[form.bars[:, 1]] - moves[form.bars[:, 0]]) / form.lengths
        return 1 / max(3 * float(strain.max(initial=0.0)), 1.0)

    def _after(self, state: State, step: Floats) -> State | None:
        """The state a step further; None if the form would collapse, fold or run away."""
        found = self._moved(state, step)
        return found if found and self._is_sound(found) else None

    def _moved(self, state: State, step: Floats) -> State | None:
        (form, forces), size = state, self._form.nodes.size
        forces = forces.copy()
        forces[self._free] += _FORCE * self._unit * step[size:]
        try:
            form = replace(form, nodes=form.nodes + self._form.pitch * step[:size].reshape(-1, 2))
        except InputError:
            return None
        return form, forces

    def _is_sound(self, state: State) -> bool:
        form, forces = state
        ratios = form.lengths / self._form.lengths
        turned = (bearings(form.spans) - self._bearings + np.pi) % TURN - np.pi
        opened = turned[self._neighbours // 2] - turned.repeat(2)
        folded = self._corners + opened < _LEAST * self._corners - 1e-9
        sound = (ratios > _LEAST).all() and (ratios < 1 / _LEAST).all() and not folded.any()
        return bool(sound and np.abs(forces).max() < 1e3 * self._unit)


def _held_rows(truss: Truss, holds: Holds | None) -> Entries:
    """Rows that the nodes' moves must leave at zero."""
    holds, bars = holds or Holds(False, False, False), truss.bars
    upright, level = (np.abs(truss.along[: len(bars)]) < PARALLEL).T
    supports, is_load = np.unique(truss.at[truss.roles == REACTION]), truss.roles == LOAD
    chords = components(len(truss.nodes), *bars[level].T)[1]
    deck = level & np.isin(chords[bars[:, 0]], chords[supports])
    sliding = is_load & np.isin(truss.at, supports, invert=True)
    single = [
        (truss.at[sliding], truss.directions[sliding, ::-1] * [-1, 1]),
        (supports, np.array([1.0, 0.0])),
        (supports if holds.supports else supports[:0], np.array([0.0, 1.0])),
    ]
    nodes = np.concatenate([some for some, _ in single])
    across = np.concatenate([np.broadcast_to(way, (len(some), 2)) for some, way in single])
    pairs = np.concatenate([2 * bars[upright & holds.verticals], 2 * bars[deck & holds.deck] + 1])
    count = len(nodes) + len(pairs)
    return Entries(
        np.arange(count).repeat(2),
        np.append(2 * nodes[:, None] + [0, 1], pairs),
        np.append(across, np.tile([1.0, -1.0], len(pairs))),
        (count, truss.nodes.size),
    )
