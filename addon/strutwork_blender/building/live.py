"""Keeps every building in step with what it rests on.

A change is followed at once, with the sections that the roofs had. When the changes stop, a timer
sizes them again, a slice at a time. All of it derives from the records, so it needs no undo step.
Without a window there are no timers, and a change is sized at once.
"""

from __future__ import annotations

import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

import bpy

from strutwork import InputError
from strutwork.progress import Steps, finish, within

from .. import modal
from ..viewport.overlay import redraw, redraw_sidebars
from . import meshes
from . import model as models
from .model import Model
from .solving import Draft, following, sizing

if TYPE_CHECKING:
    from strutwork.building import LoadPath

#: Seconds without a change before sizing starts; of work between redraws; and to follow a change.
_QUIET, _SLICE, _FOLLOW = 0.25, 0.04, 0.15
#: So many sized results are remembered, so that an undo has its verdict at once.
_REMEMBERED = 8
#: Together these take too long to load in one redraw.
_LIBRARIES = (
    *("shapely", "scipy.sparse", "scipy.sparse.linalg", "scipy.spatial", "strutwork.walls.solids"),
    *("strutwork.formats.building.record", "strutwork.building.load_path"),
)


@dataclass(eq=False)
class State:
    """What is known of a building. Until it is `settled`, the `result` has the old sections.

    One that is only laid out has a `draft` in place of a result.
    """

    key: object
    result: LoadPath | None = None
    error: str = ""
    settled: bool = False
    since: float = 0.0
    steps: Steps[LoadPath | Draft] | None = None
    #: The last result that there was, to take sections from.
    last: LoadPath | None = None
    draft: Draft | None = None
    #: What the sizing is doing now.
    progress: str = "Reading the building"
    #: It takes too long to follow each step of a drag.
    is_slow: bool = False
    #: The `error` is that its object is scaled or tilted.
    is_distorted: bool = False

    def take(self, found: LoadPath | Draft) -> State:
        if isinstance(found, Draft):
            self.result, self.draft = None, found
        else:
            self.result, self.last, self.draft = found, found, None
        return self


_states: dict[int, State] = {}
_sized: dict[object, LoadPath | Draft] = {}
_busy: list[bool] = []


def _key(model: Model) -> object:
    return model.key, tuple(part.name for part in model.parts)


def loading() -> Steps[None]:
    """Load the solvers, one library at a time."""
    for name in _unloaded():
        yield "Loading the solvers"
        import_module(name)


def is_loading() -> bool:
    return bool(_unloaded())


def _unloaded() -> list[str]:
    return [] if bpy.app.background else [name for name in _LIBRARIES if name not in sys.modules]


def _renewed(model: Model) -> State:
    """The building's state, made anew if the model has changed."""
    key, before = _key(model), _states.get(model.root.as_pointer())
    if before is None or before.key != key:
        state = _states[model.root.as_pointer()] = State(key)
        if before is not None:
            state.last, state.is_slow = before.last, before.is_slow
        if key in _sized:
            state.take(_sized[key]).settled = True
    return _states[model.root.as_pointer()]


def _keep(model: Model, found: LoadPath | Draft) -> None:
    state = _renewed(model).take(found)
    state.settled, state.error, state.steps = True, "", None
    _sized[state.key] = found
    while len(_sized) > _REMEMBERED:
        del _sized[next(iter(_sized))]


def last_result(model: Model) -> LoadPath | None:
    state = model.root and _states.get(model.root.as_pointer())
    return state.last if state else None


def adopt(context: Any, model: Model, found: LoadPath | Draft, sized: bool = True) -> None:
    """Make this the building's result, and show it. Unless it is `sized`, that comes next."""
    if sized:
        _keep(model, found)
    elif not (state := _renewed(model)).settled:
        meshes.show(context, model, found, sized=False)
        state.take(found)
        _wake()
        return
    if meshes.is_shown(model):
        meshes.keep_in_place(context.scene, model)
    else:
        state = _renewed(model)
        meshes.show(context, model, state.result or state.draft or found, sized=True)


def _settled(context: Any, root: Any) -> Steps[State]:
    model = models.read(context, root)
    if words := models.distortion(root, context.scene):
        raise InputError(words)
    state = _renewed(model)
    if not state.settled or state.error:
        # Sizing that is under way is finished, and is not begun again.
        steps, state.steps = state.steps or sizing(model), None
        _wake()
        _keep(model, (yield from steps))
    return _renewed(model)


def settling(context: Any, obj: Any) -> Steps[None]:
    """Size the building that an object is a part of, so that `load` takes no time."""
    if (root := models.root_of(obj)) is not None:
        yield from _settled(context, root)


def load(context: Any, root: Any) -> LoadPath:
    """The building's sized result, now. It changes no object."""
    state = finish(_settled(context, root))
    if state.result is None:
        assert state.draft is not None
        raise InputError(f'"{state.draft.lacking}" is not ready. {state.draft.advice}')
    return state.result


def shown(context: Any, root: Any) -> State:
    """For a redraw: what is known so far. The rest is asked of the timer."""
    if words := models.distortion(root, context.scene):
        return State(None, error=words, settled=True, is_distorted=True)
    try:
        state = State(None) if is_loading() else _renewed(models.read(context, root))
    except InputError as error:
        return State(None, error=str(error), settled=True)
    if not state.settled:
        _wake()
    return state


def _follow(context: Any, model: Model) -> None:
    before = _states.get(model.root.as_pointer())
    state = _renewed(model)
    try:
        if state.settled:
            if found := state.result or state.draft:
                adopt(context, model, found)
        elif bpy.app.background:
            adopt(context, model, finish(sizing(model)))
        elif state is not before:
            state.since = time.monotonic()
            steps = following(model, state.last)
            if not state.is_slow and (found := within(steps, _FOLLOW, time.thread_time)):
                adopt(context, model, found, sized=False)
            else:
                state.is_slow = True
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
            if is_loading():
                _wake()
                return
            with suppress(InputError):
                model = models.read(context, root, roofs)
                if meshes.is_shown(model):
                    meshes.keep_in_place(context.scene, model)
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
    if names := _unloaded():
        import_module(names[0])
        redraw(context)
        return 0.0
    follow()
    for root, roofs in models.buildings(context.scene).items():
        try:
            model = models.read(context, root, roofs)
        except InputError:
            continue
        if (state := _renewed(model)).settled:
            continue
        if modal.running() or time.monotonic() < state.since + _QUIET:
            return 0.05
        until = time.monotonic() + _SLICE
        try:
            state.steps = state.steps or sizing(model)
            while time.monotonic() < until:
                state.progress = next(state.steps)
            redraw_sidebars(context)
            return 0.0
        except StopIteration as done:
            adopt(context, model, done.value)
            state.is_slow = False
        except InputError as error:
            state.result, state.draft, state.steps = None, None, None
            state.error, state.settled = str(error), True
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
    _sized.clear()


HOOKS = [
    (bpy.app.handlers.depsgraph_update_post, follow),
    (bpy.app.handlers.load_pre, _forget),
    (bpy.app.handlers.undo_post, _start_afresh),
    (bpy.app.handlers.redo_post, _start_afresh),
]


def stop() -> None:
    if bpy.app.timers.is_registered(_settle):
        bpy.app.timers.unregister(_settle)
    _forget()
