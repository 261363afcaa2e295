"""Plane graphic statics under constraints.

After Fivet and Zastavni, "A fully geometric approach for interactive constraint-based structural
equilibrium design".
"""

from typing import TYPE_CHECKING

from ..lazy import defer_exports

if TYPE_CHECKING:
    from . import procedures
    from .diagrams import Diagrams
    from .domains import DOMAINS, Domain, domain
    from .examples import arch, chiasso
    from .plan import dumps, loads, run
    from .regions import (
        Region,
        compass,
        disc_inside,
        disc_outside,
        facing,
        half_plane,
        intersection,
        nearer,
        polygon,
        position,
        straightedge,
        union,
        unit_compass,
    )
    from .sketch import Dragging, Moved, Sketch

__all__ = [
    "DOMAINS",
    "Diagrams",
    "Domain",
    "Dragging",
    "Moved",
    "Region",
    "Sketch",
    "arch",
    "chiasso",
    "compass",
    "disc_inside",
    "disc_outside",
    "domain",
    "dumps",
    "facing",
    "half_plane",
    "intersection",
    "loads",
    "nearer",
    "polygon",
    "position",
    "procedures",
    "run",
    "straightedge",
    "union",
    "unit_compass",
]

defer_exports(__name__)
