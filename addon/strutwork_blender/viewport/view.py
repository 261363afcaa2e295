"""A 3D Viewport's projection, and picking through it.

Picking is done on the CPU: it gives the same answer on OpenGL, Vulkan and Metal, and needs no
window to be tested.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import bpy
import numpy as np

from strutwork.arrays import Floats, Ints, dot, segment_distance

from .regions import free_box


def reach(pixels: float = 12) -> float:
    """So many pixels at the interface's scale. By default, how near the pointer takes hold."""
    return pixels * (bpy.context.preferences.system.ui_scale or 1.0)


def over_view(context: Any, event: Any) -> bool:
    """Whether the pointer is over the area's 3D view, and not over a bar that lies on it."""
    under = {
        region.type
        for region in context.area.regions
        if 0 <= event.mouse_x - region.x < region.width
        and 0 <= event.mouse_y - region.y < region.height
    }
    return "WINDOW" in under and not under & {"UI", "TOOLS", "HEADER"}


def face(context: Any, rotation: Any) -> None:
    """Look square on at the plane z = 0 after a quaternion's turn, unless through a camera."""
    area = context.area
    if area is not None and area.type == "VIEW_3D" and area.width:
        eye = area.spaces.active.region_3d
        if eye.view_perspective != "CAMERA":
            eye.view_rotation, eye.view_perspective = rotation, "ORTHO"
            eye.update()


def reveal(context: Any, wanted: Floats, around: Floats, always: bool = False) -> None:
    """Pan and zoom to the world points `wanted` and `around`, if any wanted is off screen."""
    area = context.area
    if area is None or area.type != "VIEW_3D" or not area.width:
        return
    view, eye = View.of(context), area.spaces.active.region_3d
    region = [each for each in area.regions if each.type == "WINDOW"][-1]
    low, high = np.reshape(free_box(area, region), (2, 2))
    pixels = view.project(wanted)
    if (
        not always and ((pixels >= low) & (pixels <= high)).all()
    ) or eye.view_perspective == "CAMERA":
        return
    axes = np.array(eye.view_rotation.to_matrix())
    local = np.concatenate([wanted, around]) @ axes
    middle = (local.min(axis=0) + local.max(axis=0)) / 2
    across, depth = (local - middle)[:, :2], (local - middle)[:, 2:] * eye.is_perspective
    # A length equal to the view's distance spans this many pixels at that distance.
    focal = area.spaces.active.lens / 72 * max(view.size)
    half, centre = 0.42 * np.maximum(high - low, 100), (low + high - view.size) / 2
    # The eye goes where the sides of its frustum, with these slopes, just touch the points.
    least, most = (centre - half) / focal, (centre + half) / focal
    first, last = (across + least * depth).min(axis=0), (across + most * depth).max(axis=0)
    distance = float(((last - first) / (most - least)).max())
    middle[:2] += (first + last - (least + most) * distance) / 2
    eye.view_location, eye.view_distance = axes @ middle, distance


