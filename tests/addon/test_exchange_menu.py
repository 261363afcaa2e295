"""File > Import and File > Export, as a script calls them."""

import csv
import json
from pathlib import Path

import bpy
import ezdxf
import numpy as np
import pytest
from pytest import approx

import diagrams
import scenes
from strutwork import formats
from strutwork_blender.polyhedral import model as forms
from strutwork_blender.scene import storage
from strutwork_blender.walls import model as walls

STORED = Path(__file__).parents[1] / "stored"
ops = bpy.ops.strutwork


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def plan(east=0.0):
    """A room of 6 by 4 metres with a round end, and a diagonal, drawn in millimetres."""
    doc = ezdxf.new(units=4)
    knots = [(east, 0, 0), (east + 6000, 0, 1), (east + 6000, 4000, 0), (east, 4000, 0)]
    doc.modelspace().add_lwpolyline(knots, "xyb", close=True, dxfattribs={"layer": "Wände"})
    doc.modelspace().add_line((east, 0), (east + 3000, 4000), {"layer": "Tie"})
    doc.saveas("plan.DXF")
    return "plan.DXF"


def exported(name="out.json"):
    assert ops.export_file(filepath=name) == {"FINISHED"}
    return json.loads(Path(name).read_text(encoding="utf-8"))


@pytest.mark.parametrize("scale", [1, 0.001])
def test_a_drawing_comes_in_at_its_true_size_as_one_undo_step(scale):
    bpy.context.scene.unit_settings.scale_length = scale
    bpy.ops.ed.undo_push()
    ops.import_file("EXEC_DEFAULT", True, filepath=plan())
    assert {obj.name for obj in bpy.data.collections["plan"].objects} == {"Wände", "Tie"}
    assert scenes.lengths(bpy.data.objects["Tie"]) * scale == approx([5])
    assert np.ptp(exported()["nodes"], axis=0) == approx([8, 4, 0])
    assert len(exported()["members"]) == 40 and len(exported()["nodes"]) == 40
    bpy.ops.ed.undo()
    assert not bpy.data.objects and not bpy.data.collections
    bpy.ops.ed.redo()
    assert len(bpy.data.objects) == 2


def test_a_distant_site_keeps_its_millimetres_and_can_be_fetched():
    ops.import_file(filepath=plan(500_000_123), make="MESH", layers="tie")
    assert exported()["nodes"][0] == approx([500_000.123, 0, 0], abs=1e-6)
    bpy.context.scene.cursor.location = 1, 2, 3
    ops.import_file(filepath="plan.DXF", layers="tie", to_cursor=True)
    assert scenes.nodes(scenes.active()).tolist() == [[1, 2, 3], [4, 6, 3]]


def test_a_drawing_becomes_walls_that_go_out_and_come_back():
    bpy.context.scene.unit_settings.scale_length = 0.01
    bpy.ops.ed.undo_push()
    ops.import_file("EXEC_DEFAULT", True, filepath=plan(), make="WALLS", layers="wände")
    area = 5.9 * 3.8 + np.pi * 1.9**2 / 2
    assert walls.load(scenes.active()).rooms[0].area == approx(area, rel=1e-3)
    assert scenes.nodes(scenes.active())[:, 2].max() == approx(270)
    for extension in ("lisp", "dxf", "svg", "stl", "obj"):
        ops.export_file(filepath=f"room.{extension}")
    ops.export_file(filepath="room", format="CSV")
    assert len(Path("room.csv").read_text().splitlines()) == 6
    assert formats.read_faces("room.obj").points[:, 2].max() == approx(2.7)
    bpy.ops.ed.undo()
    assert not bpy.data.objects
    ops.import_file(filepath="room.lisp")
    assert walls.load(bpy.data.objects["room"]).rooms[0].area == approx(area, rel=1e-3)


def test_an_obj_with_y_up_gives_a_form_that_is_written_where_it_stands():
    faces = diagrams.polygons(diagrams.boxes([0, 1, 3], [0, 2], [0, 1, 2]))
    formats.write_faces(faces, "cells.obj")
    ops.import_file(filepath="cells.obj", up="Y", units="SCENE")
    assert np.ptp(scenes.nodes(scenes.active()), axis=0) == approx([3, 2, 2])
    assert scenes.nodes(scenes.active())[:, 1].max() == 0
    ops.export_file(filepath="again.obj")
    assert formats.read_faces("again.obj").areas.sum() == approx(32 + 10)
    ops.find_form()
    form = scenes.active()
    form.rotation_euler, form.location = (0.3, 0.2, 1), (5, 6, 7)
    frame = exported()
    assert np.allclose(frame["nodes"], scenes.nodes(form), atol=1e-5)
    assert sorted(frame["forces"]) == approx([-4, -2, -2, -2])
    assert frame["report"]["residual"] < 1e-6 and frame["report"]["solved"]
    ops.export_file(filepath="form.obj")
    bpy.ops.wm.obj_import(filepath=str(Path("form.obj").resolve()), forward_axis="Y", up_axis="Z")
    assert np.allclose(scenes.nodes(scenes.active()), frame["nodes"], atol=1e-5)
    assert sorted(np.sort(scenes.members(scenes.active())).tolist()) == frame["members"]
    scenes.select(form).scale.x = 2
    assert "unevenly" in exported()["report"]["message"]


