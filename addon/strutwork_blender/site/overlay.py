"""Draws a site, the forces of its vault or layout, the diagram of thrusts and the handles."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from strutwork.arrays import Floats, segments_along, unit

from .. import preferences
from ..analysis import model as analysis
from ..interface import tool_in_hand
from ..scene import memo
from ..scene.sources import world_matrix
from ..scene.units import Units
from ..viewport import forces, typed
from ..viewport.drawing import Key, Label, Layer, Shapes, Style, arrows, diamonds, lines
from ..viewport.plane import raised
from . import dimensions, handles, model, picking
from .model import Model

#: By the object's pointer: the model that a drag or a stroke is showing.
previews: dict[int, Model] = {}
_SITE, _EDGE = (0.75, 0.75, 0.72), (0.66, 0.5, 1.0)
_SUPPORT, _CORNER = (1.0, 0.55, 0.15), (0.95, 0.95, 0.95)
_NO_FAULTS = np.zeros(0, np.int64)
_Drawing = tuple[list[Shapes], list[Label], list[Key]]


def extent(found: Model) -> Floats:
    """(k, 3) points that take in the site, and the room for a vault's diagram."""
    site = found.site
    low, high = site.outline.min(axis=0), site.outline.max(axis=0)
    high = high + np.array([0.9 * site.width * found.is_vault, 0])
    levels = 0.0, site.height or 0.0
    return np.array(
        [[x, y, z] for x in (low[0], high[0]) for y in (low[1], high[1]) for z in levels]
    )


def site_shapes(found: Model, style: Style) -> list[Shapes]:
    """The outline or the space, and the supports and the loads as they are given."""
    from strutwork.site.paths import SHARP, closed, path_of, spread, turns

    site, size = found.site, 0.012 * found.site.width
    rings = [raised(ring) for ring in (site.outline, *site.holes)]
    sides = np.concatenate([segments_along(closed(ring)) for ring in rings])
    if not found.is_vault and site.height:
        top = np.array([0, 0, site.height])
        tips = np.concatenate([ring[np.abs(turns(ring[:, :2])) > SHARP] for ring in rings])
        sides = np.concatenate([sides, sides + top, np.stack([tips, tips + top], axis=1)])
    shapes = lines(sides, _SITE, 1, 0.6)
    paths = [path_of(support.place) for support in site.supports]
    if walls := [segments_along(path) for path in paths if len(path) > 1]:
        shapes += lines(np.concatenate(walls), style.reaction, 5)
    if feet := [path for path in paths if len(path) == 1]:
        shapes += diamonds(np.concatenate(feet), size, style.reaction)
    for load in site.loads:
        tips = handles.on_result(found, spread(path_of(load.place), 4 * size))
        reach = (9 if load.place.is_point else 5) * size * unit(load.force)
        shapes += arrows(np.stack([tips - reach, tips], axis=1), style.load, 2)
    return shapes


def diagram(found: Model, about: Model) -> tuple[Floats, float]:
    """(m, 2, 3) the lines of the thrusts beside the site, and the kN that one metre stands for.

    The scale and the place are those of `about`, so that they hold still during a drag.
    """
    site, points = about.site, (about.result.reciprocal or found.result.reciprocal).points
    low, high = site.outline.min(axis=0), site.outline.max(axis=0)
    scale = float(f"{np.ptp(points, axis=0).max() / (0.75 * site.width):.1g}") or 1.0
    middle = np.array(
        [high[0] + 0.15 * site.width + np.ptp(points[:, 0]) / 2 / scale, (low + high)[1] / 2]
    )
    own = found.result.reciprocal
    placed = middle + (own.points - (own.points.min(axis=0) + own.points.max(axis=0)) / 2) / scale
    return raised(placed).take(own.members, axis=0), scale


