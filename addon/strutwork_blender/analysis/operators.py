"""The check itself, its cases and sizes, supports and loads as attributes, and solid struts."""

from __future__ import annotations

from itertools import count
from typing import Any

import bpy
import numpy as np
from bpy.props import (
    BoolProperty,
    BoolVectorProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)

from strutwork import InputError
from strutwork.arrays import Mask, norm, unit
from strutwork.progress import Steps, finish

from .. import benches
from ..scene import supports
from ..scene.frames import read_attribute
from ..scene.meshes import column, own_mesh, read_lines, write_attribute
from ..scene.selection import in_object_mode, leave_edit_mode, select_only
from ..scene.struts import give_struts
from ..task import Action, Apply, Task
from ..viewport.overlay import redraw
from . import live, model, reading


def _has_frame(operator: Any, context: Any) -> bool:
    operator.poll_message_set("Select a mesh whose edges are the members")
    return model.is_frame(context.active_object)


class FrameAction(Action):
    """A quick operator on the active mesh."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _has_frame(cls, context)


class _Analysing(Task):
    def prepare(self, context: Any, obj: Any) -> None:
        """Before the object is read."""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return _has_frame(cls, context)

    def steps(self, context: Any) -> Steps[Apply]:
        obj = context.active_object
        model.check_editable(obj)
        if context.mode != "OBJECT":
            bpy.ops.object.mode_set(mode="OBJECT")
        with live.paused():
            context.view_layer.update()
            self.prepare(context, obj)
        found = reading.read(context, obj)
        checked = yield from live.checking(found)
        result = live.viewed(obj, found, checked)

        def apply(context: Any) -> None:
            model.write(context, obj, result, checked.problem.rigid)
            if not result.solved:
                self.report({"WARNING"}, result.message)

        return apply


class Analyse(_Analysing):
    """Size and check the frame once, with its settings just as they are"""

    bl_idname = "strutwork.analyse"
    bl_label = "Analyse"


class Check(_Analysing):
    """Size the members and say whether the frame stands, now and whenever it changes"""

    bl_idname = "strutwork.check"
    bl_label = "Check"

    subject: StringProperty(
        name="Model",
        description="The object to select and check, in place of the active one",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    def steps(self, context: Any) -> Steps[Apply]:
        if self.subject:
            if not model.is_frame(obj := context.view_layer.objects.get(self.subject)):
                raise InputError(f'There is no mesh "{self.subject[:80]}" to check.')
            leave_edit_mode(context)
            select_only(context, [obj])
        return (yield from super().steps(context))

    def prepare(self, context: Any, obj: Any) -> None:
        model.start_checking(context, obj)


class FreezeAndLoad(_Analysing):
    """Keep the shape as it is, and go on to load it: it then bends, and is not reshaped"""

    bl_idname = "strutwork.freeze_and_load"
    bl_label = "Freeze and Load"

    def prepare(self, context: Any, obj: Any) -> None:
        model.start_checking(context, obj)
        benches.show(context, "analysis")


class SettingsAction(FrameAction):
    """Changes several settings, and then checks once."""

    def change(self, context: Any, obj: Any) -> None:
        raise NotImplementedError

    def act(self, context: Any) -> None:
        obj = context.active_object
        model.check_editable(obj)
        with in_object_mode(context):
            with live.paused():
                context.view_layer.update()
                self.change(context, obj)
            model.refresh(context, obj)
        redraw(context)


class ShowCase(SettingsAction):
    """Give the forces of this combination, of all loads together, or the envelope"""

    bl_idname = "strutwork.show_case"
    bl_label = "Show Case"

    case: StringProperty(
        name="Combination", description="Its name; empty for all loads", options={"SKIP_SAVE"}
    )
    envelope: BoolProperty(
        name="Envelope", description="Draw the extremes of all combinations", options={"SKIP_SAVE"}
    )

    def change(self, context: Any, obj: Any) -> None:
        said, chosen = model.outcome(context, obj), obj.strutwork_analysis
        if self.case and (said is None or self.case not in said.cases):
            there = ", ".join(said.cases if said else ()) or "none, until it is checked"
            raise InputError(f"There is no combination {self.case[:80]!r}. There are: {there}.")
        chosen.case, chosen.envelope = self.case, self.envelope
        if said is not None and said.current and not live.is_live(obj):
            live.write_now(context, obj)


class AddCombination(SettingsAction):
    """Add a combination of load cases. Your own take the place of the ready ones"""

    bl_idname = "strutwork.add_combination"
    bl_label = "Add Combination"

    name: StringProperty(
        name="Name", description="What the verdict calls it", options={"SKIP_SAVE"}
    )
    factors: StringProperty(
        name="Factors",
        description="Each load case with its factor, as in: given=1.35, snow=1.5",
        options={"SKIP_SAVE"},
    )

    def change(self, context: Any, obj: Any) -> None:
        from .solving import factors_in, usual_factors

        chosen = obj.strutwork_analysis
        self.factors = self.factors or usual_factors(reading.read(context, obj))
        factors_in(self.factors)
        taken = {each.name for each in chosen.combinations}
        if self.name in taken:
            raise InputError(f"There is already a combination {self.name!r}.")
        free = (name for at in count(1) if (name := f"combination {at}") not in taken)
        added = chosen.combinations.add()
        added.name, added.factors = self.name or next(free), self.factors


class RemoveCombination(SettingsAction):
    """Remove this combination. Without any of your own, the ready ones are checked"""

    bl_idname = "strutwork.remove_combination"
    bl_label = "Remove Combination"

    index: IntProperty(name="Number", description="Its place in the list, from 0", min=0)

    def change(self, context: Any, obj: Any) -> None:
        combinations = obj.strutwork_analysis.combinations
        if self.index >= len(combinations):
            raise InputError(f"There is no combination {self.index}.")
        combinations.remove(self.index)


class KeepSizes(SettingsAction):
    """Make the present sections the members' own, so that they are checked and not sized again"""

    bl_idname = "strutwork.keep_sizes"
    bl_label = "Keep Sizes"

    def change(self, context: Any, obj: Any) -> None:
        from .importing import write_sections

        result = finish(model.solve(context, obj))
        if result.sections is None or len(result.kept) != len(obj.data.edges):
            raise InputError("Not every member has a section. Have the frame sized first.")
        write_sections(obj, result.structure, result.sections)


