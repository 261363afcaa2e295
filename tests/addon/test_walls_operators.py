"""The wall workbench's operators, as a script calls them."""

from functools import partial
from types import SimpleNamespace

import bmesh
import bpy
import numpy as np
import pytest
from pytest import approx

from scenes import active, select
from strutwork.cli import main
from strutwork.walls import SAMPLES
from strutwork_blender.scene import storage
from strutwork_blender.viewport import snapping
from strutwork_blender.viewport.view import View
from strutwork_blender.walls import cursor, model, overlay
from strutwork_blender.walls.constraint_operators import EditConstraint

ops = bpy.ops.strutwork
RING, DOOR = 16 * 0.2 * 2.7, 0.9 * 2.1 * 0.2


def solid():
    """The volume of the active mesh, which must be closed."""
    bm = bmesh.new()
    bm.from_mesh(active().data)
    assert all(edge.is_manifold and edge.is_contiguous for edge in bm.edges)
    return bm.calc_volume(signed=True)


def solution():
    return model.load(active()).solution


def labels():
    return [label.text for label in overlay.drawn(bpy.context, active()).layer.labels]


def room():
    ops.walls_rectangle(points="0 0, 5 3", lengths="5;3")
    ops.walls_constrain(kind="POINT", joints="j1")


def test_a_variable_drives_a_room_and_its_door_on_the_same_object():
    room()
    obj = active()
    obj.modifiers.new("Bevel", "BEVEL")
    assert solid() == approx(RING) and solution().freedoms == 0
    ops.walls_set_variable(variable="side", value="300 cm")
    width = [str(each) for each in solution().sketch.constraints].index("(distance j1 j2 5)")
    ops.walls_edit_constraint(constraint=width, value="2 * side")
    ops.walls_add_opening(kind="DOOR", wall="j3 j4", offset="1")
    obj.strutwork_walls.variables["side"].value = 4
    assert solution().joints["door1"] == approx([7, 3, 0]) and "2 * side = 8 m" in labels()
    assert solid() == approx(22 * 0.54 - DOOR) and active() == obj and len(obj.modifiers) == 1
    obj.strutwork_walls.variables["side"].value = -1
    assert (
        obj.strutwork_walls.variables["side"].value == 4
        and "above zero" in obj.strutwork_walls.refusal
    )
    assert "(defvar side 4)" in storage.peek(obj, "text")


def test_an_undone_door_stays_gone():
    room()
    bpy.ops.ed.undo_push()
    ops.walls_add_opening("EXEC_DEFAULT", True, wall="j1 j2")
    assert solid() == approx(RING - DOOR)
    bpy.ops.ed.undo()
    ops.walls_split(wall="j1 j2")
    assert solid() == approx(RING) and "door" not in storage.peek(active(), "text")


def test_a_conflict_keeps_its_geometry_through_saving_and_a_copy_is_its_own(tmp_path):
    room()
    ops.walls_constrain(kind="DISTANCE", joints="j3 j4", value="7")
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "walls.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "walls.blend"))
    first = active()
    assert (
        not solution().solved and solution().joints["j3"] == [5, 3, 0] and solid() == approx(RING)
    )
    bpy.ops.object.duplicate(linked=True)
    ops.walls_edit_constraint(constraint=solution().conflicts[-1], remove=True)
    ops.walls_add_opening(wall="j1 j2")
    assert solution().solved and solid() == approx(RING - DOOR)
    select(first)
    assert not solution().solved and solid() == approx(RING)


def test_picked_walls_take_relations_and_joints_move_within_them():
    ops.walls_draw(points="0 0, 4 0.5, 4.2 3", lengths="4", heights=";;1.5")
    ops.walls_constrain(kind="POINT", joints="j1", value="0; 0")
    active().strutwork_walls.picked = "j1 j2;j2 j3"
    ops.walls_constrain(kind="ANGLE", value="90")
    ops.walls_move_joint(joint="j3", position=(3, 4))
    a, b, c = solution().plan
    assert (a, abs(b), c, ((c - b) / b).real) == approx((0, 4, 3 + 4j, 0), abs=1e-6)
    ops.walls_set_height(joint="j1", height=4)
    assert overlay.tops(model.load(active()))[:, 2] == approx([4, 2.7, 1.5])
    ops.walls_set_height(joint="j3", height=1, base=True)
    assert solution().joints["j3"][2] == 1 and solid() > 0
    ops.walls_edit_wall(wall="j1 j2", height="2")
    assert overlay.tops(model.load(active()))[0, 2] == 2
    ops.walls_delete(picked="j3")
    assert len(solution().sketch.walls) == 1 and solution().freedoms == 1


def test_a_partition_stays_on_the_walls_that_it_was_drawn_to():
    room()
    ops.walls_draw(points="2 0, 2 3")
    ops.walls_edit_constraint(constraint=3, value="4")
    assert [each.area for each in model.load(active()).rooms] == approx([1.8 * 3.8, 2.8 * 3.8])
    ops.walls_set_floor()
    assert sum(each.value for each in active().data.attributes["floor"].data) == 6


def test_walls_are_reshaped_and_solutions_stepped():
    ops.walls_draw(points="0 0, 4 0")
    ops.walls_edit_wall(wall="j1 j2", shape="ARC", bulge="1", thickness="30 cm", height="2; 4")
    assert solid() == approx(2 * np.pi * 0.3 * 3, rel=3e-3)
    ops.walls_edit_wall("INVOKE_DEFAULT", wall="j1 j2", shape="CUBIC")
    assert solution().sketch.walls[0].controls == (2, 3)
    ops.walls_add_sample(sample="DIAGONAL")
    before = solution().joints["c"]
    ops.walls_next_solution(joint="c")
    assert solution().joints["c"] == approx([before[0], -before[1], 0])


