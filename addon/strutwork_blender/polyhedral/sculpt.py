"""Parallel transformation as a drag in Edit Mode, on a form or on a force diagram."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import bmesh
import bpy
import numpy as np
from bpy.props import BoolProperty, FloatVectorProperty

from strutwork import InputError, Polygons, polyhedral
from strutwork.arrays import Floats, Ints, dot, norm, unit

from ..scene import storage
from ..scene.meshes import read_lines, read_polygons, write_points
from ..scene.selection import in_object_mode
from ..scene.sources import world_matrix
from ..scene.units import Units
from ..viewport.drag import HELD, Drag, Motion
from . import goals, model, results

if TYPE_CHECKING:
    from strutwork.polyhedral import Form


class Sculpting:
    """A prepared drag of the selection of a mesh in Edit Mode. Moves are in the world."""

    def __init__(self, obj: Any) -> None:
        from strutwork.polyhedral.cells.finder.tolerance import welded

        self.object, self.form, self.start = obj, None, read_lines(obj.data)[0]
        bm, matrix = bmesh.from_edit_mesh(obj.data), world_matrix(obj)
        handles, pins = np.flatnonzero([vertex.select for vertex in bm.verts]), goals.pins(obj)
        self.numbers: Ints
        if model.is_form(obj):
            storage.check_writable(obj, model.version())
            found = model.load(obj)
            if found.rewired or len(found.form.askew):
                raise InputError(
                    "Only a form in equilibrium can be sculpted. Press Perpendicularize first."
                )
            self.form, self.numbers = found.form, np.arange(len(self.start))
            self.drag = polyhedral.ParallelDrag.of_form(found.form, handles, pins)
        else:
            storage.check_local(obj)
            obj.update_from_editmode()
            given = read_polygons(obj.data)
            precision = float(np.abs(given.points).max(initial=0.0)) * 2.0**-23
            faces, self.numbers = welded(replace(given, precision=precision), None)
            moved, held = (np.setdiff1d(self.numbers[some], [-1]) for some in (handles, pins))
            self.drag = polyhedral.ParallelDrag.of_faces(
                Polygons(faces.points, faces.corners, faces.starts, precision), moved, held
            )
        self.middle = matrix[:3, :3] @ self.start[handles].mean(axis=0) + matrix[:3, 3]
        self._to_local = np.linalg.pinv(matrix[:3, :3])

    def share(self, move: Any) -> float:
        return self.drag.share(self._to_local @ np.array(move))

    def points(self, move: Any, flip: bool) -> Floats:
        """Where the mesh's vertices go. One that belongs to no face stays."""
        shifts = self.drag.moved(self._to_local @ np.array(move), flip) - self.drag.points
        start = self.start if self.form is None else self.form.nodes
        return start + np.where((self.numbers >= 0)[:, None], shifts[self.numbers], 0)

    def preview(self, move: Any, flip: bool) -> None:
        points = model.sculpted[self.object.name] = self.points(move, flip)
        self.show(points)

    def show(self, points: Floats) -> None:
        mesh = self.object.data
        bm = bmesh.from_edit_mesh(mesh)
        for vertex, place in zip(bm.verts, points.tolist(), strict=True):
            vertex.co = place
        if self.form is None:
            bm.normal_update()
        bmesh.update_edit_mesh(mesh, loop_triangles=self.form is None, destructive=False)


class ParallelTransform(Drag):
    """Move the selection, and let the rest follow so that every edge stays parallel"""

    bl_idname = "strutwork.parallel_transform"
    bl_label = "Parallel Transform"
    extra_keys = "F: allow flips"

    offset: FloatVectorProperty(
        name="Move",
        description="How far the selection moves",
        subtype="TRANSLATION",
        options={"SKIP_SAVE"},
    )
    flip: BoolProperty(
        name="Allow Flips",
        description="Go on where an edge reverses. On a form, that member turns to tension",
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select vertices of a form or a force diagram in Edit Mode")
        return context.mode == "EDIT_MESH"

    def begin(self, context: Any) -> None:
        self._sculpting, self._units = Sculpting(context.edit_object), Units.of(context.scene)
        self._free: Floats = np.zeros(3)

    def pivot(self) -> Floats:
        matrix = np.eye(4)
        matrix[:3, 3] = self._sculpting.middle
        return matrix

    def follow(self, motion: Motion) -> None:
        view, here, axis = motion.view, self._sculpting.middle + self._free, motion.axis
        self._free = self._free + view.drift(here, motion.end - motion.start, axis)
        self._free = self._free if axis is None else self._free * axis
        step = 0.1 / self._units.metres
        self.offset = np.round(self._free / step) * step if motion.snap else self._free

    def enter(self, number: float) -> None:
        """Along the locked axis; or the way that the pointer has gone; or X."""
        is_free = not self.lock and self._free.any()
        way = self._free if is_free else np.eye(3)["XYZ".index(self.lock)]
        self.offset = unit(way) * self._units.typed_length(number)

    def press(self, key: str) -> bool:
        if key == "F":
            self.flip = not self.flip
        return key == "F"

    def preview(self, context: Any) -> str:
        self._sculpting.preview(self.offset, self.flip)
        share = 1.0 if self.flip else self._sculpting.share(self.offset)
        words = f"Move {self._units.length(share * float(norm(np.array(self.offset))))}"
        words += "    Flips allowed" * self.flip
        return words + "    Stopped at the shortest or longest edge" * (share < 1)

    def restore(self, context: Any) -> None:
        model.sculpted.clear()
        mesh = self._sculpting.object.data
        if mesh.is_editmode:
            self._sculpting.show(self._sculpting.start)
        elif len(mesh.vertices) == len(self._sculpting.start):
            write_points(mesh, self._sculpting.start)

    def act(self, context: Any) -> None:
        obj = context.edit_object
        sculpting = Sculpting(obj)
        points = sculpting.points(self.offset, self.flip)
        if sculpting.form is None:
            sculpting.show(points)
        else:
            form = _sculpted(context, obj, sculpting.form, points)
            with in_object_mode(context):
                results.store_form(obj, form, storage.read(obj))
        if not self.flip and (share := sculpting.share(self.offset)) < 1:
            self.report(
                {"INFO"}, f"Stopped after {share:.0%} of the move, at the shortest or longest edge"
            )


def _sculpted(context: Any, obj: Any, form: Form, nodes: Floats) -> Form:
    """The form at its new nodes, with reversed members in tension and its goals measured again."""
    from strutwork.polyhedral.solving.goal_search import goal_misses

    force = form.force.signed(None)
    signs = np.where(dot(force.spans(nodes), force.directions) < 0, -1.0, 1.0)
    wanted = goals.engine_goals(
        obj, goals.read_elements(obj), nodes, world_matrix(obj), context.evaluated_depsgraph_get()
    )
    return replace(
        form,
        force=force.signed(signs),
        nodes=nodes,
        misses=goal_misses(force, form.settings, wanted, nodes),
    )


class SculptTool(bpy.types.WorkSpaceTool):
    bl_space_type = "VIEW_3D"
    bl_context_mode = "EDIT_MESH"
    bl_idname = "strutwork.sculpt"
    bl_label = "Parallel Transform"
    bl_description = "Click to select. Drag to move the selection while every edge stays parallel"
    bl_icon = "ops.transform.edge_slide"
    bl_keymap = (
        (ParallelTransform.bl_idname, {"type": "LEFTMOUSE", "value": "CLICK_DRAG", **HELD}, None),
    )
