"""The walls as supports: their centre lines, what lies over them, and the outlines they close."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, Mask, dot, norm, segment_distance, unit
from ..errors import InputError
from ..planar import wound
from ..walls import Building
from ..walls.axes import coordinates
from ..walls.members import Member
from ..walls.values import profile

#: Metres. Parts that are this near in level touch.
TOUCH = 0.05


@dataclass(frozen=True, eq=False)
class Wall:
    """One wall of the sketch. Stations run along its axis, and `origin` is the building's."""

    name: str
    member: Member
    origin: complex
    storey: int
    #: (k, 4) each opening's first and last stations, its bottom and its top.
    openings: Floats

    @property
    def length(self) -> float:
        return self.member.axis.length

    def centres(self, stations: Floats) -> tuple[Floats, Floats]:
        """(k, 2) points midway between its faces, and (k, 2) its directions there."""
        axis, section, shares = self.member.axis, self.member.section, stations / self.length
        if self.member.plain:
            way = (axis.end - axis.start) / self.length
            start = axis.start + 0.5j * (section.left[0] - section.right[0]) * way + self.origin
            alike = np.full((len(stations), 2), (way.real, way.imag))
            return alike * stations[:, None] + (start.real, start.imag), alike
        at = axis.parameter(stations)
        ways, aside = (
            axis.tangent(at),
            profile(section.left, shares) - profile(section.right, shares),
        )
        return coordinates(axis.at(at) + 0.5j * aside * ways + self.origin), coordinates(ways)

    def thicknesses(self, stations: Floats) -> Floats:
        section, shares = self.member.section, stations / self.length
        return profile(section.left, shares) + profile(section.right, shares)

    def levels(self, stations: Floats) -> tuple[Floats, Floats]:
        """Its base and its top."""
        if (level := self.member.level) is not None:
            return np.full(len(stations), level[0]), np.full(len(stations), level[1])
        return self.member.base(stations / self.length), self.member.top(stations / self.length)


@dataclass(frozen=True, eq=False)
class Seats:
    """For each of k points: the wall under it or −1, and there the station, top and direction."""

    walls: Ints
    stations: Floats
    tops: Floats
    ways: Floats

    @property
    def found(self) -> Mask:
        return self.walls >= 0


