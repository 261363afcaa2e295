"""Changes a pattern so that it has nodes at the supports, and members along walls and ribs."""

from __future__ import annotations

import numpy as np

from ...arrays import Floats, Ints, Mask, norm, offsets, segment_distance, unit
from ...errors import InputError
from ...grids.mosaic import among, sides
from ...lazy import scipy
from ...planar import lifted
from ...polygons import Polygons
from ..paths import SHARP, along, corners, nearest, stations, turns
from ..site import spelled


def too_coarse(where: Floats) -> InputError:
    return InputError(
        f"The pattern is too coarse for the site near {spelled(where)}. Use a smaller size."
    )


def rim_loops(faces: Polygons, origin: Floats) -> list[Ints]:
    """The corners that leave each node of the rim, loop by loop, with the faces on the left."""
    edges = sides(faces)
    open_corners = np.flatnonzero(~among(edges[:, ::-1], edges))
    starts, ends = edges[open_corners].T
    leaving = dict(zip(starts.tolist(), open_corners.tolist(), strict=True))
    if len(leaving) < len(starts):
        raise too_coarse(faces.points[np.bincount(starts).argmax(), :2] + origin[:2])
    after = dict(zip(starts.tolist(), ends.tolist(), strict=True))
    loops: list[Ints] = []
    while after:
        node, loop = next(iter(after)), []
        while node in after:
            loop.append(leaving[node])
            node = after.pop(node)
        loops.append(np.array(loop, np.int64))
    return loops


