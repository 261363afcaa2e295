"""Reads the user's objects as one soup of faces, and notices when they have changed since."""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import bpy
import numpy as np

from strutwork import Polygons
from strutwork.arrays import Floats, Ints

from . import memo
from .meshes import column, read_polygons

#: The face attribute that marks an outer face as a load (1), a support (2) or a tie (3).
MARKS = "outer_role"


@dataclass(frozen=True, eq=False)
class Source:
    """An object as it was read: its world `matrix`, how many `faces` it gave, and their `stamp`."""

    object: Any
    matrix: Floats
    faces: int
    stamp: str
    marks: Ints = field(default_factory=lambda: np.zeros(0, np.int64))

    @property
    def exists(self) -> bool:
        # The model's pointer keeps a deleted object in the file, but in no collection.
        return self.object is not None and bool(self.object.users_collection)

    @property
    def shift(self) -> Floats:
        """(4, 4) from where the object's faces were to where they are now."""
        return world_matrix(self.object) @ np.linalg.pinv(self.matrix)


def world_matrix(obj: Any) -> Floats:
    return np.array(obj.matrix_world, np.float64)


def stamp(faces: Polygons) -> str:
    """A few characters that change whenever the faces do."""
    digest = hashlib.blake2b(digest_size=8)
    for array in (
        (faces.points + 0.0).astype("<f4"),
        faces.corners.astype("<i4"),
        faces.sizes.astype("<i4"),
    ):
        digest.update(array.tobytes())
    return digest.hexdigest()


def read_marks(mesh: Any) -> Ints:
    """Each face's `MARKS`: 0 where it has none."""
    marks = mesh.attributes.get(MARKS)
    if marks is None or (marks.domain, marks.data_type, len(marks.data)) != (
        "FACE",
        "INT",
        len(mesh.polygons),
    ):
        return np.zeros(len(mesh.polygons), np.int64)
    return np.clip(column(marks.data, "value", np.int32), 0, 3).astype(np.int64)


def _read(obj: Any, depsgraph: Any) -> tuple[Polygons, str, Ints]:
    """The object's faces, their stamp and their marks."""
    evaluated = obj.evaluated_get(depsgraph)
    try:
        mesh = evaluated.to_mesh()
        faces, marks = read_polygons(mesh), read_marks(mesh)
    finally:
        evaluated.to_mesh_clear()
    marked = f" {zlib.crc32(marks.astype(np.uint8).tobytes()):x}" if marks.any() else ""
    return faces, stamp(faces) + marked, marks


def _read_once(obj: Any, depsgraph: Any) -> tuple[Polygons, str, Ints]:
    return memo.remembered(obj, "faces", memo.edits(obj), lambda: _read(obj, depsgraph))


def read_sources(
    objects: Sequence[Any], depsgraph: Any, afresh: bool = True
) -> tuple[Polygons, list[Source]]:
    """All the objects' faces in world coordinates, one object after another.

    Unless `afresh`, an object is not read again if `changed` has read it since its last edit.
    """
    sources, parts = [], []
    for obj in objects:
        faces, stamped, marks = (_read if afresh else _read_once)(obj, depsgraph)
        source = Source(obj, world_matrix(obj), len(faces), stamped, marks)
        with np.errstate(invalid="ignore"):
            turned, location = faces.points @ source.matrix[:3, :3].T, source.matrix[:3, 3]
        # One object's location moves all its points alike; those of several add their round-off.
        reach = np.abs(turned).max(initial=0.0) + np.abs(location).max() * (len(objects) > 1)
        parts.append(
            Polygons(turned + location, faces.corners, faces.starts, float(reach) * 2.0**-23)
        )
        sources.append(source)
    return Polygons.joined(parts), sources


def changed(sources: Sequence[Source], depsgraph: Any) -> bool:
    """Whether the objects would now give other faces. Moving them all together changes nothing."""
    now = np.array([world_matrix(source.object) for source in sources])
    then = np.array([source.matrix for source in sources])
    moves = (now - then)[:, :3, 3]
    turned = np.abs(now - then)[:, :3, :3].max() > 1e-6 * np.abs(then[:, :3, :3]).max()
    if turned or np.ptp(moves, axis=0).max() > 1e-6 * np.abs([now, then])[:, :, :3, 3].max():
        return True
    return any(_read_once(source.object, depsgraph)[1] != source.stamp for source in sources)


def sources_record(sources: Sequence[Source]) -> dict[str, Any]:
    return {
        str(number): {
            "object": s.object,
            "matrix": s.matrix.ravel(),
            "faces": s.faces,
            "stamp": s.stamp,
        }
        for number, s in enumerate(sources)
    }


def load_sources(record: Any) -> list[Source]:
    """The sources in a `sources_record`; none if it is damaged, as if they had been deleted."""
    try:
        entries: list[Mapping[str, Any]] = [record[str(number)] for number in range(len(record))]
        sources = [
            Source(
                _mesh_object(e.get("object")),
                e["matrix"].reshape(4, 4),
                int(e["faces"]),
                str(e["stamp"]),
            )
            for e in entries
        ]
    except (TypeError, LookupError, ValueError, AttributeError, OverflowError):
        return []
    return sources if all(np.isfinite(source.matrix).all() for source in sources) else []


def _mesh_object(pointer: Any) -> Any:
    return pointer if isinstance(pointer, bpy.types.Object) and pointer.type == "MESH" else None
