"""The base of changes to a sketch that are mostly quick, but take seconds on a large one."""

from __future__ import annotations

import time
from contextlib import closing
from typing import Any

from bpy.props import BoolProperty

from strutwork import InputError
from strutwork.progress import Steps, collector_put_off, finish, steps_of

from .. import slow_redo, task
from ..background import has_window
from ..postponing import may_postpone, postponable
from ..viewport.overlay import redraw


class Lengthy(task.Task):
    """A subclass gives `act`, which is `stepwise` and changes the scene only in its last step.

    A script's call runs it through. A user's gets a moment, and then starts again as a second
    operator with progress and Esc: the first may be a dialog's, which cannot take the events, or a
    tool's, which has them already. The redo panel's is a task's.
    """

    in_steps: BoolProperty(
        name="In Steps",
        description="Work between the window's events",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def act(self, context: Any) -> None:
        raise NotImplementedError

    def steps(self, context: Any) -> Steps[task.Apply]:
        # Blender does not poll again after a file browser, and the scene may have changed.
        if hasattr(self, "poll") and not self.poll(context):
            raise InputError(f"{self.bl_label} has lost its object. Select it, and try again.")
        with collector_put_off():
            yield from steps_of(self.act, context)
        return redraw

    def invoke(self, context: Any, event: Any) -> set[str]:
        return self.execute(context)

    def execute(self: Any, context: Any) -> set[str]:
        if not has_window() or self.options.is_repeat:
            return super().execute(context)
        if self.in_steps and not self.options.is_repeat_last:
            return self.start(context, self.steps(context))
        if self.options.is_repeat_last or not (self.options.is_invoke or may_postpone()):
            return super().execute(context)
        until = time.monotonic() + task.PATIENCE

        def watch(_: str) -> None:
            if time.monotonic() > until:
                raise TimeoutError

        try:
            with closing(self.steps(context)) as steps, postponable():
                finish(steps, watch)(context)
        except InputError as error:
            return self._refuse(context, error)
        except TimeoutError:
            values = slow_redo.values_of(self) | {"in_steps": True}
            task.call(type(self).bl_idname, "EXEC_DEFAULT", True, **values)
            return {"CANCELLED"}
        return {"FINISHED"}
