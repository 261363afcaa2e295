"""Raises a plan to its height, under the loads of the shape that it takes."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from .loads import Cover, Loads
from .reach import NoVault


@dataclass(frozen=True, eq=False)
class Shape:
    """(n, 3) `nodes` from the plan's origin, (m,) force `densities`, the (n, 3) `loads`, and
    the faces' (f,) `areas` in plan."""

    nodes: Floats
    densities: Floats
    loads: Floats
    areas: Floats


class _Anderson:
    """Mixes the last few rounds of a fixed-point iteration so that their misses cancel."""

    _DEPTH = 5

    def __init__(self, size: int) -> None:
        self._steps, self._changes = np.empty((2, self._DEPTH, size))
        self._last: tuple[Floats, Floats] | None = None
        self._count = 0

    def next(self, found: Floats, miss: Floats) -> Floats:
        if self._last is not None:
            row, self._count = self._count % self._DEPTH, self._count + 1
            self._steps[row], self._changes[row] = found - self._last[0], miss - self._last[1]
        self._last = found, miss
        if self._count < 2:
            return found
        changes = self._changes[: self._count]
        mix = np.linalg.lstsq(changes @ changes.T, changes @ miss, rcond=1e-12)[0]
        return np.asarray(found - mix @ self._steps[: self._count])


def rise(
    loads: Loads, nodes: Floats, densities: Floats, height: float, guess: Floats | None = None
) -> Shape:
    """The vault whose top is at `height`, with these densities but for their scale.

    The nodes are X = X₀ + t U, where X₀ is the net with no load and U is what the loads add to it
    under the densities as given. The height gives t, and the true densities are those over t.
    Loads that follow the shape are found by repeating that, with Anderson's acceleration,
    from the (n,) heights `guess` if there are any.
    """
    plan = loads.plan
    level, upright = plan.net, plan.upright_net
    sideways = level.responder(densities)
    upwards = sideways if upright is level else upright.responder(densities)
    pushes = level.pushes(densities, nodes)
    bare = nodes - np.hstack([sideways(pushes[:, :2]), upwards(pushes[:, 2:])])
    lean = sideways(-loads.given[:, :2]) if loads.given[:, :2].any() else 0 * pushes[:, :2]
    # Without a sideways load only the heights change from round to round.
    moving = slice(0 if lean.any() else 2, 3)
    shape, cover = bare, Cover(plan.faces, bare[:, :2])
    if guess is not None:
        shape = np.column_stack([bare[:, :2], guess])
    mixer = _Anderson(shape[:, moving].size)
    for _ in range(100):
        carried = loads.on(shape, cover)
        lift = upwards(-carried[:, 2:])[:, 0]
        rising = lift > 1e-9 * np.abs(lift).max()
        if not rising.any():
            raise NoVault(
                "The loads lift the vault, or bear only on its supports, so nothing presses it "
                "together. A vault needs a load downwards: give a plan load or its own weight."
            )
        scale = float(((height - bare[rising, 2]) / lift[rising]).min())
        if scale * lift.max() <= 1e-6 * plan.size:
            raise NoVault("The height leaves the vault no rise above its supports. Raise it.")
        found = bare + scale * np.column_stack([lean, lift])
        miss = (found[:, moving] - shape[:, moving]).ravel()
        if not (loads.follow_height or lean.any()) or np.abs(miss).max() <= 1e-10 * plan.size:
            break
        shape = found.copy()
        shape[:, moving] = mixer.next(found[:, moving].ravel(), miss).reshape(len(shape), -1)
        if lean.any():
            cover = Cover(plan.faces, shape[:, :2])
    if lean.any():
        cover = Cover(plan.faces, found[:, :2])
    return Shape(found, densities / scale, loads.on(found, cover), cover.areas)
