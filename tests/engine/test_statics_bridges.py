"""Decks, dimensions that can be set, and constraints in words."""

import re

import numpy as np
import pytest

from strutwork import InputError, statics
from strutwork.statics import procedures as make
from strutwork.statics.regions import ARITY
from strutwork.statics.wording import Wording

LOAD = "(line-load w (0 0) (30 0) (0 -10) 10)"
ARCH = f"{LOAD} (funicular-through arch w.a (15 5) w.b)"
STRUCTURES = {
    "crown": "(funicular-through s w.a (11 4) w.b)",
    "deck": "(funicular-through s w.a (15 5) w.b :deck)",
    "cable": "(funicular-between s w.a w.b (200 0))",
    "free": "(funicular s w.a w.b (-200 0) :deck)",
    "pratt": "(pratt s w.a w.b 6 3)",
    "warren": "(warren s w.a w.b 5 -2)",
    "wind": "(point-load p (3 3) (20 0)) (funicular-through s w.a (15 5) w.b :deck)",
    "slant": "(point-load p (9 0) (8 -20)) (funicular-between s w.a w.b (-200 0))",
}


def forces(sketch):
    drawn = statics.Diagrams.of(sketch)
    assert drawn.frame().residual < 1e-9
    return dict(zip(drawn.rod_names, drawn.rod_forces, strict=True))


def sizes(sketch, part="s"):
    return {each.name: each.value for each in make.dimensions(sketch) if each.part == part}


@pytest.mark.parametrize("level", [0, 2.7, -4])
def test_a_deck_ties_its_arch_and_hangs_from_it(level):
    sketch = statics.loads(
        f"(line-load w (0 0) (30 {level}) (0 -10) 10)"
        f"(funicular-through s w.a (15 {5 + level / 2}) w.b :deck)"
    )
    found, length = forces(sketch), np.hypot(30, level)
    thrust = 10 * length * 30 / 8 / 5
    assert [found[rod] for rod in sketch.parts["s"].deck] == pytest.approx(
        [thrust * length / 30] * 11
    )
    assert [found[f"s.hanger{k}"] for k in range(1, 11)] == pytest.approx([length] * 10)
    assert sketch.vector("s.reaction-b") == pytest.approx((0, 5 * length))
    assert sketch.points["s.d3"] == pytest.approx((7.5, level / 4))


def test_a_deck_is_refined_loaded_and_given_other_supports():
    sketch = statics.loads(LOAD + STRUCTURES["deck"] + "(refine w) (pin w.b)")
    assert forces(sketch)["s.tie0"] == pytest.approx(225)
    statics.run(sketch, "(roller w.a) (point-load p s.d5 (0 -40))")
    assert forces(sketch)["s.hanger5"] == pytest.approx(55)
    assert forces(sketch)["s.tie0"] == pytest.approx(225 + 40 * 14.25 / 2 / 5)
    assert statics.dumps(sketch).startswith("(plan-version 3)")
    assert statics.loads(statics.dumps(sketch)).points == sketch.points


@pytest.mark.parametrize("kind", STRUCTURES)
def test_setting_one_dimension_keeps_the_others(kind):
    sketch, random = statics.loads(LOAD + STRUCTURES[kind]), np.random.default_rng(3)
    ranges = {"span": (22, 60), "rise": (3, 9), "depth": (1, 5), "level": (-3, 3)}
    for name in list(sizes(sketch)) * 2:
        wanted = sizes(sketch) | {name: round(random.uniform(*ranges[name]), 2)}
        make.set_dimension(sketch, "s", name, wanted[name])
        assert sizes(sketch) == pytest.approx(wanted, abs=1e-6) and forces(sketch)
        assert sketch.points["w.a"] == (0, 0)
    length = np.hypot(*sketch.points["w.b"])
    total = np.subtract(sketch.points["w.head"], sketch.points["w.tail"])
    assert total == pytest.approx((0, -10 * length))
    assert statics.loads(statics.dumps(sketch)).points == sketch.points


def test_a_longer_load_keeps_its_intensity_or_its_stored_total():
    sketch = statics.loads(LOAD + "(distributed-load d (0 3) (3 7) (0 -60))")
    for load, total in (("w", -350), ("d", -60)):
        make.set_dimension(sketch, load, "length", 35)
        line = sketch.parts[load].load_line
        assert sketch.points[line[-1]][1] - sketch.points[line[0]][1] == pytest.approx(total)
    assert sketch.points["d.b"] == pytest.approx((21, 31))


@pytest.mark.parametrize(
    ("part", "name", "value", "reason"),
    [
        ("arch", "rise", 0, "above zero"),
        ("arch", "level", np.nan, "must be a number"),
        ("arch", "level", 31, "steeper than 45°"),
        ("arch", "depth", 2, "It has: span, rise, level"),
        ("cap", "span", 2, "has no dimensions"),
        ("arch", "rise", 2, "Force in rod arch.r5 at most 300 kN"),
        ("arch", "span", 31, "stop it at 30"),
    ],
)
def test_a_dimension_that_cannot_be_had_is_refused_and_nothing_moves(part, name, value, reason):
    held = "(form-point end (30 0)) (constrain w.b (position end))"
    sketch = statics.loads(f"{ARCH} (cap-force cap 300 arch.r5) {held}")
    before = statics.dumps(sketch), dict(sketch.points)
    with pytest.raises(InputError, match=reason):
        make.set_dimension(sketch, part, name, value)
    assert (statics.dumps(sketch), sketch.points) == before


def test_every_kind_of_region_has_words_that_name_its_points():
    words = Wording(statics.Sketch())
    for kind, count in ARITY.items():
        region = statics.Region(kind, tuple(f"p{k}" for k in range(count)))
        said = words.region(region)
        assert "(" not in said and "p0" in said and len(said.split()) > 1
    line, disc = statics.straightedge("a", "a", "b"), statics.disc_inside("c", "d", "c")
    assert words.region(line) == "on the line through a and b"
    assert words.region(line | ~disc) == (
        "on the line through a and b, or not inside the circle about c through d"
    )
    many = statics.union(*(line & statics.position(f"p{k}") for k in range(9)))
    assert words.region(many) == "in one of 9 regions set by a, b, p0 and 8 more"


def test_constraints_are_worded_by_what_made_them():
    sketch = statics.loads(
        f"{ARCH} (buildable-area area1 (-1 -1) (31 -1) (31 7) (-1 7)) (keep-inside in area1)"
        "(cap-force cap 300 arch.r5) (keep-compression pressed arch)"
    )
    words = Wording(sketch)
    assert words.constraints("arch.crown") == ["Between the supports"]
    assert "Inside area 1" in words.constraints("arch.n3")
    assert words.constraints("arch.pole")[2] == "Force in rod arch.r5 at most 300 kN"
    assert words.limit("pressed") == "Every rod of arch in compression"
    for target, reason in (
        ((15, 9), "Inside area 1"),
        ((15, 1), words.limit("cap")),
        ((15, 6), ""),
    ):
        moved = statics.Dragging(sketch, "arch.crown").preview(target)[1]
        assert words.obstacle("arch.crown", target, moved) == reason
    for each in (sketch, statics.chiasso(), statics.arch()):
        said = [text for point in each.points for text in Wording(each).constraints(point)]
        assert said and not any(re.search(r"[({]", text) for text in said)
