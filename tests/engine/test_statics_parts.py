"""What a part owns, whatever things are called; and loads that act sideways."""

import random
from pathlib import Path

import numpy as np
import pytest

from plane import ROOF, assert_sound, forces, reaction, state
from strutwork import InputError
from strutwork.statics import Diagrams, Sketch, dumps, loads, run
from strutwork.statics import procedures as p

CASES = Path(__file__).parents[1] / "cases" / "sketches"
#: A rise of 3 over half a span of 5, under 10.
RAFTER = 5 * 34**0.5 / 3


def case(name):
    return loads((CASES / f"{name}.lisp").read_text())


def test_a_limit_on_a_structure_leaves_one_with_a_longer_name_alone():
    sketch = case("shared-prefix")
    assert list(forces(sketch).values()) == pytest.approx([-RAFTER, -RAFTER, RAFTER, RAFTER])
    run(sketch, "(remove k) (cap-force cap 8 roof)")
    assert list(forces(sketch).values()) == pytest.approx([-8, -8, RAFTER, RAFTER], abs=1e-5)
    assert_sound(sketch)


def test_removing_a_part_leaves_all_that_only_shares_its_name():
    sketch = case("shared-prefix")
    run(sketch, "(form-point roof.mark (1 1)) (remove k) (roller roof.b) (remove roof)")
    assert forces(sketch) == pytest.approx({"roof.cable.r0": RAFTER, "roof.cable.r1": RAFTER})
    assert "roof.mark" in sketch.points and not {"roof.a", "roof.b"} & set(sketch.points)
    assert p.waiting_loads(sketch) == ["p"]
    assert_sound(sketch)


def test_a_thrust_line_takes_no_rod_of_a_structure_with_a_longer_name():
    sketch = loads((CASES / "shared-prefix.lisp").read_text().replace("cable", "rope"))
    p.bending(sketch, "beam", ["roof.a", "roof.b"], "roof")
    assert p.moments(sketch, "beam").peak == pytest.approx(10 * 10 / 4)


def test_a_load_is_not_held_up_by_another_whose_name_starts_with_its_own():
    sketch = loads(
        """(form-point n (5 6)) (point-load p n (0 -4)) (point-load p.load2 n (0 -6))
        (funicular-through roof (0 0) (5 3) (10 0))"""
    )
    assert list(forces(sketch).values()) == pytest.approx([-RAFTER] * 2)


def test_a_load_made_by_hand_can_be_set_under_any_name():
    sketch = loads(
        ROOF
        + """(form-point n (0 9)) (force-point e (9 0)) (force-point f (9 -2))
        (zero-force z n e) (split-force z f roof.lamp hook) (set-load roof.lamp (0 -3))"""
    )
    assert sketch.vector("roof.lamp") == (0, -3)


def test_a_name_that_was_used_before_is_refined_and_removed_as_what_it_is_now():
    sketch = case("reused-name")
    frame = Diagrams.of(sketch).frame()
    assert frame.nodes[:, 0] == pytest.approx(np.arange(12) + 0.5)
    assert frame.external.vectors[frame.external.is_load, 1] == pytest.approx([-2] * 12)
    sketch.remove("w")
    assert sketch.steps == ["(form-point w (1 1))", "(delete-point w)"]


def test_a_structure_with_a_name_that_was_used_before_takes_a_roller():
    sketch = loads(
        ROOF + "(form-point arch (1 1)) (delete-point arch)"
        "(funicular-through arch (0 0) (6 3) (12 0)) (roller arch.b)"
    )
    assert forces(sketch)["arch.tie"] == pytest.approx(2 * 12**2 / 8 / 3)


def test_a_part_may_be_called_by_a_word_of_the_plan():
    sketch = loads(ROOF + "(point-load load (1 1) (0 -1)) (mark-force roof.back1 load)")
    sketch.remove("load")
    assert list(sketch.parts) == ["roof"] and not sketch.forces["roof.back1"].is_reaction


@pytest.mark.parametrize(
    "plan",
    [
        "(point-load p (4 0) (0 -1)) (warren t (0 0) (12 0) 3 2 p) (remove p)",
        "(warren u (0 0) (12 0) 3 3) (warren t (0 0) (12 0) 3 2) (remove u)",
    ],
)
def test_a_truss_takes_no_other_load_when_a_part_is_removed(plan):
    sketch = loads(ROOF + plan)
    assert p.waiting_loads(sketch) == ["roof"]
    assert list(forces(sketch).values()) == pytest.approx([0] * 11)
    assert_sound(sketch)


