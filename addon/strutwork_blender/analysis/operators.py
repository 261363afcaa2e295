"""Supports, loads, the analysis itself, and solid struts."""

from __future__ import annotations

from typing import Any

import bpy
import numpy as np
from bpy.props import BoolVectorProperty, FloatProperty, FloatVectorProperty

from strutwork import InputError
from strutwork.arrays import Mask, norm, unit
from strutwork.progress import Steps

from ..scene import supports
from ..scene.frames import read_attribute
from ..scene.meshes import column, own_mesh, read_lines, write_attribute
from ..scene.selection import in_object_mode
from ..scene.struts import give_struts
from ..task import Action, Apply, Task
from . import model


def _has_frame(operator: Any, context: Any) -> bool:
    operator.poll_message_set("Select a mesh whose edges are the members")
    return model.is_frame(context.active_object)


class FrameAction(Action):
    """A quick operator on the active mesh."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _has_frame(cls, context)


class Analyse(Task):
    """Find the forces, reactions and displacements of the mesh as a pin-jointed frame"""

    bl_idname = "strutwork.analyse"
    bl_label = "Analyse"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _has_frame(cls, context)

    def steps(self, context: Any) -> Steps[Apply]:
        obj = context.active_object
        model.check_editable(obj)
        if context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        context.view_layer.update()
        result = yield from model.solve(context, obj)

        def apply(context: Any) -> None:
            model.write(context, obj, result)
            if not result.solved:
                self.report({"WARNING"}, result.message)

        return apply


class ClearAnalysis(FrameAction):
    """Take the analysis off the mesh. Its supports and loads stay"""

    bl_idname = "strutwork.clear_analysis"
    bl_label = "Clear Analysis"

    def act(self, context: Any) -> None:
        obj = context.active_object
        model.check_editable(obj)
        with in_object_mode(context):
            model.clear(obj)
            obj.data.update()


class _OnNodes(FrameAction):
    def change(self, obj: Any, chosen: Mask) -> None:
        raise NotImplementedError

    def act(self, context: Any) -> None:
        obj = context.active_object
        model.check_editable(obj)
        with in_object_mode(context):
            chosen = column(obj.data.vertices, "select", np.bool_)
            if not chosen.any():
                raise InputError("No node is selected. Select some in Edit Mode.")
            own_mesh(obj)
            self.change(obj, chosen)
            obj.data.update()
            model.refresh(context, obj)


class SetSupports(_OnNodes):
    """Hold the selected nodes along the world's axes or a direction. With neither they are free"""

    bl_idname = "strutwork.set_supports"
    bl_label = "Set Supports"

    fixed: BoolVectorProperty(
        name="Fixed", description="The axes to hold", subtype="XYZ", default=(True,) * 3
    )
    along: FloatVectorProperty(
        name="Along",
        description="A direction to hold as well, as for a roller on a slope; or zero",
        subtype="XYZ",
        options={"SKIP_SAVE"},
    )

    def change(self, obj: Any, chosen: Mask) -> None:
        codes, directions = supports.read_codes(obj.data)
        codes[chosen] = np.dot(self.fixed, [1, 2, 4]) + supports.ALONG * any(self.along)
        directions[chosen] = unit(np.array(self.along)) @ model.rotation(obj)
        supports.write_codes(obj.data, codes, directions)


class SetLoads(_OnNodes):
    """Put a point load on each selected node, in place of any that it has"""

    bl_idname = "strutwork.set_loads"
    bl_label = "Set Loads"

    force: FloatVectorProperty(
        name="Force (kN)", description="Along the world's axes", subtype="XYZ", default=(0, 0, -10)
    )

    def change(self, obj: Any, chosen: Mask) -> None:
        loads = read_attribute(obj.data, "load", "POINT", True)
        loads = np.zeros((len(chosen), 3)) if loads is None else loads
        loads[chosen] = np.array(self.force) @ model.rotation(obj)
        write_attribute(obj.data, "load", "POINT", loads)


class AddStruts(FrameAction):
    """Give the edges solid struts and the nodes hubs, with a Geometry Nodes modifier"""

    bl_idname = "strutwork.add_struts"
    bl_label = "Add Struts"

    radius: FloatProperty(
        name="Min Radius",
        description="Of struts with no larger section. At zero it comes from the members' length",
        subtype="DISTANCE",
        min=0,
        options={"SKIP_SAVE"},
    )
    hubs: FloatProperty(
        name="Hub Size",
        description="A hub's radius over its struts'; 0 for none",
        default=2.2,
        min=0,
    )

    def act(self, context: Any) -> None:
        obj = context.active_object
        model.check_editable(obj)
        if not self.radius:
            self.radius = typical_length(obj) / (150 if "diameter" in obj.data.attributes else 40)
        give_struts(obj, {"Min Radius": self.radius, "Hub Size": self.hubs})


def typical_length(obj: Any) -> float:
    points, edges = read_lines(obj.data)
    if not len(edges):
        raise InputError(f'"{obj.name}" has no edges to be members.')
    return float(np.median(norm(points[edges[:, 0]] - points[edges[:, 1]])))


CLASSES = Analyse, ClearAnalysis, SetSupports, SetLoads, AddStruts
