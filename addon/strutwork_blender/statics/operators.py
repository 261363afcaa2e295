"""The operators that need no pointer."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.props import EnumProperty, FloatProperty, IntProperty, StringProperty

from strutwork import InputError, statics
from strutwork.progress import Steps, steps_of, stepwise

from .. import benches, task
from ..analysis import places
from ..background import NotReadyError
from ..scene.frames import write_frame
from ..scene.meshes import new_object
from ..scene.selection import select_only
from ..scene.sources import world_matrix
from ..scene.supports import write_plane_supports
from ..scene.units import Units, as_typed
from ..transfers import ExportAction, formats_of
from ..viewport.overlay import redraw
from ..viewport.view import face, reveal
from . import model
from .decks import describe_members
from .lengthy import Lengthy

_PLANES = [
    ("XZ", "Front", "Upright, facing the front view"),
    ("YZ", "Side", "Upright, facing the side view"),
    ("XY", "Ground", "Flat"),
    ("VIEW", "View", "Facing the present view"),
    ("CURSOR", "3D Cursor", "Turned as the 3D cursor is"),
]

#: The Funicular tool's options for a deck 2 m wide that weighs 3 kN/m², under a crowd of 5 kN/m².
FOOTBRIDGE = {"control": "CROWN", "deck": True, "strips": 10, "load": 6, "crowd": 10}


class Action(task.Action):
    """A change to a sketch, which only the overlay may show."""

    def execute(self, context: Any) -> set[str]:
        redraw(context)
        return super().execute(context)


class _Create(Action):
    plane: EnumProperty(name="Plane", description="The work plane", items=_PLANES)

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT"

    def create(self, context: Any, name: str, sketch: statics.Sketch) -> Any:
        return self.present(context, model.create(context, name, sketch, self.plane))

    def present(self, context: Any, obj: Any) -> Any:
        """Bring a new sketch into sight, square on, with the Move tool in hand."""
        in_view = context.area is not None and context.area.type == "VIEW_3D"
        if in_view and not bpy.app.background:
            face(context, obj.rotation_euler.to_quaternion())
            bpy.ops.wm.tool_set_by_id(name="strutwork.statics_points")
        model.bring_into_sight(context, obj, model.in_hand(context)[1].diagrams, closely=True)
        return obj


class New(_Create):
    """Add an empty sketch for plane graphic statics"""

    bl_idname = "strutwork.statics_new"
    bl_label = "Plane Sketch"

    def act(self, context: Any) -> None:
        self.create(context, "Sketch", statics.Sketch())


class NewBridge(_Create):
    """Draw a tied-arch footbridge: click one support, then click or type its span and its rise"""

    bl_idname = "strutwork.statics_new_bridge"
    bl_label = "Bridge"

    def act(self, context: Any) -> None:
        obj = model.create(context, "Bridge", statics.Sketch(), self.plane)
        metre, chosen = 1 / Units.of(context.scene).metres, obj.strutwork_statics
        chosen.divide, chosen.force_origin = 42 * metre, (50 * metre, 0)
        benches.show(context, "statics")
        if context.area is None or context.area.type != "VIEW_3D" or bpy.app.background:
            return
        face(context, obj.rotation_euler.to_quaternion())
        context.view_layer.update()
        corners = (
            world_matrix(obj)
            @ (np.array([[-2, -5, 0, 0], [38, 10, 0, 0]]) * metre + [0, 0, 0, 1]).T
        )
        reveal(context, corners.T[:, :3], corners.T[:, :3], always=True)
        bpy.ops.wm.tool_set_by_id(name="strutwork.statics_arching")
        tool = context.workspace.tools.from_space_view3d_mode(context.mode)
        options = tool.operator_properties("strutwork.statics_funicular")
        for name, value in FOOTBRIDGE.items():
            setattr(options, name, value)


class AddArch(Lengthy, _Create):
    """Add a sketch of a funicular arch. Drag its pole to shape it"""

    bl_idname = "strutwork.statics_add_arch"
    bl_label = "Funicular Arch"

    loads: IntProperty(name="Loads", description="How many loads", default=5, min=1, max=2000)
    span: FloatProperty(name="Span", description="Its width", default=8, min=1e-3, unit="LENGTH")
    total: FloatProperty(name="Total Load (kN)", description="Of all loads", default=10, min=1e-3)

    @stepwise
    def act(self, context: Any) -> Steps[None]:
        sketch = yield from steps_of(
            statics.arch, self.loads, as_typed(self.span), as_typed(self.total)
        )
        yield from model.drawing(sketch)
        self.create(context, "Arch", sketch).strutwork_statics.picked = "pole"


class AddTruss(_Create):
    """Add a sketch of a loaded truss. Drag any node, or the end of its load"""

    bl_idname = "strutwork.statics_add_truss"
    bl_label = "Pratt Truss Sketch"

    def act(self, context: Any) -> None:
        sketch = statics.loads(
            "(distributed-load deck (0 0) (12 0) (0 -60) 6) (pratt truss deck.a deck.b 6 2.4)"
        )
        self.create(context, "Truss Sketch", sketch)


class AddShed(_Create):
    """Add Maillart's shed at Chiasso, in illustrative sizes. Drag its pole or its chord"""

    bl_idname = "strutwork.statics_add_shed"
    bl_label = "Chiasso Shed"

    def act(self, context: Any) -> None:
        self.create(context, "Chiasso Shed", statics.chiasso()).strutwork_statics.picked = "chord"


