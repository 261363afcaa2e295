"""The switch at the top of the sidebar, which shows one workbench at a time."""

from __future__ import annotations

from typing import Any

import bpy
from bpy.props import EnumProperty

from .interface import Sidebar, put_tool_away
from .scene import storage
from .workbench import enabled, of_kind

_FIRST, _ROW = "polyhedral", 3

# The choice is no part of a file or of undo.
_choice = {"bench": _FIRST, "model": ""}


def shown(context: Any) -> str:
    """The workbench in view: the last one chosen, or that of a model made active since."""
    obj = context.view_layer.objects.active
    kind = storage.kind_of(obj)
    model = f"{kind} {obj.as_pointer()}" if kind else ""
    if model != _choice["model"]:
        _choice["model"], owner = model, of_kind(kind)
        if owner is not None and not enabled[_choice["bench"]].serves_others:
            _choice["bench"] = owner.name
    return _choice["bench"]


def show(context: Any, bench: str) -> None:
    """Switch to a workbench. The last one's tool, and its handles, are put away."""
    if shown(context) != bench:
        _choice["bench"] = bench
        put_tool_away(context)


class Bench(Sidebar):
    """A workbench's top panel. `bench` is the workbench's name."""

    bench = ""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return shown(context) == cls.bench


class Switch(Sidebar):
    bl_idname = "STRUTWORK_PT_benches"
    bl_label = "Workbench"

    def draw_header_preset(self, context: Any) -> None:
        self.layout.operator("strutwork.report", icon="FILE_TEXT")

    def draw(self, context: Any) -> None:
        column, names = self.layout.column(align=True), list(enabled)
        for first in range(0, len(names), _ROW):
            row = column.row(align=True)
            for name in names[first : first + _ROW]:
                row.prop_enum(context.window_manager, "strutwork_bench", name)


def register() -> None:
    names = {each.place: name for name, each in enabled.items()}
    if _choice["bench"] not in enabled:
        _choice["bench"] = next(iter(enabled))
    bpy.types.WindowManager.strutwork_bench = EnumProperty(
        name="Workbench",
        description="The workbench that the sidebar shows",
        items=[(name, each.label, each.description, each.place) for name, each in enabled.items()],
        get=lambda _: enabled[shown(bpy.context)].place,
        set=lambda _, place: show(bpy.context, names[place]),
    )
    bpy.utils.register_class(Switch)


def unregister() -> None:
    bpy.utils.unregister_class(Switch)
    del bpy.types.WindowManager.strutwork_bench
