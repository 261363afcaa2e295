"""CSV schedules in which a user's names stay text."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from ..frame import Frame
from .layers import faults, printable, warning


def dump_rows(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> str:
    """None is an empty cell. With letters beyond ASCII, a byte-order mark tells Excel of UTF-8."""
    stream = io.StringIO()
    table = csv.writer(stream, lineterminator="\n")
    table.writerow(header)
    table.writerows(map(_cell, row) for row in rows)
    text = stream.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def _cell(value: Any) -> Any:
    if isinstance(value, float):
        return f"{value:.10g}"
    if isinstance(value, str):
        # A spreadsheet would take these for formulas.
        return "'" * value.lstrip().startswith(("=", "+", "-", "@")) + printable(value)
    return value


def dump_members(frame: Frame, **more: Any) -> str:
    """A row for each member, and a column for each of `more`: one value, one each, or None."""
    columns = {
        "member": np.arange(len(frame.members)),
        "from": frame.members[:, 0],
        "to": frame.members[:, 1],
        "length": frame.lengths,
        "force": frame.forces,
        **more,
    }
    names = frame.report.get("member_names")
    if isinstance(names, list) and len(names) == len(frame.members):
        columns["name"] = [str(name) for name in names]
    if warning(frame):
        columns["status"] = np.where(faults(frame), "at fault", "not solved")
    cells = (
        () if values is None else np.broadcast_to(values, frame.lengths.shape).tolist()
        for values in columns.values()
    )
    return dump_rows(list(columns), zip_longest(*cells))
