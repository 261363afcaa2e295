"""Two ways to write the form's nodes as a linear function of unknowns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...arrays import (
    Floats,
    Ints,
    Sparse,
    components,
    dot,
    mean_by,
    norm,
    offsets,
    pair_keys,
    tangents,
)
from ...lazy import scipy
from ..cells.force import ForceDiagram


@dataclass(frozen=True, eq=False)
class Unknowns:
    """Linear maps from the unknowns z, in units of the diagram's spacing.

    `nodes @ z` are the coordinates, three per cell, and `lengths @ z` the members' signed lengths.
    The members are perpendicular to their faces where `misfit @ z` is zero; noise may have turned
    each of its rows by `tilts` radians. Holding the unknowns `gauge` stops the form from drifting.
    `start` is a first guess. Reciprocals that the unknowns cannot express number `missing`.
    With `held_softly`, the gauge yields to goals that move the whole form.
    """

    nodes: Sparse
    lengths: Sparse
    misfit: Sparse
    tilts: Floats
    gauge: Ints
    start: Floats
    missing: int = 0
    held_softly: bool = False

    def anchor(self, matrix: Sparse) -> Sparse:
        """What to add to a stiffness `matrix` so that the form cannot drift."""
        diagonal = matrix.diagonal()
        held = np.zeros(len(diagonal))
        held[self.gauge] = 1e-6 if self.held_softly else diagonal[self.gauge] + 1.0
        return scipy.sparse.diags(held)


def _along(force: ForceDiagram, directions: Floats) -> Sparse:
    """From node coordinates to each member's extent along its entry in `directions`."""
    columns = (3 * force.members[:, :, None] + np.arange(3)).ravel()
    values = np.concatenate([-directions, directions], axis=1).ravel()
    rows = 6 * np.arange(force.member_count + 1)
    return scipy.sparse.csr_matrix((values, columns, rows), (len(rows) - 1, 3 * force.cell_count))


def node_unknowns(force: ForceDiagram) -> Unknowns:
    """The coordinates themselves. Any form can be written so; each member has two conditions."""
    first = np.unique(force.bodies, return_index=True)[1]
    return Unknowns(
        nodes=scipy.sparse.identity(3 * force.cell_count, format="csr"),
        lengths=_along(force, force.directions),
        misfit=scipy.sparse.vstack([_along(force, t) for t in tangents(force.directions)], "csr"),
        tilts=np.tile(force.tilts, 2),
        gauge=(3 * first[:, None] + np.arange(3)).ravel(),
        start=(
            (force.cell_centres - force.cell_centres[first][force.bodies]) / force.spacing
        ).ravel(),
    )


def suits_stress_function(force: ForceDiagram) -> bool:
    """Whether the stress function is the better choice: for tetrahedra, and large simple cells."""
    corners = force.cell_vertices.nnz / force.cell_count
    # A vertex of very many cells, such as a common apex, would fill the factor's band.
    crowded = np.bincount(force.cell_vertices.indices).max() > 100
    # A diagram without outer faces is a form's open cells, which have no stress function.
    simple = force.cell_count > 500 and corners <= 9 and force.member_count < len(force.sides)
    return force.is_tetrahedral or (simple and not crowded)