class ClearAnalysis(FrameAction):
    """Take the analysis off the mesh. Its supports and loads stay"""

    bl_idname = "strutwork.clear_analysis"
    bl_label = "Clear Analysis"

    stop: BoolProperty(
        name="Stop", description="Do not check it again when it changes", options={"SKIP_SAVE"}
    )

    def act(self, context: Any) -> None:
        obj = context.active_object
        model.check_editable(obj)
        with live.paused(), in_object_mode(context):
            obj.strutwork_analysis.live &= not self.stop
            model.clear(obj)
            obj.data.update()


class _OnNodes(SettingsAction):
    def set_on(self, obj: Any, chosen: Mask) -> None:
        raise NotImplementedError

    def change(self, context: Any, obj: Any) -> None:
        chosen = column(obj.data.vertices, "select", np.bool_)
        if not chosen.any():
            raise InputError("No node is selected. Select some in Edit Mode.")
        own_mesh(obj)
        self.set_on(obj, chosen)
        obj.data.update()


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

    def set_on(self, obj: Any, chosen: Mask) -> None:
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

    def set_on(self, obj: Any, chosen: Mask) -> None:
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
        name="Hub Size (×)",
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


CLASSES = (
    *(Analyse, Check, FreezeAndLoad, ClearAnalysis, ShowCase, AddCombination, RemoveCombination),
    *(KeepSizes, SetSupports, SetLoads, AddStruts),
)
