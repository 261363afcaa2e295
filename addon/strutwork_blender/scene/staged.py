"""What a workbench hands to the studio, for a .blend file or a picture."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Staged:
    """Mesh `objects` to frame, and a `caption` that says whether the result holds.

    If the objects lie in one plane, they are shown flat and square on.
    `dress` adds what belongs in the picture only. It is called after the .blend is saved.
    """

    objects: Sequence[Any]
    caption: str
    dress: Callable[[], None] = lambda: None
