"""Operations that a script simply calls, and that a window can run a little at a time."""

from __future__ import annotations

from contextlib import closing
from typing import Any, TypeVar

from ..progress import Steps, steps_of, stepwise

__all__ = ["disposable", "reworded", "steps_of", "stepwise"]

T = TypeVar("T")


def reworded(steps: Steps[T], before: str) -> Steps[T]:
    """The same steps, with some words `before` their own."""
    with closing(steps):
        try:
            while True:
                yield f"{before}, {next(steps)}"
        except StopIteration as done:
            return done.value


def disposable(sketch: Any, steps: Steps[T]) -> Steps[T]:
    """Steps on a sketch that is thrown away if they are cancelled.

    Nothing is then taken back, which could take half as long as it took to do.
    """
    try:
        while True:
            yield next(steps)
    except StopIteration as done:
        return done.value
    finally:
        sketch._journal.clear()
        steps.close()
