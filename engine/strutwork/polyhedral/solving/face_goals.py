"""Goals on a diagram's faces: flatness and area."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, dot, norm, unit
from ...errors import InputError
from ...polygons import Polygons
from .goals import Named, Rows


@dataclass(frozen=True, eq=False)
class _OnFaces(Named):
    """`faces` are polygons, whose points are not used, or lists of vertices."""

    faces: Polygons | Sequence[Sequence[int]]

    @cached_property
    def _loops(self) -> Polygons:
        given = self.faces
        return given if isinstance(given, Polygons) else Polygons.from_lists([], given)

    @property
    def vertices(self) -> Ints:
        return self._loops.corners

    def _by_size(self, least: int) -> Iterator[tuple[Ints, Ints]]:
        """The faces of each size from `least` up, and (f, size) where their corners stand."""
        loops = self._loops
        for size in np.unique(loops.sizes[loops.sizes >= least]):
            faces = np.flatnonzero(loops.sizes == size)
            yield faces, loops.starts[faces, None] + np.arange(size)


@dataclass(frozen=True, eq=False)
class Planar(_OnFaces):
    """Draws each face's vertices, in any order, to the plane that fits them best."""

    weight: float = 1.0

    @staticmethod
    def _fit(corners: Floats) -> tuple[Floats, Floats]:
        """Each face's normal, and its corners as (height, u, v) in its own axes."""
        arms = corners - corners.mean(axis=1, keepdims=True)
        axes = np.linalg.eigh(arms.transpose(0, 2, 1) @ arms)[1]
        return axes[:, :, 0], arms @ axes

    def moves(self, points: Floats) -> Floats:
        moves = np.zeros((len(self.vertices), 3))
        for _, at in self._by_size(4):
            normals, local = self._fit(points[self.vertices[at]])
            moves[at] = -local[:, :, :1] * normals[:, None]
        return moves

    def rows(self, points: Floats) -> Rows:
        parts = []
        for _, at in self._by_size(4):
            vertices, size = self.vertices[at], at.shape[1]
            normals, local = self._fit(points[vertices])
            # The ways to raise the corners that no tilt of the plane explains.
            affine = np.concatenate([np.ones((*at.shape, 1)), local[:, :, 1:]], axis=2)
            twists = np.linalg.qr(affine, mode="complete")[0][:, :, 3:].transpose(0, 2, 1)
            slopes, errors = twists[..., None] * normals[:, None, None], twists @ local[:, :, :1]
            parts.append(
                Rows.of(points, vertices.repeat(size - 3, 0), slopes, errors.ravel(), self.weight)
            )
        return Rows.stacked(parts, points)


@dataclass(frozen=True, eq=False)
class Area(_OnFaces):
    """Scales each face about its centre to its entry of `areas`."""

    areas: float | Floats
    weight: float = 1.0

    def __post_init__(self) -> None:
        if not np.all(np.isfinite(self.areas) & (np.asarray(self.areas) > 0)):
            raise InputError(f"{self.name or 'An area goal'} needs areas above zero.")

    def _placed(self, points: Floats) -> tuple[Polygons, Floats]:
        faces = Polygons(points, self._loops.corners, self._loops.starts)
        return faces, np.broadcast_to(self.areas, len(faces))

    def moves(self, points: Floats) -> Floats:
        faces, wanted = self._placed(points)
        growth = np.sqrt(wanted / np.maximum(faces.areas, 1e-12 * wanted)) - 1
        return (points[faces.corners] - faces.centres[faces.owners]) * growth[faces.owners, None]

    def rows(self, points: Floats) -> Rows:
        (faces, wanted), parts = self._placed(points), []
        for some, at in self._by_size(3):
            corners, side = points[self.vertices[at]], np.sqrt(wanted[some])
            chords = np.roll(corners, -1, axis=1) - np.roll(corners, 1, axis=1)
            slopes = np.cross(chords, faces.normals[some, None]) / (2 * side[:, None, None])
            errors = (faces.areas[some] - wanted[some]) / side
            parts.append(Rows.of(points, self.vertices[at], slopes, errors, self.weight))
        return Rows.stacked(parts, points)


@dataclass(frozen=True, eq=False)
class Perpendicular(Named):
    """Makes each of the (k, 2) `edges` perpendicular to its entry of `others`.

    The error is the cosine times `size`, so that nothing is gained by shrinking either.
    """

    edges: Ints
    others: Ints
    size: float
    weight: float = 1.0

    @property
    def vertices(self) -> Ints:
        return np.concatenate([self.edges, self.others], axis=1).ravel()

    def _slopes(self, points: Floats) -> tuple[Floats, Floats]:
        a, b = (points[pair[:, 1]] - points[pair[:, 0]] for pair in (self.edges, self.others))
        cosines = dot(unit(a), unit(b))[:, None]
        by_a = (unit(b) - cosines * unit(a)) / np.maximum(norm(a), 1e-9 * self.size)[:, None]
        by_b = (unit(a) - cosines * unit(b)) / np.maximum(norm(b), 1e-9 * self.size)[:, None]
        return self.size * np.stack([-by_a, by_a, -by_b, by_b], axis=1), self.size * cosines[:, 0]

    def moves(self, points: Floats) -> Floats:
        slopes, errors = self._slopes(points)
        steepness = np.maximum((slopes**2).sum(axis=(1, 2)), 1e-12)
        return (-slopes * (errors / steepness)[:, None, None]).reshape(-1, 3)

    def rows(self, points: Floats) -> Rows:
        return Rows.of(points, self.vertices.reshape(-1, 4), *self._slopes(points), self.weight)
