"""A batch, its jobs, and the fingerprint that tells whether a job has changed."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .. import __version__
from .documents import named_files


@dataclass(frozen=True)
class Job:
    """One run of a command: a variant of the [[job]] called `group`. It holds JSON values only.

    `words` are the options as typed, and `meaning` is what the command makes of them. `changes` go
    to the keys of a TOML input. `reads` are files that options name, and `writes` are the names of
    further outputs, by option. `source` is the job whose JSON is the `input`.
    """

    name: str
    group: str
    command: str
    input: str
    source: str | None
    parameters: dict[str, Any]
    formats: list[str]
    words: list[str]
    meaning: str
    changes: dict[str, Any]
    reads: list[str]
    writes: dict[str, str]

    @property
    def files(self) -> list[str]:
        """The names of its outputs."""
        return [*(self.name + kind for kind in self.formats), *self.writes.values()]

    def inputs(self) -> list[Path]:
        """Every file that it would read now."""
        path = Path(self.input)
        return [path, *named_files(path, self.changes), *map(Path, self.reads)]


@dataclass(frozen=True)
class Batch:
    """The `jobs` of a job file or folder, `source`. With no `workers`, each core gets one."""

    source: Path
    jobs: list[Job]
    output: Path
    workers: int | None = None

    @property
    def home(self) -> Path:
        """The folder that names are relative to."""
        return self.source if self.source.is_dir() else self.source.parent


def digest(path: Path) -> str:
    """Of the file's content; empty if it cannot be read."""
    try:
        if not path.is_file():
            return ""
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except (OSError, ValueError):
        return ""


def fingerprint(job: Job, digest: Callable[[Path], str] = digest) -> str:
    """Of all that the result depends on. Dates and folders are no part of it."""
    contents = [(path.suffix.lower(), digest(path)) for path in job.inputs()]
    parts = __version__, job.command, job.meaning, job.changes, contents
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()
