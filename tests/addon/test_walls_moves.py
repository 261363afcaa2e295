"""Moving and removing what is picked in a wall sketch, and what a drag shows meanwhile."""

import bpy
import numpy as np
import pytest
from pytest import approx

from scenes import active
from strutwork import InputError, walls
from strutwork.arrays import dot
from strutwork.walls.blocks import blocks, with_height
from strutwork.walls.drafting import marks
from strutwork_blender.walls import cursor, model

ops = bpy.ops.strutwork


def house(lengths=""):
    """12 by 8, with a partition from j5 to j6 and a door in the south wall."""
    ops.walls_rectangle(points="0 0, 12 8", lengths=lengths)
    ops.walls_draw(points="7 0, 7 8")
    ops.walls_add_opening(wall="j1 j2", offset="2")


def plan(*names):
    joints = model.load(active()).solution.joints
    return np.array([joints[name][:2] for name in names])


def test_a_moved_wall_takes_its_neighbours_ends_along_and_nothing_else():
    house()
    ops.walls_move(picked="j2 j3", by=(1.35, 0))
    assert plan("j1", "j2", "j3", "j5") == approx(
        np.array([[0, 0], [13.35, 0], [13.35, 8], [7, 0]]), abs=1e-9
    )


def test_an_opening_slides_along_its_wall_as_far_as_its_end():
    house()
    active().strutwork_walls.picked = "door1"
    ops.walls_move(by=(1.5, 3))
    assert plan("door1", "j1") == approx(np.array([[3.5, 0], [0, 0]]), abs=1e-9)
    ops.walls_move(by=(-50, 0))
    assert plan("door1")[0] == approx([0.45, 0], abs=1e-9)


def test_a_move_does_not_overwrite_an_expression():
    house()
    ops.walls_set_variable(variable="hall", value="3")
    ops.walls_add_opening(wall="j3 j4", offset="hall + 1")
    with pytest.raises(RuntimeError, match=r"offset is hall \+ 1"):
        ops.walls_move(picked="door2", by=(1, 0))


def test_a_changed_length_grows_one_way():
    house("12;8")
    ops.walls_add_opening(kind="WINDOW", wall="j3 j4", offset="3,5", from_end=True)
    at = [each.kind for each in model.load(active()).solution.sketch.constraints].index("distance")
    ops.walls_edit_constraint(constraint=at, value="14")
    assert plan("j1", "j3", "j5", "window1") == approx(
        np.array([[0, 0], [14, 8], [7, 0], [3.5, 8]]), abs=1e-6
    )


@pytest.mark.parametrize(
    ("picked", "gone"), [("j5 j6", {"j5", "j6"}), ("door1", {"door1"}), ("j2 j3", set())]
)
def test_what_is_deleted_leaves_no_stray_joint(picked, gone):
    house()
    before = set(model.load(active()).solution.joints)
    active().strutwork_walls.picked = picked
    ops.walls_delete()
    assert before - set(model.load(active()).solution.joints) == gone


def test_a_new_opening_keeps_clear_of_partitions_and_other_openings():
    house()
    building = model.load(active())
    found = [cursor.free_station(building, 0, at, 1.2) for at in (7.1, 2.6, 5)]
    assert found == approx([7 + 0.8, 2.45 + 0.8, 5])
    assert [cursor.goes_with_end(building, 0, at) for at in (1, 6.5, 7.5)] == [False, False, True]
    with pytest.raises(InputError, match="no room"):
        cursor.free_station(building, 0, 5, 9)


def test_a_drags_blocks_are_the_walls_with_their_corners_twice():
    def volume(faces):
        return dot(faces.centres, faces.vector_areas).sum() / 3

    ops.walls_rectangle(points="100 50, 105 53")
    ops.walls_add_opening(kind="WINDOW", wall="j1 j2", offset="2", from_end=True)
    building = model.load(active())
    assert volume(blocks(building)) == approx((16 + 4 * 0.2) * 0.2 * 2.7 - 1.2 * 1.2 * 0.2)
    wall = walls.solve("(joint a (0 0)) (joint b (4 0)) (wall a b :height 2)")
    assert volume(blocks(with_height(wall, 1, 3.0))) == approx(4 * 0.2 * 2.5)


def test_the_house_start_puts_the_last_sketch_aside():
    house()
    ops.walls_start_house()
    ops.walls_rectangle(points="20 0, 25 4")
    assert len(bpy.data.objects) == 2 and len(model.load(active()).rooms) == 1


def test_a_dimension_at_the_inner_corner_of_an_l_lies_outside():
    ops.walls_draw(points="0 0, 12 0, 12 4, 3 4, 3 8, 0 8, 0 0", lengths=";;;4")
    (mark,) = (each for each in marks(model.load(active()), str) if each.lines)
    assert mark.place.real > 3