@pytest.mark.parametrize("sample", list(SAMPLES))
def test_each_sample_is_solid_and_its_dialogs_change_nothing(sample):
    ops.walls_add_sample(sample=sample.upper())
    before = solid()
    assert before > 0 and solution().solved and not model.load(active()).faults
    # What a dialog starts with is given back unchanged.
    for at in range(0, len(solution().sketch.constraints), 2):
        dialog = SimpleNamespace(constraint=at, value="", width="", height="", sill="")
        dialog._found = partial(EditConstraint._found, dialog)
        EditConstraint.fill(dialog, bpy.context, active())
        ops.walls_edit_constraint(**{k: v for k, v in vars(dialog).items() if k != "_found"})
    assert solid() == approx(before) and solution().solved


def test_lengths_are_typed_and_shown_in_scene_units(tmp_path):
    units = bpy.context.scene.unit_settings
    units.system, units.scale_length = "IMPERIAL", 0.3048
    ops.walls_rectangle(points="0 0, 3 2", lengths="12; 8' 6\"")
    bpy.context.view_layer.update()
    assert active().dimensions.x == approx(12 + 0.2 / 0.3048)
    assert {"12' 0\"", "8' 6\""} <= set(labels())
    ops.walls_export_plan(filepath=str(tmp_path / "plan"))
    assert "ft²" in (tmp_path / "plan.svg").read_text(encoding="utf-8")


def test_the_text_applies_back_and_a_bad_one_changes_nothing():
    room()
    ops.walls_open_text()
    text = active().strutwork_walls.text
    ops.walls_add_opening(wall="j1 j2")
    assert "(door j1 door1 j2 2.5)" in text.as_string()
    text.from_string(text.as_string().replace("(distance j1 j2 5)", "(distance j1 j2 6)"))
    ops.walls_apply_text()
    assert solid() == approx(18 * 0.54 - DOOR)
    text.from_string("(joint a (0 0))\n(wall a b)")
    with pytest.raises(RuntimeError, match="line 2, column 9"):
        ops.walls_apply_text()
    ops.walls_split(wall="j2 j3")
    assert solid() == approx(18 * 0.54 - DOOR) and text.as_string().endswith("(wall a b)")


def test_edges_and_curves_become_walls_and_are_left_alone():
    bpy.ops.mesh.primitive_plane_add(size=2, location=(10, 0, 0), rotation=(0, 0, 0.4))
    plane = active()
    plane.scale = 2.5, 1.5, 1
    select(plane)
    ops.walls_from_objects()
    assert (
        solid() == approx(RING, rel=1e-5)
        and active().location.x == 10
        and len(plane.data.vertices) == 4
    )
    bpy.ops.curve.primitive_bezier_circle_add(radius=3)
    ops.walls_from_objects()
    assert len(solution().sketch.walls) == 4
    assert model.load(active()).rooms[0].area == approx(np.pi * 2.9**2, rel=3e-3)


@pytest.mark.parametrize(
    ("field", "value", "words"), [("version", 2, "newer"), ("text", 3, "damaged")]
)
def test_a_newer_or_damaged_sketch_is_refused_and_left_as_it_is(field, value, words):
    room()
    active()[storage.KEY][field], active()[storage.KEY]["revision"] = value, "changed"
    with pytest.raises(RuntimeError, match=words):
        ops.walls_add_opening(wall="j1 j2")
    assert storage.peek(active(), field) == value and solid() == approx(RING)


def test_the_virtual_cursor_inverts_the_view():
    eye = np.array([[1, 0, 0, -2], [0, 0.6, 0.8, -1], [0, -0.8, 0.6, -15], [0, 0, 0, 1]])
    lens = np.array([[1.5, 0, 0, 0], [0, 2, 0, 0], [0, 0, -1.0002, -0.2], [0, 0, -1, 0]])
    view, foot, top = View(lens @ eye, (800, 600)), np.array([4, 1, 0.5]), np.array([4, 1, 3.0])
    assert snapping.on_level(view, view.project(foot), 0.5) == approx(foot)
    assert snapping.height_above(view, view.project(top), foot) == approx(2.5)
    room()
    building = model.load(active())
    assert cursor.wall_under(view, building, view.project(np.array([1.5, 0, 1.3]))) == approx(
        (0, 1.5)
    )
    # This point of the front wall is in line with the foot of the back one.
    back = view.project(np.array([1.5, building.solution.points[:, 1].max(), 0]))
    assert cursor.wall_under(view, building, back)[0] == 2
    assert cursor.wall_under(view, building, back, solid=True)[0] == 0
    assert cursor.free_station(building, 0, 0.1, 0.9) == approx(0.45 + 0.2)
    rim = view.project(view.discs(top[None], 5)[:, 1])
    assert np.linalg.norm(rim - view.project(top), axis=1) == approx(5)
    pixel = view.project(np.array([2, 0.05, 0]))
    snap = cursor.onto_wall(view, pixel, building, snapping.snapped(view, pixel))
    assert snap.to == "wall" and snap.point == approx([2, 0, 0])


@pytest.mark.bpy_module
def test_the_command_writes_a_blend_that_can_be_edited(tmp_path):
    (tmp_path / "s.lisp").write_text(SAMPLES["house"])
    assert (
        main(
            [
                "walls",
                str(tmp_path / "s.lisp"),
                "--set",
                "width=11",
                "-o",
                str(tmp_path / "s.blend"),
            ]
        )
        == 0
    )
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "s.blend"))
    active().strutwork_walls.variables["depth"].value = 6
    assert solution().joints["c"] == approx([11, 6, 0])
