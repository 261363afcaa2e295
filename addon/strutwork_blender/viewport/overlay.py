"""Puts the workbenches' layers on the screen, with Blender's built-in shaders only."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any
from weakref import WeakKeyDictionary

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from strutwork.arrays import Floats

from .drawing import Colour, Key, Layer, Shapes, lines, triangles
from .view import View

#: Each gives the layers of one workbench, on every redraw, so it should remember its shapes.
painters: list[Callable[[Any], Iterable[Layer]]] = []

_batches: WeakKeyDictionary[Shapes, Any] = WeakKeyDictionary()
_handlers: list[Any] = []
_drawn: list[Layer] = []
_FONT, _ROW, _BACKING = 0, 19, (0.09, 0.09, 0.1)


def draw_shapes(shapes: Iterable[Shapes], scale: float = 1.0) -> None:
    """Draw with the GPU's current matrices. Widths are multiplied by `scale`."""
    gpu.state.blend_set("ALPHA")
    for some in shapes:
        shader = gpu.shader.from_builtin("POLYLINE_FLAT_COLOR" if some.width else "FLAT_COLOR")
        if some not in _batches:
            content = {
                "pos": some.points.reshape(-1, 3).astype(np.float32, order="C"),
                "color": some.colours.repeat(some.points.shape[1], axis=0).astype(
                    np.float32, order="C"
                ),
            }
            _batches[some] = batch_for_shader(shader, "LINES" if some.width else "TRIS", content)
        shader.bind()
        if some.width:
            shader.uniform_float("viewportSize", gpu.state.viewport_get()[2:])
            shader.uniform_float("lineWidth", some.width * scale)
        _batches[some].draw(shader)
    gpu.state.blend_set("NONE")


def _draw_in_space() -> None:
    context = bpy.context
    _drawn.clear()
    if context.space_data.overlay.show_overlays:
        _drawn.extend(layer for painter in painters for layer in painter(context))
    # Inner faces and members inside a solid must show too, so there is no depth test.
    gpu.state.depth_test_set("NONE")
    for layer in _drawn:
        with gpu.matrix.push_pop():
            gpu.matrix.multiply_matrix(Matrix(layer.matrix.tolist()))
            draw_shapes(layer.shapes, context.preferences.system.ui_scale)


def _draw_on_screen() -> None:
    context = bpy.context
    if not _drawn:
        return
    view, scale = View.of(context), context.preferences.system.ui_scale
    blf.size(_FONT, 12 * scale)
    # The sidebar lies over the region's right edge.
    sidebar = sum(region.width for region in context.area.regions if region.type == "UI")
    right = context.region.width - sidebar * context.preferences.system.use_region_overlap
    for layer in _drawn:
        for label in layer.labels:
            x, y = view.through(layer.matrix).project(np.array(label.point))
            if 0 <= x <= right and 0 <= y <= view.size[1]:
                keys = [Key(line, label.colour) for line in label.text.split("\n")]
                left = min(x + 6 * scale, right - _box_size(keys, scale)[0])
                _draw_box(keys, np.array([left, y + 10 * scale]), scale)
    legend = [key for layer in _drawn for key in layer.legend]
    if legend:
        # At the bottom right, as the redo panel takes the bottom left.
        left = max(right - _box_size(legend, scale)[0] - 14 * scale, 0)
        _draw_box(legend, np.array([left, 14 * scale]), scale)


def _box_size(keys: list[Key], scale: float) -> Floats:
    widest = max(blf.dimensions(_FONT, key.text)[0] + 36 * scale * bool(key.width) for key in keys)
    return np.array([widest + 14 * scale, (_ROW * len(keys) + 6) * scale])


def _draw_box(keys: list[Key], corner: Floats, scale: float) -> None:
    (x, y), (width, height) = np.round(corner), _box_size(keys, scale)
    quad = np.array([[x, y, 0], [x + width, y, 0], [x + width, y + height, 0], [x, y + height, 0]])
    draw_shapes(triangles(quad[[[0, 1, 2], [0, 2, 3]]], _BACKING, 0.8))
    for row, key in enumerate(reversed(keys)):
        left, base = x + 7 * scale, y + (8 + _ROW * row) * scale
        colour: Colour = key.colour
        if key.width:
            stroke = np.array(
                [[[left, base + 4 * scale, 0], [left + 28 * scale, base + 4 * scale, 0]]]
            )
            draw_shapes(lines(stroke, key.colour, key.width), scale)
            left, colour = left + 36 * scale, Key.colour
        blf.color(_FONT, *colour, 1.0)
        blf.position(_FONT, left, base, 0)
        blf.draw(_FONT, key.text)


def redraw(context: Any) -> None:
    """Have every 3D Viewport drawn again."""
    for window in context.window_manager.windows:
        for area in window.screen.areas:
            if area.type == "VIEW_3D":
                area.tag_redraw()


def register() -> None:
    add = bpy.types.SpaceView3D.draw_handler_add
    _handlers.append(add(_draw_in_space, (), "WINDOW", "POST_VIEW"))
    _handlers.append(add(_draw_on_screen, (), "WINDOW", "POST_PIXEL"))


def unregister() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
    _drawn.clear()
    _batches.clear()
