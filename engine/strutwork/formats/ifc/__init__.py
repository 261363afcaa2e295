"""Writes IFC4: the elements to build, and the structural analysis model of each frame."""

from __future__ import annotations

import os
from pathlib import Path

from ..export import Export
from ..files import MAX_BYTES, write_file
from .document import dump_parts
from .parts import parts_of

__all__ = ["write_ifc"]


def dumps(export: Export, earlier: Path | None = None) -> str:
    """The file's text. Nodes that are found in the `earlier` file keep their identifiers."""
    # A host may have analysed another workbench's model. Its sections and loads belong here.
    analysis = getattr(export, "analysis", None)
    parts = parts_of(analysis) if analysis else parts_of(export.result, export.frame)
    return dump_parts(parts, export.title, export.warning, _text_of(earlier))


def write_ifc(
    model: object,
    path: str | os.PathLike[str],
    title: str = "",
    earlier: str | os.PathLike[str] | None = None,
) -> None:
    """Write a `Frame`, an `Analysis`, a `Building`, or any result that has a `frame`.

    Identifiers derive from the `title`, which is by default the file's name. Nodes keep those that
    they have in the `earlier` file, which is by default the one that is replaced.
    """
    export = Export({}, title or Path(path).stem, result=model)
    write_file(path, {".ifc": lambda: dumps(export, Path(earlier or path))})


def _text_of(path: Path | None) -> str:
    try:
        if path is None or not path.is_file() or path.stat().st_size > MAX_BYTES:
            return ""
        return path.read_text("ascii", "replace")
    except OSError:
        return ""
