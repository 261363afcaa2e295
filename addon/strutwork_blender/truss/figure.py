"""Turns a solved truss into an overlay's shapes, on its plane. It needs no Blender."""

from __future__ import annotations

import textwrap
from collections.abc import Callable

import numpy as np

from strutwork.arrays import Floats
from strutwork.truss import Solution, figure
from strutwork.truss.model import LOAD

from ..viewport.drawing import Colour, Label, Shapes, Style, lines, triangles
from ..viewport.plane import dots, flat_arrows, raised
from .layout import Layout

WHITE, _DARK, _GREY = (0.95, 0.95, 0.95), (0.05, 0.05, 0.05), (0.55, 0.55, 0.55)
#: The overlay thins labels out. With more spaces than this, even making them would slow a drag.
MAX_LABELS = 250


class Figure:
    """Both diagrams, where one pixel is `pixel` long.

    `form` is each element's (2, 2) bar or arrow. `points` and `force` are the force diagram's
    points and edges, and `elements` says whose each edge is; they are empty if it is not solved,
    or has no forces.
    """

    def __init__(self, solution: Solution, layout: Layout, pixel: float) -> None:
        self.solution, self.pixel = solution, pixel
        truss, spaces = solution.truss, solution.spaces
        points = solution.points if solution.forces.any() else None
        # Symbols keep their size on screen until they would dwarf the truss.
        self._mark = min(pixel, truss.size / 250)
        arrows = figure.arrows(solution, 6 * self._mark, 44 * self._mark)
        self.form = np.concatenate([truss.nodes.take(truss.bars, 0), arrows])
        drawn = slice(0 if points is None else None)
        self.points = np.zeros((0, 2)) if points is None else layout.to_plane(points)
        self.force, self.elements = self.points.take(spaces.pairs[drawn], 0), spaces.elements[drawn]
        self.forces = solution.shown

    def shapes(self, style: Style, with_form: bool, with_nodes: bool) -> list[Shapes]:
        solution, mark, forces = self.solution, self._mark, self.forces
        truss, count = solution.truss, len(solution.truss.bars)
        signs = np.sign(forces[:count]).astype(int)
        colours = np.array([_GREY, style.tension, style.compression]).take(signs, 0)
        is_bar, is_load = self.elements < count, truss.has_role(LOAD)
        is_line = np.arange(len(self.elements)) >= len(solution.spaces.pieces)
        shapes = lines(
            raised(self.force.compress(is_bar, 0)), colours.take(self.elements[is_bar], 0), 2
        )
        shapes += lines(raised(self.force[~is_bar & ~is_line]), style.load, 1, 0.4)
        for colour, which in ((style.reaction, ~is_load), (style.load, is_load)):
            shapes += flat_arrows(self.force[is_line & which[self.elements]], colour, mark, 2)
        shapes += self._handles(self.points)
        if not with_form:
            return shapes

        sizes = np.abs(forces[:count])
        widths = 1.5 + (style.width - 1.5) * sizes / (sizes.max(initial=0.0) or 1.0)
        shapes += lines(raised(self.form[:count]), colours, widths)
        pyramids, tracks = figure.supports(solution, 14 * mark)
        shapes += triangles(raised(pyramids), style.reaction, 0.7)
        shapes += lines(raised(tracks), style.reaction, 2)
        starts = truss.nodes[solution.spaces.inner_nodes]
        ways = np.stack([starts, starts + solution.spaces.ways], axis=1)
        shapes += lines(raised(ways), style.load, 1, 0.4)
        arrows, acts = self.form[count:], forces[count:] != 0
        for colour, which in ((style.reaction, ~is_load[count:]), (style.load, is_load[count:])):
            shapes += flat_arrows(arrows[which & acts], colour, mark, 2)
            shapes += lines(raised(arrows[which & ~acts]), colour, 1, 0.6)
        if solution.mode is not None:
            moved = truss.nodes + max(0.3 * truss.pitch, 0.03 * truss.size) * solution.mode
            shapes += lines(raised(moved[truss.bars]), style.fault, 2)
        return shapes + self._handles(truss.nodes) if with_nodes else shapes

    def _handles(self, points: Floats) -> list[Shapes]:
        radius = min(self.pixel, self.solution.truss.pitch / 25)
        return dots(points, 5.5 * radius, _DARK) + dots(points, 4 * radius, WHITE)

    def labels(
        self, style: Style, text: Callable[[float], str], names: bool, forces: bool
    ) -> list[Label]:
        """The external forces' sizes; and perhaps Bow's `names` and the bars' `forces`."""
        solution, pixel, truss = self.solution, self.pixel, self.solution.truss
        if solution.spaces.count > MAX_LABELS:
            return []
        labels, count = [], len(truss.bars)
        for line, (ends, force) in enumerate(
            zip(self.form[count:], self.forces[count:], strict=True)
        ):
            outwards = truss.directions[line] * solution.spaces.sides[line]
            place = ends[(ends @ outwards).argmax()] + pixel * outwards * [36, 16]
            colour = style.load if truss.roles[line] == LOAD else style.reaction
            words = f"F{line}: " * (not solution.solved) + text(abs(force))
            labels += [_centred(place, words, colour)] * bool(force)
        if not solution.solved:
            # The message names nodes and forces.
            return labels + [
                Label((x, y, 0), str(n), WHITE) for n, (x, y) in enumerate(truss.nodes)
            ]
        if names and len(self.points):
            places = figure.space_places(solution, 30 * pixel)
            for place, name in zip(places, solution.spaces.names, strict=True):
                labels.append(_centred(place, name.upper(), WHITE))
            for place, some in figure.point_names(solution, self.points, 5 * pixel):
                words = textwrap.shorten(some, 24, placeholder="…").replace(" ", "")
                labels.append(Label((*place, 0), words, WHITE))
        if forces:
            for ends, force in zip(self.form[:count], self.forces, strict=False):
                tint = _paler(style.tension if force > 0 else style.compression if force else _GREY)
                labels.append(_centred(ends.mean(axis=0), text(abs(force)), tint))
        return labels

    def twins(self, kind: str, index: int) -> tuple[Floats, Floats]:
        """Lines and points to light: an element in both diagrams; a node and its polygon of
        forces; or a point of the force diagram and the bars round its space."""
        truss, spaces = self.solution.truss, self.solution.spaces
        if kind == "node":
            meeting = np.append((truss.bars == index).any(axis=1), truss.at == index)
            return self.force[meeting[self.elements]], truss.nodes[[index]]
        if kind == "point":
            return self.form[spaces.elements[(spaces.pairs == index).any(axis=1)]], self.points[
                [index]
            ]
        both = np.concatenate([self.form[[index]], self.force[self.elements == index]])
        return both, np.zeros((0, 2))


def _centred(at: Floats, text: str, colour: Colour) -> Label:
    return Label((*at, 0), text, colour, centred=True)


def _paler(colour: Colour) -> Colour:
    r, g, b = (0.4 + 0.6 * part for part in colour)
    return r, g, b
