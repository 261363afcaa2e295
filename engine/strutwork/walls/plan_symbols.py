"""How a plan draws doors and windows: a leaf with its swing, and a frame with its glazing.

A sketch does not say which way a door opens. It is drawn where it hits no wall, into a room rather
than out of doors, clear of other doors, out of a hall, and hung at the jamb nearer to a corner.
"""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..arrays import Floats
from .axes import Plane, coordinates
from .members import Member
from .openings import Opening

if TYPE_CHECKING:
    from .solids import Building

#: In metres: the widest door of one leaf, and of two. A wider one slides.
_SINGLE, _DOUBLE = 1.3, 2.8
_QUARTER, _BULGE = np.linspace(0, np.pi / 2, 19), math.tan(math.pi / 8)
#: The floor that a leaf of length 1 sweeps, less a rim, where it shuts along +X and opens to +Y.
_SWEPT = np.append(0.06 + 0.1j, 0.97 * np.exp(1j * np.radians([10, 35, 60, 86])))


class Path(NamedTuple):
    """A line through `points` of the plan, with its curves as facets.

    `knots` and `bulges` are the same line with its arcs exact, as a polyline of DXF.
    """

    points: Plane
    knots: Plane
    bulges: tuple[float, ...] | float = 0.0


@dataclass(frozen=True, eq=False)
class Symbol:
    """The door or window of the constraint with this `index`, on the floor at `level`."""

    index: int
    kind: str
    level: float
    paths: list[Path]

    @cached_property
    def segments(self) -> Floats:
        """(k, 2, 3) its lines, in the sketch's coordinates."""
        ends = [
            np.concatenate([e.points[a:b] for e in self.paths]) for a, b in ((0, -1), (1, None))
        ]
        return np.insert(coordinates(np.stack(ends, axis=1)), 2, self.level, axis=-1)


class _Gap(NamedTuple):
    """An opening's two faces, from jamb to jamb. It is nearer its wall's start if it is `early`."""

    opening: Opening
    left: Plane
    right: Plane
    level: float
    early: bool

    @property
    def width(self) -> float:
        return float(abs(self.left[-1] + self.right[-1] - self.left[0] - self.right[0]) / 2)


class _Leaf(NamedTuple):
    """From its `hinge` it lies along `shut`. It opens by a quarter `turn`: 1 is to the left."""

    hinge: complex
    shut: complex
    turn: int


def plan_symbols(building: Building) -> list[Symbol]:
    """A symbol for each opening that fits, in their order."""
    gaps = [_gap(each, building.origin) for each in building.openings if not each.fault]
    levels = [level for level, _ in building.storeys]
    storeys: dict[int, list[_Gap]] = {}
    for gap in (gap for gap in gaps if gap.opening.kind == "door" and gap.width <= _DOUBLE):
        storeys.setdefault(max(int(np.searchsorted(levels, gap.level + 1e-9)) - 1, 0), []).append(
            gap
        )
    hung = {
        gap.opening.index: leaves
        for storey, doors in storeys.items()
        for gap, leaves in zip(doors, _hung(building, storey, doors), strict=True)
    }
    found = []
    for gap in gaps:
        index, kind = gap.opening.index, gap.opening.kind
        if index in hung:
            paths = [_swing(leaf) for leaf in hung[index]]
        else:
            paths = [Path(each, each) for each in (_window if kind == "window" else _sliding)(gap)]
        found.append(Symbol(index, kind, gap.level, paths))
    return found


def _faces(member: Member, low: float, high: float) -> tuple[Plane, Plane]:
    if member.plain:
        a, b, c, d = member.rectangle(low, high)
        return np.array([d, c]), np.array([a, b])
    return member.sides(
        np.linspace(low, high, 2 if member.axis.straight else 9) / member.axis.length
    )


