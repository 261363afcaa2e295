"""The axis of a wall in plan: straight, an arc or a cubic. Plan points are complex numbers."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arrays import Floats

Plane: TypeAlias = NDArray[np.complexfloating[Any, Any]]

#: The most that a curved wall turns, in degrees, from one flat face to the next.
FACET = 4.0
_KNOTS = np.linspace(0, 1, 129)
_NODES, _WEIGHTS = np.array([-(0.6**0.5), 0, 0.6**0.5]) / 2 + 0.5, np.array([5, 8, 5]) / 18


def coordinates(points: Plane) -> Floats:
    """(..., 2) x and y."""
    return np.stack([points.real, points.imag], axis=-1)


@dataclass(frozen=True, eq=False)
class Axis:
    """A curve over the parameter 0 to 1. A station is a length along it from its start.

    An arc's `bulge` is the tangent of a quarter of its angle, positive anticlockwise. A cubic has
    two Bézier `controls`.
    """

    start: complex
    end: complex
    bulge: float = 0.0
    controls: tuple[complex, ...] = ()

    @property
    def straight(self) -> bool:
        return not self.controls and abs(self.bulge) < 1e-9

    @property
    def sweep(self) -> float:
        """An arc's angle in radians."""
        return 4 * math.atan(self.bulge)

    @cached_property
    def length(self) -> float:
        if self.controls:
            return float(self._lengths[-1])
        chord = abs(self.end - self.start)
        return chord if self.straight else chord * self.sweep / 2 / math.sin(self.sweep / 2)

    def at(self, parameter: ArrayLike) -> Plane:
        t, chord = np.asarray(parameter, float), self.end - self.start
        if self.controls:
            p, q = (control - self.start for control in self.controls)
            return self.start + t * (3 * (1 - t) * ((1 - t) * p + t * q) + t * t * chord)
        if self.straight:
            return self.start + t * chord
        half = self.sweep / 2
        return self.start + chord * np.sin(t * half) / math.sin(half) * np.exp(1j * (t - 1) * half)

    def tangent(self, parameter: ArrayLike) -> Plane:
        """Unit vectors."""
        t = np.asarray(parameter, float)
        if self.controls:
            # A control that lies on its end leaves no speed there.
            return np.exp(1j * np.angle(self._speed(np.clip(t, 1e-9, 1 - 1e-9))))
        return np.exp(1j * (cmath.phase(self.end - self.start) + (t - 0.5) * self.sweep))

    def parameter(self, station: ArrayLike) -> Floats:
        """Where the stations are. A cubic's stop at its ends."""
        s = np.asarray(station, float)
        if not self.controls:
            return s / (self.length or 1.0)
        t = np.interp(s, self._lengths, _KNOTS)
        for _ in range(3):
            speed = np.maximum(np.abs(self._speed(t)), 1e-3 * self.length + 1e-300)
            t = np.clip(t + (s - self.station(t)) / speed, 0, 1)
        return t

    def station(self, parameter: ArrayLike) -> Floats:
        t = np.asarray(parameter, float)
        if not self.controls:
            return t * self.length
        knot = np.clip(np.searchsorted(_KNOTS, t, "right") - 1, 0, len(_KNOTS) - 1)
        return self._lengths[knot] + self._between(_KNOTS[knot], t)

    def nearest(self, point: complex) -> float:
        """The parameter of the nearest point."""
        if self.straight:
            return min(max(((point - self.start) / (self.end - self.start or 1)).real, 0), 1)
        return float(self.all_nearest(np.array([point]))[0])

    def all_nearest(self, points: Plane) -> Floats:
        """The parameter of the nearest point to each of many."""
        t, step = _KNOTS[np.abs(self.at(_KNOTS) - points[:, None]).argmin(axis=1)], _KNOTS[1]
        for _ in range(7):
            tried = np.clip(t[:, None] + step * np.linspace(-1, 1, 33), 0, 1)
            best = np.abs(self.at(tried) - points[:, None]).argmin(axis=1)
            t, step = tried[np.arange(len(t)), best], step / 16
        return t

    @cached_property
    def samples(self) -> Floats:
        """The parameters at which the faces of a wall meet."""
        if self.straight:
            return np.array([0.0, 1.0])
        if not self.controls:
            count = math.ceil(abs(math.degrees(self.sweep)) / FACET - 1e-9)
            return np.linspace(0, 1, max(count, 4) + 1)
        tangents = self.tangent(_KNOTS)
        turns = np.abs(np.degrees(np.angle(tangents[1:] / tangents[:-1])))
        need = np.concatenate([[0], np.cumsum(turns / FACET + 8 / len(turns))])
        return np.interp(np.linspace(0, need[-1], math.ceil(need[-1]) + 1), need, _KNOTS)

    def _speed(self, t: Floats) -> Plane:
        p, q = self.controls
        return 3 * (
            (1 - t) ** 2 * (p - self.start) + t * (2 * (1 - t) * (q - p) + t * (self.end - q))
        )

    def _between(self, low: Floats, high: Floats) -> Floats:
        t = np.asarray(low)[..., None] + np.asarray(high - low)[..., None] * _NODES
        return np.abs(self._speed(t)) @ _WEIGHTS * (high - low)

    @cached_property
    def _lengths(self) -> Floats:
        return np.concatenate([[0], np.cumsum(self._between(_KNOTS[:-1], _KNOTS[1:]))])


def arc(start: complex, end: complex, bulge: float = 0.0, radius: float = 0.0) -> Axis:
    """By its bulge, or the shorter arc of a signed radius: a half circle if that is too small."""
    if radius:
        bulge = math.tan(math.asin(min(max(abs(end - start) / 2 / radius, -1), 1)) / 2)
    return Axis(start, end, bulge)
