"""Supports and loads that belong to places, so that they outlive a frame's node numbers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, norm, segment_distance
from ..errors import InputError
from .frame import coerce


@dataclass(frozen=True, eq=False)
class Place:
    """One point, or a line through the (k, 3) `points`; with `area`, what they enclose in plan."""

    points: Floats
    area: bool = False

    def __post_init__(self) -> None:
        if len(coerce(self, "points", "place's point", float, 3)) < (3 if self.area else 1):
            raise InputError("A place needs a point, and an area needs three.")

    @property
    def is_point(self) -> bool:
        return len(self.points) == 1

    def distances(self, points: Floats) -> Floats:
        """(n,) how far the (n, 3) `points` are from the point, the line or the area's rim."""
        if self.is_point:
            return norm(points - self.points[0])
        path = np.vstack([self.points, self.points[:1]]) if self.area else self.points
        return segment_distance(points[:, None], path[:-1], path[1:])[0].min(axis=1)


@dataclass(frozen=True, eq=False)
class PlacedSupport:
    """Holds what stands at `place` along the `fixed` axes, which are letters of xyz."""

    place: Place
    fixed: str = "xyz"

    def __post_init__(self) -> None:
        if not isinstance(self.fixed, str) or set(self.fixed) - set("xyz"):
            raise InputError('A support needs "fixed" axes such as "xyz" or "z".')


@dataclass(frozen=True, eq=False)
class PlacedLoad:
    """`force`, (3,), is in kN at a point, per length of a line, or per area in plan.

    `case` names its load case. Without one it is a load as given, which is always there.
    """

    place: Place
    force: Floats
    case: str = ""

    def __post_init__(self) -> None:
        if len(coerce(self, "force", "part of a load", float)) != 3:
            raise InputError("A load's force must be three numbers.")
