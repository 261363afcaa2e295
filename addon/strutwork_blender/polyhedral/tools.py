"""The Inspect tool: a click lights a member and its face, and a drag resizes the form."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import FloatProperty, IntProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm

from ..interface import tool_in_hand
from ..picked import Picked
from ..scene import storage
from ..scene.meshes import StandIn, read_points, write_points
from ..scene.selection import select_only
from ..scene.sources import world_matrix
from ..scene.units import Units, as_typed
from ..viewport.drag import HELD, Drag, Motion
from ..viewport.view import View, reach
from . import model, overlay, results

if TYPE_CHECKING:
    from strutwork.polyhedral import Form

TOOL = "strutwork.inspect"
#: Pixels from a line within which a click picks it.
_REACH = 10


def under_pointer(context: Any, view: View, pixel: Floats) -> tuple[Any, int] | None:
    """The form and the face that a click there means. Clicks in one place go ever deeper."""
    chosen, in_hand = context.scene.strutwork_polyhedral, model.form_in_hand(context)
    forms = sorted(overlay.visible_forms(context), key=lambda obj: obj != in_hand)
    models = [(obj, found) for obj in forms if isinstance(found := model.shown(obj), model.Model)]
    radius = reach(_REACH)
    for obj, found in models:
        is_load = found.form.structure.external.is_load
        arrows = np.where(is_load, chosen.show_loads, chosen.show_reactions)
        drawn = np.append(
            np.arange(found.form.force.member_count), found.form.external_faces[arrows]
        )
        segments = overlay.lines_of_action(found.form)[drawn]
        hit = view.through(world_matrix(obj)).nearest_segment(segments, pixel, radius)
        if hit is not None:
            return obj, int(drawn[hit])
    for obj, found in models:
        shift, faces = model.diagram_shift(model.sources_of(obj)), found.form.force.polygons
        if shift is not None:
            tips, owners = faces.triangles
            hits = view.through(shift).triangles_under(faces.points[tips], pixel)[0]
            stack, picked = (
                list(dict.fromkeys(owners[hits].tolist())),
                obj.strutwork_polyhedral.picked,
            )
            if stack:
                return obj, stack[(stack.index(picked) + 1) % len(stack) if picked in stack else 0]
    return None


class Pick(bpy.types.Operator):
    """Light a member or a load, and its face in the force diagram"""

    bl_idname = "strutwork.pick"
    bl_label = "Pick Force"
    bl_options = {"UNDO"}

    face: IntProperty(
        name="Face",
        description="The face of the force diagram, which has its member's number; -1 for none",
        default=-1,
        min=-1,
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT"

    def invoke(self, context: Any, event: Any) -> set[str]:
        view = View.of(context)
        hit = under_pointer(context, view, view.mouse(event))
        if hit is not None:
            select_only(context, [hit[0]])
        self.face = -1 if hit is None else hit[1]
        return self.execute(context)

    def execute(self, context: Any) -> set[str]:
        target = model.form_in_hand(context)
        found = InputError("Select a form first.") if target is None else model.shown(target)
        if self.face >= 0 and (
            isinstance(found, InputError) or self.face >= len(found.form.force.sides)
        ):
            missing = f"The force diagram has no face {self.face}. Faces are numbered from 0."
            self.report({"ERROR"}, str(found) if isinstance(found, InputError) else missing)
            return {"CANCELLED"}
        for obj in filter(model.is_form, context.view_layer.objects):
            obj.strutwork_polyhedral.picked = self.face if obj == target else -1
        return {"FINISHED"}


def picked(context: Any) -> Picked | None:
    """A lit member is no thing of its own to move or to delete, and nor is its whole form meant."""
    obj = model.form_in_hand(context)
    if obj is None or obj.strutwork_polyhedral.picked < 0 or tool_in_hand(context) != TOOL:
        return None
    return Picked(
        "A member follows the force diagram. Move nodes with Parallel Transform, in Edit Mode.",
        "A member is a face of the force diagram. Delete that face there.",
        lambda: setattr(obj.strutwork_polyhedral, "picked", -1),
    )


class Resize(Drag):
    """Resize the form within its length bounds. Its forces stay the same"""

    bl_idname = "strutwork.resize_form"
    bl_label = "Resize Form"
    measures = "NUMBER"

    factor: FloatProperty(
        name="Factor",
        description="How many times longer each member becomes",
        default=1,
        min=1e-3,
        max=1e3,
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a form, in Object Mode")
        return context.mode == "OBJECT" and model.form_in_hand(context) is not None

    def begin(self, context: Any) -> None:
        self._object = model.form_in_hand(context)
        self._form = _resizable(self._object)
        self._stand_in, self._points = StandIn(self._object), read_points(self._object.data)
        self._free = 1.0

    def follow(self, motion: Motion) -> None:
        pivot = motion.view.project(world_matrix(self._object)[:3, 3])
        before, after = np.maximum(norm(np.stack([motion.start, motion.end]) - pivot), 20)
        if np.isfinite(before):
            self._free *= float(after / before)
            self.factor = max(round(self._free, 1), 0.1) if motion.snap else self._free

    def enter(self, number: float) -> None:
        self.factor = number

    def preview(self, context: Any) -> str:
        factor, lengths = _within_bounds(self._form, self.factor), self._form.lengths
        write_points(self._stand_in.mesh, self._points * factor)
        length, scale = (
            Units.of(context.scene).length,
            factor * (model.even_scale(self._object) or 1),
        )
        shortest, longest = length(lengths.min() * scale), length(lengths.max() * scale)
        return f"Factor {factor:.3f}    Members from {shortest} to {longest}"

    def restore(self, context: Any) -> None:
        self._stand_in.close()

    def act(self, context: Any) -> None:
        obj = model.form_in_hand(context)
        form = _resizable(obj)
        wanted = as_typed(self.factor)
        factor = _within_bounds(form, wanted)
        if factor != wanted:
            self.report({"INFO"}, f"The length bounds stop the form at a factor of {factor:.4g}")
        results.store_form(obj, replace(form, nodes=form.nodes * factor), storage.read(obj))


def _resizable(obj: Any) -> Form:
    storage.check_writable(obj, model.version())
    found = model.load(obj)
    if found.rewired or not found.form.force.member_count:
        raise InputError(found.message or "The form has no members to resize.")
    return found.form


def _within_bounds(form: Form, factor: float) -> float:
    """The nearest factor that takes no member further out of its bounds."""
    low, high = form.settings.min_length, form.settings.max_length
    least = min(low / max(form.lengths.min(), 1e-300), 1.0) if low else 0.0
    most = max(high / max(form.lengths.max(), 1e-300), 1.0) if high else np.inf
    return float(np.clip(factor, least, most))


class Inspect(bpy.types.WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "OBJECT"
    bl_idname = TOOL
    bl_label = "Inspect"
    bl_description = (
        "Click a member, an arrow or a face to light it in both diagrams.\n"
        "Click a face again to reach the one behind it. Drag to resize the form"
    )
    bl_icon = "ops.paint.weight_sample"
    bl_keymap = (
        (Pick.bl_idname, {"type": "LEFTMOUSE", "value": "CLICK"}, None),
        (Resize.bl_idname, {"type": "LEFTMOUSE", "value": "CLICK_DRAG", **HELD}, None),
    )


CLASSES = Pick, Resize
