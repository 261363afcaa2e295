"""Keeps a sketch on its object, as its construction plan."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

import bpy
import numpy as np

from strutwork import InputError, statics
from strutwork.progress import Steps, steps_of

from .. import background
from ..analysis import model as analysis
from ..background import NotReadyError, when_ready
from ..postponing import PostponedError, is_postponable, patiently
from ..scene import storage
from ..scene.frames import write_frame
from ..scene.memo import edits, last, remembered
from ..scene.meshes import new_object, own_mesh, read_lines
from ..scene.selection import select_only
from ..scene.sources import world_matrix
from ..scene.units import as_typed
from ..viewport.plane import raised
from ..viewport.view import reveal
from . import check_parts
from .decks import describe_members
from .figure import Figure, Layout
from .recent import Recent

if TYPE_CHECKING:
    from strutwork.statics import Diagrams, Domain, Sketch
    from strutwork.statics.outline import Picture, Window

T = TypeVar("T")

KIND, VERSION = "statics.sketch", 2

_recent = Recent()


@dataclass
class Live:
    """What a tool is showing: never stored, and gone with the next change."""

    #: During a drag: the part of the diagrams that stays, and the part that moves.
    preview: tuple[Diagrams, Diagrams] | None = None
    moved: dict[str, tuple[float, float]] = field(default_factory=dict)
    hovered: str = ""
    chosen: list[str] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Shown:
    sketch: Sketch
    diagrams: Diagrams
    live: Live = field(default_factory=Live)


def is_sketch(obj: Any) -> bool:
    return storage.kind_of(obj) == KIND and obj.type == "MESH"


def shown(obj: Any, wait: bool = False) -> Shown | InputError:
    """The object's sketch, not to be changed; or why it cannot be read.

    In a window, a slow plan gives `NotReadyError` for now, unless the caller will `wait`.
    """

    def load() -> Shown | InputError:
        plan = storage.peek(obj, "plan")
        if storage.is_newer(obj, VERSION):
            return InputError(
                f'"{obj.name}" is from a newer Strutwork. Update Strutwork to open it.'
            )
        if not isinstance(plan, str):
            return InputError(f'"{obj.name}" has lost its construction plan.')
        steps, label = partial(_recent.opening, plan), f'Opening "{obj.name}"'
        try:
            if wait and is_postponable() and _recent.get(plan) is None:
                patiently(label, partial(background.awaiting, plan, label, steps))
            found = _recent.get(plan) or background.attempt(plan, None, label, steps, wait)
        except (NotReadyError, PostponedError):
            raise
        except InputError as error:
            return InputError(f'The plan of "{obj.name}" is damaged: {error}')
        background.drop(plan)
        return Shown(*found)

    try:
        return remembered(obj, "statics", storage.revision(obj), load)
    except NotReadyError as error:
        return error


def domain_of(obj: Any, found: Shown, point: str, kind: str) -> Domain | None:
    """A point's domain; None while it is being worked out."""
    steps = partial(steps_of, statics.domain, found.sketch, point, kind)
    with suppress(NotReadyError):
        return when_ready(obj, "domain", (found, point, kind), "Shading the domain", steps)
    return None


def picture_of(obj: Any, area: Domain, window: Window) -> Picture | None:
    """A domain's picture. While it is being sampled, that of the last window; or else None."""

    def steps() -> Steps[tuple[Domain, Picture]]:
        return area, (yield from steps_of(area.picture, window))

    with suppress(NotReadyError):
        when_ready(obj, "picture", (area, window), "Shading the domain", steps)
    drawn, picture = last(obj, "picture") or (None, None)
    return picture if drawn is area else None


def frame_of(obj: Any, found: Shown) -> Any:
    return remembered(obj, "frame", found, found.diagrams.frame)


def warning(obj: Any) -> tuple[str, str] | None:
    """Why the object must not be taken for a sketch in equilibrium: a word, and in full."""
    found = shown(obj)
    if isinstance(found, InputError):
        return "Not open yet" if isinstance(found, NotReadyError) else "Cannot be opened", str(
            found
        )
    frame = frame_of(obj, found)
    if frame.residual > 1e-6:
        return "Out of balance", "Rounding has unbalanced a node. Lengthen the shortest rod."

    def fits() -> bool:
        points, near = read_lines(obj.data)[0], 1e-5 * np.abs(frame.nodes).max(initial=0)
        return points.shape == frame.nodes.shape and np.allclose(points, frame.nodes, 0, near)

    if found.live.preview or remembered(obj, "fits", (found, edits(obj)), fits):
        return None
    return "Edited by hand", "The sketch is as it was, and its next change makes the mesh again."


def in_hand(context: Any, wait: bool = True) -> tuple[Any, Shown]:
    """The active object and its sketch. Only the pointer and redraws do not `wait` for it."""
    obj = context.view_layer.objects.active
    if not is_sketch(obj):
        raise InputError("Select a sketch, or start one with Bridge or Plane Sketch.")
    found = shown(obj, wait)
    if isinstance(found, InputError):
        raise InputError(str(found))
    return obj, found


def layout_of(obj: Any) -> Layout:
    chosen = obj.strutwork_statics
    x, y = map(as_typed, chosen.force_origin)
    return Layout((x, y), as_typed(chosen.force_scale), as_typed(chosen.divide))


