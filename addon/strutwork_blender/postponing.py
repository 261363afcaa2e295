"""Gives progress and Esc to an operator that is no task, when its work turns out to be long.

The operator ends having changed nothing. `task.Wait` does the rest of the work, and then runs the
operator again, which finds the result ready.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, TypeVar

from strutwork import InputError
from strutwork.progress import Steps, collector_put_off, finish

from .background import from_script

T = TypeVar("T")

#: Seconds of work before an operator is postponed.
PATIENCE = 0.05


class PostponedError(InputError):
    """No fault: the work is long. It is done with progress, and then its operator runs again."""

    def __init__(self, label: str, steps: Steps[None]) -> None:
        super().__init__(f"{label} is not finished.")
        self.label, self.steps = label, steps


@dataclass
class _State:
    #: Whether the running operator may be postponed; None if none runs.
    is_allowed: bool | None = None
    #: The results of long work, by its label, for the operator's next run.
    results: dict[str, Any] = field(default_factory=dict)


_state = _State()


def may_postpone() -> bool:
    """Only a user's own operator may: a script, or an operator that runs it, needs its result."""
    return _state.is_allowed is None and not from_script()


def is_postponable() -> bool:
    """Whether `patiently` would postpone long work now."""
    return bool(_state.is_allowed)


@contextmanager
def postponable(is_allowed: bool = True) -> Iterator[None]:
    """Round an operator's work, which must pass a `PostponedError` on to `task.refuse`."""
    before, _state.is_allowed = _state.is_allowed, is_allowed and may_postpone()
    try:
        yield
    finally:
        _state.is_allowed = before


def patiently(label: str, steps: Callable[[], Steps[T]]) -> T:
    """The result of work that an operator needs before it changes anything.

    If a user would wait for it, this raises `PostponedError`. The work goes on with progress and
    Esc, so only its first step may read the scene. The operator's next run gets its result by
    `label`.
    """
    if label in _state.results:
        return _state.results[label]
    if not is_postponable():
        return finish(steps())
    until, work = time.monotonic() + PATIENCE, steps()

    def rest() -> Steps[None]:
        with collector_put_off():
            _state.results[label] = yield from work

    try:
        with postponable(False), collector_put_off():
            next(work)
            while time.monotonic() < until:
                next(work)
    except StopIteration as done:
        return done.value
    raise PostponedError(label, rest())


def take_results() -> dict[str, Any]:
    """The results so far, which are then forgotten. None may outlast its operator."""
    found, _state.results = _state.results, {}
    return found


@contextmanager
def offering(results: dict[str, Any]) -> Iterator[None]:
    """Round an operator's next run."""
    _state.results = results
    try:
        yield
    finally:
        take_results()
