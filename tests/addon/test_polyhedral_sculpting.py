"""Goals, parallel drags, the live link, and the operators that make and show diagrams."""

import bmesh
import bpy
import numpy as np
import pytest

import diagrams as d
import scenes
from scenes import active, lengths, nodes, residual, values
from strutwork import formats
from strutwork_blender.polyhedral import model, overlay

ops = bpy.ops.strutwork


def warning(obj):
    bpy.context.view_layer.update()
    return model.warning(bpy.context, obj, model.shown(obj))


def edit(obj, vertices=(), faces=lambda face: False):
    """Enter Edit Mode with these vertices, or the faces that pass a test, selected."""
    bpy.ops.object.mode_set(mode="OBJECT")
    scenes.select(obj)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_mode(type="VERT" if len(vertices) else "FACE")
    bpy.ops.mesh.select_all(action="DESELECT")
    bm = bmesh.from_edit_mesh(obj.data)
    for element in [v for v in bm.verts if v.index in vertices] + list(filter(faces, bm.faces)):
        element.select_set(True)
    if len(vertices):
        bm.select_flush(True)
    bmesh.update_edit_mesh(obj.data)
    return bm


def leave():
    bpy.ops.object.mode_set(mode="OBJECT")


def empty(name, location, rotation=(0, 0, 0)):
    obj = bpy.data.objects.new(name, None)
    bpy.context.scene.collection.objects.link(obj)
    obj.location, obj.rotation_euler = location, rotation
    return obj


@pytest.fixture
def pair():
    """A diagram of 3 × 2 × 2 unit cubes, and its form. Node 4x + 2y + z is cube (x, y, z)."""
    diagram = scenes.add(d.cubes(3, 2, 2))
    ops.find_form()
    return diagram, active()


def test_goals_of_every_linear_kind_are_stored_and_met_in_the_world(pair, tmp_path):
    form, start = pair[1], nodes(pair[1])
    edit(form, [0])
    ops.add_goal(kind="FIXED")
    edit(form, [0, 4])
    ops.add_goal(kind="LENGTH", shortest=2.5, longest=2.5)
    edit(form, [1])
    ops.add_goal(kind="PLANE", target=empty("Roof", (0, 0, 3)).name)
    edit(form, [11])
    ops.add_goal(kind="LINE", axis="Z", target=empty("Post", (start[0, 0] + 6, 4, 0)).name)
    leave()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    ops.find_form()
    form = active()
    assert warning(form) is None and residual(form) < 1e-5
    expected = [start[0], start[0] + [2.5, 0, 0], [start[0, 0] + 6, 4, 3]]
    assert nodes(form)[[0, 4, 11]] == pytest.approx(np.array(expected), abs=1e-4)


def test_nodes_are_kept_on_a_curve_and_on_a_mesh(pair):
    form, corner = pair[1], nodes(pair[1])[0]
    bpy.ops.curve.primitive_bezier_circle_add(radius=4, location=corner)
    active().data.resolution_u = 64
    bpy.ops.mesh.primitive_plane_add(size=50, location=(0, 0, 2))
    circle = next(obj for obj in bpy.data.objects if obj.type == "CURVE")
    for vertex, options in (
        (0, {"kind": "FIXED"}),
        (10, {"kind": "CURVE", "target": circle.name}),
        (1, {"kind": "MESH", "target": "Plane"}),
    ):
        edit(form, [vertex])
        ops.add_goal(**options)
    ops.find_form()
    assert warning(form) is None and nodes(form)[1, 2] == pytest.approx(2, abs=1e-4)
    assert np.linalg.norm(nodes(form)[10] - corner) == pytest.approx(4, abs=0.01)


def test_a_new_goal_takes_its_size_from_the_selection_and_can_be_changed(pair):
    edit(pair[1], [0, 2, 4, 6])
    ops.add_goal(kind="AREA")
    goal = pair[1].strutwork_polyhedral.goals[0]
    assert goal.area == pytest.approx(1)
    goal.area = 3
    ops.find_form()
    x, y, _ = nodes(pair[1])[6] - nodes(pair[1])[0]
    assert x * y == pytest.approx(3, rel=1e-4)


def test_conflicting_goals_are_named_until_one_is_removed(pair):
    for vertex, height in ((0, 0), (4, 2)):
        edit(pair[1], [vertex])
        ops.add_goal(kind="PLANE", target=empty("Level", (0, 0, height)).name)
    ops.find_form()
    assert (
        "On Plane 1 misses by 1" in warning(pair[1])[1]
        and "On Plane 2 misses by 1" in warning(pair[1])[1]
    )
    ops.remove_goal(index=0)
    ops.find_form()
    assert warning(pair[1]) is None and nodes(pair[1])[0, 2] == pytest.approx(2, abs=1e-5)


