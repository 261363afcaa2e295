"""Keeps every building in step with what it rests on.

A change is followed at once, with the sections that the roofs had. When the changes stop, a timer
sizes them again, a slice at a time. All of it derives from the records, so it needs no undo step.
Without a window there are no timers, and a change is sized at once.
"""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import bpy

from strutwork import InputError
from strutwork.progress import Steps, finish

from .. import modal
from ..viewport.overlay import redraw
from . import model as models
from .model import Model

if TYPE_CHECKING:
    from strutwork.building import LoadPath

#: Seconds without a change before sizing starts, and of work between redraws.
_QUIET, _SLICE = 0.25, 0.08


@dataclass(eq=False)
class State:
    """What is known of a building. Until it is `settled`, the `result` has the old sections."""

    key: object
    result: LoadPath | None = None
    error: str = ""
    settled: bool = False
    since: float = 0.0
    steps: Steps[LoadPath] | None = None
    #: The last result that there was, to take sections from.
    last: LoadPath | None = None


_states: dict[int, State] = {}
_busy: list[bool] = []


def _key(model: Model) -> object:
    return model.key, [part.name for part in model.parts]


def sizing(model: Model) -> Steps[LoadPath]:
    from strutwork.building.load_path import take_down_in_steps

    result = yield from take_down_in_steps(model.scheme())
    yield "Checking the walls"
    _ = result.verdict
    return result


def adopt(context: Any, model: Model, result: LoadPath) -> None:
    """Make this the building's sized result, and show it."""
    _states[model.root.as_pointer()] = State(_key(model), result, settled=True, last=result)
    if models.is_shown(model):
        models.keep_in_place(context.scene, model)
    else:
        models.show(context, model, result, sized=True)


def load(context: Any, root: Any) -> LoadPath:
    """The building's sized result, now. It changes no object."""
    model = models.read(context, root)
    state = _states.get(root.as_pointer())
    if state is None or state.key != _key(model) or not state.settled or state.result is None:
        result = finish(sizing(model))
        _states[root.as_pointer()] = State(_key(model), result, settled=True, last=result)
        return result
    return state.result


def shown(context: Any, root: Any) -> State:
    """For a redraw: what is known so far. The rest is asked of the timer."""
    try:
        key = _key(models.read(context, root))
    except InputError as error:
        return State(None, error=str(error), settled=True)
    state = _states.get(root.as_pointer())
    if state is None or state.key != key:
        state = _states[root.as_pointer()] = State(key, last=state.last if state else None)
    if not state.settled:
        _wake()
    return state


def _follow(context: Any, model: Model) -> None:
    from strutwork.building import take_down

    before = _states.get(model.root.as_pointer())
    if before is not None and before.key == _key(model) and (before.result or before.error):
        if before.settled and before.result is not None:
            adopt(context, model, before.result)
        return
    state = State(_key(model), since=time.monotonic(), last=before.last if before else None)
    _states[model.root.as_pointer()] = state
    try:
        if bpy.app.background:
            adopt(context, model, finish(sizing(model)))
        elif state.last is not None and {*state.last.roofs} == {p.name for p in model.parts}:
            state.result = state.last = take_down(model.scheme(), state.last, resize=False)
            models.show(context, model, state.result, sized=False)
    except InputError as error:
        state.error, state.settled = str(error), True
    _wake()


@bpy.app.handlers.persistent
def follow(*_: Any) -> None:
    """Bring the meshes of the scene's buildings up to date."""
    context = bpy.context
    if _busy or getattr(context, "scene", None) is None:
        return
    _busy.append(True)
    try:
        for root, roofs in models.buildings(context.scene).items():
            with suppress(InputError):
                model = models.read(context, root, roofs)
                if models.is_shown(model):
                    models.keep_in_place(context.scene, model)
                else:
                    _follow(context, model)
    finally:
        _busy.clear()


def _wake() -> None:
    if not (bpy.app.background or bpy.app.timers.is_registered(_settle)):
        bpy.app.timers.register(_settle, first_interval=0.05)


def _settle() -> float | None:
    """Size one building for a slice of time. Returns the seconds until the next call, if any."""
    context = bpy.context
    for root, roofs in models.buildings(context.scene).items():
        state = _states.get(root.as_pointer())
        if state is None or state.settled:
            continue
        if modal.running() or time.monotonic() < state.since + _QUIET:
            return 0.05
        until = time.monotonic() + _SLICE
        try:
            model = models.read(context, root, roofs)
            if _key(model) != state.key:
                del _states[root.as_pointer()]
                follow()
                return 0.0
            state.steps = state.steps or sizing(model)
            while time.monotonic() < until:
                next(state.steps)
            return 0.0
        except StopIteration as done:
            adopt(context, model, done.value)
        except InputError as error:
            state.result, state.error, state.settled = None, str(error), True
        redraw(context)
        return 0.0
    return None


@bpy.app.handlers.persistent
def _start_afresh(*_: Any) -> None:
    _states.clear()
    follow()


@bpy.app.handlers.persistent
def _forget(*_: Any) -> None:
    models.forget()
    _states.clear()


HOOKS = [
    (bpy.app.handlers.depsgraph_update_post, follow),
    (bpy.app.handlers.load_pre, _forget),
    (bpy.app.handlers.undo_post, _start_afresh),
    (bpy.app.handlers.redo_post, _start_afresh),
]


def stop() -> None:
    if bpy.app.timers.is_registered(_settle):
        bpy.app.timers.unregister(_settle)
    _states.clear()
