"""Find Form, Build, Dual and Perpendicularize, as a script calls them."""

import bmesh
import bpy
import numpy as np
import pytest

import diagrams as d
import scenes
from scenes import active, lengths, members, nodes, residual, values
from strutwork import formats
from strutwork_blender.polyhedral import model

ops = bpy.ops.strutwork
BOXES = d.boxes([0, 1, 3], [0, 2], [0, 1, 2])


def warning(obj):
    bpy.context.view_layer.update()
    return model.warning(bpy.context, obj, model.shown(obj))


def test_one_call_puts_a_balanced_form_beside_the_diagram_and_leaves_that_alone():
    diagram = scenes.add(BOXES)
    before = nodes(diagram)
    assert ops.find_form() == {"FINISHED"}
    form = active()
    assert form != diagram and list(bpy.context.selected_objects) == [form]
    assert sorted(values(form, "force")) == [-4, -2, -2, -2] and residual(form) < 1e-6
    assert values(form, "load").sum(axis=0).tolist() == [0, 0, -6]
    assert nodes(form)[:, 0].min() > 3 and warning(form) is None
    assert np.array_equal(nodes(diagram), before) and not diagram.keys()


def test_several_objects_with_transforms_are_one_diagram():
    turn = bpy.data.objects.new("Parent", None)
    bpy.context.scene.collection.objects.link(turn)
    turn.rotation_euler, turn.location = (0.3, 0.5, 0.7), (100, -50, 20)
    boxes = []
    for height, scale in ((0, (2, 3, 1)), (2, (-2, 3, 1))):
        bpy.ops.mesh.primitive_cube_add(location=(0, 0, height))
        active().scale, active().parent = scale, turn
        boxes.append(active())
    scenes.select(*boxes, turn)
    ops.find_form()
    assert values(active(), "force") == pytest.approx([-24], rel=1e-5)
    span = np.diff(nodes(active()), axis=0)[0]
    assert span / 2 == pytest.approx(np.array(turn.matrix_world)[:3, 2], abs=1e-4)


def test_modifiers_count():
    bpy.ops.mesh.primitive_cube_add()
    array = active().modifiers.new("Array", "ARRAY")
    array.count = 4
    ops.find_form()
    assert values(active(), "force").tolist() == [-4] * 3
    form, array.count = active(), 5
    assert warning(form)[0] == "Out of date"


def test_a_scene_in_millimetres_gives_the_same_forces():
    bpy.context.scene.unit_settings.scale_length = 0.001
    scenes.add(d.moved(BOXES, lambda face: face * 1000))
    ops.find_form(force_scale=0.1)
    assert sorted(values(active(), "force")) == pytest.approx([-0.4, -0.2, -0.2, -0.2])
    bpy.context.scene.unit_settings.scale_length = 1
    assert "unit scale" in warning(active())[1]


def test_a_diagram_500_km_away_gives_the_same_form():
    diagram = scenes.add(d.turned(BOXES))
    ops.find_form()
    near = model.load(active()).form
    diagram.location = 5e5, -5e5, 0
    ops.find_form()
    assert model.load(active()).form.nodes == pytest.approx(near.nodes, abs=1e-4)
    assert residual(active()) < 1e-5 and warning(active()) is None


def test_solving_again_updates_the_same_object_and_keeps_what_the_user_gave_it():
    diagram = scenes.add(BOXES)
    ops.find_form(force_scale=10)
    form = active()
    form.name, form.location = "Mine", (0, 20, 0)
    form.modifiers.new("Skin", "SKIN")
    form.data.materials.append(bpy.data.materials.new("Steel"))
    form.data.attributes.new("mine", "INT", "EDGE").data[2].value = 7
    diagram.scale.y = 2
    assert warning(form)[0] == "Out of date"
    scenes.select(diagram)
    ops.find_form(min_length=5)
    assert active() == form and len(bpy.data.objects) == 2 and warning(form) is None
    assert sorted(values(form, "force")) == [-80, -40, -40, -40] and lengths(form).min() >= 5
    assert (form.location.y, form.modifiers[0].name, form.data.materials[0].name) == (
        20,
        "Skin",
        "Steel",
    )
    assert values(form, "mine")[2] == 7


def test_a_new_form_takes_the_scenes_settings_not_the_last_calls():
    scenes.add(BOXES)
    ops.find_form(force_scale=10)
    bpy.context.scene.strutwork_polyhedral.max_length = 0.5
    scenes.add(BOXES)
    ops.find_form()
    assert values(active(), "force").min() == -4 and lengths(active()).max() <= 0.5