def test_undo_in_edit_mode_takes_back_a_goal_and_its_removal(pair):
    def pinned():
        return overlay.read_elements(bpy.data.objects["Diagram Form"])

    edit(pair[1], [3])
    bpy.ops.ed.undo_push(message="Start")
    ops.add_goal("EXEC_DEFAULT", True, kind="FIXED")
    ops.remove_goal("EXEC_DEFAULT", True)
    assert not pinned()
    bpy.ops.ed.undo()
    assert pinned()[0].items == [[3]]
    bpy.ops.ed.undo()
    assert not pinned()


def test_a_goal_without_its_elements_or_its_target_is_refused(pair):
    edit(pair[1], [0])
    with pytest.raises(RuntimeError, match="1 or more edges"):
        ops.add_goal(kind="LENGTH")
    ops.add_goal(kind="MESH")
    with pytest.raises(RuntimeError, match='"On Mesh 1" needs a target'):
        ops.find_form()


def test_a_parallel_drag_of_a_form_keeps_its_forces_and_its_pins(pair):
    form, start = pair[1], nodes(pair[1])
    edit(form, [0])
    ops.add_goal(kind="FIXED")
    edit(form, [11])
    ops.parallel_transform(offset=(1, 2, 0.5))
    leave()
    assert nodes(form) == pytest.approx(
        start + np.isclose(start, start[11]) * [1, 2, 0.5], abs=1e-5
    )
    assert (
        warning(form) is None and model.load(form).stored.deviation < 1e-9 and residual(form) < 1e-6
    )


def test_a_drag_stops_before_a_flip_unless_tension_is_allowed(pair):
    form = pair[1]
    edit(form, [1])
    ops.parallel_transform(offset=(0, 0, -5))
    leave()
    assert lengths(form).min() == pytest.approx(0.05, abs=1e-5) and values(form, "force").max() < 0
    edit(form, [1])
    ops.parallel_transform(offset=(0, 0, -1), flip=True)
    leave()
    assert (
        (values(form, "force") > 0).sum() == 6 and residual(form) < 1e-6 and warning(form) is None
    )


def test_a_live_form_follows_a_drag_of_its_diagram_and_keeps_its_goals(pair):
    diagram, form = pair
    edit(form, [0, 4])
    ops.add_goal(kind="LENGTH", shortest=3, longest=3)
    ops.find_form()
    form.strutwork_polyhedral.live = True
    bm = edit(diagram, [int(np.flatnonzero((nodes(diagram) == (0, 0, 2)).all(axis=1))[0])])
    ops.parallel_transform(offset=(0, 0, 1.5))
    assert max(vertex.co.z for vertex in bm.verts) == 3.5
    assert warning(form) is None and bpy.context.mode == "EDIT_MESH"
    assert values(form, "force").min() == pytest.approx(-2.5)
    assert nodes(form)[4, 0] - nodes(form)[0, 0] == pytest.approx(3, abs=1e-4)


def test_goals_pass_to_the_new_cells_when_a_live_diagram_is_divided(pair):
    diagram, form = pair
    corner = nodes(form)[11]
    edit(form, [11])
    ops.add_goal(kind="FIXED")
    leave()
    form.strutwork_polyhedral.live = True
    scenes.select(diagram)
    ops.subdivide(pattern="PLANE", point=(0.5, 0, 0), normal=(1, 0, 0))
    assert warning(form) is None and len(form.data.vertices) == 16
    assert nodes(form).max(axis=0) == pytest.approx(corner, abs=1e-4)


def test_a_live_form_waits_while_its_diagram_is_open_and_says_why(pair):
    diagram, form = pair
    form.strutwork_polyhedral.live = True
    edit(diagram, faces=lambda face: face.calc_center_median()[:] == (0.5, 0.5, 2))
    bpy.ops.mesh.delete(type="FACE")
    assert "open along" in warning(form)[1] and len(form.data.edges) == 20


def test_a_live_form_with_impossible_settings_says_so_and_follows_once_they_are_mended(pair):
    diagram, form = pair
    chosen = form.strutwork_polyhedral
    chosen.live, chosen.min_length, chosen.max_length = True, 3, 2
    diagram.scale.x = 2
    assert "above the maximum" in warning(form)[1]
    chosen.max_length = 0
    diagram.update_tag()
    assert warning(form) is None and lengths(form).min() >= 3


def test_planarizing_flattens_unwelded_objects_together_and_keeps_a_fixed_corner():
    def bent(face):
        return face + np.all(face == (1, 1, 1), axis=1)[:, None] * [0.2, 0.1, 0.2]

    parts = [scenes.add(d.moved(d.box((x, 0, 0), (x + 1, 1, 1)), bent)) for x in (0, 1)]
    edit(parts[0], [0])
    ops.add_goal(kind="FIXED")
    leave()
    scenes.select(*parts)
    ops.planarize()
    assert nodes(parts[0])[0] == pytest.approx([0, 0, 0], abs=1e-5)
    ops.find_form()
    assert warning(active()) is None and len(active().data.edges) == 1


