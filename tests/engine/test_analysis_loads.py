"""Area loads on any frame, the ready cases and their combinations, and loads by place."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from frames import TUBE, chain, frame_of, line, parabola, reactions, single_layer
from strutwork import InputError, grids
from strutwork.frame import (
    Combination,
    Frame,
    Joints,
    LoadCase,
    Loading,
    Place,
    PlacedLoad,
    PlacedSupport,
    Sections,
    Sizing,
    analyse,
    with_places,
)

CLAMP = "xyzXYZ"


def slab(across, along, step=2.0, height=3.0):
    """The nodes and members of a level grid of squares."""
    numbers = np.arange((across + 1) * (along + 1)).reshape(along + 1, -1)
    nodes = [[step * x, step * y, height] for y in range(along + 1) for x in range(across + 1)]
    pairs = (numbers[:, :-1], numbers[:, 1:]), (numbers[:-1], numbers[1:])
    return np.array(nodes), np.vstack([np.stack(pair, axis=-1).reshape(-1, 2) for pair in pairs])


def table(joints="rigid"):
    """Four beams round 6 × 6 m, on four clamped columns."""
    nodes, members = slab(1, 1, 6)
    members = [*members, *([k, k + 4] for k in range(4))]
    return frame_of(
        [*nodes, *nodes * [1, 1, 0]], members, dict.fromkeys(range(4, 8), CLAMP), None, joints
    )


def carried(frame):
    """(n,) what a plan load of 1 puts on each node."""
    return -Loading(plan=1).applied(frame)[:, 2]


def test_a_plan_load_goes_to_the_roof_and_not_to_the_columns_feet():
    assert_allclose(carried(table()), [9] * 4 + [0] * 4)


def test_beams_feel_the_roof_that_lies_on_them():
    released = np.zeros((8, 2, 3), bool)
    released[:4, :, 1] = True
    result = analyse(table(Joints(released)), Loading(plan=2), TUBE)
    assert_allclose(result.moments[:4], 2 * 36 / 4 * 6 / 8)


def test_a_plan_load_goes_to_the_upper_layer_of_a_space_frame():
    nodes, members = slab(3, 2)
    lower, chords = slab(2, 1, height=2)
    lower += [1, 1, 0]
    gaps = np.linalg.norm(nodes[:, None] - lower, axis=2)
    diagonals = np.argwhere(gaps < 1.8) + np.array([0, len(nodes)])
    both = Frame(np.vstack([nodes, lower]), np.vstack([members, chords + len(nodes), diagonals]))
    assert_allclose(carried(both), [*carried(Frame(nodes, members)), *[0] * len(lower)], atol=1e-12)


@pytest.mark.parametrize("pattern, layout", [("4.8.8", "alternate"), ("6.6.6", "centres")])
def test_the_top_of_a_double_layer_dome_is_found_without_its_faces(pattern, layout):
    form = grids.shape("sphere", 20, 4)
    layers = grids.Layers(0.8, "normal", layout)
    grid = grids.Design(form.surface, grids.Tiling(pattern, 1.3), layers, form.outline, "cut").grid
    loads = carried(grid.frame)
    assert loads.sum() == pytest.approx(np.abs(grid.panels.vector_areas[:, 2]).sum(), rel=0.01)
    assert loads[grid.layers == 1].sum() < 0.03 * loads.sum()


def test_crossed_braces_and_a_branching_column_take_no_roof_load():
    nodes, members = slab(2, 1)
    nodes = np.vstack([nodes, [[1, 1, 2], [1, 1, 0]]])
    members = [*members, [1, 5], [2, 4], [6, 7], *([6, tip] for tip in (0, 1, 3, 4))]
    loads = carried(Frame(nodes, members))
    assert loads.sum() == pytest.approx(8) and not loads[6:].any()
    assert_allclose(loads @ nodes[:, :2] / 8, [2, 1])


def test_an_l_shaped_roof_on_columns_takes_no_load_over_its_notch():
    nodes, members = slab(2, 2)
    members = [*members[(members != 8).all(axis=1)], [0, 8]]
    nodes[8] = 0
    assert carried(Frame(nodes, members)).sum() == pytest.approx(12)


@pytest.mark.parametrize("up", ["z", "y"])
def test_a_plane_truss_carries_a_strip_on_its_upper_chord(up):
    nodes = np.array([[0, 0, 0], [8, 0, 0], [4, 0, 3], [4, 0, 0.0]])
    nodes = nodes @ [[0.6, 0.8, 0], [0, 0, 0], [0, 0, 1]]
    frame = Frame(
        nodes if up == "z" else nodes[:, [0, 2, 1]], [[0, 3], [3, 1], [0, 2], [1, 2], [2, 3]]
    )
    for loading, rafter in (Loading(plan=1, width=3, up=up), 12), (Loading(area=1, up=up), 5):
        assert_allclose(
            -loading.applied(frame)[:, "xyz".index(up)], np.array([0.5, 0.5, 1, 0]) * rafter
        )


def totals(result, case):
    return -result.response(case, factored=False).reactions[:, :3].sum(axis=0)


def test_the_ready_cases_have_their_totals():
    frame, panels = single_layer("barrel", "4.4.4.4", "rigid", 16, 4, 2)
    result = analyse(frame, Loading(0.5, 0, True, panels, snow=1.2, wind=0.7), TUBE)
    area, weight = panels.areas.sum(), result.mass * 9.80665e-3
    expected = {
        "self-weight": [0, 0, -weight],
        "cladding": [0, 0, -0.5 * area],
        "snow": [0, 0, -1.2 * 256],
        "snow -x": [0, 0, -1.2 * 128],
        "snow +y": [0, 0, -1.2 * 128],
        "wind pressure": [0, 0, -0.7 * 256],
        "wind suction": [0, 0, 0.7 * 256],
        "wind +x": [0.7 * (1.3 * 64 + 0.04 * area), 0, 0],
        "wind -y": [0, -0.7 * 0.04 * area, 0],
    }
    for case, total in expected.items():
        assert_allclose(totals(result, case), total, atol=1e-8, err_msg=case)
    dead = weight + 0.5 * area
    assert reactions(result.structure)[:, 2].sum() == pytest.approx(dead + 1.2 * 256)
    lifted = result.response("wind suction").reactions[:, 2].sum()
    assert lifted == pytest.approx(dead - 1.5 * 0.7 * 256)
    most = result.response("snow with wind pressure").reactions[:, 2].sum()
    assert most == pytest.approx(1.35 * dead + 1.5 * 256 * (1.2 + 0.6 * 0.7))


def test_wind_blows_on_bare_columns_too():
    result = analyse(table(), Loading(wind=2), TUBE)
    assert totals(result, "wind +y")[1] == pytest.approx(2 * (0.04 * 36 + 4 * 3 * 0.1))


def test_the_envelope_has_each_members_worst_of_two_spans_loaded_in_turn():
    """Two equal spans: wL²/8 over the support with both loaded, and 49wL²/512 with one."""
    held = {0: "xyzX", 1: "yz", 2: "yz"}
    frame = frame_of(line([8, 0, 0], 2), [[0, 1], [1, 2]], held, joints="rigid")
    cases = [
        LoadCase(name, members=[at], lines=[[0, 0, -1]])
        for at, name in enumerate(["left", "right"])
    ]
    combinations = [Combination("one", {"left": 2}), Combination("both", {"left": 1, "right": 1})]
    result = analyse(frame, Loading(cases=cases, combinations=combinations), TUBE)
    assert_allclose(result.envelope.moments, [2 * 49 * 16 / 512, 2])
    assert_allclose(result.envelope.reactions[:, 2, 2], [-2 * 4 / 16, 1.5])
    assert result.verdict.case == "one"


def test_the_factors_can_be_changed():
    cases = [
        LoadCase("floor", [1], [[0, 0, 10]], permanent=True),
        LoadCase("crowd", [1], [[0, 0, 1]]),
    ]
    loading = Loading(cases=cases, permanent_factor=1.2, variable_factor=1.6)
    frame = chain(line([0, 0, 3], 1), "xyz", "xy", {1: [0, 0, 100]}, joints=None)
    result = analyse(frame, loading, Sections(0.1, safety=2))
    assert result.envelope.most[0] == pytest.approx(200 + 12 + 1.6) and result.frame.forces[
        0
    ] == pytest.approx(111)


def test_a_member_that_suction_turns_to_compression_is_sized_for_it():
    nodes, members = [[0, 0, 0], [8, 0, 0], [4, 0, 1]], [[0, 1], [0, 2], [1, 2]]
    frame = frame_of(nodes, members, {0: "xyz", 1: "yz", 2: "y"})
    calm, windy = (
        analyse(frame, Loading(0.3, wind=wind, width=4), Sizing(series="chs")) for wind in (0, 1.2)
    )
    assert windy.assessment.reason(0) == ("buckling", "wind suction")
    assert windy.sections.diameters[0] > 2 * calm.sections.diameters[0]


def test_holds_that_carry_load_are_named_with_how_much():
    frame = chain(parabola(12, 3, 4), "xyz", "xyz", {1: [0, 0, -9]}, "xy")
    assert any(
        "held along x and y, and those holds carry" in note
        for note in analyse(frame, None, TUBE).notes
    )
    frame = chain(parabola(12, 3, 4), "xyz", "xyz", {1: [0, 0, -9]}, "y")
    assert any(
        "something braces every node along y, or it may buckle or tip" in note
        for note in analyse(frame, None, TUBE).notes
    )


@pytest.mark.parametrize(
    "scale, sections, load, words",
    [
        (1, Sections(60, 4), 1, "a section is 60 m deep"),
        (1000, TUBE, 1, "6,000 m across"),
        (1, TUBE, 1500, "an area load is 1,500"),
        (1, replace(TUBE, material=replace(TUBE.material, modulus=210)), 1, "modulus is 210"),
    ],
)
def test_numbers_in_the_wrong_units_get_a_warning(scale, sections, load, words):
    frame = replace(table(), nodes=table().nodes * scale)
    assert any(words in note for note in analyse(frame, Loading(plan=load), sections).notes)


@given(
    st.integers(1, 5),
    st.integers(1, 4),
    st.integers(0, 10**6),
    st.sampled_from(["rigid", "pinned"]),
)
def test_supports_and_loads_by_place_outlive_a_new_mesh(across, along, seed, joints):
    nodes, members = slab(across, along, 1)
    order = np.random.default_rng(seed).permutation(len(nodes))
    nodes, members = (nodes * [6 / across, 4 / along, 1])[order], np.argsort(order)[members]
    frame = Frame(nodes, members, joints=Joints.all(joints, len(members)))
    whole = Place([[-1, -1, 0], [7, -1, 0], [7, 5, 0], [-1, 5, 0]], area=True)
    supports = [
        PlacedSupport(Place([[x, 0, 3], [x, 4, 3]]) if joints == "rigid" else whole) for x in (0, 6)
    ]
    loads = [
        PlacedLoad(Place([[6, 4, 3]]), [0, 0, -7]),
        PlacedLoad(Place([[0, 0, 3], [6, 0, 3]]), [0, 0, -2], "rail"),
        PlacedLoad(
            Place([[1, 1, 0], [4, 1, 0], [4, 3, 0], [1, 3, 0]], area=True), [0, 0, -5], "tank"
        ),
    ]
    result = analyse(with_places(frame, supports, loads), None, TUBE)
    assert_allclose([totals(result, case)[2] for case in ("given", "rail", "tank")], [-7, -12, -30])
    assert len(set(result.structure.supports.nodes)) == (
        2 * along + 2 if joints == "rigid" else len(nodes)
    )


@pytest.mark.parametrize(
    "make, words",
    [
        (
            lambda: with_places(table(), [PlacedSupport(Place([[3, 3, 0]]))]),
            r"no node at \(3, 3, 0\)",
        ),
        (
            lambda: analyse(table(), Loading(snow=1), case="snow north"),
            "There are: permanent, snow,",
        ),
        (
            lambda: analyse(table(), Loading(combinations=[Combination("a", {"snow": 1})])),
            "no load case",
        ),
        (
            lambda: analyse(table(), Loading(cases=[LoadCase(members=[8], lines=[[0, 0, 1]])])),
            "member 8",
        ),
        (lambda: Loading(wind=-1), "Suction"),
        (lambda: LoadCase(""), "needs a name"),
        (lambda: Loading(cases=[LoadCase(f"c{k}") for k in range(101)]), "up to 100"),
    ],
)
def test_a_load_that_cannot_be_placed_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
