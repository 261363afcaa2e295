"""Constraints, rules, sides, freedoms and conflicts."""

import cmath
import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from strutwork import InputError
from strutwork.walls import SAMPLES, Draft, Sketch, solve, solver
from strutwork.walls.constraints import KINDS, measure
from wall_sketches import distance_sketch, joints, slvs_model, trilateration

quick = settings(derandomize=True, deadline=None, max_examples=25)
seeds = st.integers(0, 10**6)
ROUGH = joints(a=(0.1, 0), b=(4.2, 0.3), c=(3.7, 3.2), d=(0.3, 2.8))
BASE = ROUGH + "(point a (0 0)) (point b (4 0))"
TRIANGLE = joints(a=(0, 0), b=(4, 0), c=(1, -2)) + "(defvar k 1) (point a (0 0)) (slope a b 0)"
TRIANGLE += "(distance a b (* k 4)) (distance a c (* k 3)) (distance b c (* k 5))"


def written(solution, indices):
    return {str(solution.sketch.constraints[at]) for at in indices}


@pytest.mark.parametrize(
    ("text", "rule", "c"),
    [
        ("(equal-point c b)", "equal-point", (4, 0)),
        ("(collinear a c b 1.5)", "collinear", (1.5, 0)),
        ("(distance c a 5) (distance b c 3)", "two-distances", (4, 3)),
        ("(distance b c 3) (angle a b c 90)", "distance-and-angle", (4, 3)),
        ("(angle b a c 45) (angle c b a 45)", "two-angles", (2, 2)),
        ("(angle c a b 45) (slope c b 270)", "two-slopes", (4, 4)),
        ("(slope b c 90) (distance c b 2)", "slope-and-distance", (4, 2)),
        ("(slope b c 90) (distance a c 5)", "slope-and-far-distance", (4, 3)),
        ("(equal-distance a b b c) (equal-distance c a b a)", "two-distances", (2, 12**0.5)),
        ("(perpendicular c b a b) (distance b c 1)", "slope-and-distance", (4, 1)),
        ("(point d (0 3)) (parallel c d a b) (distance c d 2)", "slope-and-distance", (2, 3)),
        ("(point d (0 3)) (equal-slope a b c d) (distance c d 2)", "slope-and-distance", (-2, 3)),
        (
            "(point d (0 3)) (equal-angle d a b a b c) (distance b c 2)",
            "distance-and-angle",
            (4, 2),
        ),
        ("(collinear a c b) (distance c b 1)", "slope-and-distance", (3, 0)),
        ("(door b c a 1)", "door", (3, 0)),
        ("(window a c b 1)", "window", (1, 0)),
        ("(wall a b :bulge 1) (door b c a pi)", "opening-in-arc", (2, -2)),
    ],
)
def test_each_rule_places_a_joint_where_geometry_says(text, rule, c):
    solution = solve(BASE + text)
    assert solution.solved and not solution.redundant
    assert solution.joints["c"][:2] == approx(c, abs=1e-12)
    assert solution.placed_by["c"] == rule
    assert solution.freedoms == (0 if "point d" in text else 2)


def test_the_papers_examples_come_out_as_constructed_by_hand():
    first = solve(SAMPLES["diagonal"], {"diagonal": 52**0.5})
    assert first.joints["c"] == approx([6, 4, 0]) and first.freedoms == 0
    ladder = [0, 3j, 3 + 3j, 6 + 3j, 6, 9, 9 + 6j, 3 + 6j, 6j]
    assert solve(SAMPLES["polyline"]).plan == approx(np.array(ladder))
    assert solve(SAMPLES["polyline"].partition("; These are ours")[0]).freedoms == 8
    assert len(KINDS) == 13 and len({kind.level for kind in KINDS.values()}) == 3


@quick
@given(seeds)
def test_positions_agree_with_solvespace(seed):
    model = trilateration(12, seed)
    solution = solve(distance_sketch(*model))
    assert solution.freedoms == 0 and solution.plan == approx(slvs_model(*model)(), abs=1e-6)


