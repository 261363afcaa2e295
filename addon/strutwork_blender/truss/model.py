"""Keeps a truss on its object, whose mesh is its frame and may be edited by hand."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np

from strutwork import InputError, Polygons
from strutwork.arrays import Floats
from strutwork.progress import Steps

from ..analysis import model as analysis
from ..background import NotReadyError, when_ready
from ..scene import memo, storage
from ..scene.frames import remove_attributes, write_frame
from ..scene.meshes import new_object, own_mesh, write_attribute
from ..scene.selection import select_only
from ..scene.sources import world_matrix
from ..scene.supports import write_plane_supports
from ..viewport.overlay import redraw
from .layout import arrange
from .lines import NUMBERS, Drawn

if TYPE_CHECKING:
    from strutwork.truss import Holds, Solution, Truss


@dataclass(frozen=True)
class Pick:
    """A "node", an "element" or a "point" of the force diagram, by its index."""

    kind: str
    index: int


@dataclass
class Live:
    """What a tool is showing: never stored, and gone with the next change."""

    preview: Solution | None = None
    hovered: Pick | None = None
    #: (2, 2) a bar that is being drawn.
    stroke: Floats | None = None


@dataclass(eq=False)
class Shown:
    """A truss as its mesh now has it. If that was `edited` by hand, it is not stored yet."""

    solution: Solution
    edited: bool = False
    live: Live = field(default_factory=Live)
    #: Independent forces and mechanisms. They are counted at once, as that may be refused.
    counts: tuple[int, int] = field(init=False)

    def __post_init__(self) -> None:
        self.counts = self.solution.independent_forces, self.solution.mechanisms


def is_truss(obj: Any) -> bool:
    return storage.kind_of(obj).startswith("truss.") and obj.type == "MESH"


def plane_matrix(obj: Any, truss: Truss) -> Floats:
    """(4, 4) from the truss's plane to the world."""
    return world_matrix(obj) @ truss.plane.matrix


def is_distorted(obj: Any, truss: Truss) -> bool:
    """Whether the object's scale changes the truss's angles, and so belies its forces."""
    most, least = np.linalg.svd(np.nan_to_num(plane_matrix(obj, truss)[:3, :2]))[1]
    return bool(most - least > 1e-4 * most)


def _key(obj: Any) -> tuple[Drawn, object]:
    if obj.data.is_editmode:
        drawn = memo.remembered(obj, "truss mesh", memo.edits(), lambda: Drawn.of(obj.data))
    else:
        drawn = Drawn.of(obj.data)
    return drawn, (storage.revision(obj), drawn.key)


def shown(obj: Any, wait: bool = False) -> Shown | InputError:
    """The object's truss, solved; or why it cannot be.

    In a window, a large truss gives `NotReadyError` for now, unless the caller will `wait`.
    """
    drawn, key = _key(obj)

    def steps() -> Steps[Shown | InputError]:
        from strutwork.formats.truss.record import KIND, VERSION, from_record

        if storage.is_newer(obj, VERSION) or storage.kind_of(obj) != KIND:
            return InputError(
                f'"{obj.name}" is from a newer Strutwork. Update Strutwork to open it.'
            )
        try:
            stored = from_record(storage.read(obj))
            truss = drawn.applied_to(stored)
        except InputError as error:
            return error
        return (yield from _solving(truss, truss is not stored))

    try:
        return when_ready(obj, "truss", key, f'Solving "{obj.name}"', steps, wait)
    except NotReadyError as error:
        return error


def _solving(truss: Truss, edited: bool) -> Steps[Shown | InputError]:
    from strutwork.truss.solution import solving

    try:
        return Shown((yield from counted(solving(truss))), edited)
    except InputError as error:
        return error


def counted(solving: Steps[Solution]) -> Steps[Solution]:
    """The same steps, and one more for the counts that `Shown` needs."""
    solution = yield from solving
    yield "counting the mechanisms"
    return Shown(solution).solution


