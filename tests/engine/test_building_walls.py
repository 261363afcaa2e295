"""Walls, buttresses and floors against hand calculations."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from buildings import PLANS, loop, walls_of
from strutwork.building import Buttress, Masonry, Roof, Scheme, take_down
from strutwork.building.cases import cases_of
from strutwork.building.masonry import CheckedWall
from strutwork.building.plan import Plan
from strutwork.building.strips import Load, Setting

GAMMA = 1800 * 9.80665 / 1000


def wall(down, out, along=0, thick=0.5, more="", stations=None, aside=0, **setting):
    """A wall 6 m long and 3 m high, with its outside to −y. Forces are per metre or station."""
    text = f"(joint a (0 0)) (joint b (6 0)) (wall a b :thickness {thick} :height 3) {more}"
    cases, share = cases_of([], set(), []), 0.25 if stations is None else 1
    stations = np.arange(0.125, 6, 0.25) if stations is None else np.array(stations, float)
    points = np.column_stack([stations, 0 * stations - aside, 0 * stations + 3])
    forces = cases.stacked({"given": share * np.array([along, -out, -down, 0, 0, 0])}, len(points))
    loads, masonry = (
        [Load("roof", stations, points, forces, True)],
        setting.pop("masonry", Masonry()),
    )
    return CheckedWall(
        Setting(Plan(walls_of(text), None).walls[0], loads, cases, masonry, -1, **setting)
    )


def test_the_thrust_at_a_walls_foot_is_its_moment_over_its_weight():
    found = wall(down=10, out=2)
    weight = 1.5 * 10 + 0.9 * GAMMA * 0.5 * 3
    line = found.thrust_line
    depths = 3 - line.levels
    assert line.offsets == approx(1.5 * 2 * depths / (1.5 * 10 + 0.9 * GAMMA * 0.5 * depths), 1e-3)
    assert line.forces[-1] / line.width == approx([3, weight], 1e-3)
    assert found.uses["thrust"] == approx(9 / weight / (0.25 - weight / 2 / 2000), 1e-3)
    assert line.points[-1] == approx([line.place[0], -9 / weight, 0], 1e-3)


def test_a_load_off_the_middle_of_a_wall_moves_its_thrust():
    found = wall(down=40, out=0, aside=0.1)
    assert found.thrust_line.offsets[-1] == approx(60 * 0.1 / (60 + 0.9 * GAMMA * 1.5), 1e-3)


def test_the_thickness_that_is_offered_is_the_least_that_stands():
    failing = wall(down=10, out=4, thick=0.3)
    assert failing.verdict.heading == "Overturns"
    # As a rigid block: 1.5·H·h = (1.5·V + 0.9·γ·t·h)·t/2. Crushing and buckling ask a little more.
    a, b, c = 0.9 * GAMMA * 3 / 2, 1.5 * 10 / 2, -1.5 * 4 * 3
    block = (-b + math.sqrt(b * b - 4 * a * c)) / (2 * a)
    needed = failing.needed_thickness
    assert block < needed < 1.2 * block
    assert wall(10, 4, thick=needed).stands and not wall(10, 4, thick=needed - 0.02).stands
    assert f"Make it {needed:g} m thick" in failing.verdict.message


def test_a_buttress_stands_by_its_weight_and_its_lever():
    found = wall(down=10, out=4, thick=0.4, buttress=Buttress("a b", 1.0, 0.6, 3))
    middle = found.thrust_lines[1]
    pier = 0.9 * GAMMA * 1.0 * 0.6 * 3
    weight = 3 * (1.5 * 10 + 0.9 * GAMMA * 0.4 * 3) + pier
    assert (middle.width, middle.faces) == (approx(3), approx((-0.2, 1.2)))
    assert middle.offsets[-1] == approx((3 * 1.5 * 4 * 3 + pier * 0.7) / weight, 1e-3)
    assert found.stands and not wall(10, 4, thick=0.4).stands
    assert found.weight == approx(GAMMA * 3 * (6 * 0.4 + 3 * 0.6), 1e-3)


def test_a_sliver_of_a_buttress_does_not_help_and_one_outside_does_not_stop_a_pull():
    assert not wall(10, 4, thick=0.4, buttress=Buttress("a b", 0.05)).stands
    assert not wall(10, -12, thick=0.4, buttress=Buttress("a b", 1.0)).stands


def test_a_wall_slides_when_the_thrust_passes_its_friction():
    found = wall(down=10, out=6, thick=2, masonry=Masonry(cohesion=0, friction=0.4))
    assert found.uses["sliding"] == approx(9 / (0.4 * (15 + 0.9 * GAMMA * 2 * 0.1)), 1e-3)
    assert found.verdict.heading == "Slides"


def test_the_stress_under_a_bearing_is_its_load_over_its_pad():
    found = wall(down=150, out=0, thick=0.3, stations=[3])
    assert found.uses["bearing"] == approx(1.5 * 150 / (0.3 * 0.3) / 2000)
    assert not found.stands


def test_a_slender_wall_buckles_near_eulers_load():
    euler = math.pi**2 * 2e6 * 0.2**3 / 12 / 6**2
    assert not wall(down=euler / 1.5, out=0, thick=0.2).stands
    assert wall(down=0.5 * euler / 1.5, out=0, thick=0.2).stands


def test_a_push_along_a_wall_rocks_it_about_its_toe():
    found = wall(down=0, out=0, along=40, thick=0.3, stations=[3])
    weight = 0.9 * GAMMA * 0.3 * 3 * 6
    lever = 3 * (1 - weight / (2000 * 0.3 * 6))
    assert found.uses["rocking"] == approx(1.5 * 40 * 3 / (weight * lever), 1e-3)


def test_pushes_that_cancel_along_a_wall_still_pull_it_apart():
    setting = wall(down=0, out=0, along=20, thick=0.3, stations=[0, 6]).setting
    (load,) = setting.loads
    apart, together = (
        CheckedWall(
            replace(setting, loads=[replace(load, forces=load.forces * [[[way]], [[-way]]])])
        )
        for way in (-1, 1)
    )
    half = 0.9 * GAMMA * 0.3 * 3 * 2.5
    assert apart.uses["rocking"] == approx(1.5 * 20 * 3 / (half * 1.25), 1e-3)
    assert together.stands and not apart.stands


def test_a_plinth_carries_the_wall_and_the_roof_on_it():
    text = loop(PLANS["box"], ":thickness 0.5 :height 0.8") + loop(
        PLANS["box"], level=0.8, prefix="k"
    )
    result = take_down(Scheme(walls_of(text), [Roof()]))
    plinth, upper = result.walls[0], result.walls[4]
    assert upper.load[2] < -48 and plinth.load[2] == approx(upper.load[2] - upper.weight)


def test_a_roof_that_lifts_more_than_its_straps_reach_fails():
    assert wall(down=-0.9 * GAMMA * 0.5 / 1.5 * 0.95, out=0).uses["uplift"] == approx(0.95, 1e-3)
    assert wall(down=-6, out=0).verdict.heading == "Lifts"


def test_a_point_load_spreads_at_thirty_degrees():
    found = wall(down=30, out=0, stations=[3])
    under = -found.per_metre[:, 0, 2]
    assert under.max() == approx(30 / (0.3 + 2 * 3 * math.tan(math.radians(30))))
    assert under[[0, -1]] == approx(0)


def test_what_is_over_a_door_goes_to_its_jambs():
    found = wall(down=10, out=0, more="(door a d b 2 :width 2 :height 2)")
    descent = found.descent
    feet = -descent.foot[..., 2].sum(axis=1)
    lintel, solid = 2 * (10 + GAMMA * 0.5), 10 + GAMMA * 0.5 * 3
    assert feet[descent.pierced] == approx(0)
    assert feet[descent.stations < 1].sum() == approx(solid + lintel / 2, 1e-3)
    assert feet[descent.stations > 3].sum() == approx(3 * solid + lintel / 2, 1e-3)


def test_a_lintel_is_a_simple_beam_under_what_is_over_it():
    found = wall(down=10, out=0, more="(door a d b 2.4 :width 2.6 :height 2.5)")
    (lintel,), load = found.lintels, 1.5 * 10 + 1.35 * GAMMA * 0.5 * 0.5
    assert (lintel.start, lintel.span, lintel.depth) == approx((1.1, 2.6, 0.5))
    assert lintel.moments.max() == approx(load * 2.6**2 / 8, 1e-3)
    assert lintel.shears.max() == approx(load * 2.6 / 2, 1e-3)
    depth = 0.04 + math.sqrt(load * 2.6**2 / 8 / (0.167 * 25e3 * 0.5))
    assert found.uses["lintel"] == approx(depth / 0.5, 1e-3)


@pytest.mark.parametrize("down", [0, 12, 40])
def test_a_wide_opening_needs_wall_over_it_and_the_depth_that_is_advised_will_do(down):
    def opened(over):
        return wall(down, 0, more=f"(door a d b 3 :width 4.4 :height {3 - over})")

    verdict = opened(0.1).verdict
    assert verdict.heading == "No room for a lintel" and opened(0.1).needed_thickness is None
    advised = float(re.search(r"leave ([\d.]+) m", verdict.message)[1])
    assert 0.9 < opened(advised).uses["lintel"] <= 1


@pytest.mark.parametrize(("kind", "heading"), [("trusses", "Rests on nothing"), ("grid", "Stands")])
def test_nothing_rests_on_an_opening_that_reaches_the_top_of_its_wall(kind, heading):
    walls = walls_of(loop(PLANS["box"]) + "(door j0 d j1 6 :width 4 :height 3)")
    result = take_down(Scheme(walls, [Roof(kind=kind)]))
    assert result.verdict.heading == heading
    assert not any(
        ((each.stations > 4) & (each.stations < 8)).any() for each in result.walls[0].setting.loads
    )


def test_wind_on_a_free_wall_is_a_load_on_a_cantilever():
    scheme = Scheme(walls_of(loop(PLANS["box"])), masonry=Masonry(wind=0.3))
    line = take_down(scheme).walls[0].thrust_line
    assert abs(line.offsets[-1]) == approx(1.5 * 0.8 * 0.3 * 4.5 / (0.9 * GAMMA * 0.9), 1e-3)


def test_a_slab_loads_its_walls_by_trapezoids_and_triangles():
    plan, options = [(0, 0), (8, 0), (8, 4), (0, 4)], ":thickness 0.01 :height 3"
    text = loop(plan, options) + loop(plan, options, 3.2, "k") + "(floor :thickness 0.2)"
    long, short = take_down(Scheme(walls_of(text), floor_load=2)).walls[:2]
    upper = GAMMA * 0.01 * 3
    assert -long.load[2] == approx(7 * 12 + 8 * upper, 0.04)
    assert -short.load[2] == approx(7 * 4 + 4 * upper, 0.12)
    assert -2 * (long.load + short.load)[2] == approx(7 * 8.01 * 4.01 + 24 * upper, 1e-3)


def test_a_garden_wall_on_lower_ground_leaves_the_slab_under_the_rooms():
    garden = "(joint e (-5 0 -0.2)) (joint f (-5 8 -0.2)) (wall e f) (floor :thickness 0.15)"
    levels = walls_of(loop(PLANS["box"]) + garden).floors.points[:, 2]
    assert (levels.min(), levels.max()) == approx((-0.15, 0))


@pytest.mark.parametrize("order", [1, -1])
def test_walls_are_named_by_the_way_that_they_face(order):
    more = "(joint p (5 0)) (joint q (5 7)) (wall p q) (joint e (0 20)) (joint f (4 20)) (wall e f)"
    walls = take_down(Scheme(walls_of(loop(PLANS["hexagon"][::order]) + more))).walls
    found = {tuple(each.descent.places.mean(axis=0).round(1)): each.title for each in walls}
    assert found[6.5, 0] == "the south wall" and found[11.5, 5] == "the north-east wall"
    assert found[5, 3.5] == "the inner wall" and found[2, 20] == "the free-standing wall"
    walls = take_down(Scheme(walls_of(loop(PLANS["you"])))).walls
    assert walls[4].title == "the 2nd north wall from the west"
    assert len({each.title for each in walls}) == 8


def test_an_upper_wall_over_nothing_is_a_fault():
    text = loop(PLANS["box"]) + "(joint p (2 2 3)) (joint q (6 2 3)) (wall p q)"
    result = take_down(Scheme(walls_of(text)))
    assert (result.verdict.heading, result.weakest[-17:]) == (
        "Rests on nothing",
        "of storey 2 (p q)",
    )
    assert [wall.stands for wall in result.walls] == [True] * 4 + [False]


@pytest.mark.parametrize("kind", ["arches", "vault"])
def test_every_remedy_that_is_offered_makes_the_building_stand(kind):
    roof = Roof(kind=kind, rise=2.5, plan_load=1.5, tie=False)
    scheme = Scheme(walls_of(loop(PLANS["box"])), [roof])
    failing = [wall for wall in take_down(scheme).walls if not wall.stands]
    assert failing and all(wall.tie_helps for wall in failing)
    thick = max(wall.needed_thickness for wall in failing)
    for mended in (
        replace(scheme, walls=walls_of(loop(PLANS["box"], f":thickness {thick} :height 3"))),
        replace(scheme, buttresses=[wall.needed_buttress for wall in failing]),
        replace(scheme, roofs=[replace(roof, tie=True)]),
    ):
        assert take_down(mended).solved
