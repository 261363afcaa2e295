"""The `strutwork` command."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from .. import __version__
from ..errors import InputError

__all__ = ["main"]

#: Each is a module here with `HELP`, `add_arguments(parser)` and `run(options)`. One that also
#: has `FORMATS` and takes one input can be a batch's job.
COMMANDS = ["polyhedral", "statics", "truss", "grid", "analyse", "walls", "batch", "demo"]


class Parser(argparse.ArgumentParser):
    """Raises an `InputError` where argparse would exit."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. Returns 0 if solved, 1 if there is no such solution, 2 for bad input."""
    # A console that cannot show a degree sign or a file's name must not lose the result.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    parser = Parser(prog="strutwork", description="Sketch a structure and see how it carries load.")
    parser.add_argument("--version", action="version", version=f"strutwork {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        command = import_module(f".{name}", __name__)
        # An abbreviation that works today would break when a later release adds an option.
        sub = commands.add_parser(
            name, help=command.HELP, description=command.HELP, allow_abbrev=False
        )
        command.add_arguments(sub)
        sub.set_defaults(run=command.run)
    try:
        options = parser.parse_args(arguments)
        return options.run(options)
    except InputError as error:
        print(f"strutwork: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("strutwork: out of memory. Solve the model in parts.", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("strutwork: stopped.", file=sys.stderr)
        return 130
