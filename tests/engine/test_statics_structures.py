"""Loads, supports, funiculars and trusses, against beam theory and the method of joints."""

import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plane import ROOF, assert_sound, forces, joint_forces, reaction, state
from strutwork import InputError
from strutwork.statics import Diagrams, Sketch, dumps, loads, run
from strutwork.statics import procedures as p

ARCH = ROOF + "(funicular-through arch (0 0) (6 3) (12 0))"
CENTRES = 1, 3, 5, 7, 9, 11


def beam_moment(x, point_loads, span=12):
    """Of a simply supported beam, under (place, downward force) pairs."""
    left = sum(force * (span - at) for at, force in point_loads) / span
    return left * x - sum(force * (x - at) for at, force in point_loads if at < x)


def assert_follows_the_beam(sketch, point_loads, thrust, rise=0.0):
    nodes = [xy for name, xy in sketch.points.items() if name.startswith("arch.n")]
    assert [x for x, _ in nodes] == pytest.approx(sorted({at for at, _ in point_loads}))
    for x, y in nodes:
        assert y == pytest.approx(beam_moment(x, point_loads) / thrust + rise * x / 12)
    assert_sound(sketch)


def test_a_waiting_load_is_in_equilibrium_and_sums_to_its_total():
    sketch = loads("(distributed-load w (0 0) (8 6) (3 -12) 3) (point-load p (1 1) (0 -5))")
    frame = Diagrams.of(sketch).frame()
    assert frame.external.vectors[frame.external.is_load].sum(axis=0) == pytest.approx([3, -17, 0])
    assert sketch.points["w.n2"] == pytest.approx((4, 3))
    assert_sound(sketch)


def test_a_three_hinged_arch_has_the_thrust_wl2_over_8f():
    sketch = loads(ARCH)
    assert reaction(sketch, "arch", "a") == pytest.approx((2 * 12**2 / 8 / 3, 12))
    assert_follows_the_beam(sketch, [(x, 4) for x in CENTRES], 12)


@pytest.mark.parametrize("crown", [(6, 5), (2.5, 2), (10.2, 4), (0.5, 1), (4, -3)])
def test_the_funicular_keeps_passing_through_its_crown_past_any_load(crown):
    sketch = loads("(point-load p (8.5 9) (0 -7))" + ARCH + "(move arch.b (12 1))")
    sketch.move("arch.crown", crown)
    point_loads = [(x, 4) for x in CENTRES] + [(8.5, 7)]
    thrust = beam_moment(crown[0], point_loads) / (crown[1] - crown[0] / 12)
    assert_follows_the_beam(sketch, point_loads, thrust, rise=1)


def test_inclined_loads_leave_no_moment_at_the_three_hinges():
    sketch = loads(
        """(point-load p (3 4) (2 -6)) (point-load q (7 5) (-1 -9)) (point-load r (10 4) (1 -3))
        (funicular-through arch (0 0) (5 4) (12 1))"""
    )
    x, y = reaction(sketch, "arch", "a")
    assert (-5 * y + 4 * x) + (-2 * -6 - 0 * 2) == pytest.approx(0, abs=1e-10)
    assert sketch.points["arch.b"] == (12, 1)
    assert_sound(sketch)


def test_a_free_pole_tilts_the_funicular_and_a_held_one_cannot():
    free = loads(ROOF + "(funicular arch (0 0) (12 0) (-8 -2))")
    assert free.points["arch.end"] == pytest.approx((12, 3))
    assert_follows_the_beam(free, [(x, 4) for x in CENTRES], 8, rise=3)
    cable = loads(ROOF + "(funicular-between arch (0 0) (12 0) (8 -2))")
    x, y = cable.points["arch.pole"]
    cable.move("arch.pole", (x + 2, y + 5))
    assert_follows_the_beam(cable, [(x, 4) for x in CENTRES], -10)
    assert min(forces(cable).values()) == pytest.approx(10)


