"""Vaults and layouts in Blender: made from objects, changed, followed, analysed and exported."""

import json
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
import pytest

import scenes
from scenes import active, nodes, values
from sites import ELL, box
from strutwork.formats import read_frame
from strutwork.progress import finish
from strutwork_blender.analysis import model as analysis
from strutwork_blender.scene.units import Units
from strutwork_blender.site import drags, handles, model, overlay, panel
from strutwork_blender.viewport.drawing import Style

ops = bpy.ops.strutwork
STORED = Path(__file__).resolve().parents[1] / "stored"


def drawn(points, faces=None, name="Plot"):
    mesh = bpy.data.meshes.new(name)
    points = [[*point, 0][:3] for point in np.asarray(points, float).tolist()]
    mesh.from_pydata(points, [], faces or [range(len(points))])
    bpy.context.scene.collection.objects.link(obj := bpy.data.objects.new(name, mesh))
    return scenes.select(obj)


def vault(points=None, **options):
    drawn(box(10, 6) if points is None else points)
    ops.make_vault(**{"height": 3} | options)
    active().strutwork_site.size = 1.2
    return active()


def bracket():
    drawn([(0, 0, 0), (4, 0, 0), (4, 0, 8), (0, 0, 8)])
    ops.make_layout()
    active().strutwork_site.size = 2
    ops.site_support(at=(0, 0, 0), to=(0, 8, 0))
    ops.site_load(at=(4, 4, 0))
    return active()


def found(obj=None):
    return model.shown(obj or active())


def heading(obj):
    bpy.context.view_layer.update()
    return (model.warning(bpy.context, obj, found(obj)) or [None])[0]


def test_a_vault_stands_on_the_outlines_corners_at_their_levels():
    levels = [0, 1, 1.5, 0.5, 2, 0]
    obj = vault(np.column_stack([ELL, levels]), height=6)
    feet = nodes(obj)[values(obj, "support") == 7]
    assert sorted(feet.round(6).tolist()) == sorted(np.column_stack([ELL, levels]).tolist())
    assert heading(obj) is None and nodes(obj)[:, 2].max() == pytest.approx(6)
    assert values(obj, "force").max() < 0 and scenes.residual(obj) < 1e-5 and obj.data.polygons


def test_a_round_curve_gets_a_wall():
    bpy.ops.curve.primitive_bezier_circle_add(radius=5)
    ops.make_vault()
    assert found().result.covered_area == pytest.approx(25 * np.pi, rel=0.02)


def test_a_mesh_with_inner_nodes_is_its_own_pattern():
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=5, y_subdivisions=4, size=8)
    ops.make_vault()
    assert (active().strutwork_site.pattern, len(active().data.polygons)) == ("OWN", 20)
    active().strutwork_site.pattern = "TILING_4_8_8"
    assert 8 in {len(face.vertices) for face in active().data.polygons}
    active().strutwork_site.pattern = "OWN"
    assert len(active().data.polygons) == 20


def test_a_solid_is_no_outline():
    bpy.ops.mesh.primitive_cube_add()
    with pytest.raises(RuntimeError, match="not a solid"):
        ops.make_vault()
    assert len(bpy.data.objects) == 1


def test_supports_are_clicked_in_and_out_and_a_wall_takes_the_place_of_those_under_it():
    obj = vault(supports="NONE")
    for corner in box(10, 6)[:3]:
        assert heading(obj) == "No such vault" and "force" not in obj.data.attributes
        ops.site_support(at=(*corner, 0))
    assert heading(obj) is None
    ops.site_support(at=(0, 0, 0), to=(0, 6, 0))
    ops.site_support(at=(10, 6, 0))
    assert [len(each.place.points) for each in found().site.supports] == [1, 2]
    before = nodes(obj)
    with pytest.raises(RuntimeError, match="outside the outline"):
        ops.site_support(at=(30, 0, 0))
    assert np.array_equal(nodes(obj), before) and heading(obj) is None


