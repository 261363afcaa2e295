"""Goals on a diagram's vertices and edges. Each says where it would like some vertices to go."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Protocol

import numpy as np

from ...arrays import Floats, Ints, Sparse, dot, norm, tangents, unit
from ...errors import InputError
from ...lazy import scipy
from .nearest import on_segments, on_triangles


class Goal(Protocol):
    """Anything with these three parts is a goal."""

    @property
    def vertices(self) -> Ints:
        """(k,) the vertices that it acts on; they may repeat."""

    @property
    def weight(self) -> float | Floats:
        """Its say where goals conflict: one number, or one per entry of `vertices`."""

    def moves(self, points: Floats) -> Floats:
        """(k, 3) the move of each entry of `vertices` that would meet the goal."""


@dataclass(frozen=True, eq=False)
class Rows:
    """A goal near some points, as equations: it is met where `errors + matrix @ moves` is zero.

    `moves` are the points' coordinates' changes, flattened. Errors are lengths.
    """

    matrix: Sparse
    errors: Floats
    weights: Floats

    @classmethod
    def of(
        cls, points: Floats, vertices: Ints, slopes: Floats, errors: Floats, weight: Any
    ) -> Rows:
        """Row i has the gradient `slopes[i, j]` at each of its `vertices[i, j]`."""
        columns = (3 * vertices[..., None] + np.arange(3)).ravel()
        starts = 3 * vertices.shape[1] * np.arange(len(errors) + 1)
        matrix = scipy.sparse.csr_matrix(
            (slopes.ravel(), columns, starts), (len(errors), points.size)
        )
        return cls(matrix, errors, np.broadcast_to(np.asarray(weight, float), errors.shape))

    @classmethod
    def stacked(cls, parts: Sequence[Rows], points: Floats) -> Rows:
        nothing = scipy.sparse.csr_matrix((0, points.size))
        return cls(
            scipy.sparse.vstack([nothing, *(part.matrix for part in parts)], "csr"),
            np.concatenate([np.zeros(0), *(part.errors for part in parts)]),
            np.concatenate([np.zeros(0), *(part.weights for part in parts)]),
        )


def rows_of(goal: Any, points: Floats) -> Rows:
    """The goal's own equations, or else ones that ask for just its moves."""
    if hasattr(goal, "rows"):
        return goal.rows(points)
    return _held(goal, points, goal.moves(points), np.eye(3))


def _held(goal: Goal, points: Floats, moves: Floats, normals: Floats) -> Rows:
    """Equations that ask for each vertex's move along its (r, 3) `normals` only."""
    vertices = np.asarray(goal.vertices, np.int64)
    normals = np.broadcast_to(normals, (len(vertices), *normals.shape[-2:]))
    each, errors = normals.shape[1], -dot(normals, moves[:, None]).ravel()
    weights = np.broadcast_to(goal.weight, vertices.shape).repeat(each)
    return Rows.of(points, vertices.repeat(each)[:, None], normals, errors, weights)


def name_of(goal: Goal, number: int) -> str:
    return getattr(goal, "name", "") or f"Goal {number} ({type(goal).__name__})"


def check_goals(goals: Sequence[Goal], points: Floats) -> None:
    """Refuse goals that name missing vertices, or whose numbers are not finite."""
    for number, goal in enumerate(goals):
        vertices, name = np.asarray(goal.vertices), name_of(goal, number)
        if not vertices.size:
            raise InputError(f"{name} has no vertices.")
        if vertices.dtype.kind not in "iu" or ((vertices < 0) | (vertices >= len(points))).any():
            raise InputError(f"{name} names a vertex outside 0 to {len(points) - 1}.")
        if not (np.isfinite(goal.weight) & (np.asarray(goal.weight) >= 0)).all():
            raise InputError(f"{name} needs a finite weight that is not negative.")
        try:
            finite = np.isfinite(goal.moves(points)).all()
        except ValueError as error:
            raise InputError(f"{name} cannot be used: {error}") from error
        if not finite:
            raise InputError(f"{name} asks for a move that is not a finite number.")


def misses(goals: Sequence[Goal], points: Floats, tolerance: float) -> dict[str, float]:
    """How far each goal that is not met within `tolerance` misses, the furthest first."""
    found = {}
    for number, goal in enumerate(goals):
        # Both ends of an edge move, each by half of its miss.
        distance = float(norm(goal.moves(points)).max()) * (2 if isinstance(goal, Length) else 1)
        if distance > tolerance and np.any(goal.weight):
            name = name_of(goal, number)
            found[f"{name} ({number})" if name in found else name] = distance
    return dict(sorted(found.items(), key=lambda item: -item[1]))


def _heading(vectors: Any) -> Floats:
    vectors = np.asarray(vectors, float)
    if not (norm(vectors) > 0).all():
        raise InputError("a direction has no length.")
    return unit(vectors)


@dataclass(frozen=True, eq=False, kw_only=True)
class Named:
    """The base of the ready goals. `name` stands for the goal in messages."""

    name: str = ""
    #: Whether its equations are the same at all points, so that the exact solver takes it whole.
    linear: ClassVar[bool] = False


@dataclass(frozen=True, eq=False)
class Position(Named):
    """Fixes `vertices` at the (k, 3) `targets`."""

    vertices: Ints
    targets: Floats
    weight: float | Floats = 1.0
    linear = True

    def moves(self, points: Floats) -> Floats:
        return self.targets - points[self.vertices]


