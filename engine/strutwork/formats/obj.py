"""Wavefront OBJ. Coordinates are read and written as they stand, Z up."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..arrays import Floats, Ints, offsets
from ..errors import InputError
from ..frame import Frame
from ..polygons import Polygons
from ..progress import Steps, finish
from .drawing import MAX_COORDINATE, Drawing

FROM_BLENDER = (
    "Blender wrote this file, with Y up unless it was told otherwise. If so, give --up y."
)
#: Statements that say nothing about faces. Any other may be a misspelt face, and is refused.
_IGNORED = frozenset(
    "vt vn vp s mg usemtl mtllib usemap maplib p l curv curv2 cstype deg bmat step parm trim "
    "hole scrv sp end con bevel c_interp d_interp lod shadow_obj trace_obj ctech stech".split()
)


def _statements(text: str, name: str) -> Iterator[tuple[int, list[str]]]:
    """Each statement's first line and its words, without comments and with continuations joined."""
    carried: list[str] = []
    first = 0
    for number, line in enumerate(text.split("\n"), 1):
        words = (line.partition("#")[0] if "#" in line else line).split()
        if words and words[-1][-1] == "\\":
            first = first or number
            carried += " ".join(words)[:-1].split()
        elif first:
            if carried or words:
                yield first, carried + words
            carried, first = [], 0
        elif words:
            yield number, words
    if carried:
        raise InputError(f"{name}, line {first}: this goes on past the end. Is the file cut off?")


def load_faces(text: str, name: str) -> Polygons:
    """The `f` statements of OBJ `text`. `name` is the file's, for messages."""
    return load(text, name, lines=False).required_faces()


def load_drawing(text: str, name: str) -> tuple[Polygons, Ints]:
    """The `f` statements, and the `l` statements as (k, 2) segments over the same points."""
    return load(text, name).required().straightened()


def load(text: str, name: str, lines: bool = True) -> Drawing:
    """The faces and, if asked, the polylines. Objects and groups are the layers."""
    return finish(load_in_steps(text, name, lines))


def load_in_steps(text: str, name: str, lines: bool = True) -> Steps[Drawing]:
    is_line: list[bool] = []
    layers: list[int] = []
    names = {"": 0}
    owner, layer = "", 0
    degree: list[str] = []
    coordinates: list[float] = []
    corners: list[int] = []
    point_lines, face_lines, sizes, points_before = [], [], [], []

    def refuse(line: int, why: str) -> InputError:
        return InputError(f"{name}, line {line}: {why}")

    for count, (line, (keyword, *values)) in enumerate(_statements(text, name), 1):
        if not count % 10_000:
            yield f"Reading line {line:,}"
        keyword = keyword.lower()
        if keyword == "deg":
            degree = values[:1]
        elif lines and keyword == "curv" and degree == ["1"]:
            # Rhino writes a polyline so, with its range of parameters first.
            keyword, values = "l", values[2:]
        if keyword == "v":
            try:
                x, y, z, *_ = map(float, values)
            except ValueError:
                raise refuse(
                    line,
                    f"a vertex needs three numbers such as 1.5, not {_quoted(values)}. "
                    "Use a point for decimals and spaces between numbers.",
                ) from None
            coordinates += x, y, z
            point_lines.append(line)
        elif keyword in ("f", "fo") or (lines and keyword == "l"):
            noun, least = ("line", "two") if keyword == "l" else ("face", "three")
            try:
                corners += [int(value.partition("/")[0]) for value in values]
            except ValueError:
                raise refuse(
                    line, f"a {noun} lists vertex numbers, not {_quoted(values)}."
                ) from None
            if len(values) < 3 - (keyword == "l"):
                raise refuse(line, f"a {noun} needs {least} vertices or more. Is the file cut off?")
            is_line.append(keyword == "l")
            sizes.append(len(values))
            face_lines.append(line)
            points_before.append(len(point_lines))
            layers.append(layer)
        elif keyword in ("o", "g"):
            title = " ".join(values)
            owner = title if keyword == "o" else owner
            layer = names.setdefault(
                "::".join(filter(None, dict.fromkeys([owner, title]))), len(names)
            )
        elif keyword == "surf":
            raise refuse(line, "this is a NURBS surface. Export the model as a polygon mesh.")
        elif lines and keyword == "curv":
            raise refuse(line, "this is a NURBS curve. Export curves as polylines.")
        elif keyword not in _IGNORED:
            raise refuse(line, f"{_quoted([keyword])} is no OBJ statement. Correct or remove it.")

    points = np.array(coordinates).reshape(-1, 3)
    wild = np.flatnonzero(~np.isfinite(points).all(axis=1))
    if len(wild):
        raise refuse(point_lines[wild[0]], "a coordinate is not a finite number. Correct it.")
    far = np.flatnonzero((np.abs(points) > MAX_COORDINATE).any(axis=1))
    if len(far):
        raise refuse(point_lines[far[0]], f"a coordinate is over {MAX_COORDINATE:g}. Correct it.")
    if max(map(abs, corners), default=0) > 2**62:
        corners = [min(max(corner, -(2**62)), 2**62) for corner in corners]
    written = np.array(corners, np.int64)
    counts = np.array(sizes, np.int64)
    before = np.repeat(np.array(points_before, np.int64), counts)
    indices = np.where(written < 0, written + before, written - 1)
    missing = np.flatnonzero((indices < 0) | (indices >= len(points)))
    if len(missing):
        raise refuse(
            np.repeat(face_lines, sizes)[missing[0]],
            f"there is no vertex {written[missing[0]]}; the file has {len(points):,}, counted "
            "from 1. Export it again.",
        )
    loops = Polygons(points, indices, offsets(counts), lines=np.array(face_lines, np.int64))
    is_face, sweeps = ~np.array(is_line, bool), np.zeros(len(loops))
    notes = [FROM_BLENDER] * text.lstrip().startswith("# Blender")
    numbers = np.array(layers, np.int64)
    return Drawing(name, loops, is_face, sweeps, numbers, list(names), notes=notes)


def _quoted(words: list[str]) -> str:
    text = " ".join(words)
    return repr(text if len(text) <= 60 else text[:60] + "...")


def _vertices(points: Floats) -> str:
    return "".join(f"v {x!r} {y!r} {z!r}\n" for x, y, z in points.tolist())


def dump_lines(lines: Ints) -> str:
    """An `l` statement for each of the (k, 2) segments."""
    return "".join(f"l {a} {b}\n" for a, b in (lines + 1).tolist())


def dump_faces(faces: Polygons) -> str:
    """OBJ text with one `f` per face."""
    loops = (" ".join(str(corner + 1) for corner in loop) for loop in faces.to_lists())
    return _vertices(faces.points) + "".join(f"f {loop}\n" for loop in loops)


def dump_frame(frame: Frame) -> str:
    """OBJ text with one `v` per node and one `l` per member."""
    warning = "# Not solved: this is only the closest form.\n"
    lines = dump_lines(frame.members)
    return (warning if frame.report.get("solved") is False else "") + _vertices(frame.nodes) + lines
