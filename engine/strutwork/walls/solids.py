"""Builds the walls of a solved sketch as one watertight solid, with its rooms and floor slabs."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, dot, offsets, pair_keys
from ..errors import InputError
from ..polygons import Polygons
from .axes import coordinates
from .crossings import check_crossings
from .faces import cleaned, tidy_faces
from .junctions import Footprints, footprints
from .members import Member, buffered
from .openings import Opening, find_openings
from .solution import Solution
from .values import SLAB

MAX_WALLS = 20_000


@dataclass(frozen=True, eq=False)
class Room:
    """The floor inside a loop of walls. `outline` is a shapely polygon, and `area` is net."""

    outline: Any
    level: float
    area: float
    centre: tuple[float, float]


def build(solution: Solution) -> Building:
    """The solids of a solution. Each is made when it is first asked for."""
    return Building(solution)


class Building:
    """Work is done about `origin`, so that a distant site loses no precision.

    Parts overlap by a `hair`, and details under a hundred hairs are then removed. So faces that
    should touch do, whatever the round-off.
    """

    def __init__(self, solution: Solution) -> None:
        self.solution, sketch, values = solution, solution.sketch, solution.values
        if len(sketch.walls) > MAX_WALLS:
            raise InputError(f"solids are made for {MAX_WALLS:,} walls at most. Split the sketch.")
        sections = [values.section(wall) for wall in sketch.walls]
        thinnest = min((max(s.left) + max(s.right) for s in sections), default=1.0)
        used = solution.plan[sorted({end for wall in sketch.walls for end in wall.ends})]
        extent = float(np.abs(used - used[0]).max()) if len(used) else 0.0
        self._digits = 7 - math.floor(math.log10(max(thinnest, 1e-5 * extent)))
        self.hair = 10.0**-self._digits
        start = complex(used[0]) if len(used) else 0j
        self.origin = complex(*(round(x, self._digits - 9) for x in (start.real, start.imag)))
        plan, levels = (solution.plan - self.origin).tolist(), solution.points[:, 2].tolist()
        self.members: list[Member] = []
        self._faults: list[str] = []
        self._slab = 0.0 if sketch.floor is None else values.option(sketch.floor, "thickness", SLAB)
        for at, wall in sorted(enumerate(sketch.walls), key=lambda each: each[1].ends):
            axis, (a, b), section = values.axis(wall, plan), wall.ends, sections[at]
            place = f"{sketch.title(at)} on line {wall.node.line}"
            if (
                min(axis.length, *section.height, max(section.left) + max(section.right))
                < 1e4 * self.hair
            ):
                self._faults.append(f"The {place} has no length, height or thickness to speak of.")
                continue
            if 0 < abs(values.curvature(wall)[1]) < abs(axis.end - axis.start) / 2 - self.hair:
                self._faults.append(f"The {place} is wider than its :radius allows. Raise that.")
            self.members.append(Member(at, axis, section, (levels[a], levels[b])))
        check_crossings(self.members)

    @cached_property
    def faults(self) -> list[str]:
        """A sentence for each wall that cannot be built and each opening that does not fit."""
        constraints = self.solution.sketch.constraints
        return self._faults + [
            f"{(each := constraints[o.index])} on line {each.node.line} does not fit: {o.fault}."
            for o in self.openings
            if o.fault
        ]

    @cached_property
    def notes(self) -> list[str]:
        """The solution's notes, then the walls that stand before openings, and the leaves cut."""
        sketch = self.solution.sketch

        def sentence(opening: Opening, verb: str, members: Sequence[Member]) -> str:
            each = sketch.constraints[opening.index]
            walls = " and ".join(sketch.title(member.index) for member in members)
            return f"{each} on line {each.node.line} {verb} {walls}"

        fitting = [opening for opening in self.openings if not opening.fault]
        found = [f"{sentence(o, 'is obstructed by', o.obstacles)}." for o in fitting if o.obstacles]
        if layered := [opening for opening in fitting if opening.leaves]:
            first = sentence(layered[0], "also cuts", [span[0] for span in layered[0].leaves])
            others = f" In all, {len(layered):,} openings cut more than one leaf."
            found.append(f"{first}, alongside its own.{others * (len(layered) > 1)}")
        return self.solution.notes + found

    @cached_property
    def openings(self) -> list[Opening]:
        return find_openings(self.solution, self.members, self._prints, self.origin, self.hair)

    @cached_property
    def walls(self) -> Polygons:
        """Closed, with outward faces. An opening that does not fit is left uncut."""
        (levels, sloping), hair = self._outlines, self.hair
        parts = [_prism(outline, *level, hair / 10) for level, outline in levels.items()]
        parts += [self._sloping(self.members[at], outline) for at, outline in sloping.items()]
        cuts: dict[tuple[float, float], list[Any]] = defaultdict(list)
        for opening in (opening for opening in self.openings if not opening.fault):
            cuts[opening.bottom, opening.top].append(opening.outline)
        voids = [_prism(_union(each), *level, hair) for level, each in cuts.items()]
        return self._faces(_sum(parts) - _sum(voids))

    @cached_property
    def storeys(self) -> list[tuple[float, Any]]:
        """Each storey's level, and the footprint of its walls about `origin`.

        The level is the lowest base of the walls that close rooms, or else of any of its walls.
        """
        import shapely

        if not self.members:
            return []
        bases = np.array([min(member.bases) for member in self.members])
        rise = 0.75 * float(np.median([max(member.section.height) for member in self.members]))
        found, (levels, sloping) = list[tuple[float, Any]](), self._outlines
        outlines = [(low, outline) for (low, _), outline in levels.items()]
        outlines += [(bases[at], outline) for at, outline in sloping.items()]
        lowest = -np.inf
        for level in np.unique(bases).tolist():
            if level < lowest + rise:
                continue
            lowest, on = level, [each for each in outlines if level <= each[0] < level + rise]
            footprint = on[0][1] if len(on) == 1 else self._merged([each[1] for each in on])
            closed = [part for part in shapely.get_parts(footprint) if len(part.interiors)]
            lows = [low for low, outline in on if any(map(outline.intersects, closed))]
            found.append((float(min(lows, default=level)), footprint))
        return found

    @cached_property
    def rooms(self) -> list[Room]:
        """By storey, then from south to north and west to east."""
        import shapely

        found, least = [], min((member.thickness for member in self.members), default=0) ** 2
        for level, footprint in self.storeys:
            parts = shapely.get_parts(footprint)
            rings, owners = shapely.get_rings(parts, return_index=True)
            nets = shapely.polygons(rings[1:][owners[1:] == owners[:-1]])
            holes, islands = shapely.STRtree(parts).query(nets, "contains_properly")
            for hole in np.unique(holes):
                nets[hole] -= _filled(parts[islands[holes == hole]])
            nets = nets[shapely.area(nets) > least]
            spots = shapely.centroid(nets)
            outside = ~shapely.contains(nets, spots)
            spots[outside] = shapely.point_on_surface(nets[outside])
            centres = (shapely.get_coordinates(spots) + self._shift[:2]).tolist()
            outlines = shapely.transform(nets, lambda xy: xy + self._shift[:2])
            found += [
                Room(outline, level, round(area, 2 * self._digits - 10), (x, y))
                for outline, area, (x, y) in zip(
                    outlines, shapely.area(nets).tolist(), centres, strict=True
                )
            ]
        return sorted(
            found, key=lambda room: (room.level, round(room.centre[1], 6), room.centre[0])
        )

    @cached_property
    def floors(self) -> Polygons:
        """A slab under each group of rooms and its walls, if the sketch has `(floor)`."""
        import shapely

        thickness, slabs = self._slab, []
        if thickness:
            for level, footprint in self.storeys:
                closed = [part for part in shapely.get_parts(footprint) if len(part.interiors)]
                if closed:
                    slabs.append(_prism(_filled(closed), level - thickness, level, 0.0))
        return self._faces(_sum(slabs))

    @property
    def volume(self) -> float:
        """Of the walls."""
        faces = self.walls
        return (
            float(dot(faces.centres - self._shift, faces.vector_areas).sum() / 3)
            if len(faces)
            else 0.0
        )

    @property
    def _shift(self) -> Floats:
        return np.array([self.origin.real, self.origin.imag, 0.0])

    @cached_property
    def _prints(self) -> Footprints:
        if not self.members:
            return Footprints(np.zeros(0, object), np.zeros(0, np.int64), [])
        return footprints(self.members, 1000 * self.hair)

    @cached_property
    def _outlines(self) -> tuple[dict[tuple[float, float], Any], dict[int, Any]]:
        """The footprint of the walls with each base and top, and that of each other member."""
        prints = self._prints
        levels: dict[tuple[float, float], list[Any]] = defaultdict(list)
        sloping: dict[int, list[Any]] = defaultdict(list)
        for piece, owner in zip(prints.pieces, prints.owners.tolist(), strict=True):
            level = self.members[owner].level
            (levels[level] if level else sloping[owner]).append(piece)
        for piece, level in prints.fillers:
            levels[level].append(piece)
        return (
            {level: self._merged(pieces) for level, pieces in levels.items()},
            {at: self._merged(pieces) for at, pieces in sloping.items()},
        )

    def _merged(self, pieces: Sequence[Any]) -> Any:
        """The union, with every crack of round-off closed."""
        import manifold3d
        import shapely

        # Manifold's plane union is many times faster than shapely's on hundreds of small pieces.
        hair = self.hair
        loops = [loop for group in _loops(np.array(pieces, object)) for loop in group]
        union = manifold3d.CrossSection(loops).offset(50 * hair, manifold3d.JoinType.Miter, 5.0)
        polygons = []
        for part in union.decompose():
            rings = [shapely.LinearRing(loop) for loop in part.to_polygons()]
            rings.sort(key=lambda ring: not ring.is_ccw)
            # Ring by ring, because GEOS up to 3.13 drops holes when it shrinks a polygon so little.
            outer, *holes = (
                _offset_ring(ring, (49.9 if at else -49.9) * hair, hair)
                for at, ring in enumerate(rings)
            )
            polygons.append(shapely.Polygon(outer, holes))
        return shapely.MultiPolygon(polygons).simplify(10 * hair)

    def _sloping(self, member: Member, footprint: Any) -> Any:
        """A wall whose base or top varies: its footprint, with each corner at its own levels."""
        import shapely

        axis, hair = member.axis, self.hair
        if len(member.shares) > 2:
            # Cut across at each station, the top follows the profile and not a long diagonal.
            left, right = member.sides(member.shares[1:-1], 1e3 * hair)
            cuts = shapely.linestrings(coordinates(np.stack([left, right], axis=1)))
            cells = shapely.get_parts(shapely.polygonize([_union([footprint.boundary, *cuts])]))
            cells = cells[shapely.contains(footprint, shapely.point_on_surface(cells))]
        else:
            cells = shapely.get_parts(footprint)
        tips, triangles = _triangulated(cells)
        flat, index = np.unique(tips[:, 0] + 1j * tips[:, 1], return_inverse=True)
        shares: Floats
        if axis.straight:
            shares = ((flat - axis.start) / (axis.end - axis.start)).real
        else:
            shares = axis.station(axis.all_nearest(flat)) / axis.length
        low, high = member.base(shares) - hair / 10, member.top(shares) + hair / 10
        return _solid(coordinates(flat), index.ravel()[triangles], low, high)

    def _faces(self, solid: Any) -> Polygons:
        faces = tidy_faces(*cleaned(solid, 100 * self.hair), 20 * self.hair)
        # Rounding takes the hairs off again, so that a wall drawn to 3.1 ends at 3.1.
        neat = faces.points.round(self._digits - 3)
        points = np.where(np.abs(neat - faces.points) < 3 * self.hair, neat, faces.points)
        return Polygons(points + self._shift, faces.corners, faces.starts)


