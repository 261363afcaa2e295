"""The truss workbench's operators, and what a truss survives in a .blend file."""

import json
from pathlib import Path

import bmesh
import bpy
import numpy as np
import pytest
from mathutils import Euler

from scenes import active, nodes, residual, select, values
from strutwork.cli import main
from strutwork_blender.scene import storage
from strutwork_blender.truss import model, overlay
from strutwork_blender.viewport.drawing import Style
from strutwork_blender.viewport.view import View
from truss_drawings import ROOF, ROOF_FORCES, ROOF_LINES, SLOPED_FORCES

ops = bpy.ops.strutwork
#: Under 10 kN.
FORCES = 10 * np.array(ROOF_FORCES)


def link(name, data):
    obj = bpy.data.objects.new(name, data)
    bpy.context.scene.collection.objects.link(obj)
    return select(obj)


def drawing(points=ROOF, lines=ROOF_LINES):
    mesh = bpy.data.meshes.new("Roof")
    mesh.from_pydata([(x, 0, z) for x, z in points], lines, [])
    return link("Roof", mesh)


def roof():
    drawing()
    ops.truss_from_drawing()
    return active()


def forces():
    bpy.context.view_layer.update()
    return values(active(), "force")


def solution():
    return model.in_hand(bpy.context)[1].solution


def by_hand(change):
    bpy.ops.object.mode_set(mode="EDIT")
    mesh = bmesh.from_edit_mesh(active().data)
    mesh.verts.ensure_lookup_table()
    change(mesh)
    bmesh.update_edit_mesh(active().data)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.context.view_layer.update()


def test_a_drawing_that_is_turned_scaled_and_far_away_gives_its_forces_and_is_left_alone():
    source = drawing()
    source.location, source.scale, source.rotation_euler = (4e5, -3e5, 20), [0.5] * 3, (0, 0, 0.7)
    select(source)
    ops.truss_from_drawing()
    assert forces() == pytest.approx(FORCES, 1e-6) and residual(active()) < 1e-6
    assert nodes(active()) == pytest.approx(nodes(source)[:3], abs=0.04, rel=0)
    assert len(source.data.edges) == 7 and not storage.kind_of(source)


@pytest.mark.parametrize("kind", ["POLY", "BEZIER"])
def test_a_bare_curve_is_supported_and_loaded_whatever_its_bevel(kind):
    curve = bpy.data.curves.new("Roof", "CURVE")
    spline, curve.dimensions, curve.bevel_depth = curve.splines.new(kind), "3D", 0.1
    knots = spline.points if kind == "POLY" else spline.bezier_points
    knots.add(2)
    for knot, xy in zip(knots, ROOF, strict=False):
        knot.co[:2] = xy
    spline.use_cyclic_u = True
    for knot in spline.bezier_points:
        knot.handle_left_type = knot.handle_right_type = "VECTOR"
    link("Roof", curve)
    ops.truss_from_drawing()
    assert forces() == pytest.approx(FORCES)


def test_a_curved_line_becomes_an_arch_between_two_pins():
    bpy.ops.curve.primitive_bezier_curve_add()
    ops.truss_from_drawing()
    ops.truss_set_loads(size=1)
    assert not solution().solved and len(active().data.edges) == 12
    ops.truss_fit()
    assert (forces() < 0).all() and residual(active()) < 1e-5


def test_dangling_lines_may_all_be_loads():
    drawing(ROOF[:4], ROOF_LINES[:4])
    ops.truss_from_drawing(dangling="LOADS")
    assert forces() == pytest.approx(FORCES)


def test_a_solid_is_refused_and_nothing_is_made():
    bpy.ops.mesh.primitive_cube_add()
    with pytest.raises(RuntimeError, match="not flat"):
        ops.truss_from_drawing()
    assert len(bpy.data.objects) == 1


def test_supports_loads_and_bars_are_set_and_removed():
    drawing(ROOF[:3], ROOF_LINES[:3])
    ops.truss_from_drawing(furnish=False)
    ops.truss_load(node=2, size=12)
    assert "no supports" in solution().message and not forces().any()
    ops.truss_support(node=0, kind="PIN")
    ops.truss_support(node=1, kind="ROLLER")
    assert forces() == pytest.approx([8, -10, -10])
    ops.truss_remove(element="0")
    assert values(active(), "fault").all() and not forces().any()
    ops.truss_support(node=1, kind="PIN")
    assert forces() == pytest.approx([-10, -10])
    ops.truss_add_bar(start=2, by=(0, -3))
    ops.truss_support(node=3, kind="PIN")
    ops.truss_set_force(element="2", value=-6)
    assert forces() == pytest.approx([-5, -5, -6])
    ops.truss_remove(node=3)
    assert forces() == pytest.approx([-10, -10])


