"""Find Form and its three steps, Build, Dual and Perpendicularize; and Make Solid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import FloatProperty

from strutwork import InputError, Polygons, polyhedral
from strutwork.errors import counted
from strutwork.progress import Steps, aside

from ..scene import storage
from ..scene.meshes import new_object, read_points, read_polygons, write_polygons
from ..scene.selection import leave_edit_mode, select_edges, select_only
from ..scene.sources import Source, read_sources, stamp
from ..scene.units import Units, as_typed, degrees
from ..task import Apply, Task
from ..viewport.view import reveal
from . import model, offers, results, solving
from .companions import pipe_radius
from .settings import FindingProperties, SolvingProperties, engine_settings, fill_in, remember

if TYPE_CHECKING:
    from strutwork.polyhedral import ForceDiagram


def _defaults(context: Any, target: Any) -> Any:
    return (context.scene if target is None else target).strutwork_polyhedral


def _outline(what: str) -> InputError:
    from strutwork.polyhedral.cells.finder.sheets import NoCells

    return NoCells(f"{what}, not the closed cells of a force diagram.", is_roof=True)


def present(context: Any, obj: Any, force: ForceDiagram, new: bool) -> None:
    select_only(context, [obj])
    if new and not bpy.app.background:
        reveal(context, read_points(obj.data) + obj.location, force.points)


class CellTask(Task):
    """An operator that may read faces, and selects the edges of an open cell."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select the meshes of a force diagram")
        return bool(model.diagrams_selected(context)) or model.form_in_hand(context) is not None

    def cells(
        self, context: Any, objects: Sequence[Any]
    ) -> Steps[tuple[ForceDiagram, list[Source]]]:
        faces, sources = read_sources(objects, context.evaluated_depsgraph_get())
        self.note_read(faces, objects)
        if not len(faces) and any(len(obj.data.edges) for obj in objects):
            raise _outline("These edges are an outline with no faces")
        return (yield from solving.cells_of(faces, sources, as_typed(self.merge_distance))), sources

    def note_read(self, faces: Polygons, objects: Sequence[Any]) -> None:
        self._read = faces, objects

    def invoke(self, context: Any, event: Any) -> set[str]:
        self._clicked = not bpy.app.background
        return super().invoke(context, event)

    def _refuse(self, context: Any, error: InputError) -> set[str]:
        from strutwork.polyhedral.cells.finder.sheets import NoCells

        if not isinstance(error, NoCells):
            return super()._refuse(context, error)
        if not (error.is_roof and getattr(self, "_clicked", False)):
            words = f"{error.finding} {offers.in_words()}"
            return super()._refuse(context, InputError(words, faces=error.faces, edges=error.edges))
        leave_edit_mode(context)
        offers.show(context, self._read[1])
        self.report({"WARNING"}, error.finding)
        return {"CANCELLED"}

    def show_fault(self, context: Any, error: InputError) -> None:
        if not error.edges and not error.faces:
            return
        faces, objects = self._read
        edges = np.array(error.edges) if error.edges else faces.take(np.array(error.faces)).edges
        segments = faces.points[edges]
        if (
            np.isfinite(segments).all()
            and select_edges(context, objects, segments)
            and not bpy.app.background
        ):
            bpy.ops.ed.undo_push(message="Select Edges at Fault")


class _FormTask(CellTask):
    """An operator that makes or updates a form object."""

    #: Whether it reads the diagram's objects again, and whether it solves.
    rereads, solves = True, True

    def steps(self, context: Any) -> Steps[Apply]:
        context.view_layer.update()
        target = model.form_in_hand(context)
        if target is not None:
            storage.check_writable(target, model.version())
        fill_in(self, _defaults(context, target))
        units = Units.of(context.scene)
        settings = engine_settings(self if self.solves else _defaults(context, target), units)
        sources = [] if target is None else model.sources_of(target)
        objects = model.diagrams_selected(context) or [s.object for s in sources if s.exists]
        depsgraph, change = context.evaluated_depsgraph_get(), None
        if self.rereads and objects:
            force, sources = yield from self.cells(context, objects)
        else:
            stored = model.load(target).stored
            force, change = stored.force, stored.change
        solved = yield from solving.solve(target, force, settings, depsgraph, dual=not self.solves)
        # Stored cells may already differ from the user's, and that must still be said.
        form = replace(solved.form, change=change) if change else solved.form
        yield "Counting degrees of freedom"
        freedoms = (
            "uncounted degrees" if form.freedoms is None else counted(form.freedoms, "degree")
        )

        def apply(context: Any) -> None:
            leave_edit_mode(context)
            defaults = _defaults(context, target)
            obj = results.write_form(
                context, target, replace(solved, form=form), sources, dual=not self.solves
            )
            remember(self, defaults, obj.strutwork_polyhedral)
            present(context, obj, force, new=target is None)
            if self.solves and not form.solved:
                self.report({"WARNING"}, form.message)
            else:
                members = counted(force.member_count, "member")
                self.report(
                    {"INFO"},
                    f"{members}, {freedoms} of freedom, "
                    f"largest deviation {degrees(form.deviation)}",
                )

        return apply


