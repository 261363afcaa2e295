"""Reads and sets what is selected."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import bmesh
import bpy
import numpy as np

from strutwork.arrays import Floats, Ints
from strutwork.lazy import scipy

from . import memo
from .meshes import read_edges, read_points
from .sources import world_matrix


def selected(obj: Any, kind: str, expected: int) -> Ints:
    """The "edges" or "faces" selected in Edit Mode; none unless the mesh has `expected` of them."""

    def read() -> Ints:
        elements = getattr(bmesh.from_edit_mesh(obj.data), kind)
        if len(elements) != expected:
            return np.zeros(0, np.int64)
        return np.flatnonzero([element.select for element in elements])

    if not obj.data.is_editmode or not obj.data.total_edge_sel:
        return np.zeros(0, np.int64)
    return memo.remembered(obj, f"selected {kind}", (memo.edits(), expected), read)


def leave_edit_mode(context: Any) -> None:
    if context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")


@contextmanager
def in_object_mode(context: Any) -> Iterator[None]:
    """Leave Edit Mode for a while, so that whole arrays can be written to a mesh."""
    editing = context.mode == "EDIT_MESH"
    if editing:
        leave_edit_mode(context)
    try:
        yield
    finally:
        if editing:
            bpy.ops.object.mode_set(mode="EDIT")


def select_only(context: Any, objects: Sequence[Any]) -> None:
    """Select the objects, shown if they were hidden, and make the first one active."""
    context.view_layer.update()
    for obj in context.view_layer.objects.selected[:]:
        obj.select_set(False)
    for obj in reversed(objects):
        if obj.name in context.view_layer.objects:
            obj.hide_set(False)
            obj.select_set(True)
            context.view_layer.objects.active = obj


def select_edges(context: Any, objects: Sequence[Any], segments: Floats) -> bool:
    """Enter Edit Mode with the edges selected that lie at the (k, 2, 3) world `segments`.

    Edges are matched by place, because modifiers renumber them. Returns whether any was found.
    """
    was_editing = context.mode == "EDIT_MESH"
    leave_edit_mode(context)
    middles = scipy.spatial.cKDTree(segments.mean(axis=1))
    near = 1e-4 * float(np.linalg.norm(segments[:, 1] - segments[:, 0], axis=1).max())
    found = {}
    for obj in objects:
        matrix, edges = world_matrix(obj), read_edges(obj.data)
        places = read_points(obj.data)[edges].mean(axis=1) @ matrix[:3, :3].T + matrix[:3, 3]
        hit = middles.query(np.nan_to_num(places))[0] <= near
        if hit.any() and not obj.data.library:
            found[obj] = edges, hit
    for obj, (edges, hit) in found.items():
        mesh = obj.data
        mesh.vertices.foreach_set("select", np.isin(np.arange(len(mesh.vertices)), edges[hit]))
        mesh.edges.foreach_set("select", hit)
        mesh.polygons.foreach_set("select", np.zeros(len(mesh.polygons), bool))
    if found:
        select_only(context, list(found))
        context.tool_settings.mesh_select_mode = False, True, False
    if found or was_editing:
        bpy.ops.object.mode_set(mode="EDIT")
    return bool(found)
