"""Stands columns under a frame, and moves, edits and removes them."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatVectorProperty, IntProperty, StringProperty

from strutwork import InputError
from strutwork.arrays import Floats, norm

from ..scene.units import as_typed
from ..viewport import guides
from ..viewport.drawing import Layer, Style, lines
from . import handles, settings
from . import model as models
from .dragging import PlanDrag
from .handles import APART, COLUMN
from .model import Model
from .operators import Change, active, as_roof
from .sources import can_be_source


def _place() -> Any:
    return FloatVectorProperty(name="At (m)", description="In the building's plan", size=2)


def _index() -> Any:
    return IntProperty(name="Column", description="Its place in the roof's list, from 0", min=0)


def _branches() -> Any:
    return IntProperty(name="Branches", description="0 if it is plain, or 3 to 12", min=0, max=12)


def entries(model: Model, obj: Any) -> list[dict[str, Any]]:
    """A roof's columns as they are written, each as a table."""
    model.roof(obj)
    listed = model.part(obj).table.get("columns", [])
    return [dict(each) if isinstance(each, dict) else {"at": each} for each in listed]


def with_columns(model: Model, part: models.Part, columns: list[dict[str, Any]]) -> Model:
    on = part.table.get("on", "columns" if part.table.get("columns") else "walls")
    return model.with_part(replace(part, table=part.table | {"columns": columns, "on": on}))


def _with_entry(model: Model, obj: Any, index: int, entry: dict[str, Any] | None) -> Model:
    """With these keys of one column changed; or without it."""
    columns = entries(model, obj)
    if index >= len(columns):
        raise InputError(f"There is no column {index}: the roof has {len(columns)}.")
    columns[index : index + 1] = [] if entry is None else [columns[index] | entry]
    model = with_columns(model, model.part(obj), columns)
    places = np.reshape([each.at for each in model.roof(obj).columns], (-1, 2))
    if entry is not None and (norm(places - places[index]) < APART).sum() > 1:
        raise InputError("Another column stands there.")
    return model


class AddColumn(Change):
    """Stand a column under the roof, or under any frame"""

    bl_idname = "strutwork.building_add_column"
    bl_label = "Add Column"

    at: _place()
    foot: EnumProperty(name="Foot", items=settings.FEET)
    branches: _branches()
    remove: BoolProperty(
        name="Remove", description="Take the nearest away", options={"SKIP_SAVE", "HIDDEN"}
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a roof or a frame, in Object Mode")
        obj = active(context)
        return context.mode == "OBJECT" and (models.is_roof(obj) or can_be_source(obj))

    def changed(self, context: Any) -> Model:
        obj, at = active(context), [as_typed(each) for each in self.at]
        if models.is_roof(obj):
            model = self.model(context)
            part, columns = model.part(obj), entries(model, obj)
            places = [each.at for each in model.roof(obj).columns]
        else:
            model, columns, places = Model(None, None, (), {}), [], []
            part = as_roof(context, obj, None, {"kind": "frame", "on": "columns"})
            assert part.frame is not None
            part.table.update({"height": 3.0} if part.frame.nodes[:, 2].min() < 1 else {})
        gaps = norm(np.reshape(places, (-1, 2)) - at)
        if self.remove and not columns:
            raise InputError("This roof has no column to remove.")
        if self.remove or gaps.min(initial=1) < APART:
            del columns[int(gaps.argmin())]
        if not self.remove:
            columns.append({"at": at, "foot": self.foot.lower(), "branches": self.branches})
        self._handle = None if self.remove else (COLUMN, len(columns) - 1)
        return with_columns(model, part, columns)

    def done(self, context: Any) -> None:
        handles.pick(active(context), self._handle)


class RemoveColumn(Change):
    """Take a column away"""

    bl_idname = "strutwork.building_remove_column"
    bl_label = "Remove Column"

    index: _index()

    def changed(self, context: Any) -> Model:
        return _with_entry(self.model(context), active(context), self.index, None)

    def done(self, context: Any) -> None:
        handles.let_go()


class EditColumn(Change):
    """Set a column's place, as numbers or from the walls' variables, its foot and its branches"""

    bl_idname = "strutwork.building_edit_column"
    bl_label = "Edit Column"

    index: _index()
    x: StringProperty(name="X (m)", description='As "2.5" or "width - 1"', options={"SKIP_SAVE"})
    y: StringProperty(name="Y (m)", description='As "2.5" or "width - 1"', options={"SKIP_SAVE"})
    foot: EnumProperty(name="Foot", items=settings.FEET, options={"SKIP_SAVE"})
    branches: IntProperty(
        name="Branches", description="0, or 3 to 12", min=0, max=12, options={"SKIP_SAVE"}
    )

    def invoke(self, context: Any, event: Any) -> set[str]:
        try:
            model, obj = self.model(context), active(context)
            self.x, self.y = map(str, entries(model, obj)[self.index]["at"])
            column = model.roof(obj).columns[self.index]
        except (InputError, IndexError):
            return self.execute(context)
        self.foot, self.branches = column.foot.upper(), column.branches
        return context.window_manager.invoke_props_dialog(self)

    def draw(self, context: Any) -> None:
        for name in ("x", "y", "foot", "branches"):
            self.layout.prop(self, name)

    def changed(self, context: Any) -> Model:
        model, obj = self.model(context), active(context)
        old = entries(_with_entry(model, obj, self.index, {}), obj)[self.index]["at"]
        new = map(settings.number_or_expression, (self.x, self.y))
        entry: dict[str, Any] = {
            "at": [a if b is None else b for a, b in zip(old, new, strict=True)]
        }
        given = {"foot": self.foot.lower(), "branches": self.branches}
        entry |= {key: each for key, each in given.items() if self.properties.is_property_set(key)}
        return _with_entry(model, obj, self.index, entry)


class MoveColumn(PlanDrag):
    """Move a column in plan"""

    bl_idname = "strutwork.building_move_column"
    bl_label = "Move Column"
    kind = COLUMN

    def start(self, model: Model, obj: Any) -> Floats:
        entry = entries(_with_entry(model, obj, self.index, {}), obj)[self.index]
        if any(isinstance(each, str) for each in entry["at"]):
            raise InputError("This column's place is an expression. Change it with Edit Column.")
        return np.array([*entry["at"], model.roof(obj).columns[self.index].base])

    def changed(self, model: Model, obj: Any, at: Floats) -> Model:
        if not self.found.covers(at):
            raise InputError("That is not under the roof.")
        return _with_entry(model, obj, self.index, {"at": at[:2].tolist()})

    def ghost(self, context: Any, at: Floats, sound: bool) -> Layer:
        shaft = np.array([[at, self.found.over(at)]])
        return Layer(self.found.matrix, lines(shaft, guides.LIVE if sound else Style.fault, 5))


CLASSES = AddColumn, RemoveColumn, EditColumn, MoveColumn
