"""Lines and circular arcs in plan, as one kind of thing. Plan points are complex numbers."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from ...arrays import Floats, Ints, offsets, runs
from ...errors import InputError
from ...lazy import scipy
from ..axes import Plane, coordinates

#: The most pairs of neighbouring places that one search may find.
MAX_NEIGHBOURS = 20_000_000


class Stroke(NamedTuple):
    """A line or an arc through `middle`, where it runs in the unit direction `along`.

    `bend` is its curvature, positive to the left. A station is a length along it from its middle,
    from −`half` to `half`, and goes on past its ends. An offset is a distance to its left.
    """

    middle: complex
    along: complex
    bend: float
    half: float

    @classmethod
    def between(cls, start: complex, end: complex, bulge: float = 0.0) -> Stroke:
        """`bulge` is the tangent of a quarter of its angle, positive anticlockwise."""
        chord = end - start
        length = abs(chord)
        along = chord / length if length else 1 + 0j
        if abs(bulge) < 1e-9 or not length:
            return cls((start + end) / 2, along, 0.0, length / 2)
        turn = 2 * math.atan(bulge)
        bend = 2 * math.sin(turn) / length
        return cls((start + end) / 2 - 0.5j * bulge * chord, along, bend, turn / bend)

    @classmethod
    def through(cls, start: complex, via: complex, end: complex, flat: float = 0.0) -> Stroke:
        """The arc through three points, or a line if it would rise by no more than `flat`."""
        bulge = math.tan(cmath.phase((end - via) * (via - start).conjugate()) / 2)
        return cls.between(start, end, bulge if abs(bulge * (end - start)) > 2 * flat else 0.0)

    @property
    def length(self) -> float:
        return 2 * self.half

    @property
    def start(self) -> complex:
        return self.at(-self.half)

    @property
    def end(self) -> complex:
        return self.at(self.half)

    @property
    def bulge(self) -> float:
        return math.tan(self.bend * self.half / 2)

    @property
    def centre(self) -> complex:
        """Of an arc."""
        return self.middle + 1j * self.along / self.bend

    def at(self, station: float, offset: float = 0.0) -> complex:
        if not self.bend:
            return self.middle + self.along * complex(station, offset)
        turn = cmath.rect(1, self.bend * station / 2)
        return self.middle + self.along * turn * (2 * turn.imag / self.bend + 1j * offset * turn)

    def tangent(self, station: float) -> complex:
        return self.along * cmath.rect(1, self.bend * station) if self.bend else self.along

    def local(self, point: complex, about: float = 0.0) -> complex:
        """A point as station + i offset. On a circle, the station is the one nearest to `about`."""
        relative = (point - self.middle) / self.along
        if not self.bend:
            return relative
        size, turn = cmath.polar(1 + 1j * self.bend * relative)
        turn += math.tau * round((about * self.bend - turn) / math.tau)
        return complex(turn, 1 - size) / self.bend

    def distance(self, point: complex) -> float:
        place = self.local(point)
        return math.hypot(max(abs(place.real) - self.half, 0.0), place.imag)

    def part(self, low: float, high: float) -> Stroke:
        """From one station to another. It runs the other way if `high` is the lower."""
        middle, way = (low + high) / 2, math.copysign(1, high - low)
        return Stroke(
            self.at(middle), way * self.tangent(middle), way * self.bend, abs(high - low) / 2
        )

    def points(self, step: float = 0.1) -> list[complex]:
        """A polyline that turns by at most `step` radians at a corner."""
        count = max(math.ceil(abs(self.bend) * self.length / step), 1)
        return [self.at(self.half * (2 * at / count - 1)) for at in range(count + 1)]

    def crossings(self, other: Stroke) -> list[complex]:
        """Where the two whole lines or circles cross."""
        if not other.bend and not self.bend:
            sine = (other.along / self.along).imag
            if abs(sine) < 1e-9:
                return []
            return [other.at(-self.local(other.middle).imag / sine)]
        if not other.bend:
            return other.crossings(self)
        radius, foot = 1 / abs(other.bend), self.local(other.centre)
        if not self.bend:
            squared = radius**2 - foot.imag**2
            return [self.at(foot.real + way * squared**0.5) for way in (-1, 1) if squared > 0]
        own, apart = 1 / abs(self.bend), other.centre - self.centre
        cosine = (own**2 + abs(apart) ** 2 - radius**2) / (2 * own * abs(apart) or 1e-300)
        if not abs(cosine) < 1:
            return []
        turn = math.acos(cosine)
        return [self.centre + cmath.rect(own, cmath.phase(apart) + way * turn) for way in (-1, 1)]


def dot(point: complex) -> Stroke:
    """A stroke of no length, to search with."""
    return Stroke(point, 1, 0.0, 0.0)


def total_length(strokes: Sequence[Stroke]) -> float:
    return 2 * sum(stroke.half for stroke in strokes)


def columns(strokes: Sequence[Stroke]) -> tuple[Plane, Plane, Floats, Floats]:
    """The four fields of the strokes, as arrays."""
    middle, along, bend, half = (
        np.fromiter(chain.from_iterable(strokes), complex, 4 * len(strokes)).reshape(-1, 4).T
    )
    return middle, along, bend.real, half.real


def samples(strokes: Sequence[Stroke], step: float) -> tuple[Plane, Ints, Floats]:
    """The middles of equal parts no longer than `step`: each point, its stroke and its station."""
    middle, along, bend, half = columns(strokes)
    counts = np.maximum(np.ceil(2 * half / step), 1).astype(np.int64)
    part, owner = runs(np.zeros(len(counts), np.int64), counts)
    station = half[owner] * ((2 * part + 1) / counts[owner] - 1)
    turn = bend[owner] * station / 2
    chord = station * np.sinc(turn / np.pi) * np.exp(1j * turn)
    return middle[owner] + along[owner] * chord, owner, station


def near_pairs(
    some: Sequence[Stroke] | Plane, others: Sequence[Stroke], reach: float
) -> tuple[Ints, Ints]:
    """Indices of every two strokes that come within `reach`, and of some that are further apart.

    `some` may be an array of points.
    """
    if not len(some) or not others:
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    lengths = total_length(others) + (0 if isinstance(some, np.ndarray) else total_length(some))
    mean = lengths / (len(some) + len(others))
    step = max(reach, min(mean / 2, 0.6), mean / 200, 1e-9)
    first, mine = (
        (some, np.arange(len(some))) if isinstance(some, np.ndarray) else samples(some, step)[:2]
    )
    second, theirs = (first, mine) if some is others else samples(others, step)[:2]
    trees = [
        scipy.spatial.cKDTree(coordinates(each), balanced_tree=False) for each in (first, second)
    ]
    large = len(first) * len(second) > MAX_NEIGHBOURS
    if large and _estimate(first, trees[1], reach + step) > MAX_NEIGHBOURS:
        raise InputError(
            "the lines lie too densely to be a floor plan. Check the unit, or read fewer layers."
        )
    found = trees[0].sparse_distance_matrix(trees[1], reach + step, output_type="ndarray")
    keys = mine[found["i"]].astype(np.int64) * len(others) + theirs[found["j"]]
    return np.divmod(np.unique(keys), len(others))


def _estimate(points: Plane, tree: object, reach: float) -> float:
    """About how many neighbours the points have, from a thousand of them."""
    few = coordinates(points[:: len(points) // 1000 + 1])
    counts = scipy.spatial.cKDTree.query_ball_point(tree, few, reach, return_length=True)
    return float(counts.mean()) * len(points)


def listed(first: Ints, second: Ints, count: int) -> list[list[int]]:
    """For each of `count` items, the `second`s of the pairs, in order, in which it is `first`."""
    items = second.tolist()
    return [items[a:b] for a, b in pairwise(offsets(np.bincount(first, minlength=count)).tolist())]


def neighbours(some: Sequence[Stroke], others: Sequence[Stroke], reach: float) -> list[list[int]]:
    """For each of `some`, the `others` that may come within `reach`."""
    return listed(*near_pairs(some, others, reach), len(some))


def parallel_pairs(strokes: Sequence[Stroke], reach: float) -> tuple[Ints, Ints]:
    """`near_pairs` among the strokes, without straight ones that are askew or further apart."""
    a, b = near_pairs(strokes, strokes, reach)
    middle, along, bend, half = columns(strokes)
    sine, place = np.abs((along[b] / along[a]).imag), (middle[b] - middle[a]) / along[a]
    beside = (sine < 0.35) & (np.abs(place.imag) <= reach + sine * half[b])
    kept = (a != b) & (beside | (bend[a] != 0) | (bend[b] != 0))
    return a[kept], b[kept]
