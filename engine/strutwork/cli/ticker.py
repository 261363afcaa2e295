"""Shows progress on standard error, once the work has lasted long enough to need it."""

from __future__ import annotations

import sys
import time

_BAR = 24


class Ticker:
    """Call it with each step's words. A terminal gets one changing line; a log, a line a second."""

    def __init__(self, delay: float = 2.0) -> None:
        self._due = time.monotonic() + delay
        self._live, self._shown, self._last = sys.stderr.isatty(), 0, ""

    def __call__(self, words: str) -> None:
        if time.monotonic() < self._due:
            return
        self._due = time.monotonic() + (0.1 if self._live else 1.0)
        print(
            words.ljust(self._shown), end="\r" if self._live else "\n", file=sys.stderr, flush=True
        )
        self._shown = len(words) if self._live else 0

    def bar(self, share: float, words: str) -> None:
        """A progress bar. It may stand for long, so a terminal gets every change at once."""
        if self._live:
            self._due = 0.0
        if words != self._last:
            self._last = words
            self(f"[{'#' * int(_BAR * share):-<{_BAR}}] {words}")

    def say(self, line: str) -> None:
        """Print a line that stays."""
        print(line.ljust(self._shown), file=sys.stderr, flush=True)
        self._shown = 0

    def __enter__(self) -> Ticker:
        return self

    def __exit__(self, *_: object) -> None:
        if self._shown:
            print(" " * self._shown, end="\r", file=sys.stderr, flush=True)
