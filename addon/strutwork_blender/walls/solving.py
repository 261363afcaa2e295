"""Solves an edited sketch and stores it: at once, or with progress and Esc if it is large."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import bpy

from strutwork import InputError
from strutwork.arrays import Floats
from strutwork.progress import Steps, finish

from ..task import Apply, Task
from ..viewport.overlay import redraw
from . import model

if TYPE_CHECKING:
    from strutwork.walls import Draft

#: A sketch with more joints than this takes over a tenth of a second to solve and build.
MANY_JOINTS = 150


@dataclass(frozen=True, eq=False)
class Change:
    """A draft for an object, or for a new one at `location`, and what is `picked` afterwards.

    The joint `held` stays where it is, if the constraints let it.
    """

    obj: Any
    draft: Draft
    picked: str | None = None
    held: str = ""
    location: Floats | None = None

    def steps(self) -> Steps[Apply]:
        """A conflict moves no joint."""
        from strutwork.walls import Draft

        text, before = self.draft.text(), self.draft.points
        solution = yield from model.solving(text, before)
        if self.held and solution.solved and solution.free[solution.index(self.held)]:
            yield "holding a corner"
            text = Draft(solution.dragged(self.held, before[self.held])).text()
            solution = yield from model.solving(text, before)
        building = yield from model.building_in_steps(solution)
        yield "joining the walls"
        _ = building.walls
        yield "making the mesh"

        def apply(context: Any) -> None:
            obj = model.store(context, self.obj, text, solution, building)
            if self.picked is not None:
                obj.strutwork_walls.picked = self.picked
            if self.location is not None:
                obj.location = self.location

        return apply

    def make(self, context: Any, by_hand: bool) -> bool:
        """Returns whether it is made. If not, `Solve` is at work on it, as its own undo step."""
        if not by_hand or bpy.app.background or len(self.draft.points) <= MANY_JOINTS:
            finish(self.steps())(context)
            return True
        _waiting[:] = [self]
        bpy.ops.strutwork.walls_solve("INVOKE_DEFAULT", True)
        return False


_waiting: list[Change] = []


def report_faults(operator: Any, context: Any) -> None:
    """Say what the active sketch leaves unsolved or unbuilt."""
    obj = model.in_hand(context)
    if obj is not None and not isinstance(found := model.shown(obj), InputError):
        obj.strutwork_walls.refusal = ""
        for fault in filter(None, [found.solution.message, *found.faults[:3]]):
            operator.report({"WARNING"}, fault)
    redraw(context)


class Solve(Task):
    """Finish a change to a large sketch"""

    bl_idname = "strutwork.walls_solve"
    bl_label = "Change Walls"
    bl_options = {"UNDO", "INTERNAL"}

    def invoke(self, context: Any, event: Any) -> set[str]:
        if bpy.app.background:
            return self.execute(context)
        return self.start(context, self.steps(context))

    def steps(self, context: Any) -> Steps[Apply]:
        if not _waiting:
            raise InputError("No change to a wall sketch is waiting.")
        store = yield from _waiting.pop().steps()

        def apply(context: Any) -> None:
            store(context)
            report_faults(self, context)

        return apply


CLASSES = (Solve,)
