"""Goals for the iterative solver: each says where it would like some vertices to go."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import Floats, Ints, norm


class Goal(Protocol):
    """Anything with these three parts is a goal."""

    @property
    def vertices(self) -> Ints:
        """(k,) the vertices that it acts on; they may repeat."""

    @property
    def weight(self) -> float | Floats:
        """Its say in each vertex's mean move: one number, or one per entry of `vertices`."""

    def moves(self, points: Floats) -> Floats:
        """(k, 3) the move of each entry of `vertices` that would meet the goal."""


@dataclass(frozen=True, eq=False)
class Position:
    """Draws `vertices` to the (k, 3) `targets`."""

    vertices: Ints
    targets: Floats
    weight: float | Floats = 1.0

    def moves(self, points: Floats) -> Floats:
        return self.targets - points[self.vertices]


@dataclass(frozen=True, eq=False)
class Length:
    """Stretches the (k, 2) `edges` about their middles to between `shortest` and `longest`."""

    edges: Ints
    shortest: float | Floats = 0.0
    longest: float | Floats = np.inf
    weight: float = 1.0

    @property
    def vertices(self) -> Ints:
        return np.asarray(self.edges).T.ravel()

    def moves(self, points: Floats) -> Floats:
        starts, ends = np.asarray(self.edges).T
        spans = points.take(ends, axis=0) - points.take(starts, axis=0)
        lengths = norm(spans)
        wanted = np.clip(lengths, self.shortest, self.longest)
        half = (spans - self._headings(spans, lengths) * wanted[:, None]) / 2
        return np.concatenate([half, -half])

    def _headings(self, spans: Floats, lengths: Floats) -> Floats:
        return spans / np.where(lengths > 0, lengths, 1.0)[:, None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Direction(Length):
    """Turns the edges about their middles to the (k, 3) unit `directions`, within the lengths."""

    directions: Floats

    def _headings(self, spans: Floats, lengths: Floats) -> Floats:
        return self.directions
