"""Analysis and struts on ordinary meshes, on grids and on forms."""

import json

import bpy  # isort: skip  (it brings bmesh)
import bmesh
import numpy as np
import pytest
from numpy.testing import assert_allclose

from scenes import active, select, values
from strutwork_blender.analysis import model, overlay, panel
from strutwork_blender.scene.meshes import read_points
from strutwork_blender.scene.units import Units

ops = bpy.ops.strutwork


def on_nodes(operator, chosen, **options):
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    for vertex in bmesh.from_edit_mesh(active().data).verts:
        vertex.select = vertex.index in chosen
    operator(**options)
    bpy.ops.object.mode_set(mode="OBJECT")


def tripod(scale=1):
    """Legs 5 long and 4 high under 12 kN, so each carries 5."""
    turns = np.radians([0, 120, 240])
    feet = np.stack([3 * np.cos(turns), 3 * np.sin(turns), 0 * turns], axis=1)
    mesh = bpy.data.meshes.new("Tripod")
    mesh.from_pydata((scale * np.vstack([[0, 0, 4], feet])).tolist(), [(0, 1), (0, 2), (0, 3)], [])
    obj = bpy.data.objects.new("Tripod", mesh)
    bpy.context.scene.collection.objects.link(obj)
    select(obj)
    on_nodes(ops.set_supports, [1, 2, 3])
    on_nodes(ops.set_loads, [0], force=(0, 0, -12))
    chosen = obj.strutwork_analysis
    chosen.self_weight, chosen.sections, chosen.diameter, chosen.wall = False, "GIVEN", 50, 0
    return obj


def outcome():
    bpy.context.view_layer.update()
    return model.outcome(bpy.context, active())


def legend():
    bpy.context.view_layer.update()
    return " ".join(key.text for layer in overlay.paint(bpy.context) for key in layer.legend)


@pytest.mark.parametrize("scale", [1, 1000])
def test_a_tripod_has_its_closed_form_in_metres_and_in_millimetres(scale):
    bpy.context.scene.unit_settings.scale_length = 1 / scale
    obj = tripod(scale)
    ops.analyse()
    area = np.pi * 0.025**2
    assert_allclose(values(obj, "force"), -5, rtol=1e-5)
    assert_allclose(values(obj, "reaction")[1:, 2], 4, rtol=1e-5)
    assert_allclose(values(obj, "diameter"), 0.05 * scale)
    assert values(obj, "displacement")[0, 2] == pytest.approx(
        -scale * 25 / (210e6 * area * 0.8), rel=1e-4
    )
    assert (
        panel.figures(outcome(), Units.of(bpy.context.scene))["Mass"]
        == f"{15 * area * 7850:.0f} kg"
    )
    assert "5 kN compression" in legend() and "not a code check" in outcome().notes
    for shown, words in (("UTILIZATION", "Fully used"), ("DISPLACEMENT", "Displaced")):
        bpy.context.scene.strutwork_analysis.colour_by = shown
        assert words in legend()


def test_a_result_is_out_of_date_once_its_frame_or_its_loads_change():
    obj = tripod()
    for change in (
        lambda: setattr(obj, "scale", (1, 1, 9 / 16)),
        lambda: setattr(obj.strutwork_analysis, "diameter", 60),
        lambda: on_nodes(ops.set_loads, [0], force=(0, 0, -9)),
    ):
        ops.analyse()
        obj.location.x += 1
        assert outcome().current
        change()
        assert outcome().heading == "Out of date" and "compression" not in legend()
    ops.analyse()
    assert_allclose(values(obj, "force"), -5, rtol=1e-5)


def test_a_mechanism_loses_its_forces_and_shows_its_mode():
    obj = tripod()
    ops.analyse()
    on_nodes(ops.set_supports, [3], fixed=(False, False, True))
    ops.analyse()
    assert outcome().heading == "Mechanism" and not outcome().figures and "How it moves" in legend()
    assert not values(obj, "force").any() and "displacement" not in obj.data.attributes
    assert values(obj, "mode")[3].any() and not values(obj, "mode")[1:3].any()


def test_overloaded_members_are_marked_and_exported(tmp_path):
    obj = tripod()
    obj.strutwork_analysis.diameter, obj.location.x = 20, 100
    ops.analyse()
    assert outcome().heading == "Overloaded" and values(obj, "fault").all()
    ops.export_analysis(filepath=str(tmp_path / "out.json"))
    written = json.loads((tmp_path / "out.json").read_text(encoding="utf-8"))
    assert written["nodes"][0] == [100, 0, 4] and not written["report"]["solved"]


