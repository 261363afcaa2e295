"""Turns a sketch's diagrams into an overlay's shapes, on the work plane. It needs no Blender."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from strutwork.arrays import Floats
from strutwork.statics import Diagrams
from strutwork.statics.outline import Picture

from ..viewport.drawing import Colour, Label, Shapes, Style, lines, triangles

WHITE, _DARK = (0.95, 0.95, 0.95), (0.05, 0.05, 0.05)
DOMAIN = (0.2, 0.85, 0.85)
#: With more rods or loose forces than this, labels would hide the drawing.
MAX_LABELS = 60
_RING = np.exp(1j * np.linspace(0, 2 * np.pi, 9)).view(np.float64).reshape(-1, 2)
_DISC = np.stack([np.broadcast_to(_RING[0], (6, 2)), _RING[1:7], _RING[2:8]], axis=1)


@dataclass(frozen=True)
class Layout:
    """The force diagram lies at `origin`, `scale` lengths to a force, right of x = `divide`."""

    origin: tuple[float, float]
    scale: float
    divide: float

    @classmethod
    def fitted(cls, drawn: Diagrams) -> Layout:
        form, force = (
            drawn.xy[which] if which.any() else np.zeros((1, 2))
            for which in (~drawn.in_force, drawn.in_force)
        )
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


def raised(xy: Floats) -> Floats:
    """(..., 2) points as (..., 3)."""
    return np.concatenate([xy, np.zeros((*xy.shape[:-1], 1))], axis=-1)


def dots(centres: Floats, radius: float, colour: Colour) -> list[Shapes]:
    return triangles(raised((centres[:, None, None] + radius * _DISC).reshape(-1, 3, 2)), colour)


def _arrows(segments: Floats, colour: Colour, pixel: float) -> list[Shapes]:
    spans = segments[:, 1] - segments[:, 0]
    lengths = np.hypot(*spans.T)[:, None]
    back = spans * np.minimum(14 * pixel / np.maximum(lengths, 1e-300), 0.6)
    tips, across = segments[:, 1], 0.33 * back[:, ::-1] * [1, -1]
    heads = np.stack([tips, tips - back + across, tips - back - across], axis=1)
    return lines(raised(segments), colour, 1) + triangles(raised(heads), colour)


def shading(area: Picture, layout: Layout, in_force: bool, pixel: float) -> list[Shapes]:
    """A domain. Edges that are not part of it are thin and faint."""

    def put(xy: Floats) -> Floats:
        return raised(layout.to_plane(xy, in_force))

    return (
        triangles(put(area.triangles), DOMAIN, 0.07)
        + lines(put(area.strokes), DOMAIN, 2.5)
        + lines(put(area.open_strokes), DOMAIN, 1, 0.5)
        + dots(layout.to_plane(area.dots, in_force), 14 * pixel, DOMAIN)
    )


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
        colours = palette[np.sign(forces).astype(int)]
        shapes = lines(raised(self.rods[0]), colours, widths)
        shapes += lines(raised(self.rods[1]), colours, 4)
        is_reaction = drawn.is_reaction[drawn.loose]
        for which, colour in ((is_reaction, style.reaction), (~is_reaction, style.load)):
            shapes += _arrows(self.forces[:, which].reshape(-1, 2, 2), colour, pixel)
        points, sides = drawn.handles.copy(), drawn.ends[drawn.loose, 1]
        points[sides] = False
        points[drawn.ends[:, 0]] = True
        shapes += dots(self.xy[sides], 3 * pixel, style.load)
        zero = drawn.ends[drawn.ends[:, 2] == drawn.ends[:, 3], 0]
        shapes += dots(self.xy[zero], 8 * pixel, style.load)
        shapes += dots(self.xy[points], 5.5 * pixel, _DARK)
        return shapes + dots(self.xy[points], 4 * pixel, WHITE)

    def force_labels(self, style: Style, text: Callable[[float], str], pixel: float) -> list[Label]:
        drawn, labels = self.drawn, []
        # A label's box lies up and right of its point, so this hangs it under the rod.
        places = self.rods[0].mean(axis=1) - pixel * np.array([34, 48])
        for (x, y), force in zip(places, drawn.rod_forces, strict=True):
            r, g, b = (0.4 + 0.6 * c for c in (style.tension if force > 0 else style.compression))
            labels.append(Label((x, y, 0), text(abs(force)), (r, g, b)))
        for row, vector in zip(drawn.loose, drawn.vectors[drawn.loose], strict=True):
            colour = style.reaction if drawn.is_reaction[row] else style.load
            if vector.any():
                place = (*self.xy[drawn.ends[row, 1]], 0)
                labels.append(Label(place, text(float(np.hypot(*vector))), colour))
        return labels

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
