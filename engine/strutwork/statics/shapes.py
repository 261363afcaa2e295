"""Regions at their points' present positions: Booleans of lines and circles, and nearest points."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from itertools import combinations, pairwise
from math import atan2, cos, dist, hypot, sin, sqrt, tau
from typing import Any, NamedTuple, TypeAlias

from .area import Ring, area
from .places import MOUNTS, PLACES
from .regions import Region

XY: TypeAlias = tuple[float, float]

#: The sides of a curve. Below is a line's right and a circle's inside.
BELOW, ON, ABOVE = 1, 2, 4
#: Lines at a smaller angle, in radians, do not meet.
PARALLEL = 1e-7
#: An open boundary is left by this many tolerances.
NUDGE = 1_000
#: A third line through a fixed point closes a diagram, and may miss by this many tolerances.
CLOSING = 50


class Curve(NamedTuple):
    """Some `sides` of a line through (x, y) with unit normal (u, v), or of a circle of radius u."""

    sides: int
    is_circle: bool
    x: float
    y: float
    u: float
    v: float = 0.0

    def height(self, x: float, y: float) -> float:
        """The signed distance of a point."""
        if self.is_circle:
            return hypot(x - self.x, y - self.y) - self.u
        return (x - self.x) * self.u + (y - self.y) * self.v

    def normal(self, x: float, y: float) -> XY:
        if not self.is_circle:
            return self.u, self.v
        away = hypot(x - self.x, y - self.y)
        return ((x - self.x) / away, (y - self.y) / away) if away else (1.0, 0.0)

    def foot(self, x: float, y: float) -> XY:
        """The nearest point of the curve."""
        u, v = self.normal(x, y)
        if self.is_circle:
            return self.x + self.u * u, self.y + self.u * v
        return self.at(self.parameter(x, y))

    def parameter(self, x: float, y: float) -> float:
        """The distance along a line, or the angle round a circle."""
        if self.is_circle:
            return atan2(y - self.y, x - self.x) % tau
        return (x - self.x) * self.v - (y - self.y) * self.u

    def at(self, t: float) -> XY:
        if self.is_circle:
            return self.x + self.u * cos(t), self.y + self.u * sin(t)
        return self.x + t * self.v, self.y - t * self.u


class Group(NamedTuple):
    """The intersection of `parts` if `every`, else their union."""

    every: bool
    parts: tuple[Shape, ...]


#: True is the whole plane and False is nothing.
Shape: TypeAlias = bool | Curve | Group


def group(every: bool, parts: Iterable[Shape]) -> Shape:
    """A Boolean, without its constant and repeated parts."""
    kept: dict[Shape, None] = {}
    for part in parts:
        if isinstance(part, bool):
            if part != every:
                return part
        elif isinstance(part, Group) and part.every == every:
            kept.update(dict.fromkeys(part.parts))
        else:
            kept[part] = None
    return Group(every, tuple(kept)) if len(kept) > 1 else next(iter(kept), every)


def inverse(shape: Shape) -> Shape:
    if isinstance(shape, bool):
        return not shape
    if isinstance(shape, Curve):
        return shape._replace(sides=7 - shape.sides)
    return Group(not shape.every, tuple(map(inverse, shape.parts)))


def line(sides: int, through: XY, start: XY, end: XY, tolerance: float) -> Shape:
    """With no direction, every point is on the line."""
    dx, dy = end[0] - start[0], end[1] - start[1]
    length = hypot(dx, dy)
    if length <= tolerance:
        return bool(sides & ON)
    return Curve(sides, False, through[0], through[1], -dy / length, dx / length)


_LINES = {"half-plane": ON | ABOVE, "straightedge": ON}
_CIRCLES = {"disc-inside": ON | BELOW, "disc-outside": ON | ABOVE, "compass": ON}


def evaluate(region: Region, xy: Mapping[str, XY], tolerance: Callable[[str], float]) -> Shape:
    """The region's shape. `tolerance` gives that of a point's diagram."""
    kind, names = region.kind, region.points
    if region.parts:
        parts = [evaluate(part, xy, tolerance) for part in region.parts]
        return inverse(parts[0]) if kind == "not" else group(kind == "intersection", parts)
    first = xy[names[0]]
    if kind in _LINES:
        return line(_LINES[kind], first, xy[names[1]], xy[names[2]], tolerance(names[1]))
    if kind in _CIRCLES:
        radius = dist(xy[names[1]], xy[names[2]])
        if kind == "disc-outside" and radius <= tolerance(names[1]):
            return True
        return Curve(_CIRCLES[kind], True, *first, radius)
    if kind in PLACES:
        found = place(region, xy)
        return found is not None and Curve(ON, True, *found, 0.0)
    if kind == "unit-compass":
        return Curve(ON, True, *first, 1.0)
    if kind in MOUNTS:
        return True
    if kind == "polygon":
        return _polygon(tuple(xy[name] for name in names))
    if kind == "sight":
        return _sight(first, tuple(xy[name] for name in names[1:]), tolerance(names[0]))
    if kind in ("within", "beyond"):
        radius = dist(xy[names[2]], xy[names[3]])
        if kind == "within":
            return _band(ON | BELOW, first, xy[names[1]], radius, tolerance(names[0]))
        return inverse(_band(BELOW, first, xy[names[1]], radius, tolerance(names[0])))
    if kind == "ahead":
        (x, y), (u, v) = xy[names[1]], xy[names[2]]
        return line(ON | ABOVE, first, (0.0, 0.0), (v - y, x - u), tolerance(names[1]))
    if kind == "nearer":
        (x, y), (u, v) = first, xy[names[1]]
        middle = (x + u) / 2, (y + v) / 2
        return line(ON | ABOVE, middle, (0.0, 0.0), (y - v, u - x), tolerance(names[0]))
    if kind == "facing":
        (x, y), length = xy[names[1]], dist(first, xy[names[1]])
        if length <= NUDGE * tolerance(names[0]):
            return False
        return Curve(ON | ABOVE, False, *first, (x - first[0]) / length, (y - first[1]) / length)
    if kind in ("half-plane-condition", "disc-inside-condition"):
        tested = evaluate(Region(kind.removesuffix("-condition"), names[2:]), xy, tolerance)
        met = holds(tested, *xy[names[1]], tolerance(names[1]))
    else:
        pairs = zip(names[1::2], names[2::2], strict=True)
        same = [dist(xy[a], xy[b]) <= tolerance(a) for a, b in pairs]
        met = any(same) if kind == "disjunction-condition" else all(same)
    return Curve(ON if met else ABOVE, True, *first, 0.0)


def place(region: Region, xy: Mapping[str, XY]) -> XY | None:
    """Where a region that is one place lies; None if its construction is degenerate."""
    try:
        found = PLACES[region.kind](*[complex(*xy[name]) for name in region.points])
    except ZeroDivisionError:
        return None
    return found.real, found.imag


def _band(sides: int, a: XY, b: XY, radius: float, tolerance: float) -> Shape:
    """Within a distance of a segment: two discs, and the strip between them."""
    parts: list[Shape] = [Curve(sides, True, *end, radius) for end in (a, b)]
    if isinstance(axis := line(ON, a, a, b, tolerance), Curve):
        u, v = axis.u, axis.v
        strip = [
            Curve(sides, False, a[0] + s * radius * u, a[1] + s * radius * v, s * u, s * v)
            for s in (1, -1)
        ]
        ends = Curve(ON | ABOVE, False, *a, v, -u), Curve(ON | BELOW, False, *b, v, -u)
        parts.append(group(True, [*strip, *ends]))
    return group(False, parts)


def _left(a: XY, b: XY, tolerance: float = 0.0) -> Shape:
    return line(ON | ABOVE, a, a, b, tolerance)


@lru_cache(maxsize=256)
def _polygon(corners: Ring) -> Shape:
    found = area(corners)
    rings = [pairwise([*piece, piece[0]]) for piece in (found.pieces if found else ())]
    return group(False, [group(True, [_left(a, b) for a, b in ring]) for ring in rings])


@lru_cache(maxsize=256)
def _pockets(corners: Ring) -> list[tuple[int, XY, XY, Shape]]:
    """Each edge that is off the convex hull: its number, its ends, and its inner side."""
    found = area(corners)
    assert found is not None
    edges = list(pairwise([*found.corners, found.corners[0]]))
    return [(at, *edges[at], _left(*edges[at])) for at in found.pockets]


def _sight(eye: XY, corners: Ring, tolerance: float) -> Shape:
    """The polygon, less the shadow of each edge: the paper's no-crossing construction."""
    found, whole = area(corners), _polygon(corners)
    if found is None or not holds(whole, *eye, tolerance):
        return False
    parts, ring = [whole], found.corners
    for at, a, b, edge in _pockets(corners):
        if (near := dist(eye, b) <= tolerance) or dist(eye, a) <= tolerance:
            # From a corner, only the directions between its two edges lead inside.
            before, corner, after = (ring[(at + near + step) % len(ring)] for step in (-1, 0, 1))
            sides = _left(before, corner), _left(corner, after)
            parts.append(group(holds(sides[0], *after, tolerance), sides))
        elif holds(edge, *eye, tolerance):
            parts.append(group(False, [edge, _left(a, eye), _left(eye, b)]))
    return group(True, parts) if found.pockets else whole


