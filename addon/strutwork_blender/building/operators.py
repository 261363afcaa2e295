"""Roofs walls or rooms, rests one frame on another, and sets a roof's numbers."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    StringProperty,
)

from strutwork import InputError
from strutwork.progress import Steps

from .. import benches
from ..scene.selection import select_only
from ..task import Action, Apply, Task
from . import live, settings
from . import model as models
from .model import Model, Part
from .solving import Draft, following, sizing
from .sources import can_be_source, source_frame

if TYPE_CHECKING:
    from strutwork.building import LoadPath


def active(context: Any) -> Any:
    return context.view_layer.objects.active


def fresh_name(name: str) -> str:
    """What Blender will call a new object."""
    names = (name if at == 0 else f"{name}.{at:03}" for at in range(len(bpy.data.objects) + 1))
    return next(each for each in names if each not in bpy.data.objects)


def first_result(model: Model) -> Steps[LoadPath | Draft]:
    """What is shown at once. In a window it is sized afterwards, while the user goes on."""
    yield from live.loading()
    if bpy.app.background:
        return (yield from sizing(model))
    return (yield from following(model, live.last_result(model)))


def applied(model: Model) -> Steps[Apply]:
    """Work the building out as it is about to be. A new roof becomes the active object."""
    is_new = any(part.object is None for part in model.parts)
    result = yield from first_result(model)

    def apply(context: Any) -> None:
        stored = models.store(context, model)
        if is_new:
            select_only(context, [stored.parts[-1].object])
        live.adopt(context, stored, result, sized=bpy.app.background)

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
        apply = yield from applied(model := self.changed(context))

        def apply_and_go_on(context: Any) -> None:
            apply(context)
            if self.options.is_invoke or self.options.is_repeat:
                self._hide_copied(context, model)
            self.done(context)

        return apply_and_go_on

    def _hide_copied(self, context: Any, model: Model) -> None:
        """A frame that has become a roof would show a second verdict, on supports in the air."""
        for part in model.parts:
            is_copy = part.object is None and part.table.get("kind") == "frame"
            if is_copy and part.source is not None and part.source.visible_get():
                part.source.hide_set(True)
                self.report({"INFO"}, f'"{part.source.name}" is hidden. Edit Frame shows it')

    def done(self, context: Any) -> None:
        """The change has been made."""


def as_roof(context: Any, source: Any, root: Any, table: dict[str, Any]) -> Part:
    """A new roof whose frame is another object's."""
    matrix = models.matrix_of(root, context.scene) if table["kind"] == "frame" else None
    frame = source_frame(context, source, matrix)
    return Part(fresh_name(f"{source.name[:50]} Roof"), table, frame, source=source)


def _other(context: Any, wanted: Any) -> Any:
    return next((o for o in context.selected_objects if o != active(context) and wanted(o)), None)


def _over_rooms(model: Model, places: list[list[Any]]) -> dict[str, Any]:
    """A roof's keys. The places follow the walls, unless expressions move them."""
    from strutwork.formats.building.specification import drawn_on

    if model.walls is None or any(isinstance(each, str) for place in places for each in place):
        return {"rooms": places}
    return {"rooms": places, "drawn_on": drawn_on(model.walls)} if places else {}


def frame_to_rest(context: Any) -> Any:
    return _other(context, lambda obj: models.is_roof(obj) or can_be_source(obj))


class AddRoof(Change):
    """Put a roof on the outer walls, or over some rooms. A plane frame that is also selected is \
repeated"""

    bl_idname = "strutwork.building_add_roof"
    bl_label = "Roof on These Walls"

    kind: EnumProperty(name="Kind", items=settings.KINDS[:4])
    shape: EnumProperty(name="Shape", items=settings.SHAPES, options={"SKIP_SAVE"})
    rise: FloatProperty(
        name="Rise",
        description="Unless it is given, it follows the span",
        unit="LENGTH",
        min=0,
        options={"SKIP_SAVE", "HIDDEN"},
    )
    overhang: FloatProperty(
        name="Overhang",
        description="Past the walls' centre lines",
        unit="LENGTH",
        min=0,
        options={"SKIP_SAVE"},
    )
    rooms: StringProperty(
        name="Rooms (m)",
        description='A place in each room to cover, as in "2 3, 7 3". Empty covers them all',
        options={"SKIP_SAVE"},
    )

    select: BoolProperty(
        name="Select",
        description="Make the roof the active object, in place of its walls",
        default=True,
        options={"SKIP_SAVE", "HIDDEN"},
    )

    def done(self, context: Any) -> None:
        if not self.select:
            select_only(context, [models.root_of(active(context))])

    def changed(self, context: Any) -> Model:
        model = self.model(context)
        if model.walls is None:
            raise InputError("Select a wall sketch first.")
        if model.covering is not None:
            raise InputError(
                f'"{model.covering.name}" covers these walls already. Change or delete it.'
            )
        table: dict[str, Any] = {"kind": self.kind.lower(), "on": "walls"}
        given = filter(self.properties.is_property_set, ("rise", "overhang"))
        table |= {} if self.shape == "AUTO" else {"shape": self.shape.lower()}
        table |= {key: settings.metres(getattr(self, key)) for key in given}
        if self.rooms.strip():
            try:
                rooms = [[*map(float, each.split())] for each in self.rooms.split(",")]
            except ValueError:
                raise InputError('Give the rooms as places, such as "2 3, 7 3".') from None
            table |= _over_rooms(model, rooms)
        source = _other(context, can_be_source) if self.kind in ("TRUSSES", "ARCHES") else None
        if source is not None:
            return model.with_part(as_roof(context, source, model.root, table))
        return model.with_part(Part(fresh_name("Roof"), table))


