"""Keeps a sketch on its object, and the object's mesh in step with it.

A sketch is in metres, in its object's own frame. The engine is imported when first needed.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import bpy
import numpy as np

from strutwork import InputError, Polygons
from strutwork.arrays import Floats
from strutwork.progress import Steps

from ..background import NotReadyError, when_ready
from ..scene import memo, storage
from ..scene.meshes import new_object, own_mesh, read_polygons, write_attribute, write_polygons
from ..scene.selection import select_only
from ..scene.sources import stamp, world_matrix
from ..scene.units import Units

if TYPE_CHECKING:
    from strutwork.walls import Building, Draft, Solution

SKETCH, BLANK = "walls.sketch", "(version 1)\n"


class Preview(NamedTuple):
    """What a drag is showing. If `rough`, there is no time for its openings or its rooms."""

    building: Building
    rough: bool


#: In place of objects' stored sketches, by the objects' pointers.
previews: dict[int, Preview] = {}
#: The last buildings made, by their text and joints, so that an undo need not solve again.
_recent: dict[tuple[str, str], Building] = {}
_RECENT = 8
#: Characters of a sketch of some 150 walls, which takes a tenth of a second.
_LONG_TEXT = 10_000


def is_sketch(obj: Any) -> bool:
    return storage.kind_of(obj) == SKETCH and obj.type == "MESH"


def in_hand(context: Any) -> Any:
    """The active object, if it is a sketch that can be seen."""
    obj = context.view_layer.objects.active
    return obj if is_sketch(obj) and obj.visible_get() else None


def shown(obj: Any) -> Building | InputError:
    """The object's building, as a drag may be showing it, or why it cannot be read."""
    preview = previews.get(obj.as_pointer())
    return preview.building if preview else _stored(obj)


def reported(obj: Any) -> Building | InputError:
    """As `shown`, but never one whose rooms and faults would slow a drag."""
    preview = previews.get(obj.as_pointer())
    return _stored(obj) if preview and preview.rough else shown(obj)


def _stored(obj: Any, wait: bool = False) -> Building | InputError:
    """Unless the caller will `wait`, a large sketch is solved between redraws."""

    def read() -> Steps[Building | InputError]:
        from strutwork.formats.walls.files import load_record

        try:
            text, joints = load_record(storage.read(obj))
            known = _recent.get((text, repr(joints)))
            return known or (yield from building_in_steps((yield from solving(text, joints))))
        except InputError as error:
            return error

    text = storage.peek(obj, "text")
    wait = wait or not isinstance(text, str) or len(text) < _LONG_TEXT
    try:
        return when_ready(obj, "walls", storage.revision(obj), "Solving the walls", read, wait)
    except NotReadyError as error:
        return error


def solving(text: str, last_good: Mapping[str, Any] | None) -> Steps[Solution]:
    from strutwork.walls import Sketch, solve

    yield "reading the sketch"
    sketch = Sketch(text)
    yield "placing the joints"
    return solve(sketch, last_good=last_good or None)


def building_in_steps(solution: Solution) -> Steps[Building]:
    """Its openings and rooms are worked out now, so that they do not first fail in a redraw."""
    from strutwork.walls import build

    yield "fitting the openings"
    building = build(solution)
    _ = building.openings
    yield "finding the rooms"
    _ = building.rooms
    return building


def forget() -> None:
    _recent.clear()


def load(obj: Any) -> Building:
    found = shown(obj) if obj.as_pointer() in previews else _stored(obj, wait=True)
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


def write_mesh(scene: Any, mesh: Any, building: Building, as_blocks: bool = False) -> None:
    """Make the mesh the building's faces. Slabs have the face attribute `floor`."""
    from strutwork.formats.walls.files import all_faces
    from strutwork.walls.blocks import blocks

    faces = blocks(building) if as_blocks else all_faces(building)
    write_polygons(
        mesh, Polygons(faces.points / Units.of(scene).metres, faces.corners, faces.starts)
    )
    floor = np.arange(len(faces)) >= len(faces if as_blocks else building.walls)
    write_attribute(mesh, "floor", "FACE", floor)
    if len(mesh.materials) > 1:
        mesh.polygons.foreach_set("material_index", floor.astype(np.int32))


def store(
    context: Any, obj: Any, text: str, solution: Solution, building: Building | None = None
) -> Any:
    """Nothing is changed unless all of it can be. The solution's `building` may be made already."""
    from strutwork.formats.walls.files import all_faces, load_record, sketch_record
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
    _recent[text, repr(load_record(storage.read(obj))[1])] = building
    for key in list(_recent)[:-_RECENT]:
        del _recent[key]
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
        store(context, obj, text := draft.text(), solved(text, draft.solution.joints))


def picks(obj: Any) -> list[list[str]]:
    """What is picked, in order: one name for a joint, and two for a wall."""
    found = shown(obj)
    known = () if isinstance(found, InputError) else found.solution.sketch.index
    each = [pick.split() for pick in obj.strutwork_walls.picked.split(";")]
    return [names for names in each if 0 < len(names) < 3 and all(name in known for name in names)]


def opening_at(solution: Solution, joint: int) -> int | None:
    """The constraint of the door or window that has this joint in its middle."""
    constraints = solution.sketch.constraints
    openings = solution.values.program.openings
    return next((at for at in openings if constraints[at].joints[1] == joint), None)


def wall_named(solution: Solution, names: list[str]) -> int:
    wall = solution.sketch.wall_between(*map(solution.index, names)) if len(names) == 2 else None
    if wall is None:
        raise InputError("Pick a wall first, or name its two joints.")
    return wall
