"""Hands loads to a structure, and lays them out on its load line.

A load's part has its nodes, then a distributed load's ends, as `points`; its own `line`, from tail
to head; and its carrier, if any, as its member. Until it is carried, each node is held by a force
of its own.

A structure's part has its stations as `points`, and for each the force there as a member, from one
point of its `line` to the next. The force of a station without load is an aid.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ...errors import InputError
from ..model import FORCE, FORM, Model, Part
from ..places import PLACES, cross
from ..regions import Region, position
from ..sketch import Sketch
from .elements import (
    LOADS,
    STRUCTURES,
    aim,
    clear_spot,
    held,
    hide,
    part_of,
    procedure,
    show,
    where,
)


@dataclass(frozen=True)
class Piece:
    """A load's share at one node, from `tail` to `head`."""

    load: str
    node: str
    tail: str
    head: str


def pieces(model: Model, load: str) -> list[Piece]:
    part = part_of(model, load, LOADS, "load")
    shares = zip(part.points, pairwise(part.line), strict=False)
    return [Piece(load, node, *ends) for node, ends in shares]


def waiting_loads(model: Model) -> list[str]:
    """The loads that nothing carries yet."""
    return [
        name for name, part in model.parts.items() if part.kind in LOADS and _waits(model, name)
    ]


def _own_forces(model: Model, load: str) -> Iterator[tuple[str, ...]]:
    """The polygon of each of its nodes that still has its force."""
    for piece in pieces(model, load):
        for name in model.uses[piece.node]:
            if name.startswith(f"{load}.load"):
                yield model.cycles[model.forces[name].cycle]


def _waits(model: Model, load: str) -> bool:
    polygons = list(_own_forces(model, load))
    return len(polygons) == len(model.parts[load].line) - 1 and all(
        len(names) == 2 and not any(model.forces[name].rod for name in names) for names in polygons
    )


def take(sketch: Sketch, structure: str, loads: Sequence[str]) -> list[Piece]:
    """Hand waiting loads to a structure: their own forces go, and their heads stay as handles."""
    for load in reversed(loads):
        part = part_of(sketch, load, LOADS, "load")
        if not _waits(sketch, load):
            raise InputError(f"{load} is carried already, by {(*part.members, 'rods')[0]}.")
        for names in reversed(list(_own_forces(sketch, load))):
            for name in reversed(names):
                side = sketch.forces[name].side
                sketch._splice(name, ())
                sketch._discard(side)
        hide(sketch, *(point for point in part.line[:-1] if not sketch.uses[point]))
        sketch._put(sketch.parts, load, replace(part, members=(structure,)))
    return [piece for load in loads for piece in pieces(sketch, load)]


def load_line(sketch: Sketch, name: str, labels: Sequence[str], loads: Sequence[str]) -> list[str]:
    """A start, and a point for each station to end its load. As yet, all are in one place."""
    alone = len(loads) == 1
    at = where(sketch, sketch.parts[loads[0]].line[0]) if alone else clear_spot(sketch, 0)
    line = [sketch.force_point(f"{name}.q0", (at.real, at.imag))]
    for label in labels:
        line.append(held(sketch, FORCE, f"{name}.q{label}", position(line[-1]), hidden=True))
    return line


def add_share(sketch: Sketch, end: str, tail: str, head: str) -> None:
    """Move a point of a load line on by a force. The caller settles it."""
    old = next((each for each in sketch.constraints(end) if each.kind in PLACES), None)
    if old is None:
        raise InputError(
            f"{end} is no longer part of its load line, so no load can be added there."
        )
    before = old.points[0]
    if old.kind != "position":
        before = held(sketch, FORCE, sketch.fresh(f"{end}.sum"), old, hidden=True)
    sketch._detach(end, old)
    sketch._attach(end, Region("translate", (before, tail, head)))


def station_of(model: Model, structure: Part, node: str) -> int | None:
    for at, (station, force) in enumerate(zip(structure.points, structure.members, strict=False)):
        if node == station or (force in model.forces and model.forces[force].at == node):
            return at
    return structure.points.index(node) if node in structure.points else None


def share_out(sketch: Sketch, structure: Part, some: Sequence[Piece]) -> set[int]:
    """Put pieces on the load line, and return the stations that got any. The caller settles it.

    One between two stations is shared by the lever rule, which keeps its sum and its moment.
    """
    stations, loaded = structure.points, set()
    for piece in some:
        at = station_of(sketch, structure, piece.node)
        if (
            at is None
            and not sketch.bounds[piece.node]
            and sketch.parts[piece.load].kind == "point"
        ):
            at = next((k for k, n in enumerate(stations) if sketch.coincide(n, piece.node)), None)
            if at is not None and piece.node not in sketch.ancestors(stations[at]):
                sketch.constrain(piece.node, position(stations[at]))
        if at is not None:
            shares = [(at, piece.tail, piece.head)]
        else:
            shares = _levers(sketch, structure, piece)
        for at, tail, head in shares:
            add_share(sketch, structure.line[at + 1], tail, head)
            loaded.add(at)
    return loaded


