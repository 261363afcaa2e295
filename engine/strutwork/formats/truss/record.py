"""A truss as a record of numbers and flat arrays, for a .blend file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...arrays import norm
from ...errors import InputError
from ...truss import Plane, Truss
from ...truss.model import MAX_NUMBER, REACTION, UNMARKED

KIND, VERSION = "truss.drawing", 1


def to_record(truss: Truss) -> dict[str, Any]:
    is_set = ~np.isnan(truss.values)
    return {
        "kind": KIND,
        "version": VERSION,
        "nodes": truss.nodes.ravel(),
        "bars": truss.bars.ravel(),
        "at": truss.at,
        "directions": truss.directions.ravel(),
        "reaches": truss.reaches,
        "roles": truss.roles,
        "set": np.flatnonzero(is_set),
        "values": truss.values[is_set],
        "assumed": np.flatnonzero(truss.assumed),
        "plane": np.append(truss.plane.origin, truss.plane.axes),
        "usual": float(truss.usual),
        "anchor": truss.anchor,
    }


def from_record(record: Mapping[str, Any]) -> Truss:
    """The truss in a record, which may come from a stranger's file."""

    def field(name: str, kind: type, *shape: int) -> Any:
        array = np.array(record[name], np.float64).reshape(shape)
        if not (np.abs(array) <= 1e3 * MAX_NUMBER).all():
            raise ValueError(name)
        return array.astype(kind)

    try:
        bars, at, plane = (
            field("bars", int, -1, 2),
            field("at", int, -1),
            field("plane", float, 3, 3),
        )
        directions, roles = field("directions", float, len(at), 2), field("roles", int, len(at))
        values, chosen = np.full(len(bars) + len(at), np.nan), field("set", int, -1)
        values[chosen] = field("values", float, len(chosen))
        assumed = np.isin(np.arange(len(values)), field("assumed", int, -1)) & ~np.isnan(values)
        reaches = field("reaches", float, len(at))
        if not (
            np.allclose(norm(directions), 1)
            and np.allclose(plane[1:] @ plane[1:].T, np.eye(2))
            and ((roles >= UNMARKED) & (roles <= REACTION) & (reaches != 0)).all()
        ):
            raise ValueError("directions")
        return Truss(
            field("nodes", float, -1, 2),
            bars,
            at,
            directions,
            reaches,
            roles,
            values,
            assumed,
            Plane(plane[0], plane[1:]),
            float(field("usual", float)),
            field("anchor", float, 2),
        )
    except (TypeError, LookupError, ValueError) as error:
        raise InputError("The stored truss is damaged. Make it again from its mesh.") from error
