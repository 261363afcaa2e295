"""Arches and cables that follow their loads."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf

from ...errors import InputError
from ...progress import Steps, stepwise
from ..construction import coordinates
from ..model import FORM, Model
from ..motion import NoRoomError
from ..parts import Funicular, Support
from ..places import cross
from ..regions import straightedge
from ..sketch import Sketch
from .assembly import join_rods, rollers, split_reactions
from .brackets import Arm, Bracket, add_brackets, balance_brackets, is_sideways
from .decks import add_deck, without_thrust
from .elements import PointOrPosition, checked, constrained_point, given_point, polygon_at, where
from .load_line import (
    NodeLoad,
    load_line,
    set_apart,
    share_out,
    show_loads,
    take_loads,
    waiting_loads,
)
from .poles import APART, hold_hinge, pole_by_hinge, pole_near, pole_through
from .supports import direction, set_support, support_at

#: A node has at least its own point, one on the load line, and three side points.
_POINTS_PER_NODE = 5


@stepwise
def funicular(
    sketch: Sketch,
    name: str,
    start: PointOrPosition,
    end: PointOrPosition,
    pole: Sequence[float],
    *loads: str,
    posts: bool = False,
    deck: bool = False,
) -> Steps[str]:
    """An arch or cable from `start`, with a free pole. Its last node slides above or below `end`.

    `pole` is measured from the middle of the load line: to the left for an arch, under downward
    loads from left to right. With no `loads`, it takes all that wait. With `posts`, the loads stay
    where they are, and rods bring them to the funicular. With a `deck`, they act on a straight tie
    between the supports, which hangs from the funicular.
    """
    spots = start, end, coordinates(pole)
    return (yield from _build(sketch, funicular, name, spots, loads, posts, deck))


@stepwise
def funicular_between(
    sketch: Sketch,
    name: str,
    start: PointOrPosition,
    end: PointOrPosition,
    pole: Sequence[float],
    *loads: str,
    posts: bool = False,
    deck: bool = False,
) -> Steps[str]:
    """As `funicular`, but through both supports, so that the pole slides along a line."""
    spots = start, end, coordinates(pole)
    return (yield from _build(sketch, funicular_between, name, spots, loads, posts, deck))


@stepwise
def funicular_through(
    sketch: Sketch,
    name: str,
    start: PointOrPosition,
    crown: PointOrPosition,
    end: PointOrPosition,
    *loads: str,
    posts: bool = False,
    deck: bool = False,
) -> Steps[str]:
    """As `funicular`, but through three points, which fix the pole.

    A load whose line of action misses the span, such as wind, gets two rods that bring it to the
    crown and to a support.
    """
    spots = start, crown, end
    return (yield from _build(sketch, funicular_through, name, spots, loads, posts, deck))


def _build(
    sketch: Sketch,
    function: Callable[..., str],
    name: str,
    spots: Sequence[PointOrPosition],
    loads: Sequence[str],
    posts: bool,
    deck: bool,
) -> Steps[str]:
    loads, through = loads or waiting_loads(sketch), function is funicular_through
    arguments = name, *map(checked, spots), *loads
    flags = ["deck"] if deck else ["posts"] * posts
    with sketch.step(function, *arguments, part=name, flags=flags):
        sketch.claim(name)
        if not loads:
            raise InputError("A funicular follows its loads, and none is waiting. Add one first.")
        a, b = (given_point(sketch, spots[at], name, n) for at, n in ((0, "a"), (1 + through, "b")))
        if sketch.coincide(a, b):
            raise InputError("A funicular needs two supports that are apart.")
        some = yield from take_loads(sketch, name, loads)
        sideways = [piece for piece in some if through and is_sideways(sketch, piece, a, b)]
        hinge = given_point(sketch, spots[1], name, "crown") if sideways else ""
        # A load on the crown itself needs no rods to bring it there.
        sideways = [piece for piece in sideways if not sketch.coincide(piece.node, hinge)]
        bracketed = set(sideways)
        some = [piece for piece in some if piece not in bracketed]
        load_points = [a, *_in_order(sketch, some, a, b, hinge), b]
        labels = ["a", *_labels(load_points[1:-1]), "b"]
        sketch.require_room(_POINTS_PER_NODE * len(labels[2:]))
        line = yield from load_line(sketch, name, labels, loads)
        part = Funicular(
            load_points=tuple(load_points),
            load_line=tuple(line),
            loads=tuple(f"{name}.load-{n}" if n in "ab" else f"{name}.load{n}" for n in labels),
            end=len(load_points) - 1,
            reactions=(f"{name}.reaction-a", f"{name}.reaction-b"),
            thrust_line=tuple(f"{name}.r{label}" for label in ["0", *labels[1:-1]]),
            crown=hinge,
            is_hinged=bool(hinge),
        )
        if hinge:
            hold_hinge(sketch, name, part)
        brackets = add_brackets(sketch, name, part, sideways)
        loaded = yield from share_out(sketch, part, some)
        yield from sketch.settling(line)
        sketch.set_part(name, part)
        try:
            if hinge:
                yield from pole_by_hinge(sketch, name, part)
            elif through:
                part = replace(part, crown=given_point(sketch, spots[1], name, "crown"))
                yield from pole_through(sketch, name, part)
            else:
                offset = coordinates(spots[2])  # type: ignore[arg-type]
                yield from pole_near(sketch, name, part, offset, function is funicular)
            nodes = yield from _nodes(sketch, name, part, labels, function is funicular)
        except NoRoomError:
            cause = "three points are on one line" if through else "pole is on the load line"
            raise InputError(
                f"There is no such funicular: its {cause}, or a load runs along a rod."
            ) from None
        yield from _assemble(sketch, name, part, labels, nodes, flags, brackets)
        yield from show_loads(sketch, sketch.parts_by_name(Funicular)[name], loaded)
        yield from set_apart(sketch, name, loads)
    return name


def _in_order(model: Model, some: Sequence[NodeLoad], a: str, b: str, hinge: str) -> list[str]:
    """A node on each distinct line of action, in the order in which those cut the span.

    The `hinge`, if there is one, comes after the lines that pass between it and a. It stands for
    any that pass through it.
    """
    start, span, found = where(model, a), where(model, b) - where(model, a), []
    for piece in some:
        node = where(model, piece.node)
        way = where(model, piece.head) - where(model, piece.tail) or 1j * span
        aside = cross(where(model, hinge) - node, way) / abs(span * way) if hinge else 1.0
        if piece.node in (a, b) or abs(aside) <= APART:
            continue
        is_along = abs(cross(span, way)) <= 1e-9 * abs(span * way)
        share = inf if is_along else cross(node - start, way) / cross(span, way)
        if not -APART < share < 1 + APART:
            if is_sideways(model, piece, a, b):
                raise InputError(
                    f"The line of {piece.load} misses the span, at {piece.node}. Only a funicular "
                    "through three points can take such a load. Use one, or load a support."
                )
            raise InputError(f"{piece.load} acts outside the supports, at {piece.node}. Move one.")
        found.append((share, piece.node, not hinge or aside * cross(span, way) > 0))
    is_before: dict[str, bool] = {}
    last = 0.0
    for share, point, before in sorted(found, key=lambda row: row[0]):
        if last + APART < share < 1 - APART and point not in is_before:
            is_before[point], last = before, share
    if not (is_before or hinge):
        raise InputError("No load acts between the supports. Add one there.")
    first, rest = ([n for n in is_before if is_before[n] == side] for side in (True, False))
    return [*first, *[hinge] * bool(hinge), *rest]


def _labels(nodes: Sequence[str]) -> list[str]:
    """Numbers from 1. A node that refinement added shares the next one, with its fraction."""
    labels: dict[str, None] = {}
    number = 1
    for node in nodes:
        fraction = re.search(r"-\d+/\d+$", node)
        label = f"{number}{fraction.group() if fraction else ''}"
        while label in labels:
            label += "'"
        labels[label] = None
        number += not fraction
    return list(labels)


def _nodes(
    sketch: Sketch, name: str, part: Funicular, labels: Sequence[str], is_free: bool
) -> Steps[list[str]]:
    points, line, pole = part.load_points, part.load_line, f"{name}.pole"
    nodes, b = [points[0]], points[-1]
    for at in range(1, part.end):
        yield "placing the nodes"
        if points[at] == part.crown and part.is_hinged:
            nodes.append(part.crown)
            continue
        lines = [straightedge(points[at], line[at], line[at + 1])]
        lines.append(straightedge(nodes[-1], pole, line[at]))
        if (at == part.end - 1 and not is_free) or (
            points[at + 1] == part.crown and part.is_hinged
        ):
            lines.append(straightedge(points[at + 1], pole, line[at + 1]))
        near = where(sketch, points[at])
        nodes.append(constrained_point(sketch, FORM, f"{name}.n{labels[at]}", *lines, near=near))
    if is_free:
        lines = [straightedge(b, line[1], line[-2]), straightedge(nodes[-1], pole, line[-2])]
        end = constrained_point(sketch, FORM, f"{name}.end", *lines, near=where(sketch, b))
        if support := support_at(sketch, b):
            sketch.set_part(support, Support(end, direction(sketch, b)))
    return [*nodes, end if is_free else b]


def _assemble(
    sketch: Sketch,
    name: str,
    part: Funicular,
    labels: Sequence[str],
    nodes: Sequence[str],
    flags: Sequence[str],
    brackets: Sequence[Bracket],
) -> Steps[None]:
    """Each node's force polygon, and the rods. With a roller, a tie takes the thrust."""
    line, pole, last = part.load_line, f"{name}.pole", len(nodes) - 1
    has_deck = "deck" in flags
    for end, other in ((nodes[0], nodes[-1]), (nodes[-1], nodes[0])):
        if not support_at(sketch, end):
            rolls = has_deck and support_at(sketch, other) and not direction(sketch, other)
            set_support(sketch, end, (0.0, 1.0) if rolls else None)
    ways, split = rollers(sketch, nodes[0], nodes[-1]), pole
    if any(ways):
        reaction = straightedge(line[0], *ways[0]) if ways[0] else straightedge(line[-1], *ways[1])
        split = split_reactions(sketch, name, straightedge(pole, nodes[0], nodes[-1]), reaction)
    elif has_deck:
        closing = straightedge(pole, nodes[0], nodes[-1])
        split = split_reactions(
            sketch, name, closing, near=without_thrust(sketch, name, part, nodes)
        )
    rods = part.thrust_line
    pairs = [(rod, f"{rod}.a", f"{rod}.b") for rod in rods]
    tie = [(f"{name}.tie", f"{name}.tie.a", f"{name}.tie.b")] * any(ways)
    feet: dict[int, str] = {}
    if has_deck:
        feet, tie = yield from add_deck(sketch, name, part, labels, nodes, split)
        part = replace(part, deck=tuple(rod for rod, _, _ in tie))
    arms: dict[int, list[Arm]] = defaultdict(list)
    for arm in (arm for bracket in brackets for arm in bracket.arms):
        arms[arm.to].append(arm)
    for at, (node, load) in enumerate(zip(nodes, part.loads, strict=True)):
        if flags and node != part.load_points[at] and 0 < at < last:
            post = f"{name}.{'hanger' if has_deck else 'post'}{labels[at]}"
            foot = feet.get(at, part.load_points[at])
            polygon_at(sketch, foot, [(load, line[at + 1]), (f"{post}.a", line[at])])
            pairs.append((post, f"{post}.a", load := f"{post}.b"))
        legs = [(f"{arm.name}.b", arm.head) for arm in arms[at]] + [(load, line[at + 1])]
        if at < last:
            legs.append((f"{rods[at]}.a", pole))
        else:
            legs += [(part.reactions[1], split), *[(each[2], pole) for each in tie[-1:]]]
        if at:
            legs.append((f"{rods[at - 1]}.b", line[at]))
        else:
            legs += [*[(each[1], split) for each in tie[:1]], (part.reactions[0], line[0])]
        polygon_at(sketch, node, legs)
        yield f"node {at + 1:,} of {len(nodes):,}"
    yield from join_rods(sketch, name, part, pairs + tie + balance_brackets(sketch, brackets))
