"""Reads force diagrams and forms back from their objects, and checks that they still hold."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import bmesh
import numpy as np

from strutwork import InputError
from strutwork.arrays import Floats, Ints, offsets
from strutwork.errors import counted

from ..scene import memo, storage
from ..scene.frames import read_attribute
from ..scene.meshes import read_lines
from ..scene.sources import Source, changed, load_sources, world_matrix
from ..scene.units import Units

if TYPE_CHECKING:
    from strutwork.polyhedral import ForceDiagram, Form

FORCE, FORM = "polyhedral.force", "polyhedral.form"
#: The kind of the child object that shows a form as faces, cells or pipes.
COMPANION = "polyhedral.view"
#: The vertices of the objects being dragged, by name. Reading them from Edit Mode is slow.
sculpted: dict[str, Floats] = {}


@dataclass(frozen=True, eq=False)
class Model:
    """A form object's model. The nodes are in the object's coordinates.

    The force diagram is in the world's, as they were when its `sources` were read. `stored` is
    the form as it was found; `form` has any nodes that the user has moved since.
    """

    stored: Form
    form: Form
    freedoms: int | None
    message: str
    metres: float
    rewired: bool = False


def is_form(obj: Any) -> bool:
    return obj is not None and obj.type == "MESH" and storage.kind_of(obj) == FORM


def version() -> int:
    """Of the records that are written."""
    from strutwork.formats.polyhedral.record import VERSION

    return VERSION


def sources_of(obj: Any) -> list[Source]:
    return load_sources(storage.peek(obj, "sources"))


def diagrams_selected(context: Any) -> list[Any]:
    """The selected meshes that can be faces of a force diagram, in a fixed order."""
    objects = {*context.view_layer.objects.selected, *context.objects_in_mode}
    meshes = [
        obj
        for obj in objects
        if obj.type == "MESH" and storage.kind_of(obj) not in (FORM, COMPANION)
    ]
    return sorted(meshes, key=lambda obj: obj.name_full)


def form_of(context: Any, diagram: Sequence[Any]) -> Any:
    """The form that was found from just these objects, if the scene has one that can be updated."""
    forms = [
        obj
        for obj in context.view_layer.objects
        if is_form(obj)
        and not (storage.is_linked(obj) or storage.is_newer(obj, version()))
        and {source.object for source in sources_of(obj) if source.exists} == set(diagram)
    ]
    return min(forms, key=lambda obj: (not obj.select_get(), obj.name), default=None)


def form_in_hand(context: Any) -> Any:
    """The form that the buttons act on: the selected diagram's, or else the active one."""
    diagram = diagrams_selected(context)
    if diagram:
        return form_of(context, diagram)
    objects = context.view_layer.objects
    chosen = (
        o.parent if storage.kind_of(o) == COMPANION else o
        for o in (objects.active, *objects.selected)
    )
    return next(filter(is_form, chosen), None)


def load(obj: Any) -> Model:
    """The model as the object has it now. Raises `InputError` if it is damaged or too new."""
    return _with_edits(obj, _load_stored(obj))


def shown(obj: Any) -> Model | InputError:
    """`load` for a redraw: remembered, and it returns the error in place of raising it."""

    def stored() -> Model | InputError:
        try:
            return _load_stored(obj)
        except InputError as error:
            return error

    model = memo.remembered(obj, "stored", storage.revision(obj), stored)
    if isinstance(model, InputError):
        return model
    return memo.remembered(obj, "edited", (model, memo.edits(obj)), lambda: _with_edits(obj, model))


def _load_stored(obj: Any) -> Model:
    from strutwork.formats.polyhedral.record import load_form

    return _model_of(obj, load_form(storage.read(obj)))


def note_stored(obj: Any, form: Form) -> None:
    """Spare the next redraw from reading back the form that was just stored."""
    memo.remembered(obj, "stored", storage.revision(obj), lambda: _model_of(obj, form))


def _model_of(obj: Any, form: Form) -> Model:
    freedoms, metres = storage.peek(obj, "freedoms"), storage.peek(obj, "metres")
    if storage.peek(obj, "dual") and len(form.faults):
        message = "The dual's members are not yet square to their faces. Press Perpendicularize."
    else:
        message = form.message
    counted_freedoms = freedoms if isinstance(freedoms, int) else None
    return Model(
        form, form, counted_freedoms, message, metres if isinstance(metres, float) else 1.0
    )


