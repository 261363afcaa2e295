"""Supports and loads that belong to places, so that they outlive a frame's node numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, norm, segment_distance
from ..errors import InputError
from ..lazy import scipy
from ..planar import inside
from .fields import coerce
from .frame import Frame
from .loading import GIVEN, LoadCase, Loading
from .roof import Roof
from .supports import Supports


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

    def nodes(self, frame: Frame, reach: float | None = None) -> Ints:
        """The frame's nodes here: the nearest to a point, all on a line, or all inside an area.

        A point or a line takes nodes within `reach`: by default a tenth of the median member.
        """
        reach = 0.1 * _typical(frame) if reach is None else reach
        gaps = self.distances(frame.nodes)
        if self.area:
            import shapely

            region = shapely.make_valid(shapely.Polygon(self.points[:, :2])).buffer(1e-3 * reach)
            found = np.flatnonzero(inside(region, frame.nodes[:, :2]))
        elif self.is_point:
            found = np.flatnonzero(gaps <= min(reach, gaps.min(initial=np.inf)))[:1]
        else:
            near = min(reach, gaps.min(initial=np.inf) + 0.1 * _typical(frame))
            found = np.flatnonzero(gaps <= near)
        if not len(found):
            words = [", ".join(f"{part:.6g}" for part in p) for p in self.points[[0, -1]] + 0.0]
            place = f"at ({words[0]})" if self.is_point else f"from ({words[0]}) to ({words[1]})"
            nearest = ""
            if len(gaps):
                at = ", ".join(f"{part:.6g}" for part in frame.nodes[gaps.argmin()] + 0.0)
                nearest = f" The nearest is node {gaps.argmin()}, at ({at})."
            raise InputError(f"There is no node {place}.{nearest}")
        return found


def _typical(frame: Frame) -> float:
    return float(np.median(frame.lengths)) if len(frame.members) else 0.0


@dataclass(frozen=True, eq=False)
class PlacedSupport:
    """Holds what stands at `place` along the `fixed` axes, which are letters of xyz.

    It keeps it from turning about the `clamped` ones. The rest are as a row of `Supports`.
    """

    place: Place
    fixed: str = "xyz"
    clamped: str = ""
    along: Sequence[float] = (0.0,) * 3
    springs: Sequence[float] = (0.0,) * 6
    settlement: Sequence[float] = (0.0,) * 3

    def __post_init__(self) -> None:
        for name in ("fixed", "clamped"):
            if not isinstance(axes := getattr(self, name), str) or set(axes) - set("xyz"):
                raise InputError(f'A support needs "{name}" axes such as "xyz" or "z".')

    def on(self, nodes: Ints) -> Supports:
        """This support under each of the nodes."""
        fixed, clamped = ([axis in axes for axis in "xyz"] for axes in (self.fixed, self.clamped))
        rows = fixed, self.along, clamped, self.springs, self.settlement
        columns: Any = [[row] * len(nodes) for row in rows]
        return Supports(nodes, *columns)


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

    def on(self, frame: Frame, reach: float | None = None) -> LoadCase:
        """This load on the frame's nodes, or on its members where they run along its line."""
        name, place = self.case or GIVEN, self.place
        if place.area:
            return self._on_area(frame, name)
        nodes = place.nodes(frame, reach)
        if place.is_point:
            return LoadCase(name, nodes, self.force[None])
        total = float(norm(np.diff(place.points, axis=0)).sum())
        members = np.flatnonzero(np.isin(frame.members, nodes).all(axis=1))
        middles = frame.nodes[frame.members[members]].mean(axis=1)
        gaps = place.distances(frame.nodes[nodes]).max() + 0.01 * frame.lengths[members]
        members = members[place.distances(middles) <= gaps]
        if abs(frame.lengths[members].sum() - total) <= 0.01 * total:
            share = total / frame.lengths[members].sum()
            return LoadCase(
                name, members=members, lines=np.tile(share * self.force, (len(members), 1))
            )
        # Otherwise each bit of the line goes to the nearest of the nodes on it.
        marks = np.append(0, np.cumsum(norm(np.diff(place.points, axis=0))))
        steps = (np.arange(2000) + 0.5) / 2000 * total
        bits = np.column_stack([np.interp(steps, marks, axis) for axis in place.points.T])
        nearest = scipy.spatial.cKDTree(frame.nodes[nodes]).query(bits)[1]
        shares = np.bincount(nearest, None, len(nodes)) * total / len(bits)
        return LoadCase(name, nodes, np.outer(shares, self.force))

    def _on_area(self, frame: Frame, name: str) -> LoadCase:
        import shapely

        stored = frame.external.loading
        roof = Roof.of(frame, stored.faces if stored else None, "z", 1.0)
        if roof.faces is None:
            raise InputError("A plane frame has no area to load. Load a line of it instead.")
        faces, region = roof.faces, shapely.make_valid(shapely.Polygon(self.place.points[:, :2]))
        rings = shapely.linearrings(faces.points[faces.corners, :2], indices=faces.owners)
        # In Debian's Blender, GEOS flags an invalid number here, though the areas are right.
        with np.errstate(invalid="ignore"):
            parts = shapely.intersection(shapely.make_valid(shapely.polygons(rings)), region)
        covered = shapely.area(parts)
        if not covered.any():
            raise InputError("A load's area does not lie over the frame.")
        shares = roof.to_nodes @ covered
        if frame.joints is not None and frame.joints.beams.any():
            lines = (roof.to_members @ covered) * frame.joints.beams
            shares -= np.bincount(
                frame.members.ravel(), np.repeat(lines * frame.lengths / 2, 2), len(shares)
            )
        else:
            lines = np.zeros(len(frame.members))
        nodes, members = np.flatnonzero(shares), np.flatnonzero(lines)
        forces, along = np.outer(shares[nodes], self.force), np.outer(lines[members], self.force)
        return LoadCase(name, nodes, forces, members, along)


def with_places(
    frame: Frame,
    supports: Sequence[PlacedSupport] = (),
    loads: Sequence[PlacedLoad] = (),
    reach: float | None = None,
) -> Frame:
    """The frame with these supports and loads too, on whichever nodes are at their places.

    `reach` is as for `Place.nodes`. Set the frame's joints first, so that beams feel area loads.
    """
    held = [each.on(each.place.nodes(frame, reach)) for each in supports]
    external = frame.external
    if loads:
        cases = Loading(cases=tuple(each.on(frame, reach) for each in loads))
        external = replace(external, loading=cases.over(external.loading or Loading()))
    return replace(frame, supports=Supports.joined([frame.supports, *held]), external=external)
