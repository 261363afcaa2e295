"""Operators that make a truss, and that make other things of one."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty

from strutwork import InputError

from ..scene.meshes import new_object, write_attribute, write_lines
from ..scene.selection import leave_edit_mode, select_only
from ..scene.units import Units, as_typed
from ..task import Action
from ..transfers import ExportAction, formats_of
from ..viewport.plane import raised
from ..viewport.view import face, reveal
from . import model
from .layout import Layout, arrange
from .lines import world_lines
from .settings import size_property


def drawings(context: Any) -> list[Any]:
    """The selected meshes and curves."""
    return [obj for obj in context.view_layer.objects.selected if obj.type in ("MESH", "CURVE")]


def present(context: Any, closely: bool = False) -> None:
    """Bring both diagrams of the active truss into view."""
    obj, found = model.in_hand(context)
    truss, points = found.solution.truss, found.solution.points
    parts = [
        truss.nodes,
        truss.tips,
        *([] if points is None else [Layout.of(obj).to_plane(points)]),
    ]
    matrix = model.plane_matrix(obj, truss)
    world = raised(np.concatenate(parts)) @ matrix[:3, :3].T + matrix[:3, 3]
    reveal(context, world, world, closely)


class _Maker(Action):
    def invoke(self, context: Any, event: Any) -> set[str]:
        outcome = self.execute(context)
        if outcome == {"FINISHED"} and context.area and context.area.type == "VIEW_3D":
            bpy.ops.wm.tool_set_by_id(name="strutwork.truss_drag")
        return outcome


class AddExample(_Maker):
    """Add a loaded truss with its force diagram, to drag and to change"""

    bl_idname = "strutwork.truss_add_example"
    bl_label = "Loaded Truss"

    panels: IntProperty(name="Panels", description="Bays in the span", default=6, min=2, max=2000)
    span: FloatProperty(name="Span (m)", description="From end to end", default=12, min=0.001)
    depth: FloatProperty(name="Depth (m)", description="At midspan", default=2.5, min=0.001)
    load: size_property("Loads (kN)", min=1e-6)

    def act(self, context: Any) -> None:
        from strutwork.truss import Plane, example

        leave_edit_mode(context)
        metres = Units.of(context.scene).metres
        span, depth = as_typed(self.span) / metres, as_typed(self.depth) / metres
        truss = example(self.panels, span, depth, as_typed(self.load))
        upright = Plane(np.array(context.scene.cursor.location), np.eye(3)[[0, 2]])
        model.create(context, "Truss", replace(truss, plane=upright))
        if not bpy.app.background:
            face(context, (0.5**0.5, 0.5**0.5, 0, 0))
        present(context, closely=True)


class FromDrawing(_Maker):
    """Make a truss with its force diagram from the selected plane meshes and curves"""

    bl_idname = "strutwork.truss_from_drawing"
    bl_label = "Make Truss"

    dangling: EnumProperty(
        name="Dangling Lines",
        description="What a line with one free end is",
        items=[
            ("FORCES", "Loads and Reactions", "Those that the truss needs to stand are reactions"),
            ("LOADS", "Loads", "All are loads; the supports are not drawn"),
            ("BARS", "Bars", "None is an external force"),
        ],
    )
    furnish: BoolProperty(
        name="Support and Load",
        description="Support the two ends and load the top, where that is not drawn",
        default=True,
    )
    load: size_property("Loads (kN)", min=1e-6)
    merge: FloatProperty(
        name="Merge Distance",
        description="Ends this near are one node. At 0 it is 1% of a typical line",
        subtype="DISTANCE",
        min=0,
        precision=4,
    )
    symbols: BoolProperty(
        name="Read Symbols",
        description="Arrows are forces, and small triangles at nodes are supports",
        default=True,
    )

    def act(self, context: Any) -> None:
        from strutwork.truss import from_lines, furnished
        from strutwork.truss.default_supports import with_usual
        from strutwork.truss.model import LOAD, REACTION

        leave_edit_mode(context)
        sources = drawings(context)
        if not sources:
            raise InputError("Select a flat mesh or curve whose lines are the bars.")
        lines = world_lines(sources, context.evaluated_depsgraph_get())
        truss = from_lines(
            *lines, self.merge or None, self.dangling != "BARS", symbols=self.symbols
        )
        if self.dangling == "LOADS":
            truss = replace(truss, roles=np.where(truss.roles == REACTION, REACTION, LOAD))
        load = as_typed(self.load)
        truss = furnished(truss, load) if self.furnish else with_usual(truss, load)
        model.create(context, f"{sources[0].name} Truss", replace(truss, notes=()))
        present(context)
        for note in truss.notes:
            self.report({"WARNING" if "misses" in note else "INFO"}, note)


class Arrange(Action):
    """Put the force diagram beside the form, at a scale that suits it"""

    bl_idname = "strutwork.truss_arrange"
    bl_label = "Arrange"

    def act(self, context: Any) -> None:
        obj, found = model.in_hand(context)
        arrange(obj, found.solution)
        present(context)


def diagram_mesh(context: Any, obj: Any, found: model.Shown) -> Any:
    """A new object of the force diagram as it is now, where the overlay shows it."""
    solution, spaces = found.solution, found.solution.spaces
    if solution.points is None:
        raise InputError(f"There is no force diagram. {solution.message}")
    made, edges = new_object(f"{obj.name} Forces", context.collection), np.sort(spaces.pairs)
    first = np.sort(np.unique(edges, axis=0, return_index=True)[1])
    first = first[edges[first, 0] != edges[first, 1]]
    points, elements = Layout.of(obj).to_plane(solution.points), spaces.elements[first]
    write_lines(made.data, solution.truss.plane.place(points), edges[first])
    write_attribute(made.data, "force", "EDGE", solution.forces[elements])
    write_attribute(made.data, "element", "EDGE", elements)
    made.matrix_world = obj.matrix_world
    return made


class DiagramMesh(Action):
    """Copy the force diagram, as it is now, to a mesh of its own"""

    bl_idname = "strutwork.truss_diagram_mesh"
    bl_label = "To Mesh"

    def act(self, context: Any) -> None:
        leave_edit_mode(context)
        select_only(context, [diagram_mesh(context, *model.in_hand(context))])


class Export(ExportAction):
    """Write both diagrams and the table of forces (.svg), or the frame (.json, .obj and others)"""

    bl_idname = "strutwork.truss_export"
    bl_label = "Export"
    bench = "truss"

    format: formats_of("truss", ".svg")

    def subject(self, context: Any) -> Any:
        return model.in_hand(context)[0]


CLASSES = AddExample, FromDrawing, Arrange, DiagramMesh, Export
