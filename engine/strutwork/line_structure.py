"""Reads a structure from loose lines: one step, for every command that takes a frame or a truss."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints
from .line_joining import join_lines, near_misses
from .line_symbols import Symbols, find_rings, find_symbols


@dataclass(frozen=True, eq=False)
class Structure:
    """Joined lines, as in `Joined`, without those that draw `symbols`.

    `nodes` include those of the symbols. `owners` is −1 for a point that is at none.
    """

    nodes: Floats
    members: Ints
    sources: Ints
    owners: Ints
    typical: float
    symbols: Symbols
    notes: list[str]


def read_structure(
    points: Floats,
    lines: Ints,
    blocks: Ints | None = None,
    merge: float | None = None,
    symbols: bool = True,
) -> Structure:
    """Join (k, 2) `lines`, and take out those of `symbols`. `blocks` is as for `find_symbols`."""
    rings, in_ring = find_rings(points, lines) if symbols else ([], np.zeros(len(lines), bool))
    kept = np.flatnonzero(~in_ring)
    used, ends = np.unique(lines[kept], return_inverse=True)
    joined = join_lines(points[used], ends.reshape(-1, 2), merge)
    members = joined.members
    sources: Ints = kept[joined.sources]
    owners, found = np.full(len(points), -1, np.int64), Symbols()
    owners[used] = joined.owners
    if symbols:
        groups = np.full(len(sources), -1) if blocks is None else blocks[sources]
        found, plain = find_symbols(joined.nodes, members, sources, groups, rings)
        if not plain.all():
            members, sources = _whole_again(members[plain], sources[plain], found.held)
    # The end of a bar that an arrow or a support holds is not free.
    ends = np.concatenate([members, np.repeat(found.held, 2).reshape(-1, 2)])
    notes = joined.notes + near_misses(joined.nodes, ends, joined.merge, joined.typical)
    return Structure(joined.nodes, members, sources, owners, joined.typical, found, notes)


def _whole_again(members: Ints, sources: Ints, held: Ints) -> tuple[Ints, Ints]:
    """Mend each line that only a symbol divided. A line's pieces follow each other in order."""
    uses = np.bincount(np.append(members, held))
    goes_on = (sources[1:] == sources[:-1]) & (members[1:, 0] == members[:-1, 1])
    goes_on &= uses[members[1:, 0]] == 2
    first, last = np.append(True, ~goes_on), np.append(~goes_on, True)
    return np.column_stack([members[first, 0], members[last, 1]]), sources[first]
