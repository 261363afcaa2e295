"""Writes a building's result to its objects' meshes, and keeps those where the building is."""

from __future__ import annotations

import hashlib
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork.arrays import Ints

from ..analysis.results import section_attributes
from ..scene import memo, modifiers, storage
from ..scene.frames import remove_attributes, write_frame
from ..scene.meshes import own_mesh, read_lines, write_attribute, write_polygons
from ..scene.sources import world_matrix
from ..walls import model as sketches
from .model import Model, Part, buildings, buttress_object, matrix_of, root_of, write_record
from .settings import written
from .solving import Draft

if TYPE_CHECKING:
    from strutwork.building import LoadPath

#: On a mesh: the `key` of the building that it was last made for.
STAMP = "_strutwork_building"
#: On a mesh: a digest of its points and edges as they were made.
_MADE = "_strutwork_made"
LOST_BUTTRESSES = "Buttresses deleted"


def can_change(obj: Any) -> bool:
    return not storage.is_linked(obj) and obj.mode == "OBJECT" and not obj.data.shape_keys


def is_shown(model: Model) -> bool:
    """Whether the meshes that can be changed are those of the model."""
    objects = (part.object for part in model.parts if can_change(part.object))
    return all(obj.data.get(STAMP) == model.key for obj in objects)


def _digest(mesh: Any) -> str:
    return hashlib.sha1(b"".join(each.tobytes() for each in read_lines(mesh))).hexdigest()


def edited_by_hand(obj: Any) -> bool:
    """Whether a roof's mesh is no longer the one that was made of it."""
    made = obj.data.get(_MADE)
    key = memo.edits(obj), made
    return memo.remembered(obj, "by hand", key, lambda: made not in (None, _digest(obj.data)))


def difference(scene: Any, obj: Any) -> tuple[str, str] | None:
    """A heading and a message, if a building in the scene is not the one that was checked."""
    root = root_of(obj)
    roofs, has_walls = buildings(scene).get(root, []), sketches.is_sketch(root)
    edited = [
        *filter(edited_by_hand, roofs),
        *[root] * (has_walls and sketches.edited_by_hand(root)),
    ]
    for each in edited:
        words = f'Your edit to "{each.name}" is not checked. The next change makes its mesh again.'
        return "Edited by hand", words
    has_buttresses = has_walls and any(written(each, "buttress") for each in roofs)
    if has_buttresses and buttress_object(scene, root) is None:
        return LOST_BUTTRESSES, "It stands with its buttresses. Restore them, or check it without."
    return next(filter(None, map(modifiers.warning, [root, *roofs])), None)


def show(context: Any, model: Model, result: LoadPath | Draft, sized: bool) -> None:
    """Make the meshes. Unless the result is `sized`, they are marked to be made again."""
    scene = context.scene
    none: Ints = np.zeros(0, np.int64)
    metres = 1 / float(np.linalg.norm(matrix_of(model.root, scene)[:3, 0]) / _scale(model.root))
    for number, part in enumerate(model.parts):
        if not can_change(part.object):
            continue
        mesh, sections, faults, use = own_mesh(part.object), None, none, None
        if isinstance(result, Draft):
            frame = result.placed[part.name].frame
        else:
            analysis = result.frames[part.name]
            frame, sections = analysis.structure, analysis.sections
            faults, use = (analysis.faults, analysis.utilization) if sized else (none, None)
        write_frame(mesh, replace(frame, nodes=frame.nodes / metres), faults)
        remove_attributes(mesh, "diameter", "wall", "width", "strut_size", "strut_turn")
        if sections is not None:
            for name, values in section_attributes(
                frame, sections, metres * np.eye(3), np.eye(3)
            ).items():
                write_attribute(mesh, name, "EDGE", values)
        write_attribute(mesh, "utilization", "EDGE", 0 * frame.lengths if use is None else use)
        if frame.forces is None:
            write_attribute(mesh, "force", "EDGE", 0 * frame.lengths)
        mesh[STAMP], mesh[_MADE] = model.key if sized else "", _digest(mesh)
        if sized:
            write_record(context, _with_todays_walls(model, part, result), number)
    obj = buttress_object(scene, model.root)
    if obj is not None and can_change(obj) and not isinstance(result, Draft):
        faces = result.buttresses
        write_polygons(own_mesh(obj), replace(faces, points=faces.points / metres))
    keep_in_place(scene, model)


def _with_todays_walls(model: Model, part: Part, result: LoadPath | Draft) -> Model:
    """A frame that was made for the walls as they are follows them from here on."""
    from strutwork.formats.building.specification import drawn_on

    name = part.name
    placed = result.placed[name] if isinstance(result, Draft) else result.roofs[name].placed
    if model.walls is None or not placed.framing.is_drawn_on_plan:
        return model
    return model.with_part(replace(part, table=part.table | {"drawn_on": drawn_on(model.walls)}))


def _scale(obj: Any) -> float:
    return float(np.linalg.norm(world_matrix(obj)[:3, 0])) or 1.0


def keep_in_place(scene: Any, model: Model) -> None:
    """Each part lies where its building does."""
    wanted = world_matrix(model.root)
    for obj in (*(part.object for part in model.parts), buttress_object(scene, model.root)):
        if obj is not None and obj != model.root and can_change(obj):
            if not np.allclose(world_matrix(obj), wanted, 1e-5, 1e-5):
                obj.matrix_world = model.root.matrix_world
            if not all(obj.lock_location):
                obj.lock_location = obj.lock_rotation = obj.lock_scale = True, True, True
