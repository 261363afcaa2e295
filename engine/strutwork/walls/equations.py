"""Constraints as equations in the joints' plan positions: their residuals and gradients.

Positions are complex. So is a gradient g, for which a move dz changes the residual by Re(ḡ dz).
Every residual is a length: an angle in radians is multiplied by the sketch's typical `size`.

point           a − value                  equal-point     a − b
    distance        |b − a| − value            equal-distance  |b − a| − |d − c|
    slope           arg(b − a) − value         equal-slope     arg(b − a) − arg(d − c)
    angle           ± arg((c − b) / (a − b)) − value, opening as sketched; equal-angle likewise
    parallel        as equal-slope, to a multiple of 180°; perpendicular is 90° from that
    collinear       (b − a) · |c − a| / (c − a) − offset; with no offset, its imaginary part
    door, window    as collinear; in a curved wall, b less the axis's point at that offset
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..arrays import Floats, Ints, offsets
from .axes import Plane
from .facts import Given
from .geometry import on_arc, on_cubic

#: The kinds of fact that put their middle joint at an offset along a line or a curve.
RIDERS = "collinear", "door", "window", "on-arc", "on-cubic"
_PAIRS = frozenset({"point", "equal-point", *RIDERS})
_PERIODS = dict.fromkeys(("slope", "equal-slope", "angle", "equal-angle"), 2 * math.pi)
_PERIODS |= dict.fromkeys(("parallel", "perpendicular"), math.pi)


def rider(given: Given, number: Any, points: Any) -> complex:
    """Where a fact of one of the kinds in `RIDERS` puts its middle joint."""
    a, _, c, *controls = (complex(points[joint]) for joint in given.joints)
    if given.kind == "on-arc":
        return on_arc(a, c, number)
    if controls:
        return on_cubic(a, controls[0], controls[1], c, number)
    return a + (c - a) / (abs(c - a) or 1.0) * number


class Equations:
    """One or two rows for each of the `givens`. `owners` has each row's place among them."""

    def __init__(self, givens: Sequence[Given]) -> None:
        self.givens = givens
        self.counts = np.array([1 + (given.kind in _PAIRS) for given in givens], np.int64)
        self.owners = np.repeat(np.arange(len(givens)), self.counts)
        self.firsts = offsets(self.counts)[:-1]
        lengths, slopes, corners, places, lines, offset, valued = ([] for _ in range(7))  # type: ignore[var-annotated]
        self._curved: list[tuple[int, Given]] = []
        self._periods, self._bias = np.zeros((2, len(self.owners)))
        for row, given in zip(self.firsts.tolist(), givens, strict=True):
            kind, joints, source = given
            if kind in ("distance", "equal-distance"):
                table, width = lengths, 2
            elif kind in _PERIODS:
                table, width = (corners, 3) if kind.endswith("angle") else (slopes, 2)
                self._periods[row] = _PERIODS[kind]
                self._bias[row] = 90 * (kind == "perpendicular")
            elif kind in ("point", "equal-point"):
                table, width = places, 1
            elif kind in ("on-arc", "on-cubic"):
                self._curved.append((row, given))
                continue
            else:
                table, width = lines, 3
                offset.append(kind != "on-line")
            table.append((row, 1, *joints[:width]))
            if len(joints) > width:
                table.append((row, -1, *joints[width:]))
            elif kind != "on-line":
                valued.append((row + (table is lines), source, table is places))
        self._lengths, self._slopes = _columns(lengths, 4), _columns(slopes, 4)
        self._corners, self._lines = _columns(corners, 5), _columns(lines, 5)
        self._places, self._valued = _columns(places, 3), _columns(valued, 3)
        self._offset, self._sources = np.array(offset, bool), self._valued[1].tolist()
        self._angular = np.flatnonzero(self._periods)
        #: The row and the two joints of each segment whose direction matters.
        self.directed = np.hstack(
            [
                self._slopes[[0, 2, 3]],
                self._corners[[0, 2, 3]],
                self._corners[[0, 3, 4]],
                self._lines[[0, 2, 4]],
            ]
        )
        self.segments = np.hstack([self.directed[1:], self._lengths[2:]])

    def targets(self, numbers: Sequence[Any]) -> Floats:
        """What each row should come to, in lengths and radians."""
        (rows, _, paired), wanted = self._valued, self._bias.copy()
        given = np.array([numbers[source] for source in self._sources], complex)
        wanted[rows] = given.real
        wanted[rows[paired > 0] + 1] = given.imag[paired > 0]
        wanted[self._angular] = np.radians(wanted[self._angular] % 360)
        return wanted

    def typical(self, wanted: Floats, points: Plane) -> float:
        """A length of the kind that the constraints deal in."""
        given = wanted[self._lengths[0]]
        drawn = np.abs(points[self.segments[1]] - points[self.segments[0]])
        for lengths in (given[given > 0], drawn[drawn > 0]):
            if len(lengths):
                return float(np.median(lengths))
        return float(np.ptp(points.real) + np.ptp(points.imag) or 1.0) if len(points) else 1.0

    def senses(self, points: Plane) -> Floats:
        """Whether each angle opens anticlockwise, 1, or clockwise, −1."""
        _, _, a, b, c = self._corners
        return np.where(
            ((points[c] - points[b]) * (points[a] - points[b]).conj()).imag < 0, -1.0, 1.0
        )

    def residuals(
        self, z: Plane, wanted: Floats, numbers: Sequence[Any], senses: Floats, size: float
    ) -> Floats:
        found, count = -wanted, len(wanted)
        if self._lengths.size:
            rows, weights, a, b = self._lengths
            found += np.bincount(rows, weights * np.abs(z[b] - z[a]), count)
        if self._slopes.size:
            rows, weights, a, b = self._slopes
            found += np.bincount(rows, weights * np.angle(z[b] - z[a]), count)
        if self._corners.size:
            rows, weights, a, b, c = self._corners
            turns = np.angle((z[c] - z[b]) * (z[a] - z[b]).conj())
            found += np.bincount(rows, weights * senses * turns, count)
        if self._places.size:
            rows, weights, a = self._places
            found += np.bincount(rows, weights * z[a].real, count)
            found += np.bincount(rows + 1, weights * z[a].imag, count)
        if self._lines.size:
            rows, _, a, b, c = self._lines
            local = (z[b] - z[a]) * np.exp(-1j * np.angle(z[c] - z[a]))
            found[rows] += local.imag
            found[rows[self._offset] + 1] += local.real[self._offset]
        for row, given in self._curved:
            miss = z[given.joints[1]] - rider(given, numbers[given.source], z)
            found[row : row + 2] = miss.real, miss.imag
        periods = self._periods[self._angular]
        found[self._angular] = ((found[self._angular] + periods / 2) % periods - periods / 2) * size
        return found

    def gradients(
        self, z: Plane, numbers: Sequence[Any], senses: Floats, size: float
    ) -> tuple[Ints, Ints, Plane]:
        """The row, joint and gradient of each entry. Entries at one place add up."""
        entries: list[tuple[Any, Any, Any]] = []

        def span(a: Ints, b: Ints) -> Plane:
            return np.where(np.abs(z[b] - z[a]) > 1e-12 * size, z[b] - z[a], 1e-12 * size)

        def pull(rows: Ints, a: Ints, b: Ints, gradient: Plane) -> None:
            entries.extend([(rows, b, gradient), (rows, a, -gradient)])

        rows, weights, a, b = self._lengths
        pull(rows, a, b, weights * np.exp(1j * np.angle(z[b] - z[a])))
        if self._slopes.size:
            rows, weights, a, b = self._slopes
            pull(rows, a, b, 1j * size * weights / span(a, b).conj())
        if self._corners.size:
            rows, weights, a, b, c = self._corners
            pull(rows, b, c, 1j * size * weights * senses / span(b, c).conj())
            pull(rows, b, a, -1j * size * weights * senses / span(b, a).conj())
        rows, weights, a = self._places
        entries += [(rows, a, weights + 0j), (rows + 1, a, weights * 1j)]
        if self._lines.size:
            (rows, _, a, b, c), both = self._lines, self._offset
            along, share = np.exp(1j * np.angle(span(a, c))), (z[b] - z[a]) / span(a, c)
            pull(rows, a, b, 1j * along)
            pull(rows, a, c, -1j * along * share.real)
            pull(rows[both] + 1, a[both], b[both], along[both])
            pull(rows[both] + 1, a[both], c[both], (1j * along * share.imag)[both])
        for row, given in self._curved:
            entries.append(([row, row + 1], [given.joints[1]] * 2, [1, 1j]))
            for joint in {given.joints[0], *given.joints[2:]}:
                dx, dy = (_slope(given, numbers, z, joint, 1e-5 * size * d) for d in (1, 1j))
                gradient = [-complex(dx.real, dy.real), -complex(dx.imag, dy.imag)]
                entries.append(([row, row + 1], [joint] * 2, gradient))
        rows, joints, values = (np.concatenate(column) for column in zip(*entries, strict=True))
        return rows, joints, values


def _slope(given: Given, numbers: Sequence[Any], z: Plane, joint: int, nudge: complex) -> complex:
    near = {each: z[each] - z[given.joints[0]] for each in given.joints}
    ahead, behind = (
        rider(given, numbers[given.source], near | {joint: near[joint] + step})
        for step in (nudge, -nudge)
    )
    return (ahead - behind) / (2 * abs(nudge))


def _columns(rows: list[Any], width: int) -> Ints:
    return np.array(rows, np.int64).reshape(-1, width).T
