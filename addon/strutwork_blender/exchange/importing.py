"""File > Import: drawings and frames become meshes, and Lisp and TOML become models."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
import numpy as np
from bpy.props import BoolProperty, EnumProperty, FloatProperty, StringProperty

from strutwork import InputError, workbenches
from strutwork.errors import counted

from ..scene.selection import leave_edit_mode, select_only
from ..scene.sources import world_matrix
from ..scene.units import Units
from ..task import Action
from ..transfers import filter_property
from ..viewport.view import reveal
from ..workbench import enabled

if TYPE_CHECKING:
    from strutwork.formats.drawing import Drawing

_DRAWINGS = ".dxf", ".3dm", ".obj"
_FORMATS = tuple(dict.fromkeys([*_DRAWINGS, ".json", *workbenches.inputs()]))
_UNITS = [
    ("FILE", "From the File", "The unit that the file states; metres if it states none"),
    ("SCENE", "Blender Units", "Take the numbers as they stand"),
    ("MM", "Millimetres", "The numbers are millimetres, whatever the file states"),
    ("CM", "Centimetres", "The numbers are centimetres, whatever the file states"),
    ("M", "Metres", "The numbers are metres, whatever the file states"),
    ("IN", "Inches", "The numbers are inches, whatever the file states"),
    ("FT", "Feet", "The numbers are feet, whatever the file states"),
]


class ImportFile(Action):
    """Open a drawing or a mesh (.dxf, .3dm, .obj), a frame (.json) or a model (.lisp, .toml)"""

    bl_idname = "strutwork.import_file"
    bl_label = "Import to Strutwork"

    filepath: StringProperty(name="File", subtype="FILE_PATH", options={"SKIP_SAVE"})
    filter_glob: filter_property(_FORMATS)
    make: EnumProperty(
        name="Make",
        description="What a drawing becomes",
        items=[
            ("LAYERS", "A Mesh per Layer", "An object for each layer or group"),
            ("MESH", "One Mesh", "One object, as for a frame or a mosaic"),
            ("WALLS", "Walls", "A wall sketch, with a wall along each line and arc"),
        ],
    )
    units: EnumProperty(name="Units", description="The drawing's unit of length", items=_UNITS)
    up: EnumProperty(
        name="Up",
        description="The drawing's upward axis",
        items=[("Z", "Z", "As in CAD"), ("Y", "Y", "As Blender's own OBJ exporter writes")],
    )
    layers: StringProperty(
        name="Layers",
        description="Layers or groups to read, with commas between. Empty for all that are shown",
        options={"SKIP_SAVE"},
    )
    arc_step: FloatProperty(
        name="Arc Step",
        description="The most of an arc that one edge stands for",
        subtype="ANGLE",
        default=math.radians(5),
        min=math.radians(0.11),
        max=math.pi,
    )
    to_cursor: BoolProperty(
        name="At the 3D Cursor", description="Bring the drawing here from its own coordinates"
    )

    def invoke(self, context: Any, event: Any) -> set[str]:
        if self.filepath:
            return self.execute(context)
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Any) -> None:
        layout = self.layout
        layout.use_property_split, layout.use_property_decorate = True, False
        layout.active = Path(self.filepath).suffix.lower() not in _FORMATS[3:]
        for name in ("make", "units", "up", "layers", "arc_step", "to_cursor"):
            layout.prop(self, name)

    def act(self, context: Any) -> None:
        from strutwork.formats.files import read_text
        from strutwork.formats.recognition import command_for

        from . import meshes

        if not self.filepath:
            raise InputError("Choose a file to import.")
        path = Path(bpy.path.abspath(self.filepath))
        suffix = path.suffix.lower()
        leave_edit_mode(context)
        if suffix in (*_DRAWINGS, ".dwg"):
            objects = self._drawing(context, path)
        elif suffix == ".json":
            obj, warning = meshes.add_frame(context, path)
            objects = [obj]
            self._tell([], [warning] * bool(warning))
        elif suffix in _FORMATS:
            name = workbenches.with_command(command_for(path)).name
            objects = [_model(context, name, path, read_text(path))]
        else:
            raise InputError(f"{path}: the name must end in one of {', '.join(_FORMATS)}.")
        select_only(context, objects)
        _show(context, objects)

    def _drawing(self, context: Any, path: Path) -> list[Any]:
        from strutwork.formats import drawing_files
        from strutwork.formats.walls.drawing import sketch_text

        from . import meshes

        units = {"FILE": None, "SCENE": "m"}.get(self.units, self.units)
        layers = [name for name in self.layers.split(",") if name.strip()]
        drawing = drawing_files.load(path, units, layers).required(whole=False)
        metres = Units.of(context.scene).metres
        points = drawing.points * (metres if self.units == "SCENE" else 1.0)
        if self.up == "Y":
            points = points[:, [0, 2, 1]] * [1, -1, 1]
        used = points[drawing.loops.corners] / metres
        origin = used.min(axis=0) if self.to_cursor else meshes.local_origin(used)
        local = drawing.moved(points - origin * metres)
        if self.make == "WALLS":
            objects = [_model(context, "walls", path, sketch_text(local))]
        else:
            step = float(f"{math.degrees(self.arc_step):.5g}")
            flat = local.without_arcs(step)
            split = self.make == "LAYERS"
            objects = meshes.add_drawing(
                context, path.stem, flat.moved(flat.points / metres), split
            )
        for obj in objects:
            obj.location = context.scene.cursor.location if self.to_cursor else origin
        self._tell([_summary(path, drawing), *drawing.remarks], drawing.losses)
        return objects

    def _tell(self, remarks: list[str], warnings: list[str]) -> None:
        for level, texts in (("INFO", remarks), ("WARNING", warnings)):
            if texts:
                self.report({level}, " ".join(texts))


def _summary(path: Path, drawing: Drawing) -> str:
    faces = int(drawing.is_face.sum())
    sizes = (len(drawing.loops) - faces, "curve"), (faces, "face")
    return f"{path.name}: {', '.join(counted(*size) for size in sizes if size[0])}."


def _model(context: Any, name: str, path: Path, text: str) -> Any:
    """The object that the workbench of this name makes of a model's text."""
    owner = enabled.get(name)
    if owner is None or not owner.importer:
        raise InputError(f"{path}: this is for the {name} workbench, which cannot open it here.")
    return owner.load(owner.importer)(context, path, text)


def _show(context: Any, objects: list[Any]) -> None:
    """Bring the objects into sight in each viewport."""
    if bpy.app.background or context.window is None:
        return
    corners = np.concatenate(
        [np.array(obj.bound_box) @ (m := world_matrix(obj))[:3, :3].T + m[:3, 3] for obj in objects]
    )
    for area in context.window.screen.areas:
        if area.type == "VIEW_3D":
            with context.temp_override(area=area, region=area.regions[-1]):
                reveal(context, corners, corners)
            space = area.spaces.active
            space.clip_end = max(space.clip_end, 4 * space.region_3d.view_distance)


HANDLERS: list[type] = []
if hasattr(bpy.types, "FileHandler"):

    class Drop(bpy.types.FileHandler):
        """Imports a file that is dropped on the viewport. OBJ stays with Blender's importer."""

        bl_idname = "STRUTWORK_FH_import"
        bl_label = "Strutwork"
        bl_import_operator = ImportFile.bl_idname
        bl_file_extensions = ".dxf;.3dm;.lisp"

        @classmethod
        def poll_drop(cls, context: Any) -> bool:
            return context.area is not None and context.area.type == "VIEW_3D"

    HANDLERS.append(Drop)
