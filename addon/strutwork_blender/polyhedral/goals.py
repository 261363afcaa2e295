"""Keeps goals with a mesh, and turns them into the engine's.

A goal's settings are on the object. Its elements are a layer of the mesh, as a vertex group's are,
so they follow Edit Mode's changes and its undo.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, IntProperty, PointerProperty, StringProperty

from strutwork import InputError, Polygons
from strutwork import polyhedral as engine
from strutwork.arrays import Floats, Ints, tangents
from strutwork.lazy import scipy

from ..scene.meshes import editable, read_edges, read_points, read_polygons
from ..scene.sources import world_matrix
from ..scene.units import as_typed

if TYPE_CHECKING:
    from strutwork.polyhedral import Goal

VERSION = 1
KINDS = [
    ("FIXED", "Fixed", "The vertices stay where they are, or go to the target's origin"),
    ("LINE", "On Line", "The vertices slide along an axis: their own, or the target's"),
    ("PLANE", "On Plane", "The vertices slide in a plane: their own, or the target's"),
    ("CURVE", "On Curve", "The vertices slide along the target's curve or edges"),
    ("MESH", "On Mesh", "The vertices slide over the target's faces"),
    ("LENGTH", "Length", "The edges have a length, or one between two bounds"),
    ("AREA", "Area", "The faces have an area. On a form, select the nodes round one face"),
    ("PLANAR", "Planar", "The vertices lie in one plane"),
]


class GoalProperties:
    kind: EnumProperty(name="Goal", description="What is asked", items=KINDS)
    weight: FloatProperty(
        name="Weight", description="Its say where goals conflict", default=1, min=0, soft_max=100
    )
    axis: EnumProperty(
        name="Axis",
        description="The line's direction, or the plane's normal",
        items=[(axis, axis, f"The {axis} axis") for axis in "XYZ"],
        default="Z",
    )
    shortest: FloatProperty(
        name="Shortest", description="The least length", subtype="DISTANCE", min=0
    )
    longest: FloatProperty(
        name="Longest",
        description="The greatest length; at zero, no limit",
        subtype="DISTANCE",
        min=0,
    )
    area: FloatProperty(name="Area", description="The area of each face", unit="AREA", min=0)


class StoredGoal(GoalProperties, bpy.types.PropertyGroup):
    target: PointerProperty(
        name="Target", description="The object to follow", type=bpy.types.Object
    )
    layer: StringProperty()
    version: IntProperty()


@dataclass(frozen=True, eq=False)
class Elements:
    """A goal's vertices, edges or faces, each as a list of vertices; and where they were set."""

    layer: str
    domain: str
    items: list[list[int]]
    anchors: Floats


def read_elements(obj: Any) -> list[Elements]:
    """The elements of each of the object's goals whose layer is there."""
    found = []
    if len(obj.strutwork_polyhedral.goals):
        with editable(obj.data, write=False) as bm:
            bm.verts.index_update()
            for goal in obj.strutwork_polyhedral.goals:
                found += [
                    e
                    for domain in ("verts", "edges", "faces")
                    if (e := _read(bm, goal.layer, domain))
                ]
    return found


def _read(bm: Any, name: str, domain: str) -> Elements | None:
    layer = getattr(bm, domain).layers.int.get(name)
    if layer is None:
        return None
    chosen = [each for each in getattr(bm, domain) if each[layer]]
    if domain != "verts":
        return Elements(
            name, domain, [[v.index for v in each.verts] for each in chosen], np.zeros((0, 3))
        )
    at = bm.verts.layers.float_vector.get(f"{name}_at")
    anchors = np.array([(vertex[at] if at else vertex.co)[:] for vertex in chosen]).reshape(-1, 3)
    return Elements(name, domain, [[vertex.index] for vertex in chosen], anchors)


def write_elements(mesh: Any, held: Sequence[Elements]) -> None:
    """Set the layers. An edge or face that the mesh does not have is left out."""
    if not held:
        return
    with editable(mesh) as bm:
        for each in held:
            remove_layers(bm, each.layer)
            sequence = getattr(bm, each.domain)
            sequence.layers.int.new(each.layer)
            if each.domain == "verts":
                bm.verts.layers.float_vector.new(f"{each.layer}_at")
            bm.verts.ensure_lookup_table()
            for number, item in enumerate(each.items):
                vertices = [bm.verts[index] for index in dict.fromkeys(item)]
                if each.domain == "verts":
                    element = vertices[0]
                    element[bm.verts.layers.float_vector[f"{each.layer}_at"]] = each.anchors[number]
                else:
                    element = sequence.get(vertices) if len(vertices) == len(item) else None
                if element is not None:
                    element[sequence.layers.int[each.layer]] = 1


