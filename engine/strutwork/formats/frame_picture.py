"""A frame's picture: one view if it is flat, or else a plan, two elevations and a third view."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, norm, sum_by
from ..errors import InputError
from ..frame import Frame
from ..rounding import round_down, round_up
from .layers import VALUES, along, frame_layers, legend, thickest, warning
from .picture.dimensions import main_dimensions
from .picture.model import Key, Layer, Note, Outline, Pen, Picture, View, fitting
from .picture.palette import FAULT, GREY, PALE, RISING, SHAPE, SIGNED, SLATE, SUPPORT_FILL
from .picture.units import METRIC, ROUND_OFF, Quantity, Units, number

_X, _Y, _Z = np.eye(3)
_RIGHT = np.array([math.cos(math.radians(25)), math.sin(math.radians(25)), 0])
#: The directions that run rightwards and upwards in each view.
VIEWS = {
    "Plan": np.array([_X, _Y]),
    "Axonometric": np.array([_RIGHT, np.cross(_Z, _RIGHT) / 2 + 0.75**0.5 * _Z]),
    "Front": np.array([_X, _Z]),
    "Side": np.array([_Y, _Z]),
}
#: The width and height in pixels for a frame in a single view, and in each of four.
_WHOLE, _QUARTER = (1300, 900), (560, 640)
#: A support under its node, as so much downwards and so much across; and a roller's track.
_TRIANGLE = np.array([[0.0, 0.0], [1.0, 0.6], [1.0, -0.6]])
_TRACK = np.array([[1.35, 0.75], [1.35, -0.75]])


@dataclass(frozen=True, eq=False)
class MemberValues:
    """(m,) `values` to colour the members by, in metres and kilonewtons; NaN where not known.

    `name` heads the legend. Members over the `limit` stand out, as those do whose use is over 1.
    """

    name: str
    values: ArrayLike
    quantity: Quantity = "ratio"
    limit: float | None = None


@dataclass(frozen=True, eq=False)
class Members:
    """A frame's members as `layers`, with their `legend`."""

    layers: Sequence[Layer]
    legend: Sequence[Key]


