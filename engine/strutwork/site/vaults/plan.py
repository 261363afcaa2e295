"""A vault's plan: its pattern on its supports, which a drag keeps while places and sags change."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ...arrays import Floats, Ints, Mask, components, dot, norm, unit
from ...errors import InputError
from ...grids import Mosaic, Tiling
from ...lazy import scipy
from ...planar import cross, lifted
from ...polygons import Polygons
from ..paths import along, corners, enclosed, nearest, path_of, rings_of, stations
from ..site import Site, spelled
from . import patterns
from .edges import FreeEdge, free_edges, sags
from .fans import fans
from .fitting import Fitting, rim_loops, too_coarse
from .net import Net
from .reach import reach
from .reciprocal import Dual
from .settings import VaultSettings

USUAL_NODES = 400
#: The thrust that a fan's rib takes besides its share of an even stress, in shares of a member.
_FAN = 0.3


@dataclass(frozen=True, eq=False)
class Plan:
    """`faces` over nodes that are measured from `origin`, (3,), with the rim on the outline.

    Support i of the site holds the nodes `feet[i][0]`, which lie `feet[i][1]` along its points:
    1.5 is half way from the second to the third. `ribs` has the members of each of the settings'.
    `spokes`, (m,), marks the members that the pattern itself leads to the supports.
    """

    origin: Floats
    size: float
    faces: Polygons
    feet: list[tuple[Ints, Floats]]
    fixed: Mask
    ribs: list[Ints]
    spokes: Mask
    notes: list[str]

    @property
    def members(self) -> Ints:
        return self.faces.edges

    @cached_property
    def held(self) -> Mask:
        return np.asarray(self.fixed.any(axis=1))

    @cached_property
    def net(self) -> Net:
        return Net(self.faces.points, self.members, self.held)

    @cached_property
    def upright_net(self) -> Net:
        """The net for heights, in which a support that holds only sideways is free."""
        same = np.array_equal(self.held, self.fixed[:, 2])
        return self.net if same else Net(self.faces.points, self.members, self.fixed[:, 2])

    @cached_property
    def rim(self) -> list[Ints]:
        """The faces' corners along the outline and round each hole."""
        return rim_loops(self.faces, self.origin)

    @cached_property
    def edges(self) -> list[FreeEdge]:
        loops = [self.faces.corners[loop] for loop in self.rim]
        leaving = [self.faces.corner_edges[loop] for loop in self.rim]
        return free_edges(self.faces.points[:, :2], loops, leaving, self.held)

    @cached_property
    def dual(self) -> Dual:
        return Dual(self.faces)

    @cached_property
    def _pulled(self) -> Mask:
        return np.asarray((np.bincount(self.members.ravel()) > 2) | self.held)

    @cached_property
    def _working(self) -> Mask:
        """The members that are not between two supports."""
        return np.asarray(~self.held[self.members].all(axis=1))

    @cached_property
    def _warp(self) -> tuple[Net, Floats, Callable[[Floats], Floats]]:
        pinned = self.held.copy()
        pinned[self.faces.corners[np.concatenate(self.rim)]] = True
        net, densities = (
            Net(self.faces.points, self.members, pinned),
            self.even(self.faces.points[:, :2]),
        )
        return net, densities, net.responder(densities)

    def levels(self, site: Site) -> Floats:
        """(n, 3) the pattern's nodes, with those that are held where the site's supports are."""
        nodes = self.faces.points.copy()
        for support, (held, shares) in zip(site.supports, self.feet, strict=True):
            path = path_of(support.place) - self.origin
            within = np.isnan(shares)
            nodes[held[~within]] = along(path, shares[~within], np.arange(len(path), dtype=float))
            nodes[held[within], 2] = path[:, 2].mean()
        return nodes

    def even(self, points: Floats) -> Floats:
        """(m,) the densities of a stress of 1 every way: each member's width over its length."""
        spokes = centred(self.faces, points)
        sides = spokes.take(self.faces.following, axis=0) - spokes
        squares = np.maximum(dot(sides, sides), 1e-12 * self.size**2)
        shares = np.clip(np.abs(cross(spokes, sides)) / squares, 0.01, 50)
        return np.asarray(np.bincount(self.faces.corner_edges, shares, len(self.members)), float)

    def sags(self, settings: VaultSettings) -> list[float]:
        """Of each free edge."""
        own = [replace(each, at=each.at - self.origin[:2]) for each in settings.edges]
        return sags(self.edges, settings.sag, own)

    def wishes(
        self, site: Site, settings: VaultSettings, clearances: Floats
    ) -> tuple[Floats, Floats]:
        """(n, 3) the nodes with the free edges curved in, and (m,) the densities to aim for."""
        nodes, rest = self.levels(site), self.faces.points[:, :2]
        thrusts = np.zeros(len(self.members))
        for edge, sag, clearance in zip(self.edges, self.sags(settings), clearances, strict=True):
            ends = nodes[edge.nodes[[0, -1]], :2]
            curve, radius = edge.curve(ends, sag, clearance)
            # A node that nothing pulls inwards lies straight between its neighbours.
            pulled, marks = self._pulled[edge.nodes], stations(curve)
            pulled[[0, -1]] = True
            nodes[edge.nodes, :2] = along(curve[pulled], marks, marks[pulled])
            # An edge would balance an even stress with a thrust of its radius. Less draws the
            # stress along it, which lifts the edge into an arch.
            thrusts[edge.members] = min(radius, 0.5 * edge.span, 0.5 * edge.usual_room)
        net, weights, respond = self._warp
        nodes[:, :2] += respond(-net.pushes(weights, nodes[:, :2] - rest))
        densities = self.even(nodes[:, :2])
        if self.spokes.any():
            # The ribs of a fan take more, and its rings curve until they balance that.
            densities += self.spokes * _FAN * self.size / norm(net.spans @ nodes[:, :2])
            nodes[:, :2] -= net.responder(densities)(net.pushes(densities, nodes[:, :2]))
        lengths = np.maximum(norm(net.spans @ nodes[:, :2]), 1e-6 * self.size)
        usual = float(np.median(densities * lengths)) if self.ribs else 0.0
        for rib, members in zip(settings.ribs, self.ribs, strict=True):
            thrusts[members] += (rib.factor - 1) * usual
        return nodes, (densities + thrusts / lengths) * self._working


