"""Reads a truss from loose lines: joins their ends, and takes dangling ones as external forces."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, components, norm, segment_distance, unit
from ..errors import InputError, counted, require_positive
from ..lazy import scipy
from ..polygons import Polygons
from .model import MAX_BARS, MAX_NUMBER, PARALLEL, UNMARKED, Truss, positive
from .plane import Plane

_MAX_NEIGHBOURS = 2_000_000


def from_drawing(
    faces: Polygons, lines: Ints, merge: float | None = None, dangling: bool = True
) -> Truss:
    """`from_lines` for what `formats.read_drawing` returns. The sides of faces are bars too."""
    sides = faces.edges if len(faces) else np.zeros((0, 2), np.int64)
    return from_lines(faces.points, np.concatenate([lines, sides]), merge, dangling)


def from_lines(
    points: ArrayLike, lines: ArrayLike, merge: float | None = None, dangling: bool = True
) -> Truss:
    """The truss of (k, 2) `lines` between (n, 2) or (n, 3) `points` that lie in any one plane.

    Ends within `merge` of one another are one node, and an end on another line divides it.
    Lines that only cross are not joined. With `dangling`, a line with one free end is a line of
    action. Nodes and bars are numbered in the order of the points and lines.
    """
    xyz, given = _checked(points, lines)
    used, ends = np.unique(given, return_inverse=True)
    xyz, ends = xyz[used], ends.reshape(-1, 2)
    lengths = norm(xyz[ends[:, 1]] - xyz[ends[:, 0]])
    if not lengths.max() > 1 / MAX_NUMBER:
        raise InputError("No line has any length. Check the drawing and its units.")
    typical = float(np.median(lengths[lengths > 1e-9 * lengths.max()]))
    require_positive("merge distance", merge)
    merge = merge or min(0.01 * typical, 0.25 * float(lengths[lengths > 0.002 * typical].min()))

    plane = Plane.through(xyz, merge)
    off = plane.distances(xyz)
    if off.max() > merge:
        x, y, z = xyz[off.argmax()]
        raise InputError(
            f"The drawing is not flat: the point at {x:.6g}, {y:.6g}, {z:.6g} is {off.max():.3g} "
            f"off its plane. Flatten it, or raise the merge distance (now {merge:.3g}).",
            edges=given[(ends == off.argmax()).any(axis=1)],
        )
    drawn = plane.flatten(xyz)
    nodes, owners = _welded(drawn, np.bincount(ends.ravel()), merge)
    gap = float(norm(nodes[owners] - drawn).max())
    whole = _distinct(owners[ends])
    if not len(whole):
        raise InputError(f"The merge distance, {merge:.3g}, is longer than every line. Lower it.")
    nodes, pieces, sources = _divided(nodes, owners[ends[whole]], merge)
    distinct = _distinct(pieces)
    bars, sources = pieces[distinct], whole[sources[distinct]]

    noticed = {
        f"Joined ends that were up to {gap:.3g} apart.": gap > 1e-6 * typical,
        f"Flattened points up to {off.max():.3g} off the plane.": off.max() > 1e-5 * typical,
        f"Divided lines at {counted(len(pieces) - len(whole), 'place')} where others end on "
        "them.": len(pieces) > len(whole),
        f"Left out {counted(len(ends) - len(whole) + len(pieces) - len(bars), 'line')} drawn "
        "twice or too short to count.": len(whole) < len(ends) or len(bars) < len(pieces),
    }
    free = np.bincount(bars.ravel(), minlength=len(nodes))[bars] == 1
    notes = [note for note, holds in noticed.items() if holds]
    notes += _near_misses(nodes, bars, bars[free], merge, typical)

    is_line = (free.sum(axis=1) == 1) & dangling
    at, tips = bars[is_line][~free[is_line]], bars[is_line][free[is_line]]
    outwards = nodes[tips] - nodes[at]
    directions = _steadied(outwards, np.diff(drawn[ends[sources[is_line]]], axis=1)[:, 0])
    kept = np.unique(np.append(bars[~is_line], at))
    return Truss(
        nodes[kept],
        np.searchsorted(kept, bars[~is_line]),
        np.searchsorted(kept, at),
        directions,
        (outwards * directions).sum(axis=1),
        np.full(len(at), UNMARKED),
        plane=plane,
        notes=tuple(notes),
    )


def _checked(points: ArrayLike, lines: ArrayLike) -> tuple[Floats, Ints]:
    try:
        xyz, ends = np.array(points, np.float64), np.array(lines)
    except (TypeError, ValueError):
        raise InputError("The points and the lines must each be a table of numbers.") from None
    if not ends.size:
        raise InputError("There are no lines. Draw the bars as lines or edges.")
    if xyz.shape[1:] not in ((2,), (3,)) or ends.shape[1:] != (2,) or ends.dtype.kind not in "iu":
        raise InputError("Each point needs two or three coordinates, and each line two indices.")
    if len(ends) > 2 * MAX_BARS:
        raise InputError(f"The drawing is over the limit of {MAX_BARS:,} bars. Take it in parts.")
    if ends.min() < 0 or ends.max() >= len(xyz):
        raise InputError(f"A line names a point outside the {len(xyz):,} that there are.")
    if not (np.abs(xyz[ends]) <= MAX_NUMBER).all():
        raise InputError(f"A coordinate is not a finite number within {MAX_NUMBER:g}.")
    return np.pad(xyz, ((0, 0), (0, 3 - xyz.shape[1]))), ends.astype(np.int64)


def _welded(points: Floats, uses: Ints, merge: float) -> tuple[Floats, Ints]:
    """The nodes, and each point's. A node lies where most lines end: one slip does not move it."""
    places, first, which = np.unique(points + 0.0, axis=0, return_index=True, return_inverse=True)
    which, tree = which.ravel(), scipy.spatial.cKDTree(places)
    if tree.count_neighbors(tree, merge) > _MAX_NEIGHBOURS:
        raise InputError(f"The merge distance, {merge:.3g}, joins far too many ends. Lower it.")
    count, groups = components(len(places), *tree.query_pairs(merge, output_type="ndarray").T)
    order = np.lexsort((first, -np.bincount(which, uses), groups))
    best = order[np.searchsorted(groups[order], np.arange(count))]
    numbering = np.argsort(np.unique(groups[which], return_index=True)[1])
    return places[best[numbering]], np.argsort(numbering)[groups[which]]


