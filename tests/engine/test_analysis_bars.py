"""Frame analysis and sizing, against hand calculations and PyNiteFEA."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from grids_peer import pynite_model, pynite_results
from strutwork import InputError, Polygons
from strutwork.frame import (
    External,
    Frame,
    Loading,
    Material,
    Sections,
    Sizing,
    Supports,
    analyse,
    check_forces,
    size_members,
)
from strutwork.grids import Design, Layers, Radial, Tiling, shape
from strutwork.polyhedral import find_cells, reciprocate, vault

DOME = shape("sphere", 20, 5)


def frame_of(nodes, members, held, loads):
    """`held` maps nodes to axes, and `loads` maps them to vectors."""
    external = External(list(loads), list(loads.values()), [True] * len(loads))
    fixed = [[axis in axes for axis in "xyz"] for axes in held.values()]
    return Frame(nodes, members, None, external, Supports(list(held), fixed))


def column(force, length=3.0):
    return frame_of([[0, 0, 0], [0, 0, length]], [[0, 1]], {0: "xyz", 1: "xy"}, {1: [0, 0, force]})


def reactions(frame):
    sums, external = np.zeros(frame.nodes.shape), frame.external
    np.add.at(sums, external.nodes[~external.is_load], external.vectors[~external.is_load])
    return sums


def test_three_hangers_share_a_load_as_the_textbook_says():
    nodes = [[0, 0, 0], [-3, 0, 4], [0, 0, 4], [3, 0, 4]]
    held = {0: "y", 1: "xyz", 2: "xyz", 3: "xyz"}
    result = analyse(frame_of(nodes, [[0, 1], [0, 2], [0, 3]], held, {0: [0, 0, -10]}))
    middle = 10 / (1 + 2 * 0.8**3)
    assert_allclose(result.frame.forces, [0.64 * middle, middle, 0.64 * middle])
    assert_allclose(result.displacements[0], [0, 0, -4 * middle], atol=1e-12)
    assert result.solved and result.frame.residual < 1e-14


@pytest.mark.parametrize(
    "name, layers",
    [("4.8.8", Layers(1)), ("3.3.3.3.3.3", None), ("6.6.6", Layers(1, "normal", "centres"))],
)
def test_forces_displacements_and_reactions_agree_with_pynite(name, layers):
    frame = Design(
        DOME.surface, Tiling(name, 2.2 if layers and name != "6.6.6" else 3.3), layers, DOME.outline
    ).grid.frame
    rng = np.random.default_rng(0)
    loads, sections = (
        rng.normal(size=frame.nodes.shape),
        Sections(rng.uniform(0.03, 0.09, len(frame.members))),
    )
    fixed = np.array(frame.supports.fixed)
    fixed[0, 0] = layers is None
    frame = replace(
        frame,
        external=External(np.arange(len(loads)), loads, np.ones(len(loads), bool)),
        supports=Supports(frame.supports.nodes, fixed),
    )
    result = analyse(frame, sections=sections)
    model = pynite_model(frame, 210e6 * np.pi * sections.diameters**2 / 4, loads)
    model.analyze_linear(check_stability=False)
    ours = result.frame.forces, result.displacements, reactions(result.frame)
    for found, expected in zip(ours, pynite_results(model), strict=True):
        assert_allclose(found, expected, rtol=0, atol=1e-8 * np.abs(expected).max())


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.integers(0, 10**6), st.sampled_from([1e-3, 1, 1e3]))
def test_a_frame_has_forces_just_when_its_equilibrium_matrix_has_full_rank(seed, scale):
    rng = np.random.default_rng(seed)
    nodes, pairs = rng.normal(size=(9, 3)), np.array(np.triu_indices(9, 1)).T
    members = rng.permutation(pairs[pairs[:, 1] > 2])[: rng.integers(15, 27)]
    matrix = np.zeros((len(members), 9, 3))
    for row, (a, b) in zip(matrix, members, strict=True):
        row[b], row[a] = nodes[b] - nodes[a], nodes[a] - nodes[b]
    missing = 18 - np.linalg.matrix_rank(matrix[:, 3:].reshape(-1, 18))
    result = analyse(
        frame_of(nodes * scale, members, dict.fromkeys(range(3), "xyz"), {8: [1, 2, 3]})
    )
    assert result.mechanisms == missing
    if missing:
        assert result.frame.forces is None and result.displacements is None and not result.solved
        assert np.abs((matrix * result.mode).sum(axis=(1, 2))).max() < 1e-7
        assert (
            np.linalg.norm(result.mode, axis=1).max() == pytest.approx(1)
            and not result.mode[:3].any()
        )
    else:
        assert result.frame.residual < 1e-10


def test_a_mechanism_has_no_numbers_even_under_a_load_that_it_could_carry():
    nodes, held = [[0, 0, 0], [4, 0, 0], [4, 0, 3], [0, 0, 3]], {0: "xyz", 1: "xyz", 2: "y", 3: "y"}
    result = analyse(
        frame_of(nodes, [[1, 2], [2, 3], [3, 0]], held, {2: [0, 0, -1]}), sections=Sizing()
    )
    assert result.frame.forces is None and result.utilization is None and result.mass is None
    assert_allclose(np.abs(result.mode), [[0, 0, 0], [0, 0, 0], [1, 0, 0], [1, 0, 0]], atol=1e-9)
    assert "in 1 way" in result.message and "nodes 2 and 3" in result.message


def test_round_off_does_not_make_a_straight_string_stiff():
    turn = np.linalg.qr(np.random.default_rng(2).normal(size=(3, 3)))[0]
    flat = np.array([[0, 0, 0], [1, 0, 0], [-1, 1, 0], [-1, -1, 0]]) @ turn + 30
    held = dict.fromkeys((1, 2, 3), "xyz")
    for nodes, precision in ((flat, 0), (flat.astype(np.float32), 2e-6)):
        frame = frame_of(nodes, [[0, 1], [0, 2], [0, 3]], held, {0: [0, 0, -1]})
        assert abs(analyse(frame, precision=precision).mode[0] @ turn[2]) == pytest.approx(1)


def test_a_slender_cantilever_is_not_taken_for_a_mechanism():
    bays = 600
    nodes = [[k // 2, 0, k % 2] for k in range(2 * bays + 2)]
    members = [[k, k + step] for k in range(0, 2 * bays, 2) for step in (2, 3)]
    members += [[k + first, k + 3] for k in range(0, 2 * bays, 2) for first in (1, 2)]
    held = dict.fromkeys(range(len(nodes)), "y") | {0: "xyz", 1: "xyz"}
    forces = analyse(frame_of(nodes, members, held, {2 * bays: [0, 0, -1]})).frame.forces
    assert forces.max() == pytest.approx(bays, rel=1e-9)


def test_an_unbraced_dome_is_a_mechanism_and_a_braced_one_stands():
    ribbed, braced = (
        analyse(
            Design(DOME.surface, Radial(name, 4, 12), outline=DOME.outline).grid.frame, Loading(1)
        )
        for name in ("ribbed", "schwedler")
    )
    assert ribbed.mechanisms >= 3 * 37 - 84 and braced.solved


def test_area_loads_have_the_faces_total_and_centroid():
    nodes = np.array([[0, 0, 0], [6, 0, 0], [2, 4, 3], [0, 4, 3]])
    frame = frame_of(nodes, [[0, 1], [1, 2], [2, 3], [3, 0]], dict.fromkeys(range(4), "xyz"), {})
    for loading, total in (
        (Loading(area=2), 40),
        (Loading(plan=2, faces=Polygons.from_lists(nodes, [[3, 2, 1, 0]])), 32),
    ):
        up = reactions(analyse(frame, loading).frame)[:, 2]
        assert up.sum() == pytest.approx(total)
        assert_allclose(up @ nodes[:, :2] / total, [13 / 6, 5 / 3])


def test_a_hanging_bar_carries_its_own_weight():
    result = analyse(column(0, -10), Loading(self_weight=True), Sections(0.1, 0.01))
    area = np.pi * (0.1**2 - 0.08**2) / 4
    weight = 7850 * area * 10 * 9.80665 / 1000
    assert result.mass == pytest.approx(7850 * area * 10)
    assert reactions(result.frame)[0, 2] == pytest.approx(weight)
    assert result.displacements[1, 2] == pytest.approx(-weight * 10 / (2 * 210e6 * area))


def reduction(diameter, bore, alpha):
    """χ of EN 1993-1-1, for 3 m of S235."""
    slenderness = 3 / (np.hypot(diameter, bore) / 4) / (np.pi * np.sqrt(210e3 / 235))
    phi = (1 + alpha * (slenderness - 0.2) + slenderness**2) / 2
    return 1 / (phi + np.sqrt(phi**2 - slenderness**2))


def test_a_tie_is_sized_by_stress_and_a_strut_by_its_buckling_curve():
    bars = Sizing(wall_ratio=0.5, safety=2, smallest=1e-4, step=None)
    tie, strut = (analyse(column(force), sections=bars) for force in (100, -100))
    assert np.pi * tie.sections.diameters[0] ** 2 / 4 * 235e3 == pytest.approx(200)
    (size,) = strut.sections.diameters
    assert reduction(size, 0, 0.49) * np.pi * size**2 / 4 * 235e3 == pytest.approx(200)
    assert_allclose([tie.utilization, strut.utilization], 1)
    tube = analyse(column(-100), sections=Sections(0.06, 0.003, safety=1))
    resistance = reduction(0.06, 0.054, 0.21) * np.pi * 0.003 * 0.057 * 235e3
    assert tube.utilization[0] == pytest.approx(100 / resistance)
    assert not tube.solved and "member 0" in tube.message and "not a code check" in tube.notes[-1]


@pytest.mark.parametrize("step", [0.005, None])
def test_sized_members_carry_the_forces_that_their_own_stiffness_and_weight_give(step):
    grid = Design(DOME.surface, Tiling("4.8.8", 1.2), Layers(0.6), DOME.outline).grid
    loading = Loading(5, self_weight=True, faces=grid.panels)
    sized = analyse(grid.frame, loading, Sizing(step=step))
    checked = analyse(grid.frame, loading, sized.sections)
    assert checked.solved and checked.utilization.max() > 0.9
    assert_allclose(checked.frame.forces, sized.frame.forces, atol=1e-9)


def test_a_funicular_form_is_sized_for_its_own_forces():
    frame = reciprocate(find_cells(vault()), min_length=0.6).frame
    result = check_forces(frame, Sizing(step=None, smallest=1e-4))
    assert_allclose(result.utilization, 1)
    assert_allclose(
        result.sections.diameters, size_members(frame, Sizing(step=None, smallest=1e-4)).diameters
    )
    with pytest.raises(InputError, match="not in equilibrium"):
        check_forces(replace(frame, forces=2 * frame.forces), Sizing())


@pytest.mark.parametrize(
    "make, words",
    [
        (lambda: analyse(column(1, 0)), "no length to member 0"),
        (lambda: analyse(column(1), Loading(self_weight=True)), "needs sections"),
        (lambda: analyse(column(1), Loading(1)), "no faces"),
        (lambda: analyse(column(1), sections=Sections([0.1, 0.2])), "2 sections for 1"),
        (lambda: Sections(0.1, 0.06), "half its diameter"),
        (lambda: Loading(np.inf), "finite"),
        (lambda: Material(210e9, 235, 7850), "Check the units"),
    ],
)
def test_what_cannot_be_analysed_is_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()