def holds(shape: Shape, x: float, y: float, tolerance: float, closed: int = 0) -> bool:
    """Whether a point is in the shape. With `closed=ON`, open boundaries count too."""
    return _holds(shape, x, y, tolerance + 4e-15 * (abs(x) + abs(y)), closed)


def _holds(shape: Any, x: float, y: float, slack: float, closed: int) -> bool:
    """The innermost loop of every move, so it calls nothing for a curve."""
    if type(shape) is bool:
        return shape
    every, parts = shape if type(shape) is Group else (True, (shape,))
    for part in parts:
        if type(part) is Curve:
            sides, is_circle, x0, y0, u, v = part
            height = hypot(x - x0, y - y0) - u if is_circle else (x - x0) * u + (y - y0) * v
            side = ABOVE if height > slack else BELOW if height < -slack else ON
            if (side & (sides | closed) > 0) != every:
                return not every
        elif _holds(part, x, y, slack, closed) != every:
            return not every
    return every


def leaves(shape: Shape) -> Iterator[Curve]:
    if isinstance(shape, Curve):
        yield shape
    elif isinstance(shape, Group):
        for part in shape.parts:
            yield from leaves(part)


def curves(shape: Shape) -> list[Curve]:
    """The shape's lines and circles, each once."""
    return list({leaf[1:]: leaf for leaf in leaves(shape)}.values())


