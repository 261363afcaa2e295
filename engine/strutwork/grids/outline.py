"""The part of the plane that a grid covers: polygons, circles and ellipses, less any holes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from ..arrays import Floats, norm
from ..errors import InputError
from .mosaic import Mosaic, shapes_of
from .projection import numbers

_SEGMENTS = 720
#: How far the polygon that stands in for a circle reaches beyond it, as a share of the radius.
_EXCESS = 1 / np.cos(np.pi / _SEGMENTS) - 1


@dataclass(frozen=True, eq=False)
class Circle:
    """A `centre`, (2,), and a `radius`: one number, or two for an ellipse along the axes."""

    centre: Floats
    radius: Floats

    def __post_init__(self) -> None:
        given = [self.radius] * 2 if isinstance(self.radius, (int, float)) else self.radius
        radii = numbers(given, (2,), "A radius must be one number or two")
        if radii.min() <= 0:
            raise InputError("A circle's radius must be above zero.")
        centre = numbers(self.centre, (2,), "A circle's centre must be two numbers")
        object.__setattr__(self, "centre", centre)
        object.__setattr__(self, "radius", radii)


#: A circle, or the (k, 2) corners of a polygon.
Ring: TypeAlias = Circle | Floats


def _corners(ring: Ring, grown: bool) -> Floats:
    if not isinstance(ring, Circle):
        return ring
    turns = 2 * np.pi * (np.arange(_SEGMENTS) + grown / 2) / _SEGMENTS
    spokes = np.stack([np.cos(turns), np.sin(turns)], axis=1)
    return ring.centre + spokes * ring.radius * (1 + grown * _EXCESS)


@dataclass(frozen=True, eq=False)
class Outline:
    """All that is in any of the `parts` and in none of the `holes`. With no parts, the patches."""

    parts: Sequence[Ring] = ()
    holes: Sequence[Ring] = ()

    def __post_init__(self) -> None:
        import shapely

        for name in ("parts", "holes"):
            rings = [
                ring
                if isinstance(ring, Circle)
                else numbers(ring, (-1, 2), "An outline's corners must be two numbers each")
                for ring in getattr(self, name)
            ]
            for ring in (ring for ring in rings if not isinstance(ring, Circle)):
                if len(ring) < 3:
                    raise InputError("An outline or a hole needs three corners or more.")
                if not shapely.is_valid(polygon := shapely.Polygon(ring)):
                    raise InputError(
                        "An outline or a hole crosses itself, or has no area: "
                        f"{shapely.is_valid_reason(polygon)}. Put its corners in order."
                    )
            object.__setattr__(self, name, tuple(rings))

    @classmethod
    def round_about(cls, mosaic: Mosaic, faces: bool = True) -> Outline:
        """The footprint of a drawing's `faces`; or, of closed lines, those within being holes."""
        import shapely

        if faces:
            region = shapely.union_all(shapely.make_valid(shapes_of(mosaic.tiles)))
        else:
            region = shapely.build_area(shapely.multilinestrings(mosaic.points[mosaic.bars]))
        return cls.of_region(region)

    @classmethod
    def of_region(cls, region: Any) -> Outline:
        """From a shapely shape."""
        import shapely

        pieces = [piece for piece in shapely.get_parts(region) if piece.area > 0]
        if not pieces:
            raise InputError("The outline encloses nothing. Close its lines, or fill it.")
        holes = [shapely.Polygon(ring) for piece in pieces for ring in piece.interiors]
        if any(hole.contains(piece) for hole in holes for piece in pieces):
            raise InputError("The outline has an island inside a hole. Make that another grid.")
        parts, gaps = (
            [shapely.get_coordinates(shape.exterior)[:-1] for shape in shapes]
            for shapes in (pieces, holes)
        )
        return cls(parts, gaps)

    @cached_property
    def region(self) -> Any:
        """A shapely shape that holds every point of the exact outline."""
        import shapely

        parts, holes = (
            shapely.union_all([shapely.Polygon(_corners(ring, grown)) for ring in rings])
            for rings, grown in ((self.parts, True), (self.holes, False))
        )
        region = shapely.difference(parts, holes)
        if region.is_empty:
            raise InputError("The holes leave nothing of the outline. Make them smaller.")
        return region

    def rounded(self, points: Floats) -> Floats:
        """The (n, 2) points, with those on the region's edge put exactly on its circles."""
        for ring in (ring for ring in (*self.parts, *self.holes) if isinstance(ring, Circle)):
            reach = norm((points - ring.centre) / ring.radius)[:, None]
            near = np.abs(reach - 1) <= 1.01 * _EXCESS
            points = np.where(near, ring.centre + (points - ring.centre) / (reach + ~near), points)
        return points
