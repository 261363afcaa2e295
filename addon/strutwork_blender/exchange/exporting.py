"""File > Export: the active model or frame, in the format that the file's name calls for."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty

from strutwork import workbenches
from strutwork.file_formats import FRAME_FORMATS, offered

from .. import workbench
from ..scene import storage
from ..transfers import (
    ITEMS,
    ExportAction,
    filter_property,
    format_items,
    format_property,
    tolerance_property,
)

if TYPE_CHECKING:
    from strutwork.formats.export import Export


def _owner(context: Any) -> workbench.Workbench | None:
    """The workbench that exports the active object. None for a plain mesh."""
    kind = storage.kind_of(context.view_layer.objects.active)
    owner = workbench.of_kind(kind)
    if owner is None or not owner.exporter:
        return None
    return owner if kind in (*workbenches.named(owner.name).kinds, *owner.views) else None


def _formats(context: Any) -> Sequence[str]:
    owner = _owner(context)
    return offered(FRAME_FORMATS) if owner is None else workbenches.named(owner.name).formats


def _offered(_: Any, context: Any) -> list[tuple[str, str, str, int]]:
    return format_items(list(ITEMS) if context is None else _formats(context))


class _AnyModel(ExportAction):
    """Of the active object, whichever workbench it belongs to."""

    tolerance: tolerance_property()

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a model, or a mesh whose edges are the members")
        return getattr(context.view_layer.objects.active, "type", "") == "MESH"

    def owner(self, context: Any) -> workbench.Workbench | None:
        return _owner(context)

    def read(self, context: Any, obj: Any) -> Export:
        from . import meshes

        return super().read(context, obj) if _owner(context) else meshes.read(context, obj)


class ExportFile(_AnyModel):
    """Write the active model, or any mesh as a frame. Lengths are in metres"""

    bl_idname = "strutwork.export_file"
    bl_label = "Export from Strutwork"

    format: format_property(_offered, ".dxf")

    def formats(self, context: Any) -> Sequence[str]:
        return _formats(context)


class WriteReport(_AnyModel):
    """Write a report of the active model that an engineer can check, with its analysis if any"""

    bl_idname = "strutwork.report"
    bl_label = "Report"

    filter_glob: filter_property([".html"])
    format: format_property(format_items([".html"]), ".html")
    show: BoolProperty(
        name="Open in Browser", description="Open the report once it is written", default=True
    )

    def formats(self, context: Any) -> Sequence[str]:
        return [".html"]

    def target(self) -> Path:
        return Path(bpy.path.ensure_ext(bpy.path.abspath(self.filepath), ".html"))

    def draw(self, context: Any) -> None:
        for name in ("show", *getattr(self.owner(context), "export_options", ())):
            self.layout.prop(self, name)

    def act(self, context: Any) -> None:
        super().act(context)
        # Only `invoke` sets `_shown`, so a script's call opens nothing.
        if self.show and hasattr(self, "_shown") and not bpy.app.background:
            bpy.ops.wm.path_open(filepath=str(self.target()))
