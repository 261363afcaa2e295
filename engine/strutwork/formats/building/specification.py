"""The TOML file of a building. Any number in it may be an expression of the sketch's variables."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from ...building import Buttress, Column, Masonry, Roof, RoofLoad, Scheme
from ...building.parts import MAX_COLUMNS, MAX_CORNERS, MAX_ROOFS
from ...building.plan import Plan
from ...errors import InputError
from ...frame import Frame
from ...lisp.infix import read_field
from ...walls import Building, Sketch, build, solve
from ...walls.values import Program, Values
from .. import read_design, read_frame
from ..files import read_text
from ..toml_tables import Table, read_toml

VERSION = 1
#: A roof's keys, by the kind of their values.
NUMBERS = (
    *("height", "rise", "depth", "overhang", "spacing", "size", "direction"),
    *("plan_load", "cladding", "snow", "wind"),
)
WORDS = "name", "kind", "on", "shape", "pattern", "joints", "bearings", "material", "series"
#: The keys that hold for the whole building.
SHARED = "masonry", "buttress", "floor_load", "ground"
_COLUMN = "foot", "branches", "fork", "base"


@dataclass(frozen=True, eq=False)
class Specification:
    """A building as written: the `sketch`, each roof's table and frame, and the `shared` keys."""

    sketch: Sketch
    roofs: Sequence[tuple[Mapping[str, Any], Frame | None]]
    shared: Mapping[str, Any]
    inputs: Sequence[Path] = ()

    def scheme(self, variables: Mapping[str, float] | None = None) -> Scheme:
        """The parts, with these values in place of the variables' own."""
        return scheme_of(build(solve(self.sketch, variables)), self.roofs, self.shared)


def load(path: Path) -> Specification:
    """Read a building. The paths in it are relative to the file."""
    document = read_toml(path)
    try:
        version = document.get("version", VERSION)
        if type(version) is not int or not 1 <= version <= VERSION:
            raise InputError(f"This Strutwork reads version {VERSION} only. Update Strutwork.")
        top, inputs = (
            Table(document, "The file", "version", "walls", "variables", "roof", *SHARED),
            [path],
        )

        def beside(name: str) -> Path:
            inputs.append(path.parent / name.replace("\\", "/"))
            return inputs[-1]

        text = read_text(beside(top.get("walls", str))) if "walls" in top else "(version 1)\n"
        more = _definitions(top.get("variables", object, {}))
        try:
            sketch = Sketch(text + more)
        except InputError as error:
            raise InputError(f"{inputs[-1].name}, {error}") from None
        if len(tables := top.each("roof")) > MAX_ROOFS:
            raise InputError(f"A building may have {MAX_ROOFS} roofs.")
        roofs = []
        for number, values in enumerate(tables, 1):
            table = _roof_table(values, f"Roof {number}")
            frame = _frame_in(beside(table.get("file", str))) if "file" in table else None
            named = {"name": "roof" if number == 1 else f"roof {number}", **values}
            if frame is not None and sketch.walls and named.get("kind", "frame") == "frame":
                named.setdefault("drawn_on", drawn_on(build(solve(sketch))))
            roofs.append(({key: each for key, each in named.items() if key != "file"}, frame))
        return Specification(sketch, roofs, {k: document[k] for k in SHARED if k in top}, inputs)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def drawn_on(walls: Building) -> dict[str, list[list[float]]]:
    """A roof's key of that name, for a frame that was made for these walls."""
    lines = Plan(walls, None).centre_lines()
    return {name: line.round(6).tolist() for name, line in lines.items()}


def _definitions(variables: Any) -> str:
    if not isinstance(variables, dict):
        raise InputError("[variables] must be a table.")
    table = Table(variables, "[variables]", *variables)
    for name in variables:
        if not re.fullmatch(r"[^\W\d]\w*(-\w+)*", name) or not abs(table.get(name, float)) < 1e12:
            raise InputError(
                f"In [variables], {name[:40]!r} needs a plain name and a finite number."
            )
    return "".join(f"\n(defvar {name} {table.get(name, float)!r})" for name in variables)


def _frame_in(path: Path) -> Frame:
    """Any workbench's JSON, or a grid's specification."""
    if path.suffix.lower() == ".toml":
        return read_design(path).grid.frame
    if path.suffix.lower() != ".json":
        raise InputError(
            f"{path.name}: a roof's file is a frame's .json or a grid's .toml. Write one with "
            "the command for this file, and -o frame.json."
        )
    return read_frame(path)


def _roof_table(values: Any, name: str) -> Table:
    more = "file", "rooms", "storey", "outline", "columns", "load", "tie", "drawn_on"
    return Table(values, name, *WORDS, *NUMBERS, *more, *_COLUMN)


