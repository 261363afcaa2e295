"""The output folder: moves finished files into it, and remembers what each job left there."""

from __future__ import annotations

import json
import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field, replace
from itertools import count
from pathlib import Path
from typing import IO

from ..errors import InputError
from .jobs import Job, digest
from .previews import PREVIEW, Preview, read_preview

FORMAT, VERSION = "strutwork.job", 1


@dataclass(frozen=True)
class Record:
    """How a job ended. `files` has the digest of each output, by name."""

    status: str
    message: str = ""
    fingerprint: str = ""
    files: dict[str, str] = field(default_factory=dict)
    figures: dict[str, float] = field(default_factory=dict)
    seconds: float | None = None


def read_record(path: Path) -> Record | None:
    """None if it is missing, damaged or from a newer version. The job then runs again."""
    try:
        stored = json.loads(path.read_bytes())
        if (stored.pop("format"), stored.pop("version")) != (FORMAT, VERSION):
            return None
        record = Record(**stored)
        sound = (
            record.status in ("solved", "unsolved")
            and isinstance(record.message, str)
            and all(Path(name).name == name for name, _ in record.files.items())
            and all(type(x) in (int, float) for x in (record.seconds, *record.figures.values()))
        )
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return None
    return record if sound else None


class Ledger:
    """Work goes on in a hidden folder, so a name in `folder` is always that of a whole file."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._own = folder, folder / ".strutwork"
        self._drafts = self._own / "drafts"

    @contextmanager
    def held(self) -> Iterator[None]:
        """Keep other runs out, and clear away the drafts of one that was killed."""
        try:
            self._own.mkdir(parents=True, exist_ok=True)
            lock = (self._own / "lock").open("ab")
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be written: {error.strerror}.") from error
        with lock:
            if _is_taken(lock):
                raise InputError(
                    f"{self.folder}: another batch is writing here. Wait, or choose another folder."
                )
            shutil.rmtree(self._drafts, ignore_errors=True)
            self._drafts.mkdir(exist_ok=True)
            try:
                yield
            finally:
                shutil.rmtree(self._drafts, ignore_errors=True)

    def new_draft(self) -> Path:
        return self._drafts / secrets.token_hex(6)

    def last(self, job: Job) -> Record | None:
        return read_record(self._own / f"{job.name}.json")

    def preview(self, job: Job) -> Preview | None:
        return read_preview(self._own / f"{job.name}{PREVIEW}")

    def finished(self, job: Job, fingerprint: str) -> Record | None:
        """The job's record, if the job is unchanged and its files are as it wrote them."""
        record = self.last(job)
        if record is None or record.fingerprint != fingerprint:
            return None
        whole = all(record.files.get(name) == digest(self.folder / name) for name in job.files)
        return record if whole else None

    def deliver(self, job: Job, drafts: Path, record: Record) -> None:
        """Move a job's files into place. Its record comes last, so a kill only costs a rerun."""
        path, old, names = self._own / f"{job.name}.json", self.last(job), list(record.files)
        earlier = old.files if old else {}
        present = {name: digest(self.folder / name) for name in earlier}
        path.unlink(missing_ok=True)
        for name, written in earlier.items():
            if name in names:
                if present[name] not in ("", written, record.files[name]):
                    self._set_aside(self.folder / name)
            elif old and old.fingerprint == record.fingerprint:
                record = replace(record, files=record.files | {name: written})
            elif written and present[name] == written:
                # It would pass for a result of the new inputs.
                (self.folder / name).unlink()
        for name in names:
            (drafts / name).replace(self.folder / name)
        preview = self._own / f"{job.name}{PREVIEW}"
        preview.unlink(missing_ok=True)
        if (drafts / PREVIEW).exists():
            (drafts / PREVIEW).replace(preview)
        stored = {"format": FORMAT, "version": VERSION, **asdict(record)}
        self.write(path, json.dumps(stored, indent=1).encode() + b"\n")

    def write(self, path: Path, content: bytes) -> None:
        draft = self.new_draft()
        draft.write_bytes(content)
        draft.replace(path)

    def _set_aside(self, edited: Path) -> None:
        names = (edited.with_stem(f"{edited.stem}.edited-{number}") for number in count(1))
        edited.rename(next(name for name in names if not name.exists()))


def _is_taken(lock: IO[bytes]) -> bool:
    """Try to lock a file. The system lets go of it when this process ends, however it ends."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        # Some network folders have no locks at all.
        return isinstance(error, (BlockingIOError, PermissionError))
    return False