@pytest.mark.parametrize("end", "ab")
def test_a_roller_brings_a_tie_that_takes_the_thrust_and_a_pin_takes_it_away(end):
    sketch = loads(ARCH + f"(move arch.crown (6 4)) (roller arch.{end})")
    assert forces(sketch)["arch.tie"] == pytest.approx(9)
    assert [*reaction(sketch, "arch", "a"), *reaction(sketch, "arch", "b")] == pytest.approx(
        [0, 12] * 2
    )
    assert_sound(sketch)
    p.pin(sketch, f"arch.{end}")
    assert "arch.tie" not in sketch.rods and reaction(sketch, "arch", "a") == pytest.approx((9, 12))


def test_posts_bring_the_loads_from_the_deck():
    sketch = loads(ROOF + "(funicular-through arch (0 0) (6 3) (12 0) :POSTS)")
    assert [forces(sketch)[f"arch.post{k}"] for k in range(1, 7)] == pytest.approx([-4] * 6)
    sketch.move("arch.crown", (6, 9))
    assert forces(sketch)["arch.post3"] == pytest.approx(4)
    assert_sound(sketch)


def test_refining_keeps_names_limits_and_drags_and_tends_to_the_parabola():
    sketch = loads(ARCH + "(move arch.crown (6 4)) (cap-force cap 16 arch.r0)")
    before = forces(sketch)
    run(sketch, "(refine roof) (refine roof 3)")
    after = forces(sketch)
    assert len(after) == 37 and {rod: after[rod] for rod in before} == pytest.approx(before)
    x, y = np.array([xy for name, xy in sketch.points.items() if name.startswith("arch.n")]).T
    # Tangents to a parabola meet w s² / 8H above it, for strips s wide.
    assert y - x * (12 - x) / 9 == pytest.approx(np.full(36, 2 / 9 / 8 / 9))
    assert sketch.move("arch.crown", (6, 1)).notes and forces(sketch)["arch.r0"] == pytest.approx(
        -16
    )
    assert_sound(sketch)


@pytest.mark.parametrize(
    ("load", "intensity"),
    [
        ("line-load w (0 0) (30 0) (0 -10)", 10),
        ("distributed-load w (0 0) (30 0) (0 -300)", 300 / 35),
    ],
)
def test_a_line_load_keeps_its_intensity_and_a_total_stays_a_total(load, intensity):
    sketch = loads(
        f"""({load} 8) (funicular-through arch w.a (15 5) w.b) (load-case snow (w (0 -450)))
        (move w.b (35 0)) (move arch.crown (17.5 5)) (refine w) (roller w.b)"""
    )
    assert forces(sketch)["arch.tie"] == pytest.approx(intensity * 35**2 / 8 / 5)
    p.use_case(sketch, "snow")
    assert reaction(sketch, "arch", "a") == pytest.approx((0, 1.5 * intensity * 35 / 2))
    assert dumps(sketch).startswith(f"(plan-version {3 if 'line' in load else 2})")
    assert_sound(sketch)


def test_a_cap_stops_a_span_where_its_growing_line_load_reaches_it():
    sketch = loads(
        """(line-load w (0 0) (10 0) (0 -2) 1) (funicular-through arch w.a (5 5) w.b)
        (form-point far (50 0)) (constrain w.b (straightedge w.a w.a far))
        (cap-force c 30 arch.r0)"""
    )
    # The left rod stays at 45 degrees, and its rise carries half of 2 l.
    assert sketch.move("w.b", (40, 0)).at == pytest.approx((30 / 2**0.5, 0), abs=1e-4)


def test_a_later_load_is_shared_by_the_lever_rule_and_removed_again():
    sketch = loads(
        ARCH + "(point-load p (3.5 9) (0 -8)) (carry arch) (point-load q arch.n6 (0 -1))"
    )
    assert_follows_the_beam(
        sketch,
        point_loads := [(x, 4) for x in CENTRES] + [(3, 6), (5, 2), (11, 1)],
        beam_moment(6, point_loads) / 3,
    )
    run(sketch, "(move arch.crown (6 2)) (set-load roof (0 -48)) (remove p) (remove q)")
    assert_follows_the_beam(sketch, [(x, 8) for x in CENTRES], 36)
    sketch.remove("arch")
    assert not sketch.rods and list(sketch.parts) == ["roof"]
    assert sketch.vector("roof.load1") == pytest.approx((0, -8))


