"""The space-frame workbench, driven as a script drives it."""

import json
import subprocess
import sys
from pathlib import Path

import bpy  # isort: skip  (it brings bmesh)
import bmesh
import numpy as np
import pytest
from numpy.testing import assert_allclose

from scenes import active, lengths, members, nodes, select, values
from strutwork import InputError
from strutwork.formats import read_design
from strutwork_blender.analysis import model as analysis
from strutwork_blender.grids import model, overlay, tools
from strutwork_blender.viewport.view import View

ops = bpy.ops.strutwork
SPEC = """centre = [500000, 0, -10]
[[patch]]
corners = [[500000, 0, 0], [500012, 0, 0], [500000, 12, 0]]
factors = [[1, 0.8, 1], [0.8, 0.8], [1]]
[mosaic]
pattern = "4.8.8"
size = 0.7
angle = 20
[layers]
depth = 0.4
offset = "normal"
flip = true
"""


def add(**options):
    ops.add_grid(
        "EXEC_DEFAULT", True, **{"span": 20, "rise": 5, "size": 2, "depth": 0.6, **options}
    )
    return active()


def single(**options):
    return add(pattern="TILING_3_3_3_3_3_3", layers="SINGLE", **options)


def surface(obj):
    return model.shape_of(obj).surface


def test_a_new_grid_lies_on_its_sphere_and_has_its_attributes():
    obj = add(edge="WHOLE")
    obj.strutwork_grid.offset = "NORMAL"
    layers = values(obj, "layer")
    assert_allclose(
        np.linalg.norm(nodes(obj) + np.array([0, 0, 7.5]), axis=1), 12.5 - 0.6 * layers, atol=1e-5
    )
    assert np.array_equal(
        np.array([0, 2, 1])[values(obj, "role")], layers[members(obj)].sum(axis=1)
    )
    assert_allclose(values(obj, "length"), lengths(obj), atol=1e-5)
    assert values(obj, "force").min() < -1
    obj.strutwork_grid.flip = True
    assert np.array_equal(values(obj, "layer"), 1 - layers)


@pytest.mark.parametrize("shape", ["ELLIPSOID", "PARABOLOID", "BARREL", "CYLINDER", "HYPAR"])
def test_every_shape_has_its_rise(shape):
    assert nodes(single(shape=shape, length=12))[:, 2].max() == pytest.approx(5)


def test_a_control_point_moves_the_grid_and_undo_brings_it_back():
    bpy.ops.ed.undo_push()
    before = nodes(single())
    ops.move_control_point("EXEC_DEFAULT", True, point=0, factor=0.625)
    assert nodes(active())[:, 2].max() == pytest.approx(12)
    bpy.ops.ed.undo()
    assert_allclose(nodes(active()), before)
    assert surface(active()).factors[0] == pytest.approx(0.8)


def test_a_factor_through_zero_is_refused_and_changes_nothing():
    obj = single()
    before = nodes(obj)
    for operator, options, words in (
        (ops.move_control_point, {"point": 0, "factor": -0.1}, "at infinity"),
        (ops.move_centre, {"location": (1, 2, 0)}, "lies in the plane"),
        (ops.move_corner, {"corner": 0, "location": (40, 1, 0)}, "overlap"),
    ):
        with pytest.raises(RuntimeError, match=words):
            operator(**options)
    ops.update_grid()
    assert_allclose(nodes(obj), before)


def test_a_corner_slides_under_the_surface_and_the_centre_shears_it():
    obj = single()
    before = nodes(obj)
    ops.move_corner(corner=1, location=(14, 1, 0))
    assert_allclose(surface(obj).corners[1], [14, 1, 0])
    assert_allclose(nodes(obj), before, atol=1e-5)
    ops.move_centre(location=(4, 0, -20))
    assert_allclose(nodes(obj)[:, 0], before[:, 0] - before[:, 2] / 5, atol=1e-5)


