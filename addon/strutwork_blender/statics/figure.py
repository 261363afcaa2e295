"""Turns a sketch's diagrams into an overlay's shapes, on the work plane. It needs no Blender."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from strutwork.arrays import Floats

from ..viewport.drawing import Colour, Label, Shapes, Style, lines, triangles
from ..viewport.plane import dots, flat_arrows, raised

if TYPE_CHECKING:
    from strutwork.statics import Diagrams
    from strutwork.statics.marks import Marks
    from strutwork.statics.outline import Picture

WHITE, _FIXED, _DARK = (0.95, 0.95, 0.95), (0.7, 0.7, 0.7), (0.05, 0.05, 0.05)
DOMAIN, MOMENT, _AREA = (0.2, 0.85, 0.85), (0.8, 0.5, 1.0), (0.85, 0.7, 0.45)
#: The overlay thins labels out. Only so many are made: at rest, and for each step of a drag.
MOST_LABELS, MOST_DRAGGED_LABELS = 300, 40


@dataclass(frozen=True)
class Layout:
    """The force diagram lies at `origin`, `scale` lengths to a force, right of x = `divide`."""

    origin: tuple[float, float]
    scale: float
    divide: float

    @classmethod
    def fitted(cls, drawn: Diagrams) -> Layout:
        return cls.around(*(drawn.xy[drawn.handles & (drawn.in_force == s)] for s in (False, True)))

    @classmethod
    def around(cls, form: Floats, force: Floats) -> Layout:
        """For the (k, 2) points of each diagram."""
        form, force = (each if len(each) else np.zeros((1, 2)) for each in (form, force))
        size = float(np.ptp(form, axis=0).max()) or 8.0
        scale = float(f"{0.6 * size / (np.ptp(force, axis=0).max() or 10.0):.1g}")
        divide = float(form[:, 0].max() + 0.15 * size)
        middles = [(each[:, 1].min() + each[:, 1].max()) / 2 for each in (form, force)]
        x = divide + 0.2 * size - scale * force[:, 0].min()
        return cls((float(x), float(middles[0] - scale * middles[1])), scale, divide)

    def to_plane(self, xy: Floats, in_force: bool) -> Floats:
        return xy * self.scale + self.origin if in_force else xy

    def from_plane(self, xy: Floats, in_force: bool) -> Floats:
        return (xy - self.origin) / self.scale if in_force else xy


def shading(area: Picture, layout: Layout, in_force: bool, pixel: float) -> list[Shapes]:
    """A domain. Edges that are not part of it are thin and faint."""
    has_edge = len(area.strokes) + len(area.open_strokes) > 0

    def put(xy: Floats) -> Floats:
        return raised(layout.to_plane(xy, in_force))

    return (
        triangles(put(area.triangles), DOMAIN, 0.05 if has_edge else 0.015)
        + lines(put(area.strokes), DOMAIN, 2.5)
        + lines(put(area.open_strokes), DOMAIN, 1, 0.5)
        + dots(layout.to_plane(area.dots, in_force), 14 * pixel, DOMAIN)
    )


def marked(
    marks: Marks, layout: Layout, style: Style, pixel: float, moment_scale: float
) -> list[Shapes]:
    """Areas, supports, the handles of loads and caps, and bending moments."""
    gauges = layout.to_plane(np.array(list(marks.gauges.values())).reshape(-1, 2, 2), True)
    shapes = lines(raised(marks.outlines), _AREA, 1.5) + lines(
        raised(marks.symbols), style.reaction, 1.5
    )
    shapes += lines(raised(np.concatenate([marks.spreads, gauges])), style.load, 1, 0.6)
    return shapes + moment_shapes(marks, moment_scale)


def moment_shapes(marks: Marks, scale: float) -> list[Shapes]:
    shapes = []
    for each in marks.moments.values():
        tips = each.offsets(scale)
        quads = raised(np.concatenate([each.stretches, tips[:, ::-1]], axis=1))
        # Where the moment changes sign, the diagram is two triangles that meet on the axis.
        low, high = each.values.T
        share = np.where(low * high < 0, low / np.where(low == high, 1, low - high), 1)[:, None]
        pivot = quads[:, 0] + share * (quads[:, 1] - quads[:, 0])
        far = np.where(share < 1, quads[:, 1], quads[:, 3])
        fans = np.stack([quads[:, 0], pivot, quads[:, 3], pivot, quads[:, 2], far], axis=1)
        shapes += triangles(fans.reshape(-1, 3, 3), MOMENT, 0.25)
        shapes += lines(raised(each.stretches), WHITE, 2) + lines(raised(tips), MOMENT, 1.5)
    return shapes


def _without_repeats(labels: list[Label]) -> list[Label]:
    """A row of equal forces, as in hangers or a tie, is labelled once. Up to four keep theirs."""
    alike: dict[tuple[str, Colour], list[Label]] = {}
    for each in labels:
        alike.setdefault((each.text, each.colour), []).append(each)
    return [
        each for row in alike.values() for each in (row if len(row) < 5 else [row[len(row) // 3]])
    ]


class Figure:
    """Both diagrams on the work plane. `rods` and `forces` are (2, k, 2, 2): form, then force."""

    def __init__(self, drawn: Diagrams, layout: Layout) -> None:
        self.drawn = drawn
        xy = np.where(drawn.in_force[:, None], layout.to_plane(drawn.xy, True), drawn.xy)
        self.xy = xy
        self.rods = np.stack([xy[drawn.rod_nodes], xy[drawn.ends[drawn.rods[:, 0], 2:]]])
        self.forces = np.stack([drawn.arrows, xy[drawn.ends[drawn.loose, 2:]]])

    def shapes(self, style: Style, pixel: float, largest: float) -> list[Shapes]:
        """Everything but labels. One pixel is `pixel` long; the force `largest` is widest."""
        drawn, forces = self.drawn, self.drawn.rod_forces
        widths = 1.5 + (style.width - 1.5) * np.minimum(np.abs(forces) / (largest or 1), 2)
        palette = np.array([style.reaction, style.tension, style.compression])
        colours = palette[np.sign(forces).astype(int) * (np.abs(forces) > 1e-9 * largest)]
        shapes = lines(raised(self.rods[0]), colours, widths)
        shapes += lines(raised(self.rods[1]), colours, 2.5)
        is_reaction = drawn.is_reaction[drawn.loose]
        for which, colour in ((is_reaction, style.reaction), (~is_reaction, style.load)):
            shapes += flat_arrows(self.forces[:, which].reshape(-1, 2, 2), colour, pixel)
        points, sides = drawn.handles.copy(), drawn.ends[drawn.loose, 1]
        points[sides] = False
        points[drawn.ends[:, 0]] = True
        shapes += dots(self.xy[points & drawn.fixed], 2.8 * pixel, _FIXED)
        points &= ~drawn.fixed
        shapes += dots(self.xy[sides], 3 * pixel, style.load)
        zero = drawn.ends[drawn.ends[:, 2] == drawn.ends[:, 3], 0]
        shapes += dots(self.xy[zero], 8 * pixel, style.load)
        shapes += dots(self.xy[points], 5.5 * pixel, _DARK)
        return shapes + dots(self.xy[points], 4 * pixel, WHITE)

    def force_labels(self, style: Style, text: Callable[[float], str], most: int) -> list[Label]:
        """Of the loose forces, and of the rods with the largest forces."""
        drawn, labels, forces = self.drawn, [], self.drawn.rod_forces
        least, places = 1e-9 * np.abs(drawn.vectors).max(initial=0), self.rods[0].mean(axis=1)
        for at in np.argsort(-np.abs(forces).round(9), kind="stable")[:most]:
            force = float(forces[at]) * (abs(forces[at]) > least)
            r, g, b = (0.4 + 0.6 * c for c in (style.tension if force > 0 else style.compression))
            labels.append(Label((*places[at], 0), text(abs(force)), (r, g, b) if force else WHITE))
        loose = drawn.loose[np.argsort(~drawn.is_reaction[drawn.loose], kind="stable")][:most]
        for row, vector in zip(loose, drawn.vectors[loose], strict=True):
            colour = style.reaction if drawn.is_reaction[row] else style.load
            if np.hypot(*vector) > least:
                place = (*self.xy[drawn.ends[row, 1]], 0)
                labels.append(Label(place, text(float(np.hypot(*vector))), colour))
        return _without_repeats(labels)

    def name_labels(self, names: Iterable[str]) -> list[Label]:
        rows = self.drawn.rows
        return [Label((*self.xy[rows[name]], 0), name, WHITE) for name in names if name in rows]

    def twins(self, name: str) -> Floats:
        """(k, 2, 2) lines to light: a rod or a force in both diagrams; for a node, its polygon;
        for a force point, the rods and forces that end there."""
        drawn = self.drawn
        if name in drawn.rows:
            row = drawn.rows[name]
            touching, other = (drawn.ends == row).any(axis=1), int(not drawn.in_force[row])
            rods, forces = touching[drawn.rods].any(axis=1), touching[drawn.loose]
            return np.concatenate([self.rods[other, rods], self.forces[other, forces]])
        if name in drawn.rod_names:
            return self.rods[:, drawn.rod_names.index(name)]
        if name in drawn.force_names:
            return self.forces[:, drawn.loose == drawn.force_names.index(name)].reshape(-1, 2, 2)
        return np.zeros((0, 2, 2))
