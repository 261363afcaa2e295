"""The options of every command that reads a drawing or a mesh."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..errors import InputError
from ..formats import drawing_files
from ..formats.drawing import Drawing
from ..lisp.library import LENGTH_UNITS


def add_drawing_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading OBJ, DXF and Rhino files").add_argument
    text = "the drawing's unit, to convert to metres (default: the file's own, if it has one)"
    add("--units", type=str.lower, choices=list(LENGTH_UNITS), help=text)
    text = "read only this layer or group; may be repeated (default: all that are not hidden)"
    add("--layer", action="append", default=[], metavar="NAME", help=text)


def load_drawing(path: Path, options: argparse.Namespace, lines: bool = True) -> Drawing:
    """The drawing as the options ask. Its `remarks` belong in the summary."""
    return drawing_files.load(path, options.units, options.layer, lines)


def drawing_if_any(path: Path, options: argparse.Namespace) -> Drawing | None:
    """For a command with a format of its own: the drawing, if that is what it was given."""
    if path.suffix.lower() in (*drawing_files.CAD_FORMATS, ".dwg"):
        return load_drawing(path, options)
    if options.units or options.layer:
        raise InputError(f"{path}: --units and --layer are for OBJ, DXF and Rhino files.")
    return None
