"""Polygons in space as index arrays, with their areas, edges and triangles."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Floats, Ints, Mask, dot, norm, offsets, pair_keys, runs, tangents, unit
from .errors import InputError


@dataclass(frozen=True, eq=False)
class Polygons:
    """Faces over shared points. Face f has the points `corners[starts[f]:starts[f + 1]]`.

    `precision` is how far round-off may have moved a coordinate, where the source knows it.
    `lines` is each face's line in the file it was read from, for messages.
    """

    points: Floats
    corners: Ints
    starts: Ints
    precision: float | None = None
    lines: Ints | None = None

    @classmethod
    def from_lists(cls, points: ArrayLike, faces: Iterable[Sequence[int]]) -> Polygons:
        """From (n, 3) coordinates and one list of point indices per face."""
        loops = list(faces)
        try:
            coordinates = np.array(points, dtype=np.float64)
        except (TypeError, ValueError) as error:
            raise InputError("Each point needs three numbers: x, y and z.") from error
        corners = np.array(list(chain.from_iterable(loops)))
        if corners.size and corners.dtype.kind not in "iu":
            raise InputError("A face must list its points by whole numbers.")
        sizes = np.array([len(loop) for loop in loops], np.int64)
        return cls(coordinates, corners.astype(np.int64), offsets(sizes))

    @classmethod
    def joined(cls, parts: Sequence[Polygons]) -> Polygons:
        """The faces of one part after another, each over its own points."""
        firsts = offsets(np.array([len(part.points) for part in parts]))
        return cls(
            np.concatenate([part.points for part in parts]),
            np.concatenate(
                [part.corners + first for part, first in zip(parts, firsts, strict=False)]
            ),
            offsets(np.concatenate([part.sizes for part in parts])),
            max(part.precision or 0.0 for part in parts),
        )

    def to_lists(self) -> list[list[int]]:
        """One list of point indices per face."""
        corners, starts = self.corners.tolist(), self.starts.tolist()
        return [corners[starts[face] : starts[face + 1]] for face in range(len(self))]

    def __len__(self) -> int:
        return len(self.starts) - 1

    def loop(self, face: int) -> Ints:
        """The points of one face, in order."""
        return self.corners[self.starts[face] : self.starts[face + 1]]

    def corners_of(self, faces: Ints) -> tuple[Ints, Ints]:
        """Where the corners of `faces` stand in `corners`, and which entry of `faces` owns each."""
        return runs(self.starts[faces], self.sizes[faces])

    def take(self, faces: Ints, flip: Mask | None = None) -> Polygons:
        """Some of the faces over the same points, wound the other way where `flip`."""
        at, owner = self.corners_of(faces)
        if flip is not None:
            mirrored = (self.starts[faces] + self.starts[faces + 1] - 1)[owner] - at
            at = np.where(flip[owner], mirrored, at)
        return Polygons(self.points, self.corners[at], offsets(self.sizes[faces]))

    def summed(self, values: Floats) -> Floats:
        """One value per corner, added up per face."""
        return np.add.reduceat(values, self.starts[:-1])

    @cached_property
    def sizes(self) -> Ints:
        """Corners per face."""
        return np.diff(self.starts)

    @cached_property
    def owners(self) -> Ints:
        """The face of each corner."""
        return np.repeat(np.arange(len(self), dtype=np.int64), self.sizes)

    @cached_property
    def following(self) -> Ints:
        """The next corner round each corner's face."""
        following = np.arange(1, len(self.corners) + 1)
        following[self.starts[1:] - 1] = self.starts[:-1]
        return following

    @cached_property
    def _edge_table(self) -> tuple[Ints, Ints]:
        a, b = self.corners, self.corners[self.following]
        count = max(len(self.points), 1)
        keys, of_corner = np.unique(
            pair_keys(np.minimum(a, b), np.maximum(a, b), count), return_inverse=True
        )
        return np.stack(np.divmod(keys, count), axis=1), of_corner

    @property
    def edges(self) -> Ints:
        """(e, 2) points of each distinct edge, the lower first, sorted."""
        return self._edge_table[0]

    @property
    def corner_edges(self) -> Ints:
        """The edge that leaves each corner."""
        return self._edge_table[1]

    @cached_property
    def edge_lengths(self) -> Floats:
        """The length of each distinct edge."""
        return norm(self.points[self.edges[:, 1]] - self.points[self.edges[:, 0]])

    @cached_property
    def centres(self) -> Floats:
        """The mean of each face's corners."""
        return self.summed(self.points[self.corners]) / self.sizes[:, None]

    @cached_property
    def _spokes(self) -> Floats:
        return self.points[self.corners] - self.centres[self.owners]

    @cached_property
    def vector_areas(self) -> Floats:
        """Area times right-handed normal. Round a closed cell they cancel, even if it is warped."""
        return self.summed(np.cross(self._spokes, self._spokes[self.following])) / 2

    @cached_property
    def areas(self) -> Floats:
        """The area of each face; of a warped face, that of its largest projection."""
        return norm(self.vector_areas)

    @cached_property
    def normals(self) -> Floats:
        """Right-handed unit normals."""
        return unit(self.vector_areas)

    @cached_property
    def widths(self) -> Floats:
        """Area over radius: about the size of each face across its narrow way."""
        radii = np.maximum.reduceat(norm(self._spokes), self.starts[:-1])
        return self.areas / np.where(radii > 0, radii, 1.0)

    @cached_property
    def warps(self) -> Floats:
        """How far each face's corners stand off its mean plane, at most."""
        heights = np.abs(dot(self._spokes, self.normals[self.owners]))
        return np.maximum.reduceat(heights, self.starts[:-1])

    @cached_property
    def triangles(self) -> tuple[Ints, Ints]:
        """(t, 3) points of triangles that cover the faces, wound like them, and each one's face."""
        sides = self._spokes[self.following] - self._spokes
        turns = dot(np.cross(sides, sides[self.following]), self.normals[self.owners])
        concave = np.minimum.reduceat(turns, self.starts[:-1]) < -1e-9 * self.areas
        convex = np.flatnonzero(~concave)
        at, owner = runs(self.starts[convex] + 1, self.sizes[convex] - 2)
        fans = np.stack([self.starts[convex][owner], at, at + 1], axis=1)
        parts, faces = [self.corners[fans]], [convex[owner]]
        for face in np.flatnonzero(concave):
            parts.append(self._concave_triangles(face))
            faces.append(np.full(len(parts[-1]), face))
        return np.concatenate(parts), np.concatenate(faces)

    def _concave_triangles(self, face: int) -> Ints:
        import shapely

        loop = self.loop(face)
        flat = (self.points[loop] - self.centres[face]) @ np.array(tangents(self.normals[face])).T
        region = shapely.make_valid(shapely.Polygon(flat))
        pieces = shapely.get_parts(shapely.constrained_delaunay_triangles(region))
        tips = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3]
        # shapely.orient_polygons crashes a Blender that has loaded an older GEOS of its own.
        clockwise = np.linalg.det(tips[:, 1:] - tips[:, :1]) < 0
        tips[clockwise] = tips[clockwise, ::-1]
        corner = shapely.STRtree(shapely.points(flat)).nearest(shapely.points(tips.reshape(-1, 2)))
        return loop[corner.astype(np.int64)].reshape(-1, 3)
