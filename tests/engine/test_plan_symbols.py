"""Doors and windows in plans: where they are drawn, and that a written plan reads back."""

import io
import re
from collections import Counter

import ezdxf
import numpy as np
import pytest
import shapely
from pytest import approx

from plan_sheets import Sheet, differences, random_sketch
from strutwork import formats
from strutwork.formats.walls.files import building_writers
from strutwork.walls import SAMPLES, build, solve
from strutwork.walls.plan_symbols import plan_symbols
from wall_sketches import joints

CORNERS = joints(a=(0, 0), b=(12, 0), c=(12, 8), d=(0, 8))
ROOM = f"{CORNERS} (wall a b) (wall b c) (wall c d) (wall d a)"


def symbols(text):
    building = build(solve(text))
    assert not building.faults
    return plan_symbols(building)


def bounds(symbol):
    points = symbol.segments.reshape(-1, 3)[:, :2]
    return [*points.min(axis=0), *points.max(axis=0)]


@pytest.mark.parametrize("door", ["a x b 2", "b x a 10"])
@pytest.mark.parametrize("wall", ["(wall a b)", "(wall b a)"])
def test_a_front_door_opens_inwards_from_the_jamb_nearer_the_corner(wall, door):
    (found,) = symbols(ROOM.replace("(wall a b)", wall) + f"(door {door})")
    shut, opened, hinge = found.paths[0].knots
    assert [hinge, shut, opened] == approx([1.55 + 0.1j, 2.45 + 0.1j, 1.55 + 1j])
    assert np.abs(found.paths[0].points[:-1] - hinge) == approx(0.9)


def test_a_door_opens_away_from_a_wall_that_it_would_hit():
    close = joints(e=(1, 0.7), f=(4, 0.7)) + "(wall e f)"
    (found,) = symbols(f"{ROOM} {close} (door a x b 2)")
    assert bounds(found) == approx([1.55, -1, 2.45, -0.1])


def test_a_wide_door_has_two_leaves_and_a_wider_one_slides():
    double, sliding = symbols(f"{ROOM} (door a x b 2 :width 1.8) (door a y b 7 :width 4)")
    assert len(double.paths) == 2 and bounds(double) == approx([1.1, 0.1, 2.9, 1])
    assert bounds(sliding) == approx([5, -0.04, 9, 0.04])


def test_a_symbol_goes_across_a_joint_and_through_both_leaves_of_a_cavity_wall():
    line = joints(a=(0, 0), m=(2.2, 0), b=(5, 0), d=(0, 0.3), c=(5, 0.3))
    (found,) = symbols(f"{line} (wall a m) (wall b m) (wall d c) (window a x b 2 :width 1.2)")
    assert found.kind == "window" and bounds(found) == approx([1.4, -0.1, 2.6, 0.4])


@pytest.mark.parametrize("seed", range(4))
def test_windows_stay_in_their_walls_and_doors_swing_in_rooms(seed):
    building = build(solve(random_sketch(seed)))
    ((_, walls),), shift = building.storeys, [building.origin.real, building.origin.imag]
    rooms = shapely.union_all([room.outline for room in building.rooms])
    for symbol in plan_symbols(building):
        points = symbol.segments[:, 0, :2]
        home, points = (walls, points - shift) if symbol.kind == "window" else (rooms, points)
        assert shapely.distance(home, shapely.points(points)).max() < 0.01


WIDE = """(door a x b 2 :width 1.8) (door a y b 7 :width 4) (door b z c 4 :width 0.6)
(window c u d 3 :width 0.4) (window c v d 8 :width 5) (door d w a 4 :width 2.8)"""


@pytest.mark.parametrize("text", [ROOM + WIDE, SAMPLES["house"], *map(random_sketch, range(3))])
def test_a_written_plan_reads_back_with_the_same_doors_and_windows(text, tmp_path):
    building = build(solve(text))
    (path := tmp_path / "plan.dxf").write_text(building_writers(building)[".dxf"]())
    plan = formats.read_plan(path)
    wrong = differences(building, build(solve(plan.text)), Sheet(0, 0))
    assert not [each for each in wrong if each[1] in ("door", "window")] and not plan.warnings


def test_dxf_has_true_arcs_on_its_own_layers_and_svg_an_element_for_each():
    writers = building_writers(build(solve(f"{ROOM} (door a x b 2) (window c u d 3)")))
    lines = ezdxf.read(io.StringIO(writers[".dxf"]())).modelspace().query("LWPOLYLINE")
    (door,) = (each for each in lines if each.dxf.layer == "DOORS")
    arc, leaf = door.virtual_entities()
    assert (*arc.dxf.center.vec2, arc.dxf.radius) == approx((1.55, 0.1, 0.9))
    assert (arc.dxf.start_angle, arc.dxf.end_angle, leaf.dxftype()) == (
        approx(0),
        approx(90),
        "LINE",
    )
    assert sum(each.dxf.layer == "WINDOWS" for each in lines) == 6
    assert Counter(re.findall('class="(door|window)"', writers[".svg"]())) == {
        "door": 1,
        "window": 1,
    }