def keep(sketch: Sketch) -> tuple[str, Diagrams]:
    """Its plan and its diagrams. It must not change after this, as an undo may bring it back."""
    plan = statics.dumps(sketch)
    return plan, _recent.keep(plan, sketch)[1]


def store(obj: Any, sketch: Sketch) -> None:
    """Save the plan, and make the mesh the rods, so that they show without the add-on too."""
    from strutwork.statics.procedures.checks import take_check_parts

    sketch = sketch.copy() if sketch.parts_by_name(statics.parts.CheckPart) else sketch
    for_check = take_check_parts(sketch)
    plan, drawn = keep(sketch)
    frame = drawn.frame()
    storage.write(obj, {"kind": KIND, "version": VERSION, "plan": plan})
    analysis.clear(obj)
    write_frame(own_mesh(obj), frame, np.zeros(0, np.int64))
    if for_check:
        check_parts.adopt(bpy.context, obj, sketch, for_check)
    if "support" in obj.data.attributes or obj.strutwork_analysis.live:
        hand_over(bpy.context, obj)
        analysis.refresh(bpy.context, obj)


def hand_over(context: Any, obj: Any) -> None:
    """For the analysis: give a sketch's mesh its supports, and hold it in its plane."""
    from strutwork.statics.procedures.supports import supported_frame

    if is_sketch(obj) and isinstance(found := shown(obj, wait=True), Shown) and not warning(obj):
        analysis.hold_in_plane(obj, supported_frame(found.sketch))
        describe_members(obj, found.sketch)


def writable(context: Any) -> Any:
    """The active sketch's object, if it may be changed now."""
    obj = in_hand(context)[0]
    storage.check_writable(obj, VERSION)
    if obj.mode != "OBJECT":
        raise InputError("Leave Edit Mode to change a sketch.")
    return obj


@contextmanager
def editing(context: Any) -> Iterator[Sketch]:
    """A copy of the active sketch, which takes its place unless an error is raised."""
    obj, sketch = writable(context), in_hand(context)[1].sketch.copy()
    with sketch.disposable():
        yield sketch
    store(obj, sketch)


def _changed(before: Sketch, change: Callable[[Sketch], T]) -> Steps[tuple[Sketch, T]]:
    sketch = before.copy()
    with sketch.disposable():
        result = yield from steps_of(change, sketch)
    yield from drawing(sketch)
    return sketch, result


def drawing(sketch: Sketch) -> Steps[None]:
    """The part of `store` that needs no object, so that a large sketch's is a step of its own."""
    yield "drawing"
    keep(sketch)
    yield "showing the result"


def changing(context: Any, change: Callable[[Sketch], T]) -> Steps[T]:
    """`editing` for a `Lengthy` operator. `change` may be `stepwise`."""
    obj = writable(context)
    sketch, result = yield from _changed(in_hand(context)[1].sketch, change)
    store(obj, sketch)
    return result


def change_patiently(context: Any, label: str, change: Callable[[Sketch], T]) -> T:
    """`editing` for any other operator, as in `patiently`. `change` may be `stepwise`."""
    obj, before = writable(context), in_hand(context)[1].sketch
    sketch, result = patiently(label, partial(_changed, before, change))
    store(obj, sketch)
    return result


def create(context: Any, name: str, sketch: Sketch, plane: str = "XZ") -> Any:
    """A sketch's object at the 3D cursor, with the force diagram clear of the form diagram."""
    obj = new_object(name, context.collection)
    obj.location = context.scene.cursor.location
    quarter, space = np.pi / 2, context.space_data
    if plane == "VIEW" and space is not None and space.type == "VIEW_3D":
        obj.rotation_euler = space.region_3d.view_rotation.to_euler()
    elif plane == "CURSOR":
        obj.rotation_euler = context.scene.cursor.matrix.to_euler()
    elif plane != "XY":
        obj.rotation_euler = quarter, 0, quarter * (plane == "YZ")
    store(obj, sketch)
    if isinstance(found := shown(obj, wait=True), Shown):
        _lay_out(obj, found.diagrams)
    select_only(context, [obj])
    return obj


def _lay_out(obj: Any, drawn: Diagrams, keep_room: bool = False) -> None:
    chosen = obj.strutwork_statics
    form, force = (drawn.xy[drawn.handles & (drawn.in_force == side)] for side in (False, True))
    if keep_room and len(form):
        form = np.vstack([form, [[-5.0, form[0, 1]], [4.5, form[0, 1]]]])
    if len(drawn.xy):
        fitted = Layout.around(form, force)
        chosen.force_origin, chosen.force_scale = fitted.origin, fitted.scale
        chosen.divide = fitted.divide


def arrange(context: Any, obj: Any) -> None:
    """Put the force diagram clear of the form, or of room for one; bring both into sight."""
    drawn = in_hand(context)[1].diagrams
    _lay_out(obj, drawn, keep_room=not len(drawn.rods))
    bring_into_sight(context, obj, drawn, closely=len(drawn.rods) > 0)


def bring_into_sight(context: Any, obj: Any, drawn: Diagrams, closely: bool) -> None:
    context.view_layer.update()
    xy, matrix = Figure(drawn, layout_of(obj)).xy[drawn.handles], world_matrix(obj)
    points = raised(xy if len(xy) else np.array([[-6.0, -4], [16, 4]])) @ matrix[:3, :3].T
    reveal(context, points + matrix[:3, 3], points + matrix[:3, 3], closely)
