"""Hands loads to a structure, and lays them out on its load line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from ...errors import InputError
from ...progress import Steps, steps_of, stepwise
from ..model import FORCE, FORM, Model
from ..parts import Funicular, Load, PointLoad, Structure, Truss
from ..places import PLACES, cross
from ..regions import Region, position
from ..sketch import Sketch
from .elements import constrained_point, draw_arrow, empty_place, part_of, where


@dataclass(frozen=True)
class NodeLoad:
    """A load's share at one node, from `tail` to `head`. Refining the load keeps its `label`."""

    load: str
    node: str
    tail: str
    head: str
    label: str


def pieces(model: Model, load: str) -> list[NodeLoad]:
    part = part_of(model, load, Load, "load")
    strips = (force.removeprefix(f"{load}.load") for force in part.forces)
    return [
        NodeLoad(load, node, *ends, f"{load}.{strip}" if strip else load)
        for node, ends, strip in zip(part.nodes, pairwise(part.load_line), strips, strict=True)
    ]


def waiting_loads(model: Model) -> list[str]:
    """The loads that nothing carries yet."""
    return [name for name in model.parts_by_name(Load) if _waits(model, name)]


def _waits(model: Model, load: str) -> bool:
    """Whether each of its forces is still held by one other, and by no rod."""
    part = part_of(model, load, Load, "load")
    for name, node in zip(part.forces, part.nodes, strict=True):
        if name not in model.forces or model.forces[name].at != node:
            return False
        polygon = model.cycles[model.forces[name].cycle]
        if len(polygon) != 2 or any(model.forces[each].rod for each in polygon):
            return False
    return True


def take_loads(sketch: Sketch, structure: str, loads: Sequence[str]) -> Steps[list[NodeLoad]]:
    """Hand waiting loads to a structure: their own forces go, and their heads stay as handles."""
    for load in reversed(loads):
        part = part_of(sketch, load, Load, "load")
        if not _waits(sketch, load):
            raise InputError(f"{load} is carried already, by {part.carrier or 'rods'}.")
        for name in reversed(part.forces):
            sketch.delete_polygon(sketch.forces[name].cycle)
            yield "taking the loads"
        sketch.hide(*(point for point in part.load_line[:-1] if not sketch.uses[point]))
        sketch.set_part(load, replace(part, carrier=structure))
    return [piece for load in loads for piece in pieces(sketch, load)]


def load_line(
    sketch: Sketch, name: str, labels: Sequence[str], loads: Sequence[str]
) -> Steps[list[str]]:
    """A start, and a point for each load point's force to end at. As yet, all are in one place."""
    alone = len(loads) == 1
    at = where(sketch, sketch.parts[loads[0]].line[0]) if alone else empty_place(sketch, 0)
    line = [sketch.force_point(f"{name}.q0", (at.real, at.imag))]
    for label in labels:
        yield "drawing the load line"
        line.append(
            constrained_point(sketch, FORCE, f"{name}.q{label}", position(line[-1]), hidden=True)
        )
    return line


def add_share(sketch: Sketch, end: str, tail: str, head: str) -> None:
    """Constrain a point of a load line to lie one more force on. It moves at the next `settle`."""
    old = next((each for each in sketch.constraints(end) if each.kind in PLACES), None)
    if old is None:
        raise InputError(
            f"{end} is no longer part of its load line, so no load can be added there."
        )
    before = old.points[0]
    if old.kind != "position":
        before = constrained_point(sketch, FORCE, sketch.fresh(f"{end}.sum"), old, hidden=True)
    sketch.detach(end, old)
    sketch.attach(end, Region("translate", (before, tail, head)))


def load_point_numbers(model: Model, structure: Structure) -> dict[str, int]:
    """The number of each load point, by its name and by that of the node that its force is on."""
    numbers: dict[str, int] = {}
    for at, (point, force) in enumerate(zip(structure.load_points, structure.loads, strict=True)):
        numbers.setdefault(point, at)
        if force in model.forces:
            numbers.setdefault(model.forces[force].at, at)
    return numbers


def share_out(sketch: Sketch, structure: Structure, some: Sequence[NodeLoad]) -> Steps[set[int]]:
    """Put loads on the load line, which moves at the next `settle`; return the loaded points.

    One between two load points is shared by the lever rule, which keeps its sum and its moment:
    each gets F d' / (d + d'), for its own distance d from the line of F and the other's d'.
    """
    load_points, loaded = structure.load_points, set()
    numbers = load_point_numbers(sketch, structure)
    for piece in some:
        yield "sharing out the loads"
        at = numbers.get(piece.node)
        if (
            at is None
            and not sketch.bounds[piece.node]
            and isinstance(sketch.parts[piece.load], PointLoad)
        ):
            at = next(
                (k for k, n in enumerate(load_points) if sketch.coincide(n, piece.node)), None
            )
            if at is not None and piece.node not in sketch.ancestors(load_points[at]):
                sketch.constrain(piece.node, position(load_points[at]))
        if at is not None:
            shares = [(at, piece.tail, piece.head)]
        else:
            shares = yield from _levers(sketch, structure, piece)
        for at, tail, head in shares:
            add_share(sketch, structure.load_line[at + 1], tail, head)
            loaded.add(at)
            yield "sharing out the loads"
    return loaded


