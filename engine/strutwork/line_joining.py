"""Joins loose lines, in a plane or in space, into nodes and members, and says what it mended."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .arrays import Floats, Ints, components, norm, runs, segment_distance
from .errors import InputError, counted, require_positive
from .lazy import scipy

_MAX_NEIGHBOURS, _LEAST_LENGTH = 20_000_000, 1e-15


@dataclass(frozen=True, eq=False)
class Joined:
    """`members`, (m, 2), between `nodes`. Both keep the order of the given points and lines.

    `sources` has each member's given line, and `owners` each given point's node. `typical` is the
    length of a typical line, and `notes` has a sentence for each kind of repair.
    """

    nodes: Floats
    members: Ints
    sources: Ints
    owners: Ints
    merge: float
    typical: float
    notes: list[str]


def place(point: Floats) -> str:
    """A point as it is typed on the command line."""
    return ",".join(f"{round(part, 9) + 0.0:.9g}" for part in point.tolist())


def _lengths(points: Floats, lines: Ints) -> tuple[Floats, float]:
    """Each line's length, and the median of those that have one."""
    lengths = norm(points[lines[:, 1]] - points[lines[:, 0]])
    if not lengths.max(initial=0) > _LEAST_LENGTH:
        raise InputError("No line has any length. Check the drawing and its units.")
    return lengths, float(np.median(lengths[lengths > 1e-9 * lengths.max()]))


def merge_distance(points: Floats, lines: Ints, given: float | None = None) -> float:
    """Unless it is `given`: 1% of the median line, but no more than a quarter of the shortest."""
    require_positive("merge distance", given)
    lengths, typical = _lengths(points, lines)
    return given or min(0.01 * typical, 0.25 * float(lengths[lengths > 0.002 * typical].min()))


def join_lines(points: Floats, lines: Ints, merge: float | None = None) -> Joined:
    """Ends within `merge` become one node, and a line is divided at each node that lies on it.

    What is drawn twice counts once. Lines that only cross stay apart.
    """
    merge, typical = merge_distance(points, lines, merge), _lengths(points, lines)[1]
    nodes, owners = _welded(points, np.bincount(lines.ravel(), minlength=len(points)), merge)
    gaps = norm(nodes[owners] - points)
    whole = _distinct(owners[lines])
    if not len(whole):
        raise InputError(f"The merge distance, {merge:.3g}, is longer than every line. Lower it.")
    nodes, pieces, sources, met = _divided(nodes, owners[lines[whole]], merge, typical)
    distinct = _distinct(pieces)
    notes = []
    if (moved := np.flatnonzero(gaps > 1e-6 * typical)).size:
        notes.append(
            f"Joined ends that were up to {gaps.max():.3g} apart, "
            f"{_at(nodes[np.unique(owners[moved])])}."
        )
    if len(met):
        notes.append(f"Divided lines where others end on them, {_at(nodes[np.unique(met)])}.")
    spare = np.concatenate([np.delete(owners[lines], whole, 0), np.delete(pieces, distinct, 0)])
    if len(spare):
        notes.append(
            f"Left out {counted(len(spare), 'line')} drawn twice or too short to count, "
            f"{_at(nodes[spare].mean(axis=1))}."
        )
    members, sources = pieces[distinct], whole[sources[distinct]]
    return Joined(nodes, members, sources, owners, merge, typical, notes)


def _at(points: Floats) -> str:
    more = f" and {counted(len(points) - 3, 'more place')}" * (len(points) > 3)
    return f"at {'; '.join(map(place, points[:3]))}{more}"


def near_misses(nodes: Floats, members: Ints, merge: float, typical: float) -> list[str]:
    """A warning if a free end stops just short of a line, as it was probably meant to meet it."""
    tips = np.flatnonzero(np.bincount(members.ravel()) == 1)
    tip, _, gaps, _ = _beside(nodes, members, tips, 0.06 * typical, typical)
    if not len(tip):
        return []
    return [
        f"The free end at {place(nodes[tip[gaps.argmin()]])} misses another line by "
        f"{gaps.min():.3g}. To join them, raise the merge distance (now {merge:.3g})."
    ]


