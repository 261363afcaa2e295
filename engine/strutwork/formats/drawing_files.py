"""Opens a drawing in any format that can hold one, in metres and on the chosen layers."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Ints, offsets
from ..errors import InputError
from ..frame import Frame
from ..lisp.library import LENGTH_UNITS
from ..polygons import Polygons
from . import frame_json, obj
from .analysis.files import loaded_faces
from .drawing import MAX_COORDINATE, Drawing
from .files import folded, read_text

CAD_FORMATS = ".obj", ".dxf", ".3dm"
DRAWING_FORMATS = (*CAD_FORMATS, ".json")


def load(
    path: str | os.PathLike[str],
    units: str | None = None,
    layers: Sequence[str] = (),
    lines: bool = True,
) -> Drawing:
    """`units` overrides the file's own. Without `lines`, only the faces need be sound."""
    path = Path(path)
    if units is not None and folded(units) not in LENGTH_UNITS:
        raise InputError(f"The units are one of {', '.join(LENGTH_UNITS)}, not {units[:40]!r}.")
    match path.suffix.lower():
        case ".obj":
            drawing = obj.load(read_text(path), str(path), lines)
        case ".dxf":
            from . import dxf_reader

            drawing = dxf_reader.load(path)
        case ".3dm":
            from . import rhino

            drawing = rhino.load(path)
        case ".json":
            drawing = _of_frame(path)
        case other:
            hint = " Save it as DXF." * (other == ".dwg")
            raise InputError(
                f"{path}: a drawing or a mesh must be in a file ending in one of "
                f"{', '.join(DRAWING_FORMATS)}.{hint}"
            )
    chosen = drawing.on_layers([layers] if isinstance(layers, str) else layers)
    if len(chosen.loops) < len(drawing.loops):
        chosen = chosen.welded(0.0)
    return chosen.in_metres(None if units is None else LENGTH_UNITS[folded(units)])


def _of_frame(path: Path) -> Drawing:
    frame, extras = frame_json.loads_with_extras(read_text(path), str(path))
    try:
        given = loaded_faces(frame, {"faces": extras.get("faces") or []})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return line_drawing(str(path), given, frame.members)


def line_drawing(source: str, faces: Polygons, lines: Ints) -> Drawing:
    """Faces, and (k, 2) lines over their points, on the layers `faces` and `members`."""
    if not np.abs(faces.points).max(initial=0) <= MAX_COORDINATE:
        raise InputError(f"{source}: a coordinate is over {MAX_COORDINATE:g}. Correct it.")
    sizes = np.concatenate([faces.sizes, np.full(len(lines), 2)])
    loops = Polygons(faces.points, np.append(faces.corners, lines), offsets(sizes))
    is_face, layers = sizes > 2, (sizes > 2).astype(np.int64)
    return Drawing(source, loops, is_face, np.zeros(len(loops)), layers, ["members", "faces"])


def distinct_edges(faces: Polygons, lines: Ints) -> Ints:
    """(e, 2) the lines and then the faces' sides, each once, in the order of the file."""
    sides = np.stack([faces.corners, faces.corners[faces.following]], axis=1)
    every = np.concatenate([lines, sides])
    every = every[every[:, 0] != every[:, 1]]
    return every[np.sort(np.unique(np.sort(every) @ [2**31, 1], return_index=True)[1])]


def as_frame(drawing: Drawing) -> tuple[Frame, dict[str, Any]]:
    """A member for each line and each side of a face, and the faces as a field of frame JSON."""
    flat = drawing.required().without_arcs()
    size = float(np.ptp(flat.points[flat.loops.corners], axis=0).max())
    joined = flat.welded(1e-6 * size)
    # A file whose points are all distinct and used keeps its numbering.
    faces, lines = (flat if len(joined.points) == len(flat.points) else joined).straightened()
    frame = Frame(faces.points, distinct_edges(faces, lines))
    return frame, {"faces": faces.to_lists()} if len(faces) else {}
