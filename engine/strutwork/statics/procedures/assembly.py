"""The last steps that funiculars and trusses share."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ...errors import InputError
from ...progress import Steps
from ..model import FORCE
from ..motion import NoRoomError
from ..parts import Structure
from ..regions import Region
from ..sketch import Sketch
from .elements import constrained_point, draw_arrow
from .supports import direction


def rollers(sketch: Sketch, a: str, b: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The direction of each support; none for a pin."""
    ways = direction(sketch, a), direction(sketch, b)
    if all(ways):
        raise InputError("On two rollers the structure could slide. Make one a pin.")
    return ways


def split_reactions(sketch: Sketch, name: str, *lines: Region, near: complex = 0j) -> str:
    """The force point between the two reactions."""
    try:
        return constrained_point(sketch, FORCE, f"{name}.split", *lines, near=near)
    except NoRoomError:
        raise InputError(
            "The roller's reaction points at the pin, so it cannot hold. Turn it."
        ) from None


def join_rods(
    sketch: Sketch, name: str, part: Structure, rods: Sequence[tuple[str, str, str]]
) -> Steps[None]:
    """Make each rod of its two forces, mark the reactions, hide the loads, and keep the part."""
    for number, rod in enumerate(rods, 1):
        yield f"rod {number:,} of {len(rods):,}"
        sketch.join(*rod)
    for reaction in part.reactions:
        sketch.mark_force(reaction, "reaction")
        draw_arrow(sketch, reaction)
    sketch.hide(*part.loads, *(sketch.forces[force].side for force in part.loads))
    sketch.set_part(name, replace(part, rods=tuple(rod for rod, _, _ in rods)))
