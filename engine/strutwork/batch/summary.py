"""What became of a batch's jobs: in words, as an exit code, and as a CSV table."""

from __future__ import annotations

import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..errors import counted
from ..formats.schedule import dump_rows
from .jobs import Batch, Job
from .sweeps import spelled

SUMMARY, PAGE = "summary.csv", "summary.html"


@dataclass(frozen=True)
class Outcome:
    """`status` is solved, unsolved, failed or cancelled. A `skipped` job keeps its last outcome."""

    job: Job
    status: str
    message: str
    figures: dict[str, float]
    files: list[Path]
    seconds: float | None
    skipped: bool

    def __str__(self) -> str:
        return f"{self.job.name}: {self.status}{': ' * bool(self.message)}{self.message}"


class Report:
    """The `outcomes` of a batch: as they arrive while it runs, and then in the jobs' order."""

    def __init__(self, batch: Batch) -> None:
        self.outcomes: list[Outcome] = []
        self.total, self.summary = len(batch.jobs), batch.output / SUMMARY
        self.page = batch.output / PAGE
        self._counts: Counter[str] = Counter()
        self._skipped, self._start = 0, time.monotonic()

    def add(self, outcome: Outcome) -> None:
        self.outcomes.append(outcome)
        self._counts[outcome.status] += 1
        self._skipped += outcome.skipped

    @property
    def exit_code(self) -> int:
        """0 if every job is solved, and otherwise 1."""
        return int(self._counts["solved"] < self.total)

    @property
    def progress(self) -> str:
        done = len(self.outcomes)
        words, worked = f"{done:,} of {self.total:,}", done - self._skipped
        if worked > 1 and done < self.total:
            left = (time.monotonic() - self._start) / worked * (self.total - done)
            if left >= 5:
                words += f", {left / 60:.0f} min left" if left > 90 else f", {left:.0f} s left"
        return words

    def __str__(self) -> str:
        statuses = "solved", "unsolved", "failed", "cancelled"
        parts = [f"{self._counts[each]:,} {each}" for each in statuses if self._counts[each]]
        skipped = f"; {self._skipped:,} unchanged and skipped" * bool(self._skipped)
        return f"{counted(self.total, 'job')}: {', '.join(parts)}{skipped}"


def dump_summary(report: Report, home: Path) -> bytes:
    """A row for each job. Beyond ASCII it gets a byte-order mark, by which Excel knows UTF-8."""
    outcomes = report.outcomes
    swept = list(dict.fromkeys(key for each in outcomes for key in each.job.parameters))
    measured = list(dict.fromkeys(key for each in outcomes for key in each.figures))
    first, last = ["name", "job", "command", "input", "status"], ["skipped", "seconds", "files"]
    taken = {*first, *measured, *last}
    headings = [f"options.{key}" if key in taken else key for key in swept]
    rows: list[list[Any]] = [[*first, *headings, *measured, *last, "message"]]
    for each in outcomes:
        job, given = each.job, Path(each.job.input)
        given = given.relative_to(home) if given.is_relative_to(home) else given
        rows.append(
            [
                *(job.name, job.group, job.command, given.as_posix(), each.status),
                *(job.parameters.get(key) for key in swept),
                *(each.figures.get(key) for key in measured),
                *(each.skipped, each.seconds, "; ".join(path.name for path in each.files)),
                each.message,
            ]
        )
    cells = [[_cell(value) for value in row] for row in rows[1:]]
    return dump_rows(rows[0], cells).encode("utf-8", errors="replace")


def readable(name: str) -> str:
    """Under an ASCII locale, the letters of a file's name arrive as escaped bytes of UTF-8."""
    with suppress(UnicodeError):
        return name.encode(errors="surrogateescape").decode()
    return name


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return readable(value)
    return spelled(value) if isinstance(value, (bool, list, dict)) else value
