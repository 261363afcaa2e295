"""Openings in walls of several leaves, against volumes worked out by hand."""

import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from strutwork.cli import main
from strutwork.walls import SAMPLES, build, solve
from wall_sketches import assert_sound, inside, joints, office

CASE = Path(__file__).parents[1] / "cases/sketches/two-leaf.lisp"
WINDOW = joints(a=(0, 0), b=(5, 0)) + "(wall a b) (window a x b 2)"
LEAF, HOLE = 5 * 0.2 * 2.7, 1.2 * 1.2 * 0.2


def built(text):
    building = build(solve(text))
    assert_sound(building.walls)
    assert not building.faults
    return building


def leaf(y, start=0, end=5, options="", z=0, ends="cd"):
    places = {ends[0]: (start, y, z), ends[1]: (end, y, z)}
    return joints(**places) + f"(wall {ends[0]} {ends[1]} {options})"


def test_a_window_cuts_both_leaves_and_the_summary_says_so(tmp_path, capsys):
    assert built(CASE.read_text()).volume == approx(4.824)
    assert main(["walls", str(CASE), "-o", str(tmp_path / "a.svg")]) == 0
    assert "(window a x b 2) on line 2 also cuts wall d c" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("more", "volume"),
    [
        (leaf(-0.3), 2 * (LEAF - HOLE)),
        (leaf(0.3, 5, 0), 2 * (LEAF - HOLE)),
        (leaf(0.1), 1.5 * (LEAF - HOLE)),
        (leaf(0.4) + leaf(0.8, ends="ef"), 3 * (LEAF - HOLE)),
        (leaf(0.2, 0, 2) + leaf(0.2, 2, 5, ends="ef"), 2 * (LEAF - HOLE)),
        (leaf(0.2, 0, 2), 1.4 * LEAF - 1.5 * HOLE),
        (leaf(0.2, options=":height 1.5"), LEAF + 1.5 - 1.5 * HOLE),
        (leaf(0.2) + "(window c y d 3.1)", 2 * (LEAF - 2.3 * 1.2 * 0.2)),
    ],
    ids=["cavity", "reversed", "overlapping", "three", "split", "short", "low", "staggered"],
)
def test_an_opening_goes_through_every_leaf_that_stands_in_it(more, volume):
    building = built(WINDOW + more)
    assert building.volume == approx(volume) and "also cuts" in building.notes[0]


@pytest.mark.parametrize(
    ("more", "volume"),
    [
        (leaf(0.9), LEAF),
        (leaf(0.2, z=2.7), LEAF),
        (leaf(0.2, 2.6, 5), 0.48 * LEAF),
        (leaf(0.2) + "(window c y d 2 :width 0.6)", LEAF - HOLE / 2),
    ],
    ids=["across a passage", "a storey up", "beside the jamb", "with a narrower window of its own"],
)
def test_other_walls_are_left_as_they_are(more, volume):
    building = built(WINDOW + more)
    assert building.volume == approx(LEAF - HOLE + volume) and not building.notes


def test_concentric_leaves_are_cut_between_the_same_radii():
    arcs = joints(a=(-3, 0), b=(3, 0), c=(-3.3, 0), d=(3.3, 0))
    arcs += "(wall a b :bulge 1) (wall c d :bulge 1)"
    cut = built(arcs).volume - built(arcs + "(window a x b 4)").volume
    assert cut == approx(HOLE * (1 + 3.3 / 3), rel=2e-3)


@pytest.mark.parametrize("gap", [0, 0.2])
def test_a_wall_that_ends_just_before_a_window_is_named(gap):
    building = built(WINDOW + joints(c=(2, 0.1 + gap), d=(2, 3)) + "(wall c d)")
    assert building.notes == ["(window a x b 2) on line 1 is obstructed by wall c d."]


@given(st.floats(0, 360), st.floats(0, 0.15), st.floats(0.08, 0.4), st.booleans())
def test_one_can_see_through_a_door_in_any_cavity_wall(degrees, cavity, thickness, left):
    along = complex(math.cos(math.radians(degrees)), math.sin(math.radians(degrees)))
    across = 1j * (0.1 + round(cavity, 2) + thickness / 2) * (1 if left else -1)
    places = {"a": 0, "b": 4.3, "c": across - 0.4, "d": across + 5.1, "m": across + 1.7}
    places = {name: ((z * along).real, (z * along).imag) for name, z in places.items()}
    text = f"(wall a b) (wall d c :thickness {thickness}) (door a x b 1.7)"
    building = built(joints(**places) + text)
    door = 0.9 * 2.1
    assert building.volume == approx(0.2 * (4.3 * 2.7 - door) + thickness * (5.5 * 2.7 - door))
    assert not inside(building.walls, (*places["m"], 1))


def test_single_walls_get_no_note():
    assert not any(build(solve(text)).notes for text in (office(3, 2, 8), *SAMPLES.values()))
