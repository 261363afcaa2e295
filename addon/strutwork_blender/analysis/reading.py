"""Reads all that an analysis needs from an object, in any mode, into plain values."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

import bmesh
import bpy
import numpy as np

from strutwork import InputError, Polygons
from strutwork.arrays import Floats, Ints, sum_by

from ..scene import memo, supports
from ..scene.frames import read_attribute
from ..scene.meshes import read_edges, read_lines, read_polygons
from ..scene.sources import world_matrix
from ..scene.units import Units, as_typed
from . import places
from .places import Entry, digest

if TYPE_CHECKING:
    from strutwork.frame import Frame

#: The result's record. It is apart from the object's model, which may be any workbench's.
KEY = "_strutwork_analysis"
#: Before a result's name: the attribute that keeps the model's own, while an analysis hides it.
OWN = "own_"
#: Each may give an object's nodes in double precision, with the faces that take an area load.
exact_sources: list[Callable[[Any, Any], Polygons | None]] = []

_ON_NODES = supports.DIRECTION, "load", "derived_load", "total_load", "reaction", f"{OWN}reaction"
_ATTRIBUTES = {
    **dict.fromkeys(_ON_NODES, ("POINT", True)),
    **dict.fromkeys(("force", f"{OWN}force", "group", "role"), ("EDGE", False)),
    "section": ("EDGE", True),
}
#: Settings that choose what is shown of a result, and change neither its sizes nor its verdict.
_VIEWS = "case", "second_order", "envelope", "live", "name"


@dataclass(frozen=True, eq=False)
class Reading:
    """An object as it was read. `faces` has its nodes, in its own coordinates.

    `scale`, (3, 3), takes those to the analysis's: metres along the world's axes, from the
    object's origin. `forces`, `balanced` and `reactions` are the model's own, for Keep Forces.
    """

    name: str
    faces: Polygons
    edges: Ints
    exact: bool
    scale: Floats
    turn: Floats
    chosen: Any
    codes: Ints
    directions: Floats
    loads: Floats
    forces: Floats | None
    balanced: Floats
    reactions: Floats
    groups: Floats | None
    sections: Floats | None
    entries: list[Entry]
    #: Of the mesh's `force` attribute, which a workbench may have written since an analysis.
    force_digest: str
    #: The mesh's own faces, for which a workbench's may stand in `faces`.
    corners: Ints

    @cached_property
    def nodes(self) -> Floats:
        return self.faces.points @ self.scale.T

    @cached_property
    def placed(self) -> list[Entry]:
        """The entries, in the analysis's coordinates."""
        return [replace(each, points=each.points @ self.scale.T) for each in self.entries]

    @cached_property
    def key(self) -> str:
        """Equal for two readings that have the same sizes and verdict."""
        return digest(self.stamp, self.faces.corners)

    @cached_property
    def stamp(self) -> str:
        """Of the object itself. It holds even if its workbench can no longer give the faces."""
        # Settings at their defaults are left out, so that a new one does not outdate old files.
        settings = sorted((name, getattr(self.chosen, name)) for name in self.chosen.changed)
        size = float(np.abs(self.scale).max()) or 1.0
        kept = (self.forces, self.balanced, self.reactions) if self.chosen.keep_forces else ()
        return digest(
            self.faces.points.astype(np.float32),
            self.edges,
            self.corners,
            f"{settings!r} {size:.4g} {places.stamp(self.entries)}",
            (self.scale / size).round(4),
            *(self.codes, self.directions, self.loads, self.groups, self.sections, *kept),
        )

    @property
    def view(self) -> str:
        """Which forces are asked for."""
        return f"{self.chosen.second_order:d} {self.chosen.case}"


def rotation(obj: Any) -> Floats:
    """(3, 3) the object's turn, without its scale."""
    left, _, right = np.linalg.svd(np.nan_to_num(world_matrix(obj)[:3, :3]))
    return left @ right


def record_of(obj: Any) -> dict[str, Any]:
    stored = obj.get(KEY)
    return stored.to_dict() if hasattr(stored, "to_dict") else {}


@cache
def _defaults() -> dict[str, tuple[str, Any]]:
    """Each setting's kind and default. Asking Blender for them takes longer than for the values."""
    found: dict[str, tuple[str, Any]] = {}
    for each in bpy.types.Object.bl_rna.properties["strutwork_analysis"].fixed_type.properties:
        if getattr(each, "is_array", False):
            found[each.identifier] = "ARRAY", each.default_array[:]
        elif each.identifier != "rna_type":
            found[each.identifier] = each.type, getattr(each, "default", ())
    return found


def _raw_settings(obj: Any) -> list[Any]:
    chosen, values = obj.strutwork_analysis, []
    for name, (kind, _) in _defaults().items():
        value = getattr(chosen, name)
        if kind == "COLLECTION":
            value = tuple((item.name, item.factors) for item in value)
        values.append(value[:] if kind == "ARRAY" else value)
    return values


def settings_of(obj: Any) -> Any:
    """A copy of the settings, as they were typed. `changed` names those that are not defaults."""
    values, changed = {}, []
    for (name, (kind, usual)), value in zip(_defaults().items(), _raw_settings(obj), strict=True):
        if kind == "FLOAT":
            value, usual = as_typed(value), as_typed(usual)
        values[name] = value
        changed += [name] * (name not in _VIEWS and value != usual)
    return SimpleNamespace(**values, changed=changed)


