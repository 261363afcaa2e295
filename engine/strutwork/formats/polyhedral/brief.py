"""Reads a brief in TOML: the forces of a cell, or the size of a vault or a tree."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from ... import polyhedral
from ...errors import InputError
from ...polyhedral import ForceDiagram, Starter
from ..toml_tables import Table, read_toml

_SIZES: dict[str, type] = {"height": float, "plan_load": float}
#: The keys of each starter, with their kinds. The first is needed.
_STARTERS: dict[str, dict[str, type]] = {
    "vault": {"span": float, **_SIZES, "feet": int, "rings": int},
    "tree": {"slab": object, **_SIZES, "trunk": float, "branches": int, "levels": int},
}
VERSION, _MOST_SUBDIVISIONS = 1, 3


def read_brief(path: Path, force_scale: float = 1.0) -> tuple[ForceDiagram, tuple[str, ...]]:
    """The brief's diagram, in which a unit of area stands for `force_scale` kN, and its notes."""
    values = read_toml(path)
    try:
        if (version := values.pop("version", VERSION)) != VERSION or type(version) is not int:
            raise InputError(f"This Strutwork reads briefs of version {VERSION}. Update Strutwork.")
        brief = Table(values, "A brief", *_STARTERS, "load", "support", "subdivide")
        if not any(name in brief for name in _STARTERS):
            times = brief.get("subdivide", int, 0)
            if not 0 <= times <= _MOST_SUBDIVISIONS:
                raise InputError(f'"subdivide" must be from 0 to {_MOST_SUBDIVISIONS}.')
            starter = _cell(brief).drawn_at(force_scale)
            force = starter.force
            for _ in range(times):
                force = polyhedral.subdivide(force, cells=range(force.cell_count))
            return force, starter.notes
        if len(values) > 1:
            raise InputError("A brief has either [vault], or [tree], or loads and supports.")
        (name,) = values
        starter = _starter(name, Table(values[name], f"[{name}]", *_STARTERS[name]))
        return starter.drawn_at(force_scale).force, starter.notes
    except InputError as error:
        raise InputError(f"{path}: {error}") from error


def _starter(name: str, table: Table) -> Starter:
    kinds = _STARTERS[name]
    given = {key: table.get(key, kinds[key]) for key in (next(iter(kinds)), *table.values)}
    slab = given.get("slab", 0)
    if not _are_numbers(slab if isinstance(slab, list) else [slab]):
        raise InputError('In [tree], "slab" must be a width, or [length, width].')
    return getattr(polyhedral, name)(**given)


def _cell(brief: Table) -> Starter:
    loads, supports = (
        [Table(each, f"[[{name}]] {n}", *keys) for n, each in enumerate(brief.each(name), 1)]
        for name, keys in (("load", ["force"]), ("support", ["direction", "size"]))
    )
    return polyhedral.cell(
        [_vector(load, "force") for load in loads],
        [_vector(support, "direction") for support in supports],
        [support.get("size", float, None) for support in supports],
    )


def _vector(table: Table, key: str) -> list[float]:
    values = table.get(key, list)
    if len(values) != 3 or not _are_numbers(values):
        raise InputError(f'In {table.name}, "{key}" must be three numbers: [x, y, z].')
    return values


def _are_numbers(values: list[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)
