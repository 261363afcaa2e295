"""Writes a frame as an ordinary mesh with named attributes, and reads the attributes back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from strutwork import Polygons
from strutwork.arrays import Floats, Ints, norm, sum_by

from .. import compat
from .meshes import column, read_edges, write_attribute, write_lines, write_points

if TYPE_CHECKING:
    from strutwork.frame import External, Frame


def write_frame(mesh: Any, frame: Frame, faults: Ints) -> None:
    """Nodes become vertices with `load` and `reaction`; members, edges with `force` and `fault`."""
    write_lines(mesh, frame.nodes, frame.members)
    if frame.forces is not None:
        write_attribute(mesh, "force", "EDGE", frame.forces)
    write_attribute(mesh, "fault", "EDGE", np.isin(np.arange(len(frame.members)), faults))
    external = frame.external
    for name, which in (("load", external.is_load), ("reaction", ~external.is_load)):
        sums = sum_by(external.nodes[which], external.vectors[which], len(frame.nodes))
        write_attribute(mesh, name, "POINT", sums)


def external_forces(loads: Floats, reactions: Floats, least: float = 0.0) -> External:
    """From (n, 3) vectors on the nodes: those over the share `least` of the largest."""
    from strutwork.frame import External

    both = np.concatenate([loads, reactions])
    sizes = norm(both)
    # Written so that a NaN stays in, for `External` to refuse.
    used = np.flatnonzero(~(sizes <= least * np.nan_to_num(sizes, posinf=0).max(initial=0.0)))
    return External(used % len(loads), both[used], used < len(loads))


def read_attribute(mesh: Any, name: str, domain: str, vectors: bool = False) -> Floats | None:
    """A named attribute of (k,) numbers or (k, 3) `vectors`; None if there is no such one."""
    attribute = mesh.attributes.get(name)
    kinds: dict[str, type] = {"FLOAT": np.float32, "INT": np.int32, "BOOLEAN": np.bool_}
    if attribute is None or attribute.domain != domain:
        return None
    if vectors and attribute.data_type == "FLOAT_VECTOR":
        return column(attribute.data, "vector", np.float32, 3).astype(np.float64)
    if not vectors and attribute.data_type in kinds:
        return column(attribute.data, "value", kinds[attribute.data_type]).astype(np.float64)
    return None


def remove_attributes(mesh: Any, *names: str) -> None:
    for name in names:
        if name in mesh.attributes:
            mesh.attributes.remove(mesh.attributes[name])


def write_panelled(mesh: Any, points: Floats, members: Ints, panels: Polygons | None) -> None:
    """Make the mesh these edges, in their order, with faces whose sides are among them."""
    if panels is None or not len(panels):
        write_lines(mesh, points, members)
        return
    same = len(mesh.vertices) == len(points) and np.array_equal(read_edges(mesh), members)
    same = same and len(mesh.polygons) == len(panels)
    if same and np.array_equal(column(mesh.loops, "vertex_index", np.int32), panels.corners):
        write_points(mesh, points)
        return
    mesh.clear_geometry()
    write_lines(mesh, points, members)
    keys = np.sort(members) @ [2**31, 1]
    order = np.argsort(keys)
    edges = order[np.searchsorted(keys[order], panels.edges @ [2**31, 1])][panels.corner_edges]
    mesh.loops.add(len(panels.corners))
    mesh.polygons.add(len(panels))
    mesh.loops.foreach_set("vertex_index", panels.corners.astype(np.int32))
    mesh.loops.foreach_set("edge_index", edges.astype(np.int32))
    compat.set_face_starts(mesh, panels.starts)
    for field in ("use_smooth", "select"):
        mesh.polygons.foreach_set(field, np.zeros(len(panels), bool))
    mesh.update(calc_edges_loose=True)
