"""Operators that change or make a force diagram: planarize, subdivide, mark, and from a form."""

from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np
from bpy.props import EnumProperty, FloatProperty, FloatVectorProperty

from strutwork import InputError, Polygons, polyhedral
from strutwork.arrays import Floats, Ints, norm
from strutwork.errors import counted
from strutwork.progress import Steps, steps_of

from ..scene import storage
from ..scene.cells import to_mesh
from ..scene.meshes import column, editable, read_polygons, write_attribute
from ..scene.selection import in_object_mode, leave_edit_mode
from ..scene.sources import MARKS, read_marks, read_sources, world_matrix
from ..scene.units import Units, as_typed
from ..task import Action, Apply, Task
from . import goals, model, results
from .operators import CellTask, present
from .settings import FindingProperties, engine_settings, fill_in

if TYPE_CHECKING:
    from strutwork.polyhedral import ForceDiagram


def _own_faces(obj: Any) -> Polygons:
    """The faces of the object's own mesh, in the world, for an operator that will change them."""
    storage.check_writable(obj, model.version())
    storage.check_no_shape_keys(obj)
    obj.update_from_editmode()
    faces, matrix = read_polygons(obj.data), world_matrix(obj)
    if abs(np.linalg.det(matrix)) == 0:
        raise InputError(f'"{obj.name}" is scaled to nothing. Clear its scale.')
    turned = faces.points @ matrix[:3, :3].T
    return Polygons(
        turned + matrix[:3, 3],
        faces.corners,
        faces.starts,
        float(np.abs(turned).max(initial=0.0)) * 2.0**-23,
    )


def _local(obj: Any, points: Floats) -> Floats:
    matrix = world_matrix(obj)
    return (points - matrix[:3, 3]) @ np.linalg.inv(matrix[:3, :3]).T


def _diagram_in_hand(cls: Any, context: Any) -> bool:
    cls.poll_message_set("Make a force diagram the active object")
    return context.view_layer.objects.active in model.diagrams_selected(context)


class Planarize(FindingProperties, Task):
    """Move the selected meshes' vertices, little, until their faces are flat and their goals met"""

    bl_idname = "strutwork.planarize"
    bl_label = "Planarize"
    poll = classmethod(_diagram_in_hand)

    def steps(self, context: Any) -> Steps[Apply]:
        from strutwork.polyhedral.cells.finder.tolerance import welded
        from strutwork.polyhedral.solving.planarization import Change, planarize_in_steps

        depsgraph, objects = context.evaluated_depsgraph_get(), model.diagrams_selected(context)
        parts = [_own_faces(obj) for obj in objects]
        if len({obj.data for obj in objects}) < len(objects):
            raise InputError("Some of the objects share a mesh. Make them single users first.")
        firsts = np.cumsum([0, *(len(part.points) for part in parts)])
        given = Polygons.joined(parts)
        fill_in(self, context.scene.strutwork_polyhedral)
        faces, numbers = welded(given, as_typed(self.merge_distance) or None)
        wanted = []
        for obj, first, last in zip(objects, firsts, firsts[1:], strict=False):
            matrix, held = (
                world_matrix(obj),
                goals.renumbered(goals.read_elements(obj), numbers[first:last]),
            )
            held = [
                goals.Elements(
                    e.layer, e.domain, e.items, e.anchors @ matrix[:3, :3].T + matrix[:3, 3]
                )
                for e in held
            ]
            wanted += goals.engine_goals(obj, held, faces.points, np.eye(4), depsgraph)
        flat = yield from planarize_in_steps(faces, wanted)
        words = f"Vertices moved by up to {norm(flat.faces.points - faces.points).max():.3g}."
        with suppress(InputError):
            marks = np.concatenate([read_marks(obj.data) for obj in objects])
            force = polyhedral.find_cells(faces)
            if len(marks) == len(faces):
                force = force.marked(marks)
            form = model.form_in_hand(context)
            words = str(
                Change.between(
                    force,
                    force.reshaped(
                        flat.faces.points[goals.nearest_numbers(force.points, faces.points)]
                    ),
                    same_load=form is not None and form.strutwork_polyhedral.total_load > 0,
                )
            )

        def apply(context: Any) -> None:
            points = np.where((numbers >= 0)[:, None], flat.faces.points[numbers], given.points)
            for obj, first, last in zip(objects, firsts, firsts[1:], strict=False):
                with editable(obj.data) as bm:
                    for vertex, place in zip(
                        bm.verts, _local(obj, points[first:last]), strict=True
                    ):
                        vertex.co = place
            missed = "; ".join(f"{name} misses by {far:.3g}" for name, far in flat.misses.items())
            if flat.faces.warps.max() > 1e-6 * norm(np.ptp(faces.points, axis=0)):
                missed = (
                    f"Faces are still up to {flat.faces.warps.max():.3g} out of plane. {missed}"
                )
            self.report({"WARNING"} if missed else {"INFO"}, f"{words} {missed}".strip())

        return apply