def test_patches_are_attached_creased_raised_and_removed():
    obj = single(shape="HYPAR")
    bpy.context.scene.cursor.location = 18, 0, 0
    ops.attach_patch()
    x, y, z = nodes(obj).T
    assert x.max() == pytest.approx(18)
    assert_allclose(z, 2.5 + x * y / 40, atol=1e-5)
    free = surface(obj).free.sum()
    ops.toggle_crease()
    assert surface(obj).free.sum() == free + 3 and len(surface(obj).creases) == 1
    ops.set_joins(smooth=False)
    ops.raise_order()
    assert surface(obj).free.all() and surface(obj).order == 4
    ops.remove_patch()
    ops.set_rays(rays="CENTRE")
    assert len(surface(obj).patches) == 4 and surface(obj).projection.finite
    for _ in range(3):
        ops.remove_patch(patch=1)
    ops.attach_patch(along_line=True, patch=0, start=(-6, 6, 0), end=(7, 5, 0), apex=(0, 15, 0))
    assert_allclose(np.sort(surface(obj).joins.seams[0].ends[:, 0]), [-6, 7])


def test_an_odd_tile_is_shown_and_the_offered_layout_works():
    obj = add()
    count = len(obj.data.edges)
    obj.strutwork_grid.pattern = "TILING_3_6_3_6"
    (layer,) = overlay.paint(bpy.context)
    assert (
        len(obj.data.edges) == count and layer.labels[0].text == "Grid not updated" and layer.shapes
    )
    with pytest.raises(RuntimeError, match="3 corners"):
        ops.update_grid()
    ops.use_centres()
    assert len(obj.data.edges) > count and not list(overlay.paint(bpy.context))


def test_the_grid_follows_its_mosaic_in_edit_mode():
    obj = single(shape="PARABOLOID")
    before = nodes(obj)
    apex = before[:, 2].argmax()
    ops.edit_mosaic()
    assert bpy.context.mode == "EDIT_MESH" and active().parent == obj
    assert_allclose(nodes(obj), before, atol=1e-5)
    drawn = bmesh.from_edit_mesh(active().data)
    drawn.verts.ensure_lookup_table()
    drawn.verts[apex].co.x += 0.5
    bmesh.update_edit_mesh(active().data)
    assert_allclose(nodes(obj)[apex], [0.5, 0, 5 * (1 - 0.0025)], atol=1e-5)
    bmesh.ops.delete(drawn, geom=[drawn.verts[apex]])
    bmesh.update_edit_mesh(active().data)
    assert len(nodes(obj)) == len(before) - 1


def test_a_curve_bounds_the_grid_and_the_grid_follows_it():
    obj = single(shape="PARABOLOID")
    bpy.ops.curve.primitive_bezier_circle_add(radius=6)
    obj.strutwork_grid.outline, obj.strutwork_grid.clip = active(), "OBJECT"
    assert np.linalg.norm(nodes(obj)[:, :2], axis=1).max() == pytest.approx(6, abs=0.02)
    active().scale = 1.5, 1.5, 1
    assert np.linalg.norm(nodes(obj)[:, :2], axis=1).max() == pytest.approx(9, abs=0.02)


def test_panels_leave_the_members_and_their_forces_as_they_were():
    obj = add()
    edges, forces = members(obj), values(obj, "force")
    obj.strutwork_grid.panels = True
    assert len(obj.data.polygons) and not obj.data.validate()
    assert np.array_equal(members(obj), edges) and np.array_equal(values(obj, "force"), forces)


def test_a_grid_is_fitted_to_a_placed_mesh():
    bpy.ops.mesh.primitive_grid_add(size=10, location=(30, 5, 4), rotation=(np.arctan(0.5), 0, 0))
    ops.fit_grid(pattern="TILING_4_4_4_4", layers="SINGLE", size=1)
    x, y, z = nodes(active()).T
    assert_allclose(z, 4 + (y - 5) / 2, atol=1e-4)
    assert_allclose([x.min(), x.max()], [25, 35], atol=1e-4)


def test_a_grid_survives_duplicating_saving_and_reopening(tmp_path):
    first = single()
    bpy.ops.object.duplicate(linked=True)
    ops.move_control_point(point=0, factor=0.625)
    assert nodes(first)[:, 2].max() == pytest.approx(5)
    factors = surface(active()).factors
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "grid.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "grid.blend"))
    assert np.array_equal(surface(active()).factors, factors)
    active().strutwork_grid.size = 1
    assert nodes(active())[:, 2].max() == pytest.approx(12)