def in_hand(context: Any, wait: bool = True) -> tuple[Any, Shown]:
    """The active object and its truss. Only the pointer and redraws do not `wait` for it."""
    obj = context.view_layer.objects.active
    if not is_truss(obj):
        raise InputError("Select a truss, or make one from a drawing with Make Truss.")
    found = shown(obj, wait)
    if isinstance(found, InputError):
        raise InputError(str(found))
    return obj, found


def holds_of(obj: Any) -> Holds:
    from strutwork.truss import Holds

    chosen = obj.strutwork_truss
    return Holds(chosen.hold_supports, chosen.hold_deck, chosen.hold_verticals)


def store(context: Any, obj: Any, solution: Solution, tidy: bool = True) -> None:
    """Save the truss and write its frame. With `tidy`, a stray force diagram is brought back."""
    from strutwork.formats.truss.record import to_record

    if obj.data.is_editmode:
        raise InputError("Leave Edit Mode to change a truss with its tools.")
    found, frame, count = Shown(solution), solution.structure, len(solution.truss.nodes)
    storage.write(obj, to_record(solution.truss))
    mesh = own_mesh(obj)
    analysis.clear(obj)
    if solution.solved:
        write_frame(mesh, frame, solution.faults)
    else:
        write_frame(mesh, replace(frame, forces=np.zeros(len(frame.members))), solution.faults)
        remove_attributes(mesh, "reaction")
    normal = solution.truss.plane.normal
    write_plane_supports(mesh, frame.supports, normal)
    write_attribute(mesh, NUMBERS, "POINT", np.arange(1, count + 1))
    memo.remembered(obj, "truss", _key(obj)[1], lambda: found)
    # The analysis is in three dimensions, where a plane truss needs holding in its plane.
    if not np.allclose(obj.strutwork_analysis.hold_along, normal, rtol=0, atol=1e-7):
        obj.strutwork_analysis.hold_along = normal
    if tidy:
        arrange(obj, solution, always=False)
    analysis.refresh(context, obj)
    redraw(context)


def create(context: Any, name: str, truss: Truss) -> Any:
    """An object for a truss in the world. Its origin is at the truss, however far off that is."""
    from strutwork.truss import solve

    corner = truss.nodes.min(axis=0)
    origin = truss.plane.place(corner)
    location = origin.astype(np.float32)
    plane = replace(truss.plane, origin=origin - location)
    solution = Shown(solve(replace(truss, nodes=truss.nodes - corner, plane=plane))).solution
    obj = new_object(name, context.collection)
    obj.location = location
    store(context, obj, solution)
    arrange(obj, solution)
    select_only(context, [obj])
    return obj


def exact_nodes(context: Any, obj: Any) -> Polygons | None:
    """For the analysis: the nodes in double precision."""
    found = shown(obj, wait=True) if is_truss(obj) else None
    if not isinstance(found, Shown) or found.edited:
        return None
    return Polygons.from_lists(found.solution.structure.nodes, [])


@bpy.app.handlers.persistent
def follow_hand_edits(scene: Any, depsgraph: Any) -> None:
    """Bring a mesh's forces up to date once it has been edited."""
    changed = [update.id.original for update in depsgraph.updates if update.is_updated_geometry]
    for obj in changed if depsgraph.mode == "VIEWPORT" else ():
        if not (isinstance(obj, bpy.types.Object) and is_truss(obj)) or obj.data.is_editmode:
            continue
        _follow(obj)


def _follow(obj: Any) -> None:
    from strutwork.formats.truss.record import VERSION

    try:
        storage.check_writable(obj, VERSION)
    except InputError:
        return
    found, has_forces = shown(obj, wait=True), "force" in obj.data.attributes
    if isinstance(found, Shown):
        if found.edited or not has_forces:
            store(bpy.context, obj, found.solution)
    elif has_forces:
        # Forces from before an edit that cannot be solved would be wrong.
        remove_attributes(obj.data, "force", "reaction")
