"""Drawings and frames as plain meshes, and plain meshes as frames."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from strutwork import InputError, Polygons
from strutwork.arrays import Floats, members_of, offsets
from strutwork.formats import dxf, frame_json
from strutwork.formats import obj as obj_text
from strutwork.formats.analysis.files import stored_sections
from strutwork.formats.drawing import MAX_COORDINATE, Drawing
from strutwork.formats.drawing_files import as_frame, distinct_edges, line_drawing
from strutwork.formats.export import Export
from strutwork.formats.files import read_text
from strutwork.formats.frame_files import frame_writers
from strutwork.formats.layers import GREY, Layer, faults, frame_layers, warning
from strutwork.frame import Frame

from ..analysis import model as analysis
from ..analysis.exchange import read as read_analysed
from ..analysis.staging import show_struts
from ..scene import storage
from ..scene.cells import without_holes
from ..scene.frames import external_forces, read_attribute, write_frame, write_panelled
from ..scene.meshes import new_object, read_edges, read_polygons, write_attribute
from ..scene.struts import frame_struts
from ..scene.supports import read_supports, write_supports
from ..scene.units import Units
from ..transfers import placed, to_metres

#: Blender slows with thousands of objects, and some programs put each face in a group.
MAX_OBJECTS = 200
#: An imported frame gets struts up to this many members.
_MAX_STRUTS = 20_000
#: What float32 can account for in the equilibrium of a mesh's nodes.
_MAX_RESIDUAL = 1e-3


def local_origin(points: Floats) -> Floats:
    """Zero; but a distant site goes into the object's location, since a mesh has seven digits."""
    low = points.min(axis=0)
    far = np.abs(low).max() > 10 * np.ptp(points, axis=0).max()
    return (low * far).round().astype(np.float32).astype(np.float64)


def add_drawing(context: Any, name: str, drawing: Drawing, split: bool) -> list[Any]:
    """One object; or if `split`, one for each layer, in a new collection. It must have no arcs."""
    groups, collection = members_of(drawing.layers), context.collection
    parts = {name: drawing}
    if split and 1 < len(groups) <= MAX_OBJECTS:
        parts = {drawing.names[drawing.layers[g[0]]] or " ": drawing.take(g) for g in groups}
        collection = bpy.data.collections.new(name)
        context.collection.children.link(collection)
    objects = []
    for title, part in parts.items():
        faces, lines = part.welded(0.0).straightened()
        if len(faces):
            # Blender does not allow a face to have a corner twice.
            faces = without_holes(faces)[0]
            doubled = faces.summed((faces.corners == faces.corners[faces.following]) * 1.0)
            faces = faces.take(np.flatnonzero(doubled == 0))
        objects.append(obj := new_object(title.strip() or name, collection))
        write_panelled(obj.data, faces.points, distinct_edges(faces, lines), faces)
        # This drops the second of two faces with the same corners.
        obj.data.validate()
    return objects


def add_frame(context: Any, path: Path) -> tuple[Any, str]:
    """The object for frame JSON in metres, and what to say if the frame is not solved."""
    frame, extras = frame_json.loads_with_extras(read_text(path), str(path))
    metres = Units.of(context.scene).metres
    try:
        sections = stored_sections(extras)
        use = None if sections is None or frame.forces is None else sections.utilization(frame)
        if not len(frame.members):
            raise InputError("The frame has no members.")
        numbers = frame.nodes, frame.external.vectors, () if frame.forces is None else frame.forces
        if max(np.abs(each).max(initial=0) for each in numbers) > MAX_COORDINATE:
            raise InputError(f"A number is over {MAX_COORDINATE:g}. Check the units.")
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    origin = local_origin(frame.nodes / metres)
    obj = new_object(path.stem, context.collection)
    obj.location = origin
    local = replace(frame, nodes=frame.nodes / metres - origin)
    faulty = faults(frame) | (use is not None and use > 1 + 1e-8)
    write_frame(obj.data, local, np.flatnonzero(faulty))
    write_supports(obj, frame.supports)
    if sections is not None and use is not None:
        diameters = np.broadcast_to(sections.diameters, use.shape)
        write_attribute(obj.data, "diameter", "EDGE", diameters / metres)
        write_attribute(obj.data, "utilization", "EDGE", use)
    # An analysis has put the members' weight among the loads already.
    obj.strutwork_analysis.self_weight = "displacements" not in extras
    if frame.forces is not None and len(frame.members) <= _MAX_STRUTS:
        show_struts(obj, 0.025 if sections is None else 0.005)
    return obj, warning(frame)


