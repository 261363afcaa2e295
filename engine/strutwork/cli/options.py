"""The parser of every command: argparse, with negative values and a list of its options."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

from ..errors import InputError

_NEGATIVE = re.compile(r"-\.?\d")


@dataclass(frozen=True)
class Option:
    """An option as it was declared. `nargs`, `type` and `choices` are argparse's."""

    nargs: int | str | None
    type: Callable[[str], Any] | None
    choices: Any
    repeats: bool


class _Value(str):
    """A word such as -1,0,2 or -1e3, behind a space, so that argparse sees no option in it."""

    def __repr__(self) -> str:
        return repr(self[1:])


def _typed(word: str) -> str:
    return word[1:] if isinstance(word, _Value) else word


class Parser(argparse.ArgumentParser):
    """Raises an `InputError` where argparse would exit. `options` are by their long flags."""

    def __init__(self, **settings: Any) -> None:
        self.options: dict[str, Option] = {}
        #: Every argument, in the order of declaration.
        self.declared: list[argparse.Action] = []
        # An abbreviation that works today would break when a later release adds an option.
        super().__init__(**settings, allow_abbrev=False)

    def add_argument(self, *flags: str, **settings: Any) -> argparse.Action:
        return self._added(super().add_argument(*flags, **settings), settings)

    def add_argument_group(self, *args: Any, **settings: Any) -> Any:
        return self._watched(super().add_argument_group(*args, **settings))

    def add_mutually_exclusive_group(self, **settings: Any) -> Any:
        return self._watched(super().add_mutually_exclusive_group(**settings))

    def _watched(self, group: Any) -> Any:
        """The group, with its arguments treated as the parser's own."""
        add, nest = group.add_argument, group.add_mutually_exclusive_group
        group.add_argument = lambda *flags, **given: self._added(add(*flags, **given), given)
        group.add_mutually_exclusive_group = lambda **given: self._watched(nest(**given))
        return group

    def _added(self, action: argparse.Action, settings: dict[str, Any]) -> argparse.Action:
        self.declared.append(action)
        kind, repeats = settings.get("type"), settings.get("action") in ("append", "extend")
        for flag in action.option_strings:
            if flag.startswith("--"):
                self.options[flag] = Option(action.nargs, kind, action.choices, repeats)

        def convert(word: str) -> Any:
            return (kind or str)(_typed(word))

        # Messages name the type: "invalid float value".
        convert.__name__ = getattr(kind, "__name__", "text")
        action.type = convert
        return action

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[Any, list[str]]:
        words = sys.argv[1:] if args is None else args
        shielded = [_Value(f" {word}") if _NEGATIVE.match(word) else word for word in words]
        options, unknown = super().parse_known_args(shielded, namespace)
        return options, [_typed(word) for word in unknown]

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")