def crossings(a: Curve, b: Curve, tolerance: float) -> list[XY]:
    """Where two curves cross or touch."""
    if a.is_circle and not b.is_circle:
        a, b = b, a
    if not b.is_circle:
        sine = a.v * b.u - a.u * b.v
        return [a.at(-b.height(a.x, a.y) / sine)] if abs(sine) > PARALLEL else []
    if a.is_circle:
        apart = hypot(a.x - b.x, a.y - b.y)
        if apart <= tolerance:
            return []
        # Measured from the smaller circle, the half chord loses the fewest digits.
        a, b = (a, b) if a.u >= b.u else (b, a)
        u, v = (b.x - a.x) / apart, (b.y - a.y) / apart
        off = ((apart - a.u) * (apart + a.u) + b.u * b.u) / (2 * apart)
    else:
        u, v, off = a.u, a.v, a.height(b.x, b.y)
    if abs(off) > b.u + tolerance:
        return []
    half = sqrt(max((b.u - off) * (b.u + off), 0.0))
    x, y = b.x - off * u, b.y - off * v
    return [(x + half * v, y - half * u), (x - half * v, y + half * u)]


def nearest(shape: Shape, target: XY, tolerance: float) -> XY | None:
    """The shape's nearest point, just inside where its boundary is open; None if it is empty."""
    if holds(shape, *target, tolerance):
        return target
    bounds = curves(shape)
    found = [curve.foot(*target) for curve in bounds]
    for a, b in combinations(bounds, 2):
        found += crossings(a, b, tolerance)
    found.sort(key=lambda point: dist(point, target))
    for point in found:
        if holds(shape, *point, tolerance, ON):
            if holds(shape, *point, tolerance):
                return point
            for near in _around(point, bounds, tolerance):
                if holds(shape, *near, tolerance):
                    return near
    return None


def _around(point: XY, bounds: list[Curve], tolerance: float) -> Iterator[XY]:
    """A near point on each curve through `point`, and one in each sector between them."""
    x, y = point
    tolerance += 4e-15 * (abs(x) + abs(y))
    through = [curve for curve in bounds if abs(curve.height(x, y)) <= tolerance]
    normals = [curve.normal(x, y) for curve in through]
    turns = sorted((atan2(v, u) + side * tau / 4) % tau for u, v in normals for side in (1, -1))
    between = [(a + b) / 2 for a, b in zip(turns, [*turns[1:], turns[0] + tau], strict=True)]
    # The longer steps reach into the cusp between curves that touch.
    for step in (NUDGE * tolerance, 100 * NUDGE * tolerance, 10_000 * NUDGE * tolerance):
        for turn in between:
            yield x + step * cos(turn), y + step * sin(turn)
        for curve, (u, v) in zip(through, normals, strict=True):
            yield curve.foot(x + step * v, y - step * u)
            yield curve.foot(x - step * v, y + step * u)
