"""Roofs on walls, on columns and on each other, and the balance of whole buildings."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from pytest import approx

from buildings import PLANS, loop, walls_of
from strutwork import InputError
from strutwork.building import Buttress, Column, Roof, RoofLoad, Scheme, take_down
from strutwork.building.load_path import lay_out
from strutwork.building.plan import Plan
from strutwork.frame import Frame, Joints, Supports
from strutwork.progress import finish
from strutwork.walls import SAMPLES, build, solve

BOX, CANOPY = walls_of(loop(PLANS["box"])), [(0, 0), (9, 0), (9, 6), (0, 6)]
GRAVITY = 9.80665e-3


def resultant(points, forces):
    return np.concatenate([forces.sum(axis=0), np.cross(points, forces).sum(axis=0)])


def on_ground(result, weights):
    points, forces = result.grounded
    forces = weights @ forces
    return resultant(points, forces[:, :3]) + np.append(np.zeros(3), forces[:, 3:].sum(axis=0))


def weight_of(faces, density):
    """A closed mesh's weight, by the tetrahedra from the origin to its triangles."""
    tips = faces.points[faces.triangles[0]] if len(faces) else np.zeros((0, 3, 3))
    return resultant(tips.sum(axis=1) / 4, np.outer(np.linalg.det(tips) / 6, [0, 0, -density]))


def only(result, case):
    return 1.0 * (np.array(result.cases.names) == case)


@pytest.mark.parametrize("kind", ["trusses", "arches", "grid", "vault"])
@pytest.mark.parametrize("plan", ["skew", "triangle", "you", "stepped"])
def test_a_roof_on_any_plan_covers_it_stands_and_does_not_push(plan, kind):
    result = take_down(
        Scheme(walls_of(loop(PLANS[plan])), [Roof(kind=kind, plan_load=1.2, size=2)])
    )
    assert result.solved, result.verdict.message
    total = 1.2 * shapely.Polygon(PLANS[plan]).area + GRAVITY * result.mass
    assert sum(wall.load for wall in result.walls) == approx([0, 0, -total], rel=1e-3, abs=1e-6)
    assert np.abs([wall.load[:2] for wall in result.walls]).max() < 1e-6
    roof = result.roofs["roof"]
    assert roof.placed.frame.nodes[[each.node for each in roof.bearings], 2] == approx(3)


