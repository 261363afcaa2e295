"""What the overlay draws and what a click picks, without a window."""

import bmesh
import bpy
import numpy as np
import pytest
from mathutils import Matrix

import diagrams as d
import scenes
from strutwork.frame import Frame
from strutwork_blender.polyhedral import overlay, tools
from strutwork_blender.scene.units import Units
from strutwork_blender.viewport import forces
from strutwork_blender.viewport.drawing import Style
from strutwork_blender.viewport.view import View

#: From above: a pixel is a hundredth of a unit, and the origin is at pixel (1000, 1000).
TOP = View(np.diag([0.1, 0.1, -0.01, 1]), (2000, 2000))
#: From the origin down −Z, with a right angle of view and its near plane at 0.1.
EYE = View(
    np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, -1, -0.2], [0, 0, -1, 0]], float), (200, 200)
)


@pytest.fixture
def pair():
    """A column of a box 1 high under one 2 high, 2 by 3 in plan, and its form."""
    diagram = scenes.add(d.boxes([0, 2], [0, 3], [0, 1, 3]))
    bpy.ops.strutwork.find_form()
    return diagram, scenes.active()


def drawn(colour, corners):
    """The world corners of the lines (2) or triangles (3) in that colour."""
    bpy.context.view_layer.update()
    found = [np.zeros((0, corners, 3))]
    for layer in overlay.paint(bpy.context):
        for shapes in (each for each in layer.shapes if each.points.shape[1] == corners):
            points = shapes.points[np.abs(shapes.colours[:, :3] - colour).max(axis=1) < 1e-6]
            found.append(points @ layer.matrix[:3, :3].T + layer.matrix[:3, 3])
    return np.concatenate(found)


def texts():
    bpy.context.view_layer.update()
    return [
        each.text for layer in overlay.paint(bpy.context) for each in layer.labels + layer.legend
    ]


def test_compression_is_blue_tension_is_red_and_width_shows_the_force():
    frame = Frame(np.eye(3), [[0, 1], [1, 2], [0, 2]], [-10, 10, 5])
    thin, wide = forces.member_shapes(frame, Style(width=9), np.zeros(0, int))
    assert (thin.width, wide.width) == (5, 9)
    assert wide.colours[:, :3].argmax(axis=1).tolist() == [2, 0]


def test_the_overlay_has_the_member_a_load_pointing_down_at_its_node_and_a_legend(pair):
    nodes = scenes.nodes(pair[1])
    assert drawn(Style.compression, 2)[0] == pytest.approx(nodes)
    ((tail, neck),) = drawn(Style.load, 2)
    assert tail[2] > neck[2] > nodes[1, 2] and drawn(Style.load, 3)[0, 0] == pytest.approx(nodes[1])
    assert len(drawn(Style.reaction, 2)) == 9 and "6 kN compression" in texts()
    bpy.context.scene.strutwork_polyhedral.show_reactions = False
    assert len(drawn(Style.reaction, 2)) == 0
    pair[1].hide_set(True)
    assert texts() == []


def test_the_users_colours_are_used(pair):
    preferences = bpy.context.preferences.addons["strutwork_blender"].preferences
    preferences.compression = 0, 1, 1
    try:
        assert len(drawn((0, 1, 1), 2)) == 1
    finally:
        preferences.property_unset("compression")


def test_imperial_scenes_read_in_kips_and_feet():
    units = Units("IMPERIAL", 1.0)
    assert (units.force(44.48222), units.load_path(1.355818)) == ("10 kip", "1 kip·ft")
    assert units.length(3.048) in ("10'", "10 ft")


def test_an_unsolved_or_outdated_form_is_marked_in_the_viewport(pair):
    pair[0].scale.x = 2
    assert "Out of date" in texts() and len(drawn(Style.compression, 2)) == 0
    scenes.add(d.wide_under_two_narrow())
    bpy.ops.strutwork.find_form()
    assert "Not solved" in texts() and len(drawn(Style.fault, 2)) and len(drawn(Style.fault, 3))
    bpy.context.scene.strutwork_polyhedral.colour_by = "DEVIATION"
    assert f"{scenes.values(scenes.active(), 'deviation').max():.3g}° off" in texts()


