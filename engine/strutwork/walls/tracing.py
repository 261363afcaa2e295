"""Turns drawn points into walls that share the joints, and meet the walls, which they land on."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Mask, components, norm
from ..errors import InputError, counted
from ..lazy import scipy
from .editing import Draft, Value, controls
from .solids import MAX_WALLS
from .values import THICKNESS

#: The steepest base of a wall, as rise over run: 60°.
STEEPEST = 3**0.5


def too_steep(spans: Floats) -> Mask:
    """Which of (k, 3) edges are posts rather than the bases of walls.

    A wall keeps its slope where it runs on into a corner, so on a post it would make a spike.
    """
    run, rise = norm(spans[..., :2]), np.abs(spans[..., 2])
    return rise > run * np.where(run < THICKNESS, 1.0, STEEPEST * (1 + 1e-9))


def joint_at(draft: Draft, position: ArrayLike, near: float) -> str:
    """The joint within `near` of a position, or a new one, held on any straight wall under it."""
    point, solution = np.append(np.asarray(position, float), 0.0)[:3], draft.solution
    sketch, spot = solution.sketch, complex(*point[:2])
    riders = {
        sketch.names[sketch.constraints[at].joints[1]] for at in solution.values.program.openings
    }
    names = [name for name in draft.points if name not in riders]
    gaps = norm(np.array([draft.points[name] for name in names]).reshape(-1, 3) - point)
    if (gaps <= near).any():
        return names[int(gaps.argmin())]
    for wall in sketch.walls:
        axis, (low, high) = (
            solution.values.axis(wall, solution.plan),
            solution.points[list(wall.ends), 2],
        )
        t = axis.nearest(spot)
        foot = complex(axis.at(t))
        if abs(foot - spot) <= near and abs(low + t * (high - low) - point[2]) <= near:
            name, (a, c) = draft.add_joint((foot.real, foot.imag, point[2])), wall.ends
            if not wall.curved:
                draft.keep_in_line(sketch.names[a], name, sketch.names[c])
            return name
    return draft.add_joint(point)


def draw_walls(
    draft: Draft,
    points: Sequence[ArrayLike],
    near: float = 1e-6,
    lengths: Sequence[Value | None] = (),
    square: bool = False,
    **options: Value | None,
) -> list[str]:
    """Walls through the points in turn, with a distance for each of the `lengths` that is given.

    With `square`, a wall drawn exactly along X or Y gets a slope that keeps it so.
    A stretch that is a wall already is left as it is. Returns the joints' names.
    """
    names, sketch = [joint_at(draft, point, near) for point in points], draft.solution.sketch
    if len(set(names)) < 2:
        raise InputError("A wall needs two different points.")
    known = {frozenset(sketch.names[end] for end in w.ends) for w in sketch.walls if not w.curved}
    for at, pair in enumerate(pairwise(names)):
        if pair[0] != pair[1] and frozenset(pair) not in known:
            known.add(frozenset(pair))
            if not _covered(draft, pair, near):
                draft.add_wall(pair[0], pair[1], **options)
                x, y, _ = draft.points[pair[1]] - draft.points[pair[0]]
                if square and min(abs(x), abs(y)) < 1e-9 * max(abs(x), abs(y)):
                    draft.constrain(
                        "slope", pair[:: 1 if x + y > 0 else -1], 90.0 * (abs(y) > abs(x))
                    )
            if at < len(lengths) and lengths[at] is not None:
                draft.constrain("distance", pair, lengths[at])
    return names


def draw_rectangle(
    draft: Draft,
    first: ArrayLike,
    opposite: ArrayLike,
    near: float = 1e-6,
    lengths: Sequence[Value | None] = (),
    **options: Value | None,
) -> list[str]:
    """Four walls along X and Y, anticlockwise, with slopes that keep them so.

    `lengths` are the width and the depth, where they should be dimensioned.
    """
    a, c = (np.append(np.asarray(corner, float), 0.0)[:3] for corner in (first, opposite))
    (left, bottom), (right, top) = np.minimum(a, c)[:2], np.maximum(a, c)[:2]
    if not min(right - left, top - bottom) > near:
        raise InputError("A rectangle needs both a width and a depth.")
    ring = (left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)
    return draw_walls(draft, [(x, y, a[2]) for x, y in ring], near, lengths, True, **options)[:4]


def _covered(draft: Draft, pair: Sequence[str], near: float) -> bool:
    """Whether both joints lie on one straight wall."""
    solution, (a, b) = draft.solution, (draft.points[name] for name in pair)
    for wall in (wall for wall in solution.sketch.walls if not wall.curved):
        axis = solution.values.axis(wall, solution.plan)
        on = all(
            abs(axis.at(axis.nearest(z)) - z) <= near for z in (complex(*a[:2]), complex(*b[:2]))
        )
        if on and np.abs(solution.points[list(wall.ends), 2] - a[2]).min() <= near:
            return True
    return False


def trace(draft: Draft, stretches: Sequence[Floats], **options: Value | None) -> list[str]:
    """A wall for each (2, 3) edge or (4, 3) Bézier segment. Ends that all but coincide are joined.

    Steep edges, and edges that repeat another, make no wall. Returns a note of each kind.
    """
    if len(stretches) > MAX_WALLS:
        raise InputError(f"A sketch may have {MAX_WALLS:,} walls. Select fewer edges.")
    ends = np.array([stretch[[0, -1]] for stretch in stretches]).reshape(-1, 3)
    # The source's coordinates have seven digits.
    size = float(np.abs(ends).max(initial=0)) or 1.0
    digits = 6 - int(np.floor(np.log10(size))) if np.isfinite(size) else 0
    pairs = scipy.spatial.cKDTree(np.nan_to_num(ends)).query_pairs(
        1e-5 * size, output_type="ndarray"
    )
    labels = components(len(ends), *pairs.T)[1].tolist() if len(ends) else []
    names: dict[int, str] = {}
    known: set[frozenset[int]] = set()
    steep = repeated = 0
    for stretch, a, b in zip(stretches, labels[::2], labels[1::2], strict=True):
        span = stretch[-1] - stretch[0]
        if norm(span[:2]) <= 1e-5 * size or too_steep(span):
            steep += 1
            continue
        if len(stretch) == 2:
            if frozenset((a, b)) in known:
                repeated += 1
                continue
            known.add(frozenset((a, b)))
        for label, point in ((a, stretch[0]), (b, stretch[-1])):
            names[label] = names.get(label) or draft.add_joint(np.round(point, digits))
        handles = [draft.add_joint(np.round(point, digits)) for point in stretch[1:-1]]
        draft.add_wall(
            names[a], names[b], **options, controls=controls(*handles) if handles else None
        )
    if not names:
        raise InputError("There is no edge with a length in plan. Select a line drawing.")
    reasons = {"too steep or too short for a wall to stand on": steep, "drawn twice": repeated}
    return [f"Left out {counted(n, 'edge')} {why}." for why, n in reasons.items() if n]
