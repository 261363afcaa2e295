"""A picture: views of named layers of lines, areas and labels, with a legend, notes and tables.

Places are in the model's metres, or kilonewtons in a force diagram, and have two coordinates or
three. Sizes of pens and letters are in pixels of the page.
"""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints
from ...polygons import Polygons
from .palette import INK, SLATE
from .units import METRIC, Quantity, Units

#: The least width of a page, which is 280 mm, and the blank at its edges.
PAGE, EDGE = 1120, 24
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]")


class Label(NamedTuple):
    """`text` for a `place`. In DXF it stands there, centred, at an `angle` in degrees from +X.

    `span`, (3,), is the line whose middle the place is, or else the way that the text runs or lies.
    Labels of a higher `rank` are the first to get room. `brief` stands in for a text that has none.
    """

    place: Sequence[float] | Floats
    text: str
    angle: float = 0.0
    span: Sequence[float] | Floats = (0.0, 0.0, 0.0)
    colour: str = ""
    rank: float = 0.0
    brief: str = ""


class Outline(NamedTuple):
    """A level polyline through (k, 2) `points`. In DXF, `bulges` bend the stretch after each.

    On a page the points run rightwards and upwards in the view, as they do in a plan.
    """

    points: Floats
    level: float = 0.0
    closed: bool = True
    bulges: ArrayLike = 0.0


class Dimension(NamedTuple):
    """The distance from `start` to `end`, with its line `offset` from them. Each is (3,)."""

    start: Floats
    end: Floats
    offset: Floats
    text: str

    def strokes(self, size: float) -> Floats:
        """(5, 2, 3) the line, and a witness line and a tick at each end, for letters of `size`."""
        ends = np.array([self.start, self.end]) + self.offset
        along, out = (size * v / np.linalg.norm(v) for v in (self.end - self.start, self.offset))
        witnesses = ends[:, None] + np.array([-1.1 * out, 0.5 * out])
        ticks = ends[:, None] + 0.3 * np.array([-along - out, along + out])
        return np.concatenate([ends[None], witnesses, ticks])

    @property
    def label(self) -> Label:
        return Label((self.start + self.end) / 2 + self.offset, self.text, 0, self.end - self.start)


@dataclass(frozen=True)
class Pen:
    """How a page draws a layer. `kind` is its SVG class, if that is not the layer's name.

    `width` is that of a line of weight 1. `fill` colours the inside of outlines and dots, and
    `colour` replaces the layer's. Labels never cover what is `solid`, or cross a `barrier`.
    """

    width: float = 1.0
    kind: str = ""
    dashes: str = ""
    arrows: bool = False
    fill: str = "none"
    opacity: float = 1.0
    colour: str = ""
    solid: bool = False
    barrier: bool = False


@dataclass(frozen=True)
class Lettering:
    """How a page sets a layer's labels. `kind` is their SVG class.

    `where` is `around` the place, `at` it, or `beyond` it the way of the span; `along` a line or
    `on` it, if the line is `room` longer than the text; or `above` a line of any length. Labels
    that are `needed` may lie over lines; others are left out rather than hide much. Layers with a
    lower `turn` choose their places first.
    """

    where: Literal["around", "at", "beyond", "along", "on", "above"] = "around"
    size: float = 11.0
    kind: str = "value"
    style: Literal["plain", "bold", "italic"] = "plain"
    border: Literal["none", "box", "ring"] = "none"
    needed: bool = False
    room: float = 8.0
    #: From a line to a label along it.
    gap: float = 4.5
    turn: int = 1


