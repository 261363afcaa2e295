"""Shows a form as faces, cells, the unified diagram or pipes, in a child object that follows it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import Polygons, polyhedral

from ..scene import storage
from ..scene.cells import without_holes
from ..scene.meshes import new_object, own_mesh, write_polygons
from .model import COMPANION, version

if TYPE_CHECKING:
    from strutwork.polyhedral import Form


def pipe_radius(form: Form, chosen: Any) -> float:
    return chosen.radius or 0.12 * (float(np.median(form.lengths)) if len(form.lengths) else 1.0)


def _faces(form: Form, chosen: Any) -> Polygons:
    if chosen.show_as == "FACES":
        return form.diagram.polygons
    if chosen.show_as == "CELLS":
        return polyhedral.exploded(form.diagram, chosen.explode)
    if chosen.show_as == "FORCE_CELLS":
        force = form.force
        here = force.reshaped(
            force.points - force.cell_centres.mean(axis=0) + form.nodes.mean(axis=0)
        )
        return polyhedral.exploded(here, chosen.explode)
    if chosen.show_as == "UNIFIED":
        return polyhedral.unified(form, chosen.blend)
    return polyhedral.pipes(form.structure, pipe_radius(form, chosen))


def _shows(child: Any, obj: Any) -> bool:
    """A duplicate starts out pointing at the original's, and a user may have taken it over."""
    ours = child.parent == obj and child.users_collection and child.type == "MESH"
    return bool(ours) and not storage.is_linked(child) and not child.data.shape_keys


def refresh(obj: Any, form: Form) -> None:
    """Bring the form object's companion up to date with `form` and the way to show it."""
    if storage.is_linked(obj):
        return
    chosen = obj.strutwork_polyhedral
    child = chosen.companion
    if child is not None and not _shows(child, obj):
        child = None
    if child is not None and child.data.is_editmode:
        return
    if chosen.show_as == "EDGES" or (chosen.show_as == "PIPES" and not len(form.lengths)):
        if child is not None:
            own_mesh(child).clear_geometry()
        return
    if child is None:
        child = chosen.companion = new_object(f"{obj.name} View", *obj.users_collection)
        child.parent = obj
        storage.write(child, {"kind": COMPANION, "version": version()})
    child.show_wire = child.show_all_edges = chosen.show_as != "PIPES"
    write_polygons(own_mesh(child), without_holes(_faces(form, chosen))[0])
