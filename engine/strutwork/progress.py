"""Long work as generators, so that a host without threads can show progress and cancel."""

from __future__ import annotations

from collections.abc import Callable, Generator
from typing import TypeAlias, TypeVar

T = TypeVar("T")

#: Yields a few words on what it does next, and returns its result. Close it to cancel.
Steps: TypeAlias = Generator[str, None, T]


def finish(steps: Steps[T], progress: Callable[[str], object] | None = None) -> T:
    """Run `steps` to their result, telling `progress` of each."""
    while True:
        try:
            words = next(steps)
        except StopIteration as done:
            return done.value
        if progress is not None:
            progress(words)
