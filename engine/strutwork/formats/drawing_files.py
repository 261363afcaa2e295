"""Opens a drawing in any format that can hold one, in metres and on the chosen layers."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Ints, offsets
from ..errors import InputError
from ..frame import Frame
from ..line_structure import read_structure
from ..lisp.library import LENGTH_UNITS
from ..polygons import Polygons
from ..progress import Steps, finish, uncollected
from . import frame_json, obj
from .analysis.files import loaded_faces
from .drawing import ARC_STEP, MAX_COORDINATE, Drawing
from .files import folded, read_text

CAD_FORMATS = ".obj", ".dxf", ".3dm"
DRAWING_FORMATS = (*CAD_FORMATS, ".json")


def load(
    path: str | os.PathLike[str],
    units: str | None = None,
    layers: Sequence[str] = (),
    lines: bool = True,
    up: str | None = None,
) -> Drawing:
    """`units` overrides the file's own. Without `lines`, only the faces need be sound.

    `up` is the file's upward axis, "y" or "z".
    """
    check_options(units, up)
    return chosen(finish(open_in_steps(path, lines)), units, layers, up)


def check_options(units: str | None, up: str | None) -> None:
    if units is not None and folded(units) not in LENGTH_UNITS:
        raise InputError(f"The units are one of {', '.join(LENGTH_UNITS)}, not {units[:40]!r}.")
    if up is not None and folded(up) not in ("y", "z"):
        raise InputError(f"The upward axis is y or z, not {up[:40]!r}.")


def open_in_steps(
    path: str | os.PathLike[str], lines: bool = True, plan: bool = False
) -> Steps[Drawing]:
    """Every layer, in the file's own unit. A floor `plan` includes the outlines of its fills."""
    path = Path(path)
    yield f"Opening {path.name}"
    match path.suffix.lower():
        case ".obj":
            return (yield from obj.load_in_steps(read_text(path), str(path), lines))
        case ".dxf":
            from . import dxf_reader

            return (yield from uncollected(dxf_reader.load_in_steps(path, plan)))
        case ".3dm":
            from . import rhino

            return (yield from rhino.load_in_steps(path))
        case ".json":
            return _of_frame(path)
        case other:
            hint = " Save it as DXF." * (other == ".dwg")
            raise InputError(
                f"{path}: a drawing or a mesh must be in a file ending in one of "
                f"{', '.join(DRAWING_FORMATS)}.{hint}"
            )


def chosen(
    drawing: Drawing,
    units: str | None = None,
    layers: Sequence[str | int] = (),
    up: str | None = None,
) -> Drawing:
    """Some layers of an opened drawing, in metres and with Z up."""
    some = drawing.on_layers(layers)
    return converted(some.welded(0.0) if len(some.loops) < len(drawing.loops) else some, units, up)


def converted(drawing: Drawing, units: str | None = None, up: str | None = None) -> Drawing:
    """An opened drawing in metres, and with Z up."""
    check_options(units, up)
    drawing = drawing.in_metres(None if units is None else LENGTH_UNITS[folded(units)])
    if up is not None:
        drawing = replace(drawing, notes=[n for n in drawing.notes if n != obj.FROM_BLENDER])
    return drawing.upright() if up is not None and folded(up) == "y" else drawing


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


def _ends_welded(drawing: Drawing) -> Drawing:
    flat = drawing.required().without_arcs()
    welded = flat.welded(1e-6 * float(flat.extents.max()))
    # A file whose points are all distinct and used keeps its numbering.
    return flat if len(welded.points) == len(flat.points) else welded


def lines_and_blocks(flat: Drawing, numbered: bool = False) -> tuple[Ints, Ints]:
    """A drawing without arcs as (k, 2) lines, then the faces' sides; and the block of each.

    Sides are in the order of the faces or, if `numbered`, in that of their points.
    """
    lines, loops = flat.segments()
    sides = flat.faces.edges if numbered else distinct_edges(flat.faces, lines[:0])
    # A face's side that is drawn as a line too is no fault.
    sides = sides[~np.isin(np.sort(sides) @ [2**31, 1], np.sort(lines) @ [2**31, 1])]
    blocks = np.append(flat.traits["block"][loops], np.full(len(sides), -1))
    return np.concatenate([lines, sides]), blocks


def mended(drawing: Drawing, merge: float | None = None, arc_step: float = ARC_STEP) -> Drawing:
    """An outline or a mosaic: with its lines joined, or its faces' corners if `merge` is given."""
    if not len(drawing.loops) or drawing.losses:
        return drawing
    if drawing.is_face.any():
        if merge is None or len((welded := drawing.welded(merge)).points) == len(drawing.points):
            return drawing
        return welded.noting(f"Joined corners that were up to {merge:.3g} apart.")
    whole = joined(drawing.without_arcs(arc_step), merge, symbols=False)
    repaired = len(whole.notes) > len(drawing.notes)
    return replace(whole, members=None) if repaired else drawing


def joined(drawing: Drawing, merge: float | None = None, symbols: bool = True) -> Drawing:
    """The drawing as the `members` of a frame, with a note of each repair.

    Arrows and the `symbols` of supports are set aside, since they give no size and no freedoms.
    """
    flat = _ends_welded(drawing)
    try:
        found = read_structure(flat.points, *lines_and_blocks(flat), merge, symbols)
    except InputError as error:
        raise InputError(f"{drawing.source}: {error}") from error
    used = np.unique(found.members)
    numbers = np.full(len(found.nodes) + 1, -1)
    numbers[used] = np.arange(len(used))
    rings = (numbers[found.owners[ring]].tolist() for ring in flat.faces.to_lists())
    faces = [kept for ring in rings if len(kept := [*dict.fromkeys(ring)]) > 2 and min(kept) >= 0]
    members = numbers[found.members]
    frame = line_drawing(drawing.source, Polygons.from_lists(found.nodes[used], faces), members)
    return replace(
        frame,
        metres=drawing.metres,
        omitted=drawing.omitted,
        notes=[*drawing.notes, *found.notes, *found.symbols.set_aside(found.nodes, True)],
        members=members,
    )


def as_frame(drawing: Drawing) -> tuple[Frame, dict[str, Any]]:
    """A member for each line and each side of a face, and the faces as a field of frame JSON."""
    if drawing.members is None:
        faces, lines = _ends_welded(drawing).straightened()
        members = distinct_edges(faces, lines)
    else:
        faces, members = drawing.faces, drawing.members
    return Frame(faces.points, members), {"faces": faces.to_lists()} if len(faces) else {}