@pytest.mark.parametrize("way", ["operator", "setting"])
def test_the_warped_diagram_gives_a_checked_form_once_planarized(real_cells, way):
    scenes.add(formats.read_faces(real_cells / "volmesh_warped.obj"))
    if way == "operator":
        ops.planarize()
    ops.find_form(planarize=way == "setting")
    assert warning(active()) is None and residual(active()) < 1e-5


def test_adjusting_is_reported_even_after_solving_again_and_tension_is_signed():
    scenes.add(d.twisted_triangulation())
    ops.find_form(allow_tension=True)
    assert values(active(), "force").max() > 0 and residual(active()) < 1e-5
    ops.find_form(allow_tension=False, adjust_force=0.5)
    ops.perpendicularize()
    assert values(active(), "force").max() < 0 and warning(active()) is None
    assert model.load(active()).stored.change.largest_move > 0.1


@pytest.mark.parametrize("shape", ["box", "prism", "pyramid", "vault", "tree", "bridge"])
def test_every_starter_gives_a_form_with_the_total_load_asked_for(shape):
    getattr(ops, f"add_{shape}")()
    ops.find_form(total_load=120)
    assert warning(active()) is None
    assert np.linalg.norm(values(active(), "load").sum(axis=0)) == pytest.approx(120, rel=1e-5)


def test_a_marked_face_stays_a_load_when_it_is_subdivided():
    diagram = scenes.add(d.cubes(2, 1, 1))
    diagram.scale = 1, 2, 1
    edit(diagram, faces=lambda face: face.calc_center_median().x == 0)
    ops.mark_faces(role="LOAD")
    ops.subdivide(what="FACES", pattern="RADIAL")
    assert bpy.context.mode == "EDIT_MESH"
    ops.find_form()
    assert len(active().data.vertices) == 5 + 5 + 1 and warning(active()) is None
    assert values(active(), "load").sum(axis=0) == pytest.approx([2, 0, -4], abs=1e-5)


def test_the_ways_to_show_a_form_share_one_child_that_follows_it(pair):
    form, chosen = pair[1], pair[1].strutwork_polyhedral
    # Faces are dual to the diagram's 75 edges; each cell has its own; a pipe has 14.
    for way, faces in (
        ("FACES", 75),
        ("CELLS", 150),
        ("FORCE_CELLS", 72),
        ("UNIFIED", 32 + 80),
        ("PIPES", 20 * 14),
    ):
        chosen.show_as = way
        assert len(chosen.companion.data.polygons) == faces and not chosen.companion.data.validate()
    width = np.ptp(nodes(chosen.companion)[:, 0])
    ops.resize_form(factor=2)
    assert np.ptp(nodes(chosen.companion)[:, 0]) == pytest.approx(2 * width, rel=1e-5)
    bpy.ops.object.duplicate()
    active().strutwork_polyhedral.show_as = "FACES"
    assert len(form.children[0].data.polygons) == 280 and len(active().children) == 1
    chosen.show_as = "EDGES"
    assert not len(chosen.companion.data.vertices)


def test_a_forms_faces_give_back_a_force_diagram():
    ops.add_pyramid(sides=5)
    ops.find_form()
    known = np.sort(values(active(), "force"))
    active().strutwork_polyhedral.show_as = "FACES"
    scenes.select(active().children[0])
    ops.force_from_form()
    found = np.sort(values(active(), "force"))
    assert warning(active()) is None and found / found[0] == pytest.approx(
        known / known[0], rel=1e-3
    )
    ops.find_form()
    assert warning(active()) is None


def test_the_solid_is_manifold_in_blender():
    ops.add_tree()
    ops.find_form()
    ops.make_solid()
    bm = bmesh.new()
    bm.from_mesh(active().data)
    assert all(edge.is_contiguous for edge in bm.edges) and bm.calc_volume(signed=True) > 0


def test_a_planar_goal_is_met_and_its_vertices_can_be_selected_again():
    scenes.add(d.tetrahedra(*d.shaken_lattice(2, 0.1)))
    ops.find_form()
    form = active()
    low = [int((nodes(form) @ [x, y, -1]).argmax()) for x in (-1, 1) for y in (-1, 1)]

    def flatness():
        return np.linalg.svd(nodes(form)[low] - nodes(form)[low].mean(axis=0))[1][-1]

    assert flatness() > 1e-3
    edit(form, low)
    ops.add_goal(kind="PLANAR")
    ops.find_form()
    assert warning(form) is None and flatness() < 1e-4
    bm = edit(form, [next(v for v in range(7) if v not in low)])
    ops.select_goal()
    assert [vertex.index for vertex in bm.verts if vertex.select] == sorted(low)


def test_the_least_load_path_of_a_grid_has_every_member_at_its_minimum(pair):
    ops.find_form(minimize=True, min_length=0.5)
    assert lengths(pair[1]) == pytest.approx(np.full(20, 0.5), rel=1e-3)