class Subdivide(Task):
    """Divide the selected cells or faces, or all in Object Mode. The resultant loads stay"""

    bl_idname = "strutwork.subdivide"
    bl_label = "Subdivide Force Diagram"
    poll = classmethod(_diagram_in_hand)

    pattern: EnumProperty(
        name="Pattern",
        description="How each is divided",
        items=[
            ("BARYCENTRIC", "Barycentric", "Join its edges to its centre"),
            ("RADIAL", "Radial", "Join its edges to a smaller copy of it"),
            (
                "PLANE",
                "By Plane",
                "Cut by the 3D cursor's XY plane, and on through the cells beside",
            ),
        ],
    )
    what: EnumProperty(
        name="Divide",
        description="Which elements are divided",
        items=[
            ("CELLS", "Cells", "Those wholly selected, or else those beside the selected faces"),
            ("FACES", "Faces", "The selected faces, and the cells beside them to match"),
        ],
    )
    ratio: FloatProperty(
        name="Ratio",
        description="The size of the radial pattern's copy",
        default=0.5,
        min=0.05,
        max=0.95,
    )
    point: FloatVectorProperty(
        name="Point", description="On the plane", subtype="TRANSLATION", options={"SKIP_SAVE"}
    )
    normal: FloatVectorProperty(
        name="Normal",
        description="Square to the plane",
        subtype="XYZ",
        default=(0, 0, 1),
        options={"SKIP_SAVE"},
    )

    def draw(self, context: Any) -> None:
        shown = {"PLANE": ("point", "normal"), "RADIAL": ("what", "ratio")}.get(
            self.pattern, ("what",)
        )
        for name in ("pattern", *shown):
            self.layout.prop(self, name)

    def steps(self, context: Any) -> Steps[Apply]:
        from strutwork.polyhedral.cells.finder.find import find_cells_in_steps

        context.view_layer.update()
        obj, cursor = context.view_layer.objects.active, context.scene.cursor.matrix
        for name, value in (("point", cursor.translation), ("normal", cursor.col[2].xyz)):
            if not self.properties.is_property_set(name):
                setattr(self, name, value)
        editing, given = obj.data.is_editmode, _own_faces(obj)
        chosen = column(obj.data.polygons, "select", bool) if editing else np.ones(len(given), bool)
        if not chosen.any():
            raise InputError("Select the faces to divide.")
        if not editing:
            leave_edit_mode(context)
        with in_object_mode(context):
            marks, held = read_marks(obj.data), goals.read_elements(obj)
        force = (yield from find_cells_in_steps(given, None)).marked(marks)
        divided = yield from self._divide(force, np.flatnonzero(force.sources @ chosen))
        yield "making the mesh"

        def apply(context: Any) -> None:
            with in_object_mode(context):
                owners = to_mesh(divided.reshaped(_local(obj, divided.points)), obj.data)
                write_attribute(obj.data, MARKS, "FACE", divided.roles[owners])
                numbers = goals.nearest_numbers(given.points, divided.points)
                goals.write_elements(obj.data, goals.renumbered(held, numbers))
            words = f"{counted(force.cell_count, 'cell')} became {divided.cell_count:,}"
            self.report({"INFO"}, words + self._left)

        return apply

    def _divide(self, force: ForceDiagram, faces: Ints) -> Steps[ForceDiagram]:
        from strutwork.polyhedral.cells.subdivision import concave_cells

        beside, self._left = np.setdiff1d(force.sides[faces], [-1]), ""
        cells = np.setdiff1d(beside, np.delete(force.sides, faces, axis=0))
        cells = cells if len(cells) else beside
        if self.pattern == "PLANE":
            return steps_of(polyhedral.cut, force, self.point[:], self.normal[:], cells)
        if self.what == "CELLS" and 0 < len(bent := concave_cells(force, cells)) < len(cells):
            cells = np.setdiff1d(cells, bent)
            self._left = f". Left whole, as not convex: {counted(len(bent), 'cell')}"
        chosen: dict[str, Any] = {"cells": cells} if self.what == "CELLS" else {"faces": faces}
        return steps_of(
            polyhedral.subdivide,
            force,
            pattern=self.pattern.lower(),
            ratio=as_typed(self.ratio),
            **chosen,
        )