class Arrange(Action):
    """Size and place the force diagram to suit the form diagram"""

    bl_idname = "strutwork.statics_arrange"
    bl_label = "Arrange Diagrams"

    def act(self, context: Any) -> None:
        model.arrange(context, model.in_hand(context)[0])


class Import(Lengthy, _Create):
    """Make a sketch from a construction plan"""

    bl_idname = "strutwork.statics_import"
    bl_label = "Import"

    filepath: StringProperty(name="File", subtype="FILE_PATH")
    filter_glob: StringProperty(default="*.lisp", options={"HIDDEN"})

    def invoke(self, context: Any, event: Any) -> set[str]:
        self.filepath = self.filepath or "sketch.lisp"
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    @stepwise
    def act(self, context: Any) -> Steps[None]:
        from strutwork.formats.files import read_text

        from .exchange import open_plan, read_plan

        path = Path(bpy.path.abspath(self.filepath))
        sketch = yield from read_plan(path, read_text(path))
        self.present(context, open_plan(context, path, sketch, self.plane))


class Export(ExportAction):
    """Write the sketch as a plan (.lisp), a drawing (.svg, .dxf) or a frame (.json, .obj, .csv)"""

    bl_idname = "strutwork.statics_export"
    bl_label = "Export"
    bench = "statics"

    format: formats_of("statics", ".lisp")

    def subject(self, context: Any) -> Any:
        """One that is not open yet is opened when it is written, with progress."""
        obj = context.view_layer.objects.active
        is_opening = model.is_sketch(obj) and isinstance(model.shown(obj), NotReadyError)
        return obj if is_opening else model.in_hand(context)[0]


class Run(Lengthy):
    """Carry out forms of a construction plan on the sketch"""

    bl_idname = "strutwork.statics_run"
    bl_label = "Run Plan Text"

    plan: StringProperty(name="Plan", description="Forms such as (move a (1 2))")

    def invoke(self, context: Any, event: Any) -> set[str]:
        return context.window_manager.invoke_props_dialog(self, width=500)

    @stepwise
    def act(self, context: Any) -> Steps[None]:
        for note in (yield from model.changing(context, partial(statics.run, text=self.plan))):
            self.report({"INFO"}, note)


class Cancel(Action):
    """Free the point from this constraint"""

    bl_idname = "strutwork.statics_cancel"
    bl_label = "Cancel Constraint"

    point: StringProperty(name="Point", description="The point to free")
    index: IntProperty(name="Constraint", description="Its place in the list, from 0", min=0)

    def act(self, context: Any) -> None:
        with model.editing(context) as sketch:
            held = sketch.constraints(self.point)
            if self.index >= len(held):
                raise InputError(f"{self.point} has no constraint {self.index}.")
            sketch.cancel_constraint(self.point, held[self.index])


class Bake(Action):
    """Copy the sketch's rods and forces to a frame mesh of their own"""

    bl_idname = "strutwork.statics_bake"
    bl_label = "Bake to Frame"

    def act(self, context: Any) -> None:
        from strutwork.statics.procedures.supports import supported_frame

        obj, found = model.in_hand(context)
        if not found.sketch.rods:
            raise InputError("The sketch has no rod yet. Join two forces first.")
        context.view_layer.update()
        axes = world_matrix(obj)[:3, :2]
        gram = axes.T @ axes
        if not np.allclose(gram, gram[0, 0] * np.eye(2), rtol=0, atol=1e-5 * gram[0, 0]):
            raise InputError(f'"{obj.name}" is stretched, which unbalances it. Scale it evenly.')
        baked = new_object(f"{obj.name} Frame", context.collection)
        baked.matrix_world = obj.matrix_world
        frame = supported_frame(found.sketch)
        write_frame(baked.data, frame, np.zeros(0, np.int64))
        if len(frame.supports.nodes):
            baked.strutwork_analysis.hold_along = normal = np.array([0.0, 0.0, 1.0])
            write_plane_supports(baked.data, frame.supports, normal)
        if places.KEY in obj:
            places.write(baked, places.entries_of(obj))
        describe_members(baked, found.sketch)
        select_only(context, [baked])


CLASSES = New, NewBridge, AddArch, AddTruss, AddShed, Arrange, Import, Export, Run, Cancel, Bake
