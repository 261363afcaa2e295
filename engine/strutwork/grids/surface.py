"""Surfaces of many patches, and the edits that keep their joins."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, Ints, Mask, angle_between, dot, members_of, norm, unit
from ..errors import InputError
from ..planar import cross
from . import bernstein
from .joins import Joins
from .patch import Patch, places_in
from .projection import Projection, numbers, place

MAX_PATCHES = 400


class Surface:
    """Patches in one plane with one projection. Every edit returns a new surface.

    Seams are C0; if `smooth`, they are C1, except between the pairs of patches in `creases`.
    Patches that do not meet so are refused; with `mend`, the later ones give way instead.
    Lower orders are raised to the highest. A control point that patches share has one number.
    """

    def __init__(
        self,
        patches: Sequence[Patch],
        smooth: bool = False,
        creases: Iterable[Sequence[int]] = (),
        *,
        mend: bool = False,
    ) -> None:
        given = self._lay_out(patches, smooth, creases)
        #: (k,) the factor, or the height, of each control point.
        self.factors: Floats = given.ravel()[self.joins.firsts]
        if mend:
            self.factors = self.joins.followers @ self.factors[self.free]
        else:
            self._refuse_gaps(given)

    def _lay_out(
        self, patches: Sequence[Patch], smooth: bool, creases: Iterable[Sequence[int]]
    ) -> Floats:
        """Set all but the factors. Returns those of each patch, (p, k)."""
        if not 0 < len(patches) <= MAX_PATCHES:
            raise InputError(f"A surface has 1 to {MAX_PATCHES} patches, not {len(patches):,}.")
        self.plane, self.projection = patches[0].plane, patches[0].projection
        for number, patch in enumerate(patches):
            if not patch.projection.same_as(self.projection):
                raise InputError(f"Patch {number} has another centre than patch 0. Use one.")
            off = np.abs(self.plane.height(patch.corners)) > 1e-7 * patch.size
            if off.any():
                raise InputError(
                    f"Patch {number}'s corner {place(patch.corners[off][0])} is off the plane of "
                    "patch 0. Put all corners in one plane."
                )
        self.order, self.smooth = max(patch.order for patch in patches), bool(smooth)
        self.creases = tuple(sorted({(int(min(pair)), int(max(pair))) for pair in creases}))
        self._shapes = [patch.elevated(self.order) for patch in patches]
        self.joins = Joins(self._shapes, self.smooth, self.creases)
        for a, b in set(self.creases) - {seam.patches for seam in self.joins.seams}:
            raise InputError(f"Patches {a} and {b} share no side, so they cannot have a crease.")
        return np.array([patch.factors for patch in self._shapes])

    @cached_property
    def patches(self) -> list[Patch]:
        pairs = zip(self._shapes, self.factors[self.joins.numbers], strict=True)
        return [Patch(shape.corners, factors, self.projection) for shape, factors in pairs]

    @property
    def corners(self) -> Floats:
        """(c, 3) the patches' corners, each once."""
        return self.plane.spatial(self.joins.corners)

    @cached_property
    def feet(self) -> Floats:
        """(k, 3) where the control points' rays meet the plane."""
        return np.concatenate([shape.feet for shape in self._shapes])[self.joins.firsts]

    @property
    def control_points(self) -> Floats:
        """(k, 3)."""
        return self.projection.displace(self.feet, self.factors)

    @property
    def free(self) -> Mask:
        """(k,) the control points that can be set at will. The joins fix the others."""
        return self.joins.free

    def locate(self, places: Floats) -> tuple[Ints, Floats]:
        """The patch at each of (n, 2) places, or the nearest; and (n, 3) barycentric weights."""
        owners, best = np.zeros(len(places), np.int64), np.full(len(places), -np.inf)
        slopes = np.array([shape.gradients for shape in self._shapes])
        origin = self.joins.corners[0]
        inwards, spokes = unit(slopes), np.ascontiguousarray((places - origin).T)
        # The side opposite each corner runs through the next corner.
        levels = dot(inwards, np.roll(self.joins.triangles, -1, axis=1) - origin)
        for number in range(len(slopes)):
            inside = (inwards[number] @ spokes - levels[number, :, None]).min(axis=0)
            owners[inside > best + self.joins.tolerance * 1e-3] = number
            best = np.maximum(best, inside)
        offsets = places - self.joins.triangles[owners, 0]
        return owners, np.einsum("nck,nk->nc", slopes[owners], offsets) + np.eye(3)[0]

    def sites(self, points: ArrayLike) -> Sites:
        """Points of the plane, (n, 2) or (n, 3), made ready to be projected again and again."""
        return Sites(self, places_in(self.plane, points))

    def points(self, points: ArrayLike) -> Floats:
        """(n, 3) points of the surface over points of the plane."""
        return self.sites(points).points(self)

    def normals(self, points: ArrayLike) -> Floats:
        """(n, 3) exact unit normals, facing away from the centre."""
        return self.sites(points).normals(self)

    def inverse(self, points: ArrayLike) -> Floats:
        """(n, 3) the points of the plane that go to (n, 3) points of the surface."""
        return self.patches[0].inverse(points)

    def with_factor(self, point: int, factor: float, spread: bool = False) -> Surface:
        """Set one control point's factor, and keep the joins.

        If the point is free, the other free ones stay. If it is not, or with `spread`, all the
        factors change by as little as the joins allow.
        """
        self._check_number("control point", point, len(self.factors))
        wanted = float(numbers(factor, (), "A factor must be a number"))
        if self.free[point] and not spread:
            pattern = self.joins.followers[:, int(self.free[:point].sum())]
        else:
            pattern = self.joins.space @ self.joins.space[point]
        factors = self.factors + pattern * (wanted - self.factors[point]) / pattern[point]
        factors[point] = wanted
        return self.with_factors(factors)

    def with_factors(self, factors: Floats, projection: Projection | None = None) -> Surface:
        """The same patches with (k,) factors that keep the joins, and perhaps another centre."""
        other = copy(self)
        other.factors = factors
        other.__dict__.pop("patches", None)
        if projection is not None:
            projection.check(self.plane, self._shapes[0].size)
            other.projection = projection
        return other

    def with_projection(self, projection: Projection) -> Surface:
        """Another centre or direction. Between the two kinds, control points keep their heights."""
        projection.check(self.plane, self._shapes[0].size)
        if projection.finite == self.projection.finite:
            return self.with_factors(self.factors, projection)
        lifted = self.feet + np.outer(self.plane.height(self.control_points), self.plane.normal)
        return self._nearest(projection.trace(self.plane, lifted)[1], projection)

    def with_joins(self, smooth: bool, creases: Iterable[Sequence[int]] = ()) -> Surface:
        """The nearest surface that has these joins."""
        return Surface(self.patches, smooth, creases, mend=True)._nearest(self.factors)

    def elevated(self, order: int) -> Surface:
        """The same surface with the control points of a higher order."""
        return Surface([patch.elevated(order) for patch in self.patches], self.smooth, self.creases)

    def with_corner(self, corner: int, to: ArrayLike, keep_surface: bool = True) -> Surface:
        """Move a corner in the plane. The surface stays, or else is stretched along with it.

        Where a seam between unlike patches moves, the surface changes as little as its joins need.
        """
        self._check_number("corner", corner, len(self.corners))
        target, patches = self._in_plane(to), list(self.patches)
        for number, which in np.argwhere(self.joins.corner_numbers == corner):
            patch = patches[number]
            corners = np.where(np.arange(3)[:, None] == which, target, patch.corners)
            patches[number] = (
                patch.recornered(corners) if keep_surface else replace(patch, corners=corners)
            )
        return self._rejoined(patches)

    def attached(self, apex: ArrayLike, side: ArrayLike | None = None) -> Surface:
        """Add a patch from `apex` to the nearest open side, or to the `side` between two corners.

        It starts as the continuation of its neighbour. An apex on a corner closes a ring.
        """
        tip = self._in_plane(apex)
        open_sides = self.open_sides()
        if side is None:
            facing = [
                (number, ends)
                for number, ends, opposite in open_sides
                if self._shapes[number].barycentric(tip)[0, opposite] < -1e-6
            ]
            facing.sort(key=lambda entry: -float(angle_between(*(entry[1] - tip))))
        else:
            wanted = self.plane.spatial(places_in(self.plane, side)).mean(axis=0)
            facing = [
                (number, ends)
                for number, ends, _ in open_sides
                if norm(ends.mean(axis=0) - wanted) <= 10 * self.joins.tolerance
            ]
        if not facing:
            raise InputError(f"No open side faces {place(tip)}. Put the new corner outside.")
        number, ends = facing[0]
        added = self.patches[number].recornered(np.vstack([tip, ends]))
        return Surface([*self.patches, added], self.smooth, self.creases, mend=True)

    def attached_along(self, patch: int, line: ArrayLike, apex: ArrayLike) -> Surface:
        """Make the `line` between two points a side of a patch, which keeps its surface, and add
        a patch from there to `apex`."""
        self._check_number("patch", patch, len(self._shapes))
        ends, tip = places_in(self.plane, line), self.plane.flat(self._in_plane(apex))
        if len(ends) != 2:
            raise InputError("A line needs two points.")
        old, along = self.joins.triangles[patch], ends[1] - ends[0]
        kept = (cross(along, old - ends[0]) * cross(along, tip - ends[0])).argmin()
        patches, side = list(self.patches), self.plane.spatial(ends)
        patches[patch] = patches[patch].recornered(np.vstack([patches[patch].corners[kept], side]))
        return self._rejoined(patches).attached(tip, side)

    def without(self, patch: int) -> Surface:
        """The surface less one patch."""
        self._check_number("patch", patch, len(self._shapes))
        creases = [[n - (n > patch) for n in pair] for pair in self.creases if patch not in pair]
        return Surface(self.patches[:patch] + self.patches[patch + 1 :], self.smooth, creases)

    def open_sides(self) -> list[tuple[int, Floats, int]]:
        """Each side that is no seam: its patch, its (2, 3) ends and the corner opposite."""
        sealed = {
            (number, int(np.abs(self._shapes[number].barycentric(seam.ends)).sum(0).argmin()))
            for seam in self.joins.seams
            for number in seam.patches
        }
        return [
            (number, np.delete(shape.corners, opposite, axis=0), opposite)
            for number, shape in enumerate(self._shapes)
            for opposite in range(3)
            if (number, opposite) not in sealed
        ]

    def _rejoined(self, patches: Sequence[Patch]) -> Surface:
        seams = {seam.patches for seam in Joins(patches, False, ()).seams} if self.creases else ()
        other = object.__new__(Surface)
        given = other._lay_out(patches, self.smooth, set(self.creases) & set(seams)).ravel()
        shared = other.joins.numbers.ravel()
        return other._nearest(np.bincount(shared, given) / np.bincount(shared))

    def _nearest(self, factors: Floats, projection: Projection | None = None) -> Surface:
        return self.with_factors(self.joins.space @ (factors @ self.joins.space), projection)

    def _in_plane(self, point: ArrayLike) -> Floats:
        """The point in the plane; exactly a corner, if it is within single precision of one."""
        target = self.plane.spatial(places_in(self.plane, point))[0]
        away = norm(self.corners - target)
        return self.corners[away.argmin()] if away.min() <= 20 * self.joins.tolerance else target

    def _check_number(self, noun: str, number: int, count: int) -> None:
        if not 0 <= number < count:
            raise InputError(f"There is no {noun} {number}: they run from 0 to {count - 1}.")

    def _refuse_gaps(self, given: Floats) -> None:
        tolerance = 1e-8 * np.abs(given).max()
        for patch, point in np.argwhere(
            np.abs(given - self.factors[self.joins.numbers]) > tolerance
        ):
            number = self.joins.numbers[patch, point]
            raise InputError(
                f"Patches {self.joins.firsts[number] // given.shape[1]} and {patch} have the "
                f"factors {self.factors[number]:g} and {given[patch, point]:g} at "
                f"{place(self.feet[number])}, which leaves a gap. Make them equal, or have the "
                "joins mended."
            )
        for seam in self.joins.seams:
            a, b = seam.patches
            for kind, (one, other) in zip(
                ("gap", "kink"), self.joins.conditions(seam), strict=False
            ):
                if np.abs(one @ given[a] - other @ given[b]).max() > tolerance * np.abs(one).max():
                    start, end = map(place, self.plane.spatial(seam.ends))
                    raise InputError(
                        f"Patches {a} and {b} have a {kind} between {start} and {end}. Correct "
                        "their factors, or have the joins mended."
                    )