def random_sketch(seed, count=7):
    """True points, and statements of every dimensional kind that hold for them."""
    rng = random.Random(seed)
    true = [
        cmath.rect(rng.uniform(3, 5), 2 * math.pi * (at + rng.random() / 2) / count)
        for at in range(count)
    ]
    lines = [
        f"(joint j{at} ({z.real + rng.uniform(-0.05, 0.05)} {z.imag}))" for at, z in enumerate(true)
    ]
    for kind in rng.choices(
        ["distance", "distance", "slope", "angle"], k=rng.randint(3, 2 * count)
    ):
        some = rng.sample(range(count), KINDS[kind].count)
        lines.append(
            f"({kind} j{' j'.join(map(str, some))} {measure(kind, [true[at] for at in some])!r})"
        )
    return lines + [f"(point j0 ({true[0].real} {true[0].imag}))"] * (seed % 2)


@quick
@given(seeds)
def test_any_consistent_sketch_is_solved_and_its_freedoms_match_a_dense_rank(seed):
    solution = solve("\n".join(random_sketch(seed)))
    constraints, z = solution.sketch.constraints, solution.plan

    def measures(points):
        rows = [
            [points[0].real, points[0].imag]
            if c.kind == "point"
            else [measure(c.kind, points[list(c.joints)])]
            for c in constraints
        ]
        return np.concatenate(rows)

    assert solution.solved
    for each, number in zip(constraints, solution.values.numbers, strict=True):
        assert each.kind == "point" or measure(each.kind, z[list(each.joints)]) == approx(
            number, abs=1e-5
        )
    steps = 1e-6 * np.concatenate([np.eye(len(z)), 1j * np.eye(len(z))])
    jacobian = np.array([measures(z + step) - measures(z - step) for step in steps]) / 2e-6
    rank = np.linalg.matrix_rank(jacobian, 1e-5)
    assert solution.freedoms == 2 * len(z) - rank
    assert len(solution.redundant) == jacobian.shape[1] - rank


@quick
@given(seeds)
def test_the_order_of_the_text_changes_nothing(seed):
    lines = random_sketch(seed)
    first, second = (
        solve("\n".join(lines)),
        solve("\n".join(random.Random(1).sample(lines, len(lines)))),
    )
    assert first.joints == second.joints and first.placed_by == second.placed_by
    assert written(first, first.redundant) == written(second, second.redundant)


@quick
@given(seeds, st.sampled_from(["point", "slope", "distance", "angle"]))
def test_a_new_constraint_moves_nothing(seed, kind):
    before = solve("\n".join(random_sketch(seed)))
    draft = Draft(before)
    draft.constrain(kind, random.Random(seed).sample(before.sketch.names, KINDS[kind].count))
    after = solve(draft.sketch())
    assert after.solved and after.plan == approx(before.plan, abs=1e-6)


def test_a_variable_runs_the_plan_again_and_keeps_the_sketched_side(monkeypatch):
    first = solve(TRIANGLE)
    monkeypatch.setattr(solver, "make_plan", None)
    assert first.with_variables({"k": 10}).joints["c"] == approx([0, -30, 0])
    assert first.joints["c"] == approx([0, -3, 0])


def test_stepping_visits_every_solution_and_comes_round():
    text = BASE + "(distance a c 5) (distance b c 3) (distance a d 3) (distance b d 5)"
    solution, seen = solve(text), []
    for _ in range(5):
        seen.append((round(solution.joints["c"][1]), round(solution.joints["d"][1])))
        solution = solve(Draft(next(solution.alternatives())).sketch())
    assert set(seen) == {(3, 3), (3, -3), (-3, 3), (-3, -3)} and seen[4] == seen[0]
    assert [other.joints["d"][1] for other in solve(text).alternatives("d")] == approx([-3])


def test_the_other_side_is_taken_when_the_sketched_one_is_impossible():
    solution = solve(BASE + "(distance a c 5) (distance b c 3) (point d (0 -3)) (distance d c 4)")
    assert solution.joints["c"] == approx([4, -3, 0]) and len(solution.redundant) == 1


