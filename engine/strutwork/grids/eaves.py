"""An overhang: a ring of cantilevers round a grid, whose own nodes and supports stay."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, components, dot, norm, sum_by, unit
from ..errors import InputError
from ..lazy import scipy
from ..polygons import Polygons
from .layers import Layout
from .mosaic import distinct, joined
from .projection import Plane

#: Eaves go on at the surface's slope, but no steeper than this.
_STEEPEST = 1.0


@dataclass(frozen=True, eq=False)
class Eaves:
    """A grid's `layout` with eaves. Their tips are its last nodes.

    Each of the (r,) `roots`, on the outer edge, reaches by its (r, 2) `arms` to one of the `tips`,
    (r,) numbers from 0. In a re-entrant corner several roots share a tip.
    """

    roots: Ints
    arms: Floats
    tips: Ints
    layers: Ints
    members: Ints
    roles: Ints
    panels: Polygons

    @classmethod
    def of(cls, layout: Layout, overhang: float) -> Eaves:
        """Upper chords join each tip to its root, the next tip and the next root.

        In a double layer, diagonals prop it from the two nearest lower nodes.
        """
        points, count = layout.points, len(layout.points)
        rim = layout.mosaic.outer_sides
        roots, places = rim[:, 0], _tip_places(points, rim, overhang)
        near = 0.2 * min(overhang, float(np.median(norm(np.diff(points[rim], axis=1)))))
        following = np.searchsorted(roots, rim[:, 1])
        tips = _merged(places, following, near)
        ends = sum_by(tips, places, tips.max() + 1) / np.bincount(tips)[:, None]
        own, next_tip = count + tips, count + tips[following]
        members = [
            distinct(np.column_stack([roots, own, own, next_tip, own, rim[:, 1]]).reshape(-1, 2))
        ]
        if len(lower := np.flatnonzero(layout.layers)):
            nearest = scipy.spatial.cKDTree(points[lower]).query(ends, [1, 2][: len(lower)])[1]
            propped = np.repeat(count + np.arange(len(ends)), nearest.shape[1])
            members.append(np.column_stack([lower[nearest.ravel()], propped]))
        joining = np.concatenate([layout.members, *members])
        layers = np.append(layout.layers, np.zeros(len(ends), np.int64))
        roles = np.array([0, 2, 1])[layers[joining].sum(axis=1)]
        order = np.argsort(roles, kind="stable")
        triangles = np.column_stack([roots, own, rim[:, 1], rim[:, 1], own, next_tip]).reshape(
            -1, 3
        )
        triangles = triangles[triangles[:, 1] != triangles[:, 2]]
        every = np.concatenate([points, ends])
        skirt = Polygons(
            np.zeros((len(every), 3)), triangles.ravel(), 3 * np.arange(len(triangles) + 1)
        )
        panels = joined(every, [layout.panels, skirt])
        arms = ends[tips] - points[roots]
        return cls(roots, arms, tips, layers, joining[order], roles[order], panels)

    def nodes(self, roots: Floats, normals: Floats, plane: Plane) -> Floats:
        """(t, 3) the tips, from the (r, 3) `roots` in space and the surface's `normals` there."""
        arms, upright = self.arms @ plane.axes, normals @ plane.normal
        # Where the surface is upright or leans out, its normal says only that it falls steeply.
        normals = normals * (-1 if np.median(upright) < 0 else 1)
        rises = -dot(normals, arms) / np.maximum(normals @ plane.normal, 1e-9)
        rises = np.clip(rises, -_STEEPEST * norm(arms), _STEEPEST * norm(arms))
        counts = np.bincount(self.tips)
        places = roots + arms + rises[:, None] * plane.normal
        return sum_by(self.tips, places, len(counts)) / counts[:, None]


def _tip_places(points: Floats, rim: Ints, overhang: float) -> Floats:
    """(r, 2) for the first node of each side of the `rim`, its place on the rim's offset."""
    import shapely

    if not len(rim) or len(np.unique(rim[:, 0])) < len(rim):
        raise InputError(
            "An overhang needs tiles whose outer edge does not touch itself. "
            "Cut the edge at the outline, or set the overhang to zero."
        )
    after = unit(points[rim[:, 1]] - points[rim[:, 0]])[:, ::-1] * [1, -1]
    before = after[np.argsort(rim[:, 1])]
    mitres = (before + after) / np.maximum(1 + dot(before, after), 0.25)[:, None]
    places = points[rim[:, 0]] + overhang * mitres
    plan = shapely.union_all(
        shapely.get_parts(shapely.polygonize(shapely.linestrings(points[rim])))
    )
    # Beside a re-entrant corner, a tip would come too near to the other side.
    crowded = np.flatnonzero(shapely.distance(plan, shapely.points(places)) < 0.999 * overhang)
    if len(crowded):
        offset = plan.buffer(overhang, join_style="mitre").boundary
        lines = shapely.shortest_line(offset, shapely.points(places[crowded]))
        places[crowded] = shapely.get_coordinates(lines)[::2]
    return places


def _merged(places: Floats, following: Ints, near: float) -> Ints:
    """A number for each place. One that is `near` to the one that follows it shares that."""
    close = np.flatnonzero(norm(places[following] - places) < near)
    return components(len(places), close, following[close])[1].astype(np.int64)
