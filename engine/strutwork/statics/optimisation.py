"""Searches over several free points at once: for room within limits, and for least load path.

With x the free points' moves and m(x) the margins of all constraints, the two problems are

    least |x|²              with  m(x) ≥ 0
    least Σ |fᵢ(x)| lᵢ(x)   with  m(x) ≥ 0  and  lᵢ(x) ≥ a thousandth of the diagram

for the rods' forces f and lengths l. Each is solved by sequential quadratic programming, with
slopes from central differences.
"""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import Self

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..lazy import scipy
from ..progress import Steps, saying, steps_of, stepwise
from .batch_motion import BatchMotion, Outcomes
from .diagrams import Diagrams
from .model import FORCE, FORM, Model
from .motion import DivergenceError, Motion, NoRoomError
from .parts import Bending, BuildableArea
from .shapes import XY

MAX_FREE = 100
#: In diagram widths: the step of a difference, the room left at a limit, the reach of one round.
_PITCH, _ROOM, _BOX = 1e-6, 1e-8, 0.2
_ROUNDS, _SEEDS, _PATIENCE = 40, 400, 8
#: The most positions of points that one step tries.
_CELLS = 60_000
#: A descent's iterations; and those between two steps, if it has more than so many margins.
_ITERATIONS, _IN_A_STEP, _MANY = 100, 2, 5_000


class _StalledError(Exception):
    """Ends a descent that has stopped gaining. It carries the last place."""


def free_points(model: Model) -> list[str]:
    """The points that shape the structure and may move: poles, crowns and unloaded nodes."""
    given = {point for part in model.parts.values() for point in part.line}
    given |= {p for area in model.parts_by_name(BuildableArea).values() for p in area.corners}
    given |= {p for member in model.parts_by_name(Bending).values() for p in member.axis}
    shaping = {point for part in model.parts.values() for point in part.shaping}
    shaping |= {p for f in model.forces.values() if f.rod for p in (f.at, f.tail, f.head)}
    for force in model.forces.values():
        if not force.rod and (force.is_reaction or not model.coincide(force.tail, force.head)):
            given.update([force.at] if force.is_reaction else (force.at, force.tail, force.head))
    return [
        point
        for point in model.points
        if point in shaping
        and not (
            point in given or point in model.hidden or model.is_fixed(point) or model.aimed(point)
        )
    ]