def _union(shapes: Sequence[Any]) -> Any:
    import shapely

    return shapely.union_all(shapes)


def _offset_ring(ring: Any, distance: float, hair: float) -> Any:
    """The ring moved outwards by a tiny distance; or as it is, if that would break it up."""
    import shapely

    moved = buffered(shapely.Polygon(ring).simplify(hair), distance)
    return moved.exterior if moved.geom_type == "Polygon" and not moved.is_empty else ring


def _filled(parts: Sequence[Any]) -> Any:
    import shapely

    return _union(shapely.polygons(shapely.get_exterior_ring(parts)))


def _sum(solids: list[Any]) -> Any:
    import manifold3d

    return manifold3d.Manifold.batch_boolean(solids, manifold3d.OpType.Add)


def _loops(shape: Any) -> list[list[Floats]]:
    """Each polygon's (k, 2) rings: the outer one anticlockwise, and then its holes."""
    import shapely

    # Debian's Blender loads an older GEOS, under which `shapely.orient_polygons` crashes.
    rings, owners = shapely.get_rings(shapely.get_parts(shape), return_index=True)
    corners, ring_of = shapely.get_coordinates(rings, return_index=True)
    loops = [corners[a : b - 1] for a, b in pairwise(offsets(np.bincount(ring_of)).tolist())]
    groups: dict[int, list[Floats]] = defaultdict(list)
    for owner, loop, ccw in zip(owners.tolist(), loops, shapely.is_ccw(rings), strict=False):
        groups[owner].append(loop[::-1].copy() if ccw == bool(groups[owner]) else loop)
    return list(groups.values())


