"""The commands that a job can run, as their own parsers describe them."""

from __future__ import annotations

import argparse
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...formats import read_drawing
from ...formats.files import read_text
from ...formats.grids.specification import _Table as Table
from ...formats.walls.files import is_sketch_text
from .. import COMMANDS, Parser
from .documents import check_plain

#: What the command prints, which a batch can keep beside the command's own formats.
PRINTED = ".txt"
#: The command for an input, by extension. `command_for` looks inside those that have two.
INPUTS = {
    ".toml": "grid",
    ".json": "analyse",
    ".lisp": "statics",
    **dict.fromkeys((".obj", ".dxf", ".3dm"), "polyhedral"),
}


class Command:
    """A command's `formats`, and its `options` by their long names, without the dashes."""

    def __init__(self, name: str) -> None:
        module = import_module(f"...{name}", __name__)
        self.name, self.formats = name, (*getattr(module, "FORMATS", ()), PRINTED)
        self._parser = Parser(prog=f"strutwork {name}", add_help=False, allow_abbrev=False)
        module.add_arguments(self._parser)
        actions = self._parser._actions
        self.inputs = [action.dest for action in actions if not action.option_strings]
        self.options = {
            flag[2:]: action
            for action in actions
            for flag in action.option_strings
            if flag.startswith("--") and flag != "--output"
        }

    def known(self, options: Any, where: str) -> dict[str, Any]:
        """A table of options, each by its proper name."""
        if isinstance(options, dict):
            named = {key.replace("_", "-").lstrip("-"): value for key, value in options.items()}
            if len(named) < len(options):
                raise InputError(f"{where} gives an option twice, in two spellings.")
            options = named
        return Table(options, where, *self.options).values

    def names_file(self, option: str) -> bool:
        return self.options[option].type is Path

    def writes(self, option: str) -> bool:
        return self.names_file(option) and option.endswith("output")

    def words(self, option: str, value: Any) -> list[str]:
        """An option as it is typed."""
        action, flag = self.options[option], f"--{option}"
        if isinstance(value, bool) and action.nargs in (0, "?"):
            return [flag] * value
        if action.nargs == 0:
            raise InputError(f'"{option}" must be true or false.')
        several, uses = action.nargs not in (None, "?"), [value]
        repeats = isinstance(action, argparse._AppendAction) and isinstance(value, list)
        if repeats and (not several or all(isinstance(use, list) for use in value)):
            uses = value
        words = []
        for use in uses:
            parts = use if several and isinstance(use, list) else [use]
            if any(isinstance(part, (bool, list, dict)) for part in parts):
                kind = "a list of numbers or text" if several else "a number or text"
                raise InputError(f'"{option}" must be {kind}. To try several, use [job.sweep].')
            words += [flag, *map(str, parts)] if several else [f"{flag}={use}"]
        return words

    def meaning(self, words: Sequence[str]) -> str:
        """Check the options, and spell them out with the defaults, but with no file's name."""
        parsed = vars(self._parser.parse_args(["IN", "-o", "OUT", *words]))
        return repr(sorted((k, v) for k, v in parsed.items() if not isinstance(v, Path)))


@cache
def commands() -> dict[str, Command]:
    """Those that turn one input into outputs."""
    found = (Command(name) for name in COMMANDS)
    return {each.name: each for each in found if len(each.inputs) == 1 and len(each.formats) > 1}


def choose(word: str, choices: Iterable[str], where: str) -> str:
    """The word, if it is one of the choices; else an error that gives the nearest."""
    Table({word: None}, where, *choices)
    return word


def read_formats(given: Any, offering: Iterable[Command], where: str) -> tuple[str, ...]:
    """Extensions, with or without their dots, that one of the commands writes."""
    given = [given] if isinstance(given, str) else given
    if not isinstance(given, (list, tuple)) or not all(isinstance(word, str) for word in given):
        raise InputError('"formats" must be a list such as ["json", "csv"].')
    offered = dict.fromkeys(kind[1:] for command in offering for kind in command.formats)
    words = (word.strip().lower().lstrip(".") for word in given)
    return tuple(dict.fromkeys(f".{choose(word, offered, where)}" for word in words))


def read_defaults(settings: Sequence[str]) -> dict[str, dict[str, Any]]:
    """Options by command, from `COMMAND.NAME=VALUE`. A value is TOML, or else text."""
    found: dict[str, dict[str, Any]] = {}
    for setting in settings:
        if not (parts := re.fullmatch(r"([^.=]+)\.([^=]+)=(.*)", setting)):
            raise InputError(f"--option {setting}: write COMMAND.NAME=VALUE.")
        try:
            value = tomllib.loads(f"value = {parts[3]}")["value"]
            check_plain(value)
        except (ValueError, RecursionError):
            value = parts[3]
        found.setdefault(parts[1].strip(), {})[parts[2].strip()] = value
    return found


def checked_defaults(options: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    return {
        name: commands()[choose(name, commands(), "--option")].known(values, f"`strutwork {name}`")
        for name, values in options.items()
    }


def command_for(path: Path) -> str:
    """The command that a file is the input of. If it is unreadable, that command will say why."""
    name = INPUTS.get(path.suffix.lower())
    if name is None:
        raise InputError(f'The kind of {path.name} is unknown. Give its "command".')
    try:
        if name == "statics" and is_sketch_text(read_text(path)):
            return "walls"
        if name == "polyhedral":
            faces, _ = read_drawing(path)
            if not len(faces) or _is_flat(faces.points[faces.corners]):
                return "truss"
    except InputError:
        pass
    return name


def _is_flat(points: np.ndarray) -> bool:
    spreads = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(spreads[-1] <= 1e-5 * spreads[0])
