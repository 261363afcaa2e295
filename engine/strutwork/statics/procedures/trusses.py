"""Warren, Pratt and Howe trusses, with their Cremona diagrams."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import combinations
from math import isfinite

from ...errors import InputError
from ...progress import Steps, stepwise
from ..model import FORCE, FORM
from ..parts import Truss
from ..places import cross
from ..regions import Region, straightedge
from ..sketch import Sketch
from .assembly import join_rods, rollers, split_reactions
from .elements import (
    PointOrPosition,
    checked,
    constrained_point,
    given_point,
    polygon_at,
    where,
    whole,
)
from .load_line import load_line, set_apart, share_out, show_loads, take_loads, waiting_loads
from .supports import direction, set_support, support_at

MAX_PANELS = 200


@stepwise
def warren(
    sketch: Sketch,
    name: str,
    start: PointOrPosition,
    end: PointOrPosition,
    panels: int,
    depth: float,
    *loads: str,
    unloaded: bool = False,
) -> Steps[str]:
    """A truss of diagonals only. `depth` is to the left, looking from `start` to `end`.

    With no `loads`, it takes all that wait, or none if `unloaded`. Unless its ends have supports,
    they get a pin and a level roller.
    """
    return (yield from _build(sketch, warren, name, start, end, panels, depth, loads, unloaded))


@stepwise
def pratt(
    sketch: Sketch,
    name: str,
    start: PointOrPosition,
    end: PointOrPosition,
    panels: int,
    depth: float,
    *loads: str,
    unloaded: bool = False,
) -> Steps[str]:
    """As `warren`, with verticals, and diagonals that fall towards the middle."""
    return (yield from _build(sketch, pratt, name, start, end, panels, depth, loads, unloaded))


@stepwise
def howe(
    sketch: Sketch,
    name: str,
    start: PointOrPosition,
    end: PointOrPosition,
    panels: int,
    depth: float,
    *loads: str,
    unloaded: bool = False,
) -> Steps[str]:
    """As `warren`, with verticals, and diagonals that rise towards the middle."""
    return (yield from _build(sketch, howe, name, start, end, panels, depth, loads, unloaded))


def layout(kind: str, panels: int) -> tuple[dict[str, tuple[float, int]], list[tuple[str, ...]]]:
    """The nodes round the outline, each with its share of the span and level; the triangles."""
    low = ["a", *(f"l{k}" for k in range(1, panels)), "b"]
    if kind == "warren":
        top = {f"u{k}": ((k - 0.5) / panels, 1) for k in range(1, panels + 1)}
        strip = [each for pair in zip(low, top, strict=False) for each in pair] + ["b"]
        triangles = [tuple(strip[at : at + 3]) for at in range(len(strip) - 2)]
    else:
        top = {f"u{k}": (k / panels, 1) for k in range(1, panels)}
        triangles = [("a", "u1", low[1])]
        for k in range(1, panels - 1):
            falls = (kind == "pratt") == (2 * k + 1 <= panels)
            near, far = (f"u{k}", low[k]), (f"u{k + 1}", low[k + 1])
            triangles += [(*near, far[falls]), (near[not falls], *far)]
        triangles.append((low[-2], f"u{panels - 1}", "b"))
    return {
        "a": (0, 0),
        **top,
        **{low[k]: (k / panels, 0) for k in range(panels, 0, -1)},
    }, triangles


def _build(
    sketch: Sketch,
    function: Callable[..., str],
    name: str,
    start: PointOrPosition,
    end: PointOrPosition,
    panels: int,
    depth: float,
    loads: Sequence[str],
    unloaded: bool,
) -> Steps[str]:
    if loads and unloaded:
        raise InputError("An unloaded truss cannot be given loads. Leave out one or the other.")
    kind, loads = function.__name__, loads or waiting_loads(sketch)
    flags, loads = (["unloaded"], ()) if loads and unloaded else ([], loads)
    panels = whole(panels, "number of panels", 1 if kind == "warren" else 2, MAX_PANELS)
    arguments = name, checked(start), checked(end), panels, float(depth), *loads
    with sketch.step(function, *arguments, part=name, flags=flags):
        sketch.claim(name)
        some = yield from take_loads(sketch, name, loads)
        a, b = given_point(sketch, start, name, "a"), given_point(sketch, end, name, "b")
        span = where(sketch, b) - where(sketch, a)
        if sketch.coincide(a, b) or not (isfinite(depth) and abs(depth) > 1e-6 * abs(span)):
            raise InputError("A truss needs two supports that are apart, and a depth.")
        places, triangles = layout(kind, panels)
        nodes = {label: {"a": a, "b": b}.get(label, f"{name}.{label}") for label in places}
        for label, (share, level) in places.items():
            if label not in ("a", "b"):
                near = where(sketch, a) + span * complex(share, level * depth / abs(span))
                constrained_point(sketch, FORM, nodes[label], Region("riding", (a, b)), near=near)
        line = yield from load_line(sketch, name, [f"-{label}" for label in nodes], loads)
        part = Truss(
            load_points=tuple(nodes.values()),
            load_line=tuple(line),
            loads=tuple(f"{name}.load-{label}" for label in nodes),
            end=list(nodes).index("b"),
            reactions=(f"{name}.reaction-a", f"{name}.reaction-b"),
        )
        loaded = yield from share_out(sketch, part, some)
        yield from sketch.settling(line)
        sketch.set_part(name, part)
        yield from _assemble(sketch, name, part, list(nodes), triangles)
        yield from show_loads(sketch, part, loaded)
        yield from set_apart(sketch, name, loads)
    return name


def _split(sketch: Sketch, name: str, part: Truss) -> str:
    """The head of the reaction at b, from moments about a. On two pins it is free to slide.

    (b - a) × R + Σ (xᵢ - a) × Fᵢ = 0 holds it on a line along the span, for the loads Fᵢ at xᵢ. A
    roller gives the second line.
    """
    at_b, line = part.end, part.load_line
    a, b, last = part.load_points[0], part.load_points[at_b], line[at_b + 1]
    for end, other in ((a, b), (b, a)):
        if not support_at(sketch, end):
            is_roller = support_at(sketch, other) and not direction(sketch, other)
            set_support(sketch, end, (0.0, 1.0) if is_roller else None)
    for at, node in enumerate(part.load_points):
        region = Region("balance", (last, line[at], line[at + 1], node, a, b))
        last = constrained_point(sketch, FORCE, f"{name}.moment{at}", region, hidden=True)
    ways, lines = rollers(sketch, a, b), [straightedge(last, a, b)]
    if ways[0]:
        shifted = Region("translate", (line[0], line[-1], line[at_b + 1]))
        lines.append(
            straightedge(
                constrained_point(sketch, FORCE, f"{name}.shift", shifted, hidden=True), *ways[0]
            )
        )
    elif ways[1]:
        lines.append(straightedge(line[at_b + 1], *ways[1]))
    # Without thrust, both reactions are parallel to the sum of the loads.
    span, total = (
        where(sketch, b) - where(sketch, a),
        where(sketch, line[-1]) - where(sketch, line[0]),
    )
    near = where(sketch, line[at_b + 1])
    if abs(cross(span, total)) > 1e-6 * abs(span * total):
        near += total * cross(span, where(sketch, last) - near) / cross(span, total)
    return split_reactions(sketch, name, *lines, near=near)


def _assemble(
    sketch: Sketch,
    name: str,
    part: Truss,
    labels: Sequence[str],
    triangles: Sequence[Sequence[str]],
) -> Steps[None]:
    """A force point for each space of Bow's notation, then the polygons and the rods."""
    at_b, line, count = part.end, part.load_line, len(labels)
    outer = [*line[1 : at_b + 1], _split(sketch, name, part)]
    for at in range(at_b + 1, count):
        region = Region("translate", (outer[at_b], line[at_b + 1], line[at + 1]))
        outer.append(
            constrained_point(sketch, FORCE, f"{name}.s-{labels[at]}", region, hidden=True)
        )
    # The spaces on the two sides of each rod, in the order in which they are found.
    spaces: dict[frozenset[int], list[str]] = defaultdict(list)
    for at, space in enumerate(outer):
        spaces[frozenset((at, (at + 1) % count))].append(space)
    for number, triangle in enumerate(triangles, 1):
        sides = [frozenset(pair) for pair in combinations(map(labels.index, triangle), 2)]
        lines = [
            straightedge(spaces[side][0], *(part.load_points[at] for at in sorted(side)))
            for side in sides
            if side in spaces
        ]
        point = constrained_point(sketch, FORCE, f"{name}.s{number}", *lines)
        for side in sides:
            spaces[side].append(point)
        yield "drawing the force diagram"
    rods = {side: f"{name}.{'-'.join(labels[at] for at in sorted(side))}" for side in spaces}
    for at, node in enumerate(part.load_points):
        legs = [(part.loads[at], line[at + 1] if at <= at_b else outer[at])]
        legs += [(part.reactions[1], outer[at])] * (at == at_b)
        for side in sorted((s for s in spaces if at in s), key=lambda s: (sum(s) - 2 * at) % count):
            beyond = next(space for space in spaces[side] if space != legs[-1][1])
            legs.append((f"{rods[side]}.{'ab'[at == max(side)]}", beyond))
        legs += [(part.reactions[0], line[0])] * (at == 0)
        polygon_at(sketch, node, legs)
        yield f"node {at + 1:,} of {count:,}"
    yield from join_rods(
        sketch, name, part, [(rod, f"{rod}.a", f"{rod}.b") for rod in rods.values()]
    )