@pytest.mark.parametrize(
    "field, value, words", [("version", 99, "newer"), ("factors", "x", "damaged")]
)
def test_a_newer_or_damaged_grid_is_refused_and_left_alone(field, value, words):
    obj = single()
    before = nodes(obj)
    obj["_strutwork"][field], obj["_strutwork"]["revision"] = value, "other"
    obj.strutwork_grid.size = 1
    with pytest.raises(RuntimeError, match=words):
        ops.move_control_point(point=0, factor=0.5)
    assert isinstance(model.shown(bpy.context, obj), InputError)
    assert obj["_strutwork"][field] == value and np.array_equal(nodes(obj), before)


def test_a_distant_specification_is_imported_and_exported_exactly(tmp_path):
    (tmp_path / "far.toml").write_text(SPEC, encoding="utf-8")
    ops.import_grid(filepath=str(tmp_path / "far.toml"))
    for name in ("far.json", "far.csv"):
        ops.export_grid(filepath=str(tmp_path / name))
    written = json.loads((tmp_path / "far.json").read_text(encoding="utf-8"))
    assert_allclose(
        written["nodes"], read_design(tmp_path / "far.toml").grid.nodes, rtol=0, atol=1e-8
    )
    assert (tmp_path / "far.csv").read_text(encoding="utf-8").startswith("kind,mark,count")


def test_handles_are_picked_and_slide_with_the_pointer():
    found = surface(single())
    front = View(
        np.array([[0.05, 0, 0, 0], [0, 0.01, 0.05, 0], [0, 0.01, 0, 0], [0, 0, 0, 1]]), (800, 800)
    )
    for kind, number in (("point", 0), ("corner", 2), ("centre", 0)):
        pixel = front.project(overlay.handles(found)[kind][number])
        assert tools.under_pointer(found, front, pixel + 1, 5) == (kind, number)
    assert_allclose(
        tools.slid(front, np.zeros(3), np.eye(3)[2:], np.array([7, 40]), 20), [0, 0, 2], atol=1e-6
    )


def test_a_cancelled_preview_leaves_the_mesh_and_its_attributes():
    obj = single(shape="HYPAR")
    before, forces = nodes(obj), values(obj, "force")
    preview = tools.Preview(bpy.context, obj)
    preview.show(surface(obj).with_factor(0, 9))
    assert nodes(obj)[:, 2].max() >= 9
    preview.show(surface(obj).with_corner(1, (16, 16)))
    assert len(nodes(obj)) > len(before)
    preview.close()
    assert np.array_equal(nodes(obj), before) and np.array_equal(values(obj, "force"), forces)
    assert len(bpy.data.meshes) == 1


@pytest.mark.bpy_module
def test_the_commands_write_blend_files_that_can_be_worked_on(tmp_path):
    (tmp_path / "far.toml").write_text(SPEC, encoding="utf-8")
    for words in (
        "grid far.toml -o a.blend -o a.json",
        "analyse a.json --area-load 1 --size bar -o b.blend",
    ):
        subprocess.run(
            [sys.executable, "-m", "strutwork", *words.split()],
            cwd=tmp_path,
            check=True,
            timeout=120,
        )
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "b.blend"))
    expected = values(active(), "force")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    chosen = select(bpy.data.objects["Grid"]).strutwork_analysis
    chosen.area_load, chosen.self_weight, chosen.sections = 1, False, "BAR"
    ops.analyse()
    assert_allclose(values(active(), "force"), expected, atol=1e-5)


@pytest.mark.bpy_module
def test_a_grid_saved_by_the_first_release_opens_whole():
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).parents[1] / "stored" / "grids-1.blend"))
    obj = select(bpy.data.objects["Grid"])
    before = nodes(obj)
    assert analysis.outcome(bpy.context, obj).current and surface(obj).factors[0] == pytest.approx(
        0.7
    )
    reactions = values(obj, "reaction").sum(axis=0)
    ops.update_grid()
    assert_allclose(nodes(obj), before, atol=1e-6)
    # The same loads. The sections, and so their weight, follow today's checks.
    assert_allclose(values(obj, "reaction").sum(axis=0), reactions, rtol=0.05, atol=1e-3)
