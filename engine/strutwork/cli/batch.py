"""`strutwork batch`: runs many of the other commands. The package `batch` does the work."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from .ticker import Ticker

if TYPE_CHECKING:
    from ..batch import Report

HELP = "Run the jobs of a job file, or every input in a folder, and compare the results."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("source", type=Path, metavar="JOBS.toml", help="the job file, or a folder of inputs")
    add("-o", "--output", type=Path, metavar="FOLDER", help="for the results (out, by the jobs)")
    text = "write this format where a command has it; may be repeated (json)"
    add("--format", action="append", default=[], metavar="EXT", help=text)
    add("--workers", type=int, metavar="N", help="processes to run at once (one for each core)")
    text = "for jobs that do not set it, as in analyse.size=tube; may be repeated"
    add("--option", action="append", default=[], metavar="COMMAND.NAME=VALUE", help=text)
    add("--force", action="store_true", help="run unchanged jobs too")


def run(options: argparse.Namespace) -> int:
    told = 0

    def show(report: Report) -> None:
        nonlocal told
        for outcome in report.outcomes[told:]:
            if outcome.status != "solved":
                ticker.say(f"strutwork: {outcome}")
        told = len(report.outcomes)
        ticker.bar(told / report.total, report.progress)

    with Ticker(delay=0) as ticker:
        report = carry_out(options, show)
    print(f"{options.source}: {report}\nWrote {report.summary}, {report.page}")
    return report.exit_code


def carry_out(options: argparse.Namespace, progress: Callable[[Report], object]) -> Report:
    """Run the batch that the command's `options` ask for."""
    from ..batch import read_batch, run_batch
    from ..batch.commands import read_defaults

    batch = read_batch(
        options.source,
        output=options.output,
        formats=options.format,
        workers=options.workers,
        options=read_defaults(options.option),
    )
    return run_batch(batch, force=options.force, progress=progress)
