"""Decides which node and which member of a frame is the same as in an earlier export.

A node is known by its name, or else by its number. A member is known by its name, or else by its
two nodes. Where the earlier file is at hand, nodes are found in it however they were renumbered.
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...arrays import Floats, Ints, norm, pair_keys
from ...lazy import scipy
from .frames import FramePart
from .project import distinct
from .step import global_id

_KINDS = (
    "CARTESIANPOINT|VERTEXPOINT|EDGE|TOPOLOGYREPRESENTATION|PRODUCTDEFINITIONSHAPE|SITE|"
    "LOCALPLACEMENT|AXIS2PLACEMENT3D|STRUCTURALPOINTCONNECTION|STRUCTURALANALYSISMODEL|"
    "RELASSIGNSTOGROUP"
)
_ENTITY = re.compile(rf"\n(#\d+) ?= ?IFC({_KINDS})\((.*)\);")
_STRING, _REFERENCE = re.compile("'[^']*'"), re.compile(r"#\d+")
_GLOBAL_ID = re.compile("'([0-3][0-9A-Za-z_$]{21})'")
#: Nodes are at one place within this share of the model's size.
_NEAR = 1e-5


@dataclass(frozen=True, eq=False)
class Graph:
    """(n, 3) `nodes` with their identifiers, and (m, 2) `members`."""

    ids: list[str]
    nodes: Floats
    members: Ints

    @cached_property
    def neighbours(self) -> dict[int, list[int]]:
        found = defaultdict(list)
        for a, b in self.members.tolist():
            found[a].append(b)
            found[b].append(a)
        return found

    @cached_property
    def size(self) -> float:
        return float(np.ptp(self.nodes, axis=0).max()) or 1.0

    @cached_property
    def boxed(self) -> Floats:
        """The nodes as shares of their box, which no move or stretch along the axes changes."""
        sides = np.maximum(np.ptp(self.nodes, axis=0), 1e-3 * self.size)
        return (self.nodes - self.nodes.min(axis=0)) / sides


class Earlier:
    """The nodes of an earlier file. One that cannot be understood has none."""

    def __init__(self, text: str = "") -> None:
        self._text = text

    def graph(self, model: str) -> Graph | None:
        """Of the structural analysis model with this identifier."""
        try:
            return self._read(model) if model in self._text else None
        except (LookupError, ValueError, TypeError, StopIteration):
            return None

    @cached_property
    def _tables(self) -> dict[str, dict[str, str]]:
        tables: dict[str, dict[str, str]] = defaultdict(dict)
        for reference, kind, attributes in _ENTITY.findall(self._text):
            tables[kind][reference] = attributes
        return tables

    def _follow(self, attributes: str, *kinds: str) -> str:
        """The reference at the end of a chain of entities of these kinds."""
        for kind in kinds:
            table = self._tables[kind]
            reference = next(each for each in _references(attributes) if each in table)
            attributes = table[reference]
        return reference

    def _point(self, attributes: str, *kinds: str) -> list[float]:
        numbers = self._tables["CARTESIANPOINT"][self._follow(attributes, *kinds, "CARTESIANPOINT")]
        x, y, z = map(float, numbers.strip("()").split(","))
        return [x, y, z]

    def _read(self, model: str) -> Graph | None:
        tables = self._tables
        group = next(k for k, v in tables["STRUCTURALANALYSISMODEL"].items() if model in v)
        items = next(v for v in tables["RELASSIGNSTOGROUP"].values() if v.endswith(f",{group}"))
        known = tables["STRUCTURALPOINTCONNECTION"]
        rows = [known[each] for each in _references(items) if each in known]
        chain = "PRODUCTDEFINITIONSHAPE", "TOPOLOGYREPRESENTATION", "VERTEXPOINT"
        vertices = {self._follow(row, *chain): at for at, row in enumerate(rows)}
        nodes = np.array([self._point(tables["VERTEXPOINT"][each]) for each in vertices])
        nodes += self._point(
            next(iter(tables["SITE"].values())), "LOCALPLACEMENT", "AXIS2PLACEMENT3D"
        )
        edges = (edge.split(",") for edge in tables["EDGE"].values())
        members = [(vertices[a], vertices[b]) for a, b in edges if a in vertices]
        ids = [found[1] for row in rows if (found := _GLOBAL_ID.match(row))]
        if not (len(set(ids)) == len(rows) == len(nodes) and (np.abs(nodes) < 1e30).all()):
            return None
        return Graph(ids, nodes, np.array(members, np.int64).reshape(-1, 2))


def _references(attributes: str) -> list[str]:
    return _REFERENCE.findall(_STRING.sub("", attributes))


@dataclass(frozen=True, eq=False)
class Identity:
    """The `key` of a frame, each node's identifier, and a key for each member that is written."""

    key: str
    nodes: list[str]
    members: list[str]

    @classmethod
    def of(cls, part: FramePart, project: str, earlier: Earlier) -> Identity:
        key, names = global_id(f"{project} frame {part.name}"), part.names("node")
        marks = distinct(names) if names else range(len(part.nodes))
        nodes = [global_id(f"{key} node {mark}") for mark in marks]
        members, joined = part.frame.members[part.written], part.joined.tolist()
        if not names and (old := earlier.graph(global_id(f"{key} analysis"))):
            ends = np.searchsorted(joined, members)
            new = Graph([nodes[at] for at in joined], part.nodes[joined], ends)
            for at, kept in zip(joined, _inherited(new, old), strict=True):
                nodes[at] = kept
        if names := part.names("member"):
            keys = [f"{key} member {names[at]}" for at in part.written.tolist()]
        else:
            pairs = ((nodes[a], nodes[b]) for a, b in members.tolist())
            keys = [a + b if a < b else b + a for a, b in pairs]
        return cls(key, nodes, distinct(keys))


