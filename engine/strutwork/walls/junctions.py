"""Joins walls in plan, and gives each its footprint.

Where walls meet, neighbouring faces run on to their mitre, and the polygon between the mitres is
the hub. Each wall stops square at the hub and carries on through it between its own faces, so the
tallest wall takes the corner. A mitre too far away is bevelled.
"""

from __future__ import annotations

import cmath
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..arrays import components, members_of
from ..lazy import scipy
from .axes import coordinates
from .members import Member
from .values import profile

#: The furthest that an outer mitre reaches past its joint, in thicknesses.
MITRE_LIMIT = 2.0


@dataclass(eq=False)
class _Arm:
    """A wall as it leaves a junction. `end` is 0 or 1, or None for a wall that passes through."""

    member: int
    end: int | None
    along: complex
    left: float
    right: float
    room: float
    setback: float = 0.0

    def across(self, centre: complex, station: float) -> list[complex]:
        return [centre + self.along * complex(station, side) for side in (-self.right, self.left)]

    def covers(self, centre: complex, corners: Sequence[complex], near: float) -> bool:
        """Whether all the corners lie between its faces."""
        sides = [((corner - centre) / self.along).imag for corner in corners]
        return -self.right - near / 100 <= min(sides) and max(sides) <= self.left + near / 100


@dataclass(frozen=True, eq=False)
class Footprints:
    """Shapely geometries. `pieces` belong to the members in `owners`, and `bodies` come first.

    `fillers` are parts of hubs that no wall covers, each with its base and top.
    """

    pieces: Any
    owners: Any
    fillers: list[tuple[Any, tuple[float, float]]]
    hubs: Mapping[int, Sequence[int]] = field(default_factory=dict)

    def sharers(self, piece: int) -> Sequence[int]:
        """The members that a piece is part of: all that meet there, if it is a whole hub."""
        return self.hubs.get(piece, [self.owners[piece]])


def polygons_of(rings: Sequence[Sequence[complex]]) -> Any:
    """Shapely polygons, from their corners."""
    import shapely

    if not rings:
        return np.zeros(0, object)
    corners = coordinates(np.array([corner for ring in rings for corner in ring]))
    indices = np.repeat(np.arange(len(rings)), [len(ring) for ring in rings])
    return shapely.polygons(shapely.linearrings(corners, indices=indices))


def footprints(members: Sequence[Member], near: float) -> Footprints:
    """Ends within `near` of each other, or of another wall's axis, form a junction."""
    import shapely

    setbacks = np.zeros((len(members), 2))
    rings, meetings = [], []
    strips: list[list[complex]] = []
    for centre, arms in _junctions(members, near):
        rings.append(_hub(centre, arms))
        meetings.append((centre, arms))
        for arm in arms:
            if arm.end is not None:
                setbacks[arm.member, arm.end] = arm.setback
    stations = [
        (a, m.axis.length - b) for m, (a, b) in zip(members, setbacks.tolist(), strict=True)
    ]
    plain = [at for at, member in enumerate(members) if member.plain]
    pieces: Any = np.empty(len(members), object)
    pieces[plain] = polygons_of([members[at].rectangle(*stations[at]) for at in plain])
    for at, member in enumerate(members):
        if not member.plain:
            pieces[at] = member.band(*stations[at])

    hubs = shapely.make_valid(polygons_of(rings), method="structure", keep_collapsed=False)
    whole, shared, owners, fillers = [], [], list(range(len(members))), []
    mixed = []
    for number, (centre, arms) in enumerate(meetings):
        levels = {members[arm.member].level for arm in arms}
        if len(levels) == 1 and None not in levels:
            whole.append(number)
            owners.append(arms[0].member)
            continue
        reach = 2 * max(abs(corner - centre) for corner in rings[number])
        mixed.append((number, len(strips), len(strips) + len(arms)))
        for arm in arms:
            strips.append(arm.across(centre, -reach)[::-1] + arm.across(centre, reach))
            shared.append((number, arm))
    bands = polygons_of(strips)
    for number, first, last in mixed:
        centre, arms = meetings[number]
        if any(arm.covers(centre, rings[number], near) for arm in arms):
            continue
        rest = hubs[number].difference(shapely.union_all(bands[first:last]))
        spans = [_span(members[arm.member], arm) for _, arm in shared[first:last]]
        low, high = max(span[0] for span in spans), min(span[1] for span in spans)
        if rest.area > near * members[shared[first][1].member].thickness and high > low:
            fillers.append((hubs[number], (low, high)))
    ending = [at for at, (_, arm) in enumerate(shared) if arm.end is not None]
    tongues = shapely.intersection(hubs[[shared[at][0] for at in ending]], bands[ending])
    owners += [shared[at][1].member for at in ending]
    pieces = np.concatenate([pieces, hubs[whole], tongues])
    kept = shapely.area(pieces) > near * near
    kept[: len(members)] = True
    places = np.cumsum(kept) - 1
    meeting = {
        int(places[at]): [arm.member for arm in meetings[number][1]]
        for at, number in enumerate(whole, len(members))
        if kept[at]
    }
    return Footprints(pieces[kept], np.array(owners)[kept], fillers, meeting)


