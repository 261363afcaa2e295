"""Reads an outline, a pattern and a target surface from the user's objects."""

from __future__ import annotations

import hashlib
from typing import Any

import numpy as np

from strutwork import InputError, Polygons
from strutwork.arrays import Floats, Ints

from ..scene.meshes import read_edges, read_polygons
from ..scene.sources import world_matrix
from . import model


def is_drawing(obj: Any) -> bool:
    return obj is not None and obj.type in ("MESH", "CURVE") and not model.is_site(obj)


def read(source: Any, depsgraph: Any, matrix: Floats) -> tuple[Polygons, Ints, str]:
    """An object's faces and edges under a (3, 4) `matrix`, and a stamp that changes with them."""
    evaluated = source.evaluated_get(depsgraph)
    try:
        mesh = evaluated.to_mesh()
        if mesh is None or not len(mesh.edges):
            raise InputError(f'"{source.name}" has no edges. Draw something in it.')
        faces, edges = read_polygons(mesh), read_edges(mesh)
    finally:
        evaluated.to_mesh_clear()
    if not (np.isfinite(faces.points).all() and np.isfinite(matrix).all()):
        raise InputError(f'"{source.name}" has a coordinate that is not a number.')
    points = faces.points @ matrix[:3, :3].T + matrix[:3, 3]
    digits = 5 - int(np.log10(np.ptp(points, axis=0).max() + 1e-30))
    parts = points.round(digits) + 0.0, edges, faces.corners
    stamp = hashlib.blake2b(b"".join(part.tobytes() for part in parts), digest_size=8).hexdigest()
    return Polygons(points, faces.corners, faces.starts), edges, stamp


def scaling(source: Any) -> Floats:
    """(4, 4) the object's scale alone. An outline follows that, but not its place or its turn."""
    return np.diag([*np.linalg.norm(world_matrix(source)[:3, :3], axis=0), 1.0])


def target_matrix(obj: Any, found: model.Model, target: Any) -> Floats:
    return np.linalg.pinv(np.nan_to_num(model.to_world(obj, found))) @ world_matrix(target)
