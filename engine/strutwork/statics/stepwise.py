"""Operations that a script simply calls, and that a window can run a little at a time."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import closing
from functools import wraps
from inspect import ismethod
from typing import Any, ParamSpec, TypeVar

from ..progress import Steps, finish

P = ParamSpec("P")
T = TypeVar("T")


def stepwise(steps: Callable[P, Steps[T]]) -> Callable[P, T]:
    """Make a plain function of a generator. `steps_of` gets at the generator again."""

    @wraps(steps)
    def run(*arguments: P.args, **keywords: P.kwargs) -> T:
        return finish(steps(*arguments, **keywords))

    vars(run)["steps"] = steps
    return run


def steps_of(function: Callable[P, T], *arguments: P.args, **keywords: P.kwargs) -> Steps[T]:
    """A call as steps. Unless the function is `stepwise`, it is all one step."""
    steps: Any = getattr(function, "steps", None)
    if steps is None:
        return function(*arguments, **keywords)
    owner = [function.__self__] if ismethod(function) else []
    return (yield from steps(*owner, *arguments, **keywords))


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
