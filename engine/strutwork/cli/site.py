"""What `strutwork vault` and `strutwork layout` share."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from ..errors import InputError
from ..progress import Steps, finish
from ..workbenches import named
from .inputs import add_joining_arguments
from .outputs import add_output_argument, check_outputs, write_outputs
from .ticker import Ticker

if TYPE_CHECKING:
    from ..formats.site.specification import Specification
    from ..site import Layout, Vault

FORMATS = named("site").formats
Record = TypeVar("Record")
Result = TypeVar("Result", "Vault", "Layout")


def add_site_arguments(parser: argparse.ArgumentParser) -> Callable[..., Any]:
    """Returns what adds another option that stands in for a key of the file."""
    parser.add_argument("site", type=Path, metavar="SITE.toml", help="outline, supports and loads")
    add_output_argument(parser, FORMATS)
    add_joining_arguments(parser.add_argument_group("reading the site's drawings"))
    add = parser.add_argument_group("in place of what the file says").add_argument
    add("--height", type=float, metavar="Z", help="the z of the top")
    add("--size", type=float, metavar="L", help="about how far apart the nodes are")
    add("--plan-load", type=float, metavar="P", help="kN/m² of plan, downwards")
    return add


def overridden(record: Record, options: argparse.Namespace, *names: str) -> Record:
    """The record with those of these options that were given."""
    given = {name: value for name in names if (value := getattr(options, name)) is not None}
    return replace(record, **given)  # type: ignore[type-var]


def read_site(options: argparse.Namespace, more: Sequence[Path] = ()) -> Specification:
    """The file, as the options change it. No output may overwrite it, its drawings or `more`."""
    from ..formats.site import specification

    check_outputs(options.output, FORMATS, [options.site])
    spec = specification.load(options.site, options.up, options.merge)
    check_outputs(options.output, FORMATS, [*spec.inputs, *more])
    return replace(spec, site=overridden(spec.site, options, "height", "size", "plan_load"))


def deliver(
    steps: Steps[Result],
    summary: Callable[[Result], tuple[str, Mapping[str, str]]],
    spec: Specification,
    options: argparse.Namespace,
) -> int:
    """Solve, write, and print the `summary`: a verdict and some figures. Returns the exit code."""
    from ..formats.site.files import export
    from ..formats.site.record import whole_record

    try:
        with Ticker() as ticker:
            result = finish(steps, ticker)
    except InputError as error:
        raise InputError(f"{options.site}: {error}") from error
    write_outputs(options.output, export(result, options.site.name), lambda: whole_record(result))
    verdict, rows = summary(result)
    table = (f"  {name:20}{text}" for name, text in rows.items())
    wrote = f"Wrote {', '.join(map(str, options.output))}"
    print(f"{options.site}: {verdict}", *table, *spec.notes, *result.notes, wrote, sep="\n")
    if result.message:
        print(f"strutwork: {options.site}: {result.message}", file=sys.stderr)
    return int(not result.solved)
