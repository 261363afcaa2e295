"""Applies the remedies for a building that fails, and brings back what a roof has lost."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import Any

import numpy as np
from bpy.props import EnumProperty, StringProperty
from mathutils import Matrix

from strutwork import InputError
from strutwork.arrays import unit
from strutwork.progress import Steps

from .. import benches
from ..scene import storage
from ..scene.selection import select_only
from ..scene.sources import world_matrix
from ..scene.units import Units
from ..task import Action, Apply
from ..walls import model as sketches
from . import live
from . import model as models
from .columns import entries, with_columns
from .meshes import STAMP, can_change
from .operators import Change, active, applied
from .settings import written


class Mend(Change):
    """Apply a remedy to every wall that fails, or to one; or to the columns"""

    bl_idname = "strutwork.building_mend"
    bl_label = "Mend"

    remedy: EnumProperty(
        name="Remedy",
        items=[
            ("THICKEN", "Thicken", "Give each wall the thickness that it needs"),
            ("BUTTRESS", "Buttress", "Give each wall the buttresses that it needs"),
            ("TIE", "Tie", "Give the roofs that push a tie and sliding bearings"),
            ("CLEAR", "Remove Buttresses", "Take the buttresses away"),
            ("CLAMP", "Clamp Feet", "Clamp the columns' feet, so that they hold the roof sideways"),
        ],
    )
    wall: StringProperty(
        name="Wall", description='As in "a b"; empty for all', options={"SKIP_SAVE"}
    )

    @classmethod
    def description(cls, context: Any, properties: Any) -> str:
        return properties.bl_rna.properties["remedy"].enum_items[properties.remedy].description

    def steps(self, context: Any) -> Steps[Apply]:
        from strutwork.walls import Draft, build

        model = self.model(context)
        if self.remedy == "CLAMP":
            for part in (part for part in model.parts if part.table.get("columns")):
                columns = [each | {"foot": "clamped"} for each in entries(model, part.object)]
                model = with_columns(model, part, columns)
            return (yield from applied(model))
        if not model.parts or model.walls is None:
            raise InputError("Put a roof on some walls first.")
        if self.remedy == "CLEAR" and not self.wall and model.shared.get("buttress"):
            # This also frees a building of buttresses whose wall is gone.
            return (yield from applied(replace(model, shared=model.shared | {"buttress": []})))
        walls = [w for w in live.load(context, model.root).walls if self.wall in ("", w.name)]
        walls = [w for w in walls if self.remedy == "CLEAR" or (w.fault is None and not w.stands)]
        if self.remedy == "TIE":
            names = {name for wall in walls if wall.tie_helps for name in wall.pushed_by}
            walls = walls if names else []
            for part in (part for part in model.parts if part.name in names):
                table = part.table | {"tie": True, "bearings": "sliding"}
                model = model.with_part(replace(part, table=table))
        elif self.remedy != "CLEAR":
            needs = "needed_thickness" if self.remedy == "THICKEN" else "needed_buttress"
            walls = [wall for wall in walls if getattr(wall, needs) is not None]
        if not walls:
            raise InputError("There is no failing wall that this would mend.")
        if self.remedy in ("BUTTRESS", "CLEAR"):
            ends, old = [set(wall.name.split()) for wall in walls], model.shared.get("buttress", [])
            kept = [
                e
                for e in ([old] if isinstance(old, dict) else old)
                if {*e["wall"].split()} not in ends
            ]
            new = [w.needed_buttress for w in walls if self.remedy == "BUTTRESS"]
            model = replace(
                model, shared=model.shared | {"buttress": kept + [asdict(e) for e in new if e]}
            )
        if self.remedy != "THICKEN":
            return (yield from applied(model))
        assert model.walls is not None
        sketches.check_writable(model.root)
        draft = Draft(model.walls.solution)
        for wall in walls:
            index = wall.setting.wall.member.index
            draft.set_wall(index, thickness=wall.needed_thickness, left=None, right=None)
        solution = sketches.solved(text := draft.text())
        apply = yield from applied(replace(model, walls=build(solution)))

        def apply_both(context: Any) -> None:
            apply(context)
            sketches.store(context, model.root, text, solution)

        return apply_both


class Restore(Action):
    """Bring back the roof's deleted walls or buttresses, or free it from a roof that is gone"""

    bl_idname = "strutwork.building_restore"
    bl_label = "Restore"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT" and models.is_roof(models.in_hand(context))

    def act(self, context: Any) -> None:
        obj = models.in_hand(context)
        storage.check_local(obj)
        if models.lost_walls(obj):
            text = str(storage.peek(obj, "walls"))
            roofs = [each for each in context.scene.objects if models.is_roof(each)]
            roofs = [e for e in roofs if models.lost_walls(e) and storage.peek(e, "walls") == text]
            walls = sketches.store(context, None, text, sketches.solved(text))
            walls.matrix_world = obj.matrix_world
            for each in (each for each in roofs if can_change(each)):
                each.strutwork_building.walls = walls
            select_only(context, [obj])
        if not models.exists(obj.strutwork_building.carrier):
            obj.strutwork_building.carrier = None
            storage.write(obj, storage.read(obj) | {"carried": 0})
        if written(obj, "buttress") and sketches.is_sketch(root := models.root_of(obj)):
            models.store(context, models.read(context, root))
            # A mesh with no stamp is made again, and the buttresses with it.
            obj.data.pop(STAMP, None)
            live.follow()
        benches.show(context, "building")


class ResetTransform(Action):
    """Stand the building upright, at the size of its dimensions. It keeps its place and heading"""

    bl_idname = "strutwork.building_reset_transform"
    bl_label = "Reset Scale and Tilt"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT" and models.root_of(active(context)) is not None

    def act(self, context: Any) -> None:
        root, scene = models.root_of(active(context)), context.scene
        storage.check_local(root)
        context.view_layer.update()
        old, new = world_matrix(root), np.eye(4)
        x = unit(old[:2, 0]) if old[:2, 0].any() else new[:2, 0].copy()
        mirror = -1 if np.linalg.det(old[:2, :2]) < 0 else 1
        new[:2, 0], new[:2, 1], new[:3, 3] = x, [-mirror * x[1], mirror * x[0]], old[:3, 3]
        root.matrix_world = Matrix(new.tolist())
        # The mesh is in the unit that the scene had when it was drawn.
        root.scale /= np.linalg.norm(models.matrix_of(root, scene)[:3, 0]) * Units.of(scene).metres


CLASSES = Mend, Restore, ResetTransform
