"""Keeps a model on its own object, as ID properties, which hold doubles and survive everything.

A record is a dictionary of numbers, text, flat arrays, objects and such dictionaries. It has a
`kind` and a `version`. Nothing in it is ever run.
"""

from __future__ import annotations

import secrets
from collections.abc import Mapping
from typing import Any

import bpy
import numpy as np

from strutwork import InputError

# The underscore keeps Blender's Custom Properties panel from listing it.
KEY = "_strutwork"
_MAX_DEPTH = 8


def kind_of(obj: Any) -> str:
    """The kind of the object's model; empty if it has none."""
    return str(peek(obj, "kind") or "")


def peek(obj: Any, field: str) -> Any:
    """One field of the object's record, or None, without reading the rest."""
    stored: Any = None if obj is None else obj.get(KEY)
    return _plain(stored.get(field), 1) if hasattr(stored, "get") else None


def revision(obj: Any) -> str:
    """Text that changes whenever the record is written: a key for `memo`."""
    return f"{peek(obj, 'version')} {peek(obj, 'revision')}"


def read(obj: Any) -> dict[str, Any]:
    """A copy of the object's record."""
    return _plain(obj[KEY], 0)


def is_linked(obj: Any) -> bool:
    return bool(obj.library or obj.override_library or obj.data.library)


def check_local(obj: Any) -> None:
    if is_linked(obj):
        raise InputError(f'"{obj.name}" is linked from another file. Make it local first.')


def check_no_shape_keys(obj: Any) -> None:
    if getattr(obj.data, "shape_keys", None):
        raise InputError(
            f'"{obj.name}" has shape keys, which would hide the change. Apply or remove them first.'
        )


def check_object_mode(obj: Any) -> None:
    """Every other mode keeps a copy of the mesh, which a new one would put out of step."""
    if obj.mode != "OBJECT" or obj.data.is_editmode:
        mode = "Edit" if obj.data.is_editmode else obj.mode.replace("_", " ").title()
        raise InputError(f'Leave {mode} Mode to change "{obj.name}".')


def check_writable(obj: Any, version: int) -> None:
    """Refuse another file's object, a model of a later `version`, and one under shape keys."""
    check_local(obj)
    if is_newer(obj, version):
        raise InputError(f'"{obj.name}" is from a newer Strutwork. Update Strutwork to change it.')
    if kind_of(obj):
        check_no_shape_keys(obj)


def is_newer(obj: Any, version: int) -> bool:
    stored = peek(obj, "version")
    return isinstance(stored, int) and stored > version


def write(obj: Any, record: Mapping[str, Any]) -> None:
    """Replace the object's record. Its new `revision` tells caches that it has changed."""
    check_writable(obj, record["version"])
    stored = _storable(record)
    obj.pop(KEY, None)
    obj[KEY] = stored
    renew(obj)
    obj.update_tag()


def renew(obj: Any) -> None:
    """Give the record a revision of its own. A duplicate starts with its original's."""
    obj[KEY]["revision"] = secrets.token_hex(8)


def _storable(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _storable(each) for key, each in value.items() if each is not None}
    if isinstance(value, np.ndarray):
        return np.ascontiguousarray(value, np.float64 if value.dtype.kind == "f" else np.int32)
    return value.item() if isinstance(value, np.generic) else value


def _plain(value: Any, depth: int) -> Any:
    if isinstance(value, bpy.types.ID):
        return value
    if hasattr(value, "typecode"):
        return np.array(value)
    if hasattr(value, "keys"):
        if depth > _MAX_DEPTH:
            return None
        return {key: _plain(each, depth + 1) for key, each in value.items()}
    return value if isinstance(value, (int, float, str)) else None
