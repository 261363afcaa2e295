"""The plane workbenches' files, each read back by another program."""

import csv
import json
import math

import dxfgrabber
import pytest
import trimesh

from strutwork.cli import main

#: Two rafters of 5 under a load of 12: each is pressed by 10, and their tie is pulled by 8.
INPUTS = {
    "statics": (
        "roof.lisp",
        """(point-load p (4 3) (0 -12)) (funicular-through roof (0 0) (4 3) (8 0)) (roller roof.b)
        (bending beam (roof.a roof.b) roof) (buildable-area site (0 0) (8 0) (8 4) (0 4))""",
        [],
    ),
    "truss": (
        "roof.obj",
        "v 0 0 0\nv 8 0 0\nv 4 0 3\nl 1 2 3 1\n",
        ["--pin", "0,0", "--roller", "8,0", "--load", "4,3", "0", "-12"],
    ),
}


@pytest.fixture(params=INPUTS)
def write(request, tmp_path):
    name, text, options = INPUTS[request.param]
    (tmp_path / name).write_text(text)

    def write(extension):
        path = tmp_path / f"out.{extension}"
        assert main([request.param, str(tmp_path / name), *options, "-o", str(path)]) == 0
        return path

    return write


def test_dxf_has_each_bar_parallel_to_its_force_at_the_stated_scale(write):
    entities = list(dxfgrabber.readfile(str(write("dxf"))).entities)
    (note,) = (e.text for e in entities if e.dxftype == "TEXT" and "Force diagram" in e.text)
    scale = float(note.split()[-3])

    def spans(layer):
        lines = (e for e in entities if e.dxftype == "LINE" and e.layer == layer)
        ways = [complex(e.end[0] - e.start[0], e.end[1] - e.start[1]) for e in lines]
        return sorted((way * math.copysign(1, way.real) for way in ways), key=lambda z: z.imag)

    assert spans("COMPRESSION") == pytest.approx([4 - 3j, 4 + 3j]) and spans("TENSION") == [8]
    assert spans("FORCE-COMPRESSION") == pytest.approx([scale * (8 - 6j), scale * (8 + 6j)])
    assert spans("FORCE-TENSION") == pytest.approx([8 * scale])


def test_the_schedule_the_solid_and_the_analysis_have_the_same_bars(write, tmp_path):
    with write("csv").open() as file:
        rows = sorted((float(row["force"]), float(row["length"])) for row in csv.DictReader(file))
    assert rows == [(-10, 5), (-10, 5), (8, 8)]
    solid = trimesh.load(write("stl"))
    assert solid.is_watertight and 8 < solid.extents[0] < 9
    assert main(["analyse", str(write("json")), "-o", str(again := tmp_path / "again.json")]) == 0
    assert sorted(json.loads(again.read_text())["forces"]) == pytest.approx([-10, -10, 8])
