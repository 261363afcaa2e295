"""A result that is ready to be written, by a command, a script or the add-on."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from ..file_formats import FORMATS
from .files import Writers

if TYPE_CHECKING:
    from ..frame import Frame


@dataclass(frozen=True, eq=False)
class Export:
    """`writers` are the workbench's own. The rest is for the formats that serve every workbench.

    `title` names the model, and `warning` says why it does not hold, if it does not. `frame` is
    the structure as it is written, if it is one. `result` is what the workbench found, such as an
    `Analysis` or a `Building`.
    """

    writers: Writers
    title: str
    warning: str = ""
    frame: Frame | None = None
    result: object = None

    @property
    def contents(self) -> Writers:
        """What makes a file's content, for every format but Blender's. Its own writers win."""
        shared = {e.extension: partial(self._shared, e.writer) for e in FORMATS if e.writer}
        return {**shared, **self.writers}

    def _shared(self, writer: str, **more: object) -> str | bytes:
        return resolve_name(writer)(self, **more)
