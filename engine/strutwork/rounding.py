"""Round numbers, and how much of a small force is worth showing to a reader."""

from __future__ import annotations

import math
from collections.abc import Sequence

#: Times a power of ten: the commonest scales, and all that a scale rule has.
COARSE, FINE = (1, 2, 5), (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 7.5)
#: Less than so many kN, or kN·m, is round-off in any structure: it is the weight of half a gram.
#: So is a length of less than so many metres.
NO_FORCE, NO_LENGTH = 5e-6, 5e-7
#: A force of less than this share of the largest beside it reads 0.
NEGLIGIBLE = 1e-4
#: The unit that stands in for each where the figure would be under a tenth, and how many make one.
_SMALLER = {"MN": ("kN", 1000), "kN": ("N", 1000), "tf": ("kgf", 1000), "kip": ("lbf", 1000)}


def round_up(value: float, steps: Sequence[float] = COARSE) -> float:
    """The least of the `steps` times a power of ten that is no smaller than a positive value."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (*steps, 10) if step * power >= value * (1 - 1e-9))


def round_down(value: float) -> float:
    """The most of 1, 2 or 5 times a power of ten that is no larger than a positive value."""
    return 1 / round_up(1 / value)


def negligible(largest: float) -> float:
    """Less than this reads 0 beside the `largest`. Beside 1 or more, it is at least 0.005."""
    return max(NEGLIGIBLE * largest, 0.005 * (largest >= 1))


def beside(value: float, largest: float, digits: int) -> float:
    """A value with no finer a step than suits the `largest`, which is shown to so many `digits`.

    It has one decimal more than that at most. Both are in the unit that they are shown in.
    """
    if not 0 < largest < math.inf or not math.isfinite(value):
        return value
    if abs(value) < negligible(largest):
        return 0.0
    power = math.floor(math.log10(largest))
    decimals = digits - power if power > 0 else digits - power - 1
    # What has all its digits within that step is left alone, and not rounded twice.
    whole = digits - 1 - math.floor(math.log10(abs(value))) <= decimals
    return value if whole else round(value, max(decimals, 0))


def fitting_unit(size: float, symbol: str) -> tuple[str, float]:
    """The unit for a force of `size` in the unit `symbol`, and how many of it make one of those."""
    times = 1.0
    while 0 < abs(size) * times < 0.09995 and symbol in _SMALLER:
        symbol, more = _SMALLER[symbol]
        times *= more
    return symbol, times


def residual_words(residual: float) -> str:
    """A share by which a balance is missed, with no digits where they would be round-off."""
    return "under a billionth" if residual < 1e-9 else f"{residual:.2g}"
