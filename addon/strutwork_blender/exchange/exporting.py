"""File > Export: the active model or frame, in the format that the file's name calls for."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty

from strutwork import InputError

from ..scene import storage
from ..scene.selection import in_object_mode
from ..task import Action
from ..transfers import Exporter, exporters, gather

_SCENES = ".blend", ".png"
#: Blender keeps no copy of the text of an enum's items, so it lives here.
_ITEMS = {
    f".{word.lower()}": (word, f"{name} (.{word.lower()})", description, number)
    for number, (word, name, description) in enumerate(
        [
            ("DXF", "Layered Drawing", "Lines, text and faces on named layers, for CAD"),
            ("SVG", "Sheet", "Views to scale, for print"),
            ("CSV", "Schedule", "A table of members, or of walls, openings and rooms"),
            ("STL", "Solid", "Closed triangles, for 3D printing"),
            ("OBJ", "Lines or Faces", "Plain geometry, Z up"),
            ("JSON", "Data", "The result with all its numbers, for scripts and the command"),
            ("LISP", "Model Text", "The editable model"),
            ("BLEND", "Scene", "The model and what it is made from, with a camera and a light"),
            ("PNG", "Picture", "A quick render of the model"),
        ]
    )
}


def _exporter(obj: Any) -> Exporter:
    gather()
    kind = storage.kind_of(obj)
    if kind in exporters:
        return exporters[kind]
    from strutwork.formats import FRAME_FORMATS

    from .meshes import read

    return Exporter(FRAME_FORMATS, read)


def _formats(context: Any) -> list[str]:
    return [*_exporter(context.view_layer.objects.active).formats, *_SCENES]


def _offered(_: Any, context: Any) -> list[tuple[str, str, str, int]]:
    formats = _ITEMS if context is None else _formats(context)
    return [item for extension, item in _ITEMS.items() if extension in formats]


class ExportFile(Action):
    """Write the active model, or any mesh as a frame. Lengths are in metres"""

    bl_idname = "strutwork.export_file"
    bl_label = "Export from Strutwork"
    bl_options: set[str] = set()

    filepath: StringProperty(name="File", subtype="FILE_PATH", options={"SKIP_SAVE"})
    filter_glob: StringProperty(default=";".join(f"*{x}" for x in _ITEMS), options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})
    format: EnumProperty(
        name="Format", description="For a file name that has no extension", items=_offered
    )
    width: IntProperty(
        name="Width",
        description="Of a picture",
        subtype="PIXEL",
        default=1400,
        min=64,
        max=8192,
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a model, or a mesh whose edges are the members")
        return getattr(context.view_layer.objects.active, "type", "") == "MESH"

    def invoke(self, context: Any, event: Any) -> set[str]:
        # The last format that was chosen may be one that this model lacks.
        self.format = self.format or _offered(self, context)[0][0]
        self._shown = f".{self.format.lower()}"
        name = bpy.path.clean_name(context.view_layer.objects.active.name)
        self.filepath = self.filepath or str(Path(bpy.data.filepath).parent / name) + self._shown
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Any) -> bool:
        """Keep the name's extension and the chosen format in step, whichever was changed."""
        before, chosen = self.filepath, f".{self.format.lower()}"
        typed = Path(before).suffix.lower()
        if chosen == getattr(self, "_shown", chosen) and typed in _formats(context):
            self.format = typed[1:].upper()
        elif before and not before.endswith(("/", "\\")):
            self.filepath = (before[: -len(typed)] if typed in _ITEMS else before) + chosen
        self._shown = f".{self.format.lower()}"
        return self.filepath != before or self._shown != chosen

    def draw(self, context: Any) -> None:
        column = self.layout.column(align=True)
        column.prop(self, "format", expand=True)
        if self.format == "PNG":
            self.layout.prop(self, "width")

    def act(self, context: Any) -> None:
        from strutwork.formats.files import replacing, write_file

        from . import showing

        if not self.filepath:
            raise InputError("Name a file to write.")
        path, obj = Path(bpy.path.abspath(self.filepath)), context.view_layer.objects.active
        if not path.suffix and not path.is_dir():
            path = path.with_suffix(f".{self.format.lower()}")
        suffix, formats = path.suffix.lower(), _formats(context)
        if suffix not in formats:
            raise InputError(f"{path}: the name must end in one of {', '.join(formats)}.")
        if bpy.data.filepath and path.resolve() == Path(bpy.data.filepath).resolve():
            raise InputError(f"{path}: this is the open file. Choose another name.")
        with in_object_mode(context):
            context.view_layer.update()
            export = None if suffix == ".blend" else _exporter(obj).read(context, obj)
            if export is not None and suffix not in _SCENES:
                write_file(path, export.writers)
            else:
                with replacing([path]) as (draft,):
                    if export is None:
                        showing.write_blend(context, obj, draft)
                    else:
                        showing.write_picture(context, obj, draft, self.width, export.warning)
        if export is not None and export.warning:
            self.report({"WARNING"}, f"Wrote {path.name}. {export.warning}")
        else:
            self.report({"INFO"}, f"Wrote {path}")
