"""A model stays whole, and honest, through what users do to objects and files."""

from pathlib import Path

import addon_utils
import bmesh
import bpy
import numpy as np
import pytest

import diagrams as d
import scenes
from scenes import active, lengths, values
from strutwork import InputError
from strutwork.polyhedral import find_cells
from strutwork_blender.polyhedral import model
from strutwork_blender.scene import cells, storage

ops = bpy.ops.strutwork


@pytest.fixture
def form():
    scenes.add(d.turned(d.boxes([0, 1, 3], [0, 2], [0, 1, 2])))
    ops.find_form(force_scale=3)
    return active()


def warning(obj):
    bpy.context.view_layer.update()
    return model.warning(bpy.context, obj, model.shown(obj))


def test_a_model_survives_renaming_saving_and_reopening_in_double_precision(form, tmp_path):
    before = model.load(form).form.nodes
    assert (before != before.astype(np.float32)).any()
    form.name, bpy.data.objects["Diagram"].name = "Façade", "Forces"
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    form = bpy.data.objects["Façade"]
    assert np.array_equal(model.load(form).form.nodes, before) and warning(form) is None
    assert model.sources_of(form)[0].object.name == "Forces"
    assert form.strutwork_polyhedral.force_scale == 3
    assert [path.name for path in tmp_path.iterdir()] == ["a.blend"]


def test_a_version_1_file_opens_whole():
    bpy.ops.wm.open_mainfile(filepath=str(Path(__file__).parents[1] / "stored/polyhedral-1.blend"))
    form = scenes.select(bpy.data.objects["Diagram Cells Form"])
    assert warning(form) is None
    assert sorted(model.load(form).form.frame.forces) == pytest.approx([-12, -6, -6, -6])
    ops.find_form()
    assert active() == form and values(form, "force").min() == pytest.approx(-12)
    assert lengths(form).min() >= 2 and lengths(form)[0] == pytest.approx(7, rel=1e-5)
    assert len(form.children[0].data.polygons) == 4 * 14


@pytest.mark.bpy_module
def test_a_version_1_file_keeps_the_faces_that_ties_replace():
    """A tree under a slab of 8 × 6 m and 2.5 kN/m²."""
    path = Path(__file__).parents[1] / "stored/polyhedral-ties-1.blend"
    bpy.ops.wm.open_mainfile(filepath=str(path))
    tree = scenes.select(bpy.data.objects["Tree"])
    assert storage.peek(tree, "version") == 1 and 3 in storage.peek(tree, "roles")
    for _ in range(2):
        form = model.load(tree).form
        assert warning(tree) is None and form.frame.residual < 1e-9
        assert len(form.ties.members) == (values(tree, "force") > 0).sum() == 16
        assert values(tree, "reaction").sum(axis=0) == pytest.approx([0, 0, 120], abs=1e-4)
        ops.find_form()


@pytest.mark.parametrize("link", [False, True])
def test_an_appended_form_can_be_solved_and_a_linked_one_is_left_alone(form, tmp_path, link):
    path, name = str(tmp_path / "a.blend"), form.name
    bpy.ops.wm.save_as_mainfile(filepath=path, copy=True)
    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(path, link=link) as (_, wanted):
        wanted.objects = [name]
    bpy.context.scene.collection.objects.link(wanted.objects[0])
    form = scenes.select(wanted.objects[0])
    assert warning(form) is None
    if link:
        with pytest.raises(RuntimeError, match="linked from another file"):
            ops.find_form()
    else:
        ops.find_form(min_length=7)
        assert lengths(form).min() >= 7


def test_each_action_is_one_undo_step():
    scenes.add(d.cubes(2, 1, 1))
    bpy.ops.ed.undo_push(message="Start")
    ops.find_form("EXEC_DEFAULT", True)
    ops.resize_form("EXEC_DEFAULT", True, factor=3)
    bpy.ops.ed.undo()
    assert model.shown(bpy.data.objects["Diagram Form"]).form.lengths == pytest.approx([1])
    bpy.ops.ed.undo()
    assert "Diagram Form" not in bpy.data.objects
    bpy.ops.ed.redo()
    bpy.ops.ed.redo()
    assert model.shown(bpy.data.objects["Diagram Form"]).form.lengths == pytest.approx([3])


@pytest.mark.parametrize("linked", [False, True])
def test_a_duplicate_has_a_model_of_its_own(form, linked):
    before = lengths(form)
    bpy.ops.object.duplicate(linked=linked)
    twin = active()
    ops.find_form(min_length=9, force_scale=1)
    assert active() == twin and lengths(twin).min() >= 9
    assert np.array_equal(lengths(form), before) and values(form, "force").min() == pytest.approx(
        -12
    )
    assert warning(form) is None and warning(twin) is None


def test_a_duplicated_pair_follows_its_own_diagram(form):
    scenes.select(form, bpy.data.objects["Diagram"])
    bpy.ops.object.duplicate()
    assert model.sources_of(active())[0].object.name == "Diagram.001"


