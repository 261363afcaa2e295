"""Algorithm 2 of Nejur and Akbarzadeh: carries a move through a diagram, keeping edges parallel.

Every intersection is linear in the move. So it is run once, on a 3 × 3 matrix per vertex that
takes the handles' move to that vertex's, and a drag only multiplies.

An edge of unit direction a, from a vertex that has moved by u, moves its far end by u + s a. The
slide s comes from the first of these that any waiting edge allows:

    active       it meets another such edge, of direction b and move v:  (u + s a − v) × b = 0
    passive      it meets an unmoved edge b, in a face that has stayed:  (u + s a) × b = 0
    out of face  it meets the unmoved plane of a face with the normal n:  (u + s a) · n = 0
"""

from __future__ import annotations

from collections import deque

import numpy as np

from ...arrays import Floats, Ints, incidence
from ...polygons import Polygons

#: The sine below which two directions are too near parallel to intersect.
_SHALLOW = 1e-3


def propagate(
    faces: Polygons, edges: Ints, handles: Ints, pinned: Ints, tolerance: float
) -> Floats | None:
    """(v, 3, 3) each vertex's response to the handles' move; None if some edge would turn.

    Only `edges` carry the move; `faces` give the planes and edges that it is intersected with.
    """
    return _Propagation(faces, edges, tolerance).run(handles, pinned)


class _Propagation:
    def __init__(self, faces: Polygons, edges: Ints, tolerance: float) -> None:
        self.faces, self.tolerance, count = faces, tolerance, len(faces.points)
        self._neighbours = incidence(edges.ravel(), edges[:, ::-1].ravel(), (count, count))
        self._corners = incidence(
            faces.corners, np.arange(len(faces.corners)), (count, len(faces.corners))
        )
        self._before = np.argsort(faces.following)
        self.moves = np.zeros((count, 3, 3))
        self.done = np.zeros(count, bool)
        # Partial edges, as (placed vertex, waiting vertex), by the kind of intersection they allow.
        self.active: deque[tuple[int, int]] = deque()
        self.passive: deque[tuple[int, int]] = deque()
        self.out_of_face: deque[tuple[int, int]] = deque()

    def run(self, handles: Ints, pinned: Ints) -> Floats | None:
        self.done[pinned] = True
        self.done[handles], self.moves[handles] = True, np.eye(3)
        if not all(self._place(int(vertex), self.moves[vertex]) for vertex in handles):
            return None
        steps = (self.active, self._in_face_active), (self.passive, self._in_face_passive)
        while self.active or self.passive or self.out_of_face:
            waiting, intersect = next(
                (s for s in steps if s[0]), (self.out_of_face, self._out_of_face)
            )
            start, end = waiting.popleft()
            if not self.done[end]:
                slide = intersect(start, end)
                if slide is not None:
                    move = self.moves[start] + np.outer(self._heading(start, end), slide)
                    if not self._place(end, move):
                        return None
        return self.moves

    def _around(self, vertex: int) -> Ints:
        table = self._neighbours
        return table.indices[table.indptr[vertex] : table.indptr[vertex + 1]]

    def _corners_at(self, vertex: int) -> Ints:
        table = self._corners
        return table.indices[table.indptr[vertex] : table.indptr[vertex + 1]]

    def _heading(self, start: int, end: int) -> Floats:
        span = self.faces.points[end] - self.faces.points[start]
        return span / (span @ span) ** 0.5

    def _place(self, vertex: int, move: Floats) -> bool:
        """Fix a vertex and queue its partial edges. False if an edge to a placed one turned."""
        still = np.abs(move).max() <= self.tolerance
        self.moves[vertex], self.done[vertex] = 0 if still else move, True
        for other in self._around(vertex).tolist():
            if self.done[other]:
                along, apart = self._heading(vertex, other), self.moves[other] - self.moves[vertex]
                if np.abs(apart - np.outer(along, along @ apart)).max() > self.tolerance:
                    return False
            elif not still:
                self.active.append((vertex, other))
            else:
                # A vertex that stays starts nothing, but may complete a moved one's intersection.
                moved = (k for k in self._around(other).tolist() if self.moves[k].any())
                self.active.extend((k, other) for k in moved)
        return True

    def _meet(self, start: int, end: int, other: int, through: Floats) -> Floats | None:
        """How far the partial edge slides to meet the edge other–end, displaced by `through`."""
        along, across = self._heading(start, end), self._heading(other, end)
        normal = along - (along @ across) * across
        return (
            normal @ (through - self.moves[start]) / (normal @ along)
            if normal @ normal > _SHALLOW**2
            else None
        )

    def _in_face_active(self, start: int, end: int) -> Floats | None:
        """Two partial edges meet."""
        for other in self._around(end).tolist():
            if (
                self.done[other]
                and (slide := self._meet(start, end, other, self.moves[other])) is not None
            ):
                return slide
        self.passive.append((start, end))
        return None

    def _in_face_passive(self, start: int, end: int) -> Floats | None:
        """A partial edge meets an unmoved edge, in a face whose plane has stayed."""
        faces = self.faces
        for corner in self._corners_at(end).tolist():
            pair = (
                int(faces.corners[self._before[corner]]),
                int(faces.corners[faces.following[corner]]),
            )
            if (
                start in pair
                and np.abs(faces.normals[faces.owners[corner]] @ self.moves[start]).max()
                <= self.tolerance
            ):
                slide = self._meet(start, end, pair[pair[0] == start], np.zeros((3, 3)))
                if slide is not None:
                    return slide
        self.out_of_face.append((start, end))
        return None

    def _out_of_face(self, start: int, end: int) -> Floats:
        """A partial edge meets the unmoved plane of the face that is squarest to it."""
        normals = self.faces.normals[self.faces.owners[self._corners_at(end)]]
        steepness = normals @ self._heading(start, end)
        if not len(normals) or np.abs(steepness).max() < _SHALLOW:
            return np.zeros(3)
        best = np.abs(steepness).argmax()
        return -normals[best] @ self.moves[start] / steepness[best]