@pytest.mark.parametrize("seed", range(8))
def test_what_is_put_on_a_building_reaches_the_ground_in_force_and_in_moment(seed):
    random = np.random.default_rng(seed)
    turn, shift = random.uniform(0, 6.3), random.uniform(-20, 20, 2)
    axes = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    plan = np.array(PLANS[["box", "skew", "ell", "hexagon"][seed % 4]]) * random.uniform(
        0.7, 1.2, 2
    )
    plan, storeys = plan @ axes + shift, 1 + seed % 2
    options = f":thickness {random.uniform(0.25, 0.4)} :height 3"
    text = loop(plan, options) + "(door j0 d j1 2 :width 1.1) (window j1 w j2 2)"
    text += (loop(plan, options, 3.25, "k") + "(floor :thickness 0.25)") * (storeys - 1)
    kind, bearings = ["trusses", "grid", "arches"][seed % 3], ["sliding", "pinned"][seed // 4]
    beside = (np.array(CANOPY) - [12, 0]) @ axes + shift
    middle = (np.array([(2, 1), (4.5, 1), (4.5, 3.5), (2, 3.5)])) @ axes + shift
    roofs = [
        Roof("main", kind, size=2, bearings=bearings, snow=0.7, wind=0.5 * (seed % 3 == 1)),
        Roof(
            "canopy", "grid", size=3, columns=[Column(at, branches=3 * (seed % 2)) for at in beside]
        ),
        Roof("lantern", "trusses", on="main", outline=middle, cladding=0.3, snow=0.4),
    ]
    walls = walls_of(text)
    scheme = Scheme(walls, roofs, [Buttress("j2 j3")], floor_load=2.5)
    result = take_down(replace(scheme, masonry=replace(scheme.masonry, wind=0)))
    assert not [fault for fault in result.faults if fault.heading == "Rests on nothing"]
    for case in {name for each in result.frames.values() for name in each.cases}:
        put = np.zeros(6)
        for name, each in result.frames.items():
            if case in each.cases:
                response, nodes = each.response(case, factored=False), each.structure.nodes
                put += resultant(nodes, response.loads)
                # The lantern's reactions are among the loads on the main roof.
                put += resultant(nodes, response.reactions[:, :3]) * (name == "lantern")
        assert on_ground(result, only(result, case)) == approx(put, abs=1e-5)
    density = 1800 * GRAVITY
    masonry = weight_of(walls.walls, density) + weight_of(result.buttresses, density)
    assert on_ground(result, only(result, "masonry")) == approx(masonry, rel=2e-3, abs=1e-4)
    if storeys > 1:
        upper = walls.floors.take(np.flatnonzero(walls.floors.centres[:, 2] > 1))
        for case, density in (("slabs", 25), ("floors", 2.5 / 0.25)):
            assert on_ground(result, only(result, case)) == approx(
                weight_of(upper, density), abs=0.01
            )


@pytest.mark.parametrize("kind", ["trusses", "grid", "vault", "frame"])
def test_placed_loads_reach_the_ground_in_force_and_in_moment(kind):
    random = np.random.default_rng(len(kind))
    at, start, end = random.uniform(1, 7, (3, 2))
    line = RoofLoad(start, [0, 0, -1.5], end, "crowd", in_plan=True, halves=True)
    loads = [RoofLoad(at, [0, 0, -7], case="hoist"), line]
    own = pyramid(PLANS["box"]) if kind == "frame" else None
    result = take_down(Scheme(BOX, [Roof(kind=kind, frame=own, size=2, loads=loads)]))
    assert result.solved, result.verdict.message
    axis, total = np.abs(end - start).argmax(), 1.5 * np.linalg.norm(end - start)
    low, high = sorted([start, end], key=lambda place: place[axis])
    for case, place, size in (
        ("hoist", at, 7),
        ("crowd", (start + end) / 2, total),
        (f"crowd -{'xy'[axis]}", 0.75 * low + 0.25 * high, total / 2),
    ):
        put = resultant(np.array([[*place, 0]]), np.array([[0, 0, -size]]))
        assert on_ground(result, only(result, case)) == approx(put, abs=1e-5)


def test_a_line_load_up_a_slope_is_per_metre_of_the_roof():
    roof = Roof(rise=3, loads=[RoofLoad((4, 0), [0, 0, -2], (4, 4), "walkway")])
    result = take_down(Scheme(BOX, [roof]))
    assert on_ground(result, only(result, "walkway"))[2] == approx(-2 * 5)


def test_an_untied_parabolic_arch_pushes_its_wall_with_w_l_squared_over_eight_f():
    result = take_down(Scheme(BOX, [Roof(kind="arches", rise=2, plan_load=1.5, tie=False)]))
    (load,) = result.walls[0].setting.loads
    assert load.forces[:, 0, :3].sum(axis=0) == approx([0, -1.5 * 12 * 64 / 16, -72], 0.02, 0.01)
    assert (result.verdict.heading, result.weakest[9:14]) == ("Overturns", " wall")


def test_a_purlin_bends_under_its_strip_of_roof():
    roof = take_down(Scheme(BOX, [Roof(plan_load=2, size=2)])).roofs["roof"]
    moments = roof.analysis.response("given", factored=False).moments
    assert moments[np.array(roof.roles) == "purlin"].max() == approx(2 * 2 * 3**2 / 8)


@pytest.mark.parametrize(
    ("at", "to", "moment"),
    [
        ((4.5, 2), None, 20 * 3 / 4),
        ((4, 2), None, 20 * 1 * 2 / 3),
        ((4.5, 2.5), None, 0.75 * 20 * 3 / 4),
        ((3, 2), (6, 2), 20 * 3**2 / 8),
        ((3, 2), None, 0),
    ],
)
def test_a_placed_load_bends_the_purlin_that_it_is_on_or_beside(at, to, moment):
    load = RoofLoad(at, [0, 0, -20], to, "hoist")
    roof = take_down(Scheme(BOX, [Roof(size=2, loads=[load])])).roofs["roof"]
    moments = roof.analysis.response("hoist", factored=False).moments
    assert moments[np.array(roof.roles) == "purlin"].max() == approx(moment, 2e-3, 1e-6)


def test_a_load_between_a_space_frames_nodes_bends_its_bar_and_the_bar_is_sized_for_it():
    bare = take_down(Scheme(BOX, [Roof(kind="grid", size=2)])).roofs["roof"]
    frame = bare.analysis.structure
    middles = frame.nodes[frame.members].mean(axis=1)
    bar = np.linalg.norm(middles - [6, 4, middles[:, 2].max()], axis=1).argmin()
    loads = [RoofLoad(middles[bar, :2], [0, 0, -12], case="hoist")]
    found = take_down(Scheme(BOX, [Roof(kind="grid", size=2, loads=loads)])).frames["roof"]
    moment = 12 * frame.lengths[bar] / 4
    assert found.response("hoist", factored=False).moments[bar] == approx(moment)
    outer, inner = found.sections.diameters[bar] - np.array([0, 2 * found.sections.walls[bar]])
    assert found.verdict.solved and (outer**3 - inner**3) / 6 * 235e3 > 1.5 * moment


def test_a_widened_house_keeps_its_eaves_on_its_walls_and_a_drag_keeps_the_sections():
    solution, roofs = solve(SAMPLES["house"]), [Roof(rise=2, overhang=0.5)]
    before = take_down(Scheme(build(solution), roofs))
    for depth in (5.2, 8):
        scheme = Scheme(build(solution.with_variables({"depth": depth})), roofs)
        dragged = take_down(scheme, before, resize=False)
        roof = dragged.roofs["roof"]
        feet = roof.placed.frame.nodes[[each.node for each in roof.bearings]]
        assert (np.ptp(feet[:, 1]), *feet[:, 2]) == approx((depth, *[2.7] * len(feet)), 1e-3)
        assert {*roof.analysis.sections.diameters} <= {*before.frames["roof"].sections.diameters}
    assert not dragged.solved and take_down(scheme).solved


def test_a_roof_covers_the_chosen_room_only():
    walls = build(solve(SAMPLES["house"]))
    result = take_down(Scheme(walls, [Roof(kind="grid", rooms=[(1, 1)])]))
    loads = {wall.name: wall.load[2] for wall in result.walls}
    assert loads["b c"] == 0 and loads["e f"] < -3
    assert sum(loads.values()) == approx(-5.4 * 5 - GRAVITY * result.mass, 1e-3)


def test_a_roof_follows_walls_whose_tops_slope():
    text = loop(PLANS["box"], ":thickness 0.4").replace("8 0))", "8 0) :height 4)")
    for kind in ("trusses", "grid"):
        result = take_down(Scheme(walls_of(text), [Roof(kind=kind)]))
        assert result.solved
        for wall in result.walls:
            for load in wall.setting.loads:
                assert load.points[:, 2] == approx(2.7 + 1.3 * load.points[:, 1] / 8)


@pytest.mark.parametrize("kind", ["trusses", "grid", "arches", "vault"])
@pytest.mark.parametrize("style", [{}, {"foot": "pinned", "branches": 4}])
def test_four_columns_share_a_canopy(kind, style):
    columns = [Column(at, **style) for at in CANOPY]
    result = take_down(Scheme(None, [Roof(kind=kind, columns=columns, height=4, size=2)]))
    assert result.solved, result.verdict.message
    loads = [result.cases.usual @ each.forces[:, 2] for each in result.footings]
    assert loads == approx([result.ground_load[2] / 4] * 4, 0.15)
    assert any(each.forces[:, 3:].any() for each in result.footings) == (not style)


@pytest.mark.parametrize("places", [[], [(0, 0)], [(0, 0), (9, 6)], [(0, 0), (4.5, 3), (9, 6)]])
def test_a_roof_that_lacks_columns_is_laid_out_but_does_not_stand(places):
    roof = Roof(kind="grid", on="columns", outline=CANOPY, columns=[Column(at) for at in places])
    scheme = Scheme(None, [roof])
    placed = finish(lay_out(scheme, Plan(None, None)))["roof"]
    assert roof.lacks_columns and len(placed.bearings) == len(places)
    if places:
        assert not take_down(scheme).solved
    else:
        with pytest.raises(InputError, match="needs some"):
            take_down(scheme)


def test_a_column_on_a_slanting_edge_needs_no_capital_though_its_place_is_rounded():
    outline = [(0, 0), (9, 0), (0, 7)]
    columns = [Column(at) for at in [(0, 0), (9, 0), (3.857, 4)]]
    result = take_down(Scheme(None, [Roof(kind="grid", outline=outline, columns=columns)]))
    assert result.solved and "branch" not in result.roofs["roof"].roles


def test_a_column_that_a_cantilever_lifts_is_noted():
    columns = [Column(at) for at in [(0, 0), (3, 0), (3, 6), (0, 6)]]
    result = take_down(Scheme(None, [Roof(kind="grid", outline=CANOPY, columns=columns)]))
    # By moments about the inner pair, each outer one pulls with a quarter of the whole.
    assert result.cases.usual @ result.footings[0].forces[:, 2] == approx(
        -result.ground_load[2] / 4, 0.2
    )
    assert any("must be anchored" in note for note in result.notes)


def test_plain_columns_with_pinned_feet_are_a_mechanism():
    roof = Roof(kind="grid", columns=[Column(at, foot="pinned") for at in CANOPY])
    assert take_down(Scheme(None, [roof])).verdict.heading == "Mechanism"


def pyramid(feet):
    members = [[0, 1], [1, 2], [2, 3], [3, 0], [0, 2], [0, 4], [1, 4], [2, 4], [3, 4]]
    supports = Supports(np.arange(4), np.ones((4, 3), bool))
    return Frame([*((x, y, 0) for x, y in feet), (6, 4, 3)], members, supports=supports)


def test_any_frame_is_set_down_on_the_walls_and_a_support_in_the_air_is_a_fault():
    result = take_down(Scheme(BOX, [Roof(kind="frame", frame=pyramid(PLANS["box"]))]))
    assert result.solved and result.frames["roof"].structure.nodes[4] == approx([6, 4, 6])
    short = pyramid([(0, 0), (12, 0), (11, 7), (0, 8)])
    result = take_down(Scheme(BOX, [Roof(kind="frame", frame=short)]))
    assert result.verdict.heading == "Rests on nothing"
    assert result.faults[0].points.tolist() == [[11, 7, 3]]


@pytest.mark.parametrize("plan", ["box", "triangle", "you", "stepped"])
@pytest.mark.parametrize("tie", [True, False])
def test_a_vaults_eaves_bring_their_load_to_the_walls(plan, tie):
    roof = Roof(kind="vault", plan_load=1.2, size=2, overhang=0.7, tie=tie)
    result = take_down(Scheme(walls_of(loop(PLANS[plan])), [roof]))
    assert result.frames["roof"].verdict.solved
    covered = shapely.Polygon(PLANS[plan]).buffer(0.7, join_style="mitre")
    total = 1.2 * covered.area + GRAVITY * result.mass
    assert sum(wall.load[2] for wall in result.walls) == approx(-total, 2e-3)
    nodes = result.frames["roof"].structure.nodes[:, :2]
    assert [*nodes.min(axis=0), *nodes.max(axis=0)] == approx(covered.bounds)


def test_an_outrigger_is_a_cantilever_under_its_strip_of_eaves():
    roof = Roof(kind="vault", plan_load=1.2, size=2, overhang=0.7)
    found = take_down(Scheme(BOX, [roof])).roofs["roof"]
    frame = found.analysis.structure
    middle = np.abs(frame.nodes[frame.members].mean(axis=1) - [6, -0.35, 3]).sum(axis=1).argmin()
    assert found.roles[middle] == "outrigger" and frame.lengths[middle] == approx(0.7)
    moment = found.analysis.response("given", factored=False).moments[middle]
    assert moment == approx(1.2 * 2 * 0.7**2 / 2, 0.01)


@pytest.mark.parametrize("own_load", [0, 48])
def test_a_frame_of_ones_own_takes_a_rise_and_an_overhang(own_load):
    frame = pyramid(PLANS["box"])
    if own_load:
        frame = replace(frame, external=frame.external.with_loads([4], [[0, 0, -own_load]]))
    result = take_down(Scheme(BOX, [Roof(kind="frame", frame=frame, rise=2, overhang=0.5)]))
    assert result.solved
    assert np.ptp(result.frames["roof"].structure.nodes, axis=0) == approx([13, 9, 2])
    total = (own_load / 96 or 1) * 13 * 9 + GRAVITY * result.mass
    assert sum(wall.load[2] for wall in result.walls) == approx(-total)


def test_walls_under_a_mechanism_are_not_said_to_stand():
    frame = pyramid(PLANS["box"])
    frame = replace(frame, members=frame.members[5:], joints=Joints.all("pinned", 4))
    result = take_down(Scheme(BOX, [Roof(kind="frame", frame=frame)]))
    assert result.verdict.heading == "Mechanism" and not result.walls[0].stands


@pytest.mark.parametrize("axes", [[0, 1, 2], [0, 2, 1]])
def test_the_users_own_truss_is_repeated_at_the_span_of_the_walls(axes):
    nodes = np.array([(0, 0, 0), (2, 0, 0), (4, 0, 0), (1.5, 1, 0)])[:, axes]
    truss = Frame(nodes, [[0, 1], [1, 2], [0, 3], [3, 2], [1, 3]])
    result = take_down(Scheme(BOX, [Roof(frame=truss)]))
    nodes = result.frames["roof"].structure.nodes
    assert result.solved and nodes[nodes[:, 2] > 3.1] == approx(
        np.array([(x, 3, 5) for x in range(0, 13, 3)])
    )


def test_a_circle_of_supports_is_refused():
    with pytest.raises(InputError, match='circle: "a" on "b" on "a"'):
        Scheme(BOX, [Roof("a", on="b"), Roof("b", on="a")])
