"""Loads and joints that a plan keeps for the check alone."""

import json
from pathlib import Path

import numpy as np
import pytest

from strutwork import InputError, statics
from strutwork.formats import frame_json
from strutwork.formats.statics import fields
from strutwork.frame import analyse
from strutwork.statics.procedures.checks import take_check_parts

LOAD = "(line-load w (0 0) (30 0) (0 -10) 10)"
BRIDGE = f"{LOAD} (funicular-through s w.a (15 5) w.b :deck)"
CROWD = "(check-load people crowd (0 -8) (w.a w.b) :halves)"


def totals(plan, scale=1.0):
    """Each case's downward sum, and where along x that acts."""
    frame, found = frame_json.loads(fields.dumps(statics.loads(plan), scale), "plan"), {}
    for case in frame.external.loading.cases:
        weights = -np.append(case.forces[:, 1], case.lines[:, 1] * frame.lengths[case.members])
        middles = frame.nodes[frame.members[case.members], 0].mean(axis=1)
        sums = weights.sum(), weights @ np.append(frame.nodes[case.nodes, 0], middles)
        found[case.name] = found.get(case.name, 0) + np.array(sums)
    return {name: (total, moment / total) for name, (total, moment) in found.items()}


def test_a_crowd_is_on_all_of_the_deck_and_on_each_half_and_shapes_nothing():
    found = totals(BRIDGE + CROWD, scale=2)
    assert found["crowd"] == pytest.approx((240, 30))
    assert [found[f"crowd {side}"][0] for side in ("-x", "+x")] == pytest.approx([120, 120])
    sketch = statics.loads(BRIDGE + CROWD)
    assert sketch.points == statics.loads(BRIDGE).points
    assert statics.loads(statics.dumps(sketch)).parts == sketch.parts


def test_a_spread_load_keeps_its_sum_and_its_moment():
    spread = '(check-spread c "wet snow" (0 -2) (s.n2 s.n3 s.n4) 0.5 0.25 :projected)'
    assert totals(BRIDGE + spread)["wet snow"] == pytest.approx((2 * (8.25 - 6), (6 + 8.25) / 2))


def test_arch_and_deck_share_the_moment_of_half_a_crowd_and_no_hanger_bends():
    sketch = statics.loads(BRIDGE + CROWD + "(refine w)")
    frame, extras = frame_json.loads_with_extras(fields.dumps(sketch), "plan")
    assert np.bincount(extras["groups"]).tolist() == [21, 21, 20]
    moments, groups = analyse(frame, case="crowd -x").moments, np.array(extras["groups"])
    arch, deck, hangers = (moments[groups == group].max() for group in range(3))
    assert arch + deck == pytest.approx(8 * 30**2 / 64, rel=0.12) and hangers < 1e-6


def test_a_plan_may_join_rods_in_its_own_way():
    own = '(check-members m "" usual pinned (w.a s.d2)) (check-members h "" pinned usual (s.n5))'
    frame = json.loads(fields.dumps(statics.loads(BRIDGE + own)))
    joints = dict(zip(frame["report"]["member_names"], frame["joints"], strict=True))
    assert [joints[f"s.{rod}"] for rod in ("tie0", "tie1", "r4", "r5")] == [
        "rigid",
        *[["rigid", "pinned"]] * 2,
        ["pinned", "rigid"],
    ]


def test_they_go_with_their_nodes_and_can_be_taken_out():
    plan = BRIDGE + "(check-load c gust (3 0) (s.n4)) (move s.crown (15 6))" + CROWD
    sketch, plain = statics.loads(plan), statics.loads(BRIDGE + "(move s.crown (15 6))")
    assert [part.case for part in take_check_parts(sketch)] == ["gust", "crowd"]
    assert sketch.points == plain.points and sketch.parts == plain.parts
    with pytest.raises(InputError, match="no rod to check"):
        statics.loads(plan + "(remove s)" + CROWD.replace("people", "more"))
    assert not statics.loads(plan + "(remove s)").parts_of("check-load")


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("(check-load c crowd (0 -1))", "one or more lists"),
        ("(check-load c crowd (0 -1) (s.pole))", "no node of the structure"),
        ("(check-load c crowd (0 -1) ((15 40)))", "no node at"),
        ("(check-load c crowd (0 -1) (w.a s.n5))", "No rods run along"),
        ("(check-load c crowd (0 -1) (w.a) (w.a w.b))", "not both"),
        ('(check-load c "a=b" (0 -1) (w.a))', "equals sign"),
        ("(check-spread c crowd (0 -1) (w.a w.b) 0.5 2)", "shares from 0 to 1"),
        ("(check-members c deck glued rigid (w.a w.b))", "A joint is one of"),
    ],
)
def test_a_form_that_cannot_be_placed_is_refused(form, words):
    with pytest.raises(InputError, match=words):
        statics.loads(BRIDGE + form)


def test_the_stored_plan_keeps_its_cases_and_its_ties():
    plan = (Path(__file__).parents[1] / "stored" / "plan-3-check.lisp").read_text("utf-8")
    sums = {name: total for name, (total, _) in totals(plan.replace("(12.5 0)", "(0 -1)")).items()}
    assert sums == pytest.approx(
        {"crowd": 240, "crowd -x": 120, "crowd +x": 120, "gust": 1, "wet snow": 6}
    )
    assert statics.dumps(sketch := statics.loads(plan)) == plan
    assert len(json.loads(fields.dumps(sketch))["tension_only"]) == 6