class RestOn(Change):
    """Rest the other selected frame, or roof, on the active walls or roof"""

    bl_idname = "strutwork.building_rest_on"
    bl_label = "Rest Selected on Active"

    def changed(self, context: Any) -> Model:
        from strutwork.formats.building.specification import drawn_on

        model, below = self.model(context), active(context)
        if (upper := frame_to_rest(context)) is None:
            raise InputError("Select the frame to rest, and then what it is to rest on.")
        if models.is_roof(upper):
            own = models.read(context, models.root_of(upper))
            part = own.part(upper)
            if any(each.carrier == upper for each in own.parts) and own.root != model.root:
                raise InputError(
                    f'"{upper.name}" carries a roof. Rest that on something else first.'
                )
        else:
            part = as_roof(context, upper, model.root, {"kind": "frame"})
        table = {k: v for k, v in part.table.items() if k not in ("height", "drawn_on")}
        table["on"], carrier = "walls", below if models.is_roof(below) else None
        if table.get("kind") == "frame" and model.walls is not None:
            table["drawn_on"] = drawn_on(model.walls)
        return model.with_part(replace(part, table=table, carrier=carrier))


class SetNumber(Change):
    """Give a number, an expression of the walls' variables, or nothing for Automatic"""

    bl_idname = "strutwork.building_set"
    bl_label = "Set Value"

    key: EnumProperty(
        name="Of", items=[(key, row.label, row.meaning) for key, row in settings.NUMBERS.items()]
    )
    value: StringProperty(name="Value", description='Such as "2.5" or "width / 4"')

    def invoke(self, context: Any, event: Any) -> set[str]:
        now = settings.written(models.in_hand(context), self.key)
        self.value = "" if now is None else str(now)
        return context.window_manager.invoke_props_dialog(self)

    def draw(self, context: Any) -> None:
        self.layout.activate_init = True
        self.layout.prop(self, "value", text=settings.NUMBERS[self.key].with_unit)

    def changed(self, context: Any) -> Model:
        value = settings.number_or_expression(self.value)
        return settings.changed(self.model(context), models.in_hand(context), self.key, value)


class CoverRoom(Change):
    """Add the room at a place to those that the roof covers, or take it away"""

    bl_idname = "strutwork.building_cover_room"
    bl_label = "Cover Room"

    at: FloatVectorProperty(name="At (m)", description="In the building's plan", size=2)

    def changed(self, context: Any) -> Model:
        import shapely

        from strutwork.building.plan import Plan
        from strutwork.building.roofs.placing import rooms_of

        model, at = self.model(context), [round(each, 3) for each in self.at]
        part = model.part(active(context)) if models.is_roof(active(context)) else model.covering
        if part is None:
            table = {"kind": "trusses"} | _over_rooms(model, [at])
            return model.with_part(Part(fresh_name("Roof"), table))
        plan = Plan(model.walls, None)
        roof = model.roof(part.object)
        if roof.on != "walls" or roof.kind == "frame":
            raise InputError("Only a roof that is laid out on walls can cover rooms.")
        room = shapely.polygons(plan.outlines((roof.storey or plan.storeys) - 1, np.array([at]))[0])
        places = rooms_of(roof, plan)
        old = [] if places is None else places.round(3).tolist()
        rooms = [
            place if roof.drawn_on else each
            for each, place in zip(part.table.get("rooms", []), old, strict=True)
            if not room.intersects(shapely.points(place))
        ]
        rooms += [at] * (len(rooms) == len(old))
        table = {k: v for k, v in part.table.items() if k not in ("rooms", "outline", "drawn_on")}
        return model.with_part(replace(part, table=table | _over_rooms(model, rooms)))


class Switch(Action):
    """Go from the walls to their roof, or from a roof to its walls"""

    bl_idname = "strutwork.building_switch"
    bl_label = "Edit Roof or Walls"
    bl_options = {"UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.mode == "OBJECT" and models.is_roof(models.in_hand(context))

    def act(self, context: Any) -> None:
        obj = active(context)
        other = models.root_of(obj) if models.is_roof(obj) else models.in_hand(context)
        if other.name not in context.view_layer.objects:
            raise InputError(f'"{other.name}" is not in this view layer.')
        select_only(context, [other])
        benches.show(context, "building" if models.is_roof(other) else "walls")


class EditFrame(Action):
    """Show and select the object that gives this roof its frame. The roof follows its changes"""

    bl_idname = "strutwork.building_edit_frame"
    bl_label = "Edit Frame"
    bl_options = {"UNDO", "INTERNAL"}

    @classmethod
    def poll(cls, context: Any) -> bool:
        roof: Any = models.in_hand(context) if context.mode == "OBJECT" else None
        return models.is_roof(roof) and models.exists(roof.strutwork_building.source)

    def act(self, context: Any) -> None:
        source = models.in_hand(context).strutwork_building.source
        if source.name not in context.view_layer.objects:
            raise InputError(f'"{source.name}" is not in this view layer.')
        select_only(context, [source])


CLASSES = AddRoof, RestOn, SetNumber, CoverRoom, Switch, EditFrame
