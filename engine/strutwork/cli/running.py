"""Runs a command from its words, and turns what stops it into a message and an exit code."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from importlib import import_module
from types import ModuleType

from .. import __version__
from ..errors import InputError
from .options import Parser


def module_of(command: str) -> ModuleType:
    """The module with the command's `HELP`, `add_arguments(parser)` and `run(options)`."""
    return import_module(f".{command}", __package__)


def run_command(arguments: Sequence[str] | None, offered: Iterable[str]) -> int:
    """Run the one of the `offered` commands that the first argument names."""
    parser = Parser(prog="strutwork", description="Sketch a structure and see how it carries load.")
    parser.add_argument("--version", action="version", version=f"strutwork {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in offered:
        command = module_of(name)
        own = commands.add_parser(name, help=command.HELP, description=command.HELP)
        command.add_arguments(own)
        own.set_defaults(run=command.run)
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
