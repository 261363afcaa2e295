"""The faces of a force diagram that was made to a brief, with what faces alone cannot say."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats, Ints, incidence, offsets
from ...errors import InputError, require_positive
from ...polygons import Polygons
from ...progress import Steps
from ..cells.finder.find import find_cells_in_steps
from ..cells.finder.repairs import Repairs
from ..cells.force import Briefed, ForceDiagram
from ..solving.goals import Position

#: The most that a height may differ from a width, either way.
_SLENDEREST = 50


@dataclass(frozen=True, eq=False, kw_only=True)
class Starter(Briefed):
    """Faces whose areas are forces in kN. `find_cells` gives them marked, and with their goals.

    `nodes` are the (n, 3) places of the form that meets the brief, and the goals fix the `held`
    ones. `notes` say what was made, and what it needs in order to stand.
    """

    nodes: Floats
    held: Ints
    notes: tuple[str, ...] = ()

    @classmethod
    def of(cls, force: ForceDiagram, nodes: Floats, held: Ints, notes: Sequence[str]) -> Starter:
        """From marked cells. Face f of the result is their face f."""
        faces, every = force.polygons, np.arange(len(force.sides))
        force = force.reshaped(faces.points, incidence(every, every, (len(every), len(every))))
        force.repairs = Repairs(force.repairs.merge_distance, 0.0)
        if len(held):
            force.goals = (Position(held, nodes[held], name="The brief's size"),)
        return cls(
            *(faces.points, faces.corners, faces.starts),
            force=force,
            nodes=nodes,
            held=held,
            notes=tuple(notes),
        )

    def drawn_at(self, force_scale: float) -> Starter:
        """The same forces, where a unit of area stands for `force_scale` of them."""
        force = self.force.reshaped(self.points / force_scale**0.5)
        force.noise /= force_scale**0.5
        return self.of(force, self.nodes, self.held, self.notes)


def soup_of(faces: Sequence[Floats]) -> Polygons:
    """Faces, each given as its (k, 3) corners."""
    starts = offsets(np.array([len(face) for face in faces]))
    return Polygons(np.concatenate(faces), np.arange(starts[-1]), starts)


def stretched_cells(faces: Sequence[Floats], stretch: Floats, load: float) -> Steps[ForceDiagram]:
    """The cells whose form is that of `faces`, stretched along the axes, and carries `load`."""
    force = yield from find_cells_in_steps(soup_of(faces), 1e-8)
    points = force.points / stretch
    rising = force.reshaped(points).polygons.vector_areas[force.member_count :, 2]
    scale = (load / rising[rising > 0].sum()) ** 0.5
    sized = force.reshaped(points * scale)
    sized.noise *= scale / stretch.min()
    return sized


def check_sizes(noun: str, widths: dict[str, float], height: float, plan_load: float) -> None:
    """Refuse sizes that are not numbers above zero, or are out of all proportion."""
    for name, value in (*widths.items(), ("height", height), ("load per area", plan_load)):
        require_positive(f"{noun}'s {name}", value)
        if not 1e-6 <= value <= 1e9:
            raise InputError(f"The {noun}'s {name} must be from 1e-6 to 1e9, not {value:g}.")
    for name, width in widths.items():
        if not 1 / _SLENDEREST <= height / width <= _SLENDEREST:
            raise InputError(
                f"The {noun}'s height ({height:g}) and {name} ({width:g}) differ more than "
                f"{_SLENDEREST} times. Give them in the same unit."
            )
