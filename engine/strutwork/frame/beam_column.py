"""Members as elastic beam-columns that may move and turn any distance.

A member's natural deformations q are its stretch e, its twist, and the slope of each end to its
chord: s₁ and s₂ along its y, and the same along its z. Its natural forces Q do work on them: the
axial force N, the torque, and four end moments. In each plane, with a = (s₁ − s₂)/2 for the arc,
b = (s₁ + s₂)/2 for the S-curve, and a load w per length, the energy of bending is

    W = (EI/L)·(2u·cot u·a² + 2c₃·b²) − wL²·a/(2c₃) − w²L⁵/(96·EI·c₃·c₅),

where x = u² = −N·L²/(4EI) and cₖ = k − x/cₖ₊₂ are the terms of Lambert's continued fraction for the
tangent. This is exact for any axial force, so no member needs dividing. The end moments are ∂W/∂s,
and bending shortens the chord: N·L/EA = e + ∂W/∂N.

The nodes reach a member through 9 coordinates: the move of its second node less that of its first,
and the turn of each node. A frame of bars has the first three only, and only the stretch.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Floats, Mask, dot, norm

#: x at which a member buckles between still nodes, with neither, one or both of its ends free.
POLES = np.array([np.pi**2, 4.493409457909064**2 / 4, np.pi**2 / 4])
_EYE = np.eye(3)


def cross(a: Floats, b: Floats) -> Floats:
    """`np.cross` along the last axis, without its overhead."""
    return a[..., [1, 2, 0]] * b[..., [2, 0, 1]] - a[..., [2, 0, 1]] * b[..., [1, 2, 0]]


def _outer(a: Floats, b: Floats) -> Floats:
    return np.einsum("...i,...j->...ij", a, b)


def skew(vectors: Floats) -> Floats:
    """(..., 3, 3) matrices that take the cross product with each vector."""
    return (vectors @ _SKEW).reshape(*vectors.shape, 3)


_SKEW = np.cross(_EYE[:, None], _EYE[None]).transpose(0, 2, 1).reshape(3, 9)


@dataclass(frozen=True, eq=False)
class Bending:
    """W's derivatives in each plane of each member, once its released ends have turned freely.

    `slopes`, `moments` and `coupling`, the moments' derivatives by N, are (m, 2 planes, 2 ends).
    `stiffness` is (m, 2, 2, 2). `bowing` is ∂W/∂N, and `softening` is −∂²W/∂N²; both are (m,).
    """

    slopes: Floats
    moments: Floats
    stiffness: Floats
    coupling: Floats
    bowing: Floats
    softening: Floats


class Members:
    """The members' stiffnesses. `flexural`, (m, 2), is EI for moves along their y and their z.

    `released`, (m, 2 planes, 2 ends), are the free ends. A bar has no stiffness here but `axial`.
    """

    def __init__(
        self, lengths: Floats, axial: Floats, torsional: Floats, flexural: Floats, released: Mask
    ) -> None:
        self.lengths, self.flexural = lengths, flexural
        self.springs, self.torsion = axial / lengths, torsional / lengths
        counts = released[..., 0].astype(np.int8) + released[..., 1]
        self.beams: Mask = counts[:, 0] + counts[:, 1] < 4
        beams = self.beams[:, None]
        self._rigidity = beams * flexural / lengths[:, None]
        #: (m, 2) x for each unit of compression.
        self.slenderness = beams * lengths[:, None] ** 2 / (4 * flexural)
        self.poles = POLES.take(counts)
        self._hinged = np.nonzero(beams & (counts > 0))
        self._hinges = released[self._hinged]

    def bend(self, forces: Floats | None, slopes: Floats, loads: Floats) -> Bending:
        """Under (m,) axial `forces`, or None for first order, and (m, 2) `loads` across."""
        rate, rigidity = -self.slenderness, self._rigidity
        x = np.zeros(()) if forces is None else rate * forces[:, None]
        (c3, d3, e3), (c5, d5, e5) = _fraction(x)
        # 1/c₃ and its derivatives by x; then likewise the arc's and the S-curve's stiffness.
        f = 1 / c3
        df = -d3 * f * f
        ef = (2 * d3 * d3 * f - e3) * f * f
        arc, darc, earc = 2 - 2 * x * f, -2 * (f + x * df), -2 * (2 * df + x * ef)
        load = loads * (self.beams * self.lengths**2 / 4)[:, None]

        def end_moments(arc: Floats, curve: Floats, fixed: Floats, slopes: Floats) -> Floats:
            first, second = slopes[..., 0], slopes[..., 1]
            even = rigidity * arc * (first - second) / 2 - load * fixed
            odd = rigidity * curve * (first + second)
            return np.stack([odd + even, odd - even], axis=-1)

        near, far = rigidity * (c3 + arc / 2), rigidity * (c3 - arc / 2)
        stiffness = np.stack([near, far, far, near], axis=-1).reshape(*near.shape, 2, 2)
        hinged = self._hinged
        if len(self._hinges):
            give = _flexibility(near[hinged], far[hinged], self._hinges)
            slopes = slopes.copy()
            slopes[hinged] *= ~self._hinges
            held = end_moments(arc, c3, f, slopes)[hinged]
            slopes[hinged] -= np.einsum("kij,kj->ki", give, held)
        moments = end_moments(arc, c3, f, slopes)
        coupling = rate[..., None] * end_moments(darc, d3, df, slopes)
        a, b = (slopes[..., 0] - slopes[..., 1]) / 2, (slopes[..., 0] + slopes[..., 1]) / 2
        g = 1 / c5
        dg, eg = -d5 * g * g, (2 * d5 * d5 * g - e5) * g * g
        own = load * load * self.lengths[:, None] / (6 * self.flexural)
        first = rigidity * (darc * a * a + 2 * d3 * b * b) - 2 * load * a * df
        first -= own * (df * g + f * dg)
        second = rigidity * (earc * a * a + 2 * e3 * b * b) - 2 * load * a * ef
        second -= own * (ef * g + 2 * df * dg + f * eg)
        softening = -rate * rate * second
        if len(self._hinges):
            kept, turned = ~self._hinges, np.einsum("kij,kj->ki", give, coupling[hinged])
            softening[hinged] += dot(turned, coupling[hinged])
            own_stiffness = stiffness[hinged]
            coupling[hinged] -= np.einsum("kij,kj->ki", own_stiffness, turned)
            own_stiffness -= own_stiffness @ give @ own_stiffness
            stiffness[hinged] = own_stiffness * kept[:, None] * kept[:, :, None]
            coupling[hinged] *= kept
            moments[hinged] *= kept
        bowing = rate * first
        return Bending(
            slopes,
            moments,
            stiffness,
            coupling,
            bowing[:, 0] + bowing[:, 1],
            softening[:, 0] + softening[:, 1],
        )

    def natural_stiffness(self, bending: Bending, springs: Floats) -> Floats:
        """(m, 6, 6) ∂Q/∂q, for these (m,) axial `springs` and with the axial force kept."""
        matrix = np.zeros((len(springs), 6, 6))
        matrix[:, 0, 0], matrix[:, 1, 1] = springs, self.torsion
        matrix[:, 2:4, 2:4], matrix[:, 4:, 4:] = bending.stiffness[:, 0], bending.stiffness[:, 1]
        return matrix

    def diagrams(self, natural: Floats, loads: Floats, slopes: Floats | None = None) -> Floats:
        """(m, 2, 4) the bending moment in each plane, as a cubic in t from −1 to 1.

        It is positive where it curves the member as a load along that axis would. With the
        `slopes` it is second order, and then exact only at the ends and in the middle.
        """
        first: Floats = np.zeros(loads.shape)
        second = first
        if natural.shape[1] > 1:
            first, second = natural[:, 2::2], -natural[:, 3::2]
        mean, tilt = (first + second) / 2, (second - first) / 2
        bulge, wave = loads * self.lengths[:, None] ** 2 / 8, np.zeros(mean.shape)
        if slopes is not None:
            x = -self.slenderness * natural[:, :1]
            half = np.clip(np.sqrt(np.abs(x)) / 2, 1e-9, 300)
            ratio = np.where(x > 0, np.tan(half), np.tanh(half)) / half
            arc = (slopes[..., 0] - slopes[..., 1]) / 2
            bulge = (bulge + self._rigidity * x * arc) * ratio
            wave = tilt * 4 / 3 * (1 / np.where(x > 0, np.cos(half), np.cosh(half)) - 1)
        return np.stack([mean + bulge, tilt + wave, -bulge, -wave], axis=-1)


def _fraction(x: Floats) -> tuple[tuple[Floats, ...], tuple[Floats, ...]]:
    """c₃ and c₅, each with its first and second derivative."""
    largest = float(np.abs(x).max())
    depth = min(3 + int(2 * largest**0.3), 14)
    c: Floats = np.full(x.shape, 2.0 * depth + 5)
    d: Floats = np.zeros(())
    e = d
    for k in range(2 * depth + 3, 1, -2):
        before, over = (c, d, e), 1 / c
        share = x * over
        slope = (share * d - 1) * over
        c, d, e = k - share, slope, (share * e - 2 * d * slope) * over
    return (c, d, e), before


def _flexibility(near: Floats, far: Floats, released: Mask) -> Floats:
    """(k, 2, 2) the inverse of the released ends' stiffness, and zero for the other ends."""
    far = far * (released[:, 0] & released[:, 1])
    rows = near * released[:, 0], -far, -far, near * released[:, 1]
    return (np.stack(rows, axis=1) / (near * near - far * far)[:, None]).reshape(-1, 2, 2)


