"""Long work as generators, so that a host without threads can show progress and cancel."""

from __future__ import annotations

import gc
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, contextmanager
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


def saying(words: str, steps: Steps[T]) -> Steps[T]:
    """The same steps, with these words before the first and in place of each one's own."""
    with closing(steps):
        while True:
            yield words
            try:
                next(steps)
            except StopIteration as done:
                return done.value


@contextmanager
def collector_paused() -> Iterator[None]:
    """For work that makes many small objects that stay alive: scanning them can double its time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


def uncollected(steps: Steps[T]) -> Steps[T]:
    """The same steps, with the collector paused during each."""
    with closing(steps):
        while True:
            try:
                with collector_paused():
                    words = next(steps)
            except StopIteration as done:
                return done.value
            yield words
