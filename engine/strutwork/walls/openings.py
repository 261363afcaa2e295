"""Finds the walls that hold each door and window, and the shape to cut from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .axes import coordinates
from .junctions import Footprints, polygons_of
from .leaves import Span, with_leaves
from .members import Member, buffered
from .solution import Solution


@dataclass(frozen=True, eq=False)
class Opening:
    """The door or window of the constraint with this `index`.

    `spans` are the members that it cuts, each with two stations. `fault` says why it does not fit.
    It also cuts the `leaves`, which run alongside. `obstacles` stand close before it, and stay.
    """

    index: int
    kind: str
    bottom: float
    top: float
    spans: Sequence[Span]
    fault: str = ""
    outline: Any = None
    leaves: Sequence[Span] = ()
    obstacles: Sequence[Member] = ()


def find_openings(
    solution: Solution, members: Sequence[Member], prints: Footprints, origin: complex, hair: float
) -> list[Opening]:
    """Members stand about `origin`. Each outline is larger by a `hair`, to leave no skin."""
    import shapely

    values, sketch, near = solution.values, solution.sketch, 100 * hair
    plan, by_wall = solution.plan - origin, {member.index: member for member in members}
    ends = np.array([(member.axis.start, member.axis.end) for member in members]).reshape(-1, 2)
    straight = np.array([member.axis.straight for member in members], bool)
    found = []
    for index in values.program.openings:
        constraint = sketch.constraints[index]
        (a, b, c), (width, height, sill) = constraint.joints, values.opening(constraint)
        offset, floor = values.numbers[index], float(solution.points[b, 2])
        if not solution.solved:
            offset = values.measured(constraint.kind, constraint.joints, solution.plan)
        wall = sketch.wall_between(a, c)
        if wall in by_wall:
            length, forward = by_wall[wall].axis.length, sketch.walls[wall].ends[0] == a
            hosts = [(by_wall[wall], *((0.0, length) if forward else (length, 0.0)))]
        else:
            local = (ends - plan[a]) * np.exp(-1j * np.angle(plan[c] - plan[a]))
            in_line = np.flatnonzero(
                straight & (np.abs(local.imag).max(axis=1, initial=0) < 10 * near)
            )
            hosts = [(members[at], *local[at].real.tolist()) for at in in_line]
            hosts = [
                host
                for host in hosts
                if min(host[0].bases) - near <= floor <= max(host[0].bases) + near
            ]
        opening = Opening(index, constraint.kind, floor + sill, floor + sill + height, [])
        found.append(
            _fitted(opening, hosts, offset - width / 2, offset + width / 2, not sill, near)
        )

    found = with_leaves(found, members, prints.pieces[: len(members)], near)
    cut = {at: [*each.spans, *each.leaves] for at, each in enumerate(found) if not each.fault}
    simple = [at for at, spans in cut.items() if len(spans) == 1 and spans[0][0].plain]
    spans = [found[at].spans[0] for at in simple]
    boxes = polygons_of([m.rectangle(low - hair, high + hair, hair) for m, low, high in spans])
    outlines = dict(zip(simple, boxes, strict=True))
    for at in (at for at in cut if at not in outlines):
        outlines[at] = shapely.union_all([_cutter(*span, hair) for span in cut[at]])
    shapes = np.array([outlines[at] for at in cut], object)
    inside, order = buffered(shapes, -near), list(cut)
    for hit, piece in shapely.STRtree(prints.pieces).query(inside, "intersects").T:
        for owner in prints.sharers(piece):
            _block(found, order[hit], members[owner], sketch.title(members[owner].index), near)
    return [replace(opening, outline=outlines.get(at)) for at, opening in enumerate(found)]


def _block(found: list[Opening], at: int, other: Member, title: str, near: float) -> None:
    opening = found[at]
    is_cut = any(member is other for member, _, _ in (*opening.spans, *opening.leaves))
    if not is_cut and other.reaches(opening.bottom, opening.top, near):
        found[at] = replace(opening, fault=f"it runs into {title}")


def _fitted(
    opening: Opening,
    hosts: Sequence[tuple[Member, float, float]],
    low: float,
    high: float,
    on_floor: bool,
    near: float,
) -> Opening:
    """`hosts` give the offsets of each member's start and end."""
    spans, reached, bottom = [], low, opening.bottom
    for member, start, end in sorted(hosts, key=lambda host: min(host[1:])):
        first, last = max(min(start, end), low), min(max(start, end), high)
        if last - first > near and first <= reached + near:
            reached = max(reached, last)
            first, last = sorted((abs(first - start), abs(last - start)))
            spans.append((member, first, last))
    if not hosts:
        return replace(opening, fault="there is no wall between its first and last joints")
    if not spans or reached < high - near:
        return replace(opening, fault="it runs past the end of its wall")
    for member, first, last in spans:
        if member.level:
            base, top = member.level
        else:
            shares = np.clip(member.shares, first / member.axis.length, last / member.axis.length)
            base, top = float(member.base(shares).min()), float(member.top(shares).min())
        if opening.top > top + near:
            return replace(opening, fault=f"it is {opening.top - top:.3g} higher than its wall")
        bottom = min(bottom, base) if on_floor else bottom
    return replace(opening, bottom=bottom, spans=spans)


def _cutter(member: Member, low: float, high: float, hair: float) -> Any:
    """Jambs are square to the axis, and the faces are the wall's own."""
    wide = member.band(low, high, 0.5 * member.thickness + 0.002 * member.axis.length)
    return buffered(wide & member.band(0, member.axis.length), hair)


def jambs(opening: Opening) -> Any:
    """(k, 2, 2): the left and right points of the wall, along the opening's longest span."""
    member, low, high = max(opening.spans, key=lambda span: span[2] - span[1])
    stations = np.linspace(low, high, 2 if member.axis.straight else 9)
    return coordinates(np.stack(member.sides(stations / member.axis.length), axis=1))
