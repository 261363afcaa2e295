"""`strutwork polyhedral BRIEF.toml`: the diagram is made from a brief, not read from a drawing."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from contextlib import contextmanager

from ..errors import InputError
from ..formats.polyhedral.brief import read_brief
from ..polyhedral import Form
from ..polyhedral.cells.finder.sheets import vault_offer
from ..polyhedral.settings import Settings
from ..polyhedral.solving.reciprocal import reciprocate_in_steps
from ..progress import finish
from .ticker import Ticker


def solve_brief(options: argparse.Namespace, settings: Settings) -> tuple[Form, tuple[str, ...]]:
    """The form, and the brief's notes."""
    for name in ("from_form", "total_load", "merge_distance", "units", "layer"):
        if getattr(options, name):
            raise InputError(
                f"{options.force}: --{name.replace('_', '-')} is for a drawing. A brief gives its "
                "own sizes and loads, in metres and kilonewtons."
            )
    force, notes = read_brief(options.force, settings.force_scale)
    with Ticker() as ticker:
        return finish(reciprocate_in_steps(force, settings), ticker), notes


@contextmanager
def offering_a_vault() -> Iterator[None]:
    """A drawing that is refused for having only lines may be the outline of one."""
    try:
        yield
    except InputError as error:
        if ": there are no faces." not in str(error):
            raise
        raise InputError(f"{error} {vault_offer()}") from error
