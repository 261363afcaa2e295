"""File > Export: the active model or frame, in the format that the file's name calls for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from strutwork import workbenches
from strutwork.file_formats import FRAME_FORMATS, offered

from .. import workbench
from ..scene import storage
from ..transfers import ITEMS, ExportAction, format_items, format_property, tolerance_property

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


class ExportFile(ExportAction):
    """Write the active model, or any mesh as a frame. Lengths are in metres"""

    bl_idname = "strutwork.export_file"
    bl_label = "Export from Strutwork"

    format: format_property(_offered, ".dxf")
    tolerance: tolerance_property()

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a model, or a mesh whose edges are the members")
        return getattr(context.view_layer.objects.active, "type", "") == "MESH"

    def owner(self, context: Any) -> workbench.Workbench | None:
        return _owner(context)

    def formats(self, context: Any) -> Sequence[str]:
        return _formats(context)

    def read(self, context: Any, obj: Any) -> Export:
        from . import meshes

        return super().read(context, obj) if _owner(context) else meshes.read(context, obj)
