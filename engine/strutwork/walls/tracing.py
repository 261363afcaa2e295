"""Turns drawn points into walls that share the joints, and meet the walls, which they land on."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import norm
from ..errors import InputError
from .editing import Draft, Value


def joint_at(draft: Draft, position: ArrayLike, near: float) -> str:
    """The joint within `near` of a position, or a new one, held on any straight wall under it."""
    point, solution = np.append(np.asarray(position, float), 0.0)[:3], draft.solution
    sketch, spot = solution.sketch, complex(*point[:2])
    riders = {sketch.names[sketch.constraints[at].joints[1]] for at in solution.values.program.openings}
    names = [name for name in draft.points if name not in riders]
    gaps = norm(np.array([draft.points[name] for name in names]).reshape(-1, 3) - point)
    if (gaps <= near).any():
        return names[int(gaps.argmin())]
    for wall in sketch.walls:
        axis, (low, high) = solution.values.axis(wall, solution.plan), solution.points[list(wall.ends), 2]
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
    **options: Value | None,
) -> list[str]:
    """Walls through the points in turn, with a distance for each of the `lengths` that is given.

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
                draft.add_wall(*pair, **options)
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
    old = set(draft.points)
    names = draw_walls(draft, [(x, y, a[2]) for x, y in ring], near, lengths, **options)
    for side, pair in enumerate(pairwise(names)):
        if not old.issuperset(pair) and not _covered(draft, pair, near):
            draft.constrain("slope", pair[:: 1 if side < 2 else -1], 90.0 * (side % 2))
    return names[:4]


def _covered(draft: Draft, pair: Sequence[str], near: float) -> bool:
    """Whether both joints lie on one straight wall."""
    solution, (a, b) = draft.solution, (draft.points[name] for name in pair)
    for wall in (wall for wall in solution.sketch.walls if not wall.curved):
        axis = solution.values.axis(wall, solution.plan)
        on = all(abs(axis.at(axis.nearest(z)) - z) <= near for z in (complex(*a[:2]), complex(*b[:2])))
        if on and np.abs(solution.points[list(wall.ends), 2] - a[2]).min() <= near:
            return True
    return False
