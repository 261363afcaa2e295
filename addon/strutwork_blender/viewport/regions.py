"""Which part of a 3D Viewport can be seen, round the toolbar, the sidebar and the headers.

A box is (left, bottom, right, top), in the pixels of the view's own region. With Region Overlap on,
the other regions lie over the view. In quad view each lies over some of the four, or over none.
"""

from __future__ import annotations

from typing import Any, TypeAlias

Box: TypeAlias = tuple[float, float, float, float]


def covered_boxes(area: Any, region: Any) -> list[Box]:
    """The parts of a view's `region` that the area's other regions lie over."""
    return [box for _, box in _covers(area, region)]


def free_box(area: Any, region: Any) -> Box:
    """What is left of a view's `region` between the bars along its sides."""
    left, bottom, right, top = 0.0, 0.0, float(region.width), float(region.height)
    for other, (x0, y0, x1, y1) in _covers(area, region):
        if other.alignment == "LEFT":
            left = max(left, x1)
        elif other.alignment == "RIGHT":
            right = min(right, x0)
        elif other.alignment == "BOTTOM":
            bottom = max(bottom, y1)
        elif other.alignment == "TOP":
            top = min(top, y0)
    return left, bottom, max(left, right), max(bottom, top)


def _covers(area: Any, region: Any) -> list[tuple[Any, Box]]:
    found: list[tuple[Any, Box]] = []
    for other in area.regions:
        # A hidden region is one pixel across.
        if other.type != "WINDOW" and other.width > 1 and other.height > 1:
            x, y = other.x - region.x, other.y - region.y
            right, top = min(x + other.width, region.width), min(y + other.height, region.height)
            if right > max(x, 0) and top > max(y, 0):
                found.append((other, (max(x, 0), max(y, 0), right, top)))
    return found
