"""Tells arrows, supports and other symbols from the members that they are drawn among.

A symbol is small, and hangs on the structure at one node or at none, where it could carry nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np

from .arrays import Floats, Ints, Mask, components, members_of, norm, unit
from .errors import counted
from .line_joining import place

#: No symbol has more nodes.
_MOST_NODES = 200
#: Cosines: of lines that run the same way, and of the widest barb, in a pair and alone.
_ALIGNED, _BARB, _LONE_BARB = 0.997, 0.6, 0.8


class Arrow(NamedTuple):
    """The line `source`, from a `node` along `outward`. Its head is `pointing` one way."""

    node: int
    outward: Floats
    pointing: Floats
    source: int


class Support(NamedTuple):
    """It lies along `axis` from its `node`. It `rolls` if wheels or a gap are drawn under it."""

    node: int
    axis: Floats
    rolls: bool


class Ring(NamedTuple):
    centre: Floats
    radius: float


@dataclass(eq=False)
class Symbols:
    """`others` are the places of symbols that say nothing certain."""

    arrows: list[Arrow] = field(default_factory=list)
    supports: list[Support] = field(default_factory=list)
    others: list[Floats] = field(default_factory=list)

    @property
    def held(self) -> Ints:
        """The node of each arrow, and then of each support."""
        nodes = [each.node for each in self.arrows] + [each.node for each in self.supports]
        return np.array(nodes, np.int64)

    def set_aside(self, nodes: Floats, every: bool) -> list[str]:
        """A sentence on each kind that is not read: the `others`, or else `every` kind."""
        kinds = [("small shape", np.array(self.others), "")]
        if every:
            kinds[:0] = [
                ("arrow", nodes[[each.node for each in self.arrows]], " Give the loads yourself."),
                ("support symbol", nodes[[e.node for e in self.supports]], " Hold those nodes."),
            ]
        return [
            f"Set aside {counted(len(at), noun)}, not part of the structure, at {places(at)}.{hint}"
            for noun, at, hint in kinds
            if len(at)
        ]


def places(points: Floats, most: int = 4) -> str:
    more = f" and {len(points) - most:,} more" * (len(points) > most)
    return "; ".join(place(point) for point in points[:most]) + more


def _typical(lengths: Floats) -> float:
    """The length below which half of all that is drawn lies. Many tiny lines do not lower it."""
    ordered = np.sort(lengths)
    return float(ordered[np.searchsorted(np.cumsum(ordered), ordered.sum() / 2)])


def _extent(points: Floats) -> float:
    return float(np.ptp(points, axis=0).max())


def find_rings(points: Floats, lines: Ints) -> tuple[list[Ring], Mask]:
    """Small circles, which mark hinges and rollers, and which of the lines draw them."""
    corners, ends = np.unique(points + 0.0, axis=0, return_inverse=True)
    ends, drawn = ends.ravel()[lines], np.zeros(len(lines), bool)
    lengths = norm(points[lines[:, 1]] - points[lines[:, 0]])
    typical = _typical(lengths)
    short = np.flatnonzero(lengths < 0.15 * typical)
    labels = components(len(corners), *ends[short].T)[1][ends[short, 0]]
    rings: list[Ring] = []
    for group in (short[each] for each in members_of(labels) if len(each) >= 12):
        own, uses = np.unique(ends[group], return_counts=True)
        centre = np.average(
            corners[ends[group]].mean(axis=1), axis=0, weights=lengths[group] + 1e-300
        )
        radii = norm(corners[own] - centre)
        # A ring that bars end on is a part of the structure.
        met = np.isin(own, np.delete(ends, group, axis=0)).sum() if len(rings) < 1000 else 0
        if (uses == 2).all() and np.ptp(radii) < 0.05 * radii.max() < 0.02 * typical and met < 3:
            rings.append(Ring(centre, float(radii.mean())))
            drawn[group] = True
    return rings, drawn


def find_symbols(
    nodes: Floats, members: Ints, sources: Ints, blocks: Ints, rings: Sequence[Ring]
) -> tuple[Symbols, Mask]:
    """The symbols among joined lines, and which lines are part of none.

    Lines of one inserted block share a number in `blocks`; loose ones have −1.
    """
    search = _Search(nodes, members, sources)
    for node, part in search.hanging_loops():
        search.closed_part(node, part)
    search.hatching()
    search.open_heads()
    search.loose_parts(blocks)
    search.attach(rings)
    if not search.kept.any():
        return Symbols(), np.ones(len(members), bool)
    return search.found, search.kept


class _Search:
    """`arms[node]` maps each neighbour to the line that leads there, while that line is `kept`."""

    def __init__(self, nodes: Floats, members: Ints, sources: Ints) -> None:
        self.nodes, self.members, self.sources = nodes, members, sources
        self.lengths = norm(nodes[members[:, 1]] - nodes[members[:, 0]])
        self.typical, self.size = _typical(self.lengths), _extent(nodes)
        self.kept, self.found = np.ones(len(members), bool), Symbols()
        self.arms: list[dict[int, int]] = [{} for _ in nodes]
        for line, (a, b) in enumerate(members.tolist()):
            self.arms[a][b] = self.arms[b][a] = line
        #: Arrows by their tips, tails and sources; supports by their corners and whether they roll.
        self._shafts: list[tuple[int, int, int]] = []
        self._stands: list[tuple[int, Floats, bool]] = []
        self._loose: list[Floats] = []

    def _is_small(self, part: Sequence[int]) -> bool:
        return _extent(self.nodes[list(part)]) <= min(1.25 * self.typical, 0.3 * self.size)

    def _drop(self, a: int, b: int) -> None:
        self.kept[self.arms[a].pop(b)] = False
        del self.arms[b][a]

    def _drop_all(self, part: Sequence[int]) -> None:
        for a, b in [(node, other) for node in part for other in self.arms[node]]:
            if b in self.arms[a]:
                self._drop(a, b)

    def _way(self, a: int, b: int) -> Floats:
        return unit(self.nodes[b] - self.nodes[a])

    def _length(self, a: int, b: int) -> float:
        return float(self.lengths[self.arms[a][b]])

    def hanging_loops(self) -> Iterator[tuple[int, list[int]]]:
        """Each node that alone holds a few others, by a loop, and those others.

        A part comes before those that hang on it. This is the depth-first search for cut vertices.
        """
        order: list[int] = []
        number, low, found = [-1] * len(self.nodes), [0] * len(self.nodes), []
        inner = (np.bincount(self.members.ravel())[self.members] > 1).all(axis=1)
        for root in self.members[np.lexsort((-self.lengths, ~inner)), 0].tolist():
            if number[root] >= 0:
                continue
            number[root] = low[root] = len(order)
            order.append(root)
            stack = [(root, -1, iter(self.arms[root]))]
            while stack:
                node, parent, onward = stack[-1]
                for other in onward:
                    if number[other] < 0:
                        number[other] = low[other] = len(order)
                        order.append(other)
                        stack.append((other, node, iter(self.arms[other])))
                        break
                    if other != parent:
                        low[node] = min(low[node], number[other])
                else:
                    stack.pop()
                    if parent >= 0:
                        low[parent] = min(low[parent], low[node])
                        if (
                            low[node] == number[parent]
                            and 1 < len(order) - number[node] <= _MOST_NODES
                        ):
                            found.append((parent, order[number[node] :]))
        return reversed(found)

    def closed_part(self, node: int, part: list[int]) -> None:
        """A small closed shape at a node: the head of an arrow, a support, or something else."""
        near = [other for other in self.arms[node] if other in part]
        core = [node, *(other for other in part if len(self.arms[other]) > 1)]
        if len(near) < 2 or _extent(self.nodes[core]) > 0.3 * self.size:
            return
        p, q = min(
            combinations(near, 2),
            key=lambda ends: self._way(node, ends[0]) @ self._way(node, ends[1]),
        )
        sides = self._length(node, p), self._length(node, q)
        even, axis = (
            abs(sides[0] - sides[1]) <= 0.1 * max(sides),
            self._way(node, p) + self._way(node, q),
        )
        bare = even and len(part) == 2
        if not bare and (not self._is_small(core) or max(sides) > 0.75 * self.typical):
            return
        outer = [other for other in self.arms[node] if other not in part]
        if even and norm(axis) < 0.1 and len(outer) == 1 and len(part) == 3:
            # The shaft ends in the middle of the base of its head.
            self._drop_all(part)
            self._arrow(node, outer[0])
            return
        tails = [
            other
            for other in (*outer, *(other for other in part if len(self.arms[other]) == 1))
            if self._way(node, other) @ unit(axis) > _ALIGNED
            and norm(self.nodes[other] - self.nodes[node]) > max(sides)
        ]
        if even and tails and tails[0] in part:
            source = int(self.sources[next(iter(self.arms[tails[0]].values()))])
            self._shafts.append((node, tails[0], source))
            self._drop_all(part)
        elif even and tails and (len(outer) == 1 or len(self.arms[tails[0]]) == 1):
            self._drop_all(part)
            self._arrow(node, tails[0])
        elif even and norm(axis) > 0.5 and not tails:
            # More than one loop is a triangle on wheels, or on a plate.
            loops = sum(len(self.arms[other]) for other in part) + len(near) - 2 * len(part)
            self._stands.append((node, self.nodes[[node, p, q]], loops > 2))
            self._drop_all(part)
        else:
            self.found.others.append(self.nodes[node])
            self._drop_all(part)

    def hatching(self) -> None:
        """Rows of short, like ticks, close together and aslant to the line that they stand on."""
        ticks = {
            base: tip
            for tip, arms in enumerate(self.arms)
            for base in (arms if len(arms) == 1 else ())
            if self._length(base, tip) <= 0.3 * self.typical and self._is_aslant(base, tip)
        }
        pairs = [
            (a, b)
            for a in ticks
            for b in self.arms[a]
            if b in ticks and self._length(a, b) <= 3 * self._length(a, ticks[a])
            if self._way(a, ticks[a]) @ self._way(b, ticks[b]) > _ALIGNED
        ]
        bases = np.unique(np.array(pairs, np.int64))
        labels = components(len(self.nodes), *np.array(pairs, np.int64).reshape(-1, 2).T)[1][bases]
        for row in (bases[each].tolist() for each in members_of(labels) if len(each) > 2):
            self.found.others.append(self.nodes[row].mean(axis=0))
            reach = 3 * self._length(row[0], ticks[row[0]])
            # The ticks go, and then the ground line, from its free ends inwards.
            tips = [o for base in row for o in self.arms[base] if self._length(base, o) <= reach]
            for tip in tips:
                base = next(iter(self.arms[tip]), -1)
                if len(self.arms[tip]) == 1 and self._length(tip, base) <= reach:
                    self._drop(tip, base)
                    tips.append(base)

    def _is_aslant(self, base: int, tip: int) -> bool:
        """Whether it is aslant to the shortest line that goes on from there."""
        others = [other for other in self.arms[base] if len(self.arms[other]) > 1]
        spine = min(others, key=lambda other: self._length(base, other), default=None)
        cosine = 0.0 if spine is None else float(self._way(base, tip) @ self._way(base, spine))
        # Upright lines on a sloping chord are loads.
        return 0.2 < abs(cosine) < 0.95 and np.abs(self._way(base, tip)).max() < _ALIGNED

    def open_heads(self) -> None:
        """Barbs: short lines with free ends, which lie close beside a longer one."""
        tips = [node for node, arms in enumerate(self.arms) if len(arms) == 1]
        heads = []
        for node in dict.fromkeys(next(iter(self.arms[tip])) for tip in tips):
            if len(self.arms[node]) > _MOST_NODES:
                continue
            for shaft in sorted(self.arms[node], key=lambda other: -self._length(node, other)):
                if shaft in self.arms[node] and (barbs := self._barbs(node, shaft)):
                    self._drop_all(barbs)
                    heads.append((node, shaft))
        for node, shaft in heads:
            if shaft not in self.arms[node]:
                continue
            if 1 in (len(self.arms[node]), len(self.arms[shaft])) and (shaft, node) not in heads:
                self._arrow(node, shaft)
                continue
            # A head on a member, or a dimension with a head at each end.
            self.found.others.append(self.nodes[node])
            if len(self.arms[node]) == len(self.arms[shaft]) == 1:
                self._drop(node, shaft)

    def _barbs(self, node: int, shaft: int) -> list[int]:
        length = self._length(node, shaft)
        short = [
            o
            for o in self.arms[node]
            if len(self.arms[o]) == 1 and self._length(node, o) <= 0.6 * length
        ]
        if not short:
            return []
        along = self._way(node, shaft)
        barbs = [other for other in short if _BARB < self._way(node, other) @ along < 0.9995]
        if len(barbs) == 1:
            free = len(self.arms[shaft]) == 1 or len(self.arms[node]) == 2
            close = self._way(node, barbs[0]) @ along > _LONE_BARB
            return barbs * bool(free and close and self._length(node, barbs[0]) <= 0.3 * length)
        lengths = [self._length(node, other) for other in barbs]
        if not barbs or min(lengths) < 0.8 * max(lengths):
            return []
        return barbs * bool(
            unit(np.sum([self._way(node, other) for other in barbs], axis=0)) @ along > 0.99
        )

    def _arrow(self, tip: int, tail: int) -> None:
        self._shafts.append((tip, tail, int(self.sources[self.arms[tip][tail]])))
        self._drop(tip, tail)

    def loose_parts(self, blocks: Ints) -> None:
        """Small groups of lines that touch nothing, and small blocks that touch one node."""
        lines = np.flatnonzero(self.kept)
        labels = components(len(self.nodes), *self.members[lines].T)[1][self.members[lines, 0]]
        groups = [lines[each] for each in members_of(labels)]
        largest = max(groups, key=lambda group: self.lengths[group].sum(), default=lines)
        inserted = lines[blocks[lines] >= 0]
        in_blocks = [inserted[each] for each in members_of(blocks[inserted]) if len(each) > 1]
        for group in (*(group for group in groups if group is not largest), *in_blocks):
            part, uses = np.unique(self.members[group], return_counts=True)
            if (
                len(part) > _MOST_NODES
                or not self.kept[group].all()
                or not self._is_small(part.tolist())
            ):
                continue
            shared = [
                node
                for node, n in zip(part.tolist(), uses, strict=True)
                if len(self.arms[node]) > n
            ]
            if len(shared) <= 1:
                for a, b in self.members[group].tolist():
                    self._drop(a, b)
                self._loose.append(self.nodes[part])

    def attach(self, rings: Sequence[Ring]) -> None:
        """Give each arrow and support its node. They may stop a little short of it."""
        held = np.unique(self.members[self.kept])
        if not len(held):
            return
        for tip, tail, source in self._shafts:
            span = self.nodes[tip] - self.nodes[tail]
            length, along = float(norm(span)), unit(span)
            relative = self.nodes[held] - self.nodes[tip]
            ahead = relative @ along
            misses = np.minimum(np.abs(ahead), np.abs(ahead + length))
            misses[norm(relative - ahead[:, None] * along) > 0.03 * length] = np.inf
            if misses.min() <= 0.5 * length:
                outward = span if ahead[misses.argmin()] < -length / 2 else -span
                self.found.arrows.append(Arrow(int(held[misses.argmin()]), outward, along, source))
            else:
                self.found.others.append(self.nodes[tip])
        spare_rings, spare = dict(enumerate(rings)), dict(enumerate(self._loose))
        for node, corners, rolls in self._stands:
            tried = corners[:1] if self.arms[node] else corners
            gaps = norm(self.nodes[held] - tried[:, None])
            corner, nearest = np.unravel_index(gaps.argmin(), gaps.shape)
            size = _extent(corners)
            if gaps.min() > 0.4 * size:
                self.found.others.append(corners[0])
                continue
            base = (corners.sum(axis=0) - corners[corner]) / 2
            axis = unit(base - corners[corner])
            for at, ring in list(spare_rings.items()):
                if norm(ring.centre - base) <= size and (ring.centre - base) @ axis > 0:
                    rolls = bool(spare_rings.pop(at))
            for at, points in list(spare.items()):
                if norm(points.mean(axis=0) - base) <= size:
                    # A line that is drawn clear of the base is the track that it rolls on.
                    long = _extent(spare.pop(at)) >= 0.8 * size
                    rolls |= bool(long and ((points - base) @ axis).min() > 0.05 * size)
            self.found.supports.append(Support(int(held[nearest]), axis, rolls))
        self.found.others += [ring.centre for ring in spare_rings.values()]
        self.found.others += [points.mean(axis=0) for points in spare.values()]
