"""Writes IFC4: the elements to build, and the structural analysis model of each frame."""

from __future__ import annotations

import os
from pathlib import Path

from ...errors import InputError
from ..export import Export
from ..files import read_text, write_file
from .document import dump_parts, is_export_of
from .parts import parts_of

__all__ = ["write_ifc"]


def dumps(export: Export, earlier: Path | None = None) -> str:
    """The file's text. Nodes that are found in the `earlier` file keep their identifiers."""
    # A host may have analysed another workbench's model. Its sections and loads belong here.
    analysis = export.analysis
    parts = parts_of(analysis) if analysis else parts_of(export.result, export.frame)
    return dump_parts(parts, export.title, export.warning, _text_of(earlier))


def write_ifc(
    model: object,
    path: str | os.PathLike[str],
    title: str = "",
    earlier: str | os.PathLike[str] | None = None,
) -> None:
    """Write a `Frame`, an `Analysis`, a `Building`, or any result that has a `frame`.

    Nodes keep the identifiers that they have in the `earlier` file, which is by default the one
    that is replaced. Identifiers derive from the `title`, which is by default that file's name.
    """
    old = Path(earlier or path)
    export = Export({}, title or old.stem, result=model)
    if earlier and not is_export_of(read_text(old), export.title):
        raise InputError(
            f"{old}: this is not an export of a model named {export.title!r}. Give the title that "
            "it was written with."
        )
    write_file(path, {".ifc": lambda **_: dumps(export, old)})


def _text_of(path: Path | None) -> str:
    """Empty if there is no such file, or if it is no text."""
    try:
        return "" if path is None else read_text(path)
    except InputError:
        return ""
