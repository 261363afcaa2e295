"""The base of tools that draw a closed outline on a work plane."""

from __future__ import annotations

from typing import Any

import numpy as np
from bpy.props import BoolProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm

from . import guides, typed
from .drawing import Layer, lines
from .stroke import Stroke, rectangle

MAX_CORNERS = 10_000
_CROSSES = "The outline crosses or touches itself. Draw it round the edge, without crossing."


def corners_of(path: Floats) -> Floats:
    """(k, 2) anticlockwise corners of the closed outline through a path's points, from its first.

    Refuses one that encloses nothing, or that crosses or touches itself.
    """
    import shapely

    from strutwork.planar import cross

    if len(path) > MAX_CORNERS:
        raise InputError(f"An outline may have {MAX_CORNERS:,} corners.")
    ring = path[:, :2]
    ring = ring[norm(np.roll(ring, -1, axis=0) - ring) > 1e-9]
    if len(ring) < 3:
        raise InputError("An outline needs three corners or more.")
    arms = ring - ring[0]
    fans = cross(arms, np.roll(arms, -1, axis=0))
    if np.abs(fans).sum() <= 1e-9 * norm(arms).max() ** 2:
        raise InputError("The outline encloses nothing: its corners are in one line.")
    if not shapely.LinearRing(ring).is_simple:
        raise InputError(_CROSSES)
    return ring if fans.sum() > 0 else np.roll(ring[::-1], 1, axis=0)


class Outline(Stroke):
    """A polygon, closed by Enter or a click on its first point, or a rectangle.

    A subclass gives `build`, and perhaps `preview_outline`, `plane` and `targets`. In `points`, two
    points are a rectangle's opposite corners.
    """

    keys = (
        "Click: corner    Type: length, length<angle, or width;depth for a rectangle"
        "    R: rectangle    Enter, first corner: close"
    )
    first_prompt = "Click the first corner"

    rectangle: BoolProperty(
        name="Rectangle", description="Draw two opposite corners", options={"HIDDEN", "SKIP_SAVE"}
    )

    def build(self, context: Any, corners: Floats) -> None:
        """Make the lasting change, from (k, 2) anticlockwise corners in the plane's metres."""
        raise NotImplementedError

    def preview_outline(self, context: Any, corners: Floats) -> list[Layer]:
        """What `build` would make. It is asked only of sound outlines, when the point has moved."""
        return []

    def act(self, context: Any) -> None:
        points = typed.read_points(self.points)
        self.build(context, corners_of(rectangle(*points) if len(points) == 2 else points))

    def is_rectangle(self) -> bool:
        return self.rectangle or (len(self.drawn) == 1 and ";" in self.text)

    def is_whole(self) -> bool:
        sized = len(self.drawn) == 2 and ";" in self.text
        return sized or super().is_whole()

    def press(self, context: Any, key: str) -> bool:
        if key == "R" and len(self.drawn) < 2:
            self.rectangle = not self.rectangle
        return key == "R"

    def check_path(self, path: Floats, whole: bool) -> None:
        import shapely

        if whole:
            corners_of(path)
        elif len(path) > 2 and not shapely.LineString(path[:, :2]).is_simple:
            raise InputError(_CROSSES)

    def preview(self, context: Any, path: Floats) -> list[Layer]:
        try:
            corners = corners_of(path)
        except InputError:
            # A later corner may yet make it sound.
            return []
        closing = lines(path[None, [-1, 0]], guides.LIVE, 1, 0.6)
        return [*self.preview_outline(context, corners), Layer(self._plane, closing)]