def test_the_three_steps_lead_to_the_form_of_the_one():
    soup = d.triangulated(d.shuffled(d.soup_of(d.tetrahedra(*d.scattered(12)))))
    diagram = scenes.add(soup)
    ops.find_form()
    direct = active()
    scenes.select(diagram)
    ops.build()
    cells = active()
    assert len(cells.data.vertices) == 12 and len(cells.data.polygons) == len(soup)
    ops.dual()
    stepwise = active()
    assert values(stepwise, "deviation").max() > 5 and "Perpendicularize" in warning(stepwise)[1]
    ops.perpendicularize()
    assert (
        active() == stepwise and warning(stepwise) is None and not values(stepwise, "fault").any()
    )
    assert np.array_equal(members(stepwise), members(direct))
    assert lengths(stepwise) == pytest.approx(lengths(direct), rel=1e-4)


def test_building_again_replaces_the_cells_unless_the_user_has_edited_them():
    diagram = scenes.add(BOXES)
    ops.build()
    cells = active()
    scenes.select(diagram)
    ops.build()
    assert active() == cells
    cells.data.vertices[0].co.x -= 1
    scenes.select(diagram)
    ops.build()
    assert active() != cells


def test_the_iterative_method_stops_at_the_angle():
    scenes.add(d.tetrahedra(*d.shaken_lattice(1, 0.1)))
    ops.find_form(method="ITERATIVE", max_angle=1)
    assert 1e-3 < values(active(), "deviation").max() <= 1


def test_a_form_that_is_not_solved_is_marked():
    scenes.add(d.wide_under_two_narrow())
    assert ops.find_form() == {"FINISHED"}
    assert values(active(), "fault").any()
    assert warning(active())[0] == "Not solved" and "T-junction" in warning(active())[1]


@pytest.mark.parametrize("editing", [False, True])
def test_an_open_cells_edges_are_selected_and_nothing_is_made(editing):
    whole = scenes.add(d.box((0, 0, 0), (1, 1, 1)), "Whole")
    broken = scenes.add(d.box((0, 0, 0), (1, 1, 1))[:-1], "Broken")
    broken.location.x = 1
    scenes.select(whole, broken)
    if editing:
        bpy.ops.object.mode_set(mode="EDIT")
    with pytest.raises(RuntimeError, match="open along 3 edges"):
        ops.find_form()
    assert active() == broken and bpy.context.mode == "EDIT_MESH" and len(bpy.data.objects) == 2
    chosen = [edge for edge in bmesh.from_edit_mesh(broken.data).edges if edge.select]
    assert len(chosen) == 3 and all(end.co.z == 1 for edge in chosen for end in edge.verts)


def test_changes_still_in_edit_mode_count():
    diagram = scenes.add(BOXES)
    bpy.ops.object.mode_set(mode="EDIT")
    for vertex in bmesh.from_edit_mesh(diagram.data).verts:
        vertex.co.y *= 3
    bmesh.update_edit_mesh(diagram.data)
    ops.find_form()
    assert values(active(), "force").min() == -12


def test_bad_settings_and_empty_selections_change_nothing():
    assert not ops.find_form.poll()
    scenes.add(BOXES)
    with pytest.raises(RuntimeError, match="above the maximum"):
        ops.find_form(min_length=2, max_length=1)
    bpy.ops.mesh.primitive_circle_add()
    with pytest.raises(RuntimeError, match="no faces"):
        ops.find_form()
    assert len(bpy.data.objects) == 2


def test_resizing_keeps_the_forces_and_stops_at_the_bounds():
    scenes.add(BOXES)
    ops.find_form(max_length=6)
    form, before = active(), lengths(active())
    ops.resize_form(factor=2)
    assert lengths(form) == pytest.approx(2 * before) and values(form, "force").min() == -4
    ops.resize_form(factor=100)
    assert lengths(form).max() == pytest.approx(6) and warning(form) is None


def test_the_example_vault_is_solved():
    ops.add_vault(feet=6, rings=3)
    ops.find_form()
    assert np.count_nonzero(values(active(), "reaction")[:, 2]) == 6
    assert residual(active()) < 1e-5 and warning(active()) is None


@pytest.mark.parametrize(
    ("name", "outcome"),
    [
        ("volmesh_cubes_4x4", 12),
        ("volmesh_mat", 12),
        ("volmesh_honeycomb", 21),
        ("volmesh_warped", "warped"),
        ("cells", "do not touch"),
    ],
)
@pytest.mark.parametrize("importer", ["ours", "Blender's"])
def test_real_diagrams_give_a_checked_form_or_the_true_cause(real_cells, name, outcome, importer):
    path = real_cells / f"{name}.obj"
    if importer == "ours":
        scenes.add(formats.read_faces(path))
    else:
        bpy.ops.wm.obj_import(filepath=str(path))
    ops.find_form()
    if isinstance(outcome, str):
        assert outcome in warning(active())[1]
    else:
        assert warning(active()) is None and len(members(active())) == outcome
        assert residual(active()) < 1e-4 and values(active(), "force").max() < 0
