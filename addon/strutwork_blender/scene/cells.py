"""Maps a half-face mesh to and from a Blender mesh or a bmesh.

Each face stands once, so inner edges are non-manifold. The face attributes `cell_behind` and
`cell_in_front` hold the cells on its two sides, −1 for the outside.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import bpy
import numpy as np

from strutwork import InputError, Polygons, polyhedral
from strutwork.arrays import Ints, offsets, pair_keys

from .meshes import column, read_polygons, write_attribute, write_polygons

if TYPE_CHECKING:
    from strutwork.polyhedral import HalfFaceMesh

SIDES = "cell_behind", "cell_in_front"


def to_mesh(cells: HalfFaceMesh, mesh: Any) -> Ints:
    """Fill `mesh`, and return the face of `cells` that each of its faces belongs to."""
    faces, owners = without_holes(cells.polygons)
    write_polygons(mesh, faces)
    for name, side in zip(SIDES, cells.sides[owners].T, strict=True):
        write_attribute(mesh, name, "FACE", side)
    return owners


def from_mesh(mesh: Any) -> HalfFaceMesh:
    """The cells that `to_mesh` wrote. For any other mesh, use `find_cells`."""
    found = [mesh.attributes.get(name) for name in SIDES]
    if not all(each and each.domain == "FACE" and each.data_type == "INT" for each in found):
        raise InputError(f'The mesh "{mesh.name}" has no cells. Run Build on it first.')
    sides = np.stack([column(each.data, "value", np.int32) for each in found], axis=1)
    return polyhedral.HalfFaceMesh(read_polygons(mesh), sides.astype(np.int64))


def to_bmesh(cells: HalfFaceMesh, bm: Any) -> Ints:
    """`to_mesh` for a bmesh, which is cleared first."""
    mesh = bpy.data.meshes.new("Cells")
    try:
        owners = to_mesh(cells, mesh)
        bm.clear()
        bm.from_mesh(mesh)
    finally:
        bpy.data.meshes.remove(mesh)
    return owners


def from_bmesh(bm: Any) -> HalfFaceMesh:
    """`from_mesh` for a bmesh."""
    mesh = bpy.data.meshes.new("Cells")
    try:
        bm.to_mesh(mesh)
        return from_mesh(mesh)
    finally:
        bpy.data.meshes.remove(mesh)


def without_holes(faces: Polygons) -> tuple[Polygons, Ints]:
    """Blender's faces cannot visit a vertex twice, so a face with a hole becomes triangles."""
    keys = pair_keys(faces.owners, faces.corners, len(faces.points))
    visits, counts = np.unique(keys, return_counts=True)
    holed = np.unique(visits[counts > 1] // len(faces.points))
    if not len(holed):
        return faces, np.arange(len(faces))
    whole = np.setdiff1d(np.arange(len(faces)), holed)
    kept, (triangles, of) = faces.take(whole), faces.take(holed).triangles
    corners = np.concatenate([kept.corners, triangles.ravel()])
    starts = offsets(np.concatenate([kept.sizes, np.full(len(triangles), 3)]))
    return Polygons(faces.points, corners, starts), np.concatenate([whole, holed[of]])
