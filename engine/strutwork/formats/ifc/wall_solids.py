"""Divides a building's one solid among its walls, so that no two share any of it.

A level wall goes before a sloping one, and a taller before a lower. Each keeps what those before it
leave: a stack of prisms, cut by planes if it slopes, or else a mesh.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Floats, Ints, norm
from ...planar import cross
from ...walls import Building
from ...walls.faces import cleaned
from ...walls.members import Member, buffered
from ...walls.solids import _loops, _prism, _sum


class Prism(NamedTuple):
    """A shapely `outline` about the building's origin, between two levels."""

    outline: Any
    low: float
    high: float

    def overlaps(self, other: Prism, near: float) -> bool:
        """Whether the two have some of their height in common."""
        return max(self.low, other.low) < min(self.high, other.high) - near

    def meets(self, other: Prism, near: float) -> bool:
        """Whether the two share more than a face."""
        if not self.overlaps(other, near):
            return False
        common = self.outline & other.outline
        return bool(common.area > near * common.length / 2)


@dataclass(eq=False)
class WallSolid:
    """`claims` are the wall before it gives way: its own prism, and then any that fill its corners.

    It is its `prisms`, less what is beyond the `planes`, each a point and an outward normal. Where
    those cannot describe it, it has no prisms, but a `manifold`. A sloping wall has that too.
    """

    member: Member
    claims: list[Prism]
    prisms: list[Prism] = field(default_factory=list)
    planes: list[tuple[Floats, Floats]] = field(default_factory=list)
    manifold: Any = None

    def volume(self, voids: Sequence[Prism], near: float) -> float:
        if self.manifold is not None:
            return float((self.manifold - _manifold(voids, near / 100)).volume())
        prisms = _stacked(self.prisms, voids, near) if voids and self.prisms else self.prisms
        return sum(each.outline.area * (each.high - each.low) for each in prisms)

    def mesh(self, voids: Sequence[Prism], near: float) -> tuple[Floats, Ints]:
        """The points and triangles of its `manifold`, with the voids cut."""
        return cleaned(self.manifold - _manifold(voids, near / 100), 5 * near)


def wall_solids(building: Building) -> list[WallSolid]:
    """One for each of the building's members."""
    import shapely

    if not building.members:
        return []
    near, walls = 1000 * building.hair, _claimed(building)
    ranks = [(not w.member.level, w.claims[0].low - w.claims[0].high) for w in walls]
    claims = [(at, claim) for at, wall in enumerate(walls) for claim in wall.claims]
    outlines = np.array([claim.outline for _, claim in claims], object)
    before: dict[int, set[int]] = defaultdict(set)
    pairs = shapely.STRtree(outlines).query(outlines, "intersects")
    pairs = pairs[:, pairs[0] < pairs[1]]
    for one, other in pairs.T.tolist():
        (a, first), (b, second) = claims[one], claims[other]
        if a != b and first.meets(second, near):
            a, b = sorted((a, b), key=lambda at: (ranks[at], at))
            before[b].add(a)
    for at, wall in enumerate(walls):
        others = [walls[other] for other in sorted(before[at])]
        wall.prisms = _stacked(wall.claims, [c for each in others for c in each.claims], near)
        if not wall.member.level or not all(each.member.level for each in others):
            _slope(building, wall, others)
    return walls


def tidy_loops(outline: Any, least: float) -> list[list[Floats]]:
    """Each polygon's (k, 2) rim and then its holes, without the details under the size `least`.

    Readers fail on an edge, a spike or a neck that is near their own tolerance.
    """
    import shapely

    def tidy(shape: Any) -> list[list[Floats]]:
        groups = [[_tidied(loop, least) for loop in group] for group in _loops(shape)]
        return [[loop for loop in group if len(loop) > 2] for group in groups if len(group[0]) > 2]

    def pinched(groups: list[list[Floats]]) -> bool:
        polygons = [shapely.Polygon(rim, holes) for rim, *holes in groups if holes or len(rim) > 4]
        return not all(each.is_valid and each.minimum_clearance > least for each in polygons)

    if not pinched(found := tidy(outline)):
        return found
    found = []
    for core in shapely.get_parts(offset(outline, -least)):
        whole = tidy(offset(core, least))
        found += tidy(core) if pinched(whole) else whole
    return found


def _tidied(loop: Floats, least: float) -> Floats:
    while len(loop) > 2:
        back, ahead = np.roll(loop, 1, axis=0) - loop, np.roll(loop, -1, axis=0) - loop
        longest = norm(np.stack([back, ahead, ahead - back])).max(axis=0)
        heights = np.abs(cross(back, ahead)) / np.maximum(longest, least)
        if heights.min() > least:
            break
        loop = np.delete(loop, heights.argmin(), axis=0)
    return loop


def _claimed(building: Building) -> list[WallSolid]:
    import shapely

    members, prints, near = building.members, building._prints, 1000 * building.hair
    pieces = defaultdict(list)
    for at, (piece, owner) in enumerate(zip(prints.pieces, prints.owners.tolist(), strict=True)):
        pieces[_hub_owner(members, prints.hubs[at]) if at in prints.hubs else owner].append(piece)
    walls = []
    for at, member in enumerate(members):
        outline = _joined(pieces[at], near) if member.level else building._outlines[1][at]
        levels = member.level or _extent(member, outline)
        walls.append(WallSolid(member, [Prism(outline, *levels)]))
    tree = shapely.STRtree([wall.claims[0].outline for wall in walls])
    for filler in (Prism(hub, *levels) for hub, levels in prints.fillers):
        beside = [walls[at] for at in sorted(tree.query(filler.outline, "dwithin", near))]
        owner = max(
            beside, key=lambda w: (w.claims[0].overlaps(filler, near), bool(w.member.level))
        )
        owner.claims.append(filler)
    return walls