def remove_layers(bm: Any, name: str) -> None:
    kinds = [(getattr(bm, domain).layers.int, name) for domain in ("verts", "edges", "faces")]
    for layers, key in (*kinds, (bm.verts.layers.float_vector, f"{name}_at")):
        if key in layers:
            layers.remove(layers[key])


def renumbered(held: Sequence[Elements], numbers: Ints) -> list[Elements]:
    """The same elements where vertex i has become `numbers[i]`. Those past the end are dropped."""
    result = []
    for each in held:
        kept = [k for k, item in enumerate(each.items) if max(item) < len(numbers)]
        anchors = each.anchors[kept] if each.domain == "verts" else each.anchors
        result.append(
            replace(each, items=[numbers[each.items[k]].tolist() for k in kept], anchors=anchors)
        )
    return result


def nearest_numbers(old: Floats, new: Floats) -> Ints:
    """For each old point, the nearest new one."""
    return scipy.spatial.cKDTree(new).query(old)[1]


def pins(obj: Any) -> list[int]:
    """The vertices that a goal fixes."""
    fixed = {
        goal.layer
        for goal in obj.strutwork_polyhedral.goals
        if goal.kind == "FIXED" and goal.weight
    }
    return [
        v for each in read_elements(obj) if each.layer in fixed for item in each.items for v in item
    ]


def engine_goals(
    obj: Any, held: Sequence[Elements], points: Floats, space: Floats, depsgraph: Any
) -> list[Goal]:
    """The goals on `points`, whose coordinates the (4, 4) `space` takes to the world's."""
    by_layer, goals = {each.layer: each for each in held}, []
    for stored in obj.strutwork_polyhedral.goals:
        if stored.version > VERSION:
            raise InputError(
                f'The goal "{stored.name}" is from a newer Strutwork. Update Strutwork.'
            )
        each = by_layer.get(stored.layer)
        if each is not None and each.items and stored.weight:
            goals.append(_goal(stored, each, points, np.linalg.pinv(space), depsgraph))
    return goals


def _goal(stored: Any, each: Elements, points: Floats, inverse: Floats, depsgraph: Any) -> Goal:
    common: dict[str, Any] = {"weight": as_typed(stored.weight), "name": stored.name}
    kind, vertices = stored.kind, np.concatenate(each.items)
    if each.domain != {"LENGTH": "edges", "AREA": each.domain}.get(kind, "verts"):
        raise InputError(f'The goal "{stored.name}" was set on other elements. Set it again.')
    if kind == "LENGTH":
        bounds = as_typed(stored.shortest), as_typed(stored.longest) or np.inf
        return engine.Length(np.array(each.items), *bounds, **common)
    if kind == "PLANAR":
        return engine.Planar([vertices.tolist()], **common)
    if kind == "AREA":
        loops = each.items if each.domain == "faces" else [in_order(vertices, points).tolist()]
        return engine.Area(loops, as_typed(stored.area), **common)
    to_here = inverse @ (np.eye(4) if stored.target is None else world_matrix(stored.target))
    if kind in ("CURVE", "MESH"):
        pieces = _pieces(stored, depsgraph) @ to_here[:3, :3].T + to_here[:3, 3]
        return (engine.OnCurve if kind == "CURVE" else engine.OnMesh)(vertices, pieces, **common)
    through = each.anchors if stored.target is None else to_here[:3, 3]
    axis = "XYZ".index(stored.axis)
    if kind == "FIXED":
        return engine.Position(vertices, through, **common)
    if kind == "LINE":
        return engine.OnLine(vertices, through, to_here[:3, axis], **common)
    return engine.OnPlane(
        vertices, through, np.cross(to_here[:3, axis - 2], to_here[:3, axis - 1]), **common
    )


def in_order(vertices: Ints, points: Floats) -> Ints:
    """The corners of a convex face, round it."""
    arms = points[vertices] - points[vertices].mean(axis=0)
    u, v = tangents(np.linalg.eigh(arms.T @ arms)[1][:, 0])
    return vertices[np.argsort(np.arctan2(arms @ v, arms @ u))]


def _pieces(stored: Any, depsgraph: Any) -> Floats:
    """The target's segments or triangles, in its own coordinates."""
    pieces: Floats = np.zeros((0, 3, 3))
    target = stored.target
    if target is not None and target.type in ("MESH", "CURVE", "SURFACE"):
        evaluated = target.evaluated_get(depsgraph)
        mesh = evaluated.to_mesh()
        if mesh is not None and stored.kind == "CURVE":
            pieces = read_points(mesh)[read_edges(mesh)]
        elif mesh is not None and len(mesh.polygons):
            faces: Polygons = read_polygons(mesh)
            pieces = faces.points[faces.triangles[0]]
        evaluated.to_mesh_clear()
    if not len(pieces):
        wanted = "a curve or edges" if stored.kind == "CURVE" else "faces"
        raise InputError(f'The goal "{stored.name}" needs a target object with {wanted}.')
    return pieces
