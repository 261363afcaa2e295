"""Regions, nearest points, domains and their propagation."""

import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from strutwork import InputError
from strutwork.statics import (
    Region,
    Sketch,
    compass,
    disc_inside,
    disc_outside,
    domain,
    dumps,
    half_plane,
    intersection,
    loads,
    position,
    run,
    straightedge,
    union,
    unit_compass,
)
from strutwork.statics.shapes import nearest

SEEDED = settings(derandomize=True, deadline=None, max_examples=60)
SEEDS = st.integers(0, 10**6)
AREAS = half_plane, disc_inside, disc_outside


def plane(**points):
    sketch = Sketch()
    for name, at in points.items():
        sketch.form_point(name, at)
    return sketch


def scattered(rng, names):
    return plane(**{name: (rng.uniform(-3, 3), rng.uniform(-3, 3)) for name in names})


def inside(region, points, x, y):
    """The definitions, written out again, for arrays of places."""
    if region.parts:
        parts = np.array([inside(part, points, x, y) for part in region.parts])
        return {"not": ~parts[0], "union": parts.any(0), "intersection": parts.all(0)}[region.kind]
    (ax, ay), b, c = (points[name] for name in region.points)
    if region.kind == "half-plane":
        return (c[0] - b[0]) * (y - ay) - (c[1] - b[1]) * (x - ax) >= 0
    beyond = np.hypot(x - ax, y - ay) - math.dist(b, c)
    return beyond <= 0 if region.kind == "disc-inside" else beyond >= 0


def random_region(rng, depth):
    if not depth:
        region = rng.choice(AREAS)(*rng.sample("abcde", 3))
    else:
        region = rng.choice([union, intersection])(*(random_region(rng, depth - 1) for _ in "ab"))
    return ~region if rng.random() < 0.3 else region


@SEEDED
@given(SEEDS)
def test_the_nearest_point_is_no_farther_than_any_of_a_fine_grid(seed):
    rng = random.Random(seed)
    sketch, region = scattered(rng, "abcdep"), random_region(rng, rng.randint(0, 3))
    x, y = np.meshgrid(*[np.linspace(-12, 12, 241)] * 2)
    allowed, target = inside(region, sketch.points, x, y), sketch.points["p"]
    try:
        sketch.constrain("p", region)
    except InputError:
        assert not allowed.any()
        return
    found = sketch.points["p"]
    best = np.hypot(x - target[0], y - target[1])[allowed].min(initial=np.inf)
    assert math.dist(found, target) <= best + 1e-6
    ring = found[0] + 1j * found[1] + 1e-5 * np.exp(1j * np.linspace(0, 6.28, 2000))
    assert inside(region, sketch.points, ring.real, ring.imag).any()


@SEEDED
@given(SEEDS)
def test_normal_forms_and_pictures_are_the_same_region(seed):
    rng = random.Random(seed)
    sketch, region = scattered(rng, "abcde"), random_region(rng, 2)
    x, y = np.meshgrid(*[np.linspace(-4.975, 4.975, 200)] * 2)
    expected = inside(region, sketch.points, x, y)
    for form in (
        union(*(intersection(*term) for term in region.disjunctive())),
        intersection(*(union(*clause) for clause in region.conjunctive())),
    ):
        assert (inside(form, sketch.points, x, y) == expected).all()
    if expected.any():
        sketch.constrain(sketch.form_point("p", (0, 0)), region)
        tips = domain(sketch, "p").picture((-5, -5, 5, 5)).triangles
        area = np.abs(np.linalg.det(tips[:, 1:] - tips[:, :1])).sum() / 2
        assert area == pytest.approx(100 * expected.mean(), abs=0.4)


def test_regions_and_normal_forms_that_blow_up_are_refused():
    pairs = [position(f"a{k}") | position(f"b{k}") for k in range(30)]
    with pytest.raises(InputError, match="normal form has more than"):
        intersection(*pairs).disjunctive()
    text = "(form-point a (0 0)) (region r0 (position a))\n"
    text += "".join(f"(region r{k + 1} (union r{k} r{k}))\n" for k in range(60))
    with pytest.raises(InputError, match=r"line 9.*200 primitives"):
        loads(text)


@pytest.mark.parametrize("kind", [*AREAS, compass, straightedge])
@pytest.mark.parametrize("names", ["abc", "aab", "aba"])
def test_each_symmetry_holds_just_when_its_constraint_does(kind, names):
    rng = random.Random(1)
    for _ in range(60):
        sketch = plane(**{n: (rng.randint(-2, 2), rng.randint(-2, 2)) for n in "abcp"})
        for region in (kind(*names), ~kind(*names)):
            for name in names:
                mirror = region.symmetric("p", name)
                if mirror is not None:
                    stays = [
                        nearest(sketch.shape([r]), sketch.points[n], 1e-9) == sketch.points[n]
                        for r, n in ((region, "p"), (mirror, name))
                    ]
                    assert stays[0] == stays[1]
    assert all(kind(*"abc").symmetric("p", name) for name in "abc")
    assert kind(*names).symmetric("p", "a")


