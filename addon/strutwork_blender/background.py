"""Work that a redraw asks for and must not wait for. A timer does it a slice at a time.

The status bar shows its progress, Esc stops it, and a button resumes it. Without a window it is
done at once.
"""

from __future__ import annotations

import gc
import sys
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import bpy

from strutwork import InputError
from strutwork.progress import Steps, collector_paused, finish

from . import modal
from .interface import paragraph
from .keys import Keys
from .scene.memo import remembered

T = TypeVar("T")

#: Seconds of work: in one redraw, between two events, and between two steps of a drag.
PATIENCE, _SLICE, _SLICE_IN_DRAG = 0.06, 0.05, 0.008
#: Seconds between two showings of progress, as each costs a redraw.
_NEWS = 0.25


class NotReadyError(InputError):
    """No fault of the model: the work on it is still going on, or was stopped."""


@dataclass(eq=False)
class Job:
    """Unfinished work on `key`. Its `words` say how far it has got."""

    label: str
    key: object
    steps: Steps[Any]
    words: str = "starting"
    is_stopped: bool = False
    is_done: bool = False
    result: Any = None
    error: Exception | None = None

    def __str__(self) -> str:
        return f"{self.label}: {'stopped at ' * self.is_stopped}{self.words}"

    def advance(self, seconds: float) -> None:
        """At least one step, so that the first can read an object which may not outlive it."""
        until = time.monotonic() + seconds
        try:
            with collector_paused():
                self.words = next(self.steps)
                while time.monotonic() < until:
                    self.words = next(self.steps)
        except StopIteration as done:
            self.is_done, self.result = True, done.value
        except Exception as error:
            self.is_done, self.error = True, error


@dataclass
class _Clock:
    #: Seconds that redraws have worked since the timer last ran, and when progress was last shown.
    spent: float = 0.0
    told: float = 0.0
    has_status: bool = False
    may_wait: bool = True


_jobs: dict[Hashable, Job] = {}
_clock = _Clock()
_keys = Keys()


def has_window() -> bool:
    return not bpy.app.background


def from_script() -> bool:
    """Whether a script is at work, and may read the result before any timer can run.

    It may run anywhere: in an editor, a timer, a handler or another add-on. The context does not
    tell, but Blender calls this add-on directly, so any other code at the stack's root is a script.
    """
    frame = sys._getframe()
    while frame.f_back is not None:
        frame = frame.f_back
    ours = str(frame.f_globals.get("__name__")).startswith(__name__.rpartition(".")[0])
    return bpy.app.background or not ours


@contextmanager
def without_waiting() -> Iterator[None]:
    """For a redraw that runs code which it shares with operators: not even that will `wait`."""
    before, _clock.may_wait = _clock.may_wait, False
    try:
        yield
    finally:
        _clock.may_wait = before


def attempt(
    slot: Hashable, key: object, label: str, steps: Callable[[], Steps[T]], wait: bool = False
) -> T:
    """The result of `steps`. Unless that comes soon or the caller will `wait`, this raises
    `NotReadyError` and they go on: ask again at the next redraw.

    A slot has one job, which gives way to one with another `key`.
    """
    job = _jobs.get(slot)
    is_new = job is None or job.key != key
    if job is None or is_new:
        drop(slot)
        job = _jobs[slot] = Job(label, key, steps())
    if (wait and _clock.may_wait) or not has_window():
        if not job.is_done:
            del _jobs[slot]
            return finish(job.steps)
    elif is_new:
        # However many models a redraw finds, they share its patience.
        start = time.monotonic()
        job.advance(PATIENCE - _clock.spent)
        _clock.spent += time.monotonic() - start
        _wake()
    if not job.is_done:
        raise NotReadyError(f"{job}.")
    del _jobs[slot]
    if job.error is not None:
        raise job.error
    return job.result


def awaiting(slot: Hashable, label: str, steps: Callable[[], Steps[Any]]) -> Steps[None]:
    """The rest of a slot's job, as an operator's steps. `attempt` with no key then has its result.

    If these are cancelled the job is left stopped, so that it can be resumed.
    """
    job = _jobs.setdefault(slot, Job(label, None, steps()))
    job.is_stopped = False
    try:
        while not job.is_done:
            job.advance(_SLICE_IN_DRAG)
            yield job.words
    finally:
        job.is_stopped = not job.is_done


