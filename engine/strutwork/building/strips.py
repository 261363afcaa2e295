"""Takes the loads on a wall down to its foot, strip by strip and round its openings.

A load spreads at 30° to the vertical, until it meets its neighbour's or the wall's end. What comes
down on an opening goes to its two jambs, as from a beam, and spreads again in the piers. Each strip
stands alone across the wall: at a depth z its thrust is e = (N·d + H·z + M)/N from the middle.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from ..arrays import Floats, Ints, Mask, dot
from ..frame.beam_column import cross
from ..frame.sections import GRAVITY
from ..planar import lifted
from .cases import MASONRY, WINDS, Cases
from .parts import Buttress, Masonry
from .plan import Wall

#: The columns of `Descent.actions`. The forces are downwards, outwards and along the wall. The
#: moments tip it outwards and along itself. `CARRIED` is the part of `DOWN` that is not its own.
DOWN, OUT, TIPPING, ALONG, ROCKING, CARRIED = range(6)
_STRIP, _MOST_STRIPS, _LEVELS, _COURSE = 0.5, 120, 12, 0.1
_EVEN = frozenset(np.linspace(0, 1, _LEVELS + 1).tolist())
_SPREAD = float(np.tan(np.radians(30)))
#: The share of the wind's pressure that an outer wall feels, on either face.
_EXPOSURE = 0.8


@dataclass(frozen=True, eq=False)
class Load:
    """What one part puts on a wall: (k, c, 6) `forces` and moments, by case, at (k, 3) `points`.

    They are at the (k,) `stations`, and each is on a bearing's pad if `on_pads`.
    """

    source: str
    stations: Floats
    points: Floats
    forces: Floats
    on_pads: bool = False


@dataclass(frozen=True, eq=False)
class Setting:
    """A wall with all that decides whether it stands.

    `side` is +1 if its outside is on its left, and else −1. It is at least so `thick`.
    """

    wall: Wall
    loads: Sequence[Load]
    cases: Cases
    masonry: Masonry
    side: float
    wind: float = 0.0
    buttress: Buttress | None = None
    thick: float = 0.0


class Descent:
    """A wall in s strips between the stations in `edges`, with (k, s) `levels` from top to foot.

    `actions`, (k, s, c, 6), is what passes each level of each strip in each case. `foot`,
    (s, c, 6), is the force and the moment that each strip puts on its one of the (s, 3) `feet`.
    """

    def __init__(self, setting: Setting) -> None:
        self.setting, wall = setting, setting.wall
        self.buttresses = _buttress_stations(wall, setting.buttress)
        self.bays = _bays(wall, setting.buttress, self.buttresses)
        self.edges = _edges(wall, self.bays)
        starts, ends = self.edges[:-1], self.edges[1:]
        self.stations, self.widths = (ends + starts) / 2, ends - starts
        self.places, self.ways = wall.centres(self.stations)
        self.normals = setting.side * self.ways[:, ::-1] * [-1, 1]
        self.thicknesses = np.maximum(wall.thicknesses(self.stations), setting.thick)
        self.bases, self.tops = wall.levels(self.stations)
        self.feet = np.column_stack([self.places, self.bases])
        first, last, bottom, top = wall.openings.T[..., None]
        self._cut = (first < self.stations) & (self.stations < last)
        self.pierced: Mask = self._cut.any(axis=0)
        self._sills = np.where(self._cut, bottom, np.inf).min(axis=0, initial=np.inf)
        self.heads = np.where(self._cut, top, -np.inf).max(axis=0, initial=-np.inf)
        highest = float(self.tops.max())
        height, depths = highest - float(self.bases.min()), [_COURSE, setting.masonry.anchor]
        for _, _, sill, head in wall.openings.tolist():
            depths += [highest - (head - 1e-6), highest - (sill + 1e-6)]
        shares = sorted(_EVEN | {min(max(depth / height, 0.0), 1.0) for depth in depths})
        self.levels = self.tops - np.array(shares)[:, None] * (self.tops - self.bases)
        above, staying = self._loads()
        under = (self.levels <= self.heads).argmax(axis=0)
        #: (s, c) what comes down on the head of each strip's opening, which is at its `heads`.
        self.on_heads: Floats = above[under, np.arange(len(under)), :, DOWN]
        total = self._round_openings(above)
        if staying is not None:
            total += staying
        self.actions, levels = total[..., :6], self.levels[..., None]
        self.actions[..., TIPPING] -= self.actions[..., OUT] * levels
        self.actions[..., ROCKING] -= self.actions[..., ALONG] * levels
        self.foot = total[-1, ..., 6:].copy()
        self.foot[..., 3:] -= cross((self.feet - self.feet[0])[:, None], self.foot[..., :3])

    @cached_property
    def piers(self) -> Ints:
        """(p, 2) the first strip of each stretch with no opening, and the one after its last."""
        return _stretches(~self.pierced)

    @cached_property
    def gaps(self) -> Ints:
        """(g, 2) the same for each stretch that has an opening."""
        return _stretches(self.pierced)

    @property
    def buttressed(self) -> Ints:
        """The strip at each buttress."""
        return np.searchsorted(self.edges, self.buttresses).astype(np.int64) - 1

    def _both(self, points: Floats, forces: Floats, places: Floats, ways: Floats) -> Floats:
        """(..., c, 12): the six actions, with moments about level 0; then about the first foot."""
        normals = (self.setting.side * ways[..., ::-1] * [-1, 1])[..., None, :]
        ways, found = ways[..., None, :], np.zeros((*forces.shape[:-1], 12))
        aside, z = dot((points[..., :2] - places)[..., None, :], normals), points[..., None, 2]
        down, turning = -forces[..., 2], forces[..., [4, 3]] * [1, -1]
        found[..., DOWN] = down
        found[..., OUT], found[..., ALONG] = (dot(forces[..., :2], v) for v in (normals, ways))
        found[..., TIPPING] = down * aside + found[..., OUT] * z + dot(turning, normals)
        found[..., ROCKING] = found[..., ALONG] * z + dot(turning, ways)
        found[..., 6:] = forces
        found[..., 9:] += cross((points - self.feet[0])[..., None, :], forces[..., :3])
        return found

    def _own(self, levels: Floats) -> Floats:
        """(k, s, c, 12) the weight of each strip above the (k, s) levels, and the wind on it."""
        setting, names = self.setting, self.setting.cases.names
        heights = np.maximum(self.tops - levels, 0)
        solid = heights.copy()
        for cut, (_, _, bottom, top) in zip(self._cut, setting.wall.openings, strict=True):
            solid -= cut * np.maximum(top - np.maximum(bottom, levels), 0)
        found = np.zeros((*levels.shape, len(names), 12))
        (x, y, _), own = (self.feet - self.feet[0]).T, found[..., names.index(MASONRY), :]
        weights = self._density * self.thicknesses * self.widths * np.maximum(solid, 0)
        own[..., DOWN], own[..., 8] = weights, -weights
        own[..., 9], own[..., 10] = -y * weights, x * weights
        if setting.wind:
            pushes = _EXPOSURE * setting.wind * self.normals @ np.array([*WINDS.values()]).T
            forces, points = np.zeros((*levels.shape, len(WINDS), 6)), np.zeros((*levels.shape, 3))
            areas = (self.widths * heights)[..., None]
            forces[..., :2] = (areas * pushes)[..., None] * self.normals[:, None]
            points[..., :2], points[..., 2] = self.places, self.tops - heights / 2
            winds = [names.index(name) for name in WINDS]
            found[:, :, winds] = self._both(points, forces, self.places, self.ways)
        return found

    @property
    def _density(self) -> float:
        return self.setting.masonry.density * GRAVITY / 1000

    def _loads(self) -> tuple[Floats, Floats | None]:
        """(k, s, c, 12) what an opening in a strip would turn aside, and what else stays in it."""
        setting, wall, levels = self.setting, self.setting.wall, self.levels
        above, staying = self._own(levels), None
        if self.pierced.any():
            staying = above
            above = self._own(np.maximum(levels, np.where(self.pierced, self._sills, -np.inf)))
            staying -= above
        if (buttress := setting.buttress) is not None:
            staying = np.zeros(above.shape) if staying is None else staying
            at, forces = self.buttressed, np.zeros((*above.shape[:3], 6))[:, self.buttressed]
            weights = self._density * buttress.depth * buttress.width * (self.tops - levels)[:, at]
            forces[..., setting.cases.names.index(MASONRY), 2] = -weights
            places, ways = wall.centres(self.buttresses)
            reach = setting.side * (self.thicknesses[at, None] + buttress.depth) / 2
            points = lifted(places + reach * ways[:, ::-1] * [-1, 1])
            np.add.at(
                staying.swapaxes(0, 1), at, self._both(points, forces, places, ways).swapaxes(0, 1)
            )
        for load in setting.loads:
            pad, depths = setting.masonry.pad / 2, (self.tops - levels).mean(axis=1)
            stations = load.stations.clip(0, wall.length)
            each = self._both(load.points, load.forces, *wall.centres(stations))
            each[..., CARRIED] = each[..., DOWN]
            distinct = np.array(sorted(set((rounded := stations.round(6)).tolist())))
            which = distinct.searchsorted(rounded)
            bounds = np.concatenate([[0], (distinct[1:] + distinct[:-1]) / 2, [wall.length]])
            reach = (pad if load.on_pads else _STRIP) + _SPREAD * depths[:, None]
            lows = np.maximum(stations - reach, bounds[which])
            shares = self._shares(lows, np.minimum(stations + reach, bounds[which + 1]))
            above += (shares.swapaxes(1, 2) @ each.reshape(len(each), -1)).reshape(above.shape)
        return above, staying

    def _shares(self, lows: Floats, highs: Floats) -> Floats:
        """(..., s) each strip's share of what is spread evenly between two stations."""
        reached = (self.edges - lows[..., None]) / np.maximum(highs - lows, 1e-9)[..., None]
        reached = np.minimum(np.maximum(reached, 0), 1)
        return reached[..., 1:] - reached[..., :-1]

    def _round_openings(self, above: Floats) -> Floats:
        """Moves what is `above` each opening, in place, to the piers beside it."""
        if not (self.pierced.any() and len(self.piers)):
            return above
        edges, flat = self.edges, above.reshape(*self.levels.shape, -1)
        # From each jamb, the far end of its pier.
        far = {
            end: edges[pier[1 - at]] for pier in self.piers.tolist() for at, end in enumerate(pier)
        }
        for first, last in self.gaps.tolist():
            gap, jambs = slice(first, last), [end for end in (first, last) if end in far]
            drops = self.heads[gap].max() - self.levels[:, gap].mean(axis=1)
            reach = (self.setting.masonry.pad + _SPREAD * np.maximum(drops, 0))[:, None]
            near = edges[jambs]
            ends = near + np.minimum(np.maximum([far[end] for end in jambs] - near, -reach), reach)
            shares = self._shares(np.minimum(near, ends), np.maximum(near, ends))
            onwards = (self.stations[gap] - edges[first]) / (edges[last] - edges[first])
            parts = np.array([1 - onwards, onwards] if len(jambs) == 2 else [np.ones(last - first)])
            moved = flat[:, gap] * (drops > 0)[:, None, None]
            flat[:, gap] -= moved
            flat += shares.swapaxes(1, 2) @ (parts @ moved)
        return above