def _distinct(lines: Ints) -> Ints:
    """The first of each set of lines between the same two different nodes."""
    first = np.sort(np.unique(np.sort(lines) @ [2**31, 1], return_index=True)[1])
    return first[lines[first, 0] != lines[first, 1]]


def _beside(nodes: Floats, lines: Ints, which: Ints, reach: float) -> tuple[Ints, Ints]:
    """Each pair of one of the nodes `which` and a line within reach that does not end on it."""
    import shapely

    local = nodes - nodes[0]
    tree = shapely.STRtree(shapely.linestrings(local[lines]))
    node, line = tree.query(shapely.points(local[which]), "dwithin", reach)
    other = (lines[line] != which[node, None]).all(axis=1)
    return which[node[other]], line[other]


def _divided(nodes: Floats, lines: Ints, merge: float) -> tuple[Floats, Ints, Ints]:
    """The nodes, the lines cut wherever a node lies on them, and the line of each piece."""
    node, line = _beside(nodes, lines, np.unique(lines), merge)
    starts, ends = nodes[lines[line, 0]], nodes[lines[line, 1]]
    away, place = segment_distance(nodes[node], starts, ends)
    # A straight chord stays straight: the node comes to it.
    nodes, off = nodes.copy(), away > 1e-6 * merge
    nodes[node[off]] = (starts + place[:, None] * (ends - starts))[off]
    pieces, sources = cut(lines, line, place, node)
    return nodes, pieces, sources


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


def _near_misses(nodes: Floats, bars: Ints, tips: Ints, merge: float, typical: float) -> list[str]:
    """A warning if a free end stops just short of a line, as it was probably meant to meet it."""
    tip, bar = _beside(nodes, bars, tips, 0.06 * typical)
    if not len(tip):
        return []
    gaps = segment_distance(nodes[tip], nodes[bars[bar, 0]], nodes[bars[bar, 1]])[0]
    x, y = nodes[tip[gaps.argmin()]]
    return [
        f"The free end at {x:.6g},{y:.6g} misses another line by {gaps.min():.3g}. "
        f"To join them, raise the merge distance (now {merge:.3g})."
    ]


def _steadied(joined: Floats, drawn: Floats) -> Floats:
    """Directions of lines of action. One that is upright or level, drawn or joined, stays so."""
    is_square = np.abs(unit(joined)).min(axis=1, keepdims=True) < PARALLEL
    along = unit(np.where(is_square, joined, drawn))
    return positive(np.where(np.abs(along) < PARALLEL, 0.0, along))