def select(obj, kind, holds):
    scenes.select(obj)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="DESELECT")
    next(filter(holds, getattr(bmesh.from_edit_mesh(obj.data), kind))).select_set(True)
    bmesh.update_edit_mesh(obj.data)


def test_selecting_a_member_lights_its_face_wherever_the_diagram_has_moved(pair):
    pair[0].location.z = 10
    select(pair[1], "edges", lambda edge: True)
    tips = drawn(Style.highlight, 3)
    assert set(map(tuple, tips.reshape(-1, 3))) == {(x, y, 11) for x in (0, 2) for y in (0, 3)}
    assert "Member 0: 6 kN, 1.5 m" in texts()


def test_selecting_a_face_lights_its_member_or_its_load(pair):
    select(pair[0], "faces", lambda face: face.calc_center_median().z == 1)
    assert drawn(Style.highlight, 2)[0] == pytest.approx(scenes.nodes(pair[1]))
    bpy.ops.object.mode_set(mode="OBJECT")
    select(pair[0], "faces", lambda face: face.calc_center_median().z == 3)
    assert "Load on node 1: 6 kN" in texts()


def test_clicks_in_one_place_go_through_the_diagram_face_by_face(pair):
    heights = []
    for _ in range(4):
        _, face = tools.under_pointer(bpy.context, TOP, np.array([1050.0, 1200.0]))
        bpy.ops.strutwork.pick(face=face)
        heights.append(drawn(Style.highlight, 3)[-1, 0, 2])
    assert heights == [3, 1, 0, 3]
    assert tools.under_pointer(bpy.context, TOP, np.array([100.0, 100.0])) is None
    with pytest.raises(RuntimeError, match="no face 99"):
        bpy.ops.strutwork.pick(face=99)


def test_a_click_picks_the_nearest_segment_even_if_it_passes_the_eye():
    segments = np.array(
        [[[0, -1, -2], [0, -1, 5]], [[1, 1, 3], [0, 0, 4]], [[0.1, -1, -2], [0.1, 1, -2]]], float
    )
    assert EYE.nearest_segment(segments, np.array([101.0, 10.0]), 5) == 0
    assert EYE.nearest_segment(segments, np.array([103.0, 100.0]), 5) == 2
    assert EYE.nearest_segment(segments, np.array([60.0, 100.0]), 5) is None


def test_triangles_behind_the_eye_are_not_picked():
    tips = np.array([[[-1, -1, z], [1, -1, z], [0, 1, z]] for z in (-5, 3, -2)], float)
    assert EYE.triangles_under(tips, np.array([100.0, 100.0]))[0].tolist() == [2, 0]


@pytest.mark.bpy_module
def test_this_blenders_shaders_draw_the_overlay_at_its_widths():
    import gpu

    from strutwork_blender.viewport.drawing import lines, triangles
    from strutwork_blender.viewport.overlay import draw_shapes

    if hasattr(gpu, "init"):
        gpu.init()
    else:
        scene = bpy.context.scene
        scene.render.engine, scene.render.resolution_percentage = "BLENDER_WORKBENCH", 1
        scene.camera = bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera"))
        bpy.ops.render.render()
    screen = gpu.types.GPUOffScreen(64, 64)
    with screen.bind(), gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
        gpu.matrix.load_identity()
        gpu.matrix.load_projection_matrix(Matrix.Identity(4))
        frame = gpu.state.active_framebuffer_get()
        frame.clear(color=(0, 0, 0, 1))
        # A render in Blender 4.2 leaves the depth test on.
        gpu.state.depth_test_set("NONE")
        draw_shapes(triangles(np.array([[[-1, 0.5, 0], [1, 0.5, 0], [0, 1, 0]]]), (1, 0, 0)))
        draw_shapes(lines(np.array([[[-1.0, 0, 0], [1, 0, 0]]]), (0, 0, 1), 8))
        column = np.array(frame.read_color(32, 0, 1, 64, 4, 0, "UBYTE").to_list())[:, 0]
    screen.free()
    assert column[:, 2].sum() / 255 == pytest.approx(8, abs=1.1) and column[52, 0] == 255
