"""The sizes, in metres, by which a plan's lines are judged, and the log of what was mended."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field

#: Lines this near are the same line: a few times the round-off of a plan drawn to the millimetre.
TOLERANCE = 0.003
#: The same for curves, which are often drawn as facets.
CURVE_TOLERANCE = 0.015
THINNEST, THICKEST = 0.045, 0.8
#: No opening is narrower. A smaller gap between faces is closed.
NARROWEST = 0.25
#: The widest opening: with a symbol; a bare gap between two wall ends; one beside another wall.
WIDEST, WIDEST_BARE, WIDEST_BESIDE = 6.5, 3.0, 1.3
#: A wall that runs this little past the one that it meets is cut back.
OVERSHOOT = 0.04
#: Axes that miss or pass each other by this much still meet.
AXIS_GAP = 0.1


@dataclass(frozen=True)
class Limits:
    """Those that depend on the drawing or on the user. Gaps up to `gap` are closed."""

    tolerance: float = TOLERANCE
    gap: float = NARROWEST
    thickest: float = THICKEST


@dataclass
class Log:
    """Each kind of repair or guess, with the size and the place of each case."""

    cases: dict[str, list[tuple[float, complex]]] = field(default_factory=lambda: defaultdict(list))

    def add(self, kind: str, size: float, place: complex) -> None:
        self.cases[kind].append((size, place))