def _triangulated(shape: Any) -> tuple[Floats, Ints]:
    """The (n, 2) corners of polygons, and (t, 3) anticlockwise triangles that cover them."""
    import manifold3d

    groups, first = _loops(shape), 0
    triangles: list[Ints] = [np.zeros((0, 3), np.int64)]
    for group in groups:
        triangles.append(np.array(manifold3d.triangulate(group), np.int64) + first)
        first += sum(map(len, group))
    corners = [np.zeros((0, 2)), *(loop for group in groups for loop in group)]
    return np.concatenate(corners), np.concatenate(triangles)


def _prism(shape: Any, low: float, high: float, grow: float) -> Any:
    corners, triangles = _triangulated(shape)
    return _solid(corners, triangles, *np.full((len(corners), 2), [low - grow, high + grow]).T)


def _solid(corners: Floats, triangles: Ints, low: Floats, high: Floats) -> Any:
    """Triangles in plan, raised from each corner's `low` to its `high`."""
    import manifold3d

    count, tails, tips = len(corners), triangles.ravel(), np.roll(triangles, -1, axis=1).ravel()
    rim = ~np.isin(pair_keys(tails, tips, count), pair_keys(tips, tails, count))
    a, b = tails[rim], tips[rim]
    sides = np.stack([a, b, b + count, a, b + count, a + count], axis=1).reshape(-1, 3)
    points = np.column_stack([np.tile(corners, (2, 1)), np.concatenate([low, high])])
    faces = np.concatenate([triangles[:, ::-1], triangles + count, sides]).astype(np.uint64)
    return manifold3d.Manifold(manifold3d.Mesh64(points, np.ascontiguousarray(faces)))