def _span(member: Member, arm: _Arm) -> tuple[float, float]:
    shares = np.array([0.0, 1.0] if arm.end is None else [arm.end])
    return member.level or (float(member.base(shares).max()), float(member.top(shares).min()))


def _junctions(members: Sequence[Member], near: float) -> list[tuple[complex, list[_Arm]]]:
    import shapely

    ends = np.array([(member.axis.start, member.axis.end) for member in members]).ravel()
    levels = np.array([member.bases for member in members]).ravel()
    tops = levels + [member.section.height[at] for member in members for at in (0, -1)]
    a, b = scipy.spatial.cKDTree(coordinates(ends)).query_pairs(near, output_type="ndarray").T
    touch = np.maximum(levels[a], levels[b]) < np.minimum(tops[a], tops[b]) - near
    groups = members_of(components(len(ends), a[touch], b[touch])[1])
    found = [
        (complex(ends[group[0]]), [_arm(members, *divmod(at, 2)) for at in group.tolist()])
        for group in groups
    ]
    firsts = np.array([group[0] for group in groups])
    lines = [member.line for member in members]
    indices = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    tree = shapely.STRtree(shapely.linestrings(coordinates(np.concatenate(lines)), indices=indices))
    reach = max(near, *(0.0 if m.axis.straight else 0.01 * m.axis.length for m in members))
    hits = tree.query(shapely.points(coordinates(ends[firsts])), "dwithin", reach)
    for junction, through in hits.T.tolist():
        (centre, arms), member = found[junction], members[through]
        if any(arm.member == through for arm in arms):
            continue
        t = member.axis.nearest(centre)
        share, first = float(member.axis.station(t)) / member.axis.length, firsts[junction]
        apart = max(member.base(share), levels[first]) > min(member.top(share), tops[first]) - near
        if not apart and 0 < t < 1 and abs(member.axis.at(t) - centre) < near:
            along, section = complex(member.axis.tangent(t)), member.section
            left, right = float(profile(section.left, share)), float(profile(section.right, share))
            ahead, behind = (
                part * member.axis.length * member.plain for part in (1 - share, share)
            )
            arms.append(_Arm(through, None, along, left, right, ahead))
            arms.append(_Arm(through, None, -along, right, left, behind))
    return [(centre, arms) for centre, arms in found if len(arms) > 1]


def _arm(members: Sequence[Member], index: int, end: int) -> _Arm:
    axis, section = members[index].axis, members[index].section
    along = (axis.end - axis.start) / axis.length if axis.straight else complex(axis.tangent(end))
    # Only a rectangle can be cut back without a change to its faces.
    room = 0.499 * axis.length * members[index].plain
    if end:
        return _Arm(index, end, -along, section.right[-1], section.left[-1], room)
    return _Arm(index, end, along, section.left[0], section.right[0], room)


def _hub(centre: complex, arms: list[_Arm]) -> list[complex]:
    """The hub's corners, anticlockwise. The arms get their setbacks."""
    arms.sort(key=lambda arm: cmath.phase(arm.along))
    between: list[list[complex]] = []
    for arm, following in zip(arms, arms[1:] + arms[:1], strict=True):
        gap, width = following.along / arm.along, max(a.left + a.right for a in (arm, following))
        inner = gap.imag > 1e-9 or (gap.real > 0 and gap.imag > -1e-9)
        between.append(
            [arm.across(centre, 0)[1], *[centre] * inner, following.across(centre, 0)[0]]
        )
        if abs(gap.imag) > 1e-9:
            first = (following.right + arm.left * gap.real) / gap.imag
            second = (arm.left + following.right * gap.real) / gap.imag
            fits = first <= arm.room + 1e-9 * width and second <= following.room + 1e-9 * width
            if fits and min(first, second) >= -MITRE_LIMIT * width:
                between[-1] = [centre + arm.along * complex(first, arm.left)]
                arm.setback = max(arm.setback, first)
                following.setback = max(following.setback, second)
    corners = [
        corner
        for arm, mitre in zip(arms, between, strict=True)
        for corner in (*arm.across(centre, arm.setback), *mitre)
    ]
    # With two corners a round-off apart, GEOS can mend a hub into nothing.
    least = 1e-10 * max(arm.left + arm.right for arm in arms)
    kept = [
        a for a, b in zip(corners, corners[1:] + corners[:1], strict=True) if abs(a - b) > least
    ]
    return kept if len(kept) > 2 else corners
