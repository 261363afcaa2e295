"""Carries each opening through the other leaves of its wall, and finds what else stands before it.

A leaf is a wall that runs alongside the opening's own: against it, or across a cavity.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias

from .junctions import polygons_of
from .members import Member

if TYPE_CHECKING:
    from .openings import Opening

#: A member, and two distances along its axis.
Span: TypeAlias = tuple[Member, float, float]
#: The widest cavity: in metres, and in thicknesses of the leaf on the opening's side of it.
MAX_CAVITY, _THICKNESSES = 0.3, 2.0
_PARALLEL = math.sin(math.radians(5))


def with_leaves(
    openings: Sequence[Opening], members: Sequence[Member], bodies: Any, near: float
) -> list[Opening]:
    """The openings with their `leaves` and `obstacles`. `bodies` are the members' outlines."""
    import shapely

    found, tree = list(openings), shapely.STRtree(bodies)
    front = [(at, span) for at, opening in enumerate(found) for span in opening.spans]
    drawn: dict[Member, list[tuple[Opening, float, float]]] = defaultdict(list)
    for at, (member, low, high) in front:
        drawn[member].append((found[at], low, high))
    seen = {(at, span[0]) for at, span in front}
    while front:
        reached, front = front, []
        probes = _probes([span for _, span in reached], near)
        for probe, body in tree.query(probes, "intersects").T.tolist():
            (at, span), other = reached[probe], members[body]
            opening = found[at]
            if (at, other) in seen or not other.reaches(opening.bottom, opening.top, near):
                continue
            seen.add((at, other))
            leaf = _alongside([span, *opening.spans], other, near)
            if leaf is None:
                found[at] = replace(opening, obstacles=(*opening.obstacles, other))
            # A leaf with an opening of its own over the middle keeps it, as at a rebated jamb.
            elif not any(
                low < (leaf[1] + leaf[2]) / 2 < high
                and each.bottom < (opening.bottom + opening.top) / 2 < each.top
                for each, low, high in drawn[other]
            ):
                found[at] = replace(opening, leaves=(*opening.leaves, leaf))
                front.append((at, leaf))
    return found


def _probes(spans: Sequence[Span], near: float) -> Any:
    """Each span's outline, with the widest cavity on both sides, and just clear of its jambs."""
    sizes = [
        (low + near, high - near, min(MAX_CAVITY, _THICKNESSES * member.thickness) + near)
        for member, low, high in spans
    ]
    probes = polygons_of(
        [span[0].rectangle(*size) for span, size in zip(spans, sizes, strict=True)]
    )
    for at, (member, _, _) in enumerate(spans):
        if not member.plain:
            probes[at] = member.band(*sizes[at])
    return probes


def _alongside(spans: Sequence[Span], other: Member, near: float) -> Span | None:
    """The part of `other` that faces the spans; None if it does not run parallel to the first."""
    axis = other.axis
    jambs = [
        complex(member.axis.at(member.axis.parameter(station)))
        for member, *stations in spans
        for station in stations
    ]
    places = [axis.nearest(jamb) for jamb in jambs]
    middle, own = axis.nearest((jambs[0] + jambs[1]) / 2), spans[0][0].axis
    turn = complex(axis.tangent(middle) / own.tangent(own.nearest(complex(axis.at(middle)))))
    stations = [float(axis.station(place)) for place in places]
    if abs(turn.imag) > _PARALLEL or max(stations) - min(stations) <= near:
        return None
    return other, min(stations), max(stations)
