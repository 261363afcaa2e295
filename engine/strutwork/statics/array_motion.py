"""Moves thousands of descendants as arrays, for the steps of a drag on a large sketch."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Floats, Ints
from ..progress import Steps, collector_paused
from .batch_motion import BatchMotion, Places
from .model import FORCE, FORM
from .motion import SKEW, Motion
from .places import cross
from .shapes import NUDGE, XY

#: With fewer descendants, a point at a time is quick enough.
LEAST_DESCENDANTS = 1000


@dataclass
class _Names:
    """The names of the points that move, and where each table that was asked about has them."""

    names: list[str]
    found: list[tuple[Mapping[str, int], Ints, Ints]] = field(default_factory=list)


class MovedPoints(dict[str, XY]):
    """Places by name that are also at hand as an array. They must not be changed."""

    def __init__(self, names: _Names, xy: Places) -> None:
        with collector_paused():
            places = zip(xy.real.tolist(), xy.imag.tolist(), strict=True)
            super().__init__(zip(names.names, places, strict=True))
        self._names, self._xy = names, xy.view(np.float64).reshape(-1, 2)

    def among(self, rows: Mapping[str, int]) -> tuple[Ints, Floats]:
        """As `rows_and_places`. All the steps of a drag share the search for the rows."""
        known = self._names.found
        if not any(table is rows for table, _, _ in known):
            every = np.array([rows.get(name, -1) for name in self._names.names], np.int64)
            known.append((rows, every[every >= 0], np.flatnonzero(every >= 0)))
        _, theirs, ours = next(each for each in known if each[0] is rows)
        return theirs, self._xy.take(ours, axis=0)


def rows_and_places(points: Mapping[str, XY], rows: Mapping[str, int]) -> tuple[Ints, Floats]:
    """Of those points that have a row: (k,) the rows, and (k, 2) their places."""
    if isinstance(points, MovedPoints):
        return points.among(rows)
    mine = [name for name in points if name in rows]
    numbers = np.fromiter((part for name in mine for part in points[name]), np.float64)
    return np.array([rows[name] for name in mine], np.int64), numbers.reshape(-1, 2)


class ArrayMotion:
    """What a `Motion` of one root does, to within rounding, with no loop over the points.

    `BatchMotion` places all but the side points, which are turned with their forces here.
    """

    def __init__(self, motion: Motion, batch: BatchMotion, sides: list[str]) -> None:
        model, rows = motion.model, batch.rows
        self.batch, self._tolerances = batch, dict(model.tolerances)
        forces = [force for force in map(model.aimed, sides) if force is not None]
        ends = [(f.at, model.far_end(f) if f.rod else f.at, f.tail, f.head) for f in forces]
        self._ends = np.array([[rows[n] for n in each] for each in ends], np.int64).reshape(-1, 4).T
        self._in_rod = np.array([bool(force.rod) for force in forces], bool)
        node, _, tail, head = batch.start[self._ends]
        away = np.array([complex(*motion.start[name]) for name in sides]) - node
        self._pulls, self._reach = (away * (head - tail).conj()).real > 0, abs(away)
        self._reach[self._reach <= 100 * NUDGE * model.tolerances[FORM]] = motion.usual_reach
        self._names = _Names([*batch.moving, *sides])

    @classmethod
    def preparing(cls, motion: Motion, root: str) -> Steps[ArrayMotion | None]:
        """None if the motion is small, or has a loop."""
        model, sides = motion.model, []
        if len(motion.start) < LEAST_DESCENDANTS or any(map(model.is_loop, motion.stages)):
            return None
        for point in motion.start:
            sides += [point] * motion.is_plain_side(point)
            yield "finding what follows"
        forces = [force for force in map(model.aimed, sides) if force is not None]
        watched = [name for f in forces for name in (f.at, f.tail, f.head)]
        watched += [model.far_end(force) for force in forces if force.rod]
        yield "finding what follows"
        batch = yield from BatchMotion.preparing(motion, [root], watched)
        yield "finding what follows"
        return cls(motion, batch, sides)

    @property
    def is_quick(self) -> bool:
        """A descendant with freedom of its own takes longer here than in a `Motion`."""
        return len(self.batch.followers) < 20

    def tried(self, at: XY) -> tuple[Places, str]:
        """Where each point that moves would be; and one that would have no place, if any."""
        batch, least, zero = self.batch, self._tolerances[FORM], self._tolerances[FORCE]
        outcome = batch(np.array([[complex(*at)]]))
        xy, count = outcome.xy[:, 0], len(batch.moving)
        if not outcome.allowed[0]:
            return xy, batch.culprit(outcome)
        node, far, tail, head = xy[self._ends]
        way, rod = head - tail, far - node
        size, length = abs(way), abs(rod)
        is_skew = abs(cross(way, rod)) > (SKEW * size + 10 * zero) * length
        if len(lost := np.flatnonzero(self._in_rod & (is_skew | (length <= NUDGE * least)))):
            return xy, self._names.names[count + lost[0]]
        ahead = np.where(self._in_rod, (way * rod.conj()).real > 0, self._pulls)
        scale = np.where(ahead, self._reach, -self._reach) * (size > zero) / np.maximum(size, zero)
        return np.concatenate([xy[:count], node + scale * way]), ""

    def has_room(self, at: XY) -> bool:
        """Whether every descendant has a place, and none is flung."""
        xy, blocker = self.tried(at)
        return not blocker and bool(self.batch.slack(xy[:, None])[0] >= 0)

    def named(self, xy: Places) -> MovedPoints:
        return MovedPoints(self._names, xy)
