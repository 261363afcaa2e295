"""The last steps that funiculars and trusses share."""

from __future__ import annotations

from collections.abc import Iterable

from ...errors import InputError
from ..model import FORCE, Part
from ..motion import NoRoomError
from ..regions import Region
from ..sketch import Sketch
from .elements import aim, held, hide
from .supports import direction


def rollers(sketch: Sketch, a: str, b: str) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The direction of each support; none for a pin."""
    ways = direction(sketch, a), direction(sketch, b)
    if all(ways):
        raise InputError("On two rollers the structure could slide. Make one a pin.")
    return ways


def divide(sketch: Sketch, name: str, *lines: Region, near: complex = 0j) -> str:
    """The force point between the two reactions."""
    try:
        return held(sketch, FORCE, f"{name}.split", *lines, near=near)
    except NoRoomError:
        raise InputError(
            "The roller's reaction points at the pin, so it cannot hold. Turn it."
        ) from None


def finish(sketch: Sketch, name: str, part: Part, rods: Iterable[tuple[str, str, str]]) -> None:
    """Join each rod's two forces, mark the reactions, and hide the stations' forces."""
    for rod in rods:
        sketch.join(*rod)
    for end in "ab":
        sketch.mark_force(f"{name}.reaction-{end}", "reaction")
        aim(sketch, f"{name}.reaction-{end}")
    hide(sketch, *part.members, *(sketch.forces[force].side for force in part.members))
