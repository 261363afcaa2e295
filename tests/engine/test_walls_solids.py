"""Junctions, curves, openings, rooms and edits, against volumes worked out by hand."""

import math

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from strutwork import InputError
from strutwork.walls import SAMPLES, Draft, build, solve
from wall_sketches import assert_sound, genus, inside, joints, office, volume

ROOM = joints(a=(0, 0), b=(5, 0), c=(5, 3), d=(0, 3))
ROOM += "(wall a b) (wall b c) (wall c d) (wall d a)\n"
RING = 16 * 0.2 * 2.7
WALL = joints(a=(0, 0), b=(6, 0)) + "(wall a b :height 3)"


def built(text, **variables):
    building = build(solve(text, variables))
    assert_sound(building.walls)
    assert building.volume == approx(volume(building.walls))
    return building


def test_a_wall_is_a_box_and_a_room_has_tidy_faces():
    box = built(WALL).walls
    assert box.sizes.tolist() == [4] * 6
    assert (box.points.min(axis=0).tolist(), box.points.max(axis=0).tolist()) == (
        [0, -0.1, 0],
        [6, 0.1, 3],
    )
    room = built(ROOM)
    assert room.volume == approx(RING) and len(room.walls.points) == 16 and len(room.walls) <= 14
    assert [each.area for each in room.rooms] == approx([4.8 * 2.8])


@pytest.mark.parametrize(("align", "inset"), [("left", 0.2), ("right", 0), ("centre", 0.1)])
def test_alignment_puts_the_wall_beside_its_axis(align, inset):
    room = built(
        ROOM.replace(") (wall", f" :align {align}) (wall").replace("d a)", f"d a :align {align})")
    )
    assert room.rooms[0].area == approx((5 - 2 * inset) * (3 - 2 * inset))
    assert room.walls.points[:, 0].min() == approx(inset - 0.2)


@pytest.mark.parametrize("degrees", [1, 5, 30, 60, 90, 135, 179, 180])
def test_a_corner_is_mitred_or_bevelled_but_never_a_spike(degrees):
    far = 10 * math.cos(math.radians(degrees)), 10 * math.sin(math.radians(degrees))
    corner = built(joints(a=(10, 0), b=(0, 0), c=far) + "(wall a b) (wall b c)")
    style = "mitre" if degrees >= 30 else "bevel"
    peer = shapely.LineString([(10, 0), (0, 0), far]).buffer(
        0.1, cap_style="flat", join_style=style
    )
    assert corner.volume == approx(2.7 * peer.area, rel=1e-4)
    assert corner.walls.points[:, 0].min() == approx(peer.bounds[0], abs=1e-6)


@pytest.mark.parametrize("count", [3, 4, 5, 8])
def test_many_walls_meet_in_a_regular_hub(count):
    turns = 2 * np.pi * np.arange(count) / count + 0.3
    text = joints(
        o=(0, 0), **{f"j{at}": (4 * np.cos(t), 4 * np.sin(t)) for at, t in enumerate(turns)}
    )
    star = built(text + "".join(f"(wall o j{at})" for at in range(count)))
    apothem = 0.1 / math.tan(math.pi / count)
    assert star.volume == approx(2.7 * count * 0.2 * (4 - apothem / 2)) and genus(star.walls) == 0


def test_the_taller_wall_takes_a_corner_of_unequal_walls():
    text = (
        joints(a=(4, 0), b=(0, 0), c=(0, 3))
        + "(wall a b :thickness 0.4 :height 2) (wall b c :thickness 0.1 :height 3)"
    )
    corner = built(text)
    assert corner.volume == approx(3.95 * 0.4 * 2 + 3.2 * 0.1 * 3) and len(corner.walls) <= 10
    step = built(
        joints(a=(0, 0), b=(3, 4), c=(6, 8)) + "(wall a b :thickness 0.4) (wall b c :height 2)"
    )
    assert step.volume == approx(5 * 0.4 * 2.7 + 5 * 0.2 * 2) and genus(step.walls) == 0


def test_t_and_x_junctions_form_in_mid_wall():
    tee = built(WALL + joints(c=(2, 0), d=(2, 3)) + "(wall c d :height 2)")
    assert tee.volume == approx(3.6 + 2.9 * 0.2 * 2) and genus(tee.walls) == 0
    cross = built(WALL + joints(c=(2, -1), d=(2, 3)) + "(wall c d :height 2)")
    assert cross.volume == approx(3.6 + 3.8 * 0.2 * 2) and genus(cross.walls) == 0
    slant = built(WALL + joints(c=(2, 0), d=(5, 3)) + "(wall c d :thickness 0.5 :height 2)")
    assert slant.walls.points[:, 1].min() == approx(-0.1)


