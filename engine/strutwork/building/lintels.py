"""Whether the wall over an opening leaves room for a lintel. The lintel itself is not designed.

It is taken as reinforced concrete of 25 MPa, as wide as the wall and at most h deep, with its bars
at d = h − 0.04 m. It carries a moment of 0.167·f·b·d² and a shear of 0.12·f·b·d, and spans 25·h.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from .plan import TOUCH
from .strips import Descent

_STRENGTH, _COVER, _SLENDERNESS = 25_000.0, 0.04, 25.0


@dataclass(frozen=True, eq=False)
class Lintel:
    """From the station `start`, over a clear `span`, with a `depth` of wall above the opening.

    `loads`, `moments` and `shears`, (q,), are for each of the wall's factored combinations. With a
    jamb at one end only it is a cantilever, and its `reach` is twice its span.
    """

    start: float
    span: float
    reach: float
    width: float
    depth: float
    loads: Floats
    moments: Floats
    shears: Floats

    @property
    def needed_depths(self) -> Floats:
        """(q,) metres."""
        strength = _STRENGTH * self.width
        bars = np.maximum(np.sqrt(self.moments / 0.167 / strength), self.shears / 0.12 / strength)
        return np.maximum(bars + _COVER, self.reach / _SLENDERNESS)

    @property
    def uses(self) -> Floats:
        """(q,) the share of its depth that it needs."""
        return self.needed_depths / self.depth


def lintels_of(descent: Descent) -> list[Lintel]:
    """One for each opening that has wall over it, from the wall's start."""
    found, edges = [], descent.edges
    for first, last in descent.gaps.tolist():
        gap, start, span = (
            slice(first, last),
            float(edges[first]),
            float(edges[last] - edges[first]),
        )
        depth = float((descent.tops - descent.heads)[gap].min())
        jambs = np.array([first > 0, last < len(descent.widths)])
        if depth < TOUCH or not jambs.any():
            continue
        loads = descent.on_heads[gap] @ descent.setting.cases.factors.T
        at = descent.stations[gap] - start
        if jambs.all():
            cuts = np.append(at, edges[first : last + 1] - start)[:, None]
            moments = np.minimum(cuts, at) * (span - np.maximum(cuts, at)) / span
            # A strip's load is spread over it, which rounds off the peak under its middle.
            moments[: len(at)] -= np.diag(descent.widths[gap]) / 8
            shears = np.array([1 - at / span, at / span])
        else:
            moments, shears = (at if jambs[0] else span - at)[None], np.ones((1, len(at)))
        reach, width = span if jambs.all() else 2 * span, float(descent.thicknesses[gap].min())
        moments, shears = (np.abs(each @ loads).max(axis=0) for each in (moments, shears))
        found.append(Lintel(start, span, reach, width, depth, loads.sum(axis=0), moments, shears))
    return found
