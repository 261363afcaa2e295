"""Drawings and frames as plain meshes, and plain meshes as frames."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import bpy
import numpy as np

from strutwork import InputError, Polygons
from strutwork.arrays import Floats, members_of, offsets
from strutwork.formats import frame_json
from strutwork.formats import obj as obj_text
from strutwork.formats.analysis.files import result_fields
from strutwork.formats.drawing import MAX_COORDINATE, Drawing
from strutwork.formats.drawing_files import as_frame, distinct_edges, line_drawing
from strutwork.formats.export import Export
from strutwork.formats.files import Writers, read_text
from strutwork.formats.frame_files import frame_writers, sheet_writers
from strutwork.formats.frame_picture import frame_picture
from strutwork.formats.layers import GREY, Layer, faults, warning
from strutwork.frame import Analysis, Frame, Sections

from ..analysis import model as analysis
from ..analysis.exchange import labels_of
from ..analysis.exchange import read as read_analysed
from ..analysis.importing import Described, write_described
from ..analysis.live import UNCHECKED, paused
from ..analysis.places import KEY as PLACES
from ..analysis.reading import read as read_inputs
from ..analysis.results import section_attributes
from ..analysis.solving import problem_of
from ..analysis.staging import show_struts
from ..scene import storage
from ..scene.cells import without_holes
from ..scene.frames import external_forces, read_attribute, write_panelled
from ..scene.meshes import new_object, read_edges, read_polygons, write_attribute
from ..scene.struts import frame_struts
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
        if not len(frame.members):
            raise InputError("The frame has no members.")
        numbers = frame.nodes, frame.external.vectors, () if frame.forces is None else frame.forces
        if max(np.abs(each).max(initial=0) for each in numbers) > MAX_COORDINATE:
            raise InputError(f"A number is over {MAX_COORDINATE:g}. Check the units.")
        found = Described.of(frame, extras)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    origin, sections = local_origin(frame.nodes / metres), found.sections
    obj = new_object(path.stem, context.collection)
    obj.location = origin
    local = replace(frame, nodes=frame.nodes / metres - origin)
    write_described(obj, found, local, np.flatnonzero(faults(frame)))
    problem = warning(frame)
    if sections is not None:
        sizes = section_attributes(frame, sections, metres * np.eye(3), np.eye(3))
        for name, values in sizes.items():
            write_attribute(obj.data, name, "EDGE", values)
        # A file's own verdict may be older than an edit of it, so the frame is checked again.
        with paused():
            context.view_layer.update()
            chosen = obj.strutwork_analysis
            chosen.second_order = frame.deformation is not None
            chosen.keep_forces = frame.forces is not None and extras.get("displacements", 0) is None
            chosen.live = True
        analysis.refresh(context, obj)
        said = analysis.outcome(context, obj)
        if said is not None and said.current:
            problem = said.message * bool(said.heading)
    if frame.forces is not None and len(frame.members) <= _MAX_STRUTS:
        show_struts(obj, 0.025 if sections is None else 0.005)
    return obj, problem


def read(context: Any, obj: Any) -> Export:
    """The mesh as a frame, in metres. One without a frame's data takes its selected peers along."""
    outcome = analysis.outcome(context, obj)
    if outcome is not None and (outcome.current or outcome.heading == UNCHECKED):
        return read_analysed(context, obj)
    if not _is_bare(obj):
        frame = _attributed(context, obj, stale=outcome is not None)
        stale = "The analysis is out of date, so the file has no forces." * (outcome is not None)
        given = {".json": lambda: frame_json.dumps(frame, _fields(context, obj, frame))}
        return Export({**frame_writers(frame), **given}, obj.name, stale or warning(frame), frame)
    peers = [each for each in context.view_layer.objects.selected if each != obj and _is_bare(each)]
    frame, extras = as_frame(_drawing(context, [obj, *sorted(peers, key=lambda o: o.name)]))
    if not extras:
        return Export(frame_writers(frame), obj.name, frame=frame)
    faces = Polygons.from_lists(frame.nodes, extras["faces"])
    loose = frame.members[~np.isin(np.sort(frame.members) @ [2**31, 1], faces.edges @ [2**31, 1])]
    own: Writers = {
        ".json": lambda: frame_json.dumps(frame, extras),
        ".obj": lambda: obj_text.dump_faces(faces) + obj_text.dump_lines(loose),
        **sheet_writers(
            lambda units: frame_picture(
                frame, units, more=[Layer("FACES", faces=faces, colour=GREY)]
            )
        ),
    }
    return Export({**frame_writers(frame), **own}, obj.name, frame=frame)


def _is_bare(obj: Any) -> bool:
    names = "force", "support", "load"
    return (
        obj.type == "MESH"
        and storage.kind_of(obj) in ("", "polyhedral.force")
        and PLACES not in obj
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


def _fields(context: Any, obj: Any, frame: Frame) -> dict[str, Any]:
    """The groups, and any sections that are not left to sizing, of a frame that is not checked."""
    fields = labels_of(context, obj)
    if obj.strutwork_analysis.sections in ("OWN", "GIVEN") and frame.forces is None:
        sections = problem_of(read_inputs(context, obj)).sections
        assert isinstance(sections, Sections)
        fields["sections"] = result_fields(Analysis(frame, sections=sections), {})["sections"]
    return fields


def _attributed(context: Any, obj: Any, stale: bool) -> Frame:
    """The frame that a mesh's attributes describe. Forces that do not balance are marked."""
    mesh, found, matrix = obj.data, read_inputs(context, obj), to_metres(context, obj)
    forces = None if stale or found.forces is None or not found.forces.any() else found.forces
    unsized = SimpleNamespace(**vars(found.chosen) | {"sections": "NONE"})
    asked = problem_of(replace(found, chosen=unsized))
    # Self-weight is on by default, but a file that has it cannot be analysed without sections.
    weighed = found.chosen.self_weight and obj.strutwork_analysis.is_property_set("self_weight")
    stated = replace(asked.loading, self_weight=weighed and forces is None)
    loading = None if stated.is_empty else stated
    if forces is None or loading is not None or asked.frame.joints or found.entries:
        # Any forces are for the model's own loads on pins, which this frame has gone beyond.
        external = replace(asked.frame.external, loading=loading)
        return replace(asked.frame, nodes=found.nodes + matrix[:, 3], external=external)
    external = external_forces(found.balanced, found.reactions)
    frame = Frame(found.faces.points, found.edges, forces, external, asked.frame.supports)
    flagged = read_attribute(mesh, "fault", "EDGE")
    if flagged is not None and flagged.any():
        frame = replace(frame, report={"faults": np.flatnonzero(flagged).tolist()})
        return placed(frame, matrix, "Some members are at fault.")
    world = placed(frame, matrix)
    if world.residual > _MAX_RESIDUAL:
        return placed(frame, matrix, "The forces are not in equilibrium. Analyse the frame.")
    return world
