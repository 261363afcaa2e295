"""The switch at the top of the sidebar, which shows one workbench at a time."""

from __future__ import annotations

from typing import Any

import bpy
from bpy.props import EnumProperty

from .interface import Sidebar, put_tool_away
from .scene import storage

#: A model's `kind` starts with its workbench's name here.
BENCHES = [
    ("statics", "Plane", "Plane graphic statics: build a form and a force diagram together"),
    ("truss", "Truss", "The force diagram of a plane line drawing"),
    ("polyhedral", "3D", "3D graphic statics: the form of a polyhedral force diagram"),
    ("grids", "Grids", "Space frames from patches and a mosaic"),
    ("walls", "Walls", "Walls from a dimensioned sketch"),
    ("analysis", "Analysis", "Forces, displacements and sizes of any frame"),
    ("batch", "Batch", "Run many jobs from files"),
]
_NAMES = [name for name, *_ in BENCHES]
#: These serve other workbenches' models, so picking one does not leave them.
_STAYING = "analysis", "batch"

# The choice is no part of a file or of undo.
_choice = {"bench": "polyhedral", "model": ""}


def shown(context: Any) -> str:
    """The workbench in view: the last one chosen, or that of a model made active since."""
    obj = context.view_layer.objects.active
    kind = storage.kind_of(obj)
    model = f"{kind} {obj.as_pointer()}" if kind else ""
    if model != _choice["model"]:
        _choice["model"], bench = model, kind.partition(".")[0]
        if bench in _NAMES and _choice["bench"] not in _STAYING:
            _choice["bench"] = bench
    return _choice["bench"]


def show(context: Any, bench: str) -> None:
    """Switch to a workbench. The last one's tool, and its handles, are put away."""
    if shown(context) != bench:
        _choice["bench"] = bench
        put_tool_away(context)


class Bench(Sidebar):
    """A workbench's top panel. `bench` is its name in `BENCHES`."""

    bench = ""

    @classmethod
    def poll(cls, context: Any) -> bool:
        return shown(context) == cls.bench


class Switch(Sidebar):
    bl_idname = "STRUTWORK_PT_benches"
    bl_label = "Workbench"

    def draw(self, context: Any) -> None:
        column = self.layout.column(align=True)
        for names in (_NAMES[:4], _NAMES[4:]):
            row = column.row(align=True)
            for name in names:
                row.prop_enum(context.window_manager, "strutwork_bench", name)


def register() -> None:
    bpy.types.WindowManager.strutwork_bench = EnumProperty(
        name="Workbench",
        description="The workbench that the sidebar shows",
        items=BENCHES,
        get=lambda _: _NAMES.index(shown(bpy.context)),
        set=lambda _, index: show(bpy.context, _NAMES[index]),
    )
    bpy.utils.register_class(Switch)


def unregister() -> None:
    bpy.utils.unregister_class(Switch)
    del bpy.types.WindowManager.strutwork_bench
