"""Reads lines from meshes and curves, and a truss from its own mesh after a hand edit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import bmesh
import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, Ints, norm, segment_distance

from ..scene.frames import read_attribute
from ..scene.meshes import read_edges, read_lines, read_points
from ..scene.sources import world_matrix

if TYPE_CHECKING:
    from strutwork.truss import Truss

#: The point attribute that holds each node's number, from 1, while Blender renumbers vertices.
NUMBERS = "truss_node"


def world_lines(objects: Sequence[Any], depsgraph: Any) -> tuple[Floats, Ints]:
    """The points and lines of meshes, with their modifiers, and of curves."""
    points, lines, count = [], [], 0
    for obj in objects:
        some, edges = _object_lines(obj, depsgraph)
        matrix = world_matrix(obj)
        points.append(some @ matrix[:3, :3].T + matrix[:3, 3])
        lines.append(edges + count)
        count += len(some)
    return np.concatenate(points), np.concatenate(lines)


def _object_lines(obj: Any, depsgraph: Any) -> tuple[Floats, Ints]:
    # A frame's modifier gives it a body, and so does a curve's bevel. The bars are the lines.
    if obj.type == "MESH" and ("force" in obj.data.attributes or NUMBERS in obj.data.attributes):
        return read_lines(obj.data)
    if obj.type == "CURVE" and not obj.modifiers:
        splines = obj.data.splines
        if len(splines) and all(spline.type != "NURBS" for spline in splines):
            ends = np.concatenate([_spline_segments(spline) for spline in splines]).reshape(-1, 3)
            return ends, np.arange(len(ends)).reshape(-1, 2)
    evaluated = obj.evaluated_get(depsgraph)
    try:
        mesh = evaluated.to_mesh()
        if mesh is None:
            return np.zeros((0, 3)), np.zeros((0, 2), np.int64)
        return read_points(mesh), read_edges(mesh)
    finally:
        evaluated.to_mesh_clear()


def _spline_segments(spline: Any) -> Floats:
    """(k, 2, 3). A straight piece of a Bézier curve is one bar, whatever the resolution."""
    knots = list(spline.bezier_points if spline.type == "BEZIER" else spline.points)
    t, pieces = np.linspace(0, 1, spline.resolution_u + 1)[:, None], [np.zeros((0, 2, 3))]
    for a, b in zip(knots, knots[1:] + knots[:1] * spline.use_cyclic_u, strict=False):
        stops = start, end = np.array([a.co[:3], b.co[:3]])
        if spline.type == "BEZIER":
            handles = np.array([a.handle_right, b.handle_left])
            if segment_distance(handles, start, end)[0].max() > 1e-5 * norm(end - start):
                weights = (1 - t) ** [3, 2, 1, 0] * t ** [0, 1, 2, 3] * [1, 3, 3, 1]
                stops = weights @ [start, *handles, end]
        pieces.append(np.stack([stops[:-1], stops[1:]], axis=1))
    return np.concatenate(pieces)


@dataclass(frozen=True, eq=False)
class Drawn:
    """A truss's mesh as it is now: `points`, `edges`, and each point's `NUMBERS`."""

    points: Floats
    edges: Ints
    numbers: Ints

    @classmethod
    def of(cls, mesh: Any) -> Drawn:
        points, edges = read_lines(mesh)
        if mesh.is_editmode:
            vertices = bmesh.from_edit_mesh(mesh).verts
            layer = vertices.layers.int.get(NUMBERS)
            numbers: Any = None if layer is None else [vertex[layer] for vertex in vertices]
        else:
            numbers = read_attribute(mesh, NUMBERS, "POINT")
        numbers = np.arange(1, len(points) + 1) if numbers is None else np.nan_to_num(numbers)
        return cls(points, edges, np.array(numbers, np.int64))

    @property
    def key(self) -> tuple[bytes, bytes]:
        return self.points.tobytes(), self.edges.tobytes()

    def applied_to(self, truss: Truss) -> Truss:
        """The truss with this mesh's nodes and bars; the same one if they are its own."""
        points, plane, stored = self.points, truss.plane, truss.plane.place(truss.nodes)
        grain = 2.0**-22 * np.abs(stored).max()
        same = points.shape == stored.shape and np.array_equal(self.edges, truss.bars)
        if same and np.abs(points - stored).max() <= grain:
            return truss
        if not len(points) or not np.isfinite(points).all():
            raise InputError("The mesh has no vertices, or one that is not finite. Undo the edit.")
        # Extruding and duplicating copy a number. The vertex nearest to the node is its heir.
        claims = np.flatnonzero((self.numbers > 0) & (self.numbers <= len(stored)))
        away = norm(points[claims] - stored[self.numbers[claims] - 1])
        claims = claims[np.argsort(away, kind="stable")]
        old, first = np.unique(self.numbers[claims] - 1, return_index=True)
        heirs, new = np.full(len(stored), -1), claims[first]
        heirs[old] = new

        limit = max(1e-4 * truss.pitch, 4 * grain)
        if plane.distances(points).max() > limit and len(old):
            # If the whole mesh has been turned or moved, the plane goes with it.
            before, after = (each - each.mean(axis=0) for each in (truss.nodes[old], points[new]))
            left, _, right = np.linalg.svd(before.T @ after, full_matrices=False)
            origin = points[new].mean(axis=0) - truss.nodes[old].mean(axis=0) @ left @ right
            turned = replace(plane, origin=origin, axes=left @ right)
            plane = turned if turned.distances(points).max() <= limit else plane
        off = plane.distances(points)
        if off.max() > limit:
            raise InputError(f"Vertex {off.argmax()} is off the truss's plane. Move it back.")
        nodes = plane.flatten(points)
        kept = np.abs(nodes[new] - truss.nodes[old]) <= grain
        nodes[new] = np.where(kept, truss.nodes[old], nodes[new])
        return replace(truss, plane=plane, notes=()).redrawn(nodes, self.edges, heirs)