def _levers(
    sketch: Sketch, structure: Structure, piece: NodeLoad
) -> Steps[list[tuple[int, str, str]]]:
    """Load points, with the tail and head of their shares. A point load may go to any on its chord,
    and a strip of a distributed load to the nearest four."""
    load_points, at_b = structure.load_points, structure.end
    chords = [list(range(at_b + 1))]
    chords += [[*range(at_b, len(load_points)), 0]] if isinstance(structure, Truss) else []
    chord, span = _span_under(sketch, piece, load_points, chords)
    if not isinstance(sketch.parts[piece.load], PointLoad):
        chord = chord[max(span - 1, 0) : span + 3]
    names, line = [load_points[at] for at in (chord[0], *chord, chord[-1])], [piece.tail]
    for at in range(len(chord)):
        yield "sharing out the loads"
        region = Region(
            "lever", (line[-1], piece.tail, piece.head, piece.node, *names[at : at + 3])
        )
        line.append(
            constrained_point(sketch, FORCE, f"{piece.head}.share{at}", region, hidden=True)
        )
        sketch.set_owner(line[-1], piece.load)
    # The shares add up only while the load is over the chord, so this keeps it there.
    sketch.constrain(line[-1], position(piece.head))
    return [(at, *ends) for at, ends in zip(chord, pairwise(line), strict=True)]


def _span_under(
    model: Model, piece: NodeLoad, load_points: Sequence[str], chords: Sequence[list[int]]
) -> tuple[list[int], int]:
    """The chord that the line of action cuts once, nearest to its node; and in which span."""
    node, way = where(model, piece.node), where(model, piece.head) - where(model, piece.tail)
    offsets, found = [where(model, point) - node for point in load_points], []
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


def _hung_from(model: Model, load: str) -> complex | None:
    """The far end of the one rod that balances a load, if there is one."""
    polygon = [model.forces[name] for name in model.cycles[model.forces[load].cycle]]
    rods = [force for force in polygon if force.rod]
    return where(model, model.far_end(rods[0])) if len(rods) == 1 else None


def show_loads(sketch: Sketch, structure: Structure, loaded: set[int]) -> Steps[None]:
    """Draw the forces of the loaded points, outside a truss, and on a deck's far side."""
    middle = sum(where(sketch, each) for each in structure.load_points) / len(structure.load_points)
    is_decked = isinstance(structure, Funicular) and bool(structure.deck)
    shown: list[str] = []
    for at in sorted(loaded):
        yield "drawing the loads"
        name = structure.loads[at]
        if name not in sketch.forces or sketch.forces[name].rod:
            raise InputError(f"{name} is no longer a load, so no load can be added there.")
        shown += name, sketch.forces[name].side, sketch.forces[name].head
        outer = isinstance(structure, Truss) and at not in (0, structure.end)
        away_from = middle if outer else None
        if is_decked and at not in (0, structure.end):
            away_from = _hung_from(sketch, name)
        draw_arrow(sketch, name, away_from)
    sketch.show(*shown)
    yield "drawing the loads"


@stepwise
def carry(sketch: Sketch, structure: str, *loads: str) -> Steps[None]:
    """Put loads, or all that wait, on the nodes that a funicular or a truss already has."""
    loads = loads or tuple(waiting_loads(sketch))
    with sketch.step(carry, structure, *loads, part=structure):
        part = part_of(sketch, structure, Structure, "funicular or truss")
        if not loads:
            raise InputError("No load is waiting. Add one first.")
        some = yield from take_loads(sketch, structure, loads)
        loaded = yield from share_out(sketch, part, some)
        ends = [part.load_line[at + 1] for at in sorted(loaded)]
        stages = yield from sketch.staging(ends)
        if any(len(stage) > 1 and set(stage) & set(ends) for stage in stages):
            raise InputError(f"The load's place depends on {structure}. Put it on a node instead.")
        yield from sketch.settling(ends)
        yield from show_loads(sketch, part, loaded)


def set_apart(sketch: Sketch, name: str, loads: Sequence[str]) -> Steps[None]:
    """Shift a new structure's force diagram to the left of any other that it overlaps."""
    own: list[complex] = []
    others: list[complex] = []
    is_its_line = len(loads) == 1 and isinstance(sketch.parts[name], Funicular)
    handle = sketch.parts[loads[0]].line[-1] if is_its_line else ""
    # Later steps give positions, so this layout is part of the plan's format. It goes by names.
    for point, diagram in sketch.diagram.items():
        if diagram == FORCE and point not in sketch.hidden and point != handle:
            (own if point.startswith(f"{name}.") else others).append(where(sketch, point))
    if others:
        width = max(abs(z - own[0]) for z in own)
        shift = min(z.real for z in others) - max(z.real for z in own) - 0.25 * width
        free = [p for p in (f"{name}.q0", f"{name}.pole") if p in sketch.points]
        places = {p: (sketch.points[p][0] + shift, sketch.points[p][1]) for p in free}
        yield from steps_of(sketch.place, places)
        for point in free:
            sketch.widen_extent(point)