def test_a_frame_keeps_its_forces_and_is_marked_when_an_edit_unbalances_it():
    bpy.context.scene.unit_settings.scale_length = 0.5
    ops.import_file(filepath=str(STORED / "frame-1.json"))
    stored, back = json.loads((STORED / "frame-1.json").read_text()), exported()
    for field in ("nodes", "members", "forces", "external", "supports"):
        assert back[field] == stored[field]
    scenes.active().data.vertices[1].co.y += 1
    assert exported()["report"]["solved"] is False
    scenes.active().data.vertices[1].co.y -= 1
    scenes.active().strutwork_analysis.hold = False, True, True
    ops.analyse()
    ops.export_file(filepath="out.csv")
    assert float(next(csv.DictReader(Path("out.csv").read_text().splitlines()))["diameter"]) > 0
    scenes.active().data.vertices[1].co.x += 1
    scenes.active().data.update()
    assert exported()["forces"] is None


def test_a_grid_and_a_plane_sketch_go_in_and_out():
    bpy.context.scene.unit_settings.scale_length = 0.1
    text = '[shape]\nname = "hypar"\nspan = 4\nrise = 1\n[mosaic]\npattern = "4.4.4.4"\nsize = 2\n'
    Path("roof.toml").write_text(text)
    ops.import_file(filepath="roof.toml")
    assert np.ptp(scenes.nodes(scenes.active()), axis=0) == approx([40, 40, 10])
    assert np.allclose(exported()["nodes"], formats.read_design("roof.toml").grid.nodes, atol=1e-6)
    ops.statics_add_arch(loads=3)
    forces = exported()["forces"]
    ops.export_file(filepath="arch.lisp")
    ops.export_file(filepath="arch.dxf")
    assert len(ezdxf.readfile("arch.dxf").query("LINE")) >= len(forces)
    ops.import_file(filepath="arch.lisp")
    assert scenes.active().name == "arch" and exported()["forces"] == approx(forces)


def test_a_picture_and_a_blend_hold_the_model_and_leave_the_scene_as_it_was():
    scenes.add(diagrams.cubes(2, 2, 1))
    ops.find_form()
    name = scenes.active().name
    bpy.data.objects.new("Bystander", None)
    kinds = "objects", "scenes", "materials", "node_groups", "cameras", "worlds"
    before = [getattr(bpy.data, kind).keys() for kind in kinds]
    ops.export_file(filepath="form.png", width=96)
    ops.export_file(filepath="form.blend")
    assert [getattr(bpy.data, kind).keys() for kind in kinds] == before
    red, _, blue, _ = np.reshape(
        bpy.data.images.load(str(Path("form.png").resolve())).pixels[:], (-1, 4)
    ).T
    assert len(red) == 96 * 64 and (blue > red + 0.3).any() and np.median(red) > 0.9
    bpy.ops.wm.open_mainfile(filepath=str(Path("form.blend").resolve()))
    assert {obj.name for obj in bpy.context.scene.objects} == {name, "Diagram", "Camera", "Sun"}
    form = bpy.data.objects[name]
    assert storage.kind_of(form) == "polyhedral.form"
    bpy.context.view_layer.update()
    assert forms.warning(bpy.context, form, forms.load(form)) is None
    with pytest.raises(RuntimeError, match="the open file"):
        ops.export_file(filepath="form.blend")


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.dxf", "0\nSECTION", "cut off"),
        ("a.obj", "v 0 nan 0\nv 1 1 1\nl 1 2", "line 1"),
        ("a.lisp", "(joint a (0 0)) (wall a z)", "a.lisp, line 1"),
        ("a.lisp", "(form-point a", "never closed"),
        ("a.json", '{"format": "strutwork.walls"}', ".lisp"),
        (
            "a.json",
            (STORED / "frame-1.json").read_text().replace("3.5", "3e200"),
            "over",
        ),
        ("a.toml", "[shap]", '"shape"'),
        ("a.skp", "x", "must end in"),
    ],
)
def test_a_bad_file_is_named_and_adds_nothing(name, text, words):
    Path(name).write_text(text)
    with pytest.raises(RuntimeError, match=words):
        ops.import_file(filepath=name)
    assert not bpy.data.objects and not bpy.data.meshes


def test_degenerate_faces_and_lines_leave_a_valid_mesh():
    Path("a.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 1 0\nf 1 2 3 4\nf 3 4 3\nl 4 3")
    ops.import_file(filepath="a.obj")
    mesh = scenes.active().data
    assert [face.area for face in mesh.polygons] == [0.5] and not mesh.validate()


def test_a_format_that_the_model_lacks_is_refused():
    bpy.ops.mesh.primitive_cube_add()
    with pytest.raises(RuntimeError, match="must end in one of"):
        ops.export_file(filepath="cube.lisp")
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.subdivide()
    assert len(exported()["faces"]) == 24 and bpy.context.mode == "EDIT_MESH"
