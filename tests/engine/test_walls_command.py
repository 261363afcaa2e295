"""`strutwork walls` and its files."""

import json
from xml.etree import ElementTree

import pytest
from pytest import approx

from strutwork.cli import main
from strutwork.formats import read_faces
from strutwork.formats.walls.files import read_sketch, write_building
from strutwork.walls import SAMPLES, build, solve
from wall_sketches import assert_sound, volume

SKETCH = """(defvar side 3)
(joint a (0 0))  (joint b (5 0.2))  (joint c (5 3))
(wall a b :thickness 0.3 :height 2.8)  (wall b c)
(point a (0 0))  (slope a b 0)  (distance a b (* 2 side))
(angle a b c 90)  (distance b c side)
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, *arguments, encoding="utf-8"):
        (tmp_path / "s.lisp").write_text(text, encoding=encoding)
        code = main(["walls", "s.lisp", "-o", "s.json", *arguments])
        return code, json.loads((tmp_path / "s.json").read_text()) if code < 2 else None

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_sketch_gives_joints_a_solid_and_a_settled_sketch(run, encoding):
    code, data = run(
        SKETCH, "--set", "side=400 cm", "-o", "s.obj", "-o", "t.lisp", encoding=encoding
    )
    assert code == 0 and data["joints"] == {"a": [0, 0, 0], "b": [8, 0, 0], "c": [8, 4, 0]}
    assert [data["report"][key] for key in ("freedoms", "redundant", "conflicts")] == [0, [], []]
    assert_sound(read_faces("s.obj"))
    assert volume(read_faces("s.obj")) == approx(8.1 * 0.3 * 2.8 + 3.85 * 0.2 * 2.7)
    assert solve(read_sketch("t.lisp")).joints == data["joints"]


def test_exit_codes_tell_redundancy_from_conflicts_and_misfits(run, capsys):
    code, data = run(SKETCH + "(perpendicular a b b c)")
    assert code == 0 and data["report"]["redundant"] == ["(perpendicular a b b c)"]
    code, data = run(SKETCH + "(distance c b 4)")
    assert code == 1 and data["report"]["conflicts"] == ["(distance b c side)", "(distance c b 4)"]
    assert "(distance c b 4) on line 6" in capsys.readouterr().err
    code, data = run(SKETCH + "(door a d b 7)")
    assert code == 1 and "does not fit" in data["report"]["faults"][0]
    assert run(SKETCH, "--solution", "1")[1]["joints"]["c"] == [6, -3, 0]


@pytest.mark.parametrize(
    ("more", "arguments", "words"),
    [
        ("(wall a z)", [], "s.lisp, line 6, column 9: there is no joint z"),
        ("(wall a c :height 0)", [], "s.lisp, line 6, column 19: the height"),
        ("", ["--set", "size=3"], "no variable size"),
        ("", ["--set", "side"], "NAME=VALUE"),
        ("", ["--set", "side=1,5"], "decimals"),
        ("", ["--solution", "2"], "1 at most"),
        ("", ["-o", "s.lisp"], "this is the input"),
    ],
)
def test_bad_input_writes_nothing(run, capsys, tmp_path, more, arguments, words):
    assert run(SKETCH + more, *arguments)[0] == 2 and words in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["s.lisp"]


def test_the_plan_is_dimensioned_and_names_stay_text(tmp_path):
    text = SAMPLES["house"].replace("depth", "<script>&")
    write_building(build(solve(text)), tmp_path / "plan.svg")
    elements = list(ElementTree.parse(tmp_path / "plan.svg").iter())
    words = {each.text for each in elements if each.tag.endswith("text")}
    assert {"width = 9", "<script>& = 5", "90°", "door at 1.5", f"{5.19 * 4.7:.2f} m²"} <= words
    assert [each.get("class") for each in elements].count("door") == 2
    assert not any(each.tag.endswith("script") for each in elements)
