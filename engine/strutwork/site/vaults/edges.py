"""The free edges of a vault, and the curves that they take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ...arrays import Floats, Ints, Mask, dot, norm, unit
from ...planar import cross
from ..paths import along, nearest, stations
from .settings import EdgeSag

#: The share of the room in front of it that an edge may take: unasked, and when it is set itself.
_ROOM, _MOST_ROOM = 0.2, 0.45


@dataclass(frozen=True, eq=False)
class FreeEdge:
    """The rim's `nodes` from one support to the next, with the vault on their left.

    Round a hole with no support the first is also the last. `members` join them. `rest` is their
    (k, 2) places on the outline, and `room` how far the vault reaches in front of each.
    """

    nodes: Ints
    members: Ints
    rest: Floats
    room: Floats
    is_ring: bool

    @cached_property
    def marks(self) -> Floats:
        """(k,) how far along the outline each node is."""
        return stations(self.rest)

    @cached_property
    def normals(self) -> Floats:
        """(k, 2) into the vault."""
        return inward_normals(self.rest, self.is_ring)

    @cached_property
    def usual_room(self) -> float:
        return float(np.median(self.room[1:-1]))

    @property
    def span(self) -> float:
        """Its length; of a ring, the width across."""
        return float(self.marks[-1]) / (np.pi if self.is_ring else 1)

    @cached_property
    def bends(self) -> Ints:
        """Where, among its nodes, the outline turns into the vault."""
        sides = unit(np.diff(self.rest, axis=0))
        found = np.flatnonzero(cross(np.roll(sides, 1, axis=0), sides) < -1e-3)
        return found if self.is_ring else found[found > 0]

    def most_sag(self, room: float = _MOST_ROOM) -> float:
        """The sag at which it takes this share of the `room`."""
        shares = self.marks[1:-1] / self.marks[-1]
        depths = 1.0 if self.is_ring else 4 * shares * (1 - shares)
        return float((room * self.room[1:-1] / depths).min(initial=np.inf)) / self.span

    def curve(self, ends: Floats, sag: float, clearance: float) -> tuple[Floats, float]:
        """(k, 2) the nodes' places between the (2, 2) `ends`, and the radius of its flattest part.

        It is made of arcs of that radius. Where the outline itself curves in more than they do, it
        follows the outline, `clearance` inside it.
        """
        marks, pegs = self.marks, self.rest + clearance * self.normals
        if self.is_ring:
            kept, span = list(range(len(pegs))), self.span
        else:
            kept, pegs[[0, -1]] = [0, *self.bends.tolist(), len(pegs) - 1], ends
            span = float(stations(pegs[kept])[-1])
        radius = span * (1 + 4 * sag**2) / (8 * sag)
        hull, tips = kept[:1], pegs.tolist()
        for node in kept[1:]:
            while len(hull) > 1 and _bend(tips[hull[-2]], tips[hull[-1]], tips[node]) * radius < 1:
                hull.pop()
            hull.append(node)
        arc = np.clip(np.searchsorted(hull, np.arange(len(pegs)), "right") - 1, 0, len(hull) - 2)
        first, last = np.array(hull)[arc], np.array(hull)[arc + 1]
        shares = (marks - marks[first]) / (marks[last] - marks[first])
        chords = pegs[last] - pegs[first]
        halves = np.arcsin(np.minimum(norm(chords) / (2 * radius), 1))
        angles = (2 * shares - 1) * halves
        ahead, aside = np.sin(angles) + np.sin(halves), np.cos(angles) - np.cos(halves)
        ways = unit(chords)
        offsets = ahead[:, None] * ways + aside[:, None] * _left(ways)
        return pegs[first] + radius * offsets, radius


def _bend(a: list[float], b: list[float], c: list[float]) -> float:
    """The curvature of the circle through three points, positive if it turns right."""
    first, second = complex(*b) - complex(*a), complex(*c) - complex(*b)
    lengths = abs(first) * abs(second) * abs(first + second)
    return 2 * (first * second.conjugate()).imag / lengths if lengths else np.inf


def _left(vectors: Floats) -> Floats:
    return vectors[:, ::-1] * [-1, 1]


def inward_normals(path: Floats, is_ring: bool) -> Floats:
    """(k, 2) unit vectors to the left of a path, at each of its points."""
    sides = unit(np.diff(path, axis=0))
    before, after = (sides[-1:], sides[:1]) if is_ring else (sides[:1], sides[-1:])
    return _left(unit(np.concatenate([before, sides]) + np.concatenate([sides, after])))


def free_edges(
    points: Floats, loops: list[Ints], members: list[Ints], held: Mask
) -> list[FreeEdge]:
    """The stretches of the rim's `loops` that nothing holds. `members` leave their nodes."""
    starts = points[np.concatenate(loops)]
    sides = points[np.concatenate([np.roll(loop, -1) for loop in loops])] - starts
    inner = held.copy()
    inner[np.concatenate(loops)] = False
    found = []
    for loop, leaving in zip(loops, members, strict=True):
        is_ring = not held[loop].any()
        # A ring starts from its node that is furthest out, which is sure to be on its curve.
        outmost = norm(points[loop] - points[loop].mean(axis=0)).round(9)
        first = int((outmost if is_ring else held[loop]).argmax())
        loop, leaving = np.append(np.roll(loop, -first), loop[first]), np.roll(leaving, -first)
        stops = [0, len(loop) - 1] if is_ring else np.flatnonzero(held[loop]).tolist()
        for a, b in pairwise(stops):
            if b - a > 1:
                rest = points[loop[a : b + 1]]
                room = _room(rest, inward_normals(rest, is_ring), starts, sides, points[inner])
                found.append(FreeEdge(loop[a : b + 1], leaving[a:b], rest, room, is_ring))
    return found


def _room(path: Floats, ways: Floats, starts: Floats, sides: Floats, props: Floats) -> Floats:
    """How far it is from each point, its way, to the rim; or twice as far as to a support."""
    gaps, turn = starts - path[:, None], cross(ways[:, None], sides)
    turn = np.where(turn > 1e-12 * norm(sides), turn, np.nan)
    reach, share = cross(gaps, sides) / turn, cross(gaps, ways[:, None]) / turn
    hit = (np.abs(share - 0.5) <= 0.5 + 1e-9) & (reach > 1e-6 * norm(sides))
    room = np.where(hit, reach, np.inf).min(axis=1)
    offsets = props - path[:, None]
    ahead = np.where(dot(offsets, ways[:, None]) > 0, 2 * norm(offsets), np.inf)
    return np.minimum(room, ahead.min(axis=1, initial=float(norm(sides).sum())))


def middle(edge: FreeEdge) -> Floats:
    """(2,) the place on the outline by which a setting names this edge."""
    return along(edge.rest, edge.marks[-1:] / 2)[0]


def nearest_edge(edges: Sequence[FreeEdge], at: Floats) -> int:
    """The one whose stretch of the outline is nearest to a place."""
    return int(np.argmin([nearest(edge.rest, at[None])[0][0] for edge in edges]))


def sags(edges: Sequence[FreeEdge], usual: float, own: Sequence[EdgeSag]) -> list[float]:
    """Each edge's sag: what is asked, or as much as the room in front of it allows."""
    found = [min(usual, edge.most_sag(max(_ROOM, min(2 * usual, _MOST_ROOM)))) for edge in edges]
    for setting in own if edges else ():
        number = nearest_edge(edges, setting.at)
        found[number] = min(setting.sag, edges[number].most_sag())
    return found
