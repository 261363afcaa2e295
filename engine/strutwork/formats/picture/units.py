"""How a picture words its numbers, and the round scales that it is drawn at."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...rounding import COARSE, FINE, NO_FORCE, NO_LENGTH, beside, fitting_unit, round_up

#: A page is measured in pixels of a quarter of a millimetre. So many make a metre of paper.
PIXELS_PER_METRE = 4000
Quantity: TypeAlias = Literal[
    "length", "force", "moment", "ratio", "area", "mass", "stress", "pressure", "detail"
]

_FOOT, _KIP = 0.3048, 4.4482216152605
_METRES = {"m": 1.0, "mm": 1e-3, "ft": _FOOT}
_KILONEWTONS = {"kN": 1.0, "N": 1e-3, "kip": _KIP, "lbf": _KIP / 1e3}
#: All that `Units.named` takes.
NAMES = "metric", "imperial", *(f"{length},{force}" for length in _METRES for force in _KILONEWTONS)
#: The symbol and the size of the metric unit, and of the imperial one. A model has masses in kg and
#: stresses in MPa. A "detail" is a small length, such as a section's depth or a deflection.
_OTHERS = {
    "area": (("m²", 1.0), ("ft²", _FOOT**2)),
    "mass": (("kg", 1.0), ("lb", 0.45359237)),
    "stress": (("MPa", 1.0), ("ksi", _KIP / 1e3 / (_FOOT / 12) ** 2)),
    "pressure": (("kN/m²", 1.0), ("psf", _KIP / 1e3 / _FOOT**2)),
    "detail": (("mm", 1e-3), ("in", _FOOT / 12)),
}
_WORDED: dict[str, tuple[Quantity, float]] = {
    "mm": ("detail", 1e-3),
    "m²": ("area", 1.0),
    "m": ("length", 1.0),
    "kN": ("force", 1.0),
}
_MEASURE = re.compile(r'"[^"]*"|(?<![\w.])(\d[\d,]*\.?\d*(?:e[-+]\d+)?) (mm|m²|m|kN)(?![\w/·])')
#: Less than this of a quantity, in the model's own units, is round-off.
ROUND_OFF = {"force": NO_FORCE, "moment": NO_FORCE, "length": NO_LENGTH, "detail": NO_LENGTH}
_FORCES = "force", "moment"
#: The architect's scales, and then the engineer's.
_IMPERIAL = 1, 2, 4, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 240, 360, 480, 600, 720, 960, 1200


class Units(NamedTuple):
    """The symbols to show lengths and forces in. Models are in metres and kilonewtons."""

    length: str = "m"
    force: str = "kN"

    @classmethod
    def named(cls, name: str) -> Units:
        """From "metric", "imperial", or the symbols of a length and a force, as in "mm,N"."""
        length, _, force = name.replace(" ", "").partition(",")
        found = {"metric": METRIC, "imperial": IMPERIAL}.get(name.lower(), cls(length, force))
        if found.length not in _METRES or found.force not in _KILONEWTONS:
            raise InputError(
                f"The units {name[:40]!r} are not known. Give metric, imperial, or a length "
                f"({', '.join(_METRES)}) and a force ({', '.join(_KILONEWTONS)}), as in mm,N."
            )
        return found

    @property
    def is_imperial(self) -> bool:
        return self.length == "ft"

    def size(self, quantity: Quantity) -> float:
        """The unit of a quantity, in the model's own."""
        if self.length not in _METRES or self.force not in _KILONEWTONS:
            raise InputError(
                f"A picture shows lengths in one of {', '.join(_METRES)}, and forces in one of "
                f"{', '.join(_KILONEWTONS)}; not in {self.length} and {self.force}."
            )
        if quantity in _OTHERS:
            return _OTHERS[quantity][self.is_imperial][1]
        length, force = _METRES[self.length], _KILONEWTONS[self.force]
        return {"length": length, "force": force, "moment": force * length, "ratio": 1.0}[quantity]

    def symbol(self, quantity: Quantity) -> str:
        if quantity in _OTHERS:
            return _OTHERS[quantity][self.is_imperial][0]
        symbols = {"length": self.length, "force": self.force, "ratio": ""}
        return symbols.get(quantity, f"{self.force}·{self.length}")

    def figure(self, value: float, quantity: Quantity, digits: int = 4, largest: float = 0) -> str:
        """A value in these units, without their symbol, and no finer than suits the `largest`."""
        size = self.size(quantity)
        if abs(value) < ROUND_OFF.get(quantity, 1e-9):
            return "0"
        return number(beside(value / size, largest / size, digits), digits)

    def fitted(self, largest: float, quantity: Quantity) -> Units:
        """With the smaller unit of force, if the `largest` is a force or a moment that needs it."""
        if quantity not in _FORCES or largest < NO_FORCE:
            return self
        return self._replace(force=fitting_unit(largest / self.size(quantity), self.force)[0])

    def measure(self, value: float, quantity: Quantity, digits: int = 4, largest: float = 0) -> str:
        """A value with its symbol. A small force takes a smaller unit, if the `largest` does."""
        shown = self.fitted(max(abs(value), largest), quantity)
        return f"{shown.figure(value, quantity, digits, largest)} {shown.symbol(quantity)}".strip()

    def reworded(self, message: str) -> str:
        """A solver's sentence, with its measures in these units. Names in quotes are left alone."""

        def convert(found: re.Match[str]) -> str:
            if found[1] is None or self.symbol(_WORDED[found[2]][0]) == found[2]:
                return found[0]
            quantity, size = _WORDED[found[2]]
            return self.measure(float(found[1].replace(",", "")) * size, quantity, 3)

        return _MEASURE.sub(convert, message)

    def figures(self, values: Floats, quantity: Quantity, digits: int = 4) -> list[str]:
        """Forces and moments are no finer than suits the largest of them."""
        distinct, which = np.unique(values, return_inverse=True)
        sizes = np.abs(distinct[np.isfinite(distinct)])
        largest = float(sizes.max(initial=0.0)) * (quantity in _FORCES)
        words = [self.figure(value, quantity, digits, largest) for value in distinct.tolist()]
        return [words[at] for at in which.tolist()]

    def dimension(self, metres: float) -> str:
        """A length as on a dimension line: to the millimetre, or in feet and inches."""
        size = metres / self.size("length")
        if self.length == "ft":
            return _feet_and_inches(size)
        if abs(metres) < 0.1:
            return number(size, 3)
        return f"{size:.0f}" if self.length == "mm" else f"{size:.3f}".rstrip("0").rstrip(".")

    def area(self, square_metres: float) -> str:
        if self.length == "ft":
            return f"{square_metres / _FOOT**2:.1f} ft²"
        return f"{square_metres:.2f} m²"

    def displacement(self, metres: float) -> str:
        metres *= abs(metres) >= NO_LENGTH
        if self.length == "ft":
            return f"{number(12 * metres / _FOOT, 3)} in"
        return f"{number(1000 * metres, 3)} mm"

    @property
    def statement(self) -> str:
        return f"Lengths are in {self.length}, and forces in {self.force}."

    def scale(
        self, most: float, quantity: Quantity = "length", steps: Sequence[float] = FINE
    ) -> float:
        """The largest round scale of at `most` so many pixels to a metre or a kilonewton."""
        if quantity != "length":
            span = self._paper[0] * PIXELS_PER_METRE / self.size(quantity)
            return span / round_up(span / most, steps)
        least = PIXELS_PER_METRE / most
        if self.length == "ft" and least > 1:
            ratio = next((each for each in _IMPERIAL if each >= least), None)
            return PIXELS_PER_METRE / (ratio or 12 * round_up(least / 12, steps))
        # Near full size, the steps between would give ratios such as 1:12.5.
        whole = [step for step in steps if least > 50 or step != 1.25]
        return PIXELS_PER_METRE / round_up(least, whole if least > 10 else COARSE)

    def scale_words(self, scale: float, quantity: Quantity = "length") -> str:
        """A scale of so many pixels to a metre or a kilonewton, as a drawing states it."""
        if quantity != "length":
            span, name = self._paper
            size = number(span * PIXELS_PER_METRE / scale / self.size(quantity))
            return f"Scale {size} {self.symbol(quantity)} to {name}"
        ratio = PIXELS_PER_METRE / scale
        words = f"Scale 1:{number(ratio)}" if ratio > 0.999 else f"Scale {number(1 / ratio)}:1"
        if self.length != "ft" or ratio < 1.5:
            return words
        if ratio > 200:
            return f"{words} (1\" = {number(ratio / 12)}')"
        return f'{words} ({_mixed(Fraction(12, round(ratio)))}" = 1\'-0")'

    @property
    def _paper(self) -> tuple[float, str]:
        """The length of paper that a scale of forces is stated for."""
        return (_FOOT / 12, "1 in") if self.length == "ft" else (0.01, "10 mm")


METRIC, IMPERIAL = Units("m", "kN"), Units("ft", "kip")


def number(value: float, digits: int = 4) -> str:
    """So many digits, with no exponent in the everyday range."""
    plain = 10 ** (digits - 1) <= abs(value) < 1e9
    return f"{value:.0f}" if plain else f"{value + 0.0:.{digits}g}"


def _feet_and_inches(feet: float) -> str:
    sixteenths = round(abs(feet) * 192)
    if sixteenths < 16:
        return f'{number(12 * feet, 3)}"'
    whole, rest = divmod(sixteenths, 192)
    return "-" * (feet < 0) + f"{whole}'-{_mixed(Fraction(rest, 16), zero=True)}\""


def _mixed(value: Fraction, zero: bool = False) -> str:
    whole, part = divmod(value, 1)
    return " ".join([str(whole)] * bool(whole or zero) + [str(part)] * bool(part))
