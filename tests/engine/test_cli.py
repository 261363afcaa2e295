import json
import subprocess
import sys

import numpy as np
import pytest

import diagrams as d
from funicular import solve
from strutwork import formats
from strutwork.cli import main


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    formats.write_faces(d.polygons(d.boxes([0, 1, 3], [0, 2], [0, 1, 2])), "boxes.obj")


def written(path, tmp_path):
    """The JSON, and its residual worked out from its numbers alone."""
    frame = json.loads((tmp_path / path).read_text())
    nodes = np.array(frame["nodes"])
    sums = np.zeros_like(nodes)
    for (a, b), force in zip(frame["members"], frame["forces"], strict=True):
        sums[[a, b]] += np.outer(
            [force, -force], (nodes[b] - nodes[a]) / np.linalg.norm(nodes[b] - nodes[a])
        )
    for entry in frame["external"]:
        sums[entry["node"]] += entry["force"]
    largest = max(
        [*np.abs(frame["forces"]), *(np.linalg.norm(e["force"]) for e in frame["external"])]
    )
    residual = np.linalg.norm(sums, axis=1).max() / largest
    assert frame["report"]["residual"] == pytest.approx(residual, abs=1e-14)
    return frame, residual


def test_a_solved_diagram_exits_0_and_writes_every_output(tmp_path, capsys):
    options = ["-o", "new/a.JSON", "-o", "a.obj", "--force-scale", "2.5", "--min-length", "4"]
    assert main(["polyhedral", "boxes.obj", *options]) == 0
    frame, residual = written("new/a.JSON", tmp_path)
    assert sorted(frame["forces"]) == [-10, -5, -5, -5] and residual < 1e-12
    assert frame["report"]["shortest"] >= 4 and frame["report"]["freedoms"] == 2
    assert (tmp_path / "a.obj").read_text().count("\nl ") == 4
    output = capsys.readouterr()
    assert output.err == "" and "merged 4 doubled faces" in output.out
    assert all(
        words in output.out for words in ("Degrees of freedom", "Largest deviation", "Load path")
    )


def test_a_diagram_without_a_form_exits_1_with_the_closest_form_and_its_faults(tmp_path, capsys):
    formats.write_faces(d.polygons(d.wide_under_two_narrow()), "t.obj")
    assert main(["polyhedral", "t.obj", "-o", "t.json", "-o", "t-form.obj"]) == 1
    frame, residual = written("t.json", tmp_path)
    assert len(frame["nodes"]) == 3 and residual > 1e-3 and not frame["report"]["solved"]
    assert f"members {frame['report']['faults'][0]}" in capsys.readouterr().err
    assert (tmp_path / "t-form.obj").read_text().startswith("# Not solved")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("absent.obj -o a.json", "absent.obj: there is no such file"),
        ("open.obj -o a.json", "open.obj: A cell is open along 3 edges"),
        ("boxes.obj -o a.json -o a.xyz", "a.xyz: the name must end in"),
        ("boxes.obj -o a.json -o ./boxes.obj", "this is the input"),
        ("boxes.obj -o a.json -o boxes.obj/a.json", "cannot"),
        ("boxes.obj -o a.json --min-length 3 --max-length 2", "above the maximum"),
        ("boxes.obj -o a.json --force-scale nan", "finite number"),
        ("boxes.obj -o a.json --merge-distance 50", "merge distance"),
        ("boxes.obj -o a.json --min-length wide", "--min-length"),
        ("boxes.obj", "-o"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_touches_nothing(tmp_path, capsys, arguments, words):
    formats.write_faces(d.polygons(d.cubes(2, 1, 1)[:-1]), "open.obj")
    (tmp_path / "a.json").write_text("earlier")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["polyhedral", *arguments.split()]) == 2
    output = capsys.readouterr()
    assert output.out == "" and output.err.count("\n") == 1 and words in output.err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_command_survives_a_console_that_knows_only_ascii(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    command = [sys.executable, "-m", "strutwork", "polyhedral", "boxes.obj", "-o", "façade.json"]
    assert b"solved" in subprocess.run(command, capture_output=True, check=True).stdout


@pytest.mark.parametrize(
    ("name", "nodes", "members", "degrees"),
    [("cubes_4x4", 8, 12, 1e-6), ("mat", 9, 12, 1e-6), ("honeycomb", 15, 21, 0.003)],
)
def test_real_diagrams_give_checked_forms(real_cells, tmp_path, name, nodes, members, degrees):
    assert main(["polyhedral", str(real_cells / f"volmesh_{name}.obj"), "-o", "a.json"]) == 0
    frame, residual = written("a.json", tmp_path)
    assert (len(frame["nodes"]), len(frame["members"])) == (nodes, members)
    assert frame["report"]["max_deviation"] < degrees and residual < np.radians(degrees)
    assert max(frame["forces"]) < 0 and frame["report"]["shortest"] > frame["report"]["longest"] / 3


@pytest.mark.parametrize(
    ("name", "cause"), [("volmesh_warped", "warped"), ("cells", "do not touch")]
)
def test_real_diagrams_without_a_form_give_the_true_cause(real_cells, capsys, name, cause):
    assert main(["polyhedral", str(real_cells / f"{name}.obj"), "-o", "a.json"]) == 1
    assert cause in capsys.readouterr().err.rpartition(".obj")[2]


def test_the_warped_diagram_gives_a_checked_form_once_planarized(real_cells, tmp_path, capsys):
    options = ["--planarize", "-o", "a.json", "--force-output", "flat.obj"]
    assert main(["polyhedral", str(real_cells / "volmesh_warped.obj"), *options]) == 0
    assert written("a.json", tmp_path)[1] < 1e-9 and "total load changed" in capsys.readouterr().out
    assert main(["polyhedral", "flat.obj", "-o", "b.json"]) == 0


def test_the_options_for_diagrams_without_a_form_give_one(tmp_path):
    formats.write_faces(d.twisted_triangulation(), "t.obj")
    assert main(["polyhedral", "t.obj", "-o", "a.json", "--allow-tension"]) == 0
    frame, residual = written("a.json", tmp_path)
    assert max(frame["forces"]) > 0 and residual < 1e-9
    assert main(["polyhedral", "t.obj", "-o", "a.json", "--adjust-force"]) == 0
    frame, residual = written("a.json", tmp_path)
    assert (
        max(frame["forces"]) < 0
        and residual < 1e-6
        and frame["report"]["change"]["largest_move"] > 0
    )


def test_the_least_load_path_under_a_total_load(tmp_path):
    options = ["--minimize", "load-path", "--min-length", "2", "--total-load", "12"]
    assert main(["polyhedral", "boxes.obj", "-o", "a.json", *options]) == 0
    # The members' areas add up to 10 and the loads' to 6.
    assert written("a.json", tmp_path)[0]["report"]["load_path"] == pytest.approx(
        2 * 10 * 2, rel=1e-3
    )


def test_a_form_diagram_gives_its_force_diagram(tmp_path):
    formats.write_faces(solve(d.cubes(2, 2, 1)).diagram.polygons, "form.obj")
    assert (
        main(["polyhedral", "form.obj", "--from-form", "-o", "a.json", "--force-output", "f.obj"])
        == 0
    )
    assert written("a.json", tmp_path)[1] < 1e-9 and len(formats.read_faces("f.obj")) == 20
