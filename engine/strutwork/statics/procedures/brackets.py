"""Brings a sideways load to a funicular, by two rods: one to the crown, and one to a support.

A funicular has a node on each load's line of action, in the order in which those cut its span. The
line of a load such as wind does not cut it. The load F at n is resolved instead into

    F = s (support - n) + t (crown - n),

and the funicular carries those two parts at its hinges.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..model import FORCE, Model
from ..parts import Funicular
from ..places import PLACES, cross
from ..regions import Region, position, straightedge
from ..sketch import Sketch
from .elements import constrained_point, draw_arrow, polygon_at, where
from .load_line import NodeLoad

#: The sine of the angle between its rods under which a bracket reaches for the far support.
_FLAT = 0.1


@dataclass(frozen=True)
class Arm:
    """A bracket's rod to load point number `to`, with its force's ends on the load line."""

    name: str
    to: int
    tail: str
    head: str


@dataclass(frozen=True)
class Bracket:
    name: str
    load: NodeLoad
    arms: tuple[Arm, ...]


def is_sideways(model: Model, piece: NodeLoad, a: str, b: str) -> bool:
    """Whether a load's line of action misses the span, and not merely because it stands beyond."""
    span, offset = where(model, b) - where(model, a), where(model, piece.node) - where(model, a)
    way = (where(model, piece.head) - where(model, piece.tail)) / span
    offset /= span
    if piece.node in (a, b) or not way:
        return False
    if abs(way.imag) > 1e-9 * abs(way) and -1e-6 < cross(offset, way) / way.imag < 1 + 1e-6:
        return False
    return 0 <= offset.real <= 1 or abs(way.real) > abs(way.imag)


def add_brackets(
    sketch: Sketch, name: str, part: Funicular, loads: Sequence[NodeLoad]
) -> list[Bracket]:
    """Resolve the loads, and start the hinges' stretches of a new load line with their parts."""
    brackets = []
    for piece in loads:
        stem = f"{name}.bracket-{piece.label}"
        at, crown = _support_for(sketch, part, piece.node), part.load_points.index(part.crown)
        lines = (
            straightedge(piece.tail, piece.node, part.load_points[at]),
            straightedge(piece.head, piece.node, part.crown),
        )
        via = constrained_point(sketch, FORCE, f"{stem}.via", *lines, hidden=True)
        arms = (
            _arm(sketch, f"{stem}-{'b' if at else 'a'}", part, at, piece.node, piece.tail, via),
            _arm(sketch, f"{stem}-crown", part, crown, piece.node, via, piece.head),
        )
        brackets.append(Bracket(stem, piece, arms))
    return brackets


def _support_for(model: Model, part: Funicular, node: str) -> int:
    """The support on the load's side of the crown, unless the three are nearly in line."""
    a, b, crown = (where(model, p) - where(model, node) for p in (*part.supports, part.crown))
    sines = {
        at: abs(cross(end, crown)) / (abs(end * crown) or 1.0)
        for at, end in ((0, a), (part.end, b))
    }
    near, far = (0, part.end) if (crown / (b - a)).real > 0 else (part.end, 0)
    return near if sines[near] >= min(_FLAT, sines[far]) else far


def _arm(
    sketch: Sketch, name: str, part: Funicular, to: int, node: str, tail: str, head: str
) -> Arm:
    end = part.load_line[to + 1]
    old = next(each for each in sketch.constraints(end) if each.kind in PLACES)
    start = old.points[0]
    regions = (
        Region("translate", (start, tail, head)),
        straightedge(start, node, part.load_points[to]),
    )
    point = constrained_point(sketch, FORCE, f"{name}.q", regions[0])
    sketch.constrain(point, regions[1])
    sketch.detach(end, old)
    sketch.attach(end, position(point))
    sketch.settle([end])
    return Arm(name, to, start, point)


def balance_brackets(sketch: Sketch, brackets: Sequence[Bracket]) -> list[tuple[str, str, str]]:
    """Put the forces on the loaded nodes, and return each rod with its two forces.

    The load and its two parts lie apart in the force diagram, so each is closed by a hidden force.
    Those three sum to nothing.
    """
    for bracket in brackets:
        piece = bracket.load
        forces = [(f"{bracket.name}.load", piece.tail, piece.head)]
        forces += [(f"{arm.name}.a", arm.head, arm.tail) for arm in bracket.arms]
        for force, tail, head in forces:
            polygon_at(sketch, piece.node, [(force, head), (back := f"{force}.back", tail)])
            sketch.hide(back, sketch.forces[back].side)
        draw_arrow(sketch, forces[0][0])
        sketch.show(piece.tail)
    return [(arm.name, f"{arm.name}.a", f"{arm.name}.b") for b in brackets for arm in b.arms]
