"""Builds the form diagram that is dual to a force diagram, with its open cells."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints, offsets
from ...polygons import Polygons
from .halfface import HalfFaceMesh, Reciprocity
from .radial import wedges_of


def link_dual(force: HalfFaceMesh, nodes: Floats, reach: float) -> Reciprocity:
    """Make the dual of `force` with its `nodes`, and return the links that lead to it.

    The dual's vertices are the nodes, one per cell, and then the far end of each outer face's line
    of action, `reach` from its node. The cells on the boundary stay open between those ends.
    """
    faces, count = force.polygons, force.cell_count
    outer = force.sides[:, 1] < 0
    beyond = np.where(outer, count + np.cumsum(outer) - 1, force.sides[:, 1])
    ends = nodes[force.sides[outer, 0]] + reach * faces.normals[outer]
    corners, starts, edge_of = _rings(force, beyond)
    polygons = Polygons(np.concatenate([nodes, ends]), corners, starts)
    form = HalfFaceMesh(polygons, faces.edges[edge_of])

    key = np.array([len(polygons.points), 1])
    face_edges = np.searchsorted(
        polygons.edges @ key, np.stack([force.sides[:, 0], beyond], 1) @ key
    )
    edge_faces = np.full(len(polygons.edges), -1)
    edge_faces[face_edges] = np.arange(len(faces))
    vertices, cells = np.arange(len(force.points)), np.arange(count)
    node_cells = np.concatenate([cells, np.full(len(ends), -1)])
    form._links = Reciprocity(force, node_cells, edge_faces, edge_of, vertices)
    return Reciprocity(form, vertices, np.unique(edge_of, return_index=True)[1], face_edges, cells)


def _rings(force: HalfFaceMesh, beyond: Ints) -> tuple[Ints, Ints, Ints]:
    """The cells round each force edge as polygons: their corners, their starts and their edges.

    A ring that the outside interrupts runs from one line of action to another. An edge where
    bodies touch is interrupted more than once, and gets a polygon for each body.
    """
    wedges = wedges_of(force.polygons)
    cell = force.sides.ravel()[wedges.opening]
    firsts, sizes = wedges.starts[:-1], np.diff(wedges.starts)
    place = np.arange(len(cell)) - firsts[wedges.edges]
    shift = np.maximum.reduceat(np.where(cell < 0, place, 0), firsts)
    turned = firsts[wedges.edges] + (place + shift[wedges.edges]) % sizes[wedges.edges]
    cell, far_end = cell[turned], beyond[wedges.closing[turned] // 2]

    starts = np.append(np.flatnonzero((cell < 0) | (place == 0)), len(cell))
    is_open = cell[starts[:-1]] < 0
    stops = starts[1:][is_open]
    corners = np.insert(np.where(cell < 0, far_end, cell), stops, far_end[stops - 1])
    return corners, offsets(np.diff(starts) + is_open), wedges.edges[starts[:-1]]