def test_a_rigid_part_is_built_apart_and_laid_on_its_sketch():
    true, rough, pairs = trilateration(30, 1, strip=True)
    placed = 7 + 2j + rough * 1j
    loose = solve(distance_sketch(true, placed, pairs, anchored=False), {"scale": 10})
    assert loose.freedoms == 3 and "numeric" not in loose.placed_by.values()
    assert loose.plan.mean() == approx(placed.mean(), abs=1e-3)
    assert (loose.plan - loose.plan[0]) / (loose.plan[1] - loose.plan[0]) == approx(true)
    pins = f"(point j0 (0 0)) (point j29 ({true[29].real:.15g} {true[29].imag:.15g}))"
    held = solve(distance_sketch(true, placed, pairs, anchored=False) + pins)
    assert held.plan == approx(true) and held.placed_by["j9"] == "two-distances (rigid part)"
    assert held.freedoms == 0 and len(held.redundant) == 1


@pytest.mark.parametrize("scale", [1, 10])
def test_a_triangle_on_three_links_is_solved_numerically(scale):
    true = {"a": 0, "b": 6, "c": 3 + 6j, "p": 2 + 2j, "q": 3 + 1j, "r": 4 + 3j}
    text = joints(**{name: (z.real + 0.1, z.imag - 0.1) for name, z in true.items()})
    text += "".join(f"(point {n} ({scale * true[n].real} {scale * true[n].imag}))" for n in "abc")
    text += "".join(
        f"(distance {m} {n} {scale * abs(true[m] - true[n])})"
        for m, n in ("ap", "bq", "cr", "pq", "qr", "rp")
    )
    solution = solve(text)
    assert solution.plan == approx(scale * np.array(list(true.values())))
    assert solution.freedoms == 0 and solution.placed_by["a"] == "point"


def test_loose_joints_take_the_nearest_places():
    solution = solve(
        joints(a=(0, 0), b=(6, 8), c=(9, 9), d=(20, 0), e=(24, 0))
        + "(point a (0 0)) (distance a b 5) (distance d e 2)"
    )
    assert solution.plan == approx(np.array([0, 3 + 4j, 9 + 9j, 21, 23]), abs=1e-5)
    assert solution.freedoms == 6 and solution.free.tolist() == [False, True, True, True, True]
    assert [solution.placed_by[name] for name in "bc"] == ["numeric", "sketch"]
    assert solution.dragged("b", (-20, 0.0)).joints["b"] == approx([-5, 0, 0], abs=1e-3)
    assert solution.dragged("a", (1, 1)).joints["a"] == [0, 0, 0]
    assert solution.dragged("e", (30, 0)).plan[3:] == approx(np.array([28, 30]), abs=1e-6)


def test_an_opening_does_not_pull_its_loose_wall():
    solution = solve(joints(a=(0, 0), b=(4, 0), d=(3, 1)) + "(wall a b) (door a d b 1)")
    assert solution.plan.tolist() == [0, 4, 1] and solution.freedoms == 4


def test_walls_in_line_do_not_defeat_the_rules():
    solution = solve(BASE + "(slope a c 0) (slope c b 0) (distance a c 1)")
    assert solution.placed_by["c"] == "slope-and-distance" and solution.joints["c"] == [1, 0, 0]
    assert written(solution, solution.redundant) == {"(slope c b 0)"}


@pytest.mark.parametrize(
    "culprits",
    [
        ["(distance c d 2)", "(distance d c 3)"],
        ["(distance b c 1)", "(distance c d 1)", "(distance b d 5)"],
        ["(parallel a c b d)", "(perpendicular a c b d)"],
        ["(angle b c d 100)", "(angle c d b 100)"],
        ["(point a (0 0))", "(point b (4 0))", "(distance a b 5)"],
    ],
)
def test_a_conflict_names_just_its_culprits_and_keeps_the_last_good_joints(culprits):
    text = BASE + "(joint e (9 9)) (distance e a 7) (slope b e 80)"
    good = solve(text)
    bad = solve(text + "".join(c for c in culprits if c not in text), last_good=good.joints)
    assert not bad.solved and bad.residual > 1e-3 and bad.joints == good.joints
    assert written(bad, bad.conflicts) == set(culprits) and "blameless" not in bad.message


def test_a_conflict_in_a_long_strip_is_found_where_it_is():
    solution = solve(distance_sketch(*trilateration(300, 0, strip=True)) + "(distance j150 j153 9)")
    assert "(distance j150 j153 9)" in written(solution, solution.conflicts)
    assert len(solution.conflicts) == 3