def stress_unknowns(force: ForceDiagram) -> Unknowns:
    """The values, at the force diagram's vertices, of a function that is affine on each cell.

    A cell's node is the function's gradient there. Two gradients differ only across their common
    face, so on tetrahedra every choice of values is a reciprocal. A cell with more vertices adds
    the condition that its values are affine. The function is convex where all is in compression.
    """
    table = force.cell_vertices
    sizes = np.diff(table.indptr)
    cell = np.repeat(np.arange(force.cell_count), sizes)
    points = (force.points - force.points[0]) / force.spacing
    count, unknown, holes = _stars(force, cell)
    arms = points[table.indices] - mean_by(cell, points[table.indices], force.cell_count)[cell]

    gradients, conditions, tilts = np.empty_like(arms), [], []
    face_tilts = np.zeros(force.cell_count)
    if sizes.max() > 4:
        np.maximum.at(face_tilts, force.members.ravel(), np.repeat(force.tilts, 2))
    for size in np.unique(sizes):
        cells = np.flatnonzero(sizes == size)
        at = table.indptr[cells, None] + np.arange(size)
        if size == 4:
            gradients[at] = _tetrahedron_gradients(arms[at])
            continue
        gradients[at] = np.linalg.pinv(arms[at]).transpose(0, 2, 1)
        affine = np.concatenate([np.ones((len(cells), size, 1)), arms[at]], axis=2)
        rest = np.linalg.qr(affine, mode="complete")[0][:, :, 4:].transpose(0, 2, 1)
        rest = rest / norm(arms[at]).mean(axis=1)[:, None, None]
        columns = np.broadcast_to(unknown[at][:, None], rest.shape).ravel()
        rows = np.arange(0, rest.size + 1, size)
        conditions.append(
            scipy.sparse.csr_matrix((rest.ravel(), columns, rows), (len(rows) - 1, count))
        )
        tilts.append(np.repeat(face_tilts[cells], size - 4))

    rows = (3 * cell[:, None] + np.arange(3)).ravel()
    shape = (3 * force.cell_count, count)
    nodes = scipy.sparse.csr_matrix((gradients.ravel(), (rows, np.repeat(unknown, 3))), shape)
    body = force.bodies[cell]
    from_middle = (
        points[table.indices] - mean_by(body, points[table.indices], force.body_count)[body]
    )
    start = np.empty(count)
    # This paraboloid puts each node at its cell's circumcentre.
    start[unknown] = dot(from_middle, from_middle) / 2
    return Unknowns(
        nodes=nodes,
        lengths=_along(force, force.directions) @ nodes,
        misfit=scipy.sparse.vstack([scipy.sparse.csr_matrix((0, count)), *conditions], "csr"),
        tilts=np.concatenate([np.zeros(0), *tilts]),
        gauge=unknown[_gauge_corners(force, cell, arms)],
        start=start,
        missing=holes,
    )


def _tetrahedron_gradients(corners: Floats) -> Floats:
    """(c, 4, 3) gradients of the barycentric coordinates."""
    edges = corners[:, 1:] - corners[:, :1]
    normals = np.cross(edges[:, [1, 2, 0]], edges[:, [2, 0, 1]])
    normals = normals / dot(edges[:, 0], normals[:, 0])[:, None, None]
    return np.concatenate([-normals.sum(axis=1, keepdims=True), normals], axis=1)


def _stars(force: ForceDiagram, cell: Ints) -> tuple[int, Ints, int]:
    """The number of unknowns, the unknown at each corner of each cell, and the through-holes.

    Cells share an unknown only if faces join them round the vertex: not where they merely touch.
    """
    faces, table = force.polygons, force.cell_vertices
    inner = faces.starts[force.member_count]
    keys = pair_keys(cell, table.indices, len(force.points))
    wanted = pair_keys(
        force.sides[faces.owners[:inner]], faces.corners[:inner, None], len(force.points)
    )
    count, unknown = components(len(keys), *np.searchsorted(keys, wanted.T))
    # Euler's formula for the form's closed part. No cavity can occur, as it would be a cell.
    inner_edges = len(faces.edges) - len(np.unique(faces.corner_edges[inner:]))
    inner_vertices = len(force.points) - len(np.unique(faces.corners[inner:]))
    euler = force.cell_count - force.member_count + inner_edges - inner_vertices
    return count, unknown, force.body_count - euler


def _gauge_corners(force: ForceDiagram, cell: Ints, arms: Floats) -> Ints:
    """Four corners, well apart, of the cell of each body that has the widest narrowest face."""
    narrowest = np.full(force.cell_count + 1, np.inf)
    np.minimum.at(narrowest, force.sides.ravel(), np.repeat(force.polygons.widths, 2))
    order = np.argsort(-narrowest[:-1])
    starts = offsets(np.bincount(cell))
    corners = []
    for chosen in order[np.unique(force.bodies[order], return_index=True)[1]]:
        spread = arms[starts[chosen] : starts[chosen + 1]]
        pivots = scipy.linalg.qr((spread - spread[0]).T, mode="r", pivoting=True)[1]
        corners.append(starts[chosen] + np.append(pivots[:3], 0))
    return np.concatenate(corners)