class Sites:
    """Places with their blending functions, for any surface that has the same `joins`."""

    def __init__(self, surface: Surface, places: Floats) -> None:
        self.joins, self.feet = surface.joins, surface.plane.spatial(places)
        self.owners, self.weights = surface.locate(places)
        self._order, self._groups = surface.order, members_of(self.owners)
        self._blends = [bernstein.basis(self._order, self.weights[at]) for at in self._groups]
        self._rates = [shape.gradients for shape in surface._shapes]

    @cached_property
    def beyond(self) -> Mask:
        """(n,) the places that no patch covers."""
        return self.weights.min(axis=1) < -1e-6

    @cached_property
    def covers(self) -> list[tuple[int, Floats]]:
        """For each patch in use, (3, 3) weights of a triangle round it and all its places."""
        lows = [np.minimum(self.weights[at].min(axis=0), 0) for at in self._groups]
        return [
            (int(self.owners[at[0]]), low + np.eye(3) * (1 - low.sum()))
            for at, low in zip(self._groups, lows, strict=True)
        ]

    @cached_property
    def _lower_blends(self) -> list[Floats]:
        return [bernstein.basis(self._order - 1, self.weights[at]) for at in self._groups]

    def carried(self, surface: Surface) -> Sites:
        """The same weights, in as many patches with other corners."""
        other, corners = copy(self), surface.plane.spatial(surface.joins.triangles)
        other.joins, other.feet = surface.joins, np.empty(self.feet.shape)
        other._rates = [shape.gradients for shape in surface._shapes]
        for at in self._groups:
            other.feet[at] = self.weights[at] @ corners[self.owners[at[0]]]
        return other

    def factors(self, surface: Surface) -> Floats:
        values, table = np.empty(len(self.feet)), surface.factors[self.joins.numbers]
        for at, blend in zip(self._groups, self._blends, strict=True):
            values[at] = blend @ table[self.owners[at[0]]]
        return values

    def points(self, surface: Surface) -> Floats:
        return surface.projection.displace(self.feet, self.factors(surface))

    def normals(self, surface: Surface) -> Floats:
        slopes, table = np.empty((len(self.feet), 2)), surface.factors[self.joins.numbers]
        for at, blend in zip(self._groups, self._lower_blends, strict=True):
            patch = self.owners[at[0]]
            steps = table[patch][bernstein.raised(self._order)].T @ self._rates[patch]
            slopes[at] = self._order * blend @ steps
        return surface.projection.normals(surface.plane, self.feet, self.factors(surface), slopes)
