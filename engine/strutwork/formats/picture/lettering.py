"""Sets a drawing's labels clear of each other in the model's own space, as DXF needs them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...arrays import Floats
from ...progress import Steps, steps_of
from .labels import Placer, extent
from .model import Layer, Lettering, in_space

#: A letter's size over the height of its capitals, and that size in pixels while it is placed.
_EM, _SIZE = 1.45, 11.0
#: The most pixels either way, and the most labels of a layer that starts switched off.
_WIDEST, _MANY = 7000, 1500
#: Labels that have no room go on a layer with this after its name, which starts switched off.
CROWDED = "-CROWDED"


def placed(layers: Sequence[Layer], axes: Floats, height: float, tick: float) -> Steps[list[Layer]]:
    """The layers, with labels `height` high in the plane of (2, 3) `axes`. Each keeps its depth.

    Dimensions are lettered `tick` high, and stay where they are.
    """
    scale = _SIZE / (_EM * height)
    flat = axes.T * [scale, -scale]
    drawn = [(layer, _lines(layer, tick) @ flat) for layer in layers]
    spots = [lines.reshape(-1, 2) for _, lines in drawn]
    points = np.concatenate([*spots, *(layer.anchors[:, 0] @ flat for layer in layers)])
    if not len(points) or not np.ptp(points, axis=0).max() < _WIDEST:
        return [_in_plane(layer, axes) for layer in layers]
    corner = points.min(axis=0) - 250
    placer = Placer(*(points.max(axis=0) - corner + 250))
    for layer, lines in drawn:
        if layer.name == "SUPPORTS" and len(lines):
            placer.block(lines.reshape(-1, 6, 2) - corner)
        elif layer.shown and len(lines):
            (placer.bar if layer.pen and layer.pen.barrier else placer.ink)(lines - corner)
        for each in layer.dimensions:
            half = extent(each.text, Lettering(size=_EM * tick))[0] / 2
            way = (each.end - each.start) / np.linalg.norm(each.end - each.start)
            side = 1.5 * tick * each.offset / np.linalg.norm(each.offset)
            box = each.label.place + np.array([half * way + side, -half * way - side])
            placer.block((box @ flat - corner)[None])
    found: dict[Layer, list[Layer]] = {}
    for layer in sorted(layers, key=lambda x: (not x.shown, (x.lettering or Lettering()).turn)):
        # A warning is never left out.
        fixed = layer.name == "FAULTS" or (not layer.shown and len(layer.labels) > _MANY)
        if fixed or not layer.labels:
            found[layer] = [_in_plane(layer, axes)]
            continue
        places, spans = layer.anchors[:, 0] @ flat - corner, layer.anchors[:, 1] @ flat
        where = layer.lettering.where if layer.lettering else "above" if spans.any() else "around"
        where = "above" if where in ("along", "on") else where
        labels, rest = [], dict(enumerate(layer.labels))
        lettering = Lettering(where, _SIZE, needed=True)
        for spot in (yield from steps_of(placer.place, layer.labels, places, spans, lettering)):
            label = rest.pop(spot.number)
            move = (np.array([spot.x, spot.y]) - places[spot.number]) / [scale, -scale] @ axes
            place = in_space(label.place) + move
            labels.append(label._replace(place=place, text=spot.text, angle=0.0 - spot.angle))
        crowded = Layer(layer.name + CROWDED, (), list(rest.values()), layer.colour, shown=False)
        found[layer] = [replace(layer, labels=labels), _in_plane(crowded, axes)]
    return [each for layer in layers for each in found[layer]]


def _lines(layer: Layer, tick: float) -> Floats:
    """(k, 2, 3) its lines, the sides of its outlines, and the strokes of its dimensions."""
    parts = [layer.segments, *(each.strokes(tick) for each in layer.dimensions)]
    for outline in layer.outlines:
        ring = in_space(outline.points)
        sides = np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)
        parts.append(sides[: len(ring) - (not outline.closed)])
    return np.concatenate(parts)


def _in_plane(layer: Layer, axes: Floats) -> Layer:
    """With its labels where they are, but with their angles measured in the plane of `axes`."""
    if not layer.labels or np.array_equal(axes, np.eye(3)[:2]):
        return layer
    x, y = axes @ layer.anchors[:, 1].T
    angles = ((np.degrees(np.arctan2(y, x)) + 89.99) % 180 - 89.99).round(6).tolist()
    turned = [a._replace(angle=b) for a, b in zip(layer.labels, angles, strict=True)]
    return replace(layer, labels=turned)
