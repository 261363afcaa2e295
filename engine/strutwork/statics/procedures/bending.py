"""Bending moments: a thrust line's force times its distance from a member's axis."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ..model import Model
from ..parts import Bending, Funicular
from ..places import cross
from ..shapes import XY
from ..sketch import Sketch
from .elements import PointOrPosition, checked, given_point, part_of, rods_of, where


@dataclass(frozen=True, eq=False)
class Moments:
    """(k, 2, 2) `stretches` of an axis, and the (k, 2) `values` at their ends, linear between.

    A positive moment stretches the right side, looking along the axis: it sags a beam that runs
    from left to right.
    """

    stretches: Floats
    values: Floats

    @property
    def peak(self) -> float:
        """The moment of greatest size, with its sign."""
        return float(self.values.flat[np.abs(self.values).argmax()])

    def offsets(self, scale: float) -> Floats:
        """(k, 2, 2) the diagram's outline, on the stretched side, `scale` lengths to a moment."""
        spans = self.stretches[:, 1] - self.stretches[:, 0]
        right = spans[:, ::-1] * [1, -1] / np.maximum(np.hypot(*spans.T), 1e-300)[:, None]
        return self.stretches + scale * self.values[..., None] * right[:, None]


def bending(sketch: Sketch, name: str, axis: Sequence[PointOrPosition], *thrust: str) -> str:
    """The moments along a polyline that carries a thrust line: a funicular, a chain of rods, or
    one loose force. New points of the axis are `name.p1` and so on."""
    with sketch.step(bending, name, tuple(map(checked, axis)), *thrust, part=name):
        sketch.claim(name)
        points = [given_point(sketch, each, name, f"p{at}") for at, each in enumerate(axis, 1)]
        if not 2 <= len(points) <= 2_000 or any(
            sketch.coincide(*pair) for pair in pairwise(points)
        ):
            raise InputError("An axis has from 2 to 2,000 points, each apart from the last.")
        if len(thrust) == 1 and thrust[0] in sketch.forces:
            chain = list(thrust)
        else:
            rods = [rod for each in thrust for rod in _thrust_line(sketch, each)]
            chain = _chain(sketch, list(dict.fromkeys(rods)), points[0])
        sketch.set_part(name, Bending(tuple(points), tuple(chain)))
    return name


def _thrust_line(model: Model, name: str) -> list[str]:
    """A rod, or those of a funicular but for its posts, ties and brackets."""
    rods, part = rods_of(model, [name]), model.parts.get(name)
    if isinstance(part, Funicular):
        return [rod for rod in part.thrust_line if rod in model.rods]
    return rods


def _chain(model: Model, rods: list[str], start: str) -> list[str]:
    """Each rod's force on its far node, along the rods from the end that is nearer to `start`."""
    ends = {rod: [model.forces[force].at for force in model.rods[rod]] for rod in rods}
    degrees = Counter(node for pair in ends.values() for node in pair)
    tips, chain = [node for node, degree in degrees.items() if degree == 1], []
    if len(tips) == 2 and max(degrees.values()) <= 2:
        node = min(tips, key=lambda tip: abs(where(model, tip) - where(model, start)))
        while rod := next((each for each, pair in ends.items() if node in pair), ""):
            far = int(ends[rod][0] == node)
            chain.append(model.rods[rod][far])
            node = ends.pop(rod)[far]
    if ends or not chain:
        raise InputError("A thrust line is a funicular, rods that run end to end, or one force.")
    return chain


def moments(model: Model, name: str, points: Mapping[str, XY] | None = None) -> Moments:
    """A bending diagram as the sketch stands, or with its points at other places.

    At a point x of the axis, M = (x - n) × f, for the force f of the rod that governs there and a
    node n of that rod.
    """
    part, xy = part_of(model, name, Bending, "bending diagram"), points or model.points
    axis = np.array([complex(*xy[point]) for point in part.axis])
    rows = np.array([[complex(*xy[p]) for p in model.forces[f].points] for f in part.forces])
    nodes, forces, spans = rows[:, 0], rows[:, 3] - rows[:, 2], np.diff(axis)
    # One rod takes over from the last where the axis cuts the line of action of their difference.
    kinks, offsets = np.diff(forces)[:, None], nodes[:-1, None] - axis[:-1]
    with np.errstate(all="ignore"):
        cuts, feet = (
            cross(offsets, kinks) / cross(spans, kinks),
            np.nan_to_num((offsets / spans).real),
        )
        hits = (cuts > -1e-9) & (cuts < 1 + 1e-9) & (abs(kinks) > model.tolerances["force"])
        outside = (abs(cuts) < 1e6).all(axis=1) & ~hits.any(axis=1)
    shares = np.clip(np.where(hits | outside[:, None], cuts, feet), 0, 1)
    away = np.where(hits | ~hits.any(axis=1)[:, None], abs(offsets - shares * spans), np.inf)
    span = away.argmin(axis=1)
    changes = np.maximum.accumulate(span + shares[np.arange(len(span)), span])
    breaks = np.unique(np.concatenate([changes, np.arange(len(axis))]))
    ends = np.interp(np.column_stack([breaks[:-1], breaks[1:]]), np.arange(len(axis)), axis)
    rod = np.searchsorted(changes, (breaks[:-1] + breaks[1:]) / 2)[:, None]
    return Moments(np.stack([ends.real, ends.imag], axis=-1), cross(ends - nodes[rod], forces[rod]))
