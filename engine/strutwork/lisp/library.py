"""The functions that every Lisp expression may call. Angles are degrees and lengths metres."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import partial, reduce
from itertools import pairwise
from typing import Any

#: What one of each unit is worth. `(cm 90)` is 0.9.
LENGTH_UNITS = {
    "mm": 1e-3,
    "cm": 1e-2,
    "m": 1.0,
    "km": 1e3,
    "in": 0.0254,
    "ft": 0.3048,
    "yd": 0.9144,
}
UNITS = LENGTH_UNITS | {"deg": 1.0, "rad": 180 / math.pi}
CONSTANTS: dict[str, Any] = {"pi": math.pi, "t": True, "nil": ()}
MAX_LIST = 10_000

_QUARTERS = 1 + 0j, 1j, -1 + 0j, -1j


def heading(degrees: float) -> complex:
    """The unit vector at that angle from +X; exact at every quarter turn."""
    quarters, rest = divmod(degrees, 90)
    rest = math.radians(rest)
    return complex(math.cos(rest), math.sin(rest)) * _QUARTERS[int(quarters) % 4]


def is_true(value: Any) -> bool:
    """Everything is true but a failed comparison and the empty list."""
    return value is not False and value != ()


def _chain(compare: Callable[[Any, Any], bool], first: float, *rest: float) -> bool:
    return all(compare(a, b) for a, b in pairwise((first, *rest)))


def _in_unit(worth: float, value: float) -> float:
    # Rounding makes 90 cm the same number as 0.9.
    return float(f"{value * worth:.15g}")


def _list(*items: Any) -> tuple[Any, ...]:
    if len(items) > MAX_LIST:
        raise OverflowError
    return items


def _nth(index: float, items: tuple[Any, ...]) -> Any:
    if index < 0 or index % 1:
        raise IndexError
    return items[int(index)]


def _range(first: float, last: float | None = None) -> tuple[float, ...]:
    start, stop = (0.0, first) if last is None else (first, last)
    return _list(*(start + step for step in range(min(math.ceil(stop - start), MAX_LIST + 1))))


#: These take numbers only. A point counts as a number, so that rules can add and scale points.
ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": lambda *terms: reduce(operator.add, terms, 0.0),
    "*": lambda *factors: reduce(operator.mul, factors, 1.0),
    "-": lambda first, *rest: reduce(operator.sub, rest, first) if rest else -first,
    "/": lambda first, *rest: reduce(operator.truediv, rest, first) if rest else 1 / first,
    "mod": operator.mod,
    "abs": abs,
    "min": lambda *values: min(values),
    "max": lambda *values: max(values),
    "sqrt": math.sqrt,
    "expt": math.pow,
    "exp": math.exp,
    "log": math.log,
    "hypot": math.hypot,
    "floor": lambda x: float(math.floor(x)),
    "ceiling": lambda x: float(math.ceil(x)),
    "round": lambda x: float(round(x)),
    "sin": lambda x: heading(x).imag,
    "cos": lambda x: heading(x).real,
    "tan": lambda x: heading(x).imag / heading(x).real,
    "asin": lambda x: math.degrees(math.asin(x)),
    "acos": lambda x: math.degrees(math.acos(x)),
    "atan": lambda y, x=1.0: math.degrees(math.atan2(y, x)),
    "=": partial(_chain, operator.eq),
    "/=": lambda first, *rest: len({first, *rest}) > len(rest),
    "<": partial(_chain, operator.lt),
    "<=": partial(_chain, operator.le),
    ">": partial(_chain, operator.gt),
    ">=": partial(_chain, operator.ge),
    "range": _range,
    **{name: partial(_in_unit, worth) for name, worth in UNITS.items()},
}

LISTS: dict[str, Callable[..., Any]] = {
    "list": _list,
    "cons": lambda item, items: _list(item, *items),
    "append": lambda *lists: reduce(lambda a, b: _list(*a, *b), lists, ()),
    "first": lambda items: items[0],
    "car": lambda items: items[0],
    "rest": lambda items: items[1:],
    "cdr": lambda items: items[1:],
    "nth": _nth,
    "length": lambda items: float(len(items)),
    "reverse": lambda items: items[::-1],
    "null": lambda value: not is_true(value),
    "not": lambda value: not is_true(value),
}
