"""Takes a result apart into what an IFC file is written from: walls and frames."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from ...errors import InputError
from ...frame import Analysis, Frame
from .frames import FramePart

if TYPE_CHECKING:
    from ...walls import Building


@dataclass(frozen=True, eq=False)
class Parts:
    walls: Building | None = None
    frames: list[FramePart] = field(default_factory=list)

    @property
    def faults(self) -> list[str]:
        """Why the whole is not solved."""
        found = [f"{p.name}: {p.fault}" if p.name else p.fault for p in self.frames if p.fault]
        if self.walls is not None:
            solution = self.walls.solution
            found = [solution.message] * (not solution.solved) + self.walls.faults + found
        return found


def parts_of(result: object, frame: Frame | None = None) -> Parts:
    """Of a workbench's `result`. The `frame`, if given, is its structure where it now stands."""
    frame = frame or getattr(result, "frame", result)
    if isinstance(frame, Frame):
        return Parts(frames=[FramePart(frame, result if isinstance(result, Analysis) else None)])
    from ...walls import Building

    if isinstance(result, Building):
        return Parts(result)
    raise InputError(
        f"IFC is written of a frame, an analysis or a building, not of a {type(result).__name__}."
    )
