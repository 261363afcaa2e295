"""Records each operation as a step of the plan, with the names that it makes and their owner."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError
from .model import Model, Origin
from .parts import Part
from .steps import Step, names_in

_NAME = re.compile(r"[^\W\d][\w.'*+/<>=!?-]{0,79}")


class Recorder(Model):
    """Every change happens in a step, so that the plan always replays to the same sketch."""

    @contextmanager
    def step(
        self,
        function: Callable[..., Any],
        *arguments: object,
        part: str = "",
        flags: Iterable[str] = (),
    ) -> Iterator[None]:
        """The body of `function(sketch, *arguments)`, done whole or not at all.

        It stands in the plan for the operations that it is made of. `part` owns what they make.
        """
        is_inner, owner = self._in_step, self._owner
        step = None if is_inner else self._described(function, arguments, tuple(flags), part)
        self._in_step, self._owner = True, part or owner
        try:
            with self.atomic():
                yield
        finally:
            self._in_step, self._owner = is_inner, owner
        if step:
            self.history.append(step)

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
        return name in self.origins and any(
            name in table
            for table in (self.points, self.forces, self.rods, self.regions, self.parts)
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
