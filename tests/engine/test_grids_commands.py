"""`strutwork grid` and `strutwork analyse`, and their files."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from strutwork.cli import main
from strutwork.formats import read_design, read_frame, write_grid

PATCH = """centre = [0, 0, -10]
[[patch]]
corners = [[0, 0, 0], [12, 0, 0], [0, 12, 0]]
factors = [[1, 0.8, 1], [0.8, 0.8], [1]]
"""
SECOND = """[[patch]]
corners = [[12, 12, 0], [12, 0, 0], [0, 12, 0]]
factors = [[1, 1, 1], [1, 0.9], [1]]
"""
TILING = '[mosaic]\npattern = "4.8.8"\nsize = 1\n'
DOME = '[shape]\nname = "sphere"\nspan = 20\nrise = 5\n' + TILING + "[layers]\ndepth = 0.6\n"
SQUARE = "v 0 0 0\nv 6 0 0\nv 6 6 0\nv 0 6 0\n"
TRUSS = {
    "format": "strutwork.frame",
    "version": 1,
    "nodes": [[0, 0, 0], [8, 0, 0], [4, 3, 0]],
    "members": [[0, 1], [0, 2], [1, 2]],
    "supports": [{"node": 0, "fixed": "xy"}],
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def grid(text, *more):
    Path("spec.toml").write_text(text, encoding="utf-8")
    return main(["grid", "spec.toml", "-o", "grid.json", *more])


def analyse(words):
    return main(["analyse", *words.split()])


def load(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


def rows(name):
    return list(csv.DictReader(Path(name).read_text(encoding="utf-8").splitlines()))


@pytest.mark.parametrize(
    "drawing", ["l 1 2 3 4 1\n", "f 1 2 3 4\n", "l 1 2\nl 2 3\nl -2 -1\nl 4 1\n"]
)
def test_a_drawn_mosaic_is_projected_by_the_papers_equation(drawing):
    Path("plan.obj").write_text(SQUARE + drawing, encoding="utf-16")
    assert grid(PATCH + '[mosaic]\nfile = "plan.obj"\n[layers]\ndepth = 0.6\n') == 0
    document = load("grid.json")
    rays = np.array([[0, 0, 10], [6, 0, 10], [6, 6, 10], [0, 6, 10]]) / [[1], [0.9], [0.9], [0.9]]
    rays[1::2] *= 1 - 0.6 / np.linalg.norm(rays[1])
    assert_allclose(document["nodes"], rays - [0, 0, 10], atol=1e-12)
    assert (
        document["layers"] == [0, 1, 0, 1]
        and len(document["members"]) == 6
        and document["forces"] is None
    )


def test_a_dome_is_cut_analysed_and_sized(capsys):
    assert grid(DOME, "-o", "cuts.csv", "-o", "grid.obj", "--tolerance", "0.01") == 0
    frame, cuts = read_frame("grid.json"), rows("cuts.csv")
    members = [row for row in cuts if row["kind"] == "member"]
    assert sum(int(row["count"]) for row in members) == len(frame.members)
    assert sum(int(row["count"]) for row in cuts if row["kind"] == "node") == len(frame.nodes)
    assert all(
        abs(frame.lengths[int(row["first"])] - float(row["length"])) <= 0.005 for row in members
    )
    assert analyse("grid.json --plan-load 2 --size tube -o sized.json -o sized.csv") == 0
    assert "not a code check" in capsys.readouterr().out
    sized = load("sized.json")
    x, y = frame.nodes[:, :2].T
    plan = sum(abs(x[f] @ np.roll(y[f], 1) - y[f] @ np.roll(x[f], 1)) / 2 for f in sized["faces"])
    assert sum(
        e["force"][2] for e in sized["external"] if e["kind"] == "reaction"
    ) == pytest.approx(2 * plan)
    assert sum(float(row["mass"]) for row in rows("sized.csv")) == pytest.approx(
        sized["report"]["mass"]
    )
    assert analyse("sized.json -o again.json") == 0
    assert_allclose(load("again.json")["displacements"], sized["displacements"], atol=1e-14)
    assert (
        analyse("sized.json --safety 5 -o weak.json") == 1
        and not load("weak.json")["report"]["solved"]
    )
    write_grid(read_design("spec.toml").grid, "same.json")
    assert load("same.json") == load("grid.json")


def test_a_plane_truss_is_a_mechanism_until_it_is_held_across(capsys):
    Path("truss.json").write_text(json.dumps(TRUSS), encoding="utf-8")
    words = "truss.json --support 1 y --load 2 0 -1.2e1 0 -o out.json"
    assert analyse(words) == 1 and "hold every node along z" in capsys.readouterr().err
    loose = load("out.json")
    assert (
        loose["forces"] is None
        and loose["displacements"] is None
        and np.shape(loose["mode"]) == (3, 3)
    )
    assert analyse(words + " --hold z") == 0
    assert_allclose(load("out.json")["forces"], [8, -10, -10])
    assert analyse("out.json --keep-forces --diameter 0.1 -o kept.json") == 0
    assert load("kept.json")["utilization"][0] == pytest.approx(1.5 * 8 / (235e3 * np.pi * 0.0025))


def test_outlines_holes_joins_and_fits_are_read(capsys):
    Path("site.obj").write_text(SQUARE + "l 1 2 3 4 1\n", encoding="utf-8")
    extras = '[outline]\nfile = "site.obj"\n[[hole]]\npoints = [[2, 2], [4, 2], [4, 4], [2, 4]]'
    extras += "\n[supports]\nat = [[0, 0], [6, 6]]\n"
    assert grid('continuity = "C1"\n' + PATCH + SECOND + TILING + extras) == 0
    assert "Factors changed to make the joins C1: 1" in capsys.readouterr().out
    assert read_design("spec.toml").mosaic.tiles.areas.sum() == pytest.approx(32)
    assert len(load("grid.json")["supports"]) == 2
    Path("roof.obj").write_text("v 0 0 1\nv 8 0 5\nv 8 8 5\nv 0 8 1\nf 1 2 3 4\n", encoding="utf-8")
    assert grid('[fit]\nfile = "roof.obj"\n[mosaic]\npattern = "lamella"\n') == 0
    x, _, z = np.array(load("grid.json")["nodes"]).T
    assert_allclose(z, 1 + x / 2, atol=1e-9)


@pytest.mark.parametrize(
    "text, words",
    [
        (PATCH, 'needs "mosaic"'),
        (PATCH + TILING + "[layer]\ndepth = 1", 'Did you mean "layers"'),
        (PATCH + TILING.replace("1", '"1"'), "must be a number"),
        (PATCH + TILING.replace("1", "1,5"), "line 7"),
        (PATCH + TILING.replace("1", "nan"), "finite"),
        (PATCH.replace("-10", "0") + TILING, "lies in the plane"),
        (PATCH.replace("0.8", "-3") + TILING, "at infinity"),
        (PATCH + SECOND + TILING, "leaves a gap"),
        (PATCH + TILING.replace("4.8.8", "3.6.3.6") + "[layers]\ndepth = 1", 'layout "centres"'),
        (PATCH + '[mosaic]\nfile = "gone.obj"', "no such file"),
        (PATCH + '[mosaic]\nfile = "upright.obj"', "Z up"),
        ("version = 2\n" + PATCH + TILING, "Update Strutwork"),
        ("direction = [0, 0, 1]\n" + PATCH + TILING, "either a centre or a direction"),
        ("a = " + "[" * 5000, "nested too deeply"),
    ],
)
def test_a_bad_specification_is_named_and_nothing_is_written(text, words, capsys):
    Path("upright.obj").write_text("v 0 0 0\nv 1 0 1\nl 1 2\n", encoding="utf-8")
    assert grid(text) == 2
    message = capsys.readouterr().err
    assert words in message and "spec.toml" in message and not Path("grid.json").exists()


@pytest.mark.parametrize(
    "flags, fields, words",
    [
        ("--load 9 0 0 1", {}, "names node 9"),
        ("--load a 0 0 1", {}, "Write a support"),
        ("--support 1 up", {}, "letters of xyz"),
        ("--self-weight", {}, "needs sections"),
        ("--material timber", {}, "needs sections"),
        ("--keep-forces --size bar", {}, "not known"),
        ("--area-load 1", {"faces": [[0, 1, 7]]}, "does not have"),
        ("", {"sections": {"diameters": 1}}, '"material"'),
    ],
)
def test_a_bad_analysis_is_named_and_nothing_is_written(flags, fields, words, capsys):
    Path("truss.json").write_text(json.dumps(TRUSS | fields), encoding="utf-8")
    assert analyse(f"truss.json -o out.json {flags}") == 2
    assert words in capsys.readouterr().err and not Path("out.json").exists()


@pytest.mark.parametrize("name", ["dome-488", "canopy"])
def test_the_samples_stand_under_their_weight_and_snow(name):
    sample = Path(__file__).resolve().parents[2] / "blend_samples" / "grids" / f"{name}.toml"
    assert main(["grid", str(sample), "-o", "grid.json"]) == 0
    assert analyse("grid.json --plan-load 1 --self-weight --size tube -o out.json") == 0
    assert load("out.json")["report"]["residual"] < 1e-12
