"""Supports that are not square to the axes, and plane frames in any plane."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from strutwork import InputError, formats, truss
from strutwork.cli import main
from strutwork.frame import External, Frame, Supports, analyse
from truss_drawings import ROOF_LINES, SLOPED_FORCES

NODES, BARS = np.array([[0, 0, 0], [8, 0, 0], [4, 0, 3.0]]), ROOF_LINES[:3]
LOAD = External([2], [[0, 0, -10]], [True])


def test_a_roller_on_a_slope_pushes_square_to_it_and_slides_along_it():
    fixed = [[True] * 3, [False, True, False], [False, True, False]]
    supports = Supports([0, 1, 2], fixed, [[0, 0, 0], [-3, 0, 3], [0, 0, 0]])
    result = analyse(Frame(NODES, BARS, None, LOAD, supports))
    assert_allclose(result.frame.forces, SLOPED_FORCES)
    assert_allclose(result.frame.external.vectors[1:3], [[5, 0, 5], [-5, 0, 5]], atol=1e-12)
    assert_allclose(result.displacements[1], 8 * SLOPED_FORCES[0] * np.array([1, 0, 1]), atol=1e-9)


def test_a_stored_frame_keeps_its_directions():
    frame = formats.read_frame(Path(__file__).parents[1] / "stored/supports-1.json")
    assert_allclose(analyse(frame).frame.forces, SLOPED_FORCES, atol=1e-4)


def test_a_roller_that_points_at_the_pin_leaves_a_mechanism():
    supports = Supports.against(
        np.array([0, 0, 0, 1, 2, 2]), np.array([*np.eye(3), *[[0, 1, 0]] * 2, NODES[2]])
    )
    assert analyse(Frame(NODES, BARS, None, LOAD, supports)).mechanisms == 1


@settings(max_examples=40)
@given(st.integers(0, 10**6))
def test_turning_a_frame_with_its_supports_turns_the_answer(seed):
    random = np.random.default_rng(seed)
    turn, fixed = Rotation.random(random_state=seed).as_matrix(), random.random((7, 3)) < 0.4
    fixed[:3] = np.tri(3)[::-1]
    loads = External(np.arange(7), random.normal(size=(7, 3)), [True] * 7)
    members = np.transpose(np.triu_indices(7, 1))
    frame = Frame(random.normal(size=(7, 3)), members, None, loads, Supports(np.arange(7), fixed))
    nodes, ways = frame.supports.directions()
    turned = replace(
        frame,
        nodes=frame.nodes @ turn,
        external=replace(loads, vectors=loads.vectors @ turn),
        supports=Supports.against(nodes, ways @ turn * random.normal(size=(len(ways), 1))),
    )
    before, after = analyse(frame), analyse(turned)
    scale = np.abs(before.displacements).max()
    assert_allclose(after.frame.forces, before.frame.forces, atol=1e-8)
    assert_allclose(after.displacements, before.displacements @ turn, atol=1e-8 * scale)
    assert_allclose(after.frame.external.vectors, before.frame.external.vectors @ turn, atol=1e-8)


@pytest.mark.parametrize(
    "ways, fixed, slanting",
    [
        ([[0, 0, -1e-200]], "z", 0),
        ([[1, 1, 0], [1, -1, 0]], "xy", 0),
        ([[4e-8, 1, 0], [0, 1, 0]], "y", 0),
        ([[1, 1, 1], [0, 1, 0]], "y", 1),
        ([[1, 2, 3], [-2, -4, -6]], "", 1),
        ([[1, 1, 0], [0, 1, 1]], "", 2),
        ([[1, 1, 0], [0, 1, 1], [1, 0, 1]], "xyz", 0),
    ],
)
def test_directions_become_axes_where_they_can(ways, fixed, slanting):
    supports = Supports.against(np.full(len(ways), 5), np.array(ways, float))
    assert supports.fixed[0].tolist() == [axis in fixed for axis in "xyz"]
    assert supports.along.any(axis=1).sum() == slanting and set(supports.nodes) == {5}


@pytest.fixture
def analysed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def forces(*options):
        assert main(["analyse", "in.json", "-o", "out.json", *options]) == 0
        return formats.read_frame("out.json").forces

    return forces


@pytest.mark.parametrize("turn", [(0, 0, 0), (0, 0, 30), (25, 0, 70)])
def test_a_truss_in_any_plane_is_analysed_on_its_own_supports(turn, analysed):
    drawn = truss.from_lines(Rotation.from_euler("xyz", turn, degrees=True).apply(NODES), BARS)
    left, right = np.argsort(drawn.nodes[:2, 0])
    drawn = drawn.with_support(left, "pin").with_support(right, "roller", 135)
    formats.write_frame(truss.solve(drawn.with_load(2, (0, -10))).frame, "in.json")
    assert_allclose(analysed(), SLOPED_FORCES)


def test_a_sketchs_sloping_roller_reaches_the_analysis(analysed, tmp_path):
    plan = "(point-load w (4 0) (0 -10)) (warren t (0 0) (8 0) 2 3) (roller t.b (-1 1))"
    (tmp_path / "plan.lisp").write_text(plan)
    assert main(["statics", "plan.lisp", "-o", "in.json"]) == 0
    assert_allclose(analysed(), formats.read_frame("in.json").forces, atol=1e-9)
    external = formats.read_frame("out.json").external
    assert np.abs(external.vectors - [-5, 5, 0]).max(axis=1).min() < 1e-9


def test_the_command_takes_a_direction_in_place_of_axes(analysed, capsys):
    formats.write_frame(Frame(NODES, BARS, None, LOAD), "in.json")
    held = "--hold 0,-2,0 --support 0 xz --support 1".split()
    assert_allclose(analysed(*held, "-1,0,1"), SLOPED_FORCES)
    for word in "0,0,0", "1,2", "1,nan,0", "up":
        assert main(["analyse", "in.json", "-o", "out.json", *held, word]) == 2
        assert "direction" in capsys.readouterr().err


@pytest.mark.parametrize(
    "more, cause",
    [({"along": [1, 0]}, "3 numbers"), ({"along": "z"}, "3 numbers"), ({"Alnog": []}, '"along"')],
)
def test_a_faulty_direction_in_a_file_is_refused(more, cause, tmp_path):
    frame = {"format": "strutwork.frame", "version": 1, "nodes": NODES.tolist(), "members": BARS}
    path = tmp_path / "in.json"
    path.write_text(json.dumps(frame | {"supports": [{"node": 0, "fixed": "", **more}]}))
    with pytest.raises(InputError, match=cause):
        formats.read_frame(path)