def _inherited(new: Graph, old: Graph) -> list[str]:
    """The old identifiers of the nodes that were there, and unused ones for the others.

    Nodes are paired by place, by place in their box, and by number. The pairing wins that keeps
    the most members, and the most nodes where they were.
    """
    placed = _coinciding(new.nodes, old.nodes, _NEAR * new.size)
    boxed = _coinciding(new.boxed, old.boxed, _NEAR)
    numbers = np.arange(len(new.ids))
    numbered = np.where(numbers < len(old.ids), numbers, -1)
    known = pair_keys(old.members.min(axis=1), old.members.max(axis=1), len(old.ids))

    def merit(pairs: Ints) -> int:
        ends = np.sort(pairs[new.members])
        ends = ends[ends[:, 0] >= 0]
        kept = np.isin(pair_keys(ends[:, 0], ends[:, 1], len(old.ids)), known).sum()
        return int(kept + max(((pairs == each) & (each >= 0)).sum() for each in (placed, boxed)))

    best = max([_grown(placed, new, old), _grown(boxed, new, old), numbered], key=merit)
    taken, ids = set(old.ids), []
    for own, pair in zip(new.ids, best.tolist(), strict=True):
        while pair < 0 and own in taken:
            own = global_id(own)
        ids.append(own if pair < 0 else old.ids[pair])
        taken.add(ids[-1])
    return ids


def _coinciding(new: Floats, old: Floats, near: float) -> Ints:
    """(n,) for each new point, the old one at its place, or −1. No old one is given twice."""
    distances, nearest = scipy.spatial.cKDTree(old).query(new, distance_upper_bound=near)
    close = np.flatnonzero(np.isfinite(distances))
    close = close[np.unique(nearest[close], return_index=True)[1]]
    pairs = np.full(len(new), -1, np.int64)
    pairs[close] = nearest[close]
    return pairs


def _grown(seeds: Ints, new: Graph, old: Graph) -> Ints:
    """Also pair the nodes that moved: each with the spare old one that shares most neighbours."""
    pairs, taken = seeds.tolist(), set(seeds.tolist())
    front = [node for node, pair in enumerate(pairs) if pair >= 0]
    while front:
        waiting = {other for node in front for other in new.neighbours[node] if pairs[other] < 0}
        offers = []
        for node in waiting:
            beside = [pairs[other] for other in new.neighbours[node] if pairs[other] >= 0]
            votes = Counter(c for each in beside for c in old.neighbours[each] if c not in taken)
            gaps = norm(old.nodes[list(votes)] - new.nodes[node]).tolist()
            offers += [(-n, gap, node, c) for (c, n), gap in zip(votes.items(), gaps, strict=True)]
        front = []
        for *_, node, pair in sorted(offers):
            if pairs[node] < 0 and pair not in taken:
                pairs[node] = pair
                taken.add(pair)
                front.append(node)
    return np.array(pairs, np.int64)