def _gap(opening: Opening, origin: complex) -> _Gap:
    """It goes along all the walls in line that hold the opening, and through all their leaves."""
    member, low, high = max(opening.spans, key=lambda span: span[2] - span[1])
    left, right = _faces(member, low, high)
    if len(opening.spans) > 1:
        way = (member.axis.end - member.axis.start) / member.axis.length
        reach = (
            (np.concatenate([_faces(*each)[0] for each in opening.spans]) - left[0]) / way
        ).real
        ends = way * np.array([reach.min(), reach.max()])
        left, right = left[0] + ends, right[0] + ends
    if opening.leaves:
        across, middle = (left - right) / np.abs(left - right), len(left) // 2
        points = np.array([face[len(face) // 2] for e in opening.leaves for face in _faces(*e)])
        offsets = ((points - right[middle]) / across[middle]).real
        more = max(offsets.max() - abs(left[middle] - right[middle]), 0)
        left, right = left + more * across, right + min(offsets.min(), 0) * across
    early = low + high <= member.axis.length * (1 + 1e-9)
    return _Gap(opening, left + origin, right + origin, min(member.bases), early)


def _ways(gap: _Gap) -> list[list[_Leaf]]:
    """The four ways to hang a door, the more usual first. A double door has each twice."""
    found = []
    for (face, turn), first in product(
        ((gap.left, 1), (gap.right, -1)), (gap.early, not gap.early)
    ):
        start, end = complex(face[0]), complex(face[-1])
        if gap.width > _SINGLE:
            found.append(
                [_Leaf(start, (end - start) / 2, turn), _Leaf(end, (start - end) / 2, -turn)]
            )
        else:
            found.append(
                [_Leaf(start, end - start, turn) if first else _Leaf(end, start - end, -turn)]
            )
    return found


def _hung(building: Building, storey: int, doors: list[_Gap]) -> list[list[_Leaf]]:
    """The leaves of each door of one storey."""
    import shapely

    (level, footprint), ways = building.storeys[storey], [way for e in doors for way in _ways(e)]
    owners = np.repeat(np.arange(len(ways)), list(map(len, ways)))
    hinges, shuts, turns = np.array([leaf for way in ways for leaf in way]).T[..., None]
    corners = hinges + shuts * (_SWEPT.real + 1j * turns * _SWEPT.imag)
    swept = shapely.polygons(coordinates(corners - building.origin))
    tree, costs = shapely.STRtree(swept), np.tile([0, 0.001, 0.002, 0.003], len(doors))
    costs[owners[tree.query(footprint, "intersects")]] += 8

    rooms = shapely.STRtree([room.outline for room in building.rooms if room.level == level])
    leaves, found = rooms.query(shapely.points(coordinates(corners.mean(axis=1))), "within")
    room_of = dict(zip(owners[leaves].tolist(), found.tolist(), strict=True))
    entrances = Counter(room for _, room in {(way // 4, room) for way, room in room_of.items()})
    costs += [
        min(0.01 * entrances[room_of[way]], 1) if way in room_of else 4 for way in range(len(ways))
    ]

    clashes: dict[int, set[int]] = {}
    for one, other in owners[tree.query(swept, "intersects")].T.tolist():
        clashes.setdefault(one, set()).add(other)
    chosen = []
    for first in range(0, len(ways), 4):
        way = first + int(costs[first : first + 4].argmin())
        costs[[*clashes.get(way, ())]] += 2
        chosen.append(ways[way])
    return chosen


def _swing(leaf: _Leaf) -> Path:
    arc = leaf.hinge + leaf.shut * np.exp(1j * leaf.turn * _QUARTER)
    knots = np.array([arc[0], arc[-1], leaf.hinge])
    return Path(np.append(arc, leaf.hinge), knots, (leaf.turn * _BULGE, 0.0, 0.0))


def _along(gap: _Gap, start: float, end: float, offset: float) -> Plane:
    """A line between two shares of the way from jamb to jamb, so far left of the middle."""
    across = gap.left - gap.right
    line = (gap.left + gap.right) / 2 + offset * across / np.abs(across)
    if len(line) == 2:
        return line[0] + np.array([start, end]) * (line[1] - line[0])
    return np.interp(np.linspace(start, end, len(line)), np.linspace(0, 1, len(line)), line)


def _box(gap: _Gap, start: float, end: float, low: float, high: float) -> Plane:
    near, far = _along(gap, start, end, low), _along(gap, start, end, high)
    return np.concatenate([near, far[::-1], near[:1]])


def _window(gap: _Gap) -> list[Plane]:
    """The sill on each face, a post of the frame at each jamb, and two panes between the posts."""
    thickness = float(np.abs(gap.left - gap.right).min())
    post, deep, pane = (
        min(0.06 / gap.width, 0.125),
        min(0.05, thickness / 4),
        min(0.02, thickness / 10),
    )
    posts = [_box(gap, start, start + post, -deep, deep) for start in (0, 1 - post)]
    return [gap.left, gap.right, *posts, *(_along(gap, post, 1 - post, e) for e in (pane, -pane))]


def _sliding(gap: _Gap) -> list[Plane]:
    """Two leaves that pass each other."""
    deep = min(0.04, float(np.abs(gap.left - gap.right).min()) / 4)
    return [_box(gap, 0, 0.55, 0, deep), _box(gap, 0.45, 1, -deep, 0)]
