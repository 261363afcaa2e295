"""The options of every command that reads a drawing or a mesh."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from ..errors import InputError, require_positive
from ..formats import drawing_files
from ..formats.drawing import Drawing
from ..formats.drawing_checks import measured, outline_warning, unit_of, up_warning
from ..formats.drawing_layers import layer_table
from ..lisp.library import LENGTH_UNITS
from ..progress import finish
from .ticker import Ticker


class _ListLayers(argparse.Action):
    """Takes the place of the command, which then needs no output."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, *_: Any, **__: Any) -> None:
        source = next(action.dest for action in parser.declared if not action.option_strings)
        for action in (action for action in parser.declared if action.option_strings):
            action.required = False

        def run(options: argparse.Namespace) -> int:
            print(*layer_table(opened(getattr(options, source), plan=True)), sep="\n")
            return 0

        namespace.run = run


def add_drawing_arguments(parser: argparse.ArgumentParser, symbols: bool = True) -> Any:
    """Returns the group of options, to which a command may add its own.

    `symbols` is for a command that reads a frame or a truss.
    """
    group = parser.add_argument_group("reading OBJ, DXF and Rhino files")
    add = group.add_argument
    text = "the drawing's unit, to convert to metres (default: the file's own, if it has one)"
    add("--units", type=str.lower, choices=list(LENGTH_UNITS), help=text)
    text = "read only this layer or group; may be repeated (default: all that are shown)"
    add("--layer", action="append", default=[], metavar="NAME", help=text)
    text = "list every layer with what it holds, and stop"
    add("--list-layers", action=_ListLayers, nargs=0, default=argparse.SUPPRESS, help=text)
    add_joining_arguments(group)
    if symbols:
        text = "read arrowheads and the symbols of supports as ordinary lines"
        add("--no-symbols", action="store_true", help=text)
    return group


def add_joining_arguments(group: Any) -> None:
    text = "the drawing's upward axis (z)"
    group.add_argument("--up", type=str.lower, choices=["y", "z"], help=text)
    text = "join ends that are this near, in metres (default: from the drawing)"
    group.add_argument("--merge", type=float, metavar="D", help=text)


def opened(path: Path, lines: bool = True, plan: bool = False) -> Drawing:
    """Every layer, in the file's own unit."""
    with Ticker() as ticker:
        return finish(drawing_files.open_in_steps(path, lines, plan), ticker)


def as_drawn(
    path: Path, options: argparse.Namespace, lines: bool = True, building: bool = True
) -> Drawing:
    """The chosen layers in metres, with nothing joined. Only a `building` has a likely size."""
    try:
        require_positive("merge distance", options.merge)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    whole = opened(path, lines)
    drawing = drawing_files.chosen(whole, options.units, options.layer, options.up)
    return measured(drawing, unit_of(whole, options.units) if building else None)


def load_drawing(path: Path, options: argparse.Namespace, lines: bool = True) -> Drawing:
    """An outline or a surface, as the options ask. Its `remarks` belong in the summary."""
    drawing = drawing_files.mended(as_drawn(path, options, lines), options.merge)
    return drawing.noting(outline_warning(drawing.extents) * (options.up is None))


def is_drawing(path: Path, options: argparse.Namespace, *more: str) -> bool:
    """For a command with a format of its own. The options for drawings, and `more`, need one."""
    if path.suffix.lower() in (*drawing_files.CAD_FORMATS, ".dwg"):
        return True
    given = [name for name in ("units", "layer", "merge", *more) if getattr(options, name)]
    if given:
        flag = given[0].replace("_", "-")
        raise InputError(f"{path}: --{flag} and its like are for OBJ, DXF and Rhino files.")
    return False


def drawing_if_any(path: Path, options: argparse.Namespace) -> Drawing | None:
    """The drawing joined as a frame, if the input is a drawing."""
    if not is_drawing(path, options):
        return None
    drawing = drawing_files.joined(as_drawn(path, options), options.merge, not options.no_symbols)
    return drawing.noting(up_warning(drawing.extents) * (options.up is None))
