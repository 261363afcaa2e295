"""Plane graphic statics under constraints.

After Fivet and Zastavni, "A fully geometric approach for interactive constraint-based structural
equilibrium design".
"""

from .diagrams import Diagrams
from .domains import DOMAINS, Domain, domain
from .examples import arch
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
    "position",
    "run",
    "straightedge",
    "union",
    "unit_compass",
]