@dataclass(frozen=True, eq=False)
class Layer:
    """`lines` is (k, 2, 3), or (k, 2, 2) in the plane. In DXF, one that is not `shown` starts off.

    A page draws only what has a `pen` or a `lettering`, and DXF only the layers that have a name.
    `weights`, (k,) from 0 to 1, widen the lines on a page. Lines with `titles` are elements of
    their own there, in the order of any `numbers`. `dots` are rings of the pen's width in radius.
    """

    name: str
    lines: ArrayLike = ()
    labels: Sequence[Label] = ()
    colour: str = INK
    shown: bool = True
    faces: Polygons | None = None
    outlines: Sequence[Outline] = ()
    weights: Floats | None = None
    dots: ArrayLike = ()
    dimensions: Sequence[Dimension] = ()
    pen: Pen | None = Pen()
    lettering: Lettering | None = Lettering()
    titles: Sequence[str] = ()
    numbers: Ints | None = None

    @cached_property
    def segments(self) -> Floats:
        """(k, 2, 3) the lines."""
        return in_space(self.lines) if np.size(self.lines) else np.zeros((0, 2, 3))

    @cached_property
    def anchors(self) -> Floats:
        """(k, 2, 3) the place and the span of each label."""
        rows = [(*each.place, 0.0)[:3] + (*each.span, 0.0)[:3] for each in self.labels]
        return np.array(rows, float).reshape(-1, 2, 3)

    @property
    def empty(self) -> bool:
        drawn = self.labels or self.faces or self.outlines or self.dimensions
        return not (np.size(self.lines) or np.size(self.dots) or drawn)

    def off_page(self) -> Layer:
        """The same layer, for DXF alone."""
        return replace(self, pen=None, lettering=None)


@dataclass(frozen=True, eq=False)
class View:
    """`layers` seen with `axes`, (2, 3), running right and up, at `scale` pixels to a unit.

    `name` is its id in SVG. It has room for all that it draws and for its `subject`, (n, 2) or
    (n, 3) points. Views may share a layer, and DXF then has it once. A view whose `quantity` is
    "force" is a force diagram; one with none states no scale.
    """

    name: str
    title: str
    layers: Sequence[Layer]
    scale: float
    subject: Floats
    axes: Floats = field(default_factory=lambda: np.eye(3)[:2])
    quantity: Quantity | None = "length"


class Key(NamedTuple):
    """An entry of the legend: a line, or else a `sign`, and what it stands for."""

    words: str
    colour: str
    sign: Literal["line", "dashes", "arrow", "area", "pin", "roller", "none"] = "line"


class Note(NamedTuple):
    words: str
    colour: str = SLATE


class Table(NamedTuple):
    """`columns` has each heading's right edge in pixels. A row is a colour and its cells, of which
    the last two take the colour. `total` counts the rows before any were cut."""

    title: str
    columns: Mapping[str, int]
    rows: Sequence[tuple[str, Sequence[str]]]
    total: int


@dataclass(frozen=True, eq=False)
class Picture:
    """`rows` of views, under a `title` and a `verdict` and over the legend, notes and tables."""

    rows: Sequence[Sequence[View]]
    units: Units = METRIC
    title: str = ""
    verdict: Note | None = None
    legend: Sequence[Key] = ()
    notes: Sequence[Note] = ()
    tables: Sequence[Table] = ()
    #: Of the labels in DXF, in metres. Without it they are sized by the lines.
    text_height: float | None = None

    @property
    def views(self) -> list[View]:
        return [view for row in self.rows for view in row]


def in_space(points: ArrayLike) -> Floats:
    """(..., 3) points, at z = 0 if they have no z."""
    given = np.asarray(points, float)
    return given if given.shape[-1] == 3 else np.insert(given, 2, 0.0, axis=-1)


def printable(text: str) -> str:
    """The text without what XML and DXF cannot hold."""
    return _UNPRINTABLE.sub("\ufffd", text)


def fitting(points: Floats, width: float, height: float) -> float:
    """The most pixels to a unit at which (n, 2) points fit a box. A lone point gets one unit."""
    shares = np.ptp(points, axis=0) / [width, height] if len(points) else np.zeros(2)
    return 1 / float(shares.max()) if shares.max() > 1e-200 else min(width, height)
