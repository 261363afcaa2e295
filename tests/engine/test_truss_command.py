"""`strutwork truss`, and the files that it writes."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest

from strutwork import InputError
from strutwork.cli import main
from strutwork.formats.truss import record as truss_record
from strutwork.formats.truss.files import truss_writers
from strutwork.truss import example, solve
from truss_drawings import ROOF, ROOF_FORCES, ROOF_LINES, SAMPLES, SIDES, SQUARE, TABLE, samples


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(folder):
    def command(points, lines, options="", keyword="l"):
        text = "".join(f"v {x} 0 {z}\n" for x, z in points) + "deg 1\n"
        text += "".join(f"{keyword} {' '.join(str(n + 1) for n in line)}\n" for line in lines)
        (folder / "in.obj").write_text(text)
        code = main(["truss", "in.obj", "-o", "out.json", "-o", "out.svg", *options.split()])
        return code, None if code == 2 else json.loads((folder / "out.json").read_text())

    return command


def group(svg, name):
    return next(each for each in ElementTree.fromstring(svg) if each.get("id") == name)


def ends(element, kind):
    lines = [line for line in element if line.get("class") == kind]
    return np.array([[float(line.get(k)) for k in ("x1", "y1", "x2", "y2")] for line in lines])


@samples
@pytest.mark.parametrize("name", TABLE)
def test_a_samples_json_balances_and_holds_its_reciprocal(name, folder, capsys):
    assert main(["truss", str(SAMPLES / f"{name}.obj"), "-o", "a.json", "-o", "a.svg"]) == 0
    assert "Assumed, as no size was given: F" in capsys.readouterr().out
    found = json.loads((folder / "a.json").read_text())
    assert (found["report"]["independent_forces"], found["report"]["mechanisms"]) == TABLE[name][3:]
    nodes, points = np.array(found["nodes"]), np.array(found["reciprocal"]["points"])
    sums = np.zeros(nodes.shape)
    for entry in found["external"]:
        sums[entry["node"]] += entry["force"]
    pairs = found["reciprocal"]["members"]
    for (a, b), (p, q), force in zip(found["members"], pairs, found["forces"], strict=True):
        pull = force * (nodes[b] - nodes[a]) / np.linalg.norm(nodes[b] - nodes[a])
        assert points[q] - points[p] == pytest.approx(pull[:2], abs=1e-9)
        sums[[a, b]] += pull, -pull
    assert np.abs(sums).max() < 1e-9
    assert len(ends(group((folder / "a.svg").read_text(), "form"), "bar")) == len(pairs)


@pytest.mark.parametrize("keyword", ["l", "curv 0 1"])
def test_lines_and_rhinos_curves_give_a_frame_that_can_be_analysed(run, folder, keyword):
    code, found = run(ROOF, ROOF_LINES, "--force F0 12", keyword)
    assert code == 0 and found["forces"] == pytest.approx([8, -10, -10])
    assert found["external"][0] == {"node": 2, "force": [0, 0, -12], "kind": "load"}
    assert main(["analyse", "out.json", "-o", "again.json"]) == 0
    assert json.loads((folder / "again.json").read_text())["forces"] == pytest.approx([8, -10, -10])


@pytest.mark.parametrize(
    "options",
    [
        "--pin 0 --roller 1 --load 2 0 -1",
        "--pin 0,0 --roller 8,0@90 --load 4,3 0 -0.25 --load 2 0 -7.5e-1",
        "--furnish",
    ],
)
def test_supports_and_loads_are_marked_on_a_bare_face(run, options):
    code, found = run(ROOF[:3], [(0, 1, 2)], options, "f")
    assert code == 0 and found["forces"] == pytest.approx(ROOF_FORCES)


def test_a_support_at_a_free_end_makes_its_line_a_bar(run):
    code, found = run(ROOF[:3] - [4, 0], ROOF_LINES[1:3], "--pin -4,0 --pin 4,0 --load 0,3 0 -6")
    assert code == 0 and found["forces"] == pytest.approx([-5, -5])


def test_marks_take_over_the_dangling_lines_that_they_lie_on(run):
    code, found = run(ROOF, ROOF_LINES, "--pin 0 --reaction F3 --loads 12")
    assert code == 0 and len(found["external"]) == 4 and found["forces"][0] == pytest.approx(8)


def test_the_form_follows_a_force(run, capsys):
    code, found = run(ROOF, ROOF_LINES, "--loads 12 --reshape 0 4")
    assert code == 0 and found["nodes"][2] == pytest.approx([4, 0, 6])
    code, found = run(ROOF, ROOF_LINES, "--loads 12 --force 0 6 --fit")
    assert code == 0 and found["nodes"][2] == pytest.approx([4, 0, 4])
    code, found = run(ROOF, ROOF_LINES, "--reshape 0 0")
    assert code == 1 and found["nodes"][2] == [4, 0, 3] and "bar 0" in capsys.readouterr().err


def test_loads_that_cannot_be_carried_exit_1_with_the_mechanism(run, folder, capsys):
    code, found = run(SQUARE, SIDES, "--pin 0 --roller 1 --load 3 1 0")
    assert code == 1 and "nodes 2 and 3" in capsys.readouterr().err
    assert found["reciprocal"] is None and found["report"]["residual"] > 0.1
    assert found["mechanism"][3] == pytest.approx([1, 0, 0], abs=1e-9)
    svg = (folder / "out.svg").read_text()
    assert "NOT IN EQUILIBRIUM" in svg and len(group(svg, "mechanism")) > 8
    assert run(SQUARE, SIDES)[0] == 1 and "--furnish" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--pin 9", "no node 9"),
        ("--pin 3,9", "nearest is at 4,3"),
        ("--pin left", "X,Y"),
        ("--roller 1@nan", "finite angle"),
        ("--load 2 0 ten", "needs a number"),
        ("--force F7 1", "no bar or force"),
        ("--loads 0", "above zero"),
        ("--merge -1", "above zero"),
    ],
)
def test_a_bad_option_exits_2_and_writes_nothing(run, folder, capsys, options, words):
    assert run(ROOF, ROOF_LINES, options)[0] == 2
    error = capsys.readouterr().err
    assert words in error and "in.obj" in error and not list(folder.glob("out.*"))


def test_the_drawings_bars_are_parallel_to_their_forces_and_true_to_the_scale_bars():
    solution = solve(example())
    svg = truss_writers(solution, "<b>&\x07", ("m", "kN"))[".svg"]()
    form, force = group(svg, "form"), group(svg, "force")
    carrying = solution.forces[:21] != 0
    for panel, wanted in ((form, solution.truss.spans), (force, solution.vectors[:21][carrying])):
        (size,) = (
            float(t.text.split()[0]) for t in panel if (t.text or "").endswith((" m", " kN"))
        )
        bars, (scale,) = ends(panel, "bar"), ends(panel, "scale")
        drawn = (bars[:, 2:] - bars[:, :2]) * [1, -1] * size / (scale[2] - scale[0])
        assert drawn == pytest.approx(wanted, abs=0.01)
    spaces = [text.text for text in form if text.get("class") == "space"]
    assert spaces == [*"ABCDEFGH", *map(str, range(1, 11))]
    assert "<b>&\ufffd" in [text.text for text in ElementTree.fromstring(svg)]
    # The middle of the top chord is the moment 90 over 2.5 across, and a little more along it.
    assert "−36.03" in [text.text for text in group(svg, "tables")]


@pytest.mark.parametrize("field", ["nodes", "bars", "at", "directions", "roles", "set", "plane"])
def test_a_damaged_record_is_refused(field):
    record = truss_record.to_record(example())
    for damage in (None, "text", record[field][:-1], record[field] * np.nan):
        with pytest.raises(InputError, match="damaged"):
            truss_record.from_record(record | {field: damage})
