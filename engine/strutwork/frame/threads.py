"""Keeps BLAS to one thread. Its own threads wait on each other whenever another core is busy."""

from __future__ import annotations

from functools import cache
from typing import Any, TypeVar

from ..lazy import scipy
from ..progress import Steps

T = TypeVar("T")


@cache
def _controller() -> Any:
    from threadpoolctl import ThreadpoolController

    # scipy brings a BLAS of its own, which must be loaded to be found.
    assert scipy.linalg.lapack
    return ThreadpoolController()


def one_thread() -> Any:
    """A context in which BLAS uses one thread."""
    return _controller().limit(limits=1, user_api="blas")


def on_one_thread(steps: Steps[T]) -> Steps[T]:
    """The same steps. Between them, the host has its threads back."""
    while True:
        with one_thread():
            try:
                words = next(steps)
            except StopIteration as done:
                return done.value
        yield words