@pytest.mark.parametrize("how", ["by hand", "by script"])
def test_a_form_outlives_its_diagram(form, how):
    diagram = scenes.select(bpy.data.objects["Diagram"])
    bpy.ops.object.delete() if how == "by hand" else bpy.data.objects.remove(diagram)
    scenes.select(form)
    ops.find_form(min_length=4)
    assert lengths(form).min() >= 4 and warning(form) is None


def test_moving_things_whole_is_no_fault_but_stretching_is(form):
    bpy.data.objects["Diagram"].location = 3, 4, 5
    form.rotation_euler, form.scale = (1, 2, 3), (2, 2, 2)
    assert warning(form) is None
    form.scale.x = 3
    assert warning(form)[0] == "Not in equilibrium"
    ops.perpendicularize()
    assert warning(form) is None


def test_editing_the_mesh_by_hand_is_noticed_and_mended(form):
    form.data.vertices[0].co.z += 0.2
    form.data.update()
    assert "moved by hand" in warning(form)[1] and len(model.shown(form).form.faults) == 2
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    bpy.ops.mesh.subdivide()
    assert warning(form)[0] == "Edited by hand"
    ops.perpendicularize()
    assert warning(form) is None and len(form.data.edges) == 4


def test_a_model_from_a_newer_version_is_refused_and_left_as_it_is(form):
    form[storage.KEY]["version"], form[storage.KEY]["novelty"] = 2, "kept"
    assert "newer Strutwork" in str(model.shown(form))
    for operator in (ops.find_form, ops.perpendicularize, ops.dual, ops.resize_form):
        with pytest.raises(RuntimeError, match="newer Strutwork"):
            operator()
    scenes.select(bpy.data.objects["Diagram"])
    ops.find_form()
    assert active() != form and form[storage.KEY]["novelty"] == "kept"


@pytest.mark.parametrize("field", ["nodes", "sides", "settings", "sources", "placed", "revision"])
@pytest.mark.parametrize("junk", ["text", [10**9, -5], {"0": {"matrix": 1}}], ids=str)
def test_a_damaged_model_gives_a_message_and_can_be_found_again(form, field, junk):
    form[storage.KEY]["revision"] = "as if from another file"
    form[storage.KEY][field] = junk
    found = model.shown(form)
    if field in ("nodes", "sides", "settings"):
        assert isinstance(found, InputError) and "damaged" in str(found)
    else:
        assert warning(form) is None
    scenes.select(bpy.data.objects["Diagram"])
    ops.find_form()
    assert warning(active()) is None


@pytest.mark.parametrize("through", ["mesh", "bmesh"])
def test_a_half_face_mesh_goes_to_blender_and_back_with_its_non_manifold_edges(through):
    force, mesh, bm = (
        find_cells(d.polygons(d.cubes(2, 2, 1))),
        bpy.data.meshes.new("Cells"),
        bmesh.new(),
    )
    if through == "mesh":
        cells.to_mesh(force, mesh)
        assert not mesh.validate()
        bm.from_mesh(mesh)
        back = cells.from_mesh(mesh)
    else:
        cells.to_bmesh(force, bm)
        back = cells.from_bmesh(bm)
    assert sorted(len(edge.link_faces) for edge in bm.edges) == [2] * 20 + [3] * 12 + [4]
    assert back.polygons.to_lists() == force.polygons.to_lists()
    assert np.array_equal(back.sides, force.sides) and back.volumes == pytest.approx(np.ones(4))


def test_a_face_with_a_hole_and_a_duals_open_cells_are_valid_meshes():
    force = find_cells(d.polygons(d.box((0, 0, 0), (3, 3, 1)) + d.box((1, 1, 1), (2, 2, 2))))
    mesh = bpy.data.meshes.new("Cells")
    cells.to_mesh(force, mesh)
    assert not mesh.validate() and cells.from_mesh(mesh).volumes == pytest.approx([9, 1])
    cells.to_mesh(find_cells(d.polygons(d.cubes(2, 2, 2))).dual, mesh)
    assert not mesh.validate() and cells.from_mesh(mesh).open_cells.sum() == 26


def test_disabling_the_addon_leaves_no_handler_and_loses_no_model(form):
    def ours():
        lists = (
            each
            for name in dir(bpy.app.handlers)
            if isinstance(each := getattr(bpy.app.handlers, name), list)
        )
        return [h for handlers in lists for h in handlers if h.__module__.startswith("strutwork")]

    assert ours()
    addon_utils.disable("strutwork_blender", default_set=True)
    try:
        assert not ours() and not hasattr(bpy.types, "STRUTWORK_PT_polyhedral")
        assert values(form, "force").min() == pytest.approx(-12)
    finally:
        addon_utils.enable("strutwork_blender", default_set=True)
    assert warning(form) is None and form.strutwork_polyhedral.force_scale == 3
