"""Reads and writes files. A file's extension picks its format."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from ..arrays import Ints
from ..errors import InputError
from ..frame import Frame
from ..polygons import Polygons
from . import frame_json, obj
from .files import read_text, replacing

if TYPE_CHECKING:
    from ..grids import Design, Grid

__all__ = [
    "read_design",
    "read_drawing",
    "read_faces",
    "read_frame",
    "write_faces",
    "write_frame",
    "write_grid",
]

#: The text of a frame, by extension.
FRAME_WRITERS: dict[str, Callable[[Frame], str]] = {
    ".json": frame_json.dumps,
    ".obj": obj.dump_frame,
}


def _checked(path: str | os.PathLike[str], what: str, *extensions: str) -> Path:
    path = Path(path)
    if path.suffix.lower() not in extensions:
        raise InputError(f"{path}: {what} must be in a file ending in {' or '.join(extensions)}.")
    return path


def read_faces(path: str | os.PathLike[str]) -> Polygons:
    """The faces of an OBJ file, as they stand."""
    path = _checked(path, "faces", ".obj")
    return obj.load_faces(read_text(path), str(path))


def read_drawing(path: str | os.PathLike[str]) -> tuple[Polygons, Ints]:
    """The faces of an OBJ file, and its lines as (k, 2) segments over the same points."""
    path = _checked(path, "a drawing", ".obj")
    return obj.load_drawing(read_text(path), str(path))


def write_faces(faces: Polygons, path: str | os.PathLike[str]) -> None:
    """Write an OBJ file, whole or not at all."""
    with replacing([_checked(path, "faces", ".obj")]) as (draft,):
        draft.write_text(obj.dump_faces(faces), encoding="utf-8")


def read_frame(path: str | os.PathLike[str]) -> Frame:
    """The frame in a JSON file."""
    path = _checked(path, "a frame", ".json")
    return frame_json.loads(read_text(path), str(path))


def write_frame(frame: Frame, path: str | os.PathLike[str]) -> None:
    """Write a frame as JSON or as OBJ lines, whole or not at all."""
    path = _checked(path, "a frame", *FRAME_WRITERS)
    with replacing([path]) as (draft,):
        draft.write_text(FRAME_WRITERS[path.suffix.lower()](frame), encoding="utf-8")


def read_design(path: str | os.PathLike[str]) -> Design:
    """The space frame that a TOML file specifies."""
    from .grid_toml import load

    return load(_checked(path, "a grid's specification", ".toml")).design


def write_grid(grid: Grid, path: str | os.PathLike[str], tolerance: float = 0.001) -> None:
    """Write a grid as JSON, as OBJ lines, or as a CSV cut list within `tolerance`."""
    from .grid_files import grid_texts

    texts = grid_texts(grid, tolerance)
    path = _checked(path, "a grid", *texts)
    with replacing([path]) as (draft,):
        draft.write_text(texts[path.suffix.lower()](), encoding="utf-8")
