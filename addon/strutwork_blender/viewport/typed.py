"""Values that are typed while a tool runs, and lengths in words, in the scene's units.

Text is read as the wall sketches' fields are: `2.5`, `90 cm`, `3' 6"` and `12 / 5` all work.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, unit

from ..scene.figures import KILONEWTONS

if TYPE_CHECKING:
    from strutwork.lisp.reader import Node

_UNITS = {"MILLIMETERS": "mm", "CENTIMETERS": "cm", "KILOMETERS": "km", "INCHES": "in"}
#: No value that is typed or drawn may be larger.
LARGEST = 1e9


def edited(text: str, event: Any) -> str | None:
    """The text after a key press; None if the key neither types nor rubs out any of it."""
    if event.value != "PRESS":
        return None
    if event.type == "BACK_SPACE":
        return text[:-1] if text else None
    letter = event.unicode
    return text + letter if letter and letter.isprintable() and (text or letter != " ") else None


def starts_number(text: str) -> bool:
    return bool(re.match(r"[-+−.,(<;0-9]", text))


def with_points(text: str) -> str:
    """Many keyboards have a comma for the decimal point. In a function's call it stays a comma."""
    return text if re.search(r"[^\W\d]\s*\(", text) else text.replace(",", ".")


def unit_of(scene: Any) -> str:
    """The unit of a length that is typed as a bare number."""
    units = scene.unit_settings
    usual = "ft" if units.system == "IMPERIAL" else "m"
    return "m" if units.system == "NONE" else _UNITS.get(units.length_unit, usual)


def is_imperial(scene: Any) -> bool:
    return unit_of(scene) in ("ft", "in")


def words_in(node: Node) -> set[str]:
    """The units, functions and variables that an expression names."""
    if isinstance(node.value, tuple):
        return set().union(*map(words_in, node.value))
    name = getattr(node.value, "key", "")
    return {name} if name[:1].isalpha() else set()


def read(text: str, units: Collection[str], what: str) -> tuple[float, bool]:
    """The value in metres or degrees, and whether one of the `units` was given."""
    from strutwork.lisp.evaluator import evaluate
    from strutwork.lisp.infix import read_field
    from strutwork.lisp.library import UNITS

    try:
        node = read_field(with_points(text))
        value, given = evaluate(node), words_in(node) & UNITS.keys()
    except InputError:
        value, given = None, set()
    if not isinstance(value, float) or given - set(units):
        raise InputError(f'"{text.strip()[:40]}" is not {what}.')
    if not abs(value) <= LARGEST:
        raise InputError(f'"{text.strip()[:40]}" is too large.')
    return value, bool(given)


def number(text: str) -> float:
    return read(text, (), "a number")[0]


def metres(scene: Any, text: str) -> float:
    from strutwork.lisp.library import LENGTH_UNITS

    value, has_unit = read(text, LENGTH_UNITS, "a length, such as 2.5 or 90 cm")
    return value if has_unit else value * LENGTH_UNITS[unit_of(scene)]


def kilonewtons(text: str) -> float:
    """A bare number is in kilonewtons."""
    figure, symbol = re.findall(r"(?s)(.*?)([a-zA-Z]*)\s*$", text)[0]
    worth = {name.lower(): each for name, each in KILONEWTONS.items()}.get(symbol.lower())
    return read(figure if worth else text, (), "a force, such as 2.5 or 800 N")[0] * (worth or 1.0)


def degrees(text: str) -> float:
    return read(text, ("deg", "rad"), "an angle in degrees")[0]


@dataclass(frozen=True)
class Entry:
    """Typed text in its parts: `length`, `length<angle` or `width;depth`. Any may be empty."""

    length: str = ""
    angle: str = ""
    sides: tuple[str, ...] = ()

    @classmethod
    def of(cls, text: str) -> Entry:
        if ";" in text:
            width, _, depth = with_points(text).partition(";")
            return cls(sides=(width.strip(), depth.strip()))
        length, _, angle = with_points(text).partition("<")
        return cls(length.strip(), angle.strip())


def next_point(text: str, last: Floats, pointer: Floats, length: Callable[[str], float]) -> Floats:
    """The (3,) point that typed text leads to from `last`; the `pointer` gives what is left out.

    `5` goes that far towards the pointer, `5<30` at that angle to x, and `4;3` so far along x and
    y. `length` reads one length, as `partial(metres, scene)` does.
    """
    entry = Entry.of(text)
    if entry.sides or not text.strip():
        return opposite_corner(text, last, pointer, length, towards=False)
    span = (pointer - last) * [1, 1, 0]
    along = unit(span) if span.any() else np.eye(3)[0]
    if entry.angle:
        turn = math.radians(degrees(entry.angle))
        along = np.round([math.cos(turn), math.sin(turn), 0.0], 15)
    return last + along * (length(entry.length) if entry.length else abs(span @ along))


def opposite_corner(
    text: str, first: Floats, pointer: Floats, length: Callable[[str], float], towards: bool = True
) -> Floats:
    """The (3,) corner that `width;depth` gives, on the pointer's side of `first` if `towards`."""
    point = np.array(pointer, np.float64)
    for axis, side in enumerate(Entry.of(text + ";" * (";" not in text)).sides):
        if side:
            back = towards and pointer[axis] < first[axis]
            point[axis] = first[axis] + length(side) * (-1 if back else 1)
    return point


def length_words(scene: Any) -> Callable[[float], str]:
    """Words for a length in metres, to the millimetre or the hundredth of an inch."""
    from strutwork.lisp.library import LENGTH_UNITS

    symbol, bare = unit_of(scene), scene.unit_settings.system == "NONE"

    def words(length: float) -> str:
        if symbol == "ft":
            feet, inches = divmod(round(abs(length) / LENGTH_UNITS["in"], 2), 12)
            return f"{'-' * (length < 0)}{feet:.0f}' {inches:.4g}\""
        digits = {"mm": 1, "cm": 2, "in": 2, "km": 6}.get(symbol, 3)
        figure = f"{length / LENGTH_UNITS[symbol]:.{digits}f}".rstrip("0").rstrip(".")
        return figure if bare else f"{figure} {symbol}"

    return words


def points_text(points: Floats) -> str:
    """Points as an operator's property has them: "0 0, 4 0, 4 3"."""
    return ", ".join(" ".join(f"{x + 0.0:.15g}" for x in point) for point in points)


def read_points(text: str) -> Floats:
    """(k, 3) points of such text. The third number of each may be left out."""
    rows = []
    for part in text.split(",") if text.strip() else ():
        try:
            row = [float(word) for word in part.split()]
        except ValueError:
            raise InputError(f'"{part[:40]}" should be numbers with spaces between.') from None
        if len(row) not in (2, 3) or not all(abs(x) <= LARGEST for x in row):
            raise InputError(f'"{part[:40]}" is not a point. Give points as in "0 0, 4 0".')
        rows.append([*row, 0.0][:3])
    return np.array(rows, np.float64).reshape(-1, 3)
