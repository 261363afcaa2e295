"""Draws bars from point to point: onto the active truss, or as a new one."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, segment_distance, unit

from .. import benches
from ..scene.units import Units, as_typed
from ..task import Action
from ..viewport import snapping, typed
from ..viewport.drawing import Layer
from ..viewport.overlay import redraw
from ..viewport.plane import raised
from ..viewport.snapping import Snap
from ..viewport.stroke import Stroke
from ..viewport.view import View, face, reach, reveal
from . import model, picking

if TYPE_CHECKING:
    from strutwork.truss import Truss

#: A larger truss is not solved again as the pointer moves.
_PREVIEW_BARS = 600


class StartTruss(Action):
    """Draw a new truss in the viewport, bar by bar, seen from the front"""

    bl_idname = "strutwork.truss_start"
    bl_label = "Draw Truss"
    bl_options = set()

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Use it in a 3D Viewport, in Object Mode")
        return context.mode == "OBJECT" and getattr(context.area, "type", "") == "VIEW_3D"

    def act(self, context: Any) -> None:
        if model.is_truss(active := context.view_layer.objects.active):
            active.select_set(False)
            context.view_layer.objects.active = None
        benches.show(context, "truss")
        face(context, (0.5**0.5, 0.5**0.5, 0, 0))
        box = np.array([[-1, 0, -10], [15, 0, 6]]) / Units.of(context.scene).metres
        box = box + context.scene.cursor.location
        reveal(context, box, box, always=True)
        bpy.ops.wm.tool_set_by_id(name=picking.BAR_TOOL)


class DrawBars(Stroke):
    """Draw bars through points, on the active truss's plane or else upright at the 3D cursor"""

    bl_idname = "strutwork.truss_draw_bars"
    bl_label = "Draw Bars"
    first_prompt = "Click where the first bar starts"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT"

    def begin(self, context: Any) -> None:
        is_truss = model.is_truss(context.view_layer.objects.active)
        self._held = model.in_hand(context, wait=not self.hover) if is_truss else None
        self._metres = Units.of(context.scene).metres
        self._truss = None if self._held is None else self._held[1].solution.truss
        if self._held is not None:
            obj, found = self._held
            # Lengths are drawn as the world has them, whatever the object's scale.
            scale = np.linalg.norm(model.plane_matrix(obj, found.solution.truss)[:3, 0])
            self._metres *= as_typed(float(scale)) or 1.0

    def plane(self, context: Any) -> Floats:
        if self._held is None:
            return snapping.work_plane(context, upright=True)
        matrix = model.plane_matrix(self._held[0], self._held[1].solution.truss)
        return matrix @ np.diag([*[1 / self._metres] * 3, 1])

    def targets(self, context: Any) -> Floats:
        return np.zeros((0, 2)) if self._truss is None else self._truss.nodes * self._metres

    def refined(self, view: View, pixel: Floats, snap: Snap) -> Snap:
        """Near a bar the point is on it: at its middle, or where the grid or a guide meets it."""
        if self._truss is None or snap.to == "point":
            return snap
        bars = raised(self._truss.nodes[self._truss.bars] * self._metres)
        if (bar := view.nearest_segment(bars, pixel, reach(8))) is None:
            return snap
        start, end = bars[bar]
        if snapping.nearest_point(view, middle := (start + end)[None] / 2, pixel) is not None:
            return Snap(middle[0], "middle")
        way = unit(end - start)
        axis = next((a for a in snap.lined if abs(way[a]) > 0.3), int(np.abs(way).argmax()))
        point = start + way * (snap.point[axis] - start[axis]) / way[axis]
        is_on = segment_distance(point, start, end)[0] < 1e-9
        return Snap(point, "bar", snap.guides) if is_on else snap

    def _with(self, path: Floats) -> Truss:
        from strutwork.truss.sketching import with_chain

        return with_chain(self._truss, path[:, :2] / self._metres)

    def preview(self, context: Any, path: Floats) -> list[Layer]:
        from strutwork.truss import solve

        if self._held is not None:
            found = self._held[1]
            found.live.preview = None
            if len(found.solution.truss.bars) <= _PREVIEW_BARS:
                # A later point may yet make a new bar of it.
                with suppress(InputError):
                    found.live.preview = solve(self._with(path))
        return []

    def restore(self, context: Any) -> None:
        super().restore(context)
        if self._held is not None:
            self._held[1].live.preview = None
        redraw(context)

    def act(self, context: Any) -> None:
        from strutwork.truss import Plane, solve

        self.begin(context)
        truss = self._with(typed.read_points(self.points))
        if self._held is None:
            upright = Plane(np.array(context.scene.cursor.location), np.eye(3)[[0, 2]])
            model.create(context, "Truss", replace(truss, plane=upright))
        else:
            model.store(context, self._held[0], solve(truss))


CLASSES = StartTruss, DrawBars
