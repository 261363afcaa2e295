"""The seven domains of a point."""

from __future__ import annotations

import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import dist, sqrt

import numpy as np

from ..arrays import Mask
from ..errors import InputError
from ..progress import Steps, stepwise
from .batch_motion import BatchMotion, Places
from .construction import coordinates
from .diagrams import Diagrams
from .motion import DivergenceError, Motion, NoRoomError
from .outline import Picture, Window, picture
from .regions import position
from .sampled_picture import Test, sampled
from .shapes import NUDGE, XY, Shape, group, holds
from .sketch import Sketch

DOMAINS = ("solution", "explicit", "strict", "force", "reading-cycle", "topological", "consistency")
#: About how many updates of a point one sampled picture may cost.
_BUDGET = 25_000


@dataclass(frozen=True, eq=False)
class Domain:
    """The places in `shape` that pass `test`, which tries the move at a `cost` in updates."""

    shape: Shape
    tolerance: float
    here: XY
    test: Callable[[XY], bool] | None = None
    cost: int = 1
    _batch: Test | None = None

    @property
    def exact(self) -> bool:
        """Whether it is known in lines and circles. If not, its picture is sampled."""
        return self.test is None

    def __contains__(self, at: Sequence[float]) -> bool:
        xy = coordinates(at)
        return holds(self.shape, *xy, self.tolerance) and (self.test is None or self.test(xy))

    @stepwise
    def picture(self, window: Window, samples: int | None = None) -> Steps[Picture]:
        """What lies in (x0, y0, x1, y1). A sampled domain gets a grid `samples` wide."""
        if not (window[0] < window[2] and window[1] < window[3]):
            raise InputError("A window is its least x and y, then its greatest x and y.")
        if self.test is None:
            return picture(self.shape, window, self.tolerance)
        samples = samples or max(10, min(96, int(sqrt(_BUDGET / self.cost))))
        test = self._batch or self._singly
        return (yield from sampled(self.shape, window, self.tolerance, test, samples, self.here))

    def _singly(self, places: Places) -> Steps[Mask]:
        found = np.zeros(len(places), bool)
        for at, z in enumerate(places.tolist()):
            found[at] = self.test is None or self.test((z.real, z.imag))
            yield "sampling the domain"
        return found


@stepwise
def domain(sketch: Sketch, point: str, kind: str = "solution") -> Steps[Domain]:
    """One of a point's `DOMAINS`, for the sketch as it stands now."""
    sketch.require(point)
    if kind not in DOMAINS:
        raise InputError(f"There is no {kind} domain. Choose from {', '.join(DOMAINS)}.")
    tolerance, here = sketch.tolerance(point), sketch.points[point]
    if kind in ("explicit", "force"):
        regions = sketch.constraints if kind == "explicit" else sketch.force_constraints
        return Domain(sketch.shape(regions(point)), tolerance, here)
    sketch = sketch.copy()
    motion = yield from Motion.preparing(sketch, [point])
    in_loop = sketch.is_loop(motion.stages[0])

    def tested(shape: Shape, accept: Callable[[], bool], extra: int = 0) -> Domain:
        def test(at: XY) -> bool:
            if at == here and kind == "strict":
                return True
            try:
                motion.place(point, at)
                return dist(sketch.points[point], at) <= NUDGE * tolerance and accept()
            except (NoRoomError, DivergenceError):
                return False
            finally:
                motion.rewind()

        # The motion holds a copy of the sketch, which should go when the domain does.
        weakref.finalize(test, motion.close)
        general = sum(sketch.aimed(name) is None for name in motion.start)
        loops = sum(len(stage) for stage in motion.stages if sketch.is_loop(stage))
        return Domain(
            shape, tolerance, here, test, len(motion.start) + general + 150 * loops + extra
        )

    if kind in ("solution", "consistency"):
        shape = motion.limits.get(point, True)
        if kind == "solution" and not in_loop:
            shape = motion.solution(point)
        if motion.exact:
            return Domain(shape, tolerance, here)
        found = tested(shape, lambda: True)
        if in_loop or kind == "consistency":
            return found
        batch = yield from BatchMotion.preparing(motion, [point])
        weakref.finalize(found.test, batch.close)
        # A first few trials show how much each will cost.
        ring = (
            np.exp(2.4j * np.arange(12))
            * np.linspace(0.1, 1.5, 12)
            * sketch.size(sketch.diagram[point])
        )
        batch(complex(*here) + ring[None])
        return replace(found, cost=batch.cost, _batch=batch.allowing)
    if kind == "strict":
        # A child is in its domain only to its own tolerance, which a symmetry may magnify.
        tolerance = 10 * max(sketch.tolerances.values())
        mirrors = []
        for child in sketch.children[point]:
            named = (region for region in sketch.bounds[child] if point in region.parameters)
            mirrors += [region.symmetric(child, point) for region in named]
            yield "finding what follows"
        known = [mirror for mirror in mirrors if mirror is not None]
        shape = in_loop or group(True, [motion.solution(point), sketch.shape(known)])
        shape = group(False, [shape, sketch.shape([position(point)])])
        if len(known) == len(mirrors) and not in_loop:
            return Domain(shape, tolerance, here)
        others = {name: xy for name, xy in motion.start.items() if name != point}
        return tested(
            shape,
            lambda: all(
                dist(sketch.points[n], xy) <= NUDGE * sketch.tolerance(n)
                for n, xy in others.items()
            ),
        )
    if kind == "reading-cycle":
        orders = {cycle: sketch.ray_order(cycle) for cycle in sketch.cycles_of(motion.start)}
        if not orders:
            return Domain(True, tolerance, here)
        return tested(
            True,
            lambda: all(sketch.ray_order(c) == order for c, order in orders.items()),
            len(orders),
        )
    drawn = Diagrams.of(sketch)
    if len(sketch.rods) < 2 or not any(
        drawn.names[n] in motion.start for n in drawn.rod_nodes.flat
    ):
        return Domain(True, tolerance, here)
    before = drawn.crossings()

    def same_crossings() -> bool:
        moved = drawn.after({name: sketch.points[name] for name in motion.start})
        return np.array_equal(moved.crossings(), before)

    return tested(True, same_crossings, 10 + len(sketch.rods) ** 2 // 100)