def centred(faces: Polygons, points: Floats) -> Floats:
    """(c, 2) from each face's middle to its corners, which are among the (n, 2) points."""
    tips = points.take(faces.corners, axis=0)
    return tips - (faces.summed(tips) / faces.sizes[:, None]).repeat(faces.sizes, axis=0)


def spacing(site: Site, settings: VaultSettings) -> float:
    """About how far apart the nodes are."""
    pattern = settings.pattern
    if isinstance(pattern, Mosaic):
        patterns.check_size(len(pattern.points), 1.0)
        return float(np.median(pattern.lengths))
    size = pattern.size if isinstance(pattern, Tiling) else site.spacing(USUAL_NODES)
    patterns.check_size(site.region.area + site.region.length * size, size)
    return size


def _marks(site: Site) -> Floats:
    """(k, 2) the places that the pattern's lines should pass through."""
    paths = [path_of(support.place) for support in site.supports]
    tips = [path[corners(path)] for path in paths if len(path) < 2 or norm(path[0] - path[-1])]
    loads = [load.place.points for load in site.loads if load.place.is_point]
    return np.concatenate([np.zeros((0, 3)), *tips, *loads[:8]])[:, :2]


def pattern_over(
    region: Any, site: Site, settings: VaultSettings, size: float
) -> tuple[Mosaic, Floats | None, list[str]]:
    """The pattern, the (k, 2) points that its ribs fan out from if any, and notes."""
    marks, pattern, notes = _marks(site), settings.pattern, list[str]()
    # A narrow site still needs nodes between its edges.
    step = min(size, 1.5 * region.area / region.length)
    if pattern == "ribs":
        if all(support.place.is_point for support in site.supports):
            feet = np.unique([each.place.points[0, :2] for each in site.supports], axis=0)
            if len(feet) > 2 and (found := fans(region, step, feet)) is not None:
                return found, feet, notes
        outer, *holes = rings_of(region)
        hole, evenness = (holes[0], 2.5) if holes else (None, 1.45)
        found = patterns.polar(outer, hole, step, marks, evenness)
        if len(holes) < 2 and found is not None and patterns.unfolded(found):
            return found, None, notes
        notes.append("Straight ribs cannot reach all of this plan, so its pattern is of quads.")
    if pattern in ("quads", "ribs"):
        return patterns.quads(region, step, marks), None, notes
    if pattern == "triangles":
        return patterns.triangles(region, step, marks), None, notes
    return patterns.mosaic_over(region, size, pattern), None, notes


