"""Reads any mesh with edges as a frame for a roof: a grid, a truss, a sketch, or the user's own."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, unit

from ..scene import memo, storage
from ..scene.frames import external_forces, read_attribute
from ..scene.meshes import read_lines
from ..scene.sources import world_matrix
from ..scene.supports import read_codes

if TYPE_CHECKING:
    from strutwork.frame import Frame


def can_be_source(obj: Any) -> bool:
    bench = storage.kind_of(obj).partition(".")[0]
    return obj is not None and obj.type == "MESH" and bench not in ("walls", "building")


def source_key(obj: Any) -> tuple[Any, ...]:
    """It changes when the object's frame may have."""
    return obj.as_pointer(), storage.revision(obj), memo.edits(obj), world_matrix(obj).tobytes()


def source_frame(context: Any, obj: Any, matrix: Floats) -> Frame:
    """Its edges, supports and point loads, in the coordinates that `matrix` takes to the world."""
    from strutwork.frame import Frame, Supports

    points, edges = read_lines(obj.data)
    if not len(edges) or obj.data.is_editmode:
        reason = "is in Edit Mode" if len(edges) else "has no edges to be members"
        raise InputError(f'"{obj.name}" {reason}.')
    change = np.linalg.pinv(matrix) @ world_matrix(obj)
    held = np.flatnonzero(read_codes(obj.data)[0])
    loads = read_attribute(obj.data, "load", "POINT", True)
    loads = 0 * points if loads is None else loads @ unit(change[:3, :3].T)
    supports = Supports(held, np.ones((len(held), 3), bool))
    nodes = points @ change[:3, :3].T + change[:3, 3]
    return Frame(nodes, edges, None, external_forces(loads, 0 * loads), supports)