def test_each_diagram_follows_the_other():
    obj = roof()
    ops.truss_move_node(node=2, by=(0, 1))
    assert forces()[0] == pytest.approx(5)
    ops.truss_move_point(point="1", by=(2.5, 0))
    assert nodes(obj)[2] == pytest.approx([4, 0, 8]) and forces()[0] == pytest.approx(2.5)
    ops.truss_set_force(element="0", value=10, mode="RESHAPE")
    assert nodes(obj)[2] == pytest.approx([4, 0, 2])
    with pytest.raises(RuntimeError, match="No nearby form"):
        ops.truss_set_force(element="0", value=-1, mode="RESHAPE")
    assert nodes(obj)[2] == pytest.approx([4, 0, 2])


def test_the_analysis_panel_finds_the_same_forces():
    ops.truss_add_example()
    before = forces()
    active().strutwork_analysis.self_weight = False
    ops.analyse()
    assert forces() == pytest.approx(before, abs=1e-5) and values(active(), "diameter").min() > 0
    ops.truss_set_loads(size=20)
    assert forces() == pytest.approx(2 * before, abs=1e-5)


def test_a_truss_survives_undo_duplicate_rename_save_and_append(tmp_path):
    roof().name = "Gable"
    bpy.ops.ed.undo_push()
    ops.truss_move_node("EXEC_DEFAULT", True, node=2, by=(0, 1))
    bpy.ops.ed.undo()
    assert solution().force(0) == pytest.approx(20 / 3, 1e-14)
    bpy.ops.object.duplicate(linked=True)
    ops.truss_move_node(node=2, by=(0, 1))
    assert values(bpy.data.objects["Gable"], "force") == pytest.approx(FORCES)
    path = str(tmp_path / "roofs.blend")
    bpy.ops.wm.save_as_mainfile(filepath=path)
    bpy.ops.wm.open_mainfile(filepath=path)
    assert solution().force(0) == pytest.approx(5, 1e-14)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.wm.append(directory=f"{path}/Object/", filename="Gable")
    select(bpy.data.objects["Gable"])
    ops.truss_set_loads(size=12)
    assert forces() == pytest.approx([8, -10, -10])


def test_a_truss_that_version_1_saved_opens_whole():
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).parents[1] / "stored/truss-1.blend"))
    select(bpy.data.objects["Truss"])
    assert solution().forces[:22] == pytest.approx(forces(), abs=1e-5)
    assert solution().force(21) == 2 and solution().force("F2") == 25
    ops.truss_move_node(node=9, by=(0, 0.5))
    assert solution().solved and residual(active()) < 1e-6


def test_the_forces_follow_a_mesh_that_is_edited_by_hand():
    roof()

    def lift(mesh):
        mesh.verts[2].co.z = 4

    def add_a_post(mesh):
        apex = mesh.verts[2]
        tie = mesh.edges.get((mesh.verts[0], mesh.verts[1]))
        mesh.edges.new((bmesh.utils.edge_split(tie, tie.verts[0], 0.5)[1], apex))
        mesh.verts.index_update()
        mesh.verts.sort(key=lambda vertex: -vertex.index)

    by_hand(lift)
    assert forces()[0] == pytest.approx(5)
    by_hand(add_a_post)
    assert np.sort(forces()) == pytest.approx([-(50**0.5)] * 2 + [0, 5, 5])
    assert nodes(active())[values(active(), "load").any(axis=1)].tolist() == [[4, 0, 4]]


def test_a_mesh_that_leaves_its_plane_has_no_forces_until_it_is_back():
    ops.truss_add_example()
    before = forces()
    by_hand(lambda mesh: setattr(mesh.verts[9].co, "y", 1))
    assert "Vertex 9 is off" in str(model.shown(active()))
    assert "force" not in active().data.attributes
    by_hand(lambda mesh: setattr(mesh.verts[9].co, "y", 0))
    assert forces() == pytest.approx(before)


