"""What a tool would make, drawn before its last click. Points are complex numbers."""

from __future__ import annotations

from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError, statics
from strutwork.arrays import Mask

from ..scene.sources import world_matrix
from ..viewport.drawing import Layer, Rank, lines
from ..viewport.guides import LIVE
from ..viewport.plane import dots, flat_arrows, raised
from . import dimensions, model
from .figure import Figure, moment_shapes

if TYPE_CHECKING:
    from strutwork.statics import Sketch
    from strutwork.statics.procedures import Dimension

Rods = Sequence[Sequence[complex]]


def _measured(context: Any, shapes: list[Any], found: list[Dimension]) -> Layer:
    obj = model.in_hand(context)[0]
    strokes, labels = dimensions.drawn(context, obj, found, dimensions.pixel_of(context, obj))
    labels = [replace(each, colour=LIVE, rank=Rank.LIVE, target=None) for each in labels]
    return Layer(world_matrix(obj), shapes + strokes, labels)


def _is_new(names: Iterable[str], old: Container[str]) -> Mask:
    return np.array([name not in old for name in names], bool)


def changed(context: Any, trial: Sketch) -> Layer:
    """The rods, forces, points and moments in which a trial differs from the active sketch."""
    from strutwork.statics.marks import Marker

    (obj, found), drawn = model.in_hand(context), statics.Diagrams.of(trial)
    old, pixel = found.sketch, dimensions.pixel_of(context, obj)
    figure = Figure(drawn, model.layout_of(obj))
    moved = np.array([old.points.get(name) != xy for name, xy in trial.points.items()], bool)
    forces = moved[drawn.ends].any(axis=1) | _is_new(trial.forces, old.forces)
    rods = forces[drawn.rods].any(axis=1) | _is_new(trial.rods, old.rods)
    # A new structure's force diagram has no place on the sheet until it is made.
    sides = 1 if trial.parts.keys() - old.parts.keys() else 2
    moved &= drawn.handles & (drawn.in_force < sides)
    shapes = lines(raised(figure.rods[:sides, rods].reshape(-1, 2, 2)), LIVE, 2.5)
    arrows = figure.forces[:sides, forces[drawn.loose]].reshape(-1, 2, 2)
    shapes += flat_arrows(arrows, LIVE, pixel) + dots(figure.xy[moved], 3 * pixel, LIVE)
    if set(trial.parts_of("bending")) - old.parts.keys():
        marks = Marker(trial).marks(pixel)
        shapes += moment_shapes(marks, marks.moment_scale(0.09 * trial.size("form")))
    sizes = [each for each in statics.procedures.dimensions(trial) if each.part not in old.parts]
    return _measured(context, shapes, sizes)


def structure(context: Any, rods: Rods, nodes: Sequence[complex], is_funicular: bool) -> Layer:
    """Its `nodes` run from the first support to the second."""
    from strutwork.statics.procedures.dimensions import measured

    segments = np.array(rods, np.complex128).view(np.float64).reshape(-1, 2, 2)
    shapes = lines(raised(segments), LIVE, 2.5)
    return _measured(context, shapes, list(measured("", nodes, is_funicular)))


def funicular(
    a: complex, b: complex, crown: complex, strips: int, is_hung: bool
) -> tuple[Rods, list[complex]]:
    """The rods and nodes under an even, plumb load: its heights are a beam's bending moments."""
    chord = b - a
    share = (crown - a).real / chord.real if chord.real else 0.0
    if not 0 < share < 1:
        raise InputError("The point to pass through must lie between the supports.")
    if abs(height := (crown - a - share * chord).imag) <= 1e-6 * abs(chord):
        raise InputError("Click above the supports for an arch, or under them for a cable.")
    shares = np.concatenate([[0], (np.arange(strips) + 0.5) / strips, [1]])
    moments = shares * (1 - shares) + 0.25 / strips**2
    moments[[0, -1]] = 0
    feet = a + shares * chord
    nodes = (feet + 1j * height * moments / np.interp(share, shares, moments)).tolist()
    hangers = [*zip(feet.tolist(), nodes, strict=True), (a, b)] if is_hung else []
    return [*pairwise(nodes), *hangers], nodes


def truss(
    kind: str, a: complex, b: complex, panels: int, depth: float
) -> tuple[Rods, list[complex]]:
    from strutwork.statics.procedures.trusses import layout

    if abs(depth) <= 1e-6 * abs(b - a):
        raise InputError("Click above or under the supports, to give the truss a depth.")
    places, triangles = layout(kind, max(panels, 1 if kind == "warren" else 2))
    nodes = {
        label: a + (b - a) * complex(share, level * depth / abs(b - a))
        for label, (share, level) in places.items()
    }
    rods = [(nodes[one], nodes[two]) for each in triangles for one, two in combinations(each, 2)]
    return rods, [*nodes.values(), b]
