"""Keeps the goals' settings through an undo that lands in Edit Mode.

Such an undo, and the one before a change in the redo panel, restores the mesh as it was, but the
object as it was before Edit Mode began. A goal set since would keep its layer and lose the rest.
"""

from __future__ import annotations

from typing import Any

import bpy

from ..scene import storage
from .goals import GoalProperties

_FIELDS = "name", "layer", "version", *GoalProperties.__annotations__
#: By `session_uid` or name of the object: each goal's fields, and the name of its target.
_before: dict[Any, list[tuple[dict[str, Any], str]]] = {}


def _key(obj: Any) -> Any:
    return getattr(obj, "session_uid", obj.name_full)


@bpy.app.handlers.persistent
def _note(*_: Any) -> None:
    _before.clear()
    for obj in bpy.data.objects:
        # Asking an object for its settings would give it some.
        if obj.type == "MESH" and obj.is_property_set("strutwork_polyhedral"):
            _before[_key(obj)] = [
                ({name: getattr(goal, name) for name in _FIELDS}, getattr(goal.target, "name", ""))
                for goal in obj.strutwork_polyhedral.goals
            ]


@bpy.app.handlers.persistent
def _restore(*_: Any) -> None:
    for obj in bpy.data.objects:
        if _before.get(_key(obj)) and obj.data.is_editmode and not storage.is_linked(obj):
            goals = obj.strutwork_polyhedral.goals
            for values, target in _before[_key(obj)]:
                same = [goal for goal in goals if goal.layer == values["layer"]]
                goal = same[0] if same else goals.add()
                for name, value in (values | {"target": bpy.data.objects.get(target)}).items():
                    setattr(goal, name, value)
    _before.clear()


HOOKS = [
    (bpy.app.handlers.undo_pre, _note),
    (bpy.app.handlers.redo_pre, _note),
    (bpy.app.handlers.undo_post, _restore),
    (bpy.app.handlers.redo_post, _restore),
]
