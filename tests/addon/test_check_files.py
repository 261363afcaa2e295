"""A check through JSON and .blend files, and the checks that releases have stored."""

import json
import subprocess
import sys
from pathlib import Path

import bpy
import pytest
from numpy.testing import assert_allclose
from pytest import approx

from checks import legend, said
from scenes import active, members, select, values
from strutwork_blender.analysis import places

ops = bpy.ops.strutwork
TESTS = Path(__file__).parents[1]

FILE = {
    "format": "strutwork.frame",
    "version": 2,
    "nodes": [[0, 0, 0], [0, 0, 3], [6, 0, 3], [6, 0, 0]],
    "members": [[0, 1], [1, 2], [3, 2], [0, 2]],
    "joints": ["rigid", ["rigid", "y"], "rigid", "pinned"],
    "tension_only": [3],
    "roll": [0, 0, 90, 0],
    "groups": ["post", "beam", "post", "tie"],
    "external": [{"node": 1, "force": [4, 0, 0], "moment": [0, 2, 0], "kind": "load"}],
    "supports": [
        {"at": [0, 0, 0], "fixed": "xyz", "clamped": "xyz", "settlement": [0, 0, -0.002]},
        {"node": 3, "fixed": "xy", "clamped": "xz", "springs": [0, 0, 5000]},
    ],
    "loading": {
        "self_weight": True,
        "snow": 0.8,
        "area": 0.3,
        "width": 4,
        "variable_factor": 1.6,
        "cases": [
            {"name": "hoist", "loads": [{"at": [6, 0, 3], "force": [0, 0, -12]}]},
            {"name": "deck", "permanent": True, "loads": [{"member": 1, "force": [0, 0, -1]}]},
        ],
    },
}


@pytest.mark.bpy_module
def test_a_file_and_the_commands_blend_keep_everything_and_count_no_load_twice(tmp_path):
    (tmp_path / "in.json").write_text(json.dumps(FILE))
    words = "analyse in.json --size timber --case hoist -o out.json -o out.blend"
    subprocess.run([sys.executable, "-m", "strutwork", *words.split()], cwd=tmp_path, check=True)
    wanted = json.loads((tmp_path / "out.json").read_text())

    def agrees():
        assert said().claim == "Stands" and said().message == wanted["report"]["governs"]
        for name, field in (("force", "forces"), ("moment", "moments"), ("utilization",) * 2):
            assert_allclose(values(active(), name), wanted[field], atol=1e-4)

    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "out.blend"))
    agrees()
    ops.check()
    agrees()
    for _ in range(2):
        ops.import_file(filepath=str(tmp_path / "out.json"))
        agrees()
        ops.export_file(filepath=str(tmp_path / "out.json"))
    ops.import_file(filepath=str(tmp_path / "in.json"))
    ops.export_file(filepath=str(tmp_path / "in.json"))
    ops.import_file(filepath=str(tmp_path / "in.json"))
    active().strutwork_analysis.sections = "TIMBER"
    ops.check()
    ops.show_case(case="hoist")
    agrees()


@pytest.mark.bpy_module
def test_an_analysis_of_the_first_release_does_not_stand_and_keeps_its_pins_and_tubes():
    bpy.ops.wm.open_mainfile(filepath=str(TESTS / "stored" / "grids-1.blend"))
    obj = select(bpy.data.objects["Grid"])
    assert said().title == "Not checked" and "compression" in legend() and "Stands" not in legend()
    ops.check()
    chosen = obj.strutwork_analysis
    assert (said().title, chosen.joints, chosen.sections) == ("Stands", "PINNED", "TUBE")


@pytest.mark.bpy_module
def test_a_stored_check_with_places_opens_whole():
    bpy.ops.wm.open_mainfile(filepath=str(TESTS / "stored" / "analysis-2.blend"))
    obj = select(bpy.data.objects["Portal"])
    assert said().claim == "Stands" and len(members(obj)) == 3
    assert [each.kind for each in places.entries_of(obj)] == ["support", "load", "members"]
    ops.check()
    assert_allclose(values(obj, "moment"), [60, 60, 0], atol=1e-3)
    select(bpy.data.objects["Table"])
    ops.check()
    assert said().figures["load"] == approx(2 * 8)
