"""Roofs walls, stands columns, rests one frame on another, and mends a wall that fails."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import Any

import bpy
import numpy as np
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    StringProperty,
)

from strutwork import InputError
from strutwork.progress import Steps

from .. import benches
from ..scene import storage
from ..scene.selection import select_only
from ..scene.units import as_typed
from ..task import Action, Apply, Task
from ..walls import model as sketches
from . import live, settings
from . import model as models
from .model import Model, Part
from .sources import can_be_source, source_frame


def active(context: Any) -> Any:
    return context.view_layer.objects.active


def fresh_name(name: str) -> str:
    """What Blender will call a new object."""
    names = (name if at == 0 else f"{name}.{at:03}" for at in range(len(bpy.data.objects) + 1))
    return next(each for each in names if each not in bpy.data.objects)


def applied(model: Model) -> Steps[Apply]:
    """Size the building as it is about to be. A new roof becomes the active object."""
    is_new = any(part.object is None for part in model.parts)
    result = yield from live.sizing(model)

    def apply(context: Any) -> None:
        stored = models.store(context, model)
        if is_new:
            select_only(context, [stored.parts[-1].object])
        live.adopt(context, stored, result)

    return apply


class Change(Task):
    """A subclass gives the model as it is to be."""

    def changed(self, context: Any) -> Model:
        raise NotImplementedError

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a roof or its walls, in Object Mode")
        return context.mode == "OBJECT" and models.root_of(active(context)) is not None

    def model(self, context: Any) -> Model:
        return models.read(context, models.root_of(active(context)))

    def steps(self, context: Any) -> Steps[Apply]:
        return (yield from applied(self.changed(context)))


def _as_roof(context: Any, source: Any, root: Any, table: dict[str, Any]) -> Part:
    """A new roof whose frame is another object's."""
    matrix = models.matrix_of(root, context.scene) if table["kind"] == "frame" else None
    frame = source_frame(context, source, matrix)
    return Part(fresh_name(f"{source.name[:50]} Roof"), table, frame, source=source)


def _other(context: Any, wanted: Any) -> Any:
    return next((o for o in context.selected_objects if o != active(context) and wanted(o)), None)


class AddRoof(Change):
    """Put a roof on the outer walls, or over some rooms. A plane frame that is also selected is \
repeated"""

    bl_idname = "strutwork.building_add_roof"
    bl_label = "Roof on These Walls"

    kind: EnumProperty(name="Kind", items=settings.KINDS[:4])
    shape: EnumProperty(name="Shape", items=settings.SHAPES, options={"SKIP_SAVE"})
    rise: FloatProperty(
        name="Rise", description="In metres; 0 follows the span", min=0, options={"SKIP_SAVE"}
    )
    overhang: FloatProperty(name="Overhang", description="In metres", min=0, options={"SKIP_SAVE"})
    rooms: StringProperty(
        name="Rooms",
        description='A place in each room to cover, as in "2 3, 7 3". Empty covers them all',
        options={"SKIP_SAVE"},
    )

    def changed(self, context: Any) -> Model:
        model = self.model(context)
        if model.walls is None:
            raise InputError("Select a wall sketch first.")
        table: dict[str, Any] = {"kind": self.kind.lower(), "on": "walls"}
        table |= {} if self.shape == "AUTO" else {"shape": self.shape.lower()}
        table |= {k: as_typed(getattr(self, k)) for k in ("rise", "overhang") if getattr(self, k)}
        if self.rooms.strip():
            try:
                table["rooms"] = [[*map(float, each.split())] for each in self.rooms.split(",")]
            except ValueError:
                raise InputError('Give the rooms as places, such as "2 3, 7 3".') from None
        source = _other(context, can_be_source) if self.kind in ("TRUSSES", "ARCHES") else None
        if source is not None:
            return model.with_part(_as_roof(context, source, model.root, table))
        return model.with_part(Part(fresh_name("Roof"), table))


