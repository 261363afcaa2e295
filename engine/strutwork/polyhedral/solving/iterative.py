"""Perpendicularizes a form by Algorithm 1.

A member with the span d asks to become ℓ n, where n is its face's normal and ℓ is its length kept
within the bounds. So it asks (d − ℓ n) / 2 of its first node, and the opposite of its second.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...arrays import Floats, dot, norm
from ...progress import Steps
from ..cells.force import ForceDiagram
from ..settings import DEFAULT_SHORTEST, Settings
from .goals import Direction, Goal
from .relaxation import relax

#: The longest move of a node in one step, as a share of the typical member.
_DAMPING = 0.25


def iterative_nodes(
    force: ForceDiagram, settings: Settings, goals: Sequence[Goal], start: Floats | None
) -> Steps[Floats]:
    """Relax `start`, or the cells' centres, until all members are within the angle and bounds."""
    typical = settings.typical_length(force.spacing)
    low, high = settings.min_length or 0.0, settings.max_length or np.inf
    # Goals are approached but never reached, so aim a little inside the bounds.
    inset = min(0.02, (high - low) / (2 * typical))
    shortest = max(low * (1 + inset), DEFAULT_SHORTEST * typical)
    longest = max(high * (1 - inset), shortest)
    perpendicular = Direction(force.members, shortest, longest, directions=force.directions)
    starts, ends = force.members.T
    cosine = np.cos(np.radians(settings.max_angle))

    def done(nodes: Floats) -> bool:
        spans = nodes.take(ends, axis=0) - nodes.take(starts, axis=0)
        lengths = norm(spans)
        within = low <= lengths.min() and lengths.max() <= high
        return bool(within and (dot(spans, force.directions) > cosine * lengths).all())

    middle = force.cell_centres.mean(axis=0)
    return relax(
        middle + (force.cell_centres - middle) * (typical / force.spacing)
        if start is None
        else start,
        [perpendicular, *goals],
        max_steps=settings.max_steps,
        max_move=_DAMPING * typical,
        min_move=1e-10 * typical,
        # The user's own goals have no test of their own, so those runs go on until all is still.
        done=None if goals else done,
    )