class Pose:
    """The members' chords, (m, 3) `spans`, and the y and z at their ends: (m, 2 axes, 2 ends, 3).

    A slope's sine is −axis · the chord's direction. The twist is (z₁·y₂ − y₁·z₂)/2. Bars have no
    `axes`.
    """

    def __init__(self, spans: Floats, axes: Floats | None) -> None:
        self.lengths, self.axes = norm(spans), axes
        self.ways = spans / self.lengths[:, None]
        if axes is not None:
            self._sines = np.clip(-np.einsum("mpei,mi->mpe", axes, self.ways), -0.99, 0.99)
            self.slopes, self._secants = np.arcsin(self._sines), 1 / np.sqrt(1 - self._sines**2)
            self.twists = (
                dot(axes[:, 1, 0], axes[:, 0, 1]) - dot(axes[:, 0, 0], axes[:, 1, 1])
            ) / 2

    @cached_property
    def jacobian(self) -> Floats:
        """(m, 6, 9), or for bars (m, 1, 3): how the natural deformations follow the nodes."""
        axes, ways = self.axes, self.ways
        if axes is None:
            return ways[:, None]
        rows, along = np.zeros((len(ways), 6, 9)), ways[:, None, None]
        rows[:, 0, :3] = ways
        spin = (cross(axes[:, 1, 0], axes[:, 0, 1]) - cross(axes[:, 0, 0], axes[:, 1, 1])) / 2
        rows[:, 1, 3:6], rows[:, 1, 6:] = spin, -spin
        across = (axes + self._sines[..., None] * along).reshape(-1, 4, 3)
        rows[:, 2:, :3] = across / -self.lengths[:, None, None]
        turns = (axes.reshape(-1, 4, 3) @ skew(-ways)).reshape(axes.shape)
        rows[:, 2::2, 3:6], rows[:, 3::2, 6:] = turns[:, :, 0], turns[:, :, 1]
        rows[:, 2:] *= self._secants.reshape(-1, 4, 1)
        return rows

    def geometric(self, forces: Floats) -> Floats:
        """(m, 9, 9) or (m, 3, 3): the natural `forces` times the second derivatives of q.

        The slopes' own part, moment × tan(slope) on the diagonal of ∂Q/∂q, is left to the caller.
        """
        axes, ways, lengths = self.axes, self.ways, self.lengths[:, None, None]
        across = _EYE - _outer(ways, ways)
        if axes is None:
            return forces[:, :, None] / lengths * across
        # The end moments' work is v₁ · direction + v₂ · direction.
        v = -np.einsum("mpe,mpei->mei", forces[:, 2:].reshape(-1, 2, 2) * self._secants, axes)
        along = np.einsum("mei,mi->me", v, ways)
        total = along[:, 0] + along[:, 1]
        sway = _outer(v[:, 0] + v[:, 1] - total[:, None] * ways, ways)
        matrix = np.empty((len(ways), 9, 9))
        matrix[:, :3, :3] = (forces[:, 0] - total / self.lengths)[:, None, None] / lengths * across
        matrix[:, :3, :3] -= (sway + sway.transpose(0, 2, 1)) / lengths**2
        twist = _outer(axes[:, 1, 0], axes[:, 0, 1]) - _outer(axes[:, 0, 0], axes[:, 1, 1])
        twist *= forces[:, 1, None, None] / 2
        trace = forces[:, 1] * self.twists
        mixed = skew(v).reshape(-1, 6, 3) @ (across / lengths)
        matrix[:, 3:, :3], matrix[:, :3, 3:] = mixed, mixed.transpose(0, 2, 1)
        for end, at in enumerate((slice(3, 6), slice(6, 9))):
            own = _outer(v[:, end], ways) + twist
            shift = (along[:, end] + trace)[:, None, None] * _EYE
            matrix[:, at, at] = (own + own.transpose(0, 2, 1)) / 2 - shift
        between = trace[:, None, None] * _EYE - twist
        matrix[:, 6:, 3:6], matrix[:, 3:6, 6:] = between, between.transpose(0, 2, 1)
        return matrix


