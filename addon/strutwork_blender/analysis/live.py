"""Keeps a check in step with its model, without ever making the window wait for it.

While a model changes, a redraw shows a quick draft with the last sections. Once it rests, a timer
sizes and checks it a step at a time. A script is never left waiting on that timer: for a script,
the check is made at once.

Nothing here is the only copy of anything: an object's record and attributes are its result.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import bpy

from strutwork import InputError
from strutwork.progress import Steps, finish

from .. import modal, warm_up
from ..background import from_script
from ..scene import memo, modifiers, storage
from ..scene.pause import Pause
from ..viewport.overlay import redraw, redraw_sidebars
from . import places, reading, results
from .reading import KEY, Reading
from .results import Outcome

if TYPE_CHECKING:
    from strutwork.frame import Analysis, Frame

    from .solving import Checked

#: Larger frames are analysed only on request.
LIVE_MEMBERS = 3000
#: Seconds: of rest before a check starts, and of work before the window gets its turn.
_REST, _SLICE = 0.25, 0.03
#: Checks are remembered, for undo and for other views of them, up to so many members in all.
_KEPT_MEMBERS = 12_000
UNCHECKED = "Not yet checked"

#: Objects, by pointer, that a tool is changing just now. Their results are not drawn.
busy: set[int] = set()
#: Objects, by pointer, that a tool is dragging and that get a draft. Each has the frame that the
#: tool shows, in the object's coordinates; or None if the mesh itself shows it.
dragged: dict[int, Frame | None] = {}


@dataclass
class _Job:
    key: str
    start: float
    steps: Steps[Checked]
    words: str = ""


_known: dict[str, Checked | InputError] = {}
#: Each object's latest check, and the key of the reading that it was for.
_last: dict[int, tuple[str, Checked]] = {}
_jobs: dict[int, _Job] = {}
#: Objects whose result is to be written, and those of which only a fuller view is wanted.
_waiting: set[int] = set()
_wanted: set[int] = set()
#: Changes start no check meanwhile.
paused = Pause()


def is_live(obj: Any) -> bool:
    """Whether the object's check follows its changes."""
    small = obj.strutwork_analysis.live and 0 < len(obj.data.edges) <= LIVE_MEMBERS
    return small and not storage.is_linked(obj) and not results.is_newer(obj)


def is_followed(obj: Any) -> bool:
    """Whether it is live, and has been checked or is about to be."""
    return (KEY in obj or obj.as_pointer() in _waiting) and is_live(obj)


def _is_writable(obj: Any) -> bool:
    """Every other mode keeps a copy of the mesh, which new attributes would put out of step."""
    return obj.mode == "OBJECT" and not obj.data.is_editmode


def _remember(key: str, found: Checked | InputError) -> None:
    def size(each: Checked | InputError) -> int:
        return max(0 if isinstance(each, InputError) else len(each.problem.frame.members), 500)

    for address in _last.keys() - {each.as_pointer() for each in bpy.data.objects}:
        del _last[address]
    _known.pop(key, None)
    _known[key] = found
    while len(_known) > 1 and sum(map(size, _known.values())) > _KEPT_MEMBERS:
        del _known[next(iter(_known))]


def checking(found: Reading) -> Steps[Checked]:
    """The check of a reading, which is made only once."""
    from .solving import check

    if (known := _known.get(found.key)) is None:
        try:
            known = yield from check(found)
        except InputError as error:
            known = InputError(str(error))
    _remember(found.key, known)
    if isinstance(known, InputError):
        raise InputError(str(known))
    return known


def viewed(obj: Any, found: Reading, checked: Checked) -> Analysis:
    """The analysis with the forces that the object's settings ask for."""
    from .solving import viewed

    _last[obj.as_pointer()] = found.key, checked
    return memo.remembered(obj, "viewed", (checked, found.view), lambda: viewed(found, checked))


def in_memory(context: Any, obj: Any) -> tuple[Analysis, bool] | InputError | None:
    """The check of the object as it is now, and if its joints are rigid; None if none is known."""
    found = reading.shown(context, obj)
    if isinstance(found, InputError):
        return found
    key, last = _last.get(obj.as_pointer(), ("", None))
    known = last if key == found.key else _known.get(found.key)
    if known is None or isinstance(known, InputError):
        return known
    try:
        return viewed(obj, found, known), known.problem.rigid
    except InputError as error:
        return error


def outcome(context: Any, obj: Any) -> Outcome | None:
    """The last analysis, if there was one. This is quick enough for a redraw."""
    said = _outcome(context, obj)
    if said is not None and said.claim == "Stands" and (words := modifiers.warning(obj)):
        return replace(said, claim="", heading=words[0], message=words[1], members=(), nodes=())
    return said


def _outcome(context: Any, obj: Any) -> Outcome | None:
    said, address = results.stored(context, obj), obj.as_pointer()
    is_dragged = address in dragged and (
        dragged[address] is not None or not (said and said.current)
    )
    if not is_followed(obj) or (said is not None and said.current and not is_dragged):
        return said
    # In Edit Mode a mesh cannot be written, so its check waits in memory.
    known = None if is_dragged else in_memory(context, obj)
    if isinstance(known, InputError):
        return Outcome(False, "Not analysed", str(known))
    if known is not None:
        return memo.remembered(obj, "summary", known, lambda: results.summary(*known))
    job = _jobs.get(address)
    doing = f"{job.words}…" if job and job.words else "It is sized and checked when it rests."
    return Outcome(False, UNCHECKED, doing, cases=_cases(obj))


def _latest(obj: Any) -> Checked | None:
    return _last.get(obj.as_pointer(), ("", None))[1]


def _cases(obj: Any) -> tuple[str, ...]:
    last = _latest(obj)
    return () if last is None else tuple(each.name for each in last.analysis.combinations)