def test_arcs_have_the_volume_of_a_ring_even_past_their_centre():
    ends = joints(a=(-1, 0), b=(1, 0))
    assert built(ends + "(wall a b :radius 1)").volume == approx(math.pi * 0.2 * 2.7, rel=2e-3)
    solid = built(ends + "(wall a b :bulge 1 :thickness 3)")
    assert solid.volume == approx(math.pi * 2.5**2 / 2 * 2.7, rel=2e-3)
    disc = built(ends + "(wall a b :bulge 1 :thickness 3) (wall b a :bulge 1 :thickness 3)")
    assert genus(disc.walls) == 0 and not disc.rooms
    assert "radius" in built(ends + "(wall a b :radius 0.5)").faults[0]


def test_a_cubic_with_a_bend_tighter_than_its_offset_is_solid():
    bend = built(
        joints(a=(0, 0), b=(1.6, 0), p=(1, 5), q=(0.6, 5))
        + "(wall a b :controls (p q) :thickness 0.8)"
    )
    t = np.linspace(0, 1, 400)[:, None]
    curve = 3 * (1 - t) * t * ((1 - t) * [1, 5] + t * [0.6, 5]) + t**3 * [1.6, 0]
    assert bend.volume == approx(
        2.7 * shapely.LineString(curve).buffer(0.4, cap_style="flat").area, rel=5e-3
    )


def test_a_wall_goes_from_tall_and_thin_to_low_and_wide():
    mean = (2 * 4 * 0.12 + 4 * 1.2 + 0.8 * 0.12 + 2 * 0.8 * 1.2) / 6
    straight = built(
        joints(a=(0, 0), b=(9, 0)) + "(wall a b :height (4 0.8) :thickness (0.12 1.2))"
    )
    assert straight.volume == approx(9 * mean) and len(straight.walls) == 6
    t = np.linspace(0, 1, 2000)
    length = np.abs(np.diff(9 * t + 15j * t * (1 - t) * (1 - 2 * t))).sum()
    assert built(SAMPLES["taper"]).volume == approx(length * mean, rel=5e-3)
    assert built(WALL.replace(":height 3", ":height (2 4 2)")).volume == approx(6 * 0.2 * 3)


def test_a_joints_level_lifts_its_walls():
    ramp = built(joints(a=(0, 0, 1), b=(6, 0, 2)) + "(wall a b) (door a d b 3 :height 2)")
    assert ramp.walls.points[:, 2].min() == approx(1) and ramp.solution.joints["d"] == approx(
        [3, 0, 1.5]
    )
    upper = joints(e=(0, 0, 2.7), f=(5, 0, 2.7), g=(5, 3, 2.7), h=(0, 3, 2.7))
    tower = built(ROOM + upper + "(wall e f) (wall f g) (wall g h) (wall h e)")
    assert tower.volume == approx(2 * RING) and [room.level for room in tower.rooms] == [0, 2.7]


@pytest.mark.parametrize(
    ("openings", "area", "holes"),
    [
        ("(door a x b 2)", 0.9 * 2.1, 0),
        ("(window a x b 2)", 1.44, 1),
        ("(window a x b 2) (window a y b 3.2)", 2.88, 1),
        ("(window a x b 2) (window a y b 2.6)", 1.8 * 1.2, 1),
        ("(door a x b 2) (window a y b 3.05)", 1.89 + 1.44, 0),
        ("(door a x b 0.55)", 1.89, 0),
        ("(window a x b 4.3)", 1.44, 1),
        ("(window a x b 2 :height 1.8)", 1.2 * 1.8, 0),
        ("(window a x b 0.7) (window a y d 0.7)", 2.88, None),
        ("(window a x b 2 :height 0.5) (window a y b 3.2 :sill 1.4)", 0.6 + 1.44, None),
    ],
)
@pytest.mark.parametrize("turn", [0, 37])
def test_openings_may_touch_each_other_a_corner_the_top_or_the_floor(openings, area, holes, turn):
    fixed = f"(point a (0 0)) (slope a b {turn}) (angle a b c)"
    fixed += "(distance a b) (distance b c) (distance c d) (distance d a)"
    room = built(ROOM + fixed + openings)
    assert not room.faults and room.volume == approx(RING - 0.2 * area)
    assert holes is None or genus(room.walls) == 1 + holes


def test_an_opening_in_a_curved_wall_has_radial_jambs():
    text = joints(a=(-3, 0), b=(3, 0)) + "(wall a b :bulge 1)"
    whole, cut = built(text), built(text + "(window a w b 4 :width 3)")
    assert whole.volume - cut.volume == approx(3 * 1.2 * 0.2, rel=2e-3) and genus(cut.walls) == 1
    assert genus(built(SAMPLES["taper"] + "(window a w b 3 :height 1)").walls) == 1


