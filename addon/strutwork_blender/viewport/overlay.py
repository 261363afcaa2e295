"""Puts the workbenches' layers on the screen, with Blender's built-in shaders only."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import blf
import bpy
import gpu
import numpy as np
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from strutwork.arrays import Floats

from .drawing import Colour, Key, Label, Layer, Shapes, Style, lines, triangles
from .labels import LINE, PAD_X, PAD_Y, Layout, Placed, Screen, lay_out
from .regions import Box, covered_boxes, free_box
from .view import View

#: Each gives the layers of one workbench, on every redraw, so it should remember its shapes.
painters: list[Callable[[Any], Iterable[Layer]]] = []
#: The last gives the user's colours. The preferences add theirs, as they import this module.
styles: list[Callable[[Any], Style]] = [lambda _: Style()]
#: By its point, what stands in for a label with a target while a new value is typed over it.
retyped: dict[tuple[float, ...], Label] = {}

_batches: WeakKeyDictionary[Shapes, Any] = WeakKeyDictionary()
_handlers: list[Any] = []
_drawn: list[Layer] = []
#: The last layout of each view, by its region's address; and how many are kept.
_layouts: dict[int, Layout] = {}
_VIEWS = 32
_FONT, _SIZE, _BACKING = 0, 12, (0.09, 0.09, 0.1)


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


def _layers(context: Any) -> list[Layer]:
    if not context.area.spaces.active.overlay.show_overlays:
        return []
    layers = [layer for painter in painters for layer in painter(context)]
    return [*map(_retyped, layers)] if retyped else layers


def _retyped(layer: Layer) -> Layer:
    labels = [
        each if each.target is None else retyped.get(each.point, each) for each in layer.labels
    ]
    return replace(layer, labels=labels)


def _draw_in_space() -> None:
    context = bpy.context
    _drawn.clear()
    _drawn.extend(_layers(context))
    # Inner faces and members inside a solid must show too, so there is no depth test.
    gpu.state.depth_test_set("NONE")
    for layer in _drawn:
        with gpu.matrix.push_pop():
            gpu.matrix.multiply_matrix(Matrix(layer.matrix.tolist()))
            draw_shapes(layer.shapes, context.preferences.system.ui_scale)


def _draw_on_screen() -> None:
    context = bpy.context
    address, scale = context.region.as_pointer(), _scale(context)
    if address not in _layouts and len(_layouts) >= _VIEWS:
        del _layouts[next(iter(_layouts))]
    if not _drawn:
        _layouts[address] = Layout()
        return
    layout, legend, box = _lay_out(context, context.region, _drawn, _layouts.get(address))
    _layouts[address] = layout
    blf.size(_FONT, _SIZE * scale)
    _draw_labels(layout.placed, scale)
    if legend:
        _draw_legend(legend, box, scale)


def placed_labels(context: Any) -> list[tuple[Label, Box]]:
    """The labels that the context's view shows, each with its box in the region's pixels."""
    return [(each.label, each.box) for each in _shown(context).placed]


def label_at(context: Any, pixel: Floats) -> Label | None:
    """The label at a pixel of the context's view, if it has a target."""
    return _shown(context).at(pixel)


def _shown(context: Any) -> Layout:
    """What was last drawn, so that a click finds what the user saw. With no window, nothing was."""
    region = context.region
    if region is None or region.type != "WINDOW":
        region = [each for each in context.area.regions if each.type == "WINDOW"][-1]
    found = _layouts.get(region.as_pointer())
    return _lay_out(context, region, _layers(context), None)[0] if found is None else found


def _scale(context: Any) -> float:
    return float(context.preferences.system.ui_scale or 1.0)


def text_width(text: str, scale: float) -> float:
    """In pixels, at the size of labels."""
    blf.size(_FONT, _SIZE * scale)
    return float(blf.dimensions(_FONT, text)[0])


