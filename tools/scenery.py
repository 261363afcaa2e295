"""Materials, arrows, light and a camera for the sample scenes. None of it needs the add-on."""

from __future__ import annotations

from math import radians
from typing import Any

import bpy
import numpy as np
from mathutils import Euler

from strutwork import Polygons
from strutwork.arrays import Floats
from strutwork_blender.compat import node_tree_of
from strutwork_blender.scene.flat import facing, look_squarely, paint_flat
from strutwork_blender.scene.meshes import new_object, read_points, write_polygons
from strutwork_blender.scene.struts import _Tree, give_struts, linear
from strutwork_blender.viewport.drawing import Colour, Style


def material(name: str, colour: Colour, roughness: float = 0.6, alpha: float = 1.0) -> Any:
    """`colour` is as on a screen."""
    made = bpy.data.materials.new(name)
    made.diffuse_color = (*linear(colour)[:3], alpha)
    inputs = node_tree_of(made).nodes["Principled BSDF"].inputs
    inputs["Base Color"].default_value = linear(colour)
    inputs["Roughness"].default_value, inputs["Alpha"].default_value = roughness, alpha
    return made


def give_struts_and_arrows(obj: Any, size: float) -> None:
    """A frame's struts, and an arrow at each `load` and `reaction`. All follow the mesh."""
    struts, nodes = give_struts(obj, {}), _Tree("Struts and Arrows")

    def made(kind: str, inputs: dict[Any, Any], **options: Any) -> Any:
        return nodes.add(f"GeometryNode{kind}", inputs, **options).outputs[0]

    mesh, whole = nodes.add("NodeGroupInput", {}).outputs[0], []
    inputs = {0: mesh, "Min Radius": 0.005 * size, "Hub Size": 1.7, "Sides": 16}
    whole.append(made("Group", inputs, node_tree=struts.node_group))
    # The arrow runs up its own Z axis, and its tip stops short of the node's hub.
    arrow = nodes.add("GeometryNodeJoinGeometry", {})
    for kind, sizes, level in (
        ("MeshCone", {"Radius Bottom": 0.007 * size, "Depth": 0.024 * size}, -0.034),
        ("MeshCylinder", {"Radius": 0.002 * size, "Depth": 0.05 * size}, -0.059),
    ):
        part = made("Transform", {0: made(kind, sizes), "Translation": (0, 0, level * size)})
        nodes.tree.links.new(part, arrow.inputs[0])
    for name, colour in (("load", Style.load), ("reaction", (0.3, 0.3, 0.32))):
        vector = made("InputNamedAttribute", {"Name": name}, data_type="FLOAT_VECTOR")
        length = nodes.add("ShaderNodeVectorMath", {0: vector}, operation="LENGTH").outputs["Value"]
        turn = nodes.add("FunctionNodeAlignRotationToVector", {"Vector": vector}).outputs[0]
        paint = {0: arrow.outputs[0], "Material": material(name.capitalize(), colour)}
        where = {0: mesh, "Selection": nodes.math("GREATER_THAN", length, 1e-6), "Rotation": turn}
        arrows = made("InstanceOnPoints", {**where, "Instance": made("SetMaterial", paint)})
        whole.append(made("RealizeInstances", {0: arrows}))
    joined = nodes.add("GeometryNodeJoinGeometry", {})
    for part in whole:
        nodes.tree.links.new(part, joined.inputs[0])
    nodes.add("NodeGroupOutput", {0: joined.outputs[0]})
    obj.modifiers.remove(struts)
    obj.modifiers.new("Struts", "NODES").node_group = nodes.tree


def give_columns(obj: Any, diameter: float) -> None:
    """An edge from each support down to z = 0, for the struts that follow. It is not analysed."""
    nodes = _Tree("Columns")
    mesh, place = (
        nodes.add(kind, {}).outputs[0] for kind in ("NodeGroupInput", "GeometryNodeInputPosition")
    )
    down = nodes.add("ShaderNodeVectorMath", {0: place, 1: (0, 0, -1)}, operation="MULTIPLY")
    where = {0: mesh, "Selection": nodes.attribute("support"), "Offset": down.outputs[0]}
    longer = nodes.add("GeometryNodeExtrudeMesh", where, mode="VERTICES").outputs
    mesh = longer[0]
    for name, value in (("diameter", diameter), ("force", 0)):
        stored = {0: mesh, "Selection": longer["Side"], "Name": name, "Value": value}
        mesh = nodes.add("GeometryNodeStoreNamedAttribute", stored, domain="EDGE").outputs[0]
    nodes.add("NodeGroupOutput", {0: mesh})
    obj.modifiers.new("Columns", "NODES").node_group = nodes.tree


