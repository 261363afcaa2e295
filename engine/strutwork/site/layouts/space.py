"""The space that a layout stays within, and the nodes that it may use."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Floats, Mask, components, norm, segment_distance, sum_by, unit
from ...errors import InputError
from ...frame.places import Place
from ...lazy import scipy
from ...planar import inside
from ..paths import SHARP, closed, divisions, enclosed, path_of, rings_of, spread, turns
from ..site import Site, spelled
from .trial import Trial

MAX_NODES, MAX_CASES = 2_500, 12
USUAL_PLANE, USUAL_SOLID = 300, 250


def spacing(site: Site) -> float:
    """About how far apart the nodes start."""
    if site.height is None or site.height <= 0:
        return site.spacing(USUAL_PLANE)
    area = float(site.region.area)
    usual = max((area * site.height / USUAL_SOLID) ** (1 / 3), (area / 80) ** 0.5)
    return site.size or float(f"{usual:.2g}")


@dataclass(frozen=True, eq=False)
class Space:
    """The site, measured from `origin`, (d,), in units of its width `scale`.

    d is 2 for a plane truss, and 3 for a solid space. `size` is the nodes' spacing in those units.
    """

    site: Site
    origin: Floats
    scale: float
    size: float

    @classmethod
    def of(cls, site: Site) -> Space:
        area, height, size = float(site.region.area), site.height, spacing(site)
        if height is None:
            count = area / size / size + site.region.length / size / 2
        elif height <= 0:
            raise InputError(
                f"The space starts at z = 0, so its height must be above that, not {height:g}. "
                "Leave the height out for a plane truss."
            )
        else:
            count = (area / size / size + site.region.length / size / 2) * (height / size + 1)
        if not count <= MAX_NODES:
            raise InputError(
                f"A size of {size:g} would give about {count:.3g} nodes; a layout's limit is "
                f"{MAX_NODES:,}. Use a larger size: the nodes move to their best places anyway."
            )
        origin = np.append(site.outline.min(axis=0), [0.0] * (height is not None))
        scale = max(site.width, height or 0.0)
        return cls(site, origin, scale, size / scale)

    @property
    def top(self) -> float | None:
        return None if self.site.height is None else self.site.height / self.scale

    @cached_property
    def rings(self) -> list[Floats]:
        return [(ring - self.origin[:2]) / self.scale for ring in rings_of(self.site.region)]

    @cached_property
    def region(self) -> Any:
        """The plan, grown by a hair so that members may run along its edge."""
        import shapely

        exact = shapely.Polygon(self.rings[0], self.rings[1:])
        shapely.prepare(grown := shapely.buffer(exact, 1e-8, join_style="mitre"))
        return grown

    @cached_property
    def is_convex(self) -> bool:
        return len(self.rings) == 1 and bool((turns(self.rings[0]) > -1e-9).all())

    @cached_property
    def _sides(self) -> tuple[Floats, Floats, Any]:
        import shapely

        starts = np.concatenate(self.rings)
        ends = np.concatenate([np.roll(ring, -1, axis=0) for ring in self.rings])
        return starts, ends, shapely.STRtree(shapely.linestrings(np.stack([starts, ends], axis=1)))

    def local(self, points: Floats) -> Floats:
        """(k, d) for the site's (k, 3) points."""
        return (points[:, : len(self.origin)] - self.origin) / self.scale

    def holds(self, ends: Floats) -> Mask:
        """Which of the (k, 2, d) lines between points of the space stay within it."""
        import shapely

        found = np.ones(len(ends), bool)
        if not self.is_convex and len(ends):
            flat = ends[:, :, :2]
            slanting = norm(flat[:, 1] - flat[:, 0]) > 1e-12
            found[slanting] = shapely.covers(self.region, shapely.linestrings(flat[slanting]))
        return found

    def contains(self, points: Floats) -> Mask:
        """Which of the (k, d) points are in the space."""
        found = inside(self.region, points[:, :2])
        if self.top is not None:
            found &= (points[:, 2] > -1e-9) & (points[:, 2] < self.top + 1e-9)
        return found

    def walls(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """Each point's distance in plan from the rim, and the rim's nearest place and its way."""
        import shapely

        starts, ends, tree = self._sides
        side = tree.nearest(shapely.points(points[:, :2])).astype(np.int64)
        away, share = segment_distance(points[:, :2], starts[side], ends[side])
        spans = (ends - starts)[side]
        return away, starts[side] + share[:, None] * spans, unit(spans)

    def freedoms(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        """Each point's (n, d, d) axes, as rows, and how far it may go back and on along each."""
        count, d = points.shape
        away, _, ways = self.walls(points)
        axes = np.tile(np.eye(d), (count, 1, 1))
        axes[:, 0, :2], axes[:, 1, :2] = ways, ways[:, ::-1] * [-1, 1]
        back, on = np.full((2, count, d), np.inf)
        back[:, 1] = away
        if self.top is not None:
            back[:, 2], on[:, 2] = points[:, 2], self.top - points[:, 2]
        return axes, np.maximum(back, 0), np.maximum(on, 0)

    def brought_in(self, points: Floats) -> Floats:
        """The points, with those outside moved to the nearest place within."""
        points, outside = points.copy(), ~inside(self.region, points[:, :2])
        if outside.any():
            points[outside, :2] = self.walls(points[outside])[1]
        if self.top is not None:
            points[:, 2] = np.clip(points[:, 2], 0, self.top)
        return points


def case_names(site: Site) -> list[str]:
    """The load cases, in the order that they first come. With no names there is one, called ""."""
    names = list(dict.fromkeys(load.case for load in site.loads if load.case))
    if len(names) > MAX_CASES:
        raise InputError(f"The site has {len(names)} load cases; the limit is {MAX_CASES}.")
    return names or [""]


def ground(space: Space) -> Trial:
    """Nodes all over the space, with the supports, and the loads in kN; and no members yet."""
    site, d = space.site, len(space.origin)
    _check(space)
    given = [_samples(space, place) for place in site.places]
    wanted = np.concatenate([np.zeros((0, d)), *given])
    lattice = _lattice(space, np.concatenate([wanted[:0], *(g for g in given if len(g) == 1)]))
    if len(wanted):
        clear = scipy.spatial.cKDTree(wanted).query(lattice)[0] > 0.3 * space.size
        lattice = lattice[clear | _at_corner(space, lattice)]
    every = np.concatenate([wanted, lattice])
    pairs = scipy.spatial.cKDTree(every).query_pairs(1e-5, output_type="ndarray")
    _, first, owners = np.unique(components(len(every), *pairs.T)[1], True, True)
    nodes = every[first]
    if len(nodes) > 1.2 * MAX_NODES:
        raise InputError(
            f"The corners, supports and loads need {len(nodes):,} nodes; a layout's limit is "
            f"{MAX_NODES:,}. Use a larger size, or fewer of them."
        )
    takers = np.split(owners[: len(wanted)], np.cumsum([len(some) for some in given]))
    fixed = np.zeros(nodes.shape, bool)
    for support, some in zip(site.supports, takers, strict=False):
        fixed[some] |= [axis in support.fixed for axis in "xyz"[:d]]
    names = case_names(site)
    loads = np.zeros((len(names), *nodes.shape))
    for load, some in zip(site.loads, takers[len(site.supports) :], strict=False):
        shares = _shares(space, load.place, nodes[some])
        cases = [not load.case or name == load.case for name in names]
        loads[cases] += sum_by(some, np.outer(shares, load.force[:d]), len(nodes))
    if site.plan_load:
        top = np.flatnonzero(np.abs(nodes[:, 2] - (space.top or 0)) < 1e-9)
        areas = _tributary(space.region, nodes[top, :2])
        loads[:, top, 2] -= site.plan_load * site.region.area * areas / areas.sum()
    if not loads.any():
        raise InputError("The site has no load, so there is nothing to carry. Add one.")
    order = np.lexsort(nodes.round(9).T[::-1])
    none = np.zeros((0, 2), np.int64)
    return Trial(nodes[order], fixed[order], loads[:, order], none, np.zeros((len(names), 0)))


def _check(space: Space) -> None:
    site, size = space.site, space.size * space.scale
    if site.height is None and site.plan_load:
        raise InputError(
            "A plan load bears on the top of a solid space. Give a height; or, for a plane truss, "
            "give a load along a line."
        )
    count = len(site.supports)
    for noun, places in (("Support", site.places[:count]), ("Load", site.places[count:])):
        for number, place in enumerate(places, 1):
            points, margin = place.points, 10 * site.tolerance
            site.require_within(f"{noun} {number}", place, max(margin, 0.1 * size))
            levels = np.abs(points[:, 2] - np.clip(points[:, 2], 0, site.height or 0.0))
            if levels.max() > margin:
                room = "With no height, the truss lies in XY, at z = 0"
                room = room if site.height is None else f"It reaches from z = 0 to {site.height:g}"
                raise InputError(
                    f"{noun} {number}, at {spelled(points[levels.argmax()])}, is outside the "
                    f"space. {room}."
                )
    for number, load in enumerate(site.loads, 1):
        if site.height is None and abs(load.force[2]) > 1e-6 * norm(load.force):
            raise InputError(
                f"Load {number} acts along z, but with no height the truss lies in XY, where down "
                "is along −y. Turn the load, or give a height."
            )


def _samples(space: Space, place: Place) -> Floats:
    """The nodes that a support or a load needs."""
    points = spread(space.local(path_of(place)), space.size)
    if place.area:
        low, high = points.min(axis=0), points.max(axis=0)
        lines = [
            divisions(np.array(ends), space.size) for ends in zip(low[:2], high[:2], strict=True)
        ]
        grid: Floats = np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, 2)
        grid = grid[enclosed(place, grid * space.scale + space.origin[:2])]
        grid = np.column_stack([grid, np.tile(points[:, 2:].mean(axis=0), (len(grid), 1))])
        clear = scipy.spatial.cKDTree(points).query(grid)[0] > 0.3 * space.size
        points = np.concatenate([points[:-1], grid[clear]])
    return space.brought_in(points)


def _shares(space: Space, place: Place, nodes: Floats) -> Floats:
    """(k,) the length or the area that each of a load's nodes stands for; 1 for a point."""
    import shapely

    if place.area:
        patch = shapely.make_valid(shapely.Polygon(space.local(place.points)[:, :2]))
        return _tributary(patch, nodes[:, :2]) * space.scale**2
    halves = norm(np.diff(nodes, axis=0)) * space.scale / 2
    return np.ones(1) if place.is_point else np.append(halves, 0) + np.append(0, halves)


def _tributary(region: Any, points: Floats) -> Floats:
    """(k,) the part of the region that is nearest to each point, tilted to keep its centroid."""
    import shapely

    box = shapely.buffer(shapely.envelope(region), 1.0)
    spots = shapely.multipoints(points.round(9))
    cells = shapely.make_valid(shapely.get_parts(shapely.voronoi_polygons(spots, extend_to=box)))
    owners = scipy.spatial.cKDTree(points).query(shapely.get_coordinates(shapely.centroid(cells)))[
        1
    ]
    areas = np.bincount(owners, shapely.area(shapely.intersection(cells, region)), len(points))
    moments = np.column_stack([np.ones(len(points)), points])
    wanted = np.append(1, shapely.get_coordinates(region.centroid)[0]) * region.area
    tilt = np.linalg.lstsq((moments.T * areas) @ moments, wanted - areas @ moments, rcond=1e-12)[0]
    return areas * (1 + moments @ tilt)


def _tips(space: Space) -> Floats:
    return np.concatenate([ring[np.abs(turns(ring)) > SHARP] for ring in space.rings])


def _at_corner(space: Space, points: Floats) -> Mask:
    if not len(tips := _tips(space)):
        return np.zeros(len(points), bool)
    return scipy.spatial.cKDTree(tips).query(points[:, :2])[0] < 1e-9


def _lattice(space: Space, marks: Floats) -> Floats:
    """(n, d) a grid through the `marks` and the corners, and nodes along the rim."""
    size, outer = space.size, space.rings[0]
    wanted = np.concatenate([_tips(space), marks[:, :2], [outer.min(axis=0), outer.max(axis=0)]])
    lines = [divisions(values, size, 0.6 * size) for values in wanted.T]
    grid: Floats = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, 2)
    grid = grid[inside(space.region, grid)]
    rims = []
    for ring in space.rings:
        ring = np.roll(ring, -np.abs(turns(ring)).round(6).argmax(), axis=0)
        rims.append(spread(closed(ring), size)[:-1])
    rim, away = np.concatenate(rims), space.walls(grid)[0] if len(grid) else np.zeros(0)
    on = grid[away < 1e-9]
    if len(on):
        apart = scipy.spatial.cKDTree(on).query(rim)[0] > 0.7 * size
        rim = rim[apart | _at_corner(space, rim)]
    plan = np.concatenate([rim, on, grid[away > 0.25 * size]])
    if space.top is None:
        return plan
    levels = divisions(np.append(marks[:, 2], [0, space.top]), size, 0.6 * size)
    return np.column_stack([np.tile(plan, (len(levels), 1)), levels.repeat(len(plan))])
