"""Pins and rollers. A support's part has its node, then a roller's direction, as `points`."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...frame import Frame, Supports
from ..construction import coordinates, written
from ..diagrams import Diagrams
from ..model import FORM, Model, Part
from ..regions import straightedge
from ..shapes import XY
from ..sketch import Sketch
from .elements import STRUCTURES, aid, procedure, where
from .revision import support_before


def support_at(model: Model, node: str) -> str:
    """The name of the node's support; empty if it has none."""
    parts = model.parts.items()
    return next((name for name, p in parts if p.kind == "support" and p.points[0] == node), "")


def direction(model: Model, node: str) -> tuple[str, ...]:
    """Two points along a roller's reaction; none for a pin or no support."""
    name = support_at(model, node)
    return model.parts[name].points[1:] if name else ()


def _loose(model: Model, node: str) -> list[str]:
    forces = ((name, model.forces[name]) for name in model.uses[node])
    return [name for name, f in forces if f.at == node and not f.rod and name not in model.aids]


def standing(model: Model) -> list[Part]:
    """The supports, but for those whose reaction has been joined to another structure."""
    return [
        part
        for part in model.parts.values()
        if part.kind == "support"
        and (
            not model.uses[part.points[0]]
            or any(model.forces[name].is_reaction for name in _loose(model, part.points[0]))
        )
    ]


def supported_frame(model: Model) -> Frame:
    """The frame. With supports, each node is also held in the plane, so that it can be analysed."""
    frame, nodes, ways = Diagrams.of(model).frame(), [], []
    names = frame.report["node_names"]
    for node, *way in (part.points for part in standing(model) if part.points[0] in names):
        for along in [where(model, way[1]) - where(model, way[0])] if way else [1 + 0j, 1j]:
            nodes.append(names.index(node))
            ways.append((along.real, along.imag, 0.0))
    if not nodes:
        return frame
    held, directions = [*nodes, *range(len(names))], ways + [(0.0, 0.0, 1.0)] * len(names)
    return replace(frame, supports=Supports.against(np.array(held), np.array(directions)))


def pin(sketch: Sketch, node: str) -> None:
    """A support whose reaction may point any way."""
    _support(sketch, node, None)


def roller(sketch: Sketch, node: str, along: Sequence[float] = (0.0, 1.0)) -> None:
    """A support whose reaction keeps a direction. Under a funicular it brings a tie."""
    way = coordinates(along)
    if not any(way):
        raise InputError("A roller's direction cannot be zero. For a level one, give (0 1).")
    _support(sketch, node, way)


def _support(sketch: Sketch, node: str, way: XY | None) -> None:
    sketch.require(node, FORM)
    word, rest = ("roller", [way]) if way else ("pin", [])
    for name in sketch.parts_of(*STRUCTURES):
        part, forces = sketch.parts[name], [sketch.forces.get(f"{name}.reaction-{e}") for e in "ab"]
        ends = part.points[0], part.points[int(part.values[0])]
        feet = [force.at if force else end for force, end in zip(forces, ends, strict=True)]
        for at, force in enumerate(forces):
            if force is not None and not force.rod and node in (force.at, ends[at]):
                supports = [_as_written(sketch, foot) for foot in feet]
                supports[at] = word, *rest
                support_before(sketch, name, supports)
                return
    with procedure(sketch, word, node, *rest):
        record(sketch, node, way)
        loose = _loose(sketch, node)
        reactions = [
            name for name in loose if sketch.forces[name].is_reaction and ".back" not in name
        ]
        reactions = reactions or [
            name for name in loose if ".load" not in name and ".back" not in name
        ]
        if any(sketch.forces[name].rod for name in sketch.uses[node]) and not reactions:
            raise InputError(f"{node} has no loose force to be a reaction. Support an end instead.")
        if len(reactions) > 1:
            raise InputError(f"{node} has several loose forces. Mark only one as its reaction.")
        for name in reactions:
            sketch.mark_force(name, "reaction")
            if way:
                _turn(sketch, name, direction(sketch, node), written(word, node))


def _as_written(model: Model, node: str) -> tuple[object, ...]:
    way = direction(model, node)
    return ("roller", model.points[way[1]]) if way else ("pin",)


def record(sketch: Sketch, node: str, way: XY | None) -> None:
    """Make or replace a node's support."""
    name, old = support_at(sketch, node), direction(sketch, node)
    if not name:
        name = f"{node}.support"
        sketch._claim(name)
    for point in sketch.children[old[0]] if old else ():
        for region in sketch.constraints(point):
            if old[0] in region.points:
                sketch.cancel_constraint(point, region)
    ends = (0j, complex(*way) / abs(complex(*way))) if way else ()
    line = [aid(sketch, sketch.fresh(f"{name}.way"), z) for z in ends]
    sketch._put(sketch.parts, name, Part("support", (node, *line)))


def _turn(sketch: Sketch, reaction: str, way: Sequence[str], what: str) -> None:
    """Hold one end of a reaction on its line: rather one that ends no load."""
    force = sketch.forces[reaction]

    def loads_at(point: str) -> int:
        return sum(
            not (f.rod or f.is_reaction) for f in map(sketch.forces.__getitem__, sketch.uses[point])
        )

    for point, other in sorted(
        [(force.head, force.tail), (force.tail, force.head)], key=lambda pair: loads_at(pair[0])
    ):
        if not sketch.is_fixed(point) and point not in sketch.ancestors(other):
            with suppress(InputError):
                sketch.constrain(point, straightedge(other, *way))
                return
    raise InputError(
        f"Neither end of {reaction} is free to turn it for {what}. Cancel a constraint."
    )