class MarkFaces(Action):
    """Say whether the selected outer faces are loads, supports or ties"""

    bl_idname = "strutwork.mark_faces"
    bl_label = "Mark Faces"

    role: EnumProperty(
        name="Role",
        description="What the faces' forces are",
        items=[
            ("LOAD", "Load", "They count towards the total load", 1),
            ("SUPPORT", "Support", "They are reactions, and their nodes are supported", 2),
            ("TIE", "Tie", "They balance each other, and level members take their place", 3),
            ("AUTO", "Auto", "Those that press mostly downwards are loads", 0),
        ],
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select faces of a force diagram in Edit Mode")
        return context.mode == "EDIT_MESH" and bool(model.diagrams_selected(context))

    def act(self, context: Any) -> None:
        meshes = [
            obj.data
            for obj in model.diagrams_selected(context)
            if obj.data.is_editmode and obj.data.total_face_sel
        ]
        if not meshes:
            raise InputError("Select the faces to mark.")
        role = 0 if self.role == "AUTO" else getattr(polyhedral, self.role)
        for mesh in meshes:
            with editable(mesh) as bm:
                layer = bm.faces.layers.int.get(MARKS) or bm.faces.layers.int.new(MARKS)
                for face in (face for face in bm.faces if face.select):
                    face[layer] = role


class ForceFromForm(FindingProperties, CellTask):
    """Take the selected faces as a form diagram with open cells, and find its force diagram"""

    bl_idname = "strutwork.force_from_form"
    bl_label = "Force from Form"

    @staticmethod
    def _drawn(context: Any) -> list[Any]:
        shown = [
            obj
            for obj in context.view_layer.objects.selected
            if storage.kind_of(obj) == model.COMPANION
        ]
        return model.diagrams_selected(context) + shown

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select the faces of a form diagram")
        return bool(cls._drawn(context))

    def steps(self, context: Any) -> Steps[Apply]:
        from strutwork.polyhedral.solving.inverse import find_force_in_steps

        objects, chosen = self._drawn(context), context.scene.strutwork_polyhedral
        faces, sources = read_sources(objects, context.evaluated_depsgraph_get())
        self.note_read(faces, objects)
        fill_in(self, chosen)
        settings = engine_settings(chosen, Units.of(context.scene))
        form = yield from find_force_in_steps(
            faces, as_typed(self.merge_distance) or None, settings
        )

        def apply(context: Any) -> None:
            leave_edit_mode(context)
            diagram, obj = results.write_pair(context, form, sources)
            diagram.name, obj.name = f"{objects[0].name} Forces", f"{objects[0].name} Form"
            present(context, obj, form.force, new=True)
            self.report(
                {"INFO"} if form.solved else {"WARNING"},
                form.message or counted(len(form.nodes), "cell"),
            )

        return apply


CLASSES = Planarize, Subdivide, MarkFaces, ForceFromForm