def test_every_drag_can_be_done_from_a_script():
    obj = vault()
    area = found().result.covered_area
    ops.vault_curve_edge(at=(5, 0, 0), sag=10)
    ops.vault_curve_edge(at=(4, 0, 0), sag=15)
    assert area - found().result.covered_area == pytest.approx(2 / 3 * 10, rel=0.2)
    ops.vault_rib(at=(0, 0, 0), to=(10, 6, 0))
    ops.vault_set_rib(index=0, factor=9)
    ops.site_load(at=(5, 4, 0), force=(0, 0, -1))
    ops.site_set_load(index=0, force=(0, 0, -4))
    ops.site_move(what="SUPPORT", index=2, by=(1, 1, 0.5))
    ops.site_set_height(height=4)
    assert -values(obj, "load")[:, 2].sum() == pytest.approx(4 + 2 * found().result.covered_area)
    assert np.allclose(nodes(obj).max(axis=0), (11, 7, 4)) and heading(obj) is None
    kinds = [each.kind for each in handles.handles(found(), handles.draggable(obj, found()))]
    assert kinds == ["support"] * 4 + ["load", "height"] + ["edge"] * 4 + ["rib"]
    for what in ("RIB", "EDGE", "LOAD"):
        ops.site_remove(what=what, index=0)
    assert not (found().settings.ribs or found().settings.edges or found().site.loads)


def test_a_setting_that_cannot_be_met_keeps_the_mesh_and_says_why():
    obj = vault()
    before = nodes(obj)
    obj.strutwork_site.size = 0.001
    assert heading(obj) == "Not updated" and np.array_equal(nodes(obj), before)
    with pytest.raises(RuntimeError, match="the limit"):
        ops.export_site(filepath="unwritten.json")
    obj.strutwork_site.size = 1.2
    assert heading(obj) is None


def test_an_automatic_size_shows_the_value_in_use():
    drawn(box(20, 5))
    ops.make_vault()
    chosen = active().strutwork_site
    assert chosen.automatic_size and chosen.size == 0.5
    chosen.automatic_size = False
    assert found().site.size == 0.5
    chosen.size = 0
    assert found().site.size is None and chosen.size == 0.5


def test_a_large_vault_is_dragged_by_a_coarse_one():
    obj = vault()
    obj.strutwork_site.size = 0.13
    coarse = handles.draggable(obj, found())
    assert len(coarse.structure.nodes) < 1000 < 3000 < len(nodes(obj))
    higher = replace(found(), site=replace(found().site, height=4))
    result = drags.stepped(coarse, higher).result
    assert result.plan is coarse.plan and result.structure.nodes[:, 2].max() == pytest.approx(4)


def test_the_vault_follows_its_outline_with_its_supports_and_recovers_from_a_bad_edit():
    obj = vault()
    plot = obj.strutwork_site.outline
    for corner, expected in (((13, 8, 0), None), ((-5, 3, 0), "Not updated"), ((13, 8, 0), None)):
        if expected:
            plot.data.vertices[2].co = plot.data.vertices[1].co = plot.data.vertices[3].co = (
                0,
                0,
                0,
            )
        else:
            for vertex, place in zip(
                plot.data.vertices[1:], [(10, 0, 0), corner, (0, 6, 0)], strict=True
            ):
                vertex.co = place
        plot.data.update()
        assert heading(obj) == expected and np.allclose(nodes(obj).max(axis=0), (13, 8, 3))


def test_the_vault_follows_its_target():
    obj = vault(supports="EDGE")
    points = [*((x, y, 0) for x, y in box(10, 6)), (5, 3, 2)]
    roof = drawn(points, [(i, (i + 1) % 4, 4) for i in range(4)], "Roof")
    obj.strutwork_site.target, obj.strutwork_site.height = roof, 0
    low = nodes(obj)[:, 2].max()
    roof.scale.z = 2
    assert heading(obj) is None and nodes(obj)[:, 2].max() == pytest.approx(2 * low, rel=0.1)
    obj.strutwork_site.target = None
    assert found(obj).settings.target is None and heading(obj) is None


def test_a_scaled_vault_is_solved_at_its_true_size_and_a_tilted_one_is_not():
    obj = vault()
    load = values(obj, "load").sum()
    obj.scale = 2, 2, 2
    assert heading(obj) == "Scaled"
    ops.solve_site()
    assert heading(obj) is None and values(obj, "load").sum() == pytest.approx(4 * load, rel=1e-4)
    obj.rotation_euler.x = 0.3
    assert heading(obj) == "Tilted or distorted"


