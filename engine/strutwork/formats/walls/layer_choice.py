"""Chooses the parts of a floor plan that draw its walls, and those that draw its openings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import counted
from ..drawing import Drawing
from ..drawing_layers import DOOR, OPENING, OTHER, WALL, WINDOW, role_of

_OPENINGS = DOOR, WINDOW, OPENING


@dataclass(frozen=True, eq=False)
class Choice:
    """Numbers of layers. The `walls` are `unsure` if nothing but their not being named says so."""

    walls: set[int]
    openings: set[int]
    unsure: bool = False


def choose_layers(
    drawing: Drawing, wanted: Sequence[str | int] = (), openings: Sequence[str | int] | None = None
) -> Choice:
    """The `wanted` layers, or else the likely ones. `openings` overrides the likely ones of those.

    A wanted layer that is named for doors or windows is read as such, unless no other is wanted.
    """
    shown = set(np.unique(drawing.layers).tolist()) - drawing.hidden - drawing.unprinted
    roles = {at: role_of(drawing.names[at]) for at in drawing.used_layers}
    named = {at for at, role in roles.items() if role in _OPENINGS}
    doors = named & shown if openings is None else drawing.layers_named(openings)
    if wanted:
        given = drawing.layers_named(wanted)
        walls = given - (named if openings is None else doors) or given
        return Choice(walls, (doors | given) - walls)
    shown -= doors if openings else set()
    for role in (WALL, ""):
        if walls := {at for at in shown if roles[at] == role}:
            return Choice(walls, doors, role != WALL)
    return Choice(shown, doors - shown, True)


def parts_of(drawing: Drawing, choice: Choice) -> tuple[Drawing, Drawing, list[str]]:
    """The walls' loops, the openings' loops, and a note of any blocks that are neither.

    A block that is named for a door or a window is one on any layer that is shown.
    """
    roles = np.array([*map(role_of, drawing.titles), ""])[drawing.traits["block"]]
    in_walls, unseen = (
        np.isin(drawing.layers, [*each])
        for each in (choice.walls, drawing.hidden | drawing.unprinted)
    )
    other = np.array([role_of(name) == OTHER for name in drawing.names])[drawing.layers]
    # A whole storey may be one block, of any name. Its layers then say what is what.
    named = np.array([role_of(name) == WALL for name in drawing.names])[drawing.layers]
    by_block = np.isin(roles, _OPENINGS) & (in_walls | ~(unseen | other))
    is_opening = (np.isin(drawing.layers, [*choice.openings]) | by_block) & ~drawing.traits["fill"]
    furniture = in_walls & (roles == OTHER) & ~named
    if (furniture | by_block)[in_walls].all():
        furniture = by_block = np.zeros(len(roles), bool)
        is_opening &= ~in_walls
    count = len(np.unique(drawing.traits["block"][furniture]))
    notes = [f"Left out {counted(count, 'block')} of furniture or annotation."] * bool(count)
    walls = drawing.take(np.flatnonzero(in_walls & ~by_block & ~furniture))
    return walls, drawing.take(np.flatnonzero(is_opening)), notes
