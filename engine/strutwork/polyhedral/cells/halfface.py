"""The half-face mesh: cells, faces, edges and vertices as index arrays, and their adjacencies."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, Mask, Sparse, dot, incidence, pair_keys, sum_by
from ...polygons import Polygons
from .views import Cell, Elements, HalfEdge, HalfFace, Vertex


@dataclass(frozen=True, eq=False)
class Reciprocity:
    """For each element of one diagram, its index in the `other`; −1 where it has no dual."""

    other: HalfFaceMesh
    vertex_cells: Ints
    edge_faces: Ints
    face_edges: Ints
    cell_vertices: Ints


class HalfFaceMesh:
    """Polyhedral cells that share faces. Any number of faces may meet at an edge.

    `sides[f]` are the cells behind and in front of face f of `polygons`, −1 for the outside.
    Half-face 2f is face f as wound, and belongs to the cell behind; 2f + 1 is its pair. Half-edge
    2e runs along `polygons.edges[e]`; 2e + 1 runs back. Adjacencies are boolean CSR matrices.
    """

    def __init__(self, polygons: Polygons, sides: Ints) -> None:
        self.polygons = polygons
        self.sides = sides
        self.cell_count = int(sides.max(initial=-1)) + 1
        self._links: Reciprocity | None = None

    def __repr__(self) -> str:
        return (
            f"<{type(self).__name__}: {self.cell_count} cells, {len(self.polygons)} faces, "
            f"{len(self.points)} vertices>"
        )

    @property
    def points(self) -> Floats:
        """(v, 3) position of each vertex."""
        return self.polygons.points

    @property
    def vertices(self) -> Elements[Vertex]:
        return Elements(self, Vertex, len(self.points))

    @property
    def half_edges(self) -> Elements[HalfEdge]:
        return Elements(self, HalfEdge, 2 * len(self.polygons.edges))

    @property
    def half_faces(self) -> Elements[HalfFace]:
        return Elements(self, HalfFace, 2 * len(self.polygons))

    @property
    def cells(self) -> Elements[Cell]:
        return Elements(self, Cell, self.cell_count)

    @property
    def links(self) -> Reciprocity:
        """The index arrays that lead to the dual."""
        if self._links is None:
            raise ValueError("This mesh has no dual. Make one with find_cells.")
        return self._links

    @property
    def dual(self) -> HalfFaceMesh:
        """The other diagram."""
        return self.links.other

    @cached_property
    def cell_half_faces(self) -> Sparse:
        """Cells × half-faces."""
        half = np.flatnonzero(self.sides.ravel() >= 0)
        return incidence(self.sides.ravel()[half], half, (self.cell_count, self.sides.size))

    @cached_property
    def half_edge_half_faces(self) -> Sparse:
        """Half-edges × the half-faces that run along them."""
        polygons = self.polygons
        half_edge = 2 * polygons.corner_edges + (
            polygons.corners > polygons.corners[polygons.following]
        )
        return incidence(
            np.concatenate([half_edge, half_edge ^ 1]),
            np.concatenate([2 * polygons.owners, 2 * polygons.owners + 1]),
            (2 * len(polygons.edges), self.sides.size),
        )

    @cached_property
    def vertex_half_edges(self) -> Sparse:
        """Vertices × the half-edges that leave them."""
        starts = self.polygons.edges.ravel()
        return incidence(starts, np.arange(len(starts)), (len(self.points), len(starts)))

    @cached_property
    def cell_vertices(self) -> Sparse:
        """Cells × vertices."""
        cells = self.sides[self.polygons.owners]
        vertices = np.broadcast_to(self.polygons.corners[:, None], cells.shape)
        inside = cells >= 0
        return incidence(cells[inside], vertices[inside], (self.cell_count, len(self.points)))

    @cached_property
    def vertex_cells(self) -> Sparse:
        """Vertices × cells."""
        return self.cell_vertices.T.tocsr()

    @cached_property
    def open_cells(self) -> Mask:
        """The cells whose faces do not close: those of a form diagram's boundary."""
        cells = self.sides[self.polygons.owners]
        edges = len(self.polygons.edges)
        keys = pair_keys(cells, self.polygons.corner_edges[:, None], edges)[cells >= 0]
        keys, uses = np.unique(keys, return_counts=True)
        return np.bincount(keys[uses % 2 == 1] // edges, minlength=self.cell_count) > 0

    @cached_property
    def cell_centres(self) -> Floats:
        """(c, 3) mean of each cell's face centres, weighted by area."""
        half = np.flatnonzero(self.sides.ravel() >= 0)
        cell, areas = self.sides.ravel()[half], self.polygons.areas[half // 2]
        moments = (self.polygons.centres[half // 2] - self.points[0]) * areas[:, None]
        weights = np.bincount(cell, areas)
        return self.points[0] + sum_by(cell, moments, self.cell_count) / weights[:, None]

    @cached_property
    def volumes(self) -> Floats:
        """The volume of each cell; NaN for an open one."""
        half = np.flatnonzero(self.sides.ravel() >= 0)
        cell, face = self.sides.ravel()[half], half // 2
        arms = self.polygons.centres[face] - self.cell_centres[cell]
        cones = dot(arms, self.polygons.vector_areas[face]) * np.where(half % 2, -1 / 3, 1 / 3)
        return np.where(self.open_cells, np.nan, np.bincount(cell, cones))