class Plan:
    """The `walls` in the order of the sketch, cut into straight pieces for quick searches."""

    def __init__(self, building: Building | None, ground: float | None) -> None:
        self.building, self.walls = building, _walls(building)
        self.storeys = 1 + max((wall.storey for wall in self.walls), default=-1)
        lowest = [max(wall.member.bases) for wall in self.walls if wall.storey == 0]
        self.ground = max(lowest, default=0.0) if ground is None else ground
        self._regions: dict[int, list[Floats]] = {}
        self._lines, rows = [], [np.zeros((0, 2, 6))]
        for number, wall in enumerate(self.walls):
            stations = wall.member.shares * wall.length
            self._lines.append(line := wall.centres(stations)[0])
            more = stations, wall.levels(stations)[1], wall.thicknesses(stations)
            table = np.column_stack([line, *more, np.full(len(line), number)])
            rows.append(np.stack([table[:-1], table[1:]], axis=1))
        self._pieces = np.concatenate(rows)
        self._owners = self._pieces[:, 0, 5].astype(np.int64)
        self._ways = unit(self._pieces[:, 1, :2] - self._pieces[:, 0, :2])

    def centre_lines(self) -> dict[str, Floats]:
        """(k, 2) for each wall, by its name."""
        return {wall.name: line for wall, line in zip(self.walls, self._lines, strict=True)}

    def of_storey(self, storey: int | None) -> Mask:
        """(w,) the walls of a storey, counted from 0; or all of them."""
        return np.array([storey in (None, wall.storey) for wall in self.walls], bool)

    def uppermost(self, storey: int) -> Mask:
        """(w,) the walls of a storey on which a roof may rest: not the plinths under them."""
        mine = self.of_storey(storey)
        bases = np.array([min(wall.member.bases) for wall in self.walls])
        tops = np.array(
            [wall.member.bases[0] + max(wall.member.section.height) for wall in self.walls]
        )
        return mine & (tops > bases[mine].max(initial=-np.inf) + TOUCH)

    def touching(self, points: Floats, among: Mask) -> tuple[Floats, Floats, Floats]:
        """(k, p) each point's distance to each piece, or infinity off it; the station; the top."""
        first, last = self._pieces[:, 0], self._pieces[:, 1]
        offsets, lengths = points[:, None, :2] - first[:, :2], norm((last - first)[:, :2])
        along = dot(offsets, self._ways)
        across = np.abs(offsets[..., 0] * self._ways[:, 1] - offsets[..., 1] * self._ways[:, 0])
        shares = np.clip(along / lengths, 0, 1)
        stations, tops, thick = (first[:, at] + shares * (last - first)[:, at] for at in (2, 3, 4))
        beyond = np.abs(along - shares * lengths)
        on = (across <= thick / 2 + 1e-6) & (beyond <= thick / 2 + 1e-6) & among[self._owners]
        return np.where(on, across + beyond, np.inf), stations, tops

    def seats(
        self,
        points: Floats,
        among: Mask,
        along: Floats | None = None,
        gap: float | None = None,
    ) -> Seats:
        """The walls under (k, 2) points. At a corner it is the one that runs most `along`.

        With a `gap` the points are (k, 3), and a wall's top is at most so far under them.
        """
        count = len(points)
        if not (len(self._pieces) and count):
            return Seats(np.full(count, -1), np.zeros(count), np.zeros(count), np.zeros((count, 2)))
        scores, stations, tops = self.touching(points, among)
        if gap is not None:
            drop = points[:, 2:] - tops
            scores = np.where((drop >= -TOUCH) & (drop <= gap + TOUCH), scores, np.inf)
        if along is not None:
            scores = scores - 0.01 * np.abs(along @ self._ways.T)
        best = np.arange(count), scores.argmin(axis=1)
        walls = np.where(np.isfinite(scores[best]), self._owners[best[1]], -1)
        return Seats(walls, stations[best], tops[best], self._ways[best[1]])

    def in_gaps(self, seats: Seats) -> Mask:
        """(k,) the seats that are over an opening which reaches the top of its wall."""
        found = np.zeros(len(seats.walls), bool)
        for number in np.unique(seats.walls[seats.found]).tolist():
            mine, (first, last, _, head) = seats.walls == number, self.walls[number].openings.T
            stations, tops = seats.stations[mine, None], seats.tops[mine, None]
            is_over = (first + 1e-6 < stations) & (stations < last - 1e-6)
            found[mine] = (is_over & (head > tops - TOUCH)).any(axis=1)
        return found

    def stations(self, points: Floats, number: int) -> Floats:
        """(k,) the stations of a wall that are nearest to the points."""
        first, last = self._pieces[self._owners == number].transpose(1, 0, 2)
        gaps, shares = segment_distance(points[:, None, :2], first[:, :2], last[:, :2])
        stations = first[:, 2] + shares * (last - first)[:, 2]
        return stations[np.arange(len(points)), gaps.argmin(axis=1)]

    def beside(self, points: Floats, among: Mask) -> tuple[Ints, Ints, Floats]:
        """Every pair of a (k, 3) point and a wall that reaches it, with the wall's direction."""
        scores, _, tops = self.touching(points, among)
        rows, pieces = np.nonzero(np.isfinite(scores) & (tops >= points[:, 2:] - TOUCH))
        return rows, self._owners[pieces], self._ways[pieces]

    def cells(self, storey: int) -> Any:
        """The shapely polygons that a storey's centre lines close."""
        import shapely

        walls = np.flatnonzero(self.of_storey(storey)).tolist()
        # Running on into its neighbours, each line crosses theirs however the walls are aligned.
        reach = max((self.walls[at].member.thickness for at in walls), default=0.0)
        ends = np.reshape([self._lines[at][[0, -1, 1, -2]] for at in walls], (-1, 4, 2))
        tips = ends[:, :2] + 0.75 * reach * unit(ends[:, :2] - ends[:, 2:])
        lines = [
            shapely.linestrings(np.concatenate([tip[:1], self._lines[at], tip[1:]]))
            for at, tip in zip(walls, tips, strict=True)
        ]
        axes = [(self.walls[at].member.axis, self.walls[at].origin) for at in walls]
        joints = np.array([end + origin for axis, origin in axes for end in (axis.start, axis.end)])
        links = np.stack([ends[:, :2].reshape(-1, 2), coordinates(joints)], axis=1)
        lines += [shapely.linestrings(k) for k in links[norm(links[:, 1] - links[:, 0]) > 1e-5]]
        return shapely.get_parts(shapely.polygonize([shapely.union_all(lines, grid_size=1e-7)]))

    def outlines(self, storey: int, rooms: Floats | None = None) -> list[Floats]:
        """(k, 2) anticlockwise rings round a storey, or round the rooms that hold some places."""
        import shapely

        if rooms is None and storey in self._regions:
            return self._regions[storey]
        cells = self.cells(storey)
        if rooms is not None:
            holds = shapely.intersects(cells[:, None], shapely.points(rooms))
            if not (held := holds.any(axis=0)).all():
                x, y = rooms[held.argmin()]
                raise InputError(f"There is no room at ({x:g}, {y:g}) in storey {storey + 1}.")
            cells = cells[holds.any(axis=1)]
        parts = shapely.get_parts(shapely.union_all(cells, grid_size=1e-7))
        parts = shapely.polygons(shapely.get_exterior_ring(parts))
        parts = shapely.get_parts(shapely.union_all(parts)) if len(parts) > 1 else parts
        found = [ring_of(part) for part in parts if part.area > 0.5]
        if rooms is None:
            self._regions[storey] = found
        return found

    @cached_property
    def sides(self) -> tuple[Floats, Floats, Mask]:
        """(w, 2) each wall's middle; its direction; whether its left and right are indoors."""
        import shapely

        rows = [wall.centres(np.array([wall.length / 2])) for wall in self.walls]
        middles, ways = np.reshape(rows, (-1, 2, 2)).swapaxes(0, 1)
        steps = (
            ways[:, ::-1] * [-1, 1] * np.array([w.member.thickness for w in self.walls])[:, None]
        )
        probes = shapely.points(np.stack([middles + steps, middles - steps], axis=1))
        indoors = np.zeros(probes.shape, bool)
        for storey in range(self.storeys):
            region = shapely.MultiPolygon([shapely.polygons(e) for e in self.outlines(storey)])
            mine = self.of_storey(storey)
            indoors[mine] = shapely.contains(region, probes[mine])
        return middles, ways, indoors

    @cached_property
    def outward(self) -> list[float]:
        """For each wall: +1 if its left is outdoors and its right is not, 0 if neither, else −1."""
        indoors = self.sides[2]
        return np.where(indoors.all(axis=1), 0.0, np.where(indoors[:, 1], 1.0, -1.0)).tolist()


