"""Works out, in lines and circles, where a parent leaves room for its child.

A child's domain is split into terms without unions. In each, some constraints follow the parent
and the others form a fixed shape. The parent's region is bounded by the places where the two
last touch, and those are at the fixed shape's corners or along its edges.

For constraints C that the parent p carries along, and the fixed shape S, the child has a place when
(p + C) ∩ S ≠ ∅, that is, for p in the Minkowski sum S + (-C).
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from math import dist, prod

from ..errors import InputError
from .model import Model
from .outline import Piece, boundary, corners, walls, within
from .places import MOUNTS
from .regions import OUTLINED, Region, intersection
from .shapes import (
    ABOVE,
    BELOW,
    ON,
    PARALLEL,
    XY,
    Curve,
    Group,
    Shape,
    crossings,
    curves,
    group,
    holds,
    leaves,
    nearest,
)

#: Past these sizes a domain is left to numeric propagation.
MAX_TERMS, MAX_CURVES = 32, 64
#: An unbounded shape is followed this many diagram widths out.
_FAR = 1e4
_TRANSLATES = ("half-plane", "straightedge", "disc-inside", "disc-outside", "compass")


class _NoPatternError(Exception):
    """The region cannot be written in lines and circles by the patterns here."""


def always_has_room(model: Model, point: str) -> bool:
    """Whether no parent's move can empty the point's own bounds, but for isolated degeneracies."""
    bounds, force = (
        [each for each in model.bounds[point] if each.kind not in MOUNTS],
        model.aimed(point),
    )
    # A side point's bounds start with its force's two constraints, or three for a rod.
    if len(bounds) == (0 if force is None else 3 if force.rod else 2):
        return True
    kinds = [("not " + each.parts[0].kind) if each.kind == "not" else each.kind for each in bounds]
    if len(bounds) == 1 and not bounds[0].parts and bounds[0].kind not in OUTLINED:
        return True
    if kinds == ["straightedge"] * 2:
        lines = curves(model.shape(bounds))
        return len(lines) == 2 and bool(crossings(lines[0], lines[1], 0.0))
    # The paper's first pattern: such an intersection always reaches to infinity.
    others = [kind for kind in kinds if kind not in ("disc-outside", "not disc-inside")]
    return others in ([], ["half-plane"], ["not half-plane"], ["straightedge"])


def room_for(model: Model, child: str, limit: Shape, parent: str) -> Shape | None:
    """Where `parent` leaves `child` a place within its bounds and `limit`; None if not known."""
    following = [each for each in model.bounds[child] if parent in each.parameters]
    still = model.shape(each for each in model.bounds[child] if parent not in each.parameters)
    try:
        terms = intersection(*following).disjunctive()
    except InputError:
        return None
    if len(terms) > MAX_TERMS:
        return None
    try:
        room = group(
            False,
            [_term(model, child, parent, term, group(True, [still, limit])) for term in terms],
        )
    except _NoPatternError:
        return None
    return room if len(curves(room)) <= MAX_CURVES else None


def _term(model: Model, child: str, parent: str, term: Sequence[Region], still: Shape) -> Shape:
    moving = [each for each in term if parent in each.parameters]
    still = group(True, [still, model.shape(each for each in term if each not in moving)])
    if len(curves(still)) > MAX_CURVES:
        raise _NoPatternError
    site = _Site(model, child)
    if not moving:
        return site.has_points(still)
    simple = [each.parts[0] if each.parts else each for each in moving]
    if not all(
        each.points[0] == parent
        and parent not in each.points[1:]
        and each.kind in (*_TRANSLATES, "position", "unit-compass")
        for each in simple
    ):
        if len(moving) > 1:
            raise _NoPatternError
        return _turning(model, child, parent, moving[0], still, site)

    # The parent carries these constraints along. Seen from the child, it is in their mirror image.
    carried = model.shape(moving, {**model.points, parent: (0.0, 0.0)})
    if isinstance(carried, bool):
        return carried and site.has_points(still)
    mirrored = [c if c.is_circle else c._replace(u=-c.u, v=-c.v) for c in leaves(carried)]
    if mirrored == [Curve(ON, True, 0.0, 0.0, 0.0)]:
        return still
    if len(mirrored) == 1 and mirrored[0].sides not in (ON, ABOVE | BELOW):
        return site.sum(still, mirrored[0])
    halves = [half for curve in mirrored for half in _halves(curve)]
    if len(mirrored) > 1 and not all(map(_is_convex, halves)):
        raise _NoPatternError
    options = []
    for fixed in _convex_terms(still):
        # By Helly's theorem convex sets meet if every three do. Three with one carried constraint
        # are settled by the first sums, and three with one fixed constraint by the second.
        parts = [site.sum(group(True, fixed), half) for half in halves]
        if len(mirrored) > 1:
            body, origin = group(True, halves), _Site(model, child, (0.0, 0.0))
            parts += [origin.has_points(body), *(origin.sum(body, curve) for curve in fixed)]
        options.append(group(True, parts))
    return group(False, options)


def _halves(curve: Curve) -> list[Curve]:
    if curve.sides == ABOVE | BELOW:
        raise _NoPatternError
    if curve.sides != ON:
        return [curve]
    if curve.is_circle and not curve.u:
        return [curve._replace(sides=ON | BELOW)]
    return [curve._replace(sides=ON | ABOVE), curve._replace(sides=ON | BELOW)]


def _is_convex(curve: Curve) -> bool:
    return not (curve.is_circle and curve.sides & ABOVE)


def _convex_terms(shape: Shape) -> list[list[Curve]]:
    """Intersections of half-planes and discs, whose union is the shape."""
    if isinstance(shape, bool):
        return [[]] if shape else []
    if isinstance(shape, Curve):
        if not all(map(_is_convex, _halves(shape))):
            raise _NoPatternError
        return [_halves(shape)]
    forms = [_convex_terms(part) for part in shape.parts]
    if (prod if shape.every else sum)(len(form) for form in forms) > MAX_TERMS:
        raise _NoPatternError
    if shape.every:
        return [[curve for term in terms for curve in term] for terms in product(*forms)]
    return [term for form in forms for term in form]


def _turning(
    model: Model, child: str, parent: str, region: Region, still: Shape, site: _Site
) -> Shape:
    """For a parent that sets a radius or a direction: the symmetric region at each extreme."""
    simple = region.parts[0] if region.parts else region
    mirror = region.symmetric(child, parent)
    if mirror is None or simple.points.count(parent) > 1 or simple.kind not in _TRANSLATES:
        raise _NoPatternError
    if simple.kind in ("compass", "straightedge") and region.parts:
        raise _NoPatternError
    if isinstance(still, bool):
        return still
    pivot = model.points[simple.points[0]]

    def at(regions: Region, point: XY) -> Shape:
        xy = {name: model.points[name] for name in regions.parameters}
        return model.shape([regions], {**xy, child: point})

    def either(regions: Region, shape: Shape) -> Shape:
        found, pieces = site.features(shape)
        extremes = [pivot]
        for curve in (piece.curve for piece in pieces):
            x, y = curve.foot(*pivot)
            extremes.append((x, y))
            if curve.is_circle:
                middle = (curve.x + pivot[0]) / 2, (curve.y + pivot[1]) / 2
                thales = Curve(ON, True, *middle, dist(middle, pivot))
                extremes += [(2 * curve.x - x, 2 * curve.y - y), *crossings(curve, thales, 0.0)]
        found += [point for point in extremes if holds(shape, *point, site.tolerance, ON)]
        if not found:
            return False
        if regions.kind == "half-plane" or simple.kind == "half-plane":
            return group(False, [at(regions, point) for point in found])
        found.sort(key=lambda point: dist(point, pivot))
        farthest = at(regions, found[-1])
        unbounded = dist(found[-1], site.centre) > site.reach / 2
        if unbounded and isinstance(farthest, Curve) and farthest.sides & BELOW:
            return True
        return group(False, [at(regions, found[0]), farthest])

    if simple.kind not in ("compass", "straightedge"):
        return either(mirror, still)
    a, b, c = mirror.points
    pair = (
        (Region("disc-inside", (a, b, c)), Region("disc-outside", (a, b, c)))
        if simple.kind == "compass"
        else (Region("half-plane", (a, b, c)), Region("half-plane", (a, c, b)))
    )
    terms = [group(True, fixed) for fixed in _convex_terms(still)]
    return group(False, [group(True, [either(half, term) for half in pair]) for term in terms])


class _Site:
    """The part of the plane in which shapes are examined."""

    def __init__(self, model: Model, point: str, centre: XY | None = None) -> None:
        self.tolerance = model.tolerance(point)
        x, y = self.centre = centre or model.points[point]
        far = self.reach = _FAR * model.size(model.diagram[point])
        self.window = x - far, y - far, x + far, y + far

    def has_points(self, shape: Shape) -> bool:
        return nearest(shape, self.centre, self.tolerance) is not None

    def features(self, shape: Shape) -> tuple[list[XY], list[Piece]]:
        """The corners of the shape's closure, cut off by the window, and its edges."""
        bounds = curves(shape)
        found = corners(bounds + walls(self.window), self.tolerance)
        found += [curve.foot(*self.centre) for curve in bounds]
        kept = [
            point
            for point in dict.fromkeys(found)
            if within(self.window, point, self.reach / 100)
            and holds(shape, *point, self.tolerance, ON)
        ]
        return kept, boundary(shape, self.window, self.tolerance)

    def sum(self, shape: Shape, side: Curve) -> Shape:
        """Every point of `shape` plus every point on one side of a curve."""
        if isinstance(shape, bool):
            return shape
        found, pieces = self.features(shape)
        if not found:
            return False
        if not all(leaf.sides & ON for leaf in leaves(shape)):
            side = side._replace(sides=side.sides & ~ON)

        near = [point for point in found if dist(point, self.centre) < self.reach / 2]
        if not side.is_circle:
            sign = 1 if side.sides & ABOVE else -1
            u, v = sign * side.u, sign * side.v
            tips = [(c.x - c.u * u, c.y - c.u * v) for c in curves(shape) if c.is_circle]
            near += [tip for tip in tips if holds(shape, *tip, self.tolerance, ON)]
            lowest = min(near or found, key=lambda p: p[0] * u + p[1] * v)
            beyond = min((x - lowest[0]) * u + (y - lowest[1]) * v for x, y in found)
            return beyond < -PARALLEL * self.reach or _shifted(
                side._replace(x=lowest[0], y=lowest[1]), side
            )
        inside = bool(side.sides & BELOW)
        if not inside and len(near) < len(found):
            return True
        parts: list[Shape] = [side._replace(x=x, y=y) for x, y in near]
        parts += [_swept(piece, side, inside) for piece in pieces]
        return _shifted(group(False, [*parts, inside and shape]), side)