class RestOn(Change):
    """Rest the other selected frame, or roof, on the active walls or roof"""

    bl_idname = "strutwork.building_rest_on"
    bl_label = "Rest Selected on Active"

    def changed(self, context: Any) -> Model:
        model, below = self.model(context), active(context)
        upper = _other(context, lambda obj: models.is_roof(obj) or can_be_source(obj))
        if upper is None:
            raise InputError("Select the frame to rest, and then what it is to rest on.")
        if models.is_roof(upper):
            own = models.read(context, models.root_of(upper))
            part = own.part(upper)
            if any(each.carrier == upper for each in own.parts) and own.root != model.root:
                raise InputError(
                    f'"{upper.name}" carries a roof. Rest that on something else first.'
                )
        else:
            part = _as_roof(context, upper, model.root, {"kind": "frame"})
        table = {key: value for key, value in part.table.items() if key != "height"} | {
            "on": "walls"
        }
        carrier = below if models.is_roof(below) else None
        return model.with_part(replace(part, table=table, carrier=carrier))


class AddColumn(Change):
    """Stand a column under the roof, or under any frame"""

    bl_idname = "strutwork.building_add_column"
    bl_label = "Add Column"

    at: FloatVectorProperty(name="At", description="In the building's plan, in metres", size=2)
    foot: EnumProperty(name="Foot", items=settings.FEET)
    branches: IntProperty(
        name="Branches", description="0 if it is plain, or 3 to 12", min=0, max=12
    )
    remove: BoolProperty(name="Remove", description="Take the nearest away", options={"SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a roof or a frame, in Object Mode")
        obj = active(context)
        return context.mode == "OBJECT" and (models.is_roof(obj) or can_be_source(obj))

    def changed(self, context: Any) -> Model:
        obj, at = active(context), [as_typed(each) for each in self.at]
        if models.is_roof(obj):
            model = self.model(context)
            part = model.part(obj)
        else:
            model = Model(None, None, (), {})
            part = _as_roof(context, obj, None, {"kind": "frame", "on": "columns"})
            assert part.frame is not None
            part.table.update({"height": 3.0} if part.frame.nodes[:, 2].min() < 1 else {})
        columns = list(part.table.get("columns", []))
        places = (
            [each.at for each in model.scheme().roofs[model.parts.index(part)].columns]
            if columns
            else []
        )
        gaps = np.linalg.norm(np.reshape(places, (-1, 2)) - at, axis=1)
        if self.remove and not columns:
            raise InputError("This roof has no column to remove.")
        if self.remove or gaps.min(initial=1) < 0.05:
            del columns[int(gaps.argmin())]
        if not self.remove:
            columns.append({"at": at, "foot": self.foot.lower(), "branches": self.branches})
        on = part.table.get("on", "columns" if part.table.get("columns") else "walls")
        return model.with_part(replace(part, table=part.table | {"columns": columns, "on": on}))


class AddCanopy(Task):
    """Add a roof that stands on four columns"""

    bl_idname = "strutwork.building_add_canopy"
    bl_label = "Canopy on Columns"

    kind: EnumProperty(name="Kind", items=settings.KINDS[:4], default="GRID")
    length: FloatProperty(name="Length", description="In metres", default=9, min=1)
    width: FloatProperty(name="Width", description="In metres", default=6, min=1)
    height: FloatProperty(name="Height", description="In metres", default=3.5, min=0.5)

    def steps(self, context: Any) -> Steps[Apply]:
        x, y = as_typed(self.length), as_typed(self.width)
        corners = [[0, 0], [x, 0], [x, y], [0, y]]
        table = {"kind": self.kind.lower(), "on": "columns", "columns": corners, "outline": corners}
        part = Part(fresh_name("Canopy"), table | {"height": as_typed(self.height)})
        return (yield from applied(Model(None, None, (part,), {})))


class SetNumber(Change):
    """Give a number, an expression of the walls' variables, or nothing for Automatic"""

    bl_idname = "strutwork.building_set"
    bl_label = "Set Value"

    key: EnumProperty(
        name="Of", items=[(key, row[0], row[3]) for key, row in settings.NUMBERS.items()]
    )
    value: StringProperty(name="Value", description='Such as "2.5" or "width / 4"')

    def invoke(self, context: Any, event: Any) -> set[str]:
        now = settings.written(active(context), self.key)
        self.value = "" if now is None else str(now)
        return context.window_manager.invoke_props_dialog(self)

    def draw(self, context: Any) -> None:
        self.layout.activate_init = True
        self.layout.prop(self, "value", text=settings.NUMBERS[self.key][0])

    def changed(self, context: Any) -> Model:
        value: float | str | None = self.value.strip() or None
        try:
            value = value and float(value)
        except ValueError:
            value = self.value.strip()
        return settings.changed(self.model(context), active(context), self.key, value)


class CoverRoom(Change):
    """Add the room at a place to those that the roof covers, or take it away"""

    bl_idname = "strutwork.building_cover_room"
    bl_label = "Cover Room"

    at: FloatVectorProperty(name="At", description="In the building's plan, in metres", size=2)

    def changed(self, context: Any) -> Model:
        import shapely

        from strutwork.building.plan import Plan

        model, at = self.model(context), [round(each, 3) for each in self.at]
        if not models.is_roof(active(context)):
            return model.with_part(Part(fresh_name("Roof"), {"kind": "trusses", "rooms": [at]}))
        part, plan = model.part(active(context)), Plan(model.walls, None)
        roof = model.scheme().roofs[model.parts.index(part)]
        if roof.on != "walls" or roof.kind == "frame":
            raise InputError("Only a roof that is laid out on walls can cover rooms.")
        room = shapely.polygons(plan.outlines((roof.storey or plan.storeys) - 1, np.array([at]))[0])
        old = [] if roof.rooms is None else roof.rooms.tolist()
        rooms = [
            each
            for each, place in zip(part.table.get("rooms", []), old, strict=True)
            if not room.intersects(shapely.points(place))
        ]
        rooms += [at] * (len(rooms) == len(old))
        table = {key: value for key, value in part.table.items() if key not in ("rooms", "outline")}
        return model.with_part(replace(part, table=table | ({"rooms": rooms} if rooms else {})))


class Mend(Change):
    """Apply a remedy to every wall that fails, or to one"""

    bl_idname = "strutwork.building_mend"
    bl_label = "Mend Walls"

    remedy: EnumProperty(
        name="Remedy",
        items=[
            ("THICKEN", "Thicken", "Give each wall the thickness that it needs"),
            ("BUTTRESS", "Buttress", "Give each wall the buttresses that it needs"),
            ("TIE", "Tie", "Give the roofs that push a tie and sliding bearings"),
            ("CLEAR", "Remove Buttresses", "Take the buttresses away"),
        ],
    )
    wall: StringProperty(
        name="Wall", description='As in "a b"; empty for all', options={"SKIP_SAVE"}
    )

    def steps(self, context: Any) -> Steps[Apply]:
        from strutwork.walls import Draft, build

        model = self.model(context)
        if not model.parts or model.walls is None:
            raise InputError("Put a roof on some walls first.")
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
    """Bring back the walls that the roof rested on, or free it from a roof that is gone"""

    bl_idname = "strutwork.building_restore"
    bl_label = "Restore"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT" and models.is_roof(active(context))

    def act(self, context: Any) -> None:
        obj = active(context)
        storage.check_local(obj)
        if models.lost_walls(obj):
            text = str(storage.peek(obj, "walls"))
            roofs = [each for each in context.scene.objects if models.is_roof(each)]
            roofs = [e for e in roofs if models.lost_walls(e) and storage.peek(e, "walls") == text]
            walls = sketches.store(context, None, text, sketches.solved(text))
            walls.matrix_world = obj.matrix_world
            for each in (each for each in roofs if models.can_change(each)):
                each.strutwork_building.walls = walls
            select_only(context, [obj])
        if not models.exists(obj.strutwork_building.carrier):
            obj.strutwork_building.carrier = None
            storage.write(obj, storage.read(obj) | {"carried": 0})
        benches.show(context, "building")


CLASSES = AddRoof, RestOn, AddColumn, AddCanopy, SetNumber, CoverRoom, Mend, Restore
