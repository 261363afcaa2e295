"""A site: an outline, a height, and supports and loads by their places."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, norm, segment_distance
from ..errors import InputError, require_positive
from ..frame.places import Place, PlacedLoad, PlacedSupport
from ..grids.projection import numbers
from .paths import along, closed, path_of, stations, stretch

MAX_CORNERS, MAX_PLACES, MAX_NUMBER = 20_000, 2_000, 1e12
#: Places nearer than this share of the site's width are the same, as after rounding.
NEAR = 1e-4


@dataclass(frozen=True, eq=False)
class Site:
    """What a structure must cover or stay within, what holds it, and what it carries.

    `outline` and each of the `holes` is (k, 2) corners in XY. `height` is the z of a vault's top,
    or of the top of a layout's space, which starts at z = 0. `size` is about how far apart the
    nodes are. `plan_load` is in kN/m² of plan, downwards. Lengths are in metres.
    """

    outline: Floats
    supports: Sequence[PlacedSupport] = ()
    loads: Sequence[PlacedLoad] = ()
    height: float | None = None
    size: float | None = None
    plan_load: float = 0.0
    holes: Sequence[Floats] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "outline", _ring(self.outline, "The outline"))
        holes = [_ring(hole, f"Hole {number}") for number, hole in enumerate(self.holes, 1)]
        object.__setattr__(self, "holes", tuple(holes))
        for name, kind in (("supports", PlacedSupport), ("loads", PlacedLoad)):
            object.__setattr__(self, name, given := tuple(getattr(self, name)))
            if not all(isinstance(each, kind) for each in given):
                raise InputError(f"Each of a site's {name} must be a {kind.__name__}.")
            if len(given) > MAX_PLACES:
                raise InputError(f"The site is over the limit of {MAX_PLACES:,} {name}.")
        for number, each in enumerate(self.supports, 1):
            if each.clamped or np.any([*each.along, *each.springs, *each.settlement]):
                raise InputError(
                    f"Support {number} can only be fixed along x, y or z on a site. Clamps, "
                    "slants, springs and settlements are for the analysis of the result."
                )
        places = [place.points for place in self.places]
        if sum(map(len, (self.outline, *holes, *places))) > MAX_CORNERS:
            raise InputError(
                f"The site is over the limit of {MAX_CORNERS:,} corners. Simplify its curves."
            )
        require_positive("size", self.size)
        values: list[Any] = [
            self.height or 0.0,
            self.plan_load,
            *(load.force for load in self.loads),
        ]
        if not all((np.abs(value) <= MAX_NUMBER).all() for value in (*values, *places)):
            raise InputError(
                f"A height, a place or a load is not a finite number within {MAX_NUMBER:g}."
            )

    @property
    def places(self) -> list[Place]:
        """Of the supports, and then of the loads."""
        return [each.place for each in self.supports] + [each.place for each in self.loads]

    @cached_property
    def region(self) -> Any:
        """The outline less its holes, as a shapely polygon."""
        import shapely

        region = whole = shapely.Polygon(self.outline)
        for number, hole in enumerate(map(shapely.Polygon, self.holes), 1):
            if not shapely.intersects(whole, hole):
                raise InputError(f"Hole {number} lies outside the outline. Move it or remove it.")
            region = shapely.difference(region, hole)
        if region.is_empty or region.geom_type != "Polygon":
            raise InputError(
                "The holes leave nothing of the outline, or cut it in parts. Make them smaller, "
                "or make each part a site of its own."
            )
        return region

    @cached_property
    def width(self) -> float:
        """The longer side of the outline's box."""
        return float(np.ptp(self.outline, axis=0).max())

    @property
    def tolerance(self) -> float:
        """Places nearer than this are the same."""
        return NEAR * self.width

    def spacing(self, nodes: int) -> float:
        """`size`, or without one a round length that gives the plan about so many `nodes`."""
        if self.size is not None:
            return self.size
        return float(f"{math.sqrt(self.region.area / nodes):.2g}")

    def outside(self, points: Floats) -> Floats:
        """(k,) how far the points are, in plan, beyond the outline or into a hole."""
        import shapely

        return shapely.distance(self.region, shapely.points(points[:, :2]))

    def require_within(self, name: str, place: Place, margin: float) -> None:
        """Refuse a place that goes over `margin` beyond the outline in plan, or into a hole."""
        path = path_of(place)
        probes = np.vstack([path, along(path, np.linspace(0, stations(path)[-1], 40))])
        if (beyond := self.outside(path if place.is_point else probes)).max() > margin:
            raise InputError(
                f"{name}, at {spelled(probes[beyond.argmax()])}, is {beyond.max():.3g} outside "
                "the outline. Move it, or widen the outline."
            )

    def edge(self, start: ArrayLike | None = None, end: ArrayLike | None = None) -> Place:
        """The shorter way along the outline, or round a hole, from `start` to `end`.

        Both are (x, y, z), and the level runs evenly between them. With no `end` it goes all the
        way round at the level of `start`, and with neither it is the whole outline at z = 0.
        """
        ends = [[*self.outline[0], 0.0] if start is None else start] + [end] * (end is not None)
        tips = numbers(ends, (-1, 3), "Each end of an edge must be three numbers")
        rings = [closed(ring) for ring in (self.outline, *self.holes)]
        ring = min(rings, key=lambda r: segment_distance(tips[0, :2], r[:-1], r[1:])[0].min())
        if end is None:
            return Place(np.column_stack([ring, np.full(len(ring), tips[0, 2])]))
        return Place(stretch(ring, tips[0], tips[1]))

    def with_support_moved(self, index: int, shift: ArrayLike) -> Site:
        """A support moved by the (3,) `shift`. Corners of the outline that it holds go with it.

        So do the ends of other supports that meet it. On a side it makes a new corner.
        """
        if not 0 <= index < len(self.supports):
            raise InputError(f"There is no support {index + 1}: the site has {len(self.supports)}.")
        step = numbers(shift, (3,), "A support's move must be three numbers")
        place = self.supports[index].place
        flat = Place(place.points * [1, 1, 0], place.area)

        def carried(ring: Floats) -> Floats:
            for point in place.points[[0, -1], :2] if step[:2].any() else ():
                away = segment_distance(point, ring, np.roll(ring, -1, axis=0))[0]
                if away.min() <= self.tolerance < norm(ring - point).min():
                    ring = np.insert(ring, away.argmin() + 1, point, axis=0)
            held = flat.distances(np.pad(ring, ((0, 0), (0, 1)))) <= self.tolerance
            return ring + held[:, None] * step[:2]

        def moved(support: PlacedSupport) -> PlacedSupport:
            points = support.place.points
            met = place.distances(points) <= self.tolerance
            if not met.any():
                return support
            return replace(
                support, place=replace(support.place, points=points + met[:, None] * step)
            )

        return replace(
            self,
            outline=carried(self.outline),
            holes=[carried(hole) for hole in self.holes],
            supports=[moved(support) for support in self.supports],
        )