def _with_edits(obj: Any, model: Model) -> Model:
    stored = model.stored
    if obj.name in sculpted:
        points, edges = sculpted[obj.name], stored.force.members
    else:
        points, edges = read_lines(obj.data)
    same = len(points) == len(stored.nodes) and np.array_equal(np.sort(edges), stored.force.members)
    if not same or not np.isfinite(points).all():
        message = (
            "The mesh was changed by hand, so these forces no longer fit it. Find the form again."
        )
        return replace(model, message=message, rewired=True)
    moved = (points != stored.nodes.astype(np.float32)).any(axis=1)
    if not moved.any():
        return model
    form = replace(stored, nodes=np.where(moved[:, None], points, stored.nodes))
    if not form.solved and obj.name not in sculpted:
        form = _signed_as_shown(obj, form)
    if form.solved or model.message:
        return replace(model, form=form, message="" if form.solved else model.message)
    faults = counted(len(form.faults), "member")
    message = f"Nodes were moved by hand, putting {faults} at fault. Press Perpendicularize."
    return replace(model, form=form, message=message)


def _signed_as_shown(obj: Any, form: Form) -> Form:
    """Edit Mode's undo takes a drag's flips out of the mesh, but not out of the record."""
    if obj.data.is_editmode:
        edges = bmesh.from_edit_mesh(obj.data).edges
        layer = edges.layers.float.get("force")
        forces = None if layer is None else np.array([edge[layer] for edge in edges])
    else:
        forces = read_attribute(obj.data, "force", "EDGE")
    if forces is None:
        return form
    other = replace(form, force=form.force.signed(np.where(forces > 0, -1.0, 1.0)))
    return other if other.solved else form


def even_scale(obj: Any) -> float | None:
    """The object's scale, if it is the same in every direction; only that keeps equilibrium."""
    stretches = np.linalg.svd(np.nan_to_num(world_matrix(obj)[:3, :3]), compute_uv=False)
    return float(stretches[0]) if stretches[2] > (1 - 1e-5) * stretches[0] else None


def warning(context: Any, obj: Any, model: Model) -> tuple[str, str] | None:
    """Why the object must not be taken for a checked form: a word for the viewport, and in full."""
    sources = sources_of(obj)
    present = [source for source in sources if source.exists]
    if present and (len(present) < len(sources) or changed(present, context.view_layer.depsgraph)):
        why = "".join(f" {failure}" for failure in memo.last(obj, "live") or ())
        return "Out of date", f"The force diagram has changed.{why} Find the form again."
    if model.metres != Units.of(context.scene).metres:
        return "Out of date", "The scene's unit scale has changed. Find the form again."
    if even_scale(obj) is None:
        return "Not in equilibrium", "The object is scaled unevenly. Clear its scale."
    if model.message:
        return "Edited by hand" if model.rewired else "Not solved", model.message
    return None


def source_starts(sources: Sequence[Source]) -> Ints:
    """Where each source's faces start among the force diagram's input faces."""
    return offsets(np.array([source.faces for source in sources], np.int64))


def diagram_shift(sources: Sequence[Source]) -> Floats | None:
    """(4, 4) from the stored force diagram to where its objects are now; None if none is shown."""
    shown_ones = (source for source in sources if source.exists and source.object.visible_get())
    return next((source.shift for source in shown_ones), None)


def built_diagram(sources: Sequence[Source]) -> ForceDiagram | None:
    """The stored cells of a lone, unchanged result of Build, in the world's coordinates."""
    from strutwork.formats.polyhedral.record import load_force

    obj, matrix = sources[0].object, sources[0].matrix
    if len(sources) > 1 or storage.kind_of(obj) != FORCE:
        return None
    if (
        storage.peek(obj, "stamp") != sources[0].stamp.partition(" ")[0]
        or (matrix[:3, :3] != np.eye(3)).any()
    ):
        return None
    force = load_force(storage.read(obj))
    return force.reshaped(force.points + matrix[:3, 3])
