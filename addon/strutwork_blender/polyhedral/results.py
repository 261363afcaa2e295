"""Writes force diagrams and forms to objects, and places them beside their sources."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from mathutils import Matrix

from strutwork.arrays import Floats, incidence

from ..analysis import model as analysis
from ..scene import storage
from ..scene.cells import to_mesh
from ..scene.frames import write_frame
from ..scene.meshes import new_object, own_mesh, read_polygons, write_attribute
from ..scene.sources import MARKS, Source, read_sources, sources_record, stamp
from ..scene.units import Units
from . import companions, goals
from .model import built_diagram, diagram_shift, even_scale, note_stored, version
from .settings import adopt
from .solving import Solved, unscaled

if TYPE_CHECKING:
    from strutwork.polyhedral import ForceDiagram, Form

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


def _homes(context: Any, sources: Sequence[Source]) -> list[Any]:
    """The sources' collections in this scene."""
    ours = {context.scene.collection, *context.scene.collection.children_recursive}
    present = (source.object for source in sources if source.exists)
    return [each for obj in present for each in obj.users_collection if each in ours]


def write_force(context: Any, obj: Any, force: ForceDiagram, sources: Sequence[Source]) -> Any:
    """Make `obj`, or a new object behind the `sources`, the cells of `force`."""
    from strutwork.formats.polyhedral.record import force_record

    if obj is None:
        obj = new_object(
            f"{sources[0].object.name} Cells" if sources else "Force Diagram",
            *_homes(context, sources),
        )
        obj.location = (
            _beside(force.points, np.ptp(force.points, axis=0), 1)
            if sources
            else _foot(force.points)
        )
        obj.show_wire = obj.show_all_edges = True
    storage.check_writable(obj, version())
    local, mesh = force.reshaped(force.points - _foot(force.points)), own_mesh(obj)
    owners = to_mesh(local, mesh)
    write_attribute(mesh, "area", "FACE", force.polygons.areas[owners])
    write_attribute(mesh, MARKS, "FACE", force.roles[owners])
    own_faces = incidence(owners, np.arange(len(owners)), (len(force.sides), len(owners)))
    record = force_record(local.reshaped(local.points, own_faces))
    storage.write(
        obj, record | {"stamp": stamp(read_polygons(mesh)), "sources": sources_record(sources)}
    )
    return obj


def write_form(
    context: Any,
    obj: Any,
    solved: Solved,
    sources: Sequence[Source],
    dual: bool = False,
    count_freedoms: bool = True,
) -> Any:
    """Make `obj`, or a new object, the form. It follows its diagram until moved or given goals."""
    form = solved.form
    if obj is None:
        obj, placed = new_object(f"{sources[0].object.name} Form", *_homes(context, sources)), None
    else:
        storage.check_writable(obj, version())
        placed = storage.peek(obj, "placed")
    # Goals and bounds on the lengths hold in the world, and an uneven scale breaks equilibrium.
    sized = solved.anchored or form.settings.min_length or form.settings.max_length
    if even_scale(obj) is None or (sized and abs((even_scale(obj) or 0) - 1) > 1e-6):
        obj.matrix_world = Matrix(unscaled(obj).tolist())
    shift = diagram_shift(sources)
    if (placed is None and not solved.anchored) or (
        shift is not None
        and not solved.anchored
        and obj.parent is None
        and np.array_equal(np.asarray(placed), obj.location)
    ):
        diagram = form.force.points + (0.0 if shift is None else shift[:3, 3])
        obj.location = _beside(diagram, np.ptp(form.nodes, axis=0), 0)
        placed = np.array(obj.location, np.float64)
    extras = {
        "freedoms": form.freedoms if count_freedoms else None,
        "dual": int(dual),
        "metres": Units.of(context.scene).metres,
        "placed": placed,
        "sources": sources_record(sources),
    }
    store_form(
        obj,
        form if solved.anchored else replace(form, nodes=form.nodes - _foot(form.nodes)),
        extras,
    )
    goals.write_elements(obj.data, solved.held)
    if obj.strutwork_polyhedral.picked >= len(form.force.sides):
        obj.strutwork_polyhedral.picked = -1
    return obj


def write_pair(context: Any, form: Form, sources: Sequence[Source]) -> tuple[Any, Any]:
    """New objects for a form's own force diagram and for the form, as Build and Find Form make."""
    diagram = write_force(context, None, form.force, sources)
    _, built = read_sources([diagram], context.evaluated_depsgraph_get())
    force = built_diagram(built)
    assert force is not None
    obj = write_form(context, None, Solved(replace(form, force=force)), built)
    adopt(obj.strutwork_polyhedral, form.settings, Units.of(context.scene))
    return diagram, obj


def store_form(obj: Any, form: Form, extras: dict[str, Any]) -> None:
    """Store `form`, whose nodes are in the object's coordinates, and write its mesh."""
    from strutwork.formats.polyhedral.record import form_record

    storage.write(obj, extras | form_record(form))
    note_stored(obj, form)
    mesh = own_mesh(obj)
    analysis.clear(obj)
    write_frame(mesh, form.structure, form.faults)
    write_attribute(mesh, "deviation", "EDGE", form.deviations)
    companions.refresh(obj, form)
    analysis.refresh(bpy.context, obj)