def test_parts_read_as_they_did_before_they_had_types():
    sketch = loads(
        """(distributed-load w (0 5) (12 5) (0 -24) 1) (funicular-through f (0 0) (6 3) (12 0))
        (cap-force c 99) (load-case dead)"""
    )
    views = {
        name: (part.kind, part.points, part.line, part.members, part.values, part.shaping)
        for name, part in sketch.parts.items()
    }
    assert views == {
        "w": ("distributed", ("w.n1", "w.a", "w.b"), ("w.tail", "w.head"), ("f",), (1, 1), ()),
        "f": (
            "funicular",
            ("f.a", "w.n1", "f.b"),
            ("f.q0", "f.qa", "f.q1", "f.qb"),
            ("f.load-a", "f.load1", "f.load-b"),
            (2,),
            ("f.crown",),
        ),
        "f.a.support": ("support", ("f.a",), (), (), (), ()),
        "f.b.support": ("support", ("f.b",), (), (), (), ()),
        "c": ("cap", (), ("c.zero", "c.gauge"), (), (), ()),
        "dead": ("case", (), (), ("w",), (0, -24), ()),
    }
    assert sketch.aids is sketch.hidden and sketch.label("f.closing1") == "f"


def test_what_only_a_procedure_may_do_cannot_bypass_the_plan():
    sketch = loads(ROOF)
    before = state(sketch)
    with pytest.raises(RuntimeError, match="procedure"):
        sketch.hide("roof.a")
    assert state(sketch) == before


def test_a_sideways_load_is_carried_by_a_frame_through_the_three_points():
    sketch = case("sideways-load")
    frame = Diagrams.of(sketch).frame()
    assert sorted(frame.nodes[:, :2].tolist()) == [[0, 0], [3, 2], [5, 4], [10, 0]]
    assert frame.external.vectors[frame.external.is_load].tolist() == [[10, 0, 0]]
    # The unloaded half is a strut, and moments about a give its force.
    assert reaction(sketch, "a", "b") == pytest.approx((-2.5, 2))
    assert reaction(sketch, "a", "a") == pytest.approx((-7.5, -2))
    assert_sound(sketch)
    with pytest.raises(InputError, match="through three points"):
        loads("(point-load wind (3 2) (10 0)) (funicular a (0 0) (10 0) (-5 0))")


@pytest.mark.parametrize("at", ["(2.5 2)", "(5 4)", "(3 0)", "(0 3)", "(-1 2)"])
def test_a_sideways_load_may_be_in_line_with_the_hinges_or_on_one(at):
    sketch = loads(f"(point-load wind {at} (10 0)) (funicular-through a (0 0) (5 4) (10 0))")
    assert reaction(sketch, "a", "b")[1] == pytest.approx(sketch.points["wind.n"][1])
    assert_sound(sketch)


@pytest.mark.parametrize("seed", range(8))
def test_wind_and_weight_leave_no_moment_at_the_three_hinges(seed):
    rng, sketch = random.Random(seed), Sketch()
    scale, far = rng.choice([(1, 0), (1000, 0), (1, 5e5)])

    def at(x, y):
        return scale * x + far, scale * y + far

    p.distributed_load(sketch, "roof", at(0, 6), at(10, 6), (0, -20), rng.choice([1, 4, 5]))
    p.distributed_load(sketch, "wind", at(0, 1), at(0.5, 4), (rng.uniform(2, 9), 0), 2)
    p.point_load(sketch, "gust", at(9, 3.5), (-6, rng.uniform(-1, 1)))
    p.funicular_through(sketch, "f", at(0, 0), at(5, 4), at(10, 0.5), posts=seed % 2 == 1)
    run(sketch, "(refine wind) (point-load lamp f.crown (0 -1)) (set-load gust (-4 1))")
    sketch.move("f.crown", at(5, rng.uniform(3, 5)))
    a, crown, b = (complex(*sketch.points[f"f.{name}"]) for name in ("a", "crown", "b"))
    applied = [
        (complex(*sketch.points[node]), complex(*force) / len(sketch.parts[name].nodes))
        for name, force in p.load_cases.present_loads(sketch).items()
        for node in sketch.parts[name].nodes
    ]
    push = complex(*reaction(sketch, "f", "a"))
    for hinge, reach in ((crown, crown.real), (b, np.inf)):
        acting = [(a, push), *((x, force) for x, force in applied if x.real < reach)]
        moment = sum(((x - hinge).conjugate() * force).imag for x, force in acting)
        assert moment == pytest.approx(0, abs=1e-6 * scale)
    assert_sound(sketch)
    assert "f.bracket-wind.1-crown" in sketch.rods and "bracket" not in dumps(sketch)