class _Numbers:
    """Reads numbers and places, each of which may be an expression in quotes."""

    def __init__(self, values: Values) -> None:
        self._values, self._names = values, {*values.sketch.variables, *values.sketch.functions}

    def number(self, value: Any, where: str) -> float:
        if isinstance(value, str):
            try:
                value = self._values.evaluate(read_field(value, self._names))
            except InputError as error:
                reason = re.sub(r"^line \d+(, column \d+)?: ", "", str(error))
                raise InputError(f"{where}, {value[:60]!r}: {reason}") from None
        if type(value) not in (int, float) or not abs(value) < 1e12:
            raise InputError(f"{where} must be a finite number, or an expression in quotes.")
        return float(value)

    def some(self, table: Table, keys: Sequence[str]) -> dict[str, Any]:
        found = (key for key in keys if key in table)
        return {key: self.number(table.values[key], f'In {table.name}, "{key}"') for key in found}

    def place(self, value: Any, where: str) -> list[float]:
        if not isinstance(value, list) or len(value) != 2:
            raise InputError(f"{where} must be two numbers, as in [4, 2.5].")
        return [self.number(each, where) for each in value]


def scheme_of(
    walls: Building | None,
    roofs: Sequence[tuple[Mapping[str, Any], Frame | None]],
    shared: Mapping[str, Any],
) -> Scheme:
    """From tables as they are written. Their expressions use the variables of the `walls`."""
    read = _Numbers(Values(Program(Sketch()), {}) if walls is None else walls.solution.values)
    top, keys = Table(dict(shared), "The file", *SHARED), [each.name for each in fields(Masonry)]
    masonry = Masonry(**read.some(Table(top.get("masonry", object, {}), "[masonry]", *keys), keys))
    buttresses = []
    for number, values in enumerate(top.each("buttress"), 1):
        table = Table(
            values, f"Buttress {number}", "wall", *(keys := ["depth", "width", "spacing"])
        )
        buttresses.append(Buttress(table.get("wall", str), **read.some(table, keys)))
    made = [_roof(values, frame, read) for values, frame in roofs]
    return Scheme(walls, made, buttresses, masonry, **read.some(top, ("floor_load", "ground")))


def _load(values: Any, name: str, read: _Numbers) -> dict[str, Any]:
    table = Table(values, name, "at", "to", "force", "case", "in_plan", "halves")
    ends = ["at", *["to"] * ("to" in table)]
    found: dict[str, Any] = {k: read.place(table.get(k, object), f'{name}: "{k}"') for k in ends}
    found["force"] = [
        read.number(each, f'{name}: "force"') for each in table.get("force", list)[:4]
    ]
    found |= {key: table.get(key, bool, False) for key in ("in_plan", "halves")}
    return found | {"case": table.get("case", str, "")}


def _roof(values: Mapping[str, Any], frame: Frame | None, read: _Numbers) -> Roof:
    name = f'Roof "{str(values.get("name", "roof"))[:80]}"'
    table = _roof_table(dict(values), name)
    given = {key: table.get(key, str) for key in WORDS if key in table} | read.some(table, NUMBERS)
    given |= {"tie": table.get("tie", bool, None), "storey": table.get("storey", int, None)}
    for key in (key for key in ("rooms", "outline") if key in table):
        places = table.get(key, list)[: MAX_CORNERS + 1]
        given[key] = [read.place(each, f'In {name}, each place of "{key}"') for each in places]
    given["drawn_on"] = values.get("drawn_on")
    if frame is not None:
        given.setdefault("kind", "frame")
    columns = []
    for number, each in enumerate(table.get("columns", list, [])[: MAX_COLUMNS + 1], 1):
        usual = {key: values[key] for key in _COLUMN if key in table}
        own = each if isinstance(each, dict) else {"at": each}
        column = Table(usual | own, f"{name}, column {number}", "at", *_COLUMN)
        at = read.place(column.get("at", object), f"{column.name}: its place")
        kind = {
            "foot": column.get("foot", str, "clamped"),
            "branches": column.get("branches", int, 0),
        }
        columns.append((at, kind | read.some(column, ("fork", "base"))))
    listed = enumerate(table.each("load")[: MAX_COLUMNS + 1], 1)
    loads = [_load(each, f"{name}, load {number}", read) for number, each in listed]
    try:
        given |= {"columns": [Column(at, **more) for at, more in columns]}  # type: ignore[arg-type]
        return Roof(**given, frame=frame, loads=[RoofLoad(**each) for each in loads])
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