def test_applying_a_transform_keeps_the_loads_on_the_truss(tmp_path):
    obj = roof()
    obj.rotation_euler, obj.location, obj.scale = Euler((0, 0, 1)), (3, 4, 5), (1, 1, 2)
    select(obj)
    with pytest.raises(RuntimeError, match="unevenly"):
        ops.truss_export(filepath=str(tmp_path / "roof.svg"))
    bpy.ops.object.transform_apply()
    assert forces()[0] == pytest.approx(10 / 3, 1e-5)
    assert values(obj, "load")[2] == pytest.approx([0, 0, -10], abs=1e-4)


def test_a_newer_or_damaged_truss_is_left_alone_and_can_be_made_again():
    obj = roof()
    for field, value, words in (
        ("version", 2, "newer"),
        ("version", 1, ""),
        ("bars", "?", "damaged"),
    ):
        obj[storage.KEY][field], obj[storage.KEY]["revision"] = value, words
        if words:
            with pytest.raises(RuntimeError, match=words):
                ops.truss_set_loads()
    ops.truss_from_drawing()
    assert active() != obj and forces() == pytest.approx(FORCES)


def test_exports_are_in_the_world_in_metres_and_the_force_diagram_becomes_a_mesh(tmp_path):
    obj = roof()
    obj.location, bpy.context.scene.unit_settings.scale_length = (10, 0, 0), 0.5
    select(obj)
    for name in ("roof.json", "roof.svg"):
        ops.truss_export(filepath=str(tmp_path / name))
    assert json.loads((tmp_path / "roof.json").read_text())["nodes"][2] == [7, 0, 1.5]
    assert "forces in kN" in (tmp_path / "roof.svg").read_text(encoding="utf-8")
    ops.truss_diagram_mesh()
    spans = [np.subtract(*nodes(active())[list(edge.vertices)]) for edge in active().data.edges]
    sizes = np.abs(forces()) * obj.strutwork_truss.force_scale
    assert np.linalg.norm(spans, axis=1) == pytest.approx(sizes, abs=1e-5) and len(sizes) == 7


def test_the_overlay_shows_both_diagrams_or_the_mechanism():
    obj, view = roof(), View(np.diag([0.05, 0.05, 0.05, 1])[[0, 2, 1, 3]], (1000, 1000))

    def drawn(colour):
        shapes = overlay.layer(bpy.context, obj, view).shapes
        return sum(
            int(np.isclose(s.colours[:, :3], colour).all(axis=1).sum()) for s in shapes if s.width
        )

    assert (drawn(Style.tension), drawn(Style.compression), drawn(Style.fault)) == (2, 4, 0)
    names = {label.text for label in overlay.layer(bpy.context, obj, view).labels}
    assert names >= {"A", "B", "C", "D", "1", "a,d", "b", "c", "10 kN"}
    ops.truss_set_loads()
    ops.truss_remove(element="0")
    assert (drawn(Style.compression), drawn(Style.fault)) == (0, 2)


@pytest.mark.bpy_module
def test_the_command_writes_a_blend_file_that_is_live(tmp_path):
    text = "".join(f"v {x} {y} 0\n" for x, y in ROOF)
    (tmp_path / "in.obj").write_text(text + "".join(f"l {a + 1} {b + 1}\n" for a, b in ROOF_LINES))
    path = str(tmp_path / "roof.blend")
    assert main(["truss", str(tmp_path / "in.obj"), "--loads", "10", "-o", path]) == 0
    bpy.ops.wm.open_mainfile(filepath=path)
    ops.truss_move_node(node=2, by=(0, 1))
    assert forces()[0] == pytest.approx(5)


@pytest.mark.parametrize("turn", [(0, 0, 0), (0.3, 0.5, 1.1)])
@pytest.mark.parametrize("applied", [False, True])
def test_the_analysis_keeps_a_sloping_roller_however_the_truss_is_turned(turn, applied, tmp_path):
    obj = roof()
    ops.truss_support(node=1, kind="ROLLER", angle=np.radians(135))
    obj.rotation_euler = turn
    if applied:
        bpy.ops.object.transform_apply()
    assert forces() == pytest.approx(SLOPED_FORCES, abs=1e-4)
    obj.strutwork_analysis.self_weight = False
    ops.analyse()
    assert "utilization" in obj.data.attributes
    assert forces() == pytest.approx(SLOPED_FORCES, abs=1e-4)

    ops.export_analysis(filepath=str(tmp_path / "roof.json"))
    ops.import_file(filepath=str(tmp_path / "roof.json"))
    ops.analyse()
    assert forces() == pytest.approx(SLOPED_FORCES, abs=1e-4)
    assert np.count_nonzero(values(active(), "support")) == 2
