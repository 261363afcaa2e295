"""What a job leaves for the batch's page: its verdict, its units and a small picture."""

from __future__ import annotations

import json
from pathlib import Path
from typing import NamedTuple

from ..errors import InputError
from ..formats.export import Export
from ..formats.picture.units import Units
from ..formats.report.document import Finding

FORMAT, VERSION = "strutwork.preview", 1
#: Its name among a job's drafts, and the end of its name beside the job's record.
PREVIEW = ".preview"


class Preview(NamedTuple):
    finding: Finding
    units: Units
    picture: str


def dump_preview(export: Export) -> bytes:
    from ..formats.report.contents import finding_of
    from ..formats.report.thumbnail import dump_thumbnail

    fields = {
        "format": FORMAT,
        "version": VERSION,
        **finding_of(export)._asdict(),
        "units": ",".join(export.shown_units),
        "picture": dump_thumbnail(export),
    }
    return json.dumps(fields).encode()


def read_preview(path: Path) -> Preview | None:
    """None if it is missing, damaged or from a newer version. The page then does without."""
    try:
        stored = json.loads(path.read_bytes())
        texts = [stored[key] for key in (*Finding._fields, "units", "picture")]
        sound = (stored["format"], stored["version"]) == (FORMAT, VERSION)
        if sound and texts[0] in ("good", "open", "bad") and all(type(x) is str for x in texts):
            return Preview(Finding(*texts[:3]), Units.named(texts[3]), texts[4])
    except (OSError, ValueError, TypeError, KeyError, RecursionError, InputError):
        pass
    return None