def test_a_scene_in_millimetres_exports_metres_where_the_vault_stands(tmp_path):
    bpy.context.scene.unit_settings.scale_length = 0.001
    drawn(1000 * box(10, 6))
    ops.make_vault(height=3000)
    active().location, active().rotation_euler.z = (2000, 0, 1000), np.pi / 2
    ops.export_site(filepath=str(tmp_path / "vault.json"))
    frame = read_frame(tmp_path / "vault.json")
    assert np.allclose([frame.nodes.min(axis=0), frame.nodes.max(axis=0)], [(-4, 0, 1), (2, 10, 4)])
    assert frame.residual < 1e-9 and 45 < frame.report["covered_area"] < 60


def test_an_upright_layout_is_analysed_exported_and_opened_as_a_truss(tmp_path):
    obj = bracket()
    forces = values(obj, "force")
    assert sorted(forces) == pytest.approx([-(50**0.5), 50**0.5]) and heading(obj) is None
    ops.export_site(filepath=str(tmp_path / "truss.json"))
    written = json.loads((tmp_path / "truss.json").read_text())
    assert written["external"][0]["force"] == [0, 0, -10] and written["reciprocal"]["points"]
    obj.strutwork_analysis.self_weight = False
    ops.analyse()
    assert np.allclose(values(obj, "force"), forces) and "utilization" in obj.data.attributes
    ops.layout_to_truss()
    assert active() != obj and np.allclose(values(active(), "force"), forces)


def test_a_layout_that_is_not_live_waits_for_solve():
    obj = bracket()
    obj.strutwork_site.live = False
    ops.site_set_load(index=0, force=(0, -20, 0))
    assert heading(obj) == "Out of date"
    ops.solve_site()
    assert heading(obj) is None and values(obj, "force").max() == pytest.approx(200**0.5)


@pytest.mark.once
@pytest.mark.parametrize(
    "example", ["PAVILION", "TERRACES", "COURT", "CANTILEVER", "BRIDGE", "COLUMN"]
)
def test_each_example_is_solved_and_drawn(example):
    is_vault = example in ("PAVILION", "TERRACES", "COURT")
    (ops.add_site_vault if is_vault else ops.add_site_layout)(example=example)
    units = Units.of(bpy.context.scene)
    shapes, labels, keys = overlay.drawing(found(), found(), Style(), units, (True, True))
    assert (
        heading(active()) is None
        and not found().result.notes
        and "Load path" in panel.figures(found(), units)
    )
    assert (
        all(np.isfinite(each.points).all() for each in shapes) and keys and len(labels) == is_vault
    )


def test_a_site_file_is_imported_as_a_model():
    ops.import_file(filepath=str(STORED / "site-1.toml"))
    assert heading(active()) is None and active().strutwork_site.pattern == "TRIANGLES"


@pytest.mark.bpy_module
def test_version_1_of_the_stored_models_opens_whole():
    bpy.ops.wm.open_mainfile(filepath=str(STORED / "site-1.blend"))
    roof, truss = bpy.data.objects["Vault"], bpy.data.objects["Layout"]
    assert heading(roof) is None and heading(truss) is None
    assert (len(found(roof).site.holes), found(roof).settings.ribs[0].factor) == (1, 4)
    assert found(roof).result.frame.residual < 1e-9 and found(
        truss
    ).result.load_path == pytest.approx(80)


@pytest.mark.parametrize(
    "field, value", [("version", 2), ("rings", 3), ("unit", 0.0), ("result", {"a": 1})]
)
def test_a_newer_or_damaged_record_is_refused_and_left_alone(field, value):
    obj = vault()
    before, obj["_strutwork"][field], obj["_strutwork"]["revision"] = nodes(obj), value, "other"
    assert heading(obj) == "Cannot be read" and obj.strutwork_site.height == 0
    with pytest.raises(RuntimeError, match=r"newer|damaged"):
        ops.site_set_height(height=9)
    assert np.array_equal(nodes(obj), before)


def test_check_takes_a_vault_as_it_is_and_a_layout_with_all_its_cases():
    obj = vault()
    ops.check()
    assert analysis.outcome(bpy.context, obj).claim == "Stands"
    obj = bracket()
    ops.site_set_load(index=0, force=(0, -10, 0), case="down")
    ops.site_load(at=(4, 4, 0), force=(0, 30, 0), case="up")
    obj.strutwork_analysis.self_weight = False
    ops.check()
    result = finish(analysis.solve(bpy.context, obj))
    lifts = [result.response(name, factored=False).loads[:, 2].sum() for name in result.cases]
    assert dict(zip(result.cases, lifts, strict=True)) == pytest.approx(
        {"given": 0, "down": -10, "up": 30}, abs=1e-4
    )