def by_value(frame: Frame, shown: MemberValues, units: Units = METRIC) -> Members:
    """The members in bands of colour, each with its value."""
    values, segments = np.asarray(shown.values, float), frame.nodes[frame.members]
    if values.shape != (len(segments),):
        raise InputError(f'"{shown.name}" needs one value for each member of the frame.')
    values = np.where(np.abs(values) < ROUND_OFF.get(shown.quantity, 0), 0.0, values)
    sizes = np.where(np.isfinite(values), np.abs(values), 0.0)
    units = units.fitted(float(sizes.max(initial=0.0)), shown.quantity)
    size, largest = units.size(shown.quantity), float(sizes.max(initial=0.0)) or 1.0
    signed = bool((values < -1e-9 * largest).any())
    colours, count = (SIGNED, len(SIGNED) // 2) if signed else (RISING, len(RISING))
    step = round_up(largest / size / count, (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8)) * size
    step = step if shown.limit is None else shown.limit / count
    edges = step * np.arange(-count * signed, count + 1)
    bands = np.searchsorted(edges[1:-1], values)
    words = units.figures(edges, shown.quantity)
    keys = [Key(f"{words[at]} to {words[at + 1]}", colour) for at, colour in enumerate(colours)]
    keys += [Key(f"Over {words[-1]}", FAULT), Key("Not known", GREY)]
    bands[np.abs(values) > edges[-1] * (1 + 1e-8)] = len(colours)
    bands[np.isnan(values)] = len(colours) + 1
    shares, pen = 0.25 + 0.75 * sizes / largest, Pen(thickest(len(values)))
    layers = [
        Layer(
            f"VALUES-{band + 1}",
            segments[bands == band],
            colour=key.colour,
            weights=shares[bands == band],
            pen=pen,
        )
        for band, key in enumerate(keys)
    ]
    known = ~np.isnan(values)
    plain = np.where(np.abs(values) > 1e-9 * largest, values, 0.0)[known]
    if shown.quantity == "ratio" and largest >= 0.1:
        plain = np.where(np.abs(plain) < 0.1, plain.round(3), plain)
    labels = along(segments[known], units.figures(plain, shown.quantity, 3), None, sizes[known])
    layers.append(Layer("VALUES", labels=labels, shown=len(values) <= 200, lettering=VALUES))
    symbol = units.symbol(shown.quantity)
    heading = shown.name + f" in {symbol}" * bool(symbol)
    heading += _span(plain, units, shown.quantity)
    used = [key for band, key in enumerate(keys) if band < len(colours) or (bands == band).any()]
    return Members(layers, [Key(f"{heading}:", SLATE, "none"), *used])


def displaced(
    frame: Frame, displacements: ArrayLike, units: Units = METRIC, curves: Floats | None = None
) -> Members:
    """The members before and after their nodes move by (n, 3) metres, enlarged to be seen.

    `curves`, (m, k, 3), are the displacements at even steps along members that bend.
    """
    moves = np.asarray(displacements, float)
    if moves.shape != frame.nodes.shape or not np.isfinite(moves).all():
        raise InputError("A displaced shape needs three finite numbers for each node.")
    curves = moves[frame.members] if curves is None else curves
    at_node, sags = float(norm(moves).max(initial=0.0)), norm(curves).max(axis=1, initial=0.0)
    largest, width = max(at_node, float(sags.max(initial=0.0))), thickest(len(frame.members))
    size = float(np.ptp(frame.nodes, axis=0).max()) if largest else 0.0
    factor = max(round_down(0.08 * size / largest), 1.0) if size else 1.0
    steps = np.linspace([1, 0], [0, 1], curves.shape[1])
    points = steps @ frame.nodes[frame.members] + factor * curves
    after = np.stack([points[:, :-1], points[:, 1:]], axis=2).reshape(-1, 2, 3)
    layers = [
        Layer("MEMBERS", frame.nodes[frame.members], colour=PALE, pen=Pen(0.25 * width)),
        Layer("DISPLACED", after, colour=SHAPE, pen=Pen(0.35 * width)),
    ]
    words = f"Displaced, × {number(factor)}; at most {units.displacement(largest)}"
    if largest > at_node * (1 + 1e-6):
        words += f", in member {sags.argmax()}"
    elif largest:
        words += f", at node {norm(moves).argmax()}"
    return Members(layers, [Key("Unloaded", PALE), Key(words, SHAPE)])


def frame_picture(
    frame: Frame,
    units: Units = METRIC,
    members: Members | None = None,
    more: Sequence[Layer] = (),
    title: str = "",
    room: tuple[int, int] | None = None,
    only: str = "",
) -> Picture:
    """All views at one scale. The `members` show their forces, unless they are given otherwise.

    `more` layers are added. If one is MARKS, a page has those in place of the members' numbers.
    Each view's lines fit the `room`, in pixels. A frame that is not flat may have `only` one view.
    """
    layers = [*frame_layers(frame, members.layers if members else None, units), *more]
    if any(layer.name == "MARKS" and layer.lettering for layer in more):
        layers = [each.off_page() if each.name == "MEMBER-NUMBERS" else each for each in layers]
    # What is at fault glows from under the members.
    layers.sort(key=lambda layer: layer.name != "FAULTS")
    lines = (layer.segments.reshape(-1, 3) for layer in layers if layer.pen)
    points = np.concatenate([frame.nodes, *lines])
    sizes = np.ptp(points, axis=0) if len(points) else np.zeros(3)
    thin = sizes <= 1e-6 * sizes.max()
    alone = flat_view(points) or only
    names, room = ([alone], room or _WHOLE) if alone else (list(VIEWS), room or _QUARTER)
    seen = [points @ VIEWS[name].T for name in names]
    most = [fitting(each, *room) for each in seen if len(each) and np.ptp(each, axis=0).any()]
    scale = units.scale(min(most, default=100.0))

    held, holds = _holds(frame, thin)
    pinned = np.trace(holds, axis1=1, axis2=2) > max(2.5 - thin.sum(), 1.5)
    views = []
    for name in names:
        axes = VIEWS[name]
        drawn = [*_supports(frame.nodes[held], holds, pinned, axes, scale), *layers]
        if name != "Axonometric":
            drawn.append(
                main_dimensions(frame.nodes, frame.nodes[held], layers, axes, scale, units)
            )
        views.append(View(name.lower(), name, drawn, scale, frame.nodes, axes))

    keys = [*(members.legend if members else ()), *legend(layers)]
    keys += [Key("Held every way", SLATE, "pin")] * bool(pinned.any())
    keys += [Key("Free to slide", SLATE, "roller")] * bool((~pinned).any())
    note = units.statement
    if members is None and frame.forces is not None and len(frame.forces):
        note += f" Width shows a member's force{_span(frame.forces, units, 'force')}."
    marks = "Boxed labels are members' marks, and italic ones are nodes' numbers."
    verdict = Note(warning(frame), FAULT) if warning(frame) else None
    rows = [views[:2], views[2:]] if len(views) > 1 else [views]
    return Picture(rows, units, title, verdict, keys, [Note(note), Note(marks)])


def flat_view(points: Floats) -> str:
    """The name of the view whose plane has all the (n, 3) points; empty if there is none."""
    sizes = np.ptp(points, axis=0) if len(points) else np.zeros(3)
    thin = sizes <= 1e-6 * sizes.max()
    return next((name for name, axis in (("Plan", 2), ("Front", 1), ("Side", 0)) if thin[axis]), "")


def _span(values: Floats, units: Units, quantity: Quantity) -> str:
    if not len(values):
        return ""
    ends = np.array([values.min(), values.max()])
    ends[np.abs(ends) < 1e-9 * np.abs(ends).max()] = 0
    return ", from {} to {}".format(*units.figures(ends, quantity))


def _holds(frame: Frame, thin: np.ndarray) -> tuple[np.ndarray, Floats]:
    """The supported nodes, and (s, 3, 3) each one's projection onto the ways that it is held.

    What only holds a flat frame in its plane, across a `thin` axis, is no support.
    """
    nodes, ways = frame.supports.directions()
    ways = ways / np.abs(ways).max(axis=1, keepdims=True, initial=0.0)
    if thin.sum() == 1:
        ways = ways * ~thin
    elif thin.sum() == 2:
        everywhere = [len(np.unique(nodes[ways[:, k] == 1])) == len(frame.nodes) for k in range(3)]
        ways = ways * ~(thin & everywhere & (np.arange(3) != 2))
    some = norm(ways) > 1e-6
    held, owners = np.unique(nodes[some], return_inverse=True)
    squares = sum_by(owners, (ways[some, :, None] * ways[some, None]).reshape(-1, 9), len(held))
    spreads, axes = np.linalg.eigh(squares.reshape(-1, 3, 3))
    return held, np.einsum("kiw,kw,kjw->kij", axes, 1.0 * (spreads > 1e-9), axes)


def _supports(
    places: Floats, holds: Floats, pinned: np.ndarray, axes: Floats, scale: float
) -> list[Layer]:
    """A triangle at each support, and under a roller a track that runs the way it slides."""
    seen = axes @ holds @ axes.T
    spreads, ways = np.linalg.eigh(seen)
    down = np.where(
        ((spreads[:, 0] < 1e-6) & (spreads[:, 1] > 1e-6))[:, None], ways[..., 1], [0, 1]
    )
    down *= -np.sign(down @ [1e-3, 1])[:, None]
    spots = places @ axes.T
    first = np.unique(np.round(spots * scale / 4), axis=0, return_index=True)[1]
    size = float(np.clip(70 / np.sqrt(len(first) + 1), 5, 13)) / scale
    turned = size * np.stack([down, down[:, ::-1] * [-1, 1]], axis=1)
    rollers = first[~pinned[first]]
    triangles = (spots[:, None] + _TRIANGLE @ turned)[first]
    tracks = (spots[:, None] + _TRACK @ turned)[rollers]
    return [support_layer(triangles, tracks)]


def support_layer(triangles: Floats, tracks: Floats) -> Layer:
    """For a page: (s, 3, 2) triangles and (r, 2, 2) tracks, in a view's own coordinates."""
    outlines = [*map(Outline, triangles), *(Outline(each, closed=False) for each in tracks)]
    pen = Pen(1, "support", fill=SUPPORT_FILL, solid=True)
    return Layer("", outlines=outlines, colour=SLATE, pen=pen)
