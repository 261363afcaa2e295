"""What a model keeps outside its record stays its own too: mosaics, texts, goals and views."""

import bmesh
import bpy
import numpy as np
import pytest

import diagrams
import scenes
from scenes import active, nodes, values
from strutwork_blender.analysis import model as analysis
from strutwork_blender.polyhedral import goals
from strutwork_blender.polyhedral import model as polyhedral
from strutwork_blender.scene import sources
from strutwork_blender.walls import model as walls
from workbenches import WORKBENCHES, do, mesh_state

ops = bpy.ops.strutwork
BENCHES = {bench.name: bench for bench in WORKBENCHES}


def made(name):
    BENCHES[name].make()
    return active()


def twin_of(obj, linked=False):
    scenes.select(obj)
    bpy.ops.object.duplicate(linked=linked)
    bpy.context.view_layer.update()
    return active()


def pick(obj, *vertices):
    """Enter Edit Mode with these vertices selected."""
    scenes.select(obj)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    for vertex in bmesh.from_edit_mesh(obj.data).verts:
        vertex.select = vertex.index in vertices


def leave():
    bpy.ops.object.mode_set(mode="OBJECT")


def nudge(obj):
    obj.data.vertices[0].co.x += 0.2
    obj.data.update()
    bpy.context.view_layer.update()


@pytest.mark.parametrize("linked", [False, True])
def test_a_duplicated_grid_gets_a_mosaic_of_its_own(linked):
    grid = made("grids-mosaic")
    twin = twin_of(grid, linked)
    assert bpy.context.selected_objects == [twin] and twin.strutwork_grid.mosaic.parent == twin
    for one, other in ((grid, twin), (twin, grid)):
        before = mesh_state(one), mesh_state(other)
        nudge(one.strutwork_grid.mosaic)
        assert mesh_state(one) != before[0] and mesh_state(other) == before[1]


def test_a_mosaic_that_is_chosen_for_a_second_grid_is_shared():
    grid = made("grids-mosaic")
    twin = twin_of(grid)
    twin.strutwork_grid.mosaic = grid.strutwork_grid.mosaic
    before = mesh_state(twin)
    nudge(grid.strutwork_grid.mosaic)
    assert before != mesh_state(twin) == mesh_state(grid)


def test_finishing_a_mosaic_selects_its_grid():
    grid = made("grids")
    assert not ops.finish_mosaic.poll()
    ops.edit_mosaic()
    ops.finish_mosaic()
    assert bpy.context.mode == "OBJECT" and bpy.context.selected_objects == [grid] == [active()]


def test_a_grid_is_not_made_again_under_the_sculpting_brush():
    grid = made("grids")
    before = mesh_state(grid)
    bpy.ops.object.mode_set(mode="SCULPT")
    with pytest.raises(RuntimeError, match="Leave Sculpt Mode"):
        ops.update_grid()
    grid.strutwork_grid.size = 2
    leave()
    assert mesh_state(grid) == before and BENCHES["grids"].warning(grid) is not None
    ops.update_grid()
    assert mesh_state(grid) != before and BENCHES["grids"].warning(grid) is None


def test_a_duplicated_sketch_does_not_write_into_its_originals_text():
    sketch = made("walls")
    ops.walls_open_text()
    twin = twin_of(sketch)
    BENCHES["walls"].change()
    scenes.select(sketch)
    if sketch.strutwork_walls.text is None:
        ops.walls_open_text()
    ops.walls_apply_text()
    assert sketch.strutwork_walls.text != twin.strutwork_walls.text
    widths = [np.ptp(walls.load(each).solution.points[:, 0]) for each in (sketch, twin)]
    assert widths == pytest.approx([5, 7])


def test_rebuilding_walls_takes_back_an_edit_by_hand():
    sketch = made("walls")
    before = mesh_state(sketch)
    nudge(sketch)
    assert walls.edited_by_hand(sketch)
    ops.walls_rebuild()
    assert mesh_state(sketch) == before and not walls.edited_by_hand(sketch)


