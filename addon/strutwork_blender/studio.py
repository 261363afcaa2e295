"""Writes the command line's .blend files and pictures.

It runs as `python -m strutwork_blender.studio OUT...`, with a model's record as JSON on its input.
The record's workbench has a `stager`, which makes the objects.
If the variable STRUTWORK_BLENDER names the Blender application, that does the work, and otherwise
Blender's module. So nothing of Blender's is imported until it is known which.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from strutwork import Polygons
from strutwork.arrays import Floats, norm, unit
from strutwork.batch.processes import APPLICATION

from . import register
from .scene.staged import Staged

_SIZE, _LENS = (1400, 600), 70.0
#: The share of a picture that a plane diagram takes, which leaves room for the caption.
_FILL = 0.84
#: From the model towards the camera.
_EYE = unit(np.array([0.22, -1.0, 0.42]))


def light_and_frame(context: Any, points: Floats) -> None:
    """A camera that sees all the world `points`, and a sun; and the viewports turned likewise."""
    scene, data = context.scene, context.blend_data
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    right = unit(np.cross([0.0, 0.0, 1.0], _EYE))
    x, y, z = ((points - middle) @ axis for axis in (right, np.cross(_EYE, right), _EYE))
    half = 18 / _LENS / 1.12
    distance = float((z + np.maximum(np.abs(x), np.abs(y) * _SIZE[0] / _SIZE[1]) / half).max())

    distance = distance or 1.0
    camera = scene.camera = data.objects.new("Camera", data.cameras.new("Camera"))
    camera.location = middle + distance * _EYE
    camera.rotation_euler = np.arccos(_EYE[2]), 0, np.arctan2(_EYE[0], -_EYE[1])
    camera.data.lens, camera.data.clip_start, camera.data.clip_end = (
        _LENS,
        distance / 100,
        distance * 100,
    )
    sun = data.objects.new("Sun", data.lights.new("Sun", "SUN"))
    sun.location, sun.rotation_euler = camera.location, (0.55, -0.35, 0)
    sun.data.energy, sun.data.angle = 2.0, 0.0
    for obj in (camera, sun):
        scene.collection.objects.link(obj)

    scene.render.engine, scene.view_settings.view_transform = "CYCLES", "Standard"
    # Cycles needs no GPU. One hard light and no bounces leave no noise after a few samples.
    scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.use_denoising = 4, 0, False
    if hasattr(scene.cycles, "use_light_tree"):
        scene.cycles.use_light_tree = False
    scene.render.resolution_x, scene.render.resolution_y = _SIZE
    scene.render.filepath = "//"
    for area in (
        area for screen in data.screens for area in screen.areas if area.type == "VIEW_3D"
    ):
        space = area.spaces.active
        space.clip_start, space.clip_end, space.show_region_ui = (
            distance / 1000,
            distance * 100,
            True,
        )
        view = space.region_3d
        view.view_location, view.view_distance = middle, 0.55 * distance
        view.view_rotation = camera.rotation_euler.to_quaternion()


def _add_floor(scene: Any, size: float) -> None:
    from .scene.meshes import new_object, write_polygons
    from .scene.struts import plain_material

    floor = new_object("Floor", scene.collection)
    corners = [(100 * x, 100 * y, -0.001) for x, y in product((-1, 1), repeat=2)]
    write_polygons(floor.data, Polygons.from_lists(size * np.array(corners), [[0, 2, 3, 1]]))
    floor.data.materials.append(plain_material("Floor", (0.8, 0.8, 0.8, 1)))


def photograph(context: Any, points: Floats, caption: str, is_plane: bool = False) -> None:
    """Render with a caption; and with a floor under the world `points`, or else in flat colours."""
    import bpy

    from .scene.flat import paint_flat

    scene = context.scene
    # Rays are traced in float32, which a distant site would exhaust.
    for obj in (obj for obj in scene.objects if obj.parent is None):
        obj.location = np.array(obj.location) - points.min(axis=0)
    if is_plane:
        paint_flat()
        # A ray ends at what it hits, so smooth edges cost little.
        scene.cycles.samples = 12
    else:
        _add_floor(scene, float(norm(np.ptp(points, axis=0))) or 1.0)
    for obj in scene.objects:
        obj.visible_diffuse = obj.type == "LIGHT"

    render = scene.render
    for switch in (name for name in dir(render) if name.startswith("use_stamp_")):
        setattr(render, switch, switch == "use_stamp_note")
    render.use_stamp, render.stamp_font_size, render.stamp_note_text = True, 16, f" {caption}"
    render.stamp_background, render.stamp_foreground = (0, 0, 0, 0), (0.02, 0.02, 0.02, 1)
    render.image_settings.color_mode, render.use_file_extension = "RGB", False
    bpy.ops.render.render()


def main(paths: Sequence[str]) -> None:
    import bpy

    from .scene.flat import facing, look_squarely
    from .scene.meshes import read_points
    from .workbench import of_kind

    record = json.load(sys.stdin)
    bpy.ops.wm.read_factory_settings(use_empty=True)
    register()
    context, owner = bpy.context, of_kind(record["kind"])
    if owner is None or not owner.stager:
        sys.exit(f"the add-on cannot set a {record['kind']} in a scene")
    staged: Staged = owner.load(owner.stager)(context, record)
    points = np.concatenate(
        [
            read_points(obj.data) @ np.array(obj.matrix_basis)[:3, :3].T + obj.location
            for obj in staged.objects
        ]
    )
    light_and_frame(context, points)
    if (axes := facing(points)) is not None:
        look_squarely(context.scene, points, axes, _SIZE[0] / _SIZE[1], _FILL)
    for path in (path for path in paths if path.endswith(".blend")):
        bpy.ops.wm.save_as_mainfile(filepath=path, compress=True, copy=True)
    pictures = [path for path in paths if path.endswith(".png")]
    if pictures:
        staged.dress()
        photograph(context, points, staged.caption, axes is not None)
    for path in pictures:
        bpy.data.images["Render Result"].save_render(path)


def _in_application(application: str, paths: Sequence[str]) -> int:
    code = f"import {__package__}.studio as studio; studio.main({list(paths)!a})"
    options = "--background", "--factory-startup", "--python-use-system-env", "-noaudio"
    return subprocess.run(
        [application, *options, "--python-exit-code", "1", "--python-expr", code],
        stdin=sys.stdin,
        stdout=sys.stdout,
        stderr=sys.stderr,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    ).returncode


if __name__ == "__main__":
    # With factory settings, Blender would remove the wheels of the user's extensions.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as nobody:
        for part in ("RESOURCES", "CONFIG", "SCRIPTS", "EXTENSIONS"):
            os.environ[f"BLENDER_USER_{part}"] = nobody
        if os.environ.get(APPLICATION):
            sys.exit(_in_application(os.environ[APPLICATION], sys.argv[1:]))
        main(sys.argv[1:])