@dataclass(frozen=True, eq=False)
class OnLine(Named):
    """Keeps `vertices` on the line `through` a point along `direction`; or each on its own."""

    vertices: Ints
    through: Floats
    direction: Floats
    weight: float | Floats = 1.0
    linear = True

    def moves(self, points: Floats) -> Floats:
        back, along = self.through - points[self.vertices], _heading(self.direction)
        return back - dot(back, along)[:, None] * along

    def rows(self, points: Floats) -> Rows:
        across = np.stack(tangents(_heading(self.direction)), axis=-2)
        return _held(self, points, self.moves(points), across)


@dataclass(frozen=True, eq=False)
class OnPlane(Named):
    """Keeps `vertices` on the plane `through` a point, square to `normal`; or each on its own."""

    vertices: Ints
    through: Floats
    normal: Floats
    weight: float | Floats = 1.0
    linear = True

    def moves(self, points: Floats) -> Floats:
        normal = _heading(self.normal)
        return dot(self.through - points[self.vertices], normal)[:, None] * normal

    def rows(self, points: Floats) -> Rows:
        return _held(self, points, self.moves(points), _heading(self.normal)[..., None, :])


def _sliding(goal: Goal, points: Floats, moves: Floats, normals: Floats) -> Rows:
    """Equations that let a vertex slide on its piece, unless it has gone past the piece's edge."""
    past = moves - np.einsum("kr,kri->ki", dot(normals, moves[:, None]), normals)
    past = np.where(
        (norm(past) > 1e-6 * norm(moves) + 1e-13 * np.abs(points).max())[:, None], past, 0
    )
    return _held(goal, points, moves, np.concatenate([normals, unit(past)[:, None]], axis=1))


@dataclass(frozen=True, eq=False)
class OnCurve(Named):
    """Keeps `vertices` on a curve, given as (s, 2, 3) `segments`."""

    vertices: Ints
    segments: Floats
    weight: float | Floats = 1.0

    def moves(self, points: Floats) -> Floats:
        return on_segments(points[self.vertices], self.segments)[0] - points[self.vertices]

    def rows(self, points: Floats) -> Rows:
        places, along = on_segments(points[self.vertices], self.segments)
        return _sliding(self, points, places - points[self.vertices], np.stack(tangents(along), 1))


@dataclass(frozen=True, eq=False)
class OnMesh(Named):
    """Keeps `vertices` on a surface, given as (t, 3, 3) `triangles`."""

    vertices: Ints
    triangles: Floats
    weight: float | Floats = 1.0

    def moves(self, points: Floats) -> Floats:
        return on_triangles(points[self.vertices], self.triangles)[0] - points[self.vertices]

    def rows(self, points: Floats) -> Rows:
        places, normals = on_triangles(points[self.vertices], self.triangles)
        return _sliding(self, points, places - points[self.vertices], normals[:, None])


@dataclass(frozen=True, eq=False)
class Length(Named):
    """Keeps the (k, 2) `edges` between `shortest` and `longest`; equal ones fix the length."""

    edges: Ints
    shortest: float | Floats = 0.0
    longest: float | Floats = np.inf
    weight: float = 1.0

    def __post_init__(self) -> None:
        if not np.all(
            (np.asarray(self.shortest) >= 0) & (np.asarray(self.shortest) <= self.longest)
        ):
            raise InputError(f"{self.name or 'A length goal'} needs 0 ≤ shortest ≤ longest.")

    @property
    def vertices(self) -> Ints:
        return np.asarray(self.edges).T.ravel()

    def _spans(self, points: Floats) -> Floats:
        starts, ends = np.asarray(self.edges).T
        return points.take(ends, axis=0) - points.take(starts, axis=0)

    def _headings(self, spans: Floats, lengths: Floats) -> Floats:
        return spans / np.where(lengths > 0, lengths, 1.0)[:, None]

    def moves(self, points: Floats) -> Floats:
        spans = self._spans(points)
        lengths = norm(spans)
        wanted = np.clip(lengths, self.shortest, self.longest)
        half = (spans - self._headings(spans, lengths) * wanted[:, None]) / 2
        return np.concatenate([half, -half])

    def rows(self, points: Floats) -> Rows:
        spans = self._spans(points)
        lengths = norm(spans)
        errors = lengths - np.clip(lengths, self.shortest, self.longest)
        binding = (errors != 0) | (np.asarray(self.shortest) == self.longest)
        return self._along(points, unit(spans) * binding[:, None], errors)

    def _along(self, points: Floats, axes: Floats, errors: Floats) -> Rows:
        return Rows.of(
            points, np.asarray(self.edges), np.stack([-axes, axes], 1), errors, self.weight
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Direction(Length):
    """Turns the edges about their middles to the (k, 3) unit `directions`, within the lengths."""

    directions: Floats

    def _headings(self, spans: Floats, lengths: Floats) -> Floats:
        return self.directions

    def rows(self, points: Floats) -> Rows:
        spans = self._spans(points)
        across = [
            self._along(points, t, dot(spans, t)) for t in tangents(np.asarray(self.directions))
        ]
        return Rows.stacked([super().rows(points), *across], points)
