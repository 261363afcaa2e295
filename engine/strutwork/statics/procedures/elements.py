"""The small runs of native operations that the procedures are made of."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from ...errors import InputError
from ..construction import coordinates
from ..model import FORCE, FORM, Model, P
from ..motion import NoRoomError
from ..parts import Structure
from ..regions import Region, intersection
from ..shapes import XY, nearest
from ..sketch import Sketch

#: A form point's name, or the position for a new one.
PointOrPosition: TypeAlias = str | Sequence[float]


def where(model: Model, point: str) -> complex:
    return complex(*model.points[point])


def with_moved(model: Model, moved: Mapping[str, XY] | None) -> Mapping[str, XY]:
    """Every point's place, with no table copied."""
    if not moved:
        return model.points
    return ChainMap(moved if isinstance(moved, dict) else dict(moved), model.points)


def checked(spot: PointOrPosition) -> str | XY:
    return spot if isinstance(spot, str) else coordinates(spot)


def whole(number: float, what: str, least: int, most: int) -> int:
    if not (least <= number <= most and number == int(number)):
        raise InputError(f"The {what} must be a whole number from {least} to {most:,}.")
    return int(number)


def given_point(sketch: Sketch, spot: PointOrPosition, part: str, suffix: str) -> str:
    """The named form point, or a new one called `part.suffix`.

    A point that was made by hand under that very name becomes the part's own. That is
    how a plan gives a structure's end its support before the structure is built.
    """
    name = f"{part}.{suffix}"
    if not isinstance(spot, str):
        return sketch.form_point(name, spot)
    sketch.require(spot, FORM)
    if sketch.aimed(spot):
        raise InputError(f"{spot} only marks the side of a force. Use another point.")
    if spot == name and not sketch.owner(spot):
        sketch.set_owner(spot, part)
    return spot


def hidden_point(sketch: Sketch, name: str, at: complex, diagram: str = FORM) -> str:
    """A hidden point that stands for a number or a direction."""
    return sketch.add_point(diagram, name, (at.real, at.imag), hidden=True)


def constrained_point(
    sketch: Sketch,
    diagram: str,
    name: str,
    *regions: Region,
    near: complex = 0j,
    hidden: bool = False,
) -> str:
    """A new point in the regions."""
    at = nearest(sketch.shape(regions[:2]), (near.real, near.imag), sketch.tolerances[diagram])
    if at is None:
        raise NoRoomError(name)
    sketch.add_point(diagram, name, at, hidden)
    sketch.constrain(name, intersection(*regions))
    return name


def polygon_at(sketch: Sketch, node: str, legs: Sequence[tuple[str, str]]) -> None:
    """Balanced forces on a node, each a name and its head. The last head is the first tail."""
    rest = sketch.zero_force(f"{legs[0][0]}.all", node, legs[-1][1])
    for at, (name, head) in enumerate(legs[:-1]):
        after = legs[-1][0] if at == len(legs) - 2 else f"{name}.rest"
        rest = sketch.split_force(rest, head, name, after)[1]


def draw_arrow(sketch: Sketch, force: str, away_from: complex | None = None) -> None:
    """Give a loose force a short arrow, which pushes unless pulling leads `away_from` a place."""
    found, way = sketch.forces[force], complex(*sketch.vector(force))
    if abs(way) > sketch.tolerances[FORCE]:
        node = where(sketch, found.at)
        pulls = away_from is not None and ((node - away_from) / way).real > 0
        reach = (0.11 if found.is_reaction else 0.07) * sketch.size(FORM) * (1 if pulls else -1)
        side = node + reach * way / abs(way)
        sketch.place({found.side: (side.real, side.imag)})


def empty_place(model: Model, size: float) -> complex:
    """A place to the right of all that the force diagram shows, level with its top."""
    shown = [
        xy
        for name, xy in model.points.items()
        if model.diagram[name] == FORCE and name not in model.hidden
    ]
    if not shown:
        return 0j
    return complex(
        max(x for x, _ in shown) + 0.25 * max(size, model.size(FORCE)), max(y for _, y in shown)
    )


def part_of(model: Model, name: str, kind: type[P], noun: str) -> P:
    found = model.parts.get(name)
    if not isinstance(found, kind):
        raise InputError(f"There is no {noun} {str(name)[:40]}.")
    return found


def rods_of(model: Model, names: Sequence[str]) -> list[str]:
    """The named rods, with a structure standing for all of its own; with no name, every rod."""
    found: dict[str, None] = {} if names else dict.fromkeys(model.rods)
    for name in names:
        if name in model.rods:
            found[name] = None
        else:
            own = part_of(model, name, Structure, "rod or structure").rods
            found.update(dict.fromkeys(rod for rod in own if rod in model.rods))
    if not found:
        raise InputError("The sketch has no rod yet. Build a structure first.")
    return list(found)