def draft(obj: Any, found: Reading | InputError) -> Analysis | None:
    """The forces of the model as it is now, unchecked; None if they cannot be found."""
    frame = dragged.get(obj.as_pointer())

    def make() -> Analysis | None:
        from . import solving

        if isinstance(found, InputError) or found.chosen.keep_forces:
            return None
        try:
            moved = found if frame is None else reading.previewed(obj, found, frame)
            last = _latest(obj)
            rigid = None if last else reading.record_of(obj).get("rigid")
            return solving.draft(moved, last, None if rigid is None else bool(rigid))
        except InputError:
            return None

    key = found if isinstance(found, InputError) else (found.key, found.view)
    return memo.remembered(obj, "draft", (key, frame), make)


def drag(obj: Any, frame: Frame | None = None) -> None:
    """A tool shows this `frame` in place of the object's own, until `release`."""
    dragged[obj.as_pointer()] = frame


def release() -> None:
    dragged.clear()


def refresh(context: Any, obj: Any) -> None:
    """Analyse again if the object is live and small. A refusal is kept for the panel."""
    if paused.active:
        return
    if not obj.data.is_editmode:
        places.settle(obj)
    if not is_live(obj):
        return
    if not from_script():
        _waiting.add(obj.as_pointer())
        _wake()
    elif _is_writable(obj):
        write_now(context, obj)


def want(obj: Any) -> None:
    """Have a stored result worked out again, for what its attributes do not hold."""
    if not bpy.app.background and obj.as_pointer() not in _wanted:
        _wanted.add(obj.as_pointer())
        _wake()


def write_now(context: Any, obj: Any) -> None:
    """Check the object, unless that is known, and write the result or the refusal."""
    with paused():
        try:
            found = reading.read(context, obj)
            checked = finish(checking(found))
            results.write(context, obj, viewed(obj, found, checked), checked.problem.rigid)
        except InputError as error:
            results.clear(obj)
            results.store(context, obj, Outcome(True, "Not analysed", str(error)))
    _waiting.discard(obj.as_pointer())


def _wake() -> None:
    if not bpy.app.timers.is_registered(_tick):
        bpy.app.timers.register(_tick, first_interval=0.01)


def _tick() -> float | None:
    context, pending = bpy.context, _waiting | _wanted
    objects = {o.as_pointer(): o for o in context.scene.objects if o.as_pointer() in pending}
    for address in pending:
        obj = objects.get(address)
        if obj is None or obj.type != "MESH" or not (address in _wanted or is_live(obj)):
            _drop(address)
        elif not modal.running() and _advance(context, obj):
            _drop(address)
            redraw(context)
    return 0.01 if _waiting or _wanted else None


def _drop(address: int) -> None:
    _jobs.pop(address, None)
    _waiting.discard(address)
    _wanted.discard(address)


def _advance(context: Any, obj: Any) -> bool:
    """Work on the object's check for a moment. Returns whether nothing is left to do."""
    found, address, now = reading.shown(context, obj), obj.as_pointer(), time.monotonic()
    said = results.stored(context, obj)
    is_written = said is not None and said.current
    if is_written and address not in _wanted:
        return True
    if isinstance(found, Reading) and found.key not in _known:
        job = _jobs.get(address)
        if job is None or job.key != found.key:
            job = _jobs[address] = _Job(found.key, now + _REST, checking(found))
        if now < job.start:
            return False
        try:
            while time.monotonic() < now + _SLICE:
                job.words = next(job.steps)
        except (StopIteration, InputError):
            pass
        else:
            redraw_sidebars(context)
            return False
    if address in _waiting and not is_written and _is_writable(obj):
        write_now(context, obj)
    in_memory(context, obj)
    return True


@bpy.app.handlers.persistent
def _follow(scene: Any, depsgraph: Any) -> None:
    """Notice a live model that was moved or edited by hand, or by a workbench."""
    context = bpy.context
    if paused.active or depsgraph.mode != "VIEWPORT" or scene != context.scene:
        return
    changed = [
        update.id.original
        for update in depsgraph.updates
        if isinstance(update.id, bpy.types.Object)
        and (update.is_updated_geometry or update.is_updated_transform)
    ]
    for obj in changed:
        if obj.type == "MESH" and is_followed(obj) and obj.as_pointer() not in {*busy, *dragged}:
            said = results.stored(context, obj)
            if said is None or not said.current:
                refresh(context, obj)


@bpy.app.handlers.persistent
def _forget(*_: Any) -> None:
    for each in (_known, _last, _jobs, _waiting, _wanted, dragged):
        each.clear()


@bpy.app.handlers.persistent
def _resume(*_: Any) -> None:
    """An undo step, or a file, may be from between a change and its check."""
    if not bpy.app.background:
        for obj in bpy.context.scene.objects:
            if obj.type == "MESH" and is_live(obj):
                said = results.stored(bpy.context, obj)
                if said is None or not said.current:
                    _waiting.add(obj.as_pointer())
                    _wake()


@bpy.app.handlers.persistent
def _prepare(*_: Any) -> None:
    """Load with a file what its checked frames' first redraw would wait for."""
    has_frame = any(KEY in obj or places.KEY in obj for obj in bpy.data.objects)
    if has_frame and not bpy.app.background:
        warm_up.load_solver()


_on = bpy.app.handlers
HOOKS = [
    (_on.depsgraph_update_post, _follow),
    (_on.load_pre, _forget),
    (_on.load_post, _prepare),
    *((each, _resume) for each in (_on.undo_post, _on.redo_post, _on.load_post)),
]


def stop() -> None:
    if bpy.app.timers.is_registered(_tick):
        bpy.app.timers.unregister(_tick)
    _forget()