def test_a_point_outside_a_circle_can_take_control_of_its_centre_and_give_it_back():
    sketch = plane(a=(0, 0), b=(4, 0), p=(1, 1))
    sketch.constrain("p", half_plane(*"aab") & ~disc_inside(*"aab"))
    sketch.move("p", (4, 6))
    sketch.switch("a", "p")
    assert (sketch.points["a"], sketch.points["p"]) == ((0, 0), (4, 6))
    # The centre must now stay below the bisector of b and p.
    assert sketch.move("a", (-1, 9)).at == pytest.approx((-1, 3), abs=1e-5)
    sketch.move("a", (0, 0))
    sketch.switch("p", "a")
    assert sketch.move("p", (0, 1)).at == pytest.approx((0, 4), abs=1e-5)


def test_open_boundaries_and_degenerate_regions_follow_the_paper():
    sketch = plane(a=(0, 0), b=(2, 0), p=(1, 1))
    for empty in (~half_plane(*"abb"), ~disc_outside(*"abb")):
        with pytest.raises(InputError, match="no place for p"):
            sketch.constrain("p", empty)
    sketch.constrain("p", half_plane(*"abb") & straightedge(*"abb"))
    assert sketch.points["p"] == (1, 1)
    sketch.constrain("p", ~half_plane(*"aab"))
    assert -1e-6 < sketch.points["p"][1] < 0
    sketch.constrain("p", unit_compass("a"))
    x, y = sketch.move("p", (5, 3)).at
    assert y < 0 and math.hypot(x, y) == pytest.approx(1, abs=1e-10) and x == pytest.approx(1)


def test_lines_arcs_and_points_stay_in_the_picture():
    sketch = plane(a=(0, 0), b=(2, 0), c=(3, 3), p=(1, 1))
    arc = compass(*"aab") & half_plane(*"aab")
    sketch.constrain("p", arc | position("c") | straightedge(*"aab"))
    found = domain(sketch, "p").picture((-5, -5, 5, 5))
    length = np.linalg.norm(np.diff(found.strokes, axis=1), axis=2).sum()
    assert length == pytest.approx(10 + 2 * math.pi, rel=1e-3)
    assert found.dots.tolist() == [[3, 3]] and not len(found.triangles) and found.exact


@pytest.mark.parametrize(
    ("kind", "true", "false"),
    [
        ("coincidence-condition", "ad", "ab"),
        ("half-plane-condition", "caab", "caba"),
        ("disc-inside-condition", "baab", "caab"),
        ("conjunction-condition", "adbb", "adbc"),
        ("disjunction-condition", "adbc", "abbc"),
    ],
)
def test_a_condition_is_one_point_when_met_and_all_others_when_not(kind, true, false):
    for names, met in ((true, True), (false, False)):
        sketch = plane(o=(7, 7), a=(0, 0), d=(0, 0), b=(2, 0), c=(1, 3), p=(5, 5))
        sketch.constrain("p", Region(kind, ("o", *names)))
        area = domain(sketch, "p")
        assert ((7, 7) in area, (5, 5) in area) == (met, not met)


@pytest.mark.parametrize("target", [(3, 1), (-2, 4), (0.5, -3), (0, 0.2), (6, 9), (40, 300)])
def test_the_papers_loop_keeps_a_point_on_a_parabola(target):
    sketch = plane(p0=(0, 1), p1=(0, -1), p2=(2, 2), p3=(3, 0), p4=(-3, 0), p5=(2, -2))
    run(
        sketch,
        """(region both (intersection (compass p0 p0 p1) (compass p1 p0 p1)))
        (constrain p3 (intersection (half-plane p0 p0 p1) both))
        (constrain p4 (intersection (half-plane p0 p1 p0) both))
        (constrain p5 (intersection (straightedge p1 p3 p4) (straightedge p2 p0 p1)))
        (constrain p2 (compass p0 p2 p5))""",
    )
    moved = sketch.move("p2", target)
    x, y = moved.at
    assert y == pytest.approx(x * x / 4, abs=1e-7, rel=1e-7) and not moved.notes
    assert x * target[0] > 0 or x == pytest.approx(target[0])


def test_a_diverging_loop_cancels_the_constraint_that_closed_it():
    sketch = plane(a=(0, 0), b=(1, 0), r=(0, 1), p=(0, 0), q=(0, 5))
    sketch.constrain("q", ~disc_inside(*"pab") & half_plane(*"pab") & straightedge(*"aar"))
    sketch.constrain("p", straightedge(*"aar"))
    before = dumps(sketch), dict(sketch.points)
    with pytest.raises(InputError, match="does not converge"):
        sketch.constrain("p", half_plane(*"qab"))
    assert (dumps(sketch), sketch.points) == before

    sketch = plane(a=(0, 0), b=(2, 0), c=(2, 0), p=(0, 0), q=(2, 0))
    sketch.constrain("q", compass(*"pab"))
    sketch.constrain("p", compass(*"qac"))
    assert "p need no longer be on the circle about q" in sketch.move("c", (3, 0)).notes[0]
    assert not sketch.constraints("p") and loads(dumps(sketch)).points == sketch.points


