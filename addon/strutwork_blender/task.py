"""The base of operators that call the engine: errors become reports, long work can be cancelled."""

from __future__ import annotations

import io
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import partial
from typing import Any

import bpy

from strutwork import InputError
from strutwork.progress import Steps, finish, running_aside, within

from . import postponing, slow_redo
from .modal import Modal
from .postponing import PostponedError, postponable

#: Changes the scene. It runs only after all the steps, so cancelled work leaves no trace.
Apply = Callable[[Any], None]

#: Seconds of work before the window gets its turn: at first, and then between events.
PATIENCE, _SLICE = 0.1, 0.05
#: The same in the redo panel, where the old result would otherwise vanish meanwhile.
_REDO = 0.18
#: The work that `Wait` is about to take up, and what then runs its operator again.
_postponed: list[tuple[PostponedError, Callable[[Any], object]]] = []


def call(name: str, /, *how: str | bool, **properties: Any) -> None:
    """Run another of our operators, by its `bl_idname`. Its refusal is raised as an `InputError`.

    `how` is as for `bpy.ops`: "EXEC_DEFAULT" or "INVOKE_DEFAULT", and True for an undo step.
    """
    try:
        getattr(bpy.ops.strutwork, name.rpartition(".")[2])(*how, **properties)
    except RuntimeError as error:
        if "Traceback" in str(error):
            raise
        raise InputError(str(error).removeprefix("Error: ").strip()) from None


def relay(caller: Any, name: str, /, *how: str | bool, **properties: Any) -> bool:
    """`call`, with its reports made by the operator that calls. Returns whether it went well."""
    # Blender shows no report of an operator that Python runs. It only prints them.
    printed, translated = io.StringIO(), bpy.app.translations.pgettext_tip
    kinds = {
        word: each.upper() for each in ("Info", "Warning") for word in (each, translated(each))
    }
    try:
        with redirect_stdout(printed):
            call(name, *how, **properties)
    except InputError as error:
        caller.report({"ERROR"}, str(error))
        return False
    finally:
        for line in printed.getvalue().splitlines():
            kind, _, words = line.partition(": ")
            if kind in kinds:
                caller.report({kinds[kind]}, words)
            else:
                print(line)
    return True


def refuse(operator: Any, context: Any, error: InputError, how: str = "EXEC_DEFAULT") -> set[str]:
    """Report the error; or if the work is only long, wait for it and run the operator again."""
    if not isinstance(error, PostponedError):
        operator.report({"ERROR"}, str(error))
    elif slow_redo.can_wait(operator, context):
        slow_redo.put_off(operator, context)
        return {"FINISHED"}
    else:
        name, values = type(operator).bl_idname, slow_redo.values_of(operator)
        _postponed[:] = [(error, lambda waiting: relay(waiting, name, how, True, **values))]
        call(Wait.bl_idname, "INVOKE_DEFAULT")
    return {"CANCELLED"}


def _may_wait(operator: Any, context: Any) -> bool:
    return not operator.options.is_repeat or slow_redo.can_wait(operator, context)


def _in_second_python(words: str, work: partial[Any]) -> Steps[Any]:
    from strutwork.batch.apart import apart

    return apart(words, work)


class Action(bpy.types.Operator):
    """A quick operator. A subclass gives `act`, which must change nothing before it refuses."""

    bl_options = {"REGISTER", "UNDO"}

    def act(self, context: Any) -> None:
        raise NotImplementedError

    def execute(self, context: Any) -> set[str]:
        try:
            # Blender does not poll again after a file browser, and the scene may have changed.
            if hasattr(self, "poll") and not self.poll(context):
                raise InputError(f"{self.bl_label} has lost its object. Select it, and try again.")
            with postponable(_may_wait(self, context)):
                self.act(context)
        except InputError as error:
            return refuse(self, context, error)
        return {"FINISHED"}


