"""Moves whole arrays in and out of Blender meshes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import bmesh
import bpy
import numpy as np

from strutwork import Polygons
from strutwork.arrays import Floats, Ints, offsets, runs

from .. import compat


def column(elements: Any, field: str, kind: type, width: int = 1) -> Any:
    """One field of every element: (k,), or (k, width)."""
    values: Any = np.empty(len(elements) * width, kind)
    elements.foreach_get(field, values)
    return values.reshape(-1, width) if width > 1 else values


def read_points(mesh: Any) -> Floats:
    return column(mesh.vertices, "co", np.float32, 3).astype(np.float64)


def read_edges(mesh: Any) -> Ints:
    return column(mesh.edges, "vertices", np.int32, 2).astype(np.int64)


def read_polygons(mesh: Any) -> Polygons:
    """The mesh's faces in its own coordinates."""
    sizes = column(mesh.polygons, "loop_total", np.int32)
    at, _ = runs(column(mesh.polygons, "loop_start", np.int32), sizes)
    corners = column(mesh.loops, "vertex_index", np.int32)[at]
    return Polygons(read_points(mesh), corners.astype(np.int64), offsets(sizes))


def read_lines(mesh: Any) -> tuple[Floats, Ints]:
    """The mesh's points and edges, with any changes that are still in Edit Mode."""
    if not mesh.is_editmode:
        return read_points(mesh), read_edges(mesh)
    bm = bmesh.from_edit_mesh(mesh)
    bm.verts.index_update()
    edges = np.array([[end.index for end in edge.verts] for edge in bm.edges], np.int64)
    return np.array([vertex.co[:] for vertex in bm.verts]).reshape(-1, 3), edges.reshape(-1, 2)


@contextmanager
def editable(mesh: Any, write: bool = True) -> Iterator[Any]:
    """The mesh as a bmesh, in any mode. With `write`, changes to it are kept."""
    editing = mesh.is_editmode
    bm = bmesh.from_edit_mesh(mesh) if editing else bmesh.new()
    if not editing:
        bm.from_mesh(mesh)
    yield bm
    if write and editing:
        bmesh.update_edit_mesh(mesh)
    elif write:
        bm.to_mesh(mesh)
        mesh.update()
    if not editing:
        bm.free()


def write_points(mesh: Any, points: Floats) -> None:
    mesh.vertices.foreach_set("co", points.astype(np.float32).ravel())
    mesh.update()


def write_lines(mesh: Any, points: Floats, edges: Ints) -> None:
    """Make the mesh these edges. If they are the same edges, the user's attributes stay."""
    same = len(mesh.vertices) == len(points) and np.array_equal(read_edges(mesh), edges)
    if not same or len(mesh.polygons):
        mesh.clear_geometry()
        mesh.vertices.add(len(points))
        mesh.edges.add(len(edges))
        mesh.edges.foreach_set("vertices", edges.astype(np.int32).ravel())
        mesh.update(calc_edges_loose=True)
        for elements in (mesh.vertices, mesh.edges):
            elements.foreach_set("select", np.zeros(len(elements), bool))
    write_points(mesh, points)


def write_polygons(mesh: Any, faces: Polygons) -> None:
    """Make the mesh these faces. Any number of them may share an edge."""
    mesh.clear_geometry()
    mesh.vertices.add(len(faces.points))
    mesh.loops.add(len(faces.corners))
    mesh.polygons.add(len(faces))
    mesh.loops.foreach_set("vertex_index", faces.corners.astype(np.int32))
    compat.set_face_starts(mesh, faces.starts)
    mesh.polygons.foreach_set("use_smooth", np.zeros(len(faces), bool))
    mesh.update(calc_edges=True)
    for elements in (mesh.vertices, mesh.edges, mesh.polygons):
        elements.foreach_set("select", np.zeros(len(elements), bool))
    write_points(mesh, faces.points)


def write_attribute(mesh: Any, name: str, domain: str, values: Any) -> None:
    """Set a named attribute to (k,) numbers, whole numbers or truth values, or (k, 3) vectors."""
    kind, stored = {"f": ("FLOAT", np.float32), "i": ("INT", np.int32), "b": ("BOOLEAN", np.bool_)}[
        values.dtype.kind
    ]
    if name in mesh.attributes:
        mesh.attributes.remove(mesh.attributes[name])
    attribute = mesh.attributes.new(name, kind if values.ndim == 1 else "FLOAT_VECTOR", domain)
    if len(values):
        field = "value" if values.ndim == 1 else "vector"
        attribute.data.foreach_set(field, values.astype(stored).ravel())


def shares_mesh(obj: Any) -> bool:
    return obj.data.users - obj.data.use_fake_user > 1


def own_mesh(obj: Any) -> Any:
    """The object's mesh, copied first if a linked duplicate, with a model of its own, shares it."""
    if shares_mesh(obj):
        obj.data = obj.data.copy()
    return obj.data


class StandIn:
    """A copy of an object's mesh for a drag to draw on. The mesh itself is never touched."""

    def __init__(self, obj: Any) -> None:
        self._object, self._own = obj, obj.data
        self._copy: Any = None

    @property
    def mesh(self) -> Any:
        """The copy, which the object shows from now on."""
        if self._copy is None:
            self._copy = self._object.data = self._own.copy()
        return self._copy

    def close(self) -> None:
        copy, self._copy = self._copy, None
        if copy is None:
            return
        with suppress(ReferenceError):
            if copy.is_editmode:
                bpy.ops.object.mode_set(mode="OBJECT")
            self._object.data = self._own
        if not copy.users:
            bpy.data.meshes.remove(copy)


def link(obj: Any, collections: Iterable[Any]) -> Any:
    """Put the object in the first collection that is this file's own, or else in the scene's."""
    ours = (each for each in collections if each and not (each.library or each.override_library))
    next(ours, bpy.context.scene.collection).objects.link(obj)
    return obj


def new_object(name: str, *collections: Any) -> Any:
    """An empty mesh object, in the first of the `collections` that can take it."""
    return link(bpy.data.objects.new(name, bpy.data.meshes.new(name)), collections)