def _shifted(shape: Shape, by: Curve) -> Shape:
    if isinstance(shape, Group):
        return Group(shape.every, tuple(_shifted(part, by) for part in shape.parts))
    return shape if isinstance(shape, bool) else shape._replace(x=shape.x + by.x, y=shape.y + by.y)


def _swept(piece: Piece, disc: Curve, inside: bool) -> Shape:
    """The points whose nearest (or farthest) point of an edge is within (or beyond) a radius."""
    curve, edge = piece.curve, disc.sides & ON
    if not curve.is_circle:
        if not inside:
            return False
        x, y, u, v, r = curve.x, curve.y, curve.u, curve.v, disc.u
        return group(
            True,
            [
                Curve(edge | BELOW, False, x + r * u, y + r * v, u, v),
                Curve(edge | ABOVE, False, x - r * u, y - r * v, u, v),
                Curve(ON | ABOVE, False, *curve.at(piece.start), v, -u),
                Curve(ON | BELOW, False, *curve.at(piece.end), v, -u),
            ],
        )
    # An arc is at most a quarter turn, so two half-planes make its sector, or the opposite one.
    (u0, v0), (u1, v1) = (curve.normal(*curve.at(t)) for t in (piece.start, piece.end))
    sides = ON | (ABOVE if inside else BELOW)
    parts: list[Shape] = [
        Curve(sides, False, curve.x, curve.y, -v0, u0),
        Curve(sides, False, curve.x, curve.y, v1, -u1),
    ]
    hole = curve.u - disc.u if inside else disc.u - curve.u
    if hole > 0:
        parts.append(curve._replace(sides=edge | ABOVE, u=hole))
    if inside:
        parts.append(curve._replace(sides=edge | BELOW, u=curve.u + disc.u))
    return group(True, parts)