def test_a_refused_analysis_leaves_the_results_of_a_linked_duplicate():
    frame = made("analysis")
    before = mesh_state(frame)
    twin = twin_of(frame, linked=True)
    twin.strutwork_analysis.sections = "OWN"
    assert analysis.outcome(bpy.context, twin).heading == "Not analysed"
    assert mesh_state(frame) == before


def test_a_frame_that_was_edited_by_hand_is_analysed_as_it_now_is():
    frame = made("analysis")
    pick(frame, 0, 1)
    bmesh.from_edit_mesh(frame.data).select_flush(True)
    bpy.ops.mesh.subdivide()
    ops.analyse()
    assert BENCHES["analysis"].warning(frame) == "Mechanism"
    pick(frame, *range(5))
    bpy.ops.mesh.delete()
    with pytest.raises(RuntimeError, match="no edges"):
        ops.analyse()


@pytest.mark.parametrize("mode", ["OBJECT", "EDIT"])
def test_removing_a_goal_leaves_that_of_a_linked_duplicate(mode):
    form = made("polyhedral")
    pick(form, 2)
    ops.add_goal(kind="FIXED")
    leave()
    twin = twin_of(form, linked=True)
    bpy.ops.object.mode_set(mode=mode)
    ops.remove_goal()
    leave()
    assert goals.pins(form) == [2] and goals.pins(twin) == []


def test_a_goal_stays_on_its_node_when_other_vertices_are_deleted():
    form = made("polyhedral")
    pick(form, 3)
    ops.add_goal(kind="FIXED")
    leave()
    place = nodes(form)[3]
    pick(form, 0)
    bpy.ops.mesh.delete()
    ops.find_form(min_length=5)
    assert goals.pins(form) == [3] and nodes(form)[3] == pytest.approx(place, abs=1e-4)
    pick(form, 0, 1, 2, 3)
    bpy.ops.mesh.delete()
    ops.find_form()
    assert len(form.data.edges) == 4 and BENCHES["polyhedral"].warning(form) is None


def test_undoing_a_drag_in_edit_mode_takes_its_flips_back():
    scenes.add(diagrams.cubes(1, 1, 2))
    ops.find_form()
    pick(active(), 1)
    bpy.ops.ed.undo_push()
    do("parallel_transform", offset=(0, 0, -3), flip=True)
    assert polyhedral.load(active()).form.structure.forces == pytest.approx([1])
    bpy.ops.ed.undo()
    for _ in range(2):
        found = polyhedral.load(active())
        assert not found.message and found.form.structure.forces == pytest.approx([-1])
        leave()


@pytest.mark.parametrize("fate", ["deleted", "converted", "keyed"])
def test_a_form_makes_a_new_view_when_the_user_has_taken_the_old_one(fate):
    form = made("polyhedral")
    form.strutwork_polyhedral.show_as = "PIPES"
    old = scenes.select(form.children[0])
    if fate == "deleted":
        bpy.ops.object.delete()
    elif fate == "keyed":
        old.shape_key_add()
    else:
        bpy.ops.object.mode_set(mode="EDIT")
        bpy.ops.mesh.select_all(action="SELECT")
        bpy.ops.mesh.delete(type="ONLY_FACE")
        leave()
        bpy.ops.object.convert(target="CURVE")
    scenes.select(form)
    ops.find_form(min_length=4)
    view = form.strutwork_polyhedral.companion
    assert view != old and view.visible_get() and len(view.data.polygons) == 4 * 14


def test_the_live_link_reads_its_diagram_once_for_each_edit(monkeypatch):
    form = made("polyhedral")
    form.strutwork_polyhedral.live = True
    diagram, before, reads = bpy.data.objects["Diagram"], values(form, "force"), []
    read = sources.read_polygons
    monkeypatch.setattr(sources, "read_polygons", lambda mesh: reads.append(1) or read(mesh))
    for vertex in diagram.data.vertices:
        vertex.co *= 2
    diagram.data.update()
    bpy.context.view_layer.update()
    assert BENCHES["polyhedral"].warning(form) is None and len(reads) == 1
    assert values(form, "force") == pytest.approx(4 * before, rel=1e-5)