@pytest.mark.parametrize(
    ("opening", "why"),
    [
        ("(door a x b 4.9)", "past the end"),
        ("(door a x b 0.5)", "runs into wall d a"),
        ("(door a x b 2 :height 3)", "0.3 higher"),
        ("(door a x c 2)", "no wall"),
    ],
)
def test_an_opening_that_does_not_fit_is_reported_and_not_cut(opening, why):
    room = built(ROOM + opening)
    assert room.volume == approx(RING)
    assert (
        len(room.faults) == 1 and why in room.faults[0] and f"{opening} on line 2" in room.faults[0]
    )


def test_openings_follow_a_resized_room():
    house = built(SAMPLES["house"], width=12, depth=6)
    assert not house.faults and house.solution.joints["south"] == approx([10.2, 0, 0])
    assert not inside(house.walls, (10.2, 0, 1.5)) and inside(house.walls, (8, 0.01, 1.5))
    assert house.rooms[0].area == approx((7.2 - 0.21) * 5.7)


@pytest.mark.parametrize(
    ("options", "station"),
    [
        ("", 1),
        ("", 3),
        (":height (3 4)", 4),
        (":bulge 0.4", 1),
        (":controls (p q)", 1.5),
        (":radius 5", 5),
    ],
)
def test_openings_survive_a_split_wall(options, station):
    before = built(
        joints(a=(0, 0), b=(6, 0), p=(2, 1), q=(4, -1)) + f"(wall a b {options}) (door b d a 3)"
    )
    draft = Draft(before.solution)
    draft.split_wall(0, station)
    after = built(draft.text())
    assert len(after.members) == 2 and not after.faults
    assert after.volume == approx(before.volume, rel=1e-3)
    assert after.solution.joints["d"] == approx(before.solution.joints["d"], abs=1e-7)


def test_edits_keep_comments_and_remove_what_depends_on_them():
    draft = Draft(solve(SAMPLES["house"] + "(joint z ; why\n (1 1))"))
    draft.remove_joint("e")
    draft.set_joint("z", (2, 2))
    draft.set_variable("depth", "2 * 300 cm")
    after = solve(draft.sketch())
    assert "; Two rooms" in draft.text() and "; why" in draft.text() and "inner" not in draft.text()
    assert after.joints["c"] == approx([9, 6, 0]) and len(build(after).rooms) == 1
    with pytest.raises(InputError, match="inside the wall"):
        draft.split_wall(0, 99)


def test_rooms_are_net_of_islands_and_slabs_lie_under_the_walls():
    room = built(ROOM + joints(e=(2, 1), f=(3, 1)) + "(wall e f) (floor :thickness 0.3)")
    assert [each.area for each in room.rooms] == approx([4.8 * 2.8 - 0.2])
    assert_sound(room.floors)
    assert volume(room.floors) == approx(5.2 * 3.2 * 0.3) and room.floors.points[:, 2].max() == 0
    plan = built(office(3, 2, 8))
    assert len(plan.rooms) == 6 and not plan.faults and not len(plan.floors)


@pytest.mark.parametrize(("scale", "shift"), [(1000, 0), (0.001, 0), (1, 500_000)])
def test_units_and_distant_sites_give_the_same_solid(scale, shift):
    text = joints(
        **{n: (shift + scale * x, scale * y) for n, x, y in (("a", 4, 0), ("b", 0, 0), ("c", 0, 3))}
    )
    text += "".join(
        f"(wall {e} :thickness {0.2 * scale} :height {3 * scale})" for e in ("a b", "b c")
    )
    corner = built(text)
    assert corner.volume == approx(7 * 0.6 * scale**3) and len(corner.walls) == 8


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.integers(0, 10**6))
def test_any_tangle_of_walls_is_watertight_and_holds_every_axis(seed):
    rng = np.random.default_rng(seed)
    places = rng.permutation(16)[:5]
    points = 2 * (places // 4 + 1j * (places % 4)) * np.exp(1j * rng.choice([0, 0.7]))
    text = joints(**{f"j{at}": (z.real, z.imag) for at, z in enumerate(points)})
    for _ in range(5):
        a, b = rng.choice(5, 2, replace=False)
        shape = rng.choice(["", "", "", ":bulge 0.3", ":bulge -1"])
        thickness, height = rng.choice([0.1, 0.4]), rng.choice(["2", "3", "(2 3)"])
        text += f"(wall j{a} j{b} :thickness {thickness} :height {height} {shape})"
    tangle = built(text)
    for member in tangle.members:
        z = member.axis.at(rng.uniform(0.05, 0.95)) + tangle.origin + 1e-3
        assert inside(tangle.walls, (z.real, z.imag, 1.9))
