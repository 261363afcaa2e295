"""Checks the array fields of a frame's frozen records."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from ..errors import InputError, counted


def coerce(
    record: object, name: str, label: str, kind: type, columns: int | tuple[int, ...] | None = None
) -> Any:
    """Replace a frozen record's field by a checked, read-only array of its own."""
    tail = () if columns is None else (columns,) if isinstance(columns, int) else columns
    allowed = {float: "fiu", int: "iu", bool: "b"}[kind]
    try:
        given = np.asarray(getattr(record, name))
    except ValueError:
        given = np.asarray(None)
    if given.shape == (0,):
        given = np.zeros((0, *tail), kind)
    # Many programs write every number with a point.
    if kind is int and given.dtype.kind == "f" and (np.abs(given) < 2**53).all():
        given = given.astype(np.int64) if (given == np.round(given)).all() else given
    if given.ndim == 0 or given.shape[1:] != tail or given.dtype.kind not in allowed:
        what = {float: "number", int: "whole number", bool: "truth value"}[kind]
        raise InputError(f"Each {label} must be {counted(math.prod(tail), what)}.")
    array: Any = given.astype(np.int64 if kind is int else kind)
    if kind is float and not np.isfinite(array).all():
        bad = np.argwhere(~np.isfinite(array))
        raise InputError(f"{label.capitalize()} {bad[0, 0]} is not finite.")
    array.flags.writeable = False
    object.__setattr__(record, name, array)
    return array


def coerce_optional(
    record: object, name: str, label: str, kind: type, columns: int | None, count: int
) -> Any:
    """As `coerce`, for a field with `count` rows that is all zero if it is left empty."""
    given = getattr(record, name)
    # `dataclasses.replace` hands on the zeros of a record that may have had another length.
    tail = () if columns is None else (columns,)
    blank = isinstance(given, np.ndarray) and given.shape[1:] == tail and not given.any()
    if blank or not len(array := coerce(record, name, label, kind, columns)):
        array = np.zeros((count, *tail), kind)
    elif len(array) != count:
        raise InputError(f"Give each {label}, or none of them: {count:,}, not {len(array):,}.")
    array.flags.writeable = False
    object.__setattr__(record, name, array)
    return array