def seen_points() -> Floats:
    """The (n, 3) world points of the models as they render, without the setting."""
    depsgraph, parts = bpy.context.evaluated_depsgraph_get(), []
    for obj in bpy.context.scene.collection.objects:
        if obj.type in ("MESH", "FONT") and not obj.hide_render:
            matrix = np.array(obj.matrix_world)
            points = read_points(obj.evaluated_get(depsgraph).to_mesh())
            parts.append(points @ matrix[:3, :3].T + matrix[:3, 3])
    return np.concatenate(parts)


def _plane_of(scene: Any) -> Floats | None:
    """The axes to see the models along, if without their struts they lie in one plane."""
    meshes = [
        (read_points(o.data), np.array(o.matrix_world)) for o in scene.objects if o.type == "MESH"
    ]
    return facing(np.concatenate([points @ m[:3, :3].T + m[:3, 3] for points, m in meshes]))


def _add_ground(setting: Any, size: float, level: float) -> None:
    ground = new_object("Ground", setting)
    square = 40 * size * np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]])
    write_polygons(ground.data, Polygons.from_lists(square, [[0, 1, 2, 3]]))
    ground.data.materials.append(material("Ground", (0.84, 0.83, 0.81), 1.0))
    # It is for renders: the overlay's colours are made for the viewport's own background.
    ground.location.z, ground.hide_viewport = level, True


def set_stage(turn: float, tilt: float) -> None:
    """Ground, sky, sun and camera. It looks from `turn` degrees right of the front, `tilt` up.

    A plane diagram has no ground. It is seen square on, in flat colours.
    """
    scene, points = bpy.context.scene, seen_points()
    low, high = points.min(axis=0), points.max(axis=0)
    size, setting = float(np.linalg.norm(high - low)), bpy.data.collections.new("Setting")
    scene.collection.children.link(setting)

    if (axes := _plane_of(scene)) is None:
        _add_ground(setting, size, min(low[2], 0))

    scene.world = bpy.data.worlds.new("Sky")
    node_tree_of(scene.world).nodes["Background"].inputs["Color"].default_value = (
        0.56,
        0.62,
        0.72,
        1,
    )
    sun = bpy.data.objects.new("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.data.energy, sun.data.angle, sun.data.color = 2.6, radians(3), (1, 0.93, 0.82)
    sun.location = low[0], low[1] - size, high[2] + size
    sun.rotation_euler = radians(42), 0, radians(turn - 50)

    camera = scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
    camera.rotation_euler = Euler((radians(90 - tilt), 0, radians(turn)))
    for obj in (sun, camera):
        setting.objects.link(obj)
    # The models fill a longer lens, which leaves a margin in the real one.
    camera.data.lens, camera.data.clip_end = 68, 100 * size
    camera.location = camera.camera_fit_coords(
        bpy.context.evaluated_depsgraph_get(), points.ravel().tolist()
    )[0]
    camera.data.lens = 58

    scene.render.engine, scene.view_settings.view_transform = "CYCLES", "Standard"
    scene.cycles.samples, scene.cycles.max_bounces, scene.render.filepath = 64, 3, "//"
    scene.cycles.transparent_max_bounces = 32
    middle = (low + high) / 2
    for area in (area for screen in bpy.data.screens for area in screen.areas):
        if area.type == "VIEW_3D":
            space, view = area.spaces.active, area.spaces.active.region_3d
            space.show_region_ui, space.overlay.show_extras = True, False
            view.view_rotation = camera.rotation_euler.to_quaternion()
            view.view_location = middle
            view.view_distance = 1.15 * np.linalg.norm(np.array(camera.location) - middle)
    if axes is not None:
        look_squarely(scene, points, axes, 16 / 9, 58 / 68)
        paint_flat()
