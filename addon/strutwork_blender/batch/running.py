"""The batch that is running, in a process of its own. A timer reads its news, so nothing waits."""

from __future__ import annotations

import json
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import bpy

from strutwork import InputError

INTERVAL = 0.1
#: Seconds that a cancelled batch gets to write its summary.
_GRACE = 10.0


class Run:
    """`words` say how far it is, or how it ended. `code` is the exit code, once there is one."""

    def __init__(self, arguments: Sequence[str]) -> None:
        from strutwork.batch.processes import start_module

        self.words, self.share, self.summary, self.last_line = "Starting", 0.0, "", ""
        self.faults: list[str] = []
        self.code: int | None = None
        self._deadline: float | None = None
        self._verdict: int | None = None
        # A pipe cannot be read without waiting on Windows, and a file can.
        self._folder = tempfile.TemporaryDirectory(prefix="strutwork-", ignore_cleanup_errors=True)
        self._log, self._read = Path(self._folder.name, "news"), 0
        try:
            with self._log.open("ab") as log:
                self.process = start_module("strutwork.cli.hosted", arguments, log, log)
        except (OSError, ValueError) as error:
            self._folder.cleanup()
            raise InputError(f"Blender's Python could not be started: {error}.") from error

    @property
    def cancelled(self) -> bool:
        return self._deadline is not None

    def cancel(self) -> None:
        if self.process.stdin and not self.cancelled:
            self._deadline = time.monotonic() + _GRACE
            self.process.stdin.close()

    def wait(self, seconds: float) -> None:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(seconds)
        self.update()

    def update(self) -> None:
        if self.code is not None:
            return
        if self._deadline is not None and time.monotonic() > self._deadline:
            self.process.kill()
        ended = self.process.poll()
        with suppress(OSError), self._log.open("rb") as log:
            log.seek(self._read)
            for line in (line for line in log if line.endswith(b"\n")):
                self._read += len(line)
                self._take(line.decode(errors="replace").strip())
        if ended is None:
            return
        if self._verdict is None:
            cause = self.last_line or f"exit code {ended}"
            self.words = f"Its process ended early ({cause}). Run it again for the rest."
            self._verdict = 130 if self.cancelled else 2
        self.code = self._verdict
        self.cancel()
        self._folder.cleanup()

    def _take(self, line: str) -> None:
        try:
            news = json.loads(line)
            self.words = news["words"]
        except (ValueError, TypeError, KeyError):
            self.last_line = line or self.last_line
            return
        self.share, self.summary = news.get("share", self.share), news.get("summary", self.summary)
        self.faults += news.get("faults", [])
        self._verdict = news.get("code")


#: The one that runs, or ran last. It is no part of a file, and goes on if another is opened.
latest: Run | None = None


def is_running() -> bool:
    return latest is not None and latest.code is None


def exit_code() -> int:
    return -1 if latest is None or latest.code is None else latest.code


def start(arguments: Sequence[str]) -> Run:
    global latest
    latest = Run(arguments)
    if not bpy.app.timers.is_registered(_watch):
        bpy.app.timers.register(_watch, persistent=True)
    return latest


def forget() -> None:
    """Stop a running batch, and leave no timer or process behind."""
    global latest
    if bpy.app.timers.is_registered(_watch):
        bpy.app.timers.unregister(_watch)
    while latest is not None and latest.code is None:
        latest.cancel()
        latest.wait(INTERVAL)
    latest = None


def _watch() -> float | None:
    if latest is None:
        return None
    before = latest.words, latest.code
    latest.update()
    if (latest.words, latest.code) != before:
        _redraw_panels()
    return INTERVAL if is_running() else None


def _redraw_panels() -> None:
    for window in bpy.context.window_manager.windows:
        for area in window.screen.areas:
            for region in area.regions:
                if (area.type, region.type) in (("VIEW_3D", "UI"), ("PREFERENCES", "WINDOW")):
                    region.tag_redraw()
