"""Sets up the picture of a plane diagram: square on, in parallel, in flat colours on white."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np
from mathutils import Matrix

from strutwork.arrays import Floats, norm, unit

from .. import compat

#: A plane is seen from the side that this points to: the front, or else above, or else the right.
_SIDE = np.array([0.01, -1.0, 0.1])


def facing(points: Floats) -> Floats | None:
    """(3, 3) columns that run right, up and at the eye, for (n, 3) points that lie in one plane.

    None if they do not. A straight line is seen from the front, as far as it can be.
    """
    spread = points - points.mean(axis=0)
    axes = np.linalg.eigh(spread.T @ spread)[1]
    thin, wide, long = np.ptp(spread @ axes, axis=0)
    # A mesh's points are float32.
    if thin > 1e-4 * long or not long:
        return None
    eye = axes[:, 0]
    if wide <= 1e-4 * long:
        line = axes[:, 2]
        eye = np.array([0.0, -1, 0]) if abs(line[1]) < 0.9 else np.array([1.0, 0, 0])
        eye = unit(eye - (eye @ line) * line)
    eye = eye * (1 if eye @ _SIDE > 0 else -1)
    right = unit(np.cross([0, 0, 1.0] if abs(eye[2]) < 0.999 else [0, 1.0, 0], eye))
    return np.column_stack([right, np.cross(eye, right), eye])


def look_squarely(scene: Any, points: Floats, axes: Floats, aspect: float, fill: float) -> None:
    """Aim the scene's camera, its lights and the viewports along `axes`, under a white sky.

    The world `points` take the share `fill` of a picture whose width is `aspect` times its height.
    """
    seen, turn = points @ axes, Matrix(axes.tolist())
    middle, size = axes @ (seen.min(axis=0) + seen.max(axis=0)) / 2, norm(np.ptp(seen, axis=0))
    lens = scene.camera.data
    lens.type, lens.clip_start, lens.clip_end = "ORTHO", size / 10, 4 * size
    lens.ortho_scale = (np.ptp(seen, axis=0)[:2] * [1, aspect]).max() / fill
    for obj in (obj for obj in scene.objects if obj.type in ("CAMERA", "LIGHT")):
        obj.location, obj.rotation_euler = middle + 2 * size * axes[:, 2], turn.to_euler()
    for obj in scene.objects:
        obj.visible_shadow = False
    scene.world = scene.world or bpy.data.worlds.new("Sky")
    sky = next(n for n in compat.node_tree_of(scene.world).nodes if n.type == "BACKGROUND")
    sky.inputs["Color"].default_value = 1, 1, 1, 1
    scene.render.dither_intensity = 0
    for area in (area for screen in bpy.data.screens for area in screen.areas):
        if area.type == "VIEW_3D":
            space, view = area.spaces.active, area.spaces.active.region_3d
            view.view_perspective, view.view_rotation = "ORTHO", turn.to_quaternion()
            view.view_location, view.view_distance = middle, 1.1 * lens.ortho_scale
            # Seen end on, the camera and the light would be a cross over the diagram.
            space.overlay.show_extras = False


def paint_flat() -> None:
    """Have every material show its own colour, whatever the light."""
    for material in bpy.data.materials:
        for node in material.node_tree.nodes if material.node_tree else ():
            if node.type == "BSDF_PRINCIPLED":
                inputs = node.inputs
                inputs[compat.EMISSION].default_value = material.diffuse_color
                inputs["Emission Strength"].default_value = 1
                inputs["Base Color"].default_value = 0, 0, 0, 1
                inputs[compat.SPECULAR].default_value = 0
                compat.light_nothing(material)
