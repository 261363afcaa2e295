"""The values of a sweep, and the names of its variants."""

from __future__ import annotations

import hashlib
import json
import math
import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from ..errors import InputError
from ..formats.toml_tables import Table

MAX_JOBS = 20_000
#: Bytes in a name. File systems allow 255, and Windows little more for a whole path.
_LONGEST = 120
_RANGE = "from", "to", "step", "count"


def check_count(count: float) -> None:
    if count > MAX_JOBS:
        raise InputError(f"This makes more than {MAX_JOBS:,} jobs. Sweep fewer values.")


def dotted(table: Mapping[str, Any], ranges: bool = False) -> Iterator[tuple[str, Any]]:
    """Nested tables as dotted keys and their values. With `ranges`, a range is a value."""
    for key, value in table.items():
        if isinstance(value, dict) and not (ranges and ("from" in value or "to" in value)):
            yield from ((f"{key}.{inner}", each) for inner, each in dotted(value, ranges))
        else:
            yield key, value


def values_of(key: str, given: Any) -> list[Any]:
    """A list as it stands, or a range with both its ends."""
    if isinstance(given, list) and given:
        return given
    if not isinstance(given, dict):
        raise InputError(
            f'Sweep "{key}" over a list of values, or as in {{ from = 1, to = 2, step = 0.5 }}.'
        )
    table = Table(given, f'The range of "{key}"', *_RANGE)
    by = table.one_of("step", "count")
    numbers = [table.get(name, int if name == "count" else float) for name in ("from", "to", by)]
    if not all(abs(number) < math.inf for number in numbers):
        raise InputError(f'The range of "{key}" needs finite numbers.')
    # In decimals, three steps of 0.1 make 0.3 and reach the end.
    first, last, amount = (Decimal(repr(number)) for number in numbers)
    if by == "count" and amount < 2:
        raise InputError(f'The range of "{key}" needs a count of 2 or more.')
    if by == "step" and (not amount or (last - first) / amount < 0):
        raise InputError(f'The step of "{key}" must lead from {first} to {last}.')
    count = int(amount if by == "count" else (last - first) / amount + 1)
    check_count(count)
    step = (last - first) / (count - 1) if by == "count" else amount
    values = (float(f"{first + step * at:.15g}") for at in range(count))
    return [int(value) if value.is_integer() and abs(value) < 1e15 else value for value in values]


def spelled(value: Any) -> str:
    """A value as a job file gives it, less the quotes."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)


def label(key: str, value: Any) -> str:
    """A swept value's part of a file name. It does not depend on the sweep's other values."""
    text = f"{key.removeprefix('set.')}={spelled(value)}"
    safe = re.sub(r"[^\w.=+-]+", "_", text).strip("_.")
    return f"_{text}" if safe == text else f"_{safe[:40]}~{_mark(text)}"


def fitted(name: str) -> str:
    data = name.encode(errors="replace")
    if len(data) <= _LONGEST:
        return name
    return f"{data[: _LONGEST - 9].decode(errors='ignore')}~{_mark(name)}"


def _mark(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:8]
