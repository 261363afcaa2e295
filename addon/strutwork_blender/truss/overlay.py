"""Draws every visible truss with its force diagram, and finds what lies under the pointer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats

from ..analysis.overlay import takes_over
from ..background import NotReadyError
from ..preferences import style
from ..scene.memo import edits, remembered
from ..scene.sources import world_matrix
from ..scene.units import Units
from ..viewport.drawing import Key, Label, Layer, Shapes, lines
from ..viewport.forces import force_keys
from ..viewport.plane import dots, nearest_point, pixel_length, raised
from ..viewport.view import View, reach
from . import dimensions, model, picking
from .layout import Layout
from .model import Pick

if TYPE_CHECKING:
    from strutwork.truss import Solution

    from .figure import Figure


def paint(context: Any) -> Iterator[Layer]:
    scene = context.scene
    names = remembered(
        scene,
        "trusses",
        (edits(), len(scene.objects)),
        lambda: [obj.name for obj in scene.objects if model.is_truss(obj)],
    )
    for obj in map(scene.objects.get, names):
        if model.is_truss(obj) and obj.visible_get():
            yield layer(context, obj, View.of(context), not takes_over(context, obj))


@bpy.app.handlers.persistent
def prepare(*_: Any) -> None:
    """Load the solver as a part of opening a file that has a truss, and not in its first redraw."""
    if any(map(model.is_truss, bpy.context.scene.objects)):
        from strutwork.truss import example, solve

        solve(example(2))
        import_module(".figure", __package__)


def _figure(context: Any, obj: Any, solution: Solution, view: View) -> Figure:
    from .figure import Figure

    pixel = pixel_length(view, solution.truss.nodes.mean(axis=0))
    # Rounded, so that orbiting the view reuses the shapes.
    pixel = 2 ** (round(4 * np.log2(pixel * (context.preferences.system.ui_scale or 1.0))) / 4)
    key = solution, Layout.of(obj), pixel
    return remembered(obj, "truss figure", key, lambda: Figure(*key))


def layer(context: Any, obj: Any, view: View, with_form: bool = True) -> Layer:
    """Everything that a view shows of one truss."""
    found, colours = model.shown(obj), style(context)
    if isinstance(found, NotReadyError):
        return Layer(world_matrix(obj))
    if isinstance(found, InputError):
        return Layer(world_matrix(obj), [], [Label((0, 0, 0), "Not solved", colours.fault)])
    solution, live, chosen = found.live.preview or found.solution, found.live, obj.strutwork_truss
    matrix, units = model.plane_matrix(obj, solution.truss), Units.of(context.scene)
    if model.is_distorted(obj, solution.truss):
        return Layer(matrix, [], [Label((0, 0, 0), "Apply the scale", colours.fault)])
    figure = _figure(context, obj, solution, view.through(matrix))
    if obj.data.is_editmode:
        # Wide lines would hide the mesh that is being edited.
        colours = replace(colours, width=2.0)
    switches = chosen.show_names, chosen.show_forces

    def draw() -> tuple[list[Shapes], list[Label], list[Key]]:
        from strutwork.frame import Frame

        keys = [Key("Cannot carry its loads", colours.fault), Key("How it moves", colours.fault, 2)]
        if solution.solved:
            truss = solution.truss
            frame = Frame(raised(truss.nodes), truss.bars, solution.shown[: len(truss.bars)])
            keys = force_keys(frame, colours, units.force)
        labels = (
            figure.labels(colours, units.forces(solution.shown), *switches) if with_form else []
        )
        return (
            figure.shapes(colours, with_form, not obj.data.is_editmode),
            labels,
            keys if with_form else [],
        )

    key = figure, colours, units, switches, with_form
    shapes, labels, legend = remembered(obj, "truss drawing", key, draw)
    if obj != context.view_layer.objects.active:
        return Layer(matrix, shapes, labels)
    is_shaping = with_form and picking.is_in_hand(context)
    held = picking.held(obj, found.solution.truss) if is_shaping else None
    if is_shaping:
        scale = float(np.linalg.norm(matrix[:3, 0]))
        marks, sizes = dimensions.drawing(solution.truss, held, figure.pixel, scale, context.scene)
        shapes, labels = marks + shapes, sizes + labels
    for pick in filter(None, dict.fromkeys([held, live.hovered])):
        if pick.kind == "point" and not len(figure.points):
            continue
        segments, points = figure.twins(pick.kind, pick.index)
        lit = lines(raised(segments), colours.highlight, 4)
        shapes = shapes + lit + dots(points, 6 * figure.pixel, colours.highlight)
        legend = [
            *legend,
            Key(
                described(solution, pick, units) + ", picked" * (pick == held), colours.highlight, 4
            ),
        ]
    if live.stroke is not None:
        shapes = shapes + lines(raised(live.stroke[None]), colours.highlight, 3)
    return Layer(matrix, shapes, labels, legend, raised(solution.truss.nodes))


def described(solution: Solution, pick: Pick, units: Units) -> str:
    """As in "Bar 3 (a-1): 12 kN tension"."""
    if pick.kind != "element":
        name = pick.index if pick.kind == "node" else solution.spaces.names[pick.index]
        return f"{pick.kind.capitalize()} {name}"
    force, called = solution.shown[pick.index], solution.called(pick.index)
    name = f"{called[0].upper()}{called[1:]} ({solution.label(pick.index)})"
    is_bar = pick.index < len(solution.truss.bars)
    sense = (" tension" if force > 0 else " compression") if force and is_bar else ""
    return f"{name}: {units.force(abs(force))}{sense}" if solution.solved else name


class Pointer:
    """The active truss as one view shows it."""

    def __init__(self, context: Any) -> None:
        self.obj, self.shown = model.in_hand(context, wait=False)
        self.truss = self.shown.solution.truss
        self.view = View.of(context).through(model.plane_matrix(self.obj, self.truss))
        self._figure = _figure(context, self.obj, self.shown.solution, self.view)
        self._reach = reach()

    def node(self, pixel: Floats) -> int | None:
        return nearest_point(self.view, self.truss.nodes, pixel, self._reach)

    def point(self, pixel: Floats) -> int | None:
        return nearest_point(self.view, self._figure.points, pixel, self._reach)

    def element(self, pixel: Floats) -> int | None:
        """A bar or a line of action, in either diagram."""
        figure = self._figure
        segments = raised(np.concatenate([figure.form, figure.force]))
        hit = self.view.nearest_segment(segments, pixel, self._reach)
        owners = np.append(np.arange(len(figure.form)), figure.elements)
        return None if hit is None else int(owners[hit])

    def anything(self, pixel: Floats) -> Pick | None:
        for kind, find in (("node", self.node), ("point", self.point), ("element", self.element)):
            if (index := find(pixel)) is not None:
                return Pick(kind, index)
        return None