def drawing(
    found: Model, about: Model, style: Style, units: Units, parts: tuple[bool, ...]
) -> _Drawing:
    """`parts` says whether to draw the members, and the diagram."""
    shapes, labels, keys = site_shapes(found, style), list[Label](), list[Key]()
    frame = None if found.result is None else found.result.structure
    if frame is None or frame.forces is None or not found.current or not len(frame.members):
        return shapes, labels, keys
    if parts[0]:
        shapes = forces.member_shapes(frame, style, _NO_FAULTS) + shapes
        shapes += forces.external_shapes(frame, style, 0.1 * found.site.width, False, True)
        keys = forces.force_keys(frame, style, units.force)
        keys += forces.external_keys(frame, style, units.force, False, True)
    if parts[1] and found.is_vault:
        segments, scale = diagram(found, about)
        colours = np.where(frame.forces[:, None] > 0, style.tension, style.compression)
        shapes += lines(segments, colours, 1, 0.35 if len(segments) > 200 else 1.0)
        words = f"Thrusts: {units.length(1 / units.metres)} is {units.force(scale)}"
        labels.append(Label(tuple(segments.min(axis=(0, 1))), words, _SITE))
    return shapes, labels, keys


def _handles(obj: Any, found: Model, shown: Model) -> list[handles.Handle]:
    vault = handles.draggable(obj, found)
    if shown is not found:
        vault = shown.result if vault is not None and shown.result.plan is not None else None
    return handles.handles(shown, vault)


def handle_drawing(
    every: list[handles.Handle], held: handles.Handle | None, style: Style, radius: float
) -> tuple[list[Shapes], list[Key]]:
    """The one that is `held` is larger, and lit."""
    shapes, keys = [], []
    for kind, name, colour in (
        ("support", "Supports", _SUPPORT),
        ("load", "Loads", style.load),
        ("corner", "Corners", _CORNER),
        ("height", "Height", style.tension),
        ("edge", "Free edges", _EDGE),
        ("rib", "Ribs", style.fault),
    ):
        if points := [handle.point for handle in every if handle.kind == kind]:
            shapes += diamonds(np.array(points), radius, colour)
            keys.append(Key(name, colour, 6))
    if held is not None:
        shapes += diamonds(held.point[None], 1.6 * radius, style.highlight)
        name = held.kind.title() + f" {held.index + 1}" * (held.kind != "height")
        keys.append(
            Key(
                f"{name}: G moves it" + ", X removes it" * picking.is_removable(held),
                style.highlight,
                6,
            )
        )
    return shapes, keys


def shaping(context: Any, obj: Any, found: Model, shown: Model) -> Layer:
    """The Move tool's handles and dimensions."""
    matrix, style = model.to_world(obj, found), preferences.style(context)
    distance = context.region_data.view_distance if context.region_data else found.site.width
    radius = float(f"{0.007 * distance / (np.linalg.norm(matrix[:3, 0]) or 1):.2g}")
    every = memo.remembered(
        obj, "site handles", (found, shown), partial(_handles, obj, found, shown)
    )
    held, words = picking.held(obj, found, every), typed.length_words(context.scene)

    def draw() -> _Drawing:
        shapes, keys = handle_drawing(every, held, style, radius)
        marks, labels = dimensions.drawing(shown, every, held, words)
        return marks + shapes, labels, keys

    key = found, shown, held, style, radius, words(1.0)
    shapes, labels, keys = memo.remembered(obj, "site shaping", key, draw)
    points = np.reshape([handle.point for handle in every], (-1, 3))
    return Layer(matrix, shapes, labels, keys, points)


def paint(context: Any) -> Iterator[Layer]:
    """The site in hand. An analysis of its mesh draws the members in its own way."""
    obj = model.site_in_hand(context)
    if obj is None or not obj.visible_get() or obj.data.is_editmode:
        return
    found, style, address = model.shown(obj), preferences.style(context), obj.as_pointer()
    if not isinstance(found, Model):
        yield Layer(world_matrix(obj), labels=[Label((0, 0, 0), "Cannot be read", style.fault)])
        return
    shown, matrix = previews.get(address, found), model.to_world(obj, found)
    is_analysed = analysis.KEY in obj and shown is found
    is_old = shown is found and not model.is_intact(obj, found)
    parts = not (is_analysed or is_old), obj.strutwork_site.show_diagram
    key = shown, found, style, Units.of(context.scene), parts
    yield Layer(matrix, *memo.remembered(obj, "site drawing", key, partial(drawing, *key)))
    if shown is found:
        warning = model.warning(context, obj, found)
    else:
        warning = ("No such vault", "") if found.is_vault and shown.result.message else None
    if warning:
        where = tuple(np.append(found.site.outline.mean(axis=0), 0))
        yield Layer(matrix, labels=[Label(where, warning[0], style.fault)])
    if tool_in_hand(context) == handles.SHAPE_TOOL:
        yield shaping(context, obj, found, shown)