def _ring(corners: ArrayLike, name: str) -> Floats:
    """(k, 2) corners, each once, if they enclose an area and do not cross."""
    import shapely

    ring = numbers(corners, (-1, 2), f"{name} must be a list of corners, two numbers each")
    if len(ring) > MAX_CORNERS or not (np.abs(ring) <= MAX_NUMBER).all():
        raise InputError(
            f"{name} is over the limit of {MAX_CORNERS:,} corners, or of {MAX_NUMBER:g} m."
        )
    sides = norm(ring - np.roll(ring, -1, axis=0))
    ring = ring[sides > 1e-9 * sides.max(initial=0.0)]
    if len(ring) < 3 or np.ptp(ring, axis=0).max() < 1 / MAX_NUMBER:
        raise InputError(f"{name} needs three corners or more, apart from one another.")
    if not shapely.is_valid(polygon := shapely.Polygon(ring)):
        raise InputError(
            f"{name} crosses itself, or has no area: {shapely.is_valid_reason(polygon)}. "
            "Put its corners in order."
        )
    ring.flags.writeable = False
    return ring


def spelled(point: Floats) -> str:
    """A place in a sentence, such as (3, 4.5)."""
    return "(" + ", ".join(f"{round(value, 3) + 0.0:.9g}" for value in point.tolist()) + ")"
