"""Arches and cables that follow their loads."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...errors import InputError
from ..construction import coordinates
from ..model import FORCE, FORM, Model
from ..motion import NoRoomError
from ..parts import Funicular, Support
from ..places import cross
from ..regions import Region, half_plane, straightedge, union
from ..shapes import XY, holds
from ..sketch import Sketch
from .assembly import join_rods, rollers, split_reactions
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
from .supports import direction, set_support, support_at

#: Lines of action that are closer than this share of the span get one node.
_APART = 1e-6


def funicular(
    sketch: Sketch,
    name: str,
    start: PointOrPosition,
    end: PointOrPosition,
    pole: Sequence[float],
    *loads: str,
    posts: bool = False,
) -> str:
    """An arch or cable from `start`, with a free pole. Its last node slides above or below `end`.

    `pole` is measured from the middle of the load line: to the left for an arch, under downward
    loads from left to right. With no `loads`, it takes all that wait. With `posts`, the loads stay
    where they are, and rods bring them to the funicular.
    """
    return _build(sketch, funicular, name, (start, end, coordinates(pole)), loads, posts)


def funicular_between(
    sketch: Sketch,
    name: str,
    start: PointOrPosition,
    end: PointOrPosition,
    pole: Sequence[float],
    *loads: str,
    posts: bool = False,
) -> str:
    """As `funicular`, but through both supports, so that the pole slides along a line."""
    return _build(sketch, funicular_between, name, (start, end, coordinates(pole)), loads, posts)


def funicular_through(
    sketch: Sketch,
    name: str,
    start: PointOrPosition,
    crown: PointOrPosition,
    end: PointOrPosition,
    *loads: str,
    posts: bool = False,
) -> str:
    """As `funicular`, but through three points, which fix the pole."""
    return _build(sketch, funicular_through, name, (start, crown, end), loads, posts)


def _build(
    sketch: Sketch,
    function: Callable[..., str],
    name: str,
    spots: Sequence[PointOrPosition],
    loads: Sequence[str],
    posts: bool,
) -> str:
    loads, through = loads or waiting_loads(sketch), function is funicular_through
    arguments = name, *map(checked, spots), *loads
    with sketch.step(function, *arguments, part=name, flags=["posts"] * posts):
        sketch.claim(name)
        if not loads:
            raise InputError("A funicular follows its loads, and none is waiting. Add one first.")
        a, b = (given_point(sketch, spots[at], name, n) for at, n in ((0, "a"), (1 + through, "b")))
        if sketch.coincide(a, b):
            raise InputError("A funicular needs two supports that are apart.")
        some = take_loads(sketch, name, loads)
        load_points = [a, *_in_order(sketch, some, a, b), b]
        labels = ["a", *_labels(load_points[1:-1]), "b"]
        line = load_line(sketch, name, labels, loads)
        part = Funicular(
            load_points=tuple(load_points),
            load_line=tuple(line),
            loads=tuple(f"{name}.load-{n}" if n in "ab" else f"{name}.load{n}" for n in labels),
            end=len(load_points) - 1,
            reactions=(f"{name}.reaction-a", f"{name}.reaction-b"),
            thrust_line=tuple(f"{name}.r{label}" for label in ["0", *labels[1:-1]]),
        )
        loaded = share_out(sketch, part, some)
        sketch.settle(line)
        sketch.set_part(name, part)
        try:
            if through:
                part = replace(part, crown=given_point(sketch, spots[1], name, "crown"))
                _pole_through(sketch, name, part)
            else:
                _pole_near(sketch, name, part, coordinates(spots[2]), function is funicular)  # type: ignore[arg-type]
            nodes = _nodes(sketch, name, part, labels, function is funicular)
        except NoRoomError:
            cause = "three points are on one line" if through else "pole is on the load line"
            raise InputError(
                f"There is no such funicular: its {cause}, or a load runs along a rod."
            ) from None
        _assemble(sketch, name, part, labels, nodes, posts)
        show_loads(sketch, part, loaded)
        set_apart(sketch, name, loads)
    return name


def _in_order(model: Model, some: Sequence[NodeLoad], a: str, b: str) -> list[str]:
    """A node on each distinct line of action, in the order in which those cut the span."""
    start, span, found = where(model, a), where(model, b) - where(model, a), []
    for piece in some:
        way = where(model, piece.head) - where(model, piece.tail) or 1j * span
        if piece.node not in (a, b):
            if abs(cross(span, way)) <= 1e-9 * abs(span * way):
                raise InputError(f"{piece.load} runs along the span. Put it on a support.")
            found.append((cross(where(model, piece.node) - start, way) / cross(span, way), piece))
    nodes: dict[str, None] = {}
    last = 0.0
    for share, piece in sorted(found, key=lambda row: row[0]):
        if not -_APART < share < 1 + _APART:
            raise InputError(f"{piece.load} acts outside the supports, at {piece.node}. Move one.")
        if last + _APART < share < 1 - _APART and piece.node not in nodes:
            nodes[piece.node] = None
            last = share
    if not nodes:
        raise InputError("No load acts between the supports. Add one there.")
    return list(nodes)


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


def _locus(sketch: Sketch, stem: str, part: Funicular, kind: str, point: str) -> Region:
    """The line of the poles whose funiculars, from the first support, pass through a point."""
    a, last = part.load_points[0], part.load_line[1]
    for at in range(1, len(part.load_points) - 1):
        region = Region(
            kind, (last, part.load_line[at + 1], part.load_line[at], part.load_points[at], point, a)
        )
        last = constrained_point(sketch, FORCE, f"{stem}{at}", region, hidden=True)
    return straightedge(last, a, point)


def _pole_through(sketch: Sketch, name: str, part: Funicular) -> None:
    crown = part.crown
    # Beyond the supports, only the line of an end rod would pass through it.
    a, b, down = part.load_points[0], part.load_points[-1], (part.load_line[1], part.load_line[-2])
    between = union(
        *(half_plane(a, *way) & half_plane(b, *way[::-1]) for way in (down, down[::-1]))
    )
    if not holds(sketch.shape([between]), *sketch.points[crown], sketch.tolerance(crown)):
        raise InputError(f"{crown} is not between the supports. Move it there.")
    if crown == f"{name}.crown":
        sketch.constrain(crown, between)
    closing = _locus(sketch, f"{name}.closing", part, "balance", b)
    rising = _locus(sketch, f"{name}.rising", part, "balance-between", crown)
    constrained_point(sketch, FORCE, f"{name}.pole", closing, rising)


def _pole_near(sketch: Sketch, name: str, part: Funicular, offset: XY, is_free: bool) -> None:
    at = (where(sketch, part.load_line[1]) + where(sketch, part.load_line[-2])) / 2 + complex(
        *offset
    )
    if is_free:
        sketch.force_point(f"{name}.pole", (at.real, at.imag))
    else:
        closing = _locus(sketch, f"{name}.closing", part, "balance", part.load_points[-1])
        constrained_point(sketch, FORCE, f"{name}.pole", closing, near=at)


def _nodes(
    sketch: Sketch, name: str, part: Funicular, labels: Sequence[str], is_free: bool
) -> list[str]:
    nodes, line, pole, b = (
        [part.load_points[0]],
        part.load_line,
        f"{name}.pole",
        part.load_points[-1],
    )
    for at in range(1, len(labels) - 1):
        lines = [straightedge(part.load_points[at], line[at], line[at + 1])]
        lines.append(straightedge(nodes[-1], pole, line[at]))
        if at == len(labels) - 2 and not is_free:
            lines.append(straightedge(b, pole, line[at + 1]))
        near = where(sketch, part.load_points[at])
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
    posts: bool,
) -> None:
    """Each node's force polygon, and the rods. With a roller, a tie takes the thrust."""
    line, pole, last = part.load_line, f"{name}.pole", len(nodes) - 1
    for end in (nodes[0], nodes[-1]):
        if not support_at(sketch, end):
            set_support(sketch, end, None)
    ways, split = rollers(sketch, nodes[0], nodes[-1]), pole
    if any(ways):
        reaction = straightedge(line[0], *ways[0]) if ways[0] else straightedge(line[-1], *ways[1])
        split = split_reactions(sketch, name, straightedge(pole, nodes[0], nodes[-1]), reaction)
    rods = part.thrust_line
    pairs = [(rod, f"{rod}.a", f"{rod}.b") for rod in rods]
    tie = [(f"{name}.tie", f"{name}.tie.a", f"{name}.tie.b")] * any(ways)
    for at, (node, load) in enumerate(zip(nodes, part.loads, strict=True)):
        if posts and 0 < at < last:
            post = f"{name}.post{labels[at]}"
            polygon_at(
                sketch, part.load_points[at], [(load, line[at + 1]), (f"{post}.a", line[at])]
            )
            pairs.append((post, f"{post}.a", load := f"{post}.b"))
        legs = [(load, line[at + 1])]
        if at < last:
            legs.append((f"{rods[at]}.a", pole))
        else:
            legs += [(part.reactions[1], split), *[(each[2], pole) for each in tie]]
        if at:
            legs.append((f"{rods[at - 1]}.b", line[at]))
        else:
            legs += [*[(each[1], split) for each in tie], (part.reactions[0], line[0])]
        polygon_at(sketch, node, legs)
    join_rods(sketch, name, part, pairs + tie)
