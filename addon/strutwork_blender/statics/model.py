"""Keeps a sketch on its object, as its construction plan."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from strutwork import InputError
from strutwork.statics import Diagrams, Sketch, dumps, loads

from ..scene import storage
from ..scene.frames import write_frame
from ..scene.memo import remembered
from ..scene.meshes import new_object, own_mesh
from ..scene.selection import select_only
from ..scene.units import as_typed
from .figure import Layout

KIND, VERSION = "statics.sketch", 1

#: The last few sketches by their plans, so that an undo need not replay one.
_recent: dict[str, Sketch] = {}


@dataclass
class Live:
    """What a tool is showing: never stored, and gone with the next change."""

    #: During a drag: the part of the diagrams that stays, and the part that moves.
    preview: tuple[Diagrams, Diagrams] | None = None
    hovered: str = ""
    chosen: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Shown:
    sketch: Sketch
    diagrams: Diagrams
    live: Live = field(default_factory=Live)


def is_sketch(obj: Any) -> bool:
    return storage.kind_of(obj) == KIND and obj.type == "MESH"


def shown(obj: Any) -> Shown | str:
    """The object's sketch, not to be changed; or why it cannot be read."""

    def load() -> Shown | str:
        plan = storage.peek(obj, "plan")
        if storage.is_newer(obj, VERSION):
            return f'"{obj.name}" is from a newer Strutwork. Update Strutwork to open it.'
        if not isinstance(plan, str):
            return f'"{obj.name}" has lost its construction plan.'
        try:
            sketch = _recent.get(plan) or loads(plan)
        except InputError as error:
            return f'The plan of "{obj.name}" is damaged: {error}'
        return Shown(sketch, Diagrams.of(sketch))

    key = storage.peek(obj, "revision"), storage.peek(obj, "version")
    return remembered(obj, "statics", key, load)


def in_hand(context: Any) -> tuple[Any, Shown]:
    """The active object and its sketch."""
    obj = context.view_layer.objects.active
    if not is_sketch(obj):
        raise InputError("Select a sketch, or add one with Add > Strutwork > Plane Sketch.")
    found = shown(obj)
    if isinstance(found, str):
        raise InputError(found)
    return obj, found


def layout_of(obj: Any) -> Layout:
    chosen = obj.strutwork_statics
    x, y = map(as_typed, chosen.force_origin)
    return Layout((x, y), as_typed(chosen.force_scale), as_typed(chosen.divide))


def store(obj: Any, sketch: Sketch) -> None:
    """Save the plan, and make the mesh the rods, so that they show without the add-on too."""
    plan, frame = dumps(sketch), Diagrams.of(sketch).frame()
    storage.write(obj, {"kind": KIND, "version": VERSION, "plan": plan})
    write_frame(own_mesh(obj), frame, np.zeros(0, np.int64))
    _recent[plan] = sketch
    while len(_recent) > 8:
        del _recent[next(iter(_recent))]


@contextmanager
def editing(context: Any) -> Iterator[Sketch]:
    """A copy of the active sketch, which takes its place unless an error is raised."""
    obj, found = in_hand(context)
    storage.check_writable(obj, VERSION)
    if obj.mode != "OBJECT":
        raise InputError("Leave Edit Mode to change a sketch.")
    sketch = found.sketch.copy()
    yield sketch
    store(obj, sketch)


def create(context: Any, name: str, sketch: Sketch, plane: str = "XZ") -> Any:
    """A sketch's object at the 3D cursor, with the force diagram clear of the form diagram."""
    obj = new_object(name, context.collection)
    obj.location = context.scene.cursor.location
    quarter, space = np.pi / 2, context.space_data
    if plane == "VIEW" and space is not None and space.type == "VIEW_3D":
        obj.rotation_euler = space.region_3d.view_rotation.to_euler()
    elif plane == "CURSOR":
        obj.rotation_euler = context.scene.cursor.matrix.to_euler()
    elif plane != "XY":
        obj.rotation_euler = quarter, 0, quarter * (plane == "YZ")
    store(obj, sketch)
    drawn, chosen = Diagrams.of(sketch), obj.strutwork_statics
    if len(drawn.xy):
        fitted = Layout.fitted(drawn)
        chosen.force_origin, chosen.force_scale = fitted.origin, fitted.scale
        chosen.divide = fitted.divide
    select_only(context, [obj])
    return obj
