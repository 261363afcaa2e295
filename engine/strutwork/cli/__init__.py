"""The `strutwork` command."""

from __future__ import annotations

from collections.abc import Sequence

from .. import workbenches
from .console import forgiving_console
from .running import run_command

__all__ = ["main"]

#: Each is a module here. A workbench's can also be a batch's job.
COMMANDS = [*workbenches.commands(), "batch", "demo"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command. Returns 0 if solved, 1 if there is no such solution, 2 for bad input."""
    with forgiving_console():
        return run_command(arguments, COMMANDS)
