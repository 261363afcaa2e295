"""The panels' export buttons are presets of File > Export, and write and say just what it does."""

import csv
import json
from pathlib import Path

import bpy
import numpy as np
import pytest
from pytest import approx

import scenes
from batches import preferences_to_change
from strutwork import formats, workbenches
from strutwork_blender.transfers import ExportAction

ops = bpy.ops.strutwork
chosen = pytest.fixture(preferences_to_change)
BEAM = """
(point-load weight (2 3) (0 -10))
(funicular-through arch (0 0) (2 1) (4 0))
(bending beam ((0 0) (4 0)) arch)
(load-case heavy (weight (0 -20)))
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def analysed_grid():
    ops.add_grid(span=8, rise=2, size=2)
    ops.import_file(filepath=exported("export_analysis", "frame.json"))
    ops.analyse()


#: A preset, its workbench, what makes a model for it, and its usual format.
PRESETS = [
    ("export_grid", "grids", lambda: ops.add_grid(span=8, rise=2, size=2), ".csv"),
    ("export_analysis", "analysis", analysed_grid, ".csv"),
    ("statics_export", "statics", lambda: ops.statics_add_arch(loads=3), ".lisp"),
    ("truss_export", "truss", lambda: ops.truss_add_example(), ".svg"),
    ("walls_export_plan", "walls", lambda: ops.walls_add_sample(), ".svg"),
]


def exported(operator, name, **options):
    assert getattr(ops, operator)(filepath=name, **options) == {"FINISHED"}
    return name


@pytest.mark.parametrize(
    ("preset", "bench", "make", "usual"), PRESETS, ids=[row[0] for row in PRESETS]
)
def test_a_preset_writes_the_same_files_as_the_menu(preset, bench, make, usual):
    make()
    exported(preset, "bare")
    assert (
        Path(f"bare{usual}").read_bytes() == Path(exported("export_file", f"a{usual}")).read_bytes()
    )
    for kind in {".json", ".obj", ".csv"} if bench != "walls" else ():
        ours, theirs = exported(preset, f"a{kind.upper()}"), exported("export_file", f"b{kind}")
        assert Path(ours).read_bytes() == Path(theirs).read_bytes()
    for kind in workbenches.named(bench).writers:
        exported("export_file", "chosen", format=kind[1:].upper())
        assert Path(f"chosen{kind}").stat().st_size


def test_every_export_operator_is_made_from_the_one():
    names = [name for name in dir(bpy.types) if "STRUTWORK_OT_" in name and "export" in name]
    assert len(names) >= 6
    assert all(issubclass(getattr(bpy.types, name), ExportAction) for name in names)


def test_the_menu_writes_a_drawing_unless_told_otherwise():
    bpy.ops.mesh.primitive_cube_add()
    ops.export_file(filepath="cube")
    assert [path.name for path in Path().iterdir()] == ["cube.dxf"]


def test_the_menu_groups_a_cut_list_by_the_tolerance(chosen):
    def marks(**options):
        with Path(exported("export_file", "cuts.csv", **options)).open() as file:
            return sum(row["kind"] == "member" for row in csv.DictReader(file))

    ops.add_grid(span=8, rise=2)
    fine = marks()
    assert fine > 1 and marks(tolerance=5000) == 1
    chosen.cut_tolerance = 5000
    assert marks() == 1 and marks(tolerance=1) == fine


def nudge():
    scenes.active().data.vertices[0].co.z += 0.3
    scenes.active().data.update()


def unsupported_truss():
    ops.truss_add_example()
    ops.truss_remove(element="0")


def conflicting_walls():
    Path("a.lisp").write_text(
        "(joint a (0 0)) (joint b (3 0)) (wall a b) (distance a b 3) (distance a b 4)"
    )
    ops.import_file(filepath="a.lisp")


@pytest.mark.parametrize(
    ("preset", "make", "words"),
    [
        ("export_grid", lambda: (ops.add_grid(span=8, rise=2), nudge()), "changed by hand"),
        ("statics_export", lambda: (ops.statics_add_arch(), nudge()), "Edited by hand"),
        ("truss_export", unsupported_truss, "cannot"),
        ("walls_export_plan", conflicting_walls, "distance"),
    ],
    ids=["grid", "sketch", "truss", "walls"],
)
def test_a_preset_gives_the_warning_that_the_menu_gives(preset, make, words, capfd):
    make()
    capfd.readouterr()
    for operator in (preset, "export_file"):
        exported(operator, "a.svg")
    ours, theirs = (line for line in capfd.readouterr().out.splitlines() if "Wrote a.svg" in line)
    assert ours == theirs and ours.startswith("Warning") and words in ours


def test_a_scaled_plane_sketch_has_one_size_in_every_format():
    ops.statics_add_arch(loads=3)
    before = json.loads(Path(exported("export_file", "a.json")).read_text())
    scenes.active().scale, bpy.context.scene.unit_settings.scale_length = (5, 5, 5), 0.5
    after = json.loads(Path(exported("statics_export", "b.json")).read_text())
    assert after["nodes"] == approx(2.5 * np.array(before["nodes"]))
    assert after["forces"] == before["forces"] and after["report"]["residual"] < 1e-9
    points = formats.read_drawing(exported("statics_export", "b.obj"))[0].points
    assert points[: len(after["nodes"])] == approx(np.array(after["nodes"]))
    for name, place in before["points"].items():
        scale = 1 if name in before["force_points"] else 2.5
        assert after["points"][name] == approx(scale * np.array(place))


def test_a_scaled_sketchs_moments_grow_with_its_span():
    Path("a.lisp").write_text(BEAM)
    ops.import_file(filepath="a.lisp")
    scenes.active().scale = 3, 3, 3
    written = json.loads(Path(exported("export_file", "a.json")).read_text())
    # PL/4, for 10 kN in the middle of 3 × 4 m.
    assert written["moments"]["beam"]["peak"] == approx(30)
    heavy = written["load_cases"]["heavy"]
    assert heavy["moments"]["beam"]["peak"] == approx(60)
    assert np.ptp(heavy["nodes"], axis=0)[0] == approx(12)
