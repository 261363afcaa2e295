"""Keeps a sketch on its object, and the object's mesh in step with it.

A sketch is in metres, in its object's own frame. The engine is imported when first needed.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import bpy
import numpy as np

from strutwork import InputError, Polygons
from strutwork.arrays import Floats

from ..scene import memo, storage
from ..scene.meshes import new_object, own_mesh, read_polygons, write_attribute, write_polygons
from ..scene.selection import select_only
from ..scene.sources import stamp, world_matrix
from ..scene.units import Units

if TYPE_CHECKING:
    from strutwork.walls import Building, Draft, Solution

SKETCH, BLANK = "walls.sketch", "(version 1)\n"

#: What a drag is showing in place of an object's stored sketch, by the object's pointer.
previews: dict[int, Building] = {}


def is_sketch(obj: Any) -> bool:
    return storage.kind_of(obj) == SKETCH and obj.type == "MESH"


def in_hand(context: Any) -> Any:
    """The active object, if it is a sketch that can be seen."""
    obj = context.view_layer.objects.active
    return obj if is_sketch(obj) and obj.visible_get() else None


def shown(obj: Any) -> Building | InputError:
    """The object's building, or why it cannot be read."""

    def read() -> Building | InputError:
        from strutwork.formats.walls.files import load_record
        from strutwork.walls import build

        try:
            building = build(solved(*load_record(storage.read(obj))))
            # Openings are worked out on demand, and must not first fail in a redraw.
            _ = building.openings
            return building
        except InputError as error:
            return error

    preview = previews.get(obj.as_pointer())
    return preview or memo.remembered(obj, "walls", storage.revision(obj), read)


def load(obj: Any) -> Building:
    found = shown(obj)
    if isinstance(found, InputError):
        raise InputError(str(found))
    return found


def solved(text: str, last_good: dict[str, list[float]] | None = None) -> Solution:
    from strutwork.walls import solve

    return solve(text, last_good=last_good or None)


def draft_of(obj: Any, settle: bool = True) -> Draft:
    """Edits to the object's sketch, or to a blank one."""
    from strutwork.walls import Draft

    return Draft(solved(BLANK) if obj is None else load(obj).solution, settle=settle)


def frame(obj: Any, scene: Any) -> Floats:
    """The (4, 4) matrix from the sketch's metres to the world. A new sketch has its axes."""
    metres = storage.peek(obj, "metres")
    if not isinstance(metres, float) or not 1e-12 < metres < 1e12:
        metres = Units.of(scene).metres
    return (np.eye(4) if obj is None else world_matrix(obj)) @ np.diag([*[1 / metres] * 3, 1])


def check_writable(obj: Any) -> None:
    from strutwork.formats.walls.files import VERSION

    storage.check_writable(obj, VERSION)
    storage.check_object_mode(obj)


def edited_by_hand(obj: Any) -> bool:
    """Whether the mesh is no longer the one that was made of the sketch."""
    made, key = storage.peek(obj, "stamp"), (memo.edits(obj), storage.revision(obj))
    if made is None or obj.as_pointer() in previews:
        return False
    return memo.remembered(obj, "by hand", key, lambda: stamp(read_polygons(obj.data)) != made)


def show(scene: Any, obj: Any, building: Building) -> None:
    write_mesh(scene, own_mesh(obj), building)


def write_mesh(scene: Any, mesh: Any, building: Building) -> None:
    """Make the mesh the building's faces. Slabs have the face attribute `floor`."""
    from strutwork.formats.walls.files import all_faces

    faces = all_faces(building)
    write_polygons(
        mesh, Polygons(faces.points / Units.of(scene).metres, faces.corners, faces.starts)
    )
    floor = np.arange(len(faces)) >= len(building.walls)
    write_attribute(mesh, "floor", "FACE", floor)
    if len(mesh.materials) > 1:
        mesh.polygons.foreach_set("material_index", floor.astype(np.int32))


def commit(context: Any, obj: Any, draft: Draft) -> Any:
    """Solve and store a draft, on a new object if `obj` is None. A conflict moves no joint."""
    text, last_good = draft.text(), {name: point.tolist() for name, point in draft.points.items()}
    return store(context, obj, text, solved(text, last_good))


def store(
    context: Any, obj: Any, text: str, solution: Solution, building: Building | None = None
) -> Any:
    """Nothing is changed unless all of it can be. The solution's `building` may be made already."""
    from strutwork.formats.walls.files import all_faces, sketch_record
    from strutwork.walls import build

    building = building or build(solution)
    all_faces(building)
    if obj is None:
        obj = new_object("Walls", context.collection)
        select_only(context, [obj])
    check_writable(obj)
    chosen, before = obj.strutwork_walls, storage.peek(obj, "text")
    show(context.scene, obj, building)
    record = sketch_record(text, solution.joints)
    made = {"metres": Units.of(context.scene).metres, "stamp": stamp(read_polygons(obj.data))}
    storage.write(obj, record | made)
    memo.remembered(obj, "walls", storage.revision(obj), lambda: building)
    _keep_text_apart(obj)
    # A text with changes that are not yet applied is the user's, and is left alone.
    if chosen.text is not None and before != text and chosen.text.as_string() == before:
        chosen.text.from_string(text)
    names = list(solution.sketch.variables)
    if [each.name for each in chosen.variables] != names:
        chosen.variables.clear()
        for name in names:
            chosen.variables.add().name = name
    return obj


def _keep_text_apart(obj: Any) -> None:
    """A duplicate starts out with its original's text. It stays with the one that changes first."""
    chosen = obj.strutwork_walls
    if chosen.text is not None and chosen.text.library:
        chosen.text = None
    if chosen.text is not None:
        for other in filter(is_sketch, bpy.data.objects):
            if other != obj and other.strutwork_walls.text == chosen.text:
                other.strutwork_walls.text = None


def set_variable(context: Any, obj: Any, name: str, value: float | str | None) -> None:
    """A new number for a variable only runs the plan again."""
    from strutwork.walls import Draft

    draft = draft_of(obj, settle=False)
    number = None if value is None else draft.node(value).value
    if isinstance(number, float) and name in draft.solution.sketch.variables:
        solution = draft.solution.with_variables({name: number})
        store(context, obj, Draft(solution, settle=False).text(), solution)
    else:
        draft.set_variable(name, value)
        commit(context, obj, draft)


def picks(obj: Any) -> list[list[str]]:
    """What is picked, in order: one name for a joint, and two for a wall."""
    found = shown(obj)
    known = () if isinstance(found, InputError) else found.solution.sketch.index
    each = [pick.split() for pick in obj.strutwork_walls.picked.split(";")]
    return [names for names in each if 0 < len(names) < 3 and all(name in known for name in names)]


def wall_named(solution: Solution, names: list[str]) -> int:
    wall = solution.sketch.wall_between(*map(solution.index, names)) if len(names) == 2 else None
    if wall is None:
        raise InputError("Pick a wall first, or name its two joints.")
    return wall
