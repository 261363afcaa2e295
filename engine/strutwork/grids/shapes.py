"""Exact ready surfaces by span and rise, about the origin, and the fit of a surface to a mesh.

A fit traces each point along its ray to a place X and a factor f. Over the factors that keep the
joins, it minimizes Σ w² (λ(X) − f)² + ε Σ (second differences of the factors)². The weight w turns
a miss of the factor into a distance, and the small ε decides where there are no points.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise, product

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Floats, members_of, norm
from ..errors import InputError, require_positive
from ..planar import lifted
from ..polygons import Polygons
from . import bernstein
from .outline import Circle, Outline
from .patch import Patch
from .projection import Projection, numbers, place
from .surface import MAX_PATCHES, Surface

SHAPES = ("sphere", "ellipsoid", "paraboloid", "barrel", "cylinder", "hypar")
_UP = (0, 0, 1)


@dataclass(frozen=True, eq=False)
class Shape:
    """A surface and the outline that it is meant for. A fit has an `error`: its largest miss."""

    surface: Surface
    outline: Outline
    error: float = 0.0


def shape(
    name: str, span: float, rise: float, length: float | None = None, order: int = 3
) -> Shape:
    """One of `SHAPES`, standing on z = 0: `span` along x, `length` along y (by default the same).

    A sphere is a cap of any rise, in stereographic projection; an ellipsoid is the upper half.
    A barrel vault is parabolic, with equal bays; a cylinder is a circular one, whose ends lean
    outwards. A hypar has two corners on the ground and two at the rise.
    """
    if name not in SHAPES:
        raise InputError(f"There is no shape {str(name)[:40]!r}. Use one of {', '.join(SHAPES)}.")
    for noun, value in (("span", span), ("rise", rise), ("length", length)):
        require_positive(noun, value)
        numbers(value or 0, (), f"The {noun} must be a number")
    bernstein.check_order(order, 2)
    if name == "sphere" and length not in (None, span):
        raise InputError("A sphere has no length of its own. Use an ellipsoid.")
    half = np.array([span, length or span]) / 2
    # The centre is the point of the quadric that is opposite the crown.
    depth = rise if name == "ellipsoid" else half[0] ** 2 / rise
    crown = depth / (depth + rise)
    factors: dict[str, Callable[[Floats, Floats], Floats]] = {
        "sphere": lambda x, y: crown + (1 - crown) * (x * x + y * y),
        "ellipsoid": lambda x, y: crown + (1 - crown) * (x * x + y * y),
        "cylinder": lambda x, y: crown + (1 - crown) * x * x,
        "paraboloid": lambda x, y: rise * (1 - x * x - y * y),
        "barrel": lambda x, y: rise * (1 - x * x),
        "hypar": lambda x, y: rise * (1 + x * y) / 2,
    }
    finite = name in ("sphere", "ellipsoid", "cylinder")
    projection = Projection((0, 0, -depth)) if finite else Projection(direction=_UP)
    if name in ("sphere", "ellipsoid", "paraboloid"):
        turns = np.radians(np.arange(6) * 60)
        rim = np.stack([np.cos(turns), np.sin(turns)], axis=1) * half / np.cos(np.pi / 6)
        outline = Outline([Circle(np.zeros(2), half)])
    else:
        rim, outline = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]]) * half, Outline()
    patches = [
        Patch.from_function(
            lifted(np.array([[0, 0], a, b])),
            2,
            lambda feet: factors[name](*(feet[:, :2] / half).T),
            projection,
        ).elevated(order)
        for a, b in zip(rim, np.roll(rim, -1, axis=0), strict=True)
    ]
    return Shape(Surface(patches, smooth=True), outline)


def fit_points(surface: Surface, points: ArrayLike) -> tuple[Surface, Floats]:
    """The surface with the same patches and joins that passes nearest to (n, 3) points.

    Also gives each point's miss along its ray. Where there are no points it bends least.
    """
    given, projection = (
        numbers(points, (-1, 3), "Points must be three numbers each"),
        surface.projection,
    )
    if len(given) < 3:
        raise InputError("A fit needs three points or more.")
    places, wanted = projection.trace(surface.plane, given)
    weights: Floats = np.ones(len(given))
    if projection.finite:
        if wanted.min() <= 0:
            raise InputError(
                f"The point {place(given[wanted.argmin()])} is behind the centre. Move the centre."
            )
        weights = norm(given - projection.vector) / wanted
        weights /= weights.mean()
    owners, shares = surface.locate(places)
    table, space, order = surface.joins.numbers, surface.joins.space, surface.order
    blocks = []
    for some in members_of(owners):
        rows = np.column_stack([bernstein.basis(order, shares[some]), wanted[some]])
        small = np.asarray(np.linalg.qr(rows * weights[some, None], mode="r"))
        blocks.append(
            np.column_stack([small[:, :-1] @ space[table[owners[some[0]]]], small[:, -1]])
        )
    if order > 1:
        twice = bernstein.raised(order)[:, bernstein.raised(order - 1)]
        for a, b in ((0, 1), (1, 2), (2, 0)):
            bends = space[table[:, twice[a, a]]] - 2 * space[table[:, twice[a, b]]]
            bends = (bends + space[table[:, twice[b, b]]]).reshape(-1, space.shape[1])
            blocks.append(np.pad(1e-4 * np.sqrt(len(given) / table.size) * bends, ((0, 0), (0, 1))))
    system = np.concatenate(blocks)
    fitted = surface.with_factors(
        space @ np.linalg.lstsq(system[:, :-1], system[:, -1], rcond=None)[0]
    )
    return fitted, norm(fitted.points(places) - given)


def fit_mesh(
    mesh: Polygons, order: int = 3, divisions: int = 2, projection: Projection | None = None
) -> Shape:
    """A smooth surface near the mesh, and the mesh's footprint as its outline.

    The plane is level with the mesh's lowest point. The footprint's box is cut into `divisions`
    squared rectangles, of four patches each. The rays are vertical unless given.
    """
    import shapely

    bernstein.check_order(order, 2)
    if not 1 <= divisions**2 * 4 <= MAX_PATCHES or divisions < 1:
        raise InputError(f"A fit has from 1 to {int((MAX_PATCHES / 4) ** 0.5)} divisions.")
    if not len(mesh):
        raise InputError("The mesh to fit has no faces.")
    projection, tips = projection or Projection(direction=_UP), mesh.triangles[0]
    points = numbers(mesh.points, (-1, 3), "The mesh's points must be numbers")
    samples = points[np.unique(mesh.corners)]
    level = np.array([0, 0, samples[:, 2].min()])
    plane = Patch(level + np.eye(3) * [1, 1, 0], np.ones(3), projection).plane
    feet = np.zeros((len(points), 2))
    feet[np.unique(mesh.corners)] = projection.trace(plane, samples)[0]
    shadows = shapely.polygons(feet[tips])
    footprint = shapely.union_all(shadows[shapely.area(shadows) > 0])
    if footprint.is_empty or shapely.area(shadows).sum() > 1.01 * footprint.area:
        raise InputError(
            "The rays meet the mesh more than once, or only graze it. Fit a single open sheet, "
            "or use a centre from which all of it can be seen."
        )
    low, high = np.reshape(footprint.bounds, (2, 2))
    square = np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]])
    patches = [
        Patch(
            level + lifted(low + (np.array([[0.5, 0.5], a, b]) + cell) * (high - low) / divisions),
            np.ones(len(bernstein.powers(order))),
            projection,
        )
        for cell in product(range(divisions), repeat=2)
        for a, b in pairwise(square)
    ]
    start = Surface(patches, smooth=True)
    # A coarse mesh's vertices would leave the surface free to wander between them.
    if len(samples) < 2 * start.joins.space.shape[1]:
        steps = int(min(np.ceil(np.sqrt(8 * len(start.factors) / len(tips))) + 1, 60))
        samples = (bernstein.powers(steps) / steps @ points[tips]).reshape(-1, 3)
    surface, misses = fit_points(start, samples)
    return Shape(surface, Outline.of_region(footprint), float(misses.max()))
