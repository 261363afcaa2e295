"""Places between the nodes, for models that can have supports and loads there."""

from __future__ import annotations

import bpy
import numpy as np

from strutwork.arrays import Floats, norm, segment_distance

from ..scene.units import Units
from ..viewport import snapping, typed
from .holder import Pointer, to_local, to_world


def on_work_plane(pointer: Pointer, plane: Floats, start: Floats | None = None) -> Floats | None:
    """The place on the grid of the plane z = 0 of a (4, 4) matrix, or in line with a `start`."""
    scene = bpy.context.scene
    size = float(norm(plane[:3, 0])) * Units.of(scene).metres
    if not size:
        return None
    plane = plane @ np.diag([1 / size] * 3 + [1])
    marks = None if start is None else to_local(plane, start[None])[:, :2]
    view, imperial = pointer.view.through(plane), typed.is_imperial(scene)
    snap = snapping.snapped(view, pointer.pixel, marks, imperial, pointer.free)
    return None if snap is None else to_world(plane, snap.point)


def on_axis(pointer: Pointer, start: Floats, axis: Floats) -> Floats:
    """The place a round length from `start` along a unit `axis`."""
    gone = pointer.view.drift(start, pointer.pixel - pointer.view.project(start), axis)
    return start + axis * _round_length(pointer, start, float(gone @ axis))


def _round_length(pointer: Pointer, near: Floats, length: float) -> float:
    scene = bpy.context.scene
    metres, pixels = Units.of(scene).metres, 0.2 if pointer.free else pointer.reach
    view = pointer.view.through(np.diag([1 / metres] * 3 + [1]))
    step = snapping.step_at(view, near * metres, typed.is_imperial(scene), pixels)
    return float(snapping.rounded(length * metres, step)) / metres


def on_members(pointer: Pointer, lines: Floats) -> Floats | None:
    """The middle of one of (k, 2, 3) lines, or else a place a round length along one."""
    if pointer.snap or not len(lines):
        return None
    if (hit := pointer.nearest(middles := lines.mean(axis=1))) is not None:
        return middles[hit]
    if (hit := pointer.view.nearest_segment(lines, pointer.pixel, 0.6 * pointer.reach)) is None:
        return None
    start, end = lines[hit]
    share = np.nan_to_num(segment_distance(pointer.pixel, *pointer.view.project(lines[hit]))[1])
    length = float(norm(end - start))
    return start + (end - start) * min(
        _round_length(pointer, start, float(share) * length) / length, 1
    )