def _welded(points: Floats, uses: Ints, merge: float) -> tuple[Floats, Ints]:
    """The nodes, and each point's. A node lies where most lines end: one slip does not move it."""
    places, first, which = np.unique(points + 0.0, axis=0, return_index=True, return_inverse=True)
    which, tree = which.ravel(), scipy.spatial.cKDTree(places)
    if tree.count_neighbors(tree, merge) > _MAX_NEIGHBOURS // 10 + len(places):
        raise InputError(f"The merge distance, {merge:.3g}, joins far too many ends. Lower it.")
    count, groups = components(len(places), *tree.query_pairs(merge, output_type="ndarray").T)
    order = np.lexsort((first, -np.bincount(which, uses), groups))
    best = order[np.searchsorted(groups[order], np.arange(count))]
    numbering = np.argsort(np.unique(groups[which], return_index=True)[1])
    return places[best[numbering]], np.argsort(numbering)[groups[which]].astype(np.int64)


def _distinct(lines: Ints) -> Ints:
    """The first of each set of lines between the same two different nodes."""
    keys = np.sort(lines).astype(np.int64) @ np.array([2**31, 1], np.int64)
    first = np.sort(np.unique(keys, return_index=True)[1])
    return first[lines[first, 0] != lines[first, 1]]


def _beside(
    nodes: Floats, lines: Ints, which: Ints, reach: float, typical: float
) -> tuple[Ints, Ints, Floats, Floats]:
    """Each one of the nodes `which` and a line within reach that does not end on it.

    Gives the node, the line, their distance, and the share of the line at which they are nearest.
    """
    starts, spans = nodes[lines[:, 0]], nodes[lines[:, 1]] - nodes[lines[:, 0]]
    lengths = norm(spans)
    # Lines are searched in parts, so that a long one does not take in every node.
    step = max(typical / 2, reach, float(lengths.sum()) / (20 * len(lines) + 100_000))
    counts = np.ceil(lengths / step).astype(np.int64)
    part, owner = runs(np.zeros(len(lines), np.int64), counts)
    middles = starts[owner] + ((part + 0.5) / counts[owner])[:, None] * spans[owner]
    parts, ends = (scipy.spatial.cKDTree(each) for each in (middles, nodes[which]))
    radius = step / 2 + reach
    if len(middles) * len(which) > _MAX_NEIGHBOURS:
        few = middles[:: len(middles) // 1000 + 1]
        if (
            ends.query_ball_point(few, radius, return_length=True).mean() * len(middles)
            > _MAX_NEIGHBOURS
        ):
            raise InputError("The lines lie too densely to be joined. Read fewer layers.")
    found = parts.sparse_distance_matrix(ends, radius, output_type="ndarray")
    keys = np.unique(owner[found["i"]].astype(np.int64) * len(nodes) + which[found["j"]])
    line, node = np.divmod(keys, len(nodes))
    away, share = segment_distance(nodes[node], starts[line], starts[line] + spans[line])
    kept = (away <= reach) & (lines[line] != node[:, None]).all(axis=1)
    return node[kept], line[kept], away[kept], share[kept]


def _divided(
    nodes: Floats, lines: Ints, merge: float, typical: float
) -> tuple[Floats, Ints, Ints, Ints]:
    """The nodes; the lines cut wherever a node lies on them; each piece's line; those nodes."""
    node, line, away, share = _beside(nodes, lines, np.unique(lines), merge, typical)
    starts, ends = nodes[lines[line, 0]], nodes[lines[line, 1]]
    # A straight chord stays straight: the node comes to it.
    nodes, off = nodes.copy(), away > 1e-6 * merge
    nodes[node[off]] = (starts + share[:, None] * (ends - starts))[off]
    return nodes, *cut(lines, line, share, node), node


def cut(lines: Ints, line: Ints, place: Floats, node: Ints) -> tuple[Ints, Ints]:
    """(e, 2) lines in pieces, with each `node` put in its `line` at a `place` from 0 to 1.

    Returns the pieces, in order along each line, and the line of each.
    """
    every = np.arange(len(lines))
    owners = np.concatenate([every, line, every])
    order = np.lexsort((np.concatenate([0 * every - 1, place, 0 * every + 2]), owners))
    stops, owners = np.concatenate([lines[:, 0], node, lines[:, 1]])[order], owners[order]
    within = owners[1:] == owners[:-1]
    return np.column_stack([stops[:-1], stops[1:]])[within], owners[1:][within]
