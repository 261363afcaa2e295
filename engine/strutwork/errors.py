"""The error that speaks to a designer, and the phrases its messages share."""

from __future__ import annotations

import math
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy.

    `faces` and `edges` are the input's elements at fault, so that a host can select them: indices
    of faces, and pairs of indices of points.
    """

    def __init__(
        self, message: str, *, faces: Iterable[int] = (), edges: Iterable[Iterable[int]] = ()
    ) -> None:
        super().__init__(message)
        self.faces = tuple(int(face) for face in faces)
        self.edges = tuple((int(a), int(b)) for a, b in edges)


def require_positive(name: str, value: float | None) -> None:
    """Refuse a setting that is given but is not a finite number above zero."""
    if value is not None and not (math.isfinite(value) and value > 0):
        raise InputError(f"The {name} must be a finite number above zero, not {value:g}.")


def counted(number: int, noun: str) -> str:
    """`1 face`, `3 faces`."""
    return f"{number:,} {noun}" + ("" if number == 1 else "s")


def listed(noun: str, indices: Iterable[int], most: int = 8) -> str:
    """`face 3`, `faces 3 and 5`, `faces 3, 5 and 12 more`."""
    words = [str(index) for index in indices]
    if len(words) == 1:
        return f"{noun} {words[0]}"
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return f"{noun}s {', '.join(words[:-1])} and {words[-1]}"