def test_a_variable_that_conflicts_keeps_the_geometry_and_can_be_put_back():
    good = solve(SAMPLES["diagonal"])
    bad = good.with_variables({"diagonal": 30})
    assert not bad.solved and bad.joints == good.joints and len(bad.conflicts) == 3
    assert bad.with_variables({"diagonal": 7}).joints == good.joints


def test_a_users_rule_places_what_the_standard_ones_cannot():
    text = BASE + "(angle a c b 90) (distance a c 2)"
    rule = """(defun third (a b v) (+ (* a (cos v)) (sqrt (- (* b b) (expt (* a (sin v)) 2)))))
    (defrule far-angle (point ?a ?p) (point ?b ?q) (distance ?a ?c ?d) (angle ?a ?c ?b ?v)
      --> (point ?c (circles ?p ?d ?q (third ?d (span ?p ?q) ?v) (side ?a ?b ?c))))"""
    without, with_rule = solve(text), solve(text + rule)
    assert (without.placed_by["c"], with_rule.placed_by["c"]) == ("numeric", "far-angle")
    assert without.plan[2] == approx(1 + 3**0.5 * 1j) == with_rule.plan[2]


def test_rules_are_tried_in_order_and_a_wrong_one_cannot_give_a_wrong_result():
    rule = "(defrule {} (point ?a ?p) (distance ?a ?b ?d) --> (point ?b (polar ?p {} ?d)))"
    text = joints(a=(0, 0), b=(1, 1)) + "(point a (0 0)) (distance a b 2)"
    north, east = rule.format("north", 90), rule.format("east", 0)
    assert solve(text + north + east).joints["b"] == [0, 2, 0]
    assert solve(text + east + north).placed_by["b"] == "east"
    wrong = solve(text + north.replace("?d)))", "7)))"))
    assert wrong.solved and abs(wrong.plan[1]) == approx(2) and wrong.placed_by["b"] == "numeric"


@pytest.mark.parametrize(("scale", "shift"), [(1000, 0), (1e-3, 0), (1, 500_000)])
def test_units_and_distant_sites_change_nothing(scale, shift):
    true, rough, pairs = trilateration(20, 3)
    text = distance_sketch(true, rough + shift, pairs).replace("j0 (0 0)", f"j0 ({shift} 0)")
    solution = solve(text, {"scale": scale})
    assert solution.solved and (solution.plan - shift) / scale == approx(true, abs=1e-7)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("(distance a z 1)", "no joint z"),
        ("(distance a a 1)", "one joint twice"),
        ("(distance a b -1)", "above zero"),
        ("(distance a b (- 1 2))", "above zero"),
        ("(angle a b c 270)", "0 to 180"),
        ("(parallel a b c)", r"write \(parallel A B C D\)"),
        ("(distanse a b 1)", "mean distance"),
        ("(joint a (0 0))", "two joints named a"),
        ("(joint e (0))", "position"),
        ("(wall a b :thick 1)", "not :thick"),
        ("(version 2)", "newer"),
        ("(defrule r (point ?a ?p) --> (point ?b ?p))", r"\?b is not a joint"),
    ],
)
def test_a_bad_sketch_is_refused_with_its_line(text, words):
    with pytest.raises(InputError, match=f"line 2, column .*{words}"):
        solve(Sketch(f"{ROUGH}\n{text}"))


def test_a_loose_wall_that_must_turn_far_keeps_most_of_its_length():
    a, b = solve(joints(a=(0, 0), b=(4, 0)) + "(slope a b 90)").plan
    assert (b - a).real == approx(0, abs=1e-7) and (b - a).imag > 2.7


def test_a_joint_past_the_end_of_its_line_is_noted():
    assert "past an end" in solve(BASE + "(collinear a c b 9)").notes[0]
    assert not solve(BASE + "(collinear a c b 4)").notes


@pytest.mark.parametrize("seed", range(5))
def test_joints_that_are_shifted_together_arrive_and_keep_their_constraints(seed):
    by = np.random.default_rng(seed).uniform(-2, 2, 2)
    before = solve(
        "(joint a (0 0)) (joint b (4 1)) (joint c (5 5)) (distance a b) (perpendicular a b b c)"
    )
    after = before.shifted(["a", "b"], by)
    assert after.points[:2, :2] == approx(before.points[:2, :2] + by, abs=1e-7)
    assert after.residual < 1e-8
