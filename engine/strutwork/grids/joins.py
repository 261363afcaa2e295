"""How patches meet: their seams, the control points they share, and those that stay free.

Along a seam, two patches' factors must agree: λ₁ = λ₂ (C0), and if it is smooth, ∂λ₁/∂m = ∂λ₂/∂m
across it (C1). Both sides are polynomials of order n at most, so n + 1 places are enough. These are
linear conditions C λ = 0 on the control points' factors, and `Joins.space` is the null space of C.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Ints, Mask, norm
from ..errors import InputError
from ..lazy import scipy
from ..planar import cross
from . import bernstein
from .patch import Patch
from .projection import place

#: Joins are solved with dense matrices.
MAX_CONTROL_POINTS = 2500


@dataclass(frozen=True, eq=False)
class Seam:
    """Two `patches` meet between the `ends`, (2, 2): along all of a side or a part of it."""

    patches: tuple[int, int]
    ends: Floats


class Joins:
    """What depends on the corners and the order of patches, but not on their factors."""

    def __init__(
        self, patches: Sequence[Patch], smooth: bool, creases: Collection[tuple[int, int]]
    ) -> None:
        self._patches, self._smooth, self._creases = patches, smooth, creases
        self._order, self._plane = patches[0].order, patches[0].plane
        #: (p, 3, 2) the patches' corners in the plane.
        self.triangles = self._plane.flat(np.array([patch.corners for patch in patches]))
        tips = self.triangles.reshape(-1, 2)
        self.tolerance = 1e-7 * float(np.ptp(tips, axis=0).max())
        firsts = (norm(tips[:, None] - tips) <= self.tolerance).argmax(axis=1)
        firsts, labels = np.unique(firsts, return_inverse=True)
        #: (p, 3) the number of each patch's corners, and (c, 2) their places.
        self.corner_numbers = labels.reshape(-1, 3)
        self.corners = tips[firsts]

        # A control point is the same in two patches if it mixes the same corners in the same parts.
        known: dict[frozenset[tuple[int, int]], int] = {}
        powers = bernstein.powers(self._order).tolist()
        keys = (
            frozenset(pair for pair in zip(corners, parts, strict=True) if pair[1])
            for corners in self.corner_numbers.tolist()
            for parts in powers
        )
        numbered = [known.setdefault(key, len(known)) for key in keys]
        #: (p, k) the number of each patch's control points.
        self.numbers: Ints = np.array(numbered).reshape(len(patches), -1)
        #: Where each control point first stands among all the patches' factors.
        self.firsts = np.unique(self.numbers.ravel(), return_index=True)[1]
        if len(known) > MAX_CONTROL_POINTS:
            raise InputError(
                f"The surface has {len(known):,} control points; the limit is "
                f"{MAX_CONTROL_POINTS:,}. Use fewer patches or a lower order."
            )
        self._refuse_overlaps()

    @cached_property
    def seams(self) -> list[Seam]:
        starts = self.triangles.reshape(-1, 2)
        ends = np.roll(self.triangles, -1, axis=1).reshape(-1, 2)
        lengths = norm(ends - starts)
        along = ((ends - starts) / lengths[:, None])[:, None]
        a, b = starts - starts[:, None], ends - starts[:, None]
        in_line = np.maximum(np.abs(cross(along, a)), np.abs(cross(along, b))) <= self.tolerance
        s, t = (a * along).sum(axis=2), (b * along).sum(axis=2)
        low, high = np.maximum(np.minimum(s, t), 0), np.minimum(np.maximum(s, t), lengths[:, None])
        pairs = np.argwhere(np.triu(in_line & (high - low > 10 * self.tolerance), 1)).tolist()
        return [
            Seam((i // 3, j // 3), starts[i] + np.outer([low[i, j], high[i, j]], along[i]))
            for i, j in pairs
        ]

    def conditions(self, seam: Seam) -> list[tuple[Floats, Floats]]:
        """For C0 and perhaps C1: rows that give the same with either patch's factors."""
        order, turn = self._order, np.linspace(0, np.pi, self._order + 1)
        span = seam.ends[1] - seam.ends[0]
        places = seam.ends[0] + np.outer((1 - np.cos(turn)) / 2, span)
        values, slopes = [], []
        for patch in (self._patches[number] for number in seam.patches):
            weights = patch.barycentric(places)
            # The last step of de Casteljau's algorithm gives the value, or else a slope.
            steps = bernstein.basis(order - 1, weights) @ bernstein.selections(order)
            values.append(np.einsum("pc,cpk->pk", weights, steps))
            slopes.append(np.einsum("c,cpk->pk", patch.gradients @ [-span[1], span[0]], steps))
        smooth = self._smooth and seam.patches not in self._creases
        return [(values[0], values[1]), (slopes[0], slopes[1])][: 1 + smooth]

    @cached_property
    def space(self) -> Floats:
        """(k, f) an orthonormal basis of the factors that keep every join."""
        count, blocks = len(self.firsts), []
        for seam in self.seams:
            one, other = map(np.concatenate, zip(*self.conditions(seam), strict=True))
            rows = np.zeros((len(one), count))
            rows[:, self.numbers[seam.patches[0]]] += one
            rows[:, self.numbers[seam.patches[1]]] -= other
            blocks.append(_row_space(rows, 1e-11 * np.abs(one).max()))
        bound = np.concatenate([np.zeros((0, count)), *blocks])
        if not len(bound):
            return np.eye(count)
        # Round a corner some conditions repeat others, so the rank must be measured.
        _, sizes, axes = np.linalg.svd(np.asarray(np.linalg.qr(bound, mode="r")))
        return axes[int((sizes > 1e-9).sum()) :].T

    @cached_property
    def free(self) -> Mask:
        """(k,) control points that together fix the rest, taken from the earlier patches."""
        count, freedoms = self.space.shape
        if count == freedoms:
            return np.ones(count, bool)
        free, axes, found = np.zeros(count, bool), np.zeros((freedoms, freedoms)), 0
        # A point that the earlier ones almost fix would swing the others wildly, so it waits.
        for least in (0.05, 1e-3, 1e-7):
            for point in np.flatnonzero(~free) if found < freedoms else ():
                rest = self.space[point] - axes[:found] @ self.space[point] @ axes[:found]
                if found < freedoms and (size := (rest @ rest) ** 0.5) > least:
                    axes[found], free[point], found = rest / size, True, found + 1
        return free

    @cached_property
    def followers(self) -> Floats:
        """(k, f) takes the free control points' factors to all of them."""
        matrix = scipy.linalg.solve(self.space[self.free].T, self.space.T).T
        matrix[np.abs(matrix) < 1e-13] = 0
        matrix[self.free] = np.eye(matrix.shape[1])
        return matrix

    def _refuse_overlaps(self) -> None:
        if len(self.triangles) < 2:
            return
        import shapely

        shapes = shapely.buffer(shapely.polygons(self.triangles), -10 * self.tolerance)
        for a, b in shapely.STRtree(shapes).query(shapes, "intersects").T:
            if a < b:
                common = shapely.get_coordinates(shapely.intersection(shapes[a], shapes[b]))
                raise InputError(
                    f"Patches {a} and {b} overlap near "
                    f"{place(self._plane.spatial(common.mean(axis=0)).round(3))}. Move a corner."
                )


def _row_space(rows: Floats, least: float) -> Floats:
    _, sizes, axes = np.linalg.svd(rows, full_matrices=False)
    return axes[sizes > least]
