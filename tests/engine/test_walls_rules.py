"""Each rule by itself, where no other rule and no numeric solver can make up for it."""

import cmath
import math
import random
from dataclasses import astuple
from importlib import resources
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from strutwork.cli import main
from strutwork.walls import SAMPLES, solve
from strutwork.walls.facts import Given
from strutwork.walls.planner import Planner
from strutwork.walls.rules import standard_rules
from wall_sketches import joints

CASES = Path(__file__).parents[1] / "cases/sketches"
RULES = {rule.name: rule for rule in standard_rules()}
BULGE = 0.4
MACHINE = solve(joints(a=(0, 0))).values.machine


def parallel_to(p, a, b):
    """Any vector that is parallel to a b, of either sense."""
    return (p[b] - p[a]) * p["scale"]


def on_arc(p, a, b, c):
    """The centre of an arc lies off its chord by half the chord over tan(half its angle)."""
    sweep = 4 * math.atan(BULGE)
    centre = (p[a] + p[c]) / 2 + 0.5j * (p[c] - p[a]) / math.tan(sweep / 2)
    p["along"] = abs(p[a] - centre) * sweep * p["share"]
    return centre + (p[a] - centre) * cmath.rect(1, sweep * p["share"])


def on_cubic(p, a, b, c, d, e):
    t = np.linspace(0, p["share"], 20_001)
    curve = (1 - t) ** 3 * p[a] + 3 * t * (1 - t) * ((1 - t) * p[d] + t * p[e]) + t**3 * p[c]
    p["along"] = float(np.abs(np.diff(curve)).sum())
    return complex(curve[-1])


def between(p, a, b, c):
    return p[a] + (p[c] - p[a]) * p["share"]


def in_line(p, a, b, c):
    return p[a] + parallel_to(p, a, c)


def equal_angle(p, a, b, c, d, e, f):
    angle = cmath.phase((p[c] - p[b]) / (p[a] - p[b]))
    return p[e] + (p[d] - p[e]) * cmath.rect(0.8, math.copysign(angle, p["scale"]))


#: For each relation: which of its joints depends on the others, and where that joint must lie.
RELATIONS = {
    "equal-point": (1, lambda p, a, b: p[a]),
    "equal-distance": (3, lambda p, a, b, c, d: p[c] + cmath.rect(abs(p[b] - p[a]), p["scale"])),
    "equal-slope": (3, lambda p, a, b, c, d: p[c] + (p[b] - p[a]) * p["share"]),
    "parallel": (3, lambda p, a, b, c, d: p[c] + parallel_to(p, a, b)),
    "perpendicular": (3, lambda p, a, b, c, d: p[c] + 1j * parallel_to(p, a, b)),
    "equal-angle": (5, equal_angle),
    "collinear": (1, in_line),
    "on-line": (1, in_line),
    "door": (1, between),
    "window": (1, between),
    "on-arc": (1, on_arc),
    "on-cubic": (1, on_cubic),
}


def figure(rule, seed):
    """Random joints, by number, that meet the rule's conditions. Any joints meet a dimension."""
    rng = random.Random(seed)
    p = {at: complex(rng.uniform(-5, 5), rng.uniform(-5, 5)) for at in range(len(rule.joints))}
    p |= {"share": rng.uniform(0.2, 0.8), "scale": rng.uniform(0.3, 1.7) * (-1) ** seed}
    for kind, terms in map(astuple, rule.pattern.goals):
        if kind in RELATIONS:
            at, place = RELATIONS[kind]
            p[terms[at]] = place(p, *terms)
    return p


def value_of(kind, z, p):
    if kind == "point":
        return z[0]
    if kind == "distance":
        return abs(z[1] - z[0])
    if kind == "slope":
        return math.degrees(cmath.phase(z[1] - z[0]))
    if kind == "angle":
        return math.degrees(cmath.phase((z[2] - z[1]) / (z[0] - z[1])))
    if kind in ("collinear", "door", "window"):
        return ((z[1] - z[0]) / (z[2] - z[0])).real * abs(z[2] - z[0])
    return (p["along"], BULGE, 0.0) if kind == "on-arc" else p.get("along")


def error_of(kind, z, value, p):
    """Zero if the fact is true of these joints."""
    if kind in ("point", "distance"):
        return abs(value - value_of(kind, z, p))
    if kind in ("slope", "angle"):
        return abs(math.remainder(value - value_of(kind, z, p), 360))
    if kind == "equal-point":
        return abs(z[0] - z[1])
    if kind == "equal-angle":
        return abs(abs(value_of("angle", z[:3], p)) - abs(value_of("angle", z[3:], p)))
    ratio = (z[-1] - z[0 if kind == "on-line" else 2]) / (z[1] - z[0])
    return {
        "equal-distance": abs(abs(ratio) - 1),
        "equal-slope": abs(cmath.phase(ratio)),
        "parallel": abs(ratio.imag),
        "on-line": abs(ratio.imag),
        "perpendicular": abs(ratio.real),
    }[kind]


