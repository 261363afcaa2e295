"""Ready mosaics: the 11 regular and semi-regular tilings, and the radial patterns of domes."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from ..arrays import Floats, Ints, offsets
from ..errors import InputError, require_positive
from ..lazy import scipy
from ..planar import cells, cross, lifted
from ..polygons import Polygons
from .mosaic import Mosaic, check_count, joined
from .projection import numbers

_R3 = math.sqrt(3)


def _lattice(length: float, between: float, first: float = 0.0) -> Floats:
    turns = np.radians([first, first + between])
    return length * np.stack([np.cos(turns), np.sin(turns)], axis=1)


def _polygon(count: int, first: float) -> Floats:
    turns = np.radians(first) + 2 * np.pi * np.arange(count) / count
    return np.stack([np.cos(turns), np.sin(turns)], axis=1) / (2 * np.sin(np.pi / count))


#: For sides of length 1: two steps that repeat the tiling, and the nodes of one repeat.
_TILINGS: dict[str, tuple[Floats, Floats]] = {
    "3.3.3.3.3.3": (_lattice(1, 60), np.zeros((1, 2))),
    "4.4.4.4": (_lattice(1, 90), np.zeros((1, 2))),
    "6.6.6": (_lattice(_R3, 60), _polygon(6, 30)[:2]),
    "3.3.3.3.6": (_lattice(math.sqrt(7), 60, math.degrees(math.atan(_R3 / 5))), _polygon(6, 0)),
    "3.3.3.4.4": (np.array([[1, 0], [0.5, 1 + _R3 / 2]]), np.array([[0.0, 0], [0, 1]])),
    "3.3.4.3.4": (_lattice(math.sqrt(2 + _R3), 90), _polygon(4, 60)),
    "3.4.6.4": (_lattice(1 + _R3, 60), _polygon(6, 30)),
    "3.6.3.6": (_lattice(2, 60), _polygon(6, 0)[:3]),
    "3.12.12": (_lattice(2 + _R3, 60), _polygon(12, 15)[::2]),
    "4.6.12": (_lattice(3 + _R3, 60), _polygon(12, 15)),
    "4.8.8": (_lattice(1 + math.sqrt(2), 90), _polygon(8, 22.5)[::2]),
}
TILINGS = tuple(_TILINGS)
RADIALS = ("ribbed", "schwedler", "lamella")


def _canonical(name: str) -> str:
    """`8.4.8` and `4,8,8` are `4.8.8`: a tiling is named by the tiles round a node."""
    words = str(name).strip().replace(",", ".").replace(" ", "").split(".")
    for ring, start in product((words, words[::-1]), range(min(len(words), 6))):
        if (turned := ".".join(ring[start:] + ring[:start])) in _TILINGS:
            return turned
    raise InputError(
        f"There is no pattern {str(name)[:40]!r}. Use one of {', '.join(TILINGS + RADIALS)}."
    )


def _turning(degrees: float) -> Floats:
    return _lattice(1, 90, degrees)


def _check_placing(pattern: Tiling | Radial) -> None:
    numbers(pattern.angle, (), "The angle must be a number")
    if pattern.origin is not None:
        origin = numbers(pattern.origin, (2,), "The origin must be two numbers")
        object.__setattr__(pattern, "origin", tuple(origin.tolist()))


@cache
def _repeat(name: str) -> tuple[Ints, Ints, Ints]:
    """One repeat's tiles: their sizes, and each corner's node and (i, j) repeat."""
    steps, nodes = _TILINGS[name]
    shifts = np.array(list(product(range(-3, 4), repeat=2)))
    points = ((shifts @ steps)[:, None] + nodes).reshape(-1, 2)
    tiles = cells(points, scipy.spatial.cKDTree(points).query_pairs(1.001, output_type="ndarray"))
    home = np.floor(tiles.centres[:, :2] @ np.linalg.inv(steps) + 0.0137)
    own = tiles.take(np.flatnonzero((home == 0).all(axis=1)))
    return own.sizes, own.corners % len(nodes), shifts[own.corners // len(nodes)]


@dataclass(frozen=True)
class Tiling:
    """One of `TILINGS` with bars `size` long, turned by `angle` degrees about `origin`.

    Without an origin it starts from the surface's first corner.
    """

    name: str
    size: float
    angle: float = 0.0
    origin: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "name", _canonical(self.name))
        require_positive("size", self.size)
        _check_placing(self)

    def covering(self, hull: Floats, origin: Floats) -> Mosaic:
        """Enough of the tiling to cover the (k, 2) points and all between them."""
        origin = origin if self.origin is None else np.array(self.origin)
        steps, nodes = (part @ _turning(self.angle) * self.size for part in _TILINGS[self.name])
        sizes, corner_nodes, corner_shifts = _repeat(self.name)
        check_count(float(np.ptp(hull, axis=0).max()) / self.size / 10)
        reach = (hull - origin) @ np.linalg.inv(steps)
        low, high = np.floor(reach.min(axis=0)) - 2, np.ceil(reach.max(axis=0)) + 2
        check_count(float(np.prod(high - low)) * len(corner_nodes) / 2)
        counts = (high - low).astype(int) + 6
        shifts = np.indices(counts).reshape(2, -1).T
        points = (((shifts + low - 3) @ steps + origin)[:, None] + nodes).reshape(-1, 2)
        inner = np.flatnonzero(((shifts >= 3) & (shifts < counts - 3)).all(axis=1))
        corners = (inner[:, None] + corner_shifts @ [counts[1], 1]) * len(nodes) + corner_nodes
        starts = offsets(np.tile(sizes, len(inner)))
        return Mosaic.of_tiles(Polygons(lifted(points), corners.ravel(), starts))


@dataclass(frozen=True)
class Radial:
    """One of `RADIALS`: evenly spaced `rings` of `sectors` nodes each, out to `radius`.

    Without a radius it is the largest that fits the outline, whose proportions it takes if that is
    an ellipse. With an `opening`, the first ring has that share of the radius, and no apex.
    """

    name: str
    rings: int = 6
    sectors: int = 16
    radius: float | None = None
    opening: float = 0.0
    angle: float = 0.0
    origin: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.name not in RADIALS:
            raise InputError(f"A radial pattern is one of {', '.join(RADIALS)}.")
        if not 0 <= self.opening < 1:
            raise InputError(f"The opening is a share of the radius, not {self.opening:g}.")
        whole = all(isinstance(count, (int, np.integer)) for count in (self.rings, self.sectors))
        if not whole or self.rings < 1 + bool(self.opening) or self.sectors < 3:
            raise InputError("A dome needs a ring or more, two with an opening, and 3 sectors.")
        check_count(3 * min(self.rings * self.sectors, 10**30))
        require_positive("radius", self.radius)
        _check_placing(self)

    def spread(self, centre: Floats, radii: Floats) -> Mosaic:
        """The pattern about `centre`, out to the (2,) `radii` along the plane's axes."""
        count, staggered = self.sectors, self.name == "lamella"
        ring, sector = np.indices((self.rings, count), np.int64)
        shares = np.linspace(self.opening or 1 / self.rings, 1, self.rings)[ring]
        turns = np.radians(self.angle) + 2 * np.pi * (sector + staggered * ring / 2) / count
        spokes = np.stack([np.cos(turns), np.sin(turns)], axis=2) * shares[..., None]
        points = centre + radii * np.vstack([np.zeros(2), spokes.reshape(-1, 2)])
        here = 1 + ring * count + sector
        after = np.roll(here, -1, axis=1)
        a, b, c, d = here[:-1], here[1:], after[1:], after[:-1]
        bays: dict[str, list[tuple[Ints, ...]]] = {
            "ribbed": [(a, b, c, d)],
            "schwedler": [(a, b, c), (a, c, d)],
            "lamella": [(a, b, d), (d, b, c)],
        }
        cap = [] if self.opening else [(0 * here[0], here[0], after[0])]
        loops = [np.stack(tips, axis=-1).reshape(-1, len(tips)) for tips in cap + bays[self.name]]
        for loop in loops:
            first, second, third = points[loop[:, :3].T]
            if (cross(second - first, third - first) <= 1e-9 * radii.prod() / ring.size).any():
                raise InputError(
                    f"With {count} sectors, {self.rings} lamella rings cross one another. "
                    "Use more sectors or fewer rings."
                )
        parts = [
            Polygons(points, loop.ravel(), np.arange(len(loop) + 1) * loop.shape[1])
            for loop in loops
        ]
        return Mosaic.of_tiles(joined(points, parts))