def test_a_grid_keeps_the_users_supports_and_loads_while_it_is_reshaped():
    ops.add_grid(size=2)
    obj = active()
    node = int(read_points(obj.data)[:, 2].argmax())
    load = outcome().figures["load"]
    on_nodes(ops.set_loads, [node], force=(0, 0, -50))
    assert outcome().figures["load"] == pytest.approx(load + 50, abs=10)
    on_nodes(ops.set_supports, [node])
    ops.move_control_point(point=0, factor=0.7)
    assert outcome().current and values(obj, "reaction")[node, 2] > 40


def test_a_form_keeps_its_forces_as_a_mechanism_and_is_sized_for_them():
    ops.add_vault()
    ops.find_form()
    form = active()
    forces = values(form, "force")
    ops.analyse()
    assert outcome().heading == "Mechanism" and np.array_equal(values(form, "force"), forces)
    form.strutwork_analysis.keep_forces = True
    for _ in range(2):
        ops.analyse()
        assert outcome().heading == "" and np.array_equal(values(form, "force"), forces)
    assert 0.3 < values(form, "utilization").max() <= 1
    ops.clear_analysis()
    assert outcome() is None and "diameter" not in form.data.attributes
    assert np.array_equal(values(form, "force"), forces) and values(form, "reaction").any()
    ops.add_struts()
    assert len(solid(form).polygons) > 10 * len(forces)


def solid(obj):
    return obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data


def test_one_node_group_gives_every_frame_struts_of_their_own_diameters_and_hubs():
    plain = tripod()
    ops.add_struts(radius=0.1, hubs=3)
    assert read_points(solid(plain))[:, 2].max() == pytest.approx(4.3, abs=1e-3)
    sized = tripod()
    ops.analyse()
    ops.add_struts(radius=0.5)
    ops.add_struts(radius=0.001, hubs=0)
    assert len(bpy.data.node_groups) == 1 and len(sized.modifiers) == 1
    body = solid(sized)
    away = np.linalg.norm(read_points(body)[:, None] - read_points(sized.data), axis=2).min(axis=1)
    assert_allclose(away, 0.025, atol=1e-5)
    assert {body.materials[face.material_index].name for face in body.polygons} == {"Compression"}


def test_a_foot_that_slides_down_a_slanting_rail_survives_a_file(tmp_path):
    """It is tied to another foot. The rail takes nothing lengthwise."""
    rail, path = np.array([2, 1, 2]) / 3, tmp_path / "rail.json"
    tripod()
    ops.export_analysis(filepath=str(path))
    frame = json.loads(path.read_text())
    frame["members"].append([1, 2])
    frame["supports"][0:1] = [
        {"node": 1, "fixed": "", "along": way} for way in ([1, 0, -1], [1, -2, 0])
    ]
    path.write_text(json.dumps({k: frame[k] for k in frame if k not in ("forces", "sections")}))
    ops.import_file(filepath=str(path))
    ops.analyse()
    reaction, move = (values(active(), name)[1] for name in ("reaction", "displacement"))
    assert abs(reaction @ rail) < 1e-5 < np.abs(reaction).max()
    assert abs(move @ rail) == pytest.approx(np.linalg.norm(move), rel=1e-5) and move.any()


def test_a_roller_is_set_along_a_direction_of_the_world_and_a_change_of_it_is_noticed():
    """A foot that is held only along its own leg, and sideways, is as good as pinned."""
    obj = tripod()
    obj.rotation_euler.z = np.pi / 2
    bpy.context.view_layer.update()
    on_nodes(ops.set_supports, [1], fixed=(True, False, True), along=(0, -3, 4))
    ops.analyse()
    assert_allclose(values(obj, "force"), -5, rtol=1e-5)
    assert_allclose(values(obj, "support_direction")[1], [-0.6, 0, 0.8], atol=1e-6)
    on_nodes(ops.set_supports, [1], fixed=(True, False, True), along=(0, 0, 1))
    assert outcome().heading == "Out of date"
    ops.analyse()
    assert outcome().heading == "Mechanism"
    on_nodes(ops.set_supports, [1])
    assert "support_direction" not in obj.data.attributes


def test_a_load_that_is_not_a_number_is_not_drawn_as_no_load():
    obj = tripod()
    obj.data.attributes["load"].data[0].vector = np.nan, 0, 0
    obj.data.update()
    bpy.context.view_layer.update()
    labels = overlay.shown(bpy.context, obj).picture.labels
    assert [label.text for label in labels] == ["Cannot be read"]
