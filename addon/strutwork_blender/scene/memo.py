"""Remembers what was worked out from an object, so that a redraw does not work it out again.

Nothing here is the only copy of anything. It is all forgotten on undo and on loading a file.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any, TypeVar

import bpy

T = TypeVar("T")

_values: dict[tuple[int, str], tuple[object, Any]] = {}
_edits: Counter[int] = Counter()
_ANY = 0


def remembered(obj: Any, slot: str, key: object, compute: Callable[[], T]) -> T:
    """The last result of `compute` for this object and slot, if `key` is still equal."""
    place = obj.as_pointer(), slot
    if place not in _values or _values[place][0] != key:
        _values[place] = key, compute()
    return _values[place][1]


def last(obj: Any, slot: str) -> Any:
    """What was last remembered there, or None."""
    return _values.get((obj.as_pointer(), slot), (None, None))[1]


def edits(obj: Any = None) -> int:
    """A number that changes with the object's geometry; without an object, with anything."""
    return _edits[_ANY if obj is None else obj.as_pointer()]


@bpy.app.handlers.persistent
def _count(scene: Any, depsgraph: Any) -> None:
    _edits[_ANY] += 1
    for update in depsgraph.updates:
        if update.is_updated_geometry:
            _edits[update.id.original.as_pointer()] += 1


@bpy.app.handlers.persistent
def _forget(*_: Any) -> None:
    _values.clear()
    _edits.clear()


def _hooks() -> list[tuple[Any, Any]]:
    on = bpy.app.handlers
    forgetting = on.load_post, on.undo_post, on.redo_post
    counting = on.depsgraph_update_post, on.frame_change_post
    return [(each, _count) for each in counting] + [(each, _forget) for each in forgetting]


def register() -> None:
    for handlers, handler in _hooks():
        handlers.append(handler)


def unregister() -> None:
    for handlers, handler in _hooks():
        handlers.remove(handler)
    _forget()
