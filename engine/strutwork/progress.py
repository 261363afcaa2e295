"""Long work as generators, so that a host without threads can show progress and cancel."""

from __future__ import annotations

import gc
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from functools import partial, wraps
from inspect import ismethod
from typing import Any, ParamSpec, TypeAlias, TypeVar

P = ParamSpec("P")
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


def within(
    steps: Steps[T], seconds: float, clock: Callable[[], float] = time.monotonic
) -> T | None:
    """The result of `steps` if it comes so soon. Otherwise they are cancelled."""
    until = clock() + seconds
    with closing(steps):
        try:
            while clock() < until:
                next(steps)
        except StopIteration as done:
            return done.value
    return None


#: Runs a call elsewhere, and yields these words meanwhile.
Runner: TypeAlias = Callable[[str, "partial[Any]"], Steps[Any]]
_runners: list[Runner] = []


def aside(words: str, work: partial[T], is_long: bool) -> Steps[T]:
    """One call that cannot be cut into steps, on plain data as `batch.apart` takes it.

    A long one goes to the host's runner, while it is `running_aside`.
    """
    if is_long and _runners:
        return (yield from _runners[-1](words, work))
    yield words
    return work()


@contextmanager
def running_aside(runner: Runner) -> Iterator[None]:
    """For a host to take its steps in, if its window must not wait for a long call."""
    _runners.append(runner)
    try:
        yield
    finally:
        _runners.pop()


def stepwise(steps: Callable[P, Steps[T]]) -> Callable[P, T]:
    """Make a plain function of a generator. `steps_of` gets at the generator again."""

    @wraps(steps)
    def run(*arguments: P.args, **keywords: P.kwargs) -> T:
        return finish(steps(*arguments, **keywords))

    vars(run)["steps"] = steps
    return run


def steps_of(function: Callable[P, T], *arguments: P.args, **keywords: P.kwargs) -> Steps[T]:
    """A call as steps. Unless the function is `stepwise`, it is all one step."""
    if isinstance(function, partial):
        given = function.keywords | keywords
        return (yield from steps_of(function.func, *function.args, *arguments, **given))
    steps: Any = getattr(function, "steps", None)
    if steps is None:
        return function(*arguments, **keywords)
    owner = [function.__self__] if ismethod(function) else []
    return (yield from steps(*owner, *arguments, **keywords))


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
def collector_paused(resume: Callable[[], None] = gc.enable) -> Iterator[None]:
    """For work that makes many small objects that stay alive: scanning them can double its time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            resume()


def resume_collector() -> None:
    """After a pause that made many lasting objects, they count as old without being scanned.

    Scanning a large sketch takes half a second.
    """
    if gc.get_count()[0] > 20_000:
        gc.freeze()
        gc.unfreeze()
    gc.enable()


def collector_put_off() -> AbstractContextManager[None]:
    """As `collector_paused`, for work that leaves little garbage: no scan follows it."""
    return collector_paused(resume_collector)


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


def reworded(steps: Steps[T], before: str) -> Steps[T]:
    """The same steps, with some words `before` their own."""
    with closing(steps):
        try:
            while True:
                yield f"{before}, {next(steps)}"
        except StopIteration as done:
            return done.value
