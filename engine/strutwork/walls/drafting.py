"""Constraints as the marks of a drawing, for the SVG plan and the viewport alike."""

from __future__ import annotations

import cmath
import math
from collections import defaultdict
from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..lisp.infix import field_text
from ..lisp.reader import Node, Symbol
from .axes import Plane
from .constraints import OPENINGS
from .solids import Building

_SIGNS = {"equal-distance": "=", "equal-slope": "= slope", "parallel": "//", "perpendicular": "⊥"}


@dataclass(frozen=True, eq=False)
class Mark:
    """`lines` and a `text` at `place`, as x + iy, for one constraint; −1 for a mere measure.

    The text runs in the direction `along`. `level` is the height at which the mark lies.
    """

    constraint: int
    lines: list[tuple[complex, complex]]
    place: complex
    text: str
    along: complex = 1
    level: float = 0.0


def spacing(building: Building) -> float:
    """How far a dimension line stands from its wall."""
    plan = building.solution.plan
    extent = math.hypot(np.ptp(plan.real), np.ptp(plan.imag)) if len(plan) else 0.0
    lengths = [member.axis.length for member in building.members] or [extent]
    thickest = max((member.thickness for member in building.members), default=0.0)
    return float(min(0.07 * extent, 0.2 * np.median(lengths)) + thickest) or 1.0


def marks(
    building: Building,
    length: Callable[[float], str],
    measures: bool = False,
    only: Container[int] | None = None,
) -> list[Mark]:
    """`length` words a length. With `measures`, undimensioned walls get one in brackets.

    `only` may limit the constraints, by index.
    """
    solution, gap = building.solution, spacing(building)
    sketch, values, plan = solution.sketch, solution.values, solution.plan.tolist()
    middle, found = sum(plan) / max(len(plan), 1), []
    offsets: dict[frozenset[int], list[tuple[float, int]]] = defaultdict(list)
    for at, each in enumerate(sketch.constraints):
        if each.kind in (*OPENINGS, "collinear") and values.numbers[at] is not None:
            offsets[frozenset(each.joints[::2])].append((values.numbers[at], at))
    lines = {
        member.index: member.line + building.origin
        for member in building.members
        if not member.axis.straight
    }

    segments = solution.plan[np.array([w.ends for w in sketch.walls], np.int64).reshape(-1, 2)]

    def beside(ends: Sequence[int]) -> complex:
        """From two joints to their dimension line, clear of a curved wall between them."""
        a, b, wall = plan[ends[0]], plan[ends[1]], sketch.wall_between(ends[0], ends[1])
        normal = _outward(a, b, middle)
        # At the inner corner of an L, away from the middle may be into a room.
        if _faces_wall(segments, (a + b) / 2, normal) > _faces_wall(segments, (a + b) / 2, -normal):
            normal = -normal
        swell = ((lines[wall] - a) / normal).real.max() if wall in lines else 0.0
        return normal * (gap + float(swell))

    for at, each in enumerate(sketch.constraints):
        if only is not None and at not in only:
            continue
        kind, number, node = each.kind, values.numbers[at], each.value
        points, level = [plan[joint] for joint in each.joints], solution.points[each.joints[0], 2]
        formula = f"{field_text(node)[:60]} = " if node is not None and _has_names(node) else ""
        a, b = points[0], points[-1]
        drawn: list[tuple[list[tuple[complex, complex]], complex, str, complex]] = []
        if kind == "distance":
            drawn = [_dimension(a, b, beside(each.joints), formula + length(number))]
        elif kind in OPENINGS or (kind == "collinear" and number is not None):
            # Offsets along one wall are stacked, the shortest nearest to it.
            row = sorted(offsets[frozenset(each.joints[::2])]).index((number, at))
            side = -(0.6 + 0.35 * (row % 4)) * _outward(a, b, middle) * gap
            name = f"{kind} at " * (kind in OPENINGS)
            drawn = [_dimension(points[0], points[1], side, name + formula + length(number))]
            if values.host(kind, each.joints):
                drawn = [([], points[1] + 0.5j * gap, drawn[0][2], 1)]
        elif kind == "angle":
            drawn = [_angle(points, gap, f"{formula}{number:.6g}°")]
        elif kind == "equal-angle":
            drawn = [_angle(points[i : i + 3], 1.4 * gap, "= angle") for i in (0, 3)]
        elif kind == "slope":
            drawn = [_tag(a, b, 0.22, f"{formula}{number:.6g}° →" if formula else _slope(number))]
        elif kind in _SIGNS:
            share = 0.62 + 0.08 * list(_SIGNS).index(kind)
            drawn = [_tag(points[i], points[i + 1], share, _SIGNS[kind]) for i in (0, 2)]
        else:
            point, word = points[kind == "collinear"], {"point": "fixed", "collinear": "on line"}
            corner = point + gap * (-0.6 - 0.6j if kind == "point" else 0.6 + 0.6j)
            drawn = [([(point, corner)], corner, word.get(kind, "same point"), 1)]
        found += [Mark(at, *parts, float(level)) for parts in drawn]
    if measures:
        done = {frozenset(each.joints) for each in sketch.constraints if each.kind == "distance"}
        for member in building.members:
            ends = sketch.walls[member.index].ends
            if frozenset(ends) not in done:
                a, b = (plan[end] for end in ends)
                parts = _dimension(a, b, beside(ends), f"({length(abs(b - a))})")
                found.append(Mark(-1, *parts, member.bases[0]))
    return found


def _has_names(node: Node) -> bool:
    if isinstance(node.value, tuple):
        return any(map(_has_names, node.value[1:]))
    return isinstance(node.value, Symbol)


def _slope(degrees: float) -> str:
    return {0.0: "along X", 90.0: "along Y"}.get(degrees % 180, f"slope {degrees:.6g}°")


def _unit(vector: complex) -> complex:
    return vector / abs(vector) if vector else 1 + 0j


def _outward(a: complex, b: complex, middle: complex) -> complex:
    normal = 1j * _unit(b - a)
    return normal if (((a + b) / 2 - middle) / normal).real >= 0 else -normal


def _faces_wall(segments: Plane, start: complex, way: complex) -> bool:
    """Whether a ray meets any of the (k, 2) segments, other than one that it starts on."""
    a, b = ((segments - start) / way).T
    crossing = a.imag * b.imag < 0
    a, b = a[crossing], b[crossing]
    return bool((a.real + (b - a).real * a.imag / (a - b).imag > 1e-6 * np.abs(b - a)).any())


def _dimension(
    a: complex, b: complex, side: complex, text: str
) -> tuple[list[tuple[complex, complex]], complex, str, complex]:
    along = _unit(b - a)
    tick = 0.09 * min(abs(side), abs(b - a) / 5) * along * (1 + 1j)
    lines = [(a + side, b + side)]
    for end in (a, b):
        lines += [(end + 0.35 * side, end + 1.15 * side), (end + side - tick, end + side + tick)]
    return lines, (a + b) / 2 + side, text, along


def _angle(
    points: Sequence[complex], radius: float, text: str
) -> tuple[list[tuple[complex, complex]], complex, str, complex]:
    a, b, c = points
    first, sweep = _unit(a - b), cmath.phase(_unit(c - b) / _unit(a - b))
    rim = [b + radius * first * cmath.exp(1j * sweep * step / 12) for step in range(13)]
    return list(pairwise(rim)), b + 1.3 * (rim[6] - b), text, 1


def _tag(
    a: complex, b: complex, share: float, text: str
) -> tuple[list[tuple[complex, complex]], complex, str, complex]:
    return [], a + share * (b - a), text, _unit(b - a)
