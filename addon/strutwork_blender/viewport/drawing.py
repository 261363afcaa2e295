"""What an overlay draws, as plain arrays. No GPU call is made here, so it is tested headless."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import IntEnum
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from strutwork import Polygons
from strutwork.arrays import Floats, norm, tangents, unit

Colour: TypeAlias = tuple[float, float, float]


@dataclass(frozen=True)
class Style:
    """Colours, and the `width` in pixels of the member with the largest force."""

    compression: Colour = (0.13, 0.45, 1.0)
    tension: Colour = (1.0, 0.22, 0.2)
    load: Colour = (0.3, 0.8, 0.42)
    reaction: Colour = (0.82, 0.82, 0.8)
    fault: Colour = (1.0, 0.3, 0.85)
    highlight: Colour = (1.0, 0.85, 0.1)
    width: float = 6.0


@dataclass(frozen=True, eq=False)
class Shapes:
    """Lines, (k, 2, 3), all `width` pixels wide, or triangles, (k, 3, 3); with (k, 4) colours."""

    points: Floats
    colours: Floats
    width: float = 0.0
    _by_colour: dict[Colour, Floats] = field(default_factory=dict, init=False, repr=False)

    def coloured(self, colour: Colour) -> Floats:
        """The points of those that have a colour. Redraws ask often, so it is remembered."""
        if colour not in self._by_colour:
            self._by_colour[colour] = self.points[(self.colours[:, :3] == colour).all(axis=1)]
        return self._by_colour[colour]


class Rank(IntEnum):
    """Where labels crowd, the higher keeps its place. LIVE is what a tool shows as it works."""

    NOTE, PLAIN, DIMENSION, FAULT, PICKED, LIVE = range(6)


@dataclass(frozen=True)
class Label:
    """A text beside its `point`, or `centred` on it. The overlay finds it room, or leaves it out.

    With no `rank`, it is a FAULT in the fault's colour, PICKED in the highlight's, and else PLAIN.
    Within a rank, names go first, in their order, and then forces from the largest down. A label
    that has a `target` can be clicked: `overlay.label_at` finds it.
    """

    point: tuple[float, ...]
    text: str
    colour: Colour
    rank: Rank | None = None
    target: Any = None
    centred: bool = False


@dataclass(frozen=True)
class Key:
    """One row of a legend: a stroke `width` pixels wide and its meaning; text alone at width 0."""

    text: str
    colour: Colour = (0.95, 0.95, 0.95)
    width: float = 0.0


@dataclass(frozen=True, eq=False)
class Layer:
    """Shapes and labels in coordinates that the (4, 4) `matrix` takes to the world's.

    Labels keep off the (k, 3) `handles`, and off the small shapes in `Style.reaction`: supports.
    """

    matrix: Floats
    shapes: list[Shapes] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    legend: list[Key] = field(default_factory=list)
    handles: Floats | None = None


_OCTAHEDRON = np.array([np.diag(signs) for signs in product((-1.0, 1.0), repeat=3)])


def _rgba(colours: ArrayLike, count: int, alpha: float) -> Floats:
    rgba = np.empty((count, 4))
    rgba[:, :3], rgba[:, 3] = colours, alpha
    return rgba


def lines(
    segments: Floats, colours: ArrayLike, widths: ArrayLike, alpha: float = 1.0
) -> list[Shapes]:
    """(k, 2, 3) segments, grouped by width to the half pixel, as one draw call has one width."""
    rgba = _rgba(colours, len(segments), alpha)
    steps = np.rint(2 * np.asarray(widths)) / 2
    if steps.size == 1:
        return [Shapes(segments.copy(), rgba, steps.item())] if len(segments) else []
    groups = ((np.flatnonzero(steps == width), width) for width in np.unique(steps).tolist())
    return [Shapes(segments.take(rows, 0), rgba.take(rows, 0), width) for rows, width in groups]


def triangles(tips: Floats, colour: Colour, alpha: float = 1.0) -> list[Shapes]:
    """(k, 3, 3) triangles."""
    return [Shapes(tips, _rgba(colour, len(tips), alpha))] if len(tips) else []


def arrows(segments: Floats, colour: Colour, width: float) -> list[Shapes]:
    """(k, 2, 3) arrows, from tail to tip, with solid heads that read from every side."""
    tails, tips = segments[:, 0], segments[:, 1]
    necks = tips + 0.24 * (tails - tips)
    u, v = tangents(unit(tips - tails))
    turn = np.linspace(0, 2 * np.pi, 5)[:, None]
    radii = 0.3 * norm(tips - necks)[:, None, None]
    rims = necks[:, None] + radii * (np.cos(turn) * u[:, None] + np.sin(turn) * v[:, None])
    points = np.broadcast_to(tips[:, None], rims[:, 1:].shape)
    heads = np.stack([points, rims[:, :-1], rims[:, 1:]], axis=2).reshape(-1, 3, 3)
    return lines(np.stack([tails, necks], axis=1), colour, width) + triangles(heads, colour)


def diamonds(points: Floats, radius: float, colour: Colour) -> list[Shapes]:
    """An octahedron round each of (k, 3) points."""
    return triangles((points[:, None, None] + radius * _OCTAHEDRON).reshape(-1, 3, 3), colour)


def patches(faces: Polygons, colour: Colour, alpha: float, width: float) -> list[Shapes]:
    """Tinted faces with their outlines."""
    if not len(faces):
        return []
    fill = triangles(faces.points[faces.triangles[0]], colour, alpha)
    return fill + lines(faces.points[faces.edges], colour, width)


def veils(faces: Polygons, colour: Colour, alpha: float) -> list[Shapes]:
    """Tinted fans round the faces' centres, for many faces that may be twisted."""
    corners = faces.points[faces.corners]
    fans = np.stack([faces.centres[faces.owners], corners, corners[faces.following]], axis=1)
    return triangles(fans, colour, alpha)
