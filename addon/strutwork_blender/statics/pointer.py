"""Finds what lies under the pointer, and what the view shows of the work plane."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from strutwork.arrays import Floats

from ..scene.sources import world_matrix
from ..viewport import guides, snapping, typed
from ..viewport.dimension import Dimension
from ..viewport.drawing import Key, Layer
from ..viewport.overlay import label_at
from ..viewport.plane import on_plane, pixel_length, raised
from ..viewport.snapping import Snap
from ..viewport.view import View, reach
from . import model
from .figure import Figure
from .quantities import metres_of, tidy

#: Within so many reaches of a point, a click was meant for it.
NEAR_MISS = 2.0


def visible_box(view: View, around: Floats) -> Floats:
    """(2, 2) least and greatest x and y in view. Towards the horizon it stops a few screens out."""
    far = 4 * max(view.size) * pixel_length(view, around)
    found = [on_plane(view, np.multiply(view.size, (x, y))) for x in (0, 1) for y in (0, 1)]
    seen = np.array([each for each in found if each is not None])
    if len(seen) < 4:
        return np.array([around - far, around + far])
    middle = on_plane(view, np.divide(view.size, 2))
    assert middle is not None
    return np.clip([seen.min(axis=0), seen.max(axis=0)], middle - far, middle + far)


@dataclass(frozen=True, eq=False)
class Sheet:
    """One diagram as the drawing kit's work plane, which is in metres or in kilonewtons.

    `matrix` takes those to the world, and one of the diagram's own units is `unit` of them.
    """

    matrix: Floats
    unit: float
    in_force: bool

    def lifted(self, xy: Any) -> Floats:
        """(..., 3) points of the sheet, from (..., 2) of the diagram."""
        return raised(np.asarray(xy, np.float64) * self.unit)

    def own(self, point: Floats) -> tuple[float, float]:
        return tidy(point[0] / self.unit), tidy(point[1] / self.unit)

    def is_imperial(self, context: Any) -> bool:
        return not self.in_force and typed.is_imperial(context.scene)

    def read(self, context: Any, text: str) -> float:
        return typed.kilonewtons(text) if self.in_force else typed.metres(context.scene, text)

    def words(self, context: Any, size: float) -> str:
        return f"{size:.4g} kN" if self.in_force else typed.length_words(context.scene)(size)

    def backdrop(self, context: Any, snap: Snap | None) -> Layer:
        """Its grid, and the cursor."""
        view, imperial = View.of(context).through(self.matrix), self.is_imperial(context)
        shapes = guides.grid(view, imperial) + (guides.cursor(view, snap) if snap else [])
        step = self.words(context, snapping.grid_step(view, imperial))
        return Layer(self.matrix, shapes, legend=[Key(f"Grid {step}")])


class Pointer:
    """The active sketch as one view shows it."""

    def __init__(self, context: Any) -> None:
        self.context, (self.obj, self.shown) = context, model.in_hand(context, wait=False)
        self.layout = model.layout_of(self.obj)
        self.view = View.of(context).through(world_matrix(self.obj))

    @cached_property
    def figure(self) -> Figure:
        return Figure(self.shown.diagrams, self.layout)

    def point(
        self,
        pixel: Floats,
        in_force: bool | None = None,
        but: Collection[str] = (),
        sides: bool = True,
        reaches: float = 1.0,
    ) -> str:
        """The nearest point within reach; of several in one place, the oldest that can move."""
        drawn = self.shown.diagrams
        away = np.hypot(*(self.view.project(raised(self.figure.xy)) - pixel).T)
        near = drawn.handles & (away <= reaches * reach())
        if in_force is not None:
            near &= drawn.in_force == in_force
        sketch = self.shown.sketch
        found = [
            (round(away[row], 2), sketch.is_fixed(name), row, name)
            for row in np.flatnonzero(near)
            if (name := drawn.names[row]) not in but and (sides or not sketch.aimed(name))
        ]
        return min(found)[-1] if found else ""

    def _line(self, pixel: Floats, segments: Floats, names: list[str]) -> str:
        if not names:
            return ""
        hit = self.view.nearest_segment(raised(segments.reshape(-1, 2, 2)), pixel, reach())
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

    def is_on_dimension(self, pixel: Floats) -> bool:
        """Whether a tool should let a click pass, for a dimension's label. A point goes first."""
        label = label_at(self.context, pixel)
        return label is not None and isinstance(label.target, Dimension) and not self.point(pixel)

    def is_force_side(self, pixel: Floats) -> bool:
        xy = on_plane(self.view, pixel)
        return xy is not None and bool(xy[0] >= self.layout.divide)

    def sheet(self, in_force: bool) -> Sheet:
        unit = 1.0 if in_force else metres_of(self.context, self.obj) or 1.0
        local = np.diag([*[self.layout.scale if in_force else 1 / unit] * 3, 1])
        local[:2, 3] = self.layout.origin if in_force else 0
        return Sheet(world_matrix(self.obj) @ local, unit, in_force)

    def snap(self, pixel: Floats, sheet: Sheet, free: bool, more: Any = ()) -> Snap | None:
        """To the grid, or into line with the points that can move and with `more`, (k, 2)."""
        drawn = self.shown.diagrams
        wanted = drawn.handles & ~drawn.fixed & (drawn.in_force == sheet.in_force)
        wanted[drawn.ends[drawn.ends[:, 1] != drawn.ends[:, 0], 1]] = False
        points = sheet.lifted(np.concatenate([np.reshape(more, (-1, 2)), drawn.xy[wanted]]))
        view = View.of(self.context).through(sheet.matrix)
        return snapping.snapped(view, pixel, points, sheet.is_imperial(self.context), free)
