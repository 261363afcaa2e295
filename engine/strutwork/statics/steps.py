"""A step of the construction plan: a call that can be made again, and its text."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ..progress import Steps, steps_of, stepwise
from .regions import Region

#: Every other form is spelt as its function is, with hyphens.
_WORDS = {"define_region": "region", "create_rod": "rod"}


class Choice(str):
    """An argument such as `load` in `(mark-force f load)`, which names nothing in the sketch."""


class Text(Choice):
    """Words of the user's, which are written in quotation marks."""


@dataclass(frozen=True)
class Step:
    """`function(sketch, *arguments)`, with each of `flags` as a keyword that is true.

    `part` is the part that it builds or adds to. `sources` gives, for each name in the arguments
    that was in use when it ran, the number of the step that had made the thing of that name.
    """

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    flags: tuple[str, ...] = ()
    part: str = ""
    sources: Mapping[str, int] = field(default_factory=dict)

    @property
    def word(self) -> str:
        name = self.function.__name__
        return _WORDS.get(name, name).replace("_", "-")

    @cached_property
    def text(self) -> str:
        return written(self.word, *self.arguments, *(f":{flag}" for flag in self.flags))

    @stepwise
    def run(self, sketch: Any) -> Steps[None]:
        flags = dict.fromkeys(self.flags, True)
        yield from steps_of(self.function, sketch, *self.arguments, **flags)


def written(*words: object) -> str:
    """A form of the construction plan. A mapping is written as its pairs."""
    texts: list[str] = []
    for word in words:
        if isinstance(word, tuple):
            texts.append(written(*word))
        elif isinstance(word, Text):
            texts.append(f'"{word}"')
        elif isinstance(word, dict):
            texts += [written(*pair) for pair in word.items()]
        else:
            texts.append(repr(word).removesuffix(".0") if isinstance(word, float) else str(word))
    return f"({' '.join(texts)})"


def names_in(argument: object) -> Iterator[str]:
    """The names of points, forces, rods, regions and parts in a step's arguments."""
    if isinstance(argument, Region):
        yield from argument.parameters
    elif isinstance(argument, tuple | dict):
        for each in argument:
            yield from names_in(each)
    elif isinstance(argument, str) and not isinstance(argument, Choice):
        yield argument
