"""Reads a truss from loose lines: joins their ends, and takes dangling ones as external forces."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, norm, unit
from ..errors import InputError, counted
from ..line_joining import merge_distance
from ..line_structure import Structure, read_structure
from ..line_symbols import Support, places
from ..polygons import Polygons
from .equilibrium import Entries, mechanism_tolerance, nullities
from .model import LOAD, MAX_BARS, MAX_NUMBER, PARALLEL, REACTION, UNMARKED, Truss, positive
from .plane import Plane


def from_drawing(
    faces: Polygons, lines: Ints, merge: float | None = None, dangling: bool = True
) -> Truss:
    """`from_lines` for what `formats.read_drawing` returns. The sides of faces are bars too."""
    sides = faces.edges if len(faces) else np.zeros((0, 2), np.int64)
    return from_lines(faces.points, np.concatenate([lines, sides]), merge, dangling)


def from_lines(
    points: ArrayLike,
    lines: ArrayLike,
    merge: float | None = None,
    dangling: bool = True,
    *,
    symbols: bool = True,
    blocks: Ints | None = None,
) -> Truss:
    """The truss of (k, 2) `lines` between (n, 2) or (n, 3) `points` that lie in any one plane.

    Ends within `merge` of one another are one node, and an end on another line divides it.
    Lines that only cross are not joined. With `dangling`, a line with one free end is a line of
    action. With `symbols`, so is an arrow, and a small triangle at a node is a support. Lines of
    one inserted block share a number in `blocks`; loose ones have −1.
    Nodes and bars are numbered in the order of the points and lines.
    """
    xyz, given = _checked(points, lines)
    used, ends = np.unique(given, return_inverse=True)
    xyz, ends = xyz[used], ends.reshape(-1, 2)
    near = merge_distance(xyz, ends, merge)
    plane = Plane.through(xyz, near)
    off = plane.distances(xyz)
    if off.max() > near:
        x, y, z = xyz[off.argmax()]
        raise InputError(
            f"The drawing is not flat: the point at {x:.6g}, {y:.6g}, {z:.6g} is {off.max():.3g} "
            f"off its plane. Flatten it, or raise the merge distance (now {near:.3g}).",
            edges=given[(ends == off.argmax()).any(axis=1)],
        )
    drawn = plane.flatten(xyz)
    found = read_structure(drawn, ends, blocks, merge, symbols)
    flattened = f"Flattened points up to {off.max():.3g} off the plane."
    notes = [*found.notes, *[flattened] * bool(off.max() > 1e-5 * found.typical)]
    truss = _truss(found, np.diff(drawn[ends], axis=1)[:, 0], dangling)
    truss, read = _supported(truss, found)
    notes += [*read, *found.symbols.set_aside(found.nodes, False)]
    return replace(truss, plane=plane, notes=tuple(notes))


def _truss(found: Structure, drawn: Floats, dangling: bool) -> Truss:
    """`drawn` is each given line's span. An arrow's force starts with the sense that it shows."""
    nodes, bars, arrows = found.nodes, found.members, found.symbols.arrows
    held = found.symbols.held
    free = np.bincount(np.append(bars, held), minlength=len(nodes))[bars] == 1
    is_line = (free.sum(axis=1) == 1) & dangling
    at, tips = bars[is_line][~free[is_line]], bars[is_line][free[is_line]]
    sources = np.append(found.sources[is_line], [each.source for each in arrows]).astype(np.int64)
    order = np.argsort(sources, kind="stable")
    outwards = np.vstack([nodes[tips] - nodes[at], *(each.outward for each in arrows)])[order]
    pointing = np.vstack([np.zeros((len(at), 2)), *(each.pointing for each in arrows)])[order]
    at, bars = np.append(at, held[: len(arrows)])[order], bars[~is_line]
    directions = _steadied(outwards, drawn[sources[order]])
    senses = np.append(np.zeros(len(bars)), np.sign((pointing * directions).sum(axis=1)))
    kept = np.unique(np.append(bars, at))
    return Truss(
        nodes[kept],
        np.searchsorted(kept, bars),
        np.searchsorted(kept, at),
        directions,
        (outwards * directions).sum(axis=1),
        np.full(len(at), UNMARKED),
        np.where(senses == 0, np.nan, senses),
        senses != 0,
    )


def _supported(truss: Truss, found: Structure) -> tuple[Truss, list[str]]:
    """The truss on the supports that its symbols show, and what to say of them and of arrows.

    A bare triangle does not show whether it slides. If none is drawn as a roller, all but the first
    are taken to be, unless the truss needs them pinned, as an arch does.
    """
    arrows, supports = found.symbols.arrows, found.symbols.supports
    notes = [f"Arrows that were read as external forces: {len(arrows):,}."] * bool(arrows)
    if not supports:
        return truss, notes

    def held(rolling: list[bool]) -> Truss:
        result = truss
        for each, rolls in zip(supports, rolling, strict=True):
            node = int(norm(truss.nodes - found.nodes[each.node]).argmin())
            result = result.with_support(node, "roller" if rolls else "pin", _angle(each))
        return result

    def mechanisms(trial: Truss) -> int:
        structure = ~trial.has_role(UNMARKED) & ~trial.has_role(LOAD)
        return nullities(Entries.of(trial, structure), mechanism_tolerance(trial))[1]

    rolling, guessed = [each.rolls for each in supports], ""
    if not any(rolling) and len(supports) > 1:
        sliding = [at > 0 for at in range(len(supports))]
        if mechanisms(held(sliding)) <= mechanisms(held(rolling)):
            rolling = sliding
            guessed = " They are drawn alike, but one pin is enough. Mark any other that is one."
    kinds = {"pin": [not each for each in rolling], "roller": rolling}
    spots = found.nodes[[each.node for each in supports]]
    words = [
        f"{counted(sum(which), kind)} at {places(spots[which])}"
        for kind, which in kinds.items()
        if any(which)
    ]
    result = held(rolling)
    reactions = result.has_role(REACTION)
    values, assumed = np.where(reactions, np.nan, result.values), result.assumed & ~reactions
    notes.append(f"Read support symbols as {' and '.join(words)}.{guessed}")
    return replace(result, values=values, assumed=assumed), notes


def _angle(support: Support) -> float:
    """Of its axis, in degrees from x. One that is all but upright or level is so."""
    degrees = float(np.degrees(np.arctan2(support.axis[1], support.axis[0])))
    square = 90 * round(degrees / 90)
    return square if abs(degrees - square) < 3 else degrees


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


def _steadied(joined: Floats, drawn: Floats) -> Floats:
    """Directions of lines of action. One that is upright or level, drawn or joined, stays so."""
    is_square = np.abs(unit(joined)).min(axis=1, keepdims=True) < PARALLEL
    along = unit(np.where(is_square, joined, drawn))
    return positive(np.where(np.abs(along) < PARALLEL, 0.0, along))
