"""The commands that a job can run, as their own parsers describe them."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from .. import workbenches
from ..cli.options import Parser
from ..cli.running import module_of
from ..errors import InputError
from ..file_formats import Needs, needing
from ..formats.toml_tables import Table, choose
from .documents import check_plain

#: The format of what the command prints, which a batch can keep beside the command's own.
(PRINTED,) = needing(Needs.BATCH)


class JobCommand:
    """A command's `formats`, and its `options` by their long names, without the dashes."""

    def __init__(self, name: str) -> None:
        self.name, self.formats = name, (*workbenches.with_command(name).formats, PRINTED)
        self._parser = Parser(prog=f"strutwork {name}", add_help=False)
        module_of(name).add_arguments(self._parser)
        declared = self._parser.options.items()
        jobless = "--output", "--list-layers"
        self.options = {flag[2:]: option for flag, option in declared if flag not in jobless}

    @property
    def has_variables(self) -> bool:
        """Whether `set` means something to it: the input's variables, or a TOML input's keys."""
        return "set" in self.options or ".toml" in workbenches.commands()[self.name].inputs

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
        declared, flag = self.options[option], f"--{option}"
        if isinstance(value, bool) and declared.nargs in (0, "?"):
            return [flag] * value
        if declared.nargs == 0:
            raise InputError(f'"{option}" must be true or false.')
        several, uses = declared.nargs not in (None, "?"), [value]
        repeats = declared.repeats and isinstance(value, list)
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
def commands() -> dict[str, JobCommand]:
    """The workbenches' commands, each of which turns one input into outputs."""
    return {name: JobCommand(name) for name in workbenches.commands()}


def read_formats(given: Any, offering: Iterable[JobCommand], where: str) -> tuple[str, ...]:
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