def turned(rotations: Floats, turns: Floats) -> Floats:
    """(n, 3, 3) `rotations` followed by (n, 3) `turns`, by Rodrigues's formula."""
    angles, matrices = norm(turns)[:, None, None], skew(turns)
    step = np.sinc(angles / np.pi) * matrices
    step += np.sinc(angles / (2 * np.pi)) ** 2 / 2 * (matrices @ matrices)
    return rotations + step @ rotations


def peaks(diagrams: Floats, exactly: bool = False) -> Floats:
    """(..., 3) the largest bending moment along each member: in each plane, and of both together.

    The `diagrams` are (..., 2, 4). Unless found `exactly`, a peak may be missed by under 1 %.
    """
    places = np.linspace(-1, 1, 17)
    powers = places ** np.arange(4)[:, None]
    planes = np.moveaxis(diagrams, -2, 0).reshape(2, -1, 4)
    squares = np.square(powers.T @ planes.transpose(0, 2, 1))
    both = squares[0] + squares[1]
    found = np.stack([*squares.max(axis=1), both.max(axis=0)], axis=1)
    if exactly:
        at = places[both.argmax(axis=0)]
        c0, c1, c2, c3 = planes.transpose(2, 0, 1)
        for _ in range(5):
            value = c0 + at * (c1 + at * (c2 + at * c3))
            slope, curve = c1 + at * (2 * c2 + 3 * at * c3), 2 * c2 + 6 * at * c3
            found[:, 2] = np.maximum(found[:, 2], (value * value).sum(axis=0))
            second = (slope * slope + value * curve).sum(axis=0)
            at = np.clip(
                at - (value * slope).sum(axis=0) / np.where(second < 0, second, np.inf), -1, 1
            )
    return np.sqrt(found).reshape(*diagrams.shape[:-2], 3)