@pytest.mark.parametrize(
    ("kind", "diagonal", "force"),
    [("pratt", "u1-l2", 1), ("howe", "u2-l1", -1), ("warren", "u2-l1", -1)],
)
def test_textbook_trusses_have_their_shear_in_the_diagonals(kind, diagonal, force):
    sketch = loads(f"(distributed-load deck (0 0) (12 0) (0 -60) 6) ({kind} t deck.a deck.b 6 2)")
    # The second panel's shear is 15, and the moment at midspan is 90.
    slope = np.hypot(1 if kind == "warren" else 2, 2) / 2
    assert forces(sketch)[f"t.{diagonal}"] == pytest.approx(15 * slope * force)
    assert max(map(abs, forces(sketch).values())) == pytest.approx(90 / 2)
    assert reaction(sketch, "t", "b") == pytest.approx((0, 30))
    assert len(sketch.rods) == {"warren": 23}.get(kind, 21)
    assert_sound(sketch)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.integers(0, 10**6))
def test_any_truss_under_any_loads_and_drags_agrees_with_the_method_of_joints(seed):
    rng, sketch = random.Random(seed), Sketch()
    scale, far = rng.choice([(1, 0), (1000, 0), (1, 5e5)])

    def at(x, y):
        return scale * x + far, scale * y + far

    ends = sketch.form_point("a", at(0, 0)), sketch.form_point("b", at(12, rng.uniform(-2, 2)))
    way = rng.uniform(-0.5, 0.5), 1
    p.roller(sketch, held := rng.choice(ends), way)
    p.distributed_load(sketch, "w", at(3, 2), at(9, 2), (rng.uniform(-1, 1), -9), rng.randint(1, 5))
    build = rng.choice([p.warren, p.pratt, p.howe])
    build(sketch, "t", *ends, rng.randint(2, 7), scale * rng.choice([2, -1.5]))
    nodes = sketch.parts["t"].points
    for name in "pq":
        p.point_load(sketch, name, rng.choice(nodes), (rng.uniform(-5, 5), rng.uniform(-5, 5)))
    for node in rng.sample(nodes, 3):
        target = np.add(sketch.points[node], [scale * rng.uniform(-0.4, 0.4) for _ in "xy"])
        assert sketch.move(node, target).at == tuple(target)
    expected = joint_forces(sketch, pin=ends[held == "a"], roller=held, way=way)
    assert list(forces(sketch).values()) == pytest.approx(expected, abs=1e-7 if far else 1e-9)
    frame = Diagrams.of(sketch).frame()
    applied = frame.external.vectors[frame.external.is_load].sum(axis=0)[:2]
    assert applied == pytest.approx(
        np.sum(list(p.load_cases.present_loads(sketch).values()), axis=0)
    )
    assert_sound(sketch)


def test_a_truss_follows_its_supports_as_a_whole():
    sketch = loads("(pratt t (0 0) (12 0) 6 2) (move t.b (0 6))")
    assert sketch.points["t.u3"] == pytest.approx((-1, 3))


def test_on_two_pins_the_thrust_is_a_handle():
    sketch = loads("(warren t (0 0) (8 0) 2 2) (point-load p t.l1 (0 -8)) (pin t.b)")
    assert forces(sketch)["t.a-l1"] == pytest.approx(4)
    sketch.move("t.split", np.add(sketch.points["t.split"], (-4, 7)))
    assert forces(sketch)["t.a-l1"] == pytest.approx(0) and reaction(
        sketch, "t", "a"
    ) == pytest.approx((4, 4))


def test_a_roller_turns_a_reaction_that_was_made_by_hand():
    sketch = loads(
        """(form-point a (0 0)) (form-point b (4 3)) (force-point e (0 0)) (force-point f (8 6))
        (zero-force z a e) (split-force z f at-a pull-a) (zero-force z b f)
        (split-force z e at-b pull-b) (join tie at-a at-b) (roller a (0 1))"""
    )
    assert sketch.forces["pull-a"].is_reaction and sketch.vector("pull-a")[0] == 0
    assert_sound(sketch)


