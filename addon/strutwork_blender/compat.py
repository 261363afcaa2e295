"""What differs between the versions of Blender, from 3.4 on."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np

from strutwork.arrays import Ints

#: As a Python module, Blender 4 hangs or crashes at exit if anything is still registered.
MUST_UNREGISTER_AT_EXIT = not bpy.app.binary_path and bpy.app.version < (5, 0)
#: Inputs of the Principled BSDF.
EMISSION = "Emission" if bpy.app.version < (4, 0) else "Emission Color"
SPECULAR = "Specular" if bpy.app.version < (4, 0) else "Specular IOR Level"


def allow_tools_without_keys(base: Any = bpy.types.WorkSpaceTool) -> None:
    """While `blender --background` starts it has no keymaps, and 3.4 refuses a tool with keys."""
    if bpy.context.window_manager.keyconfigs.addon is None:
        for tool in base.__subclasses__():
            if tool.__module__.startswith(f"{__package__}."):
                tool.bl_keymap = None
                allow_tools_without_keys(tool)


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


def light_nothing(material: Any) -> None:
    """Keep Cycles from taking a glowing material for a lamp."""
    if bpy.app.version < (3, 5):
        material.cycles.sample_as_light = False
    else:
        material.cycles.emission_sampling = "NONE"


def radius_input(curve_to_mesh: Any) -> Any:
    """The socket that scales a Curve to Mesh node's profile; None where the curve's radius does."""
    return curve_to_mesh.inputs.get("Scale")
