"""Geometry procedures and derived regions, against compass constructions and shapely."""

import math
import random

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from strutwork.statics import Region, Sketch, domain, loads, run
from strutwork.statics import procedures as p
from strutwork.statics.margins import margin
from strutwork.statics.regions import ARITY
from strutwork.statics.shapes import holds

SEEDED = settings(derandomize=True, deadline=None, max_examples=30)
SEEDS = st.integers(0, 10**6)


def scattered(rng, names):
    sketch = Sketch()
    for name in names:
        sketch.form_point(name, (rng.uniform(-3, 3), rng.uniform(-3, 3)))
    return sketch


def star(rng, sketch):
    turns = sorted(rng.uniform(k, k + 0.9) * math.tau / 7 for k in range(7))
    ring = [(r * math.cos(t), r * math.sin(t)) for t in turns for r in [rng.uniform(0.7, 4)]]
    ring = ring[:: rng.choice([1, -1])]
    return shapely.Polygon(ring), [sketch.form_point(f"c{k}", xy) for k, xy in enumerate(ring)]


@SEEDED
@given(SEEDS)
def test_midpoint_and_mirror_are_where_the_compass_puts_them(seed):
    rng = random.Random(seed)
    sketch = scattered(rng, "abpghmq")
    run(
        sketch,
        """(midpoint middle a b) (mirror image p a b)
        (region apex (intersection (compass a a b) (compass b a b)))
        (constrain g (intersection apex (half-plane a a b)))
        (constrain h (intersection apex (half-plane a b a)))
        (constrain m (intersection (straightedge a a b) (straightedge g g h)))
        (constrain q (intersection (compass a a p) (compass b b p) (not (position p))))""",
    )
    sketch.move("a", (rng.uniform(4, 5), 1))
    assert sketch.points["middle"] == pytest.approx(sketch.points["m"])
    assert sketch.points["image"] == pytest.approx(sketch.points["q"])


@pytest.mark.parametrize("kind", ["midpoint", "mirror", "translate", "similar", "ahead"])
def test_a_derived_region_can_be_switched_to_its_parameters(kind):
    names = "abcde"[: ARITY[kind]]
    for seed, name in enumerate(names[: 1 if kind == "mirror" else None] * 4):
        sketch = scattered(random.Random(seed), "abcdep")
        sketch.constrain("p", Region(kind, tuple(names)))
        sketch.switch(name, "p")
        sketch.move("p", (seed - 5, 7))
        assert holds(sketch.shape([Region(kind, tuple(names))]), seed - 5, 7, 1e-9)


@SEEDED
@given(SEEDS)
def test_a_point_keeps_its_distance_from_a_segment(seed):
    rng = random.Random(seed)
    sketch, relation = scattered(rng, "abp"), rng.choice(["at", "within", "beyond"])
    p.distance_from_segment(sketch, "p", "a", "b", 1.5, relation)
    segment = shapely.LineString([sketch.points[end] for end in "ab"])
    target = rng.uniform(-4, 4), rng.uniform(-4, 4)
    gap = segment.distance(shapely.Point(target)) - 1.5
    travel = {"at": abs(gap), "within": max(gap, 0), "beyond": max(-gap, 0)}[relation]
    assert math.dist(sketch.move("p", target).at, target) == pytest.approx(travel, abs=1e-9)


@SEEDED
@given(SEEDS)
def test_polygons_and_lines_of_sight_agree_with_shapely(seed):
    rng = random.Random(seed)
    sketch = scattered(rng, "ep")
    outline, corners = star(rng, sketch)
    for name in "ep":
        gap, before = outline.distance(shapely.Point(sketch.points[name])), sketch.points[name]
        p.inside(sketch, name, *corners)
        assert math.dist(before, sketch.points[name]) == pytest.approx(gap, abs=1e-9)
    eye = rng.choice(["e", "e", corners[0]])
    region, at = (
        Region("sight", (eye, *corners)),
        {n: complex(*xy) for n, xy in sketch.points.items()},
    )
    for _ in range(40):
        x, y = rng.uniform(-3, 3), rng.uniform(-3, 3)
        clear = outline.buffer(1e-9).covers(shapely.LineString([sketch.points[eye], (x, y)]))
        assert holds(sketch.shape([region]), x, y, 1e-10) == clear
        if eye == "e" and outline.exterior.distance(shapely.Point(sketch.points[eye])) > 1e-6:
            assert (margin(region, at, np.array([x + 1j * y]), 1e-10)[0] >= 0) == clear


def test_sight_is_the_papers_no_crossing_construction():
    sketch = loads(
        """(form-point p1 (0 0)) (form-point p2 (3 -1)) (form-point p3 (3 2)) (form-point p0 (1 0))
        (form-point pa (0 0)) (form-point pb (0 0)) (midpoint pm p2 p3)
        (region ends (union (position p2) (position p3)))
        (constrain pa (intersection ends (half-plane p1 p1 pm)))
        (constrain pb (intersection ends (half-plane pm pm p1)))
        (constrain p0 (union (half-plane p1 p1 pa) (half-plane pb pb p1) (half-plane pb pb pa)))
        (buildable-area yard (-9 -9) (9 -9) (9 -1) p2 p3 (9 2) (9 9) (-9 9))"""
    )
    ours = sketch.shape([Region("sight", ("p1", *sketch.regions["yard"].points))])
    for x, y in np.random.default_rng(1).uniform(-9, 9, (300, 2)).tolist():
        assert holds(ours, x, y, 1e-10) == ((x, y) in domain(sketch, "p0"))


def test_a_corner_cannot_be_dragged_until_the_outline_crosses_itself():
    sketch = loads("(buildable-area a (0 0) (4 0) (4 4) (0 4)) (form-point p (1 1))(constrain p a)")
    sketch.move("a.c3", (-3, 1))
    assert shapely.LinearRing([sketch.points[f"a.c{k}"] for k in range(1, 5)]).is_simple