class Task(Modal):
    """A subclass gives `steps`. A script's call runs them through; a click shows their progress."""

    bl_options = {"REGISTER", "UNDO"}

    def steps(self, context: Any) -> Steps[Apply]:
        """Read the scene before the first yield, and return what writes the result."""
        raise NotImplementedError

    def show_fault(self, context: Any, error: InputError) -> None:
        """Point the user to the elements at fault."""

    def execute(self, context: Any) -> set[str]:
        if slow_redo.is_resuming():
            return self.start(context, self.steps(context))
        try:
            if slow_redo.can_wait(self, context):
                with running_aside(_in_second_python), postponable():
                    apply = within(self.steps(context), _REDO)
            else:
                with postponable(_may_wait(self, context)):
                    apply = finish(self.steps(context))
            if apply is None:
                slow_redo.put_off(self, context)
            else:
                apply(context)
        except InputError as error:
            return self._refuse(context, error)
        return {"FINISHED"}

    def invoke(self, context: Any, event: Any) -> set[str]:
        if bpy.app.background:
            return self.execute(context)
        return self.start(context, self.steps(context), PATIENCE)

    def start(self, context: Any, steps: Steps[Apply], patience: float = 0.0) -> set[str]:
        """Work for `patience` seconds, and then go on between the window's events."""
        self._steps, self._status = steps, f"{self._called()}.    Esc: cancel"
        self._is_redo = slow_redo.is_resuming()
        outcome = self._advance(context, patience) if patience else {"RUNNING_MODAL"}
        if outcome == {"RUNNING_MODAL"}:
            self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
            context.window.cursor_modal_set("WAIT")
            self.take_over(context, self._status)
        return outcome

    def on_event(self, context: Any, event: Any) -> set[str]:
        if event.type in ("ESC", "RIGHTMOUSE") and event.value == "PRESS":
            self.report({"INFO"}, f"{self._called()} was cancelled")
            return {"CANCELLED"}
        if self._is_redo and (event.type == "MOUSEMOVE" or event.value == "RELEASE"):
            # A slider of the redo panel may still be held. Its next change cancels this one.
            return {"PASS_THROUGH"}
        if event.type != "TIMER":
            # Any other event could change the objects that were read.
            return {"RUNNING_MODAL"}
        outcome = self._advance(context, _SLICE)
        if outcome == {"RUNNING_MODAL"}:
            context.workspace.status_text_set(self._status)
        return outcome

    def restore(self, context: Any) -> None:
        context.window_manager.event_timer_remove(self._timer)
        self._steps.close()

    def _advance(self, context: Any, seconds: float) -> set[str]:
        until = time.monotonic() + seconds
        try:
            try:
                with running_aside(_in_second_python), postponable():
                    words = next(self._steps)
                    while time.monotonic() < until:
                        words = next(self._steps)
            except StopIteration as done:
                done.value(context)
                return {"FINISHED"}
        except PostponedError as error:
            self.cancel(context)
            return refuse(self, context, error, "INVOKE_DEFAULT")
        except InputError as error:
            return self._refuse(context, error)
        self._status = f"{self._called()}: {words}.    Esc: cancel"
        return {"RUNNING_MODAL"}

    def _called(self) -> str:
        return self.bl_label

    def _refuse(self, context: Any, error: InputError) -> set[str]:
        if not isinstance(error, PostponedError):
            self.show_fault(context, error)
        return refuse(self, context, error)


class Wait(Task):
    """Finish the long work that an operator needs, and then run that again"""

    bl_idname = "strutwork.wait"
    bl_label = "Wait"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(_postponed)

    def invoke(self, context: Any, event: Any) -> set[str]:
        error, self._again = _postponed.pop()
        # An operator may need several results, one after another.
        self._label, self._work, self._earlier = error.label, error.steps, postponing.take_results()
        return self.start(context, self.steps(context))

    def _called(self) -> str:
        return self._label

    def steps(self, context: Any) -> Steps[Apply]:
        yield from self._work
        return self._apply

    def _apply(self, context: Any) -> None:
        self.cancel(context)
        with postponing.offering(self._earlier | postponing.take_results()):
            self._again(self)


def register() -> None:
    bpy.utils.register_class(Wait)


def unregister() -> None:
    bpy.utils.unregister_class(Wait)
