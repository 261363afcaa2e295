"""Moves a truss's nodes to their best places, and trades material for fewer members.

This follows He and Gilbert, "Rationalization of trusses generated via layout optimization", but
each step is a linear program. It minimizes Σ l a + λ Σ log(1 + a / δ): the volume, and a price on
each member that hardly depends on its area a once that is well over δ.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Floats, Ints, Mask, dot, pair_keys, unit
from ...lazy import scipy
from ...progress import Steps
from .joints import collapsed, divided, shortcuts, straightened
from .space import Space
from .symmetry import Mirror
from .trial import Costs, Extras, Trial, least_forces

#: Up to so many equations, dense matrices are quicker than making sparse ones.
_DENSE = 160


def _slopes(trial: Trial, axes: Floats) -> tuple[Floats, tuple[Ints, Ints]]:
    """The entries, rows and columns of how B f changes in each case.

    The c n d rows are the equations. The columns are the c m forces, and then the n d moves of the
    nodes along their own (n, d, d) `axes`.
    """
    (cases, count), d, ways = trial.forces.shape, trial.nodes.shape[1], unit(trial.spans)
    slots = pair_keys(trial.members[:, :, None], np.arange(d), d)
    rows = np.arange(cases, dtype=np.int64)[:, None, None, None] * trial.nodes.size + slots
    signs = np.array([-1.0, 1.0])
    across = (np.eye(d) - ways[:, :, None] * ways[:, None]) / trial.lengths[:, None, None]
    turning = np.einsum("a,b,mij,mbkj->maibk", signs, signs, across, axes[trial.members])
    numbers = np.arange(cases * count).reshape(cases, count, 1, 1)
    parts = (
        np.broadcast_arrays(signs[:, None] * ways[:, None], rows, numbers),
        np.broadcast_arrays(
            trial.forces[:, :, None, None, None, None] * turning,
            rows[..., None, None],
            cases * count + slots[:, None, None],
        ),
    )
    values, *places = (np.append(*pair) for pair in zip(*parts, strict=True))
    return values, (places[0], places[1])


def _least_change(trial: Trial, axes: Floats, gives: Floats) -> Floats:
    """The change of the forces and the nodes that restores equilibrium, least over `gives`."""
    free = np.flatnonzero(np.broadcast_to(~trial.fixed, trial.loads.shape))
    (values, (rows, columns)), shape = _slopes(trial, axes), (trial.loads.size, len(gives))
    values, left, floor = (
        values * gives[columns],
        trial.left.ravel()[free],
        1e-18 * gives.max() ** 2,
    )
    if len(free) <= _DENSE:
        slopes = np.bincount(pair_keys(rows, columns, shape[1]), values, shape[0] * shape[1])
        slopes = slopes.reshape(shape)[free]
        normal = slopes @ slopes.T
        normal += np.diag(1e-13 * normal.diagonal() + floor)
        return gives * (slopes.T @ np.linalg.solve(normal, left))
    matrix = scipy.sparse.csr_matrix((values, (rows, columns)), shape)[free]
    product = matrix @ matrix.T
    product += scipy.sparse.diags(1e-13 * product.diagonal() + floor)
    return gives * (matrix.T @ scipy.sparse.linalg.splu(product.tocsc()).solve(left))


def _moved(nodes: Floats, axes: Floats, moves: Floats) -> Floats:
    return nodes + np.einsum("nk,nkj->nj", moves.reshape(nodes.shape), axes)


@dataclass(frozen=True, eq=False)
class Search:
    """The objective in a `space`, with the `price` λ of a member and the `thin` area δ."""

    space: Space
    costs: Costs
    mirrors: tuple[Mirror, ...] = ()
    price: float = 0.0
    thin: float = 1.0
    #: A step may bring in members between nodes that are up to this many members apart.
    hops: int = 2

    def value(self, trial: Trial) -> float:
        prices = self.price * np.log1p(trial.areas(self.costs) / self.thin).sum()
        return trial.volume(self.costs) + float(prices)

    def balanced(self, trial: Trial, still: Mask | None = None) -> Trial | None:
        """The nearest truss in equilibrium, by Newton's method on its forces and its nodes.

        None if there is none near. Nodes that are `still` do not move.
        """
        axes, back, on = self.space.freedoms(trial.nodes)
        moving = ~(trial.pinned if still is None else trial.pinned | still)
        room = np.minimum(np.minimum(back, on), _shortest(trial)[:, None]) * moving[:, None]
        sizes = np.abs(trial.forces)
        if self.costs[1] is not None:
            sizes = np.broadcast_to(sizes.max(axis=0), sizes.shape)
        gives = np.append(sizes.ravel(), room.ravel())
        start = trial.imbalance
        for _ in range(8):
            if trial.imbalance < 1e-12 * sizes.max(initial=1.0):
                break
            if trial.lengths.min() < 1e-6 or trial.imbalance > 10 * start:
                return None
            step = _least_change(trial, axes, gives)
            forces = trial.forces + step[: sizes.size].reshape(sizes.shape)
            nodes = _moved(trial.nodes, axes, step[sizes.size :])
            trial = replace(trial, nodes=nodes, forces=forces)
        settled = trial.imbalance < 1e-11 * sizes.max(initial=1.0)
        return trial if settled and (self.costs[1] or (trial.forces <= 0).all()) else None

    def strays(self, trial: Trial) -> Mask:
        """(n,) the nodes that are outside the space, or whose members leave it."""
        found = ~self.space.contains(trial.nodes)
        found[trial.members[~self.space.holds(trial.nodes[trial.members])]] = True
        return found

    def descend(self, trial: Trial, words: str, steps: int, reach: float = 0.06) -> Steps[Trial]:
        """A truss of lower value. At first a node moves `reach` times its shortest member a step.

        That grows while it keeps its way, and shrinks when it turns back or meets a corner.
        """
        limits: Floats = np.full(len(trial.nodes), reach)
        value, before, idle = self.value(trial), 0 * trial.nodes, 0
        for _ in range(steps):
            yield words
            moved = self._step(trial, limits)
            if moved is None:
                break
            if (strays := self.strays(moved)).any():
                limits = np.where(strays, (limits > 0.3 * reach) * 0.2 * reach, limits)
                continue
            found, moves = self._settled(moved, limits == 0), moved.nodes - trial.nodes
            gain = -1.0 if found is None else 1 - self.value(found) / value
            if found is not None and gain > 0:
                limits = np.minimum(limits * np.where(dot(moves, before) < 0, 0.5, 1.3), 0.3)
                same = scipy.spatial.cKDTree(moved.nodes).query(found.nodes)[1]
                trial, value, limits, before = found, self.value(found), limits[same], moves[same]
            else:
                limits = 0.35 * limits
            idle = (idle + 1) * (gain < 2e-5)
            if abs(gain) < 1e-7 or idle > 2:
                break
        return trial

    def _settled(self, trial: Trial, still: Mask) -> Trial | None:
        kept = np.abs(trial.forces).max(axis=0) > 1e-8
        lean = replace(trial, members=trial.members[kept], forces=trial.forces[:, kept])
        found = self.balanced(lean, still) if kept.any() else None
        if found is None or not len(found.members):
            return None
        found = straightened(divided(found.joined(found.members, found.forces)))
        return None if self.strays(found).any() else found

    def _step(self, trial: Trial, reach: Floats) -> Trial | None:
        """The best move by the equations as linear in it, with members that might then help."""
        pairs = shortcuts(trial, self.hops)
        most = (self.hops - 1) ** 3 * (len(trial.members) + 100 // len(trial.loads) ** 2)
        spans = trial.nodes[pairs[:, 1]] - trial.nodes[pairs[:, 0]]
        pairs = pairs[np.argsort((spans**2).sum(axis=1), kind="stable")[:most]]
        pairs = pairs[(np.ptp(trial.nodes[pairs], axis=1) > 1e-6).any(axis=1)]
        wide = trial.widened(pairs[self.space.holds(trial.nodes[pairs])])
        axes, back, on = self.space.freedoms(trial.nodes)
        limits = (reach * _shortest(trial) * ~trial.pinned)[:, None]
        bounds = np.stack([-np.minimum(back, limits), np.minimum(on, limits)], axis=-1)
        free = np.flatnonzero(np.broadcast_to(~trial.fixed, trial.loads.shape))
        areas, shape = (
            wide.areas(self.costs),
            (trial.loads.size, trial.forces.size + trial.nodes.size),
        )
        prices = dot(axes, wide.resisted(areas)[:, None]).ravel()
        turning = scipy.sparse.csr_matrix(_slopes(trial, axes), shape)[free, trial.forces.size :]
        extras = Extras(turning, prices, bounds.reshape(-1, 2))
        # A new member must earn a little more than its keep, or round-off would bring in many.
        weights = wide.lengths * (1 + 1e-3 * (areas == 0)) + self.price / (areas + self.thin)
        found = least_forces(wide, self.costs, weights, extras)
        if found is None:
            return None
        nodes = _moved(trial.nodes, axes, found[1])
        kept = np.abs(found[0]).max(axis=0) > 1e-8
        moved = replace(wide, nodes=nodes, members=wide.members[kept], forces=found[0][:, kept])
        for mirror in self.mirrors:
            if (twins := mirror.twins(trial.nodes, 0.1 * self.space.size)).min() >= 0:
                moved = mirror.averaged(moved, twins)
        return replace(moved, nodes=self.space.brought_in(moved.nodes))

    def _with_images(self, trial: Trial, pairs: Ints) -> Ints:
        for mirror in self.mirrors:
            images = mirror.twins(trial.nodes, 0.1 * self.space.size)[pairs]
            pairs = np.vstack([pairs, images[images.min(axis=1) >= 0]])
        return pairs

    def without(self, trial: Trial, member: int) -> Trial | None:
        """With a member's ends made one, and whatever new members that then needs; or None."""
        pairs = self._with_images(trial, trial.members[[member]])
        found = collapsed(trial, pairs, trial.areas(self.costs))
        if found is None or not len(found.members):
            return None
        found = replace(self, hops=3)._step(found, np.zeros(len(found.nodes)))
        return found and self._settled(found, np.zeros(len(found.nodes), bool))

    def merged(self, trial: Trial, radius: float, allowed: float, words: str) -> Steps[Trial]:
        """With the ends of members shorter than `radius` made one, where that raises the value by
        no more than the share `allowed` each."""
        refused: set[bytes] = set()
        batch, failures = 16, 0
        while failures < min(8, 600 / len(trial.members)):
            order = np.argsort(trial.lengths, kind="stable")
            order = order[
                (trial.lengths < radius)[order] & ~trial.pinned[trial.members[order]].all(1)
            ]
            chosen, taken = [], set[int]()
            for member in order.tolist():
                ends = trial.members[member].tolist()
                if taken.isdisjoint(ends) and _name(trial.nodes[ends]) not in refused:
                    chosen.append(member)
                    taken.update(ends)
            if not (chosen := chosen[:batch]):
                break
            yield words
            pairs = self._with_images(trial, trial.members[chosen])
            found = collapsed(trial, pairs, trial.areas(self.costs))
            found = found and self._settled(found, np.zeros(len(found.nodes), bool))
            limit = self.value(trial) * (1 + allowed * len(chosen))
            if found is not None and self.value(found) <= limit:
                trial, batch = found, 2 * len(chosen)
            elif len(chosen) > 1:
                batch = max(len(chosen) // 3, 1)
            else:
                refused.update(_name(trial.nodes[ends]) for ends in pairs)
                failures += 1
        return trial


def _name(ends: Floats) -> bytes:
    """What tells a member from others after nodes have gone, and the rest have moved a little."""
    return (ends.sum(axis=0).round(2) + 0.0).tobytes()


def _shortest(trial: Trial) -> Floats:
    """(n,) the length of each node's shortest member."""
    found = np.ones(len(trial.nodes))
    np.minimum.at(found, trial.members.ravel(), trial.lengths.repeat(2))
    return found