class FindForm(SolvingProperties, FindingProperties, _FormTask):
    """Find the compression-only structure of the selected force diagram"""

    bl_idname = "strutwork.find_form"
    bl_label = "Find Form"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return super().poll(context) or bool(offers.outlines_selected(context))

    def steps(self, context: Any) -> Steps[Apply]:
        if not model.diagrams_selected(context) and (curves := offers.outlines_selected(context)):
            form = model.form_in_hand(context)
            if form is None or not form.select_get():
                self._read = Polygons.from_lists([], []), curves
                raise _outline("A curve is an outline")
        return (yield from super().steps(context))


class Dual(FindingProperties, _FormTask):
    """Put a node in each cell and a member through each inner face, without solving"""

    bl_idname = "strutwork.dual"
    bl_label = "Dual"
    solves = False


class Perpendicularize(SolvingProperties, _FormTask):
    """Turn the form's members square to their faces, keeping the cells that it was made from"""

    bl_idname = "strutwork.perpendicularize"
    bl_label = "Perpendicularize"
    rereads = False

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a form. Dual makes one")
        return model.form_in_hand(context) is not None


class Build(FindingProperties, CellTask):
    """Find the closed cells in the selected faces, and make them a clean mesh"""

    bl_idname = "strutwork.build"
    bl_label = "Build"

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select the meshes of a force diagram")
        return bool(model.diagrams_selected(context))

    def steps(self, context: Any) -> Steps[Apply]:
        objects = model.diagrams_selected(context)
        fill_in(self, _defaults(context, model.form_in_hand(context)))
        target = next(
            (obj for obj in context.view_layer.objects if _built_from(obj, objects)), None
        )
        force, sources = yield from self.cells(context, objects)

        def apply(context: Any) -> None:
            leave_edit_mode(context)
            obj = results.write_force(context, target, force, sources)
            present(context, obj, force, new=target is None)
            found = [counted(force.cell_count, "cell"), counted(force.member_count, "inner face")]
            self.report({"INFO"}, ", ".join(found + force.repairs.phrases()))

        return apply


def _built_from(obj: Any, objects: Sequence[Any]) -> bool:
    """Whether Build made `obj` of these objects, and the user has not worked on it since."""
    if (
        storage.kind_of(obj) != model.FORCE
        or obj.type != "MESH"
        or storage.is_linked(obj)
        or obj.data.shape_keys
        or storage.is_newer(obj, model.version())
    ):
        return False
    untouched = storage.peek(obj, "stamp") == stamp(read_polygons(obj.data))
    return untouched and {source.object for source in model.sources_of(obj)} == set(objects)


class MakeSolid(Task):
    """Unite the form's pipes into one watertight mesh, for printing"""

    bl_idname = "strutwork.make_solid"
    bl_label = "Make Solid"

    radius: FloatProperty(
        name="Radius",
        description="Of the member with the largest force; at zero, that of the form's pipes",
        subtype="DISTANCE",
        min=0,
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        return model.form_in_hand(context) is not None

    def steps(self, context: Any) -> Steps[Apply]:
        from strutwork.frame import Frame

        context.view_layer.update()
        target = model.form_in_hand(context)
        found = model.load(target)
        frame, warning = found.form.structure, model.warning(context, target, found)
        radius = self.radius or pipe_radius(found.form, target.strutwork_polyhedral)
        work = partial(polyhedral.solid, Frame(frame.nodes, frame.members, frame.forces), radius)
        faces = yield from aside("uniting the pipes", work, len(frame.members) > 40)

        def apply(context: Any) -> None:
            leave_edit_mode(context)
            obj = new_object(f"{target.name} Solid", context.scene.collection)
            write_polygons(obj.data, faces)
            obj.matrix_world = target.matrix_world
            select_only(context, [obj])
            if warning:
                self.report({"WARNING"}, f"{warning[0]}. {warning[1]}")

        return apply


CLASSES = FindForm, Build, Dual, Perpendicularize, MakeSolid
