"""Records each operation as a step of the plan, with the names that it makes and their owner."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from typing import Any

from ..errors import InputError
from .journal import Atomic
from .model import Model, Origin
from .parts import Part
from .steps import Step, names_in

_NAME = re.compile(r"[^\W\d][\w.'*+/<>=!?-]{0,79}")


class _Recording(Atomic):
    """The block of a step. `step` is None inside another, which stands for it in the plan."""

    __slots__ = ("outer", "part", "step")

    def __init__(self, model: Model, step: Step | None, part: str) -> None:
        self.model, self.step, self.part = model, step, part

    def __enter__(self) -> None:
        model = self.model
        self.outer = model._in_step, model._owner
        model._in_step, model._owner = True, self.part or model._owner
        Atomic.__enter__(self)

    def __exit__(self, error: type[BaseException] | None, *_: object) -> None:
        Atomic.__exit__(self, error)
        self.model._in_step, self.model._owner = self.outer
        if self.step and error is None:
            self.model.history.append(self.step)


class Recorder(Model):
    """Every change happens in a step, so that the plan always replays to the same sketch."""

    def step(
        self,
        function: Callable[..., Any],
        *arguments: object,
        part: str = "",
        flags: Iterable[str] = (),
    ) -> AbstractContextManager[None]:
        """The body of `function(sketch, *arguments)`, done whole or not at all.

        It stands in the plan for the operations that it is made of. `part` owns what they make.
        """
        step = None if self._in_step else self._described(function, arguments, tuple(flags), part)
        return _Recording(self, step, part)

    def _described(
        self,
        function: Callable[..., Any],
        arguments: tuple[object, ...],
        flags: tuple[str, ...] = (),
        part: str = "",
    ) -> Step:
        sources = {n: self.origins[n].step for n in names_in(arguments) if self.is_taken(n)}
        return Step(function, arguments, flags, part, sources)

    def _require_step(self) -> None:
        if not self._in_step:
            raise RuntimeError("Only a procedure, inside `sketch.step`, may make this change.")

    def is_taken(self, name: str) -> bool:
        return name in self.origins and (
            name in self.points
            or name in self.forces
            or name in self.rods
            or name in self.regions
            or name in self.parts
        )

    def fresh(self, stem: str, *besides: str) -> str:
        """An unused name: the stem and a number."""
        number = 1
        while self.is_taken(name := f"{stem}{number}") or name in besides:
            number += 1
        return name

    def claim(self, name: str) -> None:
        """Check the name of something new, and note which step and which part make it."""
        self._require_step()
        if not isinstance(name, str) or not _NAME.fullmatch(name):
            raise InputError(
                f"{str(name)[:40]!r} cannot be a name. Start with a letter, and use up to 80 "
                "letters, digits, hyphens and points."
            )
        if self.is_taken(name):
            raise InputError(f"The name {name} is taken. Choose another.")
        self._put(self.origins, name, Origin(len(self.history), self._owner))

    def set_owner(self, name: str, part: str) -> None:
        self._require_step()
        self._put(self.origins, name, self.origins[name]._replace(owner=part))

    def set_part(self, name: str, part: Part) -> None:
        """Keep a part under a name that has been claimed."""
        self._require_step()
        self._put(self.parts, name, part)