def read(context: Any, obj: Any) -> Export:
    """The mesh as a frame, in metres. One without a frame's data takes its selected peers along."""
    outcome = analysis.outcome(context, obj)
    if outcome is not None and outcome.current:
        return read_analysed(context, obj)
    if not _is_bare(obj):
        frame = _attributed(context, obj, stale=outcome is not None)
        stale = "The analysis is out of date, so the file has no forces." * (outcome is not None)
        return Export(frame_writers(frame), obj.name, stale or warning(frame), frame)
    peers = [each for each in context.view_layer.objects.selected if each != obj and _is_bare(each)]
    frame, extras = as_frame(_drawing(context, [obj, *sorted(peers, key=lambda o: o.name)]))
    if not extras:
        return Export(frame_writers(frame), obj.name, frame=frame)
    faces = Polygons.from_lists(frame.nodes, extras["faces"])
    loose = frame.members[~np.isin(np.sort(frame.members) @ [2**31, 1], faces.edges @ [2**31, 1])]
    own = {
        ".json": lambda: frame_json.dumps(frame, extras),
        ".obj": lambda: obj_text.dump_faces(faces) + obj_text.dump_lines(loose),
        ".dxf": lambda: dxf.dump_layers(
            [*frame_layers(frame), Layer("FACES", faces=faces, colour=GREY)]
        ),
    }
    return Export({**frame_writers(frame), **own}, obj.name, frame=frame)


def _is_bare(obj: Any) -> bool:
    names = "force", "support", "load"
    return (
        obj.type == "MESH"
        and storage.kind_of(obj) in ("", "polyhedral.force")
        and not any(name in obj.data.attributes for name in names)
    )


def _drawing(context: Any, objects: Sequence[Any]) -> Drawing:
    """The objects with their modifiers, unless those are the struts that dress a frame."""
    parts, lines, depsgraph = [], [], context.evaluated_depsgraph_get()
    for obj in objects:
        mesh = obj.data if frame_struts(obj) else obj.evaluated_get(depsgraph).data
        faces, matrix = read_polygons(mesh), to_metres(context, obj)
        parts.append(replace(faces, points=faces.points @ matrix[:, :3].T + matrix[:, 3]))
        lines.append(read_edges(mesh))
    firsts = offsets(np.array([len(part.points) for part in parts]))
    edges = np.concatenate([each + first for each, first in zip(lines, firsts, strict=False)])
    return line_drawing(f'"{objects[0].name}"', Polygons.joined(parts), edges)


def _attributed(context: Any, obj: Any, stale: bool) -> Frame:
    """The frame that a mesh's attributes describe. Forces that do not balance are marked."""
    mesh = obj.data
    points, members = read_polygons(mesh).points, read_edges(mesh)
    if not len(members):
        raise InputError(f'"{obj.name}" has no edges to be members.')
    forces = read_attribute(mesh, "force", "EDGE")
    forces = None if stale or forces is None or not forces.any() else forces
    loads, reactions = (read_attribute(mesh, name, "POINT", True) for name in ("load", "reaction"))
    none = np.zeros(points.shape)
    external = external_forces(
        none if loads is None else loads, none if reactions is None or forces is None else reactions
    )
    frame = Frame(points, members, forces, external, read_supports(obj, analysis.rotation(obj)))
    matrix = to_metres(context, obj)
    flagged = read_attribute(mesh, "fault", "EDGE")
    if forces is not None and flagged is not None and flagged.any():
        frame = replace(frame, report={"faults": np.flatnonzero(flagged).tolist()})
        return placed(frame, matrix, "Some members are at fault.")
    world = placed(frame, matrix)
    if forces is not None and world.residual > _MAX_RESIDUAL:
        return placed(frame, matrix, "The forces are not in equilibrium. Analyse the frame.")
    return world
