"""`strutwork analyse` on the frames that 0.2.0 got wrong, and frame JSON of version 2."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from frames import EI
from strutwork import InputError, formats
from strutwork.cli import main

ROOT = Path(__file__).parents[2]
CASES, STORED = ROOT / "tests/cases/frames", ROOT / "tests/stored"
TUBE = "--diameter 0.1 --wall 0.005"


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(source, words="", code=0, output="out.json"):
    path = CASES / source if (CASES / source).exists() else source
    assert main(["analyse", str(path), *words.split(), "-o", output]) == code
    return json.loads(Path(output).read_text(encoding="utf-8")) if code < 2 else None


def total(document, kind="load"):
    return sum(np.array(e["force"]) for e in document["external"] if e["kind"] == kind)


def test_a_portal_is_a_mechanism_until_its_joints_are_rigid(capsys):
    run("portal.json", code=1)
    assert "Make the joints rigid" in capsys.readouterr().err
    for sections in "", "--diameter 0.2 --wall 0.01":
        result = run("portal.json", f"--joints rigid {sections}")
        assert_allclose(result["moments"], 30, rtol=1e-3)
        assert result["version"] == 2 and formats.read_frame("out.json").residual < 1e-12
    assert result["report"]["verdict"] == "Stands" and result["report"]["critical_factor"] is None
    assert run("out.json", output="again.json")["moments"] == pytest.approx(result["moments"])
    assert run("out.json", "--joints pinned", 1, "again.json")["forces"] is None


def test_a_release_makes_a_three_pinned_frame():
    result = run("portal.json", "--joints rigid --release 2 4,0,3 pinned")
    assert_allclose(result["moments"], [60, 0, 60], atol=1e-9)
    assert result["joints"][2] == ["rigid", "pinned"]


def test_crossed_ties_and_a_second_order_result_balance_as_written():
    result = run("x-brace.json", "--tension-only 3 --tension-only 4")
    assert_allclose(result["forces"][3:], [125, 0])
    result = run("x-brace.json", "--tension-only 3 --tension-only 4 --size chs --second-order")
    moved = np.add(result["nodes"], result["displacements"])
    pull = (moved[2] - moved[0]) / np.linalg.norm(moved[2] - moved[0]) * result["forces"][3]
    assert abs(result["forces"][3] - 125) > 1e-3 and pull[0] == pytest.approx(100, rel=0.005)
    assert formats.read_frame("out.json").residual == result["report"]["residual"] < 1e-9


def test_a_clamp_a_line_load_and_places():
    Path("beam.obj").write_text("v 0 0 0\nv -4 0 0\nl 1 2\n", encoding="utf-8")
    result = run(
        "beam.obj",
        f"--joints rigid --clamp 0,0,0 --line-load 0 0 0 -0.1 --load -4,0,0 0 0 -0.1 {TUBE}",
    )
    assert result["moments"] == pytest.approx([1.2])
    assert result["displacements"][1][2] == pytest.approx(-(0.1 * 256 / 8 + 0.1 * 64 / 3) / EI)
    assert_allclose(total(result) + total(result, "reaction"), 0, atol=1e-12)
    sprung = run(
        "beam.obj",
        "--support 0 xyz --support 1 y --spring 1 0 0 50 "
        f"--settle 0 0 0 -0.01 --load 1 0 0 -0.1 {TUBE}",
    )
    assert_allclose(np.array(sprung["displacements"])[:, 2], [-0.01, -0.002])


def test_a_plane_sketch_takes_snow_along_y_if_that_is_up():
    plan = "(point-load w (4 0) (0 -10)) (warren t (0 0) (8 0) 2 3)"
    Path("plan.lisp").write_text(plan, encoding="utf-8")
    assert main(["statics", "plan.lisp", "-o", "in.json"]) == 0
    assert_allclose(total(run("in.json", "--up y --snow 2 --width 3")), [0, -58, 0], atol=1e-9)
    assert_allclose(total(run("out.json", output="again.json")), [0, -58, 0], atol=1e-9)


def test_a_member_given_twice_counts_once(capsys):
    result = run("member-twice.json")
    assert result["forces"] == pytest.approx([-100, -100]) and "twice" in capsys.readouterr().out


def test_the_supports_give_the_reactions_that_kept_forces_lack():
    result = run("no-reactions.json", "--keep-forces --size tube")
    assert_allclose(total(result, "reaction"), [0, 0, 120])
    assert (
        result["report"]["verdict"] == "Carries its own forces"
        and "critical_factor" not in result["report"]
    )
    assert any("assume" in note for note in result["report"]["notes"])


def test_a_strut_is_sized_for_its_imperfection_and_a_60_m_tube_is_doubted(capsys):
    assert run("strut.json", "--size tube")["sections"]["diameters"] == pytest.approx([0.115])
    run("strut.json", "--diameter 60 --wall 4")
    assert "Check the units" in capsys.readouterr().out


def test_the_star_dome_exits_1_with_its_factor_and_mode(capsys):
    result = run("star-dome.json", "--diameter 0.1 --wall 0.004", 1)
    assert (
        result["report"]["critical_factor"] == pytest.approx(0.8, rel=0.005)
        and result["version"] == 1
    )
    assert (
        result["buckling_mode"][0][2] == pytest.approx(-1) and "node 0" in capsys.readouterr().err
    )


@pytest.mark.parametrize("name", ["barrel", "shallow-dome"])
def test_a_sized_single_layer_stands_or_says_why_not(name):
    assert main(["grid", str(CASES / f"{name}.toml"), "-o", "grid.json"]) == 0
    words = "--plan-load 1 --self-weight --size tube"
    pinned = run("grid.json", words, int(name == "shallow-dome"))["report"]
    assert (
        pinned["critical_factor"] > 1.5 if pinned["solved"] else "joints rigid" in pinned["message"]
    )
    rigid = run("grid.json", f"{words} --joints rigid")["report"]
    assert rigid["critical_factor"] > 1.5 and rigid["mass"] < pinned["mass"] / 3


def test_a_result_that_is_analysed_again_does_not_double_its_load(capsys):
    words = "--plan-load 1 --self-weight --size tube"
    first = run("star-dome.json", f"{words} --joints rigid")
    capsys.readouterr()
    again = run("out.json", words, output="again.json")
    assert_allclose(total(again), total(first))
    assert "counts twice" in capsys.readouterr().out
    for entry in first["external"]:
        entry.pop("derived", None)
    del first["loading"]
    Path("old.json").write_text(json.dumps(first), encoding="utf-8")
    run("old.json", words)
    assert "may already include these" in capsys.readouterr().out


def test_cases_of_ones_own_are_kept_in_the_file():
    words = "--case-load crowd 1 0 0 -30 --case-load tank 1 0 0 -50 --permanent tank --size shs"
    first = run("strut.json", words)
    assert [each["name"] for each in first["combinations"]] == ["permanent", "crowd"]
    assert first["envelope"]["least"] == pytest.approx([-330 - 67.5 - 45])
    again = run(
        "out.json", "--combination light given=1,crowd=0.5 --case light", output="again.json"
    )
    assert (
        again["envelope"]["least"] == pytest.approx([-235])
        and again["sections"] == first["sections"]
    )


def test_the_manuals_frame_stands_once_it_is_held():
    text = re.search(
        r"```json\n(.*?)```", (ROOT / "docs/analysis-files.md").read_text("utf-8"), re.S
    )[1]
    Path("in.json").write_text(text, encoding="utf-8")
    result = run("in.json", "--hold y --size chs")
    weight = result["report"]["mass"] * 9.80665e-3
    assert total(result, "reaction")[2] == pytest.approx(0.8 * 4 * 6 + 12 + weight)


def test_a_frame_of_version_2_opens_whole():
    stored = json.loads((STORED / "frame-2.json").read_text(encoding="utf-8"))
    result = run(STORED / "frame-2.json")
    for key in "joints", "tension_only", "roll", "supports", "loading", "sections":
        assert result[key] == stored[key]
    assert_allclose(result["moments"], stored["moments"], atol=1e-9)
    assert formats.read_frame(STORED / "frame-2.json").residual < 1e-12


@pytest.mark.parametrize(
    "fields, words",
    [
        ({"joints": "stiff"}, "A joint is"),
        ({"joints": ["rigid"]}, "for each member"),
        ({"Joints": "rigid"}, 'Did you mean "joints"'),
        ({"tension_only": [3]}, "numbered from 0 to 2"),
        ({"loading": {"snwo": 1}}, 'Did you mean "snow"'),
        ({"loading": {"snow": "1"}}, "must be a value such as"),
        ({"loading": {"cases": [{"name": "a", "loads": [{"force": [0, 0, 1]}]}]}}, "needs one of"),
        ({"loading": {"combinations": [{"name": "a", "factors": [1]}]}}, "needs a number"),
        ({"supports": [{"at": [9, 9, 9], "fixed": "z"}]}, "nearest is node 2"),
        ({"supports": [{"node": 0, "fixed": "z", "clampd": "x"}]}, 'Did you mean "clamped"'),
        ({"supports": [{"node": 0, "fixed": "z", "springs": [0, 0, -1]}]}, "from 0 to"),
    ],
)
def test_a_faulty_field_is_refused_with_its_cause(fields, words):
    frame = json.loads((CASES / "portal.json").read_text(encoding="utf-8"))
    Path("in.json").write_text(json.dumps(frame | fields), encoding="utf-8")
    with pytest.raises(InputError, match=words):
        formats.read_frame("in.json")


@pytest.mark.parametrize(
    "words, cause",
    [
        ("--clamp 1,1,1", "no node at (1, 1, 1)"),
        ("--clamp 1,1", "3 numbers"),
        ("--release 0 3 pinned", "joins nodes 0 and 1"),
        ("--line-load 3 0 0 1", "names member 3"),
        ("--line-load 0 0 0 nan", "not finite"),
        ("--settle 1 0 0 -0.01", "no support holds it"),
        ("--permanent floor", "has no loads"),
        ("--combination a 1.5", "Write a combination as"),
        ("--size chs --step 0.01", "--step with tube or bar"),
        ("--size chs --by-role", '"roles"'),
        ("--keep-forces --size chs --second-order", "--keep-forces"),
    ],
)
def test_a_faulty_option_is_refused_with_its_cause(words, cause, capsys):
    run("portal.json", words, 2)
    assert cause in capsys.readouterr().err and not Path("out.json").exists()
