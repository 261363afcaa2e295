"""Arches and cables that follow their loads."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ..construction import coordinates
from ..model import FORCE, FORM, Model, Part
from ..motion import NoRoomError
from ..places import cross
from ..regions import Region, half_plane, straightedge, union
from ..shapes import XY, holds
from ..sketch import Sketch
from .assembly import divide, finish, rollers
from .elements import Spot, checked, form_spot, held, polygon_at, procedure, where
from .load_line import Piece, load_line, set_apart, share_out, show_loads, take, waiting_loads
from .supports import record, support_at

#: Lines of action that are closer than this share of the span get one node.
_APART = 1e-6


def funicular(
    sketch: Sketch,
    name: str,
    start: Spot,
    end: Spot,
    pole: Sequence[float],
    *loads: str,
    posts: bool = False,
) -> str:
    """An arch or cable from `start`, with a free pole. Its last node slides above or below `end`.

    `pole` is measured from the middle of the load line: to the left for an arch, under downward
    loads from left to right. With no `loads`, it takes all that wait. With `posts`, the loads stay
    where they are, and rods bring them to the funicular.
    """
    return _build(sketch, "funicular", name, (start, end, coordinates(pole)), loads, posts)


def funicular_between(
    sketch: Sketch,
    name: str,
    start: Spot,
    end: Spot,
    pole: Sequence[float],
    *loads: str,
    posts: bool = False,
) -> str:
    """As `funicular`, but through both supports, so that the pole slides along a line."""
    return _build(sketch, "funicular-between", name, (start, end, coordinates(pole)), loads, posts)


def funicular_through(
    sketch: Sketch, name: str, start: Spot, crown: Spot, end: Spot, *loads: str, posts: bool = False
) -> str:
    """As `funicular`, but through three points, which fix the pole."""
    return _build(sketch, "funicular-through", name, (start, crown, end), loads, posts)


def _build(
    sketch: Sketch, word: str, name: str, spots: Sequence[Spot], loads: Sequence[str], posts: bool
) -> str:
    loads, through = loads or waiting_loads(sketch), word == "funicular-through"
    with procedure(sketch, word, name, *map(checked, spots), *loads, *[":posts"] * posts):
        sketch._claim(name)
        if not loads:
            raise InputError("A funicular follows its loads, and none is waiting. Add one first.")
        a, b = (
            form_spot(sketch, spots[at], f"{name}.{n}") for at, n in ((0, "a"), (1 + through, "b"))
        )
        if sketch.coincide(a, b):
            raise InputError("A funicular needs two supports that are apart.")
        some = take(sketch, name, loads)
        stations = [a, *_in_order(sketch, some, a, b), b]
        labels = ["a", *_labels(stations[1:-1]), "b"]
        line = load_line(sketch, name, labels, loads)
        forces = tuple(f"{name}.load-{n}" if n in "ab" else f"{name}.load{n}" for n in labels)
        part = Part("funicular", tuple(stations), tuple(line), forces, (len(stations) - 1,))
        loaded = share_out(sketch, part, some)
        sketch._settle(line)
        sketch._put(sketch.parts, name, part)
        try:
            if through:
                _pole_through(sketch, name, part, form_spot(sketch, spots[1], f"{name}.crown"))
            else:
                _pole_near(sketch, name, part, coordinates(spots[2]), word == "funicular")  # type: ignore[arg-type]
            nodes = _nodes(sketch, name, part, labels, word == "funicular")
        except NoRoomError:
            cause = "three points are on one line" if through else "pole is on the load line"
            raise InputError(
                f"There is no such funicular: its {cause}, or a load runs along a rod."
            ) from None
        _assemble(sketch, name, part, labels, nodes, posts)
        show_loads(sketch, part, loaded)
        set_apart(sketch, name, loads)
    return name


def _in_order(model: Model, some: Sequence[Piece], a: str, b: str) -> list[str]:
    """A node on each distinct line of action, in the order in which those cut the span."""
    start, span, found = where(model, a), where(model, b) - where(model, a), []
    for piece in some:
        way = where(model, piece.head) - where(model, piece.tail) or 1j * span
        if piece.node not in (a, b):
            if abs(cross(span, way)) <= 1e-9 * abs(span * way):
                raise InputError(f"{piece.load} runs along the span. Put it on a support.")
            found.append((cross(where(model, piece.node) - start, way) / cross(span, way), piece))
    nodes, last = [], 0.0
    for share, piece in sorted(found, key=lambda row: row[0]):
        if not -_APART < share < 1 + _APART:
            raise InputError(f"{piece.load} acts outside the supports, at {piece.node}. Move one.")
        if last + _APART < share < 1 - _APART and piece.node not in nodes:
            nodes.append(piece.node)
            last = share
    if not nodes:
        raise InputError("No load acts between the supports. Add one there.")
    return nodes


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


def _locus(sketch: Sketch, stem: str, part: Part, kind: str, point: str) -> Region:
    """The line of the poles whose funiculars, from the first support, pass through a point."""
    a, last = part.points[0], part.line[1]
    for at in range(1, len(part.points) - 1):
        region = Region(kind, (last, part.line[at + 1], part.line[at], part.points[at], point, a))
        last = held(sketch, FORCE, f"{stem}{at}", region, hidden=True)
    return straightedge(last, a, point)


def _pole_through(sketch: Sketch, name: str, part: Part, crown: str) -> None:
    sketch._put(sketch.parts, name, replace(part, shaping=(crown,)))
    # Beyond the supports, only the line of an end rod would pass through it.
    a, b, down = part.points[0], part.points[-1], (part.line[1], part.line[-2])
    between = union(
        *(half_plane(a, *way) & half_plane(b, *way[::-1]) for way in (down, down[::-1]))
    )
    if not holds(sketch.shape([between]), *sketch.points[crown], sketch.tolerance(crown)):
        raise InputError(f"{crown} is not between the supports. Move it there.")
    if crown == f"{name}.crown":
        sketch.constrain(crown, between)
    closing = _locus(sketch, f"{name}.closing", part, "balance", b)
    rising = _locus(sketch, f"{name}.rising", part, "balance-between", crown)
    held(sketch, FORCE, f"{name}.pole", closing, rising)


def _pole_near(sketch: Sketch, name: str, part: Part, offset: XY, is_free: bool) -> None:
    at = (where(sketch, part.line[1]) + where(sketch, part.line[-2])) / 2 + complex(*offset)
    if is_free:
        sketch.force_point(f"{name}.pole", (at.real, at.imag))
    else:
        closing = _locus(sketch, f"{name}.closing", part, "balance", part.points[-1])
        held(sketch, FORCE, f"{name}.pole", closing, near=at)


def _nodes(
    sketch: Sketch, name: str, part: Part, labels: Sequence[str], is_free: bool
) -> list[str]:
    nodes, line, pole, b = [part.points[0]], part.line, f"{name}.pole", part.points[-1]
    for at in range(1, len(labels) - 1):
        lines = [straightedge(part.points[at], line[at], line[at + 1])]
        lines.append(straightedge(nodes[-1], pole, line[at]))
        if at == len(labels) - 2 and not is_free:
            lines.append(straightedge(b, pole, line[at + 1]))
        near = where(sketch, part.points[at])
        nodes.append(held(sketch, FORM, f"{name}.n{labels[at]}", *lines, near=near))
    if is_free:
        lines = [straightedge(b, line[1], line[-2]), straightedge(nodes[-1], pole, line[-2])]
        end = held(sketch, FORM, f"{name}.end", *lines, near=where(sketch, b))
        if support := support_at(sketch, b):
            old = sketch.parts[support]
            sketch._put(sketch.parts, support, replace(old, points=(end, *old.points[1:])))
    return [*nodes, end if is_free else b]


def _assemble(
    sketch: Sketch, name: str, part: Part, labels: Sequence[str], nodes: Sequence[str], posts: bool
) -> None:
    """Each node's force polygon, and the rods. With a roller, a tie takes the thrust."""
    line, pole, last = part.line, f"{name}.pole", len(nodes) - 1
    for end in (nodes[0], nodes[-1]):
        if not support_at(sketch, end):
            record(sketch, end, None)
    ways, split = rollers(sketch, nodes[0], nodes[-1]), pole
    if any(ways):
        reaction = straightedge(line[0], *ways[0]) if ways[0] else straightedge(line[-1], *ways[1])
        split = divide(sketch, name, straightedge(pole, nodes[0], nodes[-1]), reaction)
    rods = [f"{name}.r{label}" for label in ["0", *labels[1:-1]]]
    pairs = [(rod, f"{rod}.a", f"{rod}.b") for rod in rods]
    tie = [(f"{name}.tie", f"{name}.tie.a", f"{name}.tie.b")] * any(ways)
    for at, (node, load) in enumerate(zip(nodes, part.members, strict=True)):
        if posts and 0 < at < last:
            post = f"{name}.post{labels[at]}"
            polygon_at(sketch, part.points[at], [(load, line[at + 1]), (f"{post}.a", line[at])])
            pairs.append((post, f"{post}.a", load := f"{post}.b"))
        legs = [(load, line[at + 1])]
        if at < last:
            legs.append((f"{rods[at]}.a", pole))
        else:
            legs += [(f"{name}.reaction-b", split), *[(each[2], pole) for each in tie]]
        if at:
            legs.append((f"{rods[at - 1]}.b", line[at]))
        else:
            legs += [*[(each[1], split) for each in tie], (f"{name}.reaction-a", line[0])]
        polygon_at(sketch, node, legs)
    finish(sketch, name, part, pairs + tie)