def make_plan(site: Site, settings: VaultSettings) -> Plan:
    """The pattern over what the supports can reach. Raises `NoVault` if that is nothing."""
    import shapely

    size = spacing(site, settings)
    region = reach(site, size)
    mosaic, poles, notes = pattern_over(region, site, settings, size)
    if not isinstance(settings.pattern, Mosaic):
        tile = float(np.sqrt(np.average(mosaic.tiles.areas, weights=mosaic.tiles.areas)))
        if (opened := _with_wider_holes(region, site, tile)) is not region:
            mosaic, poles, notes = pattern_over(region := opened, site, settings, size)
            notes.append("A hole is widened to suit the pattern. Use a smaller size to keep it.")
    size = min(size, 2 * float(np.median(mosaic.lengths)))
    origin = np.append(site.outline[0], site.supports[0].place.points[0, 2])
    tiles = Polygons(lifted(mosaic.points - origin[:2]), mosaic.tiles.corners, mosaic.tiles.starts)
    fitting = Fitting(tiles, size, origin[:2])
    found: dict[int, tuple[Ints, Floats]] = {}
    # Points go first: a wall may pass through them, but must not move them.
    for number, support in sorted(enumerate(site.supports), key=lambda s: not s[1].place.is_point):
        path = path_of(support.place)[:, :2]
        on_rim = shapely.distance(region.boundary, shapely.points(path)) <= 0.2 * size
        path = path - origin[:2]
        if not stations(path)[-1] > site.tolerance:
            found[number] = np.array([fitting.node_at(path[0], bool(on_rim[0]))]), np.zeros(1)
            continue
        nodes = fitting.wall(path, on_rim)
        shares = np.interp(
            nearest(path, fitting.points[nodes])[1], stations(path), np.arange(len(path))
        )
        if support.place.area:
            within = enclosed(support.place, fitting.points + origin[:2]) & ~fitting.taken
            fitting.taken |= within
            nodes = np.append(nodes, np.flatnonzero(within))
            shares = np.append(shares, np.full(within.sum(), np.nan))
        found[number] = nodes, shares
    feet = [found[number] for number in range(len(site.supports))]
    fixed = np.zeros((len(fitting.points), 3), bool)
    for support, (nodes, _) in zip(site.supports, feet, strict=True):
        fixed[nodes] |= [axis in support.fixed for axis in "xyz"]

    fitting.brace()
    routes = []
    for number, rib in enumerate(settings.ribs, 1):
        if site.outside(rib.points).max() > size:
            raise InputError(f"Rib {number} leaves the outline. Keep its points within it.")
        path = rib.points - origin[:2]
        tips = corners(path)
        ends = [int(norm(fitting.points - path[tip]).argmin()) for tip in tips]
        path[tips] = fitting.points[ends]
        pieces = zip(tips, tips[1:], ends, ends[1:], strict=False)
        routes.append([fitting.line(path[a : b + 1], first, last) for a, b, first, last in pieces])
        fitting.taken[np.concatenate(routes[-1])] = True
    faces = fitting.faces
    keys, ribs = faces.edges @ [len(fixed), 1], list[Ints]()
    for route in routes:
        pairs = np.concatenate([np.column_stack([nodes[:-1], nodes[1:]]) for nodes in route])
        ribs.append(np.searchsorted(keys, np.sort(pairs) @ [len(fixed), 1]))
    spokes: Mask = np.zeros(len(keys), bool)
    if poles is not None:
        spokes = _towards(faces.points[faces.edges][..., :2], poles - origin[:2])
    plan = Plan(origin, size, faces, feet, fixed, ribs, spokes, notes)
    if len(plan.rim) <= len(region.interiors):
        raise too_coarse(min(rings_of(region), key=lambda ring: np.ptp(ring, axis=0).max())[0])
    _check(plan, site)
    return plan


def _with_wider_holes(region: Any, site: Site, tile: float) -> Any:
    """The region, with any free hole that is too small to be ringed by tiles made large enough."""
    import shapely

    feet = shapely.multipoints(np.concatenate([s.place.points[:, :2] for s in site.supports]))
    for ring in region.interiors:
        if ring.length < 5 * tile and shapely.distance(ring, feet) > tile:
            wider = shapely.buffer(shapely.Polygon(ring), (5.5 * tile - ring.length) / 6.3)
            if shapely.distance(wider, region.exterior) > 0.3 * tile:
                region = shapely.difference(region, wider)
    return region


def _towards(ends: Floats, poles: Floats) -> Mask:
    """Which of the (m, 2, 2) lines point at the pole that is nearest to them."""
    middles = ends.mean(axis=1)
    ways = unit(poles[scipy.spatial.cKDTree(poles).query(middles)[1]] - middles)
    return np.abs(cross(ways, unit(ends[:, 1] - ends[:, 0]))) < 1e-3


def _check(plan: Plan, site: Site) -> None:
    """Refuse supports that disagree about a level, and parts of the pattern that none holds."""
    nodes = plan.levels(site)
    for number, (support, (held, _)) in enumerate(zip(site.supports, plan.feet, strict=True), 1):
        gaps = support.place.distances(nodes[held] + plan.origin)
        if not support.place.area and gaps.max() > 0.05 * plan.size:
            where = spelled((nodes + plan.origin)[held[gaps.argmax()], :2])
            raise InputError(
                f"Support {number} meets another at {where}, but at a different level. "
                "Give them one level there, or move them apart."
            )
    count, parts = components(len(nodes), *plan.members.T)
    loose = np.bincount(parts, plan.held, count)[parts] < 3
    if loose.any() or plan.held.all():
        raise too_coarse(nodes[loose.argmax(), :2] + plan.origin[:2])
