"""Writes force diagrams and forms to objects, and places them beside their sources."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from mathutils import Matrix

from strutwork.arrays import Floats, incidence
from strutwork.formats.polyhedral_record import VERSION, force_record, form_record
from strutwork.polyhedral import ForceDiagram, Form

from ..scene import storage
from ..scene.cells import to_mesh
from ..scene.frames import write_frame
from ..scene.meshes import new_object, own_mesh, read_polygons, write_attribute
from ..scene.sources import Source, sources_record, stamp
from ..scene.units import Units
from .model import diagram_shift, even_scale, moved_diagram

#: The space between a result and its source, as a share of the source's size.
_GAP = 0.15


def _foot(points: Floats) -> Floats:
    """The middle of the bottom of the points' box."""
    low, high = points.min(axis=0), points.max(axis=0)
    return np.append((low + high)[:2] / 2, low[2])


def _beside(source: Floats, size: Floats, axis: int) -> Floats:
    """Where the foot of a box of `size` goes to stand next to the points `source` along an axis."""
    extent = np.ptp(source, axis=0)
    return _foot(source) + np.eye(3)[axis] * ((extent[axis] + size[axis]) / 2 + _GAP * extent.max())


def _home(context: Any, sources: Sequence[Source]) -> Any:
    """A source's collection if it is an editable one of this scene, or else the scene's own."""
    ours = {context.scene.collection, *context.scene.collection.children_recursive}
    theirs = (
        each for source in sources if source.exists for each in source.object.users_collection
    )
    editable = (
        each for each in theirs if each in ours and not (each.library or each.override_library)
    )
    return next(editable, context.scene.collection)


def write_force(context: Any, obj: Any, force: ForceDiagram, sources: Sequence[Source]) -> Any:
    """Make `obj`, or a new object behind the `sources`, the cells of `force`."""
    if obj is None:
        obj = new_object(
            f"{sources[0].object.name} Cells" if sources else "Force Diagram",
            _home(context, sources),
        )
        obj.location = (
            _beside(force.points, np.ptp(force.points, axis=0), 1)
            if sources
            else _foot(force.points)
        )
        obj.show_wire = obj.show_all_edges = True
    storage.check_writable(obj, VERSION)
    local, mesh = moved_diagram(force, -_foot(force.points)), own_mesh(obj)
    owners = to_mesh(local, mesh)
    write_attribute(mesh, "area", "FACE", force.polygons.areas[owners])
    own_faces = incidence(owners, np.arange(len(owners)), (len(force.sides), len(owners)))
    record = force_record(moved_diagram(local, np.zeros(3), own_faces))
    storage.write(
        obj, record | {"stamp": stamp(read_polygons(mesh)), "sources": sources_record(sources)}
    )
    return obj


def write_form(
    context: Any, obj: Any, form: Form, sources: Sequence[Source], dual: bool = False
) -> Any:
    """Make `obj`, or a new object, the `form`. It follows its diagram until the user moves it."""
    if obj is None:
        obj, placed = new_object(f"{sources[0].object.name} Form", _home(context, sources)), None
    else:
        storage.check_writable(obj, VERSION)
        placed = storage.peek(obj, "placed")
    # Bounds on the lengths hold in the world, and an uneven scale would break equilibrium.
    if even_scale(obj) is None or form.settings.min_length or form.settings.max_length:
        location, rotation, _ = obj.matrix_world.decompose()
        obj.matrix_world = Matrix.LocRotScale(location, rotation, None)
    shift = diagram_shift(sources)
    if placed is None or (
        shift is not None and obj.parent is None and np.array_equal(placed, obj.location)
    ):
        diagram = form.force.points + (0.0 if shift is None else shift[:3, 3])
        obj.location = _beside(diagram, np.ptp(form.nodes, axis=0), 0)
        placed = np.array(obj.location, np.float64)
    extras = {
        "freedoms": form.freedoms,
        "dual": int(dual),
        "metres": Units.of(context.scene).metres,
        "placed": placed,
        "sources": sources_record(sources),
    }
    store_form(obj, replace(form, nodes=form.nodes - _foot(form.nodes)), extras)
    return obj


def store_form(obj: Any, form: Form, extras: dict[str, Any]) -> None:
    """Store `form`, whose nodes are in the object's coordinates, and write its mesh."""
    storage.write(obj, extras | form_record(form))
    mesh = own_mesh(obj)
    write_frame(mesh, form.structure, form.faults)
    write_attribute(mesh, "deviation", "EDGE", form.deviations)
