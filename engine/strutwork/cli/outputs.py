"""Writes a result to every `-o` path, or to none."""

from __future__ import annotations

import argparse
import importlib.util
import json
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..file_formats import Needs, needing
from ..formats.export import Export
from ..formats.files import Writers, check_extension, check_writable, write_files
from ..formats.picture.units import NAMES, Units

BLENDER_FORMATS = needing(Needs.BLENDER)
INSTALL_BLENDER = "Install it with `pip install bpy`, on Python 3.11 or 3.13."
_written: ContextVar[list[Export]] = ContextVar("written")


class Outputs(list[Path]):
    """The `-o` paths, with the units that `--report-units` asks for."""

    units: Units | None = None


class _ChooseUnits(argparse.Action):
    def __call__(self, parser: Any, options: Any, values: Any, flag: str | None = None) -> None:
        options.output = Outputs(options.output or ())
        options.output.units = options.report_units = Units.named(values)


@contextmanager
def watching() -> Iterator[list[Export]]:
    """Gives a list that gets each export that a command writes meanwhile, in this thread."""
    exports: list[Export] = []
    token = _written.set(exports)
    try:
        yield exports
    finally:
        _written.reset(token)


def has_blender() -> bool:
    """Whether Blender's module is installed. It is not loaded."""
    return importlib.util.find_spec("bpy") is not None


def add_output_argument(
    parser: argparse.ArgumentParser, formats: Sequence[str], note: str = ""
) -> None:
    text = f"a file to write ({', '.join(formats)}{note}); may be repeated"
    parser.add_argument(
        "-o", "--output", type=Path, action="append", required=True, metavar="OUT", help=text
    )
    text = "of the report, drawings and schedule: metric, imperial, or a pair such as mm,N (metric)"
    parser.add_argument(
        "--report-units",
        action=_ChooseUnits,
        choices=NAMES,
        default=argparse.SUPPRESS,
        metavar="UNITS",
        help=text,
    )


def check_outputs(
    paths: Sequence[Path], formats: Sequence[str], inputs: Sequence[Path] = ()
) -> None:
    """Refuse, before any work, what could not be written or would overwrite an input."""
    for path in paths:
        check_extension(path, formats)
        check_writable(path)
        if path.exists() and any(given.exists() and path.samefile(given) for given in inputs):
            raise InputError(f"{path}: this is the input. Choose another name for the output.")
        if path.suffix.lower() in BLENDER_FORMATS and not has_blender():
            raise InputError(f"{path}: this format needs Blender's module. {INSTALL_BLENDER}")


def write_outputs(
    paths: Sequence[Path],
    export: Export,
    record: Callable[[], Mapping[str, Any]],
    beside: Sequence[tuple[Path, Writers]] = (),
) -> None:
    """`record` gives the model for Blender's formats. `beside` are files of something else."""

    def write_scenes(drafts: list[Path]) -> None:
        # In a process of its own, Blender's chatter and crashes cannot reach the command's.
        child = subprocess.run(
            [sys.executable, "-P", "-m", "strutwork_blender.studio", *map(str, drafts)],
            input=json.dumps(record(), default=lambda array: array.tolist()),
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if child.returncode or not all(draft.is_file() for draft in drafts):
            names = ", ".join(str(path) for path in paths if path.suffix.lower() in BLENDER_FORMATS)
            last = (child.stderr.strip() or f"exit code {child.returncode}").splitlines()[-1]
            raise InputError(f"{names}: Blender's module failed ({last}). Nothing was written.")

    if isinstance(paths, Outputs):
        export = replace(export, units=paths.units)
    write_files([*((path, export.contents) for path in paths), *beside], write_scenes)
    _written.get([]).append(export)
