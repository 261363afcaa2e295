"""Keeps a handler from answering the changes that the add-on makes itself."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


class Pause:
    """`active` inside `with pause():`, which may be nested."""

    def __init__(self) -> None:
        self.active = False

    @contextmanager
    def __call__(self) -> Iterator[None]:
        before, self.active = self.active, True
        try:
            yield
        finally:
            self.active = before