def ring_of(polygon: Any) -> Floats:
    """A shapely polygon's (k, 2) outer corners, anticlockwise from the south-west."""
    import shapely

    ring = wound(np.array([polygon.simplify(1e-4).exterior]))
    points = shapely.get_coordinates(ring)[:-1]
    bent = segment_distance(points, np.roll(points, 1, 0), np.roll(points, -1, 0))[0] > 1e-5
    points = points[bent]
    return np.roll(points, -int((points @ [1, 1.01]).argmin()), axis=0)


def _walls(building: Building | None) -> list[Wall]:
    if building is None or not building.members:
        return []
    members, sketch = building.members, building.solution.sketch
    # Storeys are told apart as `Building.storeys` does, without the cost of their footprints.
    rise = 0.75 * float(np.median([max(member.section.height) for member in members]))
    levels: list[float] = []
    for base in sorted(min(member.bases) for member in members):
        if not levels or base >= levels[-1] + rise:
            levels.append(base)
    cuts: dict[int, list[tuple[float, ...]]] = {member.index: [] for member in members}
    for opening in (each for each in building.openings if not each.fault):
        for member, first, last in (*opening.spans, *opening.leaves):
            cuts[member.index].append((first, last, opening.bottom, opening.top))
    return [
        Wall(
            sketch.title(member.index).removeprefix("wall "),
            member,
            building.origin,
            int(np.searchsorted(levels, min(member.bases), "right")) - 1,
            np.array(cuts[member.index], np.float64).reshape(-1, 4),
        )
        for member in sorted(members, key=lambda member: member.index)
    ]