def consequences(rule, p):
    """The kind, joints and value of each fact that the rule alone gives for the figure."""
    points = np.array([p[at] for at in range(len(rule.joints))])
    givens = [Given(*astuple(goal), at) for at, goal in enumerate(rule.pattern.goals)]
    numbers = [value_of(kind, [p[at] for at in terms], p) for kind, terms, _ in givens]
    # A constraint gives an angle's size, and the sketch its sense.
    numbers = [abs(x) if g.kind == "angle" else x for g, x in zip(givens, numbers, strict=True)]
    found = []

    class Recorder(Planner):
        def add(self, kind, joints, slot, parents, name):
            if parents:
                found.append((kind, joints, self.slots[slot]))
            super().add(kind, joints, slot, parents, name)

    planner = Recorder([rule], givens, numbers, MACHINE, points)
    planner.uses.update(range(len(points)))
    planner.finish()
    return found


@pytest.mark.parametrize("name", [name for name in RULES if name != "rigid-part"])
def test_whatever_a_rule_concludes_is_true_of_any_figure_that_meets_its_conditions(name):
    rule = RULES[name]
    for seed in range(24):
        p = figure(rule, seed)
        found = consequences(rule, p)
        assert {fact[:2] for fact in found} >= set(map(astuple, rule.pattern.gives))
        for kind, terms, value in found:
            assert error_of(kind, [p[at] for at in terms], value, p) < 1e-6, (seed, kind, terms)


def test_a_rigid_part_starts_from_two_joints_at_their_distance():
    p = figure(RULES["rigid-part"], 0)
    (_, first, a), (_, second, b) = consequences(RULES["rigid-part"], p)
    assert (first, second) == ((0,), (1,)) and abs(b - a) == approx(abs(p[1] - p[0]))


def test_a_wrong_rule_is_named_in_the_summary_and_the_joint_is_still_right(tmp_path, capsys):
    assert main(["walls", str(CASES / "wrong-rule.lisp"), "-o", str(tmp_path / "a.json")]) == 0
    note = "The rule apex on line 3 is set aside: it gives (point c (1 1))"
    assert note in capsys.readouterr().out and note in (tmp_path / "a.json").read_text()
    assert solve((CASES / "wrong-rule.lisp").read_text()).joints["c"] == approx([3, 3, 0])


APEX = joints(a=(0, 0), b=(6, 0), c=(3, 2)) + "(angle a c b 90) (equal-distance a c b c)"
HELD, LOOSE = APEX + "(point a (0 0)) (point b (6 0))", APEX + "(distance a b 6)"
HALF = "(* 45 (side ?a ?b ?c))"
WHEN = "(point ?a ?p) (point ?b ?q) (angle ?a ?c ?b ?v) (equal-distance ?a ?c ?b ?c) -->"


@pytest.mark.parametrize("sketch", [HELD, LOOSE], ids=["held", "in a rigid part"])
@pytest.mark.parametrize(
    ("consequence", "words"),
    [
        (f"(point ?c (polar ?p (+ (direction ?p ?q) {HALF}) (/ (span ?p ?q) (sqrt 2))))", ""),
        ("(distance ?a ?c (/ (span ?p ?q) (sqrt 2)))", ""),
        (f"(slope ?a ?c (+ (direction ?p ?q) {HALF}))", ""),
        (f"(angle ?b ?a ?c {HALF})", ""),
        ("(perpendicular ?a ?c ?c ?b)", ""),
        ("(point ?c (polar ?p 45 4.25))", "gives (point c ("),
        ("(distance ?a ?c 4)", "c 4), which"),
        ("(slope ?a ?c 52)", "c 52)"),
        ("(angle ?b ?a ?c 50)", "c 50)"),
        ("(perpendicular ?a ?b ?a ?c)", "gives (perpendicular"),
        ("(point ?c 3)", "gives no position for (point c)"),
        ("(distance ?a ?c ?p)", "gives no number for (distance"),
        ("(point ?c (lines ?p 0 ?q 0))", "gives no position"),
    ],
)
def test_a_rule_is_noted_if_and_only_if_it_fails(sketch, consequence, words):
    solution = solve(f"{sketch}\n(defrule mine {WHEN} {consequence})")
    assert solution.solved and abs(solution.plan[2] - solution.plan[0]) == approx(18**0.5)
    assert len(solution.notes) == bool(words)
    assert all("rule mine on line 2" in note and words in note for note in solution.notes)


def test_of_two_rules_in_a_chain_only_the_wrong_one_is_named():
    rules = f"""(defrule first {WHEN} (distance ?a ?c 4))
    (defrule equal-distance (distance ?a ?b ?v) (equal-distance ?a ?b ?c ?d)
      --> (distance ?c ?d ?v))"""
    (note,) = solve(HELD + rules).notes
    assert "rule first" in note


@pytest.mark.parametrize("name", SAMPLES)
def test_a_sketch_that_repeats_every_standard_rule_gets_no_note(name):
    rules = resources.files("strutwork.walls").joinpath("rules.lisp").read_text()
    solution = solve(SAMPLES[name] + rules)
    assert solution.solved and not solution.notes
    assert not any(other.notes for other, _ in zip(solution.alternatives(), range(3), strict=False))
