"""Writes a model as a .blend file or a picture, from a scene that is then thrown away."""

from __future__ import annotations

import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from mathutils import Vector

from strutwork import InputError
from strutwork.arrays import Floats, norm, unit
from strutwork.progress import Steps

from .. import compat
from ..analysis.staging import show_struts
from ..scene.meshes import read_points
from ..scene.selection import in_object_mode
from ..scene.sources import world_matrix

_KINDS = "scenes", "objects", "cameras", "lights", "worlds", "node_groups", "materials"
_ASPECT = 1.5


@contextmanager
def _scratch_scene(context: Any) -> Iterator[Any]:
    """A scene in the user's units. All that is made meanwhile is removed again."""

    def everything() -> set[Any]:
        return {each for kind in _KINDS for each in getattr(bpy.data, kind)}

    before = everything()
    try:
        scene = bpy.data.scenes.new("Strutwork")
        for name in ("system", "scale_length", "length_unit"):
            setattr(scene.unit_settings, name, getattr(context.scene.unit_settings, name))
        yield scene
    finally:
        bpy.data.batch_remove(everything() - before)


def _world_points(objects: Sequence[Any]) -> Floats:
    meshes = [(read_points(o.data), world_matrix(o)) for o in objects if o.type == "MESH"]
    points = np.concatenate([local @ m[:3, :3].T + m[:3, 3] for local, m in meshes])
    if not len(points) or not np.isfinite(points).all():
        raise InputError(f'"{objects[0].name}" has nothing to show.')
    return points


def _light_and_aim(scene: Any, points: Floats) -> None:
    """A parallel view of the points, face on if they are flat, under a white sky and a sun."""
    eye, size = unit(np.array([0.45, -1.0, 0.65])), float(norm(np.ptp(points, axis=0))) or 1.0
    spread = points - points.mean(axis=0)
    sizes, axes = np.linalg.eigh(spread.T @ spread)
    if sizes[0] < 1e-9 * sizes[1]:
        eye = axes[:, 0] * np.sign(axes[:, 0] @ eye)
    turn = Vector(eye).to_track_quat("Z", "Y")
    if eye[2] > 0.999:
        turn.identity()
    frame = np.array(turn.to_matrix())
    seen = points @ frame
    camera = scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.location = frame @ ((seen.min(axis=0) + seen.max(axis=0)) / 2 + [0, 0, 2 * size])
    camera.rotation_euler = turn.to_euler()
    lens = camera.data
    lens.type, lens.clip_start, lens.clip_end = "ORTHO", size / 10, 4 * size
    lens.ortho_scale = 1.15 * float((np.ptp(seen, axis=0)[:2] * [1, _ASPECT]).max()) or 1.0
    sun = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.location, sun.rotation_euler, sun.data.energy = camera.location, (0.7, -0.5, 0), 1.2
    for obj in (camera, sun):
        scene.collection.objects.link(obj)
    scene.world = bpy.data.worlds.new("Sky")
    sky = next(n for n in compat.node_tree_of(scene.world).nodes if n.type == "BACKGROUND")
    sky.inputs["Color"].default_value = 1, 1, 1, 1
    scene.view_settings.view_transform = "Standard"
    scene.render.resolution_x, scene.render.resolution_y = 1500, round(1500 / _ASPECT)


def _family(context: Any, obj: Any) -> list[Any]:
    """The object, and those of the scene that it points to or that are its children."""
    present = set(context.scene.objects)
    users, found = bpy.data.user_map(subset=present), [obj]
    for each in found:
        pointed = (other for other, by in users.items() if each in by)
        found += (present & {*pointed, *each.children}) - set(found)
    return found


def write_blend(context: Any, obj: Any, path: Path) -> None:
    objects = _family(context, obj)
    with _scratch_scene(context) as scene:
        for each in objects:
            scene.collection.objects.link(each)
        _light_and_aim(scene, _world_points(objects))
        scene.view_layers[0].update()
        scene.view_layers[0].objects.active = obj
        bpy.data.libraries.write(str(path), {scene}, path_remap="ABSOLUTE", compress=True)


@contextmanager
def _posed(context: Any, obj: Any, width: int, caption: str) -> Iterator[Any]:
    """A scene to render. Bare edges get struts, since they would not show."""
    shown = [obj, *(each for each in obj.children if each.visible_get() and not each.hide_render)]
    points = _world_points(shown)
    with _scratch_scene(context) as scene:
        # Rays are traced in float32, which a distant site would exhaust.
        corner = points.min(axis=0)
        for original in shown:
            copy = original.copy()
            copy.parent, copy.hide_render = None, False
            copy.matrix_world = original.matrix_world
            copy.location = np.array(copy.location) - corner
            scene.collection.objects.link(copy)
            if original == obj and len(obj.data.edges) and not copy.modifiers:
                if not len(obj.data.polygons) or "force" in obj.data.attributes:
                    show_struts(copy)
                elif not any(obj.data.materials):
                    scene.view_layers[0].material_override = _clay()
        _light_and_aim(scene, points - corner)
        render = scene.render
        try:
            render.engine = "CYCLES"
        except TypeError:
            raise InputError("Pictures need Cycles. Enable it in the preferences.") from None
        scene.cycles.samples, scene.cycles.max_bounces, scene.cycles.use_denoising = 24, 1, False
        render.resolution_x, render.resolution_y = width, round(width / _ASPECT)
        for switch in (name for name in dir(render) if name.startswith("use_stamp_")):
            setattr(render, switch, switch == "use_stamp_note")
        render.use_stamp, render.stamp_note_text = bool(caption), f"NOT SOLVED. {caption}"
        render.stamp_background, render.stamp_font_size = (0.6, 0, 0.2, 1), max(width // 80, 8)
        render.image_settings.color_mode = "RGB"
        yield scene


def write_picture(context: Any, obj: Any, path: Path, width: int, caption: str) -> None:
    with _posed(context, obj, width, caption) as scene:
        bpy.ops.render.render(scene=scene.name)
        result = next(each for each in bpy.data.images if each.type == "RENDER_RESULT")
        try:
            result.save_render(str(path), scene=scene)
        except RuntimeError as error:
            raise InputError(f"The picture cannot be written: {error}") from None


def rendering(context: Any, obj: Any, width: int, caption: str) -> Steps[bytes]:
    """The same picture from a second Blender, so that the window goes on answering."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        scene_file, picture = Path(name) / "scene.blend", Path(name) / "picture1.png"
        with in_object_mode(context), _posed(context, obj, width, caption) as scene:
            bpy.data.libraries.write(str(scene_file), {scene}, path_remap="ABSOLUTE")
            options = "-S", scene.name, "-o", str(Path(name) / "picture#"), "-F", "PNG", "-f", "1"
        command = bpy.app.binary_path, "-b", "--factory-startup", "-Y", str(scene_file), *options
        quiet, flags = subprocess.DEVNULL, getattr(subprocess, "CREATE_NO_WINDOW", 0)
        with subprocess.Popen(command, stdout=quiet, stderr=quiet, creationflags=flags) as child:
            try:
                while child.poll() is None:
                    yield "rendering"
                    time.sleep(0.02)
            finally:
                child.kill()
        if not picture.is_file():
            raise InputError(f"The picture was not rendered (exit code {child.returncode}).")
        return picture.read_bytes()


def _clay() -> Any:
    material = bpy.data.materials.new("Clay")
    shader = next(n for n in compat.node_tree_of(material).nodes if n.type == "BSDF_PRINCIPLED")
    shader.inputs["Base Color"].default_value = 0.55, 0.43, 0.32, 1
    return material