class _Search:
    """The variables are the free points' moves, in diagram widths."""

    def __init__(self, model: Model, free: Sequence[str], given: Mapping[str, XY]) -> None:
        if len(free) > MAX_FREE:
            raise InputError(f"A search may move {MAX_FREE} points, not {len(free):,}. Name fewer.")
        self.model, self.free, self.given = model, free, given

    def preparing(self) -> Steps[Self]:
        model, free, given = self.model, self.free, self.given
        yield "finding what follows"
        drawn, roots = Diagrams.of(model), [*free, *given]
        rods = np.column_stack([drawn.rod_nodes, drawn.ends[drawn.rods[:, 0], 2:]])
        names = [drawn.names[row] for row in rods.ravel()]
        self.motion = yield from Motion.preparing(model, roots)
        self.batch = yield from BatchMotion.preparing(self.motion, roots, names)
        self.rods = np.array([self.batch.rows[name] for name in names], np.int64).reshape(-1, 4).T
        self.start = np.array([complex(*given.get(name, model.points[name])) for name in roots])
        self.sizes = np.array([model.size(model.diagram[name]) for name in free])
        lengths = np.hypot(*np.diff(drawn.xy[drawn.rod_nodes], axis=1)[:, 0].T)
        self.shortest = np.minimum(1e-3 * model.size(FORM), lengths / 2)[:, None]
        return self

    def tried(self, x: Floats) -> Outcomes:
        """`x` is (2 × free points, n)."""
        places = np.repeat(self.start[:, None], x.shape[1], axis=1)
        places[: len(self.free)] += self.sizes[:, None] * (x[::2] + 1j * x[1::2])
        return self.batch(places)

    def lengths(self, tried: Outcomes) -> Floats:
        return abs(tried.xy[self.rods[0]] - tried.xy[self.rods[1]])

    def load_path(self, tried: Outcomes) -> Floats:
        # Rounding the corner at zero force lets the search pass along it.
        forces = abs(tried.xy[self.rods[2]] - tried.xy[self.rods[3]])
        soft = 1e-5 * self.model.size(FORCE)
        return ((np.hypot(forces, soft) - soft) * self.lengths(tried)).sum(axis=0)

    def places(self, x: Floats) -> Steps[dict[str, XY] | None]:
        """Where the roots would be, if that really leaves every point a place."""
        xy = self.tried(x[:, None]).xy[[self.batch.rows[name] for name in self.free], 0].tolist()
        found = {**{n: (z.real, z.imag) for n, z in zip(self.free, xy, strict=True)}, **self.given}
        try:
            yield from steps_of(self.motion.put, found)
            return found if np.isfinite(xy).all() else None
        except (NoRoomError, DivergenceError):
            return None
        finally:
            self.motion.rewind()

    def descending(
        self, x: Floats, cost: Callable[[Floats, Outcomes], Floats], box: float
    ) -> Steps[Floats]:
        """A local least `cost` within the margins, by sequential quadratic programming."""
        steps = _PITCH * np.hstack([np.zeros((len(x), 1)), np.eye(len(x)), -np.eye(len(x))])
        last: dict[bytes, tuple[Floats, Floats]] = {}

        def measure(x: Floats) -> tuple[Floats, Floats]:
            """The cost and then each margin; and their slopes."""
            if x.tobytes() not in last:
                last.clear()
                tried = self.tried(x[:, None] + steps)
                room = (self.lengths(tried) - self.shortest) / self.model.size(FORM)
                margins = np.clip(np.nan_to_num(np.vstack([tried.margins, room]), nan=-9), -9, 9)
                rows = np.vstack([np.nan_to_num(cost(x[:, None] + steps, tried), nan=1e9), margins])
                slopes = (rows[:, 1 : len(x) + 1] - rows[:, len(x) + 1 :]) / (2 * _PITCH)
                last[x.tobytes()] = rows[:, 0], slopes
            return last[x.tobytes()]

        values, slopes = measure(x)
        # A point that always lies on its boundary has no room to spare.
        room = _ROOM * ((abs(slopes) > 1e-7).any(axis=1) | (values > _ROOM))[1:]
        trail: list[tuple[float, float]] = []

        def watch(x: Floats) -> None:
            """At a corner of the cost, or with no room to be had, it would dither to its limit."""
            values = measure(x)[0]
            trail.append((values[0], (room - values[1:]).max(initial=0.0)))
            if len(trail) >= _PATIENCE:
                spreads = np.ptp(trail[-_PATIENCE:], axis=0)
                if (spreads <= np.abs(trail[-1]) * [1e-7, 1e-3] + 1e-11).all():
                    raise _StalledError(x)

        limits = {
            "type": "ineq",
            "fun": lambda x: measure(x)[0][1:] - room,
            "jac": lambda x: measure(x)[1][1:].copy(),
        }
        bounds = np.column_stack([x - box, x + box])
        # The solver cannot pause. Starting it again costs only what it has learnt of the curvature.
        most = _IN_A_STEP if len(values) > _MANY else _ITERATIONS
        for _ in range(_ITERATIONS // most):
            yield "searching"
            try:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Values in x were outside bounds")
                    found = scipy.optimize.minimize(
                        lambda x: measure(x)[0][0],
                        x,
                        jac=lambda x: measure(x)[1][0].copy(),
                        method="SLSQP",
                        bounds=bounds,
                        constraints=limits,
                        callback=watch,
                        options={"ftol": 1e-13, "maxiter": most},
                    )
            except _StalledError as stalled:
                return stalled.args[0]
            x = found.x
            if found.nit < most:
                break
        return x


@stepwise
def feasible_places(
    model: Model, given: Mapping[str, XY] | None = None
) -> Steps[dict[str, XY] | None]:
    """Places near the present ones at which the free points leave every point a place, with the
    `given` points moved; None if none is found. The model itself need not be within its limits."""
    free = [point for point in free_points(model) if point not in (given or {})]
    if not 0 < len(free) <= MAX_FREE:
        return None
    search, rng = (
        (yield from _Search(model, free, given or {}).preparing()),
        np.random.default_rng(0),
    )
    seeds = rng.normal(size=(2 * len(free), _SEEDS)) * np.geomspace(0.003, 3, _SEEDS)
    allowed, size = [], max(_CELLS // len(search.batch.rows), 1)
    for first in range(0, _SEEDS, size):
        yield "looking for room"
        allowed += search.tried(seeds[:, first : first + size]).allowed.tolist()
    seeds = seeds[:, allowed]
    starts = [np.zeros(len(seeds)), *seeds.T[np.argsort((seeds**2).sum(axis=0))[:1]]]
    ends = []
    for start in starts:
        ends.append((yield from search.descending(start, lambda x, _: (x**2).sum(axis=0), 30.0)))
    for end in sorted([*ends, *starts[1:]], key=lambda x: float(x @ x)):
        if places := (yield from search.places(end)):
            return places
    return None


def least_path(model: Model, free: Sequence[str]) -> Steps[dict[str, XY] | None]:
    """Places of the `free` points at a local least load path; None if they are there now."""
    search = yield from _Search(model, free, {}).preparing()
    x, found = np.zeros(2 * len(free)), None
    first, best, box = search.load_path(search.tried(x[:, None]))[0], 1.0, _BOX
    for _ in range(_ROUNDS):
        descent = search.descending(x, lambda _, tried: search.load_path(tried) / first, box)
        end = yield from saying(f"{1 - best:.1%} less so far", descent)
        # A limit on a point that is not fixed has no margin, and is found by going back.
        for share in 0.5 ** np.arange(12):
            there = x + share * (end - x)
            cost = search.load_path(search.tried(there[:, None]))[0] / first
            if cost < best - 1e-10 and (places := (yield from search.places(there))):
                break
        else:
            break
        at_edge = abs(there - x).max() > 0.99 * box
        x, best, found, box = there, cost, places, 1.5 * box if at_edge else box
    return found
