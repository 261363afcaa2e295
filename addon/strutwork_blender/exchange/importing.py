"""File > Import: drawings and frames become meshes, and Lisp and TOML become models."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    StringProperty,
)

from strutwork import InputError, workbenches
from strutwork.progress import Steps

from ..scene.selection import leave_edit_mode, select_only
from ..scene.sources import world_matrix
from ..scene.units import Units
from ..task import Apply, Task
from ..transfers import filter_property
from ..viewport.view import reveal
from ..workbench import enabled
from . import layer_list

_DRAWINGS = ".dxf", ".3dm", ".obj"
_FORMATS = tuple(dict.fromkeys([*_DRAWINGS, ".json", *workbenches.inputs()]))
_FOR_WALLS = ["drawn_as", "max_thickness", "constrain"]
_SETTINGS = "make", "units", "up", "layers", *_FOR_WALLS, "merge", "arc_step", "to_cursor"
_OWN = {"HIDDEN", "SKIP_SAVE"}
_UNITS = [
    ("FILE", "From the File", "The unit that the file states; metres if it states none"),
    ("SCENE", "Blender Units", "Take the numbers as they stand"),
    ("MM", "Millimetres", "The numbers are millimetres, whatever the file states"),
    ("CM", "Centimetres", "The numbers are centimetres, whatever the file states"),
    ("M", "Metres", "The numbers are metres, whatever the file states"),
    ("IN", "Inches", "The numbers are inches, whatever the file states"),
    ("FT", "Feet", "The numbers are feet, whatever the file states"),
]


class ImportFile(Task):
    """Open a drawing or a mesh (.dxf, .3dm, .obj), a frame (.json) or a model (.lisp, .toml)"""

    bl_idname = "strutwork.import_file"
    bl_label = "Import"
    _by_hand = False

    filepath: StringProperty(name="File", subtype="FILE_PATH", options={"SKIP_SAVE"})
    filter_glob: filter_property(_FORMATS)
    make: EnumProperty(
        name="Make",
        description="What a drawing becomes",
        items=[
            ("LAYERS", "A Mesh per Layer", "An object for each layer or group"),
            ("MESH", "One Mesh", "One object with its lines joined, as for a mosaic"),
            ("WALLS", "Walls", "A wall sketch, with the walls, doors and windows of a floor plan"),
            ("FRAME", "A Frame", "One mesh to analyse: lines are joined, and symbols set aside"),
            ("TRUSS", "A Truss", "A plane truss, with its arrows and support symbols as drawn"),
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

    merge: FloatProperty(
        name="Merge Distance",
        description="Ends this near are joined. At 0 it is taken from the drawing",
        subtype="DISTANCE",
        min=0,
        precision=4,
    )
    drawn_as: EnumProperty(
        name="Drawn As",
        description="How the plan shows its walls",
        items=[
            ("AUTO", "From the Drawing", "Faces, if most of the lines run in close pairs"),
            ("FACES", "Faces", "Two lines for each wall, an outline or a hatch"),
            ("AXES", "Axes", "One line along the middle of each wall"),
        ],
    )
    max_thickness: FloatProperty(
        name="Max Thickness (m)",
        description="Lines further apart than this are not the faces of one wall",
        default=0.8,
        min=0.05,
        max=10,
    )
    constrain: BoolProperty(
        name="Constraints",
        description="Keep the plan's right angles, parallels and lengths as constraints",
    )
    layer_list: CollectionProperty(
        type=layer_list.Layer, name="Layers", description="The layers to tick", options=_OWN
    )
    layer_index: IntProperty(name="Layer", description="The row in hand", options=_OWN)
    listed_for: StringProperty(name="Listed For", description="What the ticks suit", options=_OWN)
    warnings: StringProperty(name="Warnings", description="What may be wrong", options=_OWN)
    stage: EnumProperty(
        name="Stage",
        description="Where the user is, on the way through the import",
        items=[
            ("READ", "Read", "Read the file"),
            ("BROWSE", "Browse", "The file is being chosen"),
            ("TICK", "Tick", "The layers are being ticked"),
        ],
        options=_OWN,
    )

    def invoke(self, context: Any, event: Any) -> set[str]:
        if not self.filepath:
            self.stage = "BROWSE"
            context.window_manager.fileselect_add(self)
            return {"RUNNING_MODAL"}
        if self.stage == "TICK":
            return context.window_manager.invoke_props_dialog(self, width=560)
        if bpy.app.background:
            return self.execute(context)
        self._by_hand = True
        return self.start(context, self._reading(context, asks=True))

    def execute(self, context: Any) -> set[str]:
        if self.stage == "READ" or not self.filepath or bpy.app.background:
            return super().execute(context)
        # An operator that a dialog has run cannot take the events, so a second one does the work.
        self._hand_over("READ", layer_list.copied(self.layer_list))
        return {"CANCELLED"}

    def on_event(self, context: Any, event: Any) -> set[str]:
        outcome = super().on_event(context, event)
        return {"CANCELLED"} if self.stage == "TICK" else outcome

    def _hand_over(self, stage: str, rows: list[dict[str, Any]]) -> None:
        given = {name: getattr(self, name) for name in ("filepath", "listed_for", *_SETTINGS)}
        # Run in a viewport, it leaves its redo panel there.
        window = bpy.context.window
        area = next((area for area in window.screen.areas if area.type == "VIEW_3D"), None)
        place = {} if area is None else {"area": area, "region": area.regions[-1]}
        with bpy.context.temp_override(window=window, **place):
            bpy.ops.strutwork.import_file(
                "INVOKE_DEFAULT", True, stage=stage, layer_list=rows, **given
            )

    def draw(self, context: Any) -> None:
        layout = self.layout
        layout.active = Path(self.filepath).suffix.lower() not in _FORMATS[3:]
        if self.layer_list:
            rows = min(len(self.layer_list), 10)
            arguments = self, "layer_list", self, "layer_index"
            layout.template_list(layer_list.LayerList.bl_idname, self.make, *arguments, rows=rows)
        column = layout.column()
        column.use_property_split, column.use_property_decorate = True, False
        unused = {"WALLS": ["arc_step"], "LAYERS": ["merge", *_FOR_WALLS]}.get(
            self.make, _FOR_WALLS
        )
        unused = [*unused, *["layers"] * bool(self.layer_list), *["make"] * (self.stage == "TICK")]
        for name in (name for name in _SETTINGS if name not in unused):
            column.prop(self, name)
        if self.warnings:
            box = layout.box().column(align=True)
            for at, line in enumerate(textwrap.wrap(self.warnings, 48)[:12]):
                box.label(text=line, icon="BLANK1" if at else "ERROR")

    def steps(self, context: Any) -> Steps[Apply]:
        return self._reading(context, asks=False)

    def _reading(self, context: Any, asks: bool) -> Steps[Apply]:
        """If it `asks`, a plan of several layers first has them ticked."""
        from . import drawings

        if not self.filepath:
            raise InputError("Choose a file to import.")
        path, metres = Path(bpy.path.abspath(self.filepath)), Units.of(context.scene).metres
        if path.suffix.lower() not in (*_DRAWINGS, ".dwg"):
            make = yield from self._model(path)
            return lambda context: self._place(context, lambda c: [make(c)])
        kind = "WALLS" if self.make == "WALLS" else "LINES"
        try:
            drawing = yield from drawings.opened(path, kind == "WALLS")
            reader, ticked, rows = drawings.Reader(self, path, drawing, metres), None, None
            if self.layer_list and self.listed_for == kind:
                used = [row for row in self.layer_list if row.use]
                doors = [row.number for row in used if row.openings and kind == "WALLS"]
                ticked = [row.number for row in used], doors
            elif not bpy.app.background:
                rows = layer_list.rows_of(drawing, *(yield from reader.ticks()))
                self.listed_for = kind
                if asks and kind == "WALLS" and len(rows) > 1:
                    self.stage = "TICK"
                    return lambda context: self._hand_over("TICK", rows)
            found = yield from reader.read(ticked)
        except InputError as error:
            raise InputError(drawings.reworded(str(error))) from error

        def apply(context: Any) -> None:
            self._place(context, found.place)
            self._tell(
                *([*map(drawings.reworded, each)] for each in (found.remarks, found.warnings))
            )
            if rows is not None:
                self.layer_list.clear()
            for fields in rows or ():
                row = self.layer_list.add()
                for name, value in fields.items():
                    setattr(row, name, value)

        return apply

    def _place(self, context: Any, place: Callable[[Any], list[Any]]) -> None:
        leave_edit_mode(context)
        objects = place(context)
        select_only(context, objects)
        _show(context, objects)

    def _model(self, path: Path) -> Steps[Callable[[Any], Any]]:
        from strutwork.formats.files import read_text
        from strutwork.formats.recognition import command_for

        from . import meshes

        def add_frame(context: Any) -> Any:
            obj, warning = meshes.add_frame(context, path)
            self._tell([], [warning] * bool(warning))
            return obj

        if path.suffix.lower() == ".json":
            return add_frame
        if path.suffix.lower() not in _FORMATS:
            raise InputError(f"{path}: the name must end in one of {', '.join(_FORMATS)}.")
        name = workbenches.with_command(command_for(path)).name
        return (yield from _model(name, path, read_text(path)))

    def _tell(self, remarks: list[str], warnings: list[str]) -> None:
        self.warnings = " ".join(warnings)
        for level, texts in (("INFO", remarks), ("WARNING", warnings)):
            if texts:
                self.report({level}, " ".join(texts))
        # Blender shows no report of an operator that another has started, and one line at best.
        by_hand, self._by_hand = self._by_hand, False
        if by_hand and (warnings or (remarks and self.make != "LAYERS")):
            _pop_up(remarks, warnings)


def _pop_up(remarks: list[str], warnings: list[str]) -> None:
    def draw(menu: Any, context: Any) -> None:
        for icon, texts in (("ERROR", warnings), ("INFO", remarks)):
            for text in texts:
                for at, line in enumerate(textwrap.wrap(text, 90)):
                    menu.layout.label(text=line, icon="BLANK1" if at else icon)

    bpy.context.window_manager.popup_menu(draw, title="What Was Read")


def _model(name: str, path: Path, text: str) -> Steps[Callable[[Any], Any]]:
    """What makes an object of a model's text, in the workbench of this name."""
    owner = enabled.get(name)
    if owner is None or not owner.importer:
        raise InputError(f"{path}: this is for the {name} workbench, which cannot open it here.")
    read = (yield from owner.load(owner.reader)(path, text)) if owner.reader else text
    return lambda context: owner.load(owner.importer)(context, path, read)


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
            area.tag_redraw()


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
