"""Trusses from drawings: forces against closed forms and other programs, and Bow's diagram."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from strutwork import InputError
from strutwork.frame import analyse
from strutwork.truss import Truss, example, from_lines, furnished, solve
from truss_drawings import (
    ROOF,
    ROOF_FORCES,
    ROOF_LINES,
    SIDES,
    SQUARE,
    TABLE,
    assert_reciprocal,
    held,
    sample,
    samples,
)


def method_of_joints(frame):
    """Bar forces from the external ones, a joint with at most two unknowns at a time."""
    forces, rest = np.full(len(frame.members), np.nan), np.zeros(frame.nodes.shape)
    np.add.at(rest, frame.external.nodes, frame.external.vectors)
    for node in np.tile(np.arange(len(frame.nodes)), len(frame.nodes)):
        bars = np.flatnonzero((frame.members == node).any(axis=1) & np.isnan(forces))
        others = frame.members[bars].sum(axis=1) - node
        ways = (frame.nodes[others] - frame.nodes[node]) / frame.lengths[bars, None]
        if 0 < len(bars) <= 2 and np.linalg.matrix_rank(ways, 1e-9) == len(bars):
            forces[bars] = np.linalg.lstsq(ways.T, -rest[node], rcond=None)[0]
            rest[others] -= ways * forces[bars, None]
    return forces


@samples
@pytest.mark.parametrize("name", TABLE)
def test_a_sample_has_the_counts_and_the_forces_of_compas_ags(name):
    from compas.matrices import connectivity_matrix, equilibrium_matrix
    from compas_ags.ags.core import update_q_from_qind

    solution = sample(name)
    truss, lines = solution.truss, len(solution.truss.at)
    sizes = len(truss.nodes) + lines, len(truss.bars) + lines, lines
    assert (*sizes, solution.independent_forces, solution.mechanisms) == TABLE[name]
    assert len(solution.independent) == TABLE[name][3] and solution.forces.any()
    assert_reciprocal(solution)

    xy = np.vstack([truss.nodes, truss.nodes[truss.at] + truss.directions])
    edges = np.vstack(
        [truss.bars, np.column_stack([truss.at, len(truss.nodes) + np.arange(lines)])]
    )
    connectivity = connectivity_matrix(edges.tolist(), "csr")
    matrix = equilibrium_matrix(connectivity, xy, list(range(len(truss.nodes))), "csr")
    lengths, chosen = np.linalg.norm(connectivity @ xy, axis=1), solution.independent.tolist()
    densities = np.zeros((len(edges), 1))
    densities[chosen, 0] = (solution.forces / lengths)[chosen]
    update_q_from_qind(matrix, densities, sorted({*range(len(edges))} - {*chosen}), chosen)
    assert solution.forces == pytest.approx(densities[:, 0] * lengths, abs=1e-9, rel=0)


@samples
@pytest.mark.parametrize("name", [n for n in TABLE if n not in ("spiderweb", "three_bar_problem")])
def test_a_determinate_sample_agrees_with_the_method_of_joints(name):
    frame = sample(name).frame
    assert frame.forces == pytest.approx(method_of_joints(frame), abs=1e-9, rel=0)


@samples
def test_the_samples_loads_are_told_from_their_reactions():
    loads = {name: int(sample(name).frame.external.is_load.sum()) for name in TABLE}
    assert list(loads.values()) == [1, 1, 3, 9, 4, 4, 3, 5, 3, 8]


def test_dangling_lines_are_a_load_and_its_reactions_in_bows_notation():
    solution = solve(from_lines(ROOF, ROOF_LINES))
    assert solution.forces == pytest.approx([*ROOF_FORCES, 1, -0.5, 0, -0.5])
    assert solution.notes == ["Assumed, as no size was given: F0 = 1."]
    # Clockwise from the load: a and b above, c below, and d between the pin's two lines.
    labels = [solution.label(element) for element in range(7)]
    assert labels == ["c-1", "a-1", "b-1", "a-b", "c-d", "d-a", "b-c"]
    expected = [(0, 0), (0, -1), (0, -0.5), (0, 0), (-2 / 3, -0.5)]
    assert solution.points == pytest.approx(np.array(expected))


def test_any_one_force_of_a_truss_with_one_independent_force_sets_the_rest():
    roof = solve(from_lines(ROOF, ROOF_LINES)).truss
    for name, value in (("F0", 12), (0, 8), ("2", -10), ("f3", -6)):
        assert solve(roof.with_force(name, value)).forces[:4] == pytest.approx([8, -10, -10, 12])
    both = solve(roof.with_force("F0", 12).with_force(0, 5))
    assert both.points is None and "contradict one another: bar 0 and F0" in both.message
    assert solve(both.truss.with_force(0, None)).force(0) == pytest.approx(8)


def test_vertical_reactions_alone_carry_vertical_loads_and_slide_under_any_other():
    rollers = held(ROOF[:3], ROOF_LINES[:3]).with_support(0, "roller")
    upright = solve(rollers.with_load(2, (0, -1)))
    assert upright.forces[:3] == pytest.approx(ROOF_FORCES) and upright.mechanisms == 1
    assert_reciprocal(upright)
    pushed = solve(upright.truss.with_load(2, (1, 0)))
    assert not pushed.solved and "slides" in pushed.message
    assert pushed.mode == pytest.approx(np.array([[1, 0]] * 3))


def test_a_roller_on_a_slope_pushes_along_its_line():
    truss = held(ROOF[:3], ROOF_LINES[:3]).with_support(1, "roller", 135).with_load(2, (0, -6))
    solution = solve(truss)
    assert solution.vectors[5] == pytest.approx([-3, 3]) and solution.force(0) == pytest.approx(1)


def test_a_square_sways_under_a_side_load_until_it_gets_a_diagonal():
    swaying = solve(held(SQUARE, SIDES).with_load(3, (4, 0)))
    assert swaying.mode == pytest.approx(np.array([(0, 0), (0, 0), (1, 0), (1, 0)]), abs=1e-9)
    assert swaying.faults.tolist() == [1, 3] and "nodes 2 and 3" in swaying.message
    assert swaying.points is None and swaying.frame.report["solved"] is False
    braced = solve(swaying.truss.with_bar(0, 2))
    assert braced.forces[:5].tolist() == pytest.approx([0, -3, -4, 0, 5]) and braced.force(0) == 0
    assert_reciprocal(braced)
    assert not solve(braced.truss.without(4)).solved


def test_crossed_braces_share_a_load_as_elastic_bars_do_until_one_is_set():
    crossed = solve(held(SQUARE, [*SIDES, (0, 2), (1, 3)]).with_load(3, (4, 0)))
    assert crossed.frame.forces == pytest.approx(analyse(crossed.frame).frame.forces, abs=1e-9)
    assert (len(crossed.truss.nodes), len(crossed.redundant)) == (4, 1)
    assert_reciprocal(crossed)
    assert solve(crossed.truss.with_force(5, 0)).forces[:6] == pytest.approx([0, -3, -4, 0, 5, 0])


def test_with_no_lines_of_action_a_prestress_is_picked():
    solution = solve(from_lines(SQUARE, [*SIDES, (0, 2), (1, 3)]))
    assert solution.forces / solution.force(5) == pytest.approx([-0.8, -0.6, -0.8, -0.6, 1, 1])
    assert_reciprocal(solution)


def test_a_graph_that_is_not_planar_has_a_force_diagram():
    hexagon = [(0, 0), (4, 0), (6, 3), (5, 6), (1, 7), (-2, 3)]
    k33 = [(a, b) for a in (0, 2, 4) for b in (1, 3, 5)]
    solution = solve(held(hexagon, k33).with_load(4, (1, -2)))
    assert solution.frame.forces == pytest.approx(analyse(solution.frame).frame.forces, abs=1e-9)
    assert_reciprocal(solution)


def test_a_load_on_an_inner_node_is_led_outside():
    points, lines = [*ROOF[:3], (4, 1)], [*ROOF_LINES[:3], (0, 3), (1, 3)]
    solution = solve(held(points, lines).with_load(3, (0, -2)))
    assert solution.forces[:5] == pytest.approx([4, 0, 0, -(17**0.5), -(17**0.5)])
    assert solution.spaces.inner_nodes.tolist() == [3]
    assert_reciprocal(solution)


def test_separate_trusses_get_force_diagrams_that_do_not_overlap():
    lines = np.vstack([ROOF_LINES, np.add(ROOF_LINES, 7)])
    solution = solve(from_lines(np.vstack([ROOF, np.add(ROOF, [20, 0])]), lines))
    assert solution.forces[:6] == pytest.approx(ROOF_FORCES * 2)
    left, right = (
        solution.points[solution.spaces.between[bars], 0] for bars in (slice(3), slice(3, 6))
    )
    assert left.max() < right.min()
    assert_reciprocal(solution)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.integers(4, 12))
def test_any_rigid_tangle_on_a_grid_is_solved_and_reciprocal(seed, count):
    """On a coarse grid, bars overlap, run through nodes and cross three at a time."""
    random = np.random.default_rng(seed)
    nodes = np.column_stack(np.divmod(random.choice(20, count, replace=False), 4)) * 1.0
    bars = [(0, 1)]
    for new in range(2, count):
        bars += [(old, new) for old in random.choice(new, min(new, 3), replace=False)]
    truss = Truss(nodes, bars).with_support(0, "pin").with_support(1, "pin")
    for node in range(count):
        truss = truss.with_load(node, random.integers(-2, 3, 2))
    solution = solve(truss)
    check = analyse(solution.frame)
    assume(check.solved and solution.forces.any())
    assert solution.frame.forces == pytest.approx(check.frame.forces, abs=1e-8)
    assert_reciprocal(solution)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.sampled_from([1e-3, 1, 1e3]), st.sampled_from([0, 5e5]))
def test_a_drawing_gives_the_same_forces_in_any_plane_units_and_place(seed, scale, away):
    random = np.random.default_rng(seed)
    turn, tilt = random.uniform(0, 2 * np.pi), random.choice([0.3, 1, np.pi / 2])
    across = np.array([np.cos(turn), np.sin(turn), 0])
    up = np.cos(tilt) * np.cross([0, 0, 1], across) + [0, 0, np.sin(tilt)]
    points = scale * (ROOF @ [across, up] + away * random.uniform(-1, 1, 3))
    frame = solve(from_lines(points, ROOF_LINES)).frame
    assert frame.forces == pytest.approx(ROOF_FORCES, abs=1e-8) and frame.residual < 1e-9
    assert frame.nodes == pytest.approx(points[:3], abs=1e-8 * scale, rel=0)
    assert frame.external.vectors[0] == pytest.approx(-up, abs=1e-8)


def test_a_thousand_panels_bend_as_a_beam_and_are_no_mechanism():
    solution = solve(example(1000, 2000, 2.5, 1))
    assert (solution.independent_forces, solution.mechanisms) == (999, 0)
    # The chord beside midspan resists the moment at the last node but one: P a k (n − k) / 2.
    assert solution.force(499) == pytest.approx(499 * 501 / solution.truss.nodes[1499, 1], 1e-10)


def test_ends_that_nearly_meet_are_joined_where_most_lines_end():
    loose = ROOF[np.ravel(ROOF_LINES)]
    loose[3] += 0.004, -0.003
    truss = from_lines(loose, np.arange(14).reshape(7, 2))
    assert truss.nodes.tolist() == ROOF[:3].tolist() and "up to 0.005 apart" in truss.notes[0]
    assert solve(truss).forces[:3] == pytest.approx(ROOF_FORCES, abs=1e-12)
    loose[3] = 3.92, 2.94
    assert "misses another line by 0.1" in from_lines(loose, np.arange(14).reshape(7, 2)).notes[0]
    assert len(from_lines(loose, np.arange(14).reshape(7, 2), merge=0.2).bars) == 3


def test_a_line_is_divided_where_another_ends_on_it_and_counts_once_if_drawn_twice():
    truss = from_lines([*ROOF, (4, 0.001)], [*ROOF_LINES, (2, 7), (2, 0), (0, 7)])
    assert truss.bars.tolist() == [[0, 3], [3, 1], [0, 2], [1, 2], [2, 3]]
    assert solve(truss).forces[:5] == pytest.approx([2 / 3, *ROOF_FORCES, 0], abs=1e-12)


def test_an_arch_that_is_funicular_but_for_rounding_is_made_exact():
    x = np.linspace(0, 7, 7)
    points = np.column_stack([x, x * (7 - x) / 3.3]).round(6)
    arch = furnished(from_lines(points, [(n, n + 1) for n in range(6)]))
    solution = solve(arch.with_loads(1))
    assert np.sort(solution.truss.nodes, axis=0) == pytest.approx(np.sort(points, axis=0), abs=2e-6)
    assert abs(solution.vectors[0, 0]) == pytest.approx(3.3 / 2 / (7 / 6), 1e-5)
    assert_reciprocal(solution)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: from_lines(np.eye(4)[:, :3], SIDES), "not flat"),
        (lambda: from_lines(SQUARE, []), "no lines"),
        (lambda: from_lines(SQUARE, [(0, 4)]), "outside"),
        (lambda: from_lines(SQUARE, [(1, 1)]), "any length"),
        (lambda: from_lines(SQUARE, SIDES, merge=9), "longer than every line"),
        (lambda: from_lines([(0, 0), (np.nan, 1)], [(0, 1)]), "finite"),
        (lambda: from_lines(SQUARE, SIDES * 30_000), "limit"),
        (lambda: example().with_force("F99", 1), "no bar or force 'F99'"),
        (lambda: example().with_force(0, np.inf), "finite"),
        (lambda: example().with_load(-1, (0, 1)), "no node -1"),
        (lambda: example().with_bar(1, 0), "not joined yet"),
        (lambda: example().with_node(0, (2, 0)), "no length to bar 0"),
        (lambda: example().with_role(0, "load"), "is a bar"),
    ],
)
def test_bad_input_is_refused_by_its_cause(make, words):
    with pytest.raises(InputError, match=words):
        make()
