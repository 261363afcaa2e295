"""What differs between the versions of Blender, from 3.4 on."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np

from strutwork.arrays import Ints

#: As a Python module, Blender 4 hangs or crashes at exit if anything is still registered.
MUST_UNREGISTER_AT_EXIT = not bpy.app.binary_path and bpy.app.version < (5, 0)


def set_face_starts(mesh: Any, starts: Ints) -> None:
    """Give the mesh's faces their first corners; `starts` ends with the number of corners."""
    mesh.polygons.foreach_set("loop_start", starts[:-1].astype(np.int32))
    if bpy.app.version < (3, 6):
        mesh.polygons.foreach_set("loop_total", np.diff(starts).astype(np.int32))


def node_tree_of(owner: Any) -> Any:
    """The shader nodes of a material."""
    if bpy.app.version < (5, 0):
        owner.use_nodes = True
    return owner.node_tree


def radius_input(curve_to_mesh: Any) -> Any:
    """The socket that scales a Curve to Mesh node's profile; None where the curve's radius does."""
    return curve_to_mesh.inputs.get("Scale")