def _hub_owner(members: Sequence[Member], meeting: Sequence[int]) -> int:
    """The wall that passes through a junction, or else goes on beyond it, or else the thickest."""
    ways = {at: members[at].axis.end - members[at].axis.start for at in meeting}

    def claim(at: int) -> tuple[int, int, float, int]:
        in_line = sum(
            abs((w * ways[at].conjugate()).imag) < 1e-3 * abs(w * ways[at]) for w in ways.values()
        )
        return meeting.count(at), in_line, members[at].thickness, -at

    return max(ways, key=claim)


def _extent(member: Member, outline: Any) -> tuple[float, float]:
    """Levels below and above all of a sloping wall, which runs on into its corners."""
    import shapely

    axis, shares = member.axis, member.shares
    if axis.straight:
        corners = shapely.get_coordinates(outline) @ [1, 1j]
        shares = np.append(shares, ((corners - axis.start) / (axis.end - axis.start)).real)
    return float(member.base(shares).min()), float(member.top(shares).max())


def _joined(pieces: Sequence[Any], near: float) -> Any:
    """The union, without the cracks that round-off leaves."""
    import shapely

    if len(pieces) == 1:
        return pieces[0]
    whole = shapely.union_all([offset(piece, near / 10) for piece in pieces])
    return offset(whole, -near / 10).simplify(near / 10)


def offset(shape: Any, distance: float) -> Any:
    """The shape, grown or shrunk by a tiny distance.

    GEOS now and then drops a whole polygon at such distances. Another is then tried, or else none.
    """
    for tried in distance * np.array([1, 1.07, 0.91, 1.31]):
        moved = buffered(shape, tried)
        if abs(moved.area - shape.area) <= 3 * abs(tried) * shape.length:
            return moved
    return shape


def _stacked(own: Sequence[Prism], others: Sequence[Prism], near: float) -> list[Prism]:
    """What the `others` leave of the prisms, as few as will do and one above another."""
    low, high = min(each.low for each in own), max(each.high for each in own)
    steps = {level for each in (*own, *others) for level in each[1:] if low <= level <= high}
    found: list[Prism] = []
    for bottom, top in pairwise(sorted(steps)):
        here, there = (
            [each.outline for each in prisms if each.low < (bottom + top) / 2 < each.high]
            for prisms in (own, others)
        )
        if not here or top - bottom < near:
            continue
        outline = _joined(here, near)
        if there:
            rest = outline.difference(_joined(there, near))
            outline = offset(offset(rest, -near), near).simplify(near / 10)
        if found and bottom - found[-1].high < near:
            change = outline.symmetric_difference(found[-1].outline).area
            if change < near * outline.length / 10:
                bottom = found.pop().low
        if not outline.is_empty:
            found.append(Prism(outline, bottom, top))
    return found


def _manifold(prisms: Sequence[Prism], grow: float = 0.0) -> Any:
    return _sum([_prism(*each, grow) for each in prisms if not each.outline.is_empty])


def _slope(building: Building, wall: WallSolid, others: Sequence[WallSolid]) -> None:
    """Give a wall that slopes its planes, if they make the same solid; or else no prisms."""
    near = 1000 * building.hair

    def whole(each: WallSolid, grow: float) -> Any:
        own, *fillers = [
            Prism(offset(c.outline, grow) if grow else c.outline, c.low, c.high)
            for c in each.claims
        ]
        if each.member.level:
            return _manifold([own, *fillers], grow)
        return building._sloping(each.member, own.outline) + _manifold(fillers, grow)

    solid = whole(wall, 0.0) - _sum([whole(each, near / 100) for each in others])
    wall.manifold, volume = solid, solid.volume()
    if wall.member.axis.straight:
        planes, left = _planes(wall.member), {}
        for at, prism in enumerate(wall.prisms):
            cut = _manifold([prism])
            for point, normal in planes:
                cut = cut.trim_by_plane(tuple(-normal), float(-normal @ point))
            left[at] = cut.volume()
        if abs(sum(left.values()) - volume) <= 1e-6 * volume:
            wall.prisms = [wall.prisms[at] for at, size in left.items() if size > 1e-9 * volume]
            wall.planes = planes
            return
    wall.prisms = []
    if volume < near * wall.member.thickness**2:
        wall.manifold = None


def _planes(member: Member) -> list[tuple[Floats, Floats]]:
    """Those of a straight wall's top, and of its base if that slopes."""
    axis, shares = member.axis, np.linspace(0, 1, len(member.section.height))
    along, tops = (axis.end - axis.start) / axis.length, member.top(shares)
    slopes = np.diff(tops) / np.diff(shares) / axis.length
    bends = np.flatnonzero(np.abs(np.diff(slopes, prepend=np.inf)) > 1e-12)
    faces = [(shares[at], tops[at], slopes[at], 1.0) for at in bends]
    if fall := member.bases[1] - member.bases[0]:
        faces.append((0.0, member.bases[0], fall / axis.length, -1.0))
    found = []
    for share, level, slope, side in faces:
        place, lean = complex(axis.at(share)), -slope * along
        normal = side * np.array([lean.real, lean.imag, 1.0]) / np.hypot(slope, 1)
        found.append((np.array([place.real, place.imag, level]), normal))
    return found
