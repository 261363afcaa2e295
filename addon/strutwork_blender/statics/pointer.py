"""Finds what lies under the pointer, and what the view shows of the work plane."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

import numpy as np

from strutwork.arrays import Floats

from ..scene.sources import world_matrix
from ..viewport.plane import nearest_point, on_plane, pixel_length, raised
from ..viewport.view import View
from . import model
from .figure import Figure

#: Pixels within which a click picks, and a drag snaps.
_REACH = 11


def visible_box(view: View, around: Floats) -> Floats:
    """(2, 2) least and greatest x and y in view. Towards the horizon it stops a few screens out."""
    reach = 4 * max(view.size) * pixel_length(view, around)
    found = [on_plane(view, np.multiply(view.size, (x, y))) for x in (0, 1) for y in (0, 1)]
    seen = np.array([each for each in found if each is not None])
    if len(seen) < 4:
        return np.array([around - reach, around + reach])
    middle = on_plane(view, np.divide(view.size, 2))
    assert middle is not None
    return np.clip([seen.min(axis=0), seen.max(axis=0)], middle - reach, middle + reach)


class Pointer:
    """The active sketch as one view shows it."""

    def __init__(self, context: Any) -> None:
        self.obj, self.shown = model.in_hand(context)
        self.layout = model.layout_of(self.obj)
        self.view = View.of(context).through(world_matrix(self.obj))
        self.figure = Figure(self.shown.diagrams, self.layout)
        self.reach = _REACH * (context.preferences.system.ui_scale or 1.0)

    def point(
        self,
        pixel: Floats,
        in_force: bool | None = None,
        but: Collection[str] = (),
        sides: bool = True,
    ) -> str:
        """The nearest point within reach; of several in one place, the oldest that can move."""
        drawn = self.shown.diagrams
        away = np.hypot(*(self.view.project(raised(self.figure.xy)) - pixel).T)
        near = drawn.handles & (away <= self.reach)
        if in_force is not None:
            near &= drawn.in_force == in_force
        sketch = self.shown.sketch
        found = [
            (round(away[row], 2), sketch.is_fixed(name), row, name)
            for row in np.flatnonzero(near)
            if (name := drawn.names[row]) not in but and (sides or not sketch.aimed(name))
        ]
        return min(found)[-1] if found else ""

    def is_near(self, pixel: Floats, places: Floats) -> bool:
        return nearest_point(self.view, places, pixel, self.reach) is not None

    def _line(self, pixel: Floats, segments: Floats, names: list[str]) -> str:
        if not names:
            return ""
        hit = self.view.nearest_segment(raised(segments.reshape(-1, 2, 2)), pixel, self.reach)
        return "" if hit is None else names[hit % len(names)]

    def force(self, pixel: Floats) -> str:
        drawn = self.shown.diagrams
        return self._line(pixel, self.figure.forces, [drawn.force_names[k] for k in drawn.loose])

    def rod(self, pixel: Floats) -> str:
        return self._line(pixel, self.figure.rods, self.shown.diagrams.rod_names)

    def element(self, pixel: Floats) -> str:
        """A point, else a force, else a rod. A force's side point stands for it."""
        point, sketch = self.point(pixel), self.shown.sketch
        for name in sketch.uses.get(point, ()):
            if sketch.forces[name].side == point:
                return name
        return point or self.force(pixel) or self.rod(pixel)

    def is_force_side(self, pixel: Floats) -> bool:
        xy = on_plane(self.view, pixel)
        return xy is not None and bool(xy[0] >= self.layout.divide)

    def place(self, pixel: Floats, in_force: bool, grid: bool) -> tuple[float, float] | None:
        """The pointer in a diagram's own units, perhaps on a round grid that suits the zoom."""
        xy = on_plane(self.view, pixel)
        if xy is None:
            return None
        step = pixel_length(self.view, xy) / (self.layout.scale if in_force else 1)
        x, y = self.layout.from_plane(xy, in_force).tolist()
        digits = -int(np.ceil(np.log10(step * (8 if grid else 0.01))))
        return round(x, digits), round(y, digits)
