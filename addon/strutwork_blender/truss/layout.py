"""Where a truss's force diagram lies beside its form, and at what scale."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork.arrays import Floats

from ..scene.units import as_typed

if TYPE_CHECKING:
    from strutwork.truss import Solution


@dataclass(frozen=True)
class Layout:
    """The force diagram's zero lies at `origin` in the plane, with `scale` lengths to a force."""

    origin: tuple[float, float]
    scale: float

    @classmethod
    def of(cls, obj: Any) -> Layout:
        chosen = obj.strutwork_truss
        return cls((chosen.force_origin[0], chosen.force_origin[1]), as_typed(chosen.force_scale))

    def to_plane(self, points: Floats) -> Floats:
        return points * self.scale + self.origin


def arrange(obj: Any, solution: Solution, always: bool = True) -> None:
    """Put the force diagram clear of the form; unless `always`, only if it is badly placed."""
    truss, points = solution.truss, solution.points
    if points is None or not np.ptp(points, axis=0).any():
        return
    form, size = np.concatenate([truss.nodes, truss.tips]), truss.size
    low, high = form.min(axis=0), form.max(axis=0)
    now = Layout.of(obj).to_plane(points)
    gap = np.maximum(now.min(axis=0) - high, low - now.max(axis=0)).max()
    if not always and 0 < gap < 3 * size and 0.15 < np.ptp(now, axis=0).max() / size < 1.6:
        return
    scale = float(f"{0.75 * size / np.ptp(points, axis=0).max():.2g}")
    least, most = scale * points.min(axis=0), scale * points.max(axis=0)
    origin = (low + high - least - most) / 2
    wide, tall = np.ptp(truss.nodes, axis=0)
    if wide > 2.5 * tall:
        origin[1] = low[1] - 0.16 * size - most[1]
    else:
        origin[0] = high[0] + 0.25 * size - least[0]
    obj.strutwork_truss.force_origin, obj.strutwork_truss.force_scale = origin, scale
