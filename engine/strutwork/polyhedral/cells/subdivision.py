"""Divides a force diagram's cells and faces. Its outer surface, and so its loads, stay."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, Ints, components, dot, tangents, unit
from ...errors import InputError
from ...polygons import Polygons
from ...progress import Steps, stepwise
from .finder.find import find_cells_in_steps
from .force import ForceDiagram

PATTERNS = "barycentric", "radial"


@stepwise
def subdivide(
    force: ForceDiagram,
    *,
    cells: ArrayLike = (),
    faces: ArrayLike = (),
    pattern: str = "barycentric",
    ratio: float = 0.5,
) -> Steps[ForceDiagram]:
    """Divide convex `cells` and `faces`, so that a diagram with a form still has one.

    "barycentric" joins the element's edges to its centre. "radial" joins them to a copy of it,
    `ratio` as large. A face's pieces become pyramids that reach the centres of the cells beside it.
    """
    if pattern not in PATTERNS or not 0 < ratio < 1:
        raise InputError(
            "The pattern must be barycentric or radial, and the ratio between 0 and 1."
        )
    polygons, centres = force.polygons, force.cell_centres
    cells, faces = _chosen(cells, force.cell_count, "cell"), _chosen(faces, len(polygons), "face")
    coned = np.setdiff1d(force.sides[faces], [-1])
    _require_convex(force, np.union1d(cells, coned))
    shrink = ratio if pattern == "radial" else 0.0
    soup = _Soup(force, without=faces)
    for cell in np.union1d(cells, coned):
        yield "Dividing the cells"
        for face in force.cell_half_faces[cell].indices // 2:
            rim = polygons.points[polygons.loop(face)]
            soup.add(_ring(rim, centres[cell], 0.0 if cell in coned else shrink))
    for face in faces:
        yield "Dividing the faces"
        pieces = _ring(polygons.points[polygons.loop(face)], polygons.centres[face], shrink)
        soup.add(pieces, face)
        for cell in np.setdiff1d(force.sides[face], [-1]):
            soup.add([side for piece in pieces for side in _ring(piece, centres[cell], 0.0)])
    return (yield from soup.cells())


@stepwise
def cut(
    force: ForceDiagram, through: ArrayLike, normal: ArrayLike, cells: ArrayLike | None = None
) -> Steps[ForceDiagram]:
    """Divide the `cells`, or all, by a plane.

    The cut goes on through every cell whose inner face it splits, as a cut that ended on a face
    would leave the diagram without a form.
    """
    point, axis = np.asarray(through, float), np.asarray(normal, float)
    if (
        point.shape != (3,)
        or axis.shape != (3,)
        or not np.isfinite([point, axis]).all()
        or not axis.any()
    ):
        raise InputError("A plane needs a point, and a normal with some length.")
    polygons, axis = force.polygons, unit(axis)
    heights = (polygons.points - point) @ axis
    heights[np.abs(heights) < max(10 * force.noise, 1e-7 * force.spacing)] = 0
    corners = heights[polygons.corners]
    split = (polygons.summed(1.0 * (corners > 0)) > 0) & (polygons.summed(1.0 * (corners < 0)) > 0)
    crossed = (force.cell_vertices @ (heights > 0)) & (force.cell_vertices @ (heights < 0))
    group = components(force.cell_count, *force.members[split[: force.member_count]].T)[1]
    wanted = (
        np.arange(force.cell_count) if cells is None else _chosen(cells, force.cell_count, "cell")
    )
    divided = np.flatnonzero(crossed & np.isin(group, group[wanted[crossed[wanted]]]))
    if not len(divided):
        raise InputError("The plane misses the chosen cells. Move it through them.")
    _require_convex(force, divided)

    def crossings(edges: Ints) -> Floats:
        a, b = heights[edges].T
        starts, ends = polygons.points[edges[a * b < 0].T]
        return starts + (ends - starts) * (a[a * b < 0] / (a - b)[a * b < 0])[:, None]

    halved = np.flatnonzero(split & np.isin(force.sides, divided).any(axis=1))
    soup, (u, v) = _Soup(force, without=halved), tangents(axis)
    for face in halved:
        yield "Dividing the faces"
        loop = polygons.loop(face)
        for sign in (1, -1):
            steps = zip(loop, np.roll(loop, -1), strict=True)
            half = [
                [polygons.points[a]] * int(sign * heights[a] >= 0)
                + list(crossings(np.sort([[a, b]])))
                for a, b in steps
            ]
            soup.add([np.array([place for some in half for place in some])], face)
    for cell in divided:
        yield "Dividing the cells"
        edges = polygons.edges[
            np.unique(
                polygons.corner_edges[
                    polygons.corners_of(force.cell_half_faces[cell].indices // 2)[0]
                ]
            )
        ]
        touching = np.unique(edges[heights[edges] == 0])
        rim = np.concatenate([crossings(edges), polygons.points[touching]])
        arms = rim - rim.mean(axis=0)
        soup.add([rim[np.argsort(np.arctan2(arms @ v, arms @ u))]])
    return (yield from soup.cells())


def _chosen(given: ArrayLike, count: int, noun: str) -> Ints:
    chosen = np.unique(np.asarray(given, np.int64))
    if ((chosen < 0) | (chosen >= count)).any():
        raise InputError(f"A chosen {noun} is outside 0 to {count - 1}.")
    return chosen


def concave_cells(force: ForceDiagram, cells: Ints) -> Ints:
    """Those of the `cells` that are not convex, and so cannot be divided."""
    faces, half = force.polygons, np.flatnonzero(np.isin(force.sides.ravel(), cells))
    owners = force.sides.ravel()[half]
    # Each side of each cell, paired with each of that cell's vertices.
    sides, vertices = force.cell_vertices[owners].nonzero()
    face, signs = half[sides] // 2, np.where(half[sides] % 2, -1, 1)
    beyond = signs * dot(faces.points[vertices] - faces.centres[face], faces.normals[face])
    is_out = beyond > 2 * faces.warps[face] + 1e-3 * faces.widths[face]
    return np.unique(owners[sides[is_out]]).astype(np.int64)


def _require_convex(force: ForceDiagram, cells: Ints) -> None:
    for cell in concave_cells(force, cells):
        raise InputError(f"Cell {cell} is not convex, so it cannot be divided. Add faces by hand.")


def _ring(rim: Floats, centre: Floats, shrink: float) -> list[Floats]:
    """Faces from each edge of `rim` towards `centre`: triangles, or trapezia and a small copy."""
    ahead = np.roll(rim, -1, axis=0)
    if not shrink:
        return list(np.stack([rim, ahead, np.broadcast_to(centre, rim.shape)], axis=1))
    inner = centre + shrink * (rim - centre)
    return [*np.stack([rim, ahead, np.roll(inner, -1, axis=0), inner], axis=1), inner]


class _Soup:
    """A diagram's faces and new ones, each with the role of the face that it comes from."""

    def __init__(self, force: ForceDiagram, without: Ints) -> None:
        self.force, self.kept = force, np.setdiff1d(np.arange(len(force.sides)), without)
        self.new: list[Floats] = []
        self.roles: list[int] = []

    def add(self, faces: list[Floats], parent: int | None = None) -> None:
        self.new += faces
        self.roles += [0 if parent is None else int(self.force.roles[parent])] * len(faces)

    def cells(self) -> Steps[ForceDiagram]:
        old, force = self.force.polygons.take(self.kept), self.force
        sizes = np.array([len(face) for face in self.new], np.int64)
        soup = Polygons(
            np.concatenate([old.points, *self.new]),
            np.concatenate([old.corners, len(old.points) + np.arange(sizes.sum())]),
            np.concatenate([old.starts, old.starts[-1] + np.cumsum(sizes)]),
            force.noise,
        )
        # The faces are known to meet, so no gap is looked for: a small new face is meant.
        found = yield from find_cells_in_steps(soup, max(3 * force.noise, 1e-9 * force.spacing))
        return found.marked(np.concatenate([force.roles[self.kept], self.roles]))