def _from_mesh(mesh: Any) -> tuple[Polygons, Ints, dict[str, Any]]:
    values: dict[str, Any] = {
        name: read_attribute(mesh, name, *kind) for name, kind in _ATTRIBUTES.items()
    }
    values["support"] = supports.read_codes(mesh)[0] if "support" in mesh.attributes else None
    return read_polygons(mesh), read_edges(mesh), values


def _from_edit_mode(mesh: Any) -> tuple[Polygons, Ints, dict[str, Any]]:
    (points, edges), bm = read_lines(mesh), bmesh.from_edit_mesh(mesh)

    def layer(name: str, domain: str, vectors: bool) -> Floats | None:
        elements = bm.verts if domain == "POINT" else bm.edges
        for kind in ("float_vector",) if vectors else ("float", "int", "bool"):
            found = getattr(elements.layers, kind, {}).get(name)
            if found is not None and vectors:
                return np.array([each[found][:] for each in elements]).reshape(-1, 3)
            if found is not None:
                pins = supports.PIN if (name, kind) == ("support", "bool") else 1.0
                return pins * np.array([each[found] for each in elements], np.float64)
        return None

    kinds = {**_ATTRIBUTES, "support": ("POINT", False)}
    faces = Polygons.from_lists(points, [[each.index for each in face.verts] for face in bm.faces])
    return faces, edges, {name: layer(name, *kind) for name, kind in kinds.items()}


def read(context: Any, obj: Any, entries: list[Entry] | None = None) -> Reading:
    """The object as it is now; or as it would be with these `entries` alone."""
    editing = obj.data.is_editmode
    faces, edges, values = (_from_edit_mode if editing else _from_mesh)(obj.data)
    if not len(edges):
        raise InputError(f'"{obj.name}" has no edges to be members.')
    exact, corners = _exact(context, obj, faces), faces.corners
    if not len(faces) and (roof := places.read_roof(obj, faces.points, edges)) is not None:
        faces = roof
    if entries is not None:
        entries = places.anchored(entries, faces.points)
    faces, chosen, none = faces if exact is None else exact, settings_of(obj), 0 * faces.points

    def vectors(name: str) -> Floats:
        return none if values[name] is None else values[name]

    forces, reactions, force_digest = values["force"], vectors("reaction"), digest(values["force"])
    balanced: Floats = vectors("load") + vectors("derived_load")
    if forces is not None and record_of(obj).get("forces") == force_digest:
        if values[f"{OWN}force"] is None:
            balanced = vectors("total_load")
        else:
            forces, reactions = values[f"{OWN}force"], vectors(f"{OWN}reaction")
    pins = values["reaction"] if values["total_load"] is None else None
    return Reading(
        obj.name,
        faces,
        edges,
        exact is not None,
        world_matrix(obj)[:3, :3] * Units.of(context.scene).metres,
        rotation(obj),
        chosen,
        *supports.codes_from(len(none), values["support"], values[supports.DIRECTION], pins),
        vectors("load") if chosen.own_loads else none,
        forces,
        balanced,
        reactions,
        values["role" if chosen.by_role else "group"],
        values["section"] if chosen.sections == "OWN" else None,
        places.read(obj, faces.points, edges) if entries is None else entries,
        force_digest,
        corners,
    )


def _exact(context: Any, obj: Any, faces: Polygons) -> Polygons | None:
    """What the object's workbench knows, as far as an edit that is under way has left it true."""
    found = next((f for each in exact_sources if (f := each(context, obj)) is not None), None)
    if found is None or not obj.data.is_editmode:
        return found
    if found.points.shape != faces.points.shape or not np.array_equal(
        read_edges(obj.data), read_lines(obj.data)[1]
    ):
        return None
    moved = np.abs(found.points - faces.points).max(axis=1) > 2.0**-22 * np.abs(faces.points).max()
    return Polygons(
        np.where(moved[:, None], faces.points, found.points), found.corners, found.starts
    )


def shown(context: Any, obj: Any) -> Reading | InputError:
    """`read` for a redraw: remembered, and it returns the error in place of raising it."""

    def attempt() -> Reading | InputError:
        try:
            return read(context, obj)
        except InputError as error:
            return error

    mesh, record = obj.data, obj.get(KEY)
    key = (
        (memo.edits(obj), mesh.as_pointer(), mesh.is_editmode, Units.of(context.scene).metres),
        (_raw_settings(obj), world_matrix(obj)[:3, :3].tobytes(), places.revision(obj)),
        [record.get(name) for name in ("stamp", "written")] if hasattr(record, "get") else None,
    )
    return memo.remembered(obj, "analysis reading", key, attempt)


def previewed(obj: Any, reading: Reading, frame: Frame) -> Reading:
    """With the nodes and loads of the `frame` that a drag shows, in the object's coordinates."""
    if len(frame.nodes) != len(reading.codes):
        raise InputError("The drag changes the number of nodes.")
    external, old = frame.external, reading.faces
    loaded = external.is_load & reading.chosen.own_loads
    return replace(
        reading,
        faces=Polygons(frame.nodes, old.corners, old.starts),
        edges=frame.members,
        loads=sum_by(external.nodes[loaded], external.vectors[loaded], len(frame.nodes)),
        entries=places.read(obj, frame.nodes, frame.members),
    )
