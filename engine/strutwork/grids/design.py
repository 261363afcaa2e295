"""A design, all in one plane, and the grid in space that follows from it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, norm
from ..errors import InputError
from ..frame import Frame, Supports
from ..lazy import scipy
from ..polygons import Polygons
from . import bernstein
from .clipping import EDGES, clip
from .eaves import Eaves
from .layers import Layers, Layout, MosaicError
from .mosaic import Mosaic, among, sides
from .outline import Circle, Outline
from .patterns import Radial, Tiling
from .projection import numbers, place
from .surface import Sites, Surface

SUPPORTS = ("boundary", "ground", "corners", "none")
#: A factor this small a share of the largest counts as zero.
_ZERO = 1e-6


@dataclass(frozen=True, eq=False)
class Grid:
    """A space frame: the members of the `layout` and of any eaves, between (n, 3) `nodes`."""

    design: Design
    nodes: Floats

    @property
    def _whole(self) -> Layout | Eaves:
        return self.design.eaves or self.design.layout

    @property
    def members(self) -> Ints:
        return self._whole.members

    @property
    def layers(self) -> Ints:
        """(n,) 0 upper or only, 1 lower."""
        return self._whole.layers

    @property
    def roles(self) -> Ints:
        """(m,) 0 upper chord or single layer, 1 lower chord, 2 diagonal."""
        return self._whole.roles

    @cached_property
    def lengths(self) -> Floats:
        first, second = self.members.T
        return norm(self.nodes.take(second, axis=0) - self.nodes.take(first, axis=0))

    @cached_property
    def panels(self) -> Polygons:
        """The cells between the upper chords, over the nodes."""
        flat = self._whole.panels
        return Polygons(self.nodes, flat.corners, flat.starts)

    @cached_property
    def supported(self) -> Ints:
        """The nodes that are pinned."""
        design, rule = self.design, self.design.supports
        if not isinstance(rule, str) or rule == "corners":
            places = _turning_points(design) if isinstance(rule, str) else rule
            return np.unique(scipy.spatial.cKDTree(design.layout.points).query(places)[1])
        if rule != "ground":
            return np.flatnonzero(design.mosaic.outer & (rule == "boundary"))
        edge = np.flatnonzero(design.mosaic.boundary)
        heights = self.nodes[edge, 2]
        return edge[heights <= heights.min(initial=np.inf) + 0.25 * np.median(self.lengths)]

    @cached_property
    def frame(self) -> Frame:
        """The grid on its supports, ready to be analysed."""
        supports = Supports(self.supported, np.ones((len(self.supported), 3), bool))
        report = {"shortest": float(self.lengths.min()), "longest": float(self.lengths.max())}
        return Frame(self.nodes, self.members, supports=supports, report=report)


@dataclass(frozen=True, eq=False)
class Design:
    """A `surface`, a `pattern` and perhaps second `layers`.

    A tiling is clipped to the `outline`, or else to the patches. A drawn mosaic is clipped only
    if there is an outline; an empty one stands for the patches. The `edge` is "cut" or "whole"
    tiles; by default it is cut unless layers alternate. If they do and it is cut, the whole edge
    is in the upper layer. `supports` is one of `SUPPORTS`, or (k, 2) places
    whose nearest nodes are pinned. Eaves reach beyond the outer edge by the `overhang`.
    """

    surface: Surface
    pattern: Tiling | Radial | Mosaic
    layers: Layers | None = None
    outline: Outline | None = None
    edge: str | None = None
    supports: str | Floats = "boundary"
    overhang: float = 0.0

    def __post_init__(self) -> None:
        if numbers(self.overhang, (), "The overhang must be a number") < 0:
            raise InputError(f"The overhang is zero or more, not {self.overhang:g}.")
        if self.edge not in (None, *EDGES):
            raise InputError(f'The edge is "cut" or "whole", not {str(self.edge)[:40]!r}.')
        if not isinstance(self.supports, str):
            places = numbers(self.supports, (-1, 2), "Each support's place must be two numbers")
            object.__setattr__(self, "supports", places)
        elif self.supports not in SUPPORTS:
            raise InputError(f"Supports are at one of {', '.join(SUPPORTS)}, or at given places.")

    @cached_property
    def bounds(self) -> Outline:
        """The outline, with the patches for its parts if it has none."""
        outline = self.outline or Outline()
        return (
            outline if outline.parts else Outline(list(self.surface.joins.triangles), outline.holes)
        )

    @cached_property
    def mosaic(self) -> Mosaic:
        """The pattern, clipped."""
        pattern = self.pattern
        alternates = self.layers is not None and self.layers.layout == "alternate"
        edge = self.edge or ("whole" if alternates else "cut")
        if isinstance(pattern, Mosaic):
            return pattern if self.outline is None else clip(pattern, self.bounds, edge)
        if isinstance(pattern, Radial):
            return clip(pattern.spread(*self.radial_extent(pattern)), self.bounds, edge)
        import shapely

        hull = shapely.get_coordinates(self.bounds.region.convex_hull)
        endless = pattern.covering(hull, self.surface.joins.triangles[0, 0])
        return clip(endless, self.bounds, edge, endless=True)

    @cached_property
    def layout(self) -> Layout:
        return Layout.of(self.mosaic, self.layers, self.surface.plane, rim=self.edge == "cut")

    @cached_property
    def eaves(self) -> Eaves | None:
        if not self.overhang:
            return None
        width = float(np.ptp(self.layout.points, axis=0).max())
        if not 1e-4 * width <= self.overhang <= width:
            raise InputError(
                f"An overhang of {self.overhang:g} does not suit a grid {width:.4g} across. "
                "Check the units."
            )
        return Eaves.of(self.layout, self.overhang)

    @cached_property
    def sites(self) -> Sites:
        return self.surface.sites(self.layout.points)

    @cached_property
    def grid(self) -> Grid:
        """The layout, projected. Raises `InputError` if the surface cannot carry it."""
        surface, sites, layers = self.surface, self.sites, self.layers
        if surface.projection.finite:
            self._refuse_infinity()
        nodes = sites.points(surface)
        if layers is not None:
            lower = np.flatnonzero(self.layout.layers)
            if layers.offset == "normal":
                ways = sites.normals(surface)[lower]
            else:
                ways = surface.projection.rays(sites.feet[lower])
                self._refuse_passing_the_centre(nodes[lower], layers.depth)
            nodes[lower] -= layers.depth * ways
        if (eaves := self.eaves) is not None:
            normals = surface.normals(self.layout.points[eaves.roots])
            nodes = np.vstack([nodes, eaves.nodes(nodes[eaves.roots], normals, surface.plane)])
        return Grid(self, nodes)

    def on(self, surface: Surface, stretch: bool = False) -> Design:
        """The design on another surface. Whatever still holds is kept, so a drag is quick.

        Where corners have moved and the mosaic would be clipped again, `stretch` carries it along
        with the patches instead, as a preview.
        """
        other = replace(self, surface=surface)
        kept = ["bounds", "mosaic", "layout", "eaves", "sites"]
        if surface.joins is not self.surface.joins:
            level = np.array_equal(surface.plane.axes, self.surface.plane.axes)
            drawn = isinstance(self.pattern, Mosaic) and self.outline is None
            anchored = np.array_equal(*(s.joins.triangles[0, 0] for s in (surface, self.surface)))
            bounded = self.outline is not None and bool(self.outline.parts) and anchored
            kept = kept[1:4] if level and (drawn or bounded) else []
        other.__dict__.update({name: getattr(self, name) for name in kept})
        if stretch and not kept and surface.joins.numbers.shape == self.surface.joins.numbers.shape:
            sites = self.sites.carried(surface)
            places = surface.plane.flat(sites.feet)
            mosaic = replace(self.mosaic, points=places[: len(self.mosaic.points)])
            layout = replace(self.layout, mosaic=mosaic, points=places)
            other.__dict__.update(mosaic=mosaic, layout=layout, eaves=self.eaves, sites=sites)
        return other

    def radial_extent(self, pattern: Radial) -> tuple[Floats, Floats]:
        """The (2,) centre and (2,) radii that a radial pattern takes in this outline."""
        import shapely

        parts, whole = self.bounds.parts, Outline(self.bounds.parts).region
        circle = parts[0] if len(parts) == 1 and isinstance(parts[0], Circle) else None
        middle = circle.centre if circle else np.array(whole.centroid.coords[0][:2])
        centre = middle if pattern.origin is None else np.array(pattern.origin)
        if pattern.radius is not None:
            return centre, np.full(2, pattern.radius)
        if circle and norm(centre - middle) <= 1e-5 * circle.radius.min():
            return middle, circle.radius
        if not whole.contains(shapely.Point(centre)):
            raise InputError("The radial pattern's origin is outside the outline. Give a radius.")
        return centre, np.full(2, shapely.distance(whole.boundary, shapely.Point(centre)))

    def _refuse_infinity(self) -> None:
        """The factor must stay above zero under every node, bar and tile."""
        surface, order = self.surface, self.surface.order
        table, floor = surface.factors[surface.joins.numbers], _ZERO * np.abs(surface.factors).max()

        def doubtful(patch: int, cover: Floats) -> bool:
            if bernstein.recornered(order, table[patch], cover).min() > floor:
                return False
            triangle = (cover @ surface.joins.triangles[patch])[None]
            return (
                bernstein.place_below(surface.patches[patch].factor, order, triangle, floor)
                is not None
            )

        if table.min() > floor and not self.sites.beyond.any():
            return
        covers = {patch: np.eye(3) for patch in range(len(table))} | dict(self.sites.covers)
        if not any(doubtful(*cover) for cover in covers.items()):
            return
        mosaic = self.mosaic
        loose = mosaic.bars[~among(mosaic.bars, np.sort(sides(mosaic.tiles)))]
        tips = [loose[:, [0, 1, 1]], *([mosaic.tiles.triangles[0]] if len(mosaic.tiles) else [])]
        triangles = mosaic.points[np.concatenate(tips)]
        for first in range(0, len(triangles), 20_000):
            some = triangles[first : first + 20_000]
            low = bernstein.place_below(
                lambda at: surface.sites(at).factors(surface), order, some, floor
            )
            if low is not None:
                site = surface.sites(low)
                arms = np.eye(2)[:, None] * [[-1], [1]] * np.median(mosaic.lengths)
                raise MosaicError(
                    f"The factor falls to {site.factors(surface)[0]:.3g} at "
                    f"{place(site.feet[0].round(4))}, in patch {site.owners[0]}. Where it reaches "
                    "zero the surface is at infinity. Raise the factors there, or keep the "
                    "mosaic away.",
                    surface.plane.spatial(low + arms),
                )

    def _refuse_passing_the_centre(self, points: Floats, depth: float) -> None:
        projection = self.surface.projection
        if projection.finite and len(points):
            reaches = norm(points - projection.vector)
            if reaches.min() <= depth:
                raise InputError(
                    f"The depth {depth:g} takes the node at {place(points[reaches.argmin()])} "
                    f"past the centre. Keep it under {reaches.min():.4g}."
                )


def _turning_points(design: Design) -> Floats:
    """The corners of the outline's hull; of a round one, four places at quarter turns."""
    import shapely

    unclipped = isinstance(design.pattern, Mosaic) and design.outline is None
    hull = (
        shapely.multipoints(design.mosaic.points) if unclipped else design.bounds.region
    ).convex_hull
    corners = np.unique(shapely.get_coordinates(hull.simplify(1e-6 * hull.length)), axis=0)
    if len(corners) > 24:
        middle, reach = corners.mean(axis=0), np.ptp(corners, axis=0) / 2
        return middle + np.concatenate([np.diag(reach), -np.diag(reach)])
    return corners