class Fitting:
    """A pattern while it is changed. `taken` marks the nodes that must stay where they are."""

    def __init__(self, faces: Polygons, size: float, origin: Floats) -> None:
        self.points, self.size, self.origin = faces.points[:, :2].copy(), size, origin
        self._corners, self._starts = faces.corners, faces.starts
        self.on_rim: Mask = np.zeros(len(self.points), bool)
        self.taken: Mask = self.on_rim.copy()
        self._sharp: Mask = self.on_rim.copy()
        loops = rim_loops(faces, origin)
        for loop in (faces.corners[each] for each in loops):
            self.on_rim[loop], self._sharp[loop] = True, np.abs(turns(self.points[loop])) > SHARP
        self._rim = sides(faces)[np.concatenate(loops)]

    @property
    def faces(self) -> Polygons:
        return Polygons(lifted(self.points), self._corners, self._starts)

    def node_at(self, place: Floats, on_rim: bool) -> int:
        """The node that now stands at a (2,) place: the nearest that may move, or a new one."""
        away = norm(self.points - place)
        node = int(away.argmin())
        if away[node] > 1e-3 * self.size and on_rim:
            side = int(segment_distance(place, *self.points[self._rim.T])[0].argmin())
            a, b = sorted(self._rim[side].tolist(), key=away.__getitem__)
            fixed = self.taken[a] or (self._sharp[a] and away[a] > 0.35 * self.size)
            if fixed and not self.taken[b] and away[b] < 0.35 * self.size:
                node = b
            else:
                node = self._inserted(side) if fixed else a
        elif away[node] > 1e-3 * self.size:
            away[self.on_rim | self.taken] = np.inf
            node = int(away.argmin())
            if away[node] > 2 * self.size:
                raise too_coarse(place + self.origin)
        self.points[node], self.taken[node] = place, True
        return node

    def _inserted(self, side: int) -> int:
        node, (a, b) = len(self.points), self._rim[side]
        corner = int(np.flatnonzero((sides(self.faces) == [a, b]).all(axis=1))[0])
        self._corners = np.insert(self._corners, corner + 1, node)
        self._starts = self._starts + (self._starts > corner)
        self._rim = np.vstack([np.delete(self._rim, side, axis=0), [a, node], [node, b]])
        self.points = np.vstack([self.points, self.points[a]])
        self.on_rim, self.taken, self._sharp = (
            np.append(marks, True) for marks in (self.on_rim, self.taken, self._sharp)
        )
        return node

    def wall(self, path: Floats, on_rim: Mask) -> Ints:
        """The nodes that now stand along a (k, 2) path, whose points are `on_rim` or inside."""
        marks, tips = stations(path), corners(path)
        if not norm(path[0] - path[-1]) and len(tips) < 5:
            tips = np.union1d(tips, np.searchsorted(marks, marks[-1] * np.arange(1, 3) / 3))
        ends = [self.node_at(path[tip], bool(on_rim[tip])) for tip in tips]
        rim = np.flatnonzero(self.on_rim)
        found = [np.array(ends), rim[nearest(path, self.points[rim])[0] <= 0.05 * self.size]]
        self.taken[found[1]] = True
        for a, b, first, last in zip(tips, tips[1:], ends, ends[1:], strict=False):
            piece = path[a : b + 1]
            probes = along(piece, np.linspace(0, marks[b] - marks[a], 9))
            gaps = segment_distance(probes[:, None], *self.points[self._rim.T])[0].min(axis=1)
            if gaps.max() > 0.2 * self.size:
                found.append(self.line(piece, first, last))
                self.taken[found[-1]] = True
        nodes = np.unique(np.concatenate(found))
        self.points[nodes] = along(path, nearest(path, self.points[nodes])[1], marks)
        return nodes

    def line(self, path: Floats, first: int, last: int) -> Ints:
        """The nodes of members that now follow a path from one node to another.

        Faces are split where that helps, and nodes that may move are put on the path.
        """
        faces, count = self.faces, len(self.points)
        across = faces.corners[faces.following[faces.following]]
        steps = np.vstack([sides(faces), np.column_stack([faces.corners, across])])
        steps = np.unique(np.sort(steps) @ [count, 1])
        a, b = np.divmod(steps, count)
        away, places = nearest(path, self.points)
        costs = norm(self.points[a] - self.points[b]) * (1 + (away[a] + away[b]) / self.size)
        graph = scipy.sparse.csr_matrix((costs, (a, b)), (count, count))
        before = scipy.sparse.csgraph.dijkstra(graph, False, last, True)[1]
        nodes = [first]
        while before[nodes[-1]] >= 0:
            nodes.append(int(before[nodes[-1]]))
        route = np.array(nodes, np.int64)
        pairs = np.column_stack([route[:-1], route[1:]])
        for start, end in pairs[~among(np.sort(pairs), faces.edges)]:
            self._split(start, end)
        loose = route[~(self.taken | self.on_rim)[route]]
        self.points[loose] = along(path, places[loose])
        return route

    def brace(self) -> None:
        """Give a member inwards to each node at which a free rim turns into the vault.

        A node with the rim's two members alone can only lie on a straight line.
        """
        faces = self.faces
        alone = (np.bincount(faces.edges.ravel(), minlength=len(self.points)) == 2) & ~self.taken
        for loop in (faces.corners[each] for each in rim_loops(faces, self.origin)):
            for node in loop[alone[loop] & (turns(self.points[loop]) < -0.05)]:
                faces = self.faces
                corners = faces.loop(int(faces.owners[faces.corners == node][0]))
                corners = np.roll(corners, -int((corners == node).argmax()))
                ways = unit(self.points[corners] - self.points[node])
                fits = -ways[2:-1] @ (ways[1] + ways[-1]) - 0.5 * self.on_rim[corners[2:-1]]
                if len(fits):
                    self._split(node, corners[2 + fits.argmax()])

    def _split(self, start: int, end: int) -> None:
        faces = self.faces
        shared = np.intersect1d(*(faces.owners[faces.corners == node] for node in (start, end)))
        if not len(shared):
            raise too_coarse(self.points[start] + self.origin)
        face, loop = int(shared[0]), faces.loop(int(shared[0]))
        loop = np.roll(loop, -int((loop == start).argmax()))
        cut = int((loop == end).argmax())
        halves = loop[: cut + 1], np.append(loop[cut:], start)
        kept = np.delete(faces.corners, np.arange(faces.starts[face], faces.starts[face + 1]))
        self._corners = np.concatenate([kept, *halves])
        self._starts = offsets(np.append(np.delete(faces.sizes, face), [len(h) for h in halves]))