def _levers(sketch: Sketch, structure: Part, piece: Piece) -> list[tuple[int, str, str]]:
    """Stations, with the tail and head of their shares. A point load may go to any on its chord,
    and a strip of a distributed load to the nearest four."""
    stations, at_b = structure.points, int(structure.values[0])
    chords = [list(range(at_b + 1))]
    chords += [[*range(at_b, len(stations)), 0]] if structure.kind == "truss" else []
    chord, span = _span_under(sketch, piece, stations, chords)
    if sketch.parts[piece.load].kind != "point":
        chord = chord[max(span - 1, 0) : span + 3]
    names, line = [stations[at] for at in (chord[0], *chord, chord[-1])], [piece.tail]
    for at in range(len(chord)):
        region = Region(
            "lever", (line[-1], piece.tail, piece.head, piece.node, *names[at : at + 3])
        )
        line.append(held(sketch, FORCE, f"{piece.head}.share{at}", region, hidden=True))
    # The shares add up only while the load is over the chord, so this keeps it there.
    sketch.constrain(line[-1], position(piece.head))
    return [(at, *ends) for at, ends in zip(chord, pairwise(line), strict=True)]


def _span_under(
    model: Model, piece: Piece, stations: Sequence[str], chords: Sequence[list[int]]
) -> tuple[list[int], int]:
    """The chord that the line of action cuts once, nearest to its node; and in which span."""
    node, way = where(model, piece.node), where(model, piece.head) - where(model, piece.tail)
    offsets, found = [where(model, station) - node for station in stations], []
    for chord in chords:
        cuts = []
        for span, (a, b) in enumerate(pairwise(offsets[at] for at in chord)):
            gap = cross(way, a - b)
            if abs(gap) > 1e-6 * abs(way * (a - b)) and -1e-9 <= cross(way, a) / gap <= 1 + 1e-9:
                cuts.append((abs(a + cross(way, a) / gap * (b - a)), chord, span))
        if cuts and max(cuts)[0] - min(cuts)[0] <= 1e-6 * model.size(FORM):
            found.append(min(cuts))
    if not found:
        raise InputError(
            f"The line of action of {piece.load} at {piece.node} does not cross the structure. "
            "Move the load between the supports, or put it on a node."
        )
    return min(found)[1:]


def show_loads(sketch: Sketch, structure: Part, loaded: set[int]) -> None:
    """Draw the loaded stations' forces, outside a truss."""
    middle = sum(where(sketch, each) for each in structure.points) / len(structure.points)
    shown: list[str] = []
    for at in sorted(loaded):
        name = structure.members[at]
        if name not in sketch.forces or sketch.forces[name].rod:
            raise InputError(f"{name} is no longer a load, so no load can be added there.")
        shown += name, sketch.forces[name].side, sketch.forces[name].head
        outer = structure.kind == "truss" and at not in (0, structure.values[0])
        aim(sketch, name, middle if outer else None)
    show(sketch, *shown)


def carry(sketch: Sketch, structure: str, *loads: str) -> None:
    """Put loads, or all that wait, on the nodes that a funicular or a truss already has."""
    loads = loads or tuple(waiting_loads(sketch))
    with procedure(sketch, "carry", structure, *loads):
        part = part_of(sketch, structure, STRUCTURES, "funicular or truss")
        if not loads:
            raise InputError("No load is waiting. Add one first.")
        loaded = share_out(sketch, part, take(sketch, structure, loads))
        ends = [part.line[at + 1] for at in sorted(loaded)]
        if any(len(stage) > 1 and set(stage) & set(ends) for stage in sketch.stages(ends)):
            raise InputError(f"The load's place depends on {structure}. Put it on a node instead.")
        sketch._settle(ends)
        show_loads(sketch, part, loaded)


def set_apart(sketch: Sketch, name: str, loads: Sequence[str]) -> None:
    """Shift a new structure's force diagram to the left of any other that it overlaps."""
    own: list[complex] = []
    others: list[complex] = []
    is_its_line = len(loads) == 1 and sketch.parts[name].kind == "funicular"
    handle = sketch.parts[loads[0]].line[-1] if is_its_line else ""
    for point, diagram in sketch.diagram.items():
        if diagram == FORCE and point not in sketch.aids and point != handle:
            (own if point.startswith(f"{name}.") else others).append(where(sketch, point))
    if others:
        width = max(abs(z - own[0]) for z in own)
        shift = min(z.real for z in others) - max(z.real for z in own) - 0.25 * width
        free = [p for p in (f"{name}.q0", f"{name}.pole") if p in sketch.points]
        sketch.place({p: (sketch.points[p][0] + shift, sketch.points[p][1]) for p in free})
        for point in free:
            sketch._extend(point)