@dataclass(frozen=True, eq=False)
class View:
    """`matrix`, (4, 4), takes points to clip space. `size` and `corner` are the region's."""

    matrix: Floats
    size: tuple[int, int]
    corner: tuple[int, int] = (0, 0)

    @classmethod
    def of(cls, context: Any) -> View:
        """The view of the context's area, even from its sidebar."""
        region = context.region
        if region is None or region.type != "WINDOW":
            region = [each for each in context.area.regions if each.type == "WINDOW"][-1]
        matrix = np.array(region.data.perspective_matrix, np.float64)
        return cls(matrix, (region.width, region.height), (region.x, region.y))

    def through(self, matrix: Floats) -> View:
        """The same view, for points that `matrix` takes to the world."""
        return View(self.matrix @ matrix, self.size, self.corner)

    def mouse(self, event: Any) -> Floats:
        """The pointer in the region's pixels."""
        return np.array([event.mouse_x, event.mouse_y], np.float64) - self.corner

    def project(self, points: Floats) -> Floats:
        """(..., 2) pixels of (..., 3) points; NaN for those behind the eye."""
        return self._pixels(self._clip(points))

    def discs(self, points: Floats, radius: float) -> Floats:
        """(t, 3, 3) triangles that look like a disc of `radius` pixels at each of (k, 3) points."""
        turn = np.linspace(0, 2 * np.pi, 13)
        rim = 2 * radius * np.column_stack([np.cos(turn), np.sin(turn)]) / self.size
        arms = rim @ np.linalg.pinv(self.matrix, 1e-15)[:3, :2].T
        rims = points[:, None] + self._clip(points)[:, None, 3:] * arms
        hubs = np.broadcast_to(points[:, None], rims[:, 1:].shape)
        return np.stack([hubs, rims[:, :-1], rims[:, 1:]], axis=2).reshape(-1, 3, 3)

    def drift(self, point: Floats, pixels: Floats, axis: Floats | None = None) -> Floats:
        """The move of `point` that follows the pointer: in the screen's plane, or along `axis`."""
        clip = self._clip(point)
        if clip[3] <= 0:
            return np.zeros(3)
        slopes = (self.matrix[:2, :3] - np.outer(clip[:2] / clip[3], self.matrix[3, :3])) / clip[3]
        slopes = slopes * np.array(self.size)[:, None] / 2
        if axis is None:
            return np.linalg.solve(np.vstack([slopes, self.matrix[2, :3]]), np.append(pixels, 0))
        # An axis that points at the eye would turn a pixel into a leap.
        seen = slopes @ axis
        return axis * (seen @ pixels) / max(seen @ seen, 0.01 * float(slopes[0] @ slopes[0]))

    def nearest_segment(self, segments: Floats, pixel: Floats, radius: float) -> int | None:
        """The one of (k, 2, 3) segments that passes nearest to `pixel`, if within `radius`."""
        clip = self._clip(segments)
        # An end behind the near plane is drawn in to it, so that the visible part can be picked.
        ahead = clip[..., 2] + clip[..., 3]
        seen = np.flatnonzero((ahead > 0).any(axis=1))
        clip, ahead = clip[seen], ahead[seen]
        share = np.minimum(ahead, 0) / np.where(ahead < 0, ahead - ahead[:, ::-1], 1)
        ends = self._pixels(clip + share[..., None] * (clip[:, ::-1] - clip))
        away = np.nan_to_num(segment_distance(pixel, ends[:, 0], ends[:, 1])[0], nan=np.inf)
        return int(seen[away.argmin()]) if (away <= radius).any() else None

    def triangles_under(self, tips: Floats, pixel: Floats) -> tuple[Ints, Floats]:
        """Those of (k, 3, 3) triangles that cover `pixel`, nearest first, and their depths."""
        clip = self._clip(tips)
        offsets = clip[..., :2] - (2 * pixel / self.size - 1) * clip[..., 3:]
        weights = np.cross(offsets[..., 0], offsets[..., 1])
        total = weights.sum(axis=1)
        hit = np.flatnonzero((weights * total[:, None] >= 0).all(axis=1) & (total != 0))
        weights = weights[hit] / total[hit, None]
        z, w = dot(weights, clip[hit, :, 2]), dot(weights, clip[hit, :, 3])
        seen = (z + w > 0) & (w > 0)
        depths = z[seen] / w[seen]
        order = np.argsort(depths, kind="stable")
        return hit[seen][order], depths[order]

    def _clip(self, points: Floats) -> Floats:
        return points @ self.matrix[:, :3].T + self.matrix[:, 3]

    def _pixels(self, clip: Floats) -> Floats:
        w = np.where(clip[..., 3:] > 0, clip[..., 3:], np.nan)
        return (clip[..., :2] / w + 1) * self.size / 2