def _lay_out(
    context: Any, region: Any, layers: list[Layer], before: Layout | None
) -> tuple[Layout, list[Key], Box]:
    """The labels; and the legend with its box."""
    scale, free = _scale(context), free_box(context.area, region)
    legend = [key for layer in layers for key in layer.legend]
    widths = [text_width(key.text, scale) + 36 * scale * bool(key.width) for key in legend]
    width, height = max(widths, default=0) + 14 * scale, (LINE * len(legend) + 6) * scale
    # At the bottom right, as the redo panel takes the bottom left.
    left, bottom = round(max(free[2] - width - 14 * scale, free[0])), round(free[1] + 14 * scale)
    box = left, bottom, left + width, bottom + height
    covered = covered_boxes(context.area, region) + _blenders_own(context, free, scale)
    # With no window, a region has no view of its own.
    eye = region.data or context.area.spaces.active.region_3d
    view = View(np.array(eye.perspective_matrix, np.float64), (region.width, region.height))
    screen = Screen(view, free, text_width, covered + [box] * bool(legend), scale)
    return lay_out(layers, screen, styles[-1](context), before), legend, box


def _blenders_own(context: Any, free: Box, scale: float) -> list[Box]:
    """About where Blender names the view, and where it has the gizmo and buttons to move it."""
    space, (left, _, right, top), boxes = context.area.spaces.active, free, list[Box]()
    if space.overlay.show_text:
        boxes.append((left, top - 66 * scale, left + 190 * scale, top))
    if space.show_gizmo and space.show_gizmo_navigate:
        boxes.append((right - 95 * scale, top - 95 * scale, right, top))
        boxes.append((right - 42 * scale, top - 225 * scale, right, top))
    return boxes


def _backings(boxes: list[Box]) -> list[Shapes]:
    corners = np.array(boxes, np.float64)[:, [0, 1, 2, 1, 2, 3, 0, 1, 2, 3, 0, 3]]
    return triangles(_flat(corners.reshape(-1, 3, 2)), _BACKING, 0.9)


def _flat(pixels: Floats) -> Floats:
    return np.concatenate([pixels, 0 * pixels[..., :1]], axis=-1)


def _draw_labels(placed: list[Placed], scale: float) -> None:
    if not placed:
        return
    if far := [each for each in placed if each.far]:
        ends = [(each.pixel, np.clip(each.pixel, each.box[:2], each.box[2:])) for each in far]
        colours = [each.label.colour for each in far]
        draw_shapes(lines(_flat(np.array(ends, np.float64)), colours, 1, 0.7), scale)
    draw_shapes(_backings([each.box for each in placed]))
    for label, (left, bottom, _, _), _, _ in placed:
        blf.color(_FONT, *label.colour, 1.0)
        for row, line in enumerate(reversed(label.text.split("\n"))):
            base = bottom + (PAD_Y + 5 + LINE * row) * scale
            blf.position(_FONT, left + round(PAD_X * scale), round(base), 0)
            blf.draw(_FONT, line)


def _draw_legend(keys: list[Key], box: Box, scale: float) -> None:
    draw_shapes(_backings([box]))
    for row, key in enumerate(reversed(keys)):
        left, base = box[0] + 7 * scale, box[1] + (8 + LINE * row) * scale
        colour: Colour = key.colour
        if key.width:
            stroke = np.array([[[left, base + 4 * scale], [left + 28 * scale, base + 4 * scale]]])
            draw_shapes(lines(_flat(stroke), key.colour, key.width), scale)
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


def redraw_sidebars(context: Any) -> None:
    """For news of progress, which is not worth drawing the viewports again."""
    for window in context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions if area.type == "VIEW_3D" else ():
                if region.type == "UI":
                    region.tag_redraw()


def redrawing(_: Any, context: Any) -> None:
    """The `update` of a property that changes only what is drawn."""
    redraw(context)


def register() -> None:
    add = bpy.types.SpaceView3D.draw_handler_add
    _handlers.append(add(_draw_in_space, (), "WINDOW", "POST_VIEW"))
    _handlers.append(add(_draw_on_screen, (), "WINDOW", "POST_PIXEL"))


def unregister() -> None:
    while _handlers:
        bpy.types.SpaceView3D.draw_handler_remove(_handlers.pop(), "WINDOW")
    _drawn.clear()
    _layouts.clear()
    _batches.clear()