def when_ready(
    obj: Any, slot: str, key: object, label: str, steps: Callable[[], Steps[T]], wait: bool = False
) -> T:
    """`attempt`, with its result `remembered` for an object."""
    place = obj.as_pointer(), slot
    result = remembered(obj, slot, key, lambda: attempt(place, key, label, steps, wait))
    drop(place)
    return result


def drop(slot: Hashable) -> None:
    """Cancel the slot's job, if it has one."""
    if job := _jobs.pop(slot, None):
        job.steps.close()


def unfinished(stopped: bool) -> list[Job]:
    return [job for job in _jobs.values() if not job.is_done and job.is_stopped == stopped]


def _wake() -> None:
    if not bpy.app.timers.is_registered(tick):
        bpy.app.timers.register(tick, persistent=True)


def tick() -> float | None:
    """A slice of the newest job."""
    _clock.spent, running = 0.0, unfinished(stopped=False)
    if running:
        running[-1].advance(_SLICE_IN_DRAG if modal.running() else _SLICE)
        if running[-1].is_done or time.monotonic() > _clock.told + _NEWS:
            _tell(in_full=running[-1].is_done)
    elif _clock.has_status:
        _tell(in_full=False)
    if not unfinished(stopped=False):
        gc.unfreeze()
        return _NEWS if _clock.has_status else None
    # One search of a large model for garbage takes longer than a slice, so it is put off.
    gc.freeze()
    return 0.001


def _tell(in_full: bool) -> None:
    """Show the progress in the sidebars and the status bar; `in_full`, the viewports too."""
    running, _clock.told = unfinished(stopped=False), time.monotonic()
    # A tool that has the pointer has the status bar too.
    is_ours = not modal.running() and bool(running or _clock.has_status)
    for window in bpy.context.window_manager.windows:
        if is_ours:
            with bpy.context.temp_override(window=window):
                text = f"{running[-1]}.    Esc: stop" if running else None
                window.workspace.status_text_set(text)
        for area in window.screen.areas:
            for region in area.regions if area.type == "VIEW_3D" else ():
                if in_full or region.type == "UI":
                    region.tag_redraw()
    if is_ours:
        _clock.has_status = bool(running)


class Stop(bpy.types.Operator):
    """Stop the work that is going on in the background. What is done so far is kept"""

    bl_idname = "strutwork.stop_work"
    bl_label = "Stop"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(unfinished(stopped=False))

    def execute(self, context: Any) -> set[str]:
        for job in unfinished(stopped=False):
            job.is_stopped = True
        _tell(in_full=True)
        return {"FINISHED"}


class Resume(bpy.types.Operator):
    """Go on from where the work was stopped"""

    bl_idname = "strutwork.resume_work"
    bl_label = "Resume"
    bl_options = {"INTERNAL"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return bool(unfinished(stopped=True))

    def execute(self, context: Any) -> set[str]:
        for job in unfinished(stopped=True):
            job.is_stopped = False
        _wake()
        _tell(in_full=True)
        return {"FINISHED"}


def draw(context: Any, layout: Any) -> None:
    """For a panel: the newest unfinished job, with its button."""
    for job in (unfinished(stopped=False) or unfinished(stopped=True))[-1:]:
        box = layout.box()
        paragraph(context, box, f"{job}.")
        button = Resume if job.is_stopped else Stop
        box.operator(button.bl_idname, icon="PLAY" if job.is_stopped else "PAUSE")


@bpy.app.handlers.persistent
def _drop_all(*_: Any) -> None:
    for slot in list(_jobs):
        drop(slot)


def register() -> None:
    for operator in (Stop, Resume):
        bpy.utils.register_class(operator)
    bpy.app.handlers.load_pre.append(_drop_all)
    # While nothing runs the operator's poll fails, so Esc is left to whatever else wants it.
    _keys.bind("Window", Stop.bl_idname, {"type": "ESC"})


def unregister() -> None:
    _drop_all()
    if bpy.app.timers.is_registered(tick):
        tick()
        bpy.app.timers.unregister(tick)
    _keys.clear()
    bpy.app.handlers.load_pre.remove(_drop_all)
    for operator in (Resume, Stop):
        bpy.utils.unregister_class(operator)
