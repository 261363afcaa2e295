"""What a report is made of. All of it is plain text, which `page` alone turns into HTML."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from ..picture.model import Key, View
from ..picture.units import Units

#: Only a structure that has passed every check is "good". One that has had too few is "open".
Tone: TypeAlias = Literal["good", "open", "bad"]


class Finding(NamedTuple):
    """A verdict: a word or two, and then what governs, or why it fails, or what is not known."""

    tone: Tone
    heading: str
    words: str


class Text(NamedTuple):
    words: str


class Points(NamedTuple):
    """A list."""

    title: str
    lines: Sequence[str]


class Facts(NamedTuple):
    """Pairs of a name and its value."""

    pairs: Sequence[tuple[str, str]]


class Column(NamedTuple):
    """`cells` are numbers, which line up on the right, unless they are `words`."""

    heading: str
    cells: Sequence[str]
    words: bool = False


class Listing(NamedTuple):
    """A table. Rows after the first `shown` are folded away. Those numbered in `faults` stand out.

    `total` counts the rows, if the columns do not have them all.
    """

    title: str
    columns: Sequence[Column]
    note: str = ""
    faults: Sequence[int] = ()
    shown: int = 120
    total: int = 0


class Figure(NamedTuple):
    """`views` at their scales, with one legend. Those of a `pair` belong side by side."""

    views: Sequence[View]
    legend: Sequence[Key] = ()
    notes: Sequence[str] = ()
    pair: bool = False


class Step(NamedTuple):
    """A line of a calculation: `symbol` = `formula` = its `numbers` = `result`.

    In a symbol or a formula, an underscore starts a subscript. What is given has no formula.
    """

    meaning: str
    symbol: str
    formula: str
    numbers: str
    result: str


class Calculation(NamedTuple):
    title: str
    steps: Sequence[Step]


class Card(NamedTuple):
    """A small picture, as a whole SVG file, over a `title`, a verdict and some `words`."""

    title: str
    finding: Finding
    words: str
    picture: str = ""


class Gallery(NamedTuple):
    cards: Sequence[Card]


class Plots(NamedTuple):
    """`drawings` are SVG that `plot` has made."""

    drawings: Sequence[str]
    legend: Sequence[Key]


Block: TypeAlias = (
    Finding | Text | Points | Facts | Listing | Figure | Calculation | Gallery | Plots
)


class Section(NamedTuple):
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True, eq=False)
class Part:
    """One thing that is reported on, such as a frame or some walls.

    Its `summary` follows its `finding`, before any section.
    """

    name: str
    finding: Finding
    summary: Sequence[Block] = ()
    sections: Sequence[Section] = ()


@dataclass(frozen=True, eq=False)
class Report:
    """The `whole` has the title and the verdict. A building has further `parts`."""

    whole: Part
    units: Units
    parts: Sequence[Part] = ()
