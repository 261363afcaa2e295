"""Refuses a lattice of crossing walls, whose solid would take minutes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from .axes import coordinates
from .members import Member

MAX_CROSSINGS = 10_000
#: The walls that are tried against the others in one pass.
_PASS = 50


def check_crossings(members: Sequence[Member]) -> None:
    """Walls that start at one level count, each as the straight line between its ends."""
    if len(members) ** 2 <= 2 * MAX_CROSSINGS:
        return
    import shapely

    levels: dict[float, list[tuple[complex, complex]]] = defaultdict(list)
    for member in members:
        levels[min(member.bases)].append((member.axis.start, member.axis.end))
    count = 0
    for ends in levels.values():
        lines = shapely.linestrings(coordinates(np.array(ends)))
        tree = shapely.STRtree(lines)
        for first in range(0, len(lines), _PASS):
            one, other = tree.query(lines[first : first + _PASS], "crosses")
            count += int((first + one < other).sum())
            if count > MAX_CROSSINGS:
                raise InputError(
                    f"solids are made for walls that cross {MAX_CROSSINGS:,} times at most. "
                    "Split the sketch."
                )
