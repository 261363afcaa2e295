"""The table of the formats that Strutwork writes.

The commands, batches, File > Export and the preferences all offer what is listed here. It is apart
from the package `formats` because the add-on reads it when it is enabled, and must load no writer.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from enum import Enum, auto


class Needs(Enum):
    """What it takes to write a format."""

    #: A function of the workbench's own, among the `writers` of its `Export`.
    OWN_WRITER = auto()
    #: Only the `Export`: the format's `writer` serves every workbench.
    STRUCTURE = auto()
    #: Blender, and a kind of model that the add-on can set in a scene.
    BLENDER = auto()
    #: A batch, which keeps what a command prints.
    BATCH = auto()


@dataclass(frozen=True)
class Format:
    """`writer` is "module:function", which turns a `formats.export.Export` into text or bytes."""

    extension: str
    label: str
    description: str
    needs: Needs = Needs.OWN_WRITER
    writer: str = ""

    @property
    def identifier(self) -> str:
        """Its name in Blender's properties, such as "DXF"."""
        return self.extension[1:].upper()


#: Blender's preferences store a format by its place here, so a new one goes at the end.
FORMATS = [
    Format(".json", "Data", "The result with all its numbers, for scripts and the command"),
    Format(".csv", "Schedule", "A table of members, a cut list, or walls, openings and rooms"),
    Format(".obj", "Lines or Faces", "Plain geometry, Z up"),
    Format(".dxf", "Layered Drawing", "Lines, text and faces on named layers, for CAD"),
    Format(".svg", "Sheet", "Views to scale, for print"),
    Format(".stl", "Solid", "Closed triangles, for 3D printing"),
    Format(".lisp", "Model Text", "The plan or the sketch, ready to edit"),
    Format(".txt", "Summary", "What the command says of the result", Needs.BATCH),
    Format(".blend", "Scene", "The model, ready to edit, with a camera and a light", Needs.BLENDER),
    Format(".png", "Picture", "A quick render of the model", Needs.BLENDER),
    Format(
        ".html",
        "Report",
        "The verdict, assumptions, drawings and tables, for an engineer to check",
        Needs.STRUCTURE,
        "strutwork.formats.report.contents:dumps",
    ),
    Format(
        ".ifc",
        "Building Model",
        "IFC4, for BIM and analysis programs",
        Needs.STRUCTURE,
        "strutwork.formats.ifc:dumps",
    ),
]
#: The formats that `formats.frame_files.frame_writers` gives any frame.
FRAME_FORMATS = ".json", ".obj", ".dxf", ".svg", ".csv", ".stl"


def needing(needs: Needs) -> tuple[str, ...]:
    """The extensions of the formats that need this."""
    return tuple(each.extension for each in FORMATS if each.needs is needs)


def offered(writers: Collection[str], in_scene: bool = True) -> tuple[str, ...]:
    """Every extension for a result that has these `writers`, and that can be set `in_scene`."""
    scenes = needing(Needs.BLENDER) if in_scene else ()
    return tuple(dict.fromkeys([*writers, *needing(Needs.STRUCTURE), *scenes]))
