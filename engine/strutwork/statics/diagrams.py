"""A sketch as arrays, for drawing it and for making its frame."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from ..arrays import Floats, Ints, Mask
from ..frame import External, Frame
from .array_motion import rows_and_places
from .model import FORCE, Force, Model
from .shapes import XY


@dataclass(frozen=True, eq=False)
class Diagrams:
    """Points are rows of `xy`, (n, 2). `ends` is each force's node, side, tail and head, (k, 4).

    `rods`, (m, 2), and `loose`, the forces in no rod, are rows of `ends`. `handles` marks the
    points that a designer works with: all but the side points of rods, and the hidden points.
    """

    names: list[str]
    rows: dict[str, int]
    xy: Floats
    in_force: Mask
    handles: Mask
    force_names: list[str]
    ends: Ints
    is_reaction: Mask
    loose: Ints
    rod_names: list[str]
    rods: Ints
    #: The points that their constraints leave no freedom.
    fixed: Mask = field(default_factory=lambda: np.zeros(0, bool))

    @classmethod
    def of(cls, model: Model) -> Diagrams:
        rows = {name: row for row, name in enumerate(model.points)}
        number = {name: row for row, name in enumerate(model.forces)}
        forces = model.forces.values()
        named = chain.from_iterable([force.points for force in forces])
        ends = np.fromiter(map(rows.__getitem__, named), np.int64).reshape(-1, 4)
        pairs = [[number[name] for name in pair] for pair in model.rods.values()]
        rods = np.array(pairs, np.int64).reshape(-1, 2)
        handles = np.ones(len(rows), bool)
        handles[ends[rods, 1]] = False
        handles[ends[:, 0]] = True
        handles[[rows[name] for name in model.hidden if name in rows]] = False
        return cls(
            list(rows),
            rows,
            np.fromiter(chain.from_iterable(model.points.values()), float).reshape(-1, 2),
            np.array([model.diagram[name] == FORCE for name in rows], bool),
            handles,
            list(number),
            ends,
            np.array([force.is_reaction for force in forces], bool),
            np.flatnonzero(
                [not (f.rod or name in model.hidden) for name, f in model.forces.items()]
            ),
            list(model.rods),
            rods,
            np.array([model.is_fixed(name) for name in rows], bool),
        )

    def after(
        self, points: Mapping[str, XY], forces: Mapping[str, Force] | None = None
    ) -> Diagrams:
        """The same diagrams with some points moved and some forces swapped."""
        xy, ends = self.xy.copy(), self.ends.copy()
        rows, places = rows_and_places(points, self.rows)
        xy[rows] = places
        for name, force in (forces or {}).items():
            ends[self.force_names.index(name)] = [self.rows[point] for point in force.points]
        return replace(self, xy=xy, ends=ends)

    def split(self, moving: Iterable[str]) -> tuple[Diagrams, Diagrams]:
        """The part that stays as it is when some points move, and the part that may change."""
        points = np.zeros(len(self.xy), bool)
        points[[self.rows[name] for name in moving]] = True
        # A swap may reach any force at a node where one has turned.
        forces = np.isin(self.ends[:, 0], self.ends[points[self.ends].any(axis=1), 0])
        forces[self.rods[forces[self.rods].any(axis=1)]] = True
        points[self.ends[forces]] = True
        return self._part(~points, ~forces), self._part(points, forces)

    def _part(self, points: Mask, forces: Mask) -> Diagrams:
        kept = np.union1d(np.flatnonzero(points), self.ends[forces])
        names, number = [self.names[row] for row in kept], np.cumsum(forces) - 1
        rods = np.flatnonzero(forces[self.rods[:, 0]])
        return Diagrams(
            names,
            {name: row for row, name in enumerate(names)},
            self.xy[kept],
            self.in_force[kept],
            (self.handles & points)[kept],
            [self.force_names[row] for row in np.flatnonzero(forces)],
            np.searchsorted(kept, self.ends[forces]),
            self.is_reaction[forces],
            number[self.loose[forces[self.loose]]],
            [self.rod_names[row] for row in rods],
            number[self.rods[rods]],
            self.fixed[kept],
        )

    @property
    def vectors(self) -> Floats:
        """(k, 2) forces."""
        return self.xy[self.ends[:, 3]] - self.xy[self.ends[:, 2]]

    @property
    def rod_nodes(self) -> Ints:
        """(m, 2) rows of each rod's two nodes."""
        return self.ends[self.rods, 0]

    @property
    def rod_forces(self) -> Floats:
        """(m,) signed length of each rod in the force diagram; tension is positive."""
        spans = np.diff(self.xy[self.rod_nodes], axis=1)[:, 0]
        vectors = self.vectors[self.rods[:, 0]]
        return np.hypot(*vectors.T) * np.where((spans * vectors).sum(axis=1) < 0, -1.0, 1.0)

    @property
    def arrows(self) -> Floats:
        """(len(loose), 2, 2) each loose force in the form diagram, from its tail to its tip."""
        segments = self.xy[self.ends[self.loose, :2]]
        pulls = ((segments[:, 1] - segments[:, 0]) * self.vectors[self.loose]).sum(axis=1) > 0
        return np.where(pulls[:, None, None], segments, segments[:, ::-1])

    def crossings(self) -> Ints:
        """(k, 2) pairs of rods that cross in the form diagram, away from their ends."""
        import shapely

        segments = self.xy[self.rod_nodes]
        if len(segments) < 2:
            return np.zeros((0, 2), np.int64)
        lines = shapely.linestrings(segments)
        pairs = shapely.STRtree(lines).query(lines).astype(np.int64)
        pairs = pairs[:, pairs[0] < pairs[1]]
        starts, spans = segments[pairs, 0], np.diff(segments, axis=1)[pairs, 0]
        offsets = segments[pairs[::-1]] - starts[:, :, None]
        sides = spans[..., :1] * offsets[..., 1] - spans[..., 1:] * offsets[..., 0]
        sides[np.abs(sides) <= 1e-10 * (spans**2).sum(axis=2, keepdims=True)] = 0
        pairs = pairs[:, (sides[..., 0] * sides[..., 1] < 0).all(axis=0)]
        return pairs.T[np.lexsort(pairs[::-1])]

    def frame(self) -> Frame:
        """The rods and the loose forces, in the plane z = 0. Nodes are in the points' order."""
        nodes = np.unique(self.ends[:, 0])
        loose = self.loose[self.ends[self.loose, 2] != self.ends[self.loose, 3]]
        flat = ((0, 0), (0, 1))
        return Frame(
            np.pad(self.xy[nodes], flat),
            np.searchsorted(nodes, self.rod_nodes),
            self.rod_forces,
            External(
                np.searchsorted(nodes, self.ends[loose, 0]),
                np.pad(self.vectors[loose], flat),
                ~self.is_reaction[loose],
            ),
            report={
                "node_names": [self.names[row] for row in nodes],
                "member_names": self.rod_names,
                "external_names": [self.force_names[row] for row in loose],
            },
        )
