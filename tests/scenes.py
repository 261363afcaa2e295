"""Puts force diagrams into Blender's scene as a user's objects, and reads forms back."""

import bpy
import numpy as np

import diagrams
from strutwork import Polygons


def add(faces, name="Diagram"):
    """A mesh object of a soup or of polygons, alone selected and active."""
    faces = faces if isinstance(faces, Polygons) else diagrams.polygons(faces)
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(faces.points.tolist(), [], faces.to_lists())
    obj = bpy.data.objects.new(name, mesh)
    bpy.context.scene.collection.objects.link(obj)
    return select(obj)


def select(*objects):
    bpy.context.view_layer.update()
    for obj in bpy.context.view_layer.objects:
        obj.select_set(obj in objects)
    bpy.context.view_layer.objects.active = objects[0]
    return objects[0]


def active():
    return bpy.context.view_layer.objects.active


def values(obj, name):
    data = obj.data.attributes[name].data
    return np.array([each.vector[:] if hasattr(each, "vector") else each.value for each in data])


def nodes(obj):
    """The vertices in the world."""
    bpy.context.view_layer.update()
    return np.array([(obj.matrix_world @ vertex.co)[:] for vertex in obj.data.vertices])


def members(obj):
    return np.array([edge.vertices[:] for edge in obj.data.edges]).reshape(-1, 2)


def lengths(obj):
    return np.linalg.norm(np.diff(nodes(obj)[members(obj)], axis=1)[:, 0], axis=1)


def residual(obj):
    """Joint equilibrium from the mesh and its attributes alone."""
    points, forces = np.array([v.co[:] for v in obj.data.vertices]), values(obj, "force")
    sums = values(obj, "load") + values(obj, "reaction")
    for (a, b), force in zip(members(obj), forces, strict=True):
        pull = force * (points[b] - points[a]) / np.linalg.norm(points[b] - points[a])
        sums[a] += pull
        sums[b] -= pull
    return np.linalg.norm(sums, axis=1).max() / np.abs(forces).max()
