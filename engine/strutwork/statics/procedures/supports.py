"""Pins and rollers."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ...errors import InputError
from ...frame import Frame, Supports
from ...progress import Steps, steps_of, stepwise
from ..construction import coordinates
from ..diagrams import Diagrams
from ..model import FORM, Model
from ..parts import Load, Structure, Support
from ..rebuild import rebuild
from ..regions import straightedge
from ..shapes import XY
from ..sketch import Sketch
from ..steps import Step
from .elements import hidden_point, where


def support_at(model: Model, node: str) -> str:
    """The name of the node's support; empty if it has none."""
    supports = model.parts_by_name(Support).items()
    return next((name for name, support in supports if support.node == node), "")


def direction(model: Model, node: str) -> tuple[str, ...]:
    """Two points along a roller's reaction; none for a pin or no support."""
    supports = model.parts_by_name(Support).values()
    return next((support.direction for support in supports if support.node == node), ())


def _loose(model: Model, node: str) -> list[str]:
    forces = ((name, model.forces[name]) for name in model.uses[node])
    return [name for name, f in forces if f.at == node and not f.rod and name not in model.hidden]


def active_supports(model: Model) -> list[Support]:
    """The supports, but for those whose reaction has been joined to another structure."""
    return [
        part
        for part in model.parts_by_name(Support).values()
        if (
            not model.uses[part.node]
            or any(model.forces[name].is_reaction for name in _loose(model, part.node))
        )
    ]


def supported_frame(model: Model) -> Frame:
    """The frame. With supports, each node is also held in the plane, so that it can be analysed."""
    frame, nodes, ways = Diagrams.of(model).frame(), [], []
    names = frame.report["node_names"]
    for node, way in (
        (part.node, part.direction) for part in active_supports(model) if part.node in names
    ):
        for along in [where(model, way[1]) - where(model, way[0])] if way else [1 + 0j, 1j]:
            nodes.append(names.index(node))
            ways.append((along.real, along.imag, 0.0))
    if not nodes:
        return frame
    held, directions = [*nodes, *range(len(names))], ways + [(0.0, 0.0, 1.0)] * len(names)
    return replace(frame, supports=Supports.against(np.array(held), np.array(directions)))


@stepwise
def pin(sketch: Sketch, node: str) -> Steps[None]:
    """A support whose reaction may point any way."""
    yield from _support(sketch, node, None)


@stepwise
def roller(sketch: Sketch, node: str, along: Sequence[float] = (0.0, 1.0)) -> Steps[None]:
    """A support whose reaction keeps a direction. Under a funicular it brings a tie."""
    way = coordinates(along)
    if not any(way):
        raise InputError("A roller's direction cannot be zero. For a level one, give (0 1).")
    yield from _support(sketch, node, way)


def _support(sketch: Sketch, node: str, way: XY | None) -> Steps[None]:
    sketch.require(node, FORM)
    step = Step(roller, (node, way)) if way else Step(pin, (node,))
    for name, part in sketch.parts_by_name(Structure).items():
        forces = [sketch.forces.get(reaction) for reaction in part.reactions]
        feet = [f.at if f else end for f, end in zip(forces, part.supports, strict=True)]
        for at, force in enumerate(forces):
            if force is not None and not force.rod and node in (force.at, part.supports[at]):
                supports = [_step_for(sketch, foot) for foot in feet]
                supports[at] = step
                yield from _build_on(sketch, name, supports)
                return
    support = support_at(sketch, node) or f"{node}.support"
    with sketch.step(step.function, *step.arguments, part=support):
        set_support(sketch, node, way)
        loose = _loose(sketch, node)
        loose = [name for name in loose if not _is_balance(sketch, name)]
        reactions = [name for name in loose if sketch.forces[name].is_reaction]
        reactions = reactions or [name for name in loose if not _is_load(sketch, name)]
        if any(sketch.forces[name].rod for name in sketch.uses[node]) and not reactions:
            raise InputError(f"{node} has no loose force to be a reaction. Support an end instead.")
        if len(reactions) > 1:
            raise InputError(f"{node} has several loose forces. Mark only one as its reaction.")
        for name in reactions:
            sketch.mark_force(name, "reaction")
            if way:
                _turn(sketch, name, direction(sketch, node), f"({step.word} {node})")


def _is_balance(model: Model, force: str) -> bool:
    """Whether it only holds a waiting load."""
    part = model.parts.get(model.owner(force))
    return force in part.balances if isinstance(part, Load) else not part and ".back" in force


def _is_load(model: Model, force: str) -> bool:
    """A force that was made by hand has only its name, such as `a.load`, to say so."""
    part = model.parts.get(model.owner(force))
    return force in part.loads if isinstance(part, Structure) else bool(part) or ".load" in force


def _step_for(model: Model, node: str) -> Step:
    way = direction(model, node)
    return Step(roller, (node, model.points[way[1]])) if way else Step(pin, (node,))


def _build_on(sketch: Sketch, structure: str, supports: Sequence[Step]) -> Steps[None]:
    """Build the sketch again, with the steps of a structure's two supports ahead of its own."""
    at, steps = sketch.origins[structure].step, list(sketch.history)
    arguments, ahead = list(steps[at].arguments), []
    slots = 1, 3 if steps[at].word == "funicular-through" else 2
    for end, slot, support in zip("ab", slots, supports, strict=True):
        if not isinstance(arguments[slot], str):
            ahead.append(Step(Sketch.form_point, (node := f"{structure}.{end}", arguments[slot])))
            arguments[slot] = node
        ahead.append(replace(support, arguments=(arguments[slot], *support.arguments[1:])))
    steps[at : at + 1] = [*ahead, replace(steps[at], arguments=tuple(arguments))]
    yield from steps_of(rebuild, sketch, steps)


def set_support(sketch: Sketch, node: str, way: XY | None) -> None:
    """Make or replace a node's support."""
    name, old = support_at(sketch, node), direction(sketch, node)
    if not name:
        name = f"{node}.support"
        sketch.claim(name)
    for point in sketch.children[old[0]] if old else ():
        for region in sketch.constraints(point):
            if old[0] in region.points:
                sketch.cancel_constraint(point, region)
    ends = (0j, complex(*way) / abs(complex(*way))) if way else ()
    line = [hidden_point(sketch, sketch.fresh(f"{name}.way"), z) for z in ends]
    sketch.set_part(name, Support(node, tuple(line)))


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
