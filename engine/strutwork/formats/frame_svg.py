"""A frame as SVG: one view if it is flat, and otherwise a plan, two elevations and a third view."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterator, Sequence
from html import escape

import numpy as np

from ..arrays import Floats, members_of, norm, unit
from ..frame import Frame
from .layers import FAULT, Layer, frame_layers, in_space, printable, warning

_PANEL, _MARGIN, _MAX_LABELS = 600, 44, 60
_X, _Y, _Z = np.eye(3)
_RIGHT = np.array([math.cos(math.radians(25)), math.sin(math.radians(25)), 0])
#: The directions that run rightwards and upwards in each view.
_VIEWS = {
    "Plan": np.array([_X, _Y]),
    "Axonometric": np.array([_RIGHT, np.cross(_Z, _RIGHT) / 2 + 0.75**0.5 * _Z]),
    "Front": np.array([_X, _Z]),
    "Side": np.array([_Y, _Z]),
}


def dumps(frame: Frame, layers: Sequence[Layer] | None = None) -> str:
    """All views have one scale. Width shows force, and a small flat frame has its values."""
    drawn = [layer for layer in layers or frame_layers(frame) if not layer.empty]
    lined = [layer for layer in drawn if layer.shown and len(layer.segments)]
    points = np.concatenate([frame.nodes, *(layer.segments.reshape(-1, 3) for layer in lined)])
    points = points if len(points) else np.zeros((1, 3))
    sizes = np.ptp(points, axis=0)
    flat = [name for name, axis in (("Plan", 2), ("Front", 1), ("Side", 0)) if _flat(sizes, axis)]
    views, columns = (flat[:1], 1) if flat else (list(_VIEWS), 2)
    panel = 2 * _PANEL // columns
    seen = [points @ _VIEWS[name].T for name in views]
    scale = (panel - 2 * _MARGIN) / (max(np.ptp(each, axis=0).max() for each in seen) or 1.0)
    labelled = bool(flat) and len(frame.members) <= _MAX_LABELS
    # Without forces, it is the nodes' numbers that a user needs next.
    texts = [x for x in drawn if (x.name == "NODE-NUMBERS" and frame.forces is None) or x.shown]
    texts = [layer for layer in texts if labelled and layer.name != "FAULTS"]
    thickest = float(np.clip(60 / math.sqrt(len(frame.members) + 1), 1.5, 7))

    out, top = [], 10.0
    for row in range(0, len(views), columns):
        height = scale * max(np.ptp(each[:, 1]) for each in seen[row : row + columns]) + 2 * _MARGIN
        for at in range(row, row + columns):
            middle = (seen[at].min(axis=0) + seen[at].max(axis=0)) / 2
            left, axes = panel * (at - row), _VIEWS[views[at]].T * [scale, -scale]
            shift = [left + panel / 2, top + height / 2] - middle * [scale, -scale]
            out += [f'<g id="{views[at].lower()}">', _text(left + 20, top + 14, views[at], "title")]
            for layer in lined:
                out += _paths(layer, layer.segments @ axes + shift, thickest)
            for layer in texts:
                for label in layer.labels:
                    x, y = in_space(label.place) @ axes + shift
                    out.append(_text(x, y - 5, label.text, "value", layer.colour))
            out.append("</g>")
        top += height

    bar = 10.0 ** math.floor(math.log10(200 / scale))
    out.append(f'<path class="scale" stroke="#000" d="M20 {top + 14:.2f}h{bar * scale:.3f}"/>')
    out.append(_text(28 + bar * scale, top + 18, f"{bar:g}"))
    for at, layer in enumerate(lined):
        x = 290 + 130 * at
        out.append(f'<path stroke="{layer.colour}" stroke-width="3" d="M{x} {top + 14:.2f}h22"/>')
        out.append(_text(x + 29, top + 18, layer.name.lower()))
    notes = textwrap.wrap(warning(frame), 160)
    out += [_text(20, top + 44 + 17 * at, note, "note", FAULT) for at, note in enumerate(notes)]
    width, bottom = 2 * _PANEL, math.ceil(top + 40 + 17 * len(notes))
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {bottom}" '
            f'width="{width}" height="{bottom}" font-family="sans-serif" font-size="13" '
            'fill="none" stroke-linecap="round">',
            f'<rect width="{width}" height="{bottom}" fill="#fff"/>',
            *out,
            "</svg>\n",
        ]
    )


def _flat(sizes: Floats, axis: int) -> bool:
    return bool(sizes[axis] <= 1e-6 * sizes.max())


def _text(x: float, y: float, words: str, kind: str = "note", colour: str = "#000") -> str:
    halo = ' text-anchor="middle" stroke="#fff" stroke-width="4" paint-order="stroke"'
    style = {"title": ' font-weight="bold"', "value": halo}.get(kind, "")
    place = f'x="{x:.2f}" y="{y:.2f}"'
    return f'<text class="{kind}" {place} fill="{colour}"{style}>{escape(printable(words))}</text>'


def _paths(layer: Layer, segments: Floats, thickest: float) -> Iterator[str]:
    """A path for each of a few widths, which keeps a large frame's file small."""
    shares = np.full(len(segments), 0.15) if layer.weights is None else layer.weights
    steps = np.round(12 * shares).astype(np.int64)
    widths = (thickest * (0.15 + 0.85 * steps / 12)).round(2)
    start = f'<path class="{escape(layer.name.lower())}" stroke="{layer.colour}"'
    for group in members_of(steps):
        data = "".join(
            "M{:.2f} {:.2f}L{:.2f} {:.2f}".format(*ends)
            for ends in segments[group].reshape(-1, 4).tolist()
        )
        yield f'{start} stroke-width="{widths[group[0]]}" d="{data}"/>'
    if layer.name in ("LOADS", "REACTIONS"):
        spans = segments[:, 1] - segments[:, 0]
        tips, back = segments[norm(spans) > 1, 1], unit(spans[norm(spans) > 1]) * (3 + thickest)
        side = back[:, ::-1] * [0.35, -0.35]
        heads = np.hstack([tips, tips - back + side, tips - back - side]).tolist()
        data = "".join("M{:.2f} {:.2f}L{:.2f} {:.2f} {:.2f} {:.2f}Z".format(*x) for x in heads)
        yield f'<path class="heads" fill="{layer.colour}" d="{data}"/>' * bool(data)
