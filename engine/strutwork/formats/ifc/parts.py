"""Takes a result apart into what an IFC file is written from: walls and frames."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ... import building
from ...errors import InputError
from ...frame import Analysis, Frame
from .frames import FramePart

if TYPE_CHECKING:
    from ...walls import Building


@dataclass(frozen=True, eq=False)
class Parts:
    """`load_path` is the result of a building whose roofs are the `frames`."""

    walls: Building | None = None
    frames: list[FramePart] = field(default_factory=list)
    load_path: Any = None

    @property
    def faults(self) -> list[str]:
        """Why the whole is not solved."""
        if self.load_path is not None:
            return [self.load_path.verdict.message] * (not self.load_path.solved)
        found = [part.fault for part in self.frames if part.fault]
        if self.walls is not None:
            solution = self.walls.solution
            found = [solution.message] * (not solution.solved) + self.walls.faults + found
        return found


def parts_of(result: Any, frame: Frame | None = None) -> Parts:
    """Of a workbench's `result`. The `frame`, if given, is its structure where it now stands."""
    frame = frame or getattr(result, "frame", result)
    if isinstance(frame, Frame):
        analysis = result if isinstance(result, Analysis) else None
        return Parts(frames=[FramePart(frame, analysis)])
    if isinstance(result, building.LoadPath):
        frames = [
            FramePart(roof.analysis.frame, roof.analysis, name, roof.roles)
            for name, roof in result.roofs.items()
        ]
        return Parts(result.scheme.walls, frames, result)
    from ...walls import Building

    if isinstance(result, Building):
        return Parts(result)
    raise InputError(
        f"IFC is written of a frame, an analysis or a building, not of a {type(result).__name__}."
    )
