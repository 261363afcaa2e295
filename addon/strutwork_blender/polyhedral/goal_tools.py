"""Sets, lists and removes goals."""

from __future__ import annotations

import secrets
from typing import Any

import bpy
import numpy as np
from bpy.props import IntProperty, StringProperty

from strutwork import InputError, Polygons

from ..interface import paragraph
from ..scene import storage
from ..scene.meshes import editable, own_mesh, shares_mesh
from ..scene.selection import in_object_mode
from ..scene.sources import world_matrix
from ..task import Action
from . import goals, model
from .goals import KINDS, Elements, GoalProperties
from .panel import Part

_FIELDS = {
    **dict.fromkeys(("FIXED", "CURVE", "MESH"), ("target",)),
    **dict.fromkeys(("LINE", "PLANE"), ("axis", "target")),
    "LENGTH": ("shortest", "longest"),
    "AREA": ("area",),
    "PLANAR": (),
}


def _mesh_in_hand(context: Any) -> Any:
    obj = context.view_layer.objects.active
    return obj if obj is not None and obj.type == "MESH" else None


class AddGoal(GoalProperties, Action):
    """Set a goal on the selected vertices, edges or faces"""

    bl_idname = "strutwork.add_goal"
    bl_label = "Add Goal"

    target: StringProperty(
        name="Target", description="The name of the object to follow", options={"SKIP_SAVE"}
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select elements of a form or a force diagram in Edit Mode")
        return context.mode == "EDIT_MESH"

    def invoke(self, context: Any, event: Any) -> set[str]:
        # The last goal's sizes must not stand in for this selection's own.
        for name in ("shortest", "longest", "area"):
            self.properties.property_unset(name)
        return self.execute(context)

    def draw(self, context: Any) -> None:
        self.layout.prop(self, "kind")
        for name in (*_FIELDS[self.kind], "weight"):
            if name == "target":
                self.layout.prop_search(self, name, context.scene, "objects")
            else:
                self.layout.prop(self, name)

    def act(self, context: Any) -> None:
        obj, given = _mesh_in_hand(context), self.properties.is_property_set
        storage.check_writable(obj, model.version())
        target = bpy.data.objects.get(self.target)
        if self.target and target is None:
            raise InputError(f'There is no object "{self.target}".')
        held, points = self._selection(obj)
        values = {name: getattr(self, name) for name in GoalProperties.__annotations__}
        # A goal takes its size from the selection, so that setting it moves little.
        points = points @ world_matrix(obj)[:3, :3].T
        if self.kind == "LENGTH" and not (given("shortest") or given("longest")):
            lengths = np.linalg.norm(np.diff(points[held.items], axis=1), axis=2)
            values["shortest"] = values["longest"] = self.shortest = self.longest = lengths.mean()
        if self.kind == "AREA" and not given("area"):
            ring = goals.in_order(np.concatenate(held.items), points).tolist()
            loops = held.items if held.domain == "faces" else [ring]
            values["area"] = self.area = Polygons.from_lists(points, loops).areas.mean()

        chosen = obj.strutwork_polyhedral
        label, taken = (
            next(name for key, name, _ in KINDS if key == self.kind),
            set(chosen.goals.keys()),
        )
        stored = chosen.goals.add()
        stored.name = next(
            name for n in range(1, len(taken) + 2) if (name := f"{label} {n}") not in taken
        )
        stored.layer, stored.version, stored.target = held.layer, goals.VERSION, target
        for name, value in values.items():
            setattr(stored, name, value)
        chosen.active_goal = len(chosen.goals) - 1
        goals.write_elements(obj.data, [held])

    def _selection(self, obj: Any) -> tuple[Elements, Any]:
        with editable(obj.data, write=False) as bm:
            bm.verts.index_update()
            domain = {"LENGTH": "edges", "AREA": "faces" if len(bm.faces) else "verts"}.get(
                self.kind, "verts"
            )
            chosen = [each for each in getattr(bm, domain) if each.select]
            items = [[v.index for v in ([e] if domain == "verts" else e.verts)] for e in chosen]
            points = np.array([vertex.co[:] for vertex in bm.verts]).reshape(-1, 3)
        least = {"PLANAR": 4, "AREA": 3}.get(self.kind, 1) if domain == "verts" else 1
        if len(items) < least:
            raise InputError(
                f"Select {least} or more {domain.replace('verts', 'vertices')} for this goal."
            )
        anchors = points[[item[0] for item in items]]
        return Elements(f"goal_{secrets.token_hex(4)}", domain, items, anchors), points


class _OnGoal(Action):
    index: IntProperty(
        name="Goal",
        description="Its place in the list; -1 for the active one",
        default=-1,
        options={"SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        obj = _mesh_in_hand(context)
        return obj is not None and len(obj.strutwork_polyhedral.goals) > 0

    def place(self, obj: Any) -> int:
        chosen = obj.strutwork_polyhedral
        place = min(chosen.active_goal, len(chosen.goals) - 1) if self.index < 0 else self.index
        if place >= len(chosen.goals):
            raise InputError(f"There is no goal {place}. Goals are numbered from 0.")
        return place


class RemoveGoal(_OnGoal):
    """Remove the goal"""

    bl_idname = "strutwork.remove_goal"
    bl_label = "Remove Goal"

    def act(self, context: Any) -> None:
        obj = _mesh_in_hand(context)
        storage.check_writable(obj, model.version())
        chosen, place = obj.strutwork_polyhedral, self.place(obj)
        if shares_mesh(obj):
            with in_object_mode(context):
                own_mesh(obj)
        with editable(obj.data) as bm:
            goals.remove_layers(bm, chosen.goals[place].layer)
        # Edit Mode's undo restores only the mesh, so the settings stay for a layer that returns.
        if not obj.data.is_editmode:
            chosen.goals.remove(place)
        chosen.active_goal = 0


class SelectGoal(_OnGoal):
    """Select the goal's elements"""

    bl_idname = "strutwork.select_goal"
    bl_label = "Select Goal"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "EDIT_MESH" and super().poll(context)

    def act(self, context: Any) -> None:
        obj = _mesh_in_hand(context)
        name = obj.strutwork_polyhedral.goals[self.place(obj)].layer
        bpy.ops.mesh.select_all(action="DESELECT")
        with editable(obj.data) as bm:
            for sequence in (bm.verts, bm.edges, bm.faces):
                if (layer := sequence.layers.int.get(name)) is not None:
                    for element in (each for each in sequence if each[layer]):
                        element.select_set(True)


def _present(obj: Any, goal: Any) -> bool:
    if not obj.data.is_editmode:
        return goal.layer in obj.data.attributes
    with editable(obj.data, write=False) as bm:
        return any(goal.layer in sequence.layers.int for sequence in (bm.verts, bm.edges, bm.faces))


class GoalList(bpy.types.UIList):
    bl_idname = "STRUTWORK_UL_goals"

    def draw_item(
        self,
        context: Any,
        layout: Any,
        data: Any,
        item: Any,
        icon: int,
        active_data: Any,
        active_property: str,
    ) -> None:
        found = model.shown(item.id_data) if model.is_form(item.id_data) else None
        layout.alert = isinstance(found, model.Model) and item.name in found.form.misses
        layout.prop(item, "name", text="", emboss=False, icon="ERROR" if layout.alert else "PINNED")

    def filter_items(self, context: Any, data: Any, name: str) -> tuple[list[int], list[int]]:
        return [self.bitflag_filter_item * _present(data.id_data, goal) for goal in data.goals], []


class GoalPanel(Part):
    bl_idname = "STRUTWORK_PT_polyhedral_goals"
    bl_parent_id = "STRUTWORK_PT_polyhedral"
    bl_label = "Goals"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: Any) -> None:
        layout, obj = self.layout, _mesh_in_hand(context)
        if obj is None or context.mode != "EDIT_MESH":
            paragraph(context, layout, "Set goals on a selection in Edit Mode.")
        if obj is None:
            return
        chosen, row = obj.strutwork_polyhedral, layout.row()
        row.template_list(GoalList.bl_idname, "", chosen, "goals", chosen, "active_goal", rows=3)
        buttons = row.column(align=True)
        buttons.operator_menu_enum(AddGoal.bl_idname, "kind", text="", icon="ADD")
        buttons.operator(RemoveGoal.bl_idname, text="", icon="REMOVE")
        buttons.operator(SelectGoal.bl_idname, text="", icon="RESTRICT_SELECT_OFF")
        if chosen.active_goal < len(chosen.goals) and _present(
            obj, goal := chosen.goals[chosen.active_goal]
        ):
            for name in (*_FIELDS[goal.kind], "weight"):
                layout.prop(goal, name)
            paragraph(
                context,
                layout,
                f"{'Find Form' if model.is_form(obj) else 'Planarize'} meets the goals.",
            )


CLASSES = AddGoal, RemoveGoal, SelectGoal, GoalList, GoalPanel
