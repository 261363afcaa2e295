"""The choices that a designer makes about a vault."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ...arrays import Floats
from ...errors import InputError
from ...grids import Mosaic, Radial, Tiling
from ...grids.projection import numbers
from ...polygons import Polygons

PATTERNS = ("quads", "triangles", "ribs")
LEAST_SAG, MOST_SAG = 0.005, 0.45


def _check_sag(sag: float) -> None:
    if not LEAST_SAG <= sag <= MOST_SAG:
        raise InputError(
            f"An edge's sag is a share of its span, from {LEAST_SAG} to {MOST_SAG}, not {sag:g}. "
            "A straight free edge would need an endless force."
        )


@dataclass(frozen=True, eq=False)
class EdgeSag:
    """The free edge nearest to `at`, (2,), curves in by the share `sag` of its span."""

    at: Floats
    sag: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "at", numbers(self.at, (2,), "An edge's place is two numbers"))
        _check_sag(self.sag)


@dataclass(frozen=True, eq=False)
class Rib:
    """The members along the (k, 2) `points` draw about `factor` times the usual thrust."""

    points: Floats
    factor: float = 5.0

    def __post_init__(self) -> None:
        points = numbers(self.points, (-1, 2), "A rib's points must be two numbers each")
        object.__setattr__(self, "points", points)
        if not 2 <= len(points) <= 1000:
            raise InputError("A rib needs from 2 to 1,000 points.")
        if not 1 <= self.factor <= 100:
            raise InputError(f"A rib's factor is from 1 to 100, not {self.factor:g}.")


@dataclass(frozen=True, eq=False)
class VaultSettings:
    """`pattern` is one of `PATTERNS`, the name of a tiling or of a dome's pattern, or a mosaic.

    Free edges curve in by the share `sag` of their span, but for those in `edges`. `self_weight`
    is in kN/m² of the vault's own surface, and `member_weight` in kN/m. With `tie`, members in
    tension between the supports take the thrust. The forces are as even as the plan allows,
    unless they are chosen for the `least_load_path`, or to bring the vault near a `target`.
    """

    pattern: str | Mosaic | Tiling | Radial = "quads"
    sag: float = 0.05
    edges: Sequence[EdgeSag] = ()
    ribs: Sequence[Rib] = ()
    self_weight: float = 0.0
    member_weight: float = 0.0
    tie: bool = False
    least_load_path: bool = False
    target: Polygons | None = None

    def __post_init__(self) -> None:
        from ...grids import RADIALS, TILINGS

        if isinstance(self.pattern, str) and self.pattern not in PATTERNS + TILINGS + RADIALS:
            raise InputError(
                f"There is no pattern {self.pattern[:40]!r}. "
                f"Use one of {', '.join(PATTERNS + TILINGS + RADIALS)}, or a drawing."
            )
        _check_sag(self.sag)
        for name in ("edges", "ribs"):
            object.__setattr__(self, name, tuple(getattr(self, name)))
            if len(getattr(self, name)) > 500:
                raise InputError(f"The vault is over the limit of 500 {name}.")
        for weight in (self.self_weight, self.member_weight):
            if not 0 <= weight <= 1e12:
                raise InputError(f"A weight must be a finite number from 0 up, not {weight:g}.")
        if self.target is not None and self.least_load_path:
            raise InputError("Ask for the least load path or for a target surface, not for both.")
        if self.target is not None and not len(self.target):
            raise InputError("The target surface has no faces. Give it as a mesh.")
