"""CSV schedules that state their units, and in which a user's names stay text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import product, zip_longest
from typing import Any

import numpy as np

from ..arrays import sum_by
from ..frame import Frame
from .layers import faults, printable, warning
from .marks import each_mark
from .picture.units import METRIC, Quantity, Units

#: What a column measures, by its heading without a member's end and an axis.
_QUANTITIES: dict[str, Quantity] = {
    **dict.fromkeys(("length", "shortest", "longest", "level", "height", *"xyz"), "length"),
    **dict.fromkeys(("diameter", "wall", "thickness"), "detail"),
    **dict.fromkeys(("force", "reaction", "load"), "force"),
    **dict.fromkeys(("moment", "reaction_moment"), "moment"),
    "area": "area",
    "mass": "mass",
}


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


def dump_columns(columns: Mapping[str, Sequence[Any]], units: Units = METRIC) -> str:
    """A table in the model's units, with columns that name them.

    In other `units` each measure comes again after those, as in `length (ft)`. So a column has one
    meaning in every file.
    """
    measures = {name: kind for name in columns if (kind := _quantity(name))}
    count, more = max(map(len, columns.values())), dict[str, Sequence[Any]]()
    for kind in dict.fromkeys("length" if each == "detail" else each for each in measures.values()):
        more[f"{kind}_unit"] = [METRIC.symbol(kind).replace("·", " ").replace("²", "2")] * count
    for name, kind in measures.items() if units != METRIC else ():
        size, symbol = units.size(kind), units.symbol(kind).replace("·", " ").replace("²", "2")
        if size != 1:
            more[f"{name} ({symbol})"] = [x if x is None else x / size for x in columns[name]]
    if units.is_imperial and "length" in columns:
        lengths = columns["length"]
        more["length (ft-in)"] = [x if x is None else units.dimension(x) for x in lengths]
    return dump_rows([*columns, *more], zip_longest(*columns.values(), *more.values()))


def _quantity(heading: str) -> Quantity | None:
    if heading.startswith("force in "):
        return "force"
    return _QUANTITIES.get(re.sub("^(from|to)_|_[xyz]$", "", heading))


def dump_members(
    frame: Frame, units: Units = METRIC, /, *, sections: Sequence[str] = (), **more: Any
) -> str:
    """A row for each member, and a column for each of `more`: one value, one each, or None.

    Then come its mark, which goes by its length and its one of any `sections`, and its two nodes.
    """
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
    columns["mark"] = each_mark(frame, sections)
    cells = {
        name: () if values is None else np.broadcast_to(values, frame.lengths.shape).tolist()
        for name, values in columns.items()
    }
    return dump_columns(cells | _node_columns(frame), units)


def _node_columns(frame: Frame) -> dict[str, list[Any]]:
    """Each end's place; and each node's reaction in the first row that has it, so they add up."""
    columns: dict[str, list[Any]] = {}
    ends, external = ("from", "to"), frame.external
    for end, nodes in zip(ends, frame.members.T, strict=True):
        columns |= {f"{end}_{a}": frame.nodes[nodes, k].tolist() for k, a in enumerate("xyz")}
    held = ~external.is_load
    parts = np.hstack([external.vectors, external.moments])[held]
    reactions = sum_by(external.nodes[held], parts, len(frame.nodes))
    nodes, firsts = np.unique(frame.members, return_index=True)
    given = np.zeros(frame.members.shape, bool)
    given.flat[firsts] = np.isin(nodes, external.nodes[held])
    kinds = ["reaction"] * bool(held.any()) + ["reaction_moment"] * bool(parts[:, 3:].any())
    for (at, kind), (side, end) in product(enumerate(kinds), enumerate(ends)):
        for k, axis in enumerate("xyz", 3 * at):
            values: Any = reactions[frame.members[:, side], k].astype(object)
            values[~given[:, side]] = None
            columns[f"{end}_{kind}_{axis}"] = values.tolist()
    return columns
