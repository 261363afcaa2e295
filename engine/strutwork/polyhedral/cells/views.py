"""Light views of a half-face mesh's elements, for walking it: `cell.faces[0].pair.cell`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar, overload

import numpy as np

from ...arrays import Floats, Sparse

if TYPE_CHECKING:
    from .halfface import HalfFaceMesh


@dataclass(frozen=True)
class _Element:
    mesh: HalfFaceMesh
    index: int

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.index})"

    def _views(self, kind: type[View], indices: Iterable[int]) -> list[View]:
        return [kind(self.mesh, int(index)) for index in indices]

    def _row(self, kind: type[View], matrix: Sparse) -> list[View]:
        start, stop = matrix.indptr[self.index : self.index + 2]
        return self._views(kind, matrix.indices[start:stop])

    def _dual(self, kind: type[View], index: int) -> View | None:
        return kind(self.mesh.dual, int(index)) if index >= 0 else None


View = TypeVar("View", bound=_Element)


def _distinct(views: Iterable[View | None]) -> list[View]:
    return [view for view in dict.fromkeys(views) if view is not None]


class Elements(Sequence[View]):
    """All of a mesh's elements of one kind; each view is made when it is asked for."""

    def __init__(self, mesh: HalfFaceMesh, kind: type[View], count: int) -> None:
        self._mesh, self._kind, self._indices = mesh, kind, range(count)

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, index: int) -> View: ...
    @overload
    def __getitem__(self, index: slice) -> list[View]: ...
    def __getitem__(self, index: int | slice) -> View | list[View]:
        if isinstance(index, slice):
            return [self._kind(self._mesh, each) for each in self._indices[index]]
        return self._kind(self._mesh, self._indices[index])


class Vertex(_Element):
    """A corner. Its dual is a cell; the far end of a line of action has none."""

    @property
    def point(self) -> Floats:
        return self.mesh.points[self.index]

    @property
    def edges(self) -> list[HalfEdge]:
        """The half-edges that leave it."""
        return self._row(HalfEdge, self.mesh.vertex_half_edges)

    @property
    def faces(self) -> list[HalfFace]:
        return _distinct(face for edge in self.edges for face in edge.faces)

    @property
    def cells(self) -> list[Cell]:
        return self._row(Cell, self.mesh.vertex_cells)

    @property
    def neighbours(self) -> list[Vertex]:
        return [edge.end for edge in self.edges]

    @property
    def dual(self) -> Cell | None:
        return self._dual(Cell, self.mesh.links.vertex_cells[self.index])


class HalfEdge(_Element):
    """An edge in one direction. Its dual is the half-face that belongs to its start's cell."""

    @property
    def pair(self) -> HalfEdge:
        return HalfEdge(self.mesh, self.index ^ 1)

    @property
    def start(self) -> Vertex:
        return Vertex(self.mesh, int(self.mesh.polygons.edges.flat[self.index]))

    @property
    def end(self) -> Vertex:
        return self.pair.start

    @property
    def vector(self) -> Floats:
        return self.end.point - self.start.point

    @property
    def faces(self) -> list[HalfFace]:
        """The half-faces that run along it in its direction."""
        return self._row(HalfFace, self.mesh.half_edge_half_faces)

    @property
    def cells(self) -> list[Cell]:
        return _distinct(half.cell for face in self.faces for half in (face, face.pair))

    @property
    def dual(self) -> HalfFace | None:
        return self._dual(
            HalfFace, 2 * self.mesh.links.edge_faces[self.index // 2] + self.index % 2
        )


class HalfFace(_Element):
    """One side of a face, its normal pointing out of its cell. Its dual leaves the cell's node."""

    @property
    def pair(self) -> HalfFace:
        return HalfFace(self.mesh, self.index ^ 1)

    @property
    def cell(self) -> Cell | None:
        """None for the side that belongs to the outside."""
        cell = int(self.mesh.sides.flat[self.index])
        return Cell(self.mesh, cell) if cell >= 0 else None

    @property
    def vertices(self) -> list[Vertex]:
        """Anticlockwise, seen from outside its cell."""
        return [edge.start for edge in self.edges]

    @property
    def edges(self) -> list[HalfEdge]:
        polygons = self.mesh.polygons
        at = slice(*polygons.starts[self.index // 2 : self.index // 2 + 2])
        backwards = polygons.corners[at] > polygons.corners[polygons.following[at]]
        half_edges = 2 * polygons.corner_edges[at] + backwards
        return self._views(HalfEdge, half_edges[::-1] ^ 1 if self.index % 2 else half_edges)

    @property
    def neighbours(self) -> list[HalfFace]:
        """The other half-faces of its cell that share an edge with it."""
        around = (face for edge in self.edges for face in edge.pair.faces)
        return _distinct(f for f in around if f.cell == self.cell and f not in (self, self.pair))

    @property
    def normal(self) -> Floats:
        normal = self.mesh.polygons.normals[self.index // 2]
        return np.negative(normal) if self.index % 2 else normal

    @property
    def area(self) -> float:
        return float(self.mesh.polygons.areas[self.index // 2])

    @property
    def dual(self) -> HalfEdge | None:
        return self._dual(
            HalfEdge, 2 * self.mesh.links.face_edges[self.index // 2] + self.index % 2
        )


class Cell(_Element):
    """A polyhedron. Its dual is a vertex."""

    @property
    def faces(self) -> list[HalfFace]:
        return self._row(HalfFace, self.mesh.cell_half_faces)

    @property
    def edges(self) -> list[HalfEdge]:
        return _distinct(edge for face in self.faces for edge in face.edges)

    @property
    def vertices(self) -> list[Vertex]:
        return self._row(Vertex, self.mesh.cell_vertices)

    @property
    def neighbours(self) -> list[Cell]:
        return _distinct(face.pair.cell for face in self.faces)

    @property
    def is_open(self) -> bool:
        return bool(self.mesh.open_cells[self.index])

    @property
    def volume(self) -> float:
        return float(self.mesh.volumes[self.index])

    @property
    def dual(self) -> Vertex | None:
        return self._dual(Vertex, self.mesh.links.cell_vertices[self.index])
