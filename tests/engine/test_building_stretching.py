"""A frame of the user's follows the walls that it rests on."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from pytest import approx

from buildings import PLANS, loop, walls_of
from strutwork import InputError
from strutwork.building import Roof, Scheme, take_down
from strutwork.cli import main
from strutwork.formats import write_frame
from strutwork.formats.building.specification import drawn_on
from strutwork.frame import External, Frame, Supports

GRAVITY = 9.80665e-3
BOX = np.array(PLANS["box"], float)


def space_frame(corners):
    """A frame with no loads, on the ground, with a support under each node of its edge."""
    placed = take_down(Scheme(walls_of(loop(corners)), [Roof(kind="grid", size=3)])).roofs["roof"]
    frame, edge = placed.placed.frame, np.array(placed.placed.framing.feet)
    supports = Supports(edge, np.ones((len(edge), 3), bool))
    return Frame(frame.nodes - [0, 0, 3], frame.members, supports=supports)


def moved(frame, before, after, **more):
    roof = Roof(kind="frame", frame=frame, drawn_on=drawn_on(walls_of(loop(before))), **more)
    return take_down(Scheme(walls_of(loop(after)), [roof]))


def carried(result):
    return -sum(wall.load[2] for wall in result.walls) - GRAVITY * result.mass


def test_a_frame_is_stretched_evenly_though_its_walls_are_not():
    frame = space_frame(BOX)
    before = [(0, 0), (5, 0), (12, 0), (12, 8), (0, 8)]
    result = moved(frame, before, [(0, 0), (5, 0), (15.3, 0), (15.3, 7.1), (0, 7.1)])
    wanted = frame.nodes * [15.3 / 12, 7.1 / 8, 1] + [0, 0, 3]
    assert not result.faults
    assert result.frames["roof"].structure.nodes == approx(wanted, abs=1e-5)
    assert "stretched" in " ".join(result.notes)


@pytest.mark.parametrize("seed", range(4))
def test_every_support_stays_on_its_wall_wherever_the_corners_go(seed):
    before = np.array(PLANS[["box", "you"][seed % 2]], float)
    after = before + np.random.default_rng(seed).uniform(-0.6, 0.6, before.shape)
    frame = space_frame(before)
    result = moved(frame, before, after.round(3))
    feet = result.frames["roof"].structure.nodes[frame.supports.nodes, :2]
    gaps = shapely.distance(shapely.points(feet), shapely.LinearRing(after.round(3)))
    assert not result.faults and gaps.max() < 1e-4


@pytest.mark.parametrize(("loaded", "gain"), [(slice(None), 1.25 * 1.5), (slice(1), 1)])
def test_loads_spread_on_the_nodes_grow_with_the_plan_and_a_single_one_does_not(loaded, gain):
    frame = space_frame(BOX)
    nodes = np.setdiff1d(np.arange(len(frame.nodes)), frame.supports.nodes)[loaded]
    loads = External(nodes, np.tile([0, 0, -2.0], (len(nodes), 1)), np.ones(len(nodes), bool))
    result = moved(replace(frame, external=loads), BOX, BOX * [1.25, 1.5])
    assert carried(result) == approx(2 * len(nodes) * gain)


def test_a_frame_that_was_made_for_the_new_walls_is_left_as_it_is():
    frame = space_frame(BOX * [1.25, 1])
    result = moved(frame, BOX, BOX * [1.25, 1])
    assert result.frames["roof"].structure.nodes == approx(frame.nodes + np.array([0, 0, 3]))
    assert "stretched" not in " ".join(result.notes)


@pytest.mark.parametrize("lines", [3, {"a b": [[0, 0]]}, {"a b": [[1, 1], [1, 1]]}, {"a": "b"}])
def test_walls_that_are_no_lines_are_refused(lines):
    with pytest.raises(InputError, match="drawn_on"):
        Roof(drawn_on=lines)


@pytest.mark.parametrize(("more", "span"), [("", 14), ("drawn_on = {}", 12)])
def test_the_command_stretches_a_frame_to_a_variable_unless_told_not_to(tmp_path, more, span):
    write_frame(space_frame(BOX), tmp_path / "frame.json")
    (tmp_path / "walls.lisp").write_text(
        f"(defvar w 12) {loop(BOX)} (point j0 (0 0)) (point j3 (0 8)) (slope j0 j1 0)"
        "(slope j3 j2 0) (distance j0 j1 w) (distance j3 j2 w)"
    )
    job, out = tmp_path / "house.toml", tmp_path / "out.json"
    job.write_text(f'walls = "walls.lisp"\n[[roof]]\nfile = "frame.json"\n{more}')
    main(["building", str(job), "--set", "w=14", "-o", str(out)])
    data = json.loads(out.read_text())
    assert np.ptp(data["frames"]["roof"]["nodes"], axis=0)[0] == approx(span)
    assert bool(data["faults"]) == (span == 12)