def test_switching_the_papers_chain_gives_p8_control_and_moves_nothing():
    sketch = plane(p4=(2, 0), p5=(4, 0), p6=(0, 0), p7=(2, 2), p8=(4, 2), p9=(6, 0))
    for name, at in {"p0": (-2, 0), "p1": (0, 2), "p2": (0, 0.5), "p3": (0, -2)}.items():
        sketch.force_point(name, at)
    run(
        sketch,
        """(constrain p7 (intersection (straightedge p4 p1 p2) (straightedge p6 p0 p1)))
        (constrain p8 (intersection (straightedge p5 p2 p3) (straightedge p7 p0 p2)))
        (constrain p9 (straightedge p8 p0 p3))""",
    )
    before = dict(sketch.points)
    sketch.switch("p6", "p8")
    assert sketch.points == before
    lines = {
        name: {(each.points[0], *sorted(each.points[1:])) for each in sketch.constraints(name)}
        for name in ("p6", "p7", "p8", "p9")
    }
    assert lines == {
        "p6": {("p7", "p0", "p1")},
        "p7": {("p4", "p1", "p2"), ("p8", "p0", "p2")},
        "p8": {("p5", "p2", "p3")},
        "p9": {("p8", "p0", "p3")},
    }
    sketch.move("p8", (9, 5))
    assert sketch.points["p7"] == pytest.approx((2, 4.5))


def test_a_parent_stops_where_its_childs_wedge_closes():
    sketch = plane(o=(4, 0), u=(0, 2), d=(0, -2), p=(0, 0), c=(1, 0))
    sketch.constrain("c", half_plane(*"oou") & half_plane(*"odo") & half_plane(*"pud"))
    assert domain(sketch, "p", "consistency").exact
    assert sketch.move("p", (9, 3)).at == pytest.approx((4, 3))
    assert sketch.points["c"] == pytest.approx((4, 0))


def test_parallel_filiation_is_sampled_and_stops_at_the_boundary():
    sketch = plane(o=(0, 0), r=(1, 0), p=(0, 0), q=(0, 0), c=(0, 0))
    sketch.constrain("q", position("p"))
    sketch.constrain("c", disc_inside(*"por") & disc_inside(*"qor") & disc_inside(*"oor"))
    area = domain(sketch, "p")
    assert not area.exact and (1.9, 0) in area and (2.1, 0) not in area
    tips = area.picture((-3, -3, 3, 3)).triangles
    size = np.abs(np.linalg.det(tips[:, 1:] - tips[:, :1])).sum() / 2
    assert size == pytest.approx(4 * math.pi, rel=0.03)
    moved = sketch.move("p", (6, 8))
    assert moved.at == pytest.approx((1.2, 1.6), abs=1e-7) and "stopped" in moved.notes[0]


@settings(SEEDED, max_examples=300)
@given(SEEDS)
def test_an_exact_consistency_domain_is_where_the_child_has_a_place(seed):
    rng = random.Random(seed)
    sketch, kinds = scattered(rng, "abcdepx"), [*AREAS, half_plane, compass, straightedge]
    parts = [rng.choice(kinds)(*rng.sample("abcde", 3)) for _ in range(rng.randint(1, 3))]
    for _ in range(rng.choice([1, 1, 2])):
        names = rng.sample("abcde", 3)
        names[rng.choice([0, 0, 0, 1, 2])] = "p"
        parts.append(rng.choice(kinds)(*names))
    region = intersection(*(~part if rng.random() < 0.15 else part for part in parts))
    try:
        sketch.constrain("x", region)
    except InputError:
        return
    area = domain(sketch, "p", "consistency")
    for _ in range(25):
        at = rng.uniform(-9, 9), rng.uniform(-9, 9)
        shape = sketch.shape([region], {**sketch.points, "p": at})
        assert (at in area) == (nearest(shape, (0, 0), 1e-10) is not None), region


def test_limits_pass_up_a_chain_of_discs():
    sketch = plane(o=(0, 0), r=(1, 0), p=(0, 0), q=(0, 0), c=(0, 0))
    sketch.constrain("q", disc_inside(*"por"))
    sketch.constrain("c", disc_inside(*"qor") & disc_inside(*"oor"))
    assert domain(sketch, "p").exact
    assert sketch.move("p", (6, 8)).at == pytest.approx((1.8, 2.4))


def test_the_strict_domain_is_where_no_child_must_move():
    sketch = plane(o=(0, 0), r=(1, 0), p=(5, 5), c=(5.5, 5))
    sketch.constrain("c", disc_inside(*"por"))
    area = domain(sketch, "p", "strict")
    assert area.exact and (6.4, 5) in area and (4.4, 5) not in area