def _stretches(mask: Mask) -> Ints:
    padded = np.concatenate([[False], mask, [False]])
    return (padded[1:] != padded[:-1]).nonzero()[0].reshape(-1, 2)


def _buttress_stations(wall: Wall, buttress: Buttress | None) -> Floats:
    """At even steps from end to end, but not before an opening."""
    if buttress is None or wall.length < buttress.width:
        return np.zeros(0)
    half, count = buttress.width / 2, int(np.ceil(wall.length / buttress.spacing - 1e-6))
    found = np.clip(np.linspace(0, wall.length, count + 1), half, wall.length - half)
    found = found[np.diff(found, prepend=-np.inf) >= buttress.width]
    first, last = wall.openings.T[:2, :, None]
    return found[~((first < found + half - 1e-6) & (found - half + 1e-6 < last)).any(axis=0)]


def _bays(wall: Wall, buttress: Buttress | None, stations: Floats) -> Floats:
    """The stations at which one buttress's share of the wall ends, and the next one's starts."""
    if buttress is None:
        return stations
    half = 1e-9 + buttress.width / 2
    lines = np.select(
        [stations <= half, stations >= wall.length - half], [0, wall.length], stations
    )
    return (lines[1:] + lines[:-1]) / 2


def _edges(wall: Wall, between: Floats) -> Floats:
    """The stations that bound the strips. They include the jambs, and those `between` the bays."""
    length = wall.length
    wanted = sorted({0.0, *wall.openings[:, :2].ravel().tolist(), *between.tolist()})
    stops = [b for a, b in pairwise([-1.0, *wanted]) if b - a > 1e-4 and b < length - 1e-4]
    widest, edges = max(_STRIP, length / _MOST_STRIPS), []
    for start, end in pairwise([*(stops or [0.0]), length]):
        count = max(math.ceil((end - start) / widest - 1e-6), 1)
        edges += [start + (end - start) * at / count for at in range(count)]
    return np.array([*edges, length])