@pytest.mark.parametrize("gap", [0, 2])
def test_two_half_arches_are_joined_into_one(gap):
    sketch = loads(
        f"""(distributed-load u (0 5) (6 5) (0 -12) 3) (funicular one (0 0) (6 0) (-12 -6))
        (distributed-load v ({6 + gap} 5) ({12 + gap} 5) (0 -12) 3)
        (funicular two ({6 + gap} 3) ({12 + gap} 0) (-5 1))
        (join-structures crown (one.reaction-b two.reaction-a))"""
    )
    assert sketch.points["two.end"] == pytest.approx((12 + gap, 0), abs=1e-9)
    assert len(sketch.rods) == 8 + bool(gap) and len(p.supports.active_supports(sketch)) == 2
    sketch.move("one.pole", np.add(sketch.points["one.pole"], (6, 0)))
    assert sketch.points["two.n1"] == pytest.approx((7 + gap, 6))
    p.set_load(sketch, "u", (0, -15))
    assert reaction(sketch, "two", "b") == pytest.approx((-6, 15))
    run(sketch, "(refine v)")
    assert len(sketch.rods) == 11 + bool(gap)
    assert_sound(sketch)


def test_one_truss_rests_on_another():
    sketch = loads(
        """(warren low (0 0) (8 0) 2 2) (point-load seat low.u1 (0 -1))
        (warren top (2 4) (10 4) 2 2) (point-load p top.l1 (0 -20))
        (join-structures post (low.load-u1 top.reaction-a)) (set-load p (0 -40))"""
    )
    assert forces(sketch)["post.r1"] == pytest.approx(-20)
    assert reaction(sketch, "low", "b") == pytest.approx((0, 5))
    assert_sound(sketch)


@pytest.mark.parametrize(
    ("form", "reason"),
    [
        ("(funicular-through f (0 0) (6 0) (12 0))", "on one line"),
        ("(funicular-through f (0 0) (14 3) (12 0))", "not between the supports"),
        ("(funicular f (0 0) (12 0) (0 3))", "pole is on the load line"),
        ("(funicular f (0 0) (8 0) (-3 0))", "roof acts outside the supports"),
        ("(funicular f (0 0) (0 0) (-3 0))", "apart"),
        ("(funicular f (0 0) (12 0) (-3 0) wind)", "no load wind"),
        ("(warren t (0 0) (12 0) 4 2) (funicular f t.a t.b (-3 0))", "none is waiting"),
        ("(warren t (0 0) (12 0) 4 2) (pratt u t.a t.b 4 2 roof)", "carried already, by t"),
        ("(warren t (0 0) (12 0) 4 2) (roller t.a)", "two rollers"),
        ("(warren t (0 0) (12 0) 4 2) (roller t.b (1 0))", "points at the pin"),
        ("(warren t (0 0) (12 0) 4 2) (pin t.u1)", "no loose force"),
        ("(warren t (0 0) (12 0) 4 2) (cap-force c 99 t.a-u1) (remove t)", "relies on t"),
        ("(warren t (0 0) (5 0) 4 2)", "does not cross the structure"),
        ("(pratt t (0 0) (12 0) 1 2)", "from 2 to 200"),
        ("(pratt t (0 0) (12 0) 2.5 2)", "whole number"),
        ("(howe t (0 0) (12 0) 4 0)", "depth"),
        ("(howe t (0 0) (12 0) four 2)", "number for the panels"),
        ("(howe t (0 0))", r"\(howe NAME POINT POINT PANELS DEPTH LOAD... \[:unloaded\]\)"),
        ("(point-load roof (0 0) (0 -1))", "taken"),
        ("(point-load p (0 0) (0 0))", "cannot be zero"),
        ("(distributed-load w (0 0) (1 0) (0 -1) 1e9)", "from 1 to 2,000"),
        ("(refine roof 2000)", "from 1 to 333"),
        ("(refine roof.a)", "no distributed load"),
        ("(roller roof.a (0 0))", "cannot be zero"),
        ("(delete-point roof.tail)", "used by"),
        ("(join-structures j (roof.load1 roof.back1))", "one node"),
    ],
)
def test_a_refused_procedure_says_why_and_changes_nothing(form, reason):
    sketch = loads(ROOF)
    before = state(sketch)
    with pytest.raises(InputError, match=f"line 2, .*{reason}"):
        run(sketch, f"(move roof.a (0 6))\n{form}")
    assert state(sketch) == before
