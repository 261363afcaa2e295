"""File > Export: the active model or frame, in the format that the file's name calls for."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import BoolProperty, StringProperty

from strutwork import InputError, workbenches
from strutwork.file_formats import FRAME_FORMATS, offered

from .. import benches, workbench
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

_SELECT = "Select a model, or a mesh whose edges are the members"


def _owner(obj: Any) -> workbench.Workbench | None:
    """The workbench that exports an object. None for a plain mesh."""
    kind = storage.kind_of(obj)
    owner = workbench.of_kind(kind)
    if owner is None or not owner.exporter:
        return None
    return owner if kind in (*workbenches.named(owner.name).kinds, *owner.views) else None


def formats_for(obj: Any) -> Sequence[str]:
    owner = _owner(obj)
    return offered(FRAME_FORMATS) if owner is None else workbenches.named(owner.name).formats


def _named(context: Any, name: str) -> Any:
    objects = context.view_layer.objects
    return objects.get(name) if name else objects.active


def _offered(chosen: Any, context: Any) -> list[tuple[str, str, str, int]]:
    if context is None:
        return format_items(list(ITEMS))
    return format_items(formats_for(_named(context, getattr(chosen, "model", ""))))


class _AnyModel(ExportAction):
    """Of the active object, whichever workbench it belongs to."""

    tolerance: tolerance_property()
    model: StringProperty(
        name="Model",
        description="The object to write, in place of the active one",
        options={"HIDDEN", "SKIP_SAVE"},
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set(_SELECT)
        objects = context.view_layer.objects.active, benches.judge(context)[1]
        return any(getattr(obj, "type", "") == "MESH" for obj in objects)

    def subject(self, context: Any) -> Any:
        obj = _named(context, self.model)
        if getattr(obj, "type", "") != "MESH":
            missing = f'There is no mesh "{self.model[:80]}".'
            raise InputError(missing if self.model else f"{_SELECT}.")
        return obj

    def owner(self, context: Any) -> workbench.Workbench | None:
        return _owner(_named(context, self.model))

    def read(self, context: Any, obj: Any) -> Export:
        from . import meshes

        return super().read(context, obj) if _owner(obj) else meshes.read(context, obj)


class ExportFile(_AnyModel):
    """Write the active model, or any mesh as a frame. Lengths are in metres"""

    bl_idname = "strutwork.export_file"
    bl_label = "Export"

    format: format_property(_offered, ".dxf")

    def formats(self, context: Any) -> Sequence[str]:
        return formats_for(_named(context, self.model))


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

    def written(self, path: Path) -> None:
        if self.show and self.chosen and not bpy.app.background:
            bpy.ops.wm.path_open(filepath=str(path))
