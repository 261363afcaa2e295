"""A result that is ready to be written, by a command, a script or the add-on."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pkgutil import resolve_name
from typing import TYPE_CHECKING

from ..file_formats import FORMATS
from ..progress import Steps, finish, steps_of, stepwise
from .files import Writers
from .picture.units import METRIC, Units

if TYPE_CHECKING:
    from ..frame import Analysis, Frame
    from .picture.model import Picture


@dataclass(frozen=True)
class Sheet:
    """A writer of the picture that `draw` makes. An `Export` may change its `units`."""

    dumps: Callable[[Picture], str]
    draw: Callable[[Units], Picture]
    units: Units = METRIC

    def __call__(self) -> str:
        return finish(self.steps())

    def steps(self) -> Steps[str]:
        picture = self.draw(self.units)
        return (yield from steps_of(self.dumps, picture))


@dataclass(frozen=True)
class Schedule:
    """A writer of a table. An `Export` may change its `units`, and give it an `analysis`."""

    dumps: Callable[[Units, Analysis | None], str]
    units: Units = METRIC
    analysis: Analysis | None = None

    def __call__(self) -> str:
        return self.dumps(self.units, self.analysis)


@dataclass(frozen=True, eq=False)
class Export:
    """`writers` are the workbench's own. The rest is for the formats that serve every workbench.

    `title` names the model, and `warning` says why it does not hold, if it does not. `frame` is
    the structure as it is written, if it is one. `result` is what the workbench found, such as an
    `Analysis` or a `Building`.

    The report, the drawings and the schedule are in the `units`, if any are given. `analysis` is
    one that was made of another workbench's result, as a host can do on the same object.
    `omissions` says, by extension, what of the model such a file leaves out.
    """

    writers: Writers
    title: str
    warning: str = ""
    frame: Frame | None = None
    result: object = None
    units: Units | None = None
    analysis: Analysis | None = None
    omissions: Mapping[str, str] = field(default_factory=dict)

    @property
    def contents(self) -> Writers:
        """What makes a file's content, for every format but Blender's. Its own writers win."""
        shared = {e.extension: partial(self._shared, e.writer) for e in FORMATS if e.writer}
        return {**shared, **{kind: self._own(writer) for kind, writer in self.writers.items()}}

    @property
    def shown_units(self) -> Units:
        """The `units`, or else those that the workbench's writers were made with."""
        return self.units or (self._sheet.units if self._sheet else METRIC)

    def picture(self) -> Picture | None:
        """What its SVG and DXF show."""
        return self._sheet.draw(self.shown_units) if self._sheet else None

    @property
    def _sheet(self) -> Sheet | None:
        return next((each for each in self.writers.values() if isinstance(each, Sheet)), None)

    def _own(self, writer: Callable[[], str | bytes]) -> Callable[[], str | bytes]:
        if isinstance(writer, Schedule):
            return replace(writer, units=self.units or writer.units, analysis=self.analysis)
        if isinstance(writer, Sheet):
            return replace(writer, units=self.units or writer.units)
        return writer

    @stepwise
    def _shared(self, writer: str, **more: object) -> Steps[str | bytes]:
        return steps_of(resolve_name(writer), self, **more)
